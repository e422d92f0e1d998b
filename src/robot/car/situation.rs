//! What a driver, with a radio or without, knows of the road and the traffic.

use super::following::CarFollowing;
use super::whereabouts::{Claim, Whereabouts};
use crate::robot::drive::RobotId;
use crate::robot::drive::pilot::Role;
use crate::safety::car::Car;
use crate::world::road::Road;

/// Another vehicle.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Observed<'a> {
    pub(crate) id: RobotId,
    pub(crate) role: Role,
    /// Where it was `age` seconds ago.
    pub(crate) seen: &'a Whereabouts,
    pub(crate) age: f64,
    /// Along its lane.
    pub(crate) acceleration: f64,
    /// Whether it has only just come into sight, and may have a radio after all.
    pub(crate) is_yet_to_speak: bool,
}

impl Observed<'_> {
    /// Where `car`, one of its frames, most likely is by now.
    pub(super) fn by_now(&self, car: &Car) -> Car {
        if !self.role.is_stale() {
            return car.shifted(car.speed * self.age);
        }
        // Nothing says that it has not braked.
        let speed = (car.speed - car.max_brake * self.age).max(0.0);
        Car { speed, ..car.shifted((car.speed.powi(2) - speed * speed) / (2.0 * car.max_brake)) }
    }

    /// The vehicle by now, in the frame of a lane that the car `own` is in.
    pub(super) fn beside(&self, road: &Road, own: &Claim) -> Car {
        self.by_now(&self.seen.beside(road, own))
    }

    pub(super) fn is_standing(&self) -> bool {
        self.role != Role::Silent && self.seen.home.car.is_standing()
    }

    /// How it is taken to follow a car that gets in front of it.
    pub(super) fn following(&self) -> CarFollowing {
        if self.role.cooperates() { CarFollowing::Cruise } else { CarFollowing::Idm }
    }
}

/// One moment, as one driver has it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Situation<'a> {
    pub(crate) id: RobotId,
    pub(crate) now: f64,
    pub(crate) road: &'a Road,
    pub(crate) own: &'a Whereabouts,
    /// Those in sight, by id.
    pub(crate) others: &'a [Observed<'a>],
    /// Metres within which every vehicle is among them.
    pub(crate) sight: f64,
    /// Metres by which a distance between two vehicles may be off.
    pub(crate) error: f64,
    pub(crate) following: CarFollowing,
    pub(crate) wished_speed: f64,
}

impl<'a> Situation<'a> {
    pub(super) fn other(&self, id: RobotId) -> Option<&'a Observed<'a>> {
        self.others.binary_search_by_key(&id, |other| other.id).ok().map(|index| &self.others[index])
    }

    /// The own car, as one of the vehicles.
    pub(super) fn myself(&self) -> Observed<'a> {
        let Self { id, own: seen, .. } = *self;
        Observed { id, role: Role::Cooperates, seen, age: 0.0, acceleration: 0.0, is_yet_to_speak: false }
    }

    /// The acceleration of the own car on an empty road.
    pub(super) fn free(&self) -> f64 {
        self.following.free(&self.own.home.car, self.wished_speed)
    }

    /// The acceleration of `own`, a frame of the own car, behind `leader`.
    pub(super) fn behind(&self, own: &Car, leader: &Car, leader_acceleration: f64) -> f64 {
        self.following.behind(own, self.wished_speed, leader, leader_acceleration)
    }
}
