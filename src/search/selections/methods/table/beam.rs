//! The first k heads, by the gain of their best tails and then by the order of the items.

use super::grid::Grid;
use crate::search::language::exact::pick::Pick;
use std::cmp::Reverse;

#[derive(Clone, Copy)]
struct Head {
    cell: (usize, usize),
    gain: i64,
    /// With the best tail.
    promise: i64,
    /// Its last pick, as an index into the links; and units of the current item, not yet linked.
    link: usize,
    units: u32,
}

pub(super) struct Beam {
    k: usize,
    heads: Vec<Head>,
    /// Picks, each with the link before it.
    links: Vec<(usize, Pick)>,
    /// Whether it has had to drop a head.
    pub has_overflowed: bool,
}

impl Beam {
    pub fn new(grid: &Grid, k: usize) -> Self {
        let root = Head { cell: grid.root(), gain: 0, promise: 0, link: usize::MAX, units: 0 };
        Self { k, heads: vec![root], links: Vec::new(), has_overflowed: false }
    }

    /// The least and the greatest column of a head, if there is one.
    pub fn columns(&self) -> Option<(usize, usize)> {
        let columns = self.heads.iter().map(|head| head.cell.1);
        columns.clone().min().zip(columns.max())
    }

    /// Decides an item, of which a unit has this `gain`. `tail` gives the best that the later items add.
    pub fn advance(
        &mut self,
        grid: &Grid,
        (item, gain): (usize, i64),
        tail: &dyn Fn((usize, usize)) -> Option<i64>,
    ) {
        let shifts =
            (0..=grid.caps[item]).rev().map(|units| (units, grid.shift(item, units.into())));
        let shifts = Vec::from_iter(shifts);
        let child = |head: &Head, (units, shift): &(u32, _)| {
            let line = grid.moved(head.cell.0, shift)?;
            let column = head.cell.1.checked_add_signed(shift.along as isize);
            let cell = (line, column.filter(|&column| column < grid.width)?);
            let gain = head.gain + gain * i64::from(*units);
            Some(Head { cell, gain, promise: gain + tail(cell)?, link: head.link, units: *units })
        };
        let children = |head| shifts.iter().filter_map(move |shift| child(head, shift));
        self.heads = self.heads.iter().flat_map(children).collect();
        self.narrow();
        for head in self.heads.iter_mut().filter(|head| head.units > 0) {
            let before = std::mem::replace(&mut head.link, self.links.len());
            self.links.push((before, (item as u32, head.units)));
        }
    }

    /// Keeps the first k, in their order.
    fn narrow(&mut self) {
        if self.heads.len() > self.k {
            let mut keys =
                Vec::from_iter(self.heads.iter().map(|head| Reverse(head.promise)).zip(0..));
            let bar = *keys.select_nth_unstable(self.k).1;
            let mut places = 0..;
            self.heads.retain(|head| {
                places.next().is_some_and(|place| (Reverse(head.promise), place) < bar)
            });
            self.has_overflowed = true;
        }
    }

    /// The picks of each head.
    pub fn picks(&self) -> Vec<Vec<Pick>> {
        let picks = |head: &Head| {
            let links =
                std::iter::successors(self.links.get(head.link), |link| self.links.get(link.0));
            let mut picks = Vec::from_iter(links.map(|link| link.1));
            picks.reverse();
            picks
        };
        self.heads.iter().map(picks).collect()
    }
}
