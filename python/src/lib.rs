//! The native half of the Python package: a client of the library's public interface.
//!
//! The Python half, in `../enumerant`, checks the arguments and shapes the results.
//!
//! | Part | Job |
//! |---|---|
//! | [`call`], [`workers`] | Work that runs without the GIL, and that Ctrl-C stops |
//! | [`families`], [`space`] | A family by its name, and some of its ranks |
//! | [`reader`], [`pieces`], [`indices`] | Those objects as rows of numbers, on one worker and on all |
//! | [`tuples`], [`arrays`], [`scores`], [`sums`] | What the rows are for |
//! | [`pruning`] | The rows whose prefixes all pass a test |
//! | [`tables`], [`search`], [`found`] | A search's items, its run and its outcome |

mod arrays;
mod call;
#[path = "../../src/cli/mod.rs"]
mod cli;
mod families;
mod found;
mod indices;
#[path = "../../src/memory.rs"]
mod memory;
mod pieces;
mod pruning;
mod reader;
mod scores;
mod search;
mod space;
mod sums;
mod tables;
mod tuples;
mod workers;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::{
        arrays::fill,
        families::{from_newick, phylogeny_from_newick, phylogeny_to_newick, to_newick},
        found::Outcome,
        pruning::survivors,
        scores::{find_first, sum_of, tally, top_k},
        search::{merge, search},
        space::Space,
        sums::exact_sum,
        tables::columns_in,
        tuples::{Pools, Tuples},
        workers::Workers,
    };
    use pyo3::prelude::*;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// The bytes that the system would grant now, where it says.
    #[pyfunction]
    fn free_memory() -> Option<u64> {
        crate::memory::free()
    }

    /// Runs the command, which takes over the process's signals. Returns its exit status.
    #[pyfunction]
    fn command(py: Python<'_>, arguments: Vec<std::ffi::OsString>) -> u8 {
        py.detach(|| crate::cli::main(arguments))
    }
}
