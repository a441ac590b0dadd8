//! A backtracking search as the scheduler sees it.

use super::dealer::Dealer;
use super::descent::Descent;
use super::purposes::Purpose;
use crate::engine::job::{Job, Policy};
use crate::engine::signals::Signals;
use crate::engine::span::Span;
use crate::{Backtrack, Result};

const BACKLOG: usize = 1024;

pub(super) struct Search<'a, T, P> {
    pub tree: &'a T,
    pub purpose: &'a P,
    pub dealer: Dealer,
}

impl<T: Backtrack, P: Purpose<T::Node>> Job for Search<'_, T, P> {
    type Output = P::Part;
    type Worker = ();

    fn policy(&self) -> Policy {
        Policy { ordered: true, backlog: BACKLOG, ..Policy::default() }
    }

    fn worker(&self) {}

    fn load(&self, part: &P::Part) -> usize {
        if P::is_final(part) { BACKLOG * crate::engine::pool::MAX_THREADS } else { 1 }
    }

    fn run(&self, (): &mut (), span: &Span, signals: &Signals) -> Result<(P::Part, Vec<Span>)> {
        let mut visitor = self.purpose.begin();
        let rest = Descent::new(self.tree, span, &self.dealer, signals).run(&mut visitor);
        Ok((P::end(visitor), rest))
    }
}
