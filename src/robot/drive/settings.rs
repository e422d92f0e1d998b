//! What a safety filter assumes of its world, and how it spends a tick.

use crate::safety::negotiation;
use crate::safety::passive::Stopping;
use crate::safety::tuning::Tuning;
use crate::world::motion::braking;
use crate::world::{Assumptions, Body, TICK};

/// The most seconds that [`Settings::latency`] may be.
pub(super) const LONGEST_LATENCY: f64 = 10.0;

/// How the inputs of a tick are chosen. The guard checks them whichever it is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// Neighbours agree by Prox-JADMM.
    #[default]
    Negotiated,
    /// A baseline, in the simulator only: the fleet's problem is solved in one piece.
    Central,
    /// A baseline: each robot answers for a fixed part of each row, and no offers are sent.
    Alone,
}

/// The communication range: two running robots within `range` hear each other at least every `timeout` seconds.
#[doc(alias = "communication range")]
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Earshot {
    /// Metres; may be infinite.
    pub range: f64,
    /// Seconds.
    pub timeout: f64,
}

impl Earshot {
    /// Within `range` metres, at least every `timeout` seconds.
    pub fn new(range: f64, timeout: f64) -> Self {
        Self { range, timeout }
    }
}

/// Why a robot cannot drive by some [`Settings`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct BadSettings(pub(super) String);

/// A robot's assumptions and parameters. `docs/safety.md` says what rests on each.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// Every robot whose centre is within this many metres is among the sightings; 0 promises nothing.
    pub sensing_range: f64,
    /// Without a roster, the largest and fastest robot that may come into sight. `None` is one like this robot.
    pub stranger: Option<Body>,
    /// The greatest error of a position, measured or predicted, in metres.
    pub position_error: f64,
    /// Seconds from the start of a tick until its command acts on the base.
    pub latency: f64,
    /// Seconds that a base may run on beyond that before it brakes.
    pub brake_delay: f64,
    /// Whether even a safe command is cut down to what `max_accel` allows in a tick, for a base with no such limit.
    pub ramp_commands: bool,
    /// The most seconds by which two robots' clocks differ. If infinite, the robots rely on measuring it.
    pub clock_skew: f64,
    /// The most seconds a second by which two clocks drift apart.
    pub clock_drift: f64,
    /// What may be assumed of the radio. With `None`, nothing.
    pub earshot: Option<Earshot>,
    /// Whether every robot of the roster stands at its start when this one first ticks, and has a laser if this one has.
    pub starts_together: bool,
    /// The shortest lease in seconds: how long a robot without sensing drives on once nobody answers it. Leases grow to
    /// suit the radio. `None` takes none, so a robot that falls silent is never taken as stopped.
    pub lease: Option<f64>,
    /// Tells this run of the program from the robot's earlier ones. A host that can restart draws it at random.
    pub boot: u32,
    /// Metres that the barriers keep between robots, on top of what the guard needs. Left at its default, it shrinks in
    /// proportion for robots of less than 0.15 m radius.
    pub margin: f64,
    /// The same for walls and obstacles.
    pub wall_margin: f64,
    /// Metres of position error, from the localiser's covariance or its jumps, beyond which the robot is lost and stands.
    pub max_position_error: f64,
    /// Seconds after which a robot that has had a scan, and no newer one, is blind and stands.
    pub scan_timeout: f64,
    /// The robot stands before a person whom its laser sees could reach it at this many metres a second.
    pub person_speed: f64,
    /// Metres that it leaves between itself and a person.
    pub person_gap: f64,
    /// Metres a second to which it slows for a person who might step from behind a corner; 0 does not slow it.
    pub corner_speed: f64,
    /// Whether its laser, if it has one, sees some part of every other robot.
    pub sees_robots: bool,
    /// Whether a filter without a laser only slows along the arc of its wish. If not, it may also turn aside and back up.
    pub keep_arc: bool,
    /// Whether a filter with a laser steers round the robots in its way.
    pub steer: bool,
    /// Seconds into a tick by which its command is out.
    pub deadline: f64,
    /// The least seconds to wait for a neighbour's message before going on without it. The wait grows to suit the radio.
    pub round_timeout: f64,
    /// α of the condition ḣ ≥ −α h between two robots, a second. A lower one has them give way earlier. `None` is the
    /// model's own: 4 for discs, and 1 along the lane for cars.
    pub alpha: Option<f64>,
    /// How inputs are chosen.
    pub method: Method,
    /// The parameters of the rounds.
    pub negotiation: negotiation::Settings,
}

impl Default for Settings {
    /// An exact base, a radio and clocks of which nothing is known, and no sensing. The lease, the deadline and the
    /// rounds are those of the ROS node too.
    fn default() -> Self {
        Self {
            sensing_range: 0.0,
            stranger: None,
            position_error: 0.0,
            latency: TICK,
            brake_delay: 0.0,
            ramp_commands: false,
            clock_skew: f64::INFINITY,
            clock_drift: 2e-4,
            earshot: None,
            starts_together: false,
            lease: Some(0.5),
            boot: 0,
            margin: Assumptions::EXACT.margin,
            wall_margin: Assumptions::EXACT.wall_margin,
            max_position_error: 0.5,
            scan_timeout: 1.0,
            // The walking speed of ISO 13855.
            person_speed: 1.6,
            person_gap: 0.5,
            corner_speed: 0.0,
            sees_robots: true,
            keep_arc: false,
            steer: false,
            deadline: negotiation::DEADLINE,
            round_timeout: 0.005,
            alpha: None,
            method: Method::default(),
            negotiation: Tuning::default().rounds,
        }
    }
}

impl Settings {
    /// What the margins are derived from.
    pub(crate) fn assumptions(&self) -> Assumptions {
        let Self { position_error, latency, brake_delay, margin, wall_margin, .. } = *self;
        Assumptions { position_error, latency, brake_delay, margin, wall_margin }
    }

    /// How this `body` stops for something in a scan that is `scan_age` seconds old at the start of the tick.
    pub(super) fn stopping(&self, body: &Body, scan_age: f64) -> Stopping {
        Stopping { delay: scan_age + self.latency, run: TICK + self.brake_delay, braking: braking(body) }
    }

    pub(crate) fn tuning(&self) -> Tuning {
        Tuning { rounds: self.negotiation, alpha: self.alpha }
    }

    /// The same, with these of the negotiation's settings replaced.
    pub(crate) fn with(self, choices: &[(u8, f64)]) -> Self {
        let Tuning { rounds, alpha } = self.tuning().with(choices);
        Self { negotiation: rounds, alpha, ..self }
    }

    /// Says which parameter makes no sense, if one does not. A robot with such settings never moves.
    pub fn check(&self) -> Result<(), BadSettings> {
        let earshot = self.earshot.unwrap_or(Earshot { range: 0.0, timeout: 0.0 });
        let limits = [
            ("sensing_range", self.sensing_range, f64::INFINITY),
            ("position_error", self.position_error, 1e3),
            ("latency", self.latency, LONGEST_LATENCY),
            ("brake_delay", self.brake_delay, 10.0),
            ("clock_skew", self.clock_skew, f64::INFINITY),
            ("clock_drift", self.clock_drift, 0.1),
            ("earshot's range", earshot.range, f64::INFINITY),
            ("earshot's timeout", earshot.timeout, 1e3),
            ("lease", self.lease.unwrap_or(0.0), 1e3),
            ("margin", self.margin, 1e3),
            ("wall_margin", self.wall_margin, 1e3),
            ("max_position_error", self.max_position_error, 1e3),
            ("scan_timeout", self.scan_timeout, 1e3),
            ("person_speed", self.person_speed, 1e3),
            ("person_gap", self.person_gap, 1e3),
            ("corner_speed", self.corner_speed, 1e3),
            ("deadline", self.deadline, TICK),
            ("round_timeout", self.round_timeout, TICK),
        ];
        if let Some(alpha) = self.alpha.filter(|&alpha| !(alpha > 0.0 && alpha <= 1.0 / TICK)) {
            return Err(BadSettings(format!("alpha must be above 0 and at most {}, not {alpha}", 1.0 / TICK)));
        }
        match limits.into_iter().find(|&(_, value, most)| !(0.0..=most).contains(&value)) {
            Some((name, value, most)) => Err(BadSettings(format!("{name} must be between 0 and {most}, not {value}"))),
            None => self.negotiation.check().map_err(|error| BadSettings(error.to_string())),
        }
    }
}
