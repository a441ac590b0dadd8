//! Linear readings of a model's formulas, which the compiler has seen. Only the rewrites use them: the tree
//! and the fingerprint do not depend on them.
//!
//! For the gain `max(a, b)` they are the two *floors* a and b. For `a / b` they are the dividend and the divisor.

use crate::search::language::exact::linear::Linear;
use crate::search::language::exact::operators::Comparison;
use serde::{Deserialize, Serialize};

/// Differences that must each compare so with 0.
pub(crate) type Case = Vec<(Linear, Comparison)>;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Spellings {
    /// If there are conditions, and they hold exactly where one of these does. For a count they are disjoint.
    pub cases: Option<Vec<Case>>,
    /// If the gain is the greatest of several linear pieces: those.
    pub floors: Vec<Linear>,
    /// If it is a ratio whose divisor is never negative, and is 0 only where the dividend is too.
    pub ratio: Option<(Linear, Linear)>,
}
