//! One layer of a dynamic program: partial objects, merged where their futures are alike.
//!
//! A *label* is one partial object, with a key and some coordinates from its [signature](super::signature). Two
//! with one key have the same ways to finish, and those add the same to each coordinate. For a count they become
//! one. For the best k, a label is dropped once k others dominate it: they are as good in every coordinate, and
//! either better in the gain or earlier by the tie rule.
//!
//! So if the tours `a b c d` and `a c b d` have gone 10 and 12 km, a search for the shortest keeps the first.

use super::histogram::Histogram;
use super::signature::{Key, Signature};
use crate::search::goals::Aim;
use crate::search::language::exact::interval::Interval;

/// Where a label comes from: one of the layer before, and a choice.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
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
    rivalry: Vec<Rivalry>,
    /// Open addressing: the first label with each key.
    buckets: Vec<u32>,
    pub distinct: usize,
    /// The labels that have been offered.
    pub offered: usize,
    /// By label, if counts are kept by the value of a sum; and their bytes.
    histograms: Vec<Histogram>,
    histogram_bytes: usize,
    /// The labels that have been compared.
    pub comparisons: u64,
}

/// The living labels with one key form a list.
#[derive(Clone, Copy)]
struct Rivalry {
    next: u32,
    /// How many dominate this label.
    defeats: u32,
}

/// One that is being entered.
struct Label<'a> {
    key: &'a [u64],
    coordinates: &'a [Interval],
    link: Link,
    count: u128,
}

/// Labels that have yet to be entered. Each must wait for memory twice, and in a batch those waits overlap.
#[derive(Default)]
pub(crate) struct Waiting {
    labels: Vec<(Link, u128)>,
    keys: Vec<u64>,
    coordinates: Vec<Interval>,
    /// If there are histograms: what each label's choice adds to the values in its parent's.
    shifts: Vec<i64>,
}

impl Waiting {
    /// Adds a label that stands for `count` partial objects. All keys of a layer must be of one length.
    #[inline]
    pub fn push(&mut self, key: &Key, coordinates: &[Interval], link: Link, count: u128) {
        self.labels.push((link, count));
        // Keys and coordinates are a word or two long, for which a loop is quicker than a copy.
        for &word in key.words() {
            self.keys.push(word);
        }
        for &coordinate in coordinates {
            self.coordinates.push(coordinate);
        }
    }

    /// Adds a label whose histogram is its parent's, shifted.
    #[inline]
    pub fn push_shifted(&mut self, key: &Key, link: Link, shift: i64) {
        self.push(key, &[], link, 0);
        self.shifts.push(shift);
    }

    pub fn clear(&mut self) {
        self.labels.clear();
        self.keys.clear();
        self.coordinates.clear();
        self.shifts.clear();
    }

    pub fn bytes(&self) -> usize {
        32 * self.labels.capacity()
            + 8 * (self.keys.capacity() + self.shifts.capacity())
            + 16 * self.coordinates.capacity()
    }
}

/// The labels of a finished layer, in the order of their links.
#[derive(Default)]
pub(crate) struct Finished {
    pub links: Vec<Link>,
    /// Each is empty unless the labels are counted in its way.
    pub counts: Vec<u128>,
    pub histograms: Vec<Histogram>,
}

impl Finished {
    /// The first layer, whose one label is the empty object.
    pub fn root() -> Self {
        Self {
            links: vec![Link { parent: 0, choice: 0 }],
            counts: vec![1],
            histograms: vec![Histogram { least: 0, counts: vec![1] }],
        }
    }

    /// The partial objects that a label stands for, unless it has a histogram.
    pub fn count(&self, label: usize) -> u128 {
        self.counts.get(label).copied().unwrap_or(1)
    }
}

/// A layer takes its buckets from the high bits, which leaves the others free to choose among layers.
#[inline]
pub(crate) fn hash(key: &[u64]) -> u64 {
    let mix =
        |hash: u64, word: &u64| (hash.rotate_left(29) ^ word).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    let hash = key.iter().fold(0, mix);
    (hash ^ hash >> 32).wrapping_mul(0xD6E8_FEB8_6659_FD93)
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

    pub fn histogram_bytes(&self) -> usize {
        self.histogram_bytes
    }

    /// Those that are in use. The spare room of a list has not been touched, and so costs no memory.
    pub fn bytes(&self) -> usize {
        size_of_val(&self.links[..])
            + size_of_val(&self.keys[..])
            + size_of_val(&self.counts[..])
            + size_of_val(&self.coordinates[..])
            + size_of_val(&self.rivalry[..])
            + size_of_val(&self.buckets[..])
            + size_of_val(&self.histograms[..])
            + self.histogram_bytes
    }

    #[inline]
    fn home(&self, key: &[u64]) -> usize {
        (hash(key) >> (64 - self.buckets.len().trailing_zeros())) as usize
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

    /// Enters some children of the layer `parents`. `precedes` says whether a label that has been entered is
    /// earlier by the tie rule than a new one.
    pub fn settle(
        &mut self,
        waiting: &Waiting,
        parents: &Finished,
        signature: &Signature,
        precedes: impl Fn(Link, Link) -> bool,
    ) {
        const BATCH: usize = 128;
        let words = waiting.keys.len() / waiting.labels.len().max(1);
        let width = signature.coordinates.len();
        let key = |index: usize| &waiting.keys[index * words..][..words];
        let mut firsts = [0; BATCH];
        for start in (0..waiting.labels.len()).step_by(BATCH) {
            let batch = start..waiting.labels.len().min(start + BATCH);
            for (index, first) in batch.clone().zip(&mut firsts) {
                *first = self.buckets[self.home(key(index))] as usize;
            }
            let touched =
                firsts[..batch.len()].iter().map(|&label| self.touch(label, words, width));
            std::hint::black_box(touched.fold(0, |a, b| a ^ b));
            for index in batch {
                let (link, count) = waiting.labels[index];
                let coordinates = &waiting.coordinates[index * width..][..width];
                let label = Label { key: key(index), coordinates, link, count };
                self.enter(signature, label, |other| precedes(other, link));
                if let Some(&shift) = waiting.shifts.get(index) {
                    self.add_histogram(
                        key(index),
                        &parents.histograms[link.parent as usize],
                        shift,
                    );
                }
            }
        }
    }

    fn add_histogram(&mut self, key: &[u64], added: &Histogram, shift: i64) {
        let label = self.buckets[self.bucket(key)] as usize;
        self.histograms.resize_with(self.links.len(), Histogram::default);
        self.histogram_bytes += self.histograms[label].add(added, shift);
    }

    /// Reads a word from each list that has this label, so as to bring them into the cache.
    #[inline(always)]
    fn touch(&self, label: usize, words: usize, width: usize) -> u64 {
        let key = self.keys.get(label * words).copied().unwrap_or(0);
        let count = self.counts.get(label).map_or(0, |&count| count as u64);
        let coordinate = self.coordinates.get(label * width).map_or(0, |first| first.low.to_bits());
        let next = self.rivalry.get(label).map_or(0, |rivalry| rivalry.next.into());
        key ^ count ^ coordinate ^ next
    }

    #[inline(always)]
    fn enter(&mut self, signature: &Signature, label: Label, precedes: impl Fn(Link) -> bool) {
        self.offered += 1;
        let bucket = self.bucket(label.key);
        let first = self.buckets[bucket];
        if self.keep == 0 && first != NONE {
            self.counts[first as usize] += label.count;
            return;
        } else if self.keep == 0 {
            self.counts.push(label.count);
        } else {
            let Some(rivalry) = self.contest(signature, label.coordinates, first, precedes) else {
                return;
            };
            self.rivalry.push(rivalry);
            for &coordinate in label.coordinates {
                self.coordinates.push(coordinate);
            }
        }
        self.buckets[bucket] = self.links.len() as u32;
        self.links.push(label.link);
        for &word in label.key {
            self.keys.push(word);
        }
        self.distinct += usize::from(first == NONE);
        if 2 * self.distinct > self.buckets.len() {
            self.grow(label.key.len());
        }
    }

    /// Compares a new label with its rivals, the list that starts at `first`. Returns `None` if too many
    /// dominate it. If not, it drops the rivals that too many now dominate, and is put before the others.
    #[inline(always)]
    fn contest(
        &mut self,
        signature: &Signature,
        new: &[Interval],
        first: u32,
        precedes: impl Fn(Link) -> bool,
    ) -> Option<Rivalry> {
        let coordinates_of = |label: usize| &self.coordinates[label * new.len()..][..new.len()];
        let dominates = |a: &[Interval], b: &[Interval], is_earlier: &dyn Fn() -> bool| {
            let pairs = || a.iter().zip(b);
            let is_as_good = pairs().all(|(a, b)| a.low >= b.high);
            let has_more_gain = || {
                pairs()
                    .zip(&signature.coordinates)
                    .any(|((a, b), kind)| kind.raises_gain && a.low > b.high)
            };
            is_as_good && (has_more_gain() || is_earlier())
        };

        let mut own = Rivalry { next: NONE, defeats: 0 };
        let mut rival = first;
        while rival != NONE {
            let index = rival as usize;
            self.comparisons += 1;
            let loses = dominates(coordinates_of(index), new, &|| precedes(self.links[index]));
            own.defeats += u32::from(loses);
            if own.defeats >= self.keep {
                return None;
            }
            rival = self.rivalry[index].next;
        }

        let mut last_survivor = NONE;
        rival = first;
        while rival != NONE {
            let index = rival as usize;
            let next = std::mem::replace(&mut self.rivalry[index].next, NONE);
            let wins = dominates(new, coordinates_of(index), &|| !precedes(self.links[index]));
            self.rivalry[index].defeats += u32::from(wins);
            if self.rivalry[index].defeats < self.keep {
                match last_survivor {
                    NONE => own.next = rival,
                    last => self.rivalry[last as usize].next = rival,
                }
                last_survivor = rival;
            }
            rival = next;
        }
        Some(own)
    }

    pub fn finish(self) -> Finished {
        let is_alive = |label: &usize| self.keep == 0 || self.rivalry[*label].defeats < self.keep;
        let links = (0..self.links.len()).filter(is_alive).map(|label| self.links[label]).collect();
        Finished { links, counts: self.counts, histograms: self.histograms }
    }
}
