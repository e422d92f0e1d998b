//! Makes the stops: stands on each place, faces its way, and times the wait.

use super::super::commit::Role;
use super::super::start_report::{EventLog, at_goal_radii, sure_radius};
use super::super::steering::{face, stop_began};
use super::{Follower, Situation};
use crate::planning::Stop;
use crate::robot::drive::Wish;
use crate::world::{State, Vec2};

/// A point of the route on which the robot must stand, and face some way.
#[derive(Clone, Copy)]
pub(super) struct Berth {
    pub(super) along: f64,
    /// The stop's place or the goal, which is at most a few centimetres from that point.
    at: Vec2,
    yaw: Option<f64>,
}

impl Follower {
    pub(super) fn stop(&self, number: usize) -> &Stop {
        &self.mission.robots[self.me].stops[number]
    }

    /// The stop that is under way or comes next: the role of its first event that is ahead, and how far along it is.
    pub(super) fn next_stop(&self) -> Option<(Role, f64)> {
        let checkpoint = self.ahead().iter().find(|checkpoint| checkpoint.role.is_stop())?;
        Some((checkpoint.role, checkpoint.along))
    }

    /// That of the next stop, or else of a goal that has a yaw.
    pub(super) fn berth(&self) -> Option<Berth> {
        if let Some((Role::StopStart(number) | Role::StopEnd(number), along)) = self.next_stop() {
            return Some(Berth { along, at: self.stop(number).at, yaw: self.stop(number).yaw });
        }
        let (along, yaw) = (self.itinerary.trajectory.route.end().along, self.itinerary.goal_yaw);
        yaw.and(self.itinerary.goal).map(|at| Berth { along, at, yaw })
    }

    /// Metres short of a rest this far `along` that still leave the robot surely on its berth, if that is there.
    pub(super) fn leeway_for_berth(&self, along: f64) -> f64 {
        let trajectory = &self.itinerary.trajectory;
        let berth = self.berth().filter(|berth| berth.along - along <= trajectory.margins.tolerance);
        let off = berth.map(|berth| (trajectory.route.point_at(along) - berth.at).norm());
        off.map_or(f64::INFINITY, |off| at_goal_radii(&trajectory.margins)[0] - off)
    }

    /// Notes whether the robot is on its berth, and times a stop. Once there it stays, while it is surely near enough:
    /// to chase the noise in its position it would have to turn away.
    pub(super) fn watch_berth(&mut self, Situation { time, own, .. }: Situation, event_log: &mut EventLog) {
        let margins = &self.itinerary.trajectory.margins;
        let is_on = |berth: &Berth| {
            let was_on = self.berthed.is_some_and(|last| berth.along - last.along <= margins.tolerance);
            let is_near = (own.position - berth.at).norm() <= sure_radius(margins);
            is_near && (was_on || self.tracker.has_reached(berth.along))
        };
        self.berthed = self.berth().filter(is_on);
        if let Some((role @ (Role::StopStart(number) | Role::StopEnd(number)), _)) = self.next_stop() {
            let is_ready = role == Role::StopEnd(number) && self.is_in_pose(own);
            event_log.stop_began = stop_began(self.stop(number), margins, own, time, event_log.stop_began, is_ready);
        }
    }

    /// Whether the robot is on its berth, and has turned.
    pub(super) fn is_in_pose(&self, own: &State) -> bool {
        self.stand(own) == Some(Wish::Stop)
    }

    /// What to do on its berth; `None` if it is not there.
    pub(super) fn stand(&self, own: &State) -> Option<Wish> {
        let trajectory = &self.itinerary.trajectory;
        Some(face(&trajectory.body, &trajectory.margins, own, self.berthed?.yaw).unwrap_or(Wish::Stop))
    }
}
