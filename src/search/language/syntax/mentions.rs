//! What a question's texts name, which a reader of files wants to know before there is a table.

use super::{Kind, Per, Placing, Test, parse};

#[derive(Default)]
#[cfg_attr(not(feature = "table"), allow(dead_code))]
pub(crate) struct Mentions {
    /// The columns of the items.
    pub columns: Vec<String>,
    /// Those of the places, as in `place.limit`.
    pub place_columns: Vec<String>,
    /// Whether `column(place)` reads a column for each place.
    pub has_column_of_place: bool,
    /// Whether a matrix is read between a row and those before it.
    pub has_steps: bool,
}

impl Mentions {
    /// A text that cannot be parsed names nothing. In a placed search, `place` is no column of the items.
    pub fn of(texts: &[impl AsRef<str>], is_placed: bool) -> Self {
        let mut mentions = Self::default();
        for text in texts.iter().map(AsRef::as_ref) {
            let alone = |condition| Test { condition, per: None };
            let Ok(Test { condition, per }) =
                parse::test(text).or_else(|_| parse::expression(text).map(alone))
            else {
                continue;
            };
            mentions.columns.extend(per.map(|(column, _)| column));
            condition.visit(&mut |kind| mentions.note(kind));
        }
        mentions.columns.retain(|column| !is_placed || !column.eq_ignore_ascii_case("place"));
        mentions
    }

    fn note(&mut self, kind: &Kind) {
        match kind {
            Kind::Member(owner, column) if owner.eq_ignore_ascii_case("place") => {
                self.place_columns.push(column.clone())
            }
            Kind::Column(column)
            | Kind::Fills { column, .. }
            | Kind::Member(_, column)
            | Kind::Per(Per { column, .. }) => self.columns.push(column.clone()),
            Kind::Placing(Placing::Column) => self.has_column_of_place = true,
            Kind::Placing(Placing::Step(_) | Placing::StepBack(_) | Placing::Before(_)) => {
                self.has_steps = true
            }
            _ => {}
        }
    }
}

/// The columns that an expression or a test names, as far as it can be read.
pub fn columns_in(text: &str) -> Vec<String> {
    Mentions::of(&[text], false).columns
}
