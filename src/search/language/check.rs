//! Warnings of questions that are valid, but may not mean what their author meant.

use super::data::measures::{Check, Subject};
use super::data::rows::Rows;
use super::exact::functions::Function;
use super::exact::operators::Binary;
use super::syntax::{Expr, Kind};
use crate::number::Number;
use crate::text::quoted;

impl Rows<'_> {
    /// Warns of a number that may have been meant as a column, such as a year.
    pub fn check_numbers(&mut self, expression: &Expr, is_constant: bool) {
        expression.visit(&mut |kind| {
            if let Kind::Number(number) = kind
                && let name = Number(number.to_value()).to_string()
                && (is_constant || name.len() > 3)
                && self.source.has_column(&name)
            {
                self.warnings.push(format!(
                    "{name} is read as a number; `{name}`, in backquotes, names the column"
                ));
            }
        });
    }

    /// Warns of quantities in different units that are added or compared.
    pub fn check_units(&mut self, expression: &Expr, places: Option<&Rows>) {
        let measure_of = &|subject: &Subject| match subject {
            Subject::PlaceColumn(name) => {
                places?.measures.get(&Subject::Column(name.clone())).cloned()
            }
            _ => self.measures.get(subject).cloned(),
        };
        Check { measure_of, warnings: &mut self.warnings }.expression(expression);
    }

    /// Warns of a test on cells that are not what they look like, unless it rounds something.
    pub fn check_rounding(&mut self, test: &Expr) {
        let (mut columns, mut rounds, mut is_equality) = (Vec::new(), false, false);
        test.visit(&mut |kind| match kind {
            Kind::Column(name) => columns.push(name.clone()),
            Kind::Call(function, _) => {
                rounds |= [Function::FLOOR, Function::CEIL].contains(function)
            }
            Kind::Chain(_, links) => rounds |= links.iter().any(|link| link.0 == Binary::Round),
            Kind::Compare(_, links) => {
                is_equality |= links.iter().any(|link| link.0.less == link.0.greater)
            }
            Kind::In(..) => is_equality = true,
            _ => {}
        });
        for name in columns.iter().filter(|_| !rounds) {
            let noisy = self.noisy.get(name).copied();
            let shown = || self.source.shown_rounded(name).filter(|_| is_equality);
            let Some((row, places)) = noisy.or_else(shown) else { continue };
            let (place, places) =
                (self.source.place(row), places.max(usize::from(noisy.is_some()) * 2));
            let cell = self.source.texts(name).map_or(String::new(), |cells| quoted(&cells[row]));
            let mark = if name.chars().all(char::is_alphabetic) { "" } else { "`" };
            let warning = format!(
                "{place}, column {}: {cell} is taken with all its digits, so a test may just miss; sum(round({mark}{}{mark}, {places})) rounds each cell first",
                quoted(name),
                crate::escape::printable(name)
            );
            self.warn(warning);
        }
    }
}
