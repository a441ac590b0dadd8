//! Gives the layers of a backward pass in forward order, while keeping only a few of them.
//!
//! This is Griewank's binomial checkpointing. Pass backward over the last part of the items and keep
//! that layer; deal with the first part from it; then deal with the last part again. With s spare layers,
//! and no item passed more than t times, that serves C(s + t, t) items.

fn most_items(spare: usize, passes: usize) -> usize {
    (1..=passes).fold(1usize, |items, t| items.saturating_mul(spare + t) / t)
}

/// The most passes over one item.
fn most_passes(items: usize, spare: usize) -> usize {
    debug_assert!(spare > 0);
    let mut passes = 0;
    let mut served = 1;
    while served < items {
        passes += 1;
        served = served * (spare + passes) / passes;
    }
    passes
}

/// The length of the last part, of at least two items.
pub(super) fn last_part(items: usize, spare: usize) -> usize {
    let passes = most_passes(items, spare);
    let least = passes.checked_sub(2).map_or(1, |passes| most_items(spare, passes));
    least.max(items.saturating_sub(most_items(spare - 1, passes)))
}

/// The passes over all items together.
pub(super) fn passes(items: usize, spare: usize) -> usize {
    let passes = most_passes(items, spare);
    passes.checked_sub(1).map_or(0, |fewer| passes * items - most_items(spare + 1, fewer))
}

#[test]
fn no_schedule_has_fewer_passes() {
    // By spare layers and items.
    let mut fewest = vec![vec![0; 60]; 7];
    fewest[0][2..].fill(1 << 20);
    for (spare, items) in itertools::iproduct!(1..7, 2..60) {
        let with = |last: usize| last + fewest[spare - 1][items - last] + fewest[spare][last];
        let least = (1..items).map(with).min().unwrap();
        assert_eq!([with(last_part(items, spare)), passes(items, spare)], [least; 2]);
        fewest[spare][items] = least;
    }
}
