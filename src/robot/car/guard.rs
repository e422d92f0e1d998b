//! Holds a command against the road's edges, the end of sight, and all that each neighbour may do.

use super::neighbours::Neighbour;
use super::view::View;
use super::whereabouts::Whereabouts;
use crate::robot::drive::Hindrance;
use crate::safety::car::Car;
use crate::safety::car::clearance::{Envelope, short_of};
use crate::world::footprint::separation;

/// What speaks against being at `chosen` after this command's tick, and not at `braked`.
pub(super) fn objection(view: &View, chosen: &Whereabouts, braked: &Whereabouts) -> Option<Hindrance> {
    let fails = |clearance: &dyn Fn(&Whereabouts) -> f64| {
        let kept = clearance(chosen);
        !(kept >= 0.0 || kept >= clearance(braked) - 1e-9)
    };
    let [right, left] = view.edges();
    // The tail swings out as the car steers away from an edge, so it is the nose that counts.
    let to_edges = |car: &Car| (left - car.reach_of_nose(1.0)).min(-right - car.reach_of_nose(-1.0)) + 0.1 * car.size.y;
    if fails(&|own| to_edges(&own.home.car)) {
        return Some(Hindrance::Wall);
    }
    let end_of_sight = view.blind_merge.min(view.own.home.car.along + view.sight);
    if fails(&|own| short_of(&own.home.car, end_of_sight, view.settings.brake_delay)) {
        return Some(Hindrance::ShortSight);
    }
    let culprit = view.neighbours.iter().find(|neighbour| is_in_the_way(view, neighbour, braked, &fails))?;
    Some(culprit.role.hindrance(culprit.id))
}

/// Takes a clearance, and says whether the command fails it: leaves it negative, and less than braking would.
type Test<'a> = &'a dyn Fn(&dyn Fn(&Whereabouts) -> f64) -> bool;

fn is_in_the_way(view: &View, neighbour: &Neighbour, braked: &Whereabouts, fails: Test) -> bool {
    let envelope = neighbour.envelope;
    let on_the_ground = |own: &Whereabouts| {
        let gap = separation((&own.body, &own.state), (&neighbour.seen.body, &neighbour.seen.state));
        envelope.clearance_at_a_crawl(&own.home.car, gap)
    };
    // Braking does not help against a follower, whose own test covers the pair. But a car that straightens up from a
    // steep angle swings its tail, which can reach one that has stopped beside it.
    if neighbour.was_behind && envelope.is_in_line_with(&braked.home.car) {
        let is_beside = envelope.seen.nose() > braked.home.car.tail();
        return is_beside && braked.home.car.is_slow() && envelope.seen.is_slow() && fails(&on_the_ground);
    }
    // A car that pulls out is closer to the one that it passes than boxes square to the lane can be.
    let is_pulling_out =
        braked.home.car.is_slow() && (neighbour.was_behind || view.off_the_line.contains(&neighbour.id));
    let fails = |in_lane: &dyn Fn(&Whereabouts) -> f64| {
        fails(&|own| if is_pulling_out { in_lane(own).max(on_the_ground(own)) } else { in_lane(own) })
    };
    // Where the other can hardly have moved, it does not matter where its lane leads.
    if envelope.stays_put() {
        return fails(&|own| envelope.clearance_in_lane(&own.home.car));
    }
    let mut meet = false;
    for (place, mine) in braked.claims().enumerate() {
        for theirs in neighbour.seen.claims() {
            let Some(confluence) = view.road.confluence(mine.lane, theirs.lane) else { continue };
            let envelope = Envelope { seen: theirs.car, ..envelope };
            let clearance = |own: &Whereabouts| {
                own.claims().nth(place).map_or(0.0, |claim| envelope.clearance_at_merge(&claim.car, &confluence))
            };
            if fails(&clearance) {
                return true;
            }
            meet |= place == 0 && theirs.lane == neighbour.seen.home.lane;
        }
    }
    !meet && fails(&|own| envelope.clearance_in_lane(&own.home.car))
}
