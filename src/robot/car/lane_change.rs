//! When to change lanes: to get round a breakdown, to pass a slow car, or to make room for one that merges.
//!
//! The rule is Kesting, Treiber and Helbing's MOBIL. It only shapes the wish; rows and guard keep the change safe.

use super::breakdowns::{Breakdowns, CHANGE};
use super::following::{EASY_BRAKING, FIRM_BRAKING};
use super::pairs::Pair;
use super::situation::{Observed, Situation};
use super::whereabouts::{Claim, INTRUSION};
use crate::safety::car::{Car, cbf};

/// A change must gain this share of the car's greatest acceleration, and this share of what it costs the new follower.
const WORTHWHILE: f64 = 0.1;
const POLITENESS: f64 = 0.5;
/// The share of its braking that a change round a breakdown may ask of any car.
const NEEDFUL_BRAKING: f64 = 0.48;
/// Seconds after a change, or a change given up, before the next one by choice.
const REST: f64 = 4.0;
/// The new lane must have been there for so many seconds of driving, and go on for so many.
const LANE_BEHIND: f64 = 2.0;
const LANE_AHEAD: f64 = 4.0;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct LaneChange {
    pub(super) bound_for: Option<usize>,
    /// Whether a car that pulls out stops for now, since steering back would use up its room.
    pub(super) is_waiting: bool,
    rests_until: Option<f64>,
}

/// What a lane offers.
struct Prospect {
    /// Of the own car, and of the car that would have to brake hardest for it.
    acceleration: f64,
    imposed: f64,
    /// The least barrier with a car in it.
    least: f64,
    /// The same of the moving cars that would follow.
    least_behind: f64,
}

impl LaneChange {
    /// The own car in the lane that it steers for.
    pub(super) fn target(&self, situation: &Situation) -> Claim {
        situation.own.second.filter(|claim| Some(claim.lane) == self.bound_for).unwrap_or(situation.own.home)
    }

    /// Ends a change that is done, and gives up one that has become unsafe before the car is in the new lane.
    pub(super) fn review(&mut self, situation: &Situation, breakdowns: &Breakdowns) {
        let Some(bound_for) = self.bound_for else { return };
        let Claim { lane, car } = self.target(situation);
        let (side, width) = (-car.across.signum(), situation.road.lanes()[lane].width);
        let there =
            (-car.reach(side) > INTRUSION * width).then(|| prospect(situation, breakdowns, &Claim { lane, car }));
        let is_unsafe = |least: f64| least < -0.5 * car.size.x - 0.25 * car.size.y;
        let room = 0.5 * CHANGE * car.size.x + car.speed.powi(2) / (2.0 * FIRM_BRAKING * car.max_brake);
        let can_go_back = !car.is_slow() && breakdowns.free_length(situation, &situation.own.home) > room;
        self.is_waiting = !can_go_back && there.as_ref().is_some_and(|there| is_unsafe(there.least_behind));
        let is_closed = breakdowns.free_length(situation, &Claim { lane, car }) < room;
        let is_over =
            lane != bound_for || is_closed || lane == situation.own.home.lane && car.across.abs() < 0.3 * width;
        if is_over || can_go_back && there.is_some_and(|there| is_unsafe(there.least)) {
            *self = Self { rests_until: Some(situation.now + REST), ..Self::default() };
        }
    }

    pub(super) fn decide(&mut self, situation: &Situation, breakdowns: &Breakdowns) {
        let Claim { lane, car } = situation.own.home;
        if self.bound_for.is_some() || situation.road.is_hidden(lane, car.along) {
            return;
        }
        let free_length = breakdowns.free_length(situation, &situation.own.home);
        let rest = if free_length.is_finite() { 0.75 * REST } else { 0.0 };
        if self.rests_until.is_some_and(|until| situation.now < until - rest) {
            return;
        }
        let options = if free_length.is_finite() {
            // Cars that pulled out from further back in the queue would take every gap from its first.
            let is_first = |other: &Observed| {
                other.seen.home.car.along < car.nose() + free_length && !breakdowns.contains(other.id)
            };
            if car.is_slow() && standing_ahead(situation, &situation.own.home).any(is_first) {
                return;
            }
            [1, 0].map(|side| way_round(situation, breakdowns, side, free_length))
        } else if situation.road.lanes()[lane].merges_into.is_none() && situation.own.second.is_none() && !car.is_slow()
        {
            let to_beat =
                prospect(situation, breakdowns, &situation.own.home).acceleration + WORTHWHILE * car.max_accel;
            [1, 0]
                .map(|side| (situation.free() > to_beat).then(|| better_lane(situation, breakdowns, side, to_beat))?)
        } else {
            return;
        };
        self.bound_for = options.into_iter().flatten().reduce(|a, b| if b.1 > a.1 { b } else { a }).map(|best| best.0);
    }
}

/// The lane on `side` (0 is right, 1 is left) and its merit, if that is more than `to_beat` and no car would have to
/// brake more than usual.
fn better_lane(situation: &Situation, breakdowns: &Breakdowns, side: usize, to_beat: f64) -> Option<(usize, f64)> {
    let claim = next_lane(situation, &situation.own.home, side)?;
    // A vehicle that stands may turn out to have broken down.
    let has_standing = |claim| standing_ahead(situation, claim).next().is_some();
    let is_open = situation.road.lanes()[claim.lane].merges_into.is_none()
        && claim.car.along > LANE_BEHIND * claim.car.speed
        && breakdowns.free_length(situation, &claim).is_infinite()
        && (has_standing(&situation.own.home) || !has_standing(&claim));
    let there = is_open.then(|| prospect(situation, breakdowns, &claim))?;
    let merit = there.acceleration + POLITENESS * there.imposed;
    (merit > to_beat && there.is_safe(&claim.car, EASY_BRAKING, 0.0)).then_some((claim.lane, merit))
}

fn standing_ahead<'a>(situation: &Situation<'a>, claim: &Claim) -> impl Iterator<Item = &'a Observed<'a>> {
    let is_ahead = |other: &Observed| other.seen.home.lane == claim.lane && other.seen.home.car.along > claim.car.along;
    situation.others.iter().filter(move |other| other.is_standing() && is_ahead(other))
}

/// The lane on `side` that leads past a breakdown `free_length` metres ahead, and its merit, if the car can go now.
fn way_round(situation: &Situation, breakdowns: &Breakdowns, side: usize, free_length: f64) -> Option<(usize, f64)> {
    let (road, home) = (situation.road, &situation.own.home);
    let length = CHANGE * home.car.size.x;
    let goes_further = |claim: &Claim| breakdowns.free_length(situation, claim) > free_length + length;
    let overlapped = overlapped_lane(situation);
    let next = next_lane(situation, home, side).or(overlapped)?;
    let beyond = || next_lane(situation, &next, side).filter(goes_further);
    let (claim, crossed) = match overlapped {
        _ if goes_further(&next) => (next, None),
        Some(main) if main.lane == next.lane && free_length < 2.0 * length => (beyond()?, Some(main)),
        _ if road.lanes()[home.lane].merges_into == Some(next.lane) => return None,
        _ => (beyond().filter(|_| free_length > length).map(|_| next)?, None),
    };
    // Cars enter at a lane's start without warning, so a change there waits if it can.
    if claim.car.along < length && free_length > 2.0 * length {
        return None;
    }
    // A ramp is a way round only if it is still there beyond the breakdown.
    if road.lanes()[claim.lane].merges_into.is_some() {
        road.abreast(home.lane, home.car.along + free_length + length, claim.lane)?;
    }
    let course = breakdowns.course(situation, &claim);
    let has_room = situation.others.iter().filter(|other| other.is_standing()).all(|other| {
        let car = other.beside(road, &claim);
        let is_close = (0.0..length).contains(&(car.along - claim.car.along));
        !is_close || course.is_blocked_by(&car) || course.passing_speed(&car, car.creeping_speed()).is_some()
    });
    let there = prospect(situation, breakdowns, &claim);
    // Cars stand a little closer than the barrier asks.
    let is_safe = there.is_safe(&claim.car, NEEDFUL_BRAKING, -0.25 * home.car.size.x)
        && crossed.is_none_or(|main| prospect(situation, breakdowns, &main).least_behind > -0.25 * home.car.size.x);
    (has_room && is_safe).then_some((claim.lane, there.acceleration))
}

/// The car as it would be in the lane on `side` of `from`, if that lane goes on beside it.
fn next_lane(situation: &Situation, from: &Claim, side: usize) -> Option<Claim> {
    let (road, route) = (situation.road, situation.road.route(from.lane));
    let (beside, ahead) = (route.station(from.car.along).beside[side]?, from.car.along + LANE_AHEAD * from.car.speed);
    let lasts = ahead < route.own_length && road.abreast(from.lane, ahead, beside.lane).is_some();
    (lasts && !road.is_hidden(beside.lane, beside.along))
        .then(|| Claim { lane: beside.lane, car: situation.own.in_lane(road, beside.lane, beside.along) })
}

/// The car in the lane that its own merges into, where the two overlap.
fn overlapped_lane(situation: &Situation) -> Option<Claim> {
    let (road, (lane, along)) = (situation.road, situation.own.spot());
    let main = road.lanes()[lane].merges_into?;
    let car = situation.own.in_lane(road, main, road.abreast(lane, along, main)?);
    (car.across.abs() < 0.85 * road.lanes()[main].width).then_some(Claim { lane: main, car })
}

fn prospect(situation: &Situation, breakdowns: &Breakdowns, claim: &Claim) -> Prospect {
    let (infinity, course) = (f64::INFINITY, breakdowns.course(situation, claim));
    let mut prospect =
        Prospect { acceleration: situation.free(), imposed: 0.0, least: infinity, least_behind: infinity };
    for other in situation.others {
        if other.is_standing() {
            let car = other.beside(situation.road, claim);
            if course.is_blocked_by(&car) {
                prospect.add_standing(situation, &claim.car, &car);
            }
        } else if let Some(pair) = Pair::find(situation.road, [claim].into_iter(), other) {
            prospect.add_moving(situation, &pair, other);
        }
    }
    prospect
}

impl Prospect {
    /// Whether no car needs more than this share of the braking, and no barrier is under `least`.
    fn is_safe(&self, car: &Car, braking: f64, least: f64) -> bool {
        self.acceleration.min(self.imposed) >= -braking * car.max_brake && self.least >= least
    }

    fn add_standing(&mut self, situation: &Situation, own: &Car, other: &Car) {
        if other.along > own.along {
            self.acceleration = self.acceleration.min(situation.behind(own, other, 0.0));
            self.least = self.least.min(cbf::following(own, other, f64::NEG_INFINITY).value);
        } else if own.tail() - other.nose() < 0.1 * own.size.x {
            self.least = f64::NEG_INFINITY;
        }
    }

    fn add_moving(&mut self, situation: &Situation, pair: &Pair, other: &Observed) {
        let leads = pair.leads(situation.id, other.id);
        let (follower, leader) = if leads { (&pair.other, &pair.own) } else { (&pair.own, &pair.other) };
        let mut barrier = if leads { pair.swapped() } else { *pair }.barrier_or_waiting().value;
        if follower.nose() > pair.entry {
            // The barrier counts on a gap that is yet to open.
            barrier = barrier.min(2.0 * (leader.tail() - follower.nose()) - follower.size.x);
        }
        self.least = self.least.min(barrier);
        if !leads {
            self.acceleration = self.acceleration.min(pair.acceleration_behind(situation, other.acceleration, 1.0));
            return;
        }
        self.least_behind = self.least_behind.min(barrier);
        let following = other.following();
        if pair.is_open() {
            // Moving over spares a car that would merge behind.
            let falling_behind = pair.swapped().falling_behind(following.time_gap());
            self.acceleration =
                self.acceleration.min(situation.free() + falling_behind.clamp(-follower.max_brake, 0.0));
        } else {
            let wished_speed = situation.wished_speed.max(follower.speed);
            self.imposed = self.imposed.min(following.behind(follower, wished_speed, leader, 0.0));
        }
    }
}
