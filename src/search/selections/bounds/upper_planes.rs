//! A quadratic gain under a budget: the upper planes of Caprara, Pisinger and Toth.
//!
//! Split each link between its two items. An item then adds at most its slope, and the best that its
//! own shares can fetch within the budget; and the best of those within the budget is a bound. Both are
//! fractional knapsacks. Any split is valid. Subgradient steps find one in which two items agree on
//! whether their link is taken.
//!
//! The margin is that of [`planes`](super::planes), times how much the split has inflated the shares.

use super::bound::{Bound, Build, Ground, Potential, Table, boxed};
use super::incumbent::Incumbent;
use super::planes::MARGIN;
use crate::engine::signals::Stop;
use crate::search::goals::Answer;
use crate::search::plan::method::{Method, needs};
use crate::search::selections::model::Model;
use crate::search::selections::model::atom::Atom;
use crate::search::selections::model::form::Form;
use crate::search::selections::model::poly::Poly;
use crate::search::selections::model::tree::inequalities::Inequalities;
use crate::search::selections::model::tree::node::Node;
use crate::search::selections::model::tree::shape::Tree;

const MAX_ITEMS: usize = 400;
/// The most links that the subgradient steps look at in all.
const MOST_LINKS: f64 = 6e6;

/// What an item is worth, what it weighs, and which it is.
type Offer = (f64, f64, usize);

pub(super) struct Knapsack {
    poly: Poly,
    size: f64,
    /// The inequality that is the budget, and by item what it takes of that.
    budget: usize,
    weights: Vec<f64>,
    /// By item: its positive shares, the best for their weight first.
    shares: Vec<Vec<Offer>>,
    margin: f64,
}

fn sort(offers: &mut Vec<Offer>) {
    offers.retain(|offer| offer.0 > 0.0);
    offers.sort_unstable_by_key(|offer| !(offer.0 / offer.1).to_bits());
}

/// The most that sorted offers can fetch. `take` is told each that is taken, and how much of it.
#[inline]
fn fill<'a>(
    offers: impl Iterator<Item = &'a Offer>,
    mut room: f64,
    mut take: impl FnMut(usize, f64),
) -> f64 {
    let mut sum = 0.0;
    for &(worth, weight, item) in offers {
        if weight > room {
            take(item, room / weight);
            return sum + worth * room / weight;
        }
        take(item, 1.0);
        sum += worth;
        room -= weight;
    }
    sum
}

impl Knapsack {
    /// `None` unless the gain is a quadratic over single items, and some test is a budget. `effort` is
    /// that of a full scan.
    pub fn new(
        gain: &Form,
        atoms: &[Atom],
        (tree, inequalities): (&Tree, &Inequalities),
        effort: f64,
        stop: &Stop,
    ) -> Option<Self> {
        let (Form::Sum(sum), n) = (gain, tree.items()) else { return None };
        let is_budget = |&index: &usize| {
            inequalities.all[index].words.iter().all(|word| (-1 << 40..=0).contains(word))
        };
        let share_of = |index: usize| {
            inequalities.all[index].least() as f64
                / inequalities.all[index].words.iter().sum::<i64>().min(-1) as f64
        };
        let budget = inequalities
            .tests
            .clone()
            .filter(is_budget)
            .min_by(|&a, &b| share_of(a).total_cmp(&share_of(b)))?;
        (n <= MAX_ITEMS && tree.caps.iter().all(|&cap| cap == 1)).then_some(())?;
        let poly = sum.scaled(atoms).filter(|poly| !poly.pairs.is_empty())?;
        let weights =
            inequalities.all[budget].words.iter().map(|&word| -word as f64 + 0.0).collect();
        let mut knapsack =
            Self { poly, size: sum.size, budget, weights, shares: Vec::new(), margin: 0.0 };
        let steps = (MOST_LINKS.min(effort / 2000.0) / (n * n) as f64) as usize;
        knapsack.split(-inequalities.all[budget].least() as f64, steps.min(1000), stop);
        Some(knapsack)
    }

    fn share_out(&mut self, split: &[f64]) {
        let sorted = |(item, row): (usize, &[f64])| {
            let mut offers = Vec::from_iter(
                row.iter()
                    .zip(&self.weights)
                    .zip(0..)
                    .map(|((&share, &weight), other)| (share, weight, other))
                    .filter(|offer| offer.2 != item),
            );
            sort(&mut offers);
            offers
        };
        self.shares = split.chunks(self.weights.len()).enumerate().map(sorted).collect();
    }

    fn split(&mut self, room: f64, steps: usize, stop: &Stop) {
        let n = self.weights.len();
        let mut split = Vec::from_iter(self.poly.pairs.iter().map(|link| link / 2.0));
        let largest = |split: &[f64]| {
            split.iter().fold(f64::MIN_POSITIVE, |largest, share| share.abs().max(largest))
        };
        let scale = largest(&split);
        let mut best = (f64::INFINITY, split.clone());
        let mut offers = Vec::new();
        for step in (0..steps).take_while(|_| !stop.is_due()) {
            self.share_out(&split);
            let bound = self.most(&self.poly.linear, 0, room, &mut offers);
            let mut taken = vec![0.0; n * n];
            if bound < best.0 {
                best = (bound, split.clone());
            }
            fill(offers.iter(), room, |item, part| {
                _ = fill(self.shares[item].iter(), room - self.weights[item], |other, own| {
                    taken[item * n + other] = part * own
                })
            });
            let length = 0.3 * scale * (0.003f64).powf(step as f64 / steps as f64);
            for (own, other) in (0..n).flat_map(|i| (0..i).map(move |j| (i * n + j, j * n + i))) {
                split[own] -= length * (taken[own] - taken[other]);
                split[other] = self.poly.pairs[own] - split[own];
            }
        }
        self.share_out(&best.1);
        self.margin = MARGIN * (1.0 + (n * n) as f64 * largest(&best.1));
    }

    /// The most that the items from `first` on add. It leaves their sorted offers.
    fn most(&self, slopes: &[f64], first: usize, room: f64, offers: &mut Vec<Offer>) -> f64 {
        let offer = |item: usize| {
            let links = fill(
                self.shares[item].iter().filter(|share| share.2 >= first),
                room - self.weights[item],
                |_, _| {},
            );
            (
                slopes[item] + 0.5 * self.poly.row(item as u32)[item] + links,
                self.weights[item],
                item,
            )
        };
        offers.clear();
        offers.extend((first..slopes.len()).filter(|&item| self.weights[item] <= room).map(offer));
        sort(offers);
        fill(offers.iter(), room, |_, _| {})
    }
}

impl Table for Knapsack {
    fn bound<'a>(&'a self, _: &'a Tree, _: &'a Inequalities) -> Box<dyn Bound + 'a> {
        Box::new(Follower { knapsack: self, slopes: Vec::new(), offers: Vec::new(), effort: 0 })
    }
}

struct Follower<'a> {
    knapsack: &'a Knapsack,
    slopes: Vec<f64>,
    offers: Vec<Offer>,
    effort: u64,
}

impl Bound for Follower<'_> {
    fn potential(&mut self, node: &Node, item: usize, incumbent: &Incumbent) -> Potential {
        let Knapsack { poly, size, budget, margin, .. } = self.knapsack;
        self.slopes.clone_from(&poly.linear);
        for &(picked, _) in &node.picks {
            for (slope, link) in self.slopes[item..].iter_mut().zip(&poly.row(picked)[item..]) {
                *slope += link;
            }
        }
        let room = (node.sums()[*budget] - incumbent.to_reach[*budget]).max(0) as f64;
        let most = poly.value(&node.picks)
            + self.knapsack.most(&self.slopes, item, room, &mut self.offers);
        self.effort += 500 + (self.slopes.len() - item).pow(2) as u64;
        if most + margin < incumbent.floor / size { Potential::Nothing } else { Potential::Open }
    }

    fn take_effort(&mut self) -> u64 {
        std::mem::take(&mut self.effort)
    }
}

pub(crate) const METHOD: Method<Model, Build> = Method {
    name: "upper planes",
    serves: &[Answer::Best],
    applies: |model| {
        let is_quadratic = model.atoms.iter().any(|atom| atom.linear.is_none());
        needs(
            is_quadratic && model.unbounded_formula().is_some(),
            "the objective is not a quadratic",
        )?;
        Ok("under a budget, a quadratic is below a linear knapsack")
    },
    work: |ground| {
        let Ground { model, tree, inequalities, stop, .. } = ground;
        let atoms = ground.atoms();
        let form = model.formula().and_then(|gain| Form::of(gain, atoms, tree.most_units()));
        boxed(form.and_then(|form| {
            Knapsack::new(&form, atoms, (tree, inequalities), model.scan_effort(), stop)
        }))
    },
};
