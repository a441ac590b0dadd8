//! What the experiments share: their sizes, their clock and their statistics.

use enumerant::Result;
use std::time::Instant;

/// 1, 2, 4, … and `most` itself.
pub fn doublings(most: usize) -> Vec<usize> {
    std::iter::successors(Some(1), |n| Some(n * 2))
        .take_while(|&n| n < most)
        .chain([most])
        .collect()
}

pub fn seconds(work: impl FnOnce() -> Result<()>) -> Result<f64> {
    let start = Instant::now();
    work().map(|()| start.elapsed().as_secs_f64())
}

/// The least, the median and the greatest.
pub fn spread(values: &[f64]) -> [f64; 3] {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    [0, sorted.len() / 2, sorted.len() - 1].map(|i| sorted[i])
}
