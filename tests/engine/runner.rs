//! Families on the one runner: shards, stops and checkpoints for each operation.

use crate::engine;
use enumerant::family::{Combinations, GrayCombinations, Pair, Partitions, Product, Subsets};
use enumerant::{CancelToken, Checkpoint, Evaluator, Family};
use itertools::Itertools;
use std::sync::atomic::{AtomicU64, Ordering::SeqCst};

fn mixed(object: &[u32]) -> u32 {
    object.iter().fold(7u32, |hash, &cell| hash.wrapping_mul(2_654_435_761) ^ cell) % 20_011
}

struct Harmonic<'a>(f64, &'a (dyn Fn() + Sync));

impl<C> Evaluator<C> for Harmonic<'_> {
    type Output = f64;

    fn seed(&mut self, object: &[u32]) {
        self.0 = 0.0;
        self.step(object, ());
    }

    fn step(&mut self, object: &[u32], _: C) {
        (self.1)();
        self.0 += 1.0 / f64::from(1 + mixed(object));
    }

    fn finish(&mut self) -> f64 {
        self.0
    }
}

#[test]
fn each_operation_resumes_to_the_unbroken_result_in_each_shard() {
    let (space, folder) = (GrayCombinations::new(22, 7).unwrap(), tempfile::tempdir().unwrap());
    let (whole, shard) = (engine(1), space.shard(1, 3).unwrap());
    let start = space.count() / 3u32;
    let best = whole.top_k(&shard, 20, mixed).unwrap();
    let first = whole.find_first(&shard, |object| mixed(object) == 20_010).unwrap().unwrap();
    let sum = whole.evaluate(&shard, || Harmonic(0.0, &|| ()), |a, b| a + b).unwrap();
    for operation in ["top", "first", "evaluate", "count"] {
        let is_done = |runs: usize| {
            let (token, visited) = (CancelToken::new(), AtomicU64::new(0));
            let tick = || _ = (visited.fetch_add(1, SeqCst) == 5000).then(|| token.cancel());
            let (engine, score) = (engine(runs % 3 + 1).with_cancel(&token), |object: &[u32]| {
                (tick(), mixed(object)).1
            });
            let run = engine
                .over(&space)
                .shard(1, 3)
                .checkpoint(Checkpoint::new(folder.path().join(operation), ""));
            match operation {
                "top" => {
                    let found = run.top_k(20, score).unwrap();
                    let ranks = found.best.iter().map(|each| &each.rank - &start);
                    assert!(
                        found.best.len() == 20
                            && (!found.complete
                                || ranks.eq(best.iter().map(|each| each.rank.clone())))
                    );
                    found.complete
                }
                "first" => run
                    .find_first(|object| score(object) == 20_010)
                    .map(|found| assert_eq!(found.unwrap().rank, &first.rank + &start))
                    .is_ok(),
                "evaluate" => run
                    .evaluate(|| Harmonic(0.0, &tick), |a, b| a + b)
                    .map(|found| assert_eq!(found, sum))
                    .is_ok(),
                _ => run
                    .count(|object| score(object) < 20_011)
                    .map(|found| assert_eq!(shard.count(), found.into()))
                    .is_ok(),
            }
        };
        let runs = (1..1000).find(|&runs| is_done(runs)).unwrap();
        assert!((runs > 1 || operation == "first") && is_done(0), "{operation}");
    }
}

#[test]
fn a_pair_is_the_nested_loop_from_any_rank() {
    fn check<A: Family, B: Family>(first: &A, second: &B) {
        let (pair, seconds) = (Pair::new(first, second), second.iter().collect_vec());
        let all = first.iter().cartesian_product(&seconds).collect_vec();
        assert_eq!(pair.count(), all.len().into());
        for start in (0..all.len()).step_by(all.len() / 7 + 1) {
            let mut expected = all[start..].iter().map(|(a, b)| (&a[..], &b[..]));
            pair.between(start..all.len())
                .for_each(|object| assert!(Some(pair.split(object)) == expected.next()));
            assert!(
                expected.next().is_none()
                    && pair.rank(&pair.at(start).unwrap()) == Ok(start.into())
            );
        }
        assert_eq!(engine(2).count(&pair, |_| true), Ok(pair.iter().count() as u64));
    }
    let (subsets, partitions) =
        (Subsets::new(3, ..).unwrap(), Partitions::new(12, .., 12).unwrap());
    check(&subsets, &partitions);
    check(&Pair::new(&subsets, &subsets), &subsets);
    check(&Product::new(&[3]).unwrap(), &Combinations::new(20, 6).unwrap());
    check(&subsets, &Combinations::new(2, 3).unwrap());
}
