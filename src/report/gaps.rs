//! How close discs come to each other and to the walls.

use serde::Serialize;

use super::encounters::Approach;
use super::promises::Promise;
use crate::mission::Mission;
use crate::world::{State, Vec2};

/// Metres.
const ROUNDING: f64 = 1e-9;

/// The least gap of a kind.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Gap {
    /// From edge to edge; negative is contact.
    pub(crate) metres: f64,
    pub(crate) time: f64,
    pub(crate) robots: Vec<String>,
}

#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct LeastGaps {
    /// `None` for a lone robot.
    pub(crate) between_robots: Option<Gap>,
    /// `None` on open ground.
    pub(crate) to_walls: Option<Gap>,
    /// `None` without people.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) to_people: Option<Approach>,
    /// `None` if no box was ever there.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) to_boxes: Option<Approach>,
    /// For each robot, the gap to a wall below which it touches. That is 0, unless it starts in one and is not clear yet.
    #[serde(skip)]
    allowed: Vec<f64>,
    /// The least of the gaps below those.
    #[serde(skip)]
    wall_contact: Option<Gap>,
}

impl LeastGaps {
    pub(crate) fn watch(&mut self, mission: &Mission, time: f64, states: &[State]) {
        let note = |least: &mut Option<Gap>, metres: f64, robots: &[usize]| {
            if least.as_ref().is_none_or(|gap| metres < gap.metres) {
                *least = Some(Gap { metres, time, robots: mission.names(robots) });
            }
        };
        for (robot, (spec, state)) in mission.robots.iter().zip(states).enumerate() {
            if let Some(map) = &mission.map {
                let metres = map.clearance(state.position) - spec.body.radius;
                note(&mut self.to_walls, metres, &[robot]);
                if robot == self.allowed.len() {
                    self.allowed.push(metres - ROUNDING);
                }
                if metres >= 0.0 {
                    self.allowed[robot] = 0.0;
                } else if metres < self.allowed[robot] {
                    note(&mut self.wall_contact, metres, &[robot]);
                }
            }
        }
        let circle = |robot: usize| (states[robot].position, mission.robots[robot].body.radius);
        if let Some((metres, pair)) = closest_pair(states.len(), circle, |_, between_circles| between_circles) {
            note(&mut self.between_robots, metres, &pair);
        }
    }

    pub(crate) fn promises(&self) -> impl Iterator<Item = Promise> {
        let promise = |gap: &Gap, promise: &str, kept: bool| {
            let Gap { metres, time, robots } = gap.clone();
            let when = if kept && metres < 0.0 { "where it started".to_owned() } else { format!("at {time:.1} s") };
            let outcome = format!("the least gap was {metres:.3} m ({}, {when})", robots.join(" and "));
            Promise { kind: "contact", promise: promise.to_owned(), kept, outcome, time, robots, ..Promise::default() }
        };
        let robots =
            self.between_robots.as_ref().map(|gap| promise(gap, "no robot touches another", gap.metres >= 0.0));
        let to_walls = self.wall_contact.as_ref().or(self.to_walls.as_ref());
        robots
            .into_iter()
            .chain(to_walls.map(|gap| promise(gap, "no robot touches a wall", self.wall_contact.is_none())))
    }
}

/// The least gap among `count` bodies, and between which. It sweeps along x over the `circle` that holds each, and
/// asks for the true `gap` only of pairs whose circles are nearer than the best so far.
pub(super) fn closest_pair(
    count: usize,
    circle: impl Fn(usize) -> (Vec2, f64),
    gap: impl Fn([usize; 2], f64) -> f64,
) -> Option<(f64, [usize; 2])> {
    let mut circles: Vec<(usize, (Vec2, f64))> = (0..count).map(circle).enumerate().collect();
    circles.sort_by(|(_, (a, _)), (_, (b, _))| a.x.total_cmp(&b.x));
    let widest = circles.iter().map(|(_, (_, radius))| *radius).fold(0.0, f64::max);
    let mut least = (f64::INFINITY, [0; 2]);
    for (place, &(one, (centre, radius))) in circles.iter().enumerate() {
        for &(other, (other_centre, other_radius)) in &circles[place + 1..] {
            let offset = other_centre - centre;
            if offset.x - 2.0 * widest >= least.0 {
                break;
            }
            let (pair, between_circles) = ([one.min(other), one.max(other)], offset.norm() - radius - other_radius);
            let metres = if between_circles < least.0 { gap(pair, between_circles) } else { between_circles };
            if metres < least.0 {
                least = (metres, pair);
            }
        }
    }
    least.0.is_finite().then_some(least)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::world::Pose;

    #[test]
    fn a_robot_that_starts_in_a_wall_may_leave_it_but_not_go_deeper_or_return() {
        let text = "{horizon: 9, map: g.map, robots: [{name: a, start: [0.27, 0.5], model: omni, radius: 0.3, \
                    max_speed: 1, max_accel: 1}]}";
        let grid = |_: &_| Ok(b"type octile\nheight 1\nwidth 2\nmap\n..\n".to_vec());
        let mission = Mission::parse(text, "m.yaml", &grid).unwrap();
        let is_kept = |xs: &[f64]| {
            let mut gaps = LeastGaps::default();
            xs.iter().for_each(|&x| gaps.watch(&mission, 0.0, &[State::at_rest(Pose::new(x, 0.5, 0.0))]));
            gaps.promises().all(|promise| promise.kept)
        };
        assert!(is_kept(&[0.27, 0.27, 0.29, 0.4]));
        assert!(!is_kept(&[0.27, 0.269, 0.4]) && !is_kept(&[0.27, 0.31, 0.29]) && !is_kept(&[0.31, 0.299]));
    }
}
