//! How each family is shown: one entry for each.

use super::view::{Kind, Shown, View};
use super::whole::Listing;
use crate::family::*;

/// The first few values, for a title.
fn listed(values: &[u32]) -> String {
    values.iter().take(40).map(u32::to_string).collect::<Vec<_>>().join(", ")
}

fn greatest(values: &[u32]) -> u32 {
    values.iter().copied().max().unwrap_or(0)
}

fn choosing(k: u32, n: u32, order: &str) -> View {
    let title = format!("Choosing {k} of {n}, in {order} order");
    View { kind: Kind::Subsets(n), ..View::new(title, k as usize, n.saturating_sub(1)) }
}

macro_rules! views {
    ($($family:ty => |$space:ident| $view:expr;)+) => {$(
        impl From<$family> for Listing {
            fn from($space: $family) -> Self {
                let view = $view;
                Self::new($space, view)
            }
        }
    )+};
}

views! {
    Combinations => |space| choosing(space.choose, space.from, "lex");
    GrayCombinations => |space| choosing(space.choose, space.from, "Gray");
    AdjacentCombinations => |space| choosing(space.choose, space.from, "adjacent");
    Compositions => |space| {
        let (n, m) = (space.total, space.parts);
        View::new(format!("Compositions of {n} into {m} parts"), m, n)
    };
    Multiset => |space| {
        let (caps, k) = (&space.caps, space.choose);
        let title = format!("Choosing {k} with caps {}, in Gray order", listed(caps));
        let view = View::new(title, caps.len(), greatest(caps).min(k));
        View { kind: Kind::Multiset(space.clone()), ..view }
    };
    Permutations => |space| {
        let items = space.sorted();
        View::new(format!("Permutations of {}", listed(items)), items.len(), greatest(items))
    };
    TaryTrees => |space| {
        let (t, n) = (space.arity, space.nodes);
        let view = View::new(format!("{t}-ary trees with {n} internal nodes"), t * n, 1);
        View { kind: Kind::Tary(space.clone()), ..view }
    };
    DegreeTrees => |space| {
        let (degrees, m) = (space.degrees(), space.degrees().len());
        let longest = sum(degrees) as usize + 2 - *degrees.first().unwrap_or(&1) as usize;
        let title = format!("Trees with degrees {}", listed(degrees));
        let view = View::new(title, longest, greatest(degrees).max(m.saturating_sub(1) as u32));
        View { kind: Kind::Degree(space.clone()), shown: Shown::Split(m), ..view }
    };
}
