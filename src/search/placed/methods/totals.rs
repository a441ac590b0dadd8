//! What a table has found among its complete labels. The best go straight to the keeper.

use crate::search::goals::tally::Tally;
use crate::search::goals::{Aim, Entry};
use crate::search::placed::model::cursor::Cursor;
use crate::search::placed::walk::prepared::Prepared;
use crate::search::placed::walk::pruner::Pruner;
use crate::search::plan::shortcut::Solution;
use crate::{BigUint, Result};

#[derive(Default)]
pub(super) struct Totals {
    pub matches: BigUint,
    tally: Tally,
}

impl Totals {
    /// Takes the leaf where the cursor is, which stands for `count` objects.
    pub fn take(
        &mut self,
        shared: &Prepared,
        pruner: &mut Pruner,
        cursor: &Cursor,
        count: u128,
    ) -> Result<()> {
        let aim = shared.model.outline.aim;
        let verdict = pruner.screen_leaf(cursor);
        if verdict.possibly == 0 {
            return Ok(());
        } else if verdict.surely != 0 && aim == Aim::Count {
            self.matches += count;
            return Ok(());
        }
        let Some((gain, second)) = pruner.judge(cursor) else { return Ok(()) };
        match aim {
            Aim::Count => self.matches += count,
            Aim::Tally => self.tally.add(gain, count.into()).check_size()?,
            _ => {
                let picks = shared.model.picks(&cursor.at.path);
                shared.keeper.offer(Entry { gain, second, picks });
            }
        }
        Ok(())
    }

    pub fn absorb(&mut self, other: Self) -> Result<()> {
        self.matches += other.matches;
        self.tally.absorb(other.tally)
    }

    pub fn solution(&mut self, aim: Aim) -> Solution {
        match aim {
            Aim::Count => Solution::Count(std::mem::take(&mut self.matches)),
            Aim::Tally => Solution::Tally(std::mem::take(&mut self.tally)),
            _ => Solution::Kept,
        }
    }
}
