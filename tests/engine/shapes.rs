//! Trees that are deep, wide, dear or changed in place.

use crate::backtrack::{Node, Thicket, best, bound, listed, score};
use crate::engine;
use enumerant::{Backtrack, Branch, CancelToken, Checkpoint, ErrorKind, Incumbent};
use itertools::Itertools;
use std::cell::RefCell;
use std::cmp::Reverse;
use std::hint::black_box;
use std::ops::ControlFlow::{self, Continue};
use std::rc::Rc;
use std::sync::atomic::{AtomicU64, Ordering::SeqCst};
use std::time::Duration;

/// A thicket in place. It skips the children that cannot win, and may be slow, so that an idle worker
/// asks for work at every node.
struct InPlace(Thicket, Duration, Option<u32>);

impl Branch for InPlace {
    type State = Node;
    type Score = u32;

    fn start(&self) -> Node {
        self.0.root()
    }

    fn branch(
        &self,
        node: &mut Node,
        best: &Incumbent<u32>,
        mut visit: impl FnMut(usize, &mut Node) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let mut children = Vec::new();
        self.0.children(node, |child| children.push(child));
        if children.is_empty() && !self.1.is_zero() {
            std::thread::sleep(self.1);
        }
        for (key, mut child) in
            children.into_iter().enumerate().filter(|(_, child)| best.admits(&bound(child)))
        {
            std::mem::swap(node, &mut child);
            visit(key, node)?;
            *node = child;
        }
        Continue(())
    }

    fn known(&self) -> Option<u32> {
        self.2
    }
}

fn append(mut a: Vec<Node>, b: Vec<Node>) -> Vec<Node> {
    a.extend(b);
    a
}

#[test]
fn a_state_that_is_changed_in_place_gives_the_recursions_results() {
    for seed in 0..30 {
        let (fuel, pause) = if seed % 2 == 0 { (8, 100) } else { (18, 0) };
        let tree = InPlace(
            Thicket(seed, fuel),
            Duration::from_micros(pause),
            (seed % 3 == 0).then_some(2),
        );
        let (all, engine) = (listed(&tree.0), engine([1, 2, 9][seed as usize / 2 % 3]));
        let run = engine.branch(&tree);
        let seen = run.fold(Vec::new, |seen, node| seen.push(node.clone()), append).unwrap();
        assert!(seen.iter().eq(all.iter().map(|(_, node)| node)), "seed {seed}");
        let first = run
            .find_first(|node| score(node) == Some(1))
            .unwrap()
            .map(|found| (found.path, found.node));
        assert_eq!(first.as_ref(), all.iter().find(|(_, node)| score(node) == Some(1)));
        let found =
            run.top_k(7, score).unwrap().best.into_iter().map(|(score, found)| (score, found.path));
        assert!(
            found.eq(best(&all, 7).into_iter().filter(|each| Some(each.0) >= tree.2)),
            "seed {seed}"
        );
        let shard = |index| engine.branch(&tree).shard(index, 2).count(|_| true).unwrap();
        assert_eq!(shard(0) + shard(1), all.len() as u64);
    }
}

#[test]
fn a_fold_that_is_stopped_at_every_node_resumes_in_order() {
    let (tree, folder) =
        (InPlace(Thicket(1, 6), Duration::from_micros(100), None), tempfile::tempdir().unwrap());
    let (all, engines) = (listed(&tree.0), [1, 3].map(engine));
    let fuels = Vec::from_iter(all.iter().map(|(_, node)| bound(node)));
    let resume = |runs: usize| {
        let token = CancelToken::new();
        let (engine, file) =
            (engines[runs % 2].with_cancel(&token), Checkpoint::new(folder.path().join("c"), ""));
        let step = |seen: &mut Vec<u32>, node: &Node| (seen.push(bound(node)), token.cancel()).0;
        let seen =
            engine.branch(&tree).checkpoint(file).fold(Vec::new, step, |a, b| [a, b].concat());
        seen.map(|seen| assert_eq!(seen, fuels)).is_ok()
    };
    assert!(
        (all.len() / 4..=all.len())
            .contains(&(1..=all.len() + 1).find(|&runs| resume(runs)).unwrap())
    );
}

/// A spine of large nodes, each with a few leaves before the next and a few after.
struct Comb(u64);

impl Backtrack for Comb {
    type Node = [u64; 16];

    fn root(&self) -> Self::Node {
        [0; 16]
    }

    fn children(&self, &[depth, ..]: &Self::Node, mut visit: impl FnMut(Self::Node)) {
        for child in (0..4).filter(|_| depth < self.0) {
            visit(black_box([if child == 1 { depth + 1 } else { u64::MAX }; 16]));
        }
    }
}

#[test]
fn a_tree_may_be_very_deep() {
    let (tree, folder) = (Comb(100_000), tempfile::tempdir().unwrap());
    for threads in [1, 3] {
        let (engine, token, visited) = (engine(threads), CancelToken::new(), AtomicU64::new(0));
        assert_eq!(engine.backtrack(&tree).count(|_| true), Ok(400_001));
        let deepest = engine.backtrack(&tree).find_first(|node| node[0] == 100_000);
        assert_eq!(deepest.unwrap().unwrap().path, vec![1; 100_000]);
        let file = || Checkpoint::new(folder.path().join(threads.to_string()), "");
        let stop_deep =
            |_: &_| (visited.fetch_add(1, SeqCst) == 150_000).then(|| token.cancel()).is_some();
        let stopped = engine
            .with_cancel(&token)
            .backtrack(&tree)
            .checkpoint(file())
            .count(|node| stop_deep(node) | true);
        assert_eq!(stopped.unwrap_err().kind(), ErrorKind::Cancelled);
        assert_eq!(engine.backtrack(&tree).checkpoint(file()).count(|_| true), Ok(400_001));
    }
}

/// One node with many children, which are dear to make.
struct Fan(AtomicU64);

impl Backtrack for Fan {
    type Node = bool;

    fn root(&self) -> bool {
        true
    }

    fn children(&self, &is_root: &bool, mut visit: impl FnMut(bool)) {
        for _ in (0..1000).filter(|_| is_root) {
            std::thread::sleep(Duration::from_micros(100));
            self.0.fetch_add(1, SeqCst);
            visit(false);
        }
    }
}

#[test]
fn one_worker_makes_each_child_once() {
    let tree = Fan(0.into());
    assert_eq!((engine(1).backtrack(&tree).count(|_| true), tree.0.load(SeqCst)), (Ok(1001), 1000));
    assert_eq!(engine(3).backtrack(&tree).count(|_| true), Ok(1001));
}

struct Digits;

impl Backtrack for Digits {
    type Node = Rc<RefCell<Vec<u8>>>;

    fn root(&self) -> Self::Node {
        Rc::default()
    }

    fn children(&self, board: &Self::Node, mut visit: impl FnMut(Self::Node)) {
        for digit in (0..4).filter(|_| board.borrow().len() < 3) {
            board.borrow_mut().push(digit);
            visit(board.clone());
            board.borrow_mut().pop();
        }
    }
}

/// It gives its keys backward.
impl Branch for Digits {
    type State = bool;
    type Score = ();

    fn start(&self) -> bool {
        true
    }

    fn branch(
        &self,
        is_root: &mut bool,
        _: &Incumbent<()>,
        mut visit: impl FnMut(usize, &mut bool) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        (0..3).rev().filter(|_| *is_root).try_for_each(|key| visit(key, &mut false))
    }
}

#[test]
fn a_shared_board_is_given_as_it_was_found_and_keys_must_rise() {
    let found = engine(2).backtrack(&Digits).find_first(|board| *board.borrow() == [2, 1, 3]);
    assert_eq!(*found.unwrap().unwrap().node.borrow(), [2, 1, 3]);
    assert!(
        engine(2).branch(&Digits).count(|_| true).unwrap_err().to_string().contains("out of order")
    );
}

/// Golomb rulers of so many marks. Only the incumbent ends the loop, and it starts from a known length.
struct Rulers(usize, u64);

impl Branch for Rulers {
    type State = Vec<u64>;
    type Score = Reverse<u64>;

    fn start(&self) -> Vec<u64> {
        vec![0]
    }

    fn branch(
        &self,
        marks: &mut Vec<u64>,
        best: &Incumbent<Reverse<u64>>,
        mut visit: impl FnMut(usize, &mut Vec<u64>) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let used = Vec::from_iter(marks.iter().array_combinations().map(|[a, b]| b - a));
        let later = (marks[marks.len() - 1] + 1..).take_while(|&at| best.admits(&Reverse(at)));
        for at in later.take(if marks.len() < self.0 { usize::MAX } else { 0 }) {
            if marks.iter().all(|mark| !used.contains(&(at - mark))) {
                marks.push(at);
                visit(at as usize, marks)?;
                marks.pop();
            }
        }
        Continue(())
    }

    fn known(&self) -> Option<Reverse<u64>> {
        Some(Reverse(self.1))
    }
}

impl Rulers {
    fn length(&self, marks: &[u64]) -> Option<Reverse<u64>> {
        marks.get(self.0 - 1).copied().map(Reverse)
    }
}

#[test]
fn a_loop_that_only_the_known_score_ends_has_shards_and_progress() {
    let (rulers, engine) = (Rulers(7, 49), engine(2).with_progress(|_| {}));
    let best_of = |index| {
        let found = engine.branch(&rulers).shard(index, 2).top_k(1, |marks| rulers.length(marks));
        found.unwrap().best.pop().map(|best| best.0)
    };
    assert_eq!(best_of(0).max(best_of(1)), Some(Reverse(25)));
}

#[test]
fn a_checkpoint_of_another_tree_is_refused() {
    let (folder, engine) = (tempfile::tempdir().unwrap(), engine(2));
    let file = |name| Checkpoint::new(folder.path().join(name), "the same words");
    let shortest = |rulers: Rulers| {
        let run = engine.branch(&rulers).checkpoint(file("rulers"));
        let found = run.top_k(1, |marks| rulers.length(marks));
        found.map(|found| found.best[0].0.0).map_err(|error| error.kind())
    };
    assert_eq!(shortest(Rulers(6, 40)), Ok(17));
    assert_eq!(shortest(Rulers(7, 40)), Err(ErrorKind::Checkpoint));
    // Another known score prunes otherwise, but it is the same tree.
    assert_eq!(shortest(Rulers(6, 20)), Ok(17));

    let nodes = |tree| engine.backtrack(&tree).checkpoint(file("thicket")).count(|_| true);
    let saved = nodes(Thicket(1, 12)).unwrap();
    for other in [Thicket(1, 13), Thicket(1, 11), Thicket(2, 12)] {
        assert!(nodes(other).unwrap_err().to_string().contains("another shape"));
    }
    assert_eq!(nodes(Thicket(1, 12)), Ok(saved));
}
