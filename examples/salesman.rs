//! The shortest tour of some cities, by branch and bound over a built-in family.
//!
//! A tour starts at city 0, and takes the others as a permutation. Each prefix carries its length,
//! and a least cost for the cities that it has yet to leave. All workers prune by the best tour that
//! any of them has found.

use enumerant::family::{Permutations, Prefixes};
use enumerant::{Engine, Result};
use std::cmp::Reverse;

const CITIES: usize = 12;

#[derive(Clone)]
struct Journey {
    city: usize,
    length: u32,
    /// The sum of the shortest roads out of this city and of those not yet visited.
    least_to_come: u32,
}

fn main() -> Result<()> {
    let place = |city: usize| ((city * city * 37 % 101) as f64, (city * 59 % 103) as f64);
    let road = |a: usize, b: usize| {
        f64::hypot(place(a).0 - place(b).0, place(a).1 - place(b).1).round() as u32
    };
    let roads: [[u32; CITIES]; CITIES] =
        std::array::from_fn(|a| std::array::from_fn(|b| road(a, b)));
    let shortest: [u32; CITIES] = std::array::from_fn(|a| {
        (0..CITIES).filter(|&b| b != a).map(|b| roads[a][b]).min().unwrap_or(0)
    });

    let orders = Permutations::new(&Vec::from_iter(1..CITIES as u32))?;
    let start = Journey { city: 0, length: 0, least_to_come: shortest.iter().sum() };
    let journeys = orders.carrying(start, |&Journey { city, length, least_to_come }, _, next| {
        Some(Journey {
            city: next as usize,
            length: length + roads[city][next as usize],
            least_to_come: least_to_come - shortest[city],
        })
    });
    let found = Engine::new()?.backtrack(&journeys).top_k(
        1,
        |prefix| prefix.object().map(|tour| Reverse(tour.length + roads[tour.city][0])),
        |prefix| Reverse(prefix.state().length + prefix.state().least_to_come),
    )?;
    let (Reverse(length), tour) = &found.best[0];
    println!(
        "length {length}: from 0 through {:?}",
        journeys.numbers(&tour.path).unwrap_or_default()
    );
    assert_eq!(*length, held_karp(&roads));
    Ok(())
}

/// The dynamic programme over the sets of cities that have been visited.
fn held_karp(roads: &[[u32; CITIES]; CITIES]) -> u32 {
    let mut least = vec![[u32::MAX / 2; CITIES]; 1 << CITIES];
    least[1][0] = 0;
    for (set, city) in (1..1 << CITIES).flat_map(|set| (0..CITIES).map(move |city| (set, city))) {
        for next in (0..CITIES).filter(|next| set >> next & 1 == 0) {
            least[set | 1 << next][next] =
                least[set | 1 << next][next].min(least[set][city] + roads[city][next]);
        }
    }
    (1..CITIES).map(|city| least[(1 << CITIES) - 1][city] + roads[city][0]).min().unwrap_or(0)
}
