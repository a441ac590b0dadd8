//! Sums of floats with no rounding, so that the order of the terms cannot matter.

use enumerant::BigInt;
use pyo3::prelude::*;

/// The sum of the finite terms, in units of 2^−1074; and that of the others, which is 0 if there are none.
pub type Total = (BigInt, f64);

pub struct FloatSum {
    /// By exponent: the sum of the signed mantissas.
    bins: Box<[i128; 2048]>,
    others: f64,
}

impl Default for FloatSum {
    fn default() -> Self {
        Self { bins: Box::new([0; 2048]), others: 0.0 }
    }
}

impl FloatSum {
    #[inline]
    pub fn add(&mut self, term: f64) {
        let (bits, exponent) = (term.to_bits(), (term.to_bits() >> 52) as usize & 2047);
        let mantissa = (bits & ((1 << 52) - 1) | u64::from(exponent > 0) << 52) as i64;
        match exponent {
            2047 => self.others += term,
            _ => {
                self.bins[exponent.max(1)] +=
                    i128::from(if term < 0.0 { -mantissa } else { mantissa })
            }
        }
    }

    pub fn merged(mut self, other: Self) -> Self {
        self.bins.iter_mut().zip(*other.bins).for_each(|(bin, more)| *bin += more);
        Self { others: self.others + other.others, ..self }
    }

    pub fn total(&self) -> Total {
        let bins = self.bins[1..].iter().zip(0u32..).filter(|each| *each.0 != 0);
        (bins.map(|(&bin, shift)| BigInt::from(bin) << shift).sum(), self.others)
    }
}

/// Of the bytes of some `f64`s.
#[pyfunction]
pub fn exact_sum(terms: &[u8]) -> Total {
    let mut sum = FloatSum::default();
    terms.as_chunks().0.iter().for_each(|&term| sum.add(f64::from_ne_bytes(term)));
    sum.total()
}
