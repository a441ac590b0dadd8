//! What a shortcut over selections has to work with.

use crate::Engine;
use crate::search::plan::shortcut::{Means, Shortcut};
use crate::search::selections::bounds::prices::Relaxation;
use crate::search::selections::walk::prepared::Prepared;
use crate::search::store::course::{Dealing, Shard};

#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    /// That of the walk. Its keeper takes whatever matches a shortcut finds.
    pub shared: &'a Prepared<'a>,
    pub relaxation: Option<&'a Relaxation<'a>>,
    pub engine: &'a Engine,
    /// The most effort for a shortcut that may come to nothing.
    pub allowance: u64,
}

impl<'a> Context<'a> {
    pub fn means(&self) -> Means<'a> {
        Means { engine: self.engine, settings: self.shared.settings, allowance: self.allowance }
    }

    /// Whether the whole tree's count is of use: it is not if other shards count parts of it.
    pub fn may_count(&self) -> bool {
        let course = &self.shared.course;
        course.shard == Shard::WHOLE || course.dealing == Dealing::Whole
    }
}

/// Starts a shortcut, if it finds anything to work with.
pub(crate) type Start = for<'a> fn(Context<'a>) -> Option<Box<dyn Shortcut + 'a>>;
