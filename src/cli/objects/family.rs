//! From a family's name and flags to the family itself.

use crate::cli::args::{List, joined, list};
use crate::cli::failure::{invalid, require};
use clap::ValueEnum;
use enumerant::Result;
use enumerant::family::*;
use enumerant::listing::{Form, Listing};

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Name {
    /// --total N --parts M: a count per part
    #[value(alias = "distributions")]
    Compositions,
    /// --caps LIST --choose K: a count per kind
    Multiset,
    /// --from N --choose K: increasing positions
    Combinations,
    /// --of LIST: the arrangement
    Permutations,
    /// --arity T --nodes N: the bits of the x-sequence
    TaryTrees,
    /// --degrees LIST: the d sequence, " | ", the c sequence
    DegreeTrees,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Order {
    Tree,
    Antilex,
    Lex,
    Gray,
    Adjacent,
    Zigzag,
    ReverseB,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum As {
    Bits,
    Items,
    Positions,
    Preorder,
    Newick,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Family")]
pub(in crate::cli) struct FamilyArgs {
    family: Name,
    /// compositions: the number of objects
    #[arg(long, value_name = "N")]
    total: Option<u32>,
    /// compositions: the number of bins
    #[arg(long, value_name = "M")]
    parts: Option<u32>,
    /// multiset: the copies of each kind, such as 1,2,2,1,1
    #[arg(long, value_name = "LIST", value_parser = list, num_args = 1..)]
    caps: Option<Vec<List>>,
    /// combinations: the number of positions
    #[arg(long, value_name = "N")]
    from: Option<u32>,
    /// multiset, combinations: how many to choose
    #[arg(long, value_name = "K")]
    choose: Option<u32>,
    /// permutations: the items, such as 1,1,2
    #[arg(long, value_name = "LIST", value_parser = list, num_args = 1..)]
    of: Option<Vec<List>>,
    /// tary-trees: the children of each internal node
    #[arg(long, value_name = "T")]
    arity: Option<u32>,
    /// tary-trees: the number of internal nodes
    #[arg(long, value_name = "N")]
    nodes: Option<u32>,
    /// degree-trees: the internal nodes' degrees, in any order
    #[arg(long, value_name = "LIST", value_parser = list, num_args = 1..)]
    degrees: Option<Vec<List>>,
    /// compositions: tree (default) or antilex; combinations: lex (default), gray or adjacent
    #[arg(long, hide_possible_values = true)]
    order: Option<Order>,
    /// Another form: bits (combinations), items (multiset), positions (tary-trees), preorder or
    /// newick (trees)
    #[arg(long = "as", value_name = "FORM", hide_possible_values = true)]
    form: Option<As>,
}

/// Something to do with whichever family was named.
pub(in crate::cli) trait Task {
    type Output;

    fn run(self, space: impl Family + Into<Listing>) -> Result<Self::Output>;
}

fn spelling(value: &impl ValueEnum) -> String {
    value.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
}

impl FamilyArgs {
    /// Checks that the family has the flags that it needs, and no others.
    fn check(&self) -> Result<()> {
        let (flags, orders, forms): (&[&str], &[Order], &[As]) = match self.family {
            Name::Compositions => (&["total", "parts"], &[Order::Tree, Order::Antilex], &[]),
            Name::Multiset => (&["caps", "choose"], &[Order::Gray], &[As::Items]),
            Name::Combinations => {
                (&["from", "choose"], &[Order::Lex, Order::Gray, Order::Adjacent], &[As::Bits])
            }
            Name::Permutations => (&["of"], &[Order::Zigzag], &[]),
            Name::TaryTrees => (
                &["arity", "nodes"],
                &[Order::ReverseB],
                &[As::Positions, As::Preorder, As::Newick],
            ),
            Name::DegreeTrees => (&["degrees"], &[Order::Zigzag], &[As::Preorder, As::Newick]),
        };
        let numbers = [
            ("total", self.total),
            ("parts", self.parts),
            ("from", self.from),
            ("choose", self.choose),
            ("arity", self.arity),
            ("nodes", self.nodes),
        ];
        let lists = [("caps", &self.caps), ("of", &self.of), ("degrees", &self.degrees)];
        let given = numbers
            .map(|(flag, value)| (flag, value.is_some()))
            .into_iter()
            .chain(lists.map(|(flag, value)| (flag, value.is_some())));
        let (name, usage) = (spelling(&self.family), flags.join(" and --"));
        for (flag, given) in given {
            let wanted = flags.contains(&flag);
            require(given || !wanted, format_args!("--{flag} is missing: {name} takes --{usage}"))?;
            require(
                wanted || !given,
                format_args!("--{flag} does not apply: {name} takes --{usage}"),
            )?;
        }
        fn offered<T: ValueEnum + PartialEq>(
            name: &str,
            flag: &str,
            chosen: Option<T>,
            all: &[T],
        ) -> Result<()> {
            let Some(chosen) = chosen.filter(|chosen| !all.contains(chosen)) else { return Ok(()) };
            let all = if all.is_empty() {
                "no other".to_owned()
            } else {
                all.iter().map(spelling).collect::<Vec<_>>().join(", ")
            };
            Err(invalid(format_args!("{name} has no --{flag} {}; it has {all}", spelling(&chosen))))
        }
        offered(&name, "order", self.order, orders).and(offered(&name, "as", self.form, forms))
    }

    pub fn run<T: Task>(&self, task: T) -> Result<T::Output> {
        self.check()?;
        let number = |flag: Option<u32>| flag.unwrap_or(0);
        let numbers = |flag: &Option<Vec<List>>| joined(flag.as_deref().unwrap_or_default());
        let (n, k) = (number(self.from), number(self.choose));
        let (total, parts) = (number(self.total), number(self.parts));
        match (self.family, self.order) {
            (Name::Compositions, Some(Order::Antilex)) => {
                task.run(Compositions::antilex(total, parts)?)
            }
            (Name::Compositions, _) => task.run(Compositions::new(total, parts)?),
            (Name::Multiset, _) => task.run(Multiset::new(&numbers(&self.caps), k)?),
            (Name::Combinations, Some(Order::Gray)) => task.run(GrayCombinations::new(n, k)?),
            (Name::Combinations, Some(Order::Adjacent)) => {
                task.run(AdjacentCombinations::new(n, k)?)
            }
            (Name::Combinations, _) => task.run(Combinations::new(n, k)?),
            (Name::Permutations, _) => task.run(Permutations::new(&numbers(&self.of))?),
            (Name::TaryTrees, _) => {
                task.run(TaryTrees::new(number(self.arity), number(self.nodes))?)
            }
            (Name::DegreeTrees, _) => task.run(DegreeTrees::new(&numbers(&self.degrees))?),
        }
    }

    /// The family, in the form that `--as` asks for.
    pub fn listing(&self) -> Result<Listing> {
        struct Erase;
        impl Task for Erase {
            type Output = Listing;

            fn run(self, space: impl Family + Into<Listing>) -> Result<Listing> {
                Ok(space.into())
            }
        }
        let form = self.form.map(|form| match form {
            As::Bits => Form::Bits,
            As::Items => Form::Items,
            As::Positions => Form::Positions,
            As::Preorder => Form::Preorder,
            As::Newick => Form::Newick,
        });
        form.into_iter().try_fold(self.run(Erase)?, Listing::with_form)
    }
}
