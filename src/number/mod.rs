//! Numbers: [`Decimal`]s go into a search, it computes with [`Value`]s, and [`Number`]s come out.

mod decimal;
mod result;
mod value;

pub use decimal::Decimal;
pub use result::Number;
pub(crate) use value::{MAX_POWER_BITS, Value};
