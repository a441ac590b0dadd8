//! From a family's name and flags to the family itself.

use super::usage::{As, Name, Order, Usage, spelling, spellings};
use crate::cli::args::{List, joined, list, sizes};
use crate::cli::failure::{invalid, require};
use clap::ValueEnum;
use enumerant::family::*;
use enumerant::listing::{Form, Listing};
use enumerant::{BigUint, ErrorKind, Result};

#[derive(clap::Args)]
#[command(next_help_heading = "Family")]
pub(in crate::cli) struct FamilyArgs {
    family: Name,
    /// The number to be split
    #[arg(long, value_name = "N")]
    total: Option<u32>,
    /// The number of parts; for partitions of either kind, also A..B
    #[arg(long, value_name = "M", value_parser = counts)]
    parts: Option<(u32, u32)>,
    /// The greatest part allowed
    #[arg(long, value_name = "M")]
    max_part: Option<u32>,
    /// The least part allowed
    #[arg(long, value_name = "M")]
    min_part: Option<u32>,
    /// The items in each block: K, or A..B
    #[arg(long, value_name = "A..B", value_parser = counts)]
    block_size: Option<(u32, u32)>,
    /// The number of leaves, which are 0 to N - 1
    #[arg(long, value_name = "N")]
    leaves: Option<u32>,
    /// The trees have a root
    #[arg(long)]
    rooted: bool,
    /// No two parts are equal
    #[arg(long)]
    distinct: bool,
    /// The copies of each kind, such as 1,2,2,1,1
    #[arg(long, value_name = "LIST", value_parser = list, num_args = 1..)]
    caps: Option<Vec<List>>,
    /// The number of items, which are 0 to N - 1
    #[arg(long, value_name = "N")]
    from: Option<u32>,
    /// The items by name, such as ann,bo,cy
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    items: Option<Vec<String>>,
    /// The items to arrange, such as 1,1,2
    #[arg(long, value_name = "LIST", value_parser = list, num_args = 1..)]
    of: Option<Vec<List>>,
    /// How many to choose; for subsets, also A..B
    #[arg(long, value_name = "K", value_parser = counts)]
    choose: Option<(u32, u32)>,
    /// The size of each place or group, such as 2,3,4
    #[arg(long, value_name = "LIST", value_parser = list, num_args = 1..)]
    sizes: Option<Vec<List>>,
    /// The number of beads
    #[arg(long, value_name = "N")]
    length: Option<u32>,
    /// The number of colours
    #[arg(long, value_name = "K", alias = "colours")]
    colors: Option<u32>,
    /// Only those that differ from all their other rotations
    #[arg(long)]
    lyndon: bool,
    /// The children of each internal node
    #[arg(long, value_name = "T")]
    arity: Option<u32>,
    /// The number of internal nodes
    #[arg(long, value_name = "N")]
    nodes: Option<u32>,
    /// The internal nodes' degrees, in any order
    #[arg(long, value_name = "LIST", value_parser = list, num_args = 1..)]
    degrees: Option<Vec<List>>,
    /// The order; FAMILY --help lists them
    #[arg(long, hide_possible_values = true)]
    order: Option<Order>,
    /// Another form; FAMILY --help lists them
    #[arg(long = "as", value_name = "FORM", hide_possible_values = true)]
    form: Option<As>,
}

fn counts(text: &str) -> Result<(u32, u32), &'static str> {
    let (least, most) = sizes(text)?;
    Ok((
        least.try_into().map_err(|_| "expected a number below 2^32")?,
        most.try_into().unwrap_or(u32::MAX),
    ))
}

/// Something to do with whichever family was named.
pub(in crate::cli) trait Task {
    type Output;

    fn run(self, space: impl Family + Into<Listing>) -> Result<Self::Output>;
}

impl FamilyArgs {
    /// Checks that the family has the flags that it needs, and no others.
    fn check(&self) -> Result<()> {
        let numbers = [
            ("total", self.total),
            ("max-part", self.max_part),
            ("min-part", self.min_part),
            // With their names, the leaves may be counted too.
            (
                "leaves",
                self.leaves.filter(|&leaves| {
                    self.items.as_ref().is_none_or(|items| {
                        items.len() != leaves as usize || self.family != Name::Phylogenies
                    })
                }),
            ),
            ("from", self.from),
            ("length", self.length),
            ("colors", self.colors),
            ("arity", self.arity),
            ("nodes", self.nodes),
        ];
        let lists = [
            ("caps", &self.caps),
            ("of", &self.of),
            ("sizes", &self.sizes),
            ("degrees", &self.degrees),
        ];
        let others = [
            ("parts", self.parts.is_some()),
            ("choose", self.choose.is_some()),
            ("items", self.items.is_some()),
            ("distinct", self.distinct),
            ("lyndon", self.lyndon),
            ("rooted", self.rooted),
            ("block-size", self.block_size.is_some()),
        ];
        let flags = numbers
            .map(|(flag, value)| (flag, value.is_some()))
            .into_iter()
            .chain(lists.map(|(flag, value)| (flag, value.is_some())))
            .chain(others);
        let given = Vec::from_iter(flags.filter(|flag| flag.1).map(|flag| flag.0));
        let (name, usage @ Usage { orders, forms, .. }) =
            (spelling(&self.family), &self.family.usage());
        let takes =
            Vec::from_iter(usage.needs.iter().map(|flags| flags.join(" or --"))).join(" and --");
        for flags in usage.needs {
            let found = Vec::from_iter(flags.iter().copied().filter(|flag| given.contains(flag)));
            require(
                !found.is_empty(),
                format_args!("--{} is missing: {name} takes --{takes}", flags[0]),
            )?;
            require(
                found.len() == 1,
                format_args!("give only one of --{}", found.join(" and --")),
            )?;
        }
        for flag in given {
            require(
                usage.takes(flag),
                format_args!("--{flag} does not apply: {name} takes --{takes}"),
            )?;
        }
        fn offered<T: ValueEnum + PartialEq>(
            name: &str,
            flag: &str,
            chosen: Option<T>,
            all: &[T],
        ) -> Result<()> {
            let Some(chosen) = chosen.filter(|chosen| !all.contains(chosen)) else { return Ok(()) };
            let all = if all.is_empty() { "no other".to_owned() } else { spellings(all) };
            Err(invalid(format_args!("{name} has no --{flag} {}; it has {all}", spelling(&chosen))))
        }
        offered(&name, "order", self.order, orders).and(offered(&name, "as", self.form, forms))
    }

    /// The different names in `--items` as they first appear, and each item's index among them.
    fn names(&self) -> (Vec<String>, Vec<u32>) {
        let (mut names, mut indices) = (Vec::new(), std::collections::HashMap::new());
        let index = |name: &String| {
            *indices.entry(name.trim().to_owned()).or_insert_with_key(|name| {
                names.push(name.clone());
                names.len() as u32 - 1
            })
        };
        let items = self.items.iter().flatten().map(index).collect();
        (names, items)
    }

    pub fn run<T: Task>(&self, task: T) -> Result<T::Output> {
        self.check()?;
        let number = |flag: Option<u32>| flag.unwrap_or(0);
        let numbers = |flag: &Option<Vec<List>>| joined(flag.as_deref().unwrap_or_default());
        let range =
            |flag: Option<(u32, u32)>| flag.map_or(0..=u32::MAX, |(least, most)| least..=most);
        let single = |flag: &str, value: Option<(u32, u32)>| {
            let (least, most) = value.unwrap_or_default();
            require(
                least == most,
                format_args!("--{flag} must be one number for {}", spelling(&self.family)),
            )
            .map(|()| least)
        };
        let (names, named) = self.names();
        require(
            names.len() == named.len()
                || matches!(self.family, Name::Permutations | Name::Derangements),
            "two of --items are the same; only permutations and derangements take equal items",
        )?;
        let (n, total, k) = (self.from.unwrap_or(named.len() as u32), number(self.total), || {
            single("choose", self.choose)
        });
        let arranged = || {
            if self.from.is_some_and(|from| from > 1 << 16) {
                let message = format!("{n} items is past the limit of 65536");
                return Err(enumerant::Error::new(ErrorKind::TooLarge, message));
            }
            Ok([numbers(&self.of), named.clone(), (0..number(self.from)).collect()].concat())
        };
        let (max_part, beads) =
            (self.max_part.unwrap_or(total), (number(self.length), number(self.colors)));
        match (self.family, self.order) {
            (Name::Compositions, Some(Order::Antilex)) => {
                task.run(Compositions::antilex(total, single("parts", self.parts)?)?)
            }
            (Name::Compositions, _) => {
                task.run(Compositions::new(total, single("parts", self.parts)?)?)
            }
            (Name::Multiset, Some(Order::Lex)) => {
                task.run(LexMultiset::new(&numbers(&self.caps), k()?)?)
            }
            (Name::Multiset, _) => task.run(Multiset::new(&numbers(&self.caps), k()?)?),
            (Name::Combinations, Some(Order::Gray)) => task.run(GrayCombinations::new(n, k()?)?),
            (Name::Combinations, Some(Order::Adjacent)) => {
                task.run(AdjacentCombinations::new(n, k()?)?)
            }
            (Name::Combinations, _) => task.run(Combinations::new(n, k()?)?),
            (Name::Subsets, Some(Order::Gray)) => {
                require(
                    self.choose.is_none(),
                    "the Gray order of subsets has all sizes; for one size, use combinations --order gray",
                )?;
                task.run(GraySubsets::new(n)?)
            }
            (Name::Subsets, _) => task.run(Subsets::new(n, range(self.choose))?),
            (Name::Permutations, order) if self.choose.is_some() => {
                require(
                    order.is_none_or(|order| order == Order::Lex),
                    "permutations with --choose have only --order lex",
                )?;
                task.run(LexPermutations::choosing(&arranged()?, k()?)?)
            }
            (Name::Permutations, Some(Order::Lex)) => task.run(LexPermutations::new(&arranged()?)?),
            (Name::Permutations, Some(Order::Plain)) => task.run(PlainChanges::new(&arranged()?)?),
            (Name::Permutations, _) => task.run(Permutations::new(&arranged()?)?),
            (Name::Derangements, _) if self.of.is_some() || names.len() < named.len() => {
                task.run(MultisetDerangements::new(&arranged()?)?)
            }
            (Name::Cycles, _) => {
                task.run(Cycles::new(n, if self.choose.is_some() { k()? } else { n })?)
            }
            (Name::Phylogenies, _) if self.rooted => {
                task.run(Phylogenies::rooted(self.leaves.unwrap_or(n))?)
            }
            (Name::Phylogenies, _) => task.run(Phylogenies::unrooted(self.leaves.unwrap_or(n))?),
            (Name::Derangements, _) => task.run(Derangements::new(n)?),
            (Name::Product, Some(Order::Gray)) => {
                task.run(GrayProduct::new(&numbers(&self.sizes))?)
            }
            (Name::Product, _) => task.run(Product::new(&numbers(&self.sizes))?),
            (Name::Partitions, _) => {
                let make = if self.distinct { Partitions::distinct } else { Partitions::new };
                task.run(
                    make(total, range(self.parts), max_part)?
                        .with_min_part(number(self.min_part))?,
                )
            }
            (Name::SetPartitions, _) if self.block_size.is_some() => {
                task.run(BoundedBlocks::new(n, range(self.parts), range(self.block_size))?)
            }
            (Name::SetPartitions, _) => task.run(SetPartitions::new(n, range(self.parts))?),
            (Name::Groups, _) => {
                let (sizes, given) = (numbers(&self.sizes), named.len() as u64);
                let items: u64 = sizes.iter().copied().map(u64::from).sum();
                require(
                    given == 0 || given == items,
                    format_args!("the groups hold {items} items, but --items has {given}"),
                )?;
                task.run(Groups::new(&sizes)?)
            }
            (Name::Necklaces, _) if self.lyndon => task.run(Necklaces::lyndon(beads.0, beads.1)?),
            (Name::Necklaces, _) => task.run(Necklaces::new(beads.0, beads.1)?),
            (Name::TaryTrees, _) => {
                task.run(TaryTrees::new(number(self.arity), number(self.nodes))?)
            }
            (Name::DegreeTrees, _) => task.run(DegreeTrees::new(&numbers(&self.degrees))?),
        }
    }

    /// The number of objects, also of a family that is too large to rank.
    pub fn count(&self) -> Result<BigUint> {
        let refusal = match self.listing() {
            Err(error) if error.kind() == ErrorKind::TooLarge => error,
            listing => return Ok(listing?.count()),
        };
        let number = |flag: Option<u32>| flag.unwrap_or(0);
        let numbers = |flag: &Option<Vec<List>>| joined(flag.as_deref().unwrap_or_default());
        let range = |flag: Option<(u32, u32)>| flag.unwrap_or((0, u32::MAX));
        let (_, named) = self.names();
        let n = self.from.unwrap_or(named.len() as u32);
        let chosen = self.choose.map_or(n, |(least, _)| least);
        let list = [numbers(&self.of), named].concat();
        match self.family {
            Name::Partitions => {
                let sizes = (number(self.min_part), self.max_part.unwrap_or(u32::MAX));
                counts::partitions(number(self.total), range(self.parts), sizes, self.distinct)
            }
            Name::SetPartitions => {
                counts::set_partitions(n, range(self.parts), range(self.block_size))
            }
            Name::Subsets => counts::subsets(n, range(self.choose)),
            Name::Permutations if self.from.is_some() => counts::arrangements(n, chosen),
            Name::Permutations if self.choose.is_some() => counts::words(&list, chosen),
            Name::Derangements if self.from.is_some() => counts::derangements(n),
            Name::Derangements => counts::list_derangements(&list),
            Name::Cycles => counts::cycles(n, chosen),
            Name::Groups => counts::groups(&numbers(&self.sizes)),
            Name::DegreeTrees => counts::degree_trees(&numbers(&self.degrees)),
            Name::Phylogenies => counts::phylogenies(self.leaves.unwrap_or(n), self.rooted),
            Name::Necklaces => {
                counts::necklaces(number(self.length), number(self.colors), self.lyndon)
            }
            _ => Err(refusal),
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
            As::Blocks => Form::Blocks,
        });
        let listing = form.into_iter().try_fold(self.run(Erase)?, Listing::with_form)?;
        if self.items.is_some() { listing.with_names(self.names().0) } else { Ok(listing) }
    }
}
