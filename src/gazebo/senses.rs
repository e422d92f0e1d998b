//! The robots' lidars, wheel odometry and localiser, and the nodes' parameters that suit them.

use std::f64::consts::TAU;

use super::template::{Fields, template};
use crate::mission::{Laser, Localiser, Mission, RobotSpec, Simulation};
use crate::robot::supervisor::Config;
use crate::sim::settings_for;
use crate::world::TICK;

/// The share of the lowest robot's height at which all lidars are, so that each sees every body.
const MOUNT: f64 = 0.75;

pub(super) struct Senses {
    laser: Option<Laser>,
    /// Whether odometry is counted by the wheels. Otherwise it is the true pose.
    counts_wheels: bool,
    /// What corrects it, unless the user's own does.
    localiser: Option<Localiser>,
    seed: u64,
    height: f64,
}

impl Senses {
    pub(super) fn new(world: &Simulation, wants_laser: bool, own_localiser: bool, lowest_robot: f64) -> Self {
        let laser = world.laser.or(wants_laser.then(Laser::default));
        Self {
            laser,
            counts_wheels: laser.is_some() || world.localiser.is_some() || own_localiser,
            localiser: (!own_localiser).then(|| world.localiser.unwrap_or(Localiser::EXACT)),
            seed: world.seed,
            height: MOUNT * lowest_robot,
        }
    }

    /// Adds `lidar` and `from_wheels` to a robot's `fields`.
    pub(super) fn fit(&self, fields: Fields, robot: &RobotSpec, index: usize) -> Fields {
        let lidar = self.laser.map(|laser| self.lidar(fields.clone(), laser, robot.body.radius));
        let from_wheels = self.counts_wheels.then(|| self.wheel_odometry(index));
        fields.text("lidar", lidar.unwrap_or_default()).text("from_wheels", from_wheels.unwrap_or_default())
    }

    fn lidar(&self, fields: Fields, laser: Laser, radius: f64) -> String {
        // In a full turn, the last ray is not the first again.
        let span = laser.field_of_view.min(TAU - TAU / laser.rays as f64);
        fields
            .number("height", self.height)
            .number("rate", laser.rate.min(1.0 / TICK))
            .number("rays", laser.rays as f64)
            .number("min_angle", -span / 2.0)
            .number("max_angle", span / 2.0)
            .number("nearest", (radius / 2.0).min(laser.range / 2.0))
            .number("range", laser.range)
            .number("noise", laser.noise)
            .fill(template!("lidar.sdf"))
    }

    fn wheel_odometry(&self, index: usize) -> String {
        let localiser = self.localiser.map(|localiser| {
            Fields::default()
                .number("error", localiser.error)
                .number("yaw_error", localiser.yaw_error)
                .number("update_distance", localiser.update_distance)
                .number("update_angle", localiser.update_angle)
                .text("seed", (self.seed.wrapping_mul(1009).wrapping_add(index as u64) as u32).to_string())
                .fill(template!("localiser.sdf"))
        });
        let fields = Fields::default().number("height", if self.laser.is_some() { self.height } else { 0.0 });
        fields.text("localiser", localiser.unwrap_or_default()).fill(template!("from-wheels.sdf"))
    }

    /// The system that draws what lidars see.
    pub(super) fn rendering(&self) -> &'static str {
        if self.laser.is_some() { template!("rendering.sdf") } else { "" }
    }

    /// The bridge's entries, given those of the robots' `scans`.
    pub(super) fn topics(&self, scans: String) -> String {
        self.laser.map_or(String::new(), |_| scans) + if self.counts_wheels { template!("bridge-tf.yaml") } else { "" }
    }

    /// As the built-in simulator sets its robots up.
    pub(super) fn node_parameters(&self, mission: &Mission) -> String {
        let settings = settings_for(mission, &Config::default().settings);
        Fields::default()
            .text("use_scan", self.laser.is_some().to_string())
            .number("scan_timeout", settings.scan_timeout)
            .number("position_error", settings.position_error)
            .number("person_speed", settings.person_speed)
            .fill(template!("node-parameters.yaml"))
    }
}
