//! Evenly spaced ranks of a family: what is left of it after any slicing.

use crate::call;
use crate::families::Recipe;
use crate::indices::Indices;
use enumerant::listing::Listing;
use enumerant::{BigInt, BigUint, Family};
use pyo3::prelude::*;
use std::sync::Arc;

/// Its objects are numbered by an *index* from 0. Index i has the rank `start + i * step`.
#[pyclass(frozen, module = "enumerant._native")]
#[derive(Clone)]
pub struct Space {
    pub recipe: Arc<Recipe>,
    pub listing: Arc<Listing>,
    pub start: BigInt,
    pub step: BigInt,
    #[pyo3(get)]
    pub count: BigUint,
    /// If objects vary in length: what fills up the shorter ones.
    #[pyo3(get)]
    pub pad: Option<u32>,
}

#[pymethods]
impl Space {
    #[new]
    fn new(py: Python<'_>, recipe: Recipe, pad: Option<u32>) -> PyResult<Self> {
        call::run(py, recipe.is_small(), move |_| {
            let listing = Arc::new(recipe.listing()?);
            let (start, step, count) = (0.into(), 1.into(), listing.count());
            Ok(Self { recipe: recipe.into(), listing, start, step, count, pad })
        })
    }

    /// These ranks of the whole family.
    fn select(&self, start: BigInt, step: BigInt, count: BigUint) -> Self {
        Self { start, step, count, ..self.clone() }
    }

    #[getter]
    fn whole_count(&self) -> BigUint {
        self.listing.count()
    }

    /// The most numbers in an object.
    #[getter]
    pub fn width(&self) -> usize {
        self.listing.width()
    }

    /// No number in a row is greater.
    #[getter]
    fn largest(&self) -> u32 {
        let shift = if self.recipe.is_shifted() { self.width().saturating_sub(1) } else { 0 };
        let positions = self.recipe.positions.iter().copied();
        positions.max().unwrap_or(self.listing.largest().saturating_sub(shift as u32))
    }

    /// An object's rank in the whole family.
    fn rank(&self, py: Python<'_>, numbers: Vec<u64>) -> PyResult<BigUint> {
        let shift = u64::from(self.recipe.is_shifted());
        let words = numbers.iter().zip(0..).map(|(number, place)| number + shift * place);
        let line = Vec::from_iter(words.map(|number| number.to_string())).join(" ");
        let listing = self.listing.clone();
        call::run(py, self.recipe.is_small(), move |_| listing.rank(&line))
    }

    /// The indices of `draws` uniform draws, after `skipped` of them: those that the command makes.
    fn sample(&self, seed: u64, skipped: usize, draws: usize) -> Vec<BigUint> {
        let indices = Indices(self.count.clone());
        indices.samples(seed).skip(skipped).take(draws).map(BigUint::new).collect()
    }

    /// An SVG picture of consecutive objects of the whole family.
    fn draw(&self, py: Python<'_>, start: BigUint, limit: BigUint) -> PyResult<String> {
        let recipe = self.recipe.clone();
        call::run(py, false, move |_| recipe.listing()?.with_ranks(start, &limit)?.draw())
    }
}
