//! Right of way where robots cannot pass each other: a door, a narrow corridor, a parked robot.
//!
//! A stuck robot asks others to yield: its beacons carry its route and its rank. A stuck or parked robot of lower rank
//! that is on that route drives to the nearest place off it, and waits there. On its way it asks with the same rank, so
//! that the robots behind it make room too. One that has nowhere to go raises its rank, and the other backs out instead.
//!
//! Two robots whose goals lie in one lane, in the wrong order, would push each other off them for ever. So one that is
//! asked for the same way again drives the other back to a junction, and lets it by there.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::floor::Floor;
use super::journey::{Headway, NEARBY, is_fixed, patience};
use super::local_planner::{Attempt, Route, RouteSearch, SearchResult, Target, Terrain, is_clear_of};
use crate::robot::drive::message::{LONGEST_LIST, Rank};
use crate::robot::drive::pilot::{Neighbour, Scene};
use crate::robot::drive::{RobotId, YieldRequest};
use crate::safety::guard::Wall;
use crate::safety::reach::standing_reach;
use crate::world::geometry::shortest_way;
use crate::world::{Body, Vec2};

/// Seconds for which a yield request is kept up, or heeded, after the last reason to.
const GRACE: f64 = 0.6;
/// After this many times its patience, a robot stops asking for a while, so that one that can get through goes first.
const TURN: f64 = 5.0;
/// Metres of a route that a yield request shows.
const SHOWN: f64 = 30.0;
/// Metres by which a robot may stop short of a place that it heads for.
const SHORT: f64 = 0.05;

/// A robot's way out of another's way.
#[derive(Debug)]
pub(super) struct Retreat {
    pub to: RobotId,
    /// The rank of its own yield request meanwhile.
    rank: Rank,
    /// The legs to keep clear of, each with the distance to keep.
    legs: Vec<(Wall, f64)>,
    route_search: Option<RouteSearch>,
    pub route: Option<Route>,
    headway: Headway,
    failures: u8,
    /// Whether its way out leads past the robot that it makes room for.
    is_cornered: bool,
    swap: Option<Swap>,
    until: f64,
}

/// A change of order in a lane.
#[derive(Clone, Copy, Debug)]
struct Swap {
    with: RobotId,
    /// That robot's goal. A refuge beyond that would leave the order as it is.
    place: Vec2,
    /// Their [`passing_width`].
    width: f64,
    /// Whether a junction has been found. From then on the robot gives way whatever its own rank.
    has_begun: bool,
}

impl Swap {
    /// Whether the other robot is on this route, and so will be driven along it.
    fn is_met_on(&self, route: &Route, scene: &Scene) -> bool {
        scene.neighbours.iter().filter(|other| other.id == self.with).any(|other| {
            let mut legs = route.legs(scene.own.position, SHOWN);
            legs.any(|leg| shortest_way(leg, [other.state.position; 2]).norm() < self.width)
        })
    }
}

/// How a robot is doing on its own way.
pub(super) struct OwnWay<'a> {
    /// `None` if it is parked.
    pub route: Option<&'a Route>,
    /// Seconds without headway.
    pub stalled: f64,
    /// One that is only going back to its goal ranks below one that has never been there.
    pub has_arrived: bool,
}

#[derive(Debug, Default)]
pub(super) struct DeadlockResolver {
    /// Until when it asks others to leave its own route.
    asks_until: Option<f64>,
    pub retreat: Option<Retreat>,
    pub yield_request: Option<Arc<YieldRequest>>,
    /// Whether it has a yield request, and is making room itself or having room made for it.
    pub is_heeded: bool,
    /// Where each robot that it has made room for was going.
    destinations: BTreeMap<RobotId, Vec2>,
}

impl DeadlockResolver {
    /// Whether it is asking for room or making it.
    pub(super) fn is_engaged(&self) -> bool {
        self.yield_request.is_some() || self.retreat.is_some()
    }

    pub(super) fn update(&mut self, scene: &Scene, body: &Body, floor: &Floor, way: &OwnWay) {
        let (now, here) = (scene.time, scene.own.position);
        let turns = way.stalled / (TURN * patience(body));
        let waives_rank = way.route.is_none() || turns % 2.0 > 1.0;
        let own_rank =
            (!waives_rank).then_some(Rank { level: (!way.has_arrived).into(), origin: scene.id, nearness: u8::MAX });
        let was_retreating = self.retreat.is_some();
        if was_retreating || way.route.is_none() || way.stalled > 0.5 * patience(body) {
            self.heed(scene, body, floor, way.route, own_rank);
        }
        if let Some(retreat) = &mut self.retreat {
            retreat.advance(scene, body, floor);
            if now > retreat.until {
                self.retreat = None;
            }
        }

        let is_waited_for = || scene.neighbours.iter().any(|other| other.intent.gives_way_to == Some(scene.id));
        let was_asking = self.asks_until.is_some();
        if way.stalled > patience(body) || was_asking && (was_retreating || is_waited_for()) {
            self.asks_until = Some(now + GRACE);
        }
        self.asks_until = self.asks_until.filter(|&until| now <= until && !waives_rank);
        self.yield_request = match (&self.retreat, own_rank.zip(way.route)) {
            (Some(retreat), _) => retreat.yield_request(here),
            (None, Some((rank, route))) if self.asks_until.is_some() => {
                Some(Arc::new(YieldRequest { rank, legs: route.legs(here, SHOWN).take(LONGEST_LIST / 2).collect() }))
            }
            _ => None,
        };
        self.is_heeded = self.yield_request.is_some() && (self.retreat.is_some() || is_waited_for());
    }

    /// Starts, keeps up or redirects a retreat, if a robot of higher rank needs one.
    fn heed(&mut self, scene: &Scene, body: &Body, floor: &Floor, route: Option<&Route>, own_rank: Option<Rank>) {
        let here = scene.own.position;
        let leaving = self.retreat.as_ref().filter(|retreat| retreat.route.is_some() || retreat.route_search.is_some());
        let refuge = leaving.and_then(|retreat| retreat.route.as_ref()).map_or(here, Route::end);
        let is_swapping = self.retreat.as_ref().is_some_and(|retreat| retreat.swap.is_some_and(|swap| swap.has_begun));
        let least =
            own_rank.filter(|_| !is_swapping).max(leaving.map(|retreat| retreat.rank)).map(|rank| (rank, scene.id));
        let yield_requests = scene.neighbours.iter().filter_map(|other| Some((other, other.yield_request.as_deref()?)));
        let yield_requests = yield_requests.filter(|(other, yield_request)| {
            yield_request.rank.origin != scene.id && Some((yield_request.rank, other.id)) > least
        });
        let is_in_the_way = |(other, yield_request): &(&Neighbour, &YieldRequest)| {
            let is_known =
                self.retreat.as_ref().is_some_and(|retreat| retreat.rank.origin == yield_request.rank.origin);
            let width = passing_width(scene, body, other);
            let mut ahead = route.into_iter().flat_map(|route| route.legs(here, 3.0 * width)).chain([[here; 2]]);
            (is_known || (other.state.position - here).norm() < 4.0 * width)
                && ahead.any(|own| yield_request.legs.iter().any(|&leg| shortest_way(own, leg).norm() < width))
        };
        let Some((other, yield_request)) = yield_requests
            .clone()
            .filter(is_in_the_way)
            .max_by_key(|(other, yield_request)| (yield_request.rank, other.id))
        else {
            return;
        };
        let widths = |(other, yield_request): (&Neighbour, &'_ YieldRequest)| {
            let width = passing_width(scene, body, other);
            yield_request.legs.iter().map(move |&leg| (leg, width)).collect::<Vec<_>>()
        };
        let legs: Vec<_> = [(other, yield_request)]
            .into_iter()
            .chain(yield_requests.filter(|(next, _)| next.id != other.id))
            .flat_map(widths)
            .collect();
        let rank = Rank { nearness: yield_request.rank.nearness.saturating_sub(1), ..yield_request.rank };
        let is_searching = leaving.is_some_and(|retreat| retreat.route_search.is_some());
        let mut swap = self.retreat.as_ref().and_then(|retreat| retreat.swap).filter(|swap| swap.with == rank.origin);
        let is_new = self.retreat.as_ref().is_none_or(|retreat| retreat.rank.origin != rank.origin);
        if swap.is_none() && is_new && !is_searching {
            swap = self.note_destination(scene, body, route, rank.origin);
        }
        let retreat = self.retreat.get_or_insert_with(|| Retreat {
            to: other.id,
            rank,
            legs: Vec::new(),
            route_search: None,
            route: None,
            headway: Headway::new(scene),
            failures: 0,
            is_cornered: false,
            swap,
            until: scene.time,
        });
        (retreat.to, retreat.rank, retreat.legs, retreat.is_cornered) = (other.id, rank, legs, false);
        (retreat.swap, retreat.until) = (swap, scene.time + GRACE);
        if !is_searching && !is_clear_of(&retreat.legs, refuge) {
            retreat.search(scene, body, floor);
        }
    }

    /// Notes where the yield request of robot `id` leads. A swap is due if it has asked to go there before, and this
    /// robot's `route` ends short of that place.
    fn note_destination(&mut self, scene: &Scene, body: &Body, route: Option<&Route>, id: RobotId) -> Option<Swap> {
        let other = scene.neighbours.iter().find(|other| other.id == id && other.intent.gives_way_to.is_none())?;
        let (here, place) = (scene.own.position, other.yield_request.as_ref()?.legs.last()?[1]);
        let known = self.destinations.insert(id, place)?;
        let mut own = route.into_iter().flat_map(|route| route.legs(here, SHOWN)).chain([[here; 2]]);
        let bodies = body.radius + other.body.radius;
        let is_short = own.all(|leg| shortest_way(leg, [place; 2]).norm() > 0.5 * bodies);
        ((known - place).norm() < 0.5 * other.body.radius && is_short).then(|| Swap {
            with: id,
            place,
            width: passing_width(scene, body, other),
            has_begun: false,
        })
    }
}

impl Retreat {
    /// Looks for a refuge round all robots, then through those that it outranks, then past those that it does not.
    fn search(&mut self, scene: &Scene, body: &Body, floor: &Floor) {
        let here = scene.own.position;
        let terrain = |count: &dyn Fn(&Neighbour) -> bool| {
            let terrain = Terrain::bare(scene, body, floor).with(scene, body, None, count);
            match self.swap {
                Some(Swap { place, width, .. }) => terrain.with_disc(place, width.min((place - here).norm() - 1e-3)),
                None => terrain,
            }
        };
        let attempt = |terrain, longest| Attempt { terrain, longest, nodes: 4 * NEARBY };
        if let Some(swap) = self.swap.filter(|swap| !swap.has_begun) {
            let attempts = vec![attempt(terrain(&is_fixed), 2.0 * SHOWN)];
            self.route_search =
                Some(RouteSearch::new(here, body.radius, Target::Junction(swap.width + SHORT), attempts));
            return;
        }
        let outranks = |other: &Neighbour| {
            other.id == self.to
                || other
                    .yield_request
                    .as_ref()
                    .is_some_and(|yield_request| (yield_request.rank, other.id) > (self.rank, scene.id))
        };
        let attempts = [
            attempt(terrain(&|_| true), 8.0 * body.radius),
            attempt(terrain(&|other| is_fixed(other) || outranks(other)), 2.0 * SHOWN),
            attempt(terrain(&is_fixed), 2.0 * SHOWN),
        ];
        let attempts = attempts.into_iter().skip(if self.failures >= 2 { 2 } else { 0 }).collect();
        let legs = self.legs.iter().map(|&(leg, width)| (leg, width + SHORT)).collect();
        self.route_search = Some(RouteSearch::new(here, body.radius, Target::Refuge(legs), attempts));
    }

    fn advance(&mut self, scene: &Scene, body: &Body, floor: &Floor) {
        let here = scene.own.position;
        if let Some(result) = self.route_search.as_mut().and_then(RouteSearch::advance) {
            (self.route_search, self.route, self.headway) = (None, None, Headway::new(scene));
            if let Some(swap) = self.swap {
                let found = if let SearchResult::Route(route, _) = &result { Some(route) } else { None };
                let is_on_junction = !swap.has_begun && found.is_some_and(|route| route.length(here) < body.radius);
                let helps = is_on_junction || found.is_some_and(|route| swap.has_begun || swap.is_met_on(route, scene));
                self.swap = helps.then_some(Swap { has_begun: true, ..swap });
                if is_on_junction || !helps {
                    return self.search(scene, body, floor);
                }
            }
            if let SearchResult::Route(route, untried) = result {
                self.route = Some(route);
                if untried == 0 {
                    let level = self.rank.level.saturating_add(1);
                    (self.rank, self.is_cornered, self.failures) =
                        (Rank { level, origin: scene.id, nearness: u8::MAX }, true, 0);
                }
            }
        }
        let Some(route) = &mut self.route else { return };
        route.follow(here);
        let left = route.length(here);
        let stalled = self.headway.stalled(scene, body, left) / patience(body);
        if self.is_cornered && stalled < TURN {
            // The other robot's yield request has stopped while it backs out. It needs a while to take it up again.
            self.until = scene.time + 2.0 * patience(body);
        }
        if left < 0.03 + scene.settings.position_error {
            (self.route, self.failures) = (None, 0);
        } else if stalled > 2.0 && self.route_search.is_none() && !self.is_cornered {
            self.failures += 1;
            self.search(scene, body, floor);
        }
    }

    fn yield_request(&self, here: Vec2) -> Option<Arc<YieldRequest>> {
        let own = self.route.as_ref()?.legs(here, SHOWN).take(LONGEST_LIST / 2);
        let passed_on = self.legs.iter().map(|&(leg, _)| leg).filter(|_| !self.is_cornered);
        Some(Arc::new(YieldRequest { rank: self.rank, legs: own.chain(passed_on).take(LONGEST_LIST).collect() }))
    }
}

/// The distance between centres at which two robots pass without slowing.
fn passing_width(scene: &Scene, body: &Body, other: &Neighbour) -> f64 {
    let driving = other.usual_driving.min(0.5);
    let lag =
        (driving * other.body.max_speed).max(standing_reach(body, driving) + standing_reach(&other.body, driving));
    body.radius + other.body.radius + scene.margin(body, &other.body) + 2.0 * scene.settings.position_error + lag
}
