//! How fast to drive, so that no event and no gate is passed before it opens.

use super::super::commit::{Checkpoint, Role};
use super::super::start_report::at_goal_radii;
use super::{Follower, Situation};
use crate::robot::drive::Wish;
use crate::world::{TICK, Vec2};

impl Follower {
    /// Along its route, as fast as its convoy and its windows allow.
    pub(super) fn drive(&mut self, situation: Situation) -> Wish {
        let (Situation { time, own, .. }, trajectory) = (situation, &self.itinerary.trajectory);
        let (mut speed, mut limit) = (if time < self.itinerary.origin { 0.0 } else { f64::INFINITY }, f64::INFINITY);
        if let Some((convoy, pace)) = self.convoy() {
            speed = pace.speed(convoy, trajectory, self.along());
            // If it must steer round something, it still does not run ahead of the others.
            limit = pace.place(convoy, trajectory, 1.0 / TICK);
        }
        let sight = self.sight();
        let near = self.ahead().iter().take_while(|checkpoint| checkpoint.along < sight && !checkpoint.role.is_rest());
        let events = near.zip(self.passed()..).filter_map(|(checkpoint, index)| {
            let wait = self.opens(index, situation) - time;
            (wait > 0.0).then(|| (checkpoint.along, self.speed_before(checkpoint, wait, own.position)))
        });
        let closed = self.gates.iter().filter(|gate| time < gate.opens);
        let gates = closed.map(|gate| (gate.along, self.speed_for(gate.along - self.along(), gate.opens - time)));
        for (along, allowed) in events.chain(gates) {
            if own.velocity.norm() > 1.2 * allowed + 2.0 * TICK * trajectory.body.max_accel {
                // Steering round another robot has made it too fast, and would carry it over the line.
                return Wish::Stop;
            }
            if allowed < trajectory.body.max_speed {
                (speed, limit) = (speed.min(allowed), limit.min(along));
            }
        }
        let waits_for_partner = self.convoy().is_some_and(|(_, pace)| pace.is_waiting);
        self.is_trying = speed > 0.0 && !self.tracker.is_resting() && !waits_for_partner;
        self.tracker.steer(own, speed, limit)
    }

    /// The fastest speed at which the robot does not pass `checkpoint` in the next `wait` seconds.
    fn speed_before(&self, checkpoint: &Checkpoint, wait: f64, here: Vec2) -> f64 {
        let (trajectory, profile) = (&self.itinerary.trajectory, &self.itinerary.profile);
        let home = self.itinerary.home.filter(|_| checkpoint.role == Role::Depart);
        // Off its route, the rim of its start may be nearer than the route says.
        let to_rim = home.map_or(f64::INFINITY, |home| at_goal_radii(&trajectory.margins)[0] - (here - home).norm());
        let is_astray = self.tracker.aside() > trajectory.margins.tolerance;
        let metres = (checkpoint.along - self.along()).min(if is_astray { to_rim } else { f64::INFINITY });
        let tolerance = trajectory.margins.tolerance;
        // A robot waits for its departure where it stands, and sets off just in time.
        let stays_home = checkpoint.role == Role::Depart
            && self.along() < 2.0 * tolerance
            && self.ahead()[0].role == Role::Depart
            && wait > profile.reaches(checkpoint.along) - profile.reaches(1e-9);
        if stays_home { 0.0 } else { self.speed_for(metres, wait) }
    }

    /// The fastest speed at which it need not drive more than `metres` in the next `wait` seconds.
    fn speed_for(&self, metres: f64, wait: f64) -> f64 {
        let trajectory = &self.itinerary.trajectory;
        if metres <= trajectory.margins.tolerance { 0.0 } else { trajectory.stopping_speed(metres).max(metres / wait) }
    }
}
