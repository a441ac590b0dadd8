//! One layer of a dynamic program: partial objects, merged where their futures are alike.
//!
//! Two *labels* with one key have the same ways to finish, and those add the same to each *coordinate*.
//! For a count they become one. For the best k, a label is dropped once k others dominate it: they are
//! as good in every coordinate, and either better in the gain or earlier by the tie rule.

use crate::search::goals::Aim;
use crate::search::language::exact::affine::Affine;
use crate::search::language::exact::formula::Formula;
use crate::search::language::exact::interval::Interval;
use crate::search::placed::model::program::Scale;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive};
use std::collections::BTreeSet;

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

/// What tells labels apart.
pub(crate) struct Signature {
    /// Atoms, each with its magnitude and the bits that it takes.
    keys: Vec<(usize, f64, u32)>,
    /// Whole multiples of atoms, of which more is better; and whether more then surely gives a greater gain.
    coordinates: Vec<(Vec<(usize, f64)>, bool)>,
}

impl Signature {
    /// `None` if something that must be in the key is not exact. `keys` are the atoms that the future reads.
    pub fn new(
        (aim, gains, tests): (Aim, &[Formula], &[&Formula]),
        (scales, growth): (&[Scale], &dyn Fn(usize) -> Growth),
        expanded: &dyn Fn(usize) -> Option<Affine>,
        leaves_of: &dyn Fn(&Formula) -> Vec<usize>,
        mut keys: BTreeSet<usize>,
    ) -> Option<Self> {
        /// With more, few labels dominate and each must be compared with many.
        const MOST_COORDINATES: usize = 2;
        let coordinate = |sum: Affine| {
            let terms = Vec::from_iter(
                sum.multiples.iter().filter(|term| growth(*term.0) != Growth::Implied),
            );
            let is_additive = terms.iter().all(|term| growth(*term.0) == Growth::Additive);
            if let [(&atom, multiple)] = terms[..] {
                return (growth(atom) != Growth::Other).then(|| {
                    (vec![(atom, if multiple.is_negative() { -1.0 } else { 1.0 })], is_additive)
                });
            }
            let held = Vec::from_iter(terms.iter().map(|&(&atom, multiple)| {
                multiple / BigInt::from(scales[atom].denominator() as u64)
            }));
            let unit =
                held.iter().fold(BigInt::from(1), |unit, multiple| unit.lcm(multiple.denom()));
            let wholes = Vec::from_iter(terms.iter().zip(&held).map(|(term, multiple)| {
                (*term.0, (multiple * &unit).to_f64().unwrap_or(f64::INFINITY))
            }));
            let size: f64 = wholes
                .iter()
                .map(|&(atom, multiple)| scales[atom].magnitude() * multiple.abs())
                .sum();
            (is_additive && Scale::exact(1.0, size).is_exact()).then_some((wholes, true))
        };
        let of_gain = |gain: &Formula| Affine::of(&gain.0, expanded).and_then(coordinate);
        let of_test = |test: &Formula| {
            let (sum, comparison) =
                Affine::of_test(test, expanded).filter(|each| each.1.less != each.1.greater)?;
            Some((
                coordinate(if comparison.less { Affine::default().minus(&sum) } else { sum })?.0,
                false,
            ))
        };
        let is_ranked = !matches!(aim, Aim::Count | Aim::Tally);
        let mut coordinates = Vec::new();
        let candidates = gains
            .iter()
            .map(|gain| (gain, of_gain(gain)))
            .chain(tests.iter().map(|&test| (test, of_test(test))));
        for (formula, candidate) in candidates {
            let candidate = candidate.filter(|_| is_ranked && coordinates.len() < MOST_COORDINATES);
            let is_in = |atom: &usize| {
                candidate.iter().any(|each| each.0.iter().any(|term| term.0 == *atom))
            };
            keys.extend(leaves_of(formula).into_iter().filter(|atom| !is_in(atom)));
            coordinates.extend(candidate.filter(|each| !each.0.is_empty()));
        }
        let key = |atom: usize| {
            let magnitude =
                Some(scales[atom].magnitude()).filter(|magnitude| magnitude.is_finite())?;
            Some((atom, magnitude, u64::BITS - (2 * magnitude as u64 + 1).leading_zeros()))
        };
        let keys = keys
            .into_iter()
            .filter(|&atom| growth(atom) != Growth::Implied)
            .map(key)
            .collect::<Option<_>>()?;
        Some(Self { keys, coordinates })
    }

    pub fn has_in_key(&self, atom: usize) -> bool {
        self.keys.iter().any(|key| key.0 == atom)
    }

    /// Appends the atoms' part of a key, and sets the coordinates. False if an atom of the key is not known.
    #[inline]
    pub fn read(&self, atoms: &[Interval], key: &mut Key, coordinates: &mut Vec<Interval>) -> bool {
        coordinates.clear();
        for (terms, _) in &self.coordinates {
            let signed = |&(atom, by): &(usize, f64)| {
                let Interval { low, high } = atoms[atom];
                if by < 0.0 {
                    Interval { low: high * by, high: low * by }
                } else {
                    Interval { low: low * by, high: high * by }
                }
            };
            coordinates
                .push(crate::search::placed::model::cursor::sum(terms.iter().map(signed), true));
        }
        self.keys.iter().all(|&(atom, magnitude, bits)| {
            key.push((atoms[atom].low + magnitude) as i64 as u64, bits);
            atoms[atom].low == atoms[atom].high
        })
    }
}

/// Fields packed into words.
#[derive(Default)]
pub(crate) struct Key {
    words: Vec<u64>,
    free: u32,
}

impl Key {
    #[inline]
    pub fn clear(&mut self) {
        self.words.clear();
        self.free = 0;
    }

    #[inline]
    pub fn push(&mut self, field: u64, bits: u32) {
        match self.words.last_mut() {
            Some(word) if bits <= self.free => {
                *word |= field << (64 - self.free);
                self.free -= bits;
            }
            _ => (_, self.free) = (self.words.push(field), 64 - bits),
        }
    }
}

/// Where a label comes from: one of the layer before, and a choice.
#[derive(Clone, Copy)]
pub(crate) struct Link {
    pub parent: u32,
    pub choice: u32,
}

const NONE: u32 = u32::MAX;

#[derive(Default)]
pub(crate) struct Layer {
    /// How many may dominate a label before it goes; 0 if labels are counted.
    keep: u32,
    links: Vec<Link>,
    keys: Vec<u64>,
    counts: Vec<u128>,
    coordinates: Vec<Interval>,
    /// The next with the same key, and how many dominate it.
    rivalry: Vec<(u32, u32)>,
    /// Open addressing: the first label with each key.
    buckets: Vec<u32>,
    pub distinct: usize,
    /// The labels that have been offered.
    pub offered: usize,
    waiting: Waiting,
    /// The labels that have been compared.
    pub comparisons: u64,
}

/// Labels that have yet to be entered. Each must wait for memory twice, and in a batch those waits overlap.
#[derive(Default)]
struct Waiting {
    labels: Vec<(Link, u128)>,
    keys: Vec<u64>,
    coordinates: Vec<Interval>,
}

/// The labels of a finished layer, in the order in which they came.
#[derive(Default)]
pub(crate) struct Finished {
    pub links: Vec<Link>,
    /// Empty unless they are counted.
    pub counts: Vec<u128>,
}

impl Layer {
    /// It is sized for about as many keys as `expected`.
    pub fn new(aim: Aim, expected: usize) -> Self {
        let keep = if let Aim::Front { .. } = aim { 1 } else { aim.top().unwrap_or(0) as u32 };
        Self {
            keep,
            buckets: vec![NONE; (2 * expected).next_power_of_two().max(16)],
            ..Self::default()
        }
    }

    pub fn bytes(&self) -> usize {
        let words = self.links.capacity()
            + self.keys.capacity()
            + 2 * self.counts.capacity()
            + 2 * self.coordinates.capacity()
            + self.rivalry.capacity();
        8 * words + 4 * self.buckets.len()
    }

    #[inline]
    fn home(&self, key: &[u64]) -> usize {
        let hash = key.iter().fold(0u64, |hash, word| {
            (hash.rotate_left(29) ^ word).wrapping_mul(0x9E37_79B9_7F4A_7C15)
        });
        ((hash ^ hash >> 32).wrapping_mul(0xD6E8_FEB8_6659_FD93)
            >> (64 - self.buckets.len().trailing_zeros())) as usize
    }

    #[inline(always)]
    fn bucket(&self, key: &[u64]) -> usize {
        let mut bucket = self.home(key);
        let is_same = |label: usize| {
            self.keys[label * key.len()..][..key.len()].iter().zip(key).all(|(a, b)| a == b)
        };
        while self.buckets[bucket] != NONE && !is_same(self.buckets[bucket] as usize) {
            bucket = (bucket + 1) & (self.buckets.len() - 1);
        }
        bucket
    }

    #[cold]
    fn grow(&mut self, width: usize) {
        let doubled = vec![NONE; 2 * self.buckets.len()];
        for label in
            std::mem::replace(&mut self.buckets, doubled).into_iter().filter(|&label| label != NONE)
        {
            let bucket = self.bucket(&self.keys[label as usize * width..][..width]);
            self.buckets[bucket] = label;
        }
    }

    /// Offers a label that stands for `count` partial objects. All keys of a layer must be of one length.
    #[inline]
    pub fn offer(&mut self, key: &Key, coordinates: &[Interval], link: Link, count: u128) {
        self.waiting.labels.push((link, count));
        for &word in key.words.iter() {
            self.waiting.keys.push(word);
        }
        for &coordinate in coordinates.iter() {
            self.waiting.coordinates.push(coordinate);
        }
    }

    /// Enters the labels that have been offered. `precedes` says whether one that has been entered is
    /// earlier by the tie rule than a new one.
    pub fn settle(&mut self, signature: &Signature, precedes: impl Fn(Link, Link) -> bool) {
        const BATCH: usize = 128;
        let mut waiting = std::mem::take(&mut self.waiting);
        let words = waiting.keys.len() / waiting.labels.len().max(1);
        let width = signature.coordinates.len();
        let key = |index: usize| &waiting.keys[index * words..][..words];
        let mut firsts = [0; BATCH];
        for start in (0..waiting.labels.len()).step_by(BATCH) {
            let batch = start..waiting.labels.len().min(start + BATCH);
            for (index, first) in batch.clone().zip(&mut firsts) {
                *first = self.buckets[self.home(key(index))] as usize;
            }
            let touch = |&label: &usize| {
                let rest = (
                    self.counts.get(label),
                    self.coordinates.get(label * width),
                    self.rivalry.get(label),
                );
                let rest = rest.0.map_or(0, |&count| count as u64)
                    ^ rest.1.map_or(0, |each| each.low.to_bits())
                    ^ rest.2.map_or(0, |each| each.0.into());
                self.keys.get(label * words).unwrap_or(&0) ^ rest
            };
            std::hint::black_box(firsts[..batch.len()].iter().map(touch).fold(0, |a, b| a ^ b));
            for index in batch {
                let (link, count) = waiting.labels[index];
                self.enter(
                    signature,
                    (key(index), &waiting.coordinates[index * width..][..width]),
                    link,
                    count,
                    |other| precedes(other, link),
                );
            }
        }
        waiting.labels.clear();
        waiting.keys.clear();
        waiting.coordinates.clear();
        self.waiting = waiting;
    }

    /// In a count: the label with this key, which is entered at once if it is new.
    pub fn find(&mut self, signature: &Signature, key: &Key, link: Link) -> usize {
        self.enter(signature, (&key.words, &[]), link, 0, |_| true);
        self.buckets[self.bucket(&key.words)] as usize
    }

    #[inline(always)]
    fn enter(
        &mut self,
        signature: &Signature,
        (key, coordinates): (&[u64], &[Interval]),
        link: Link,
        count: u128,
        precedes: impl Fn(Link) -> bool,
    ) {
        let bucket = self.bucket(key);
        let label = self.links.len() as u32;
        let width = coordinates.len();
        self.offered += 1;
        let is_new = self.buckets[bucket] == NONE;
        if self.keep == 0 && !is_new {
            return self.counts[self.buckets[bucket] as usize] += count;
        } else if self.keep == 0 {
            self.counts.push(count);
        } else {
            let mut rival = self.buckets[bucket];
            let mut beaten = 0;
            let mut survivors = NONE;
            let mut last = NONE;
            let dominates = |a: &[Interval], b: &[Interval], is_first: &dyn Fn() -> bool| {
                let is_better = |((a, b), coordinate): ((&Interval, &Interval), &(_, bool))| {
                    coordinate.1 && a.low > b.high
                };
                a.iter().zip(b).all(|(a, b)| a.low >= b.high)
                    && (a.iter().zip(b).zip(&signature.coordinates).any(is_better) || is_first())
            };
            while rival != NONE {
                self.comparisons += 1;
                beaten += u32::from(dominates(
                    &self.coordinates[rival as usize * width..][..width],
                    coordinates,
                    &|| precedes(self.links[rival as usize]),
                ));
                if beaten >= self.keep {
                    return;
                }
                rival = self.rivalry[rival as usize].0;
            }
            rival = self.buckets[bucket];
            while rival != NONE {
                let index = rival as usize;
                let next = self.rivalry[rival as usize].0;
                self.rivalry[index].1 += u32::from(dominates(
                    coordinates,
                    &self.coordinates[index * width..][..width],
                    &|| !precedes(self.links[index]),
                ));
                if self.rivalry[index].1 < self.keep {
                    *(if last == NONE {
                        &mut survivors
                    } else {
                        &mut self.rivalry[last as usize].0
                    }) = rival;
                    last = rival;
                    self.rivalry[index].0 = NONE;
                }
                rival = next;
            }
            self.rivalry.push((survivors, beaten));
            for &coordinate in coordinates.iter() {
                self.coordinates.push(coordinate);
            }
        }
        self.links.push(link);
        for &word in key.iter() {
            self.keys.push(word);
        }
        self.buckets[bucket] = label;
        self.distinct += usize::from(is_new);
        if 2 * self.distinct > self.buckets.len() {
            self.grow(key.len());
        }
    }

    pub fn finish(self) -> Finished {
        let is_alive = |label: &usize| self.keep == 0 || self.rivalry[*label].1 < self.keep;
        let links = (0..self.links.len()).filter(is_alive).map(|label| self.links[label]).collect();
        Finished { links, counts: self.counts }
    }
}
