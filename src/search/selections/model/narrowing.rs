//! Lowers the rows' caps to what can matter. A huge cap is how people say "any number".
//!
//! A row's units are limited by each test that they push towards its limit. In a search for the
//! best k, a row that costs something is limited too: once it alone meets every test that needs it,
//! k more units leave k better selections, each with one unit fewer.

use super::definition::{Gain, Model};
use crate::search::goals::Aim;
use crate::search::language::exact::linear::Constraint;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive};
use std::sync::Arc;

/// One row's lower cap may lower another's, so the tests are read more than once.
const ROUNDS: usize = 4;

impl Constraint {
    /// Each limit as Σ units × coefficient × sign ≤ limit, with the least and the most of that sum.
    fn ceilings(&self, caps: &[u32]) -> impl Iterator<Item = (i32, BigInt, [BigInt; 2])> {
        let ends = |sign: i32| {
            let part = |is_positive: bool| {
                let terms =
                    self.coefficients.iter().map(|(row, value)| value * sign * caps[*row as usize]);
                terms.filter(|term| term.is_positive() == is_positive).sum::<BigInt>()
            };
            [part(false), part(true)]
        };
        let upper = self.most.iter().map(|most| (1, most.clone()));
        let lower = self.least.iter().map(|least| (-1, -least));
        Vec::from_iter(upper.chain(lower).map(|(sign, limit)| (sign, limit, ends(sign))))
            .into_iter()
    }
}

fn units(count: BigInt) -> u64 {
    count.max(BigInt::ZERO).to_u64().unwrap_or(u64::MAX)
}

impl Model {
    /// Caps within which every result lies. None is lowered past 1, so a search of subsets is untouched.
    pub fn narrowed_caps(&self) -> Vec<u32> {
        let mut caps = self.outline.caps.clone();
        for _ in (0..ROUNDS).take_while(|_| self.outline.caps.iter().any(|&cap| cap > 1)) {
            // By row: the most units that fit, and the most that any test can need.
            let mut fitting = vec![u64::MAX; caps.len()];
            let mut needed = vec![self.sizes.0; caps.len()];
            for constraint in &self.constraints {
                for (sign, limit, [least, most]) in constraint.ceilings(&caps) {
                    for (row, value) in constraint.coefficients.iter() {
                        let row = *row as usize;
                        let value = value * sign;
                        if value.is_positive() {
                            fitting[row] =
                                fitting[row].min(units((&limit - &least).div_floor(&value)));
                        } else {
                            needed[row] =
                                needed[row].max(units((&most - &limit).div_ceil(&-value)));
                        }
                    }
                }
                let excluding =
                    constraint.coefficients.iter().filter(|_| !constraint.excluded.is_empty());
                for (row, _) in excluding {
                    needed[*row as usize] = u64::MAX;
                }
            }
            if let (Aim::Best { top: top @ 1.., .. }, Gain::Linear(gain), []) =
                (self.outline.aim, &self.gain, &self.conditions[..])
            {
                for &(row, _) in gain.coefficients.iter().filter(|term| term.1.is_negative()) {
                    let row = row as usize;
                    fitting[row] = fitting[row].min(needed[row].saturating_add(top - 1));
                }
            }
            for (cap, most) in caps.iter_mut().zip(fitting) {
                *cap = most.max(1).min((*cap).into()) as u32;
            }
        }
        caps
    }

    /// Searches only within these caps, none of which may be above the model's own.
    pub fn set_caps(&mut self, caps: Vec<u32>) {
        if caps != self.outline.caps {
            self.sizes.1 = self.sizes.1.min(crate::family::sum(&caps).max(self.sizes.0));
            Arc::make_mut(&mut self.outline).caps = caps;
        }
    }
}
