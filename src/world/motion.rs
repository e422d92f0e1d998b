//! The physics of a base, for the simulator and the guard alike.
//!
//! A base changes its velocity as fast as its limits allow until it has the commanded one, and takes the commanded yaw
//! rate at once. Told to stop, it brakes along a straight line.

use super::geometry::{heading, turned, wrap_angle};
use super::{Body, Command, Model, State, Vec2};

/// Where a base is after obeying `command` for `seconds`, about a tick at most. What exceeds its limits is cut off, and
/// a command that is not finite stops it.
pub fn advance(body: &Body, state: &State, command: &Command, seconds: f64) -> State {
    let finite = (command.velocity.norm_squared() + command.yaw_rate).is_finite();
    let command = if finite { *command } else { Command::default() };
    let yaw_rate = command.yaw_rate.min(body.max_yaw_rate).max(-body.max_yaw_rate);
    let yaw = state.yaw + yaw_rate * seconds;
    let (shift, velocity) = match body.model {
        Model::Omni => glide(body, state, command.velocity, seconds),
        Model::DiffDrive | Model::Car { .. } => {
            let slowest = if body.model == Model::DiffDrive { -body.max_speed } else { 0.0 };
            let target = command.velocity.x.min(body.max_speed).max(slowest);
            let before = heading(state.yaw);
            let (distance, speed) = roll(body, state.velocity.dot(&before), target, seconds);
            if yaw_rate == 0.0 {
                (before * distance, before * speed)
            } else {
                let half_turn = heading(0.5 * yaw_rate * seconds);
                let midway = turned(before, half_turn);
                (midway * distance, turned(midway, half_turn) * speed)
            }
        }
    };
    let yaw = if yaw_rate == 0.0 { yaw } else { wrap_angle(yaw) };
    State { position: state.position + shift, yaw, velocity, yaw_rate }
}

/// The deceleration that a braking base reaches in any direction in which it can drive.
pub(crate) fn braking(body: &Body) -> f64 {
    if body.is_car() { body.max_brake } else { body.max_brake.min(body.max_accel) }
}

/// The fastest that a robot's speed can grow.
pub(crate) fn gain(body: &Body) -> f64 {
    if body.model == Model::Omni { std::f64::consts::SQRT_2 * body.max_accel } else { body.max_accel }
}

/// An omnidirectional base's shift and new velocity. The velocity moves along a line, so it never exceeds the top speed.
fn glide(body: &Body, state: &State, wanted: Vec2, seconds: f64) -> (Vec2, Vec2) {
    let stops = wanted == Vec2::zeros();
    let target = if stops { wanted } else { turned(wanted.cap_magnitude(body.max_speed), heading(state.yaw)) };
    let change = target - state.velocity;
    let needed = change.amax() / if stops { braking(body) } else { body.max_accel };
    let ramp = needed.min(seconds);
    let velocity = if needed <= seconds { target } else { state.velocity + change * (seconds / needed) };
    (0.5 * ramp * (state.velocity + velocity) + (seconds - ramp) * velocity, velocity)
}

/// A wheeled base's signed distance and new speed.
fn roll(body: &Body, speed: f64, target: f64, seconds: f64) -> (f64, f64) {
    // Backwards, a base speeds up and slows down no harder than it may do both.
    let rate = |from: f64, to: f64| match (from + to >= 0.0, to > from) {
        (true, true) => body.max_accel,
        (true, false) => body.max_brake,
        (false, _) => body.max_accel.min(body.max_brake),
    };
    let (mut distance, mut speed, mut left) = (0.0, speed, seconds);
    for stage in [if speed * target < 0.0 { 0.0 } else { target }, target] {
        let needed = (stage - speed).abs() / rate(speed, stage);
        let ramp = needed.min(left);
        let reached = if needed <= left { stage } else { speed + (stage - speed) * (left / needed) };
        distance += 0.5 * ramp * (speed + reached);
        (speed, left) = (reached, left - ramp);
    }
    (distance + left * speed, speed)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::world::TICK;

    fn body(model: Model) -> Body {
        Body { model, radius: 0.2, max_speed: 1.0, max_accel: 1.0, max_brake: 2.0, max_yaw_rate: 2.0 }
    }

    fn after(body: &Body, start: State, command: Command, ticks: usize) -> State {
        (0..ticks).fold(start, |state, _| advance(body, &state, &command, TICK))
    }

    #[test]
    fn a_rover_stops_in_its_speed_squared_over_twice_its_braking() {
        let start = State { velocity: Vec2::new(0.93, 0.0), ..State::default() };
        let end = after(&body(Model::DiffDrive), start, Command::default(), 20);
        assert!((end.position.x - 0.93 * 0.93 / 4.0).abs() < 1e-12);
        assert_eq!(end.velocity, Vec2::zeros());
    }

    #[test]
    fn an_omnidirectional_base_brakes_along_a_straight_line() {
        let start = State { velocity: Vec2::new(0.8, 0.4), ..State::default() };
        let end = after(&body(Model::Omni), start, Command::default(), 20);
        assert!((end.position - Vec2::new(0.32, 0.16)).norm() < 1e-12);
    }

    #[test]
    fn a_steady_turn_follows_a_circle_and_never_slides() {
        let start = State { velocity: Vec2::new(1.0, 0.0), ..State::default() };
        let end = after(&body(Model::DiffDrive), start, Command { velocity: Vec2::new(9.0, 9.0), yaw_rate: 1.0 }, 20);
        assert!((end.position - Vec2::new(1f64.sin(), 1.0 - 1f64.cos())).norm() < 2e-4);
    }

    #[test]
    fn a_car_does_not_reverse_and_nonsense_stops_any_base() {
        let back = Command { velocity: Vec2::new(-1.0, 0.0), yaw_rate: 0.0 };
        let car = body(Model::Car { length: 4.0, width: 2.0 });
        assert_eq!(after(&car, State::default(), back, 5), State::default());
        let nonsense = Command { velocity: Vec2::new(f64::NAN, 0.0), yaw_rate: 1.0 };
        assert_eq!(after(&body(Model::Omni), State::default(), nonsense, 5), State::default());
    }
}
