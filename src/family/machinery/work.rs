//! Counts the work of single steps, so that tests can check "loopless" and "constant average
//! time". Every loop body and every bit-set operation in a cursor's step calls [`tick`].

#[cfg(test)]
thread_local!(static TICKS: std::cell::Cell<u64> = const { std::cell::Cell::new(0) });

/// Counts one operation in test builds, and is nothing in others.
#[inline(always)]
pub(crate) fn tick() {
    #[cfg(test)]
    TICKS.set(TICKS.get() + 1);
}

#[cfg(test)]
mod tests {
    use super::TICKS;
    use crate::family::*;
    use num_bigint::BigUint;

    /// The worst and the mean cost of the steps around the start, the end and some thirds.
    fn costs(space: &impl Family) -> (u64, f64) {
        let count = space.count();
        let (mut worst, mut total, mut steps) = (0, 0, 0);
        for third in 0..=3u32 {
            let centre = &count * third / 3u32;
            let start = &centre - centre.clone().min(BigUint::from(5_000u32));
            let mut cursor = space.cursor_at(&start).unwrap();
            for _ in 0..10_000 {
                TICKS.set(1);
                if cursor.advance().is_none() {
                    break;
                }
                (worst, total, steps) = (worst.max(TICKS.get()), total + TICKS.get(), steps + 1);
            }
        }
        (worst, total as f64 / f64::from(steps))
    }

    fn assert_loopless<F: Family>(bound: u64, make: impl Fn(u32) -> F) {
        for size in [6, 60, 600] {
            let (worst, _) = costs(&make(size));
            assert!(worst <= bound, "size {size}: a step took {worst} operations");
        }
    }

    fn assert_constant_average<F: Family>(bound: f64, make: impl Fn(u32) -> F) {
        for size in [10, 100, 1000] {
            let (_, mean) = costs(&make(size));
            assert!(mean <= bound, "size {size}: a step took {mean} operations on average");
        }
    }

    #[test]
    fn compositions_are_loopless() {
        assert_loopless(4, |n| Compositions::new(n, n).unwrap());
        assert_loopless(4, |n| Compositions::antilex(2, n).unwrap());
    }

    #[test]
    fn multisets_are_loopless() {
        for (cap, share) in [(1, 2), (3, 1), (2, 300)] {
            assert_loopless(60, |n| {
                Multiset::new(&vec![cap; n as usize], (n / share).max(2)).unwrap()
            });
        }
    }

    #[test]
    fn permutations_are_loopless() {
        assert_loopless(48, |n| Permutations::new(&(0..n).collect::<Vec<_>>()).unwrap());
        assert_loopless(48, |n| {
            Permutations::new(&(0..n).map(|i| i.min(2)).collect::<Vec<_>>()).unwrap()
        });
    }

    #[test]
    fn degree_trees_are_loopless_across_degree_sequences_and_unary_runs() {
        for branching in [&[2][..], &[2, 3], &[2, 2, 4]] {
            assert_loopless(60, |n| {
                DegreeTrees::new(&[&vec![1; n as usize], branching].concat()).unwrap()
            });
        }
        assert_loopless(60, |n| DegreeTrees::new(&vec![2; n as usize / 2]).unwrap());
    }

    #[test]
    fn reflected_orders_are_loopless() {
        assert_loopless(2, |n| GrayProduct::new(&vec![3; n as usize]).unwrap());
        assert_loopless(2, |n| GraySubsets::new(n).unwrap());
        assert_loopless(2, |n| PlainChanges::new(&Vec::from_iter(0..n)).unwrap());
    }

    #[test]
    fn lexicographic_orders_take_constant_average_time() {
        assert_constant_average(4.0, |n| Product::new(&vec![2; n as usize]).unwrap());
        assert_constant_average(4.0, |n| LexPermutations::new(&Vec::from_iter(0..n)).unwrap());
        assert_constant_average(6.0, |n| Derangements::new(n / 4 + 4).unwrap());
        assert_constant_average(6.0, |n| Partitions::new(n / 2, .., n).unwrap());
        assert_constant_average(4.0, |n| SetPartitions::new(n / 4, ..).unwrap());
    }

    /// These two have dear stretches at their ends, so their average is over the whole space.
    #[test]
    fn necklaces_and_lex_multisets_take_constant_average_time() {
        fn mean(space: impl Family) -> u64 {
            let mut cursor = space.cursor_at(&BigUint::ZERO).unwrap();
            TICKS.set(0);
            let steps = std::iter::from_fn(|| cursor.advance()).count() as u64;
            TICKS.get() / steps
        }
        for n in [6, 10, 14] {
            assert!(mean(Necklaces::new(n + 8, 2).unwrap()) <= 6);
            assert!(mean(LexMultiset::new(&vec![2; n as usize], n).unwrap()) <= 4);
        }
    }

    #[test]
    fn tary_trees_take_constant_average_time() {
        assert_constant_average(6.0, |n| TaryTrees::new(2, n).unwrap());
        assert_constant_average(6.0, |n| TaryTrees::new(5, n).unwrap());
    }

    #[test]
    fn adjacent_combinations_take_constant_average_time() {
        assert_constant_average(4.0, |n| AdjacentCombinations::new(n, 3).unwrap());
        assert_constant_average(4.0, |n| AdjacentCombinations::new(n, (n / 2) | 1).unwrap());
        assert_constant_average(4.0, |n| AdjacentCombinations::new(n, n - 3).unwrap());
    }

    /// Hough and Ruskey bound their calls by 3/2 per object. A call of ours is a step of one
    /// level, or a climb out of a finished list.
    #[test]
    fn adjacent_combinations_make_under_three_calls_for_two_objects() {
        for (n, k) in [(8, 3), (10, 5), (18, 9), (18, 3), (18, 15)] {
            let space = AdjacentCombinations::new(n, k).unwrap();
            let mut cursor = space.cursor_at(&BigUint::ZERO).unwrap();
            TICKS.set(0);
            while cursor.advance().is_some() {}
            assert!(BigUint::from(2 * TICKS.get()) < space.count() * 3u32, "{k} of {n}");
        }
    }
}
