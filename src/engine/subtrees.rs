//! Work cut by subtree.
//!
//! A place is a path of child keys, and places are in depth-first order. One worker starts at the
//! root. Whenever it is asked to share, it stops where it is and cuts what is left of its span at
//! the later siblings of each node on its path. So pieces start at subtree roots, and are made only
//! where the work has turned out to be.

use super::signals::Signals;
use super::span::{END, Path, Span};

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
