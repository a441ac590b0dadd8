//! Expressions that are linear underneath.
//!
//! `abs`, `min` and `max` of linear sums are the greatest or the least of some linear *pieces*. A
//! mean or a ratio is such a thing over a positive sum. Either compares with 0 as its pieces do.

use crate::search::language::exact::affine::Affine;
use crate::search::language::exact::operators::Binary;
use num_rational::BigRational;
use num_traits::{One, Signed, Zero};

const MAX_PIECES: usize = 64;
/// Past this, a multiple is not worth carrying.
const MAX_BITS: u64 = 4096;

#[derive(Clone)]
pub(crate) struct Pieces {
    pub all: Vec<Affine>,
    /// Whether the value is the greatest of them, or the least.
    pub greatest: bool,
    /// A divisor. It is never negative, and where it is 0 the value is undefined.
    pub over: Option<Affine>,
}

impl Pieces {
    pub fn one(piece: Affine) -> Self {
        Self { all: vec![piece], greatest: false, over: None }
    }

    pub fn as_affine(&self) -> Option<&Affine> {
        self.all.first().filter(|_| self.all.len() == 1 && self.over.is_none())
    }

    fn as_constant(&self) -> Option<&BigRational> {
        self.as_affine()?.as_constant()
    }

    /// Whether it may be taken as the greatest of its pieces, or as the least.
    pub fn is(&self, greatest: bool) -> bool {
        self.all.len() == 1 || self.greatest == greatest
    }

    /// Whether it is the greatest of several sums, or else the least, with no divisor.
    pub fn is_extreme(&self, greatest: bool) -> bool {
        self.all.len() > 1 && self.greatest == greatest && self.over.is_none()
    }

    pub fn times(self, factor: &BigRational) -> Self {
        let all = self.all.iter().map(|piece| piece.times(factor)).collect();
        Self { all, greatest: self.greatest != factor.is_negative(), ..self }
    }

    pub fn negated(self) -> Self {
        self.times(&-BigRational::one())
    }

    pub fn abs(self) -> Option<Self> {
        self.clone().combine(Binary::Max, self.negated())
    }

    /// The same value over this divisor.
    fn rebased(self, over: &Option<Affine>) -> Option<Self> {
        match over {
            _ if self.over == *over => Some(self),
            Some(divisor) => {
                Some(Self { over: over.clone(), ..Self::one(divisor.times(self.as_constant()?)) })
            }
            None => None,
        }
    }

    pub fn combine(self, operator: Binary, other: Self) -> Option<Self> {
        let combined = match (operator, self.as_constant().cloned(), other.as_constant().cloned()) {
            (Binary::Multiply, Some(factor), _) => other.times(&factor),
            (Binary::Multiply, _, Some(factor)) => self.times(&factor),
            (Binary::Divide, _, Some(divisor)) if !divisor.is_zero() => {
                self.times(&divisor.recip())
            }
            (Binary::Subtract, ..) => self.combine(Binary::Add, other.negated())?,
            (Binary::Add | Binary::Min | Binary::Max, ..) => {
                let over = self.over.clone().or(other.over.clone());
                let (left, right) = (self.rebased(&over)?, other.rebased(&over)?);
                let (all, greatest) = if operator == Binary::Add {
                    let sums = |a: &Affine| {
                        Vec::from_iter(
                            right.all.iter().map(|b| a.clone().plus(&BigRational::one(), b)),
                        )
                    };
                    (left.all.iter().flat_map(sums).collect(), left.is(true) && right.is(true))
                } else {
                    ([&left.all[..], &right.all].concat(), operator == Binary::Max)
                };
                (left.is(greatest) && right.is(greatest)).then_some(Self { all, greatest, over })?
            }
            _ => return None,
        };
        let is_small = combined.all.len() <= MAX_PIECES
            && combined.all.iter().all(|piece| piece.bits() <= MAX_BITS);
        is_small.then_some(combined)
    }
}
