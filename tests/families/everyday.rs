//! Products, subsets, permutations, partitions and necklaces, each against a naive oracle.

use crate::conformance::{check, check_large, check_tuned, digit, flip, suffix, swap};
use enumerant::family::*;
use enumerant::{BigUint, ErrorKind, Family};
use itertools::{Itertools, iproduct};

type List = Vec<Vec<u32>>;

fn product(sizes: &[u32]) -> List {
    sizes.iter().map(|&size| 0..size).multi_cartesian_product().collect()
}

/// Each object of a shorter list, extended by each choice; every other one goes through them backward.
fn reflected(list: List, choices: u32, extend: impl Fn(&[u32], u32) -> Vec<u32>) -> List {
    let pairs = iproduct!(list.iter().enumerate(), 0..choices);
    pairs
        .map(|((rank, object), i)| extend(object, if rank % 2 == 0 { i } else { choices - 1 - i }))
        .collect()
}

fn growth_strings(n: u32) -> List {
    let extend = |object: &Vec<u32>| {
        (0..=object.iter().unique().count() as u32)
            .map(|block| [object, &[block][..]].concat())
            .collect_vec()
    };
    (0..n).fold(vec![vec![]], |list, _| list.iter().flat_map(extend).collect())
}

fn partitions_of(total: u32, most: u32) -> List {
    let starting = |part: u32| {
        partitions_of(total - part, part).into_iter().map(move |rest| [vec![part], rest].concat())
    };
    if total == 0 { vec![vec![]] } else { (1..=most.min(total)).rev().flat_map(starting).collect() }
}

#[test]
fn products() {
    for sizes in [
        &[][..],
        &[0],
        &[1],
        &[3, 0, 2],
        &[2, 3, 4],
        &[1, 3, 1, 2, 1],
        &[2; 12],
        &[2, 1500],
        &[5, 4, 3, 7, 6],
    ] {
        check(&Product::new(sizes).unwrap(), &product(sizes), suffix);
        let gray = sizes.iter().fold(vec![vec![]], |list, &size| {
            reflected(list, size, |object, i| [object, &[i]].concat())
        });
        check(&GrayProduct::new(sizes).unwrap(), &gray, digit);
    }
    check_large(&Product::new(&[7; 60]).unwrap());
    check_large(&GrayProduct::new(&[7, 2, 4].repeat(30)).unwrap());
}

#[test]
fn subsets() {
    for n in [0, 1, 2, 5, 9, 12] {
        for sizes in [0..=99, 2..=3, 1..=1, 7..=99] {
            let list = (0..n)
                .powerset()
                .filter(|subset| sizes.contains(&(subset.len() as u32)))
                .collect_vec();
            check(&Subsets::new(n, sizes).unwrap(), &list, suffix);
        }
        let gray = (0..1u32 << n)
            .map(|rank| (0..n).filter(|i| (rank ^ rank >> 1) >> i & 1 == 1).collect());
        check(&GraySubsets::new(n).unwrap(), &gray.collect_vec(), flip);
    }
    check_large(&Subsets::new(200, 3..150).unwrap());
    check_large(&GraySubsets::new(200).unwrap());
}

#[test]
fn permutations() {
    for items in [
        &[][..],
        &[4],
        &[2, 2],
        &[9, 3, 5],
        &[0, 1, 1, 2, 2],
        &[0, 1, 2, 3, 4, 5, 6],
        &[0, 0, 1, 1, 1, 2, 3, 3],
    ] {
        for k in 0..items.len() + 2 {
            let list = items.iter().copied().permutations(k).sorted().dedup().collect_vec();
            check(&LexPermutations::choosing(items, k as u32).unwrap(), &list, suffix);
        }
    }
    for n in 0..8 {
        let insert = |list, item: u32| {
            reflected(list, item + 1, |object, i| {
                [&object[..(item - i) as usize], &[item], &object[(item - i) as usize..]].concat()
            })
        };
        check(
            &PlainChanges::new(&(0..n).collect_vec()).unwrap(),
            &(0..n).fold(vec![vec![]], insert),
            swap,
        );
        let deranged = (0..n)
            .permutations(n as usize)
            .filter(|object| object.iter().zip(0..).all(|(&item, place)| item != place));
        check(&Derangements::new(n).unwrap(), &deranged.collect_vec(), suffix);
    }
    check_large(&LexPermutations::new(&(0..60).map(|i| i / 3).collect_vec()).unwrap());
    check_large(&LexPermutations::choosing(&(0..90).collect_vec(), 40).unwrap());
    check_large(&PlainChanges::new(&(0..50).collect_vec()).unwrap());
    check_large(&Derangements::new(51).unwrap());
    check_tuned(&Derangements::new(14).unwrap(), 1);
    assert_eq!(PlainChanges::new(&[1, 1]).unwrap_err().kind(), ErrorKind::Invalid);
}

#[test]
fn lex_multisets() {
    for (caps, k) in iproduct!(
        [&[][..], &[0, 2, 0], &[1, 2, 2, 1, 1], &[3, 0, 1, 4, 0], &[2, 1, 2, 0, 2, 1, 2, 2, 1, 2]],
        0..9
    ) {
        let mut list = crate::oracles::vectors(caps, k);
        list.reverse();
        check(&LexMultiset::new(caps, k).unwrap(), &list, suffix);
    }
    check_large(&LexMultiset::new(&[3; 90], 100).unwrap());
    check_tuned(&LexMultiset::new(&[3; 16], 20).unwrap(), 2);
}

#[test]
fn partitions() {
    for (total, parts, most) in
        iproduct!([0, 1, 2, 7, 12, 27], [0..=99, 0..=0, 3..=3, 2..=5, 6..=99], [0, 1, 4, 9, 99])
    {
        let mut list = partitions_of(total, most);
        list.retain(|object| parts.contains(&(object.len() as u32)));
        check(&Partitions::new(total, parts.clone(), most).unwrap(), &list, suffix);
        list.retain(|object| object.iter().all_unique());
        check(&Partitions::distinct(total, parts, most).unwrap(), &list, suffix);
    }
    for (seed, parts) in [0..=99, 9..=14, 20..=20].into_iter().enumerate() {
        check_tuned(&Partitions::new(70, parts.clone(), 30).unwrap(), seed as u64);
        check_tuned(&Partitions::distinct(250, parts, 60).unwrap(), seed as u64);
    }
    let large = Partitions::new(1500, .., 1500).unwrap();
    assert_eq!(large.rank(&large.at(large.count() / 3u32).unwrap()).unwrap(), large.count() / 3u32);
}

#[test]
fn set_partitions_and_groups() {
    for (n, parts) in iproduct!([0, 1, 2, 5, 8], [0..=99, 0..=0, 1..=1, 3..=3, 2..=4, 5..=99]) {
        let list = growth_strings(n)
            .into_iter()
            .filter(|object| parts.contains(&(object.iter().unique().count() as u32)));
        check(&SetPartitions::new(n, parts.clone()).unwrap(), &list.collect_vec(), suffix);
    }
    for sizes in [&[][..], &[3], &[1, 1, 1], &[2, 2, 2], &[3, 1, 2], &[1, 1, 2, 2, 3], &[4, 4]] {
        let has_sizes = |object: &Vec<u32>| {
            object
                .iter()
                .counts()
                .into_values()
                .sorted()
                .eq(sizes.iter().map(|&size| size as usize).sorted())
        };
        let blocks = |object: &Vec<u32>| {
            (0..sizes.len() as u32)
                .map(|group| object.iter().positions(|&own| own == group).collect_vec())
                .map(|items| (items.len(), items))
                .collect_vec()
        };
        let list =
            growth_strings(sizes.iter().sum()).into_iter().filter(has_sizes).sorted_by_key(blocks);
        check(&Groups::new(sizes).unwrap(), &list.collect_vec(), suffix);
    }
    check_large(&SetPartitions::new(60, ..).unwrap());
    check_large(&Groups::new(&[5, 6, 6, 7].repeat(3)).unwrap());
}

#[test]
fn necklaces() {
    for (n, k) in iproduct!(0..7, 0..4).chain([(17, 2), (9, 3), (3, 20)]) {
        let rotations =
            |object: &Vec<u32>| (1..n).map(|i| [&object[i..], &object[..i]].concat()).collect_vec();
        let mut list = product(&vec![k; n]);
        list.retain(|object| rotations(object).iter().all(|rotation| rotation >= object));
        check(&Necklaces::new(n as u32, k).unwrap(), &list, suffix);
        list.retain(|object| n > 0 && !rotations(object).contains(object));
        check(&Necklaces::lyndon(n as u32, k).unwrap(), &list, suffix);
    }
    for (n, k) in [(24, 2), (30, 2), (14, 4), (12, 7)] {
        check_tuned(&Necklaces::new(n, k).unwrap(), 3);
        check_tuned(&Necklaces::lyndon(n, k).unwrap(), 4);
    }
    check_large(&Necklaces::new(60, 5).unwrap());
}

#[test]
fn counts_are_the_published_ones() {
    let mississippi = [0, 1, 2, 2, 1, 2, 2, 1, 3, 3, 1];
    for (count, published) in [
        (Partitions::new(300, .., 300).unwrap().count(), 9_253_082_936_723_602u64),
        (Partitions::distinct(100, .., 100).unwrap().count(), 444_793),
        (SetPartitions::new(20, ..).unwrap().count(), 51_724_158_235_372),
        (SetPartitions::new(10, 4..=4).unwrap().count(), 34_105),
        (Groups::new(&[5; 6]).unwrap().count(), 123_378_675_083_039_376),
        (Derangements::new(20).unwrap().count(), 895_014_631_192_902_121),
        (Necklaces::new(32, 2).unwrap().count(), 134_219_796),
        (LexPermutations::choosing(&mississippi, 4).unwrap().count(), 176),
    ] {
        assert_eq!(count, BigUint::from(published));
    }
    let refusals = [
        Partitions::new(u32::MAX, .., 9).err(),
        SetPartitions::new(501, ..).err(),
        Derangements::new(501).err(),
        Necklaces::new(999, 2).err(),
        Product::new(&[u32::MAX; 9000]).err(),
    ];
    assert!(refusals.iter().all(|error| error.as_ref().unwrap().kind() == ErrorKind::TooLarge));
}

#[test]
fn cycles() {
    for (n, k) in iproduct!(0..=6, 0..=7).chain([(8, 8), (9, 3)]) {
        let list = (0..n).permutations(k as usize).filter(|ring| ring.first() == ring.iter().min());
        check(&Cycles::new(n, k).unwrap(), &list.collect_vec(), suffix);
    }
    check_large(&Cycles::new(70, 40).unwrap());
}

#[test]
fn derangements_of_equal_items() {
    for items in [
        &[][..],
        &[4],
        &[4, 4],
        &[4, 2],
        &[1, 1, 2],
        &[5, 9, 5, 9],
        &[3, 1, 3, 2, 1, 3],
        &[0, 0, 1, 1, 2, 2, 7, 8],
    ] {
        let all = items.iter().copied().permutations(items.len()).unique().sorted();
        let list = all.filter(|object| object.iter().zip(items).all(|(new, old)| new != old));
        check(&MultisetDerangements::new(items).unwrap(), &list.collect_vec(), suffix);
    }
    let deck = MultisetDerangements::new(&(0..52).map(|card| card / 4).collect_vec()).unwrap();
    assert_eq!(deck.count().to_string(), "1493804444499093354916284290188948031229880469556");
    check_large(&deck);
}

#[test]
fn set_partitions_by_block_size() {
    for (n, parts, sizes) in
        iproduct!([0, 1, 4, 7], [0..=9, 2..=2, 3..=5], [0..=9, 0..=0, 1..=2, 2..=2, 2..=3, 3..=9])
    {
        let fits = |object: &Vec<u32>| {
            let blocks = object.iter().counts();
            parts.contains(&(blocks.len() as u32))
                && blocks.values().all(|&size| sizes.contains(&(size as u32)))
        };
        let list = growth_strings(n).into_iter().filter(fits).collect_vec();
        check(&BoundedBlocks::new(n, parts, sizes).unwrap(), &list, suffix);
    }
    check_large(&BoundedBlocks::new(48, .., 2..=4).unwrap());
}

#[test]
fn partitions_with_a_least_part() {
    for (n, parts, most, least) in iproduct!(
        [0, 1, 9, 24],
        [0..=99, 2..=2, 3..=5],
        [7, 99],
        [2, 3, 30]
    )
    .chain([(44, 0..=99, 99, 2)])
    {
        let fits = |object: &Vec<u32>| {
            parts.contains(&(object.len() as u32)) && object.iter().all(|&part| part >= least)
        };
        let mut list = partitions_of(n, most).into_iter().filter(fits).collect_vec();
        check(
            &Partitions::new(n, parts.clone(), most).unwrap().with_min_part(least).unwrap(),
            &list,
            suffix,
        );
        list.retain(|object| object.iter().all_unique());
        check(
            &Partitions::distinct(n, parts, most).unwrap().with_min_part(least).unwrap(),
            &list,
            suffix,
        );
    }
    check_tuned(&Partitions::distinct(150, .., 150).unwrap(), 1);
    check_tuned(&Partitions::new(120, 5..=14, 120).unwrap(), 2);
    check_tuned(&TaryTrees::new(12, 8).unwrap(), 3);
}

/// Different objects are different trees, which with the count makes them all the trees.
#[test]
fn phylogenies() {
    let names = ["a b", "it's", "(c)", "d_e", "f", "g"];
    for (leaves, is_rooted) in iproduct!(1..=6, [false, true]) {
        let space =
            if is_rooted { Phylogenies::rooted(leaves) } else { Phylogenies::unrooted(leaves) }
                .unwrap();
        let sizes = (0..leaves.saturating_sub(3 - u32::from(is_rooted))).map(|index| 3 + 2 * index);
        check(&space, &product(&sizes.collect_vec()), suffix);
        let texts =
            space.iter().map(|object| space.to_newick(&object, &names).unwrap()).collect_vec();
        assert!(texts.iter().all_unique());
        assert!(
            texts.iter().map(|text| space.parse_newick(text, &names).unwrap()).eq(space.iter())
        );
    }
    let (space, none) = (Phylogenies::unrooted(5).unwrap(), &[""; 0]);
    let object = space.parse_newick("((4:0.5,1)x:2,((3,0)[note],2));", none).unwrap();
    assert_eq!(space.to_newick(&object, none).unwrap(), "((0,3),(1,4),2);");
    for text in ["(0,1,2,3,4);", "(0,1,(2,3));", "((0,1),(2,(3,4));", "((0,1),2,(3,3));", ""] {
        assert_eq!(
            space.parse_newick(text, none).unwrap_err().kind(),
            ErrorKind::NotAMember,
            "{text}"
        );
    }
    assert_eq!(Phylogenies::rooted(6).unwrap().count(), 945u32.into());
    check_large(&Phylogenies::unrooted(80).unwrap());
}

/// Each goes through a loop of its own, which small spaces do not reach.
#[test]
fn lopsided_shapes_follow_plain_steps() {
    let items = |copies: &[usize]| {
        (0..).zip(copies).flat_map(|(value, &copies)| vec![7 * value; copies]).collect_vec()
    };
    for seed in 0..3 {
        let lopsided: [&[usize]; 10] = [
            &[90, 2],
            &[2, 90],
            &[3, 71],
            &[70, 3],
            &[1, 60, 1],
            &[1, 2, 45, 1],
            &[47, 1, 1],
            &[13, 13],
            &[30, 6],
            &[5, 4, 5, 4],
        ];
        for copies in lopsided {
            check_tuned(&Permutations::new(&items(copies)).unwrap(), seed);
            check_tuned(&LexPermutations::new(&items(copies)).unwrap(), seed);
            check_tuned(&LexPermutations::choosing(&items(copies), 9).unwrap(), seed);
            check_tuned(
                &Groups::new(&copies.iter().map(|&size| size as u32).collect_vec()).unwrap(),
                seed,
            );
        }
        for sizes in [
            &[2; 9][..],
            &[3; 5],
            &[1, 1, 1, 1, 1, 1, 1, 1, 1, 2, 2, 3],
            &[2, 2, 3, 3, 4],
            &[1, 200, 2],
        ] {
            check_tuned(&Groups::new(sizes).unwrap(), seed);
        }
        for sizes in [&[70_000][..], &[3, 1, 5000, 1], &[40_000, 2], &[5, 2000, 3]] {
            check_tuned(&Product::new(sizes).unwrap(), seed);
        }
        for copies in [&[2; 7][..], &[4, 4, 5, 4], &[7, 7, 7], &[3, 1, 2, 3, 3]] {
            let mut items = items(copies);
            items.rotate_left(seed as usize);
            check_tuned(&MultisetDerangements::new(&items).unwrap(), seed);
        }
        for (parts, sizes) in [(0..=40, 1..=2), (0..=40, 2..=4), (5..=6, 1..=5), (9..=30, 1..=3)] {
            check_tuned(&BoundedBlocks::new(16 + 6 * seed as u32 % 7, parts, sizes).unwrap(), seed);
        }
        check_tuned(&LexPermutations::choosing(&items(&[1; 70]), 3).unwrap(), seed);
        check_tuned(&Cycles::new(60, 4).unwrap(), seed);
        check_tuned(&Necklaces::new(4, 90).unwrap(), seed);
        check_tuned(&Necklaces::lyndon(3, 50).unwrap(), seed);
        for degrees in [&[12; 6][..], &[1, 1, 2, 3, 9, 30], &[1, 40, 40], &[2, 5, 5, 1, 7, 6, 4]] {
            check_tuned(&DegreeTrees::new(degrees).unwrap(), seed);
        }
        check_tuned(&LexMultiset::new(&[900, 0, 800, 700], 1000).unwrap(), seed);
        check_tuned(&LexMultiset::new(&[2, 1, 0, 3].repeat(30), 3).unwrap(), seed);
        check_tuned(&Partitions::new(700, 3..=4, 700).unwrap(), seed);
        check_tuned(&Partitions::distinct(700, ..=4, 500).unwrap(), seed);
        check_tuned(&Partitions::new(400, ..=250, 4).unwrap(), seed);
        check_tuned(&Partitions::new(600, ..=4, 600).unwrap().with_min_part(9).unwrap(), seed);
    }
}
