//! Every match, in the tree's order. Each travels as a *record*, which is also how it is saved.

use super::keeper::{Findings, Keeper};
use super::records::encode;
use crate::search::language::exact::pick::Pick;

pub(super) struct All;

impl Keeper for All {
    fn is_ordered(&self) -> bool {
        true
    }

    fn take(&self, picks: &[Pick], findings: &mut Findings) {
        encode(picks, &mut findings.records);
    }
}
