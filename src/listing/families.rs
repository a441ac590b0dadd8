//! How each family is shown: one entry for each.

use super::any::AnyFamily;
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

fn subsets(space: &Subsets, order: &str) -> View {
    let view = View::new(
        format!("Subsets of {}, {order}", space.from),
        space.sizes.1 as usize,
        space.from,
    );
    View { kind: Kind::Subsets(space.from), pad: space.from, ..view }
}

fn arranging(items: &[u32], len: usize, order: &str) -> View {
    let part = if len == items.len() { String::new() } else { format!("{len} of ") };
    View {
        kind: Kind::Arrangements,
        ..View::new(
            format!("Permutations of {part}{}{order}", listed(items)),
            len.min(items.len()),
            greatest(items),
        )
    }
}

fn product(Product { sizes, .. }: &Product, order: &str) -> View {
    View::new(
        format!("The product of {}, in {order} order", listed(sizes)),
        sizes.len(),
        greatest(sizes).saturating_sub(1),
    )
}

fn blocks(title: String, items: usize, most: u32) -> View {
    View { kind: Kind::Blocks, ..View::new(title, items, most.saturating_sub(1)) }
}

macro_rules! views {
    ($($family:ty => |$space:ident| $view:expr;)+) => {$(
        impl From<$family> for Listing {
            fn from($space: $family) -> Self {
                let view = $view;
                Self::new(AnyFamily::new($space), view)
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
    LexMultiset => |space| {
        let (caps, k) = (&space.gray.caps, space.gray.choose);
        let title = format!("Choosing {k} with caps {}, in lex order", listed(caps));
        View::new(title, caps.len(), greatest(caps).min(k))
    };
    Permutations => |space| arranging(space.sorted(), space.sorted().len(), "");
    LexPermutations => |space| arranging(&space.sorted, space.choose, ", in lex order");
    PlainChanges => |space| arranging(&space.0.sorted, space.0.choose, ", by plain changes");
    Derangements => |space| {
        let n = space.from;
        View { title: format!("Derangements of {n}"), ..arranging(&Vec::from_iter(0..n as u32), n, "") }
    };
    MultisetDerangements => |space| {
        let items = Vec::from_iter(space.own.iter().map(|&own| space.values[own]));
        View { title: format!("Derangements of {}", listed(&items)), ..arranging(&items, items.len(), "") }
    };
    Cycles => |space| {
        let (n, k) = (space.from, space.choose);
        View { title: format!("Cycles of {k} of {n}"), ..arranging(&Vec::from_iter(0..n as u32), k, "") }
    };
    BoundedBlocks => |space| {
        blocks(format!("Partitions of a set of {}, by block size", space.from), space.from, space.parts.1)
    };
    Phylogenies => |space| {
        let what = if space.is_rooted { "Rooted" } else { "Unrooted" };
        let title = format!("{what} binary trees on {} leaves", space.leaves);
        View { title, kind: Kind::Phylogeny(space.clone()), ..product(&space.edges, "lex") }
    };
    Product => |space| product(&space, "lex");
    GrayProduct => |space| product(&space.0, "Gray");
    Subsets => |space| subsets(&space, "by size");
    GraySubsets => |space| subsets(&space.0, "in Gray order");
    Partitions => |space| {
        let distinct = if space.is_distinct { " into distinct parts" } else { "" };
        let title = format!("Partitions of {}{distinct}", space.total);
        let view = View::new(title, space.parts.1 as usize, space.max_part);
        View { kind: Kind::Partitions(space.total), ..view }
    };
    SetPartitions => |space| {
        blocks(format!("Partitions of a set of {}", space.from), space.from, space.parts.1)
    };
    Groups => |space| {
        let sizes = &space.sizes;
        blocks(format!("Groups of {}", listed(sizes)), sum(sizes) as usize, sizes.len() as u32)
    };
    Necklaces => |space| {
        let (n, k) = (space.length, space.colors);
        let what = if space.is_lyndon { "Lyndon words" } else { "Necklaces" };
        let view = View::new(format!("{what} of {n} beads in {k} colours"), n, k.saturating_sub(1));
        View { kind: Kind::Necklaces, ..view }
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
