//! Which of the things in view are robots, and where the silent ones are.

use super::clusters::Cluster;
use super::free_space::FreeSpace;
use super::tracker::Target;
use crate::robot::drive::{RobotId, Sighting};
use crate::world::{Body, Model, State, Vec2};

/// A thing that stands this many metres from where a robot fell silent is taken for it, whatever its shape.
const SAME_PLACE: f64 = 0.6;
/// Seconds for which a thing must have had a robot's size and pace to be taken for one. Until then it may be a person.
const WATCHING: f64 = 1.0;
/// Metres by which a measured width may be too large.
pub(super) const WIDTH_ERROR: f64 = 0.1;
/// A robot that says it is this near, in metres, should be seen within so many seconds.
const PLAIN_VIEW: f64 = 2.5;
const SEEN_WITHIN: f64 = 2.0;
/// The width of a laser on top of a robot, in metres at most. A leg is wider.
const TURRET: f64 = 0.09;

/// What the radio says of another robot, for the time of a scan.
#[derive(Clone, Copy, Debug)]
pub(in crate::robot::drive) struct Expected {
    pub id: RobotId,
    pub body: Body,
    pub position: Vec2,
    /// Metres by which that may be off.
    pub error: f64,
    pub is_heard: bool,
    /// Whether it keeps to its half of any gap that it sees, as this robot does.
    pub drives_by_sight: bool,
}

#[derive(Debug, Default)]
pub(super) struct Sightings {
    /// The robots that the laser has been seeing through, and since when.
    missed: Vec<(RobotId, f64)>,
    /// Those that it cannot see, as far as that shows.
    pub invisible: Vec<RobotId>,
    /// The silent robots in view, each with the place of its target.
    silent: Vec<(Expected, usize)>,
    /// Where each silent robot was last seen.
    last_seen: Vec<(RobotId, Vec2)>,
}

impl Sightings {
    /// Names the `targets` that are robots. A name comes from a beacon, and stays when the beacons stop.
    pub(super) fn identify(&mut self, targets: &mut [Target], clusters: &[Cluster], robots: &[Expected]) {
        let silent = || robots.iter().filter(|robot| !robot.is_heard);
        for target in targets.iter_mut() {
            let is_kept = |id: &RobotId| match robots.iter().find(|robot| robot.id == *id) {
                Some(robot) => (!robot.is_heard || target.cluster.is_none()) && could_be(target.shape(), &robot.body),
                None => false,
            };
            (target.robot, target.is_accompanied) = (target.robot.filter(is_kept), false);
        }
        robots.iter().filter(|robot| robot.is_heard).for_each(|robot| name(targets, clusters, robot));
        self.silent.clear();
        self.last_seen.retain(|last| silent().any(|robot| robot.id == last.0));
        for robot in silent() {
            let named = (0..targets.len()).filter(|&place| targets[place].robot == Some(robot.id));
            let widest = named.max_by(|&a, &b| targets[a].width.total_cmp(&targets[b].width));
            let Some(place) = widest.or_else(|| self.recognise(targets, robot)) else { continue };
            targets[place].robot = Some(robot.id);
            self.last_seen.retain(|last| last.0 != robot.id);
            self.last_seen.push((robot.id, targets[place].position));
            self.silent.push((*robot, place));
        }
    }

    /// The thing that is likeliest to be a `robot` that was lost from view. That is a guess, so it is made only of a
    /// robot from which safety does not rest on it.
    fn recognise(&self, targets: &[Target], robot: &Expected) -> Option<usize> {
        let last = self.last_seen.iter().find(|last| last.0 == robot.id).map_or(robot.position, |last| last.1);
        let distance = |place: &usize| (targets[*place].position - last).norm();
        let fits = |place: &usize| {
            let target = &targets[*place];
            let is_alike = target.is_round() && target.width > 1.5 * robot.body.radius
                || target.width < TURRET && target.is_under_way();
            target.robot.is_none()
                && could_be(target.extremes, &robot.body)
                && target.seen - target.since >= WATCHING
                && (target.position - robot.position).norm() < robot.error + robot.body.radius
                && (is_alike || distance(place) < SAME_PLACE)
        };
        let all = (0..targets.len()).filter(|_| robot.drives_by_sight);
        all.filter(fits).min_by(|a, b| distance(a).total_cmp(&distance(b)))
    }

    /// Notes the robots that say they are in plain view, where the scan shows nothing.
    pub(super) fn check_visibility(&mut self, space: &FreeSpace, robots: &[Expected], clusters: &[Cluster]) {
        for robot in robots.iter().filter(|robot| robot.is_heard) {
            let is_near = (robot.position - space.origin).norm() < PLAIN_VIEW;
            let since = self.missed.extract_if(.., |missed| missed.0 == robot.id).last().map_or(space.time, |it| it.1);
            if clusters.iter().any(|cluster| cluster.owner() == Some(robot.id)) {
                self.invisible.retain(|&id| id != robot.id);
            } else if is_near && space.contains(robot.position, robot.error) {
                self.missed.push((robot.id, since));
                if space.time - since > SEEN_WITHIN && !self.invisible.contains(&robot.id) {
                    self.invisible.push(robot.id);
                }
            }
        }
    }

    /// Each silent robot in view at `now`, in the odometry's frame. Its body is widened by all that is not known of it.
    pub(super) fn at(&self, now: f64, targets: &[Target]) -> impl Iterator<Item = Sighting> {
        self.silent.iter().map(move |&(robot, place)| {
            let (target, body) = (&targets[place], robot.body);
            let unseen = if robot.drives_by_sight { 0.0 } else { body.max_speed * (now - target.seen) };
            let body = Body { model: Model::Omni, radius: extent(target.width, body.radius) + unseen, ..body };
            let velocity = target.velocity().cap_magnitude(body.max_speed);
            Sighting::new(robot.id, body, State { position: target.position_at(now), velocity, ..State::default() })
        })
    }
}

/// Names the thing that is nearest to where a `robot` says it is, and its other parts. A robot that is unsure of its pose
/// could be one of many things, and the rest may be people.
fn name(targets: &mut [Target], clusters: &[Cluster], robot: &Expected) {
    let miss = |target: &Target| (target.position - robot.position).norm();
    let fits = |target: &Target| {
        target.cluster.is_some_and(|place| clusters[place].owner() == Some(robot.id))
            && (miss(target) < robot.body.radius || could_be(target.shape(), &robot.body))
    };
    let nearest = targets.iter().filter(|it| fits(it)).min_by(|a, b| miss(a).total_cmp(&miss(b)));
    let Some(place) = nearest.map(|target| target.position) else { return };
    let parts = targets.iter_mut().filter(|it| fits(it) && (it.position - place).norm() < 2.0 * robot.body.radius);
    for target in parts {
        (target.robot, target.is_accompanied) = (Some(robot.id), !could_be([target.width, 0.0], &robot.body));
    }
}

/// Metres from the centre of a thing this `wide` that hold a robot of this `radius`, of which it is a part. A laser that
/// passes over a robot's body sees only a part, which may be anywhere in it.
pub(super) fn extent(wide: f64, radius: f64) -> f64 {
    (2.0 * radius - 0.5 * wide).max(0.5 * wide)
}

fn could_be([width, speed]: [f64; 2], body: &Body) -> bool {
    width < 2.0 * body.radius + WIDTH_ERROR && speed < 1.2 * body.max_speed + 0.3
}
