//! A space's objects as tuples of the user's items.

use crate::call;
use crate::reader::Reader;
use crate::space::Space;
use enumerant::BigUint;
use pyo3::prelude::*;
use pyo3::types::{PyInt, PyList, PyTuple};

/// The tuples in a list. They are few enough that Python reuses their memory, and that their
/// making does not start its garbage collector.
const LIST_LEN: usize = 128;

/// What the numbers stand for: one pool of items, or one for each place.
/// With no pool, a number is itself.
#[pyclass(frozen, module = "enumerant._native")]
pub struct Pools(Vec<Option<Vec<Py<PyAny>>>>);

#[pymethods]
impl Pools {
    #[new]
    fn new(pools: Vec<Option<Vec<Py<PyAny>>>>) -> Self {
        Self(pools)
    }
}

/// An iterator over lists of tuples. `itertools.chain` takes them apart quicker than Python could
/// call us for each.
#[pyclass(module = "enumerant._native")]
pub struct Tuples {
    cells: Vec<u32>,
    width: usize,
    pad: Option<u32>,
    rows: std::ops::Range<usize>,
    pools: Py<Pools>,
    /// The first few, made once.
    ints: Vec<Py<PyAny>>,
}

#[pymethods]
impl Tuples {
    #[new]
    fn new(
        py: Python<'_>,
        space: &Space,
        index: BigUint,
        objects: usize,
        pools: Py<Pools>,
    ) -> PyResult<Self> {
        let (space, width, pad) = (space.clone(), space.width(), space.pad);
        let is_brief = space.recipe.is_small() && (objects <= 64 || space.step == 1.into());
        let cells = call::run(py, is_brief, move |_| {
            let mut cells = vec![0; objects * width];
            Reader::new(&space).read(&index, &mut cells).map(|()| cells)
        })?;
        let ints = (0..objects / 16).take(1024).map(|int| PyInt::new(py, int).into_any().unbind());
        Ok(Self { cells, width, pad, rows: 0..objects, pools, ints: ints.collect() })
    }

    fn __iter__(this: PyRef<'_, Self>) -> PyRef<'_, Self> {
        this
    }

    fn __next__<'py>(&mut self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyList>>> {
        let rows = self.rows.start..self.rows.end.min(self.rows.start + LIST_LEN);
        self.rows.start = rows.end;
        let tuples = rows.map(|row| self.tuple(py, row)).collect::<PyResult<Vec<_>>>()?;
        (!tuples.is_empty()).then(|| PyList::new(py, tuples)).transpose()
    }
}

impl Tuples {
    #[inline]
    fn int<'py>(&self, py: Python<'py>, number: u32) -> Bound<'py, PyAny> {
        let made = self.ints.get(number as usize);
        made.map_or_else(|| PyInt::new(py, number).into_any(), |int| int.bind(py).clone())
    }

    #[inline]
    fn tuple<'py>(&self, py: Python<'py>, row: usize) -> PyResult<Bound<'py, PyTuple>> {
        let mut row = &self.cells[row * self.width..][..self.width];
        while let Some((_, rest)) = row.split_last().filter(|last| Some(*last.0) == self.pad) {
            row = rest;
        }
        match &self.pools.get().0[..] {
            [] | [None] => PyTuple::new(py, row.iter().map(|&number| self.int(py, number))),
            [Some(items)] => PyTuple::new(py, row.iter().map(|&number| &items[number as usize])),
            pools => {
                let item = |(&number, pool): (&u32, &Option<Vec<Py<PyAny>>>)| match pool {
                    Some(items) => items[number as usize].bind(py).clone(),
                    None => self.int(py, number),
                };
                PyTuple::new(py, row.iter().zip(pools).map(item))
            }
        }
    }
}
