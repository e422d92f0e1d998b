//! Follows things from scan to scan, in the odometry's frame, and says which of them may be people.

use super::clusters::Cluster;
use super::free_space::FreeSpace;
use crate::robot::drive::RobotId;
use crate::world::Vec2;

/// The nearest so many things are followed.
const MOST: usize = 64;
/// A thing is the same as one that was expected within this many metres, and this many a second since it was seen.
const GATE: f64 = 0.25;
const GATE_GROWTH: f64 = 1.6;
/// Seconds for which a thing that is hidden is taken to go on as it did.
const COASTING: f64 = 1.0;
/// The time constant of a velocity, and of the judgement of a shape, in seconds.
const SMOOTHING: f64 = 0.3;
/// Seconds after its last step for which a thing counts as a person whatever its shape.
const REMEMBERED: f64 = 60.0;
/// Seconds for which a robot waits for a thing that stands: one that has never moved, and one that has.
const PATIENCE: f64 = 2.0;
const PATIENCE_WITH_A_WALKER: f64 = 8.0;
/// Over this many further seconds of waiting, it comes to treat the thing as an obstacle.
const FADING: f64 = 4.0;
/// The least radius of someone who walks, in metres. The laser may see only a leg, or the half that a wall leaves.
const BODY: f64 = 0.25;
/// Metres by which a place must be inside the free space to count as empty.
pub(super) const NOISE: f64 = 0.08;

/// Something in the laser's view that may be a person.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Track {
    /// Its centre in the map's frame, at the last scan.
    pub position: Vec2,
    /// Metres a second.
    pub velocity: Vec2,
    /// The disc holds all that the laser sees of it, and a body if it has walked.
    pub radius: f64,
    /// The share of a person's speed and gap that is allowed for: 1, until it has stood in the way for long.
    pub(crate) caution: f64,
}

#[derive(Clone, Debug)]
pub(super) struct Target {
    pub position: Vec2,
    pub radius: f64,
    pub width: f64,
    velocity: Vec2,
    pub seen: f64,
    /// The place, among the last scan's, of the cluster that it was seen as.
    pub cluster: Option<usize>,
    pub robot: Option<RobotId>,
    /// Whether it is too wide for that robot alone, so that someone may stand against it.
    pub is_accompanied: bool,
    /// When it was first seen, and the greatest width and speed that it has had.
    pub since: f64,
    pub extremes: [f64; 2],
    moved: f64,
    /// A place on its surface, and when that was.
    surface: (Vec2, f64),
    /// The share of the recent scans in which it looked like a person.
    roundness: f64,
    /// Seconds for which the robot has waited for it since it moved.
    waited: f64,
}

impl Target {
    fn new(cluster: &Cluster, time: f64) -> Self {
        Self {
            position: cluster.centre(0.5 * cluster.width),
            radius: 0.0,
            width: 0.0,
            velocity: Vec2::zeros(),
            seen: time,
            cluster: None,
            robot: None,
            is_accompanied: false,
            since: time,
            extremes: [0.0; 2],
            moved: f64::NEG_INFINITY,
            surface: (cluster.returns[cluster.returns.len() / 2].point, time),
            roundness: cluster.is_round().into(),
            waited: 0.0,
        }
    }

    fn update(&mut self, cluster: &Cluster, space: &FreeSpace) {
        let (seconds, position) = (space.time - self.seen, cluster.centre(0.5 * cluster.width));
        let gain = 1.0 - (-seconds / SMOOTHING).exp();
        if seconds > 0.0 {
            self.velocity += ((position - self.position) / seconds - self.velocity) * gain;
        }
        self.roundness += (f64::from(cluster.is_round()) - self.roundness) * gain;
        // A centroid also shifts as the view changes, so only the free space shows motion. One who walks straight
        // away enters none, but leaves some.
        let has_left = cluster.returns.len() > 1 && space.contains(self.surface.0, NOISE);
        if cluster.has_moved() || has_left {
            (self.moved, self.waited) = (space.time, 0.0);
        }
        if has_left || space.time - self.surface.1 > COASTING {
            self.surface = (cluster.returns[cluster.returns.len() / 2].point, space.time);
        }
        let least = if space.time - self.moved < REMEMBERED { BODY } else { 0.0 };
        (self.position, self.radius, self.width) = (position, cluster.radius(position).max(least), cluster.width);
        self.seen = space.time;
        self.extremes = [0, 1].map(|which| self.extremes[which].max(self.shape()[which]));
    }

    /// Zero unless it has just been seen to move.
    pub(super) fn velocity(&self) -> Vec2 {
        if self.seen - self.moved < COASTING { self.velocity } else { Vec2::zeros() }
    }

    /// Its width and its speed.
    pub(super) fn shape(&self) -> [f64; 2] {
        [self.width, self.velocity().norm()]
    }

    pub(super) fn position_at(&self, time: f64) -> Vec2 {
        self.position + self.velocity() * (time - self.seen).min(COASTING)
    }

    /// Whether it has moved so lately that it is likely to move again.
    pub(super) fn is_under_way(&self) -> bool {
        self.seen - self.moved < PATIENCE_WITH_A_WALKER
    }

    pub(super) fn is_round(&self) -> bool {
        self.roundness > 0.5
    }

    /// See [`Track::caution`].
    pub(super) fn caution(&self) -> f64 {
        let has_walked = self.seen - self.moved < REMEMBERED;
        let patience = if has_walked { PATIENCE_WITH_A_WALKER } else { PATIENCE };
        let may_be_a_person = self.is_accompanied || self.robot.is_none() && (has_walked || self.is_round());
        if may_be_a_person { (1.0 - (self.waited - patience) / FADING).clamp(0.0, 1.0) } else { 0.0 }
    }
}

#[derive(Debug, Default)]
pub(super) struct Tracker {
    pub targets: Vec<Target>,
}

impl Tracker {
    /// Takes a scan's clusters. Those wider than `widest` are not followed.
    pub(super) fn update(&mut self, clusters: &[Cluster], space: &FreeSpace, widest: f64) {
        let range = |place: &usize| (clusters[*place].centroid - space.origin).norm();
        let mut free: Vec<usize> = (0..clusters.len()).filter(|&place| clusters[place].width <= widest).collect();
        free.sort_by(|a, b| range(a).total_cmp(&range(b)));
        free.truncate(MOST);
        let mut pairs = Vec::new();
        for (index, target) in self.targets.iter_mut().enumerate() {
            let (expected, gate) = (target.position_at(space.time), GATE + GATE_GROWTH * (space.time - target.seen));
            for &place in &free {
                let miss = (clusters[place].centre(0.5 * clusters[place].width) - expected).norm();
                // Of two that are as near, the one of the same size.
                pairs
                    .extend((miss < gate).then(|| (miss + (clusters[place].width - target.width).abs(), index, place)));
            }
            target.cluster = None;
        }
        pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (_, index, place) in pairs {
            if self.targets[index].cluster.is_none() && free.contains(&place) {
                self.targets[index].cluster = Some(place);
                free.retain(|&other| other != place);
            }
        }
        let new = |&place: &usize| Target { cluster: Some(place), ..Target::new(&clusters[place], space.time) };
        self.targets.extend(free.iter().map(new));
        self.targets.retain_mut(|target| match target.cluster {
            Some(place) => {
                target.update(&clusters[place], space);
                true
            }
            None => {
                let matters = target.robot.is_some() || target.is_under_way() || target.waited > 0.0;
                matters && space.time - target.seen < COASTING && !space.contains(target.position_at(space.time), NOISE)
            }
        });
    }

    /// Takes `seconds` in which the robot wanted to drive and hardly did, for the things within `range` of `here`.
    pub(super) fn wait(&mut self, seconds: f64, here: Vec2, range: f64) {
        let near = self.targets.iter_mut().filter(|target| (target.position - here).norm() < range + target.radius);
        near.filter(|target| target.caution() > 0.0).for_each(|target| target.waited += seconds);
    }
}
