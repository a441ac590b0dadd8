//! What tells two partial objects apart in a dynamic program, as derived from the user's formulas.
//!
//! An atom goes into the *key* if only its exact value will do. A sum of which more is always better is a
//! *coordinate* instead, by which one partial object may dominate another. In a search for the least `km`
//! with `load = 40` and `hours <= 8`, the load is in the key, and `-km` and `-hours` are coordinates.

use crate::search::goals::Aim;
use crate::search::language::exact::affine::Affine;
use crate::search::language::exact::formula::Formula;
use crate::search::language::exact::interval::Interval;
use crate::search::placed::model::cursor;
use crate::search::placed::model::program::Scale;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive};
use std::collections::BTreeSet;

/// With more, few labels dominate and each must be compared with many.
const MOST_COORDINATES: usize = 2;

/// How an atom changes as an object grows.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Growth {
    /// By adding finite terms.
    Additive,
    /// So that more now is never less in the end.
    Monotone,
    Other,
    /// The rest of the key tells its value.
    Implied,
}

/// The atoms, as one table sees them.
pub(crate) struct Atoms<'a> {
    pub scales: &'a [Scale],
    pub growth: &'a dyn Fn(usize) -> Growth,
    /// An atom of a formula in terms of the table's own, if it is linear in those.
    pub expanded: &'a dyn Fn(usize) -> Option<Affine>,
    /// The table's atoms that a formula depends on.
    pub read_by: &'a dyn Fn(&Formula) -> Vec<usize>,
}

/// An atom in the key.
struct Field {
    atom: usize,
    /// Its value is within this of 0.
    magnitude: f64,
    bits: u32,
}

/// A sum of which more is better.
pub(crate) struct Coordinate {
    /// Atoms, and whole multiples of them.
    terms: Vec<(usize, f64)>,
    /// Whether more of it surely gives a greater gain.
    pub raises_gain: bool,
}

pub(crate) struct Signature {
    fields: Vec<Field>,
    pub coordinates: Vec<Coordinate>,
}

impl Atoms<'_> {
    /// The coordinate that rises with `sum`, if a lead in it is never lost later.
    fn coordinate(&self, sum: &Affine) -> Option<Coordinate> {
        let Self { scales, growth, .. } = self;
        let mut terms =
            Vec::from_iter(sum.multiples.iter().map(|(&atom, multiple)| (atom, multiple)));
        terms.retain(|&(atom, _)| growth(atom) != Growth::Implied);
        let is_additive = terms.iter().all(|&(atom, _)| growth(atom) == Growth::Additive);
        if let [(atom, multiple)] = terms[..] {
            let sign = if multiple.is_negative() { -1.0 } else { 1.0 };
            let alone = Coordinate { terms: vec![(atom, sign)], raises_gain: is_additive };
            return (growth(atom) != Growth::Other).then_some(alone);
        }

        // Each atom is held in a scale of its own, so they are brought to one unit.
        let mut scaled = Vec::new();
        let mut unit = BigInt::from(1);
        for (atom, multiple) in terms {
            let multiple = multiple / BigInt::from(scales[atom].denominator() as u64);
            unit = unit.lcm(multiple.denom());
            scaled.push((atom, multiple));
        }
        let mut terms = Vec::new();
        let mut magnitude = 0.0;
        for (atom, multiple) in scaled {
            let whole = (multiple * &unit).to_f64().unwrap_or(f64::INFINITY);
            magnitude += scales[atom].magnitude() * whole.abs();
            terms.push((atom, whole));
        }
        let is_exact = Scale::exact(1.0, magnitude).is_exact();
        (is_additive && is_exact).then_some(Coordinate { terms, raises_gain: true })
    }

    fn coordinate_of_gain(&self, gain: &Formula) -> Option<Coordinate> {
        self.coordinate(&Affine::of(&gain.0, self.expanded)?)
    }

    /// A test on one side has its slack for a coordinate.
    fn coordinate_of_test(&self, test: &Formula) -> Option<Coordinate> {
        let (difference, comparison) = Affine::of_test(test, self.expanded)?;
        let slack = match (comparison.less, comparison.greater) {
            (true, false) => Affine::default().minus(&difference),
            (false, true) => difference,
            _ => return None,
        };
        Some(Coordinate { raises_gain: false, ..self.coordinate(&slack)? })
    }

    fn field(&self, atom: usize) -> Option<Field> {
        let magnitude = self.scales[atom].magnitude();
        if !magnitude.is_finite() {
            return None;
        }
        let greatest = 2 * magnitude as u64 + 1;
        Some(Field { atom, magnitude, bits: u64::BITS - greatest.leading_zeros() })
    }
}

impl Signature {
    /// `in_key` are the atoms that later terms read. Returns `None` if one that must be in the key is not
    /// exact.
    pub fn new(
        aim: Aim,
        gains: &[Formula],
        tests: &[&Formula],
        atoms: &Atoms,
        mut in_key: BTreeSet<usize>,
    ) -> Option<Self> {
        // Every match is counted, so there none dominates.
        let most = if aim.is_counted() { 0 } else { MOST_COORDINATES };
        let of_gains = gains.iter().map(|gain| (gain, atoms.coordinate_of_gain(gain)));
        let of_tests = tests.iter().map(|&test| (test, atoms.coordinate_of_test(test)));
        let mut coordinates = Vec::new();
        for (formula, coordinate) in of_gains.chain(of_tests) {
            let mut read = (atoms.read_by)(formula);
            if let Some(coordinate) = coordinate
                && !coordinate.terms.is_empty()
                && coordinates.len() < most
            {
                read.retain(|atom| coordinate.terms.iter().all(|(own, _)| own != atom));
                coordinates.push(coordinate);
            }
            in_key.extend(read);
        }
        in_key.retain(|&atom| (atoms.growth)(atom) != Growth::Implied);
        let fields = in_key.into_iter().map(|atom| atoms.field(atom)).collect::<Option<_>>()?;
        Some(Self { fields, coordinates })
    }

    pub fn has_in_key(&self, atom: usize) -> bool {
        self.fields.iter().any(|field| field.atom == atom)
    }

    /// Appends the atoms' part of a key, and sets the coordinates. False if an atom of the key is not known.
    #[inline]
    pub fn read(&self, atoms: &[Interval], key: &mut Key, coordinates: &mut Vec<Interval>) -> bool {
        let multiple = |&(atom, by): &(usize, f64)| {
            let Interval { low, high } = atoms[atom];
            if by < 0.0 {
                Interval { low: high * by, high: low * by }
            } else {
                Interval { low: low * by, high: high * by }
            }
        };
        coordinates.clear();
        for coordinate in &self.coordinates {
            coordinates.push(cursor::sum(coordinate.terms.iter().map(multiple), true));
        }
        for field in &self.fields {
            let Interval { low, high } = atoms[field.atom];
            if low != high {
                return false;
            }
            key.push((low + field.magnitude) as i64 as u64, field.bits);
        }
        true
    }
}

/// Fields packed into words.
#[derive(Default)]
pub(crate) struct Key {
    words: Vec<u64>,
    /// The bits that the last word has left.
    free: u32,
}

impl Key {
    #[inline]
    pub fn clear(&mut self) {
        self.words.clear();
        self.free = 0;
    }

    #[inline]
    pub fn words(&self) -> &[u64] {
        &self.words
    }

    #[inline]
    pub fn push(&mut self, field: u64, bits: u32) {
        match self.words.last_mut() {
            Some(word) if bits <= self.free => {
                *word |= field << (64 - self.free);
                self.free -= bits;
            }
            _ => {
                self.words.push(field);
                self.free = 64 - bits;
            }
        }
    }
}
