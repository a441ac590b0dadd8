//! The row bound: a linear function of a node's tails that is never below a polynomial.
//!
//! With r units still to take, a unit of a free item adds at most its link to the head, half of its
//! diagonal, and half of its r − 1 best links to the other free units. The best r of those add up to
//! a bound.
//!
//! The polynomial is scaled so that the sizes of any selection's terms add up to 1 at most, and the
//! same holds of a plane's. No sum here has more than a few million terms, each rounded by at most
//! ε/2, so [`MARGIN`] covers them.

use crate::search::selections::model::poly::Poly;
use crate::search::selections::model::tree::node::Node;
use crate::search::selections::model::tree::shape::Tree;
use rustc_hash::FxHashMap;
use std::sync::Arc;

pub(super) const MARGIN: f64 = 1e-9;
/// The most numbers that a worker remembers for one polynomial.
const MAX_REMEMBERED: usize = 1 << 20;

pub(super) struct Planes {
    pub poly: Poly,
    /// By item: all items, the best link first.
    neighbours: Vec<Vec<u16>>,
}

impl Planes {
    /// Above `poly` × `factor`.
    pub fn new(poly: &Poly, factor: f64) -> Arc<Self> {
        let mut signed = Poly::default();
        signed.add(factor, poly);
        let sorted = |row: &[f64]| {
            let mut items = Vec::from_iter(0..row.len() as u16);
            items.sort_unstable_by(|&a, &b| row[usize::from(b)].total_cmp(&row[usize::from(a)]));
            items
        };
        let neighbours = signed.pairs.chunks(signed.linear.len().max(1)).map(sorted).collect();
        Arc::new(Self { neighbours, poly: signed })
    }

    /// For a unit of each item from `first` on: half of its diagonal, and of its best other links.
    fn links(&self, tree: &Tree, first: usize, level: u64) -> Vec<f64> {
        let (least, most) = tree.sizes(level);
        let links = |item: usize| {
            let row = self.poly.row(item as u32);
            let mut taken = 1;
            let mut sum = row[item];
            for other in self.neighbours[item]
                .iter()
                .map(|&other| usize::from(other))
                .filter(|&other| other >= first)
            {
                let wanted = if row[other] > 0.0 { most } else { least }.saturating_sub(taken);
                if wanted == 0 {
                    break;
                }
                let units = wanted.min(u64::from(tree.caps[other]) - u64::from(other == item));
                sum += row[other] * units as f64;
                taken += units;
            }
            0.5 * sum
        };
        (first..tree.items()).map(links).collect()
    }
}

/// One worker's plane, at its node.
pub(super) struct Plane<'a> {
    planes: Arc<Planes>,
    tree: &'a Tree,
    /// For each ancestor and the node: its value, and by item what a unit's links to it add.
    heads: Vec<f64>,
    slopes: Vec<Vec<f64>>,
    /// The picks that those are for. They are brought up to date only when they are needed.
    picks: Vec<(u32, u32)>,
    links: FxHashMap<(usize, u64), Vec<f64>>,
    /// After [`fit`](Self::fit): the most that a unit of each free item adds.
    pub heights: Vec<f64>,
}

impl<'a> Plane<'a> {
    pub fn new(planes: Arc<Planes>, tree: &'a Tree) -> Self {
        let heads = vec![planes.poly.constant];
        let slopes = vec![planes.poly.linear.clone()];
        Self {
            planes,
            tree,
            heads,
            slopes,
            picks: Vec::new(),
            links: FxHashMap::default(),
            heights: Vec::new(),
        }
    }

    /// Fits the plane to the children of `node` from `item` on, and returns the node's own value.
    pub fn fit(&mut self, node: &Node, item: usize) -> f64 {
        let poly = &self.planes.poly;
        self.heights.clear();
        if poly.pairs.is_empty() {
            self.heights.extend(&poly.linear[item..]);
            return poly.value(&node.picks);
        }
        let known = self.picks.iter().zip(&node.picks).take_while(|(a, b)| a == b).count();
        self.picks.clone_from(&node.picks);
        self.heads.truncate(known + 1);
        self.slopes
            .resize_with(self.slopes.len().max(node.picks.len() + 1), || poly.linear.clone());
        for (depth, &(picked, units)) in node.picks.iter().enumerate().skip(known) {
            let row = poly.row(picked);
            let picked = picked as usize;
            let units = f64::from(units);
            let [above, below] =
                self.slopes.get_disjoint_mut([depth, depth + 1]).expect("two depths");
            self.heads
                .push(self.heads[depth] + units * (above[picked] + 0.5 * units * row[picked]));
            for ((below, above), link) in
                below[picked..].iter_mut().zip(&above[picked..]).zip(&row[picked..])
            {
                *below = above + units * link;
            }
        }
        if self.links.len() * self.tree.items() > MAX_REMEMBERED {
            self.links.clear();
        }
        let links = self
            .links
            .entry((item, node.level()))
            .or_insert_with(|| self.planes.links(self.tree, item, node.level()));
        self.heights.extend(
            self.slopes[node.depth()][item..]
                .iter()
                .zip(links)
                .map(|(slope, links)| slope + *links),
        );
        self.heads[node.depth()]
    }

    /// An upper bound on the polynomial, with its margin. It fits the plane too.
    pub fn most(&mut self, node: &Node, item: usize, scratch: &mut Vec<(f64, u32)>) -> f64 {
        self.fit(node, item)
            + best_sum(self.heights.iter().copied(), self.tree, (item, node.level()), scratch)
            + MARGIN
    }
}

/// The greatest sum of a tail from `item` on, if a unit of each item adds its height.
pub(super) fn best_sum(
    heights: impl Iterator<Item = f64>,
    tree: &Tree,
    (item, level): (usize, u64),
    best: &mut Vec<(f64, u32)>,
) -> f64 {
    const FEW: u64 = 24;
    let (least, most) = tree.sizes(level);
    let offers = heights.zip(tree.caps[item..].iter().copied());
    best.clear();
    if most <= FEW {
        // An insertion sort of the few that can matter.
        let mut bar = f64::NEG_INFINITY;
        for offer in offers {
            if offer.0 > bar {
                best.push(offer);
                let mut place = best.len() - 1;
                while place > 0 && best[place - 1].0 < offer.0 {
                    best[place] = best[place - 1];
                    place -= 1;
                }
                best[place] = offer;
                best.truncate(most as usize);
                bar = best.get((most as usize).wrapping_sub(1)).map_or(bar, |last| last.0);
            }
        }
    } else {
        best.extend(offers);
        best.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
    }
    let take = |(sum, taken): (f64, u64), &(height, cap): &(f64, u32)| {
        let units = if height > 0.0 { most } else { least }.saturating_sub(taken).min(cap.into());
        (sum + height * units as f64, taken + units)
    };
    best.iter().fold((0.0, 0), take).0
}
