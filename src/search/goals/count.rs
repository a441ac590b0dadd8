//! The number of matches.

use super::keeper::{Findings, Keeper};
use crate::search::language::exact::pick::Pick;

pub(super) struct Count;

impl Keeper for Count {
    fn only_counts(&self) -> bool {
        true
    }

    fn take(&self, _: &[Pick], findings: &mut Findings) {
        findings.matches += 1u32;
    }
}
