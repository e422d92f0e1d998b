//! The course of a tick, and everything that makes its command zero.

use std::time::Instant;

use super::Pilot;
use crate::robot::drive::{Settings, Wish};
use crate::robot::{Notice, Phase};
use crate::ros::clock::Reading;
use crate::ros::lock;
use crate::ros::robot::fleet::orders::Order;
use crate::ros::robot::telemetry::{Hold, Moment};
use crate::world::{Command, TICK};

/// A simulator's time may be a whole number of ticks but for rounding.
const ROUNDING: f64 = 1e-6;

impl Pilot {
    /// Goes on with the tick, or begins the next. Returns the time at which to be called again.
    pub(super) fn keep_time(&mut self, clock: &Reading) -> f64 {
        if let Ok(duty) = &mut self.duty {
            duty.robot.advance(clock.now, &mut duty.output);
            self.pass_on();
        }
        // Counted from the clock's zero, so that robots whose clocks agree tick together.
        let tick = (clock.now / TICK + ROUNDING).floor() as i64;
        if self.tick.is_none_or(|last| tick > last) {
            let skipped = self.tick.map_or(0, |last| tick - last - 1) as u64;
            self.io.telemetry.count_missed(skipped + u64::from(self.is_command_due));
            self.tick = Some(tick);
            self.begin_tick(tick);
        }
        let wake = self.duty.as_ref().ok().and_then(|duty| duty.robot.next_wake());
        wake.unwrap_or(f64::INFINITY).min((tick + 1) as f64 * TICK)
    }

    pub(super) fn stand_without_a_clock(&mut self, clock: &Reading, reason: &str) {
        (self.tick, self.ticked_at, self.is_command_due) = (None, Instant::now(), true);
        self.hold = Some(Hold::Fault(reason.into()));
        self.command(Command::default(), clock.now);
    }

    fn begin_tick(&mut self, tick: i64) {
        let due = tick as f64 * TICK;
        (self.ticked_at, self.is_command_due) = (Instant::now(), true);
        self.apply_orders();
        let radius = self.duty.as_ref().map_or(0.0, |duty| duty.body.radius);
        let (timeouts, mut senses) = (&self.tuning.timeouts, lock(&self.io.senses));
        // Read under the lock, so that no measurement is from after `now`.
        let clock = self.io.clock.read();
        senses.follow(&clock).base_frame().clone_into(&mut self.io.base.frame);
        let state = senses.state(clock.now, timeouts);
        let (obstacles, wish) = (senses.obstacles(clock.now, timeouts, radius), senses.wish(clock.now, timeouts));
        drop(senses);

        self.state = state.as_ref().ok().copied();
        let faults = [state.as_ref().err(), self.duty.as_ref().err(), obstacles.as_ref().err()];
        self.hold = faults.into_iter().flatten().next().cloned().map(Hold::Fault).or_else(|| self.other_hold(&wish));

        if self.duty.as_mut().is_ok_and(|duty| duty.awaits_cars()) {
            self.hold.get_or_insert(Hold::Idle("waiting to hear the mission's other cars"));
        }

        // A robot that does not know where it is says nothing, and the others allow for that.
        if let (Ok(duty), Ok(state)) = (&mut self.duty, state) {
            // A tick that begins late has that much less time to negotiate.
            let deadline = (self.tuning.settings.deadline - (clock.now - due).max(0.0)).max(0.001);
            duty.robot.set_settings(Settings { deadline, ..self.tuning.settings }).ok();
            duty.robot.set_obstacles(&obstacles.unwrap_or_default());
            // Zero may be somebody's emergency stop, so that robot is not nudged aside.
            let wish = wish.ok().flatten().filter(|&wish| wish != Command::default());
            duty.robot.set_wish(wish.map_or(Wish::Stop, Wish::Filter));
            duty.robot.set_paused(self.hold.is_some());
            duty.robot.tick(clock.now, &state, &[], &mut duty.output);
            self.thrift.begin_tick(tick, &duty.body, state.position, duty.robot.driver());
            self.pass_on();
        }
        if self.hold.is_some() {
            self.command(Command::default(), due);
        }
    }

    /// What stops a robot whose own senses are sound.
    fn other_hold(&self, wish: &Result<Option<Command>, String>) -> Option<Hold> {
        if let Some(reason) = self.peers.discord(&self.holding) {
            return Some(Hold::Fault(reason));
        }
        match wish {
            _ if self.orders.stands(Order::PauseFleet) => Some(Hold::Paused("the fleet is paused")),
            _ if self.orders.stands(Order::Pause(self.address)) => Some(Hold::Paused("this robot is paused")),
            _ if self.brief.is_some() => None,
            _ if self.peers.met() < self.tuning.expected_robots => Some(Hold::Idle("waiting for the expected robots")),
            _ if Instant::now() < self.listens_until => Some(Hold::Idle("listening for other robots")),
            Err(reason) => Some(Hold::Fault(reason.clone())),
            Ok(None) => Some(Hold::Idle("nothing arrives on cmd_vel_nominal")),
            Ok(Some(_)) => None,
        }
    }

    fn apply_orders(&mut self) {
        let Ok(duty) = &mut self.duty else { return };
        if self.orders.stands(Order::Cancel(self.holding.digest())) && *duty.robot.phase() != Phase::Cancelled {
            duty.robot.cancel();
        }
        duty.released.retain(|&address| self.orders.stands(Order::Release(address)));
        for address in self.orders.released().filter(|&address| address != self.address) {
            let Some(id) = duty.id_of(address) else { continue };
            if duty.released.insert(address) {
                let now = self.io.clock.read().now;
                let age = duty.robot.driver().others().find(|(other, _)| other.id == id).map_or(0.0, |(_, age)| age);
                duty.robot.release(now, id);
                // It died when it fell silent, give or take the beacons that were lost.
                let slack = self.tuning.settings.lease.unwrap_or(0.0);
                duty.robot.driver_mut().park(now - (age - slack).max(0.0), id);
            }
            if self.orders.stands(Order::Forget(address)) {
                duty.robot.driver_mut().release(id);
            }
        }
    }

    /// Does what the robot has asked for, the command first.
    fn pass_on(&mut self) {
        if let Some(command) = self.duty.as_mut().ok().and_then(|duty| duty.output.command.take()) {
            self.command(command, self.tick.unwrap_or(0) as f64 * TICK);
        }
        let Ok(duty) = &mut self.duty else { return };
        let mut messages = duty.take_messages();
        if !messages.is_empty() {
            let everyone: Vec<u32> = self.peers.present().map(|(address, _)| address).collect();
            let is_spared = |address| duty.id_of(address).is_some_and(|id| self.thrift.spared.contains(&id));
            for (receivers, message) in &mut messages {
                if receivers.is_none() && message.is_drive() && !self.thrift.spared.is_empty() {
                    *receivers = Some(everyone.iter().copied().filter(|&address| !is_spared(address)).collect());
                }
            }
            self.io.radio.send(self.holding.digest(), &everyone, &messages);
        }
        for notice in std::mem::take(&mut duty.output.notices) {
            if matches!(notice, Notice::Agreed { .. }) {
                self.io.telemetry.show_path(&self.io.clock.read(), duty);
            }
            self.io.log.info(notice.to_string());
        }
    }

    /// Sends the tick's one command.
    fn command(&mut self, command: Command, due: f64) {
        if !std::mem::take(&mut self.is_command_due) {
            return;
        }
        let is_finite = (command.velocity.norm() + command.yaw_rate).is_finite();
        let command = if is_finite && self.hold.is_none() { command } else { Command::default() };
        self.io.base.send(&command);
        let clock = self.io.clock.read();
        self.io.telemetry.report(&Moment {
            clock,
            latency: (clock.now - due).max(0.0),
            command,
            state: self.state,
            hold: self.hold.as_ref(),
            duty: self.duty.as_ref().ok(),
            peers: &self.peers,
            bytes_sent: self.io.radio.bytes_sent,
        });
    }
}
