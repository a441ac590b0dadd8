//! Whole numbers for ranks: machine words where the result fits, and big integers where it may not.

use num_bigint::{BigInt, BigUint};
use num_traits::{NumAssignRef, NumRef, ToPrimitive};
use std::num::Wrapping;

/// Sums and products may overflow on the way, as long as the result fits.
pub(crate) type Small = Wrapping<i128>;

pub(crate) trait Whole: Clone + Ord + NumRef + NumAssignRef {
    fn of(number: &BigUint) -> Self;

    fn small(number: i64) -> Self;

    /// It must not be negative.
    fn big(self) -> BigUint;
}

impl Whole for Small {
    fn of(number: &BigUint) -> Self {
        Self(number.to_i128().unwrap_or(i128::MAX))
    }

    fn small(number: i64) -> Self {
        Self(number.into())
    }

    fn big(self) -> BigUint {
        self.0.unsigned_abs().into()
    }
}

impl Whole for BigInt {
    fn of(number: &BigUint) -> Self {
        number.clone().into()
    }

    fn small(number: i64) -> Self {
        number.into()
    }

    fn big(self) -> BigUint {
        self.into_parts().1
    }
}
