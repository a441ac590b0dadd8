//! Reads tables as people save them: workbooks, gzip, and any common encoding, delimiter and way of writing numbers.
//! Where a file could mean two things, it stops or warns, and names the option that settles it.
//!
//! ```
//! use enumerant::search::{Items, Search};
//! use enumerant::table::{File, Options, Table};
//!
//! let file = File::from_reader("bill", "item;price\ntea;1.234,50 €\ncake;2,25 €\n".as_bytes())?;
//! let items = Items::from(Table::new(&file, &Options::default())?);
//! let best = Search::new(&items).maximize(&enumerant::Engine::new()?, "price", 1)?;
//! assert_eq!(best[0].totals[0].1.to_string(), "1236.75");
//! # Ok::<(), enumerant::Error>(())
//! ```

// A file or a `workbook` becomes `text`, then a `grid` of cells, then a `matrix` or a `sheet` of items,
// with its `layout`, `totals` and `labels`. A column's `cells` become `numbers`, with their `units`, or
// `durations` or `marks`, only when a search asks for them. `files` reads all that one search has.
mod cells;
mod durations;
mod files;
mod grid;
mod labels;
mod layout;
mod marks;
mod matrix;
mod numbers;
mod options;
mod sheet;
mod text;
mod totals;
mod units;
mod workbook;

pub use files::Files;
pub use options::{Hidden, LastRow, Mark, Merged, Options, TimeUnit, Totals, Triangle, Which};
pub use sheet::Table;
pub use text::File;

#[cfg(test)]
mod tests;
