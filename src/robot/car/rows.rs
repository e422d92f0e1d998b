//! A car's rows: the barriers that are under their thresholds.

use super::pairs::Pair;
use super::situation::{Observed, Situation};
use super::view::View;
use crate::robot::drive::Row;
use crate::robot::drive::pilot::Role;
use crate::safety::car::Car;
use crate::safety::car::cbf::{self, Cbf};
use crate::world::Vec2;

/// A barrier becomes a row under this many car lengths along the lane, and car widths across it.
const THRESHOLD_ALONG: f64 = 2.0;
const THRESHOLD_ACROSS: f64 = 0.15;

pub(super) fn collect(view: &View, situation: &Situation, rows: &mut Vec<Row>) {
    let own = &view.own.home.car;
    // A car that is past the road's end when the command acts has no part in any row.
    let stays = |lane, car: &Car| car.along <= view.road.route(lane).path.length();
    for other in situation.others {
        let theirs = &other.seen.home;
        if stays(view.own.home.lane, own) && stays(theirs.lane, &other.by_now(&theirs.car)) {
            with_neighbour(view, situation, other, rows);
        }
    }
    let mut add = |barrier: Cbf, threshold| {
        if barrier.is_under(threshold) {
            rows.extend(Row::own(None, barrier.gains[0], barrier.bound()));
        }
    };
    if !own.is_slow() {
        for (side, edge) in [-1.0, 1.0].into_iter().zip(view.edges()) {
            add(cbf::edge(own, side, edge), THRESHOLD_ACROSS * own.size.y);
        }
    }
    add(cbf::able_to_stop_before(own, view.blind_merge, view.settings.brake_delay), own.size.x);
    add(cbf::able_to_stop_within(own, view.sight, view.settings.brake_delay), own.size.x);
}

fn with_neighbour(view: &View, situation: &Situation, other: &Observed, rows: &mut Vec<Row>) {
    let own = &view.own.home;
    let mean_size = 0.5 * (own.car.size + other.seen.home.car.size);
    let mut add = |barrier: Cbf| {
        let [mine, theirs] = barrier.gains;
        rows.extend(if other.role == Role::Negotiates && mine != Vec2::zeros() && theirs != Vec2::zeros() {
            Row::shared(other.id, mine, theirs, barrier.bound())
        } else {
            // It is taken to go on with what narrows the gap, but not with what widens it.
            Row::own(Some(other.id), mine, barrier.bound() - (theirs.x * other.acceleration).min(0.0))
        });
    };
    let barrier = lengthwise(view, situation, other).map(|barrier| barrier.with_alpha(view.settings.alpha));
    if let Some(barrier) = barrier.filter(|barrier| barrier.is_under(THRESHOLD_ALONG * mean_size.x)) {
        add(barrier);
    }

    // At a crawl, steering takes metres and not seconds; the wish and the guard see to that.
    let is_near = (other.seen.state.position - view.own.state.position).norm() < 3.0 * mean_size.x;
    if is_near && !own.car.is_slow() && !other.seen.home.car.is_slow() {
        let barrier = cbf::alongside(&own.car, &other.beside(view.road, own));
        if let Some(barrier) = barrier.filter(|barrier| barrier.is_under(THRESHOLD_ACROSS * mean_size.y)) {
            add(barrier);
        }
    }
}

/// The barrier along the lane, over the own car and the other.
fn lengthwise(view: &View, situation: &Situation, other: &Observed) -> Option<Cbf> {
    let own = &view.own.home;
    if other.is_standing() {
        let ahead = view.in_the_way.contains(&other.id).then(|| other.beside(view.road, own));
        return ahead.map(|ahead| cbf::following(&own.car, &ahead, f64::NEG_INFINITY).of_first());
    }
    let pair = Pair::find(view.road, view.own.claims(), other)?;
    let leads = pair.leads_safely(situation, other);
    // Both ends of a negotiated row must come to the same one.
    let between_equals = |pair: &Pair| if pair.can_wait() { pair.barrier_or_waiting() } else { pair.barrier(false) };
    match (other.role, leads) {
        // Its follower has it as an obstacle, and answers for the gap alone.
        (_, true) if own.car.is_standing() => None,
        (Role::Negotiates, true) => Some(between_equals(&pair.swapped()).swapped()),
        // Without rounds the two still agree on their order, and the follower keeps the gap.
        (Role::Cooperates, true) => None,
        (Role::Negotiates | Role::Cooperates, false) => Some(between_equals(&pair)),
        _ if pair.is_open() && other.is_yet_to_speak => None,
        (_, true) => (pair.is_open() && !pair.makes_room(other)).then(|| pair.barrier(true)),
        (_, false) => Some(pair.barrier_or_waiting()),
    }
}
