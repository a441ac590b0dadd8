//! What a backtracking search is for. Each span gives a part, and the parts are merged in order.

use super::descent::{Next, Place, Visitor};
use crate::engine::span::Path;
use crate::engine::top::{Cutoff, Ranked, Top};
use std::cmp::Ordering;
use std::sync::{Mutex, MutexGuard, PoisonError};

pub(super) trait Purpose<Node>: Sync {
    type Part: Send;
    type Visitor<'a>: Visitor<Node>
    where
        Self: 'a;

    fn begin(&self) -> Self::Visitor<'_>;

    fn end(visitor: Self::Visitor<'_>) -> Self::Part;

    /// Whether no later part can change the answer.
    fn is_final(_: &Self::Part) -> bool {
        false
    }

    /// What the workers here know that would help those of another process.
    fn news(&self) -> Option<Self::Part> {
        None
    }

    /// Takes in a part that was found in another process, or in an earlier run.
    fn learn(&self, _: &Self::Part) {}
}

pub(super) struct Fold<I, S> {
    pub init: I,
    pub step: S,
}

pub(super) struct Folding<'a, A, S>(A, &'a S);

impl<Node, A: Send, I: Fn() -> A + Sync, S: Fn(&mut A, &Node) + Sync> Purpose<Node> for Fold<I, S> {
    type Part = A;
    type Visitor<'a>
        = Folding<'a, A, S>
    where
        Self: 'a;

    fn begin(&self) -> Folding<'_, A, S> {
        Folding((self.init)(), &self.step)
    }

    fn end(folding: Folding<'_, A, S>) -> A {
        folding.0
    }
}

impl<Node, A, S: Fn(&mut A, &Node)> Visitor<Node> for Folding<'_, A, S> {
    #[inline(always)]
    fn visit(&mut self, node: &Node, _: Place) -> Next {
        (self.1)(&mut self.0, node);
        Next::Descend
    }
}

pub(super) struct First<F>(pub F);

pub(super) struct Finding<'a, F>(Option<Path>, &'a F);

impl<Node, F: Fn(&Node) -> bool + Sync> Purpose<Node> for First<F> {
    type Part = Option<Path>;
    type Visitor<'a>
        = Finding<'a, F>
    where
        Self: 'a;

    fn begin(&self) -> Finding<'_, F> {
        Finding(None, &self.0)
    }

    fn end(finding: Finding<'_, F>) -> Option<Path> {
        finding.0
    }

    fn is_final(found: &Option<Path>) -> bool {
        found.is_some()
    }
}

impl<Node, F: Fn(&Node) -> bool> Visitor<Node> for Finding<'_, F> {
    #[inline(always)]
    fn visit(&mut self, node: &Node, place: Place) -> Next {
        if !(self.1)(node) {
            return Next::Descend;
        }
        self.0 = Some(place.path());
        Next::Stop
    }
}

type Entry<S> = Ranked<S, Path, ()>;

/// The best k. All workers offer to one list, and prune by its cutoff.
pub(super) struct Best<S, F, B> {
    score: F,
    bound: B,
    top: Mutex<Top<Entry<S>>>,
    cutoff: Cutoff<Entry<S>>,
}

impl<S: PartialOrd + Clone, F, B> Best<S, F, B> {
    pub fn new(k: usize, score: F, bound: B) -> Self {
        Self { score, bound, top: Mutex::new(Top::new(k)), cutoff: Cutoff::default() }
    }

    fn top(&self) -> MutexGuard<'_, Top<Entry<S>>> {
        self.top.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn offer(&self, (score, place): (S, Path)) {
        let mut top = self.top();
        top.offer(Ranked { score, place, item: () });
        top.cutoff().into_iter().for_each(|last| self.cutoff.tighten(last));
    }

    pub fn entries(&self) -> Vec<(S, Path)> {
        self.top().entries().map(|entry| (entry.score.clone(), entry.place.clone())).collect()
    }
}

pub(super) struct Ranking<'a, S, F, B> {
    shared: &'a Best<S, F, B>,
    /// The cutoff's score, and whether it is earlier in the tree, so that a tie with it loses.
    cutoff: Option<(S, bool)>,
    /// The version of the cutoff, once a tie is known to lose.
    settled_version: u64,
}

impl<Node, S, F, B> Purpose<Node> for Best<S, F, B>
where
    S: PartialOrd + Clone + Send,
    F: Fn(&Node) -> Option<S> + Sync,
    B: Fn(&Node) -> S + Sync,
{
    /// A span's part is empty, since what it found is in the shared list.
    type Part = Vec<(S, Path)>;
    type Visitor<'a>
        = Ranking<'a, S, F, B>
    where
        Self: 'a;

    fn begin(&self) -> Ranking<'_, S, F, B> {
        Ranking { shared: self, cutoff: None, settled_version: 0 }
    }

    fn end(_: Ranking<'_, S, F, B>) -> Self::Part {
        Vec::new()
    }

    fn news(&self) -> Option<Self::Part> {
        Some(self.entries())
    }

    fn learn(&self, entries: &Self::Part) {
        entries.iter().cloned().for_each(|entry| self.offer(entry));
    }
}

impl<S: PartialOrd, F, B> Ranking<'_, S, F, B> {
    #[inline(always)]
    fn loses(&self, score: &S) -> bool {
        match &self.cutoff {
            Some((cutoff, true)) => score <= cutoff,
            Some((cutoff, false)) => score < cutoff,
            None => false,
        }
    }
}

impl<Node, S: PartialOrd + Clone, F: Fn(&Node) -> Option<S>, B: Fn(&Node) -> S> Visitor<Node>
    for Ranking<'_, S, F, B>
{
    #[inline(always)]
    fn visit(&mut self, node: &Node, place: Place) -> Next {
        if !self.may_matter(node) {
            return Next::Skip;
        }
        if let Some(score) = (self.shared.score)(node)
            && !self.loses(&score)
            && score.partial_cmp(&score) == Some(Ordering::Equal)
        {
            self.offer(score, place);
        }
        Next::Descend
    }

    #[inline(always)]
    fn may_matter(&self, node: &Node) -> bool {
        !self.loses(&(self.shared.bound)(node))
    }

    fn refresh(&mut self, place: Place) {
        self.catch_up(place);
    }
}

impl<S: PartialOrd + Clone, F, B> Ranking<'_, S, F, B> {
    #[cold]
    #[inline(never)]
    fn offer(&mut self, score: S, place: Place) {
        self.shared.offer((score, place.path()));
        self.catch_up(place);
    }

    #[inline(never)]
    fn catch_up(&mut self, place: Place) {
        let version = self.shared.cutoff.version();
        if version != self.settled_version
            && let Some(last) = self.shared.cutoff.get()
        {
            let is_earlier = last.place <= place.path();
            (self.cutoff, self.settled_version) =
                (Some((last.score, is_earlier)), if is_earlier { version } else { 0 });
        }
    }
}
