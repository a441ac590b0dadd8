//! Where each tail sits in a table.
//!
//! A *tail* is a way to finish a node from the last few items. Each level has a list of its tails
//! in the reverse of the tree's order, so the tails that use only the last j items are a prefix of
//! it, and one list serves every node on that level. A list is a row of *blocks*: the tails that
//! start with one pick, which are that pick followed by a prefix of a lower level's list.

use crate::search::language::exact::pick::Pick;
use crate::search::selections::model::tree::shape::Tree;
use std::ops::{Add, Range};

/// Each list starts at a multiple of this.
pub(crate) const LANES: usize = 64;
/// Each list is followed by at least this many unused entries, which a copy may overrun into.
pub(crate) const SPARE: usize = 16;
const MAX_LEVELS: u64 = 2048;
/// What a block counts for in a budget of tails: its 20 bytes, in a vector that may be half empty.
const BLOCK_COST: usize = 4;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Block {
    pub item: u32,
    pub units: u32,
    /// The level whose first tails follow the pick.
    pub source: u32,
    /// Its place in its own list.
    pub at: u32,
    pub len: u32,
}

#[derive(Clone, Debug, Default)]
struct List {
    start: usize,
    /// By j: the number of tails that use only the last j items.
    lens: Vec<u32>,
    blocks: Vec<Block>,
}

#[derive(Debug)]
pub(crate) struct Layout {
    items: usize,
    /// The most units in one pick.
    most_units: u32,
    lists: Vec<List>,
    /// The size of a column, with its padding.
    pub entries: usize,
}

impl Layout {
    /// Grows the lists an item at a time, to at most `longest` tails each and `budget` in all. If
    /// `together`, all stop at the same item. If not, the list of pairs may be longer if it can then be
    /// whole: the heads that it saves would each have had very few tails.
    pub fn new(tree: &Tree, longest: usize, budget: usize, together: bool) -> Self {
        let empty_tail =
            |level| List { lens: vec![(tree.sizes(level).0 == 0).into()], ..List::default() };
        let mut lists: Vec<List> = (0..=tree.top.min(MAX_LEVELS)).map(empty_tail).collect();
        let pairs = tree.items() * (tree.items() + 1) / 2;
        let most_pairs = if !together && pairs / 8 <= longest { pairs + tree.items() } else { 0 };
        let (mut growing, mut spent): (Vec<usize>, _) = ((0..lists.len()).collect(), 0);
        for (j, item) in (0..tree.items()).rev().enumerate() {
            let mut cut_short = false;
            growing.retain(|&level| {
                let (least, most) = tree.units(item, level as u64);
                if tree.capacity[0] - tree.capacity[item] < tree.top.saturating_sub(level as u64) {
                    return false; // No node gets to this level so early.
                }
                // The lists of single items are never cut short: they are no longer than the input.
                let free = tree.sizes(level as u64).1 <= 1;
                let longest =
                    longest.max(if tree.sizes(level as u64).1 == 2 { most_pairs } else { 0 });
                let mut at = lists[level].lens[j];
                let kept = lists[level].blocks.len();
                for units in least..=most {
                    let source = level.saturating_sub(units as usize);
                    let blocks = BLOCK_COST * (lists[level].blocks.len() - kept);
                    let cost =
                        |len: u32| spent + blocks + (at + len - lists[level].lens[j]) as usize;
                    let fits = |&&len: &&u32| {
                        free || ((at + len) as usize <= longest && cost(len) <= budget)
                    };
                    let Some(&len) =
                        lists[source].lens.get(tree.items() - tree.after(item)).filter(fits)
                    else {
                        lists[level].blocks.truncate(kept);
                        cut_short = true;
                        return false;
                    };
                    lists[level].blocks.push(Block {
                        item: item as u32,
                        units: units as u32,
                        source: source as u32,
                        at,
                        len,
                    });
                    at += len;
                }
                let blocks = BLOCK_COST * (lists[level].blocks.len() - kept);
                spent += if free { 0 } else { blocks + (at - lists[level].lens[j]) as usize + 1 };
                lists[level].lens.push(at);
                free || spent <= budget
            });
            if cut_short && together {
                for list in &mut lists {
                    list.lens.truncate(j + 1);
                    list.blocks.retain(|block| block.item as usize > item);
                }
            }
            if growing.is_empty() || (cut_short && together) {
                break;
            }
        }
        let mut entries = 0;
        for list in &mut lists {
            list.blocks.shrink_to_fit();
            list.start = entries;
            entries += (list.lens[list.lens.len() - 1] as usize + SPARE).next_multiple_of(LANES);
        }
        let most_units = tree.caps.iter().copied().max().unwrap_or(1);
        Self { items: tree.items(), most_units, lists, entries }
    }

    /// The entries of the tails from `item` on, if this level's list goes that far.
    #[inline]
    pub fn tails(&self, level: u64, item: usize) -> Option<Range<usize>> {
        let list = self.lists.get(usize::try_from(level).ok()?)?;
        Some(list.start..list.start + *list.lens.get(self.items - item)? as usize)
    }

    /// The entries of each whole list.
    pub fn lists(&self) -> impl Iterator<Item = Range<usize>> + '_ {
        self.lists
            .iter()
            .map(|list| list.start..list.start + list.lens[list.lens.len() - 1] as usize)
    }

    /// Appends the picks of the tail at this place in its level's list.
    #[inline]
    pub fn decode(&self, level: u64, place: usize, picks: &mut Vec<Pick>) {
        let mut blocks = &self.lists[level as usize].blocks;
        let mut place = place as u32;
        while let Some(block) = blocks[..blocks.partition_point(|block| block.at <= place)].last() {
            picks.push((block.item, block.units));
            blocks = &self.lists[block.source as usize].blocks;
            place -= block.at;
        }
    }

    /// Each block, with the first entry of its source and its own, sources first.
    pub fn blocks(&self) -> impl Iterator<Item = (Block, usize, usize)> + '_ {
        self.lists.iter().flat_map(move |list| {
            let starts = |block: &Block| {
                (self.lists[block.source as usize].start, list.start + block.at as usize)
            };
            list.blocks.iter().map(move |block| (*block, starts(block).0, starts(block).1))
        })
    }

    /// Every tail's sum of `value(item, units)`; `None` if `go_on` says to give up.
    pub fn column<T: Copy + Default + Add<Output = T>>(
        &self,
        value: impl Fn(usize, u32) -> T,
        go_on: impl Fn() -> bool,
    ) -> Option<Vec<T>> {
        const PIECE: usize = 1 << 14;
        let mut column = Vec::new();
        column.try_reserve_exact(self.entries).ok()?;
        for (block, from, to) in self.blocks() {
            column.resize(to, T::default());
            let value = value(block.item as usize, block.units);
            let len = block.len as usize;
            for done in (0..len).step_by(PIECE) {
                go_on().then_some(())?;
                column.extend_from_within(from + done..from + len.min(done + PIECE));
                for sum in column[to + done..].iter_mut() {
                    *sum = *sum + value;
                }
            }
        }
        column.resize(self.entries, T::default());
        Some(column)
    }

    /// Visits the blocks that make the tails from `item` on, on this level, as `blocks` gives them.
    #[inline(always)]
    pub fn for_blocks(&self, level: u64, item: usize, mut visit: impl FnMut(Block, usize, usize)) {
        for (lower, list) in self.lists[..=level as usize].iter().enumerate() {
            let picks = (level as u32 - lower as u32).div_ceil(self.most_units) as usize;
            let len = list.lens[(self.items - item).saturating_sub(picks).min(list.lens.len() - 1)];
            for block in list.blocks.iter().take_while(|block| block.at < len) {
                visit(
                    *block,
                    self.lists[block.source as usize].start,
                    list.start + block.at as usize,
                );
            }
        }
    }
}
