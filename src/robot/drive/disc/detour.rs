//! When a filter with a laser takes the wheel to get past another robot, and when it hands it back.
//!
//! A filter knows no path, so it heads for a point just beyond the robot that holds it up.

use super::deadlock::DeadlockResolver;
use super::floor::Floor;
use super::journey::{is_fixed, patience};
use super::local_planner::Terrain;
use super::steering::Blocker;
use crate::robot::drive::RobotId;
use crate::robot::drive::pilot::{Neighbour, Role, Scene};
use crate::world::geometry::{heading, turned};
use crate::world::{Body, Command, Vec2};

/// Seconds after which whoever sends the commands gets another try.
const LONGEST: f64 = 20.0;

#[derive(Clone, Copy, Debug)]
pub(super) struct Detour {
    pub goal: Vec2,
    /// The greatest speed that has been asked for since it began.
    pub pace: f64,
    round: RobotId,
    /// The velocity that was asked for, in the robot's frame.
    asked: Vec2,
    since: f64,
    /// Whether it has left its way to make room. Its follower may not find back from there.
    has_retreated: bool,
}

impl Detour {
    /// For a `command` that has been held back for some seconds. With the setting `steer` that is reason enough.
    /// Without it, only two robots that both want to drive, and stand, make room for each other.
    pub(super) fn begin(scene: &Scene, body: &Body, floor: &Floor, command: &Command, held_for: f64) -> Option<Self> {
        let (here, pace) = (scene.own.position, command.velocity.norm());
        let way = turned(command.velocity.try_normalize(0.0)?, heading(scene.own.yaw));
        let is_stuck = held_for > patience(body) && scene.own.velocity.norm() < 0.3 * pace;
        let counts =
            |other: &&Neighbour| other.role != Role::Silent && (scene.settings.steer || is_stuck && !is_fixed(other));
        let blockers = scene.neighbours.iter().filter(counts).map(|other| (other.id, Blocker::new(scene, body, other)));
        let gap = |blocker: &Blocker| (blocker.centre - here).norm() - blocker.radius;
        let reach = body.radius + 2.0 * scene.own.velocity.norm();
        let ahead = blockers.filter(|(_, blocker)| (blocker.centre - here).dot(&way) > 0.0 && gap(blocker) < reach);
        let (round, blocker) = ahead.min_by(|a, b| gap(&a.1).total_cmp(&gap(&b.1)))?;
        let beyond = here + way * ((blocker.centre - here).dot(&way) + blocker.radius + body.radius);
        // Where a wall is in the way of that, the other robot has come by the way that this one must go.
        let terrain = Terrain::bare(scene, body, floor);
        let is_open = terrain.spare(beyond) >= 0.0 && floor.walls().segment_clearance(here, beyond, 0.01) > 0.0;
        let goal = if is_open { beyond } else { blocker.centre };
        Some(Self { goal, pace, round, asked: command.velocity, since: scene.time, has_retreated: false })
    }

    /// Takes the tick's `command`. A robot that makes room, or has it made, sees that through. So does one that has got behind a wall.
    pub(super) fn is_over(
        &mut self,
        scene: &Scene,
        terrain: &Terrain,
        body: &Body,
        command: &Command,
        resolver: &DeadlockResolver,
    ) -> bool {
        self.has_retreated |= resolver.retreat.is_some();
        let is_engaged = self.has_retreated || resolver.is_heeded;
        self.pace = self.pace.max(command.velocity.norm());
        let (here, way) = (scene.own.position, self.goal - scene.own.position);
        let is_ahead = |other: &Neighbour| {
            let blocker = Blocker::new(scene, body, other);
            let (offset, room) = (blocker.centre - here, blocker.radius + body.radius);
            other.id == self.round && offset.dot(&way) > 0.0 && offset.perp(&way).abs() < room * way.norm()
        };
        command.velocity.dot(&self.asked) < 0.0
            || scene.time > self.since + LONGEST
            || way.norm() < body.radius
            || !is_engaged && !scene.neighbours.iter().any(is_ahead) && terrain.spare_along(here, self.goal) >= 0.0
    }
}
