//! Scans the tails of many sibling heads in one loop.
//!
//! Entering a head and leaving it costs more than a scan of a thousand tails. A sweep does without
//! that for as long as no tail needs a closer look, and then leaves that head to the walker.

use super::isa::specialised;
use super::tails::{Scratch, Tails};
use crate::search::plan::settings::Settings;
use crate::search::selections::model::tree::inequalities::Inequalities;
use crate::search::selections::model::tree::shape::{Tree, first_pick, key};
use fearless_simd::{Level, Simd};
use std::ops::Range;

/// Some children of a node, whose selections must add `residuals` to the inequalities.
pub(crate) struct Siblings<'a> {
    pub tree: &'a Tree,
    pub inequalities: &'a Inequalities,
    pub settings: &'a Settings,
    pub level: u64,
    pub keys: Range<u64>,
    pub residuals: &'a [i64],
}

/// What a sweep has settled.
pub(crate) struct Swept {
    /// The children before this key.
    pub reached: u64,
    pub evaluated: u64,
    pub matches: u64,
}

impl Tails {
    /// Settles the first siblings in which, if `COUNT`, no tail is in doubt; or else, none passes.
    pub fn sweep<const COUNT: bool>(
        &self,
        isa: Level,
        siblings: &Siblings,
        scratch: &mut Scratch,
    ) -> Swept {
        scratch.hits.clear();
        specialised!(isa, siblings.residuals.len(), (simd, N) => {
            self.sweep_with::<_, COUNT, N>(simd, siblings, scratch)
        })
    }

    #[inline(always)]
    fn sweep_with<S: Simd, const COUNT: bool, const N: usize>(
        &self,
        simd: S,
        &Siblings { tree, inequalities, settings, level, ref keys, residuals }: &Siblings,
        scratch: &mut Scratch,
    ) -> Swept {
        let Settings { longest_swept, most_swept, .. } = *settings;
        let mut swept = Swept { reached: keys.start, evaluated: 0, matches: 0 };
        let (mut item, mut units) = first_pick(keys.start);
        for _ in 0..most_swept {
            if item >= tree.items() {
                break;
            }
            let (fewest, greatest) = tree.units(item, level);
            units = greatest.min(units.into()) as u32;
            let below = level.saturating_sub(units.into());
            let tails = self
                .layout
                .tails(below, tree.after(item))
                .filter(|tails| tails.len() <= longest_swept);
            let exists = u64::from(units) >= fewest && key(item, units) < keys.end;
            let Some(tails) = tails.filter(|_| exists) else { break };
            let words = inequalities.of_item(item);
            let residual = |index: usize| residuals[index] - words[index] * i64::from(units);
            let matches = self.scan_with::<_, COUNT, N>(simd, below, &tails, residual, scratch);
            if !scratch.hits.is_empty() {
                break;
            }
            (item, units) =
                if u64::from(units) > fewest { (item, units - 1) } else { (item + 1, u32::MAX) };
            swept.reached = key(item, units);
            swept.evaluated += tails.len() as u64;
            swept.matches += matches;
        }
        swept
    }
}
