//! A family of plain numbers, through which the engine and the sampler work on anything that is counted.

use enumerant::{BigUint, Cursor, Error, ErrorKind, Family, Result};

/// The numbers below a count, as a family: an object is its rank's digits, least first.
pub struct Indices(pub BigUint);

pub struct Index {
    left: BigUint,
    digits: Vec<u32>,
}

impl Family for Indices {
    type Change = ();
    type Cursor<'a> = Index;

    fn count(&self) -> BigUint {
        self.0.clone()
    }

    fn rank(&self, digits: &[u32]) -> Result<BigUint> {
        Ok(BigUint::from_slice(digits))
    }

    fn cursor_at(&self, rank: &BigUint) -> Result<Index> {
        let index = || Index { left: &self.0 - rank - 1u32, digits: rank.to_u32_digits() };
        (*rank < self.0).then(index).ok_or(Error::new(ErrorKind::RankOutOfRange, "past the end"))
    }
}

impl Cursor for Index {
    type Change = ();

    fn object(&self) -> &[u32] {
        &self.digits
    }

    fn advance(&mut self) -> Option<()> {
        (self.left != BigUint::ZERO).then(|| {
            self.left -= 1u32;
            self.digits = (BigUint::from_slice(&self.digits) + 1u32).to_u32_digits();
        })
    }
}
