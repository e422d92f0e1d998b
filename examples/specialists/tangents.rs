//! Rules of our own: a recommendation is a whole tangent plane, and a step respects all of them at once.
//!
//! A specialist still computes only its own gradient. But with the current values, the others' old gradients say how
//! far their boundaries are, so the step can land on them instead of overshooting.

use flockstep::team::Turn;
use nalgebra::{DMatrix, DVector};

use super::paper::unit;
use super::problems::Problem;
use super::solution::{Recommendation, Rules, Solution, Vector};

/// As a share of each variable's range.
const FIRST_STRIDE: f64 = 0.01;
const DECAY: f64 = 0.001;
const MOMENTUM: f64 = 0.99;
/// The gradients at the end of a run that go to feasibility alone.
const LANDING: u32 = 200;

#[derive(Clone, Copy)]
pub(crate) struct Tangents;

impl Rules for Tangents {
    const GRADIENTS: u32 = 4000;

    fn selects(&self, specialist: usize, solution: &Solution) -> bool {
        let Some(own) = solution.recommendations.iter().find(|other| other.from == specialist) else {
            return specialist == 0 || solution.values[specialist] > 0.0;
        };
        let last_step = solution.history.first().map_or(0.0, |last| (solution.x - last).norm());
        specialist == 0 || solution.values[specialist] > -own.gradient.norm() * last_step
    }

    /// The point nearest to a stride down the objective that lies inside all tangent planes, in units of each
    /// variable's range.
    fn step(&self, problem: &Problem, solution: &Solution, _: &mut Turn) -> Option<Vector> {
        let mut scale = Vector::zeros();
        scale.iter_mut().zip(problem.ranges()).for_each(|(entry, range)| *entry = range.max(1.0));
        let stride = FIRST_STRIDE * (-DECAY * f64::from(solution.iteration)).exp();
        let last_step = solution.history.first().map_or(Vector::zeros(), |last| solution.x - last);
        let mut wish =
            MOMENTUM * last_step.zip_map(&scale, |moved, range| if range > 0.0 { moved / range } else { 0.0 });
        let mut planes = Vec::new();
        for other in &solution.recommendations {
            let gradient = freshest(other, solution).component_mul(&scale);
            if other.from == 0 {
                wish -= stride * unit(gradient);
            } else if gradient.norm() > 0.0 {
                planes.push((unit(gradient), -solution.values[other.from] / gradient.norm()));
            }
        }
        for (k, &(low, high)) in problem.bounds.iter().enumerate() {
            let sides = [(-1.0, solution.x[k] - low), (1.0, high - solution.x[k])];
            planes.extend(sides.map(|(sign, room)| (Vector::ith(k, sign), room / scale[k])));
        }
        if solution.iteration + LANDING > Self::GRADIENTS {
            wish = Vector::zeros();
        }
        Some(project(wish, &planes).cap_magnitude(stride).component_mul(&scale))
    }
}

/// The two halves of an equality use the newer of their gradients: tangents of different ages would form a wedge.
fn freshest(own: &Recommendation, solution: &Solution) -> Vector {
    let mirrors = |twin: &&Recommendation| {
        let is_opposite = solution.values[twin.from] == -solution.values[own.from]
            && unit(twin.gradient).dot(&unit(own.gradient)) < -0.5;
        twin.stamp > own.stamp && is_opposite
    };
    solution.recommendations.iter().find(mirrors).map_or(own.gradient, |twin| -twin.gradient)
}

/// The point nearest to `wish` with normal·point ≤ room for each plane, by an active set. Planes that contradict one
/// another give a little.
fn project(wish: Vector, planes: &[(Vector, f64)]) -> Vector {
    let (mut point, mut active) = (wish, Vec::<(Vector, f64)>::new());
    let excess = |point: Vector, (normal, room): &(Vector, f64)| normal.dot(&point) - room;
    for _ in 0..planes.len() {
        let broken = planes.iter().filter(|plane| excess(point, plane) > 1e-14 && !active.contains(plane));
        let Some(worst) = broken.max_by(|a, b| excess(point, a).total_cmp(&excess(point, b))) else { break };
        active.push(*worst);
        point = loop {
            let gram = DMatrix::from_fn(active.len(), active.len(), |i, j| {
                active[i].0.dot(&active[j].0) + if i == j { 1e-10 } else { 0.0 }
            });
            let Some(factor) = gram.cholesky() else { return point };
            let pushes = factor.solve(&DVector::from_fn(active.len(), |i, _| excess(wish, &active[i])));
            if pushes.iter().all(|&push| push >= 0.0) {
                break active.iter().zip(&pushes).fold(wish, |point, ((normal, _), &push)| point - normal * push);
            }
            active.remove(pushes.imin());
        };
    }
    point
}
