//! Whether a search's results must be able to leave the process. Only then need they be serialisable.

use crate::Result;
use crate::engine::checkpoint::{decode, encode, unloadable};
use serde::{Serialize, de::DeserializeOwned};

/// Marks an [`Exploration`](super::Exploration) whose results stay in this process.
#[derive(Clone, Copy, Debug)]
pub enum Volatile {}

/// Marks an [`Exploration`](super::Exploration) whose results are saved or sent, so that they must
/// be `Serialize` and `DeserializeOwned`.
#[derive(Clone, Copy, Debug)]
pub enum Durable {}

pub struct Codec<T> {
    pub(super) encode: fn(&T) -> Result<Vec<u8>>,
    pub(super) decode: fn(&[u8]) -> Result<T>,
}

impl<T> Codec<T> {
    /// Encodes a value that is to be saved, and checks that it could be loaded.
    pub(super) fn encode_soundly(&self, value: &T) -> Result<Vec<u8>> {
        let bytes = (self.encode)(value)?;
        (self.decode)(&bytes).map(|_| bytes).map_err(|_| unloadable::<T>())
    }
}

impl<T> Clone for Codec<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Codec<T> {}

/// A mode that can deal with results of type `T`: [`Volatile`] with any, and [`Durable`] with those that
/// can be saved. It is only for use in bounds.
pub trait Holds<T> {
    #[doc(hidden)]
    const CODEC: Option<Codec<T>>;
}

impl<T> Holds<T> for Volatile {
    const CODEC: Option<Codec<T>> = None;
}

impl<T: Serialize + DeserializeOwned> Holds<T> for Durable {
    const CODEC: Option<Codec<T>> = Some(Codec { encode, decode });
}
