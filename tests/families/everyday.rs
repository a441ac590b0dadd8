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
