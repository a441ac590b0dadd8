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

/// The processor time of all this process's threads so far, where the system tells it.
pub fn processor_seconds() -> Option<f64> {
    #[cfg(unix)]
    {
        let time = rustix::time::clock_gettime(rustix::time::ClockId::ProcessCPUTime);
        Some(time.tv_sec as f64 + time.tv_nsec as f64 / 1e9)
    }
    #[cfg(not(unix))]
    None
}

/// Karp and Flatt's measure: the serial share with which Amdahl's law gives this speed-up on so many cores.
pub fn serial_share(speedup: f64, cores: usize) -> Option<f64> {
    let p = cores as f64;
    (cores > 1).then(|| ((p / speedup - 1.0) / (p - 1.0)).max(0.0))
}
