//! One robot's safety filter for a tick, against one ORCA step on the same positions and velocities.
//!
//! There is no map, scan, plan or encoding here. `benches/ros` measures a node.

use std::hint::black_box;
use std::sync::Arc;
use std::time::Instant;

use flockstep::mission::Mission;
use flockstep::planning::AT_GOAL;
use flockstep::robot::{Audience, Fleet, Message, Output, Robot};
use flockstep::world::{Command, State, TICK, Vec2, advance};

use crate::scenario::Scenario;
use crate::{fleet, node, orca};

/// The runs are identical, so the least of each tick's times is the one that the scheduler left alone.
const RUNS: usize = 5;

type Inbox = Vec<Message>;

/// Microseconds for each robot and tick until all have arrived: the driver's, ORCA's for given neighbours, and
/// ORCA's with picking them from the crowd.
fn run(mission: &Arc<Mission>) -> [Vec<f64>; 3] {
    let fleet = Fleet::new(Arc::clone(mission));
    let mut settings = node::settings();
    (settings.clock_skew, settings.starts_together) = (0.0, true);
    let robots = mission.robots().len();

    let mut drivers: Vec<_> = (0..robots).filter_map(|robot| fleet.robot(robot, settings)).collect();
    let mut states: Vec<_> = mission.robots().iter().map(|robot| State::at_rest(robot.start)).collect();
    let mut acting = vec![Command::default(); robots];
    let [mut ours, mut theirs, mut whole] = [const { Vec::new() }; 3];
    for tick in 0..(mission.horizon() / TICK) as u32 {
        let (commands, spent) = decide(&mut drivers, &states, f64::from(tick) * TICK);
        ours.extend(spent);
        let agents = orca::agents(mission, &states);
        for (robot, spec) in mission.robots().iter().enumerate() {
            let picking = Instant::now();
            let (neighbours, began) = (orca::neighbours(mission, &agents, robot), Instant::now());
            black_box(orca::step(mission, &agents, robot, &neighbours, 0.0, Vec2::zeros()));
            let ended = Instant::now();
            theirs.push(1e6 * (ended - began).as_secs_f64());
            whole.push(1e6 * (ended - picking).as_secs_f64());
            states[robot] = advance(&spec.body, &states[robot], &acting[robot], TICK);
        }
        acting = commands;
        if states.iter().zip(mission.robots()).all(|(state, robot)| (state.position - robot.goal).norm() <= AT_GOAL) {
            break;
        }
    }
    [ours, theirs, whole]
}

/// One tick of all drivers over a flawless radio. Only the drivers' own calls are timed.
fn decide(drivers: &mut [Robot], states: &[State], start: f64) -> (Vec<Command>, Vec<f64>) {
    let robots = drivers.len();
    let (mut commands, mut spent) = (vec![Command::default(); robots], vec![0.0; robots]);
    let (mut inboxes, mut out) = (vec![Inbox::new(); robots], Output::default());
    let (mut now, mut is_first) = (start, true);
    loop {
        let arrived = std::mem::replace(&mut inboxes, vec![Inbox::new(); robots]);
        for (robot, driver) in drivers.iter_mut().enumerate() {
            if !is_first && arrived[robot].is_empty() && driver.next_wake().is_none_or(|wake| wake > now) {
                continue;
            }
            let began = Instant::now();
            if is_first {
                driver.tick(now, &states[robot], &[], &mut out);
            } else {
                arrived[robot].iter().for_each(|message| driver.receive(now, message));
                driver.advance(now, &mut out);
            }
            commands[robot] = out.command.take().unwrap_or(commands[robot]);
            spent[robot] += 1e6 * began.elapsed().as_secs_f64();
            for (audience, message) in out.messages.drain(..) {
                let receivers = match audience {
                    Audience::Everyone => (0..robots as u32).collect(),
                    Audience::One(id) => vec![id],
                    Audience::Some(ids) => ids,
                };
                receivers.into_iter().for_each(|to| inboxes[to as usize].push(message.clone()));
            }
        }
        is_first = false;
        if inboxes.iter().all(Vec::is_empty) {
            let Some(wake) = drivers.iter().filter_map(Robot::next_wake).reduce(f64::min) else {
                return (commands, spent);
            };
            now = wake;
        }
    }
}

pub(crate) fn report() {
    println!("Microseconds a robot and tick, with the filter's ratio to each of ORCA's");
    println!("{:<24} {:>10} {:>8} {:>16} {:>16}", "crowd", "filter", "99.9 %", "ORCA step", "ORCA solve only");
    let circle = |model, robots| (format!("circle of {robots}, {model}"), Scenario::circle(model, robots, 3.0));
    let crowds = [circle("omni", 8), circle("omni", 32), circle("diff_drive", 32), circle("omni", 100)];
    for (name, scenario) in crowds.into_iter().chain([("shuffle of 100".into(), fleet::shuffle(1, 15.0))]) {
        let mission = scenario.mission();
        let runs: Vec<_> = (0..RUNS).map(|_| run(&mission)).collect();
        let [ours, theirs, whole] = [0, 1, 2].map(|side| {
            let least = |sample| runs.iter().map(|run| run[side][sample]).fold(f64::INFINITY, f64::min);
            let mut times: Vec<f64> = (0..runs[0][side].len()).map(least).collect();
            times.sort_by(f64::total_cmp);
            (times.iter().sum::<f64>() / times.len() as f64, times[times.len() * 999 / 1000])
        });
        let [whole, theirs] = [whole.0, theirs.0].map(|mean| format!("{mean:.2} ({:.1}×)", ours.0 / mean));
        println!("{name:<24} {:>10.2} {:>8.1} {whole:>16} {theirs:>16}", ours.0, ours.1);
    }
}
