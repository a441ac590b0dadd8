//! Puts first the rows that decide the most, so that the doubtful ones are left for the tails.

use super::prices::Relaxation;
use crate::family::sum;
use crate::search::model::order::Order;
use crate::search::model::{Gain, Model};
use std::collections::HashSet;

pub(crate) fn choose(model: &Model, relaxation: &Relaxation) -> Order {
    let (caps, (least, most)) = (&model.outline.caps, model.sizes);
    let any_size = (least, most) == (0, sum(caps));
    // Taking most of the units is a deep tree, and leaving out few is a shallow one.
    let flip_all = least > sum(caps).saturating_sub(most) && !any_size;
    let keys: Vec<(f64, bool)> = match relaxation.reduced_gains() {
        // Where many selections tie, the tie rule is only cheap to prove in the rows' own order.
        Some(_) if invites_ties(model) => vec![(0.0, flip_all); caps.len()],
        Some(gains) => {
            let key = |gain: f64| {
                if flip_all || (any_size && gain < 0.0) { (-gain, true) } else { (gain, false) }
            };
            gains.into_iter().map(key).collect()
        }
        None => relaxation.weights().into_iter().map(|weight| (weight, flip_all)).collect(),
    };
    let mut rows: Vec<usize> = (0..caps.len()).filter(|&row| caps[row] > 0).collect();
    rows.sort_by(|&a, &b| (keys[b].0 + 0.0).total_cmp(&(keys[a].0 + 0.0)));
    Order(rows.into_iter().map(|row| (row as u32, keys[row].1)).collect())
}

/// Whether the gain is a mere count, or is itself held down by a test.
fn invites_ties(model: &Model) -> bool {
    let Gain::Linear(gain) = &model.gain else { return false };
    let capped = |(index, positive): (usize, bool)| {
        let constraint = &model.constraints[index];
        if positive { constraint.most.is_some() } else { constraint.least.is_some() }
    };
    let mut values = HashSet::new();
    gain.coefficients.iter().all(|value| !values.insert(value) || values.len() <= 2)
        || model.constraint_like(&gain.coefficients).is_some_and(capped)
}
