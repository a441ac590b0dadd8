//! What both benchmarks use.

use enumerant::{BigUint, Cursor, Family};
use std::process::Command;

/// Reads one cell of each object, in rotation.
#[derive(Default)]
pub struct Checksum {
    pub sum: u64,
    pub cell: usize,
}

impl Checksum {
    #[inline(always)]
    pub fn add(&mut self, object: &[u32]) {
        if self.cell >= object.len() {
            self.cell = 0;
        }
        self.sum += u64::from(object.get(self.cell).copied().unwrap_or(0));
        self.cell += 1;
    }

    pub fn of(visit: impl FnOnce(&mut Self)) -> u64 {
        let mut checksum = Self::default();
        visit(&mut checksum);
        checksum.sum
    }
}

pub fn step_by_step(space: &impl Family) -> u64 {
    let mut cursor = space.cursor_at(&BigUint::ZERO).unwrap();
    Checksum::of(|checksum| {
        checksum.add(cursor.object());
        while cursor.advance().is_some() {
            checksum.add(cursor.object());
        }
    })
}

/// The names and seconds of rivals outside this project, from the program that `PEERS` names. It is
/// given the contest's name, and prints a line `SECONDS NAME` for each rival that it has timed.
pub fn peers(contest: &str) -> Vec<(String, f64)> {
    let Some(program) = std::env::var_os("PEERS") else { return Vec::new() };
    let output = Command::new(program).arg(contest).output().unwrap();
    assert!(output.status.success(), "the peers failed on {contest}");
    let lines = str::from_utf8(&output.stdout).unwrap().lines().filter_map(|l| l.split_once(' '));
    lines.map(|(seconds, name)| (name.to_owned(), seconds.parse().unwrap())).collect()
}
