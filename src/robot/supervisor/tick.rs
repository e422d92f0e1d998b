//! When a tick begins, and everything that makes its command zero.

use tracing::{info, warn};

use super::orders::Order;
use super::sensors::Estimate;
use super::status::Condition;
use super::time::Time;
use super::wire::bundles;
use super::{Reason, Supervisor, masks};
use crate::robot::{Audience, Notice, Phase, Sighting, Wish};
use crate::world::{Command, TICK};

/// A simulator's time may be a whole number of ticks but for rounding.
const ROUNDING: f64 = 1e-6;
/// Real seconds for which a robot stands after the clock has jumped back, while older measurements drain away.
const AFTER_A_JUMP: f64 = 1.0;

#[derive(Debug, Default)]
pub(super) struct Ticks {
    /// The tick under way or last finished, counted in [`TICK`]s of the clock. `None` while there is no clock.
    number: Option<i64>,
    /// When that was due, and the real time at which it began.
    pub(super) due: f64,
    began: f64,
    is_command_due: bool,
    last_time: f64,
    jumps: u32,
    jumped_at: Option<f64>,
}

impl Supervisor {
    /// Does whatever the time, and what has been handed in, now allow.
    pub fn advance(&mut self, time: &Time) {
        if std::mem::replace(&mut self.ticks.jumps, time.jumps) != time.jumps {
            self.ticks.jumped_at = Some(time.real);
        }
        // A simulator's reset takes the robots back to their starts.
        if time.now < std::mem::replace(&mut self.ticks.last_time, time.now) {
            self.renew_instance(time);
        }
        match self.trouble_with_clock(time) {
            None => self.keep_time(time),
            Some(reason) if self.ticks.number.is_some() || time.real - self.ticks.began >= TICK => {
                self.ticks =
                    Ticks { number: None, due: time.now, began: time.real, is_command_due: true, ..self.ticks };
                self.hold = Some(Condition::stopped(reason));
                self.command(time, Command::default());
            }
            Some(_) => {}
        }
        self.greet(time, &[]);
        self.pass_on_order_news();
    }

    /// The real seconds after which to call [`advance`](Self::advance), even if nothing has come.
    pub fn pause(&self, time: &Time) -> f64 {
        let until = |tick: i64| {
            let wake = self.instance().and_then(|instance| instance.robot.next_wake());
            (wake.unwrap_or(f64::INFINITY).min((tick + 1) as f64 * TICK) - time.now) / time.pace
        };
        self.ticks.number.map_or(self.ticks.began + TICK - time.real, until).clamp(0.0, TICK)
    }

    fn trouble_with_clock(&self, time: &Time) -> Option<Reason> {
        if self.ticks.jumped_at.is_some_and(|then| time.real - then < AFTER_A_JUMP) {
            Some(Reason::ClockJumped)
        } else if time.still_for.is_infinite() {
            Some(Reason::NoClock)
        } else {
            (time.still_for > self.config.timeouts.clock).then_some(Reason::ClockPaused)
        }
    }

    /// Goes on with the tick, or begins the next.
    fn keep_time(&mut self, time: &Time) {
        if let Ok(instance) = &mut self.instance {
            instance.robot.advance(time.now, &mut instance.output);
            self.pass_on(time);
        }
        // Counted from the clock's zero, so that robots whose clocks agree tick together.
        let (tick, ticks) = ((time.now / TICK + ROUNDING).floor() as i64, &mut self.ticks);
        if ticks.number.is_none_or(|last| tick > last) {
            let skipped = ticks.number.map_or(0, |last| tick - last - 1) as u64;
            self.out.missed_ticks += skipped + u64::from(ticks.is_command_due || self.out.command.is_some());
            (ticks.number, ticks.due) = (Some(tick), tick as f64 * TICK);
            (ticks.began, ticks.is_command_due) = (time.real, true);
            self.begin_tick(time);
        }
    }

    fn begin_tick(&mut self, time: &Time) {
        self.apply_orders(time.now);
        let (now, timeouts) = (time.now, &self.config.timeouts);
        let body = self.instance().map_or(self.config.body, |instance| instance.body);
        self.sensors.follow(time);
        let (estimate, wish) = (self.sensors.state(now, timeouts, &body), self.sensors.wish(now, timeouts));
        let scan = self.sensors.scan(now, timeouts, self.instance().map_or(now, |instance| instance.scanned));
        let blindness =
            self.instance().and_then(|instance| instance.robot.safety_filter.laser_fault()).map(Reason::Laser);
        let sightings = self.sightings(now);
        let faults = [
            estimate.as_ref().err(),
            self.instance.as_ref().err(),
            masks::missing(&self.masks),
            scan.as_ref().err(),
            blindness.as_ref(),
            sightings.as_ref().err(),
        ];
        self.hold = faults
            .into_iter()
            .flatten()
            .next()
            .cloned()
            .map(Condition::stopped)
            .or_else(|| self.other_hold(time, &wish));
        let goes_by_radio = self.config.settings.sensing_range == 0.0;
        if goes_by_radio && self.instance.as_mut().is_ok_and(|instance| instance.awaits_cars(now)) {
            self.hold.get_or_insert(Condition::well("idle", Reason::ExpectsCars));
        }
        self.state = estimate.iter().next().map(|estimate| estimate.state);

        // A robot that does not know where it is says nothing, and the others allow for that.
        if let (Ok(instance), Ok(Estimate { state, frame, deviation, drift })) = (&mut self.instance, estimate) {
            let robot = &mut instance.robot;
            robot.safety_filter.allow_for((now - self.ticks.due).max(0.0), drift);
            robot.set_localisation(frame, deviation);
            if let Ok(Some(scan)) = scan {
                instance.scanned = scan.time();
                robot.safety_filter.set_scan(scan);
            }
            // Zero may be somebody's emergency stop, so that robot is not nudged aside.
            let wish = wish.unwrap_or(None).filter(|&wish| wish != Command::default());
            robot.set_wish(wish.map_or(Wish::Stop, Wish::Filter));
            robot.set_paused(self.hold.is_some());
            let (sightings, age) = sightings.unwrap_or_default();
            robot.safety_filter.table.sighting_age = age;
            robot.tick(now, &state, &sightings, &mut instance.output);
            self.pass_on(time);
        }
        if self.hold.is_some() {
            self.command(time, Command::default());
        }
    }

    /// With their age. A robot with no `sensing_range` needs none.
    fn sightings(&self, now: f64) -> Result<(Vec<Sighting>, f64), Reason> {
        match self.instance().filter(|_| self.config.settings.sensing_range > 0.0) {
            None => Ok(Default::default()),
            Some(instance) if instance.mission.as_ref().is_some_and(|mission| mission.road.is_some()) => {
                self.sensors.sightings(now, &self.config.timeouts, |name| instance.id_by_name(name))
            }
            Some(_) => Err(Reason::SensingOffRoad),
        }
    }

    /// What stops a robot whose own sensors are sound.
    fn other_hold(&self, time: &Time, wish: &Result<Option<Command>, Reason>) -> Option<Condition> {
        if let Some(reason) = self.peers.discord(time, &self.holding) {
            return Some(Condition::stopped(reason));
        }
        let unaware = self.peers.unaware().find(|&(address, _)| !self.orders.stands(Order::Release(address)));
        let idle = |reason| Some(Condition::well("idle", reason));
        match (wish, unaware) {
            _ if self.orders.stands(Order::PauseFleet) => Some(Condition::well("paused", Reason::FleetPaused)),
            _ if self.orders.stands(Order::Pause(self.address)) => Some(Condition::well("paused", Reason::Paused)),
            (_, Some((_, peer))) => idle(Reason::TakenForParked(peer.name.clone())),
            _ if self.mission.is_some() => None,
            _ if self.peers.met() < self.config.expected_robots => idle(Reason::ExpectsRobots),
            _ if time.real < self.listens_until => idle(Reason::Listening),
            (Err(reason), _) => Some(Condition::stopped(reason.clone())),
            (Ok(None), _) => idle(Reason::NoWish),
            (Ok(Some(_)), _) => None,
        }
    }

    fn apply_orders(&mut self, now: f64) {
        let is_cancelled = self.orders.stands(Order::Cancel(self.holding.digest()));
        if is_cancelled {
            self.drop_orders("the mission is cancelled");
        }
        let Ok(instance) = &mut self.instance else { return };
        if is_cancelled && *instance.robot.phase() != Phase::Cancelled {
            instance.robot.cancel();
        }
        instance.released.retain(|&address| self.orders.stands(Order::Release(address)));
        for address in self.orders.released().filter(|&address| address != self.address) {
            let Some(id) = instance.id_of(address) else { continue };
            if instance.released.insert(address) {
                // It died when it fell silent, give or take the beacons that were lost.
                let silence = instance.robot.safety_filter.table.silence(now, id).unwrap_or(0.0);
                instance.robot.release(now, id);
                let unheard = self
                    .config
                    .settings
                    .lease
                    .unwrap_or(0.0)
                    .max(3.0 * instance.robot.safety_filter.table.spacing_of(id));
                let died = now - (silence - unheard).max(0.0);
                instance.robot.safety_filter.table.park(died, id);
            }
            if self.orders.stands(Order::Forget(address)) {
                instance.robot.safety_filter.table.forget(id);
            }
        }
    }

    /// Does what the robot has asked for.
    fn pass_on(&mut self, time: &Time) {
        let Ok(instance) = &mut self.instance else { return };
        let mut messages = std::mem::take(&mut instance.output.messages);
        // Any word would bring it back into a fleet that has been told to go on without it.
        messages.retain(|_| self.state.is_some());
        let is_for_all = messages.iter().all(|(audience, _)| *audience == Audience::Everyone);
        for (to, _) in self.peers.present(time).filter(|_| !is_for_all) {
            let theirs = messages.iter().filter(|(audience, _)| instance.is_for(audience, to));
            let letters: Vec<_> = theirs.map(|(_, message)| message.0.cut_for(instance.id_of(to))).collect();
            let packets = bundles(self.address, self.holding.digest(), Some(to), &letters.iter().collect::<Vec<_>>());
            self.out.packets.extend(packets.into_iter().map(|packet| (Some(to), packet)));
        }
        for notice in instance.output.notices.drain(..) {
            self.out.has_new_path |= matches!(notice, Notice::Agreed { .. });
            if let Notice::Unsure(_) = notice { warn!("{notice}") } else { info!("{notice}") }
        }
        self.out.job = instance.output.job.take().or(self.out.job.take());
        if let Some(command) = instance.output.command.take() {
            self.command(time, command);
        }
        let letters: Vec<_> = messages.iter().filter(|_| is_for_all).map(|(_, message)| &message.0).collect();
        if !letters.is_empty() && !self.greet(time, &letters) {
            let packets = bundles(self.address, self.holding.digest(), None, &letters);
            self.out.packets.extend(packets.into_iter().map(|packet| (None, packet)));
        }
    }

    /// Gives the tick's one command.
    fn command(&mut self, time: &Time, command: Command) {
        if !std::mem::take(&mut self.ticks.is_command_due) {
            return;
        }
        let is_finite = (command.velocity.norm() + command.yaw_rate).is_finite();
        let command = if is_finite && self.hold.is_none() { command } else { Command::default() };
        self.out.command = Some(command);
        let acts_from = time.now.max(self.ticks.due + self.config.settings.latency);
        self.sensors.note_command(acts_from, command);
        if let (Ok(instance), Some(_)) = (&mut self.instance, &self.hold) {
            instance.robot.safety_filter.note_stop(time.now);
        }
        let condition = self.condition(time);
        self.log.note(time, condition);
    }
}
