//! The sums over the rows that the expressions name, each read from the table once.

use super::affine::Affine;
use super::fingerprint::Hasher;
use super::linear::Linear;
use crate::error::{Result, ensure};
use crate::number::Decimal;
use crate::search::expression::parse::Token;
use crate::search::source::Source;
use num_bigint::BigInt;
use num_integer::Integer;

/// The most coefficients in all the sums of one problem.
const MAX_COEFFICIENTS: usize = 20_000_000;

pub(super) struct Sums<'a> {
    pub source: &'a dyn Source,
    /// By row: the units that every selection takes.
    pub minimums: &'a [u32],
    pub hasher: Hasher,
    /// A column's token has the table's spelling of its name.
    known: Vec<(Token, Linear)>,
    coefficients: usize,
}

impl<'a> Sums<'a> {
    pub fn new(source: &'a dyn Source, minimums: &'a [u32], hasher: Hasher) -> Self {
        Self { source, minimums, hasher, known: Vec::new(), coefficients: 0 }
    }

    /// Counts one more sum over the rows against the limit.
    fn spend(&mut self) -> Result<()> {
        self.coefficients += self.minimums.len();
        ensure!(
            self.coefficients <= MAX_COEFFICIENTS,
            TooLarge,
            "rows × (columns in use + tests) is past the limit of {MAX_COEFFICIENTS}"
        );
        Ok(())
    }

    fn find(&self, token: &Token) -> Option<Affine> {
        self.known.iter().position(|(known, _)| known == token).map(Affine::quantity)
    }

    /// The sum that a column or a count stands for.
    pub fn read(&mut self, token: &Token) -> Result<Affine> {
        if let Some(sum) = self.find(token) {
            return Ok(sum);
        }
        let (token, values) = match token {
            Token::Column(name) => {
                self.source.numbers(name).map(|(name, values)| (Token::Column(name), values))?
            }
            Token::Group { column, text, equal } => {
                let members = self.source.has_text(column, text)?.into_iter();
                (token.clone(), members.map(|member| u32::from(member == *equal).into()).collect())
            }
            _ => (Token::Count, vec![1.into(); self.minimums.len()]),
        };
        if let Some(sum) = self.find(&token) {
            return Ok(sum);
        }
        self.spend()?;
        self.hasher.note_numbers(&values)?;
        let (exponent, denominator) = Decimal::common_unit(&values);
        let coefficients: Vec<BigInt> =
            values.iter().map(|value| value.in_units(exponent)).collect();
        let constant =
            coefficients.iter().zip(self.minimums).map(|(value, &units)| value * units).sum();
        self.known.push((token, Linear { coefficients, constant, denominator }));
        Ok(Affine::quantity(self.known.len() - 1))
    }

    /// An affine function of the sums, row by row.
    pub fn linear(&mut self, affine: &Affine) -> Result<Linear> {
        self.spend()?;
        let parts =
            || affine.multiples.iter().map(|(&sum, multiple)| (&self.known[sum].1, multiple));
        let denominators = parts().map(|(sum, multiple)| &sum.denominator * multiple.denom());
        let denominator = denominators.fold(affine.constant.denom().clone(), |a, b| a.lcm(&b));
        let mut constant = (&affine.constant * &denominator).to_integer();
        let mut coefficients = vec![BigInt::ZERO; self.minimums.len()];
        for (sum, multiple) in parts() {
            let factor = (multiple * &denominator / &sum.denominator).to_integer();
            constant += &factor * &sum.constant;
            coefficients
                .iter_mut()
                .zip(&sum.coefficients)
                .for_each(|(total, value)| *total += &factor * value);
        }
        Ok(Linear { coefficients, constant, denominator })
    }

    /// The columns that have been read, by name, and the fingerprint so far.
    pub fn finish(self) -> (Vec<(String, Linear)>, Hasher) {
        let column =
            |(token, sum)| if let Token::Column(name) = token { Some((name, sum)) } else { None };
        (self.known.into_iter().filter_map(column).collect(), self.hasher)
    }
}
