//! Counts partitions by Gaussian binomials.
//!
//! The partitions that fit in a box of h parts of at most w each have the generating function
//! [w + h, h]. Changing a side of the box by one multiplies that by one factor and divides it by
//! another, which takes O(total) additions. Going down a partition only ever changes the sides a little.

use super::Partitions;
use crate::family::whole::Whole;
use num_bigint::BigUint;

struct Gaussian<T> {
    sides: [i64; 2],
    coefficients: Vec<T>,
}

impl<T: Whole> Gaussian<T> {
    /// Multiplies by (1 − q^`by`) / (1 − q^`over`).
    fn scale(&mut self, by: i64, over: i64) {
        let len = self.coefficients.len();
        let mut apply = |i: usize, gap: usize, op: fn(&mut T, &T)| {
            let (before, rest) = self.coefficients.split_at_mut(i);
            op(&mut rest[0], &before[i - gap]);
        };
        (by as usize..len).rev().for_each(|i| apply(i, by as usize, |a, b| *a -= b));
        (over as usize..len).for_each(|i| apply(i, over as usize, |a, b| *a += b));
    }

    /// The partitions of `total` in this box. No later call may have a greater `most`.
    fn count(&mut self, sides: [i64; 2], total: i64, most: usize) -> T {
        if total < 0 || sides[1] < 0 || (sides[0] < 0 && sides[1] > 0) {
            return T::zero();
        }
        self.coefficients.truncate(most + 1);
        for (side, wanted) in sides.into_iter().map(|side| side.clamp(0, most as i64)).enumerate() {
            while self.sides[side] != wanted {
                let (own, both) = (self.sides[side], self.sides[0] + self.sides[1]);
                if own < wanted {
                    self.scale(both + 1, own + 1)
                } else {
                    self.scale(own, both)
                }
                self.sides[side] += (wanted - own).signum();
            }
        }
        self.coefficients[total as usize].clone()
    }
}

pub(super) struct Counter<'a, T> {
    space: &'a Partitions,
    boxes: Vec<Gaussian<T>>,
}

impl<'a, T: Whole> Counter<'a, T> {
    pub fn new(space: &'a Partitions) -> Self {
        let boxes = if space.is_distinct || space.min_part > 1 {
            (space.parts.0..=space.parts.1).count()
        } else {
            2
        };
        let one = |_| Gaussian {
            sides: [0; 2],
            coefficients: (0..=space.total).map(|power| T::small((power == 0).into())).collect(),
        };
        Self { space, boxes: (0..boxes).map(one).collect() }
    }

    /// The ways to finish a prefix of `used` parts with a further `total`, in parts of at most `most`.
    pub fn ways(&mut self, used: usize, total: u32, most: u32) -> T {
        let (least_parts, most_parts) = (
            i64::from(self.space.parts.0) - used as i64,
            i64::from(self.space.parts.1) - used as i64,
        );
        let (len, total, most) = (total as usize, i64::from(total), i64::from(most));
        if self.space.is_distinct || self.space.min_part > 1 {
            // Taking the least from each of k parts, and k − 1, …, 1, 0 more if they differ, leaves any
            // partition in a smaller box.
            let (least, gap) = (i64::from(self.space.min_part), i64::from(self.space.is_distinct));
            let exactly = |(gaussian, k): (&mut Gaussian<T>, i64)| {
                if k < 0 {
                    T::zero()
                } else {
                    gaussian.count(
                        [most - least - gap * (k - 1), k],
                        total - k * least - gap * k * (k - 1) / 2,
                        len,
                    )
                }
            };
            return self
                .boxes
                .iter_mut()
                .zip(least_parts..)
                .map(exactly)
                .fold(T::zero(), |a, b| a + b);
        }
        let fewer = self.boxes[1].count([most, most_parts.min(least_parts - 1)], total, len);
        self.boxes[0].count([most, most_parts], total, len) - fewer
    }

    pub fn count(mut self) -> BigUint {
        self.ways(0, self.space.total, self.space.max_part).big()
    }

    /// The objects after this one.
    pub fn after(mut self, object: &[u32]) -> BigUint {
        let (mut after, mut total) = (T::zero(), self.space.total);
        for (used, &part) in object.iter().enumerate().take_while(|(_, part)| **part > 1) {
            after += self.ways(used, total, part - 1);
            total -= part;
        }
        after.big()
    }

    /// The object with this many after it.
    pub fn before(mut self, after: &BigUint) -> Vec<u32> {
        let (mut after, mut total, mut part, mut parts) =
            (T::of(after), self.space.total, self.space.max_part, Vec::new());
        while total > 0 {
            part = part.min(total);
            let lesser = if part > 1 { self.ways(parts.len(), total, part - 1) } else { T::zero() };
            if lesser <= after {
                parts.push(part);
                (after, total, part) = (after - lesser, total - part, self.space.most_after(part));
            } else {
                part -= 1;
            }
        }
        parts
    }
}
