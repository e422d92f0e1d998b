//! What a robot makes of its laser: free space, people, other robots, and obstacles that the map lacks.
//!
//! Scans are compared in the odometry's frame, in which nothing seems to move when the localiser corrects the pose.

mod clusters;
pub(crate) mod costmap;
mod free_space;
mod laser_scan;
mod localisation;
mod sightings;
mod tracker;

use std::collections::VecDeque;
use std::f64::consts::{PI, TAU};

use clusters::{Cluster, Return, WIDEST};
pub(crate) use costmap::Costmap;
use free_space::FreeSpace;
pub use laser_scan::{LaserFault, LaserScan};
pub(super) use localisation::Localisation;
use nalgebra::{Isometry2, Point2};
pub(super) use sightings::Expected;
use sightings::{Sightings, WIDTH_ERROR, extent};
pub use tracker::Track;
use tracker::{NOISE, Tracker};

use super::{RobotId, Sighting};
use crate::world::geometry::heading;
use crate::world::{Map, Vec2};

/// The guard gets the nearest return in each of this many sectors round the robot.
const SECTORS: usize = 180;
/// Metres within which things are followed, and within which their place is known well enough to remember.
const TRACKING_RANGE: f64 = 8.0;
const MAPPING_RANGE: f64 = 4.0;
/// A scan is compared with those of about so many seconds ago: a walker has left their place in the first, and a
/// slow robot in the second. One between shows a walker who has turned back.
const LOOKING_BACK: [f64; 2] = [0.25, 1.0];
/// Metres by which a return may miss its wall on top of the position error: at the laser, and for each metre of range.
const MAP_ERROR: f64 = 0.05;
const MAP_ERROR_PER_METRE: f64 = 0.025;
/// A walker's returns are within this many metres of their centre.
const WALKER: f64 = 0.35;

/// What the robot knows of itself as it takes a scan.
pub(super) struct Observer<'a> {
    /// The odometry's frame in the map's.
    pub frame: Isometry2<f64>,
    /// Its centre at the time of the scan, in the map's frame.
    pub centre: Vec2,
    pub radius: f64,
    pub position_error: f64,
    pub map: Option<&'a Map>,
    /// Whether it adds what it sees to the costmap.
    pub remembers: bool,
    /// In the map's frame.
    pub robots: Vec<Expected>,
}

/// The last scan, as the pilot needs it, in the map's frame.
#[derive(Debug, Default)]
pub(crate) struct View {
    /// Seconds from the scan to the tick, and what that has lately peaked at.
    pub age: f64,
    pub usual_age: f64,
    /// The robot's centre when the scan was taken.
    pub centre: Vec2,
    pub people: Vec<Track>,
    /// The edges that something could come from behind.
    pub corners: Vec<Vec2>,
    /// Discs that hold every robot in view, if each thing that is not on the map were one.
    pub possible_robots: Vec<(Vec2, f64)>,
    /// The newest first.
    spaces: VecDeque<FreeSpace>,
    frame: Isometry2<f64>,
}

impl View {
    /// Whether the laser looks this way.
    pub(crate) fn covers(&self, way: Vec2) -> bool {
        self.spaces.front().is_some_and(|space| space.covers(self.frame.inverse_transform_vector(&way)))
    }
}

#[derive(Debug, Default)]
pub(super) struct Perception {
    pub view: View,
    /// Why the last scan shows nothing, if it does not.
    pub fault: Option<LaserFault>,
    tracker: Tracker,
    sightings: Sightings,
    /// These are of the last scan, in the odometry's frame.
    centre: Vec2,
    nearest: Vec<Vec2>,
    corners: Vec<Vec2>,
    possible_robots: Vec<(Vec2, f64)>,
}

impl Perception {
    pub(super) fn take(&mut self, scan: &LaserScan, mut observer: Observer, costmap: &mut Costmap) {
        let (frame, back) = (observer.frame, observer.frame.inverse());
        let centre = moved(&back, observer.centre);
        let seen = scan.is_valid().then(|| FreeSpace::of(scan, |point| (point - centre).norm() <= observer.radius));
        self.fault = match &seen {
            None => Some(LaserFault::NoReading),
            Some((space, points)) if points.is_empty() => blindness(space, &observer),
            Some(_) => None,
        };
        let (Some((space, points)), None) = (seen, self.fault) else { return self.view.spaces.clear() };
        observer.robots.iter_mut().for_each(|robot| robot.position = moved(&back, robot.position));
        let largest = observer.robots.iter().map(|robot| robot.body.radius).fold(0.0, f64::max);
        let widest = WIDEST.max(2.0 * largest + WIDTH_ERROR);
        let mut returns = self.explain(&points, &space, &observer);
        let clusters = clusters::split(&mut returns, scan.origin, scan.spacing(), [widest, observer.position_error]);
        self.tracker.update(&clusters, &space, widest);
        self.sightings.identify(&mut self.tracker.targets, &clusters, &observer.robots);
        self.sightings.check_visibility(&space, &observer.robots, &clusters);

        costmap.clear(space.time, |point| {
            let range = (point - observer.centre).norm();
            range < observer.radius || range < MAPPING_RANGE && space.contains(moved(&back, point), costmap::CELL)
        });
        let still =
            self.standing(&clusters).filter(|point| observer.remembers && (point - centre).norm() < MAPPING_RANGE);
        still.for_each(|point| costmap.mark(space.time, moved(&frame, point)));

        (self.centre, self.nearest) = (centre, nearest_by_sector(&points, centre));
        self.corners = space.corners(1.5 * observer.radius, MAPPING_RANGE).collect();
        self.possible_robots = possible_robots(&clusters, largest);
        self.view.spaces.retain(|old| (0.0..LOOKING_BACK[1] + LOOKING_BACK[0]).contains(&(space.time - old.time)));
        self.view.spaces.truncate(63);
        self.view.spaces.push_front(space);
    }

    /// Brings the view to `now`, with the odometry's `frame` where it is now, and returns the points to keep clear of.
    pub(super) fn project(&mut self, now: f64, frame: Isometry2<f64>) -> impl Iterator<Item = Vec2> {
        let view = &mut self.view;
        let time = view.spaces.front().map_or(now, |space| space.time);
        view.age = (now - time).max(0.0);
        view.usual_age = view.age.max(0.995 * view.usual_age);
        (view.frame, view.centre) = (frame, moved(&frame, self.centre));
        let tracks = self.tracker.targets.iter().map(|target| Track {
            position: moved(&frame, target.position_at(time)),
            velocity: frame * target.velocity(),
            radius: target.radius,
            caution: target.caution(),
        });
        view.people = tracks.filter(|track| track.caution > 0.0).collect();
        view.corners = self.corners.iter().map(|&corner| moved(&frame, corner)).collect();
        view.possible_robots =
            self.possible_robots.iter().map(|&(centre, radius)| (moved(&frame, centre), radius)).collect();
        self.nearest.iter().map(move |&point| moved(&frame, point))
    }

    /// The silent robots in view, in the map's frame.
    pub(super) fn sightings(&self, now: f64) -> impl Iterator<Item = Sighting> {
        let seen = self.sightings.at(now, &self.tracker.targets).filter(|_| self.fault.is_none());
        seen.map(|mut sighting| {
            sighting.state.position = moved(&self.view.frame, sighting.state.position);
            sighting.state.velocity = self.view.frame * sighting.state.velocity;
            sighting
        })
    }

    /// The robots that the laser has shown itself unable to see.
    pub(super) fn invisible(&self) -> &[RobotId] {
        &self.sightings.invisible
    }

    /// Takes `seconds` for which the people within `range` metres have kept the robot waiting.
    pub(super) fn wait(&mut self, seconds: f64, range: f64) {
        self.tracker.wait(seconds, self.centre, range);
    }

    /// Holds each of the `points` against the map, the beacons and earlier scans.
    fn explain(&self, points: &[Vec2], space: &FreeSpace, observer: &Observer) -> Vec<Return> {
        let spaces = &self.view.spaces;
        let ages = [LOOKING_BACK[0], 0.5 * (LOOKING_BACK[0] + LOOKING_BACK[1]), LOOKING_BACK[1]];
        let earlier = ages.map(|age| spaces.iter().find(|old| space.time - old.time >= age).or(spaces.back()));
        let is_near = |position: Vec2| (position - space.origin).norm() < TRACKING_RANGE;
        let heard: Vec<_> = observer.robots.iter().filter(|robot| robot.is_heard && is_near(robot.position)).collect();
        let walkers = self.tracker.targets.iter().filter(|target| target.is_under_way());
        let walkers: Vec<Vec2> = walkers.map(|target| target.position_at(space.time)).collect();
        // A clearance changes no faster than the point moves, which spares most of the map's searches.
        let mut asked = (Vec2::repeat(f64::INFINITY), 0.0);
        let explained = points.iter().filter(|&&point| is_near(point)).map(|&point| {
            let blur = MAP_ERROR + MAP_ERROR_PER_METRE * (point - space.origin).norm();
            let (tolerance, step) = (observer.position_error + blur, (point - asked.0).norm());
            let is_walker = walkers.iter().any(|walker| (walker - point).norm_squared() < WALKER * WALKER);
            if is_walker || (asked.1 - tolerance).abs() <= step {
                asked = (point, observer.map.map_or(1e9, |map| map.clearance(moved(&observer.frame, point))));
            }
            let outside = |robot: &&Expected| (point - robot.position).norm() - robot.body.radius - robot.error;
            let owner = heard.iter().copied().filter(|robot| outside(robot) < blur);
            Return {
                point,
                off_wall: asked.1,
                is_wall: asked.1 <= tolerance,
                is_new: earlier.iter().flatten().any(|old| old.contains(point, NOISE)),
                is_walker,
                owner: owner.min_by(|a, b| outside(a).total_cmp(&outside(b))).map(|robot| robot.id),
            }
        });
        explained.collect()
    }

    /// The returns of things that are neither robots nor on their way somewhere.
    fn standing(&self, clusters: &[Cluster]) -> impl Iterator<Item = Vec2> {
        let passing = self.tracker.targets.iter().filter(|target| target.robot.is_some() || target.is_under_way());
        let passing: Vec<usize> = passing.filter_map(|target| target.cluster).collect();
        let still = clusters.iter().enumerate().filter(move |(place, _)| !passing.contains(place));
        let returns = still.flat_map(|(_, cluster)| cluster.returns);
        returns.filter(|it| !it.is_new && it.owner.is_none()).map(|it| it.point)
    }
}

fn moved(frame: &Isometry2<f64>, point: Vec2) -> Vec2 {
    (frame * Point2::from(point)).coords
}

/// Why a scan without one return cannot be believed: it sees far through a quarter of the map's walls round it.
fn blindness(space: &FreeSpace, observer: &Observer) -> Option<LaserFault> {
    let (map, origin) = (observer.map?, moved(&observer.frame, space.origin));
    let is_seen_through = |step: &u32| {
        let way = heading(TAU * f64::from(*step) / 36.0);
        let wall = map.cast(origin, observer.frame * way, TRACKING_RANGE);
        wall.is_finite() && space.contains(space.origin + way * (1.5 * wall), 0.0)
    };
    ((0..36).filter(is_seen_through).count() >= 9).then_some(LaserFault::SeesNothing)
}

fn nearest_by_sector(points: &[Vec2], centre: Vec2) -> Vec<Vec2> {
    let mut nearest = [None::<Vec2>; SECTORS];
    for offset in points.iter().map(|point| point - centre) {
        let sector = &mut nearest[((offset.y.atan2(offset.x) + PI) / TAU * SECTORS as f64) as usize % SECTORS];
        if sector.is_none_or(|other| offset.norm_squared() < other.norm_squared()) {
            *sector = Some(offset);
        }
    }
    nearest.into_iter().flatten().map(|offset| centre + offset).collect()
}

/// See [`View::possible_robots`]. No robot is larger than this `radius`, so the returns of anything wider are its outline.
fn possible_robots(clusters: &[Cluster], radius: f64) -> Vec<(Vec2, f64)> {
    let (wide, narrow): (Vec<&Cluster>, Vec<_>) = clusters.iter().partition(|it| it.width > 2.0 * radius + WIDTH_ERROR);
    let whole = narrow.into_iter().map(|it| (it.centre(0.5 * it.width), extent(it.width, radius)));
    whole.chain(wide.into_iter().flat_map(|it| it.returns.iter().step_by(4)).map(|it| (it.point, 0.0))).collect()
}
