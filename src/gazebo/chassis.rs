//! A body on wheels that has a robot's outline, and can keep its limits.

use std::f64::consts::FRAC_1_SQRT_2;

use super::template::{Fields, cuboid, cylinder, template};
use crate::world::{Body, Model, Vec2, motion};

const GRAVITY: f64 = 9.8;
/// A tyre that pushes as hard as it is loaded slips at this share of the top speed.
const CREEP: f64 = 0.02;
/// A wheel's share of the body's mass. Much lighter links upset the solvers.
const WHEEL_MASS: f64 = 0.03;

/// Which of Gazebo's systems turns the wheels.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Drive {
    Differential,
    Mecanum,
    Ackermann,
}

impl Drive {
    /// The mission's word for it, the system's class and library, and the template of its parameters.
    fn system(self) -> [&'static str; 4] {
        match self {
            Self::Differential => ["diff_drive", "DiffDrive", "diff-drive", template!("diff-drive.sdf")],
            Self::Mecanum => ["omni", "MecanumDrive", "mecanum-drive", template!("mecanum-drive.sdf")],
            Self::Ackermann => ["car", "AckermannSteering", "ackermann-steering", template!("ackermann-steering.sdf")],
        }
    }
}

/// Its origin is on the ground, below the robot's centre. No part reaches beyond the outline.
pub(super) struct Chassis {
    body: Body,
    drive: Drive,
    /// Length, width and height.
    size: [f64; 3],
    mass: f64,
    wheel_radius: f64,
    wheel_base: f64,
    track: f64,
}

impl Chassis {
    pub(super) fn new(body: Body) -> Self {
        let r = body.radius;
        let disc = |drive, wheel_radius, wheel_base, track| {
            let (size, mass) = ([2.0 * r, 2.0 * r, r], 1000.0 * r.powi(3));
            Self { body, drive, size, mass, wheel_radius, wheel_base, track }
        };
        match body.model {
            Model::DiffDrive => disc(Drive::Differential, 0.25 * r, 0.0, 1.4 * r),
            Model::Omni => disc(Drive::Mecanum, 0.2 * r, r, r),
            Model::Car { length, width } => {
                let (wheel_radius, height) = ((0.075 * length).min(0.2 * width), 0.7 * width.min(length));
                let (size, mass) = ([length, width, height], 120.0 * length * width * height);
                let (wheel_base, track) = (0.6 * length, width - 2.0 * wheel_radius);
                Self { body, drive: Drive::Ackermann, size, mass, wheel_radius, wheel_base, track }
            }
        }
    }

    pub(super) fn height(&self) -> f64 {
        self.size[2]
    }

    /// What `robot.sdf` needs to know of the links. The body begins `clearance` metres above the ground.
    pub(super) fn links(&self, fields: Fields, clearance: f64) -> Fields {
        let ([length, width, height], is_car) = (self.size, self.drive == Drive::Ackermann);
        let thickness = height - clearance;
        let shape = if is_car { cuboid([length, width, thickness]) } else { cylinder(self.body.radius, thickness) };
        let inertia = |a: f64, b: f64| self.mass * (a * a + b * b) / if is_car { 12.0 } else { 16.0 };
        // On two wheels it leans on its back caster, lightly.
        let lean = if self.drive == Drive::Differential { -0.02 * length } else { 0.0 };
        fields
            .numbers("centre_of_mass", &[lean, 0.0, 0.6 * self.wheel_radius])
            .number("mass", self.mass)
            .number("roll_inertia", inertia(width, height))
            .number("pitch_inertia", inertia(length, height))
            .number("yaw_inertia", inertia(length, width))
            .number("body_z", clearance + thickness / 2.0)
            .text("shape", shape)
            .numbers("nose", &[0.35 * length, 0.0, height])
            .number("nose_radius", 0.15 * height)
            .text("casters", self.casters())
            .text("wheels", self.wheels())
    }

    /// The limits, and the `system`, `library` and `drive` of Gazebo's own, for a robot that starts at this yaw.
    pub(super) fn drive(&self, fields: Fields, yaw: f64) -> Fields {
        let (body, [kind, system, library, parameters]) = (&self.body, self.drive.system());
        let fields = fields
            .text("kind", kind)
            .number("track", self.track)
            .number("wheel_base", self.wheel_base)
            .number("wheel_radius", self.wheel_radius)
            .number("max_speed", body.max_speed)
            .number("max_accel", body.max_accel)
            .number("max_brake", body.max_brake)
            .number("max_yaw_rate", body.max_yaw_rate)
            // In a turn the wheels speed up no faster than they do in a straight line.
            .number("max_yaw_accel", motion::braking(body) / (self.track / 2.0))
            // The mission limits an omnidirectional robot along the map's axes, and Gazebo along the robot's own.
            .number("max_axis_accel", body.max_accel * (yaw.cos().abs() + yaw.sin().abs()));
        let parameters = fields.fill(parameters);
        fields.text("system", system).text("library", library).text("drive", parameters)
    }

    /// The front one is a hair off the ground, so that the wheels carry the weight.
    fn casters(&self) -> String {
        let r = self.body.radius;
        let caster = |(name, x, lift): (&str, f64, f64)| {
            let fields = Fields::default().text("name", name).number("radius", 0.1 * r);
            fields.numbers("centre", &[x * r, 0.0, (0.1 + lift) * r]).fill(template!("caster.sdf"))
        };
        match self.drive {
            Drive::Differential => [("front", 0.8, 0.004), ("back", -0.8, 0.0)].map(caster).concat(),
            Drive::Mecanum | Drive::Ackermann => String::new(),
        }
    }

    fn wheels(&self) -> String {
        let axles: &[_] =
            if self.drive == Drive::Differential { &[("", 0.0)] } else { &[("front_", 1.0), ("back_", -1.0)] };
        let wheels = axles.iter().flat_map(|&(axle, x)| {
            [("left", 1.0), ("right", -1.0)].map(|(side, y)| (format!("{axle}{side}"), Vec2::new(x, y)))
        });
        let load = self.mass * GRAVITY / (2 * axles.len()) as f64;
        wheels.map(|(name, corner)| self.wheel(&name, corner, load)).collect()
    }

    /// `corner` has the signs of its place, and `load` is the newtons that it carries.
    fn wheel(&self, name: &str, corner: Vec2, load: f64) -> String {
        // Along a diagonal, two mecanum wheels do all the pushing.
        let reserve = if self.drive == Drive::Mecanum { 4.0 } else { 2.0 };
        let friction = (reserve * self.body.max_accel.max(self.body.max_brake) / GRAVITY).max(1.0);
        let (radius, mass) = (self.wheel_radius, WHEEL_MASS * self.mass);
        let fields = Fields::default()
            .text("name", name)
            .numbers("centre", &[corner.x * self.wheel_base / 2.0, corner.y * self.track / 2.0, radius])
            .number("radius", radius)
            .number("mass", mass)
            .number("inertia", 0.4 * mass * radius * radius)
            .number("friction", friction)
            .number("slip", CREEP * self.body.max_speed / load)
            .number("torque", 2.0 * friction * load * radius)
            .numbers("grip", &[FRAC_1_SQRT_2, -corner.x * corner.y * FRAC_1_SQRT_2]);
        let tread = if self.drive == Drive::Mecanum { template!("rollers.sdf") } else { template!("tyre.sdf") };
        let (knuckle, parent) = match self.drive == Drive::Ackermann && corner.x > 0.0 {
            true => (fields.fill(template!("knuckle.sdf")), format!("{name}_knuckle")),
            false => (String::new(), "base_link".into()),
        };
        let tread = fields.fill(tread);
        knuckle + &fields.text("second_direction", tread).text("parent", parent).fill(template!("wheel.sdf"))
    }
}
