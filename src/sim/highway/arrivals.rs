//! When a feed's cars come, and whether there is room for them.

use std::collections::VecDeque;

use rand::RngExt;
use rand::rngs::Xoshiro256PlusPlus;

use super::{Control, Vehicle};
use crate::mission::{Feed, Mission};
use crate::robot::car::{CarFollowing, Whereabouts, bend_speed};
use crate::safety::car::Car;
use crate::safety::car::cbf::{following, stopping_before};
use crate::sim::random::seeded_rng;
use crate::world::road::Road;
use crate::world::{Body, State};

/// A car enters only if it need not brake by more than this share of what it can.
const ENTERING_BRAKE: f64 = 0.15;

/// A car of a mission's `traffic`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Arrival {
    /// When it reaches the start of its lane. It enters then, or as soon as there is room.
    pub time: f64,
    /// An index into [`Mission::lanes`].
    pub lane: usize,
    /// Its shape and limits.
    pub body: Body,
    /// The speed that it wishes to keep.
    pub speed: f64,
    /// Whether it has a radio.
    pub is_cooperative: bool,
}

/// A Poisson stream. Each car is drawn when it is needed, so a queue takes no memory.
#[derive(Clone, Debug)]
pub(super) struct Arrivals {
    feed: Feed,
    pub(super) next: Arrival,
    random: Xoshiro256PlusPlus,
    /// In the order of time: from when the feed is another.
    changes: VecDeque<(f64, Feed)>,
}

impl Arrivals {
    /// One for each feed.
    pub(super) fn of(mission: &Mission) -> impl Iterator<Item = Self> {
        mission.road.iter().flat_map(|roadway| &roadway.feeds).enumerate().map(|(index, &feed)| {
            let next = Arrival { time: 0.0, lane: feed.lane, body: feed.body, speed: 0.0, is_cooperative: false };
            let random = seeded_rng((mission.simulation.seed, "arrivals", 0, index));
            let mut arrivals = Self { feed, next, random, changes: VecDeque::new() };
            arrivals.draw_next();
            arrivals
        })
    }

    /// Takes effect after the first car that is due later than `time`, and so for the same cars however long the queue is.
    pub(super) fn change(&mut self, time: f64, feed: Feed) {
        self.changes.pop_back_if(|&mut (last, _)| last == time);
        self.changes.push_back((time, feed));
    }

    /// Returns the car that was next.
    pub(super) fn draw_next(&mut self) -> Arrival {
        while let Some((_, feed)) = self.changes.pop_front_if(|&mut (time, _)| time < self.next.time) {
            self.feed = feed;
        }
        let Feed { cars_per_hour, speed, speed_spread, cooperative, body, .. } = self.feed;
        let [wait, pace, radio]: [f64; 3] = std::array::from_fn(|_| self.random.random());
        let time = self.next.time - (1.0 - wait).ln() * 3600.0 / cars_per_hour;
        let speed = (speed + speed_spread * (2.0 * pace - 1.0)).min(body.max_speed);
        let next = Arrival { time, speed, is_cooperative: radio < cooperative, ..self.next };
        std::mem::replace(&mut self.next, next)
    }
}

/// A car put `along` metres into `lane`, if that leaves every barrier positive and it can follow in comfort: at `speed`,
/// or else at that of the car ahead.
pub(super) fn find_room(
    road: &Road,
    vehicles: &[Vehicle],
    (body, control): (&Body, Control),
    (lane, along): (usize, f64),
    speed: f64,
) -> Option<Whereabouts> {
    let route = road.route(lane);
    let (position, tangent) = route.path.at(along);
    let at = |speed: f64| {
        let yaw_rate = speed * route.path.curvature(along);
        let state = State { position, yaw: tangent.y.atan2(tangent.x), velocity: tangent * speed, yaw_rate };
        Whereabouts::new(road, body, &state, Some((lane, along)), None)
    };
    let others = vehicles.iter().flat_map(|vehicle| vehicle.at.claims()).filter_map(|claim| {
        let Some(confluence) = road.confluence(lane, claim.lane) else {
            return (claim.lane == lane).then_some((claim.car, f64::NEG_INFINITY));
        };
        Some((claim.car.shifted(-confluence.shift()), confluence.entry(road.lanes()[lane].width * 0.8)))
    });
    let is_clear = |own: &Whereabouts| {
        let gap = |own: &Car, other: &Car, entry| {
            if other.along > own.along { following(own, other, entry) } else { following(other, own, entry) }
        };
        others.clone().all(|(other, entry)| {
            gap(&own.home.car, &other, entry).or(stopping_before(&own.home.car, entry)).value >= 0.0
        })
    };
    let leaders = others.clone().filter(|(other, entry)| other.along > along && *entry < along);
    let leader = leaders.map(|(leader, _)| leader).min_by(|a, b| a.along.total_cmp(&b.along));
    let following = if control == Control::Cooperative { CarFollowing::Cruise } else { CarFollowing::Idm };
    let is_easy = |own: &Whereabouts| {
        let behind = |leader| following.behind(&own.home.car, speed, &leader, 0.0);
        leader.is_none_or(|leader| behind(leader) >= -ENTERING_BRAKE * body.max_brake)
    };
    let fastest = speed.min(bend_speed(body, route, along));
    let speeds = [Some(fastest), leader.map(|leader| leader.speed.clamp(0.0, fastest))];
    speeds.into_iter().flatten().map(at).find(|own| is_easy(own) && is_clear(own))
}
