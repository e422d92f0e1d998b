//! Leases: how a fleet can know that a silent robot has stopped.
//!
//! A robot drives only on a beacon that a quorum of its witnesses has echoed, and only for the lease that the beacon
//! states. Any two quorums share a witness. So when a quorum testifies to the latest beacon that each has heard, the
//! newest of those bounds how long the robot drove. Every span is on the robot's own clock.

use std::collections::VecDeque;

use crate::robot::drive::RobotId;
use crate::world::TICK;

/// The most witnesses of one robot, itself included. It bounds a beacon's size in a fleet of any size.
pub(super) const SEATS: usize = 9;
/// Seconds. A radio that needs longer leases is too slow to drive by.
const LONGEST: f64 = 5.0;

/// What is left, at each renewal, of the memory of a slow one. Short leases keep a dead robot's reach small.
const FADING: f64 = 0.99;

/// A time for each seat of a [`Committee`].
pub(super) type Votes = [f64; SEATS];
pub(super) const NO_VOTES: Votes = [f64::NEG_INFINITY; SEATS];

/// The witnesses of one robot: the whole of a small fleet, or nine spread evenly over the roster. Each robot is a
/// witness of its own witnesses.
#[derive(Clone, Copy, Debug)]
pub(super) struct Committee {
    pub of: RobotId,
    pub fleet: usize,
}

impl Committee {
    pub(super) fn members(self) -> impl Iterator<Item = RobotId> {
        (0..self.fleet.min(SEATS)).map(move |seat| {
            if self.fleet <= SEATS {
                return seat as RobotId;
            }
            let stride = self.fleet / SEATS;
            ((self.of as usize + self.fleet + seat * stride - SEATS / 2 * stride) % self.fleet) as RobotId
        })
    }

    pub(super) fn seat(self, id: RobotId) -> Option<usize> {
        self.members().position(|member| member == id)
    }

    /// The latest time that a quorum has reached. Of two exact halves, the one with the first seat is the quorum.
    pub(super) fn agreed(self, votes: &Votes) -> f64 {
        let votes = &votes[..self.fleet.min(SEATS)];
        let is_quorum = |time: f64| {
            2 * votes.iter().filter(|&&vote| vote >= time).count() + usize::from(votes[0] >= time) > votes.len()
        };
        votes.iter().fold(f64::NEG_INFINITY, |best, &time| if time > best && is_quorum(time) { time } else { best })
    }
}

/// A robot's own lease.
#[derive(Debug)]
pub(super) struct Lease {
    committee: Committee,
    own_seat: usize,
    /// The stamp that each witness last echoed.
    echoed: Votes,
    /// The stamps of the beacons not yet confirmed, and when the lease of each ends.
    offered: VecDeque<(f64, f64)>,
    /// When the lease of the newest beacon ends.
    last_offer: f64,
    /// The longest lease that the radio has lately needed.
    needed: f64,
    /// The latest of those that a quorum has echoed.
    granted: (f64, f64),
}

impl Lease {
    pub(super) fn new(committee: Committee) -> Self {
        let never = f64::NEG_INFINITY;
        Self {
            committee,
            own_seat: committee.seat(committee.of).unwrap_or(0),
            echoed: NO_VOTES,
            offered: VecDeque::new(),
            last_offer: never,
            needed: 0.0,
            granted: (never, never),
        }
    }

    /// The lease to state in the beacon stamped `now`. It never ends before an earlier one.
    pub(super) fn offer(&mut self, now: f64, shortest: f64) -> f64 {
        self.last_offer = self.last_offer.max(now + (1.3 * self.needed + 1.5 * TICK).min(LONGEST).max(shortest));
        while self.offered.front().is_some_and(|&(stamp, _)| stamp < now - 2.0 * LONGEST) {
            self.offered.pop_front();
        }
        self.offered.push_back((now, self.last_offer));
        self.note(self.own_seat, now);
        self.last_offer - now
    }

    /// Takes it that no witness expects the robot ever to stop.
    pub(super) fn waive(&mut self) {
        (self.last_offer, self.granted.1) = (f64::INFINITY, f64::INFINITY);
    }

    /// Takes the echo, by the witness in this `seat`, of the beacon stamped `stamp`.
    pub(super) fn note(&mut self, seat: usize, stamp: f64) {
        self.echoed[seat] = self.echoed[seat].max(stamp);
    }

    /// The time up to which it may begin a tick.
    pub(super) fn end(&self) -> f64 {
        self.granted.1
    }

    /// Whether a tick that began at `now` may drive.
    pub(super) fn holds(&mut self, now: f64) -> bool {
        let (confirmed, (last_stamp, last_until)) = (self.committee.agreed(&self.echoed), self.granted);
        while let Some(offer) = self.offered.pop_front_if(|(stamp, _)| *stamp <= confirmed) {
            self.granted = offer;
        }
        if self.granted.0 > last_stamp {
            // The lease that would have bridged the wait. An outage says little about the next one, and counts less.
            let bridging =
                if last_stamp.is_finite() { (now - TICK - last_stamp).min(last_until - last_stamp) } else { 0.0 };
            self.needed = (now - self.granted.0).max(bridging).max(FADING * self.needed);
        }
        now <= self.granted.1
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_split_of_a_committee_gives_two_quorums_or_none() {
        for fleet in 1..=SEATS {
            let committee = Committee { of: 0, fleet };
            let is_quorum =
                |side: usize| committee.agreed(&std::array::from_fn(|seat| (side >> seat & 1) as f64)) == 1.0;
            assert!((0..1 << fleet).all(|side| is_quorum(side) != is_quorum(!side)));
        }
    }

    #[test]
    fn a_robot_is_a_witness_of_each_of_its_witnesses() {
        for fleet in [2, 9, 10, 17, 18, 100] {
            for of in 0..fleet as RobotId {
                let members: std::collections::BTreeSet<_> = Committee { of, fleet }.members().collect();
                assert!(members.len() == fleet.min(SEATS) && members.contains(&of));
                assert!(members.iter().all(|&member| Committee { of: member, fleet }.seat(of).is_some()));
            }
        }
    }

    #[test]
    fn a_lease_runs_from_the_beacon_that_was_echoed_and_not_from_the_echo() {
        let mut lease = Lease::new(Committee { of: 1, fleet: 3 });
        assert!((lease.offer(10.0, 0.3) - 0.3).abs() < 1e-9 && !lease.holds(10.0));
        lease.offer(10.2, 0.3);
        lease.note(2, 10.0);
        assert!(lease.holds(10.25) && !lease.holds(10.35));
    }
}
