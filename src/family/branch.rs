//! A tree that is searched by changing one state in place.

use std::cell::Cell;
use std::ops::ControlFlow;

/// A backtracking search that changes one state and undoes the change. [`Engine::branch`] runs it on
/// every core, each with a state of its own. If a node is cheap to copy, [`Backtrack`](crate::Backtrack) is simpler.
///
/// ```
/// use enumerant::{Branch, Engine, Incumbent};
/// use std::ops::ControlFlow::{self, Continue};
///
/// /// Prices, the highest first, of which no two neighbours may be taken.
/// struct Shelf(Vec<u32>);
///
/// impl Branch for Shelf {
///     type State = Vec<usize>;
///     type Score = u32;
///
///     fn start(&self) -> Vec<usize> {
///         Vec::new()
///     }
///
///     #[inline(always)]
///     fn branch(
///         &self,
///         taken: &mut Vec<usize>,
///         best: &Incumbent<u32>,
///         mut visit: impl FnMut(usize, &mut Vec<usize>) -> ControlFlow<()>,
///     ) -> ControlFlow<()> {
///         let worth: u32 = taken.iter().map(|&item| self.0[item]).sum();
///         for item in taken.last().map_or(0, |last| last + 2)..self.0.len() {
///             if !best.admits(&(worth + self.0[item..].iter().sum::<u32>())) {
///                 break;
///             }
///             taken.push(item);
///             visit(item, taken)?;
///             taken.pop();
///         }
///         Continue(())
///     }
/// }
///
/// let shelf = Shelf(vec![9, 8, 7, 2, 1]);
/// let worth = |taken: &Vec<usize>| Some(taken.iter().map(|&item| shelf.0[item]).sum());
/// let (score, found) = &Engine::new()?.branch(&shelf).top_k(1, worth)?.best[0];
/// assert_eq!((*score, &found.node[..]), (17, &[0, 2, 4][..]));
/// # Ok::<(), enumerant::Error>(())
/// ```
///
/// The tree must be finite, and may be as deep as memory allows. A loop may rely on
/// [`known`](Self::known) for its end, provided that it also ends at a `Break`: shards are dealt without
/// any incumbent, so that they agree.
///
/// [`Engine::branch`]: crate::Engine::branch
pub trait Branch: Sync {
    /// What a worker changes and restores.
    type State;

    /// What [`top_k`](crate::Exploration::top_k) ranks by, or `()`.
    type Score: PartialOrd + Clone + Send;

    /// The state at the root.
    fn start(&self) -> Self::State;

    /// For each child in turn: changes `state` into it, calls `visit` with its *key*, and undoes the change.
    ///
    /// A node is known by its path of keys, which is how work is shared and saved. So keys must increase,
    /// and a key must mean the same child every time; the move's place in a list will do. Any child may
    /// be left out if `best` does not admit what it could lead to. After a `Break` the state is not used
    /// again, so `?` will do. Mark this `#[inline(always)]`, so that it is compiled into the recursion.
    fn branch(
        &self,
        state: &mut Self::State,
        best: &Incumbent<Self::Score>,
        visit: impl FnMut(usize, &mut Self::State) -> ControlFlow<()>,
    ) -> ControlFlow<()>;

    /// A score that results must reach, such as that of a solution found by a heuristic. The search
    /// prunes by it from the start.
    fn known(&self) -> Option<Self::Score> {
        None
    }
}

/// What a score must beat to be among the best that any worker has found.
pub struct Incumbent<Score> {
    /// With whether it is earlier in the tree than this worker is, so that a tie with it loses.
    pub(crate) cutoff: Cell<Option<(Score, bool)>>,
}

impl<Score: PartialOrd + Clone> Incumbent<Score> {
    pub(crate) fn new(least: Option<Score>) -> Self {
        Self { cutoff: Cell::new(least.map(|score| (score, false))) }
    }

    /// Whether a node with this score could still be a result. It follows the tie rule, so pruning by
    /// it gives the same results on any number of threads.
    #[inline(always)]
    pub fn admits(&self, score: &Score) -> bool {
        let cutoff = self.cutoff.take();
        let loses = match &cutoff {
            Some((cutoff, true)) => score <= cutoff,
            Some((cutoff, false)) => score < cutoff,
            None => false,
        };
        self.cutoff.set(cutoff);
        !loses
    }

    /// The last of the best k so far, once there are k. A node that only equals it may still win the tie.
    #[inline(always)]
    pub fn score(&self) -> Option<Score> {
        let cutoff = self.cutoff.take();
        let score = cutoff.as_ref().map(|(score, _)| score.clone());
        self.cutoff.set(cutoff);
        score
    }
}
