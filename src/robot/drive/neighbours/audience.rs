//! Who gets a beacon. A robot that cannot matter soon needs fewer, which saves air time.
//!
//! To that robot it is loss like any other, so safety does not depend on it.

use super::lease::SEATS;
use super::peer::Peer;
use super::{NeighbourTable, OVERDUE, SMALL_FLEET};
use crate::robot::drive::{Audience, RobotId};
use crate::safety::cbf::{PAIR_ALPHA, pair_range};
use crate::world::TICK;

/// Far peers get about this many beacons a tick between them…
const FAR_BEACONS: f64 = 1.4;
/// …but each gets one in so many ticks: from the least, in a small fleet, to the most, in a large one.
const LEAST_FAR_SPACING: u32 = 3;
const MOST_FAR_SPACING: u32 = 15;
/// The most for a witness, so that two gaps fit in the default lease.
const WITNESS_SPACING: u32 = 5;
/// Seconds for which a peer gets every beacon after this robot has had a barrier row with it.
const ROW_MEMORY: f64 = 0.25;
/// A car, or a robot that is not heard, is far if it cannot matter for this many seconds.
const FAR: f64 = 0.5;
/// A robot that cannot matter for this many seconds is remote.
const REMOTE: f64 = 3.0;
/// Seconds for which a radio that loses many beacons is given all of them.
const DISTRUST: f64 = 3.0;

impl NeighbourTable {
    /// A robot `is_in_the_way` if it holds still, asks for room or makes it. Its neighbours then need its news, row or not.
    pub(super) fn audience(&mut self, missing: &[RobotId], is_in_the_way: bool) -> Audience {
        let is_large = self.roster.as_ref().is_some_and(|roster| roster.len() > SMALL_FLEET);
        if self.distant.is_some() {
            let mut ids = Vec::with_capacity(self.ids.len() + self.due.len());
            ids.extend(&self.ids);
            ids.extend(self.due.iter().filter(|&&id| id != self.id && self.ids.binary_search(&id).is_err()));
            return self.joined(ids, missing.iter().flat_map(|&id| self.committee(id).members()));
        }
        match (self.settings.earshot, self.sight.by_sensors) {
            (None, Some(_)) if (is_large || self.body.is_car()) && !self.tracks_roster => {
                self.joined(self.sightings.iter().map(|sighting| sighting.id).collect(), std::iter::empty())
            }
            (None, None) => self.thinned(missing, is_in_the_way),
            // Silence then says where a robot is not, so nobody is left out.
            _ => Audience::Everyone,
        }
    }

    /// Takes the robots that this tick had a barrier row with.
    pub(in crate::robot::drive) fn note_rows(&mut self, neighbours: impl Iterator<Item = RobotId>) {
        for place in neighbours.filter_map(|id| self.ids.binary_search(&id).ok()) {
            self.peers[place].had_row = self.tick;
        }
    }

    /// The most seconds between the beacons that robot `id` was sending to this one when it was last heard.
    pub(crate) fn spacing_of(&self, id: RobotId) -> f64 {
        let spacing = self.peer(id).map_or(1, |peer| peer.spacing);
        f64::from(spacing.max(LEAST_FAR_SPACING)) * TICK
    }

    /// Works out, from a beacon that has just come, when the peer at this place will send the next.
    pub(super) fn expect_beacon(&mut self, place: usize) {
        let is_thinned = self.distant.is_none() && self.settings.earshot.is_none() && self.sight.by_sensors.is_none();
        self.peers[place].spacing = if is_thinned { self.usual_spacing(&self.peers[place], 0.0, false) } else { 1 };
    }

    /// Seconds without a beacon after which a peer is asked about.
    pub(super) fn patience(&self, peer: &Peer) -> f64 {
        let longest = if peer.spacing > 2 { self.longest_spacing(peer) } else { 0 };
        OVERDUE + f64::from(longest.saturating_sub(LEAST_FAR_SPACING)) * TICK
    }

    /// The peers whose turn it is. Now and then that is everyone, so that strangers hear of this robot too.
    fn thinned(&mut self, missing: &[RobotId], is_in_the_way: bool) -> Audience {
        // A robot that has been silent for longer is off, which says nothing about the radio.
        let has_gap = |peer: &&Peer| (self.overdue_age(peer)..DISTRUST).contains(&(self.tick - peer.earliest));
        if 3 * self.peers.iter().filter(has_gap).count() >= self.peers.len().max(1) {
            self.lossy_until = self.tick + DISTRUST;
        }
        let count = ((self.tick - self.first_tick) / TICK).round() as u32;
        let mut ids = Vec::with_capacity(self.peers.len());
        for place in 0..self.peers.len() {
            let spacing = self.spacing(&self.peers[place], missing, is_in_the_way);
            let peer = &mut self.peers[place];
            if self.tick - peer.told > (f64::from(spacing) - 0.5) * TICK {
                ids.push(peer.id);
                peer.told = self.tick;
            }
        }
        if ids.len() < self.peers.len() && !count.is_multiple_of(self.far_spacing()) {
            return Audience::Some(ids);
        }
        self.peers.iter_mut().for_each(|peer| peer.told = self.tick);
        Audience::Everyone
    }

    /// In ticks: the usual, unless there is a reason for more beacons.
    fn spacing(&self, peer: &Peer, missing: &[RobotId], is_in_the_way: bool) -> u32 {
        let age = self.tick - peer.earliest;
        let is_late = age > self.overdue_age(peer) && self.tick - peer.heard_at < DISTRUST;
        let needs_echo = peer.seat.is_some() && self.lease.as_ref().is_some_and(|lease| lease.end() < self.tick + TICK);
        let wants_more = (is_late || self.tick < self.lossy_until) && !self.congestion.is_on();
        if needs_echo || wants_more && !self.is_remote(peer) {
            return 1;
        }
        // Questions and answers about a silent robot ride on the beacons.
        let is_consulted = self.tick - peer.consulted < OVERDUE
            || wants_more && peer.seat.is_some()
            || missing.iter().any(|&id| !self.tracks_roster || self.committee(id).seat(peer.id).is_some());
        let most = if is_consulted || peer.news.trusts_silence { LEAST_FAR_SPACING } else { u32::MAX };
        self.usual_spacing(peer, age, is_in_the_way).min(most)
    }

    /// Whether a peer's lost beacons can wait for its next ones. If every loss in a large fleet brought more traffic, the
    /// first would fill the air for good.
    pub(super) fn is_remote(&self, peer: &Peer) -> bool {
        self.peers.len() >= SEATS
            && peer.vagueness == 0.0
            && self.time_to_matter(&peer.news.body, peer.news.state.position, peer.earliest) > REMOTE
    }

    /// In ticks, by how soon a peer whose news has this `age` could matter. Older news gives no more.
    fn usual_spacing(&self, peer: &Peer, age: f64, is_in_the_way: bool) -> u32 {
        let (body, position, longest) = (&peer.news.body, peer.news.state.position, self.longest_spacing(peer));
        if self.tick - peer.had_row < ROW_MEMORY || self.meets(peer.id) {
            return 1;
        }
        // One that is not heard may still hear, and drive on what others relay.
        if self.tick - peer.heard_at >= DISTRUST || self.body.is_car() {
            return if self.time_to_matter(body, position, self.tick - age) > FAR { longest } else { 1 };
        }
        let (freedom, alpha) = (peer.freedom(peer.earliest), self.settings.alpha.unwrap_or(PAIR_ALPHA));
        let range = pair_range(&self.body, &freedom, alpha) + pair_range(body, &freedom, alpha) + self.settings.margin;
        let room = (position - self.position).norm() - body.max_speed * age - range;
        let least = if room < 0.0 && is_in_the_way { 1 } else { 2 };
        ((room / (body.max_speed + self.body.max_speed) / TICK) as u32).saturating_add(least).min(longest)
    }

    /// The age of a peer's news, in seconds, that thinning alone cannot explain.
    fn overdue_age(&self, peer: &Peer) -> f64 {
        (f64::from(self.longest_spacing(peer)) + 1.8) * TICK
    }

    fn longest_spacing(&self, peer: &Peer) -> u32 {
        let is_witness = peer.seat.is_some() && self.lease.is_some();
        self.far_spacing().min(if is_witness { WITNESS_SPACING } else { MOST_FAR_SPACING })
    }

    fn far_spacing(&self) -> u32 {
        ((self.peers.len() as f64 / FAR_BEACONS + 0.01) as u32).clamp(LEAST_FAR_SPACING, MOST_FAR_SPACING)
    }

    /// The robots `ids`, these `witnesses`, and those that this one meets.
    fn joined(&self, mut ids: Vec<RobotId>, witnesses: impl Iterator<Item = RobotId>) -> Audience {
        for id in witnesses.chain(self.partners()) {
            if id != self.id && !ids.contains(&id) {
                ids.push(id);
            }
        }
        Audience::Some(ids)
    }
}
