//! The number of matches.

use super::keeper::{Findings, Keeper};
use crate::search::model::Pick;

pub(super) struct Count;

impl Keeper for Count {
    fn only_counts(&self) -> bool {
        true
    }

    fn take(&self, _: &[Pick], findings: &mut Findings) {
        findings.matches += 1u32;
    }
}
