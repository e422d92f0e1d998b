//! Which robots are peers, whose news is kept in full, and which are only among the distant.

use super::distant::{Distant, longest_stop};
use super::peer::{NEVER, Peer};
use super::{NEAR, NeighbourTable, SMALL_FLEET};
use crate::robot::drive::RobotId;
use crate::world::{Body, Model, Pose, State, TICK, Vec2};

/// Seconds for which a robot that is not needed is remembered.
const MEMORY: f64 = 1.0;
/// A distant robot's beacons are dated by `clock_skew` alone, so that must be under this many seconds.
const MOST_SKEW: f64 = 1.0;

impl NeighbourTable {
    /// Seconds until a robot that was at `position` at `time` could matter.
    pub(super) fn time_to_matter(&self, body: &Body, position: Vec2, time: f64) -> f64 {
        ((position - self.position).norm() - self.relevant_range(body, self.tick - time + 2.0 * TICK))
            / (body.max_speed + self.body.max_speed)
    }

    /// At the first tick: makes peers of the whole roster or, in a large fleet, of the witnesses alone.
    pub(super) fn list_roster(&mut self) {
        let Some(roster) = self.roster.clone().filter(|_| self.tracks_roster) else { return };
        let fleet = roster.len();
        if fleet > SMALL_FLEET && self.settings.clock_skew < MOST_SKEW {
            self.distant = Some(Distant::new(fleet, self.tick, self.settings.starts_together));
        }
        let (committee, have_lasers) = (self.committee(self.id), self.has_laser && self.settings.starts_together);
        let listed: Vec<RobotId> =
            if self.distant.is_some() { committee.members().collect() } else { (0..fleet as RobotId).collect() };
        for id in listed {
            if id == self.id || self.forgotten.contains(&id) {
                continue;
            }
            let (body, start) = roster[id as usize];
            let since = if self.settings.starts_together { self.tick } else { NEVER };
            let mut peer = Peer::unheard(id, body, State::at_rest(start), since, &self.settings);
            peer.news.has_laser = have_lasers;
            if self.settings.starts_together && self.lease.is_some() && !have_lasers {
                peer.news.lease = 0.0;
            }
            self.insert(peer);
        }
        if have_lasers && let Some(lease) = &mut self.lease {
            lease.waive();
        }
    }

    /// Adds a peer unless it is there, and returns its place.
    pub(super) fn insert(&mut self, mut peer: Peer) -> usize {
        self.ids.binary_search(&peer.id).unwrap_or_else(|place| {
            peer.seat = self.committee(self.id).seat(peer.id).filter(|_| self.tracks_roster).map(|seat| seat as u8);
            self.ids.insert(place, peer.id);
            self.peers.insert(place, peer);
            place
        })
    }

    /// Drops the peers that no longer matter. If the whole roster is tracked, they go among the distant.
    pub(super) fn drop_far_peers(&mut self) {
        if self.tracks_roster && self.distant.is_none() {
            return;
        }
        for place in (0..self.peers.len()).rev() {
            let peer = &self.peers[place];
            if peer.seat.is_some() || self.meets(peer.id) || self.tick - peer.consulted < MEMORY {
                continue;
            }
            if self.tracks_roster {
                let (freedom, body) = (self.assess(peer, self.tick).0, peer.news.body);
                let time = self.tick - freedom.driving - freedom.spread / body.max_speed;
                let (position, time_to_matter) =
                    (peer.news.state.position, self.time_to_matter(&body, peer.news.state.position, time));
                let (Some(distant), Some(roster), true) =
                    (&mut self.distant, &self.roster, time_to_matter > NEAR + TICK)
                else {
                    continue;
                };
                distant.remember(roster, peer.id, position, time);
                distant.put_off(peer.id, 0.0);
            } else if self.tick - peer.latest < MEMORY || !self.is_out_of_sight(peer, self.tick) {
                continue;
            }
            self.ids.remove(place);
            self.peers.remove(place);
        }
    }

    /// Looks at the distant robots that are due, and makes peers of those that could soon matter.
    pub(super) fn review_distant(&mut self) {
        let (Some(mut distant), Some(roster)) = (self.distant.take(), &self.roster) else { return };
        distant.take_due(self.tick, &mut self.due);
        let mut arrivals = Vec::new();
        for &id in &self.due {
            if id == self.id || self.ids.binary_search(&id).is_ok() || self.forgotten.contains(&id) {
                continue;
            }
            let (position, time) = distant.recall(roster, id);
            let time_to_matter = self.time_to_matter(&roster[id as usize].0, position, time);
            distant.put_off(id, time_to_matter);
            if time_to_matter < 2.0 * TICK {
                arrivals.push(self.recalled(id, roster[id as usize].0, position, time));
            }
        }
        self.distant = Some(distant);
        if self.tick == self.first_tick && self.settings.starts_together {
            // They know where it starts.
            self.due = Vec::new();
        }
        for peer in arrivals {
            self.insert(peer);
        }
    }

    /// A peer for a distant robot, of which all that is known is that it was at `position` at `time` or later.
    fn recalled(&self, id: RobotId, body: Body, position: Vec2, time: f64) -> Peer {
        let mut peer = Peer::unheard(id, body, State::at_rest(Pose { position, yaw: 0.0 }), time, &self.settings);
        // It may have been at top speed, and facing any way, where the news has it at rest.
        peer.vagueness = body.max_speed * (self.tick - time).min(1e6)
            + longest_stop(&body, self.settings.brake_delay)
            + 0.5 * body.max_speed * body.max_speed / body.max_accel;
        (peer.earliest, peer.latest) = (self.tick, self.tick);
        peer.news.body.model = Model::Omni;
        peer
    }
}
