//! Counts the ways to place N queens so that none attacks another: `queens [N]`.
//!
//! A node has a queen in each of the first few rows, and carries the columns that they attack on the
//! next. No symmetry is used.

use enumerant::{Backtrack, Engine, Result};

/// OEIS A000170.
const KNOWN: [u64; 19] = [
    1,
    1,
    0,
    0,
    2,
    10,
    4,
    40,
    92,
    352,
    724,
    2680,
    14_200,
    73_712,
    365_596,
    2_279_184,
    14_772_512,
    95_815_104,
    666_090_624,
];

/// A bit for each column.
struct Board(u32);

struct Attacks {
    columns: u32,
    left: u32,
    right: u32,
}

impl Backtrack for Board {
    type Node = Attacks;

    fn root(&self) -> Attacks {
        Attacks { columns: 0, left: 0, right: 0 }
    }

    #[inline(always)]
    fn children(
        &self,
        &Attacks { columns, left, right }: &Attacks,
        mut visit: impl FnMut(Attacks),
    ) {
        let mut free = self.0 & !(columns | left | right);
        while free != 0 {
            let queen = free & free.wrapping_neg();
            free ^= queen;
            visit(Attacks {
                columns: columns | queen,
                left: (left | queen) << 1,
                right: (right | queen) >> 1,
            });
        }
    }
}

fn main() -> Result<()> {
    // The flags and filters of `cargo test` are no numbers.
    let n = std::env::args().nth(1).and_then(|n| n.parse::<usize>().ok()).unwrap_or(10);
    assert!(n <= 32, "a row has room for 32 columns");
    let board = Board(((1u64 << n) - 1) as u32);
    let solutions = Engine::new()?.backtrack(&board).count(|node| node.columns == board.0)?;
    println!("{solutions}");
    assert!(KNOWN.get(n).is_none_or(|&known| known == solutions));
    Ok(())
}
