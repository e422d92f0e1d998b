//! Speed limits and one-way zones: the speed and the rows that keep to them, and the guard's test.
//!
//! A robot brakes along a straight line, so on that line a one-way zone is a speed limit too, of next to nothing.

use super::floor::Floor;
use super::rows::own_row;
use crate::robot::drive::pilot::Scene;
use crate::robot::drive::{Hindrance, Row, Wish};
use crate::safety::cbf;
use crate::safety::reach::Reach;
use crate::world::geometry::{heading, turned};
use crate::world::motion::braking;
use crate::world::{Body, LEAST_GAP, Model, State, TICK, Vec2};

/// Metres a second by which a robot may drift against a one-way zone, as it crosses or docks.
const DRIFT: f64 = 0.02;
/// The most that this may be of its top speed.
const DRIFT_SHARE: f64 = 0.06;
/// The guard allows so many times that, so that it leaves alone what the row has chosen.
const GUARD_LEEWAY: f64 = 1.5;
/// Radians past square to a one-way zone that still count as crossing it: nobody steers exactly.
const SKEW: f64 = 0.05;
/// A robot that has overshot its goal by up to this many metres drifts back, and does not drive round the block.
pub(super) const DOCKING: f64 = 0.15;
/// The share of its braking with which a robot slows for a zone.
const GENTLE: f64 = 0.7;
/// Metres on top of the position error by which a zone is widened, for the speed and for the rows. Each is more than
/// the one before, starting from the guard's, so that a robot that has stopped at the edge gets a row.
pub(crate) const SPEED_MARGIN: f64 = 3.0 * LEAST_GAP;
pub(crate) const ROW_MARGIN: f64 = 6.0 * LEAST_GAP;

/// The seconds ahead of a zone by which a robot slows for it, and the deceleration. Schedules count on both.
pub(crate) fn slowing_for_zones(body: &Body, brake_delay: f64) -> [f64; 2] {
    // Twice the delay, since a lagging motor nears its new speed from above.
    [3.0 * TICK + 2.0 * brake_delay, GENTLE * braking(body)]
}

/// A straight run that keeps its speed for a while, and then brakes.
#[derive(Clone, Copy)]
struct Run {
    start: Vec2,
    direction: Vec2,
    /// Seconds before the brakes bite.
    delay: f64,
    braking: f64,
}

impl Run {
    /// Where it has slowed from `speed` to `slower`.
    fn end(&self, speed: f64, slower: f64) -> Vec2 {
        self.start + self.direction * (speed * self.delay + (speed * speed - slower * slower) / (2.0 * self.braking))
    }

    /// Whether it keeps every limit from this `speed`. `limit` gives the least on a segment.
    fn keeps(&self, speed: f64, limit: impl Fn(Vec2, Vec2) -> f64) -> bool {
        // Once it has slowed to the least limit, it is safe. So only the part before that needs another look.
        let mut slower = 0.0;
        let mut least = limit(self.start, self.end(speed, slower));
        while least < speed {
            slower = least;
            least = limit(self.start, self.end(speed, slower));
            if least <= slower {
                return false;
            }
        }
        true
    }

    /// The greatest speed up to `top` that [`keeps`](Self::keeps) every limit.
    fn fastest(&self, top: f64, limit: impl Fn(Vec2, Vec2) -> f64) -> f64 {
        let mut high = top.min(limit(self.start, self.start));
        if self.keeps(high, &limit) {
            return high;
        }
        let mut low = limit(self.start, self.end(high, 0.0));
        for _ in 0..10 {
            let middle = 0.5 * (low + high);
            *(if self.keeps(middle, &limit) { &mut low } else { &mut high }) = middle;
        }
        low
    }
}

/// The rules as they bind one robot in one tick.
#[derive(Clone, Copy)]
pub(super) struct TrafficRules<'a> {
    pub floor: &'a Floor,
    pub body: &'a Body,
    pub scene: &'a Scene<'a>,
}

impl TrafficRules<'_> {
    /// The speed limit where the robot is.
    pub(super) fn limit_here(&self) -> f64 {
        self.speed_limit(self.scene.own.position, self.scene.own.position, SPEED_MARGIN).min(self.body.max_speed)
    }

    fn drift(&self) -> f64 {
        DRIFT.min(DRIFT_SHARE * self.body.max_speed)
    }

    /// The fastest that it should go along `direction` for the speed limits, and for the one-way zones ahead.
    pub(super) fn top_speeds(&self, direction: Vec2) -> [f64; 2] {
        let [delay, braking] = slowing_for_zones(self.body, self.scene.settings.brake_delay);
        let run = Run { start: self.scene.own.position, direction, delay, braking };
        let one_way = |a, b| {
            let ahead = self.one_ways(a, b, SPEED_MARGIN).filter(|way| self.ways_here().all(|here| here != *way));
            let limit = |way: Vec2| match -way.dot(&direction) {
                against if against > SKEW && !self.is_docking() => 0.0,
                against => drifting(self.drift(), against),
            };
            ahead.map(limit).fold(f64::INFINITY, f64::min)
        };
        let top = self.body.max_speed;
        [run.fastest(top, |a, b| self.speed_limit(a, b, SPEED_MARGIN)), run.fastest(top, one_way)]
    }

    /// A row for each one-way zone that the robot is in. The wish would give it the velocity `next`.
    pub(super) fn rows(&self, own: &Reach, next: Vec2, limits: [Vec2; 2]) -> impl Iterator<Item = Row> {
        let skew = SKEW.min(self.drift() / own.speed.max(next.norm())) * next.try_normalize(0.0).unwrap_or_default();
        let (skew, drift) = if self.is_docking() { (Vec2::zeros(), self.drift()) } else { (skew, 0.0) };
        self.ways_here().filter_map(move |way| {
            let row = cbf::one_way(own, way + skew, drift);
            own_row(None, row.own, row.bound, limits).map(|row| row.standing_for(Hindrance::OneWay))
        })
    }

    /// The guard's test: the rule that a tick which ends in `next`, followed by braking, could break.
    pub(super) fn objection(&self, next: &State) -> Option<Hindrance> {
        let (own, speed) = (self.scene.own, next.velocity.norm());
        let [step, direction] =
            [next.position - own.position, next.velocity].map(|way| way.try_normalize(0.0).unwrap_or_default());
        let run = Run {
            start: next.position,
            direction,
            delay: self.scene.settings.brake_delay,
            braking: braking(self.body),
        };
        let keeps = |limit: &dyn Fn(Vec2, Vec2, Vec2) -> f64| {
            // No command can undo that it is too fast already.
            let first = own.velocity.norm().min(limit(own.position, own.position, step));
            first.max(speed) <= limit(own.position, next.position, step)
                && run.keeps(speed, |a, b| limit(a, b, direction))
        };
        // A base that runs on also turns on, and an omnidirectional one keeps its course as it does.
        let turn = heading(if self.body.model == Model::Omni { 0.0 } else { next.yaw_rate * run.delay });
        let one_way = |a, b, direction: Vec2| {
            let against = |way: Vec2| -way.dot(&direction).min(way.dot(&turned(direction, turn)));
            self.one_ways(a, b, LEAST_GAP)
                .map(|way| drifting(GUARD_LEEWAY * self.drift(), against(way)))
                .fold(f64::INFINITY, f64::min)
        };
        // Rounding must not refuse a robot that drives at the limit.
        if !keeps(&|a, b, _| self.speed_limit(a, b, LEAST_GAP) + 1e-9) {
            Some(Hindrance::SpeedLimit)
        } else {
            (!keeps(&one_way)).then_some(Hindrance::OneWay)
        }
    }

    /// `direction`, less what of it goes against the one-way zones that the robot is in.
    pub(super) fn permitted(&self, direction: Vec2) -> Vec2 {
        let ways = self.ways_here().filter(|_| !self.is_docking());
        ways.fold(direction, |direction, way| direction - way * way.dot(&direction).min(0.0))
    }

    /// About how many metres along `direction`, up to `range`, go against no one-way zone.
    pub(super) fn permitted_run(&self, direction: Vec2, range: f64) -> f64 {
        let (here, margin) = (self.scene.own.position, self.scene.settings.position_error + ROW_MARGIN);
        let mut runs = [1.0, 0.7, 0.4, 0.2].into_iter().map(|share| share * range);
        runs.find(|&run| !self.floor.zones.is_wrong_way(here, here + direction * run, margin)).unwrap_or(0.0)
    }

    fn is_docking(&self) -> bool {
        let (Wish::Goal(end) | Wish::Follow { towards: end, .. }) = self.scene.wish else { return false };
        (end - self.scene.own.position).norm() < DOCKING
    }

    fn ways_here(&self) -> impl Iterator<Item = Vec2> {
        self.one_ways(self.scene.own.position, self.scene.own.position, ROW_MARGIN)
    }

    fn one_ways(&self, a: Vec2, b: Vec2, margin: f64) -> impl Iterator<Item = Vec2> {
        self.floor.zones.one_ways(a, b, self.scene.settings.position_error + margin)
    }

    /// Infinite for none: the top speed is not a zone's business.
    fn speed_limit(&self, a: Vec2, b: Vec2, margin: f64) -> f64 {
        let top = self.floor.max_speed;
        let limit = self.floor.zones.speed_limit(a, b, self.scene.settings.position_error + margin, top);
        if limit < top { limit } else { f64::INFINITY }
    }
}

/// The speed of a robot that `drift`s back, on a course of which the share `against` goes back.
fn drifting(drift: f64, against: f64) -> f64 {
    if against > 0.0 { drift / against } else { f64::INFINITY }
}
