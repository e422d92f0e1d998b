//! What a route must keep clear of: walls, zones, and some robots and obstacles as they stood at one moment.

use std::f64::consts::TAU;
use std::sync::Arc;

use rstar::primitives::GeomWithData;
use rstar::{AABB, RTree};

use crate::robot::drive::disc::floor::Floor;
use crate::robot::drive::disc::steering::Blocker;
use crate::robot::drive::pilot::{Neighbour, Scene};
use crate::world::geometry::{distance_to_segment, heading};
use crate::world::{Body, Obstacles, Vec2};

/// The most pieces in which a line is timed.
const PIECES: f64 = 32.0;

/// A centre with its radius.
type Disc = GeomWithData<[f64; 2], f64>;

#[derive(Clone, Debug)]
pub(in crate::robot::drive::disc) struct Terrain {
    pub floor: Floor,
    heeds_keep_outs: bool,
    /// Metres by which slow and one-way zones are widened, so that a robot that strays a little is not held up.
    zone_margin: f64,
    /// See [`Terrain::width`].
    width: f64,
    /// With this many metres more, the robot need not slow down.
    pub comfort: f64,
    /// The centre stays out of each: a point and a radius.
    discs: Vec<(Vec2, f64)>,
    /// The same for what lasers have seen. None is wider than `width`.
    points: Option<Arc<RTree<Disc>>>,
}

impl Terrain {
    /// The floor alone.
    pub(crate) fn bare(scene: &Scene, body: &Body, floor: &Floor) -> Self {
        Self {
            floor: floor.clone(),
            heeds_keep_outs: true,
            zone_margin: 2.0 * scene.settings.position_error + 0.01 + 0.25 * body.radius,
            width: Self::width(scene, body),
            comfort: 0.5 * body.radius,
            discs: Vec::new(),
            points: None,
        }
    }

    /// The least clearance from walls with which this robot can drive.
    pub(crate) fn width(scene: &Scene, body: &Body) -> f64 {
        body.radius + scene.settings.position_error + scene.wall_margin(body) + 0.002
    }

    /// The same without keep-out zones, for a robot that must leave one.
    pub(crate) fn through_keep_outs(self) -> Self {
        Self { heeds_keep_outs: false, ..self }
    }

    /// With the scene's obstacles too, and the neighbours that `count`. None covers the robot or its `goal`.
    pub(crate) fn with(
        &self,
        scene: &Scene,
        body: &Body,
        goal: Option<Vec2>,
        count: impl Fn(&Neighbour) -> bool,
    ) -> Self {
        let robots = scene.neighbours.iter().filter(|other| count(other)).map(|other| Blocker::new(scene, body, other));
        // A remembered point has the errors of the poses from which it was seen, so it needs no room for another.
        let remembered = scene.costmap.points().map(|point| (point, self.width - 0.5 * scene.settings.position_error));
        let points = scene.loose_obstacles().map(|point| (point, self.width)).chain(remembered);
        let fitted = |(centre, radius): (Vec2, f64)| {
            let ends = goal.into_iter().chain([scene.own.position]);
            (centre, ends.map(|end| (end - centre).norm() - 1e-3).fold(radius, f64::min))
        };
        let discs = robots.map(|blocker| (blocker.centre, blocker.radius)).map(fitted).collect();
        let points: Vec<_> = points.map(fitted).map(|(at, radius)| GeomWithData::new(at.into(), radius)).collect();
        Self { discs, points: (!points.is_empty()).then(|| Arc::new(RTree::bulk_load(points))), ..self.clone() }
    }

    /// With one more disc for the centre to stay out of.
    pub(crate) fn with_disc(mut self, centre: Vec2, radius: f64) -> Self {
        self.discs.push((centre, radius));
        self
    }

    /// Whether three ways lead from `point`, each for `metres`. A lane has two, and open ground has any number.
    pub(crate) fn is_junction(&self, point: Vec2, metres: f64) -> bool {
        let is_way =
            |&step: &u32| self.spare_along(point, point + heading(TAU * f64::from(step) / 24.0) * metres) >= 0.0;
        let ways: Vec<u32> = (0..24).filter(is_way).collect();
        // 75° apart, so that a wide lane does not count twice.
        let after = |step: u32| ways.iter().copied().find(|&next| next >= step + 5);
        ways.iter().any(|&first| after(first).and_then(after).is_some_and(|third| third + 5 <= first + 24))
    }

    pub(crate) fn is_bare(&self) -> bool {
        self.discs.is_empty() && self.points.is_none()
    }

    /// Metres to spare at `point`; negative where the robot does not fit.
    pub(crate) fn spare(&self, point: Vec2) -> f64 {
        let walls = (self.obstacles().clearance(point) - self.width).min(self.spare_from_points(point, point));
        self.discs.iter().fold(walls, |spare, (centre, radius)| spare.min((point - centre).norm() - radius))
    }

    /// The least to spare on the line from `a` to `b`, counted up to the comfort.
    pub(crate) fn spare_along(&self, a: Vec2, b: Vec2) -> f64 {
        let limit = self.width + self.comfort;
        let walls = self.obstacles().segment_clearance(a, b, limit) - self.width;
        let off = |&(centre, radius): &(Vec2, f64)| distance_to_segment(centre, a, b) - radius;
        self.discs.iter().map(off).fold(walls.min(self.spare_from_points(a, b)), f64::min)
    }

    /// The same for the points alone, if there are any.
    fn spare_from_points(&self, a: Vec2, b: Vec2) -> f64 {
        let Some(points) = &self.points else { return f64::INFINITY };
        let range = self.width + self.comfort;
        let near = AABB::from_corners(a.inf(&b).add_scalar(-range).into(), a.sup(&b).add_scalar(range).into());
        let off = |point: &Disc| distance_to_segment(Vec2::from(*point.geom()), a, b) - point.data;
        points.locate_in_envelope(near).map(off).fold(self.comfort, f64::min)
    }

    /// Whether the robot fits all along the line, or at least as well as at its ends.
    pub(crate) fn is_open(&self, a: Vec2, b: Vec2) -> bool {
        let spare = self.spare_along(a, b);
        spare >= 0.0 || spare > -0.5 * self.width && spare >= self.spare(a).min(self.spare(b)) - 1e-9
    }

    /// Whether the line goes against a one-way zone.
    pub(crate) fn is_wrong_way(&self, a: Vec2, b: Vec2) -> bool {
        self.floor.zones.is_wrong_way(a, b, self.zone_margin)
    }

    /// The direction of each one-way zone at `point`.
    pub(crate) fn one_ways(&self, point: Vec2) -> impl Iterator<Item = Vec2> {
        self.floor.zones.one_ways(point, point, self.zone_margin)
    }

    /// The metres that the robot would cover at top speed in the time that the line takes, less the line's length.
    pub(crate) fn delay(&self, a: Vec2, b: Vec2) -> f64 {
        let Floor { zones, max_speed, .. } = &self.floor;
        let slowness = |a, b| max_speed / zones.speed_limit(a, b, self.zone_margin, *max_speed) - 1.0;
        if zones.is_empty() || slowness(a, b) == 0.0 {
            return 0.0;
        }
        let pieces = ((b - a).norm() / self.comfort).ceil().clamp(1.0, PIECES);
        let at = |piece: u32| a.lerp(&b, f64::from(piece) / pieces);
        (0..pieces as u32).map(|piece| slowness(at(piece), at(piece + 1))).sum::<f64>() * (b - a).norm() / pieces
    }

    /// Whether the zones let the line from `a` to `b` stand in for a way that takes as long as these `metres` at top speed.
    pub(crate) fn is_shortcut(&self, a: Vec2, b: Vec2, metres: impl FnOnce() -> f64) -> bool {
        let delay = self.delay(a, b);
        !self.is_wrong_way(a, b) && (delay == 0.0 || (b - a).norm() + delay <= metres() + 1e-9)
    }

    /// The corners of a box that holds every sensible way from `ends`, on open ground that has zones.
    pub(crate) fn extent(&self, ends: [Vec2; 2]) -> Option<[Vec2; 2]> {
        let points = self.floor.zones.corners().chain(ends).chain(self.discs.iter().map(|disc| disc.0));
        let (low, high) = points.fold((ends[0], ends[0]), |(low, high), point| (low.inf(&point), high.sup(&point)));
        let room = self.discs.iter().map(|disc| disc.1).fold(0.0, f64::max) + 10.0 * self.width;
        (self.floor.map.is_none() && !self.floor.zones.is_empty())
            .then(|| [low.add_scalar(-room), high.add_scalar(room)])
    }

    fn obstacles(&self) -> Obstacles<'_> {
        if self.heeds_keep_outs { self.floor.obstacles() } else { self.floor.walls() }
    }
}
