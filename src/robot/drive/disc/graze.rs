//! A robot that stands too near a wall, because its map or its pose is a few centimetres off.
//!
//! No route begins there, and the guard passes only what leads away from the wall. So it first drives straight out.

use super::floor::Floor;
use super::journey::patience;
use super::local_planner::Terrain;
use crate::robot::drive::pilot::Scene;
use crate::world::geometry::nearest_on_segment;
use crate::world::{Body, Vec2};

/// It tries for this many times its patience, and then as long by its usual means, which can ask a robot to make room.
const TURN: f64 = 2.0;

#[derive(Debug, Default)]
pub(super) struct Graze {
    /// When it was found to overlap, unless it has had room to drive since.
    since: Option<f64>,
}

impl Graze {
    /// The direction to drive in, while there is need. A robot `is_walled` if a wall has kept it standing for a while.
    pub(super) fn way_out(&mut self, scene: &Scene, body: &Body, floor: &Floor, is_walled: bool) -> Option<Vec2> {
        if self.since.is_none() && !is_walled && scene.own.velocity != Vec2::zeros() {
            return None;
        }
        let (here, mut away, mut overlaps) = (scene.own.position, Vec2::zeros(), false);
        // The next correction of the pose must not put it back.
        let range = Terrain::width(scene, body) + 0.5 * scene.settings.position_error;
        let mut note = |point: Vec2| {
            away += (here - point).try_normalize(0.0).unwrap_or_default();
            overlaps |= is_walled || (here - point).norm() < body.radius;
        };
        floor.walls().for_each_wall_near(here, range, |from, to| note(nearest_on_segment(here, from, to)));
        let seen = scene.loose_obstacles().filter(|point| (point - here).norm() < range);
        if let Some(nearest) = seen.min_by(|a, b| (a - here).norm().total_cmp(&(b - here).norm())) {
            note(nearest);
        }
        // Walls on opposite sides cancel, and inside a wall all directions are reversed.
        let away = away.try_normalize(0.5).filter(|_| floor.walls().is_free(here));
        self.since = away.and(self.since.or(overlaps.then_some(scene.time)));
        let turns = (scene.time - self.since?) / (TURN * patience(body));
        away.filter(|_| turns % 2.0 < 1.0)
    }
}
