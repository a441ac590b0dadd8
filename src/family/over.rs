//! A family of positions, read as the user's own items.

use super::{Family, Objects};

/// The iterator of [`Family::over`]. It panics at a position that is past the end of the items.
///
/// ```
/// use enumerant::{Family, family::Combinations};
///
/// let (names, pairs) = (["ann", "bo", "cy"], Combinations::new(3, 2)?);
/// assert_eq!(pairs.over(&names).nth(2), Some(vec![&"bo", &"cy"]));
/// # Ok::<(), enumerant::Error>(())
/// ```
pub struct Over<'a, F: Family + ?Sized + 'a, T> {
    objects: Objects<'a, F>,
    items: &'a [T],
}

impl<'a, F: Family + ?Sized, T> Over<'a, F, T> {
    pub(super) fn new(space: &'a F, items: &'a [T]) -> Self {
        Self { objects: space.iter(), items }
    }
}

impl<'a, F: Family + ?Sized, T> Iterator for Over<'a, F, T> {
    type Item = Vec<&'a T>;

    fn next(&mut self) -> Option<Self::Item> {
        self.nth(0)
    }

    fn nth(&mut self, skipped: usize) -> Option<Self::Item> {
        let object = if skipped == 0 { self.objects.next() } else { self.objects.nth(skipped) }?;
        Some(object.into_iter().map(|position| &self.items[position as usize]).collect())
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.objects.size_hint()
    }
}
