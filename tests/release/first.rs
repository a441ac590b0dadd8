//! A program written against the release e2fc836.
//!
//! It leans on inference, glob imports and trait objects on purpose: those are what a more general
//! signature or a new item breaks.

use enumerant::family::*;
use enumerant::search::*;
use enumerant::*;
use rayon::iter::ParallelIterator;
use std::ops::ControlFlow::{Break, Continue};
use std::time::Duration;

/// The numbers below a limit.
struct Line(u32);
struct Point([u32; 1], u32);

impl Family for Line {
    type Change = ();
    type Cursor<'a> = Point;

    fn count(&self) -> BigUint {
        self.0.into()
    }

    fn rank(&self, object: &[u32]) -> Result<BigUint> {
        Ok(object[0].into())
    }

    fn cursor_at(&self, rank: &BigUint) -> Result<Point> {
        let at = u32::try_from(rank).ok().filter(|&at| at < self.0);
        Ok(Point([at.ok_or(Error::new(ErrorKind::RankOutOfRange, "too far"))?], self.0))
    }
}

impl Cursor for Point {
    type Change = ();

    fn object(&self) -> &[u32] {
        &self.0
    }

    fn advance(&mut self) -> Option<()> {
        (self.0[0] + 1 < self.1).then(|| self.0[0] += 1)
    }
}

impl Tree for Line {
    fn next_child(&self, prefix: &[u32], from: u32) -> Option<u32> {
        (prefix.is_empty() && from < self.0).then_some(from)
    }

    fn is_object(&self, prefix: &[u32]) -> bool {
        prefix.len() == 1
    }
}

struct Steps(u64);

impl<C> Evaluator<C> for Steps {
    type Output = u64;

    fn seed(&mut self, _: &[u32]) {
        self.0 = 1;
    }

    fn step(&mut self, _: &[u32], _: C) {
        self.0 += 1;
    }

    fn finish(&mut self) -> u64 {
        self.0
    }
}

fn exercise<F: Family + Tree>(space: &F, count: u64) -> Result<()> {
    let engine = Engine::builder().threads(2).pin(false).build()?.with_chunk_size(2);
    let second: Vec<u32> = space.unrank(&1u32.into())?;
    let mut cursor = space.cursor_at(&BigUint::ZERO)?;
    space.seek(&mut cursor, &space.rank(&second)?)?;
    assert_eq!(cursor.visit(1, |object| assert_eq!(object, second)), 1);
    let (slice, mut objects): (Slice<F>, Objects<F>) =
        (space.slice(1u32.into()..3u32.into()), space.iter());
    assert_eq!(slice.iter().next(), objects.nth(1));
    assert_eq!(space.shard(0, 1)?.par_iter().count() as u64, count);
    let mut samples: Samples<F> = space.samples(1);
    assert!(space.rank(&samples.next().unwrap())? < count.into());
    assert_eq!(engine.evaluate(space, || Steps(0), |a, b| a + b)?, Some(count));
    assert_eq!(engine.fold_tree(space, |_| true, || 0, |n, _| *n += 1, |a, b| a + b)?, count);
    assert!(!(space as &dyn Tree).is_object(&[]));
    Ok(())
}

fn first_change<F: Family>(space: &F) -> F::Change {
    space.cursor_at(&0u32.into()).unwrap().advance().unwrap()
}

#[test]
fn families() -> Result<()> {
    exercise(&Line(5), 5)?;
    exercise(&Combinations::new(5, 2)?, 10)?;
    exercise(&Compositions::antilex(2, 3)?, 6)?;

    let Suffix { start, .. } = first_change(&TaryTrees::new(2, 3)?);
    let Move { from, to, .. } = first_change(&GrayCombinations::new(4, 2)?);
    let moved: Move = first_change(&AdjacentCombinations::new(6, 3)?);
    assert_eq!((start, from, to, moved.to), (2, 3, 1, 3));
    let edits: [Edits; 3] = [
        first_change(&Compositions::new(2, 3)?),
        first_change(&Permutations::new(&[1, 2, 3])?),
        first_change(&DegreeTrees::new(&[2, 2])?),
    ];
    assert!(edits.iter().flat_map(|edits| edits.iter()).all(|&Edit { old, new, .. }| old != new));
    let mut evaluator: Box<dyn Evaluator<Edits, Output = u64>> = Box::new(Steps(0));
    evaluator.step(&[], edits[0]);

    let multiset = Multiset::new(&[1, 2, 2, 1, 1], 4)?;
    let mut cursor: MultisetCursor<'_> = multiset.cursor_at(&0u32.into())?;
    let mut container = Container::new(cursor.object())?;
    assert_eq!(container.apply(cursor.advance().unwrap()), Some(3));

    let (trees, tree) = (TaryTrees::new(2, 2)?, OrderedTree::from_newick("((,),);")?);
    let cursor: TaryTreesCursor = trees.cursor_at(&trees.rank(&trees.to_object(&tree)?)?)?;
    assert_eq!(cursor.clone().positions(), [0, 1]);
    assert_eq!(trees.to_tree(cursor.object())?, OrderedTree::from_preorder(tree.preorder())?);
    Ok(())
}

#[test]
fn engines() -> Result<()> {
    fn shareable<T: Clone + Send + Sync + std::fmt::Debug>() {}
    shareable::<(Engine, EngineBuilder, CancelToken, Checkpoint, Error, Progress)>();
    shareable::<(Items, Search, Selection, Number, Decimal)>();
    shareable::<(CombinationsCursor, CompositionsCursor, GrayCursor, AdjacentCursor)>();
    shareable::<(PermutationsCursor, DegreeTreesCursor, SliceCursor<TaryTreesCursor>)>();

    let (token, line) = (CancelToken::new(), Line(100));
    let engine = Engine::new()?.with_cancel(&token).with_progress(|p| assert!(p.done <= p.total));
    assert_eq!(engine.count(&line, |x| x[0] % 2 == 0)?, 50);
    let Found { rank, object, .. } = engine.find_first(&line, |x| x[0] > 6)?.unwrap();
    assert_eq!((rank, object), (7u32.into(), vec![7]));
    let best: Vec<Scored<u32>> = engine.top_k_with(&line, 1, || 1, |one, x| x[0] + *one)?;
    assert_eq!((best[0].score, engine.top_k(&line, 2, |x| x[0])?[1].score), (100, 98));
    engine.stream(&line, |x| Some(x[0]), |x| if x < 3 { Continue(()) } else { Break(()) })?;

    let folder = tempfile::tempdir().unwrap();
    let file = Checkpoint::new(folder.path().join("fold"), "sum").every(Duration::ZERO);
    assert_eq!(engine.fold_resumable(&line, &file, || 0, |n, x| *n += x[0], |a, b| a + b)?, 4950);
    token.cancel();
    assert_eq!(engine.for_each(&line, |_| {}).unwrap_err().kind(), ErrorKind::Cancelled);
    Ok(())
}

#[test]
fn searches() -> Result<()> {
    let items = Items::new(3)
        .with_numbers("a", [1, 2, 3])?
        .with_numbers::<f64>("b", vec![0.1, 0.2, 0.3])?
        .with_numbers("c", ["1e2", "5", "-1"])?
        .with_numbers("d", [Decimal::from(1u64), 2.into(), "3".parse()?])?
        .with_text("kind", ["x", "y", "x"])?
        .with_matrix("m", 1..=9)?;
    let (engine, all) =
        (Engine::new()?, Search::new(&items).prune(true).simd(true).memory(1 << 20));
    assert_eq!(all.clone().choose(..).min_each(0).max_each(2).space()?, 27u32.into());
    assert_eq!(all.clone().choose(1..).min_from("a").max_from("d").space()?, 1u32.into());
    assert_eq!(all.clone().choose(..2).space()?, all.clone().choose(0..=1).space()?);
    let bounds = (std::ops::Bound::Excluded(1), std::ops::Bound::Unbounded);
    assert_eq!(
        all.clone().choose(bounds).test("count(kind = 'x') == 1").count(&engine)?,
        2u32.into()
    );

    let pairs = all.choose(2..3).test("b <= 0.4");
    let Selection { objective, items, totals, .. } = pairs.maximize(&engine, "c", 1)?.remove(0);
    assert_eq!((objective.unwrap().to_string(), items), ("105".into(), vec![(0, 1), (1, 1)]));
    assert_eq!(format!("{}={:>5}", totals[1].0, totals[1].1), "b=  0.3");
    assert_eq!(
        pairs.minimize(&engine, "quad(m)", 1)?[0].objective.as_ref().unwrap().to_f64(),
        12.0
    );
    pairs.for_each(&engine, |_| Break(()))
}
