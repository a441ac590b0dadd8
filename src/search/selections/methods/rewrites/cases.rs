//! Tests that are a union of linear cases, and gains that are the greatest of linear pieces.
//!
//! A count is the sum over disjoint cases. Each of the best k is among the best k of a case that holds it,
//! by the piece that is its greatest; and a front is made of points of its cases' fronts.
//!
//! So `a <= 3 or b >= 5` is counted as `a <= 3`, plus `a > 3 and b >= 5`.

use super::series::{self, Series};
use crate::search::goals::Answer;
use crate::search::goals::tally::Tally;
use crate::search::goals::{Aim, Entry};
use crate::search::plan::method::{Method, needs};
use crate::search::plan::shortcut::{Found, Solution, Turn};
use crate::search::selections::methods::Start;
use crate::search::selections::model::spellings::Spellings;
use crate::search::selections::model::{Gain, Model};
use crate::search::selections::walk::prepared::Prepared;
use crate::{BigUint, Result};

pub(crate) const METHOD: Method<Model, Start> = Method {
    name: "linear cases",
    serves: &[Answer::Best, Answer::Count, Answer::Tally, Answer::Front],
    applies: |model| {
        let has_floors = !model.spellings.floors.is_empty() && model.outline.aim.top().is_some();
        needs(
            model.spellings.cases.as_ref().is_some_and(|cases| !cases.is_empty()) || has_floors,
            "nothing is a union of a few linear cases",
        )?;
        Ok("the question is a union of a few linear cases")
    },
    work: |context| {
        let shared = context.shared;
        let is_counted = context.shared.model.outline.aim.is_counted();
        (context.may_count() || !is_counted).then_some(())?;
        let cases = Cases {
            shared,
            done: 0,
            next: question(shared.model, 0)?,
            matches: BigUint::ZERO,
            tally: Tally::default(),
        };
        series::start(cases, context.means())
    },
};

struct Cases<'a> {
    shared: &'a Prepared<'a>,
    done: usize,
    next: Model,
    matches: BigUint,
    tally: Tally,
}

/// One case with one piece; `None` past the last.
fn question(model: &Model, index: usize) -> Option<Model> {
    let Spellings { cases, floors, ratio } = &model.spellings;
    let floors = if model.outline.aim.top().is_some() { &floors[..] } else { &[] };
    let case = index / floors.len().max(1);
    let piece = index % floors.len().max(1);
    let mut next = Model {
        spellings: Spellings { ratio: ratio.clone(), ..Spellings::default() },
        ..model.clone()
    };
    if let Some(floor) = floors.get(piece) {
        next.gain = Gain::Linear(floor.clone());
    }
    match cases {
        Some(cases) => Some(
            Model { conditions: Vec::new(), ..next }.demanding(cases.get(case)?.clone()).tidied(),
        ),
        None => (case == 0).then(|| next.tidied()),
    }
}

impl Series for Cases<'_> {
    fn question(&self) -> &Model {
        &self.next
    }

    /// By a piece, a rival could come up again with another gain, and take two places.
    fn rivals(&self) -> Vec<Entry> {
        let has_pieces = !self.shared.model.spellings.floors.is_empty();
        if has_pieces { Vec::new() } else { series::best_so_far(self.shared) }
    }

    fn learn(&mut self, answer: Found) -> Result<Turn> {
        series::offer(self.shared, &answer);
        self.matches += answer.matches;
        self.tally.absorb(answer.tally)?;
        self.done += 1;
        let solution = match (question(self.shared.model, self.done), self.shared.model.outline.aim)
        {
            (Some(next), _) => {
                self.next = next;
                return Ok(Turn::Unfinished);
            }
            (_, Aim::Count) => Solution::Count(std::mem::take(&mut self.matches)),
            (_, Aim::Tally) => Solution::Tally(std::mem::take(&mut self.tally)),
            _ => Solution::Kept,
        };
        Ok(Turn::Solved(solution))
    }
}
