//! Watching a search as it runs.

use super::outcome::{Selection, objective};
use crate::Result;
use crate::engine::span::Span;
use crate::number::Number;
use crate::search::goals::{Aim, Outline};
use crate::search::plan::walking::Walking;
use std::ops::ControlFlow::{self, Continue};
use std::sync::Arc;

/// Is told what a search does, on the calling thread. An error from it ends the search. `()` is the
/// observer that wants nothing.
pub trait Observer {
    /// Something in the question or the table may not mean what was intended.
    fn warning(&mut self, _text: &str) {}

    /// If the search is to [explain](crate::search::Search::explain) itself: its plan, and later what each
    /// method did. The words may change.
    fn explanation(&mut self, _text: &str) {}

    /// The search is prepared. From now on it has work to save if it is stopped.
    fn start(&mut self, _: &Arc<Outline>) -> Result<()> {
        Ok(())
    }

    /// The next match of [`Goal::All`](crate::search::Goal::All). A resumed search starts again from the first.
    /// `Break` ends the search for good.
    fn found(&mut self, _: Selection) -> Result<ControlFlow<()>> {
        Ok(Continue(()))
    }

    /// Called about twenty times a second.
    fn progress(&mut self, _: &Status<'_>) -> Result<()> {
        Ok(())
    }
}

impl Observer for () {}

/// How far a search has come.
pub struct Status<'a> {
    pub(crate) walk: &'a dyn Walking,
    pub(crate) aim: Aim,
    pub(crate) remaining: &'a [Span],
    /// The share that a shortcut has settled.
    pub(crate) unsaved: f64,
}

impl Status<'_> {
    /// About the share of the space that has been evaluated or ruled out.
    pub fn settled(&self) -> f64 {
        self.unsaved.max(1.0 - self.walk.share(self.remaining))
    }

    /// The best objective so far.
    pub fn best(&self) -> Option<Number> {
        self.walk.keeper().kept(1).pop().map(|entry| objective(self.aim, 0, entry.gain))
    }
}
