//! Right of way between robots on different plans, which have no order of passage: the newer plan gives way.

use super::super::progress::Peer;
use super::super::route::{Corner, Route};
use super::gates::Gate;
use super::{Follower, Situation};
use crate::world::geometry::{nearest_on_segment, segment_distance};

/// Seconds of driving for which a robot compares its route with another's.
const REACH: f64 = 30.0;
/// Seconds between two comparisons.
const REFRESH: f64 = 0.5;
/// Seconds that it wants between its leaving a crossing and the coming of a robot with the right of way.
const HEADWAY: f64 = 1.0;
/// Word older than this many seconds says nothing of where a robot is.
const STALE: f64 = 5.0;

/// A stretch of the robot's route and one of another's, on which the two cannot be at once. Both are in metres along.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Crossing {
    own: [f64; 2],
    theirs: [f64; 2],
    /// Whether they drive it the same way, so that one can follow the other through.
    is_shared_lane: bool,
}

impl Follower {
    /// Whether it has a stop, a meeting or the end of its route on this stretch.
    fn rests_on(&self, [from, to]: [f64; 2]) -> bool {
        let rests = self.ahead().iter().filter(|event| event.role.is_rest()).map(|event| event.along);
        let mut rests = rests.chain([self.itinerary.trajectory.route.end().along]);
        rests.find(|&along| along >= from).is_some_and(|along| along <= to + 1e-6)
    }

    /// The crossings within sight at which it waits for a robot on another plan, or needs word of one.
    pub(super) fn give_way(&mut self, Situation { time, peers, .. }: Situation) -> Vec<Gate> {
        let (trajectory, along, sight) = (&self.itinerary.trajectory, self.along(), self.sight());
        if time >= self.crossings_due {
            let of = |(robot, peer, route): (usize, &Peer, &Route)| {
                let (own, body) = (&trajectory.body, &self.mission.robots[robot].body);
                let width = own.radius + body.radius + 2.0 * trajectory.margins.gap + 0.6 * trajectory.margins.comfort;
                let furthest = peer.along + body.max_speed * (REACH + peers.silence(peer).min(1e6));
                let mine = [along - width, along + own.max_speed * REACH];
                let found = crossings(&trajectory.route, mine, route, [peer.along - body.radius, furthest], width);
                found.into_iter().map(move |crossing| (robot, crossing))
            };
            let is_planned_round = |&(robot, peer, route): &(usize, &Peer, &Route)| {
                let mut places = self.itinerary.obstacles.iter().filter(|obstacle| obstacle.robot == robot);
                places.any(|place| {
                    (place.position - route.point_at(peer.along)).norm() < self.mission.robots[robot].body.radius
                })
            };
            let others = peers.on_other_plans().filter(|other| !is_planned_round(other));
            (self.crossings, self.crossings_due) = (others.flat_map(of).collect(), time + REFRESH);
        }
        let gate = |&(robot, Crossing { own, theirs, is_shared_lane }): &(usize, Crossing)| {
            let peer = peers.get(robot).filter(|peer| peer.along <= theirs[1] + 1e-3)?;
            let (profile, body) = (&self.itinerary.profile, &self.mission.robots[robot].body);
            let clear = if is_shared_lane { own[1].min(own[0] + 4.0 * body.radius) } else { own[1] };
            let clearing = profile.reaches(clear) - profile.reaches(along) + HEADWAY;
            let coming = (theirs[0] - peer.along) / body.max_speed - peers.silence(peer);
            let is_inside = peer.along >= theirs[0] + 0.5 * body.radius || theirs[0] == 0.0;
            // To stop there would hold up a robot that has a promise to keep.
            let blocks = peer.is_bound && self.rests_on(own);
            let is_coming = peers.standstill(peer) < HEADWAY && coming < clearing || blocks;
            let must_wait = is_inside || is_coming && peers.has_right_of_way(peer);
            let opens = if must_wait && peers.silence(peer) < STALE { f64::INFINITY } else { time };
            Some(Gate { along: own[0], opens, awaited: (robot, 0.0) })
        };
        let is_ahead = |(_, crossing): &&(usize, Crossing)| {
            (along - trajectory.body.radius..sight).contains(&crossing.own[0]) && crossing.own[0] > 0.0
        };
        self.crossings.iter().filter(is_ahead).filter_map(gate).collect()
    }
}

/// Where a part of one route comes within `width` of a part of another.
fn crossings(own: &Route, own_part: [f64; 2], other: &Route, other_part: [f64; 2], width: f64) -> Vec<Crossing> {
    let mut found: Vec<Crossing> = Vec::new();
    for (mine, theirs) in own.legs(own_part).flat_map(|mine| other.legs(other_part).map(move |theirs| (mine, theirs))) {
        let ([a, b], [c, d]) = (mine.map(|corner| corner.position), theirs.map(|corner| corner.position));
        if segment_distance(a, b, c, d) >= width {
            continue;
        }
        let Some((own, theirs)) = near_part(mine, theirs, width).zip(near_part(theirs, mine, width)) else { continue };
        let is_shared_lane = (b - a).dot(&(d - c)) > 0.0;
        let mut next = Crossing { own, theirs, is_shared_lane };
        let touch = |a: [f64; 2], b: [f64; 2]| a[0] <= b[1] && b[0] <= a[1];
        let union = |a: [f64; 2], b: [f64; 2]| [a[0].min(b[0]), a[1].max(b[1])];
        while let Some(old) = found.iter().position(|old| touch(old.own, next.own) && touch(old.theirs, next.theirs)) {
            let old = found.swap_remove(old);
            (next.own, next.theirs) = (union(old.own, next.own), union(old.theirs, next.theirs));
            next.is_shared_lane &= old.is_shared_lane;
        }
        found.push(next);
    }
    found
}

/// The part of a leg that is within `width` of another, rounded outwards to a quarter of that.
fn near_part([from, to]: [Corner; 2], other: [Corner; 2], width: f64) -> Option<[f64; 2]> {
    let steps = (4.0 * (to.along - from.along) / width).ceil().clamp(1.0, 10_000.0) as usize;
    let is_near = |step: &usize| {
        let point = from.position.lerp(&to.position, *step as f64 / steps as f64);
        (nearest_on_segment(point, other[0].position, other[1].position) - point).norm() < width
    };
    let (first, last) = ((0..=steps).find(is_near)?, (0..=steps).rev().find(is_near)?);
    let along = |step: usize| from.along + (to.along - from.along) * step as f64 / steps as f64;
    Some([along(first.saturating_sub(1)), along(steps.min(last + 1))])
}

#[cfg(test)]
mod tests {
    use super::super::super::route::tests::path;
    use super::*;

    fn between(own: &[[f64; 3]], other: &[[f64; 3]]) -> Vec<Crossing> {
        crossings(&Route::new(&path(own)), [0.0, 99.0], &Route::new(&path(other)), [0.0, 99.0], 1.0)
    }

    #[test]
    fn routes_at_right_angles_cross_for_a_width_on_each_side() {
        let found = between(&[[0., -5., 0.], [9., 5., 0.]], &[[0., 0., -3.], [9., 0., 5.]]);
        assert_eq!(found, [Crossing { own: [4.0, 6.0], theirs: [2.0, 4.0], is_shared_lane: false }]);
    }

    #[test]
    fn a_bent_corridor_is_one_crossing_whichever_way_the_other_drives() {
        let own = [[0., 0., 0.], [4., 4., 0.], [8., 4., 4.]];
        let found = between(&own, &[[0., 4., 4.], [4., 4., 0.], [8., 0., 0.]]);
        assert_eq!(found, [Crossing { own: [0.0, 8.0], theirs: [0.0, 8.0], is_shared_lane: false }]);
        assert!(between(&own[..2], &own[..2])[0].is_shared_lane);
    }
}
