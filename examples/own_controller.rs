//! A controller of your own under the safety filter, in the simulator: two rovers swap places.
//!
//! `cargo run --release --example own_controller`

use std::error::Error;

use flockstep::mission::Mission;
use flockstep::robot::{Settings, Wish};
use flockstep::sim::Simulator;
use flockstep::world::{Command, State, Vec2};

pub(crate) const MISSION: &str = "
horizon: 40
defaults: {model: diff_drive, radius: 0.17, max_speed: 0.5, max_accel: 1.0, max_yaw_rate: 1.9}
robots:
  - {name: ada, start: [0, 0, 0], goal: [4, 0]}
  - {name: bob, start: [4, 0.1, 3.14], goal: [0, 0.1]}
simulation: {laser: true, network: {loss: 0.1, delay: 0.005}}";

/// The nominal controller: turn towards the goal, and drive as far as it lies ahead. Put yours here.
pub(crate) fn controller(state: &State, goal: Vec2) -> Command {
    let (to_goal, (sin, cos)) = (goal - state.position, state.yaw.sin_cos());
    let (ahead, left) = (cos * to_goal.x + sin * to_goal.y, cos * to_goal.y - sin * to_goal.x);
    if to_goal.norm() < 0.05 {
        return Command::default();
    }
    Command { velocity: Vec2::new(ahead.clamp(0.0, 0.5), 0.0), yaw_rate: (2.0 * left.atan2(ahead)).clamp(-1.5, 1.5) }
}

/// The robots' true states at each tick.
pub(crate) fn drive(mission: &Mission) -> Result<Vec<Vec<State>>, Box<dyn Error>> {
    let mut settings = Settings::default();
    // With a laser, the filter may steer round a robot in the way. Without one, the two would stop nose to nose.
    settings.steer = true;
    let (mut simulator, mut trace) = (Simulator::of_filters(mission, &settings)?, Vec::new());
    while simulator.step() {
        let states = simulator.states().to_vec();
        for (index, robot) in mission.robots().iter().enumerate() {
            simulator.set_wish(index, Wish::Filter(controller(&states[index], robot.goal)));
        }
        trace.push(states);
    }
    Ok(trace)
}

pub(crate) fn main() -> Result<(), Box<dyn Error>> {
    let mission = Mission::parse(MISSION, "swap.yaml", &|path| std::fs::read(path))?;
    let (robots, trace) = (mission.robots(), drive(&mission)?);
    let closest = trace.iter().map(|tick| (tick[0].position - tick[1].position).norm()).fold(f64::INFINITY, f64::min);
    println!("The least gap was {:.2} m.", closest - robots[0].body.radius - robots[1].body.radius);
    for (robot, state) in robots.iter().zip(&trace[trace.len() - 1]) {
        println!("{} ended {:.2} m from its goal.", robot.name, (state.position - robot.goal).norm());
    }
    Ok(())
}
