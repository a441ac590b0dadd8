//! A program written against the release 30ce9c3, with each item that it added.

use enumerant::family::*;
use enumerant::search::*;
use enumerant::*;
use std::cmp::Reverse;
use std::ops::ControlFlow::{self, Continue};
use std::sync::Arc;

/// Strings of up to so many bits. A node is neither `Clone` nor `Send`.
struct Bits(u32);
struct Word(u32, u32, std::marker::PhantomData<*const ()>);

impl Backtrack for Bits {
    type Node = Word;

    fn root(&self) -> Word {
        Word(0, 0, Default::default())
    }

    fn children(&self, word: &Word, visit: impl FnMut(Word)) {
        let bits = 0..if self.is_leaf(word) { 0 } else { 2 };
        bits.map(|bit| Word(word.0 + 1, 2 * word.1 + bit, word.2)).for_each(visit);
    }

    fn is_leaf(&self, word: &Word) -> bool {
        word.0 == self.0
    }
}

fn nodes<T: Backtrack>(run: Exploration<'_, T>) -> Result<u64> {
    run.count(|_| true)
}

#[test]
fn backtracking() -> Result<()> {
    let (engine, tree, folder) = (Engine::new()?, Bits(16), tempfile::tempdir().unwrap());
    let run: Exploration<Bits, Volatile> = engine.backtrack(&tree);
    let Reached { node, path, .. } = run.find_first(|word| word.1 == 5)?.unwrap();
    assert_eq!((node.0, &path[12..]), (16, &[0, 1, 0, 1][..]));
    let Leaders { best, complete, .. } =
        run.top_k(2, |word| (word.1 > 2).then_some(Reverse(word.0)), |word| Reverse(word.0))?;
    assert!(complete && best[0].0 == Reverse(2) && best[1].1.path == [0, 1, 1]);
    assert_eq!(run.fold(|| 0, |deepest, word| *deepest = word.0.max(*deepest), u32::max)?, 16);

    let shards = [0, 1, 2].map(|index| nodes(engine.backtrack(&tree).shard(index, 3)).unwrap());
    assert_eq!(shards, [43760, 43545, 43766]);
    let durable: Exploration<'_, _, Durable> =
        run.checkpoint(Checkpoint::new(folder.path().join("bits"), "bits"));
    assert_eq!(durable.count(|word| word.0 == 3)?, 8);
    Ok(())
}

fn objects<F: Family + Tree + Prefixes>(space: F, second: &[u32]) -> Result<u64> {
    let tree: Carrying<F, u32, _> = space.carrying(0, |len, _, _| Some(len + 1));
    let is_object = |prefix: &Prefix<F, u32>| prefix.object() == Some(prefix.state());
    let engine = Engine::new()?;
    let first = engine.backtrack(&tree).find_first(is_object)?.unwrap();
    assert!(space.is_object(&tree.numbers(&first.path).unwrap()));
    assert_eq!(space.at(1)?, second);
    assert_eq!(space.between(1..2).iter().next().unwrap(), second);
    assert_eq!(space.cursor_at(&BigUint::ZERO)?.visit_changes(1, |x, _| assert_eq!(x, second)), 1);
    engine.backtrack(&tree).count(is_object)
}

#[test]
fn families() -> Result<()> {
    let counts = [
        objects(Derangements::new(4)?, &[1, 2, 3, 0])?,
        objects(Groups::new(&[2, 2])?, &[0, 1, 0, 1])?,
        objects(Necklaces::new(3, 2)?, &[0, 0, 1])?,
        objects(Necklaces::lyndon(3, 2)?, &[0, 1, 1])?,
        objects(LexMultiset::new(&[1, 2], 2)?, &[0, 2])?,
        objects(LexPermutations::new(&[1, 1, 2])?, &[1, 2, 1])?,
        objects(LexPermutations::choosing(&[1, 2, 3], 2)?, &[1, 3])?,
        objects(PlainChanges::new(&[1, 2, 3])?, &[1, 3, 2])?,
        objects(Product::new(&[2, 3])?, &[0, 1])?,
        objects(GrayProduct::new(&[2, 3])?, &[0, 1])?,
        objects(SetPartitions::new(3, ..)?, &[0, 0, 1])?,
        objects(Subsets::new(3, 1..=2)?, &[1])?,
        objects(GraySubsets::new(1)?, &[0])?,
        objects(Partitions::new(5, .., 5)?, &[4, 1])?,
        objects(Partitions::distinct(6, 1..3, 6)?, &[5, 1])?,
    ];
    assert_eq!(counts, [9, 3, 4, 2, 2, 3, 6, 6, 6, 6, 5, 6, 2, 7, 3]);

    let (changes, gray) = (PlainChanges::new(&[1, 2])?, GraySubsets::new(1)?);
    let mut cursors: (PlainChangesCursor, GraySubsetsCursor) =
        (changes.cursor_at(&BigUint::ZERO)?, gray.cursor_at(&BigUint::ZERO)?);
    assert_eq!(cursors.0.advance(), Some(Swap::new(0)));
    assert_eq!(cursors.1.advance(), Some(Flip::new(0, true)));
    let (Swap { index, .. }, Flip { position, joined, .. }) = (Swap::new(1), Flip::new(2, false));
    assert_eq!((index, position, joined), (1, 2, false));
    assert_eq!((Move::new(1, 2).to, Suffix::new(3).start), (2, 3));
    assert_eq!(Edits::new(&[Edit::new(0, 1, 2)]).unwrap().len(), 1);
    fn named(
        _: Option<(SubsetsCursor<'_>, GrayProductCursor<'_>, SuffixCursor<'_, Necklaces, 4>)>,
    ) {
    }
    named(None);

    let pairs = Combinations::new(3, 2)?;
    let over: Over<_, &str> = pairs.over(&["a", "b", "c"]);
    assert_eq!((over.count(), (&pairs).into_iter().count()), (3, 3));
    let sum = Engine::new()?.try_fold(&pairs, || 0, |_, _| Ok::<_, Error>(()), |a, b| a + b)?;
    assert_eq!(sum, 0);
    assert!(OrderedTree::from_newick("(,);")?.children(0).eq([1, 2]));
    Ok(())
}

#[derive(Default)]
struct Watcher(Vec<String>, Vec<Selection>);

impl Observer for Watcher {
    fn warning(&mut self, text: &str) {
        self.0.push(text.to_owned());
    }

    fn start(&mut self, outline: &Arc<Outline>) -> Result<()> {
        assert_eq!((outline.name(0), outline.has_slots()), ("", false));
        assert_eq!(outline.places().count(), outline.columns().clone().count());
        Ok(())
    }

    fn found(&mut self, selection: Selection) -> Result<ControlFlow<()>> {
        self.1.push(selection);
        Ok(Continue(()))
    }

    fn progress(&mut self, status: &Status<'_>) -> Result<()> {
        assert!(status.settled() <= 1.0 || status.best().is_none());
        Ok(())
    }
}

#[test]
fn searches() -> Result<()> {
    let items = Items::new(3).with_numbers("a", [1, 2, 4])?.with_text("d", ["1/2/26"; 3])?;
    let (engine, folder) = (Engine::new()?, tempfile::tempdir().unwrap());
    let search = Search::new(&items).choose(2).only("d = '2026-02-01'").day_first(true);
    let run = |goal| search.run(&engine, &goal, &mut Watcher::default());
    let best: Outcome = run(Goal::Maximize { objective: "a".into(), top: 1 })?;
    assert!(best.is_complete() && best.bound().is_none() && !best.method().is_empty());
    assert!(best.settled() == 1.0 && best.evaluated() <= 3u128);
    let Selection { objective, second_objective, slots, .. } = best.best().next().unwrap();
    assert_eq!(objective.unwrap().to_fraction(), Some((BigInt::from(6), 1.into())));
    assert!(second_objective.is_none() && slots == Vec::<(String, usize)>::new());
    assert_eq!((best.outline().answer(), best.outline().space()), (Answer::Best, &3u32.into()));
    assert_eq!(run(Goal::Minimize { objective: "a".into(), top: 9 })?.best().len(), 3);
    assert_eq!(run(Goal::Tally { statistic: "a".into() })?.tally().len(), 3);
    let objectives = [Objective::Maximize("a".into()), Objective::Minimize("a".into())];
    assert_eq!(run(Goal::Pareto { objectives })?.outline().answer(), Answer::Front);
    assert_eq!(search.clone().max_shared(0).maximize(&engine, "a", 2)?.len(), 1);

    let (paths, mut watcher) =
        (["0", "1"].map(|name| folder.path().join(name)), Watcher::default());
    for (path, index) in paths.iter().zip(0..) {
        let shard = search.clone().shard(index, 2).checkpoint(Checkpoint::new(path, ""));
        shard.run(&engine, &Goal::All { limit: None }, &mut ())?;
    }
    assert_eq!((merge(&paths, &mut watcher)?.matches(), watcher.1.len()), (&3u32.into(), 3));
    assert_eq!(*run(Goal::Count)?.matches(), 3u32.into());
    assert_eq!(columns_in("sum(a) <= b"), ["a", "b"]);
    Ok(())
}

#[cfg(feature = "table")]
#[test]
fn tables() -> Result<()> {
    use enumerant::table::*;
    let mut options = Options::default();
    (options.columns, options.name) = (vec!["a".to_owned()], Some("n".to_owned()));
    (options.delimiter, options.header_line) = (Some(b';'), Some(1usize));
    (options.decimal, options.empty_as) = (Some(Mark::Comma), Some(0.into()));
    (options.duplicate_columns, options.last_row) = (Some(Which::First), Some(LastRow::Item));
    (options.no_header, options.no_quotes, options.credit_is_negative) = (false, true, Some(true));
    (options.encoding, options.sheet) = (Some("utf-8".to_owned()), None::<String>);
    (options.totals, options.triangle) = (Some(Totals::Keep), Some(Triangle::Mirror));
    let _ = (Mark::Point, Which::Last, LastRow::Total, Totals::Drop, Triangle::Zeros);
    let mut table = Table::new(&File::from_reader("t", &b"n;a\nx;1,5\ny;2 CR\n"[..])?, &options)?;
    table.add_matrix("m", &File::from_reader("m", &b"1;\n2;3\n"[..])?)?;
    assert!(table.take_warnings().is_empty() && File::open("no such file").is_err());
    let best = Search::new(&Items::from(table)).maximize(&Engine::new()?, "a + quad(m)", 1)?;
    assert_eq!(best[0].objective.as_ref().unwrap().to_f64(), 7.5);
    Ok(())
}

#[cfg(feature = "listing")]
#[test]
fn listings() -> Result<()> {
    use enumerant::listing::*;
    let (engine, pairs) = (Engine::new()?, || Listing::from(Combinations::new(3, 2).unwrap()));
    let _ = [Format::Text, Format::Jsonl, Format::Npy, Format::Changes];
    let _ = [Form::Items, Form::Blocks, Form::Positions, Form::Preorder, Form::Newick];
    let bits = pairs().with_form(Form::Bits)?.with_ranks(1u32.into(), &9u32.into())?;
    assert_eq!((bits.count(), bits.width(), bits.largest()), (3u32.into(), 3usize, 1u32));
    let mut rows: Rows<'_> = bits.rows()?;
    assert_eq!(rows.read(&2u32.into(), 1)?, [0, 1, 1]);
    let named = pairs().with_names(["a", "b", "c"].map(String::from).into())?.with_shard(0, 3)?;
    assert_eq!((named.line(&1u32.into())?, named.rank("b c")?), ("a c\n".into(), 2u32.into()));
    let mut text = Vec::<u8>::new();
    named.write(&engine, Format::Csv, |bytes| {
        text.extend(bytes);
        Ok(())
    })?;
    named.write_samples(&engine, Format::Csv, (0, 1), |_| Ok(()))?;
    assert!(text == b"a,b\n" && named.draw()?.contains("<svg") && !named.title().is_empty());
    Ok(())
}

/// It is only compiled, since a process can join a cluster once.
#[cfg(feature = "cluster")]
#[expect(dead_code)]
fn clusters(engine: &Engine, search: Search) -> Result<(u64, u64, Outcome)> {
    let (cluster, pairs) = (Cluster::join()?, Combinations::new(3, 2)?);
    if !cluster.is_leader() {
        assist(&cluster, Engine::builder())?;
    }
    Ok((
        engine.fold_on(&cluster, &pairs, None, || 0, |n, _| *n += 1, |a, b| a + b)?,
        engine.backtrack(&Bits(3)).on(&cluster).count(|_| true)?,
        search.run_on(&cluster, engine, &Goal::Count, &mut ())?,
    ))
}
