//! Counts tails under `!=` in the kernel: those that pass, less those that are at an excluded sum.

use super::scan::kernel::places;
use super::walker::Walker;
use std::ops::Range;

impl Walker<'_> {
    /// The tails that make up every residual.
    fn count_tails(&mut self, tails: &Range<usize>) -> u64 {
        let table = &self.stage.tails;
        let residuals = &self.scratch.residuals;
        let scratch = &mut self.scratch.tails;
        let sure =
            table.scan::<true>(self.shared.isa, (self.node.level(), tails), residuals, scratch);
        let passes = |&place: &usize| {
            table
                .words
                .iter()
                .zip(residuals)
                .all(|(words, &residual)| words[tails.start + place] >= residual)
        };
        sure + places(&scratch.hits).filter(passes).count() as u64
    }

    /// Nothing may be rounded, and all the exclusions must be on one sum.
    #[inline(never)]
    pub(super) fn count_around_exclusions(&mut self, tails: &Range<usize>) {
        self.find_residuals(false);
        let mut matches = self.count_tails(tails);
        for (index, sums) in &self.shared.inequalities.excluded {
            if matches > 0 && *sums.start() >= self.incumbent.to_reach[*index] {
                let [from, above] = [0, 1].map(|step| {
                    self.scratch.residuals[*index] = sums.start() + step - self.node.sums()[*index];
                    self.count_tails(tails)
                });
                matches -= from - above;
            }
        }
        self.found.tails += u128::from(matches);
    }
}
