//! Builds the atoms that a model's formulas read.

use super::term::{Draft, Terms};
use crate::engine::signals::Stop;
use crate::error::{Result, ensure};
use crate::number::Decimal;
use crate::search::language::data::source::{Numbers, Source};
use crate::search::language::exact::formula::{Formula, Op};
use crate::search::language::exact::linear::Linear;
use crate::search::selections::model::aggregate::Aggregate;
use crate::search::selections::model::atom::Atom;
use std::collections::BTreeMap;

const MAX_ATOMS: usize = 10_000;

/// Whether two drafts would become the same sum.
fn same(a: &Draft, b: &Draft) -> bool {
    match (a, b) {
        (Draft::Affine(a), Draft::Affine(b)) | (Draft::Numerator(a), Draft::Numerator(b)) => a == b,
        (Draft::Matrix(a, rows), Draft::Matrix(b, others)) => (a, rows) == (b, others),
        _ => false,
    }
}

/// The matrix with 0 in every row and column that is not one of `rows`.
fn masked(matrix: &Numbers, n: usize, rows: &[u32]) -> Numbers {
    let mut masked = vec![Decimal::default(); n * n];
    for cell in rows.iter().flat_map(|&i| rows.iter().map(move |&j| i as usize * n + j as usize)) {
        masked[cell] = matrix.cells[cell];
    }
    Numbers { cells: masked, divisor: matrix.divisor, measure: matrix.measure.clone() }
}

impl Terms<'_> {
    /// Builds each draft that `formulas` read, and renumbers them: the sums first, and then the other
    /// aggregates. `units` is the most in any selection.
    pub fn build(
        mut self,
        formulas: Vec<&mut Formula>,
        source: &dyn Source,
        units: u64,
        stop: &Stop,
    ) -> Result<(Vec<Atom>, Vec<Aggregate>)> {
        let mut reads: BTreeMap<(bool, usize), Vec<&mut usize>> = BTreeMap::new();
        for op in formulas.into_iter().flat_map(|formula| &mut formula.0) {
            if let Op::Atom(draft) = op {
                reads
                    .entry((matches!(self.drafts[*draft], Draft::Aggregate(_)), *draft))
                    .or_default()
                    .push(draft);
            }
        }
        ensure!(
            reads.len() <= MAX_ATOMS,
            TooLarge,
            "the tests that are not linear read more than the limit of {MAX_ATOMS} aggregates"
        );
        let mut built = Vec::<&Draft>::new();
        let mut atoms = Vec::new();
        let mut aggregates = Vec::new();
        let rows = source.rows();
        for ((_, draft), places) in reads {
            stop.check()?;
            let draft = &self.drafts[draft];
            let index = built.iter().position(|other| same(draft, other)).unwrap_or(built.len());
            for place in places {
                *place = index;
            }
            if index < built.len() {
                continue;
            }
            built.push(draft);
            match draft {
                Draft::Affine(affine) | Draft::Numerator(affine) => {
                    let mut linear = self.sums.linear(affine)?;
                    self.sums.spend(
                        rows * (1 + linear.coefficients.bits() as usize / 256)
                            - linear.coefficients.len(),
                    )?;
                    if matches!(draft, Draft::Numerator(_)) {
                        linear = Linear { denominator: 1.into(), ..linear };
                    }
                    atoms.push(Atom::linear(linear, rows, units));
                }
                Draft::Matrix(name, None) => {
                    atoms.push(Atom::quadratic(source.matrix(name)?, self.sums.minimums, units)?)
                }
                Draft::Matrix(name, Some(group)) => {
                    self.sums.spend(rows * rows)?;
                    atoms.push(Atom::quadratic(
                        &masked(source.matrix(name)?, rows, group),
                        self.sums.minimums,
                        units,
                    )?);
                }
                Draft::Aggregate(aggregate) => aggregates.push(aggregate.clone()),
            }
        }
        Ok((atoms, aggregates))
    }
}
