//! Orderings, places and splits with nothing pruned, each against a recursion by hand that carries its sums.

use crate::Entry;
use crate::scores::{race, random};
use enumerant::Engine;
use enumerant::search::{Items, Search};

fn least(engine: &Engine, search: Search, objective: &str) -> u64 {
    let best = search.prune(false).minimize(engine, objective, 1).unwrap();
    best[0].objective.as_ref().unwrap().to_f64() as u64
}

/// The items of a set of bits, each with the set that is left.
fn each(set: u32) -> impl Iterator<Item = (usize, u32)> {
    let rests = std::iter::successors(Some(set), |rest| Some(rest & rest.wrapping_sub(1)));
    rests
        .take_while(|&rest| rest != 0)
        .map(move |rest| (rest.trailing_zeros() as usize, set ^ (rest & rest.wrapping_neg())))
}

fn tour(km: &[u64], n: usize, (last, left): (usize, u32), length: u64) -> u64 {
    let longer = each(left).map(|next| tour(km, n, next, length + km[last * n + next.0]));
    longer.min().unwrap_or(length + km[last * n])
}

fn line_up(a: &[u64], place: u64, left: u32, [x, y]: [u64; 2]) -> u64 {
    let fuller = each(left).map(|(row, left)| {
        line_up(a, place + 1, left, [x + a[row] * place, y + a[row] * place * place])
    });
    fuller.min().unwrap_or((x * x).abs_diff(300 * y))
}

fn groups(a: &[u64], sizes: [usize; 3], sums: [u64; 3]) -> u64 {
    let Some((weight, rest)) = a.split_first() else {
        return sums.iter().max().unwrap() - sums.iter().min().unwrap();
    };
    let mut best = u64::MAX;
    for group in (0..3).filter(|&group| sizes[group] < 7 && (group == 0 || sizes[group - 1] > 0)) {
        let (mut sizes, mut sums) = (sizes, sums);
        (sizes[group], sums[group]) = (sizes[group] + 1, sums[group] + weight);
        best = best.min(groups(rest, sizes, sums));
    }
    best
}

pub fn entries() -> Vec<Entry> {
    let numbers = |len| random(len, 1000);
    let column = |a: &Vec<u64>| Items::new(a.len()).with_numbers("a", a).unwrap();
    vec![
        race(
            "placed: a tour of 13",
            479_001_600.0,
            numbers(169),
            |engine, km| {
                least(
                    engine,
                    Search::new(&Items::new(13).with_matrix("km", km).unwrap()).arrange_cycle(),
                    "sum(step(km))",
                )
            },
            |km| tour(km, km.len().isqrt(), (0, (1 << km.len().isqrt()) - 2), 0),
        ),
        race(
            "placed: a formula over 12 places",
            479_001_600.0,
            numbers(12),
            move |engine, a| {
                least(
                    engine,
                    Search::new(&column(a)).arrange_line(),
                    "abs(sum(a * place)^2 - 300 * sum(a * place^2))",
                )
            },
            |a| line_up(a, 1, (1 << a.len()) - 1, [0; 2]),
        ),
        race(
            "placed: 21 rows in three groups",
            66_512_160.0,
            numbers(21),
            move |engine, a| {
                least(
                    engine,
                    Search::new(&column(a)).split_sizes(&[7; 3]),
                    "max(a per place) - min(a per place)",
                )
            },
            |a| groups(a, [0; 3], [0; 3]),
        ),
    ]
}
