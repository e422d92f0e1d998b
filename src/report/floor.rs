//! Frames and news of a run on a floor.

use super::{Entry, FleetPlan, Frame, Snapshot, Tally};
use crate::mission::Mission;
use crate::robot::{Notice, Phase, Robot};
use crate::sim::Simulator;

pub(crate) fn frame<'a>(mission: &'a Mission, simulator: &'a Simulator) -> Frame<'a> {
    let snapshot = |(id, robot): (usize, &'a Robot)| Snapshot {
        id,
        name: &mission.robots[id].name,
        body: &mission.robots[id].body,
        state: simulator.states()[id],
        tick: simulator.is_running(id).then(|| robot.last_tick()),
        believed: simulator.believed_pose(id).filter(|_| simulator.is_running(id)),
        tracks: if simulator.is_running(id) { robot.tracks() } else { &[] },
    };
    let robots = simulator.robots().enumerate().map(snapshot).collect();
    Frame { time: simulator.time(), robots, surroundings: simulator.surroundings().clone() }
}

/// Tells the tally what happened in the last step, and what the robots have said and agreed on. Returns what is news.
pub(crate) fn observe(simulator: &mut Simulator, tally: &mut Tally) -> Vec<Entry> {
    let (old, mut replanned) = (tally.log.len(), Vec::new());
    let robots = simulator.robots().enumerate();
    let under_way = robots.filter(|&(id, robot)| simulator.is_running(id) && *robot.phase() != Phase::Arrived);
    let hindrances = under_way.filter_map(|(id, robot)| Some((id, robot.last_tick().hindrance?)));
    tally.watch(simulator.time(), simulator.states(), simulator.surroundings(), hindrances);
    for (robot, notice) in simulator.notices() {
        replanned.extend(matches!(notice, Notice::Agreed { .. }).then_some(robot));
        tally.hear(robot, notice);
    }
    for own in replanned.into_iter().filter_map(|robot| simulator.robots().nth(robot)?.agreement()) {
        if tally.plans.iter().all(|known| known.agreement.id != own.id)
            && let Some(plan) = FleetPlan::of([own].into_iter().chain(simulator.robots().filter_map(Robot::agreement)))
        {
            tally.adopt(plan);
        }
    }
    for (index, news) in std::mem::take(&mut simulator.clients.news) {
        tally.hear_of_order((index, &simulator.clients.orders[index]), &news);
    }
    tally.log[old..].to_vec()
}
