//! The forms in which an object is shown, and read back.

use super::words;
use crate::error::{Result, ensure, error};
use crate::family::{DegreeTrees, Multiset, OrderedTree, Phylogenies, TaryTrees, sum};
use crate::text::quoted;

/// Another way to show a family's objects, in the same order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Form {
    /// For combinations: a 0 or 1 per position. Subsets have it too.
    Bits,
    /// For a multiset: Takaoka's container of the chosen items.
    Items,
    /// For t-ary trees: the positions of the 1s.
    Positions,
    /// For trees: every node's degree, leaves included.
    Preorder,
    /// For trees: nested brackets.
    Newick,
    /// For set partitions and groups: the items of each block, with `|` between blocks.
    Blocks,
}

/// How the numbers shown follow from an object.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Shown {
    Plain,
    /// Two sequences, of which the first has this length.
    Split(usize),
    /// Positions, shown as bits.
    Bits,
    /// This many bits, shown as positions.
    Positions(usize),
    Preorder,
    Newick,
    Blocks,
}

/// What the objects are, as far as their forms and pictures care.
pub(super) enum Kind {
    Numbers,
    /// Of this many positions.
    Subsets(u32),
    Multiset(Multiset),
    Arrangements,
    /// Of this total.
    Partitions(u32),
    Blocks,
    Necklaces,
    Tary(TaryTrees),
    Degree(DegreeTrees),
    Phylogeny(Phylogenies),
}

impl Kind {
    /// For trees: their nodes, and their greatest degree.
    pub fn tree_size(&self) -> Option<(usize, u32)> {
        match self {
            Self::Tary(space) => Some((space.arity * space.nodes + 1, space.arity as u32)),
            Self::Degree(space) => {
                Some((sum(space.degrees()) as usize + 1, *space.degrees().last().unwrap_or(&0)))
            }
            _ => None,
        }
    }

    fn object(&self, tree: &OrderedTree) -> Result<Vec<u32>> {
        match self {
            Self::Tary(space) => space.to_object(tree),
            Self::Degree(space) => space.to_object(tree),
            _ => Err(error!(NotAMember, "this is no family of trees")),
        }
    }
}

/// How a family's objects are shown.
pub(super) struct View {
    pub title: String,
    pub kind: Kind,
    pub shown: Shown,
    /// The most numbers in a shown object, and the largest of them.
    pub len: usize,
    pub largest: u32,
    /// What fills up a shorter object in a table. Only a degree tree may end in it.
    pub pad: u32,
    /// What to show for each number, if not itself.
    pub names: Vec<String>,
}

/// Whole numbers with commas or spaces between them, and perhaps in square brackets.
fn numbers(text: &str) -> Result<Vec<u32>> {
    let text = text.trim().trim_start_matches('[').trim_end_matches(']');
    let gap = text.rsplit(',').skip(1).any(|part| part.trim().is_empty());
    ensure!(!gap, NotAMember, "a number is missing between two commas");
    let number = |word: &str| {
        word.parse().map_err(|_| {
            error!(NotAMember, "{} is not a whole number from 0 to {}", quoted(word), u32::MAX)
        })
    };
    text.split(|c: char| c == ',' || c.is_whitespace())
        .filter(|word| !word.is_empty())
        .map(number)
        .collect()
}

pub(super) fn to_bits(positions: &[u32], len: usize, bits: &mut Vec<u32>) {
    bits.clear();
    bits.resize(len, 0);
    positions.iter().for_each(|&position| bits[position as usize] = 1);
}

fn to_positions(bits: &[u32], positions: &mut Vec<u32>) {
    positions.clear();
    positions.resize(bits.len(), 0);
    let mut ones = 0;
    for (position, &bit) in (0..).zip(bits) {
        positions[ones] = position;
        ones += usize::from(bit == 1);
    }
    positions.truncate(ones);
}

impl View {
    pub fn new(title: String, len: usize, largest: u32) -> Self {
        Self {
            title,
            kind: Kind::Numbers,
            shown: Shown::Plain,
            len,
            largest,
            pad: 0,
            names: Vec::new(),
        }
    }

    /// Whether a line is more than a list of numbers.
    pub fn is_wordy(&self) -> bool {
        self.shown == Shown::Blocks || !self.names.is_empty()
    }

    /// If objects are subsets: the number of positions.
    pub fn bits(&self) -> Option<usize> {
        if let Kind::Subsets(n) = self.kind { Some(n as usize) } else { None }
    }

    pub fn tree(&self, member: &[u32]) -> OrderedTree {
        let tree = match &self.kind {
            Kind::Tary(space) => space.to_tree(member).ok(),
            Kind::Degree(space) => space.to_tree(member).ok(),
            _ => None,
        };
        tree.expect("a family of trees made this object")
    }

    pub fn newick(&self, member: &[u32]) -> String {
        match &self.kind {
            Kind::Phylogeny(space) => space.to_newick(member, &self.names).expect("it is a member"),
            _ => self.tree(member).to_newick(),
        }
    }

    fn parse_newick(&self, line: &str) -> Result<Vec<u32>> {
        match &self.kind {
            Kind::Phylogeny(space) => space.parse_newick(line, &self.names),
            kind => kind.object(&OrderedTree::from_newick(line)?),
        }
    }

    /// The numbers to show for `member`.
    #[inline]
    pub fn numbers<'a>(&self, member: &'a [u32], scratch: &'a mut Vec<u32>) -> &'a [u32] {
        match self.shown {
            Shown::Plain | Shown::Split(_) | Shown::Blocks => return member,
            Shown::Bits => to_bits(member, self.len, scratch),
            Shown::Positions(_) => to_positions(member, scratch),
            Shown::Preorder | Shown::Newick => self.tree(member).preorder().clone_into(scratch),
        }
        scratch
    }

    /// The object that a line of text shows.
    pub fn parse(&self, line: &str) -> Result<Vec<u32>> {
        let mut object = Vec::new();
        let numbers = |text| {
            if self.names.is_empty() { numbers(text) } else { words::numbers_of(text, &self.names) }
        };
        match self.shown {
            Shown::Blocks => {
                return words::from_blocks(
                    line.split('|').map(numbers).collect::<Result<_>>()?,
                    self.len,
                );
            }
            Shown::Newick => return self.parse_newick(line),
            Shown::Preorder => {
                return self.kind.object(&OrderedTree::from_preorder(&numbers(line)?)?);
            }
            Shown::Split(len) if line.contains('|') => {
                let (d, c) = line.split_once('|').unwrap_or_default();
                object = numbers(d)?;
                ensure!(
                    object.len() == len,
                    NotAMember,
                    "the d sequence has {} numbers, not {len}",
                    object.len()
                );
                object.extend(numbers(c)?);
            }
            Shown::Bits => {
                let (bits, len) = (numbers(line)?, self.len);
                ensure!(
                    bits.len() == len && bits.iter().all(|&bit| bit <= 1),
                    NotAMember,
                    "expected {len} bits, each 0 or 1"
                );
                to_positions(&bits, &mut object);
            }
            Shown::Positions(len) => {
                let positions = numbers(line)?;
                let fit = positions.is_sorted_by(|a, b| a < b)
                    && positions.iter().all(|&p| (p as usize) < len);
                ensure!(
                    fit && positions.len() == self.len,
                    NotAMember,
                    "expected {} increasing positions below {len}",
                    self.len
                );
                to_bits(&positions, len, &mut object);
            }
            _ => object = numbers(line)?,
        }
        if object.len() == self.len && (self.pad > 0 || matches!(self.kind, Kind::Partitions(_))) {
            object.truncate(
                object.iter().rposition(|&number| number != self.pad).map_or(0, |last| last + 1),
            );
        }
        Ok(object)
    }
}
