//! Tests on the counts of disjoint groups, such as `count() <= 3 per team`.
//!
//! An axis for each would multiply the table. But if a group's rows are taken one after another, its count
//! can be tested and forgotten after the last of them. So all the groups share one axis.

use crate::search::language::exact::linear::Origin;
use crate::search::selections::model::Model;
use num_bigint::BigInt;
use num_traits::{One, ToPrimitive};
use std::ops::RangeInclusive;

pub(super) struct Quota {
    pub constraint: usize,
    pub units: RangeInclusive<i64>,
}

/// Those of the smallest groups first, as many as do not overlap; and by row, the quota that it is in.
pub(super) fn disjoint(model: &Model) -> (Vec<Quota>, Vec<Option<usize>>) {
    let caps = &model.outline.caps;
    let mut quotas = Vec::new();
    let mut owners = vec![None; caps.len()];
    let mut counts = Vec::from_iter(model.constraints.iter().enumerate().filter(|(_, each)| {
        each.origin != Origin::Implied
            && each.excluded.is_empty()
            && each.coefficients.values().all(One::is_one)
    }));
    counts.sort_by_key(|(_, each)| each.coefficients.len());
    for (constraint, each) in counts {
        let rows = || each.coefficients.iter().map(|term| term.0 as usize);
        if rows().all(|row| owners[row].is_none()) {
            for row in rows() {
                owners[row] = Some(quotas.len());
            }
            let room =
                rows().map(|row| u64::from(caps[row])).sum::<u64>().min(model.sizes.1) as i64;
            let near =
                |end: &BigInt| end.clamp(&(-1).into(), &(room + 1).into()).to_i64().unwrap_or(0);
            let units = each.least.as_ref().map_or(0, near)
                ..=each.most.as_ref().map_or(room, near).min(room);
            quotas.push(Quota { constraint, units });
        }
    }
    // One alone is as well off with an axis of its own.
    if quotas.len() > 1 { (quotas, owners) } else { Default::default() }
}
