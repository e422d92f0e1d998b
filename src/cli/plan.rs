//! `flockstep plan`, and the part of `run` that comes before time 0.

use std::path::PathBuf;
use std::sync::Arc;

use super::improve::why_unplanned;
use super::source::{Changes, Source};
use super::{Failure, out};
use crate::mission::Mission;
use crate::planning::Preference;
use crate::report::{FleetPlan, RESULTS};
use crate::robot::drive::Settings;
use crate::robot::{Phase, Robot};
use crate::sim::Simulator;

#[derive(clap::Args, Debug)]
#[command(
    after_help = "Examples:\n  flockstep plan mission.yaml\n  flockstep plan mission.yaml --out plans/best --improve 10 --prefer early"
)]
pub(super) struct Arguments {
    /// The mission file
    mission: PathBuf,
    /// The folder for plan.json and schedule.json
    #[arg(long, value_name = "DIR", default_value = "flockstep-plan")]
    out: PathBuf,
    /// Also write convergence-*.csv: how the planner's weights and the windows converged
    #[arg(long)]
    record_convergence: bool,
    #[command(flatten)]
    changes: Changes,
    #[command(flatten)]
    improve: super::improve::Arguments,
}

pub(super) fn run(arguments: &Arguments) -> Result<(), Failure> {
    let mission = Source::file(&arguments.mission)?.load(&arguments.changes)?;
    let name = arguments.mission.display().to_string();
    if let Some(why) = why_unplanned(&mission) {
        return Err(Failure::bad_input(format!("{name}: {why}, so there is nothing to plan; use `flockstep run`")));
    }
    let mission = arguments.improve.apply(&mission)?;
    let folder = out::open(&arguments.out)?;
    let mut simulator = Simulator::new(Arc::clone(&mission), &Settings::default());
    let plan = arguments
        .improve
        .around(&mut simulator, &mission, |simulator| agree(simulator, &mission, &name))?
        .ok_or_else(|| Failure::unmet(format!("{name}: the robots hold no common plan")))?;
    plan.write(&mission, &folder, arguments.record_convergence).map_err(out::failure(&arguments.out))?;
    out::publish(&arguments.out, || folder.publish(RESULTS))?;
    out::print(&format!("{}\nPlan and schedule are in {}\n", describe(&plan), arguments.out.display()))
}

/// Lets the robots plan and commit. `None` if the mission asks for neither.
pub(super) fn agree(simulator: &mut Simulator, mission: &Mission, name: &str) -> Result<Option<FleetPlan>, Failure> {
    if simulator.robots().any(|robot| *robot.phase() == Phase::Gathering) {
        out::progress("Planning and committing.");
    }
    simulator.prepare().map_err(|reason| {
        let message = format!("{name}: {reason}");
        if reason.is_invalid() { Failure::bad_input(message) } else { Failure::unmet(message) }
    })?;
    let plan = FleetPlan::of(simulator.robots().filter_map(Robot::agreement));
    let warnings = plan.iter().flat_map(|plan| plan.warnings(mission));
    out::warn(&warnings.map(|warning| format!("{name}: {warning}")).collect::<Vec<_>>());
    Ok(plan)
}

pub(super) fn describe(plan: &FleetPlan) -> String {
    let figures = plan.figures();
    let aim = figures
        .aim
        .map_or(String::new(), |aim| format!("{} {aim}", if aim.prefer == Preference::Short { "," } else { ":" }));
    let slack = figures.slack.map_or(String::new(), |slack| {
        format!("A promise needs the speed, so the plan holds back only {:.0} % of it; write planning.slack to forbid that.\n", 100.0 * slack)
    });
    format!(
        "Planned {:.1} m{aim}.\n{slack}Committed to {} windows, the narrowest {:.1} s wide.",
        figures.length, figures.events, figures.narrowest_window
    )
}
