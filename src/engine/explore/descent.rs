//! One worker's recursion through one span.
//!
//! Nearly every node is wholly inside the span. There the recursion is the user's own, plus a count of
//! *fuel* and a [`Frame`] on the stack. When the fuel runs out, about every 100 µs, the worker looks at the
//! scheduler. If it is called, it reads its path off the frames, and reports or gives work away without
//! leaving its place. The few nodes on the *edge* of the span take a slower way.

use super::dealer::Dealer;
use super::frame::{Frame, Place};
use super::purposes::{Next, Purpose};
use super::shape::Shape;
use super::sharing::Sharing;
use super::stack::address;
use crate::Incumbent;
use crate::engine::job::Turn;
use crate::engine::signals::Listener;
use crate::engine::span::Span;
use crate::engine::subtrees::split;
use crate::family::hot::{Baseline, Cpu, Modern};
use std::ops::ControlFlow::{self, Break, Continue};
use std::time::{Duration, Instant};

const LOOK_EVERY: Duration = Duration::from_micros(50);
/// So that a stop is noticed when nodes turn dear.
const MOST_FUEL: i64 = 1 << 12;
/// A span is cut in many pieces only where its paths are no longer than this.
const SHALLOW: usize = 1000;

pub(super) struct Descent<'a, 't, T: Shape, P: Purpose<T::Node, T::Score>> {
    tree: &'a T,
    purpose: &'a P,
    best: &'a Incumbent<T::Score>,
    /// What has been found since the last report.
    part: P::Part,
    /// The nodes that may be visited before the next look. It stays negative once the worker has halted.
    fuel: i64,
    /// The lowest address for a frame.
    floor: usize,
    errands: &'a mut Errands<'a, 't, P::Part>,
}

/// What only the slow ways need.
pub(super) struct Errands<'a, 't, Part> {
    turn: &'a mut Turn<'t, Part>,
    dealer: &'a Dealer,
    listener: Listener<'t>,
    /// The fuel last given, and when.
    tank: (i64, Instant),
    /// There is none during the replay.
    sharing: Option<Sharing>,
    /// The version of the best so far that the worker has caught up with.
    version: u64,
    /// Once it has halted: the spans that are left.
    rest: Option<Vec<Span>>,
    has_run_out: bool,
}

/// Whether a node is on the path to the start of the span, and on that to its end.
#[derive(Clone, Copy)]
struct Edge {
    depth: usize,
    is_on_from: bool,
    is_on_to: bool,
}

/// Returns the last part, the spans that are left, and whether the stack ran out.
pub(super) fn descend<T: Shape, P: Purpose<T::Node, T::Score>>(
    tree: &T,
    purpose: &P,
    dealer: &Dealer,
    turn: &mut Turn<P::Part>,
    floor: usize,
) -> (P::Part, Vec<Span>, bool) {
    let span = turn.span().clone();
    let best = purpose.incumbent();
    let listener = turn.signals().listen();
    let version = purpose.catch_up(&best, &|| span.from.clone(), 0);
    let tank = (1, Instant::now());
    let sharing = None;
    let rest = None;
    let errands =
        &mut Errands { turn, dealer, listener, tank, sharing, version, rest, has_run_out: false };
    let mut descent =
        Descent { tree, purpose, best: &best, part: purpose.begin(), fuel: 0, floor, errands };
    let edge = Edge { depth: 0, is_on_from: true, is_on_to: true };
    _ = descent.along_edge(&span, &mut tree.root(), Place::ROOT, edge);
    (descent.part, descent.errands.rest.take().unwrap_or_default(), descent.errands.has_run_out)
}

impl<T: Shape, P: Purpose<T::Node, T::Score>> Descent<'_, '_, T, P> {
    /// One call for each node that has children, as in the user's own recursion.
    #[inline(always)]
    fn below(&mut self, cpu: impl Cpu, node: &mut T::Node, frame: &Frame) {
        cpu.run(
            (self, node, frame),
            #[inline(always)]
            move |this, node, frame| {
                if address(frame) < this.floor {
                    return this.run_out(frame.child(0));
                }
                this.children(
                    node,
                    frame,
                    #[inline(always)]
                    |this, node, frame| this.below(cpu, node, frame),
                )
            },
        );
    }

    /// Visits a node's children, and gives `deeper` those that may have their own.
    #[inline(always)]
    fn children(
        &mut self,
        node: &mut T::Node,
        frame: &Frame,
        deeper: impl Fn(&mut Self, &mut T::Node, &Frame),
    ) {
        let tree = self.tree;
        let best = self.best;
        tree.children(
            node,
            best,
            #[inline(always)]
            |key, child| {
                self.fuel -= 1;
                if self.fuel < 0 || key >= frame.limit.get() {
                    self.look(Some(frame), key)?;
                }
                if self.visit(child, frame.child(key))? && !tree.is_leaf(child) {
                    match tree.most_leaves(child).map(i64::from) {
                        Some(leaves) if leaves <= self.fuel => {
                            self.among_leaves(child, frame.child(key), leaves)
                        }
                        _ => deeper(self, child, &Frame::new(frame.child(key))),
                    }
                }
                Continue(())
            },
        );
    }

    /// Most nodes are leaves. Paid for in advance, they take a loop with nothing of ours in it.
    #[inline(always)]
    fn among_leaves(&mut self, node: &T::Node, place: Place, leaves: i64) {
        let mut key = 0;
        let mut stopped = false;
        let frame = Frame::new(place);
        self.tree.leaves(
            node,
            #[inline(always)]
            |leaf| {
                stopped = stopped
                    || self.purpose.visit(&mut self.part, leaf, frame.child(key), self.best)
                        == Next::Stop;
                key += 1;
            },
        );
        self.fuel -= leaves;
        if stopped {
            _ = self.halt(Vec::new());
        }
    }

    /// Says whether to go on to the node's children.
    #[inline(always)]
    fn visit(&mut self, node: &T::Node, place: Place) -> ControlFlow<(), bool> {
        match self.purpose.visit(&mut self.part, node, place, self.best) {
            Next::Stop => self.halt(Vec::new()).map_continue(|()| false),
            next => Continue(next == Next::Descend),
        }
    }

    /// Lets every loop run out without going down again.
    #[cold]
    fn halt(&mut self, rest: Vec<Span>) -> ControlFlow<()> {
        self.errands.rest.get_or_insert(rest);
        self.fuel = -1;
        Break(())
    }

    /// Halts before a node, unless that is still on the way to the span.
    fn halt_at(&mut self, place: Place) -> ControlFlow<()> {
        let Span { from, to } = self.errands.turn.span().clone();
        let from = place.path().max(from);
        self.halt(Vec::from_iter((from < to).then_some(Span { from, to })))
    }

    #[cold]
    #[inline(never)]
    fn run_out(&mut self, place: Place) {
        self.errands.has_run_out = true;
        _ = self.halt_at(place);
    }

    /// Called before a visit, when the fuel is spent or the node is past its parent's limit. It takes the
    /// place apart, so as to get it in registers.
    #[cold]
    #[inline(never)]
    fn look(&mut self, parent: Option<&Frame>, key: u64) -> ControlFlow<()> {
        let is_over =
            parent.is_some_and(|frame| key >= frame.limit.get()) || self.tree.fault().is_some();
        if is_over || self.errands.rest.is_some() {
            return self.halt(Vec::new());
        }
        let place = Place { parent, key };
        let now = Instant::now();
        let (given, then) = self.errands.tank;
        if self.errands.turn.signals().stopped() {
            return self.halt_at(place);
        }
        match &self.errands.sharing {
            None => self.errands.sharing = Some(Sharing::new(then, place.path())),
            Some(sharing) if self.errands.listener.is_called() && sharing.may_report(now) => {
                self.answer(place, now)?
            }
            Some(_) => {}
        }
        self.errands.version =
            self.purpose.catch_up(self.best, &|| place.path(), self.errands.version);
        self.fuel = if now - then < LOOK_EVERY { MOST_FUEL.min(2 * given) } else { given / 4 + 1 };
        self.errands.tank = (self.fuel, now);
        self.fuel -= 1;
        Continue(())
    }

    /// Hands in what has been found before this place, and perhaps some of the work after it.
    fn answer(&mut self, place: Place, now: Instant) -> ControlFlow<()> {
        let Errands { turn, listener, sharing: Some(sharing), .. } = &mut *self.errands else {
            return Continue(());
        };
        let mut left = Span { from: place.path(), to: turn.span().to.clone() };
        let is_shallow = left.from.len() <= SHALLOW;
        let would_leave =
            listener.is_recalled() || (P::IS_URGENT && is_shallow && turn.has_company());
        if would_leave && sharing.may_leave(now) {
            let rest = if is_shallow { split(turn.span(), left.from) } else { vec![left] };
            return self.halt(rest);
        }
        if !listener.is_recalled() {
            *listener = turn.signals().listen();
            if let Some(cut) = turn.is_wanted().then(|| sharing.cut(&left, now)).flatten() {
                place.end_at(left.from.len(), &cut);
                left.to = cut;
            }
            turn.hand_in(std::mem::replace(&mut self.part, self.purpose.begin()), left);
        }
        sharing.reported(now);
        Continue(())
    }

    /// Takes a node whose subtree may stick out of the span, or out of the shard.
    fn along_edge(
        &mut self,
        span: &Span,
        node: &mut T::Node,
        place: Place,
        edge: Edge,
    ) -> ControlFlow<()> {
        let Edge { depth, is_on_from, is_on_to } = edge;
        let dealer = self.errands.dealer;
        let is_early = is_on_from && depth < span.from.len();
        if !is_early {
            self.fuel -= 1;
            if self.fuel < 0 || place.parent.is_some_and(|frame| place.key >= frame.limit.get()) {
                self.look(place.parent, place.key)?;
            }
        } else if self.errands.turn.signals().stopped() {
            return self.halt_at(place);
        }
        let descends = match depth > dealer.depth || dealer.owns(&place.path()) {
            true if !is_early => self.visit(node, place)?,
            is_ours => {
                (is_ours || depth < dealer.depth) && self.purpose.may_matter(node, self.best)
            }
        };
        let frame = Frame::new(place);
        let tree = self.tree;
        if !descends || tree.is_leaf(node) {
            return Continue(());
        } else if !is_early && !is_on_to && depth >= dealer.depth {
            match Modern::detect() {
                Some(cpu) => self.below(cpu, node, &frame),
                None => self.below(Baseline, node, &frame),
            }
            return Continue(());
        } else if address(&frame) < self.floor {
            self.run_out(frame.child(0));
            return Break(());
        }
        let (first, last) = (is_early.then(|| span.from[depth]), is_on_to.then(|| span.to[depth]));
        tree.children(node, self.best, |key, child| {
            let edge = Edge {
                depth: depth + 1,
                is_on_from: first == Some(key),
                is_on_to: last == Some(key),
            };
            let is_past = last.is_some_and(|last| key > last)
                || (edge.is_on_to && edge.depth == span.to.len());
            match first {
                _ if is_past || self.errands.rest.is_some() => self.halt(Vec::new()),
                Some(first) if key < first => Continue(()),
                _ => self.along_edge(span, child, frame.child(key), edge),
            }
        });
        Continue(())
    }
}
