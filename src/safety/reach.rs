//! Where a disc robot may be, at any time from now on, given what was last known of it.
//!
//! The set is never built. The guard and the barriers only ask how far it extends along one direction.

use crate::world::geometry::heading;
use crate::world::motion::{braking, gain};
use crate::world::{Body, Model, State, Vec2};

/// What a robot may have done since its state was known.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Freedom {
    /// Seconds of any commands at all, before it brakes.
    pub driving: f64,
    /// Seconds that its base may run on before the brakes bite.
    pub brake_delay: f64,
    /// Seconds for which the state, being a prediction, still lies ahead.
    pub early: f64,
    /// Metres that it may be off in any direction, on top.
    pub spread: f64,
}

/// The places that a robot's centre may pass through until it stands.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Reach {
    pub body: Body,
    pub position: Vec2,
    pub velocity: Vec2,
    pub speed: f64,
    pub freedom: Freedom,
    /// Of a differential drive; an omnidirectional base has none.
    pub heading: Option<Vec2>,
    /// 1 / (2 · braking), so that the braking distance is this times the speed squared.
    pub stopping: f64,
    /// The fastest that it may be when it starts to brake.
    final_speed: f64,
    /// No direction's extent is greater.
    pub radius: f64,
}

impl Reach {
    pub(crate) fn new(body: &Body, state: &State, freedom: Freedom) -> Self {
        let speed = state.velocity.norm();
        let (distance, final_speed) = ramp(speed, gain(body), body.max_speed.max(speed), freedom.driving);
        let stopping = 0.5 / braking(body);
        let ahead = distance + final_speed * (freedom.brake_delay + final_speed * stopping);
        Self {
            body: *body,
            position: state.position,
            velocity: state.velocity,
            speed,
            freedom,
            heading: (body.model != Model::Omni).then(|| heading(state.yaw)),
            stopping,
            final_speed,
            radius: ahead.max(body.max_speed.max(speed) * freedom.early) + freedom.spread,
        }
    }

    /// The most that `direction`·(x − position) can be, for a unit `direction`.
    ///
    /// The velocity along it grows no faster than [`Self::push`], so the distance along it is under a convex curve
    /// and is greatest at one end. Braking is straight, and adds that velocity times speed / (2 · braking).
    pub(crate) fn extent(&self, direction: Vec2) -> f64 {
        let Freedom { driving, brake_delay, early, spread } = self.freedom;
        let (closing, push) = (self.velocity.dot(&direction), self.push(direction));
        let (distance, last) = ramp(closing, push, self.final_speed, driving);
        let ahead = distance + last.max(0.0) * (brake_delay + self.final_speed * self.stopping);
        let behind = early * (0.5 * push * early - closing);
        (ahead.max(behind).max(0.0) + spread).min(self.radius)
    }

    /// Where it stops if it holds its velocity for `seconds` first.
    pub(crate) fn stop_after(&self, seconds: f64) -> Vec2 {
        self.position + self.velocity * (seconds + self.freedom.brake_delay + self.speed * self.stopping)
    }

    /// The greatest acceleration along `direction` while it drives.
    fn push(&self, direction: Vec2) -> f64 {
        let Some(heading) = self.heading else {
            return self.body.max_accel * direction.abs().sum();
        };
        let turn = self.body.max_yaw_rate * self.freedom.driving;
        let along = self.body.max_accel.max(self.body.max_brake);
        let across = self.final_speed * self.body.max_yaw_rate;
        let (cos, sin) = (heading.dot(&direction).abs(), heading.perp(&direction).abs());
        (along * (cos + turn).min(1.0) + across * (sin + turn).min(1.0)).min((along * along + across * across).sqrt())
    }
}

/// Metres that a robot at rest may get in any direction, by `driving` for some seconds and then braking.
pub(crate) fn standing_reach(body: &Body, driving: f64) -> f64 {
    let (distance, speed) = ramp(0.0, gain(body), body.max_speed, driving);
    distance + 0.5 * speed * speed / braking(body)
}

/// The distance covered and the velocity reached in `seconds`, from `start`, gaining `rate` a second up to `top`.
fn ramp(start: f64, rate: f64, top: f64, seconds: f64) -> (f64, f64) {
    let unchecked = start + rate * seconds;
    if unchecked <= top || rate <= 0.0 {
        return (0.5 * (start + unchecked) * seconds, unchecked);
    }
    (top * seconds - 0.5 * (top - start).powi(2) / rate, top)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::world::motion::advance;
    use crate::world::{Command, TICK};

    #[test]
    fn a_robot_at_top_speed_reaches_its_travel_plus_its_braking_distance() {
        let body = Body::omni(0.2, 0.5, 1.0);
        let state = State { velocity: Vec2::new(0.5, 0.0), ..State::default() };
        let reach = Reach::new(&body, &state, Freedom { driving: 0.2, ..Freedom::default() });
        assert!((reach.extent(Vec2::x()) - (0.1 + 0.125)).abs() < 1e-12);
        assert_eq!(reach.extent(-Vec2::x()), 0.0);
    }

    proptest! {
        #[test]
        fn no_commands_take_a_robot_beyond_its_reach(
            omni: bool,
            limits in [0.2..2.0, 0.3..3.0, 0.3..3.0, 0.3..4.0f64],
            (yaw, share) in (-3.2..3.2, -1.0..1.0f64),
            spells in prop::collection::vec((1..8usize, [-3.0..3.0f64, -3.0..3.0, -5.0..5.0]), 1..4),
        ) {
            let [max_speed, max_accel, max_brake, max_yaw_rate] = limits;
            let model = if omni { Model::Omni } else { Model::DiffDrive };
            let body = Body { model, radius: 0.2, max_speed, max_accel, max_brake, max_yaw_rate };
            let mut state = State { yaw, velocity: heading(yaw) * share * max_speed, ..State::default() };
            let command = |[x, y, yaw_rate]: [f64; 3]| Command { velocity: Vec2::new(x, y), yaw_rate };
            let commands: Vec<_> = spells.iter().flat_map(|&(ticks, values)| vec![command(values); ticks]).collect();
            let driving = commands.len() as f64 * TICK;
            let reach = Reach::new(&body, &state, Freedom { driving, ..Freedom::default() });
            let extents: Vec<_> = (0..24).map(|k| heading(f64::from(k) * 0.2618)).map(|n| (n, reach.extent(n))).collect();
            for command in commands.into_iter().chain([Command::default(); 140]) {
                state = advance(&body, &state, &command, TICK);
                for (direction, extent) in &extents {
                    prop_assert!(state.position.dot(direction) <= extent + 1e-4);
                }
            }
        }
    }
}
