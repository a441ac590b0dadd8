//! The exact word on the selections that intervals cannot settle.
//!
//! Those are nearly all ties: a value right on a test's limit, or equal to the incumbent's. Ties come
//! in crowds that have the same sums, so each verdict is remembered by the values of its limbs.

use crate::number::Value;
use crate::search::goals::Gains;
use crate::search::language::exact::pick::Pick;
use crate::search::selections::model::Model;
use crate::search::selections::model::atom::Atom;
use rustc_hash::FxHashMap;

/// The most limb values that are remembered.
const MAX_REMEMBERED: usize = 1 << 16;

#[derive(Default)]
pub(super) struct Judge {
    key: Vec<u64>,
    /// Indices into `gains`.
    verdicts: FxHashMap<Box<[u64]>, usize>,
    gains: Vec<Option<Gains>>,
}

impl Judge {
    /// As [`Model::judge`], for the selection with these limbs. If the model has other aggregates,
    /// it needs their digests and the selection's rows too.
    #[inline]
    pub fn gains(
        &mut self,
        model: &Model,
        limbs: impl Iterator<Item = f64>,
        (digests, rows): (&[Pick], &[Pick]),
    ) -> Option<&Gains> {
        self.key.clear();
        self.key.extend(limbs.map(f64::to_bits));
        self.key.extend(
            digests.iter().map(|&(index, units)| u64::from(index) << 32 | u64::from(units)),
        );
        let index =
            self.verdicts.get(&self.key[..]).copied().unwrap_or_else(|| self.decide(model, rows));
        self.gains[index].as_ref()
    }

    #[cold]
    fn decide(&mut self, model: &Model, rows: &[Pick]) -> usize {
        if self.gains.len() * self.key.len() >= MAX_REMEMBERED {
            self.verdicts.clear();
            self.gains.clear();
        }
        let mut limbs = self.key.iter().map(|&bits| f64::from_bits(bits));
        let value =
            |atom: &Atom| atom.value(&Vec::from_iter(limbs.by_ref().take(atom.limbs.len())));
        let others = model.aggregates.iter().map(|aggregate| aggregate.value(rows));
        let atoms: Vec<Value> = model.atoms.iter().map(value).chain(others).collect();
        self.gains.push(model.judge(&atoms));
        self.verdicts.insert(self.key[..].into(), self.gains.len() - 1);
        self.gains.len() - 1
    }
}
