//! Plans and commits for robots that are under way.

use std::sync::Arc;

use tracing::debug_span;

use super::super::agreement::Agreement;
use super::super::commit::Timetable;
use super::super::phase::NotStarted;
use super::super::remainder::Remainder;
use super::{PlanningPipeline, Progress, Stage, commit_settings, no_schedule};
use crate::planning::{self, Plan, Problem};
use crate::timing;

/// The most searches that may end with neither a plan nor a proof, while robots stand and wait.
const MOST_FAILED_SEARCHES: u32 = 4;
/// The most seconds of search while robots stand and wait for it: for a way round the parked robots, and for any.
const TIME_LIMIT_ROUND_PARKED: f64 = 2.0;
const TIME_LIMIT: f64 = 10.0;
/// The same for an order, if they have promises to keep that a long halt could break.
const TIME_LIMIT_FOR_ORDER: f64 = 3.0;

/// A plan for robots under way, for what is left of the mission after any concessions.
pub(super) struct Repair {
    remainder: Arc<Remainder>,
    timetable: Arc<Timetable>,
    decoupling: timing::Decoupling,
}

impl PlanningPipeline {
    /// Under way, each member takes all the turns by itself. They get the same plan, and stand for no round trips.
    pub(super) fn repair(&mut self) -> Result<Agreement, NotStarted> {
        let _span = debug_span!("plan", robot = self.members[self.me]).entered();
        self.check_booking().map_err(NotStarted::unmet)?;
        let (cache, key) = (Arc::clone(&self.cache), (Arc::clone(&self.remainder), self.options));
        let repair = cache.repairs.get(key, |_| self.plan_alone());
        let Repair { remainder, timetable, decoupling } = repair.as_ref().as_ref().map_err(Clone::clone)?;
        let events = decoupling.windows.iter().copied().enumerate();
        let windows = events.filter(|&(event, _)| timetable.reserved.events[event].agent == self.me).collect();
        let timing::Decoupling { rounds, exchanges, converged, .. } = *decoupling;
        let commitment = timing::Commitment { windows, rounds, exchanges, converged };
        Ok(Agreement::new((self.call, &self.amended), remainder, &self.members, self.me, timetable, commitment, &[]))
    }

    /// Whether the meeting that is ordered can be planned at all.
    fn check_booking(&self) -> Result<(), String> {
        let (Some(id), Remainder { meetings, begun, .. }) = (self.booking, &*self.remainder) else { return Ok(()) };
        let (number, mission) = (self.amended.number_of(id).ok_or("it is withdrawn")?, &self.amended.mission);
        match mission.meetings[number].robots.iter().find(|robot| !self.members.contains(robot)) {
            Some(&robot) => Err(format!("{} is paused or released", mission.name_of(robot))),
            None if begun.contains_key(&number) || meetings.iter().any(|entry| entry.0 == number) => Ok(()),
            None => Err("its deadline leaves no time to get there".into()),
        }
    }

    /// That the order does not go with what is promised in the `remainder`, unless nothing is.
    pub(super) fn conflict(&self, remainder: &Remainder) -> Option<String> {
        let promises = remainder.promises(self.booking.and_then(|id| self.amended.number_of(id)));
        (!promises.is_empty()).then(|| format!("no plan was found for it that also keeps {}", promises.join(", ")))
    }

    /// The name of a robot whose promised arrival a plan for an order would undo.
    fn unparked(&self, timetable: &Timetable) -> Option<&str> {
        let is_moved = |&robot: &usize| self.remainder.is_for_order && timetable.unparks(&self.remainder, robot);
        (0..self.members.len()).find(is_moved).map(|robot| self.remainder.robots[robot].name.as_str())
    }

    fn plan_alone(&mut self) -> Result<Repair, NotStarted> {
        if let Some(reason) = self.remainder.covered_place(&self.amended.mission) {
            return Err(NotStarted::unmet(reason));
        }
        let (mut progress, mut searches) = (Progress::default(), 0);
        loop {
            let avoids_parked = self.remainder.obstacles.iter().any(|obstacle| !obstacle.is_fixed);
            let mut problem = Problem::clone(&self.problem());
            problem.time_limit =
                problem.time_limit.min(if avoids_parked { TIME_LIMIT_ROUND_PARKED } else { TIME_LIMIT });
            if self.remainder.is_for_order && self.conflict(&self.remainder).is_some() {
                problem.time_limit = problem.time_limit.min(TIME_LIMIT_FOR_ORDER);
            }
            let plan = planning::plan(problem);
            let is_good = |plan: &Plan| self.timetable(plan.clone()).shortfall.is_none();
            if avoids_parked && !plan.as_ref().is_ok_and(is_good) && Arc::make_mut(&mut self.remainder).ignore_parked()
            {
                continue;
            }
            searches += u32::from(plan.as_ref().is_err_and(|no_plan| !no_plan.is_impossible()));
            if let (Err(no_plan), MOST_FAILED_SEARCHES) = (&plan, searches) {
                return Err(NotStarted::unmet(no_plan));
            } else if let Some(Stage::Committing { timetable, .. }) = self.judge(plan, &mut progress) {
                let decoupling = timing::decouple(&timetable.reserved, &commit_settings()).map_err(no_schedule)?;
                if let Some(robot) = self.unparked(&timetable) {
                    return Err(NotStarted::unmet(format!(
                        "{robot} would have to leave the goal that it has promised"
                    )));
                }
                return Ok(Repair { remainder: Arc::clone(&self.remainder), timetable, decoupling });
            } else if let Some(Err(reason)) = progress.outcome.take() {
                return Err(reason);
            }
        }
    }
}
