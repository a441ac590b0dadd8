//! Walks the tree of a family's prefixes, and leaves out whatever starts with one that fails a test.
//!
//! In a lexicographic order, or the reverse of one, some consecutive ranks are the objects between two. So the
//! walk is of the subtree between two paths, and only the place where it stops needs a rank.

use crate::call;
use crate::scores::Kernel;
use crate::space::Space;
use enumerant::family::*;
use enumerant::{BigInt, BigUint, Family, Result};
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use std::cell::Cell;
use std::time::{Duration, Instant};

/// The walk recurses for each number.
const WIDEST: usize = 2000;
const MOST_CELLS: usize = 1 << 19;
const LONGEST: Duration = Duration::from_millis(50);

struct Walk<'a> {
    space: &'a Space,
    kernel: &'a Kernel,
    ends: [Vec<u32>; 2],
    /// The prefix as the family has it, and as the user's function does.
    path: Vec<u32>,
    shown: Vec<i64>,
    rows: Vec<i64>,
    objects: usize,
    fuel: u32,
    start: Instant,
    /// Once it is, the walk tests nothing, and goes on only to the next object.
    is_stopping: bool,
    next: Option<Vec<u32>>,
    /// A prefix on which the test raised an exception.
    raised: Option<Vec<i64>>,
}

impl Walk<'_> {
    /// `on` says whether the prefix is one of the first object's, and of the last's.
    fn below<F: Prefixes>(
        &mut self,
        family: &F,
        stem: &F::Stem,
        scratch: &[Cell<u64>],
        len: usize,
        on: [bool; 2],
    ) {
        let (is_object, is_leaf) = family.classify_stem(len, stem);
        if is_object && self.is_stopping {
            return self.next = Some(self.path[..len].to_vec());
        } else if is_object {
            let pad = self.space.pad.unwrap_or(0).into();
            self.rows.extend(
                self.shown[..len]
                    .iter()
                    .copied()
                    .chain(std::iter::repeat(pad))
                    .take(self.shown.len()),
            );
            self.objects += 1;
        }
        if is_leaf || len == self.path.len() {
            return;
        }
        self.fuel = self.fuel.wrapping_add(1);
        let is_due = self.rows.len() >= MOST_CELLS
            || (self.fuel.is_multiple_of(256) && self.start.elapsed() > LONGEST);
        self.is_stopping |= is_due && !on[0];
        let [first, last] = [0, 1].map(|end| self.ends[end].get(len).copied().filter(|_| on[end]));
        let (range, shift) = (
            first.unwrap_or(0)..=last.unwrap_or(u32::MAX),
            if self.space.recipe.is_shifted() { len as u32 } else { 0 },
        );
        family.extend_stem(len, stem, scratch, |number, stem| {
            if !range.contains(&number) || self.next.is_some() || self.raised.is_some() {
                return;
            }
            self.path[len] = number;
            self.shown[len] = self
                .space
                .recipe
                .positions
                .get(number as usize)
                .copied()
                .unwrap_or(number - shift)
                .into();
            match if self.is_stopping {
                Some(true)
            } else {
                self.kernel.passes(&self.shown[..=len])
            } {
                Some(true) => self.below(
                    family,
                    &stem,
                    scratch,
                    len + 1,
                    [first == Some(number), last == Some(number)],
                ),
                Some(false) => {}
                None => self.raised = Some(self.shown[..=len].to_vec()),
            }
        });
    }

    /// Walks up to `count` ranks from `offset`. Returns the range of those that are done.
    fn run<F: Prefixes + Family>(
        &mut self,
        family: &F,
        offset: BigUint,
        count: &BigUint,
    ) -> Result<(BigUint, BigUint)> {
        let count = count.clone().min(family.count() - &offset);
        self.ends = [family.unrank(&offset)?, family.unrank(&(&offset + &count - 1u32))?];
        let is_reversed = self.ends[0] > self.ends[1];
        self.ends.sort();
        let mut scratch = family.empty_scratch();
        self.below(
            family,
            &family.empty_stem(),
            Cell::from_mut(&mut scratch[..]).as_slice_of_cells(),
            0,
            [true; 2],
        );
        Ok(match self.next.as_ref().map(|next| family.rank(next)).transpose()? {
            Some(next) if is_reversed => (next - offset + 1u32, count),
            Some(next) => (BigUint::ZERO, next - offset),
            None => (BigUint::ZERO, count),
        })
    }

    /// `None` if the order does not keep a prefix's objects together.
    fn of_recipe(&mut self, start: BigUint) -> Result<Option<(BigUint, BigUint)>> {
        let (recipe, count) = (&self.space.recipe, &self.space.count);
        let values = &recipe.values[..];
        match (&recipe.name[..], &recipe.order[..], &recipe.numbers[..]) {
            ("combinations", "lex", &[n, k]) => self.run(&Combinations::new(n, k)?, start, count),
            ("combinations-with-replacement", _, &[n, k]) => {
                self.run(&Combinations::new((n + k).saturating_sub(1), k)?, start, count)
            }
            ("subsets", "size", &[n, least, most]) => {
                let first = Subsets::new(n, least..=most)?.unrank(&start)?;
                let of_size = Combinations::new(n, first.len() as u32)?;
                self.run(&of_size, of_size.rank(&first)?, count)
            }
            ("permutations", "lex", &[k]) => {
                self.run(&LexPermutations::choosing(values, k)?, start, count)
            }
            ("permutations", "lex", []) => self.run(&LexPermutations::new(values)?, start, count),
            ("derangements", _, &[n]) => self.run(&Derangements::new(n)?, start, count),
            ("derangements", _, []) => self.run(&MultisetDerangements::new(values)?, start, count),
            ("cycles", _, &[n, k]) => self.run(&Cycles::new(n, k)?, start, count),
            ("phylogenies", _, &[n, rooted]) => {
                self.run(&crate::families::phylogenies(n, rooted > 0)?, start, count)
            }
            ("set-partitions", _, &[n, least, most, smallest, largest]) => {
                self.run(&BoundedBlocks::new(n, least..=most, smallest..=largest)?, start, count)
            }
            ("product", "lex", []) => self.run(&Product::new(values)?, start, count),
            ("multiset", "lex", &[k]) => self.run(&LexMultiset::new(values, k)?, start, count),
            ("compositions", "antilex", &[n, m]) => {
                self.run(&Compositions::antilex(n, m)?, start, count)
            }
            ("partitions" | "distinct-partitions", ..) => {
                self.run(&recipe.partitions()?, start, count)
            }
            ("set-partitions", _, &[n, least, most]) => {
                self.run(&SetPartitions::new(n, least..=most)?, start, count)
            }
            ("necklaces", _, &[n, k, 0]) => self.run(&Necklaces::new(n, k)?, start, count),
            ("necklaces", _, &[n, k, _]) => self.run(&Necklaces::lyndon(n, k)?, start, count),
            _ => return Ok(None),
        }
        .map(Some)
    }
}

/// The bytes of rows of `i64`, in lexicographic order, and their number; the range of indices that they are all
/// the survivors of; and any prefix on which the test raised an exception.
type Survivors<'py> = (Bound<'py, PyBytes>, usize, (BigUint, BigUint), Option<Vec<i64>>);

/// Walks for a moment from one end of a space that is not empty. `None` if its prefixes cannot be walked.
#[pyfunction]
pub fn survivors<'py>(
    py: Python<'py>,
    space: &Space,
    kernel: Kernel,
) -> PyResult<Option<Survivors<'py>>> {
    let (space, width) = (space.clone(), space.width());
    let Some(start) =
        space.start.to_biguint().filter(|_| space.step == BigInt::from(1) && width <= WIDEST)
    else {
        return Ok(None);
    };
    let found = call::run(py, false, move |_| {
        let (ends, rows, objects, fuel, is_stopping, next, raised) = Default::default();
        let (path, shown) = (vec![0; width], vec![0; width]);
        let mut walk = Walk {
            space: &space,
            kernel: &kernel,
            ends,
            path,
            shown,
            rows,
            objects,
            fuel,
            start: Instant::now(),
            is_stopping,
            next,
            raised,
        };
        let done = walk.of_recipe(start)?;
        Ok(done.map(|done| {
            (
                Vec::from_iter(walk.rows.iter().flat_map(|cell| cell.to_ne_bytes())),
                walk.objects,
                done,
                walk.raised,
            )
        }))
    })?;
    Ok(found
        .map(|(bytes, objects, done, raised)| (PyBytes::new(py, &bytes), objects, done, raised)))
}
