//! What the planner knows of a method.

/// Why a method is used, or why it is not.
pub(crate) type Verdict = Result<&'static str, &'static str>;

pub(crate) struct Method<Model, Work> {
    /// "a: b" names a part of the method a.
    pub name: &'static str,
    /// It must be quick, since some shortcuts plan thousands of small searches.
    pub applies: fn(&Model) -> Verdict,
    /// How to prepare it. That may yet find nothing to work with.
    pub work: Work,
}

/// One condition of a verdict.
pub(crate) fn needs(is_met: bool, otherwise: &'static str) -> Result<(), &'static str> {
    is_met.then_some(()).ok_or(otherwise)
}

/// Every method's name and verdict, in the planner's order.
#[derive(Clone, Debug, Default)]
pub(crate) struct Verdicts(pub Vec<(&'static str, Verdict)>);

impl Verdicts {
    pub fn has<Model>(&self, method: &Method<Model, ()>) -> bool {
        self.0.iter().any(|(name, verdict)| *name == method.name && verdict.is_ok())
    }

    /// Declines a method that applied, but found nothing to work with.
    pub fn withdraw(&mut self, name: &str) {
        let verdicts = self.0.iter_mut().filter(|each| each.0 == name);
        verdicts.for_each(|each| each.1 = Err("it finds nothing to work with here"));
    }
}
