//! The safety filter's neighbours, placed on the road.

use super::situation::Observed;
use super::whereabouts::Whereabouts;
use crate::robot::drive::RobotId;
use crate::robot::drive::pilot::{self, Role, Scene};
use crate::safety::car::clearance::Envelope;
use crate::world::geometry::heading;
use crate::world::road::Road;
use crate::world::{State, TICK};

/// Seconds that a car which has just come into sight gets to speak, before it counts as having no radio.
const GRACE: f64 = 0.16;
/// A neighbour's acceleration is averaged over about this many seconds.
const SMOOTHING: f64 = 0.2;

#[derive(Clone, Copy, Debug)]
pub(super) struct Neighbour {
    pub(super) id: RobotId,
    pub(super) role: Role,
    /// As last sensed or heard, at most `age` seconds before the own state.
    pub(super) seen: Whereabouts,
    age: f64,
    /// If it negotiates and its beacon comes late, where it has forecast to be.
    forecast: Option<Whereabouts>,
    /// What it may do, in the frame of the own lane.
    pub(super) envelope: Envelope,
    /// Along its lane.
    acceleration: f64,
    /// Whether it was behind when its last news came. The own car may since have passed the place where it was.
    pub(super) was_behind: bool,
    /// Seconds for which there has been no news of it, and for which it has been a neighbour.
    unchanged_for: f64,
    known_for: f64,
}

impl Neighbour {
    /// The neighbour as the wish and the rows have it: as forecast, if it was.
    pub(super) fn observed(&self) -> Observed<'_> {
        let Self { id, role, acceleration, .. } = *self;
        let (seen, age) = self.forecast.as_ref().map_or((&self.seen, self.age), |forecast| (forecast, 0.0));
        let is_yet_to_speak = !self.envelope.is_guarded && self.known_for < GRACE;
        Observed { id, role, seen, age, acceleration, is_yet_to_speak }
    }

    fn new(road: &Road, scene: &Scene, own: &Whereabouts, news: &pilot::Neighbour, before: Option<&Self>) -> Self {
        let before =
            before.filter(|before| (before.seen.state.position - news.state.position).norm() < 4.0 * news.body.radius);
        let (spot, bound_for) = (before.map(|before| before.seen.spot()), news.intent.lane.map(usize::from));
        let seen = Whereabouts::new(road, &news.body, &news.state, spot, bound_for);
        let (along, beside) = (own.home.car.along, seen.beside(road, &own.home));
        let forecast = news
            .shared
            .states
            .map(|[_, state]| Whereabouts::new(road, &news.body, &state, Some(seen.spot()), bound_for));
        let acceleration = before.map_or(0.0, |before| {
            let measured = (news.state.velocity.norm() - before.seen.state.velocity.norm()) / TICK;
            let measured = measured.clamp(-news.body.max_brake, news.body.max_accel);
            before.acceleration + (measured - before.acceleration) * TICK / SMOOTHING
        });
        let (was_behind, unchanged_for) = match before.filter(|before| before.seen.state == news.state) {
            Some(before) if beside.speed > 0.0 => (before.was_behind, before.unchanged_for + TICK),
            _ => (beside.along + beside.speed * news.age < along, 0.0),
        };
        let envelope = Envelope {
            seen: beside,
            // It may begin another tick while this one's rounds run.
            age: news.freedom.driving.max(news.age + TICK) + scene.settings.deadline,
            least_age: (TICK - news.freedom.early).max(0.0) + unchanged_for,
            error: news.freedom.spread + scene.settings.position_error,
            brake_delay: news.freedom.brake_delay,
            is_guarded: news.intent.lane.is_some(),
        };
        let known_for = before.map_or(0.0, |before| before.known_for + TICK);
        Self {
            id: news.id,
            role: news.role,
            seen,
            age: news.age,
            forecast,
            envelope,
            acceleration,
            was_behind,
            unchanged_for,
            known_for,
        }
    }
}

/// Lists the scene's neighbours by id. `before` is the last tick's list.
pub(super) fn place(road: &Road, scene: &Scene, own: &Whereabouts, before: &[Neighbour], list: &mut Vec<Neighbour>) {
    list.clear();
    for news in scene.neighbours {
        let is_overdue = news.age > scene.settings.latency + TICK;
        if !(is_overdue && has_left(road, &news.state)) {
            let known = before.binary_search_by_key(&news.id, |neighbour| neighbour.id).ok();
            list.push(Neighbour::new(road, scene, own, news, known.map(|index| &before[index])));
        }
    }
    list.sort_unstable_by_key(|neighbour| neighbour.id);
}

/// Whether the road explains the silence of a car last heard in this `state`: it has left, or it has gone on to where
/// the hidden car `own` can neither hear nor reach it.
pub(crate) fn is_gone(road: &Road, own: &State, state: &State) -> bool {
    let (lane, place) = road.locate(own.position, heading(own.yaw));
    let is_beyond = || {
        let entry = road.first_entry(lane, 0.5 * road.lanes()[lane].width);
        road.route(lane).path.nearest(state.position).along > entry.max(road.route(lane).hidden_until)
    };
    has_left(road, state) || (road.is_hidden(lane, place.along) && is_beyond())
}

/// Whether a car that was last heard in this state fell silent because it drove off the road's end.
fn has_left(road: &Road, state: &State) -> bool {
    let reach = 0.5 * state.velocity.norm();
    let mut exits = road.lanes().iter().filter(|lane| lane.merges_into.is_none());
    exits.any(|lane| lane.centre.last().is_some_and(|end| (end - state.position).norm() < reach + 0.5 * lane.width))
}
