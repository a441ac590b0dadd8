//! An engine that Python keeps between calls.

use crate::call::exception;
use enumerant::{Engine, EngineBuilder};
use pyo3::prelude::*;

#[pyclass(frozen, module = "enumerant._native")]
pub struct Workers {
    /// It is there until this is dropped.
    engine: Option<Engine>,
    process: u32,
}

#[pymethods]
impl Workers {
    #[new]
    fn new(threads: Option<usize>, pin: Option<bool>) -> PyResult<Self> {
        let builder = threads.into_iter().fold(Engine::builder(), EngineBuilder::threads);
        let engine = pin.into_iter().fold(builder, EngineBuilder::pin).build();
        Ok(Self { engine: Some(engine.map_err(exception)?), process: std::process::id() })
    }

    #[getter]
    fn threads(&self) -> usize {
        self.engine().threads()
    }
}

impl Workers {
    pub fn engine(&self) -> Engine {
        self.engine.clone().expect("it is not dropped")
    }
}

impl Drop for Workers {
    /// A forked child has none of the threads, and could wait for ever on a lock that one held.
    fn drop(&mut self) {
        if self.process != std::process::id() {
            std::mem::forget(self.engine.take());
        }
    }
}
