//! One worker's recursion through one span.
//!
//! Nearly every node is wholly inside the span. There the recursion is the user's own, plus a count of
//! *fuel* and a [`Frame`] on the stack. When the fuel runs out, about every 100 µs, the worker checks in with the
//! scheduler. If that wants a report or some work, it reads its path off the frames, and obliges
//! without leaving its place. The few nodes on the *edge* of the span take a slower way.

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

const CHECK_IN_EVERY: Duration = Duration::from_micros(50);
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
    /// The nodes that may be visited before the next check-in. It stays negative once the worker has halted.
    fuel: i64,
    /// The lowest address for a frame.
    floor: usize,
    context: &'a mut Context<'a, 't, P::Part>,
}

/// What is needed only at a check-in, and on the edge of the span.
pub(super) struct Context<'a, 't, Part> {
    turn: &'a mut Turn<'t, Part>,
    dealer: &'a Dealer,
    listener: Listener<'t>,
    /// The fuel that was last given, and when.
    last_fuel: i64,
    refuelled_at: Instant,
    /// There is none while the worker is on its way down to the start of its span.
    sharing: Option<Sharing>,
    /// The version of the best so far that the worker has caught up with.
    version: u64,
    /// Once it has halted: the spans that are left.
    rest: Option<Vec<Span>>,
    is_out_of_stack: bool,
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
    let context = &mut Context {
        turn,
        dealer,
        listener,
        last_fuel: 1,
        refuelled_at: Instant::now(),
        sharing: None,
        version,
        rest: None,
        is_out_of_stack: false,
    };
    let mut descent =
        Descent { tree, purpose, best: &best, part: purpose.begin(), fuel: 0, floor, context };
    let edge = Edge { depth: 0, is_on_from: true, is_on_to: true };
    _ = descent.along_edge(&span, &mut tree.root(), Place::ROOT, edge);
    (descent.part, descent.context.rest.take().unwrap_or_default(), descent.context.is_out_of_stack)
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
                    return this.halt_for_stack(frame.child(0));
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
                    self.check_in(Some(frame), key)?;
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
        self.context.rest.get_or_insert(rest);
        self.fuel = -1;
        Break(())
    }

    /// Halts before a node, unless that is still on the way to the span.
    fn halt_at(&mut self, place: Place) -> ControlFlow<()> {
        let Span { from, to } = self.context.turn.span().clone();
        let from = place.path().max(from);
        self.halt(Vec::from_iter((from < to).then_some(Span { from, to })))
    }

    #[cold]
    #[inline(never)]
    fn halt_for_stack(&mut self, place: Place) {
        self.context.is_out_of_stack = true;
        _ = self.halt_at(place);
    }

    /// Called before a visit, when the fuel is spent or the node is past its parent's limit. It takes the
    /// place apart, so as to get it in registers.
    #[cold]
    #[inline(never)]
    fn check_in(&mut self, parent: Option<&Frame>, key: u64) -> ControlFlow<()> {
        let is_over =
            parent.is_some_and(|frame| key >= frame.limit.get()) || self.tree.fault().is_some();
        if is_over || self.context.rest.is_some() {
            return self.halt(Vec::new());
        }
        let place = Place { parent, key };
        let now = Instant::now();
        let given = self.context.last_fuel;
        let then = self.context.refuelled_at;
        if self.context.turn.signals().stopped() {
            return self.halt_at(place);
        }
        match &self.context.sharing {
            None => self.context.sharing = Some(Sharing::new(then, place.path())),
            Some(sharing) if self.context.listener.is_called() && sharing.may_report(now) => {
                self.report(place, now)?
            }
            Some(_) => {}
        }
        self.context.version =
            self.purpose.catch_up(self.best, &|| place.path(), self.context.version);
        self.fuel =
            if now - then < CHECK_IN_EVERY { MOST_FUEL.min(2 * given) } else { given / 4 + 1 };
        self.context.last_fuel = self.fuel;
        self.context.refuelled_at = now;
        self.fuel -= 1;
        Continue(())
    }

    /// Hands in what has been found before this place, and perhaps some of the work after it.
    fn report(&mut self, place: Place, now: Instant) -> ControlFlow<()> {
        let Context { turn, listener, sharing: Some(sharing), .. } = &mut *self.context else {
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
        let dealer = self.context.dealer;
        // An ancestor of the span's first node is before the span, so it has been visited already.
        let is_early = is_on_from && depth < span.from.len();
        if !is_early {
            self.fuel -= 1;
            if self.fuel < 0 || place.parent.is_some_and(|frame| place.key >= frame.limit.get()) {
                self.check_in(place.parent, place.key)?;
            }
        } else if self.context.turn.signals().stopped() {
            return self.halt_at(place);
        }
        let is_ours = depth > dealer.depth || dealer.owns(&place.path());
        let may_have_ours_below = is_ours || depth < dealer.depth;
        let descends = if is_ours && !is_early {
            self.visit(node, place)?
        } else {
            may_have_ours_below && self.purpose.may_matter(node, self.best)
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
            self.halt_for_stack(frame.child(0));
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
                _ if is_past || self.context.rest.is_some() => self.halt(Vec::new()),
                Some(first) if key < first => Continue(()),
                _ => self.along_edge(span, child, frame.child(key), edge),
            }
        });
        Continue(())
    }
}
