//! Lends a worker's state to the closure that a cursor calls for each object.
//!
//! A cursor's loop knows that nothing else points into its closure. So state that is *in* the closure
//! stays in registers, where state behind a reference would go through memory at each step.

/// Larger state is not worth moving, and its copies could fill a stack.
const MOST_BYTES: usize = 2048;

/// State that goes home when it is dropped.
pub(super) struct Lent<'a, A> {
    state: Option<A>,
    home: &'a mut Option<A>,
}

impl<'a, A> Lent<'a, A> {
    pub const IS_WORTHWHILE: bool = size_of::<A>() <= MOST_BYTES;

    #[inline(always)]
    pub fn new(home: &'a mut Option<A>) -> Self {
        Self { state: home.take(), home }
    }

    #[inline(always)]
    pub fn with(&mut self, work: impl FnOnce(&mut A)) {
        if let Some(state) = &mut self.state {
            work(state);
        }
    }
}

impl<A> Drop for Lent<'_, A> {
    #[inline(always)]
    fn drop(&mut self) {
        *self.home = self.state.take();
    }
}
