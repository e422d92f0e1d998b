//! A robot's way to its own goal, and whether it is getting anywhere.

use super::floor::Floor;
use super::local_planner::{Attempt, Route, RouteSearch, SearchResult, Target, Terrain};
use crate::robot::drive::pilot::{Neighbour, Role, Scene};
use crate::world::{Body, Model, Vec2};

/// The most nodes of a search across the map, and of one in the neighbourhood.
pub(super) const WHOLE_MAP: usize = 1_000_000;
pub(super) const NEARBY: usize = 6000;
/// Metres that a robot goes out of its way before it asks others to move.
const DETOUR: f64 = 3.0;
/// Seconds between two looks at the costmap, and the metres of the route that are held against it.
const CHECK_PERIOD: f64 = 0.5;
const CHECKED_LENGTH: f64 = 30.0;
/// With no way round an obstacle, a robot waits this many metres before it, where it sees it go.
const STANDOFF: f64 = 0.8;

/// Tells how long a robot has made no headway.
#[derive(Clone, Copy, Debug)]
pub(super) struct Headway {
    /// The least that was left to go, and since when.
    least_left: f64,
    improved_at: f64,
    /// A place that the robot has stayed close to, and since when.
    anchor: Vec2,
    anchored_at: f64,
}

impl Headway {
    pub(super) fn new(scene: &Scene) -> Self {
        Self { least_left: f64::INFINITY, improved_at: scene.time, anchor: scene.own.position, anchored_at: scene.time }
    }

    /// Seconds without headway, with `left` metres to go. They count a third while it drives about: that may be a detour.
    pub(super) fn stalled(&mut self, scene: &Scene, body: &Body, left: f64) -> f64 {
        let (now, here) = (scene.time, scene.own.position);
        // Making room is no cure for a radio that is down.
        if left < self.least_left - 0.3 * body.radius || scene.neighbours.iter().any(|other| other.role == Role::Silent)
        {
            (self.least_left, self.improved_at) = (left, now);
        }
        if (here - self.anchor).norm() > 2.0 * body.radius {
            (self.anchor, self.anchored_at) = (here, now);
        }
        let idle = now - self.improved_at;
        idle.min(now - self.anchored_at).max(idle / 3.0)
    }

    /// The same, counted in full.
    pub(super) fn idle(&self, scene: &Scene) -> f64 {
        scene.time - self.improved_at
    }

    /// Counts `seconds` that went by before it began to watch.
    pub(super) fn backdate(&mut self, seconds: f64) {
        self.least_left = 0.0;
        self.improved_at -= seconds;
        self.anchored_at -= seconds;
    }

    /// Takes `left` as the best so far, without counting that as headway.
    fn rebase(&mut self, left: f64) {
        self.least_left = left;
    }
}

/// Seconds without headway after which a robot is stuck. One that is free has turned round and set off by then.
pub(super) fn patience(body: &Body) -> f64 {
    let turning = if body.model == Model::Omni { 0.0 } else { 2.0 / body.max_yaw_rate.max(0.1) };
    1.0 + turning + (0.6 * body.radius / body.max_accel).sqrt().max(0.3 * body.radius / body.max_speed)
}

/// Whether a neighbour stays where it is, whoever asks.
pub(super) fn is_fixed(other: &Neighbour) -> bool {
    other.role == Role::Stopped
        || other.role == Role::Unyielding && other.state.velocity.norm() < 0.1 * other.body.max_speed
}

#[derive(Debug)]
pub(super) struct Journey {
    pub goal: Vec2,
    /// Whether it has been at the goal.
    pub has_arrived: bool,
    pub route: Option<Route>,
    route_search: Option<RouteSearch>,
    /// Whether a search has ever ended.
    has_searched: bool,
    pub headway: Headway,
    /// When it may search again, and the seconds of the pause that ends then; 0 before the first.
    retry_at: f64,
    pause: f64,
    /// When it last held the route against the costmap.
    checked: f64,
    /// Whether the last search found no way round what stands still.
    is_last_resort: bool,
    /// The obstacle that it waits before, if there is no way round.
    pub blocked_at: Option<Vec2>,
}

impl Journey {
    pub(super) fn new(scene: &Scene, body: &Body, floor: &Floor, goal: Vec2) -> Self {
        let mut journey = Self {
            goal,
            has_arrived: false,
            route: None,
            route_search: None,
            has_searched: false,
            headway: Headway::new(scene),
            retry_at: scene.time,
            pause: 0.0,
            checked: f64::NEG_INFINITY,
            is_last_resort: false,
            blocked_at: None,
        };
        journey.search(
            scene,
            body,
            vec![Attempt { terrain: Terrain::bare(scene, body, floor), longest: f64::INFINITY, nodes: WHOLE_MAP }],
        );
        journey
    }

    /// Whether it has searched and found no way.
    pub(super) fn is_lost(&self) -> bool {
        self.route.is_none() && self.has_searched
    }

    /// Works on the search, and moves along the route.
    pub(super) fn advance(&mut self, here: Vec2) {
        if let Some(result) = self.route_search.as_mut().and_then(RouteSearch::advance) {
            (self.route_search, self.has_searched) = (None, true);
            if let SearchResult::Route(route, untried) = result {
                self.is_last_resort = untried == 0 && self.pause > 0.0;
                self.headway.rebase(route.length(here));
                self.route = Some(route);
            }
        }
        if let Some(route) = &mut self.route {
            route.follow(here);
        }
    }

    /// Whether a new look at the costmap shows an obstacle on the route.
    pub(super) fn is_obstructed(&mut self, scene: &Scene, body: &Body) -> bool {
        let Some(route) = self.route.as_ref().filter(|_| scene.time >= self.checked + CHECK_PERIOD) else {
            return false;
        };
        let (here, obstacle) =
            (scene.own.position, scene.costmap.first_on(route.legs(scene.own.position, CHECKED_LENGTH), body.radius));
        let is_reached = |point: &Vec2| (point - here).norm() < body.radius + STANDOFF;
        (self.checked, self.blocked_at) = (scene.time, obstacle.filter(is_reached).filter(|_| self.is_last_resort));
        self.is_last_resort &= obstacle.is_some();
        obstacle.is_some()
    }

    /// Looks for a short way round all the robots that stand about, or else any way round those that will not move.
    /// Each try doubles the pause before the next.
    pub(super) fn reconsider(&mut self, scene: &Scene, body: &Body, floor: &Floor) {
        let is_standing =
            |other: &Neighbour| is_fixed(other) || other.state.velocity.norm() < 0.2 * other.body.max_speed;
        // No way leads round a robot that stands on the goal itself, and each new route would pass for headway.
        // One that was only pushed off its goal is too near for that to matter.
        let is_on_goal = |other: &Neighbour| {
            (other.state.position - self.goal).norm() < body.radius + other.body.radius
                && is_standing(other)
                && !is_fixed(other)
        };
        let is_taken = !self.has_arrived && self.route.is_some() && scene.neighbours.iter().any(is_on_goal);
        if self.route_search.is_some() || scene.time < self.retry_at || is_taken {
            return;
        }
        let (bare, goal) = (Terrain::bare(scene, body, floor), Some(self.goal));
        let nodes = if floor.map.is_some() || !floor.zones.is_empty() { WHOLE_MAP } else { NEARBY };
        let known = self.route.as_ref().map_or(0.0, |route| route.length(scene.own.position));
        let round_all = Attempt {
            terrain: bare.with(scene, body, goal, is_standing),
            longest: 1.1 * known + DETOUR,
            nodes: NEARBY,
        };
        let round_fixed = Attempt { terrain: bare.with(scene, body, goal, is_fixed), longest: f64::INFINITY, nodes };
        let through =
            (!round_fixed.terrain.is_bare()).then_some(Attempt { terrain: bare, longest: f64::INFINITY, nodes });
        self.search(scene, body, [round_all, round_fixed].into_iter().chain(through).collect());
        self.pause =
            if scene.time > self.retry_at + 2.0 * self.pause { 2.0 } else { (2.0 * self.pause).clamp(2.0, 30.0) };
        self.retry_at = scene.time + self.pause;
    }

    fn search(&mut self, scene: &Scene, body: &Body, attempts: Vec<Attempt>) {
        self.route_search = Some(RouteSearch::new(scene.own.position, body.radius, Target::Point(self.goal), attempts));
    }
}
