//! The word beside a number: its unit, a multiplier, or the side of a bank's ledger.

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Unit {
    None,
    /// Whether it is a credit, and not a debit.
    Side(bool),
    /// A power of ten, such as k.
    Multiplier(i32),
    /// Any other word, in one spelling.
    Named(String),
}

impl Unit {
    /// A lone letter is a side only if the user `knows_sides`, and `m` is a million only of money.
    pub fn new(word: &str, is_money: bool, knows_sides: bool) -> Self {
        match (word, &*word.trim_end_matches('.').to_lowercase()) {
            ("", _) => Self::None,
            (_, "cr" | "haben") => Self::Side(true),
            (_, "dr" | "soll") => Self::Side(false),
            ("C" | "H" | "D" | "S", _) if knows_sides => Self::Side(matches!(word, "C" | "H")),
            (_, "k") => Self::Multiplier(3),
            ("M", _) | (_, "mn" | "mio") => Self::Multiplier(6),
            (_, "m" | "mm") if is_money => Self::Multiplier(6),
            (_, "bn") => Self::Multiplier(9),
            ("B" | "b", _) if is_money => Self::Multiplier(9),
            (_, word) if word.len() > 2 => Self::Named(word.trim_end_matches('s').to_owned()),
            _ => Self::Named(word.to_owned()),
        }
    }
}
