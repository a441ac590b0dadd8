//! Every family against the one conformance suite, and against its paper.

mod conformance;
mod everyday;
#[cfg(feature = "listing")]
mod listings;
mod oracles;
mod papers;

use conformance::{check, check_large, check_tuned};
use enumerant::family::*;
use enumerant::{BigUint, ErrorKind, Family};
use itertools::iproduct;
use rand::prelude::*;

fn random_list(
    rng: &mut StdRng,
    len: std::ops::Range<usize>,
    values: std::ops::Range<u32>,
) -> Vec<u32> {
    (0..rng.random_range(len)).map(|_| rng.random_range(values.clone())).collect()
}

#[test]
fn compositions() {
    for (total, parts) in
        iproduct!(0..7, 0..7).chain([(14, 7), (45, 5), (33, 5), (2, 70), (40, 4), (27, 3), (99, 2)])
    {
        let mut list = oracles::vectors(&vec![total; parts as usize], total);
        list.reverse();
        check(&Compositions::antilex(total, parts).unwrap(), &list, conformance::edits(3));
        list.iter_mut().for_each(|object| object.reverse());
        check(&Compositions::new(total, parts).unwrap(), &list, conformance::edits(3));
    }
    check_large(&Compositions::new(200, 60).unwrap());
    check_large(&Compositions::antilex(1_000_000_000, 7).unwrap());
}

#[test]
fn combinations() {
    for (n, k) in iproduct!(0..9, 0..10).chain([(18, 8), (40, 3), (190, 2), (30, 27), (20_000, 1)])
    {
        let list = itertools::Itertools::combinations(0..n, k as usize).collect::<Vec<_>>();
        check(&Combinations::new(n, k).unwrap(), &list, conformance::suffix);
    }
    check_large(&Combinations::new(200, 90).unwrap());
    check_large(&Combinations::new(u32::MAX, 6).unwrap());
}

#[test]
fn multisets() {
    let mut rng = StdRng::seed_from_u64(1);
    let random = (0..300).map(|_| random_list(&mut rng, 0..7, 0..4));
    for caps in random.chain([vec![2; 10], vec![3, 0, 5, 1, 4, 2, 3, 6], vec![9, 9, 300, 9, 9, 0]])
    {
        let capacity: u32 = caps.iter().sum();
        for k in
            [0, 1, capacity / 3, capacity / 2, capacity.saturating_sub(2), capacity, capacity + 1]
        {
            check(
                &Multiset::new(&caps, k).unwrap(),
                &oracles::takaoka(&caps, k),
                conformance::unit,
            );
        }
    }
    // Sweeps of a lone unit or hole, within a word of levels, across words, and too long for one step.
    for caps in [[1, 2, 0, 3].repeat(6), [2, 1].repeat(35), vec![1; 135]] {
        let (capacity, few): (u32, _) = (caps.iter().sum(), if caps.len() < 30 { 4 } else { 2 });
        for k in [few, capacity - few] {
            check(
                &Multiset::new(&caps, k).unwrap(),
                &oracles::takaoka(&caps, k),
                conformance::unit,
            );
        }
    }
    check_large(&Multiset::new(&[3; 90], 100).unwrap());
    check_large(&Multiset::new(&[2, 5, 1].repeat(40), 250).unwrap());
    check_large(&Multiset::new(&[1_000_000_000; 6], 2_500_000_000).unwrap());
}

/// The published program fails on under 1% of such inputs.
#[test]
fn thousands_of_multisets_follow_the_definition() {
    let mut rng = StdRng::seed_from_u64(2);
    for _ in 0..3000 {
        let caps = random_list(&mut rng, 6..11, 1..4);
        let k = rng.random_range(2..6);
        let (list, space) = (oracles::takaoka(&caps, k), Multiset::new(&caps, k).unwrap());
        let start = rng.random_range(0..list.len());
        assert!(space.iter().eq(list.iter().cloned()), "{caps:?} {k}");
        assert!(space.iter().skip(start).eq(list[start..].iter().cloned()), "{caps:?} {k} {start}");
    }
}

#[test]
fn gray_combinations() {
    for (n, k) in iproduct!(0..9, 0..10).chain([
        (17, 8),
        (24, 4),
        (24, 20),
        (70, 2),
        (70, 68),
        (135, 2),
        (34, 3),
        (34, 31),
        (16, 11),
    ]) {
        let list = oracles::positions(oracles::takaoka(&vec![1; n as usize], k));
        check(&GrayCombinations::new(n, k).unwrap(), &list, conformance::exchange(usize::MAX));
    }
    check_large(&GrayCombinations::new(150, 70).unwrap());
}

#[test]
fn adjacent_combinations() {
    for (n, k) in iproduct!(0..15u32, 0..16u32).chain([(16, 7), (30, 3), (30, 27)]) {
        match AdjacentCombinations::new(n, k) {
            Ok(space) => {
                let list = oracles::positions(oracles::hough_ruskey(n as usize, k as usize));
                check(&space, &list, conformance::exchange(1));
            }
            Err(error) => {
                assert!((2..n - 1).contains(&k) && (n % 2 == 1 || k % 2 == 0));
                assert!(error.to_string().contains("--order gray"));
            }
        }
    }
    check_large(&AdjacentCombinations::new(140, 69).unwrap());
}

#[test]
fn permutations() {
    let mut rng = StdRng::seed_from_u64(3);
    let random = (0..150).map(|_| random_list(&mut rng, 0..7, 0..6));
    let long =
        [(0..7).collect(), vec![1, 1, 1, 2, 2, 3, 4, 65_537], [&[5; 66][..], &[1, 9]].concat()];
    for mut items in random.chain(long) {
        let space = Permutations::new(&items).unwrap();
        items.sort();
        check(&space, &oracles::zigzag(&items), conformance::edits(8));
    }
    check_large(&Permutations::new(&(0..90).map(|i| i % 23).collect::<Vec<_>>()).unwrap());
}

#[test]
fn tary_trees() {
    for (t, n) in iproduct!(1..5, 0..6).chain([(2, 11), (3, 8), (6, 5), (20, 3), (1, 30)]) {
        let (space, list) = (TaryTrees::new(t, n).unwrap(), oracles::tary(t, n));
        check(&space, &list, conformance::suffix);
        for object in list.iter().take(300) {
            let tree = OrderedTree::from_newick(&space.to_tree(object).unwrap().to_newick());
            assert_eq!(space.to_object(&tree.unwrap()).unwrap(), *object);
        }
    }
    check_large(&TaryTrees::new(3, 70).unwrap());
}

#[test]
fn degree_trees() {
    let mut rng = StdRng::seed_from_u64(4);
    let random = (0..60).map(|_| random_list(&mut rng, 0..6, 1..5));
    for mut degrees in random.chain([vec![1, 1, 2, 2, 2, 3, 3], vec![2; 10]]) {
        let space = DegreeTrees::new(&degrees).unwrap();
        degrees.sort();
        let trees = oracles::degree_trees(&degrees);
        let list: Vec<_> = trees.iter().map(|(object, _)| object.clone()).collect();
        check(&space, &list, conformance::edits(9));
        for (object, preorder) in trees.iter().take(500) {
            let tree = space.to_tree(object).unwrap();
            assert_eq!(tree.preorder(), preorder);
            assert_eq!(space.to_object(&tree).unwrap(), *object);
        }
    }
    check_large(&DegreeTrees::new(&[1, 2, 3, 5].repeat(10)).unwrap());
}

#[test]
fn tuned_loops_follow_plain_steps_in_large_spaces() {
    let mut rng = StdRng::seed_from_u64(7);
    for seed in 0..16 {
        let n = 2 * rng.random_range(6..45);
        let (k, list) = (rng.random_range(0..n) | 1, random_list(&mut rng, 6..16, 1..5));
        check_tuned(&Combinations::new(n, k).unwrap(), seed);
        check_tuned(&GrayCombinations::new(n, k).unwrap(), seed);
        check_tuned(&GrayCombinations::new(5 * n, k / 8 + 1).unwrap(), seed);
        check_tuned(&AdjacentCombinations::new(n, k).unwrap(), seed);
        check_tuned(&Compositions::new(k, n).unwrap(), seed);
        check_tuned(&Compositions::antilex(n, k).unwrap(), seed);
        check_tuned(&Compositions::new(40 * k, 4).unwrap(), seed);
        check_tuned(&Compositions::new(48, 7).unwrap(), seed);
        check_tuned(&Combinations::new(1000 * n, 2).unwrap(), seed);
        check_tuned(&Multiset::new(&list, list.len() as u32 - 1).unwrap(), seed);
        check_tuned(&Multiset::new(&list.repeat(n as usize / 4), 3).unwrap(), seed);
        check_tuned(&Permutations::new(&list).unwrap(), seed);
        check_tuned(&DegreeTrees::new(&list).unwrap(), seed);
        check_tuned(&TaryTrees::new(rng.random_range(2..20), k).unwrap(), seed);
    }
}

#[test]
fn long_thin_spaces_unrank_without_walking() {
    fn round_trip(space: &impl Family) {
        let rank = space.count() / 3u32;
        assert_eq!(space.rank(&space.unrank(&rank).unwrap()).unwrap(), rank);
    }
    round_trip(&Combinations::new(1_000_000, 3).unwrap());
    round_trip(&GrayCombinations::new(100_000, 3).unwrap());
    round_trip(&GrayCombinations::new(10_000, 5_000).unwrap());
    round_trip(&AdjacentCombinations::new(1_000_000, 3).unwrap());
    round_trip(&Compositions::new(1_000_000_000, 3).unwrap());
    round_trip(&Compositions::new(3, 100_000).unwrap());
}

#[test]
fn bad_parameters_are_errors() {
    assert_eq!(TaryTrees::new(0, 3).unwrap_err().kind(), ErrorKind::Invalid);
    assert_eq!(DegreeTrees::new(&[2, 0]).unwrap_err().kind(), ErrorKind::Invalid);
    let too_large = [
        TaryTrees::new(u32::MAX, u32::MAX).err(),
        Compositions::new(u32::MAX, 1 << 24).err(),
        Combinations::new(u32::MAX, 1 << 23).err(),
        GrayCombinations::new(1 << 20, 1 << 19).err(),
        AdjacentCombinations::new(u32::MAX, 1).err(),
        Multiset::new(&(1..200).map(|i| i * 100_003).collect::<Vec<_>>(), 900_000_000).err(),
        DegreeTrees::new(&[u32::MAX]).err(),
    ];
    for error in too_large {
        assert_eq!(error.unwrap().kind(), ErrorKind::TooLarge);
    }
    for newick in ["(", ")", "(,)(,);", ",", "(,);;"] {
        assert!(OrderedTree::from_newick(newick).is_err(), "{newick}");
    }
}

#[test]
fn samples_are_uniform_and_fixed_by_the_seed() {
    let space = Combinations::new(5, 2).unwrap();
    let mut seen = [0u32; 10];
    for object in space.samples(7).take(10_000) {
        seen[usize::try_from(space.rank(&object).unwrap()).unwrap()] += 1;
    }
    assert!(seen.iter().all(|times| (880..1120).contains(times)), "{seen:?}");
    assert_eq!(space.samples(7).nth(5), space.samples(7).take(6).last());
    assert_eq!(Combinations::new(1, 2).unwrap().samples(7).next(), None);

    let huge = Combinations::new(300, 150).unwrap();
    let half: BigUint = huge.count() / 2u32;
    let low = huge.samples(1).take(200).filter(|object| huge.rank(object).unwrap() < half).count();
    assert!((70..130).contains(&low));
}

#[test]
fn plain_integers_and_references_will_do() {
    use enumerant::ParallelIterator;
    let space = Combinations::new(6, 2).unwrap();
    let all: Vec<_> = (&space).into_iter().collect();
    assert_eq!((space.at(3).unwrap(), space.at(4usize).unwrap()), (all[3].clone(), all[4].clone()));
    assert!(space.at(-1).is_err() && space.at(15u128).is_err());
    assert!((&space.between(2..5)).into_iter().eq(all[2..5].iter().cloned()));
    assert_eq!(space.par_iter().count(), 15);
    assert_eq!(&*Edits::new(&[Edit::new(1, 2, 3)]).unwrap(), [Edit::new(1, 2, 3)]);
    assert!(Edits::new(&[Edit::default(); 10]).is_none());
}
