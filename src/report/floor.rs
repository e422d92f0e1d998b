//! Frames and news of a run on a floor.

use super::{Entry, FleetPlan, Frame, Snapshot, Tally};
use crate::mission::Mission;
use crate::robot::{Notice, Robot};
use crate::sim::Simulator;

pub(crate) fn frame<'a>(mission: &'a Mission, simulator: &'a Simulator) -> Frame<'a> {
    let snapshot = |(id, robot): (usize, &'a Robot)| Snapshot {
        id,
        name: &mission.robots[id].name,
        body: &mission.robots[id].body,
        state: simulator.states()[id],
        tick: simulator.is_running(id).then(|| robot.last_tick()),
    };
    Frame { time: simulator.time(), robots: simulator.robots().enumerate().map(snapshot).collect() }
}

/// Tells the tally what the robots have said and agreed on. Returns what is news.
pub(crate) fn listen(simulator: &mut Simulator, tally: &mut Tally) -> Vec<Entry> {
    let (old, mut has_new_plan) = (tally.log.len(), false);
    for (robot, notice) in simulator.notices() {
        has_new_plan |= matches!(notice, Notice::Agreed { .. });
        tally.hear(robot, notice);
    }
    if let Some(plan) = has_new_plan.then(|| FleetPlan::of(simulator.robots().filter_map(Robot::agreement))).flatten() {
        tally.adopt(plan);
    }
    tally.log[old..].to_vec()
}
