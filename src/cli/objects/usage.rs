//! Which flags each family takes, and help that shows only those.

use clap::ValueEnum;
use std::ffi::OsString;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Name {
    /// --total N --parts M: a count per part
    #[value(alias = "distributions")]
    Compositions,
    /// --caps LIST --choose K: a count per kind
    Multiset,
    /// --from N --choose K: increasing positions
    Combinations,
    /// --from N: increasing positions, of any number
    Subsets,
    /// --of LIST or --from N: the arrangement
    Permutations,
    /// --from N or --of LIST: an arrangement with no value in its own place
    Derangements,
    /// --from N: an arrangement round a ring, from its least item
    Cycles,
    /// --sizes LIST: a digit per place
    Product,
    /// --total N: the parts, greatest first
    Partitions,
    /// --from N: each item's block
    SetPartitions,
    /// --sizes LIST: each item's group
    Groups,
    /// --length N --colors K: the least rotation
    Necklaces,
    /// --arity T --nodes N: the bits of the x-sequence
    TaryTrees,
    /// --degrees LIST: the d sequence, " | ", the c sequence
    DegreeTrees,
    /// --leaves N: the edge that each further leaf splits
    Phylogenies,
}

/// What a family takes. Of the flags in one entry of `needs`, exactly one is given.
pub struct Usage {
    pub needs: &'static [&'static [&'static str]],
    pub allows: &'static [&'static str],
    /// The default first.
    pub orders: &'static [Order],
    pub forms: &'static [As],
}

impl Name {
    pub fn usage(self) -> Usage {
        use Order::*;
        const ITEMS: &[&str] = &["from", "items"];
        let usage = |needs, allows, orders, forms| Usage { needs, allows, orders, forms };
        match self {
            Self::Compositions => usage(&[&["total"], &["parts"]], &[], &[Tree, Antilex], &[]),
            Self::Multiset => usage(&[&["caps"], &["choose"]], &[], &[Gray, Lex], &[As::Items]),
            Self::Combinations => {
                usage(&[ITEMS, &["choose"]], &[], &[Lex, Gray, Adjacent], &[As::Bits])
            }
            Self::Subsets => usage(&[ITEMS], &["choose"], &[Size, Gray], &[As::Bits]),
            Self::Permutations => {
                usage(&[&["of", "from", "items"]], &["choose"], &[Zigzag, Lex, Plain], &[])
            }
            Self::Derangements => usage(&[&["from", "of", "items"]], &[], &[Lex], &[]),
            Self::Cycles => usage(&[ITEMS], &["choose"], &[Lex], &[]),
            Self::Phylogenies => usage(&[&["leaves", "items"]], &["rooted"], &[Lex], &[As::Newick]),
            Self::Product => usage(&[&["sizes"]], &[], &[Lex, Gray], &[]),
            Self::Partitions => usage(
                &[&["total"]],
                &["parts", "max-part", "min-part", "distinct"],
                &[Antilex],
                &[],
            ),
            Self::SetPartitions => usage(&[ITEMS], &["parts", "block-size"], &[Lex], &[As::Blocks]),
            Self::Groups => usage(&[&["sizes"]], &["items"], &[Leader], &[As::Blocks]),
            Self::Necklaces => usage(&[&["length"], &["colors"]], &["lyndon"], &[Lex], &[]),
            Self::TaryTrees => usage(
                &[&["arity"], &["nodes"]],
                &[],
                &[ReverseB],
                &[As::Positions, As::Preorder, As::Newick],
            ),
            Self::DegreeTrees => {
                usage(&[&["degrees"]], &[], &[Zigzag], &[As::Preorder, As::Newick])
            }
        }
    }
}

impl Usage {
    pub fn takes(&self, flag: &str) -> bool {
        self.needs.iter().chain([&self.allows]).any(|flags| flags.contains(&flag))
    }
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Order {
    Tree,
    Antilex,
    Lex,
    Gray,
    Adjacent,
    Zigzag,
    ReverseB,
    Plain,
    Size,
    Leader,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum As {
    Bits,
    Items,
    Positions,
    Preorder,
    Newick,
    Blocks,
}

/// The command, whose help shows only the flags of the family among these words, if there is one.
pub(in crate::cli) fn focus_help(command: clap::Command, words: &[OsString]) -> clap::Command {
    let Some(name) =
        words.iter().skip(2).find_map(|word| Name::from_str(word.to_str()?, false).ok())
    else {
        return command;
    };
    let usage = name.usage();
    let focused = command.mut_args(|arg| match (arg.get_id().as_str(), arg.get_long()) {
        ("family", _) => arg.hide_possible_values(true).help(
            name.to_possible_value()
                .and_then(|value| value.get_help().cloned())
                .unwrap_or_default(),
        ),
        ("order", _) => {
            arg.help(format!("The order, the default first: {}", spellings(usage.orders)))
        }
        ("form", _) => arg
            .help(format!("Another form: {}", spellings(usage.forms)))
            .hide(usage.forms.is_empty()),
        (_, Some(flag)) if arg.get_help_heading() == Some("Family") && !usage.takes(flag) => {
            arg.hide(true)
        }
        _ => arg,
    });
    focused.mut_subcommands(|inner| focus_help(inner, words))
}

pub fn spelling(value: &impl ValueEnum) -> String {
    value.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
}

pub fn spellings(values: &[impl ValueEnum]) -> String {
    values.iter().map(spelling).collect::<Vec<_>>().join(", ")
}
