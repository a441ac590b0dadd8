//! A family, the form of its objects, and the ranks to show.

use super::any::AnyFamily;
use super::contained::Contained;
use super::draw;
use super::format::Format;
use super::parallel;
use super::rows::Rows;
use super::view::{Form, Kind, Shown, View};
use super::writer::{Writer, header};
use crate::error::{Result, ensure, error};
use crate::family::{Objects, check_cells, check_rank, slice};
use crate::{BigUint, Engine, Family};
use std::fmt;
use std::ops::Range;

/// Any built-in family, ready to be shown. Make one with `Listing::from(family)`.
pub struct Listing {
    space: AnyFamily,
    view: View,
    /// What [`write`](Self::write) and [`draw`](Self::draw) show.
    ranks: Range<BigUint>,
}

impl fmt::Debug for Listing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Listing").field("title", &self.title()).finish_non_exhaustive()
    }
}

impl Listing {
    pub(super) fn new(space: AnyFamily, view: View) -> Self {
        Self { ranks: BigUint::ZERO..space.count(), space, view }
    }

    /// The same objects in another form, if the family has it.
    pub fn with_form(mut self, form: Form) -> Result<Self> {
        let view = &self.view;
        let (shown, len, largest) = match (form, &view.kind) {
            (Form::Bits, &Kind::Subsets(n)) => {
                check_cells("bits", n.into()).map(|()| (Shown::Bits, n as usize, 1))?
            }
            (Form::Items, Kind::Multiset(space)) => {
                self.space = AnyFamily::new(Contained::new(space.clone())?);
                let last_kind = space.caps.iter().rposition(|&cap| cap > 0).unwrap_or(0);
                (Shown::Plain, space.choose as usize, last_kind as u32)
            }
            (Form::Newick, Kind::Phylogeny(_)) => (Shown::Newick, view.len, view.largest),
            (Form::Blocks, Kind::Blocks) => (Shown::Blocks, view.len, view.largest),
            (Form::Positions, Kind::Tary(space)) => {
                let (t, n) = (space.arity, space.nodes);
                (Shown::Positions(t * n), n, (t * n.saturating_sub(1)) as u32)
            }
            (Form::Preorder | Form::Newick, kind) if kind.tree_size().is_some() => {
                let (nodes, degree) = kind.tree_size().unwrap_or_default();
                (if form == Form::Newick { Shown::Newick } else { Shown::Preorder }, nodes, degree)
            }
            _ => return Err(error!(Invalid, "{}: there is no form {form:?}", view.title)),
        };
        self.view = View { shown, len, largest, pad: 0, ..self.view };
        Ok(self)
    }

    /// Shows the items of a subset, an arrangement, some blocks or a phylogeny by these distinct names, item 0 first.
    pub fn with_names(mut self, names: Vec<String>) -> Result<Self> {
        let View { kind, shown, len, largest, title, .. } = &mut self.view;
        let items = match (&kind, *shown) {
            (Kind::Subsets(items), Shown::Plain) => *items as usize,
            (Kind::Arrangements, _) => *largest as usize + usize::from(*len > 0),
            (Kind::Phylogeny(space), _) => {
                *shown = Shown::Newick;
                space.leaves
            }
            (Kind::Blocks, _) => {
                *shown = Shown::Blocks;
                *len
            }
            _ => {
                return Err(error!(
                    Invalid,
                    "{title}: these objects do not show items, so they take no names"
                ));
            }
        };
        ensure!(
            names.len() >= items,
            Invalid,
            "there are {items} items, but only {} names",
            names.len()
        );
        let mut seen = std::collections::HashSet::new();
        for name in &names {
            ensure!(
                !name.trim().is_empty() && !name.contains('|'),
                Invalid,
                "a name may not be empty or hold \"|\""
            );
            ensure!(seen.insert(name), Invalid, "{} names two items", crate::text::quoted(name));
        }
        self.view.names = names;
        Ok(self)
    }

    /// Shows at most `limit` objects, from the rank `start`.
    pub fn with_ranks(self, start: BigUint, limit: &BigUint) -> Result<Self> {
        if start != BigUint::ZERO {
            check_rank(&start, &self.count())?;
        }
        let end = self.count().min(&start + limit);
        Ok(Self { ranks: start..end, ..self })
    }

    /// Shows only part `index`, from 0, of `shards` consecutive parts of those.
    pub fn with_shard(self, index: u64, shards: u64) -> Result<Self> {
        Ok(Self { ranks: slice::shard(&self.ranks, index, shards)?, ..self })
    }

    /// The family in words.
    pub fn title(&self) -> &str {
        &self.view.title
    }

    /// The number of objects in the whole family.
    pub fn count(&self) -> BigUint {
        self.space.count()
    }

    /// The most numbers in an object.
    pub fn width(&self) -> usize {
        self.view.len
    }

    /// No number in an object, or that fills one up, is greater.
    pub fn largest(&self) -> u32 {
        self.view.largest
    }

    /// A reader of the objects as the rows of an array. It fails if they are not shown as numbers.
    pub fn rows(&self) -> Result<Rows<'_>> {
        header(&self.view, Format::Npy, &BigUint::ZERO).map(|_| Rows::new(&self.space, &self.view))
    }

    /// The object of this rank as a line of text, with its line end.
    pub fn line(&self, rank: &BigUint) -> Result<String> {
        let mut writer = Writer::new(&self.view, Format::Text);
        writer.write(&self.space.unrank(rank)?);
        Ok(String::from_utf8_lossy(writer.buffer().as_bytes()).into_owned())
    }

    /// The rank of the object that a line of text shows.
    pub fn rank(&self, line: &str) -> Result<BigUint> {
        self.space.rank(&self.view.parse(line)?)
    }

    /// Formats the objects on all workers, and gives `sink` the bytes in order.
    pub fn write(
        &self,
        engine: &Engine,
        format: Format,
        mut sink: impl FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        parallel::write(&self.space, engine, (&self.view, format), &self.ranks, &mut sink)
    }

    /// The same for uniform draws from the whole family, as [`Family::samples`](crate::Family::samples)
    /// makes them.
    pub fn write_samples(
        &self,
        engine: &Engine,
        format: Format,
        (draws, seed): (u32, u64),
        mut sink: impl FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        parallel::write_samples(&self.space, engine, (&self.view, format), (draws, seed), &mut sink)
    }

    /// The objects as an SVG picture.
    pub fn draw(&self) -> Result<String> {
        draw::svg(
            &self.view,
            &self.ranks,
            &self.count(),
            &mut Objects::new(&self.space, self.ranks.clone()),
        )
    }
}
