//! A family as a backtracking search, in which the user's state grows with the prefix.

use super::backtrack::{Backtrack, Scratch, follow};
use std::cell::Cell;

/// A family whose objects can be built a number at a time. Every built-in family is one. The
/// objects come in lexicographic order, whatever the family's own.
pub trait Prefixes: Sync {
    /// What the family needs to know of a prefix, as far as that fits in a few words.
    #[doc(hidden)]
    type Stem;

    #[doc(hidden)]
    fn empty_stem(&self) -> Self::Stem;

    /// The rest of what it needs to know of the empty prefix.
    #[doc(hidden)]
    fn empty_scratch(&self) -> Vec<u64> {
        Vec::new()
    }

    /// Gives `visit` each number that may follow a prefix of this length, and the stem then. During
    /// that call the scratch is the longer prefix's.
    #[doc(hidden)]
    fn extend_stem(
        &self,
        len: usize,
        stem: &Self::Stem,
        scratch: &Scratch,
        visit: impl FnMut(u32, Self::Stem),
    );

    /// Whether such a prefix is an object, and whether it surely cannot be extended.
    #[doc(hidden)]
    fn classify_stem(&self, len: usize, stem: &Self::Stem) -> (bool, bool);

    /// If one more number always makes an object, and a last one: at most how many may follow.
    #[doc(hidden)]
    #[inline(always)]
    fn most_endings(&self, _len: usize, _: &Self::Stem) -> Option<u32> {
        None
    }

    /// The tree of prefixes, each with a state. The empty one has `start`. `step` is given a prefix's
    /// state, its length and the next number; it returns the longer prefix's state, or `None` to
    /// leave out every object that starts so.
    ///
    /// ```
    /// use enumerant::{Engine, family::{Combinations, Prefixes}};
    ///
    /// let (weights, hands) = ([8, 3, 5, 9, 1, 7], Combinations::new(6, 3)?);
    /// let light = hands.carrying(0, |sum, _, item| Some(sum + weights[item as usize]).filter(|&sum| sum <= 13));
    /// assert_eq!(Engine::new()?.backtrack(&light).count(|prefix| prefix.object().is_some())?, 5);
    /// # Ok::<(), enumerant::Error>(())
    /// ```
    fn carrying<S, Step>(&self, start: S, step: Step) -> Carrying<'_, Self, S, Step>
    where
        S: Clone + Sync,
        Step: Fn(&S, usize, u32) -> Option<S> + Sync,
    {
        Carrying { space: self, start, step }
    }
}

/// The tree of [`Prefixes::carrying`].
pub struct Carrying<'a, F: ?Sized, S, Step> {
    space: &'a F,
    start: S,
    step: Step,
}

/// A node of a [`Carrying`].
pub struct Prefix<F: Prefixes + ?Sized, S> {
    state: S,
    stem: F::Stem,
    /// A copy of the scratch, if it was made outside the engine.
    scratch: Option<Box<[u64]>>,
    len: u32,
    last: u32,
    is_object: bool,
    is_leaf: bool,
}

impl<F: Prefixes + ?Sized, S> Prefix<F, S> {
    #[inline(always)]
    fn new(space: &F, state: S, stem: F::Stem, len: u32, last: u32) -> Self {
        let (is_object, is_leaf) = space.classify_stem(len as usize, &stem);
        Self { state, stem, scratch: None, len, last, is_object, is_leaf }
    }

    /// Its state.
    #[inline(always)]
    pub fn state(&self) -> &S {
        &self.state
    }

    /// Its state, if it is a whole object.
    #[inline(always)]
    pub fn object(&self) -> Option<&S> {
        self.is_object.then_some(&self.state)
    }
}

impl<F, S, Step> Backtrack for Carrying<'_, F, S, Step>
where
    F: Prefixes + ?Sized,
    S: Clone + Sync,
    Step: Fn(&S, usize, u32) -> Option<S> + Sync,
{
    type Node = Prefix<F, S>;

    fn root(&self) -> Self::Node {
        Prefix::new(self.space, self.start.clone(), self.space.empty_stem(), 0, 0)
    }

    fn children(&self, node: &Self::Node, mut visit: impl FnMut(Self::Node)) {
        let mut words = node.scratch.clone().unwrap_or_else(|| self.root_scratch().into());
        let scratch = Cell::from_mut(&mut words[..]).as_slice_of_cells();
        self.children_with(node, scratch, |child| {
            visit(Prefix { scratch: Some(scratch.iter().map(Cell::get).collect()), ..child })
        });
    }

    fn root_scratch(&self) -> Vec<u64> {
        self.space.empty_scratch()
    }

    #[inline(always)]
    fn children_with(
        &self,
        &Prefix { ref state, ref stem, len, .. }: &Self::Node,
        scratch: &Scratch,
        mut visit: impl FnMut(Self::Node),
    ) {
        self.space.extend_stem(
            len as usize,
            stem,
            scratch,
            #[inline(always)]
            |value, stem| {
                if let Some(state) = (self.step)(state, len as usize, value) {
                    visit(Prefix::new(self.space, state, stem, len + 1, value));
                }
            },
        );
    }

    #[inline(always)]
    fn is_leaf(&self, node: &Self::Node) -> bool {
        node.is_leaf
    }

    #[inline(always)]
    fn most_leaves(&self, node: &Self::Node) -> Option<u32> {
        self.space.most_endings(node.len as usize, &node.stem)
    }

    /// Saying outright that they are objects lets the compiler drop the user's test of that.
    #[inline(always)]
    fn leaves(&self, node: &Self::Node, scratch: &Scratch, mut visit: impl FnMut(Self::Node)) {
        self.children_with(
            node,
            scratch,
            #[inline(always)]
            |leaf| visit(Prefix { is_object: true, is_leaf: true, ..leaf }),
        );
    }
}

impl<F, S, Step> Carrying<'_, F, S, Step>
where
    F: Prefixes + ?Sized,
    S: Clone + Sync,
    Step: Fn(&S, usize, u32) -> Option<S> + Sync,
{
    /// The numbers of the prefix at a [`path`](crate::Reached::path), if there is one.
    pub fn numbers(&self, path: &[u64]) -> Option<Vec<u32>> {
        let mut numbers = Vec::new();
        follow(self, path, |prefix| numbers.push(prefix.last)).map(|_| numbers)
    }
}

/// Implements both for another order of a family that is in this field.
macro_rules! tree_like {
    ($family:ty, $field:tt: $original:ty) => {
        impl $crate::Tree for $family {
            fn next_child(&self, prefix: &[u32], from: u32) -> Option<u32> {
                self.$field.next_child(prefix, from)
            }

            fn is_object(&self, prefix: &[u32]) -> bool {
                self.$field.is_object(prefix)
            }
        }

        impl $crate::family::Prefixes for $family {
            type Stem = <$original as $crate::family::Prefixes>::Stem;

            fn empty_stem(&self) -> Self::Stem {
                self.$field.empty_stem()
            }

            fn empty_scratch(&self) -> Vec<u64> {
                self.$field.empty_scratch()
            }

            #[inline(always)]
            fn extend_stem(
                &self,
                len: usize,
                stem: &Self::Stem,
                scratch: &$crate::family::Scratch,
                visit: impl FnMut(u32, Self::Stem),
            ) {
                self.$field.extend_stem(len, stem, scratch, visit);
            }

            #[inline(always)]
            fn most_endings(&self, len: usize, stem: &Self::Stem) -> Option<u32> {
                self.$field.most_endings(len, stem)
            }

            #[inline(always)]
            fn classify_stem(&self, len: usize, stem: &Self::Stem) -> (bool, bool) {
                self.$field.classify_stem(len, stem)
            }
        }
    };
}
pub(super) use tree_like;
