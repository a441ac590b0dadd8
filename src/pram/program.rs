//! Figure 5 of the paper, with cells and positions counted from 0.
//!
//! X is the x-sequence, Z the positions of its 1s, Y the first position that each 1 may not take,
//! and W says where Z has reached Y. Processor p owns a block of ⌈n/d⌉ cells of Y, Z and W.
//!
//! ```text
//! Figure 5                                               phase
//! y_i := t(i−1)+2;  z_i := i;  w_i := false;  write X     Start
//! while not w_1:
//!   k := n;  in parallel: if w_j and not w_j−1: k := j−1  Find
//!   x[z_k] := 0;  z_k := z_k + 1                          Raise, then Broadcast under EREW
//!   in parallel, j ≥ k:  x[z_j] := 0                      Clear
//!                        z_j := z_k + j − k;  x[z_j] := 1 Set
//!   if z_k < y_k: write X;  in parallel: w_j := z_j = y_j Mark
//! ```
//!
//! The paper has Clear and Set as one phase. Then one processor can erase a bit that another has
//! just set.

use super::machine::{Memory, Model};
use crate::error::{Result, ensure};
use crate::family::TaryTrees;
use std::ops::Range;

const MAX_PROCESSORS: usize = 10_000;

/// Sent in place of k when the loop is over.
const STOP: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Variant {
    Mended,
    #[cfg(test)]
    AsPrinted,
}

/// The algorithm, for one size of tree and one machine.
#[derive(Debug)]
pub struct Program {
    t: usize,
    n: usize,
    pub(super) processors: usize,
    model: Model,
    variant: Variant,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Phase {
    Start,
    Show,
    Find,
    Raise,
    /// The first so many processors have the message, and as many more read it.
    Broadcast(usize),
    Clear,
    Set,
    Mark,
}

/// A processor's private registers.
pub(super) struct Processor {
    id: usize,
    block: Range<usize>,
    k: u32,
    z_k: u32,
    /// Processor 0 only: whether this round makes a tree.
    makes_tree: bool,
}

/// Where the arrays lie in the shared memory.
impl Program {
    const K: usize = 0;

    fn y(&self, j: usize) -> usize {
        1 + j
    }

    fn z(&self, j: usize) -> usize {
        self.y(self.n) + j
    }

    fn w(&self, j: usize) -> usize {
        self.z(self.n) + j
    }

    /// EREW only: a copy of processor p's last cell of W, for its neighbour.
    fn edge(&self, p: usize) -> usize {
        self.w(self.n) + p
    }

    /// EREW only: processor p's copy of k, and in the next cell of z_k.
    fn mailbox(&self, p: usize) -> usize {
        self.edge(self.processors) + 2 * p
    }

    fn x(&self, position: u32) -> usize {
        self.mailbox(self.processors) + position as usize
    }

    fn tree(&self) -> Range<usize> {
        self.x(0)..self.x(0) + self.t * self.n
    }

    /// A carry round can put a 1 just past the end of X.
    pub(super) fn cells(&self) -> usize {
        self.tree().end + 1
    }
}

impl Program {
    /// Lists the trees of [`TaryTrees::new`]`(arity, nodes)`, in its order.
    pub fn new(arity: u32, nodes: u32, processors: usize, model: Model) -> Result<Self> {
        TaryTrees::new(arity, nodes)?;
        ensure!(processors > 0, Invalid, "at least one processor is needed");
        ensure!(
            processors <= MAX_PROCESSORS,
            TooLarge,
            "{processors} processors is past the limit of {MAX_PROCESSORS}"
        );
        Ok(Self {
            t: arity as usize,
            n: nodes as usize,
            processors,
            model,
            variant: Variant::Mended,
        })
    }

    #[cfg(test)]
    pub(super) fn with_variant(self, variant: Variant) -> Self {
        Self { variant, ..self }
    }

    pub(super) fn processor(&self, id: usize) -> Processor {
        let edge = |p: usize| (p * self.n.div_ceil(self.processors)).min(self.n);
        Processor { id, block: edge(id)..edge(id + 1), k: 0, z_k: 0, makes_tree: false }
    }

    /// One processor's part of one phase. All of them return the same next phase.
    #[inline]
    pub(super) fn step(
        &self,
        phase: Phase,
        me: &mut Processor,
        memory: &mut impl Memory,
    ) -> Option<Phase> {
        let (erew, leader) = (self.model == Model::Erew, me.id == 0);
        match phase {
            Phase::Start => {
                for j in me.block.clone() {
                    memory.write(self.y(j), (self.t * j) as u32 + 1);
                    memory.write(self.z(j), j as u32);
                    memory.write(self.w(j), 0);
                    memory.write(self.x(j as u32), 1);
                }
                Some(Phase::Show)
            }
            Phase::Show => {
                if leader {
                    memory.output(self.tree());
                    memory.write(Self::K, self.n.saturating_sub(1) as u32);
                }
                (self.n > 0).then_some(Phase::Find)
            }
            Phase::Find => {
                if !erew && memory.read(self.w(0)) == 1 {
                    return None;
                }
                let mut before = match me.block.start {
                    _ if leader || me.block.is_empty() => 1,
                    _ if erew => memory.read(self.edge(me.id - 1)),
                    start => memory.read(self.w(start - 1)),
                };
                for j in me.block.clone() {
                    let here = memory.read(self.w(j));
                    if (before, here) == (0, 1) {
                        memory.write(Self::K, j as u32 - 1);
                    }
                    before = here;
                }
                Some(Phase::Raise)
            }
            Phase::Raise => {
                if leader {
                    self.raise(me, memory);
                }
                if erew { self.after_broadcast(1) } else { Some(Phase::Clear) }
            }
            Phase::Broadcast(informed) => {
                if (informed..2 * informed).contains(&me.id) {
                    let source = self.mailbox(me.id - informed);
                    (me.k, me.z_k) = (memory.read(source), memory.read(source + 1));
                    self.post(me, memory);
                }
                self.after_broadcast(2 * informed)
            }
            Phase::Clear => {
                if !erew {
                    me.k = memory.read(Self::K);
                    me.z_k = memory.read(self.z(me.k as usize));
                }
                if me.k == STOP {
                    return None;
                }
                for j in me.block.start.max(me.k as usize + 1)..me.block.end {
                    let z_j = memory.read(self.z(j));
                    memory.write(self.x(z_j), 0);
                    if self.variant != Variant::Mended {
                        self.set(j, me, memory);
                    }
                }
                Some(if self.variant == Variant::Mended { Phase::Set } else { Phase::Mark })
            }
            Phase::Set => {
                for j in me.block.start.max(me.k as usize)..me.block.end {
                    self.set(j, me, memory);
                }
                Some(Phase::Mark)
            }
            Phase::Mark => {
                let mut w_j = 0;
                for j in me.block.clone() {
                    w_j = u32::from(memory.read(self.z(j)) == memory.read(self.y(j)));
                    memory.write(self.w(j), w_j);
                }
                if erew {
                    memory.write(self.edge(me.id), w_j);
                }
                if leader {
                    memory.write(Self::K, self.n as u32 - 1);
                }
                if me.makes_tree {
                    memory.output(self.tree());
                }
                Some(Phase::Find)
            }
        }
    }

    /// The sequential statements of a round.
    fn raise(&self, me: &mut Processor, memory: &mut impl Memory) {
        if self.model == Model::Erew && memory.read(self.w(0)) == 1 {
            me.k = STOP;
            return self.post(me, memory);
        }
        me.k = memory.read(Self::K);
        me.z_k = memory.read(self.z(me.k as usize)) + 1;
        memory.write(self.x(me.z_k - 1), 0);
        memory.write(self.z(me.k as usize), me.z_k);
        if self.variant != Variant::Mended {
            memory.write(self.x(me.z_k), 1);
        }
        me.makes_tree = me.z_k < memory.read(self.y(me.k as usize));
        if self.model == Model::Erew {
            self.post(me, memory);
        }
    }

    fn post(&self, me: &Processor, memory: &mut impl Memory) {
        memory.write(self.mailbox(me.id), me.k);
        memory.write(self.mailbox(me.id) + 1, me.z_k);
    }

    fn after_broadcast(&self, informed: usize) -> Option<Phase> {
        Some(if informed < self.processors { Phase::Broadcast(informed) } else { Phase::Clear })
    }

    fn set(&self, j: usize, me: &Processor, memory: &mut impl Memory) {
        let z_j = me.z_k + (j as u32 - me.k);
        memory.write(self.z(j), z_j);
        memory.write(self.x(z_j), 1);
    }
}
