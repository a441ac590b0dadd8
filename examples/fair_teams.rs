//! Three fair teams from twelve players: the deal whose strongest and weakest teams are nearest.

use enumerant::family::Groups;
use enumerant::{Engine, Family};
use std::cmp::Reverse;

const PLAYERS: [(&str, u32); 12] = [
    ("Ana", 91),
    ("Ben", 84),
    ("Cai", 77),
    ("Dev", 75),
    ("Eli", 67),
    ("Fay", 66),
    ("Gus", 59),
    ("Hal", 53),
    ("Ida", 48),
    ("Jo", 41),
    ("Kim", 35),
    ("Lu", 24),
];

fn main() -> enumerant::Result<()> {
    let deals = Groups::new(&[4, 4, 4])?;
    let spread = |teams: &[u32]| {
        let mut strengths = [0; 3];
        teams
            .iter()
            .zip(PLAYERS)
            .for_each(|(&team, (_, rating))| strengths[team as usize] += rating);
        strengths.sort_unstable();
        Reverse(strengths[2] - strengths[0])
    };
    let best = Engine::new()?.top_k(&deals, 1, spread)?.remove(0);
    for team in 0..3 {
        let members = PLAYERS.iter().zip(&best.object).filter(|(_, own)| **own == team);
        println!("{}", Vec::from_iter(members.map(|(player, _)| player.0)).join(", "));
    }
    // The ratings add up to 720, so no deal can do better than 240 each.
    assert_eq!((deals.count(), best.score), (5775u32.into(), Reverse(0)));
    Ok(())
}
