//! One run in the simulator, on a floor or on a road.

use std::io;
use std::sync::Arc;
use std::time::Instant;

use super::terminal::progress_bar;
use crate::cli::{Failure, improve, out, plan};
use crate::mission::Mission;
use crate::report::{FleetPlan, Folder, Negotiation, Recorder, Summary, Tally, Timings, Wanted, floor, highway};
use crate::robot::Settings;
use crate::sim::{Highway, Simulator};

/// A run at time 0.
pub(in crate::cli) struct Job<'a> {
    mission: &'a Mission,
    name: &'a str,
    negotiation: Negotiation,
    world: World,
    plan: Option<FleetPlan>,
    plan_and_commit: f64,
}

enum World {
    Floor(Box<Simulator>),
    Road(Box<Highway>),
}

impl<'a> Job<'a> {
    /// Lets the robots plan and commit. Fails if they refuse the mission.
    pub(in crate::cli) fn prepare(
        mission: &'a Arc<Mission>,
        name: &'a str,
        settings: &Settings,
        improve: &improve::Arguments,
    ) -> Result<Self, Failure> {
        let (started, negotiation) = (Instant::now(), Negotiation::new(mission, settings));
        if let Some(road) = Highway::new(Arc::clone(mission), settings) {
            let world = World::Road(Box::new(road));
            return Ok(Self { mission, name, negotiation, world, plan: None, plan_and_commit: 0.0 });
        }
        let mut simulator = Box::new(Simulator::new(Arc::clone(mission), settings));
        let plan = improve.around(&mut simulator, mission, |simulator| plan::agree(simulator, mission, name))?;
        plan.iter().for_each(|plan| out::progress(plan::describe(plan)));
        let (world, plan_and_commit) = (World::Floor(simulator), started.elapsed().as_secs_f64());
        Ok(Self { mission, name, negotiation, world, plan, plan_and_commit })
    }

    /// Drives to the end. The `wanted` files are written to the `folder`, if there is one; the recorder publishes them.
    pub(in crate::cli) fn drive(self, folder: Option<Folder>, wanted: Wanted) -> io::Result<(Summary, Recorder)> {
        let Self { mission, name, negotiation, world, plan, plan_and_commit } = self;
        let started = Instant::now();
        let mut recorder = match folder {
            Some(folder) => {
                plan.as_ref().map_or(Ok(()), |plan| plan.write(mission, &folder, wanted.convergence))?;
                Recorder::new(folder, wanted, negotiation, mission, name)?
            }
            None => Recorder::without_files(negotiation),
        };
        let summary = match world {
            World::Floor(mut simulator) => {
                if wanted.convergence {
                    simulator.robots_mut().for_each(|robot| robot.safety_filter.logs_rounds = true);
                }
                on_a_floor(mission, &mut simulator, plan, &mut recorder)?
            }
            World::Road(mut road) => on_a_road(mission, &mut road, &mut recorder)?,
        };
        let timings = Timings { plan_and_commit, drive: started.elapsed().as_secs_f64() };
        Ok((Summary { negotiation: recorder.negotiation.clone(), timings, ..summary }, recorder))
    }
}

fn on_a_floor(
    mission: &Mission,
    simulator: &mut Simulator,
    plan: Option<FleetPlan>,
    recorder: &mut Recorder,
) -> io::Result<Summary> {
    let (bar, mut tally) = (progress_bar(mission.horizon), Tally::new(mission));
    tally.plans.extend(plan);
    while simulator.step() {
        recorder.record(&floor::frame(mission, simulator))?;
        for entry in floor::observe(simulator, &mut tally) {
            bar.suspend(|| out::progress(format!("{:7.1} s  {} {}", entry.time, entry.robot, entry.text)));
        }
        recorder.follow(mission, &tally)?;
        bar.set_position(simulator.time() as u64);
    }
    bar.finish_and_clear();
    Ok(Summary { messages: simulator.exchange.messages, ..tally.summary() })
}

fn on_a_road(mission: &Mission, road: &mut Highway, recorder: &mut Recorder) -> io::Result<Summary> {
    let bar = progress_bar(mission.horizon);
    while road.step() {
        recorder.record(&highway::frame(road))?;
        bar.set_position(road.time() as u64);
    }
    bar.finish_and_clear();
    Ok(Summary { messages: road.exchange.messages, ..highway::summary(mission, road) })
}
