//! One robot's safety filter: what it keeps from tick to tick, and what its host can tell it.

mod command_queue;
mod rounds;
mod senses;
mod tick;

use std::sync::Arc;

pub(crate) use command_queue::CommandQueue;

use super::disc::DiscPilot;
use super::neighbours::{NeighbourTable, Survey};
use super::perception::{Costmap, LaserScan, Localisation, Perception};
use super::pilot::{Neighbour, Pilot};
use super::{BadSettings, Hindrance, Problem, RobotId, Roster, Settings, TickReport, Wish};
use crate::robot::drive::report::Round;
use crate::safety::negotiation::{self, Negotiator, Offer};
use crate::world::{Body, Command, Map, State, Vec2, Zones};

/// Seconds within which two times count as the same.
const INSTANT: f64 = 1e-6;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Phase {
    /// The tick's command is out.
    Done,
    /// Waiting for the neighbours' beacons.
    Gathering,
    /// Running rounds, the last of which began at this time.
    Negotiating(f64),
    /// Waiting for the host to solve the fleet's problem.
    Referred,
}

/// One robot's safety filter, with no I/O.
///
/// Every [`TICK`](crate::world::TICK), call [`begin_tick`](Self::begin_tick). Then call [`advance`](Self::advance) at once, after each batch
/// of messages and at [`next_wake`](Self::next_wake), until it gives the command. Times are on the host's own clock,
/// which must not run backwards.
#[derive(Debug)]
pub(crate) struct SafetyFilter {
    id: RobotId,
    body: Body,
    /// With this tick's position error, and not the `usual_error` that it was given.
    settings: Settings,
    usual_error: f64,
    /// Metres that old odometry adds to it.
    drift: f64,
    localisation: Localisation,
    /// A scan that no tick has taken yet.
    scan: Option<LaserScan>,
    /// `None` until the first scan.
    perception: Option<Box<Perception>>,
    pub(crate) costmap: Costmap,
    /// Where an obstacle shuts the planned path just ahead.
    pub(crate) blocked_at: Option<Vec2>,
    /// Whether the settings make sense. If not, it never moves.
    is_set_up: bool,
    pilot: Box<dyn Pilot>,
    pub(crate) table: NeighbourTable,
    negotiator: Negotiator,
    /// The settings that the negotiator was made with.
    negotiation: negotiation::Settings,
    phase: Phase,
    tick: f64,
    /// When the last tick began. That is later than `tick` if its state could not be used.
    began: f64,
    own: State,
    wish: Wish,
    hindrance: Option<Hindrance>,
    neighbours: Vec<Neighbour>,
    survey: Survey,
    /// The first `given_obstacles` are the host's, and the rest the laser's.
    obstacles: Vec<Vec2>,
    given_obstacles: usize,
    problem: Problem,
    early_offers: Vec<(RobotId, Offer)>,
    round_log: Vec<Round>,
    /// Whether its reports list each round. A car's do, for the live page.
    pub(crate) logs_rounds: bool,
    commands: CommandQueue,
    report: TickReport,
}

impl SafetyFilter {
    /// The filter of robot `id`, whose motion model is the `pilot`'s. Without a `roster`, robots may come and go.
    pub(crate) fn new(
        id: RobotId,
        body: Body,
        pilot: Box<dyn Pilot>,
        roster: Option<Arc<Roster>>,
        settings: Settings,
    ) -> Self {
        Self {
            id,
            body,
            settings,
            usual_error: settings.position_error,
            drift: 0.0,
            localisation: Localisation::default(),
            scan: None,
            perception: None,
            costmap: Costmap::default(),
            blocked_at: None,
            is_set_up: settings.check().is_ok(),
            table: NeighbourTable::new(id, body, roster, pilot.range(), settings),
            pilot,
            negotiator: Negotiator::new(settings.negotiation),
            negotiation: settings.negotiation,
            phase: Phase::Done,
            tick: f64::NEG_INFINITY,
            began: f64::NEG_INFINITY,
            own: State::default(),
            wish: Wish::Stop,
            hindrance: None,
            neighbours: Vec::new(),
            survey: Survey::default(),
            obstacles: Vec::new(),
            given_obstacles: 0,
            problem: Problem::default(),
            early_offers: Vec::new(),
            round_log: Vec::new(),
            logs_rounds: body.is_car(),
            commands: CommandQueue::default(),
            report: TickReport::default(),
        }
    }

    /// The state in which a robot measured as `own` will be when the command of a tick begun `now` starts to act.
    pub(crate) fn predict(&self, now: f64, own: &State) -> State {
        self.commands.predict(&self.body, own, now, self.settings.latency)
    }

    /// The last tick's neighbours.
    pub(crate) fn neighbours(&self) -> &[Neighbour] {
        &self.neighbours
    }

    /// The settings in force.
    pub(crate) fn settings(&self) -> &Settings {
        &self.settings
    }

    /// Changes the settings, or says why not. `boot` stays as it was.
    pub(crate) fn set_settings(&mut self, settings: Settings) -> Result<(), BadSettings> {
        let settings = Settings { boot: self.settings.boot, ..settings };
        settings.check()?;
        self.table.set_settings(settings)?;
        let error = self.settings.position_error.max(settings.position_error);
        (self.settings, self.usual_error, self.is_set_up) = (settings, settings.position_error, true);
        if self.phase != Phase::Done {
            // The guard has yet to run, and the pose is no surer than it was when the tick began.
            self.settings.position_error = error;
            self.table.set_position_error(error);
        }
        Ok(())
    }

    /// Makes it a disc with this body, which knows all that it knew of the others. A tick under way ends in a stop.
    pub(crate) fn set_disc(&mut self, body: Body, map: Option<Arc<Map>>) {
        (self.body, self.pilot, self.wish) = (body, DiscPilot::boxed(body, map), Wish::Stop);
        self.table.set_body(body, self.pilot.range());
    }

    /// Takes it that the host has told the base to stop, whatever a tick has decided.
    pub(crate) fn note_stop(&mut self, now: f64) {
        self.commands.forget_before(now);
        self.commands.issue(now + self.settings.latency, Command::default());
    }

    /// Replaces the map, from the next tick on.
    pub(crate) fn set_map(&mut self, map: Option<Arc<Map>>) {
        self.pilot.set_map(map);
    }

    /// Replaces the zones, from the next tick on.
    pub(crate) fn set_zones(&mut self, zones: Zones) {
        self.pilot.set_zones(zones);
    }

    /// The last finished tick.
    pub(crate) fn last_tick(&self) -> &TickReport {
        &self.report
    }
}
