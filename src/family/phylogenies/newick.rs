//! A phylogeny as Newick text, and back.

use super::Phylogenies;
use crate::Family;
use crate::error::{Result, ensure, error};
use crate::text::quoted;

/// A leaf's number, or the subtrees in the order of their least leaves.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Clade {
    Leaf(usize),
    Inner(Vec<Clade>),
}

impl Clade {
    fn least(&self) -> usize {
        match self {
            Self::Leaf(leaf) => *leaf,
            Self::Inner(children) => children[0].least(),
        }
    }

    fn write(&self, name: &dyn Fn(usize) -> String, text: &mut String) {
        match self {
            Self::Leaf(leaf) => *text += &name(*leaf),
            Self::Inner(children) => {
                for (index, child) in children.iter().enumerate() {
                    text.push(if index == 0 { '(' } else { ',' });
                    child.write(name, text);
                }
                text.push(')');
            }
        }
    }
}

/// An underscore would be read as a space.
fn label(name: &str) -> String {
    let is_plain =
        !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || ".-".contains(c));
    if is_plain { name.to_owned() } else { format!("'{}'", name.replace('\'', "''")) }
}

/// A tree that has been read: by node, its neighbours and its leaf. Node 0 is above the outermost brackets.
type Graph = Vec<(Vec<usize>, Option<usize>)>;

/// Lengths, comments and the labels of inner nodes are passed over.
fn parse(text: &str, leaf_of: &dyn Fn(&str) -> Option<usize>) -> Result<Graph> {
    let (mut graph, mut open, mut is_named) = (vec![(Vec::new(), None)], vec![0], false);
    let mut symbols = text.trim().trim_end_matches(';').chars().peekable();
    while let Some(symbol) = symbols.next() {
        let (mut name, parent) = (
            String::new(),
            *open.last().ok_or_else(|| error!(NotAMember, "a bracket is closed too often"))?,
        );
        match symbol {
            '[' => _ = symbols.find(|&symbol| symbol == ']'),
            ',' | ')' => (is_named, _) = (symbol == ')', open.pop_if(|_| symbol == ')')),
            '\'' => {
                while let Some(symbol) = symbols
                    .next()
                    .filter(|&symbol| symbol != '\'' || symbols.next_if_eq(&'\'').is_some())
                {
                    name.push(symbol);
                }
            }
            _ if symbol == '(' || symbol.is_whitespace() => {}
            _ => {
                name.extend([symbol].into_iter().chain(std::iter::from_fn(|| {
                    symbols.next_if(|&next| !"(),:['".contains(next))
                })))
            }
        }
        let leaf = match name.trim_end() {
            _ if symbol == '(' => None,
            name if name.is_empty() || std::mem::replace(&mut is_named, true) => continue,
            name => Some(
                leaf_of(name)
                    .ok_or_else(|| error!(NotAMember, "no leaf is named {}", quoted(name)))?,
            ),
        };
        let node = graph.len();
        graph.push((vec![parent], leaf));
        graph[parent].0.push(node);
        open.extend(leaf.is_none().then_some(node));
    }
    ensure!(open == [0] && graph[0].0.len() == 1, NotAMember, "the brackets do not make one tree");
    Ok(graph)
}

impl Phylogenies {
    /// The leaves that are there from the start.
    fn first_leaves(&self) -> usize {
        self.leaves.min(if self.is_rooted { 2 } else { 3 })
    }

    /// By node: its parent, where `usize::MAX` is above them all.
    fn parents(&self, object: &[u32]) -> Vec<usize> {
        let mut parents = if self.is_rooted && self.leaves > 1 {
            vec![2, 2, usize::MAX]
        } else {
            vec![usize::MAX; self.first_leaves()]
        };
        for &edge in object {
            let new = parents.len() + 1;
            let above = std::mem::replace(&mut parents[edge as usize], new);
            parents.extend([new, above]);
        }
        parents
    }

    /// The tree of a member. An unrooted one hangs from the node where its first three leaves meet.
    pub(crate) fn clade(&self, object: &[u32]) -> Clade {
        fn below(space: &Phylogenies, children: &[Vec<usize>], node: usize) -> Clade {
            let mut clades =
                Vec::from_iter(children[node].iter().map(|&child| below(space, children, child)));
            clades.sort_by_key(Clade::least);
            match clades.len() {
                0 => {
                    Clade::Leaf(if node < 3 { node } else { space.first_leaves() + (node - 3) / 2 })
                }
                1 => clades.remove(0),
                _ => Clade::Inner(clades),
            }
        }
        let parents = self.parents(object);
        let mut children = vec![Vec::new(); parents.len() + 1];
        parents
            .iter()
            .enumerate()
            .for_each(|(node, &parent)| children[parent.min(parents.len())].push(node));
        below(self, &children, parents.len())
    }

    /// The tree in Newick. A leaf with no name shows its number.
    pub fn to_newick(&self, object: &[u32], names: &[impl AsRef<str>]) -> Result<String> {
        crate::family::check_member(self, object)?;
        let mut text = String::new();
        self.clade(object).write(
            &|leaf| names.get(leaf).map_or(leaf.to_string(), |name| label(name.as_ref())),
            &mut text,
        );
        Ok(text + ";")
    }

    /// The object of a tree in Newick, with its subtrees in any order; if it is unrooted, hung from anywhere.
    pub fn parse_newick(&self, text: &str, names: &[impl AsRef<str>]) -> Result<Vec<u32>> {
        let named = |name: &str| names.iter().position(|other| other.as_ref() == name);
        let graph = parse(text, &|name| {
            if names.is_empty() {
                name.parse().ok()
            } else {
                named(name).or_else(|| named(&name.replace('_', " ")))
            }
        })?;
        let mut leaves = Vec::from_iter(
            graph.iter().zip(0..).filter_map(|(node, index)| Some((node.1?, index))),
        );
        leaves.sort_unstable();
        ensure!(
            leaves.iter().map(|leaf| leaf.0).eq(0..self.leaves),
            NotAMember,
            "each of the {} leaves must be in the tree once",
            self.leaves
        );
        let most = |node: usize| if node == 1 && !self.is_rooted { 4 } else { 3 };
        ensure!(
            graph.iter().enumerate().all(|(index, node)| node.0.len() <= most(index)),
            NotAMember,
            "the tree is not binary"
        );
        // By node: its neighbour on the way to `top`.
        let toward = |top: usize| {
            let (mut above, mut pending) = (vec![top; graph.len()], vec![top]);
            while let Some(node) = pending.pop() {
                for &next in &graph[node].0 {
                    if next != above[node] {
                        above[next] = node;
                        pending.push(next);
                    }
                }
            }
            above
        };
        let path = |above: &[usize], from: usize| {
            Vec::from_iter(std::iter::successors(Some(from), |&node| {
                Some(above[node]).filter(|&next| next != node)
            }))
        };
        let top = match leaves[..] {
            [(_, a), (_, b), (_, c), ..] if !self.is_rooted => {
                let (first, second) = (path(&toward(c), a), path(&toward(c), b));
                first.into_iter().find(|node| second.contains(node)).unwrap_or(0)
            }
            _ => 0,
        };
        // Each leaf splits the edge above the earlier leaves that it meets first, which the least and their number tell.
        let (above, mut met, mut object) =
            (toward(top), vec![(usize::MAX, 0); graph.len()], Vec::new());
        for &(leaf, node) in &leaves {
            let path = path(&above, node);
            if let Some(&(least, number)) = path
                .iter()
                .map(|&node| &met[node])
                .find(|met| met.1 > 0)
                .filter(|_| leaf >= self.first_leaves())
            {
                let parents = self.parents(&object);
                let mut sizes = vec![0; parents.len()];
                let up = |from: usize| {
                    std::iter::successors(Some(from), |&node| {
                        Some(parents[node]).filter(|&parent| parent != usize::MAX)
                    })
                };
                let node_of = |leaf: usize| {
                    leaf.checked_sub(self.first_leaves()).map_or(leaf, |added| 3 + 2 * added)
                };
                (0..leaf).flat_map(|leaf| up(node_of(leaf))).for_each(|node| sizes[node] += 1);
                object.extend(
                    up(node_of(least)).find(|&node| sizes[node] == number).map(|edge| edge as u32),
                );
            }
            path.iter().for_each(|&node| met[node] = (met[node].0.min(leaf), met[node].1 + 1));
        }
        self.rank(&object).map(|_| object)
    }
}
