//! Prices where there are too many groups for a tableau.
//!
//! Given prices for the other limits, each group just chooses its best row. The bound is convex in
//! each of those prices, with the slack of that limit as its slope. So each is found in turn by
//! bisection, which for one budget is the optimum of the relaxation. As in [`simplex`](super::simplex),
//! nothing here has to be exact, and it is the same on every machine.

use super::program::{Limit, Priced, Program};

/// With more limits beside the groups, one price at a time gets nowhere.
const MOST_OTHERS: usize = 16;
const BISECTIONS: usize = 50;
/// The most terms to go through in all.
const MOST_WORK: usize = 300_000_000;

struct Choices<'a> {
    program: &'a Program,
    /// Limits that share no item, and take at most one unit; and those that are not such.
    groups: Vec<usize>,
    others: Vec<usize>,
    is_grouped: Vec<bool>,
    /// By item: its gain after the others' prices, and its units at those.
    reduced: Vec<f64>,
    units: Vec<f64>,
}

/// Whether a limit is that at most one unit is taken of its items.
fn is_group(Limit { terms, range, .. }: &Limit) -> bool {
    range.1 > 0.0 && terms.iter().all(|term| term.1 == range.1)
}

/// `None` if the program has too many limits that are not groups.
pub(super) fn solve(program: &Program, go_on: &dyn Fn() -> bool) -> Option<Priced> {
    let mut choices = Choices::new(program);
    (choices.others.len() <= MOST_OTHERS).then_some(())?;
    let mut prices = Vec::from_iter(choices.others.iter().map(|&limit| (limit, 0.0)));
    let round = 3 * BISECTIONS * program.gains.len() * prices.len();
    for _ in 0..(MOST_WORK / round.max(1)).clamp(1, 20) {
        let before = prices.clone();
        for (limit, price) in prices.iter_mut().take_while(|_| go_on()) {
            *price = choices.reprice(&program.limits[*limit], *price);
        }
        let is_near = |(old, new): (&(usize, f64), &(usize, f64))| {
            (old.1 - new.1).abs() <= 1e-9 * new.1.abs()
        };
        if before.iter().zip(&prices).all(is_near) {
            break;
        }
    }
    prices.extend(
        choices.groups.iter().map(|&limit| (limit, choices.price_of(&program.limits[limit]))),
    );
    prices.retain(|price| price.1 != 0.0);
    Some((prices, choices.units))
}

impl<'a> Choices<'a> {
    fn new(program: &'a Program) -> Self {
        let mut is_grouped = vec![false; program.gains.len()];
        let (groups, others) = (0..program.limits.len()).partition(|&index| {
            let limit = &program.limits[index];
            let items = || limit.terms.iter().map(|term| term.0 as usize);
            let is_new = is_group(limit) && items().all(|item| !is_grouped[item]);
            for item in items() {
                is_grouped[item] |= is_new;
            }
            is_new
        });
        let reduced = program.gains.clone();
        let units = vec![0.0; program.gains.len()];
        Self { program, groups, others, is_grouped, reduced, units }
    }

    /// A group's best item unless it is better left empty; and what its best two choices gain.
    fn choose(&self, group: &Limit) -> (Option<usize>, [f64; 2]) {
        let empty = if group.range.0 > 0.0 { f64::NEG_INFINITY } else { 0.0 };
        group.terms.iter().fold((None, [empty, f64::NEG_INFINITY]), |(item, [best, next]), term| {
            match self.reduced[term.0 as usize] {
                gain if gain > best => (Some(term.0 as usize), [gain, best]),
                gain => (item, [best, next.max(gain)]),
            }
        })
    }

    /// Halfway between its best two choices, so that a clear winner and the losers can all be fixed.
    fn price_of(&self, group: &Limit) -> f64 {
        match self.choose(group) {
            (None, _) => 0.0,
            (_, [best, f64::NEG_INFINITY]) => (best - 1.0) / group.range.1,
            (_, [best, next]) => (best + next) / 2.0 / group.range.1,
        }
    }

    /// Sets a limit's price, from `base` in which it has none, and returns the limit's sum then.
    fn sum_at(&mut self, limit: &Limit, base: &[f64], price: f64) -> f64 {
        self.reduced.copy_from_slice(base);
        for &(item, value) in limit.terms.iter() {
            self.reduced[item as usize] -= price * value;
        }
        for (item, units) in self.units.iter_mut().enumerate() {
            let is_taken = !self.is_grouped[item] && self.reduced[item] > 0.0;
            *units = if is_taken { self.program.caps[item] } else { 0.0 };
        }
        for &group in &self.groups {
            if let Some(item) = self.choose(&self.program.limits[group]).0 {
                self.units[item] = 1.0;
            }
        }
        limit.terms.iter().map(|&(item, value)| value * self.units[item as usize]).sum()
    }

    /// The price nearest to 0 at which a limit is met, in place of the `old` one.
    fn reprice(&mut self, limit: &Limit, old: f64) -> f64 {
        let mut base = self.reduced.clone();
        for &(item, value) in limit.terms.iter() {
            base[item as usize] += old * value;
        }
        let (sign, end) = match self.sum_at(limit, &base, 0.0) {
            sum if sum > limit.range.1 => (1.0, limit.range.1),
            sum if sum < limit.range.0 => (-1.0, limit.range.0),
            _ => return 0.0,
        };
        // Positive floats are in the order of their bits, so this halves the exponent first.
        let (mut low, mut high) = (1e-15f64.to_bits(), 1e9f64.to_bits());
        for _ in 0..BISECTIONS {
            let middle = low.midpoint(high);
            let is_met =
                sign * (self.sum_at(limit, &base, sign * f64::from_bits(middle)) - end) <= 0.0;
            (low, high) = if is_met { (low, middle) } else { (middle, high) };
        }
        let price = sign * f64::from_bits(high);
        self.sum_at(limit, &base, price);
        price
    }
}
