//! The question as a model of selections reads it, for `--explain`.

use super::{Gain, Model};
use crate::escape::printable;
use crate::search::language::exact::linear::Constraint;

const SHOWN_TESTS: usize = 8;
const SHOWN_TERMS: usize = 3;

impl Model {
    /// Each line has a heading and a text.
    pub fn describe(&self) -> Vec<(&'static str, String)> {
        let (least, most) = self.sizes;
        let rows = self.outline.free_rows().len();
        let mut lines =
            vec![("selections", format!("{least} to {most} free units of {rows} rows"))];
        match &self.gain {
            Gain::None => {}
            Gain::Linear(gain) => {
                lines.push(("objective", format!("linear, in {} rows", gain.coefficients.len())))
            }
            Gain::Formula(_) => lines.push(("objective", "a formula that is not linear".into())),
        }
        for constraint in self.constraints.iter().take(SHOWN_TESTS) {
            lines.push(("linear test", self.spell(constraint)));
        }
        if self.constraints.len() > SHOWN_TESTS {
            lines.push(("more linear tests", (self.constraints.len() - SHOWN_TESTS).to_string()));
        }
        if !self.conditions.is_empty() {
            lines.push(("tests that are not linear", self.conditions.len().to_string()));
        }
        lines
    }

    /// Such as `2 <= 3 × apple + 1 × pear <= 7, not 5`.
    fn spell(&self, constraint: &Constraint) -> String {
        let Constraint { coefficients, least, most, excluded, .. } = constraint;
        let mut terms = Vec::new();
        for (row, value) in coefficients.iter().take(SHOWN_TERMS) {
            terms.push(match self.outline.name(*row as usize) {
                "" => format!("{value} × row {}", row + 1),
                name => format!("{value} × {}", printable(name)),
            });
        }
        if coefficients.len() > SHOWN_TERMS {
            terms.push(format!("… ({} rows)", coefficients.len()));
        }
        let mut text = least.as_ref().map_or(String::new(), |least| format!("{least} <= "));
        text += &terms.join(" + ");
        text.extend(most.iter().map(|most| format!(" <= {most}")));
        text.extend(excluded.iter().take(SHOWN_TERMS).map(|sum| format!(", not {sum}")));
        text
    }
}
