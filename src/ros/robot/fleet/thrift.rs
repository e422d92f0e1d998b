//! Saves air time: a robot that is far away gets only every third beacon.
//!
//! To the drivers that is loss like any other, so safety does not depend on it.

use crate::robot::drive::{Driver, RobotId};
use crate::world::{Body, TICK, Vec2};

const EVERY: i64 = 3;
/// A robot is far if both could drive at each other for this many seconds, brake, and still be this many metres apart.
const LEAD: (f64, f64) = (1.0, 0.5);
/// News that is older than this many seconds has missed a beacon that was sent.
const GAP: f64 = (EVERY as f64 + 1.8) * TICK;
/// Seconds for which a radio that has lost a beacon is given all of them.
const DISTRUST: f64 = 3.0;

#[derive(Default)]
pub(in crate::ros) struct Thrift {
    lossy_until: f64,
    /// The robots that can do without this tick's beacon.
    pub(in crate::ros) spared: Vec<RobotId>,
}

impl Thrift {
    pub(in crate::ros) fn begin_tick(&mut self, tick: i64, body: &Body, position: Vec2, driver: &Driver) {
        let now = tick as f64 * TICK;
        // A robot that has been silent for longer is off, which says nothing about the radio.
        if driver.others().any(|(_, age)| (GAP..DISTRUST).contains(&age)) {
            self.lossy_until = now + DISTRUST;
        }
        self.spared.clear();
        if tick % EVERY != 0 && now >= self.lossy_until {
            let far = driver.others().filter(|(other, age)| {
                *age < GAP
                    && !driver.meets(other.id)
                    && (other.state.position - position).norm() > reach(body) + reach(&other.body) + LEAD.1
            });
            self.spared.extend(far.map(|(other, _)| other.id));
        }
    }
}

fn reach(body: &Body) -> f64 {
    body.radius + body.max_speed * (LEAD.0 + 0.5 * body.max_speed / body.max_brake)
}
