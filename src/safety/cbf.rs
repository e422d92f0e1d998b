//! Control barrier functions (CBFs) for discs, and their conditions ḣ ≥ −α h as linear rows in the inputs.
//!
//! h is the gap between two robots' reaches, or between a braking path and a wall, along the direction that parts them
//! best. So it respects limited brakes, and while it is positive the guard has nothing to refuse. An omnidirectional
//! base's input is its acceleration in the map's frame; a differential drive's is its acceleration and its yaw rate.

use super::guard::{Wall, best_parting, parting_direction};
use super::reach::{Freedom, Reach};
use crate::world::geometry::shortest_way;
use crate::world::motion::braking;
use crate::world::{Body, LEAST_GAP, TICK, Vec2};

/// The usual α for two robots, per second.
pub(crate) const PAIR_ALPHA: f64 = 4.0;
/// α for a wall. Walls hold no surprises, and a low rate would slow a robot in every doorway.
const WALL_ALPHA: f64 = 10.0;
/// α for two robots that must stay within reach.
const HOLD_ALPHA: f64 = 2.0;
/// The share of the slower one's top speed at which two robots that are out of reach are drawn together.
const PULL: f64 = 0.2;

/// `own`·u + `theirs`·u_other ≥ `bound`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Condition {
    pub own: Vec2,
    pub theirs: Vec2,
    pub bound: f64,
}

impl Condition {
    /// The CBF condition ḣ ≥ −α h, where ḣ = `drift` + `own`·u + `theirs`·u_other.
    fn of_cbf(alpha_h: f64, drift: f64, own: Vec2, theirs: Vec2) -> Self {
        Self { own, theirs, bound: -drift - alpha_h }
    }
}

/// One robot's motion towards whatever it should keep off.
struct Approach {
    speed: f64,
    /// What each entry of its input adds to ḣ.
    effect: Vec2,
    /// The part of its extent that braking would take away.
    run_up: f64,
}

impl Approach {
    /// With n towards it, the braking path takes (n·v)(T + ‖v‖ / 2b) of h, for T seconds before braking at b.
    fn new(robot: &Reach, towards: Vec2) -> Self {
        let speed = robot.velocity.dot(&towards);
        let lever = robot.freedom.driving.min(0.4) + robot.freedom.brake_delay + robot.speed * robot.stopping;
        let mut gradient = towards * (lever + TICK);
        if speed > 0.0 {
            gradient += robot.velocity * (speed * robot.stopping / robot.speed);
        }
        Self { speed, effect: -in_inputs(robot, gradient), run_up: speed.max(0.0) * lever }
    }
}

/// A gradient with respect to a robot's acceleration, as one with respect to its input. A differential drive that faces
/// e accelerates by v̇ = a e + ω (v·e) e⊥.
fn in_inputs(robot: &Reach, gradient: Vec2) -> Vec2 {
    match robot.heading {
        None => gradient,
        Some(heading) => Vec2::new(heading.dot(&gradient), robot.velocity.dot(&heading) * heading.perp(&gradient)),
    }
}

/// The condition for two robots. With `trusted` false, the other's velocity is old news and only its reach counts.
///
/// Inside the margin, h is raised to what braking can restore: robots that stand close are not thrown apart.
pub(crate) fn pair(own: &Reach, other: &Reach, margin: f64, alpha: f64, trusted: bool) -> Option<Condition> {
    let offset = other.position - own.position;
    let path = [own.position, own.stop_after(own.freedom.driving)];
    let towards = if trusted {
        parting_direction(path, other).or_else(|| offset.try_normalize(0.0))?
    } else {
        best_parting(path, other)?.0
    };
    let mine = Approach::new(own, towards);
    let theirs = if trusted {
        Approach::new(other, -towards)
    } else {
        Approach { speed: 0.0, effect: Vec2::zeros(), run_up: 0.0 }
    };
    let h = pair_cbf(own, other, towards, margin).max(-mine.run_up - theirs.run_up);
    Some(Condition::of_cbf(alpha * h, -mine.speed - theirs.speed, mine.effect, theirs.effect))
}

/// h = n·(p_j − p_i) − r_i − r_j − margin − σ_i(n) − σ_j(−n), where σ is how far a [`Reach`] extends along a direction.
fn pair_cbf(own: &Reach, other: &Reach, n: Vec2, margin: f64) -> f64 {
    let room = n.dot(&(other.position - own.position)) - own.body.radius - other.body.radius - LEAST_GAP - margin;
    room - own.extent(n) - other.extent(-n)
}

/// The condition that keeps two robots within `reach`: h is that, less the distance between the points where they would
/// stop. Both are taken to brake like the weaker, so that two that drive alike are not pulled together.
pub(crate) fn hold(own: &Reach, other: &Reach, reach: f64) -> Option<Condition> {
    let (delay, stopping) = (own.freedom.brake_delay.max(other.freedom.brake_delay), own.stopping.max(other.stopping));
    let lever = |robot: &Reach| 2.0 * TICK + delay + robot.speed * stopping;
    let offset = other.position + other.velocity * lever(other) - own.position - own.velocity * lever(own);
    let towards = offset.try_normalize(0.0)?;
    let effect = |robot: &Reach, towards: Vec2| {
        let ahead = robot.velocity.try_normalize(0.0).unwrap_or_default();
        in_inputs(robot, towards * lever(robot) + ahead * (robot.velocity.dot(&towards) * stopping))
    };
    let alpha_h = (HOLD_ALPHA * (reach - offset.norm())).max(-PULL * own.body.max_speed.min(other.body.max_speed));
    let parting = (other.velocity - own.velocity).dot(&towards);
    Some(Condition::of_cbf(alpha_h, -parting, effect(own, towards), effect(other, -towards)))
}

/// The condition for a robot and a wall: h = distance(braking path, wall) − r − position error − margin.
pub(crate) fn wall(own: &Reach, wall: Wall, margin: f64) -> Option<Condition> {
    let stop = own.stop_after(TICK);
    let way = shortest_way([own.position, stop], wall);
    let (towards, distance) = match way.try_normalize(1e-9) {
        Some(towards) => (towards, way.norm()),
        None => (own.velocity.try_normalize(0.0)?, 0.0),
    };
    let mine = Approach::new(own, towards);
    let h = (distance - own.body.radius - own.freedom.spread - LEAST_GAP - margin).max(-mine.run_up);
    Some(Condition::of_cbf(WALL_ALPHA * h, -mine.speed, mine.effect, Vec2::zeros()))
}

/// The condition that a robot's velocity along `way` is at least −`drift`: h = way·v + drift. α is slow enough for its
/// base to follow.
pub(crate) fn one_way(own: &Reach, way: Vec2, drift: f64) -> Condition {
    let alpha = 1.0 / (2.0 * (TICK + own.freedom.brake_delay));
    Condition::of_cbf(alpha * (way.dot(&own.velocity) + drift), 0.0, in_inputs(own, way), Vec2::zeros())
}

/// One robot's part of the distance between centres beyond which a pair gets no row. From there, both at top speed can
/// still brake to meet their row.
pub(crate) fn pair_range(body: &Body, freedom: &Freedom, alpha: f64) -> f64 {
    let seconds = freedom.driving + freedom.brake_delay + 0.5 * body.max_speed / braking(body) + 1.5 / alpha;
    body.radius + freedom.spread + body.max_speed * seconds
}

/// Metres from its centre beyond which a wall gives a robot no row that can bind.
pub(crate) fn wall_range(own: &Reach, margin: f64) -> f64 {
    let lever = 2.0 * TICK + own.freedom.brake_delay + 2.0 * own.speed * own.stopping;
    let push = 1.5 * own.body.max_accel.max(own.body.max_brake) + own.speed * own.body.max_yaw_rate;
    own.body.radius + own.radius + 2.0 * LEAST_GAP + margin + (own.speed + lever * push) / WALL_ALPHA
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::world::{Model, State};

    fn robot(model: Model, x: f64, y: f64, yaw: f64, speed: f64) -> Reach {
        let body = Body { model, radius: 0.2, max_speed: 1.0, max_accel: 1.0, max_brake: 1.0, max_yaw_rate: 2.0 };
        let velocity = crate::world::geometry::heading(yaw) * speed;
        let state = State { position: Vec2::new(x, y), yaw, velocity, yaw_rate: 0.0 };
        Reach::new(&body, &state, Freedom { driving: TICK, ..Freedom::default() })
    }

    #[test]
    fn both_robots_build_the_same_row() {
        let (a, b) = (robot(Model::Omni, 0.0, 0.0, 0.3, 0.8), robot(Model::DiffDrive, 1.2, 0.4, 2.9, 0.5));
        let (ab, ba) = (pair(&a, &b, 0.02, PAIR_ALPHA, true).unwrap(), pair(&b, &a, 0.02, PAIR_ALPHA, true).unwrap());
        assert!((ab.own - ba.theirs).norm() + (ab.theirs - ba.own).norm() + (ab.bound - ba.bound).abs() < 1e-12);
    }

    #[test]
    fn at_the_edge_of_its_braking_distance_a_robot_must_brake_almost_fully() {
        // h = 0, so 1 m/s + (2 ticks + 1 s) · u ≤ 0.
        let edge = 0.2 + 0.05 + 0.5 + LEAST_GAP;
        let row =
            wall(&robot(Model::DiffDrive, 0.0, 0.0, 0.0, 1.0), [Vec2::new(edge, -1.0), Vec2::new(edge, 1.0)], 0.0);
        assert!(row.is_some_and(|row| (row.bound / row.own.x + 1.0 / 1.1).abs() < 1e-9 && row.own.y == 0.0));
    }

    #[test]
    fn a_robot_whose_stop_is_at_the_end_of_its_reach_must_brake_almost_fully() {
        // It would stop 0.1 m + 0.5 m further on, so h = 0, and 1 m/s + (2 ticks + 1 s) · u ≤ 0.
        let (own, other) = (robot(Model::Omni, 2.0, 0.0, 0.0, 1.0), robot(Model::Omni, 0.0, 0.0, 0.0, 0.0));
        let (row, theirs) = (hold(&own, &other, 2.6).unwrap(), hold(&other, &own, 2.6).unwrap());
        assert!((row.bound / row.own.x + 1.0 / 1.1).abs() < 1e-9 && row.own.y == 0.0);
        assert!((row.own - theirs.theirs).norm() + (row.bound - theirs.bound).abs() < 1e-12);
    }

    #[test]
    fn robots_that_stand_inside_the_margin_may_stay() {
        let (a, b) = (robot(Model::Omni, 0.0, 0.0, 0.0, 0.0), robot(Model::Omni, 0.401, 0.0, 0.0, 0.0));
        assert_eq!(pair(&a, &b, 0.02, PAIR_ALPHA, true).unwrap().bound, 0.0);
    }
}
