//! What the node does about each [`Request`].

use std::sync::Arc;
use std::time::Duration;

use r2r::geometry_msgs::msg::PoseStamped;

use super::Pilot;
use crate::ros::lock;
use crate::ros::names::address_of;
use crate::ros::robot::brief::{Brief, Chart};
use crate::ros::robot::fleet::orders::{Order, later_than};
use crate::ros::robot::requests::Request;
use crate::world::text::quoted;

/// A robot that has said hello this lately cannot be released.
const ALIVE: Duration = Duration::from_millis(2500);

impl Pilot {
    pub(super) fn obey(&mut self, request: Request) {
        match request {
            Request::Tune(tuning) => {
                let old = std::mem::replace(&mut self.tuning, *tuning);
                if self.brief.is_none() && old.body != self.tuning.body {
                    self.renew_duty();
                }
            }
            Request::Chart(chart) => self.take_chart(chart),
            // A filter shares its robot with Nav2, whose goals come on the same topic.
            Request::Goal(_) if self.brief.is_none() => {}
            Request::Goal(goal) => match self.take_goal(&goal) {
                Ok(message) => self.io.log.info(message),
                Err(problem) => self.io.log.warn(format!("refuses the goal: {problem}")),
            },
            Request::Mission(brief, Some(reply)) => reply(self.issue(*brief)),
            Request::Mission(brief, None) => {
                if (brief.issued(), brief.digest) > (self.holding.issued, self.holding.mission) {
                    self.take_mission(*brief);
                }
            }
            Request::Pause { is_fleet, is_paused, reply } => reply(Ok(self.pause(is_fleet, is_paused))),
            Request::Cancel(reply) if self.brief.is_none() => reply(Err("a filter has no mission; pause it".into())),
            Request::Cancel(reply) => {
                self.order(Order::Cancel(self.holding.digest()), true);
                reply(Ok("the mission is cancelled for the whole fleet".into()));
            }
            Request::Release { robot, is_gone, reply } => reply(self.release(&robot, is_gone)),
        }
    }

    fn order(&mut self, order: Order, stands: bool) {
        self.orders.set(order, stands);
        self.greeting.hurry();
    }

    fn pause(&mut self, is_fleet: bool, is_paused: bool) -> String {
        self.order(if is_fleet { Order::PauseFleet } else { Order::Pause(self.address) }, is_paused);
        match (self.orders.stands(Order::PauseFleet), self.orders.stands(Order::Pause(self.address))) {
            (true, _) => "the fleet is paused until resume_fleet".into(),
            (false, true) => format!("{} is paused until resume", self.name),
            (false, false) => "resumed".into(),
        }
    }

    fn release(&mut self, robot: &str, is_gone: bool) -> Result<String, String> {
        let address = address_of(robot);
        let peer = self.peers.get(address);
        if address == self.address || peer.is_some_and(|peer| peer.was_heard_within(ALIVE)) {
            return Err(format!("{robot} is still running"));
        }
        if peer.is_none() && !self.brief.as_ref().is_some_and(|brief| brief.addresses.contains(&address)) {
            return Err(format!("there is no robot {}", quoted(robot)));
        }
        self.order(Order::Release(address), true);
        self.order(Order::Forget(address), is_gone || self.orders.stands(Order::Forget(address)));
        let place = if is_gone { "off the floor" } else { "standing where it fell silent" };
        let message = format!("the fleet goes on without {robot}, and takes it to be {place}");
        self.io.log.info(&message);
        Ok(message)
    }

    fn take_chart(&mut self, chart: Result<Chart, String>) {
        let digest = |chart: &Result<Option<Chart>, String>| chart.as_ref().ok()?.as_ref().map(|chart| chart.digest);
        let old = std::mem::replace(&mut self.chart, chart.map(Some));
        let is_same = digest(&old).is_some() && digest(&old) == digest(&self.chart);
        match (&self.brief, &mut self.duty, &self.chart) {
            (Some(Brief { chart: Some(_), .. }), ..) => {}
            _ if is_same => {}
            // SLAM sends a new map every second or so, and a filter drives on through that.
            (None, Ok(duty), Ok(Some(chart))) => {
                duty.map = Some(Arc::clone(&chart.map));
                duty.robot.set_map(duty.map.clone());
            }
            _ => self.renew_duty(),
        }
    }

    fn take_goal(&mut self, goal: &PoseStamped) -> Result<String, String> {
        let goal = lock(&self.io.senses).locate(&goal.header, &goal.pose)?;
        let duty = self.duty.as_mut().map_err(|reason| reason.clone())?;
        let place = format!("({:.2}, {:.2})", goal.x, goal.y);
        if duty.map.as_ref().is_some_and(|map| map.clearance(goal) < duty.body.radius) {
            return Err(format!("the robot does not fit at {place}"));
        }
        if !duty.robot.set_goal(self.io.clock.read().now, goal) {
            return Err("the mission is cancelled".into());
        }
        duty.goal = Some(goal);
        Ok(format!("has the new goal {place}"))
    }

    /// Sends the fleet a mission that was loaded here.
    fn issue(&mut self, mut brief: Brief) -> Result<String, String> {
        let present = self.peers.present().map(|(address, peer)| (address, &peer.name));
        let mut everyone = present.chain([(self.address, &self.name)]);
        if let Some((_, name)) = everyone.find(|(address, _)| !brief.addresses.contains(address)) {
            return Err(format!("{name} is running, and the mission has no such robot"));
        }
        drop(everyone);
        let latest = self.peers.present().map(|(_, peer)| peer.holding.issued).fold(self.holding.issued, u64::max);
        brief.dispatch.iter_mut().for_each(|dispatch| dispatch.issued = later_than(latest));
        let lines: Vec<&str> = brief.mission.warnings.iter().map(String::as_str).collect();
        let message = [&["the mission is on its way to the fleet"], &lines[..]].concat().join("; warning: ");
        self.take_mission(brief);
        self.publish_mission();
        Ok(message)
    }

    fn take_mission(&mut self, brief: Brief) {
        self.io.log.info(format!("takes a new mission for {} robots", brief.addresses.len()));
        self.brief = Some(brief);
        self.renew_duty();
    }
}
