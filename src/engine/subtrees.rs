//! Work cut by subtree.
//!
//! A place is a path of child keys, and places are in depth-first order. One worker starts at the
//! root. Whenever it is asked to share, it stops where it is and cuts what is left of its span at
//! the later siblings of each node on its path. So pieces start at subtree roots, and are made only
//! where the work has turned out to be.

use super::Engine;
use super::job::{Accept, Job, Policy};
use super::reduce::absorb;
use super::signals::Signals;
use super::span::{END, Path, Span, finished};
use crate::Tree;
use crate::error::{Error, Result, error};
use std::ops::ControlFlow::Continue;

/// What a walker did with some children of its node.
pub(crate) enum Step {
    /// It dealt with those before this key, and moved down to this one.
    Entered(u64),
    /// It dealt with those before this key.
    Reached(u64),
}

/// Stands on a node of a tree whose objects are all at leaves.
pub(crate) trait Walker {
    /// Deals with the next children whose keys are in `from..to`: by visiting them, ruling them out
    /// or entering one. Unless `to` is [`END`], only a part of the last child may be wanted, so that
    /// one must be entered or ruled out. It must make progress, and return within a millisecond or so.
    fn step(&mut self, from: u64, to: u64, signals: &Signals) -> Step;

    /// Moves up to the parent.
    fn leave(&mut self);

    /// Whether it has so much output that it should hand in.
    fn is_full(&self) -> bool {
        false
    }
}

/// Walks `span` from the root and back, and returns the spans that it left for later.
#[inline]
pub(crate) fn walk(walker: &mut impl Walker, span: &Span, signals: &Signals) -> Vec<Span> {
    let listener = signals.listen();
    let (mut path, mut next) = (Path::new(), 0);
    // Go down to the start of the span. A node on the way may be ruled out by now.
    for (depth, &key) in span.from.iter().enumerate() {
        next = key;
        if depth + 1 == span.from.len() {
            break;
        }
        if let Step::Reached(_) = walker.step(key, key + 1, signals) {
            next = key + 1;
            break;
        }
        path.push(key);
    }
    // How many keys of the path are those of the span's end.
    let mut shared = path.iter().zip(&span.to).take_while(|(a, b)| a == b).count();
    let mut rest = Vec::new();
    loop {
        let to = match span.to[shared..] {
            _ if shared < path.len() => END,
            [] => 0,
            [last] => last,
            [key, ..] => key + 1,
        };
        if next >= to {
            let Some(key) = path.last().filter(|_| shared < path.len()) else { break };
            next = key + 1;
            path.pop();
            walker.leave();
            continue;
        }
        match walker.step(next, to, signals) {
            Step::Entered(key) => {
                shared += usize::from(shared == path.len() && span.to[shared] == key);
                path.push(key);
                next = 0;
            }
            Step::Reached(key) => next = key,
        }
        if next != END && (listener.is_called() || walker.is_full()) {
            rest = split(span, [&path[..], &[next]].concat());
            break;
        }
    }
    path.iter().for_each(|_| walker.leave());
    rest
}

/// Cuts the part of `span` from `here` on.
pub(super) fn split(span: &Span, here: Path) -> Vec<Span> {
    const MOST_LEVELS: usize = 32;
    let sibling = |depth: usize, stride: u64| {
        [&here[..depth], &[here[depth].saturating_add(stride)]].concat()
    };
    let top = here.iter().zip(&span.to).take_while(|(a, b)| a == b).count();
    let levels = top..here.len();
    let mut cuts: Vec<Path> = levels
        .clone()
        .step_by(levels.len().div_ceil(MOST_LEVELS).max(1))
        .map(|d| sibling(d, 1))
        .collect();
    // A node may have millions of children. Where this turn got through several, cut off multiples
    // of that many.
    let first = |depth: usize| {
        if span.from.starts_with(&here[..depth]) { span.from.get(depth) } else { None }
    };
    let stride = |depth: usize| here[depth].saturating_sub(first(depth).copied().unwrap_or(0));
    if let Some(depth) = levels.clone().find(|&depth| stride(depth) > 0) {
        cuts.extend((0..4).map(|i| sibling(depth, stride(depth).saturating_mul(1 << (2 * i)))));
    }
    cuts.push(here);
    cuts.retain(|cut| *cut < span.to && cut.last() != Some(&END));
    cuts.push(span.to.clone());
    cuts.sort_unstable();
    cuts.dedup();
    cuts.windows(2).map(|ends| Span { from: ends[0].clone(), to: ends[1].clone() }).collect()
}

impl Engine {
    /// Folds the objects of a [`Tree`], skipping every subtree whose prefix `keep` rejects. Idle
    /// workers take over parts of busy workers' subtrees, so the work may be as uneven as it likes.
    ///
    /// The contract:
    /// - `keep` is asked about a non-empty prefix only after all shorter ones have passed, and about
    ///   a whole object before `step` sees it. It may be asked more than once about a prefix.
    /// - It may reject a prefix only if no object that starts with it matters to the result. It may
    ///   grow stricter as the run goes on, as a bound shared through an atomic does.
    /// - `step` sees each object at most once, and exactly once if `keep` never rejects a prefix of it.
    /// - Where the tree is cut depends on timing. For the result to be the same every time, `merge`
    ///   must be exactly associative and commutative, with `init()` as its identity. A sum of
    ///   floating-point numbers is not.
    ///
    /// [`backtrack`](Self::backtrack) does this job many times faster, since its nodes carry state.
    pub fn fold_tree<A: Send>(
        &self,
        tree: &impl Tree,
        keep: impl Fn(&[u32]) -> bool + Sync,
        init: impl Fn() -> A + Sync,
        step: impl Fn(&mut A, &[u32]) + Sync,
        mut merge: impl FnMut(A, A) -> A,
    ) -> Result<A> {
        let (job, mut merged) = (Prefixes { tree, keep, init, step }, None);
        let accept = |part| {
            absorb(&mut merged, part, &mut merge);
            Ok(Continue(()))
        };
        finished(&self.run(&job, Span::whole_tree(), &mut Accept(accept))?)?;
        Ok(merged.unwrap_or_else(job.init))
    }
}

/// The job of [`Engine::fold_tree`]. Key 0 is the node itself as an object, and key v + 1 is the
/// child with value v.
struct Prefixes<'a, T, K, I, S> {
    tree: &'a T,
    keep: K,
    init: I,
    step: S,
}

impl<T: Tree, K, I, S, A: Send> Job for Prefixes<'_, T, K, I, S>
where
    K: Fn(&[u32]) -> bool + Sync,
    I: Fn() -> A + Sync,
    S: Fn(&mut A, &[u32]) + Sync,
{
    type Output = A;
    type Worker = ();

    fn worker(&self) {}

    fn policy(&self) -> Policy {
        Policy { backlog: 64, ..Policy::default() }
    }

    fn run(&self, (): &mut (), span: &Span, signals: &Signals) -> Result<(A, Vec<Span>)> {
        let mut walker =
            PrefixWalker { job: self, prefix: Vec::new(), state: (self.init)(), fault: None };
        let rest = walk(&mut walker, span, signals);
        walker.fault.map_or(Ok((walker.state, rest)), Err)
    }
}

struct PrefixWalker<'a, J, A> {
    job: &'a J,
    prefix: Vec<u32>,
    state: A,
    fault: Option<Error>,
}

impl<T: Tree, K, I, S, A> Walker for PrefixWalker<'_, Prefixes<'_, T, K, I, S>, A>
where
    K: Fn(&[u32]) -> bool,
    S: Fn(&mut A, &[u32]),
{
    #[inline]
    fn step(&mut self, from: u64, to: u64, _: &Signals) -> Step {
        let Prefixes { tree, keep, step, .. } = self.job;
        if from == 0 && tree.is_object(&self.prefix) {
            step(&mut self.state, &self.prefix);
        }
        let least = u32::try_from(from.saturating_sub(1)).ok();
        let child = least.and_then(|least| tree.next_child(&self.prefix, least));
        if let Some((value, least)) = child.zip(least).filter(|(value, least)| value < least) {
            let call = format!("Tree::next_child({:?}, {least})", self.prefix);
            self.fault = Some(error!(Invalid, "{call} returned {value}, which is below `from`"));
            return Step::Reached(to);
        }
        let Some(value) = child.filter(|&value| u64::from(value) + 1 < to) else {
            return Step::Reached(to);
        };
        self.prefix.push(value);
        if keep(&self.prefix) {
            return Step::Entered(u64::from(value) + 1);
        }
        self.prefix.pop();
        Step::Reached(u64::from(value) + 2)
    }

    #[inline]
    fn leave(&mut self) {
        self.prefix.pop();
    }

    #[inline]
    fn is_full(&self) -> bool {
        self.fault.is_some()
    }
}
