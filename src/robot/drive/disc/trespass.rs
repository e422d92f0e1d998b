//! A robot that finds itself in a keep-out zone, because a mask came late or its pose has jumped.
//!
//! The zone's edges would shut it in, so they do not count until it is out. Instead it may only take the shortest way out.

use super::floor::Floor;
use super::journey::{WHOLE_MAP, is_fixed};
use super::local_planner::{Attempt, Route, RouteSearch, SearchResult, Target, Terrain};
use crate::robot::drive::pilot::Scene;
use crate::world::{Body, Vec2};

/// Seconds from the end of one search to the next, which sees what has changed.
const REFRESH: f64 = 2.0;

#[derive(Debug, Default)]
pub(super) struct Trespass {
    /// `None` while it knows no way out.
    pub route: Option<Route>,
    route_search: Option<RouteSearch>,
    searched_at: Option<f64>,
}

impl Trespass {
    /// What becomes of the last tick's trespass, if there was one.
    pub(super) fn update(last: Option<Self>, scene: &Scene, body: &Body, floor: &Floor) -> Option<Self> {
        let (here, error) = (scene.own.position, scene.settings.position_error);
        // From a slight overlap it drives clear as it would from a wall. Once inside, it leaves with its whole body.
        let deep = (0.6 * Terrain::width(scene, body)).max(1.1 * error);
        let clear = if last.is_some() { deep.max(body.radius) } else { deep };
        if floor.zones.clearance(here, here, clear) >= clear {
            return None;
        }
        let mut trespass = last.unwrap_or_default();
        trespass.search(scene, body, floor);
        if let Some(route) = &mut trespass.route {
            route.follow(here);
        }
        Some(trespass)
    }

    /// Whether a robot `here` may move at this `velocity`.
    pub(super) fn allows(&self, here: Vec2, velocity: Vec2) -> bool {
        // Within 75° of the way.
        let leads_out = |route: &Route| (route.aim() - here).angle(&velocity) < 1.3;
        velocity == Vec2::zeros() || self.route.as_ref().is_some_and(leads_out)
    }

    fn search(&mut self, scene: &Scene, body: &Body, floor: &Floor) {
        if self.route_search.is_none() && self.searched_at.is_none_or(|then| scene.time > then + REFRESH) {
            let outside = Terrain::bare(scene, body, floor);
            let terrain = outside.with(scene, body, None, is_fixed).through_keep_outs();
            let attempts = vec![Attempt { terrain, longest: f64::INFINITY, nodes: WHOLE_MAP }];
            self.route_search =
                Some(RouteSearch::new(scene.own.position, body.radius, Target::Room(outside), attempts));
        }
        if let Some(result) = self.route_search.as_mut().and_then(RouteSearch::advance) {
            self.route = if let SearchResult::Route(route, _) = result { Some(route) } else { None };
            (self.route_search, self.searched_at) = (None, Some(scene.time));
        }
    }
}
