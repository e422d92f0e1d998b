//! Writing this robot's beacon, and reading the others'.

use std::sync::Arc;

use super::lease::SEATS;
use super::peer::{NEVER, Peer};
use super::{NEAR, NeighbourTable, OVERDUE};
use crate::robot::drive::message::{Beacon, Echo, Intent, News, RelayedState, YieldRequest};
use crate::robot::drive::{Audience, RobotId};
use crate::world::{State, TICK};

/// The most robots that one beacon asks about, and the most whose news it relays. Beyond that they take turns.
const MOST_LISTED: usize = 8;
/// The most robots that are known at once without a roster. Names come from the radio, and memory must not.
pub(super) const MOST_STRANGERS: usize = 4096;

impl NeighbourTable {
    /// This tick's beacon, and who needs it.
    pub(in crate::robot::drive) fn beacon(
        &mut self,
        state: State,
        yields: bool,
        (intent, yield_request): (Intent, Option<Arc<YieldRequest>>),
    ) -> (Audience, Beacon) {
        let (now, settings, committee) = (self.tick, &self.settings, self.committee(self.id));
        let shortest = if self.needs_no_lease() { f64::INFINITY } else { settings.lease.unwrap_or(0.0) };
        let lease = self.lease.as_mut().map_or(f64::INFINITY, |lease| {
            // A robot that is gone or dead will never testify, so it may as well have heard everything.
            self.forgotten.iter().filter_map(|&gone| committee.seat(gone)).for_each(|seat| lease.note(seat, now));
            let parked = self.peers.iter().filter(|peer| peer.is_parked());
            parked.filter_map(|peer| peer.seat).for_each(|seat| lease.note(seat.into(), now));
            lease.offer(now, shortest) + self.lateness
        });
        let news = News {
            boot: settings.boot,
            stamp: now,
            lease: lease as f32,
            body: self.body,
            state,
            latency: settings.latency as f32,
            brake_delay: settings.brake_delay as f32,
            position_error: settings.position_error as f32,
            yields,
            trusts_silence: settings.earshot.is_some(),
            has_laser: self.has_laser,
            misses_a_robot: self.misses_a_robot(),
            lag: self.lag() as u8,
            staleness: if self.staleness > 0.01 * TICK { self.staleness as f32 } else { 0.0 },
            intent,
        };
        self.note_news(&news);
        self.yields = yields;
        // Where silence says that a robot has stopped or left, no beacon may be left out.
        let trusts_silence = |peers: &[Peer]| news.trusts_silence || peers.iter().any(|peer| peer.news.trusts_silence);
        if let Some(delay) = self.delay.settled() {
            self.congestion.note(delay);
        }
        let missing = if self.congestion.is_on() { Vec::new() } else { self.missing() };
        let audience = if self.congestion.skips_beacon() && !trusts_silence(&self.peers) {
            Audience::Some(Vec::new())
        } else {
            self.audience(&missing, !yields || yield_request.is_some() || intent.gives_way_to.is_some())
        };
        let rendezvous = self.rendezvous.clone();
        let (lateness, echoes, relayed_states) = (self.lateness as f32, self.echoes(&audience), self.relayed_states());
        (audience, Beacon { news, lateness, yield_request, rendezvous, echoes, missing, relayed_states })
    }

    /// Takes a beacon. One that is late or repeated changes nothing that is newer.
    pub(in crate::robot::drive) fn hear(&mut self, now: f64, from: RobotId, beacon: &Beacon) {
        let news = &beacon.news;
        if from == self.id || self.first_tick == NEVER {
            return;
        }
        let is_back = self.forgotten.extract_if(.., |gone| *gone == from).count() > 0;
        let Some(place) = self.ids.binary_search(&from).ok().or_else(|| self.add_sender(now, from, beacon, is_back))
        else {
            return;
        };
        let peer = &mut self.peers[place];
        if !peer.admit(news) {
            return;
        }
        let is_mine = |echo: &&Echo| echo.of == self.id && echo.boot == self.settings.boot;
        if let Some(echo) = beacon.echoes.iter().find(is_mine)
            && (self.first_tick..=self.tick).contains(&echo.stamp)
            && (0.0..f32::INFINITY).contains(&echo.held)
        {
            peer.measure_clock(news.stamp, echo, now, &self.settings);
            if self.settings.clock_skew > 0.0 && news.stamp > peer.heard_stamp {
                self.delay.note(0.5 * (now - echo.stamp - f64::from(echo.held)));
            }
            if let (Some(lease), Some(seat)) = (&mut self.lease, peer.seat) {
                lease.note(seat.into(), echo.stamp);
            }
        }
        // Its ticks are counted from when this one was due.
        let time = (peer.local_time(news.stamp, now, &self.settings) - f64::from(beacon.lateness)).max(NEVER);
        if news.stamp > peer.heard_stamp {
            if self.settings.clock_skew == 0.0 {
                self.delay.note(now - news.stamp);
            }
            (peer.heard_stamp, peer.heard_at) = (news.stamp, now);
            peer.distance = (news.state.position - self.position).norm();
            peer.yield_request.clone_from(&beacon.yield_request);
            peer.rendezvous.clone_from(&beacon.rendezvous);
        }
        peer.learn(news, time, now);
        if !beacon.missing.is_empty() {
            peer.consulted = now;
        }
        self.expect_beacon(place);
        for &id in &beacon.missing {
            if let Some(peer) = self.peer_mut(id) {
                peer.asked_about = now;
            }
        }
        for relayed in &beacon.relayed_states {
            if let Ok(place) = self.ids.binary_search(&relayed.about) {
                let seat = self.committee(relayed.about).seat(from);
                self.peers[place].hear_of(relayed, seat, time, now, &self.settings);
            }
        }
    }

    /// Makes a peer of a robot that is none, unless it is distant and has no business with this one.
    fn add_sender(&mut self, now: f64, from: RobotId, beacon: &Beacon, is_back: bool) -> Option<usize> {
        let news = &beacon.news;
        if let (Some(distant), Some(roster)) = (&mut self.distant, &self.roster) {
            roster.get(from as usize)?;
            let time =
                (news.stamp - self.settings.clock_skew).min(now) - f64::from(news.position_error) / news.body.max_speed;
            distant.remember(roster, from, news.state.position, time);
            let is_far = self.time_to_matter(&news.body, news.state.position, time) > NEAR;
            if is_far && beacon.missing.is_empty() && beacon.relayed_states.is_empty() && !is_back && !self.meets(from)
            {
                return None;
            }
        } else if self.peers.len() >= MOST_STRANGERS {
            return None;
        }
        Some(self.insert(Peer::unheard(from, news.body, news.state, NEVER, &self.settings)))
    }

    /// An echo for each witness in the `audience`, and for the two others in it that have waited longest for one.
    fn echoes(&mut self, audience: &Audience) -> Vec<Echo> {
        let now = self.tick;
        let mut echoes = Vec::with_capacity(self.peers.len().min(SEATS + 1));
        let mut echo = |peer: &mut Peer| {
            peer.echoed = now;
            echoes.push(Echo {
                of: peer.id,
                boot: peer.news.boot,
                stamp: peer.heard_stamp,
                held: (now - peer.heard_at) as f32,
            });
        };
        let is_told = |id| self.distant.is_some() || !matches!(audience, Audience::Some(ids) if !ids.contains(&id));
        let is_audible = |peer: &&mut Peer| now - peer.heard_at < 10.0 * OVERDUE && is_told(peer.id);
        self.peers.iter_mut().filter(|peer| peer.seat.is_some()).filter(is_audible).for_each(&mut echo);
        for _ in 0..if self.settings.clock_skew > 0.0 { 2 } else { 0 } {
            let waiting = self.peers.iter_mut().filter(is_audible).filter(|peer| peer.echoed < now);
            waiting.min_by(|a, b| a.echoed.total_cmp(&b.echoed)).map(&mut echo);
        }
        echoes
    }

    /// The robots that matter and have not been heard for a while, or whose news cannot be dated.
    fn missing(&self) -> Vec<RobotId> {
        let is_missing = |peer: &&Peer| {
            let since = if peer.vagueness > 0.0 { peer.latest } else { peer.heard_at.max(self.first_tick) };
            (self.tick - since > self.patience(peer) || peer.latest - peer.earliest > 2.0 * OVERDUE)
                && peer.sensed < self.tick
                && !self.is_remote(peer)
                && !self.is_out_of_sight(peer, self.tick)
                && (self.distant.is_none()
                    || peer.vagueness > 0.0
                    || self.time_to_matter(&peer.news.body, peer.news.state.position, peer.earliest) < 0.0)
        };
        self.in_turn(self.peers.iter().filter(is_missing).map(|peer| peer.id).collect())
    }

    /// The latest news of each robot that was asked about. After a restart, older news may have been echoed before.
    fn relayed_states(&self) -> Vec<RelayedState> {
        let can_tell = |peer: &&Peer| {
            self.tick - peer.asked_about < OVERDUE && peer.vagueness == 0.0 && peer.earliest >= self.first_tick
        };
        let relay = |peer: &Peer| RelayedState {
            about: peer.id,
            news: peer.news,
            age: self.tick - peer.earliest,
            held: (self.tick - peer.latest).max(0.0) as f32,
        };
        self.in_turn(self.peers.iter().filter(can_tell).map(relay).collect())
    }

    /// At most [`MOST_LISTED`] of the `cases`, beginning further on in each tick.
    fn in_turn<T>(&self, mut cases: Vec<T>) -> Vec<T> {
        if cases.len() > MOST_LISTED {
            let first =
                (((self.tick - self.first_tick) / TICK).round() as usize).wrapping_mul(MOST_LISTED) % cases.len();
            cases.rotate_left(first);
            cases.truncate(MOST_LISTED);
        }
        cases
    }
}
