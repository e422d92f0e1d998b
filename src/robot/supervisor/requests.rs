//! What operators and other nodes ask of a node between ticks.

use std::sync::Arc;

use tracing::{info, warn};

use super::address::address_of;
use super::config::Config;
use super::loaded::{LoadedMap, LoadedMission};
use super::masks::MaskKind;
use super::orders::Order;
use super::sensors::Placement;
use super::tickets::ClientOrder;
use super::time::Time;
use super::{Reason, Supervisor};
use crate::robot::{Settings, Ticket};
use crate::world::Zone;
use crate::world::text::quoted;

/// A robot whose beacon came within this many seconds cannot be released.
const ALIVE: f64 = 2.5;

#[derive(Debug)]
pub enum Request {
    Configure(Box<Config>),
    /// The node's own map, or why what came is none.
    Map(Result<LoadedMap, Reason>),
    /// One of the node's own masks, or why it is still awaited.
    Mask(MaskKind, Result<Zone, Reason>),
    Goal {
        frame: String,
        pose: Placement,
    },
    /// Its answers come in [`Output::order_news`](super::Output::order_news), under the ticket.
    Order(Ticket, ClientOrder),
    CancelOrder(Ticket),
    /// A mission that was loaded here, for the whole fleet.
    Issue(Box<LoadedMission>),
    /// One that another node has sent.
    Adopt(Box<LoadedMission>),
    Pause {
        is_fleet: bool,
        is_paused: bool,
    },
    Cancel,
    /// What the host has found amiss in its parameter files, and has logged.
    Warn(Vec<String>),
    /// The other nodes that now publish on the base's topic.
    Rivals(Vec<String>),
    Release {
        robot: String,
        is_gone: bool,
    },
}

impl Supervisor {
    /// Does as asked, or says why not. The answer is empty if there is nothing to tell.
    pub fn obey(&mut self, time: &Time, request: Request) -> Result<String, String> {
        match request {
            Request::Configure(config) => self.configure(time, *config),
            Request::Warn(warnings) => self.warnings.of_files = warnings,
            Request::Rivals(names) => self.warnings.rivals = names,
            Request::Map(map) => self.take_map(time, map),
            Request::Mask(kind, mask) => self.take_mask(kind, mask),
            // A filter shares its robot with Nav2, whose goals come on the same topic.
            Request::Goal { .. } if self.mission.is_none() => {}
            Request::Goal { frame, pose } => {
                return self.take_goal(time, &frame, &pose).map_err(|problem| format!("refuses the goal: {problem}"));
            }
            Request::Order(ticket, order) => self.take_order(time, ticket, order),
            Request::CancelOrder(ticket) => self.instance.iter_mut().for_each(|it| it.robot.cancel_order(ticket)),
            Request::Issue(mission) => return self.issue(time, *mission),
            Request::Adopt(mission) => {
                if (mission.issued(), mission.digest) > (self.holding.issued, self.holding.mission) {
                    self.take_mission(time, *mission);
                }
            }
            Request::Pause { is_fleet, is_paused } => return Ok(self.pause_or_resume(time, is_fleet, is_paused)),
            Request::Cancel if self.mission.is_none() => return Err("a filter has no mission; pause it".into()),
            Request::Cancel => {
                self.order(time, Order::Cancel(self.holding.digest()), true);
                return Ok("the mission is cancelled for the whole fleet".into());
            }
            Request::Release { robot, is_gone } => return self.release(time, &robot, is_gone),
        }
        Ok(String::new())
    }

    /// The robot goes on, and so keeps all that it knows of the others.
    fn configure(&mut self, time: &Time, mut config: Config) {
        config.settings.boot = self.config.settings.boot;
        self.config = config;
        let (settings, body) = (self.settings(), &self.config.body);
        let Ok(instance) = &mut self.instance else { return };
        if let Err(refusal) = instance.robot.set_settings(settings) {
            let earshot = instance.robot.safety_filter.settings().earshot;
            match instance.robot.set_settings(Settings { earshot, ..settings }) {
                Ok(()) => warn!("silence_timeout is switched on or off with the next mission, not during this one"),
                Err(_) => warn!("keeps its settings: {refusal}"),
            }
        }
        if instance.mission.is_none() && instance.body != *body {
            instance.body = *body;
            instance.robot.safety_filter.set_disc(*body, instance.map.clone());
            self.apply_zones();
            self.listen_again(time);
        }
    }

    fn order(&mut self, time: &Time, order: Order, stands: bool) {
        self.orders.set(time, order, stands);
        self.discovery.hurry(time);
    }

    fn pause_or_resume(&mut self, time: &Time, is_fleet: bool, is_paused: bool) -> String {
        self.order(time, if is_fleet { Order::PauseFleet } else { Order::Pause(self.address) }, is_paused);
        match (self.orders.stands(Order::PauseFleet), self.orders.stands(Order::Pause(self.address))) {
            (true, _) => "the fleet is paused until resume_fleet".into(),
            (false, true) => format!("{} is paused until resume", self.name),
            (false, false) => "resumed".into(),
        }
    }

    /// A robot that has lost its pose stands and still says hello, so hellos count only where beacons cannot be heard.
    fn release(&mut self, time: &Time, robot: &str, is_gone: bool) -> Result<String, String> {
        let address = address_of(robot);
        let silence =
            self.instance().and_then(|own| own.robot.safety_filter.table.silence(time.now, own.id_of(address)?));
        let (peer, mission) = (self.peers.get(address), self.mission.as_ref());
        let is_deaf = self.state.is_none() || time.real < self.listens_until;
        let is_running = peer.is_some_and(|peer| peer.is_present(time) && (is_deaf || peer.holding != self.holding));
        let has_left = peer.is_some_and(|peer| peer.has_left());
        if address == self.address || is_running || !has_left && silence.is_some_and(|seconds| seconds < ALIVE) {
            return Err(format!("{robot} is still running"));
        }
        if peer.is_none() && silence.is_none() && !mission.is_some_and(|loaded| loaded.addresses.contains(&address)) {
            return Err(format!("there is no robot {}", quoted(robot)));
        }
        self.order(time, Order::Release(address), true);
        self.order(time, Order::Forget(address), is_gone || self.orders.stands(Order::Forget(address)));
        let place = if is_gone { "off the floor" } else { "standing where it fell silent" };
        let message = format!("the fleet goes on without {robot}, and takes it to be {place}");
        info!("{message}");
        Ok(message)
    }

    fn take_map(&mut self, time: &Time, map: Result<LoadedMap, Reason>) {
        let digest = |map: &Result<Option<LoadedMap>, Reason>| map.iter().flatten().next().map(|map| map.digest);
        let old = std::mem::replace(&mut self.map, map.map(Some));
        let is_same = digest(&old).is_some() && digest(&old) == digest(&self.map);
        match (&self.mission, &mut self.instance, &self.map) {
            (Some(LoadedMission { map: Some(_), .. }), ..) => {}
            _ if is_same => {}
            // SLAM sends a new map every second or so, and a filter drives on through that.
            (None, Ok(instance), Ok(Some(loaded))) => {
                instance.map = Some(Arc::clone(&loaded.map));
                instance.robot.set_map(instance.map.clone());
            }
            _ => self.renew_instance(time),
        }
    }

    fn take_goal(&mut self, time: &Time, frame: &str, pose: &Placement) -> Result<String, String> {
        let (goal, zones) =
            (self.sensors.locate(frame, pose).map_err(|reason| reason.to_string())?.position, self.zones());
        let instance = self.instance.as_mut().map_err(|reason| reason.to_string())?;
        let place = format!("({:.2}, {:.2})", goal.x, goal.y);
        if instance.map.as_ref().is_some_and(|map| map.clearance(goal) < instance.body.radius) {
            return Err(format!("the robot does not fit at {place}"));
        }
        if let Some(zone) = zones.keep_out_at(goal, instance.body.radius) {
            return Err(format!("{} keeps the robot out of {place}", zone.name()));
        }
        if !instance.robot.set_goal(time.now, goal) {
            return Err("the mission is cancelled".into());
        }
        instance.goal = Some(goal);
        Ok(format!("has the new goal {place}"))
    }

    fn issue(&mut self, time: &Time, mut loaded: LoadedMission) -> Result<String, String> {
        let present = self.peers.present(time).map(|(address, peer)| (address, &peer.name));
        let left_out = present.chain([(self.address, &self.name)]).find(|entry| !loaded.addresses.contains(&entry.0));
        if let Some((_, name)) = left_out {
            return Err(format!("{name} is running, and the mission has no such robot"));
        }
        let latest = self.peers.present(time).map(|(_, peer)| peer.holding.issued).fold(self.holding.issued, u64::max);
        loaded.dispatch.iter_mut().for_each(|dispatch| Arc::make_mut(dispatch).issued = time.later_than(latest));
        let lines: Vec<&str> = loaded.mission.warnings.iter().map(String::as_str).collect();
        let message = [&["the mission is on its way to the fleet"], &lines[..]].concat().join("; warning: ");
        self.take_mission(time, loaded);
        self.publish_mission();
        Ok(message)
    }

    fn take_mission(&mut self, time: &Time, loaded: LoadedMission) {
        info!("takes a new mission for {} robots", loaded.addresses.len());
        self.mission = Some(loaded);
        self.renew_instance(time);
    }
}
