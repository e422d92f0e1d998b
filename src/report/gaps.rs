//! How close discs come to each other and to the walls.

use serde::Serialize;

use super::promises::Promise;
use crate::mission::Mission;
use crate::world::{State, Vec2};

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
}

impl LeastGaps {
    pub(crate) fn watch(&mut self, mission: &Mission, time: f64, states: &[State]) {
        let note = |least: &mut Option<Gap>, metres: f64, robots: &[usize]| {
            if least.as_ref().is_none_or(|gap| metres < gap.metres) {
                let robots = robots.iter().map(|&robot| mission.robots[robot].name.clone()).collect();
                *least = Some(Gap { metres, time, robots });
            }
        };
        for (robot, (spec, state)) in mission.robots.iter().zip(states).enumerate() {
            if let Some(map) = &mission.map {
                note(&mut self.to_walls, map.clearance(state.position) - spec.body.radius, &[robot]);
            }
        }
        let circle = |robot: usize| (states[robot].position, mission.robots[robot].body.radius);
        if let Some((metres, pair)) = closest_pair(states.len(), circle, |_, between_circles| between_circles) {
            note(&mut self.between_robots, metres, &pair);
        }
    }

    pub(crate) fn promises(&self) -> impl Iterator<Item = Promise> {
        let kinds = [(&self.between_robots, "no robot touches another"), (&self.to_walls, "no robot touches a wall")];
        kinds.into_iter().filter_map(|(gap, promise)| {
            let Gap { metres, time, robots } = gap.clone()?;
            let outcome = format!("the least gap was {metres:.3} m ({}, at {time:.1} s)", robots.join(" and "));
            Some(Promise { kind: "contact", promise: promise.to_owned(), kept: metres >= 0.0, outcome, time, robots })
        })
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
