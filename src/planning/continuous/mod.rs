//! The paper's planner for smooth paths on open ground (Section V-A).
//!
//! Every robot drives along x at one unit a step, and chooses its y at each step.

mod cost;
mod flow;

use nalgebra::DVector;

use self::flow::Flow;
use super::ascent::Penalised;
use super::{Culprit, NoPlan};

const MOST_TURNS: usize = 20_000;
/// Each turn factors a dense matrix with a row for every robot and step.
const MOST_UNKNOWNS: usize = 600;

/// Robots that cross the same stretch of open ground.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Problem {
    /// From start to goal; at least 2.
    pub steps: usize,
    /// Each robot's y at its start and at its goal.
    pub ends: Vec<[f64; 2]>,
    /// Two robots, and the steps at which they have the same y.
    pub rendezvous: Vec<([usize; 2], Vec<usize>)>,
    /// The paper's α: the cost of a unit of length.
    pub length_weight: f64,
    /// The paper's β: the cost of a unit of squared acceleration.
    pub acceleration_weight: f64,
}

impl Problem {
    /// A problem with no rendezvous yet, in which only length counts.
    pub fn new(steps: usize, ends: Vec<[f64; 2]>) -> Self {
        Self { steps, ends, rendezvous: Vec::new(), length_weight: 1.0, acceleration_weight: 0.0 }
    }

    fn check(&self) -> Result<(), NoPlan> {
        let weights = [self.length_weight, self.acceleration_weight];
        let is_pair = |[a, b]: [usize; 2]| a != b && a.max(b) < self.ends.len();
        let bad = self
            .rendezvous
            .iter()
            .position(|(robots, steps)| !is_pair(*robots) || steps.iter().any(|step| !(1..self.steps).contains(step)));
        let reason = if self.steps < 2 || !(1..=MOST_UNKNOWNS).contains(&self.steps.saturating_mul(self.ends.len())) {
            format!("there must be a robot, at least 2 steps, and at most {MOST_UNKNOWNS} steps of all robots together")
        } else if !self.ends.iter().flatten().all(|y| y.abs() < 1e6) {
            "starts and goals must be finite".into()
        } else if !weights.iter().all(|weight| (0.0..1e9).contains(weight)) || weights == [0.0; 2] {
            "the weights must be finite and at least 0, and one more than 0".into()
        } else if let Some(index) = bad {
            format!("rendezvous {index} needs two different robots, and steps between start and goal")
        } else {
            return Ok(());
        };
        Err(NoPlan::invalid(bad.map(Culprit::Meeting), reason))
    }
}

/// Paths that keep every rendezvous.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Solution {
    /// Each robot's y at each step, start and goal included.
    pub paths: Vec<Vec<f64>>,
    /// Of all robots together, without penalties.
    pub cost: f64,
    /// How often a robot planned again.
    pub turns: usize,
}

impl Solution {
    fn of(problem: &Problem, paths: &[DVector<f64>], turns: usize) -> Self {
        let cost = paths.iter().map(|path| cost::of_path(problem, path).value).sum();
        Self { paths: paths.iter().map(|path| path.as_slice().to_vec()).collect(), cost, turns }
    }
}

/// Runs the penalty loop, with the step directions of the paper's Theorem 3.
pub fn plan(problem: &Problem) -> Result<Solution, NoPlan> {
    plan_watched(problem, |_, _| {})
}

/// As [`plan`], and shows `watch` the paths, which do not meet yet, and each rendezvous' weight: at first, and after
/// each turn.
pub fn plan_watched(problem: &Problem, mut watch: impl FnMut(Solution, &[f64])) -> Result<Solution, NoPlan> {
    problem.check()?;
    let (mut flow, mut turns) = (Flow::new(problem), 0);
    watch(Solution::of(problem, &flow.paths, turns), &flow.weights);
    loop {
        let before = turns;
        for robot in 0..problem.ends.len() {
            if flow.take_turn(robot) {
                turns += 1;
                watch(Solution::of(problem, &flow.paths, turns), &flow.weights);
            }
        }
        if turns == before {
            break;
        } else if turns > MOST_TURNS {
            return Err(NoPlan::not_found(None, format!("the weights did not settle in {MOST_TURNS} turns")));
        }
    }
    Ok(Solution::of(problem, &closed(problem, flow.paths), turns))
}

/// Closes the last small gaps, so that the cost is that of paths that really meet.
fn closed(problem: &Problem, mut paths: Vec<DVector<f64>>) -> Vec<DVector<f64>> {
    for _ in 0..paths.len() {
        for ([a, b], steps) in &problem.rendezvous {
            for &step in steps {
                let y = paths[*a][step].min(paths[*b][step]);
                (paths[*a][step], paths[*b][step]) = (y, y);
            }
        }
    }
    paths
}
