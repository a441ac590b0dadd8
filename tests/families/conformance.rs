//! The contract of a family.

use enumerant::family::{Edit, Edits, Flip, Move, Prefixes, Suffix, Swap};
use enumerant::{Backtrack, BigUint, Cursor, ErrorKind, Family, Tree};
use rayon::iter::ParallelIterator;

/// Checks `space` against `list`, the oracle's objects in order. `change` checks one step's report.
pub fn check<F: Family + Tree + Prefixes + std::fmt::Debug>(
    space: &F,
    list: &[Vec<u32>],
    change: impl Fn(&[u32], &[u32], F::Change),
) {
    assert_eq!(space.count(), list.len().into(), "{space:?}");
    assert_eq!(space.unrank(&space.count()).unwrap_err().kind(), ErrorKind::RankOutOfRange);

    // Every cut point of a small space, and a spread of them in a large one.
    let stride = if list.len() <= 300 { 1 } else { list.len() / 7 + 1 };
    for start in (0..list.len()).step_by(stride) {
        let mut cursor = space.cursor_at(&start.into()).unwrap();
        assert_eq!(cursor.object(), list[start], "{space:?} at {start}");
        assert_eq!(space.rank(&list[start]).unwrap(), start.into(), "{space:?}");
        for pair in list[start..].windows(2) {
            let reported =
                cursor.advance().unwrap_or_else(|| panic!("{space:?} from {start} ends early"));
            assert_eq!(cursor.object(), pair[1], "{space:?} from {start}");
            change(&pair[0], &pair[1], reported);
        }
        assert!(cursor.advance().is_none() && cursor.advance().is_none());
        assert_eq!(cursor.object(), list[list.len() - 1]);

        // The tuned loop, stopped and restarted, with plain steps between.
        for batch in [1, 70, 2500, u64::MAX] {
            space.seek(&mut cursor, &start.into()).unwrap();
            assert_eq!(cursor.visit(0, |_| panic!("visited with a limit of 0")), 0);
            let mut next = start;
            while next < list.len() {
                let expected = batch.min((list.len() - next) as u64);
                let visited = cursor.visit(batch, |object| {
                    assert_eq!(object, list[next], "{space:?} from {start} by {batch}");
                    next += 1;
                });
                assert_eq!((visited, cursor.object()), (expected, &list[next - 1][..]));
                assert_eq!(cursor.advance().is_some(), next < list.len());
            }
        }
        for batch in [70, 2500, u64::MAX] {
            space.seek(&mut cursor, &start.into()).unwrap();
            let mut last = start;
            while last < list.len() {
                let expected = batch.min((list.len() - 1 - last) as u64);
                let steps = cursor.visit_changes(batch, |object, reported| {
                    assert_eq!(object, list[last + 1], "{space:?} from {start} by {batch}");
                    change(&list[last], object, reported);
                    last += 1;
                });
                last += 1;
                assert_eq!((steps, cursor.advance().is_some()), (expected, last < list.len()));
            }
        }
        reject_neighbours(space, list, &list[start]);
    }

    let mut visited = Vec::new();
    space.for_each(|object| visited.push(object.to_vec()));
    assert_eq!(visited, list);
    assert_eq!(space.par_iter().collect::<Vec<_>>(), list);
    assert_eq!(space.iter().last().as_ref(), list.last());
    for step in [3, 400] {
        assert!(space.iter().step_by(step).eq(list.iter().step_by(step).cloned()));
    }

    let shards = (0..3).map(|index| space.shard(index, 3).unwrap());
    let mut joined = Vec::new();
    shards.for_each(|shard| shard.for_each(|object| joined.push(object.to_vec())));
    assert_eq!(joined, list);

    let mut leaves = Vec::new();
    walk_tree(space, &mut Vec::new(), &mut leaves);
    visited.sort();
    assert_eq!(leaves, visited, "{space:?} as a tree");

    let (mut objects, prefixes) = (
        Vec::new(),
        space.carrying(Vec::new(), |prefix, _, next| Some([&prefix[..], &[next]].concat())),
    );
    walk_nodes(&prefixes, &prefixes.root(), &mut |node| objects.extend(node.object().cloned()));
    assert_eq!(objects, visited, "{space:?} as prefixes");
}

fn walk_nodes<T: Backtrack>(tree: &T, node: &T::Node, visit: &mut dyn FnMut(&T::Node)) {
    visit(node);
    tree.children(node, |child| {
        assert!(!tree.is_leaf(node));
        walk_nodes(tree, &child, visit);
    });
}

/// Objects one edit away are ranked if they are members, and refused if not.
fn reject_neighbours(space: &impl Family, list: &[Vec<u32>], member: &[u32]) {
    let mut neighbours = vec![[member, &[0]].concat(), member.iter().skip(1).copied().collect()];
    for (cell, step) in itertools::iproduct!(0..member.len().min(12), [1, u32::MAX]) {
        let mut object = member.to_vec();
        object[cell] = object[cell].wrapping_add(step);
        neighbours.push(object.clone());
        object[0] = object[0].wrapping_sub(step);
        neighbours.push(object);
    }
    for object in neighbours {
        match space.rank(&object) {
            Ok(rank) => assert_eq!(list[usize::try_from(rank).unwrap()], object),
            Err(error) => assert!(error.kind() == ErrorKind::NotAMember && !list.contains(&object)),
        }
    }
}

fn walk_tree(tree: &impl Tree, prefix: &mut Vec<u32>, leaves: &mut Vec<Vec<u32>>) {
    if tree.is_object(prefix) {
        leaves.push(prefix.clone());
    }
    let mut from = 0;
    while let Some(value) = tree.next_child(prefix, from) {
        prefix.push(value);
        walk_tree(tree, prefix, leaves);
        from = prefix.pop().unwrap() + 1;
    }
}

/// In a space past 2^128, ranks round-trip and a cursor steps to the next rank.
pub fn check_large(space: &impl Family) {
    let count = space.count();
    assert!(count.bits() > 128);
    let starts = (0..7u32).map(|seventh| &count * seventh / 7u32).chain([&count - 12u32]);
    for mut rank in starts {
        let mut cursor = space.cursor_at(&rank).unwrap();
        for _ in 0..12 {
            assert_eq!(space.rank(cursor.object()).unwrap(), rank);
            rank += 1u32;
            assert_eq!(cursor.advance().is_some(), rank < count);
        }
        if cursor.visit(20_000, |_| {}) == 20_000 {
            assert_eq!(cursor.object(), space.unrank(&(rank + BigUint::from(19_999u32))).unwrap());
        }
    }
}

/// From a random rank, the tuned loop gives the objects of plain steps, for long enough to replay
/// many runs. It starts with what it recorded elsewhere.
pub fn check_tuned(space: &(impl Family + std::fmt::Debug), seed: u64) {
    let starts = space.samples(seed).map(|object| space.rank(&object).unwrap());
    let mut tuned = space.cursor_at(&BigUint::ZERO).unwrap();
    for start in starts.take(2) {
        let (mut plain, mut more) = (space.cursor_at(&start).unwrap(), true);
        space.seek(&mut tuned, &start).unwrap();
        tuned.visit(30_000, |object| {
            assert!(more && object == plain.object(), "{space:?} from {start}");
            more = plain.advance().is_some();
        });
        assert_eq!((tuned.advance().is_some(), tuned.object()), (more, plain.object()));
        tuned.visit_changes(10_000, |object, _| {
            assert!(
                plain.advance().is_some() && object == plain.object(),
                "{space:?} from {start}"
            );
        });
    }
}

pub fn suffix(old: &[u32], new: &[u32], change: Suffix) {
    assert_eq!((0..=old.len()).find(|&i| old.get(i) != new.get(i)), Some(change.start));
}

pub fn swap(old: &[u32], new: &[u32], change: Swap) {
    let mut swapped = old.to_vec();
    swapped.swap(change.index, change.index + 1);
    assert_eq!(swapped, new);
}

pub fn flip(old: &[u32], new: &[u32], change: Flip) {
    let (mut fewer, more) = if change.joined { (old.to_vec(), new) } else { (new.to_vec(), old) };
    fewer.push(change.position as u32);
    fewer.sort();
    assert_eq!(fewer, more);
}

pub fn digit(old: &[u32], new: &[u32], change: Edit) {
    edits(1)(old, new, Edits::new(&[change]).unwrap());
    assert_eq!(change.old.abs_diff(change.new), 1);
}

pub fn unit(old: &[u32], new: &[u32], change: Move) {
    let mut moved = old.to_vec();
    moved[change.from] -= 1;
    moved[change.to] += 1;
    assert_eq!(moved, new);
}

pub fn exchange(reach: usize) -> impl Fn(&[u32], &[u32], Move) {
    move |old, new, change| {
        let replace = |&p: &u32| if p as usize == change.from { change.to as u32 } else { p };
        let mut moved: Vec<u32> = old.iter().map(replace).collect();
        moved.sort();
        assert!(moved == new && change.from.abs_diff(change.to) <= reach);
    }
}

pub fn edits(most: usize) -> impl Fn(&[u32], &[u32], Edits) {
    move |old, new, change| {
        let cell = |object: &[u32], i: usize| object.get(i).copied().unwrap_or(0);
        let differing = (0..old.len().max(new.len())).filter(|&i| cell(old, i) != cell(new, i));
        assert!(change.len() == differing.count() && change.len() <= most);
        for edit in change.iter() {
            assert_eq!((edit.old, edit.new), (cell(old, edit.index), cell(new, edit.index)));
            assert_ne!(edit.old, edit.new);
        }
    }
}
