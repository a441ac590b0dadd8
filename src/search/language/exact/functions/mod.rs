//! The functions of one argument. To add one, write its file and list it in [`ALL`].

mod abs;
mod definition;
mod exp;
mod ln;
mod sqrt;
mod whole;

use serde::{Deserialize, Serialize};

pub(crate) use definition::Definition;

const ALL: [&Definition; 6] =
    [&abs::ABS, &sqrt::SQRT, &whole::FLOOR, &whole::CEIL, &ln::LN, &exp::EXP];

/// An index into [`ALL`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Function(usize);

impl Function {
    pub const ABS: Self = Self(0);
    pub const SQRT: Self = Self(1);

    pub const FLOOR: Self = Self(2);
    pub const CEIL: Self = Self(3);

    pub fn named(name: &str) -> Option<Self> {
        ALL.iter().position(|function| function.name == name).map(Self)
    }

    pub fn names() -> impl Iterator<Item = &'static str> {
        ALL.iter().map(|function| function.name)
    }

    pub fn definition(self) -> &'static Definition {
        ALL[self.0]
    }
}
