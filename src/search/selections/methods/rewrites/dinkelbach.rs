//! Dinkelbach's iteration for the best ratio N / D, with D positive.
//!
//! A ratio beats λ exactly if N − λD is positive. So let λ be the last of the best k so far, and find the
//! best k by N − λD. If that changes nothing, they hold all that beat λ and the first that tie with it.

use super::series::{self, Series};
use crate::Result;
use crate::search::goals::Answer;
use crate::search::goals::Entry;
use crate::search::language::exact::linear::Linear;
use crate::search::language::exact::operators::Comparison;
use crate::search::plan::method::{Method, needs};
use crate::search::plan::shortcut::{Found, Solution, Turn};
use crate::search::selections::methods::Start;
use crate::search::selections::model::Model;
use crate::search::selections::walk::prepared::Prepared;
use num_rational::BigRational;
use num_traits::{One, Signed, Zero};

pub(crate) const METHOD: Method<Model, Start> = Method {
    name: "Dinkelbach",
    serves: &[Answer::Best],
    applies: |model| {
        needs(model.spellings.ratio.is_some(), "the objective is not a ratio of two sums")?;
        Ok("for a fixed value, a ratio is linear")
    },
    work: |context| series::start(Ratio::new(context.shared)?, context.means()),
};

struct Ratio<'a> {
    shared: &'a Prepared<'a>,
    /// The cutoff that gave λ.
    last: Option<Entry>,
    next: Model,
}

impl<'a> Ratio<'a> {
    fn new(shared: &'a Prepared<'a>) -> Option<Self> {
        let (dividend, divisor) = shared.model.spellings.ratio.as_ref()?;
        let last = shared.cutoff.get();
        let lambda =
            last.as_ref().map_or(Some(BigRational::zero()), |last| last.gain.to_fraction())?;
        let gain = Linear::combination(
            &BigRational::zero(),
            [(dividend, &BigRational::one()), (divisor, &-lambda)].into_iter(),
        );
        let next = series::by_gain(shared.model, gain)?;
        // A test that is never needed would hide that the others are one budget.
        let is_full = divisor.coefficients.len() >= shared.model.outline.free_rows().len()
            && shared
                .model
                .outline
                .free_rows()
                .iter()
                .all(|&row| divisor.coefficients.get(row).is_some());
        let next = match (divisor.constant.is_positive(), is_full) {
            (true, _) => next,
            (_, true) if next.sizes.1 > 0 => {
                Model { sizes: (next.sizes.0.max(1), next.sizes.1), ..next }
            }
            _ => next.demanding([(divisor.clone(), Comparison::GREATER)]),
        };
        Some(Self { shared, last, next })
    }
}

impl Series for Ratio<'_> {
    fn question(&self) -> &Model {
        &self.next
    }

    fn refresh(&mut self) {
        if let Some(fresh) = Self::new(self.shared) {
            *self = fresh;
        }
    }

    fn learn(&mut self, answer: Found) -> Result<Turn> {
        series::offer(self.shared, &answer);
        let is_settled = self.shared.cutoff.get().map(|entry| entry.gain)
            == self.last.as_ref().map(|entry| entry.gain.clone());
        Ok(if is_settled { Turn::Solved(Solution::Kept) } else { Turn::Unfinished })
    }
}
