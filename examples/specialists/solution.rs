//! What the specialists pass around, and the team that they form.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use flockstep::team::{Constructor, Limits, Memory, Team, Turn};
use nalgebra::SVector;

use super::problems::Problem;

/// A problem's variables, padded with zeros.
pub(crate) type Vector = SVector<f64, 15>;

/// The total violation that the paper allows.
pub(crate) const TOLERANCE: f64 = 1e-5;
/// The paper's W.
pub(crate) const WINDOW: usize = 10;

/// A specialist's gradient, as it was at iteration `stamp`.
#[derive(Clone, Copy)]
pub(crate) struct Recommendation {
    pub from: usize,
    pub gradient: Vector,
    pub stamp: u32,
}

/// The paper's {x, E, R, H, k}, and the best feasible iterate on the way there.
#[derive(Clone)]
pub(crate) struct Solution {
    pub x: Vector,
    pub values: Vec<f64>,
    pub recommendations: Vec<Recommendation>,
    /// Newest first.
    pub history: Vec<Vector>,
    pub iteration: u32,
    /// The objective, and the iteration that found it.
    pub best: Option<(f64, u32)>,
}

impl Solution {
    pub(crate) fn violation(&self) -> f64 {
        violation(&self.values)
    }

    /// Iterations since `specialist` last worked on this.
    pub(crate) fn age(&self, specialist: usize) -> Option<u32> {
        self.recommendations.iter().find(|other| other.from == specialist).map(|own| self.iteration - own.stamp)
    }
}

pub(crate) fn violation(values: &[f64]) -> f64 {
    values[1..].iter().map(|value| value.max(0.0)).sum()
}

/// Steps 1 and 3 to 6 of the paper's Figure 2. Specialist 0 has the objective.
pub(crate) trait Rules: Copy + Send + Sync + 'static {
    /// The most gradients in a run.
    const GRADIENTS: u32;

    fn selects(&self, specialist: usize, solution: &Solution) -> bool;

    /// The step, if any. The specialist's own recommendation is the last, and is fresh.
    fn step(&self, problem: &Problem, solution: &Solution, turn: &mut Turn) -> Option<Vector>;
}

/// Knows the gradient of one function. As in the paper, all values are brought up to date after each step.
struct Specialist<R> {
    index: usize,
    problem: Arc<Problem>,
    rules: R,
}

impl<R: Rules> Constructor<Solution> for Specialist<R> {
    fn construct(&self, population: &[Arc<Solution>], turn: &mut Turn) -> Option<Solution> {
        let mut next = Solution::clone(population.last().filter(|latest| self.rules.selects(self.index, latest))?);
        let own = Recommendation { from: self.index, gradient: self.gradient(&next), stamp: next.iteration };
        next.recommendations.retain(|other| other.from != self.index);
        next.recommendations.push(own);
        if let Some(step) = self.rules.step(&self.problem, &next, turn) {
            let mut x = next.x + step;
            x.iter_mut().zip(&self.problem.bounds).for_each(|(x, &(low, high))| *x = x.clamp(low, high));
            let values = (self.problem.evaluate)(&x.as_slice()[..self.problem.start.len()]);
            if x != next.x && values.iter().all(|value| value.is_finite()) {
                next.history.truncate(WINDOW - 1);
                next.history.insert(0, next.x);
                (next.x, next.values) = (x, values);
            }
        }
        next.iteration += 1;
        if next.violation() <= TOLERANCE && next.best.is_none_or(|(best, _)| next.values[0] < best) {
            next.best = Some((next.values[0], next.iteration));
        }
        Some(next)
    }
}

impl<R> Specialist<R> {
    /// By forward differences.
    fn gradient(&self, at: &Solution) -> Vector {
        let size = self.problem.start.len();
        let slope = |k: usize| {
            let (mut x, nudge) = (at.x, 1e-8 * (1.0 + at.x[k].abs()));
            x[k] += nudge;
            ((self.problem.evaluate)(&x.as_slice()[..size])[self.index] - at.values[self.index]) / nudge
        };
        Vector::from_fn(|k, _| if k < size { slope(k) } else { 0.0 })
    }
}

/// The best feasible objective that a team finds, and after how many gradients.
pub(crate) fn solve<R: Rules>(problem: &Arc<Problem>, rules: R, seed: u64) -> Option<(f64, u32)> {
    let (x, values) =
        (Vector::from_fn(|k, _| *problem.start.get(k).unwrap_or(&0.0)), (problem.evaluate)(&problem.start));
    let (mut team, count) = (Team::new(seed), values.len());
    let memory = Memory::from_iter([Solution {
        x,
        values,
        recommendations: Vec::new(),
        history: Vec::new(),
        iteration: 0,
        best: None,
    }]);
    for index in 0..count {
        team.constructor("gradient", &memory, &memory, Specialist { index, problem: problem.clone(), rules });
    }
    let limits = Limits::turns(100 * u64::from(R::GRADIENTS));
    let stop = limits.stop.clone();
    team.destroyer("superseded", &memory, move |population: &[Arc<Solution>], _: &mut Turn| {
        stop.store(population.iter().any(|solution| solution.iteration >= R::GRADIENTS), Ordering::Relaxed);
        (0..population.len() - 1).collect()
    });
    team.run_here(&limits);
    memory.members().last()?.best
}
