//! The flags that say how to plan. For `--improve`, the progress line, and Ctrl-C that ends with the best plan so far.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use indicatif::ProgressBar;

use super::choices::one_of;
use super::out::{IS_STOPPED, end_early};
use super::{Failure, out};
use crate::mission::limits::TIME_LIMIT;
use crate::mission::{Mission, PlanningOptions};
use crate::planning::improve::{Options, Preference, Progress};
use crate::report::FleetPlan;
use crate::robot::LONGEST_IMPROVEMENT;
use crate::sim::Simulator;

#[derive(clap::Args, Debug, Default)]
#[group(id = "improvement")]
pub(super) struct Arguments {
    /// Spend this long on a better plan; Ctrl-C ends it with the best so far. The result then varies from run to run
    #[arg(long, value_name = "SECONDS", value_parser = seconds(0.0, LONGEST_IMPROVEMENT))]
    improve: Option<f64>,
    /// As --improve, but the seconds are counted in search work on one core, so every run ends with the same plan
    #[arg(long, value_name = "SECONDS", value_parser = seconds(0.0, LONGEST_IMPROVEMENT), conflicts_with = "improve")]
    improve_work: Option<f64>,
    /// What the plan aims for [default: the mission's, or soon]
    #[arg(long, value_parser = one_of(Preference::NAMES))]
    prefer: Option<Preference>,
    /// Give up on a first plan after about this long [default: the mission's, or 60]
    #[arg(long, value_name = "SECONDS", value_parser = seconds(TIME_LIMIT.low, TIME_LIMIT.high))]
    time_limit: Option<f64>,
}

pub(super) fn why_unplanned(mission: &Mission) -> Option<&'static str> {
    let why = if mission.road.is_some() { "cars on a road keep to their lanes" } else { "`planning` is false" };
    mission.planning.is_none().then_some(why)
}

impl Arguments {
    /// The mission with what the flags say in place of its own. Refuses them for a mission that has no plan.
    pub(super) fn apply(&self, mission: &Arc<Mission>) -> Result<Arc<Mission>, Failure> {
        let given = [
            (self.improve.is_some(), "improve"),
            (self.improve_work.is_some(), "improve-work"),
            (self.prefer.is_some(), "prefer"),
            (self.time_limit.is_some(), "time-limit"),
        ];
        let Some((_, flag)) = given.into_iter().find(|flag| flag.0) else { return Ok(Arc::clone(mission)) };
        if let Some(why) = why_unplanned(mission) {
            let missing = if flag.starts_with("improve") { "plan to improve" } else { "plan" };
            return Err(Failure::bad_input(format!("--{flag}: {why}, so there is no {missing}")));
        }
        let planning = mission.planning.map(|own| PlanningOptions {
            prefer: self.prefer.unwrap_or(own.prefer),
            time_limit: self.time_limit.unwrap_or(own.time_limit),
            ..own
        });
        Ok(Arc::new(Mission { planning, ..Mission::clone(mission) }))
    }

    /// Runs `agree`, in which the robots improve their first plan if the flags ask for it.
    pub(super) fn around(
        &self,
        simulator: &mut Simulator,
        mission: &Mission,
        agree: impl FnOnce(&mut Simulator) -> Result<Option<FleetPlan>, Failure>,
    ) -> Result<Option<FleetPlan>, Failure> {
        let Some(seconds) = self.improve.or(self.improve_work.map(|_| LONGEST_IMPROVEMENT)) else {
            return agree(simulator);
        };

        let line = ProgressBar::new_spinner();
        let shown = line.clone();
        let show = move |progress: &Progress| shown.set_message(progress.to_string());
        let mut options = Options::new(seconds);
        (options.prefer, options.seed) =
            (mission.planning.map_or(options.prefer, |own| own.prefer), mission.simulation.seed);
        options.work = self.improve_work;
        options.stop = Arc::clone(&IS_STOPPED);
        options.progress = Some(Arc::new(show));
        // The simulated robots share one computer, so the first works with all of it and the rest only agree.
        options.threads = std::thread::available_parallelism().map_or(1, usize::from);
        for robot in simulator.robots_mut() {
            robot.set_improvement(options.clone());
            (options.threads, options.progress) = (0, None);
        }
        out::catch_ctrl_c();
        IS_STOPPED.store(false, Ordering::Relaxed);
        let agreed = agree(simulator);
        end_early();
        line.finish_and_clear();
        if let Ok(Some(plan)) = &agreed {
            plan.agreement.first_score().into_iter().for_each(|score| out::progress(format!("First plan: {score}")));
            plan.agreement.trade_offs().iter().for_each(|score| out::progress(format!("Found:      {score}")));
        }
        agreed
    }
}

fn seconds(low: f64, high: f64) -> impl Fn(&str) -> Result<f64, String> + Clone {
    move |text| {
        let seconds = text.parse().ok().filter(|seconds| (low..=high).contains(seconds));
        seconds.ok_or_else(|| format!("expected seconds from {low} to {high}"))
    }
}
