//! The word beside a number: its unit, a multiplier, or the side of a bank's ledger.

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Unit {
    None,
    /// Whether it is a credit, and not a debit.
    Side(bool),
    /// A power of ten, such as k.
    Multiplier(i32),
    /// `am` or `pm`.
    HalfDay {
        is_afternoon: bool,
    },
    /// Any other word, in one spelling.
    Named(String),
}

/// The usual symbols, each with its other spellings. A final s has been taken off those.
const SPELLINGS: [(&str, &[&str]); 10] = [
    ("s", &["sec", "second"]),
    ("min", &["minute"]),
    ("h", &["hr", "hour"]),
    ("d", &["day"]),
    ("g", &["gram"]),
    ("kg", &["kilo", "kilogram"]),
    ("t", &["tonne"]),
    ("m", &["metre", "meter"]),
    ("km", &["kilometre", "kilometer"]),
    ("th", &["st", "nd", "rd"]),
];

impl Unit {
    /// What the cells of one column must agree on.
    pub fn name(self) -> Option<String> {
        match self {
            Self::Named(name) => Some(name),
            Self::HalfDay { is_afternoon } => {
                Some(if is_afternoon { "pm" } else { "am" }.to_owned())
            }
            _ => None,
        }
    }

    fn named(word: &str) -> Self {
        let symbol = SPELLINGS.iter().find(|(_, others)| others.contains(&word));
        Self::Named(symbol.map_or(word, |(symbol, _)| symbol).to_owned())
    }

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
            (_, half @ ("am" | "pm")) => Self::HalfDay { is_afternoon: half == "pm" },
            (_, word) if word.len() > 2 => Self::named(word.trim_end_matches('s')),
            _ => Self::named(word),
        }
    }
}
