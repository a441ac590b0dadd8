//! A space, and how to run it.

use super::mode::{Durable, Volatile};
use crate::{Backtrack, Branch, Checkpoint, Engine, Family};
use std::marker::PhantomData;

/// Marks an [`Exploration`] of a [`Family`].
#[derive(Clone, Copy, Debug)]
pub enum ByRank {}

/// Marks an [`Exploration`] of a [`Backtrack`].
#[derive(Clone, Copy, Debug)]
pub enum ByValue {}

/// Marks an [`Exploration`] of a [`Branch`].
#[derive(Clone, Copy, Debug)]
pub enum InPlace {}

/// A family or a tree that is ready to run. Each has `fold`, `count`, `find_first` and `top_k`, which
/// give the same result on any number of threads, ranks or resumptions.
///
/// A tree's nodes are visited as a depth-first recursion would, the root included. Its
/// [progress](Engine::with_progress) is an estimate, in millionths.
#[must_use]
pub struct Exploration<'a, T, Mode = Volatile, Way = ByValue> {
    pub(super) space: &'a T,
    pub(super) setup: Setup<'a>,
    markers: PhantomData<(Mode, Way)>,
}

pub(super) struct Setup<'a> {
    pub engine: &'a Engine,
    pub shard: (u64, u64),
    pub checkpoint: Option<Checkpoint>,
    #[cfg(feature = "cluster")]
    pub cluster: Option<&'a crate::Cluster>,
}

impl<'a> Setup<'a> {
    pub fn new(engine: &'a Engine) -> Self {
        Self {
            engine,
            shard: (0, 1),
            checkpoint: None,
            #[cfg(feature = "cluster")]
            cluster: None,
        }
    }

    /// Whether other processes take part.
    pub fn is_remote(&self) -> bool {
        #[cfg(feature = "cluster")]
        return self.cluster.is_some();
        #[cfg(not(feature = "cluster"))]
        false
    }

    fn of<T, Mode, Way>(self, space: &'a T) -> Exploration<'a, T, Mode, Way> {
        Exploration { space, setup: self, markers: PhantomData }
    }
}

impl Engine {
    /// Runs over the objects of a family.
    ///
    /// ```
    /// use enumerant::{Checkpoint, Engine, family::Combinations};
    ///
    /// # let folder = tempfile::tempdir().unwrap();
    /// # let path = folder.path().join("hands");
    /// let (engine, hands) = (Engine::new()?, Combinations::new(20, 5)?);
    /// let half = engine.over(&hands).shard(1, 2).checkpoint(Checkpoint::new(path, "spread"));
    /// let found = half.top_k(1, |hand| hand[4] - hand[0])?;
    /// assert!(found.complete && found.best[0].score == 17);
    /// # Ok::<(), enumerant::Error>(())
    /// ```
    pub fn over<'a, F: Family>(&'a self, family: &'a F) -> Exploration<'a, F, Volatile, ByRank> {
        Setup::new(self).of(family)
    }

    /// Searches a tree whose nodes are values.
    pub fn backtrack<'a, T: Backtrack>(&'a self, tree: &'a T) -> Exploration<'a, T> {
        Setup::new(self).of(tree)
    }

    /// Searches a tree that changes one state in place.
    pub fn branch<'a, T: Branch>(&'a self, tree: &'a T) -> Exploration<'a, T, Volatile, InPlace> {
        Setup::new(self).of(tree)
    }
}

impl<'a, T, Mode, Way> Exploration<'a, T, Mode, Way> {
    /// Visits only part `index`, from 0, of `shards`, which depends on the space alone. A family's parts
    /// are [consecutive](Family::shard). A tree's are scattered through it, so that they take about the
    /// same time.
    pub fn shard(mut self, index: u64, shards: u64) -> Self {
        self.setup.shard = (index, shards);
        self
    }

    /// Saves to this checkpoint now and then, when stopped and at the end; and resumes from it if it exists.
    ///
    /// A state is saved by position, without field names, so untagged enums, flattened fields and fields
    /// that are sometimes skipped cannot be read back. Every save checks that, and fails rather than
    /// replace a good file.
    pub fn checkpoint(self, checkpoint: Checkpoint) -> Exploration<'a, T, Durable, Way> {
        Setup { checkpoint: Some(checkpoint), ..self.setup }.of(self.space)
    }

    /// Shares the work among the ranks of a cluster. Every rank must make the same call, and each
    /// gets the result. Only the leader's checkpoint and stop count.
    #[cfg(feature = "cluster")]
    pub fn on(self, cluster: &'a crate::Cluster) -> Exploration<'a, T, Durable, Way> {
        Setup { cluster: Some(cluster), ..self.setup }.of(self.space)
    }
}
