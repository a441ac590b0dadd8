//! Ranks in the adjacent order, which the paper does not give.
//!
//! The block of s has 4 + 2r strings, where r is the length of the leading run of s. So finding a
//! block means ranking s in a list whose strings have *weights*, of the form a + b·x + c·y for
//! x leading 1s and y leading 0s. Such weights keep their form all the way down, and a whole list's weight is
//! a sum of three binomials. Both directions go down the nested lists to fix the weights, and come
//! back up walking one sweep or block on each level.

use super::level::{Level, is_sweep};
use crate::family::counting::{binomial, bisect};
use num_bigint::BigUint;

/// The list of the strings from `at` to `end` that have `ones` 1s, with weights.
#[derive(Clone)]
struct List {
    base: usize,
    at: usize,
    end: usize,
    ones: usize,
    /// Whether the generator runs this list forward. Ranks always count forward.
    forward: bool,
    /// Their number.
    strings: BigUint,
    each: BigUint,
    /// The weight of a leading 0, and of a leading 1.
    leading: [BigUint; 2],
}

impl List {
    fn new(end: usize, ones: usize) -> Self {
        let (each, leading) = (BigUint::from(1u32), [BigUint::ZERO; 2]);
        Self {
            base: 0,
            at: 0,
            end,
            ones,
            forward: true,
            strings: binomial(end as u64, ones as u64),
            each,
            leading,
        }
    }

    fn is_sweep(&self) -> bool {
        is_sweep(self.end - self.at, self.ones)
    }

    fn total(&self) -> BigUint {
        let (n, k) = ((self.end - self.at) as u64, self.ones as u64);
        // Over a common denominator, so that there is one product of two big numbers.
        let weight = &self.each * ((k + 1) * (n - k + 1))
            + &self.leading[0] * ((n - k) * (n - k + 1))
            + &self.leading[1] * (k * (k + 1));
        weight * &self.strings / ((k + 1) * (n - k + 1))
    }

    /// The number of strings that are left without this many of each bit.
    fn strings_without(&self, [zeros, ones]: [usize; 2]) -> BigUint {
        let (n, k) = (self.end - self.at, self.ones);
        if zeros + ones > k {
            return binomial((n - zeros - ones) as u64, (k - ones) as u64);
        }
        let factors = (0..zeros).map(|i| n - k - i).chain((0..ones).map(|i| k - i));
        factors
            .zip(0..)
            .fold(self.strings.clone(), |strings, (factor, i)| strings * factor / (n - i))
    }

    /// The part of the list that starts with `pairs` pairs of `bit`.
    fn after_pairs(&self, bit: usize, pairs: usize) -> Self {
        let mut leading = [BigUint::ZERO; 2];
        leading[bit] = self.leading[bit].clone();
        let each = &self.each + &leading[bit] * (2 * pairs);
        let strings = self.strings_without([2 * pairs * (1 - bit), 2 * pairs * bit]);
        Self {
            at: self.at + 2 * pairs,
            ones: self.ones - 2 * pairs * bit,
            strings,
            each,
            leading,
            ..*self
        }
    }

    /// The list of s, each weighing as much as its block. Half of a block starts 10 and half 01.
    fn of_blocks(&self) -> Self {
        let pair = &self.each * 2u32 + &self.leading[0] + &self.leading[1];
        let (at, ones, forward) = (self.at + 4, self.ones - 2, !self.forward);
        Self {
            base: at,
            at,
            ones,
            forward,
            strings: self.strings_without([2, 2]),
            each: &pair * 2u32,
            leading: [pair.clone(), pair],
            ..*self
        }
    }

    /// Skips as many 00 pairs as `wanted` accepts, and returns the weight skipped.
    fn skip_zeros(&mut self, wanted: impl Fn(usize, &dyn Fn() -> BigUint) -> bool) -> BigUint {
        let (total, most) = (self.total(), (self.end - self.at - self.ones - 1) / 2);
        let skipped = |pairs| &total - self.after_pairs(0, pairs).total();
        let too_many = |pairs: u64| !wanted(pairs as usize, &|| skipped(pairs as usize));
        let mut reach = 2;
        while reach <= most as u64 && !too_many(reach) {
            reach *= 2;
        }
        let pairs = bisect(reach / 2 + 1..reach.min(most as u64 + 1), too_many) as usize - 1;
        let skipped = skipped(pairs);
        *self = self.after_pairs(0, pairs);
        skipped
    }

    /// The weight of the string that is number `index` of this list's sweep.
    fn sweep_weight(&self, index: usize) -> BigUint {
        let (len, bit) = (self.end - self.at, usize::from(self.ones != 1));
        match if bit == 0 { index } else { len.saturating_sub(index + 1) } {
            0 => &self.each + &self.leading[1 - bit],
            run => &self.each + &self.leading[bit] * run,
        }
    }

    /// The weight of the first `strings` strings of the sweep.
    fn sweep_before(&self, strings: usize) -> BigUint {
        let (len, n) = ((self.end - self.at) as u64, strings as u64);
        let run = n * n.saturating_sub(1) / 2;
        let [zeros, ones] = if self.ones == 1 { [run, n.min(1)] } else { [0, n * len - n - run] };
        &self.each * n + &self.leading[0] * zeros + &self.leading[1] * ones
    }

    /// Writes the first string of the block of the s in `bits`, whose rank is `odd` or even, and
    /// returns a forward level there.
    fn enter_block(&self, bits: &mut [u32], odd: bool) -> Level {
        let last_s = bits[self.at + 4..self.end + 2 - self.ones].iter().all(|&bit| bit == 0);
        let start = if last_s {
            [1, 0, 1, 0]
        } else if odd {
            [0, 1, 0, 1]
        } else {
            [0, 1, 1, 0]
        };
        bits[self.at..][..4].copy_from_slice(&start);
        Level::block(self.base, self.at, self.ones, true, self.end, |place| bits[place] != 0)
    }

    fn block_weight(&self, bits: &[u32]) -> BigUint {
        &self.each + &self.leading[bits[self.at] as usize]
    }
}

fn make_swap(level: &mut Level, bits: &mut [u32]) {
    let left = level.swap(level.done);
    bits.swap(left, left + 1);
    level.done += 1;
}

/// The rank of a string with `ones` 1s.
pub(super) fn rank(mut bits: Vec<u32>, ones: usize) -> BigUint {
    let mut list = List::new(bits.len(), ones);
    // For each list with a block: the weight before its combs, and the string's head and tooth.
    let (mut above, mut before) = (Vec::new(), BigUint::ZERO);
    while !list.is_sweep() {
        let at = list.at;
        match bits[at..at + 2] {
            [1, 1] => list = list.after_pairs(1, 1),
            [0, 0] => {
                let zeros = bits[at..].iter().take_while(|&&bit| bit == 0).count();
                before += list.skip_zeros(|pairs, _| 2 * pairs <= zeros);
            }
            _ => {
                let tip =
                    at + 2 + bits[at + 2..].iter().take_while(|&&b| b == bits[at + 2]).count();
                let head = (bits[at], bits[at + 2], tip);
                bits.swap(at + 3, tip);
                let blocks = list.of_blocks();
                before += list.after_pairs(1, 1).total() + blocks.total();
                above.push((
                    std::mem::replace(&mut list, blocks),
                    std::mem::take(&mut before),
                    head,
                ));
            }
        }
    }
    let odd_bit = u32::from(list.ones == 1);
    let Some(place) = bits[list.at..].iter().position(|&bit| bit == odd_bit).filter(|_| ones > 0)
    else {
        return BigUint::ZERO;
    };
    let index = if list.ones == 1 { place } else { list.end - list.at - 1 - place };
    let (mut weight, mut odd) = (list.sweep_weight(index), index % 2 == 1);
    before += list.sweep_before(index);
    while let Some((list, combs_end, (first, tooth, tip))) = above.pop() {
        // The blocks come in reverse, so this one starts where the weight up to and with s ends.
        before = combs_end - before - weight;
        let mut level = list.enter_block(&mut bits, odd);
        while bits[list.at] != first || bits[list.at + 2] != tooth || bits[tip] == tooth {
            before += list.block_weight(&bits);
            make_swap(&mut level, &mut bits);
        }
        (weight, odd) = (list.block_weight(&bits), level.done % 2 == 1);
    }
    before
}

/// The string of this rank, and the generator's levels there.
pub(super) fn unrank(len: usize, ones: usize, rank: &BigUint) -> (Vec<u32>, Vec<Level>) {
    let (mut list, mut offset, mut bits) = (List::new(len, ones), rank.clone(), vec![0; len]);
    let mut above = Vec::new();
    while !list.is_sweep() {
        let first = list.after_pairs(1, 1);
        let combs = if offset == BigUint::ZERO { BigUint::from(1u32) } else { first.total() };
        if offset < combs {
            bits[list.at..first.at].fill(1);
            list = first;
            continue;
        }
        let blocks = list.of_blocks();
        let combs_end = combs + blocks.total();
        if offset < combs_end {
            offset = combs_end - 1u32 - offset;
            above.push(std::mem::replace(&mut list, blocks));
        } else {
            offset -= list.skip_zeros(|_, skipped| skipped() <= offset);
        }
    }
    let mut level = Level::sweep(list.base, list.at, list.ones, list.forward, len);
    let past = |strings: u64| list.sweep_before(strings as usize) > offset;
    let index = bisect(1..level.swaps as u64 + 1, past) as usize - 1;
    bits[list.at..][..list.ones].fill(1);
    if level.swaps > 0 && list.ones == 1 {
        bits.swap(list.at, list.at + index);
    } else if level.swaps > 0 {
        bits.swap(len - 1, len - 1 - index);
    }
    offset -= list.sweep_before(index);
    level.done = if list.forward { index } else { level.swaps - index };
    let (mut weight, mut odd, mut levels) = (list.sweep_weight(index), index % 2 == 1, vec![level]);
    while let Some(list) = above.pop() {
        offset = weight - 1u32 - offset;
        let mut level = list.enter_block(&mut bits, odd);
        // Backward, a block starts on the other tooth. Level::block reads only the tooth and s.
        let other_tooth = |place: usize| (bits[place] != 0) != (place == list.at + 2);
        let mut backward = Level::block(list.base, list.at, list.ones, false, len, other_tooth);
        loop {
            weight = list.block_weight(&bits);
            if offset < weight {
                break;
            }
            offset -= weight;
            make_swap(&mut level, &mut bits);
        }
        (odd, backward.done) = (level.done % 2 == 1, level.swaps - level.done);
        levels.push(if list.forward { level } else { backward });
    }
    levels.reverse();
    (bits, levels)
}
