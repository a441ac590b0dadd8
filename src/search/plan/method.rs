//! What the planner knows of a method: its name, the goals that it serves, and when it applies.

use crate::search::goals::Answer;

/// Why a method is used, or why it is not.
pub(crate) type Verdict = Result<&'static str, &'static str>;

/// The five goals that there are. A goal that is added later gets only the methods that name it.
pub(crate) const FIVE_GOALS: &[Answer] =
    &[Answer::Best, Answer::Count, Answer::All, Answer::Tally, Answer::Front];

pub(crate) struct Method<Model, Work> {
    /// This is its name in `--explain`, the summary and the docs. "a: b" names a part of the method a.
    pub name: &'static str,
    /// The planner offers it no other goal.
    pub serves: &'static [Answer],
    /// It must be quick, since some shortcuts plan thousands of small searches.
    pub applies: fn(&Model) -> Verdict,
    /// How to prepare it. That may yet find nothing to work with.
    pub work: Work,
}

/// One condition of a verdict.
pub(crate) fn needs(is_met: bool, otherwise: &'static str) -> Result<(), &'static str> {
    if is_met { Ok(()) } else { Err(otherwise) }
}

/// Every method's name and verdict, in the planner's order.
#[derive(Clone, Debug, Default)]
pub(crate) struct Verdicts(pub Vec<(&'static str, Verdict)>);

impl Verdicts {
    pub fn has<Model, Work>(&self, method: &Method<Model, Work>) -> bool {
        self.0.iter().any(|(name, verdict)| *name == method.name && verdict.is_ok())
    }

    /// Declines a method that applied, but found nothing to work with.
    pub fn withdraw(&mut self, method: &str) {
        self.decline(method, "it finds nothing to work with here");
    }

    /// Declines a method that applied. One that did not keeps its own reason.
    pub fn decline(&mut self, method: &str, reason: &'static str) {
        for (name, verdict) in &mut self.0 {
            if *name == method && verdict.is_ok() {
                *verdict = Err(reason);
            }
        }
    }
}
