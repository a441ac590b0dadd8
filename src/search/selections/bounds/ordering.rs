//! Puts first the rows that decide the most, so that the doubtful ones are left for the tails.
//!
//! In a knapsack, a row that is worth far more or far less than its weight at the relaxation's price comes
//! first. The wrong choice for it is then ruled out near the root.

use super::program::Scale;
use crate::search::language::exact::linear::Origin;
use crate::search::selections::model::tree::groups::Groups;
use crate::search::selections::model::{Gain, Model};
use crate::search::store::order::Order;
use std::collections::HashSet;

/// By row: how early it should come.
pub(crate) enum Keys {
    Plain(Vec<f64>),
    /// What a unit is worth. A row that costs much decides as much as one that gains much.
    Gains(Vec<f64>),
    /// The order of the tie rule: the rows as they come, and more of each first.
    Ties,
}

impl Keys {
    /// How much each row matters to the stated constraints, all told.
    pub fn weights(model: &Model) -> Self {
        let mut weights = vec![0.0; model.outline.caps.len()];
        for constraint in model.constraints.iter().filter(|each| each.origin == Origin::Stated) {
            let bits = constraint.coefficients.bits();
            for (row, value) in constraint.coefficients.iter() {
                weights[*row as usize] += Scale::divide(bits, value).abs()
            }
        }
        Self::Plain(weights)
    }

    /// Where many selections tie, the tie rule is only cheap to prove in the rows' own order.
    pub fn unless_ties(self, model: &Model) -> Self {
        if invites_ties(model) { Self::Plain(vec![0.0; model.outline.caps.len()]) } else { self }
    }
}

/// An order of the `free` rows, with the `full` ones taken, for selections of these `sizes`. It makes use
/// of the groups and sizes that follow from the constraints whose origin is `wanted`.
pub(crate) fn arrange(
    model: &Model,
    (mut free, full): (Vec<u32>, Vec<u32>),
    sizes: (u64, u64),
    keys: &Keys,
    wanted: impl Fn(Origin) -> bool,
) -> Order {
    let Groups { exclusive, sizes: (least, most) } =
        Groups::new(model, &free, &full, sizes, wanted);
    let total: u64 = free.iter().map(|&row| u64::from(model.outline.caps[row as usize])).sum();
    let any_size = (least, most) == (0, total);
    let may_flip = exclusive.is_empty() && !matches!(keys, Keys::Ties);
    // Taking most of the units is a deep tree, and leaving out few is a shallow one.
    let flip_all = least > total.saturating_sub(most) && !any_size && may_flip;
    let key = |row: u32| match keys {
        Keys::Ties => (0.0, false),
        Keys::Plain(keys) => (keys[row as usize], flip_all),
        Keys::Gains(gains) => match gains[row as usize] {
            gain if flip_all || (any_size && may_flip && gain < 0.0) => (-gain, true),
            gain => (gain, false),
        },
    };
    free.sort_by(|&a, &b| (key(b).0 + 0.0).total_cmp(&(key(a).0 + 0.0)));

    // A group comes where its first row would.
    let mut group_of = vec![usize::MAX; model.outline.caps.len()];
    let mut members = vec![Vec::new(); exclusive.len()];
    for (group, rows) in exclusive.iter().enumerate() {
        rows.iter().for_each(|&row| group_of[row as usize] = group);
    }
    for &row in free.iter() {
        members.get_mut(group_of[row as usize]).into_iter().for_each(|rows| rows.push((row, false)))
    }
    let mut order = Order {
        full,
        sizes: Some((least, most)).filter(|&sizes| sizes != model.sizes),
        ..Order::default()
    };
    for row in free {
        let start = order.items.len() as u32;
        match members.get_mut(group_of[row as usize]) {
            None => order.items.push((row, key(row).1)),
            Some(rows) if rows.is_empty() => {}
            Some(rows) => {
                order.items.append(rows);
                order.groups.push((start, order.items.len() as u32));
            }
        }
    }
    order
}

/// Whether the gain is a mere count, or is itself held down by a test or by its own pieces.
pub(crate) fn invites_ties(model: &Model) -> bool {
    let Gain::Linear(gain) = &model.gain else { return !model.ceilings.is_empty() };
    let capped = |(index, positive): (usize, bool)| {
        let constraint = &model.constraints[index];
        if positive { constraint.most.is_some() } else { constraint.least.is_some() }
    };
    let mut values = HashSet::new();
    let zero = usize::from(gain.coefficients.len() < model.outline.caps.len());
    gain.coefficients.values().all(|value| !values.insert(value) || values.len() + zero <= 2)
        || model.constraint_like(&gain.coefficients).is_some_and(capped)
}
