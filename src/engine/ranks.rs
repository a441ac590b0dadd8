//! The processes of an MPI run, and the messages between them.

use super::checkpoint::{decode, encode};
use crate::error::{Result, ensure, error};
use mpi::environment::Universe;
use mpi::point_to_point::MatchedReceiveVec;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, Destination, Source};
use serde::{Serialize, de::DeserializeOwned};
use std::cell::{Cell, RefCell};
use std::collections::{HashMap, VecDeque};
use std::time::Duration;

/// MPI's blocking calls spin, which would take a core from the workers. So ranks poll and sleep.
pub(super) const NAP: Duration = Duration::from_millis(1);

/// MPI counts bytes in an `i32`, so a message travels in pieces of at most this size. Those from one rank
/// arrive in order, and their tags say which is the last.
const PIECE: usize = 1 << 22;
const LAST: mpi::Tag = 0;
const MORE: mpi::Tag = 1;

/// This process's place among the ranks that `mpirun` or `srun` started. Rank 0 is the *leader*: it
/// hands out the work, saves checkpoints and gets the results.
///
/// Dropping it finalises MPI. When the leader drops it, the other ranks are let go.
pub struct Cluster {
    world: SimpleCommunicator,
    /// The messages that have arrived and are not yet read, with their senders.
    inbox: RefCell<VecDeque<(i32, Vec<u8>)>>,
    /// By sender: the pieces so far of a message that is still arriving.
    arriving: RefCell<HashMap<i32, Vec<u8>>>,
    /// Whether the leader's farewell, an empty message, has come.
    dismissed: Cell<bool>,
    _universe: Universe,
}

impl Cluster {
    /// Initialises MPI, which a process can do once. Every rank must call it.
    pub fn join() -> Result<Self> {
        let (universe, granted) = mpi::initialize_with_threading(mpi::Threading::Funneled)
            .ok_or_else(|| error!(Io, "MPI is already initialised"))?;
        ensure!(
            granted >= mpi::Threading::Funneled,
            Io,
            "this MPI library allows no threads; it must grant MPI_THREAD_FUNNELED"
        );
        Ok(Self {
            world: universe.world(),
            inbox: RefCell::default(),
            arriving: RefCell::default(),
            dismissed: false.into(),
            _universe: universe,
        })
    }

    /// Whether this is rank 0.
    pub fn is_leader(&self) -> bool {
        self.world.rank() == 0
    }

    pub(super) fn followers(&self) -> std::ops::Range<i32> {
        1..self.world.size()
    }

    pub(super) fn send(&self, rank: i32, message: &impl Serialize) -> Result<()> {
        encode(message).map(|bytes| self.send_bytes(rank, &bytes))
    }

    fn send_bytes(&self, rank: i32, mut bytes: &[u8]) {
        while bytes.len() > PIECE {
            self.send_piece(rank, &bytes[..PIECE], MORE);
            bytes = &bytes[PIECE..];
        }
        self.send_piece(rank, bytes, LAST);
    }

    /// A send may wait for its receiver, who may be sending too. So it takes messages in meanwhile.
    fn send_piece(&self, rank: i32, piece: &[u8], tag: mpi::Tag) {
        mpi::request::scope(|scope| {
            let receiver = self.world.process_at_rank(rank);
            let mut sending = receiver.immediate_send_with_tag(scope, piece, tag);
            while let Err(unfinished) = sending.test() {
                sending = unfinished;
                self.inbox.borrow_mut().extend(self.arrival());
                std::thread::yield_now();
            }
        });
    }

    /// Takes in the pieces that are there, until one ends a message.
    fn arrival(&self) -> Option<(i32, Vec<u8>)> {
        let mut arriving = self.arriving.borrow_mut();
        loop {
            let (piece, status) =
                self.world.any_process().immediate_matched_probe()?.matched_receive_vec::<u8>();
            let sender = status.source_rank();
            arriving.entry(sender).or_default().extend(piece);
            if status.tag() == LAST {
                return arriving.remove_entry(&sender);
            }
        }
    }

    pub(super) fn poll<T: DeserializeOwned>(&self) -> Option<(i32, Result<T>)> {
        if !self.dismissed.get() {
            let (rank, bytes) = self.inbox.borrow_mut().pop_front().or_else(|| self.arrival())?;
            if !bytes.is_empty() {
                return Some((rank, decode(&bytes)));
            }
            self.dismissed.set(true);
        }
        Some((0, Err(error!(Cancelled, "the leader has left"))))
    }

    pub(crate) fn receive<T: DeserializeOwned>(&self) -> (i32, Result<T>) {
        loop {
            match self.poll() {
                Some(message) => return message,
                None => std::thread::sleep(NAP / 10),
            }
        }
    }

    /// Sends `value` from the leader to every other rank.
    pub(crate) fn broadcast(&self, value: &impl Serialize) -> Result<()> {
        encode(value).map(|bytes| self.followers().for_each(|rank| self.send_bytes(rank, &bytes)))
    }
}

impl Drop for Cluster {
    fn drop(&mut self) {
        if std::thread::panicking() {
            // The others may wait for this rank for ever.
            self.world.abort(101);
        }
        if self.is_leader() {
            self.followers().for_each(|rank| self.send_bytes(rank, &[]));
        }
        while !self.is_leader() && !self.dismissed.get() {
            drop(self.receive::<()>());
        }
    }
}
