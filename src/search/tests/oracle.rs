//! Random expressions from the whole language, each with a plain evaluator in fractions.

use super::real::{Real, ratio};
use crate::search::Items;
use itertools::Itertools;
use rand::prelude::*;
use std::cmp::Ordering;
use std::rc::Rc;

pub struct Row {
    pub a: i128,
    /// In tenths.
    pub b: i128,
    pub team: &'static str,
    pub tags: &'static str,
    pub least: u32,
    pub most: u32,
}

pub fn items(rows: &[Row]) -> crate::Result<Items> {
    Items::new(rows.len())
        .with_numbers("a", rows.iter().map(|row| row.a))?
        .with_numbers("b", rows.iter().map(|row| format!("{}e-1", row.b)))?
        .with_numbers("least", rows.iter().map(|row| row.least))?
        .with_numbers("most", rows.iter().map(|row| row.most))?
        .with_text("team", rows.iter().map(|row| row.team))?
        .with_text("tags", rows.iter().map(|row| row.tags))
}

/// Each row in scope, and its units.
pub type Taken<'a> = [(&'a Row, u32)];
pub type OfRow<T> = (String, Rc<dyn Fn(&Row) -> T>);
pub type OfSelection<T> = (String, Rc<dyn Fn(&Taken) -> T>);

const UNDEFINED: Real = Real::Float(f64::NAN);

fn whole(number: impl Into<i128>) -> Real {
    ratio(number.into(), 1)
}

fn extreme(a: Real, b: Real, side: Ordering) -> Real {
    a.compare(&b).map_or(UNDEFINED, |order| if order == side { a } else { b })
}

fn comparison(rng: &mut StdRng) -> (&'static str, impl Fn(Real, Real) -> bool + use<>) {
    let (symbol, accepted) = *super::cases::COMPARISONS.choose(rng).unwrap();
    (symbol, move |a: Real, b: Real| {
        a.compare(&b).is_some_and(|order| accepted[(order as i8 + 1) as usize])
    })
}

pub fn condition(rng: &mut StdRng, depth: u32) -> OfRow<bool> {
    match rng.random_range(0..if depth == 0 { 4 } else { 8 }) {
        0 => ("team = 'x'".into(), Rc::new(|row| row.team == "x")),
        1 => ("team not in ('y', \"z\")".into(), Rc::new(|row| !["y", "z"].contains(&row.team))),
        2 => ("tags contains 'Q'".into(), Rc::new(|row| row.tags.contains('Q'))),
        3 | 4 => {
            let ((text, value), (symbol, holds), limit) =
                (formula(rng, depth.saturating_sub(1)), comparison(rng), rng.random_range(0..4));
            (
                format!("{text} {symbol} {limit}"),
                Rc::new(move |row| holds(value(row), whole(limit))),
            )
        }
        kind => {
            let ((a, f), (b, g)) = (condition(rng, depth - 1), condition(rng, depth - 1));
            match kind {
                5 => (format!("({a} or {b})"), Rc::new(move |row| f(row) || g(row))),
                6 => (format!("({a} and {b})"), Rc::new(move |row| f(row) && g(row))),
                _ => (format!("not {a}"), Rc::new(move |row| !f(row))),
            }
        }
    }
}

fn formula(rng: &mut StdRng, depth: u32) -> OfRow<Real> {
    match rng.random_range(0..if depth == 0 { 2 } else { 6 }) {
        0 => ("a".into(), Rc::new(|row| whole(row.a))),
        1 => ("b".into(), Rc::new(|row| ratio(row.b, 10))),
        kind => {
            let ((a, f), (b, g), (c, test)) =
                (formula(rng, depth - 1), formula(rng, depth - 1), condition(rng, depth - 1));
            match kind {
                2 => (format!("({a} * {b})"), Rc::new(move |row| f(row) * g(row))),
                3 => (format!("({a} / {b})"), Rc::new(move |row| f(row) / g(row))),
                4 => (format!("abs({a} - 2)"), Rc::new(move |row| (f(row) - whole(2)).abs())),
                _ => (
                    format!("if({c}, {a}, {b})"),
                    Rc::new(move |row| if test(row) { f(row) } else { g(row) }),
                ),
            }
        }
    }
}

fn aggregate(rng: &mut StdRng) -> OfSelection<Real> {
    let (depth, (c, test), is_filtered) =
        (rng.random_range(0..2), condition(rng, 1), rng.random_ratio(1, 3));
    let ((f, value), filter) =
        (formula(rng, depth), if is_filtered { format!(" where {c}") } else { String::new() });
    let call = *[
        "sum(F",
        "sum(F",
        "sum(F",
        "count(",
        "count(",
        "mean(F",
        "product(F",
        "min(F",
        "max(F",
        "distinct(",
        "distinct(team",
        "total(a",
    ]
    .choose(rng)
    .unwrap();
    let evaluate = move |taken: &Taken| {
        let rows = || taken.iter().filter(|(row, _)| !is_filtered || test(row));
        let values =
            || rows().flat_map(|&(row, units)| std::iter::repeat_n(value(row), units as usize));
        let (sum, count) =
            (|| values().fold(whole(0), |a, b| a + b), whole(rows().map(|row| row.1).sum::<u32>()));
        match call {
            "sum(F" => sum(),
            "count(" => count,
            "mean(F" => sum() / count,
            "product(F" => values().fold(whole(1), |a, b| a * b),
            "min(F" => values().reduce(|a, b| extreme(a, b, Ordering::Less)).unwrap_or(UNDEFINED),
            "max(F" => {
                values().reduce(|a, b| extreme(a, b, Ordering::Greater)).unwrap_or(UNDEFINED)
            }
            "distinct(" => whole(rows().filter(|row| row.1 > 0).count() as u32),
            "distinct(team" => whole(
                rows()
                    .filter(|row| row.1 > 0 && !row.0.team.is_empty())
                    .unique_by(|row| row.0.team)
                    .count() as u32,
            ),
            _ => whole(rows().map(|row| row.0.a).sum::<i128>()),
        }
    };
    (format!("{}{filter})", call.replace('F', &f)), Rc::new(evaluate))
}

pub fn expression(rng: &mut StdRng, depth: u32) -> OfSelection<Real> {
    if depth == 0 || rng.random_ratio(2, 5) {
        return aggregate(rng);
    }
    let ((a, f), (b, g)) = (expression(rng, depth - 1), expression(rng, depth - 1));
    match rng.random_range(0..8) {
        0 => (format!("({a} + {b})"), Rc::new(move |x| f(x) + g(x))),
        1 => (format!("(3 - 2 * {a})"), Rc::new(move |x| whole(3) - whole(2) * f(x))),
        2 => (format!("({a} * {b})"), Rc::new(move |x| f(x) * g(x))),
        3 => (format!("({a} / {b})"), Rc::new(move |x| f(x) / g(x))),
        4 => (format!("abs({a} - 4.5)"), Rc::new(move |x| (f(x) - ratio(9, 2)).abs())),
        5 => (format!("min({a}, {b})"), Rc::new(move |x| extreme(f(x), g(x), Ordering::Less))),
        6 => (format!("max({a}, {b})"), Rc::new(move |x| extreme(f(x), g(x), Ordering::Greater))),
        _ => {
            let (c, holds) = test(rng, 0, &[]);
            (format!("if({c}, {a}, {b})"), Rc::new(move |x| if holds(x) { f(x) } else { g(x) }))
        }
    }
}

/// Its limits are the values of `pivot`, where those can be written.
pub fn test(rng: &mut StdRng, depth: u32, pivot: &Taken) -> OfSelection<bool> {
    match rng.random_range(0..if depth == 0 { 6 } else { 10 }) {
        0 => {
            let slots = ["P/Q", "*", "Q/R/P"][..rng.random_range(1..4)].to_vec();
            let fits = |slot: &str, row: &Row| {
                slot == "*" || slot.split('/').any(|tag| row.tags.contains(tag))
            };
            let text = format!("fills(tags, '{}')", slots.join(", "));
            let holds = move |taken: &Taken| {
                let units = taken
                    .iter()
                    .flat_map(|&(row, units)| std::iter::repeat_n(row, units as usize))
                    .collect_vec();
                let mut orders = units.iter().permutations(slots.len());
                units.len() == slots.len()
                    && orders
                        .any(|order| slots.iter().zip(order).all(|(slot, row)| fits(slot, row)))
            };
            (text, Rc::new(holds))
        }
        1..6 => {
            let ((text, value), (symbol, holds)) = (expression(rng, depth), comparison(rng));
            let limit =
                Some(value(pivot)).filter(|limit| limit.text().is_some()).unwrap_or(whole(1));
            (
                format!("{text} {symbol} {}", limit.text().unwrap()),
                Rc::new(move |x| holds(value(x), limit.clone())),
            )
        }
        kind => {
            let ((a, f), (b, g)) = (test(rng, depth - 1, pivot), test(rng, depth - 1, pivot));
            match kind {
                6 | 7 => (format!("({a} or {b})"), Rc::new(move |x| f(x) || g(x))),
                8 => (format!("({a} and {b})"), Rc::new(move |x| f(x) && g(x))),
                _ => (format!("not {a}"), Rc::new(move |x| !f(x))),
            }
        }
    }
}
