//! What the robot knows of itself and its surroundings, and when that is too old or too wrong to drive by.

mod fix;
mod frames;
mod odometry;
mod reading;
mod scan;
mod vehicles;

use fix::Fix;
pub(in crate::robot) use frames::Frames;
use nalgebra::Isometry2;
use odometry::Odometry;
use reading::{Arrival, flattened};
pub use reading::{Placement, Reading, Scan, checked_twist};
pub use vehicles::SeenVehicle;

use super::Reason;
use super::config::Timeouts;
use super::time::Time;
use crate::robot::{LaserScan, RobotId, Sighting};
use crate::world::{Body, Command, Pose, State};

/// Which sensors a robot has.
#[derive(Clone, Debug, Default)]
pub struct SensorSetup {
    /// The frame that all robots share.
    pub global_frame: String,
    /// Whether [`Reading::Pose`] locates the robot, and not a transform.
    pub uses_pose: bool,
    pub uses_scan: bool,
    /// Whether the laser gives a range of 0 where it has no return.
    pub zero_is_clear: bool,
}

/// What a robot knows of its own place at one moment.
pub(super) struct Estimate {
    /// In the global frame.
    pub state: State,
    /// The odometry's frame in the global one.
    pub frame: Pose,
    /// Metres: the localiser's standard deviation, and what the age of the odometry adds to the error.
    pub deviation: f64,
    pub drift: f64,
}

#[derive(Debug, Default)]
pub(super) struct Sensors {
    setup: SensorSetup,
    jumps: u32,
    frames: Frames,
    odometry: Odometry,
    fix: Fix,
    scan: Scan,
    scan_arrival: Arrival,
    /// With their frame.
    vehicles: (String, Vec<SeenVehicle>),
    vehicles_arrival: Arrival,
    /// `None` also for one that is no number.
    wish: Option<Command>,
    wish_arrival: Arrival,
}

impl Sensors {
    pub(super) fn new(setup: SensorSetup) -> Self {
        Self { setup, ..Self::default() }
    }

    pub(super) fn take(&mut self, time: &Time, reading: Reading) {
        self.follow(time);
        match reading {
            Reading::Odometry { stamp, frame, base_frame, pose, twist } => {
                self.odometry.take(time, stamp, [frame, base_frame], pose.flat().zip(checked_twist(twist)));
            }
            Reading::Transform { stamp, parent, child, placement } => {
                let measured = stamp.map_or(f64::INFINITY, |stamp| time.measured(stamp));
                let (from, to) = (&self.odometry.frame, &self.odometry.base_frame);
                let moves_base = parent == *from && parent != self.setup.global_frame && stamp.is_some();
                self.frames.insert(parent, child, &placement, measured);
                if let Some((pose, time)) = moves_base.then(|| self.frames.lookup(from, to)).flatten()
                    && time.is_finite()
                {
                    self.odometry.take_transform(time, flattened(&pose));
                }
            }
            Reading::Pose { stamp, frame, pose, covariance } => {
                self.fix.take(time, stamp, [&frame, &self.setup.global_frame], &pose, covariance);
            }
            Reading::Scan { stamp, scan } => {
                self.scan_arrival.note(time, stamp);
                self.scan = scan;
            }
            Reading::Vehicles { stamp, frame, vehicles } => {
                self.vehicles_arrival.note(time, stamp);
                self.vehicles = (frame, vehicles);
            }
            Reading::Wish { stamp, twist } => {
                self.wish_arrival.note(time, stamp);
                self.wish = checked_twist(twist);
            }
        }
    }

    /// Forgets all that was measured before the clock last jumped back.
    pub(super) fn follow(&mut self, time: &Time) {
        if time.jumps != self.jumps {
            let Self { setup, mut frames, .. } = std::mem::take(self);
            frames.keep_only_static();
            *self = Self { setup, frames, jumps: time.jumps, ..Self::default() };
        }
    }

    /// Takes a command that has gone to the base, and acts from this time.
    pub(super) fn note_command(&mut self, from: f64, command: Command) {
        self.odometry.commands.issue(from, command);
    }

    /// Where the robot is at `now`, or why that is not known.
    pub(super) fn state(&mut self, now: f64, timeouts: &Timeouts, body: &Body) -> Result<Estimate, Reason> {
        let (own, drift) = self.odometry.state(now, timeouts.odometry, body)?;
        let (frame, deviation) = match self.setup.uses_pose {
            true => self.fix.frame(now, timeouts.pose, &self.odometry)?,
            false => (self.odometry_frame(now, timeouts)?, 0.0),
        };
        let Pose { position, yaw } = Pose::of(frame * Isometry2::new(own.position, own.yaw));
        let state = State { position, yaw, velocity: frame.rotation * own.velocity, ..own };
        Ok(Estimate { state, frame: Pose::of(frame), deviation, drift })
    }

    /// The laser's scan, unless it has none or that is the one that was measured at the time `known`.
    pub(super) fn scan(&self, now: f64, timeouts: &Timeouts, known: f64) -> Result<Option<LaserScan>, Reason> {
        if !self.setup.uses_scan {
            return Ok(None);
        }
        self.scan_arrival.check(now, timeouts.scan, "laser scan")?;
        let (base, laser, time) = (&self.odometry.base_frame, &self.scan.frame, self.scan_arrival.measured);
        let (mount, _) =
            self.frames.lookup(base, laser).ok_or_else(|| Reason::NoTransform(base.clone(), laser.clone()))?;
        let then = self.odometry.pose_at(time).ok_or_else(|| Reason::Missing("odometry".into()))?;
        Ok((time != known).then(|| scan::placed(&self.scan, time, &mount, then, self.setup.zero_is_clear)))
    }

    /// The vehicles in sight, with the numbers that `id_of` gives their names, and how many seconds old that news is.
    pub(super) fn sightings(
        &self,
        now: f64,
        timeouts: &Timeouts,
        id_of: impl Fn(&str) -> RobotId,
    ) -> Result<(Vec<Sighting>, f64), Reason> {
        self.vehicles_arrival.check(now, timeouts.odometry, "list of sightings")?;
        let ((frame, vehicles), global) = (&self.vehicles, &self.setup.global_frame);
        if frame != global {
            return Err(Reason::wrong_frame("list of sightings", frame, global));
        }
        let sighting = |vehicle: &SeenVehicle| match vehicle.checked() {
            Some((body, state)) => Ok(Sighting { id: id_of(&vehicle.name), body, state }),
            None => Err(Reason::BadSighting(vehicle.name.clone())),
        };
        let mut sightings = vehicles.iter().map(sighting).collect::<Result<Vec<_>, _>>()?;
        sightings.sort_by_key(|sighting| sighting.id);
        if sightings.windows(2).any(|pair| pair[0].id == pair[1].id) {
            return Err(Reason::TwinSightings);
        }
        Ok((sightings, (now - self.vehicles_arrival.measured).max(0.0)))
    }

    /// `None` while nothing is asked of the robot: Nav2 and joysticks fall silent after a last zero.
    pub(super) fn wish(&self, now: f64, timeouts: &Timeouts) -> Result<Option<Command>, Reason> {
        let freshness = self.wish_arrival.check(now, timeouts.wish, "cmd_vel_nominal");
        match self.wish {
            None if self.wish_arrival.heard == f64::NEG_INFINITY => Ok(None),
            None => Err(Reason::BadWish),
            Some(wish) if wish == Command::default() => Ok(freshness.ok().map(|()| wish)),
            wish => freshness.map(|()| wish),
        }
    }

    /// A pose that is given in any frame, in the global one.
    pub(super) fn locate(&self, frame: &str, pose: &Placement) -> Result<Pose, Reason> {
        let global = &self.setup.global_frame;
        let (placement, _) =
            self.frames.lookup(global, frame).ok_or_else(|| Reason::NoTransform(global.clone(), frame.into()))?;
        let pose = flattened(&placement) * pose.flat().ok_or_else(|| Reason::BadPose("the pose".into()))?;
        Ok(Pose::of(pose))
    }

    pub(super) fn uses_scan(&self) -> bool {
        self.setup.uses_scan
    }

    pub(super) fn base_frame(&self) -> &str {
        &self.odometry.base_frame
    }

    fn odometry_frame(&self, now: f64, timeouts: &Timeouts) -> Result<Isometry2<f64>, Reason> {
        let (global, own) = (&self.setup.global_frame, &self.odometry.frame);
        match self.frames.lookup(global, own) {
            Some((placement, time)) if now - time <= timeouts.pose => Ok(flattened(&placement)),
            Some(_) => Err(Reason::StaleTransform(global.clone(), own.clone())),
            None => Err(Reason::NotLocalised(global.clone(), own.clone())),
        }
    }
}
