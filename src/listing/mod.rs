//! A built-in family's objects as lines of text, arrays and pictures.
//!
//! ```
//! use enumerant::listing::{Form, Format, Listing};
//! use enumerant::{Engine, family::Combinations};
//!
//! let listing = Listing::from(Combinations::new(3, 2)?).with_form(Form::Bits)?;
//! let mut csv = Vec::<u8>::new();
//! listing.write(&Engine::new()?, Format::Csv, |bytes| Ok(csv.extend(bytes)))?;
//! assert_eq!(csv, b"1,1,0\n1,0,1\n0,1,1\n");
//! # Ok::<(), enumerant::Error>(())
//! ```

// `families` gives each family a `view`, which says how its objects are shown, and `any` hides its
// type. `parallel` runs it on the engine, and `rows` on one thread. A `writer` puts objects in a format,
// by `lines` into a `buffer`, or as `words`. `draw` lays out pictures, some of them made of `tiles`.
mod any;
mod buffer;
mod contained;
mod draw;
mod families;
mod format;
mod lines;
mod parallel;
mod rows;
mod tiles;
mod view;
mod whole;
mod words;
mod writer;

pub use format::Format;
pub use rows::Rows;
pub use view::Form;
pub use whole::Listing;
