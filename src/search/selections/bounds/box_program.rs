//! The least of a convex quadratic on a box, by an active-set method.
//!
//! A convex function is nowhere below its tangent plane. So every point on the way gives a lower bound,
//! and nothing rests on how near the method has come.

use super::cholesky::Cholesky;
use crate::search::selections::model::poly::Poly;

/// Newton's step is cubic in the variables that are strictly inside the box.
const MOST_INSIDE: usize = 120;
const MOST_STEPS: usize = 200;

#[derive(Default)]
pub(super) struct BoxProgram {
    /// By variable: its least and its most.
    pub ends: Vec<(f64, f64)>,
    /// Kept from one call to the next, since neighbouring nodes have near optima.
    pub point: Vec<f64>,
    pub effort: u64,
    gradient: Vec<f64>,
    inside: Vec<usize>,
    step: Vec<f64>,
    factors: Cholesky,
}

impl BoxProgram {
    /// Whether the tangent plane at some point is above `level` on the whole box. That point is kept.
    pub fn is_above(&mut self, poly: &Poly, level: f64) -> bool {
        self.point.resize(self.ends.len(), 0.0);
        self.inside.clear();
        for (index, (at, &(low, high))) in self.point.iter_mut().zip(&self.ends).enumerate() {
            *at = at.max(low).min(high);
            self.inside.extend((low < *at && *at < high).then_some(index));
        }
        for steps in 0..MOST_STEPS {
            let value = self.differentiate(poly);
            let mut least = value;
            let mut steepest = (0.0, 0);
            let variables = self.gradient.iter().zip(&self.point).zip(&self.ends).enumerate();
            for (index, ((slope, &at), &(low, high))) in variables {
                let fall = slope * (if *slope > 0.0 { low } else { high } - at);
                least += fall;
                if fall < 0.0 && (at == low || at == high) {
                    let gain = slope * slope / poly.row(index as u32)[index];
                    steepest = if gain > steepest.0 { (gain, index) } else { steepest };
                }
            }
            if least > level || value <= level {
                return least > level;
            }
            // The first step is within the face that the last call ended on.
            if steps > 0 || self.inside.is_empty() {
                if steepest.0 == 0.0 {
                    break;
                }
                self.inside.push(steepest.1);
            }
            if !self.descend(poly) {
                self.point.clear();
                break;
            }
        }
        false
    }

    /// Finds the gradient at the point, and returns the value there.
    fn differentiate(&mut self, poly: &Poly) -> f64 {
        self.gradient.clone_from(&poly.linear);
        let support = || (0..).zip(&self.point).filter(|each| *each.1 != 0.0);
        for (index, at) in support() {
            for (sum, link) in self.gradient.iter_mut().zip(poly.row(index)) {
                *sum += at * link;
            }
            self.effort += 5 + self.point.len() as u64 / 3;
        }
        self.effort += 5 * self.point.len() as u64;
        let mean_slope =
            |index: u32| 0.5 * (poly.linear[index as usize] + self.gradient[index as usize]);
        poly.constant + support().map(|(index, at)| at * mean_slope(index)).sum::<f64>()
    }

    /// Goes to the least point of the face, on which each variable stays that meets an end on the way.
    fn descend(&mut self, poly: &Poly) -> bool {
        let Self { ends, point, gradient, inside, step, factors, effort } = self;
        loop {
            let cell = |i: usize, j: usize| poly.row(inside[i] as u32)[inside[j]];
            if inside.len() > MOST_INSIDE || !factors.factor(inside.len(), cell) {
                return false;
            }
            *effort += (inside.len().pow(2) * (60 + inside.len()) / 10) as u64;
            step.clear();
            step.extend(inside.iter().map(|&index| -gradient[index]));
            factors.solve(step);
            let end =
                |index: usize, way: f64| if way > 0.0 { ends[index].1 } else { ends[index].0 };
            let room = |place: usize| {
                let index = inside[place];
                let way = step[place];
                (((end(index, way) - point[index]) / way).abs(), place)
            };
            let blocker = (0..inside.len()).map(room).filter(|room| room.0 < 1.0);
            let blocker = blocker.min_by(|a, b| a.0.total_cmp(&b.0));
            let share = blocker.map_or(1.0, |room| room.0);
            for (&index, way) in inside.iter().zip(&*step) {
                point[index] = (point[index] + share * way).max(ends[index].0).min(ends[index].1);
                gradient[index] *= 1.0 - share;
            }
            let Some((_, place)) = blocker else { return true };
            let index = inside.swap_remove(place);
            point[index] = end(index, step[place]);
        }
    }
}
