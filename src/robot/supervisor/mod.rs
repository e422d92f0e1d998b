//! All that a robot decides round its [`Robot`](super::Robot): whether its sensors and its clock can be believed, which
//! other nodes there are and what they hold, and what an operator has ordered.
//!
//! It has no clock, socket or thread either. It is public only so that tests can host it as the ROS node does, and any
//! release may change it.

#![expect(clippy::exhaustive_enums, clippy::exhaustive_structs, reason = "no promised interface")]

mod address;
mod config;
mod digest;
mod discovery;
mod instance;
mod loaded;
mod masks;
mod orders;
mod peers;
mod reason;
mod requests;
mod sensors;
mod status;
mod tick;
mod tickets;
mod time;
mod warnings;
mod wire;

use std::sync::Arc;

pub use address::address_of;
pub use config::{Config, Timeouts};
use discovery::Discovery;
pub use instance::RobotInstance;
pub use loaded::{Dispatch, LoadedMap, LoadedMission, addresses_of};
pub use masks::MaskKind;
use masks::Masks;
use orders::Orders;
use peers::Peers;
pub use reason::Reason;
pub use requests::Request;
pub(super) use sensors::Frames;
use sensors::Sensors;
pub use sensors::{Placement, Reading, Scan, SeenVehicle, SensorSetup, checked_twist};
use status::ConditionLog;
pub use status::{Condition, Level};
use tick::Ticks;
pub use tickets::ClientOrder;
use tickets::Tickets;
pub use time::Time;
use warnings::Warnings;
use wire::Holding;
pub use wire::{Incoming, Packet};

pub use super::drive::LaserFault;
use super::{Finished, Job, OrderNews, Settings, Ticket};
use crate::world::{Command, State};

/// Real seconds for which a new filter stands while DDS finds the others. Fast DDS asks every 3 s.
const DISCOVERY: f64 = 5.0;
/// The same for a new robot or body in a running node, which only needs beacons to go to and fro.
const REDISCOVERY: f64 = 1.0;

/// What a supervisor asks of its host. It only adds to this; the host takes things out.
#[derive(Debug, Default)]
pub struct Output {
    /// For the base; one for each tick.
    pub command: Option<Command>,
    /// Each for the robot with this address, or for all.
    pub packets: Vec<(Option<u32>, Packet)>,
    /// For all, and for whoever comes later.
    pub dispatch: Option<Arc<Dispatch>>,
    /// To be run beside the ticks, one at a time, for [`Supervisor::finish`].
    pub job: Option<Job>,
    /// The addresses of nodes that are new, or back.
    pub met: Vec<u32>,
    /// Whether there is a new [`RobotInstance`]. A job that is still running is then of no use.
    pub has_new_instance: bool,
    /// Whether the robot has taken up a new plan.
    pub has_new_path: bool,
    /// What has become of the work orders.
    pub order_news: Vec<(Ticket, OrderNews)>,
    /// Ticks that got no command of their own.
    pub missed_ticks: u64,
}

/// One node's state machine. Call [`advance`](Self::advance) after handing anything in, and by [`pause`](Self::pause).
#[derive(Debug)]
pub struct Supervisor {
    /// What the host has yet to do.
    pub out: Output,
    name: String,
    address: u32,
    config: Config,
    mission: Option<LoadedMission>,
    /// The node's own map, or why it is still awaited.
    map: Result<Option<LoadedMap>, Reason>,
    masks: Masks,
    holding: Holding,
    /// Or why there is none.
    instance: Result<RobotInstance, Reason>,
    sensors: Sensors,
    peers: Peers,
    orders: Orders,
    tickets: Tickets,
    discovery: Discovery,
    /// The real time until which a filter stands and listens.
    listens_until: f64,
    ticks: Ticks,
    /// At the last tick, unless it was unknown.
    state: Option<State>,
    /// Why the node sends zero, whatever the robot would do.
    hold: Option<Condition>,
    log: ConditionLog,
    warnings: Warnings,
}

impl Supervisor {
    /// A filter, unless it has a `mission`. [`Settings::boot`] must be new at each start.
    pub fn new(
        time: &Time,
        name: &str,
        config: Config,
        sensors: SensorSetup,
        mission: Option<LoadedMission>,
        map: Result<Option<LoadedMap>, Reason>,
    ) -> Self {
        let mut supervisor = Self {
            out: Output::default(),
            name: name.into(),
            address: address_of(name),
            mission,
            map,
            masks: Masks::default(),
            holding: Holding::default(),
            instance: Err(Reason::Listening),
            sensors: Sensors::new(sensors),
            peers: Peers::default(),
            orders: Orders::default(),
            tickets: Tickets::new(),
            discovery: Discovery::new(config.settings.boot),
            config,
            listens_until: time.real + DISCOVERY,
            ticks: Ticks::default(),
            state: None,
            hold: None,
            log: ConditionLog::default(),
            warnings: Warnings::default(),
        };
        supervisor.renew_instance(time);
        supervisor
    }

    /// Takes what a sensor has said, with the time at which that arrived.
    pub fn sense(&mut self, time: &Time, reading: Reading) {
        self.sensors.take(time, reading);
    }

    /// Takes the result of a job, or why it has none.
    pub fn finish(&mut self, result: Result<Finished, String>) {
        match (result, &mut self.instance) {
            (Ok(finished), Ok(instance)) => instance.robot.finish(finished),
            (Err(error), _) => {
                self.drop_orders("the planner has failed");
                self.instance = Err(Reason::PlannerFailed(error));
            }
            (Ok(_), Err(_)) => {}
        }
    }

    /// The robot that it hosts at present.
    pub fn instance(&self) -> Option<&RobotInstance> {
        self.instance.as_ref().ok()
    }

    /// The node's own, but for those that its mission gives.
    pub fn settings(&self) -> Settings {
        self.config.settings.with(self.mission.as_ref().map_or(&[], |loaded| &loaded.mission.negotiation))
    }

    /// Makes a new robot from the mission, map and body that the node now holds.
    fn renew_instance(&mut self, time: &Time) {
        self.drop_orders("the node has a new mission, map or clock");
        let mission = self.mission.as_ref();
        let map = match (mission.and_then(|mission| mission.map.as_ref()), &self.map) {
            (Some(map), _) => Ok(Some(map)),
            (None, own) => own.as_ref().map(Option::as_ref),
        };
        self.holding = mission.map_or_else(Holding::default, |mission| Holding {
            mission: mission.digest,
            map: map.unwrap_or(None).map_or(0, |map| map.digest),
            issued: mission.issued(),
        });
        self.config.settings.boot = self.config.settings.boot.wrapping_add(1);
        self.instance = map.map_err(Reason::clone).and_then(|map| {
            let instance = RobotInstance::new(self.address, mission, map, &self.config);
            instance.ok_or_else(|| Reason::NotInMission(self.name.clone()))
        });
        (self.out.job, self.out.has_new_instance) = (None, true);
        self.apply_zones();
        self.listen_again(time);
    }

    fn listen_again(&mut self, time: &Time) {
        self.listens_until = self.listens_until.max(time.real + REDISCOVERY);
        self.discovery.hurry(time);
    }
}
