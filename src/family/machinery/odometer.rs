//! The reflected Gray code of any radices, with Bitner, Ehrlich and Reingold's focus pointers.
//!
//! Wheel 0 turns fastest. Each wheel sweeps from one end to the other, and then rests until a later
//! one has moved. Invariant: for the first of a row of resting wheels, `focus` is the wheel after that
//! row; for any other, it is itself.

use super::work::tick;
use num_bigint::BigUint;
use num_integer::Integer;

#[derive(Clone, Debug)]
struct Wheel {
    radix: u32,
    /// The steps to the end of its sweep.
    left: u32,
    is_rising: bool,
    focus: usize,
}

#[derive(Clone, Debug)]
pub(crate) struct Odometer(Vec<Wheel>);

impl Odometer {
    /// At this rank, and each wheel's digit there. Every radix is at least 2.
    pub fn new(radices: impl Iterator<Item = u32>, mut rank: BigUint) -> (Self, Vec<u32>) {
        let (mut wheels, mut digits) = (Vec::new(), Vec::new());
        for radix in radices {
            let done;
            (rank, done) = rank.div_rem(&radix.into());
            let (done, is_rising) = (done.iter_u32_digits().next().unwrap_or(0), rank.is_even());
            digits.push(if is_rising { done } else { radix - 1 - done });
            wheels.push(Wheel { radix, left: radix - 1 - done, is_rising, focus: wheels.len() });
        }
        wheels.push(Wheel { radix: 0, left: 1, is_rising: true, focus: wheels.len() });
        let mut odometer = Self(wheels);
        for wheel in (1..digits.len()).rev() {
            odometer.rest_if_done(wheel);
        }
        (odometer, digits)
    }

    /// The rank at which the wheels, slowest first, have these radices and digits.
    pub fn rank(wheels: impl Iterator<Item = (u32, u32)>) -> BigUint {
        wheels.fold(BigUint::ZERO, |rank, (radix, digit)| {
            &rank * radix + if rank.is_even() { digit } else { radix - 1 - digit }
        })
    }

    #[inline(always)]
    fn rest_if_done(&mut self, index: usize) {
        if let [wheel, next, ..] = &mut self.0[index..]
            && wheel.left == 0
        {
            (wheel.left, wheel.is_rising) = (wheel.radix - 1, !wheel.is_rising);
            wheel.focus = std::mem::replace(&mut next.focus, index + 1);
        }
    }

    /// Takes up to `most` steps of wheel 0, and says how many and whether they rise.
    #[inline(always)]
    pub fn sweep(&mut self, most: u64) -> (u32, bool) {
        let [first, _, ..] = &mut self.0[..] else { return (0, true) };
        let steps = most.min(first.left.into()) as u32;
        first.left -= steps;
        (steps, first.is_rising)
    }

    /// Takes one step, and says which wheel moved and whether it rose.
    #[inline(always)]
    pub fn step(&mut self) -> Option<(usize, bool)> {
        tick();
        if let (1, is_rising) = self.sweep(1) {
            return Some((0, is_rising));
        }
        let index = Some(self.0.get(1)?.focus).filter(|index| index + 1 < self.0.len())?;
        (self.0[0].left, self.0[0].is_rising, self.0[1].focus) =
            (self.0[0].radix - 1, !self.0[0].is_rising, 1);
        let is_rising = self.0[index].is_rising;
        self.0[index].left -= 1;
        self.rest_if_done(index);
        Some((index, is_rising))
    }
}
