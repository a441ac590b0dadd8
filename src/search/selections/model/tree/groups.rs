//! What the tests on counts say about the shape of the tree: which rows exclude each other, and how
//! many units a match can have.
//!
//! `count() <= 1 per team` makes each team a *group*, whose other rows a pick passes over. With 5 teams it also
//! says that a match has at most 5 units.

use crate::search::language::exact::linear::{Constraint, Origin};
use crate::search::selections::model::definition::Model;
use num_bigint::BigInt;
use num_traits::{One, ToPrimitive};
use std::cmp::Reverse;

/// Some rows, and the least and the most units that a match takes of them.
struct Quota {
    rows: Vec<u32>,
    least: u64,
    most: u64,
}

pub(crate) struct Groups {
    /// Disjoint sets of rows from which a match takes at most one unit.
    pub exclusive: Vec<Vec<u32>>,
    /// The least and the most units that a match takes of the free rows. The first may be the greater.
    pub sizes: (u64, u64),
}

/// As many of the quotas as do not overlap, earlier ones first.
fn disjoint<'a>(quotas: impl Iterator<Item = &'a Quota>, rows: usize) -> Vec<&'a Quota> {
    let mut is_taken = vec![false; rows];
    let claim = |quota: &&Quota| {
        let is_free = quota.rows.iter().all(|&row| !is_taken[row as usize]);
        for &row in quota.rows.iter() {
            is_taken[row as usize] |= is_free;
        }
        is_free
    };
    quotas.filter(claim).collect()
}

impl Groups {
    /// Over the `free` rows, with the `full` ones taken and from `least` to `most` units in all. It reads
    /// the constraints whose origin is `wanted`.
    pub fn new(
        model: &Model,
        free: &[u32],
        full: &[u32],
        (least, most): (u64, u64),
        wanted: impl Fn(Origin) -> bool,
    ) -> Self {
        let caps = &model.outline.caps;
        let capacity =
            |rows: &[u32]| rows.iter().map(|&row| u64::from(caps[row as usize])).sum::<u64>();
        let quota = |Constraint { coefficients, least, most, .. }: &Constraint| {
            let within = |rows: &[u32]| {
                Vec::from_iter(
                    coefficients
                        .iter()
                        .map(|term| term.0)
                        .filter(|row| rows.binary_search(row).is_ok()),
                )
            };
            let rows = within(free);
            let taken = capacity(&within(full));
            let rest = |end: &BigInt| (end - taken).max(BigInt::ZERO).to_u64().unwrap_or(u64::MAX);
            let most = most.as_ref().map_or(u64::MAX, rest).min(capacity(&rows));
            Quota { least: least.as_ref().map_or(0, rest), most, rows }
        };
        let counts = model
            .constraints
            .iter()
            .filter(|each| wanted(each.origin) && each.coefficients.values().all(One::is_one));
        let mut quotas: Vec<Quota> = counts.map(quota).collect();
        quotas.sort_by_key(|quota| (quota.least != quota.most, Reverse(quota.rows.len())));
        let exclusive = disjoint(
            quotas.iter().filter(|quota| quota.most <= 1 && capacity(&quota.rows) > 1),
            caps.len(),
        );

        let taken = capacity(full);
        let total = capacity(free);
        let mut sizes = most
            .checked_sub(taken)
            .map_or((1, 0), |most| (least.saturating_sub(taken), most.min(total)));
        let parts =
            disjoint(quotas.iter().filter(|quota| quota.rows.len() < free.len()), caps.len());
        for quotas in [&exclusive, &parts, &disjoint(quotas.iter(), caps.len())] {
            let least = quotas.iter().fold(0u64, |sum, quota| sum.saturating_add(quota.least));
            let barred: u64 = quotas.iter().map(|quota| capacity(&quota.rows) - quota.most).sum();
            sizes = (sizes.0.max(least), sizes.1.min(total - barred));
        }
        Self { exclusive: exclusive.into_iter().map(|quota| quota.rows.clone()).collect(), sizes }
    }
}
