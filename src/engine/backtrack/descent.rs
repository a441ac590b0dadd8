//! One worker's recursion through one span.
//!
//! Nearly every node is wholly inside the span. There the recursion is the user's own, plus a count
//! of *fuel* and a [`Trail`] on the stack. When the fuel runs out, about every 100 µs, the worker looks
//! at the scheduler. If it is called, it reads its path off the trail, and lets every loop run out
//! without going down again. The few nodes on the *edge* of the span take a slower way.

use super::dealer::Dealer;
use crate::Backtrack;
use crate::engine::signals::{Listener, Signals};
use crate::engine::span::{Path, Span};
use crate::engine::subtrees::split;
use crate::family::hot::{Baseline, Cpu, Modern};
use std::time::{Duration, Instant};

const LOOK_EVERY: Duration = Duration::from_micros(100);

/// The keys that lead to a node from the nearest node on the edge, last first.
#[derive(Clone, Copy)]
pub(super) struct Trail<'a> {
    key: u64,
    above: Option<&'a Trail<'a>>,
}

/// Where a node is.
#[derive(Clone, Copy)]
pub(super) struct Place<'a> {
    edge: &'a Path,
    trail: Option<Trail<'a>>,
}

impl Place<'_> {
    pub fn path(self) -> Path {
        let mut path = self.edge.clone();
        path.extend(
            std::iter::successors(self.trail, |trail| trail.above.copied()).map(|trail| trail.key),
        );
        path[self.edge.len()..].reverse();
        path
    }
}

pub(super) enum Next {
    Descend,
    Skip,
    /// Nothing later in the tree matters.
    Stop,
}

/// What a worker does with the nodes, which it is given in depth-first order.
pub(super) trait Visitor<Node> {
    fn visit(&mut self, node: &Node, place: Place) -> Next;

    /// Whether anything below a node that is not ours to visit could matter.
    fn may_matter(&self, _: &Node) -> bool {
        true
    }

    /// Called now and then, before the visit at this place.
    fn refresh(&mut self, _: Place) {}
}

/// The visitor is kept apart from this, so that the compiler knows that nothing else points into it.
pub(super) struct Descent<'a, T> {
    tree: &'a T,
    fuel: i64,
    /// The path of the current node of the edge.
    edge: Path,
    span: &'a Span,
    dealer: &'a Dealer,
    listener: Listener<'a>,
    /// The fuel last given, and when.
    tank: (i64, Instant),
    /// Once it has halted: the spans that are left.
    rest: Option<Vec<Span>>,
}

impl<'a, T: Backtrack> Descent<'a, T> {
    pub fn new(tree: &'a T, span: &'a Span, dealer: &'a Dealer, signals: &'a Signals) -> Self {
        let (listener, tank) = (signals.listen(), (1, Instant::now()));
        Self { tree, fuel: 1, edge: Path::new(), span, dealer, listener, tank, rest: None }
    }

    /// Returns the spans that it left for later.
    pub fn run(&mut self, visitor: &mut impl Visitor<T::Node>) -> Vec<Span> {
        visitor.refresh(Place { edge: &self.span.from, trail: None });
        self.along_edge(visitor, &self.tree.root());
        self.rest.take().unwrap_or_default()
    }

    /// One call for each node that has children, as in the user's own recursion.
    #[inline(always)]
    fn below(
        &mut self,
        visitor: &mut impl Visitor<T::Node>,
        cpu: impl Cpu,
        node: &T::Node,
        above: Option<&Trail>,
    ) {
        cpu.run(
            (self, visitor, node),
            #[inline(always)]
            move |this, visitor, node| this.children(visitor, cpu, node, above),
        );
    }

    /// Most children go no further. For those, nothing here has its address taken, so all stays in registers.
    #[inline(always)]
    fn children(
        &mut self,
        visitor: &mut impl Visitor<T::Node>,
        cpu: impl Cpu,
        node: &T::Node,
        above: Option<&Trail>,
    ) {
        let mut key = 0;
        self.tree.children(
            node,
            #[inline(always)]
            |child| {
                let trail = Trail { key, above };
                key += 1;
                if !self.reach(visitor, &child, Some(trail)) || self.tree.is_leaf(&child) {
                    return;
                }
                match self.tree.most_leaves(&child).map(i64::from) {
                    Some(leaves) if leaves <= self.fuel => {
                        self.among_leaves(visitor, &child, trail, leaves)
                    }
                    _ => self.below(visitor, cpu, &{ child }, Some(&{ trail })),
                }
            },
        );
    }

    /// Most nodes are leaves. Paid for in advance, they take a loop with nothing of ours in it.
    #[inline(always)]
    fn among_leaves(
        &mut self,
        visitor: &mut impl Visitor<T::Node>,
        node: &T::Node,
        above: Trail,
        leaves: i64,
    ) {
        let (mut key, mut stopped) = (0, false);
        self.tree.leaves(
            node,
            #[inline(always)]
            |leaf| {
                let place =
                    Place { edge: &self.edge, trail: Some(Trail { key, above: Some(&above) }) };
                stopped = stopped || matches!(visitor.visit(&leaf, place), Next::Stop);
                key += 1;
            },
        );
        self.fuel -= leaves;
        if stopped {
            (self.fuel, self.rest) = (0, Some(Vec::new()));
        }
    }

    /// Visits a node, and says whether to go on to its children.
    #[inline(always)]
    fn reach(
        &mut self,
        visitor: &mut impl Visitor<T::Node>,
        node: &T::Node,
        trail: Option<Trail>,
    ) -> bool {
        self.fuel -= 1;
        if self.fuel < 0 {
            self.fuel =
                self.refuel(trail.map(|trail| trail.key), trail.and_then(|trail| trail.above));
            if self.fuel == 0 {
                return false;
            }
            visitor.refresh(Place { edge: &self.edge, trail });
        }
        match visitor.visit(node, Place { edge: &self.edge, trail }) {
            Next::Descend => true,
            Next::Skip => false,
            Next::Stop => {
                (self.fuel, self.rest) = (0, Some(Vec::new()));
                false
            }
        }
    }

    /// New fuel, or none if it is to halt. It takes the trail apart, so as to get it in registers.
    #[cold]
    fn refuel(&mut self, key: Option<u64>, above: Option<&Trail>) -> i64 {
        let place = Place { edge: &self.edge, trail: key.map(|key| Trail { key, above }) };
        if self.rest.is_none() && self.listener.is_called() {
            self.rest = Some(split(self.span, place.path()));
        }
        if self.rest.is_some() {
            return 0;
        }
        let (given, now) = (self.tank.0, Instant::now());
        self.tank = (if now - self.tank.1 < LOOK_EVERY { 2 * given } else { given / 2 + 1 }, now);
        self.tank.0
    }

    /// Takes the node at `edge`, some of whose subtree is in the span.
    fn along_edge(&mut self, visitor: &mut impl Visitor<T::Node>, node: &T::Node) {
        let (Span { from, to }, depth) = (self.span, self.edge.len());
        let (is_in_span, is_ours) = (self.edge >= *from, self.dealer.owns(&self.edge));
        if !is_ours && depth >= self.dealer.depth {
            return;
        }
        let descends = if is_in_span && is_ours {
            self.reach(visitor, node, None)
        } else {
            visitor.may_matter(node)
        };
        if !descends {
            return;
        }
        if is_in_span && !to.starts_with(&self.edge) && depth >= self.dealer.depth {
            return match Modern::detect() {
                Some(cpu) => self.below(visitor, cpu, node, None),
                None => self.below(visitor, Baseline, node, None),
            };
        }
        // The children from `first` to `last` meet the span, and only those two may stick out of it.
        let bound = |end: &Path| end.get(depth).copied().filter(|_| end.starts_with(&self.edge));
        let (first, last, mut key) = (bound(from).unwrap_or(0), bound(to).unwrap_or(u64::MAX), 0);
        self.tree.children(node, |child| {
            if (first..=last).contains(&key) && self.rest.is_none() {
                self.edge.push(key);
                if self.edge < *to {
                    self.along_edge(visitor, &child);
                }
                self.edge.pop();
            }
            key += 1;
        });
    }
}
