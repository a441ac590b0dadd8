//! How a search ended. Its selections become Python's objects only when they are asked for.

use crate::call::exception;
use enumerant::search::{self, Answer, Number, Selection};
use enumerant::{BigInt, BigUint};
use pyo3::exceptions::PyIndexError;
use pyo3::prelude::*;

#[derive(IntoPyObject)]
enum Value {
    /// A numerator and a denominator, in lowest terms.
    Exact(BigInt, BigInt),
    Float(f64),
}

fn value(number: &Number) -> Value {
    number.to_fraction().map_or_else(|| Value::Float(number.to_f64()), |(n, d)| Value::Exact(n, d))
}

/// The objectives; each row with its units and its name; the totals; each slot with its row.
type Parts<'a> = (Vec<Value>, Vec<(usize, u32, &'a str)>, Vec<Value>, Vec<(String, usize)>);

#[pyclass(frozen, module = "enumerant._native")]
pub struct Outcome {
    outcome: search::Outcome,
    selections: Vec<Selection>,
}

impl Outcome {
    pub fn new(outcome: search::Outcome, mut matches: Vec<Selection>) -> Self {
        matches.extend(outcome.best());
        Self { outcome, selections: matches }
    }
}

#[pymethods]
impl Outcome {
    #[getter]
    fn complete(&self) -> bool {
        self.outcome.is_complete()
    }

    #[getter]
    fn is_count(&self) -> bool {
        self.outcome.outline().answer() == Answer::Count
    }

    #[getter]
    fn space(&self) -> &BigUint {
        self.outcome.outline().space()
    }

    #[getter]
    fn matches(&self) -> Option<&BigUint> {
        let is_ranked = matches!(self.outcome.outline().answer(), Answer::Best | Answer::Front);
        (!is_ranked).then(|| self.outcome.matches())
    }

    #[getter]
    fn bound(&self) -> Option<Value> {
        self.outcome.bound().as_ref().map(value)
    }

    #[getter]
    fn method(&self) -> &str {
        self.outcome.method()
    }

    #[getter]
    fn columns(&self) -> Vec<&str> {
        self.outcome.outline().columns().collect()
    }

    #[getter]
    fn tally(&self) -> Option<Vec<(Value, &BigUint)>> {
        let entries = self.outcome.tally().map(|(number, matches)| (value(&number), matches));
        (self.outcome.outline().answer() == Answer::Tally).then(|| entries.collect())
    }

    fn __len__(&self) -> usize {
        self.selections.len()
    }

    fn selection(&self, index: usize) -> PyResult<Parts<'_>> {
        let Selection { objective, second_objective, items, totals, slots, .. } =
            self.selections.get(index).ok_or_else(|| PyIndexError::new_err("no such result"))?;
        let named = |&(row, units): &(usize, u32)| (row, units, self.outcome.outline().name(row));
        Ok((
            objective.iter().chain(second_objective).map(value).collect(),
            items.iter().map(named).collect(),
            totals.iter().map(|(_, total)| value(total)).collect(),
            slots.clone(),
        ))
    }

    /// The place of each of a result's rows, counted from 1, and its name if it has one.
    fn places(&self, index: usize) -> Vec<(usize, Option<&str>)> {
        let places = self.selections.get(index).into_iter().flat_map(|selection| &selection.places);
        places.map(|&place| (place + 1, self.outcome.outline().place_name(place))).collect()
    }

    /// Draws a tally or a front, as the command does. `labels` are its expressions.
    fn plot(&self, path: std::path::PathBuf, labels: Vec<String>) -> PyResult<()> {
        let labels = Vec::from_iter(labels.iter().map(String::as_str));
        crate::cli::search::plot(&self.outcome, &labels, &path).map_err(exception)
    }
}
