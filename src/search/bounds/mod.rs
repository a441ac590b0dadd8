//! Ways to rule a subtree out without looking inside it.
//!
//! Each is a [`Bound`], which a worker asks about the children of its node. To add one, write its
//! file and list it in [`prepare`]. Floating point may steer a bound, but only exact arithmetic or a
//! proved margin may rule anything out.
//!
//! | Part | Idea |
//! |---|---|
//! | [`extremes`] | The most that the remaining items can add to each inequality |
//! | [`prices`], [`ellipsoid`] | The linear relaxation's prices, which give more inequalities for that |
//! | [`ordering`] | An order of the rows in which bounds bite early |

mod bound;
mod ellipsoid;
pub(crate) mod extremes;
pub(crate) mod ordering;
pub(crate) mod prices;

pub(crate) use bound::{Bound, Prospect, Table};

use super::model::inequalities::Inequalities;
use super::model::tree::Tree;
use crate::Result;
use crate::engine::signals::Stop;

/// The bounds that apply, cheapest first.
pub(crate) fn prepare(
    tree: &Tree,
    inequalities: &Inequalities,
    stop: &Stop,
) -> Result<Vec<Box<dyn Table>>> {
    Ok(vec![Box::new(extremes::Extremes::new(tree, inequalities, 1, stop)?)])
}
