//! The shortest Golomb ruler with some number of marks: `golomb [MARKS]`.
//!
//! No two pairs of marks are the same distance apart. Each length is tried in turn, and the search
//! for it ends at the first ruler. A node carries the distances in use as bits.

use enumerant::{Backtrack, Engine, Result};

/// The least length, by the number of marks: OEIS A003022.
const KNOWN: [u32; 14] = [0, 0, 1, 3, 6, 11, 17, 25, 34, 44, 55, 72, 85, 106];

struct Rulers {
    marks: u32,
    longest: u32,
}

struct Ruler {
    marks: u32,
    length: u32,
    /// A bit for each mark, by its distance from the last.
    back: u128,
    distances: u128,
}

impl Backtrack for Rulers {
    type Node = Ruler;

    fn root(&self) -> Ruler {
        Ruler { marks: 1, length: 0, back: 1, distances: 0 }
    }

    #[inline(always)]
    fn children(&self, ruler: &Ruler, mut visit: impl FnMut(Ruler)) {
        // The gaps after the next mark all differ, so they add up to 1 + 2 + … at least.
        let Some(later) = self.marks.checked_sub(ruler.marks + 1) else { return };
        let (mut back, room) = (ruler.back, self.longest.saturating_sub(later * (later + 1) / 2));
        for length in ruler.length + 1..room + 1 {
            back <<= 1;
            if back & ruler.distances == 0 {
                visit(Ruler {
                    marks: ruler.marks + 1,
                    length,
                    back: back | 1,
                    distances: ruler.distances | back,
                });
            }
        }
    }
}

fn main() -> Result<()> {
    let marks = std::env::args().nth(1).and_then(|marks| marks.parse().ok()).unwrap_or(8);
    assert!((1..KNOWN.len() as u32).contains(&marks), "the distances of 13 marks fill the bits");
    let (engine, mut longest) = (Engine::new()?, 0);
    let ruler = loop {
        match engine
            .backtrack(&Rulers { marks, longest })
            .find_first(|ruler| ruler.marks == marks)?
        {
            Some(found) => break found.node,
            None => longest += 1,
        }
    };
    let places: Vec<u32> =
        (0..=ruler.length).filter(|place| ruler.back >> (ruler.length - place) & 1 == 1).collect();
    println!("length {}: {places:?}", ruler.length);
    assert_eq!(ruler.length, KNOWN[marks as usize]);
    Ok(())
}
