//! How long the chains may be.

/// For each chain of the degree sequence `d`, the most nodes that it and the later chains hold.
pub(super) fn bounds(d: &[u32]) -> impl Iterator<Item = u32> + '_ {
    let later_nodes = (1..d.len() as u32).rev();
    d.iter().zip(later_nodes).flat_map(|(&degree, later)| (1..degree).map(move |_| later))
}
