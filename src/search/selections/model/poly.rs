//! Polynomials of degree one or two in the units of each item.
//!
//! A sum such as `price` is of degree one, and `quad(cov)` is of degree two.

use crate::search::language::exact::pick::Pick;
use serde::{Deserialize, Serialize};

/// `constant` + Σ linear_i·y_i + ½ Σ Σ pairs_ij·y_i·y_j.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Poly {
    pub constant: f64,
    pub linear: Vec<f64>,
    /// Symmetric, row by row; empty for degree one.
    pub pairs: Vec<f64>,
}

impl Poly {
    pub fn row(&self, item: u32) -> &[f64] {
        let n = self.linear.len();
        &self.pairs[item as usize * n..][..n]
    }

    pub fn value(&self, picks: &[Pick]) -> f64 {
        let dot = |row: &[f64]| {
            picks.iter().map(|&(i, units)| row[i as usize] * f64::from(units)).sum::<f64>()
        };
        let quadratic = picks.iter().filter(|_| !self.pairs.is_empty());
        let pairs: f64 = quadratic.map(|&(i, units)| f64::from(units) * dot(self.row(i))).sum();
        self.constant + dot(&self.linear) + 0.5 * pairs
    }

    /// The same polynomial around the point `origin`, in the variables `axes`: each an old
    /// variable, and whether it now runs backward.
    pub fn moved(&self, origin: &[Pick], axes: &[(u32, bool)]) -> Self {
        let sign = |backward: bool| if backward { -1.0 } else { 1.0 };
        let slope = |&(i, backward): &(u32, bool)| {
            let quadratic = origin.iter().take_while(|_| !self.pairs.is_empty());
            let pull: f64 =
                quadratic.map(|&(j, units)| self.row(i)[j as usize] * f64::from(units)).sum();
            sign(backward) * (self.linear[i as usize] + pull)
        };
        let mut pairs = Vec::with_capacity(self.pairs.len());
        for &(i, backward) in axes.iter().take_while(|_| !self.pairs.is_empty()) {
            let row = self.row(i);
            pairs.extend(axes.iter().map(|&(j, other)| sign(backward != other) * row[j as usize]));
        }
        Self { constant: self.value(origin), linear: axes.iter().map(slope).collect(), pairs }
    }

    /// Adds `factor` × `other`.
    pub fn add(&mut self, factor: f64, other: &Self) {
        self.constant += factor * other.constant;
        for (sums, terms) in [(&mut self.linear, &other.linear), (&mut self.pairs, &other.pairs)] {
            sums.resize(sums.len().max(terms.len()), 0.0);
            for (sum, term) in sums.iter_mut().zip(terms) {
                *sum += factor * term;
            }
        }
    }

    /// A bound on the sum of the terms' sizes, over selections of at most `units` units.
    pub fn reach(&self, units: f64) -> f64 {
        let largest =
            |terms: &[f64]| terms.iter().fold(0.0, |largest, term| term.abs().max(largest));
        self.constant.abs()
            + units * largest(&self.linear)
            + 0.5 * units * units * largest(&self.pairs)
    }
}
