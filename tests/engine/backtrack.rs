//! Backtracking against a plain recursion, on uneven random trees.

use crate::engine;
use enumerant::{Backtrack, CancelToken, Checkpoint, ErrorKind};
use std::cmp::Reverse;
use std::sync::atomic::{AtomicU64, Ordering::SeqCst};
use std::sync::{Arc, Mutex};

/// Its nodes' numbers of children come from a hash. A node's fuel bounds every score below it.
pub struct Thicket(pub u64, pub u32);

#[derive(Clone, Debug, PartialEq)]
pub struct Node {
    hash: u64,
    fuel: u32,
}

impl Backtrack for Thicket {
    type Node = Node;

    fn root(&self) -> Node {
        Node { hash: self.0 * 8 + 7, fuel: self.1 }
    }

    fn children(&self, node: &Node, mut visit: impl FnMut(Node)) {
        for child in 0..node.hash % 8 {
            let hash = (node.hash ^ child).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(23);
            node.fuel
                .checked_sub(1 + (hash >> 62) as u32)
                .into_iter()
                .for_each(|fuel| visit(Node { hash, fuel }));
        }
    }
}

/// Rare, and often tied.
pub fn score(node: &Node) -> Option<u32> {
    node.hash.is_multiple_of(211).then_some(node.fuel)
}

pub fn bound(node: &Node) -> u32 {
    node.fuel
}

/// Every node with its path, in depth-first order.
pub fn listed(tree: &Thicket) -> Vec<(Vec<u64>, Node)> {
    let (mut all, mut stack) = (Vec::new(), vec![(Vec::new(), tree.root())]);
    while let Some((path, node)) = stack.pop() {
        let mut children = Vec::new();
        tree.children(&node, |child| {
            children.push(([&path[..], &[children.len() as u64]].concat(), child))
        });
        stack.extend(children.into_iter().rev());
        all.push((path, node));
    }
    all
}

pub fn best(all: &[(Vec<u64>, Node)], k: usize) -> Vec<(u32, Vec<u64>)> {
    let mut scored: Vec<_> =
        all.iter().filter_map(|(path, node)| Some((score(node)?, path.clone()))).collect();
    scored.sort_by_key(|&(score, _)| Reverse(score));
    scored.into_iter().take(k).collect()
}

fn append(mut a: Vec<u64>, b: Vec<u64>) -> Vec<u64> {
    a.extend(b);
    a
}

#[test]
fn every_operation_equals_the_recursion() {
    for (seed, threads) in (0..24).zip([1, 2, 9].into_iter().cycle()) {
        let (tree, engine) = (Thicket(seed, seed as u32 * 19 / 24), engine(threads));
        let (all, search) = (listed(&tree), engine.backtrack(&tree));
        let hashes: Vec<u64> = all.iter().map(|(_, node)| node.hash).collect();
        assert!(
            search.fold(Vec::new, |seen, node| seen.push(node.hash), append).unwrap() == hashes
        );

        let rare = |node: &Node| node.hash.is_multiple_of(5003);
        let first = search.find_first(rare).unwrap().map(|found| (found.path, found.node));
        assert_eq!(first.as_ref(), all.iter().find(|(_, node)| rare(node)));
        for k in [0, 1, 30] {
            let found = search.top_k(k, score, bound).unwrap().best.into_iter();
            assert_eq!(
                found.map(|(score, found)| (score, found.path)).collect::<Vec<_>>(),
                best(&all, k)
            );
        }

        let shard = |index| {
            engine.backtrack(&tree).shard(index, 3).fold(
                Vec::new,
                |seen, node| seen.push(node.hash),
                append,
            )
        };
        let sorted = |mut hashes: Vec<u64>| (hashes.sort(), hashes).1;
        assert!(sorted((0..3).flat_map(|index| shard(index).unwrap()).collect()) == sorted(hashes));
    }
}

#[test]
fn a_stopped_search_has_its_best_so_far_and_resumes() {
    let (tree, folder) = (Thicket(1, 21), tempfile::tempdir().unwrap());
    let (all, file) = (listed(&tree), |name| Checkpoint::new(folder.path().join(name), "thicket"));
    for runs in 1.. {
        let (token, visited) = (CancelToken::new(), AtomicU64::new(0));
        let stop_soon =
            || (visited.fetch_add(1, SeqCst) == all.len() as u64 / 7).then(|| token.cancel());
        let engine = engine(runs % 3 + 1).with_cancel(&token);
        match engine.backtrack(&tree).checkpoint(file("count")).count(|_| (stop_soon(), true).1) {
            Ok(count) => {
                assert!(count == all.len() as u64 && runs > 1);
                break;
            }
            Err(error) => assert_eq!(error.kind(), ErrorKind::Cancelled),
        }
    }
    for runs in 1.. {
        let (token, visited) = (CancelToken::new(), AtomicU64::new(0));
        let loose_bound = |_: &Node| {
            ((visited.fetch_add(1, SeqCst) == all.len() as u64 / 7).then(|| token.cancel()), 99).1
        };
        let engine = engine(runs % 3 + 1).with_cancel(&token);
        let found =
            engine.backtrack(&tree).checkpoint(file("best")).top_k(5, score, loose_bound).unwrap();
        assert_eq!(found.best.len(), 5);
        if found.complete {
            assert!(
                runs > 1
                    && found
                        .best
                        .into_iter()
                        .map(|(score, found)| (score, found.path))
                        .eq(best(&all, 5))
            );
            break;
        }
    }
    let other = engine(1).backtrack(&tree).checkpoint(file("best")).count(|_| true).unwrap_err();
    assert!(other.to_string().contains("another problem"));
}

/// Never write these fixtures again.
#[test]
fn checkpoints_of_versions_2_and_3_resume() {
    let (tree, folder, engine) = (Thicket(1, 21), tempfile::tempdir().unwrap(), engine(2));
    let resumed = |name: &str, bytes: &[u8]| {
        std::fs::write(folder.path().join(name), bytes).unwrap();
        engine.backtrack(&tree).checkpoint(Checkpoint::new(folder.path().join(name), "thicket"))
    };
    let all = listed(&tree);
    for (count, leaders) in [
        (
            &include_bytes!("../fixtures/v2-backtrack-count.checkpoint")[..],
            &include_bytes!("../fixtures/v2-backtrack-best.checkpoint")[..],
        ),
        (
            include_bytes!("../fixtures/v3-backtrack-count.checkpoint"),
            include_bytes!("../fixtures/v3-backtrack-best.checkpoint"),
        ),
    ] {
        let visited = AtomicU64::new(0);
        let count = resumed("count", count).count(|_| visited.fetch_add(1, SeqCst) < u64::MAX);
        assert!(count == Ok(all.len() as u64) && visited.into_inner() < all.len() as u64);
        let found = resumed("best", leaders).top_k(5, score, bound).unwrap().best;
        assert!(found.into_iter().map(|(score, found)| (score, found.path)).eq(best(&all, 5)));
    }
}

#[test]
fn an_endless_tree_has_progress_and_stops_for_a_find() {
    let (tree, reports, token) = (Thicket(1, 200), Arc::new(Mutex::new(0)), CancelToken::new());
    assert!(
        engine(3)
            .backtrack(&tree)
            .find_first(|node| node.hash.is_multiple_of(100_003))
            .unwrap()
            .is_some()
    );
    let (log, stopper) = (reports.clone(), token.clone());
    let watched = engine(2).with_cancel(&token).with_progress(move |progress| {
        *log.lock().unwrap() += u32::from(progress.done < progress.total);
        stopper.cancel();
    });
    assert!(watched.backtrack(&tree).count(|_| true).is_err() && *reports.lock().unwrap() > 0);
}
