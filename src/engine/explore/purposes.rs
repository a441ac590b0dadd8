//! What is done at a tree's nodes. Each stretch of them gives a part, and the parts are merged in order.

use super::frame::Place;
use crate::Incumbent;
use crate::engine::span::Path;
use crate::engine::top::{Cutoff, Ranked, Top};
use std::cmp::Ordering;
use std::sync::{Mutex, MutexGuard, PoisonError};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Next {
    Descend,
    Skip,
    /// Nothing later in the tree matters.
    Stop,
}

pub(super) trait Purpose<Node, Score: PartialOrd + Clone>: Sync {
    type Part: Send;

    /// Whether an early part may end the search, so that the workers should keep to the earliest spans.
    const IS_URGENT: bool = false;

    fn begin(&self) -> Self::Part;

    /// It is given the nodes in depth-first order.
    fn visit(
        &self,
        part: &mut Self::Part,
        node: &Node,
        place: Place,
        best: &Incumbent<Score>,
    ) -> Next;

    /// Whether anything below a node that is not this worker's to visit could matter.
    fn may_matter(&self, _: &Node, _: &Incumbent<Score>) -> bool {
        true
    }

    /// What a worker starts with.
    fn incumbent(&self) -> Incumbent<Score> {
        Incumbent::new(None)
    }

    /// The score that the workers start with, if there is one, as a part that can be saved.
    fn known(&self) -> Option<Self::Part> {
        None
    }

    /// What a worker started with in a run that had this [`known`](Self::known) score.
    fn incumbent_from(_known: Option<Self::Part>) -> Incumbent<Score> {
        Incumbent::new(None)
    }

    /// Brings a worker's incumbent up to date, given its path. Takes and returns a mark of what it knows.
    fn catch_up(&self, _: &Incumbent<Score>, _path: &dyn Fn() -> Path, version: u64) -> u64 {
        version
    }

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

impl<Node, Score, A, I, S> Purpose<Node, Score> for Fold<I, S>
where
    Score: PartialOrd + Clone,
    A: Send,
    I: Fn() -> A + Sync,
    S: Fn(&mut A, &Node) + Sync,
{
    type Part = A;

    fn begin(&self) -> A {
        (self.init)()
    }

    #[inline(always)]
    fn visit(&self, state: &mut A, node: &Node, _: Place, _: &Incumbent<Score>) -> Next {
        (self.step)(state, node);
        Next::Descend
    }
}

pub(super) struct First<F>(pub F);

impl<Node, Score: PartialOrd + Clone, F: Fn(&Node) -> bool + Sync> Purpose<Node, Score>
    for First<F>
{
    type Part = Option<Path>;
    const IS_URGENT: bool = true;

    fn begin(&self) -> Option<Path> {
        None
    }

    #[inline(always)]
    fn visit(
        &self,
        found: &mut Option<Path>,
        node: &Node,
        place: Place,
        _: &Incumbent<Score>,
    ) -> Next {
        if !(self.0)(node) {
            return Next::Descend;
        }
        *found = Some(place.path());
        Next::Stop
    }

    fn is_final(found: &Option<Path>) -> bool {
        found.is_some()
    }
}

type Entry<S> = Ranked<S, Path, ()>;

/// The best k. All workers offer to one list, and prune by its cutoff.
pub(super) struct Best<S, F, B> {
    score: F,
    /// Gives a node's bound, if the tree does not prune for itself.
    bound: B,
    list: Mutex<List<S>>,
    cutoff: Cutoff<Entry<S>>,
}

struct List<S> {
    top: Top<Entry<S>>,
    /// A score that the user knows to be reachable, and that entries must reach.
    least: Option<S>,
}

impl<S: PartialOrd + Clone, F, B> Best<S, F, B> {
    pub fn new(k: usize, least: Option<S>, score: F, bound: B) -> Self {
        Self {
            score,
            bound,
            list: Mutex::new(List { top: Top::new(k), least }),
            cutoff: Cutoff::default(),
        }
    }

    fn list(&self) -> MutexGuard<'_, List<S>> {
        self.list.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn offer(&self, score: S, place: Path) {
        let top = &mut self.list().top;
        top.offer(Ranked { score, place, item: () });
        if let Some(last) = top.cutoff() {
            self.cutoff.tighten(last);
        }
    }

    pub fn entries(&self) -> Vec<(S, Path)> {
        self.list().top.entries().map(|entry| (entry.score.clone(), entry.place.clone())).collect()
    }

    /// Returns whether the cutoff is before this path, so that it will stay so.
    fn copy_cutoff(&self, best: &Incumbent<S>, path: &Path) -> bool {
        let Some(last) = self.cutoff.get() else { return true };
        let is_earlier = last.place <= *path;
        best.cutoff.set(Some((last.score, is_earlier)));
        is_earlier
    }

    #[cold]
    #[inline(never)]
    fn take(&self, score: S, place: Place, best: &Incumbent<S>) {
        let path = place.path();
        self.offer(score, path.clone());
        self.copy_cutoff(best, &path);
    }
}

impl<Node, S, F, B> Purpose<Node, S> for Best<S, F, B>
where
    S: PartialOrd + Clone + Send,
    F: Fn(&Node) -> Option<S> + Sync,
    B: Fn(&Node) -> Option<S> + Sync,
{
    /// A span's part is empty, since what it found is in the shared list.
    type Part = Vec<(S, Path)>;

    fn begin(&self) -> Self::Part {
        Vec::new()
    }

    #[inline(always)]
    fn visit(&self, _: &mut Self::Part, node: &Node, place: Place, best: &Incumbent<S>) -> Next {
        if !self.may_matter(node, best) {
            return Next::Skip;
        }
        if let Some(score) = (self.score)(node)
            && best.admits(&score)
            && score.partial_cmp(&score) == Some(Ordering::Equal)
        {
            self.take(score, place, best);
        }
        Next::Descend
    }

    #[inline(always)]
    fn may_matter(&self, node: &Node, best: &Incumbent<S>) -> bool {
        (self.bound)(node).is_none_or(|bound| best.admits(&bound))
    }

    fn incumbent(&self) -> Incumbent<S> {
        Incumbent::new(self.list().least.clone())
    }

    fn known(&self) -> Option<Self::Part> {
        self.list().least.clone().map(|score| vec![(score, Path::new())])
    }

    fn incumbent_from(known: Option<Self::Part>) -> Incumbent<S> {
        Incumbent::new(known.and_then(|mut part| part.pop()).map(|(score, _)| score))
    }

    fn catch_up(&self, best: &Incumbent<S>, path: &dyn Fn() -> Path, known: u64) -> u64 {
        let version = self.cutoff.version();
        if version == known || self.copy_cutoff(best, &path()) { version } else { 0 }
    }

    fn news(&self) -> Option<Self::Part> {
        Some(self.entries())
    }

    fn learn(&self, entries: &Self::Part) {
        for (score, path) in entries.iter().cloned() {
            self.offer(score, path);
        }
    }
}
