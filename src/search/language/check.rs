//! The one pass over a question's texts, for every space.
//!
//! Each text is parsed, checked for mistakes, given to the space's [`Compiler`], and then checked for what
//! is valid but may not be meant. So `v / 0` is the same error, and `1 > 2` gets the same warning, whatever
//! is searched. The warnings come last because they need to know which cells have been read.

use super::data::measures::{Check, Subject};
use super::data::rows::Rows;
use super::exact::functions::Function;
use super::exact::operators::Binary;
use super::question::{Goal, Question};
use super::syntax::{Expr, Kind, Test, parse};
use crate::Result;
use crate::number::{Number, Value};
use crate::text::quoted;

const OF_ONE_ROW: &str = "this speaks of one row, but a test speaks of the whole selection; \
    count such rows, as in count(position = \"GK\") >= 1, or keep only them with --only";

/// Turns expressions into one space's model.
pub(crate) trait Compiler<'a> {
    /// The rows of the items, and those of the places if there are any.
    fn tables(&mut self) -> (&mut Rows<'a>, Option<&Rows<'a>>);

    /// Moves on to another text.
    fn open(&mut self, text: &'a str) -> Result<()>;

    /// Returns whether the objective is a constant.
    fn objective(&mut self, objective: &Expr, maximize: bool) -> Result<bool>;

    fn test(&mut self, test: &Test) -> Result<()>;
}

/// Gives the compiler the objectives and then the tests. Fingerprints depend on that order.
pub(crate) fn read<'a>(
    question: &'a Question,
    goal: &'a Goal,
    compiler: &mut impl Compiler<'a>,
) -> Result<()> {
    for (text, maximize) in goal.objectives() {
        compiler.open(text)?;
        let objective = parse::expression(text)?;
        compiler.tables().0.check_mistakes(&objective)?;
        let is_constant = compiler.objective(&objective, maximize)?;
        let (rows, places) = compiler.tables();
        if is_constant && !matches!(goal, Goal::Tally { .. }) {
            rows.warnings.push("the objective is a constant, so every selection ties".to_owned());
        }
        rows.check_numbers(&objective, is_constant);
        rows.check_units(&objective, places);
    }
    for text in &question.tests {
        compiler.open(text)?;
        let test = parse::test(text)?;
        compiler.tables().0.check_mistakes(&test.condition)?;
        compiler.test(&test)?;
        let (rows, places) = compiler.tables();
        let is_constant = !reads_a_table(&test.condition);
        if is_constant {
            rows.warnings
                .push(format!("the test {} is the same for every selection", quoted(text)));
        }
        rows.check_numbers(&test.condition, is_constant);
        rows.check_rounding(&test.condition);
        rows.check_units(&test.condition, places);
    }
    Ok(())
}

fn contains(expression: &Expr, is_sought: impl Fn(&Kind) -> bool) -> bool {
    let mut is_found = false;
    expression.visit(&mut |kind| is_found |= is_sought(kind));
    is_found
}

fn reads_a_table(expression: &Expr) -> bool {
    use Kind::*;
    contains(expression, |kind| {
        matches!(
            kind,
            Column(_) | Member(..) | Quad(..) | Placing(_) | Per(_) | Aggregate(_) | Fills { .. }
        )
    })
}

fn names_the_place(expression: &Expr) -> bool {
    contains(
        expression,
        |kind| matches!(kind, Kind::Column(name) | Kind::Member(name, _) if name.eq_ignore_ascii_case("place")),
    )
}

fn compares_text(expression: &Expr) -> bool {
    let is_text = |part: &&Expr| matches!(part.kind, Kind::Text(_));
    match expression.kind {
        Kind::Compare(..) | Kind::In(..) => expression.parts().iter().any(is_text),
        Kind::Contains(..) => true,
        _ => false,
    }
}

impl Rows<'_> {
    /// Finds the mistakes in the part of an expression that is outside its aggregates.
    fn check_mistakes(&mut self, expression: &Expr) -> Result<()> {
        if compares_text(expression) && !(self.is_placed && names_the_place(expression)) {
            return Err(self.mistake(expression.at, OF_ONE_ROW));
        }
        match &expression.kind {
            Kind::Aggregate(_) => return Ok(()),
            Kind::Chain(_, links) => {
                for (operator, at, operand) in links {
                    if *operator == Binary::Divide && self.is_zero(operand) {
                        return Err(self.mistake(*at, "division by zero"));
                    }
                }
            }
            _ => {}
        }
        expression.parts().into_iter().try_for_each(|part| self.check_mistakes(part))
    }

    /// Whether it is 0 whatever the tables hold. One that cannot be worked out is left to the compiler.
    fn is_zero(&mut self, expression: &Expr) -> bool {
        !reads_a_table(expression)
            && self.values(expression, &[0]).is_ok_and(|values| values == [Value::whole(0)])
    }

    /// Warns of a number that may have been meant as a column, such as a year.
    fn check_numbers(&mut self, expression: &Expr, is_constant: bool) {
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
    fn check_rounding(&mut self, test: &Expr) {
        let mut columns = Vec::new();
        let mut rounds = false;
        let mut is_equality = false;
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
            let place = self.source.place(row);
            let places = places.max(usize::from(noisy.is_some()) * 2);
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
