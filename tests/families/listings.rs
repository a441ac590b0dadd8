//! A listing's tuned writers against plain steps, for long enough to replay many runs.

use enumerant::family::*;
use enumerant::listing::{Format, Listing};
use enumerant::{Engine, Family};
use itertools::Itertools;

fn check<F: Family + Into<Listing>>(space: enumerant::Result<F>) {
    let space = space.unwrap();
    let start = space.count() / 3u32;
    let objects = space.slice(start.clone()..&start + 12_000u32).iter().collect_vec();
    let listing = space.into().with_ranks(start.clone(), &objects.len().into()).unwrap();
    let engine = Engine::builder().threads(1).build().unwrap().with_chunk_size(12_000);

    let mut json = Vec::<u8>::new();
    listing
        .write(&engine, Format::Jsonl, |bytes| {
            json.extend(bytes);
            Ok(())
        })
        .unwrap();
    let lines = objects.iter().map(|object| format!("[{}]", object.iter().join(",")));
    assert!(str::from_utf8(&json).unwrap().lines().eq(lines), "{listing:?}");

    let size = if listing.largest() < 256 { 1 } else { 2 };
    let (mut rows, len) = (listing.rows().unwrap(), objects.len());
    for part in [0..len / 2, len / 2..len, 5..9, 20..21, 20..len] {
        let cells = objects[part.clone()].iter().flatten();
        let bytes = cells.flat_map(|cell| cell.to_le_bytes().into_iter().take(size)).collect_vec();
        assert!(
            rows.read(&(&start + part.start), part.len() as u64).unwrap() == bytes,
            "{listing:?}"
        );
    }
    assert!(rows.read(&(listing.count() - 1u32), 2).is_err());
}

#[test]
fn runs_are_written_as_their_objects() {
    for items in [(0..9).collect_vec(), (995..1015).collect(), vec![0, 0, 1, 1, 2, 9, 10, 10, 11]] {
        check(LexPermutations::new(&items));
        check(LexPermutations::choosing(&items, items.len() as u32 - 2));
        check(Permutations::new(&items));
    }
    check(Derangements::new(12));
    check(Product::new(&[3, 300, 2, 12, 5]));
    check(SetPartitions::new(12, 3..));
    check(Necklaces::new(14, 3));
    check(LexMultiset::new(&[3, 1, 12, 2, 3, 3, 0, 2, 2, 4, 1], 14));
    check(Multiset::new(&[2; 70], 3));
    check(Compositions::new(4, 40));
    for (n, k) in [(30, 10), (1100, 3), (60, 20)] {
        check(GrayCombinations::new(n, k));
        check(Combinations::new(n, k));
    }
}
