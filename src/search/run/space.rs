//! What a run needs of a space. Selections and placed spaces each implement this once.

use crate::Result;
use crate::engine::signals::Stop;
use crate::search::goals::{Entry, Outline};
use crate::search::language::data::source::Source;
use crate::search::language::exact::pick::Pick;
use crate::search::language::question::{Goal, Question};
use crate::search::plan::accounts::Accounts;
use crate::search::plan::method::Verdicts;
use crate::search::plan::settings::Settings;
use crate::search::plan::shortcut::{Means, Started};
use crate::search::plan::walking::Walking;
use crate::search::store::course::{Course, Shard};
use crate::search::store::fingerprint::Fingerprint;
use crate::search::store::state::State;
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::sync::Arc;

/// The model of one question. It is sent whole to the other ranks of a cluster.
pub(crate) trait Space: Serialize + DeserializeOwned {
    /// What is worked out before the tree is chosen, and is of use again after that.
    type Relaxation<'a>
    where
        Self: 'a;

    fn compile(
        source: &dyn Source,
        question: &Question,
        goal: &Goal,
        stop: &Stop,
        warnings: &mut Vec<String>,
    ) -> Result<Self>;

    fn outline(&self) -> &Arc<Outline>;

    fn fingerprint(&self) -> Fingerprint;

    /// The lines of `--explain` that say how the question has been read.
    fn describe(&self) -> Vec<(&'static str, String)>;

    /// About the nanoseconds that it would take to evaluate every object.
    fn scan_effort(&self) -> f64;

    /// Before a fresh search: leaves out of the tree what cannot matter.
    fn narrow(&mut self, _: Shard, _: &Settings) {}

    /// Before a resumed search: makes the model and the saved state agree.
    fn resume(&mut self, saved: &mut State) -> Result<()>;

    fn relax(&self, _: Shard, _: &Settings, _: &Stop) -> Result<Self::Relaxation<'_>>;

    /// Chooses the tree for a fresh search. All its shards must get the same one.
    fn course(&self, _: &Self::Relaxation<'_>, _: Shard, _: &Settings) -> Course;

    /// Plans the search, and builds what its workers share. The space must not be empty.
    fn prepare<'a>(
        &'a self,
        _: Self::Relaxation<'a>,
        _: Course,
        _: Settings,
        _: &Stop,
    ) -> Result<impl Ready + use<'a, Self>>;

    /// Under `--max-shared`: the results so far, which a match must differ from.
    fn earlier(&self) -> &[Entry];

    /// Adds one to those.
    fn avoid(&mut self, result: Entry);

    /// Whether these picks are far enough from all of those.
    fn differs(&self, picks: &[Pick]) -> bool;

    /// The search for the best `top`, which need not differ from one another. Its matches include
    /// all of this one's.
    fn for_best(&self, top: u64) -> Self;
}

/// A search that has been planned and prepared.
pub(crate) trait Ready {
    fn walk(&self) -> impl Walking;

    fn start_shortcuts<'a>(&'a self, means: Means<'a>) -> Started<'a>;

    fn verdicts(&self) -> &Verdicts;

    fn accounts(&self) -> &Accounts;
}
