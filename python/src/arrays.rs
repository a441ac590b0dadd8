//! Fills a NumPy array with a space's objects, on all workers.

use crate::call;
use crate::pieces::{Desk, Pieces};
use crate::reader::{Cell, Reader};
use crate::space::Space;
use crate::workers::Workers;
use enumerant::{CancelToken, Engine, Result};
use pyo3::buffer::{Element, PyBuffer};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use std::sync::Mutex;

/// Fewer cells than this are not worth waking the workers for.
const FEW_CELLS: usize = 1 << 16;

/// Fills a new array of unsigned integers, which has a row for each object. Nothing else may use
/// the array until this has returned, or ever if it fails.
#[pyfunction]
pub fn fill(space: &Space, array: &Bound<'_, PyAny>, workers: &Workers) -> PyResult<()> {
    match array.getattr("itemsize")?.extract()? {
        1 => fill_with::<u8>(space, array, workers),
        2 => fill_with::<u16>(space, array, workers),
        4 => fill_with::<u32>(space, array, workers),
        _ => fill_with::<u64>(space, array, workers),
    }
}

fn fill_with<T: Cell + Element>(
    space: &Space,
    array: &Bound<'_, PyAny>,
    workers: &Workers,
) -> PyResult<()> {
    let (buffer, space, engine) = (PyBuffer::<T>::get(array)?, space.clone(), workers.engine());
    let len = buffer.item_count();
    let fits = len > 0 && &space.count * space.width() == len.into();
    if buffer.readonly() || !buffer.is_c_contiguous() || !fits {
        return Err(PyValueError::new_err("this array cannot hold the objects"));
    }
    let is_brief = len < FEW_CELLS && space.recipe.is_small() && space.step == 1.into();
    call::run(array.py(), is_brief, move |token| {
        // SAFETY: `PyBuffer` has checked the type and the alignment, and we that there are `len`
        // contiguous, writable cells. This closure owns the buffer, which keeps them alive, and the
        // caller lets nothing else at them.
        #[expect(unsafe_code)]
        let cells = unsafe { std::slice::from_raw_parts_mut(buffer.buf_ptr().cast::<T>(), len) };
        if is_brief {
            return Reader::new(&space).read(&0u32.into(), cells);
        }
        fill_cells(&space, cells, (&engine, token))
    })
}

fn fill_cells<T: Cell>(space: &Space, cells: &mut [T], on: (&Engine, &CancelToken)) -> Result<()> {
    let (width, batch) = (space.width(), Reader::batch(space));
    let objects = cells.len() / width;
    // Pieces far apart keep two workers from waiting for the same huge page.
    let size = objects.div_ceil(4 * on.0.threads()).min(256 * batch);
    let parts = Vec::from_iter(cells.chunks_mut(size * width).map(Mutex::new));
    Pieces { space, indices: 0..objects as u64, size: size as u64 }.fold(
        on,
        || (),
        |(), desk: &mut Desk<()>, indices, check| {
            let mut part = parts[indices.start as usize / size].lock().expect("one piece has it");
            indices.step_by(batch).zip(part.chunks_mut(batch * width)).try_for_each(
                |(index, rows)| check().and_then(|()| desk.reader.read(&index.into(), rows)),
            )
        },
        |(), ()| (),
    )
}
