//! The people and the boxes on a floor, from tick to tick.

use super::walker::Walker;
use crate::mission::{Mission, Simulation};
use crate::world::motion::{braking, gain};
use crate::world::shapes::{Disc, Rectangle};
use crate::world::{Body, State, TICK, Vec2};

/// What is on the floor at one moment, beside the robots and the map.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Surroundings {
    /// Where each person of the mission is.
    pub(crate) people: Vec<Vec2>,
    /// Which of its boxes are there, in rising order.
    pub(crate) boxes: Vec<usize>,
}

impl Surroundings {
    /// The people's bodies.
    pub(crate) fn discs(&self, world: &Simulation) -> impl Iterator<Item = Disc> {
        self.people.iter().zip(&world.people).map(|(&centre, person)| Disc { centre, radius: person.radius })
    }
}

/// Moves the people, and brings and takes the boxes.
pub(super) struct Director {
    walkers: Vec<Walker>,
    pub(super) now: Surroundings,
}

impl Director {
    /// As things are until time 0.
    pub(super) fn new(mission: &Mission, states: &[State]) -> Self {
        let walkers = mission.simulation.people.iter().map(Walker::new).collect();
        let mut director = Self { walkers, now: Surroundings::default() };
        director.advance(mission, [0.0; 2], states);
        director
    }

    /// Goes through a `span` of time, at whose end the robots have these `states`.
    pub(super) fn advance(&mut self, mission: &Mission, span: [f64; 2], states: &[State]) {
        let world = &mission.simulation;
        if !self.walkers.is_empty() {
            let robots = bodies(mission, states);
            for (walker, person) in self.walkers.iter_mut().zip(&world.people) {
                walker.walk(person, span, &robots, mission.map.as_deref());
            }
            self.now.people = self.walkers.iter().map(|walker| walker.position).collect();
        }
        let is_clear = |shape: &Rectangle| {
            let mut robots = mission.robots.iter().zip(states);
            robots.all(|(robot, state)| shape.distance(state.position) > reach(world, &robot.body, state))
        };
        // A sum of ticks may fall just short of a round number.
        let due = world.boxes.iter().enumerate().filter(|(_, it)| (it.from..it.until).contains(&(span[1] + 1e-9)));
        let there = due.filter(|(index, it)| self.now.boxes.binary_search(index).is_ok() || is_clear(&it.shape));
        self.now.boxes = there.map(|(index, _)| index).collect();
    }
}

/// The robots' bodies.
pub(super) fn bodies(mission: &Mission, states: &[State]) -> Vec<Disc> {
    let robots = mission.robots.iter().zip(states);
    robots.map(|(robot, state)| Disc { centre: state.position, radius: robot.body.radius }).collect()
}

/// Metres from a robot's centre within which it could not stop short of something that appears now.
///
/// It may speed up until its next scan has been taken and acted on.
fn reach(world: &Simulation, body: &Body, state: &State) -> f64 {
    let reaction = world.laser.map_or(0.0, |laser| 1.0 / laser.rate) + 2.0 * TICK + world.actuator_lag;
    let speed = (state.velocity.norm() + gain(body) * reaction).min(body.max_speed);
    body.radius + speed * (reaction + 0.5 * speed / braking(body))
}
