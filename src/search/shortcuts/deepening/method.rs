//! The ways to walk a floor.

use crate::search::bounds::ordering::invites_ties;
use crate::search::model::Model;
use crate::search::model::linear::Constraint;
use num_traits::One;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Method {
    RootPrices,
    /// For several tests.
    NodePrices,
    /// For this one constraint, with perhaps some groups beside it.
    Lists(usize),
    /// Where the first keeps to the rows' own order for the sake of ties, of which there may be few.
    HeaviestFirst,
}

impl Method {
    /// The one that suits a model besides the first, if any does.
    pub fn dearer(model: &Model) -> Option<Self> {
        let is_group = |each: &Constraint| {
            each.most.as_ref().is_some_and(One::is_one)
                && each.coefficients.values().all(One::is_one)
        };
        let (groups, others): (Vec<_>, Vec<_>) =
            model.constraints.iter().enumerate().partition(|(_, each)| is_group(each));
        let grouped: usize = groups.iter().map(|(_, group)| group.coefficients.len()).sum();
        match others[..] {
            [(index, budget)]
                if budget.least.is_some() != budget.most.is_some()
                    && grouped <= model.outline.caps.len() =>
            {
                Some(Self::Lists(index))
            }
            _ if model.constraints.len() > 1 => Some(Self::NodePrices),
            _ => invites_ties(model).then_some(Self::HeaviestFirst),
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::RootPrices | Self::HeaviestFirst => {
                "branch and bound on the rows that prices leave open"
            }
            Self::NodePrices => "branch and bound with a linear program at each node",
            Self::Lists(_) => "lists of undominated selections",
        }
    }
}
