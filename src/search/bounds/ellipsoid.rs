//! Minimises a convex function of a few variables, by the ellipsoid method.
//!
//! The minimum stays inside an ellipsoid. A slope at its centre rules out half of it, and the least
//! ellipsoid around the other half is the next. It needs no step sizes and no smoothness.

/// The best point within `radius` of the origin that `rounds` steps find. `evaluate` gives a
/// point's value, unless it is forbidden, and a direction in which nothing is better.
pub(super) fn minimise(
    dimensions: usize,
    radius: f64,
    rounds: impl Iterator,
    evaluate: impl Fn(&[f64]) -> (Option<f64>, Vec<f64>),
) -> Vec<f64> {
    let m = dimensions;
    let (mut centre, mut best) = (vec![0.0; m], (f64::INFINITY, vec![0.0; m]));
    let mut shape: Vec<f64> =
        (0..m * m).map(|k| if k / m == k % m { radius * radius } else { 0.0 }).collect();
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let d = m.max(2) as f64;
    for _ in rounds {
        let (value, slope) = evaluate(&centre);
        if let Some(value) = value.filter(|&value| value < best.0) {
            best = (value, centre.clone());
        }
        let axis: Vec<f64> = shape.chunks(m).map(|row| dot(row, &slope)).collect();
        let length = dot(&axis, &slope);
        if !length.is_normal() || length < 0.0 {
            break;
        }
        centre.iter_mut().zip(&axis).for_each(|(x, axis)| *x -= axis / length.sqrt() / (d + 1.0));
        for (k, entry) in shape.iter_mut().enumerate() {
            *entry = d * d / (d * d - 1.0)
                * (*entry - 2.0 / (d + 1.0) * axis[k / m] * axis[k % m] / length);
        }
    }
    best.1
}
