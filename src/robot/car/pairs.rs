//! Which of two cars follows the other, in one lane or at a merge, and what that asks of the follower.

use super::following::{EASY_BRAKING, FIRM_BRAKING};
use super::situation::{Observed, Situation};
use super::whereabouts::Claim;
use crate::robot::drive::RobotId;
use crate::safety::car::cbf::{self, Cbf};
use crate::safety::car::{Car, clearance};
use crate::world::road::Road;

/// Cars that merge are in file from where their lanes are this many car widths apart, and could touch from this many.
const ENTRY_WIDTHS: f64 = 1.6;
const CONTACT_WIDTHS: f64 = 1.2;
/// They begin to get in file this many car lengths before.
const FILING: f64 = 20.0;
/// In a jam, they reckon on reaching the entry at this many car lengths a second.
const FILING_SPEED: f64 = 2.0;
/// The share of its leader's acceleration that a follower counts on meanwhile.
const ANTICIPATION: f64 = 0.7;
/// A follower is content to enter with this share of its time gap, counting what the gap grows by in so many seconds.
const MERGING_GAP: f64 = 0.6;
const RELAXATION: f64 = 2.0;

/// Two cars that are in one lane, or will be, in one frame.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pair {
    pub(super) own: Car,
    pub(super) other: Car,
    /// From where they must be in file, and from where they could touch; −∞ in one lane.
    pub(super) entry: f64,
    contact: f64,
    /// Whether it is the own lane that ends.
    is_merging: bool,
}

/// How far apart two lanes must be, centre to centre, for these cars to pass in comfort.
pub(super) fn room_to_pass(one: f64, other: f64) -> f64 {
    ENTRY_WIDTHS * 0.5 * (one + other)
}

impl Pair {
    /// Both cars pick the same two claims, and so get the same barrier.
    pub(super) fn find<'a>(road: &Road, own: impl Iterator<Item = &'a Claim>, other: &'a Observed) -> Option<Self> {
        let mut best = None;
        for mine in own {
            for theirs in other.seen.claims() {
                let (is_apart, confluence) = (mine.lane != theirs.lane, road.confluence(mine.lane, theirs.lane));
                let order = (is_apart, mine.lane.min(theirs.lane), mine.lane.max(theirs.lane));
                if is_apart == confluence.is_some() && best.is_none_or(|(least, _, _, _)| order < least) {
                    best = Some((order, mine, theirs, confluence));
                }
            }
        }
        let (_, mine, theirs, confluence) = best?;
        let [entry, contact] = [ENTRY_WIDTHS, CONTACT_WIDTHS].map(|widths| {
            confluence.map_or(f64::NEG_INFINITY, |confluence| {
                let nearer = (confluence.side() * (mine.car.across - theirs.car.across)).max(0.0);
                confluence.entry(widths * 0.5 * (mine.car.size.y + theirs.car.size.y) + nearer)
            })
        });
        Some(Self {
            own: mine.car,
            other: other.by_now(&theirs.car).shifted(confluence.map_or(0.0, |confluence| -confluence.shift())),
            entry,
            contact,
            is_merging: road.lanes()[mine.lane].merges_into.is_some(),
        })
    }

    /// Two cars side by side, one of whose lanes is closed from `closure` on. Changing lanes takes `length` metres.
    pub(super) fn before_a_closure(own: Car, other: Car, closure: f64, length: f64) -> Self {
        Self { own, other, entry: closure - length, contact: closure, is_merging: false }
    }

    /// The same pair as the other car has it.
    pub(super) fn swapped(&self) -> Self {
        Self { own: self.other, other: self.own, is_merging: !self.is_merging, ..*self }
    }

    /// Whether their order can still change: neither is in the other's path, or ahead and unable to stop short of it.
    pub(super) fn is_open(&self) -> bool {
        let is_committed =
            |car: &Car, other: &Car| car.tail() > other.nose() && clearance::short_of(car, self.contact, 0.0) < 0.0;
        self.own.nose().max(self.other.nose()) < self.contact
            && !is_committed(&self.own, &self.other)
            && !is_committed(&self.other, &self.own)
    }

    /// Whether the one in front is so near the entry that they get in file.
    pub(super) fn is_filing(&self) -> bool {
        self.entry - self.own.nose().max(self.other.nose()) < FILING * 0.5 * (self.own.size.x + self.other.size.x)
    }

    /// Whether the own car leads a car that reckons alike. The ids settle a dead heat.
    pub(super) fn leads(&self, own: RobotId, other: RobotId) -> bool {
        let is_open = self.is_open();
        let rank = |car: &Car| if is_open { cbf::rank(car) } else { car.along };
        let lead = rank(&self.own) - rank(&self.other);
        if lead.abs() < 1e-6 { own < other } else { lead > 0.0 }
    }

    /// Whether a car with a radio leads `other`. From a ramp, it goes ahead of one that has none only if that is seen to
    /// make room, or need not.
    pub(super) fn leads_safely(&self, situation: &Situation, other: &Observed) -> bool {
        let can_get_ahead = || {
            let (max_speed, slowing) = (situation.own.body.max_speed, (-other.acceleration).max(0.0));
            let cars = [self.other, self.head_of_queue(situation, other)];
            cars.iter().all(|car| cbf::can_get_ahead(&self.own, max_speed, car, slowing, self.entry))
        };
        self.leads(situation.id, other.id)
            && (other.role.cooperates()
                || !(self.is_merging && self.is_open())
                || self.makes_room(other)
                || self.barrier(true).value >= 0.0
                || can_get_ahead())
    }

    /// Whether `other`, which follows, is seen to slow down, or to be the slower in a jam.
    pub(super) fn makes_room(&self, other: &Observed) -> bool {
        let is_crawling = self.other.speed < self.own.speed.min(FILING_SPEED * self.other.size.x);
        other.acceleration < -0.05 * self.other.max_brake || is_crawling
    }

    /// The first of the queue that `last` is in, whose gaps are too short to merge into.
    fn head_of_queue(&self, situation: &Situation, last: &Observed) -> Car {
        let place = |other: &Observed| other.by_now(&other.seen.home.car);
        let shift = self.other.along - place(last).along;
        let is_in_lane = |other: &&Observed| other.seen.home.lane == last.seen.home.lane && other.id != last.id;
        let cars = situation.others.iter().filter(is_in_lane).map(|other| (other, place(other).shifted(shift)));
        let mut head = self.other;
        while let Some((next, car)) =
            cars.clone().filter(|(_, car)| car.along > head.along).min_by(|a, b| a.1.along.total_cmp(&b.1.along))
        {
            if next.role.cooperates() && cbf::rank(&car) < cbf::rank(&self.own)
                || cbf::fits_between(&self.own, &head, &car)
            {
                break;
            }
            head = car;
        }
        head
    }

    /// The barrier over the own car and the other, in that order.
    pub(super) fn barrier(&self, leads: bool) -> Cbf {
        if leads { self.swapped().barrier(false).swapped() } else { cbf::following(&self.own, &self.other, self.entry) }
    }

    /// The barrier of a follower that may wait at the entry instead.
    pub(super) fn barrier_or_waiting(&self) -> Cbf {
        self.barrier(false).or(cbf::stopping_before(&self.own, self.entry))
    }

    /// Whether the own car could wait at the entry without so much as ordinary braking.
    pub(super) fn can_wait(&self) -> bool {
        let room = self.entry - self.own.nose();
        self.own.speed.powi(2) < 1.5 * EASY_BRAKING * self.own.max_brake * room || self.own.is_standing()
    }

    /// Whether the own car is behind the other, and can stay there with a little less than firm braking.
    pub(super) fn can_let_in(&self) -> bool {
        let Self { own, other, .. } = self;
        let room = other.tail() - own.nose() - 0.5 * own.room_to_pull_out(other);
        room > 0.0 && own.speed.powi(2) - other.speed.powi(2) < 1.8 * FIRM_BRAKING * own.max_brake * room
    }

    /// The acceleration of the own car as the follower. Before a merge it is the easiest of three: following already,
    /// waiting at the entry, and doing its `share` of being behind by then.
    pub(super) fn acceleration_behind(&self, situation: &Situation, leader_acceleration: f64, share: f64) -> f64 {
        let Self { own, other, entry, .. } = self;
        let (following, room) = (situation.behind(own, other, leader_acceleration), own.room_to_pull_out(other));
        if *entry < own.tail() {
            return following;
        }
        let following = if other.tail() - own.nose() > 0.8 * room { following } else { f64::NEG_INFINITY };
        let line = Car { speed: 0.0, ..other.shifted(entry + 0.8 * room - other.tail()) };
        let falling_behind = self.falling_behind(situation.following.time_gap());
        let falling_behind = ANTICIPATION * leader_acceleration + falling_behind.max(share * falling_behind);
        let mut waiting = situation.behind(own, &line, 0.0);
        if self.is_filing() {
            // Cars that roll up to the entry side by side must each start from there, which costs a fifth of the flow.
            waiting = waiting.min(-0.5 * EASY_BRAKING * own.max_brake);
        }
        following.max(waiting).max(falling_behind).min(situation.free())
    }

    /// The steady acceleration, on top of the other's, with which the own car reaches the entry behind it.
    pub(super) fn falling_behind(&self, time_gap: f64) -> f64 {
        let Self { own, other, entry, .. } = self;
        let (seconds, opening) =
            ((entry - own.nose()) / own.speed.max(FILING_SPEED * own.size.x), other.speed - own.speed);
        if seconds < 0.5 {
            return f64::NEG_INFINITY;
        }
        let spare = other.tail() - own.nose() + opening * seconds - own.room_to_pull_out(other);
        let matching = opening.min(0.0).powi(2) / (2.0 * EASY_BRAKING * own.max_brake);
        let relaxed = spare + RELAXATION * opening - MERGING_GAP * time_gap * own.speed - matching;
        (2.0 * spare / (seconds * seconds)).min(relaxed / (seconds * (0.5 * seconds + RELAXATION)))
    }
}
