//! The guard for discs: is one tick of a command, followed by braking, clear of everything?
//!
//! A robot that only takes commands which pass, and otherwise brakes, is always on a path that it has checked. Of two
//! robots, the one that chose last checked against a [`Reach`] that holds the other's path.

use std::f64::consts::TAU;

use super::reach::Reach;
use crate::world::geometry::{
    distance_to_segment, heading, nearest_on_segment, segment_distance, shortest_way, turned,
};
use crate::world::motion::{advance, braking};
use crate::world::{Body, Command, LEAST_GAP, State, TICK, Vec2};

/// A neighbour's velocity says little about where it is after more seconds than this.
const FORESIGHT: f64 = 0.4;

/// The sides of the polygon that stands for a reach.
const SIDES: usize = 16;

/// A straight stretch of wall, or a point obstacle if both ends are the same.
pub(crate) type Wall = [Vec2; 2];

/// The path of a robot's centre under one tick of a command, and then braking.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sweep {
    start: Vec2,
    /// Where the tick ends and braking begins.
    turn: Vec2,
    stop: Vec2,
    /// At the start of the tick, and at its end.
    velocities: [Vec2; 2],
    position_error: f64,
    radius: f64,
    /// The body's radius, and all that the true path may be off from the two straight legs.
    width: f64,
    /// No point of the path is further from its start.
    pub length: f64,
}

impl Sweep {
    pub(crate) fn new(body: &Body, state: &State, command: &Command, brake_delay: f64, position_error: f64) -> Self {
        let next = advance(body, state, command, TICK);
        let stop = next.position + next.velocity * (brake_delay + 0.5 * next.velocity.norm() / braking(body));
        let bulge = 0.25 * TICK * (next.velocity - state.velocity).norm();
        Self {
            start: state.position,
            turn: next.position,
            stop,
            velocities: [state.velocity, next.velocity],
            position_error,
            radius: body.radius,
            width: body.radius + position_error + bulge + LEAST_GAP,
            length: (next.position - state.position).norm() + (stop - next.position).norm(),
        }
    }

    /// Whether the centre stays where it is, as when a disc turns on the spot.
    pub(crate) fn stands(&self) -> bool {
        self.length == 0.0 && self.velocities[0] == Vec2::zeros()
    }

    /// Metres from its start beyond which the body never comes.
    pub(crate) fn span(&self) -> f64 {
        self.width + self.length
    }

    /// The velocity from which it brakes.
    pub(crate) fn final_velocity(&self) -> Vec2 {
        self.velocities[1]
    }

    /// Metres from the path to `point`.
    pub(crate) fn distance_to(&self, point: Vec2) -> f64 {
        distance_to_segment(point, self.start, self.turn).min(distance_to_segment(point, self.turn, self.stop))
    }

    /// The most that `direction`·x is on the path.
    pub(crate) fn extent(&self, direction: Vec2) -> f64 {
        direction.dot(&self.start).max(direction.dot(&self.turn)).max(direction.dot(&self.stop))
    }

    /// Whether a line parts the path from all that `other` may do, or the path only leads away from all of it.
    pub(crate) fn clears(&self, other: &Reach) -> bool {
        let offset = other.position - self.start;
        let needed = self.width + other.body.radius;
        if offset.norm_squared() >= (needed + self.length + other.radius).powi(2) {
            return true;
        }
        let parts = |towards: Vec2| {
            let own = towards.dot(&(self.turn - self.start)).max(towards.dot(&(self.stop - self.start))).max(0.0);
            towards.dot(&offset) >= needed + own + other.extent(-towards)
        };
        parting_direction([self.start, self.stop], other).is_some_and(parts)
            || best_parting([self.start, self.stop], other).is_some_and(|(towards, _)| parts(towards))
            || self.only_heads(|ahead| ahead.dot(&offset) + other.extent(ahead) + self.position_error <= 0.0)
    }

    /// Whether the path only leads away from the places where `other` can really be. A reach may have grown over this
    /// robot, but its owner kept clear, so the part that overlaps the body is empty.
    pub(crate) fn escapes(&self, other: &Reach) -> bool {
        let offset = other.position - self.start;
        let empty = self.radius + other.body.radius - self.position_error;
        self.only_heads(|ahead| {
            let sides: [(Vec2, f64); SIDES] = std::array::from_fn(|side| {
                let normal = turned(ahead, heading(TAU * side as f64 / SIDES as f64));
                (normal, normal.dot(&offset) + other.extent(normal))
            });
            // The corners of a polygon around the reach, and how far each is ahead. Its part that is ahead is empty.
            let corners: [(Vec2, f64); SIDES] = std::array::from_fn(|side| {
                let ((m, a), (n, b)) = (sides[side], sides[(side + 1) % SIDES]);
                let corner = Vec2::new(a * n.y - b * m.y, b * m.x - a * n.x) / m.perp(&n);
                (corner, ahead.dot(&corner) + self.position_error)
            });
            corners.iter().filter(|(_, lead)| *lead >= 0.0).all(|&(corner, lead)| {
                let behind = corners.iter().filter(|(_, lead)| *lead < 0.0);
                let crossings = behind.map(|(other, lag)| corner.lerp(other, lead / (lead - lag)));
                crossings.chain([corner]).all(|point| point.norm() < empty)
            })
        })
    }

    /// Whether the path keeps clear of `wall`, or only leads away from it.
    pub(crate) fn clears_wall(&self, [a, b]: Wall) -> bool {
        let offset = nearest_on_segment(self.start, a, b) - self.start;
        offset.norm_squared() >= self.span().powi(2)
            || segment_distance(self.start, self.turn, a, b).min(segment_distance(self.turn, self.stop, a, b))
                >= self.width
            || self.only_heads(|ahead| ahead.dot(&offset) + self.position_error <= 0.0)
    }

    /// Whether `allowed` holds for each direction that bounds the motion.
    fn only_heads(&self, allowed: impl Fn(Vec2) -> bool) -> bool {
        let [before, after] = self.velocities;
        [before, self.turn - self.start, after].iter().all(|way| way.try_normalize(0.0).is_none_or(&allowed))
    }
}

/// The direction in which a braking path and the likeliest one of `other` are furthest apart. `None` if they cross.
pub(crate) fn parting_direction([a, b]: [Vec2; 2], other: &Reach) -> Option<Vec2> {
    let (c, d) = (other.position, other.stop_after(other.freedom.driving.min(FORESIGHT)));
    shortest_way([a, b], [c, d]).try_normalize(1e-9)
}

/// The direction in which a braking path is furthest from all of a wide reach, and how far that is. It is found by
/// climbing; any direction that shows a gap proves one, so missing the best only makes a robot more careful.
pub(crate) fn best_parting([a, b]: [Vec2; 2], other: &Reach) -> Option<(Vec2, f64)> {
    let gap = |way: Vec2| (way, way.dot(&other.position) - way.dot(&a).max(way.dot(&b)) - other.extent(-way));
    let first = parting_direction([a, b], other).or_else(|| (other.position - a).try_normalize(0.0))?;
    Some([0.8, 0.4, 0.2, 0.1, 0.05].into_iter().fold(gap(first), |best, step| {
        let tries = [step, -step].map(|step| gap(turned(best.0, Vec2::new(1.0, step)).normalize()));
        tries.into_iter().fold(best, |best, next| if next.1 > best.1 { next } else { best })
    }))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::safety::reach::Freedom;

    const BODY: Body = Body::omni(0.2, 1.0, 1.0);

    fn sweep(from: Vec2, to: Vec2) -> Sweep {
        let state = State { velocity: from, ..State::default() };
        Sweep::new(&BODY, &state, &Command { velocity: to, yaw_rate: 0.0 }, 0.0, 0.0)
    }

    fn standing_at(x: f64, driving: f64) -> Reach {
        let state = State { position: Vec2::new(x, 0.0), ..State::default() };
        Reach::new(&BODY, &state, Freedom { driving, ..Freedom::default() })
    }

    #[test]
    fn a_robot_needs_a_tick_and_its_braking_distance_before_a_wall() {
        // 0.05 m in the tick, 0.5 m of braking and the radius.
        let wall = |x| [Vec2::new(x, -1.0), Vec2::new(x, 1.0)];
        assert!(sweep(Vec2::x(), Vec2::x()).clears_wall(wall(0.752)));
        assert!(!sweep(Vec2::x(), Vec2::x()).clears_wall(wall(0.749)));
    }

    #[test]
    fn older_news_needs_more_room() {
        // From rest, half a second of driving and then braking cover 0.25 m along an axis, or up to 0.30 m if askew.
        assert!(sweep(Vec2::x(), Vec2::x()).clears(&standing_at(1.0, TICK)));
        assert!(!sweep(Vec2::x(), Vec2::x()).clears(&standing_at(1.19, 0.5)));
        assert!(sweep(Vec2::x(), Vec2::x()).clears(&standing_at(1.26, 0.5)));
    }

    #[test]
    fn a_robot_that_a_reach_has_grown_over_may_leave_by_the_near_edge() {
        // The reach spans 0.45 ± 0.5 m along x. Ahead of a robot that backs off, it is within 0.22 m of its centre.
        let state = State { position: Vec2::new(0.45, 0.0), ..State::default() };
        let other = Reach::new(&BODY, &state, Freedom { spread: 0.5, ..Freedom::default() });
        assert!(!sweep(Vec2::zeros(), -Vec2::x()).clears(&other));
        assert!(sweep(Vec2::zeros(), -Vec2::x()).escapes(&other));
        assert!(!sweep(Vec2::zeros(), Vec2::y()).escapes(&other));
    }

    #[test]
    fn inside_the_margin_a_robot_may_leave_but_not_approach_or_skirt() {
        let (rest, other) = (Vec2::zeros(), standing_at(0.4001, 0.2));
        assert!(sweep(rest, -Vec2::x()).clears(&other));
        assert!(!sweep(rest, Vec2::x()).clears(&other));
        assert!(!sweep(rest, Vec2::y()).clears(&other));
        assert!(!sweep(rest, -Vec2::x()).clears(&standing_at(0.4001, 5.0)), "it may have gone round by now");
    }
}
