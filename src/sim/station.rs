//! A robot's program, as the simulator hosts it.

use rand::RngExt;
use rayon::prelude::*;

use super::random::seeded_rng;
use crate::mission::Simulation;
use crate::robot::drive::RobotId;
use crate::robot::{Message, Output, Robot};
use crate::world::{PointIndex, Vec2};

/// Work on fewer robots than this is over before a second thread would have woken.
const WORTH_THREADS: usize = 200;

/// A robot's program and what it has asked for.
pub(crate) struct Station {
    pub(crate) id: RobotId,
    pub(crate) robot: Robot,
    pub(crate) out: Output,
    /// Where its antenna is.
    pub(crate) position: Vec2,
    /// A hidden station is cut off from those in other lanes.
    pub(crate) lane: u32,
    pub(crate) is_hidden: bool,
    /// Seconds by which its clock is ahead of the simulator's.
    pub(crate) clock: f64,
    pub(crate) is_running: bool,
    /// The places, in the batch being delivered, of the messages for it.
    pub(super) inbox: Vec<u32>,
}

impl Station {
    pub(crate) fn new(id: RobotId, robot: Robot, position: Vec2, world: &Simulation) -> Self {
        Self {
            id,
            robot,
            out: Output::default(),
            position,
            lane: 0,
            is_hidden: false,
            clock: world.clock_skew * seeded_rng((world.seed, "clock", 0, id as usize)).random::<f64>(),
            is_running: true,
            inbox: Vec::new(),
        }
    }

    /// When it wants to be woken, on the simulator's clock.
    pub(super) fn wake(&self) -> Option<f64> {
        self.robot.next_wake().filter(|_| self.is_running).map(|wake| wake - self.clock)
    }

    /// Hands the robot its part of `messages`, and lets it go on.
    pub(super) fn attend(&mut self, now: f64, messages: &[Message]) {
        let now = now + self.clock;
        for place in self.inbox.drain(..) {
            self.robot.receive(now, &messages[place as usize]);
        }
        self.robot.advance(now, &mut self.out);
    }

    /// Does its planning jobs in no time at all.
    pub(super) fn work(&mut self, now: f64) {
        while let Some(job) = self.out.job.take() {
            self.robot.finish(job.run());
            self.robot.advance(now + self.clock, &mut self.out);
        }
    }
}

/// Finds the stations within a fixed range of a point, without looking at them all.
pub(super) struct InRange {
    range: f64,
    index: PointIndex,
    /// The place and the position of each, in the index's order.
    sorted: Vec<(usize, Vec2)>,
}

impl InRange {
    pub(super) fn new(stations: &[Station], range: f64) -> Self {
        let points: Vec<_> = stations.iter().map(|station| station.position.push(0.0)).collect();
        let (index, order) = PointIndex::sort(&points, 0.5 * range.clamp(1e-3, 1e9));
        let sorted = order.into_iter().map(|place| (place as usize, stations[place as usize].position)).collect();
        Self { range, index, sorted }
    }

    pub(super) fn for_each(&self, centre: Vec2, mut visit: impl FnMut(usize)) {
        self.index.for_each_near(centre.push(0.0), self.range, |rank| {
            let (place, position) = self.sorted[rank as usize];
            if (position - centre).norm_squared() <= self.range * self.range {
                visit(place);
            }
        });
    }
}

/// The place of robot `id` among `stations`, which are sorted by id.
pub(super) fn place_of(stations: &[Station], id: RobotId) -> Option<usize> {
    let is_in_its_own_place = stations.get(id as usize).is_some_and(|station| station.id == id);
    if is_in_its_own_place { Some(id as usize) } else { stations.binary_search_by_key(&id, |station| station.id).ok() }
}

/// Runs `visit` on the stations at the sorted `places`. Robots share nothing, so threads cannot change the result.
pub(super) fn for_each(stations: &mut [Station], places: &[usize], visit: impl Fn(&mut Station) + Sync) {
    if places.len() < WORTH_THREADS || rayon::current_num_threads() == 1 {
        return places.iter().for_each(|&place| visit(&mut stations[place]));
    }
    let size = WORTH_THREADS / 4;
    stations.par_chunks_mut(size).enumerate().for_each(|(chunk, stations)| {
        let [first, end] = [chunk, chunk + 1].map(|chunk| places.partition_point(|&place| place < chunk * size));
        places[first..end].iter().for_each(|&place| visit(&mut stations[place - chunk * size]));
    });
}
