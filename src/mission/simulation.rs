//! The `simulation` section: sensors, radio, people, boxes, orders and faults. The default is a flawless world.

use super::{Laser, Localiser, Person, UnmappedBox, WorkOrder};
use crate::world::Pose;

/// What the built-in simulator does to the fleet.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Simulation {
    /// The same seed gives the same run.
    pub(crate) seed: u64,
    /// Within this many metres a robot knows the others' position and velocity without radio.
    pub(crate) sensing_range: f64,
    /// The `network` key.
    pub(crate) network: Radio,
    /// The greatest error of a measured position, in metres.
    pub(crate) position_noise: f64,
    /// Seconds from a command to its effect on the base.
    pub(crate) actuator_lag: f64,
    /// The most seconds by which two robots' clocks differ.
    pub(crate) clock_skew: f64,
    /// Every robot's.
    pub(crate) laser: Option<Laser>,
    /// Every robot's. Without one, a robot is told its true pose.
    pub(crate) localiser: Option<Localiser>,
    pub(crate) people: Vec<Person>,
    pub(crate) boxes: Vec<UnmappedBox>,
    pub(crate) orders: Vec<TimedOrder>,
    /// What goes wrong, and when.
    pub(crate) faults: Vec<Fault>,
}

impl Simulation {
    /// The faults of one kind.
    pub(crate) fn faults_of(&self, kind: FaultKind) -> impl Iterator<Item = &Fault> {
        self.faults.iter().filter(move |fault| fault.kind == kind)
    }

    /// Whether a robot's pose comes from odometry and its corrections.
    pub(crate) fn estimates_poses(&self) -> bool {
        self.localiser.is_some() || self.faults_of(FaultKind::PoseJump).next().is_some()
    }
}

/// What a client asks of a robot, and when.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct TimedOrder {
    pub(crate) time: f64,
    pub(crate) robot: usize,
    pub(crate) work: TimedWork,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum TimedWork {
    Give(WorkOrder),
    /// The order that has this place among all.
    Cancel(usize),
}

/// How messages fare.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Radio {
    /// Whether messages cross a Wi-Fi network. The other flaws come on top.
    pub(crate) is_wifi: bool,
    /// The probability that one receiver misses one message.
    pub(crate) loss: f64,
    /// The mean length in seconds of a link's outages; at 0 each message is lost on its own.
    pub(crate) burst: f64,
    /// The least seconds that a message takes.
    pub(crate) delay: f64,
    /// The most seconds that it takes on top.
    pub(crate) jitter: f64,
    /// The probability that a message arrives twice.
    pub(crate) duplicates: f64,
    /// Metres beyond which nothing arrives; `None` reaches everywhere.
    pub(crate) range: Option<f64>,
    /// Whether the radio is this bad while the fleet plans and commits too, and not only from time 0.
    pub(crate) while_planning: bool,
}

/// Something that goes wrong for a while.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Fault {
    /// What happens.
    pub(crate) kind: FaultKind,
    /// To whom; empty for a blackout.
    pub(crate) robots: Vec<usize>,
    /// When it starts.
    pub(crate) from: f64,
    /// When it ends; infinite if never.
    pub(crate) until: f64,
    /// What a pose jump adds to the believed position and yaw.
    pub(crate) offset: Pose,
}

impl Fault {
    /// Cuts one robot off from all others, for good.
    pub(crate) fn radio_cut(robot: usize) -> Self {
        let offset = Pose::default();
        Self { kind: FaultKind::Partition, robots: vec![robot], from: 0.0, until: f64::INFINITY, offset }
    }

    /// Whether it cuts links, as opposed to striking a robot itself.
    pub(crate) fn is_of_the_radio(&self) -> bool {
        matches!(self.kind, FaultKind::Blackout | FaultKind::Partition | FaultKind::Mute | FaultKind::Deaf)
    }

    /// Whether it holds at `time`, which as a sum of ticks may fall just short of a round number.
    pub(crate) fn is_on(&self, time: f64) -> bool {
        (self.from..self.until).contains(&(time + 1e-9))
    }
}

/// The kinds of [`Fault`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FaultKind {
    /// No message arrives.
    Blackout,
    /// No message passes between these robots and the rest.
    Partition,
    /// These robots hear, but are not heard.
    Mute,
    /// These robots are heard, but do not hear.
    Deaf,
    /// Their programs die for good, and their bases brake.
    Crash,
    /// They are paused, and keep talking.
    Hold,
    /// Their localisers are off by an offset, and do not know it.
    PoseJump,
}
