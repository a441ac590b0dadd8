//! From a family's name to the family itself.

use crate::call::exception;
use enumerant::family::*;
use enumerant::listing::{Form, Listing};
use enumerant::{Error, ErrorKind, Result};
use pyo3::prelude::*;

/// The command's names for a family, its order and its form; and its parameters.
#[derive(Clone, FromPyObject)]
pub struct Recipe {
    pub name: String,
    pub order: String,
    pub numbers: Vec<u32>,
    pub values: Vec<u32>,
    form: Option<String>,
    pub positions: Vec<u32>,
}

impl Recipe {
    /// Whether the family is so small that making it, or any one of its objects, takes no time.
    pub fn is_small(&self) -> bool {
        let is_small = |&number: &u32| number <= 128 || number == u32::MAX;
        self.values.len() <= 64
            && self.numbers.first().is_none_or(|&first| first <= 128)
            && self.numbers.iter().all(is_small)
            && self.values.iter().all(|&value| value <= 128)
            && self.name != "necklaces"
            && (self.name != "set-partitions" || self.numbers.len() <= 3)
            && (self.name != "derangements" || self.values.len() <= 20)
    }

    /// Whether it is listed as K of N + K - 1. Taking from each position its
    /// place in the object gives K of N with repeats, in the same order.
    pub fn is_shifted(&self) -> bool {
        self.name == "combinations-with-replacement"
    }

    pub fn partitions(&self) -> Result<Partitions> {
        let make = if self.name == "partitions" { Partitions::new } else { Partitions::distinct };
        match self.numbers[..] {
            [n, least, most, part] => make(n, least..=most, part),
            [n, least, most, part, min_part] => {
                make(n, least..=most, part)?.with_min_part(min_part)
            }
            _ => Err(Error::new(ErrorKind::Invalid, "there are no such partitions")),
        }
    }

    pub fn listing(&self) -> Result<Listing> {
        let unknown = |what: &str| Error::new(ErrorKind::Invalid, format!("there is no {what}"));
        let values = &self.values[..];
        let listing: Listing = match (&self.name[..], &self.order[..], &self.numbers[..]) {
            ("combinations", "lex", &[n, k]) => Combinations::new(n, k)?.into(),
            ("combinations", "gray", &[n, k]) => GrayCombinations::new(n, k)?.into(),
            ("combinations", "adjacent", &[n, k]) => AdjacentCombinations::new(n, k)?.into(),
            ("combinations-with-replacement", "lex", &[n, k]) => {
                Combinations::new(n.saturating_add(k).saturating_sub(1), k)?.into()
            }
            ("compositions", "tree", &[n, m]) => Compositions::new(n, m)?.into(),
            ("compositions", "antilex", &[n, m]) => Compositions::antilex(n, m)?.into(),
            ("multiset", "gray", &[k]) => Multiset::new(values, k)?.into(),
            ("multiset", "lex", &[k]) => LexMultiset::new(values, k)?.into(),
            ("permutations", "lex", &[k]) => LexPermutations::choosing(values, k)?.into(),
            ("permutations", "lex", []) => LexPermutations::new(values)?.into(),
            ("permutations", "zigzag", []) => Permutations::new(values)?.into(),
            ("permutations", "plain", []) => PlainChanges::new(values)?.into(),
            ("derangements", "lex", &[n]) => Derangements::new(n)?.into(),
            ("derangements", "lex", []) => MultisetDerangements::new(values)?.into(),
            ("cycles", "lex", &[n, k]) => Cycles::new(n, k)?.into(),
            ("phylogenies", "lex", &[n, rooted]) => phylogenies(n, rooted > 0)?.into(),
            ("set-partitions", _, &[n, least, most, smallest, largest]) => {
                BoundedBlocks::new(n, least..=most, smallest..=largest)?.into()
            }
            ("product", "lex", []) => Product::new(values)?.into(),
            ("product", "gray", []) => GrayProduct::new(values)?.into(),
            ("subsets", "size", &[n, least, most]) => Subsets::new(n, least..=most)?.into(),
            ("subsets", "gray", &[n, ..]) => GraySubsets::new(n)?.into(),
            ("partitions" | "distinct-partitions", ..) => self.partitions()?.into(),
            ("set-partitions", _, &[n, least, most]) => SetPartitions::new(n, least..=most)?.into(),
            ("groups", _, []) => Groups::new(values)?.into(),
            ("necklaces", "lex", &[n, k, 0]) => Necklaces::new(n, k)?.into(),
            ("necklaces", "lex", &[n, k, _]) => Necklaces::lyndon(n, k)?.into(),
            ("tary-trees", _, &[t, n]) => TaryTrees::new(t, n)?.into(),
            ("degree-trees", _, []) => DegreeTrees::new(values)?.into(),
            (name, order, _) => return Err(unknown(&format!("such {name} in {order} order"))),
        };
        match self.form.as_deref() {
            None => Ok(listing),
            Some("bits") => listing.with_form(Form::Bits),
            Some("items") => listing.with_form(Form::Items),
            Some("positions") => listing.with_form(Form::Positions),
            Some("preorder") => listing.with_form(Form::Preorder),
            Some(other) => Err(unknown(&format!("form {other}"))),
        }
    }
}

#[pyfunction]
pub fn to_newick(preorder: Vec<u32>) -> PyResult<String> {
    Ok(OrderedTree::from_preorder(&preorder).map_err(exception)?.to_newick())
}

#[pyfunction]
pub fn from_newick(text: &str) -> PyResult<Vec<u32>> {
    Ok(OrderedTree::from_newick(text).map_err(exception)?.preorder().to_vec())
}

pub fn phylogenies(leaves: u32, is_rooted: bool) -> Result<Phylogenies> {
    if is_rooted { Phylogenies::rooted(leaves) } else { Phylogenies::unrooted(leaves) }
}

#[pyfunction]
pub fn phylogeny_to_newick(names: Vec<String>, rooted: bool, edges: Vec<u32>) -> PyResult<String> {
    phylogenies(names.len() as u32, rooted)
        .and_then(|space| space.to_newick(&edges, &names))
        .map_err(exception)
}

#[pyfunction]
pub fn phylogeny_from_newick(names: Vec<String>, rooted: bool, text: &str) -> PyResult<Vec<u32>> {
    phylogenies(names.len() as u32, rooted)
        .and_then(|space| space.parse_newick(text, &names))
        .map_err(exception)
}
