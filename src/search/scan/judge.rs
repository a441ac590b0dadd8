//! The exact word on the selections that intervals cannot settle.
//!
//! Those are nearly all ties: a value right on a test's limit, or equal to the incumbent's. Ties come
//! in crowds that have the same sums, so each verdict is remembered by the values of its limbs.

use crate::number::Value;
use crate::search::model::atom::Atom;
use crate::search::model::{Gain, Model};
use rustc_hash::FxHashMap;

/// The most limb values that are remembered.
const MAX_REMEMBERED: usize = 1 << 16;

#[derive(Default)]
pub(super) struct Judge {
    key: Vec<u64>,
    /// Indices into `gains`.
    verdicts: FxHashMap<Box<[u64]>, usize>,
    gains: Vec<Option<Value>>,
}

impl Judge {
    /// If the selection with these limbs passes the conditions, and has a defined gain: that gain,
    /// or 0 if it is not a formula.
    #[inline]
    pub fn gain(&mut self, model: &Model, limbs: impl Iterator<Item = f64>) -> Option<&Value> {
        self.key.clear();
        self.key.extend(limbs.map(f64::to_bits));
        let index = self.verdicts.get(&self.key[..]).copied().unwrap_or_else(|| self.decide(model));
        self.gains[index].as_ref()
    }

    #[cold]
    fn decide(&mut self, model: &Model) -> usize {
        if self.gains.len() * self.key.len() >= MAX_REMEMBERED {
            self.verdicts.clear();
            self.gains.clear();
        }
        let mut limbs = self.key.iter().map(|&bits| f64::from_bits(bits));
        let value =
            |atom: &Atom| atom.value(&Vec::from_iter(limbs.by_ref().take(atom.limbs.len())));
        let atoms: Vec<Value> = model.atoms.iter().map(value).collect();
        let passes = model.conditions.iter().all(|condition| condition.holds(&atoms));
        let gain = || {
            if let Gain::Formula(gain) = &model.gain { gain.value(&atoms) } else { Value::whole(0) }
        };
        self.gains.push(passes.then(gain).filter(Value::is_defined));
        self.verdicts.insert(self.key[..].into(), self.gains.len() - 1);
        self.gains.len() - 1
    }
}
