//! `run.mcap`: the run as standard ROS 2 messages, for Foxglove and `ros2 bag`. `docs/viewer.md` lists the topics.

mod cdr;
mod markers;
mod moment;
mod schemas;
mod surroundings;
mod topics;

use std::collections::{BTreeMap, HashSet};
use std::fs::File;
use std::io::{self, BufWriter};

use markers::Marker;
use moment::{Moment, Motion, Tick};
use surroundings::SurroundingTopics;
use topics::{Kind, Topics};

use super::scene::{Actor, Backdrop, Measures, Plan, Sample};
use crate::mission::{Simulation, namespace_of};
use crate::sim::Surroundings;
use crate::world::{Map, Pose};

const WORLD: &str = "map";
/// Only the robots numbered below this get topics of their own; the rest are in `/tf` alone.
const OWN_TOPICS: usize = 32;
/// The least seconds between two lists of bodies, each of which is complete, so that a player can seek.
const BODIES_PERIOD: f64 = 1.0;

const TRANSFORMS: Kind = Kind { name: "tf2_msgs/TFMessage", is_latched: false };
const POSE: Kind = Kind { name: "geometry_msgs/PoseStamped", is_latched: false };
const TWIST: Kind = Kind { name: "geometry_msgs/Twist", is_latched: false };
const REAL: Kind = Kind { name: "std_msgs/Float64", is_latched: false };
const COUNT: Kind = Kind { name: "std_msgs/UInt32", is_latched: false };
const LOG: Kind = Kind { name: "rcl_interfaces/Log", is_latched: true };
const GRID: Kind = Kind { name: "nav_msgs/OccupancyGrid", is_latched: true };
const PATH: Kind = Kind { name: "nav_msgs/Path", is_latched: true };
const MARKERS: Kind = Kind { name: "visualization_msgs/MarkerArray", is_latched: true };

/// Those of `rcl_interfaces/Log`.
#[derive(Clone, Copy)]
pub(super) enum Level {
    Info = 20,
    Warning = 30,
    Error = 40,
}

pub(super) struct Bag {
    topics: Topics,
    surroundings: SurroundingTopics,
    /// Each robot's namespace, by its number.
    names: BTreeMap<usize, String>,
    taken: HashSet<String>,
    /// When bodies were last listed, and whose.
    bodies: (f64, Vec<usize>),
    /// The last tick that was written, and the one after it, which waits for the next to show what is about to change.
    written: Option<Tick>,
    waiting: Option<Tick>,
}

impl Bag {
    pub(super) fn new(file: BufWriter<File>, backdrop: &Backdrop, world: &Simulation) -> io::Result<Self> {
        let mut topics = Topics::new(file)?;
        if let Some(map) = &backdrop.map {
            topics.publish("/map", GRID, 0.0, |cdr| grid(map, cdr))?;
        }
        let lanes: Vec<Marker> = backdrop.ground.lanes.iter().enumerate().map(Marker::lane).collect();
        if !lanes.is_empty() {
            topics.publish("/lanes", MARKERS, 0.0, |cdr| markers::encode(&lanes, 0.0, cdr))?;
        }
        let marks = backdrop.ground.markings.marks();
        let markings: Vec<Marker> = marks.iter().enumerate().map(Marker::mark).collect();
        if !markings.is_empty() {
            topics.publish("/markings", MARKERS, 0.0, |cdr| markers::encode(&markings, 0.0, cdr))?;
        }
        Ok(Self {
            topics,
            surroundings: SurroundingTopics::new(world),
            names: BTreeMap::new(),
            taken: HashSet::new(),
            bodies: (f64::NEG_INFINITY, Vec::new()),
            written: None,
            waiting: None,
        })
    }

    /// Comes before anything else about this robot.
    pub(super) fn introduce(&mut self, id: usize, name: &str) {
        self.names.insert(id, namespace(id, name, &mut self.taken));
    }

    pub(super) fn record(
        &mut self,
        measures: Measures,
        samples: &[Sample],
        surroundings: &Surroundings,
        cast: &BTreeMap<usize, Actor>,
    ) -> io::Result<()> {
        let motion = |sample: &Sample| Motion {
            id: sample.id,
            pose: sample.state.pose(),
            twists: cast[&sample.id].group.map(|_| [sample.wish, sample.command]),
        };
        let number = self.waiting.as_ref().map_or(0, |tick| tick.number + 1);
        self.move_on(Some(Tick { number, measures, robots: samples.iter().map(motion).collect() }))?;
        self.surroundings.record(&mut self.topics, measures.time, surroundings)?;
        self.list_bodies(measures.time, samples, cast)
    }

    pub(super) fn plan(&mut self, time: f64, plan: &Plan) -> io::Result<()> {
        for path in plan.paths.iter().filter(|path| path.robot < OWN_TOPICS) {
            self.topics.publish(&format!("/{}/plan", self.names[&path.robot]), PATH, time, |cdr| {
                let start = cdr.header(time, WORLD).count(path.points.len());
                path.points.iter().fold(start, |cdr, &[at, x, y]| cdr.header(at, WORLD).pose(Pose::new(x, y, 0.0)))
            })?;
        }
        Ok(())
    }

    pub(super) fn log(&mut self, time: f64, level: Level, speaker: &str, text: &str) -> io::Result<()> {
        self.topics.publish("/rosout", LOG, time, |cdr| {
            cdr.time(time).put([level as u8]).text(speaker).text(text).text("").text("").count(0)
        })
    }

    pub(super) fn finish(mut self) -> io::Result<()> {
        self.move_on(None)?;
        self.topics.finish()
    }

    /// Writes the tick that was waiting for the `next`.
    fn move_on(&mut self, next: Option<Tick>) -> io::Result<()> {
        let (before, now) = (self.written.take(), self.waiting.take());
        if let Some(now) = &now {
            let moment = Moment { now, around: [before.as_ref(), next.as_ref()] };
            self.transforms(&moment)?;
            self.own_topics(&moment)?;
            self.measures(&moment)?;
        }
        (self.written, self.waiting) = (now, next);
        Ok(())
    }

    fn transforms(&mut self, moment: &Moment) -> io::Result<()> {
        if !moment.needs_transforms() {
            return Ok(());
        }
        let (time, robots) = (moment.now.measures.time, &moment.now.robots);
        self.topics.publish("/tf", TRANSFORMS, time, |cdr| {
            robots.iter().fold(cdr.count(robots.len()), |cdr, robot| {
                cdr.header(time, WORLD).text(&frame_of(&self.names[&robot.id])).pose(robot.pose)
            })
        })
    }

    fn own_topics(&mut self, moment: &Moment) -> io::Result<()> {
        let time = moment.now.measures.time;
        for &Motion { id, pose, twists } in moment.now.robots.iter().take_while(|robot| robot.id < OWN_TOPICS) {
            let topic = |last: &str| ["/", &self.names[&id], last].concat();
            if moment.needs(|tick| tick.robot(id).map(|robot| robot.pose)) {
                self.topics.publish(&topic("/pose"), POSE, time, |cdr| cdr.header(time, WORLD).pose(pose))?;
            }
            if let Some([wish, command]) = twists
                && moment.needs(|tick| tick.robot(id).map(|robot| (robot.pose, robot.twists)))
            {
                self.topics.publish(&topic("/cmd_vel_nominal"), TWIST, time, |cdr| cdr.twist(wish))?;
                self.topics.publish(&topic("/cmd_vel"), TWIST, time, |cdr| cdr.twist(command))?;
            }
        }
        Ok(())
    }

    fn measures(&mut self, moment: &Moment) -> io::Result<()> {
        let now = moment.now.measures;
        if !moment.needs(|tick| Measures { time: now.time, ..tick.measures }) {
            return Ok(());
        }
        let reals = [
            ("/fleet/least_gap", now.least_gap),
            ("/fleet/barrier_violation", Some(now.violation)),
            ("/fleet/consensus_error", Some(now.consensus_error)),
        ];
        for (topic, value) in reals.into_iter().filter_map(|(topic, value)| Some((topic, value?))) {
            self.topics.publish(topic, REAL, now.time, |cdr| cdr.reals(&[value]))?;
        }
        self.topics.publish("/fleet/rounds", COUNT, now.time, |cdr| cdr.count(now.rounds as usize))
    }

    fn list_bodies(&mut self, time: f64, samples: &[Sample], cast: &BTreeMap<usize, Actor>) -> io::Result<()> {
        let present = || samples.iter().map(|sample| sample.id);
        if time < self.bodies.0 + BODIES_PERIOD || present().eq(self.bodies.1.iter().copied()) {
            return Ok(());
        }
        self.bodies = (time, present().collect());
        let frames: Vec<String> = present().map(|id| frame_of(&self.names[&id])).collect();
        let bodies = present().zip(&frames).map(|(id, frame)| Marker::body(&cast[&id], frame));
        let all: Vec<Marker> = std::iter::once(Marker::clear()).chain(bodies).collect();
        self.topics.publish("/bodies", MARKERS, time, |cdr| markers::encode(&all, time, cdr))
    }
}

fn frame_of(namespace: &str) -> String {
    [namespace, "/base_link"].concat()
}

/// The namespace that the robot has under ROS, with its number added for as long as another robot has taken it.
fn namespace(id: usize, name: &str, taken: &mut HashSet<String>) -> String {
    let mut namespace = namespace_of(name);
    while !taken.insert(namespace.clone()) {
        namespace += &format!("_{id}");
    }
    namespace
}

fn grid<'c>(map: &Map, cdr: &'c mut cdr::Cdr) -> &'c mut cdr::Cdr {
    cdr.header(0.0, WORLD).time(0.0).put((map.resolution() as f32).to_le_bytes());
    cdr.count(map.width()).count(map.height()).pose(map.origin()).count(map.cells().len());
    cdr.0.extend(map.cells().iter().map(|cell| cell.percent().cast_unsigned()));
    cdr
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_that_ros_would_refuse_are_respelt_and_stay_apart() {
        let names = ["ada", "tb_2", "a b", "a-b", "7up", "甲", "a_b_3"];
        let mut taken = HashSet::new();
        let spelt: Vec<String> = names.iter().enumerate().map(|(id, name)| namespace(id, name, &mut taken)).collect();
        assert_eq!(spelt, ["ada", "tb_2", "a_b", "a_b_3", "robot_7up", "robot_e794b2", "a_b_3_6"]);
    }
}
