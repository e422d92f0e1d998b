//! What is left of a robot's stops and goal on an empty floor: the heuristic once no meeting is ahead.

use std::cell::OnceCell;
use std::sync::Arc;

use super::terms::RobotTerms;
use crate::planning::errand::Errand;
use crate::planning::grid::{Cost, Distances, NEVER, NONE, Node};

/// What follows the end of one leg.
#[derive(Clone, Copy, Default)]
struct Onward {
    /// The fewest steps of stops and drives.
    steps: i64,
    /// Their least cost.
    cost: Cost,
    /// The step before which windows let the robot not finish.
    earliest: i64,
    /// The last step by which the leg must have ended.
    latest: i64,
}

pub(super) struct Tour<'a> {
    errand: &'a Errand,
    per_step: Cost,
    deadline: i64,
    towards: Vec<OnceCell<Arc<Distances>>>,
    onward: Vec<Onward>,
    /// The step from which nobody passes its goal, and the least penalty for resting there sooner.
    parking: (u32, Cost),
}

impl<'a> Tour<'a> {
    pub(super) fn new(robot_terms: &RobotTerms<'a>, parking: (u32, Cost)) -> Self {
        let (context, errand, per_step) = (robot_terms.context, robot_terms.errand, robot_terms.per_step);
        let deadline = i64::from(robot_terms.time_windows.deadline);
        let mut onward = vec![Onward { latest: i64::from(context.steps), ..Onward::default() }; errand.stops.len() + 1];
        for (stop, window) in robot_terms.stops.iter().enumerate().rev() {
            let (leg, next) = (errand.legs()[stop + 1], onward[stop + 1]);
            let (drive, wait) = (i64::from(leg.steps), i64::from(context.step_after(window.wait)));
            let opens = i64::from(window.visit(context, 0).map_or(0, |visit| visit.steps[1]));
            let leaves_by = if drive > 0 { next.latest.min(deadline) - drive } else { next.latest };
            onward[stop] = Onward {
                steps: wait + drive + next.steps,
                // Legs are costed with the errand's own price of a step.
                cost: (per_step * wait + if per_step == errand.per_step { leg.cost } else { 0 } + next.cost).min(NEVER),
                earliest: next.earliest.max(opens + drive + next.steps),
                latest: i64::from(window.latest(context)).min(leaves_by - wait + 1),
            };
        }
        Self { errand, per_step, deadline, towards: vec![OnceCell::new(); onward.len()], onward, parking }
    }

    fn towards(&self, leg: usize) -> &Distances {
        self.towards[leg].get_or_init(|| self.errand.towards(leg, self.per_step))
    }

    /// The cost of the drives and stops that are left on `leg` at `node`, whatever the time.
    pub(super) fn ahead(&self, leg: usize, node: Node) -> Cost {
        self.towards(leg).costs[node as usize] + self.onward[leg].cost
    }

    /// The same at `step`, with the steps so far and those that it must yet wait. [`NEVER`] if it is too late.
    pub(super) fn cost(&self, leg: usize, node: Node, step: u32) -> Cost {
        let (steps, onward) = (self.towards(leg).steps[node as usize], self.onward[leg]);
        let ends = i64::from(step) + i64::from(steps);
        if steps == NONE || ends > onward.latest || steps > 0 && ends > self.deadline {
            return NEVER;
        }
        let finish = (ends + onward.steps).max(onward.earliest);
        let parking = (self.per_step * (i64::from(self.parking.0) - finish).max(0)).min(self.parking.1);
        self.ahead(leg, node) + self.per_step * (finish - i64::from(steps) - onward.steps) + parking
    }
}
