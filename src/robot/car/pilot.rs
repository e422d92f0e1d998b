//! The safety filter's pilot for a car.

use std::sync::Arc;

use super::behaviour::Behaviour;
use super::following::{CarFollowing, FIRM_BRAKING};
use super::neighbours::{self, Neighbour};
use super::pairs::room_to_pass;
use super::situation::Situation;
use super::view::View;
use super::whereabouts::Whereabouts;
use super::{comfort, guard, rows, steering};
use crate::robot::drive::pilot::{Pilot, Scene};
use crate::robot::drive::{Hindrance, Intent, Problem, Wish, YieldRequest};
use crate::safety::negotiation::Cost;
use crate::world::footprint::size;
use crate::world::geometry::heading;
use crate::world::road::Road;
use crate::world::{Body, Command, State, TICK, Vec2, motion};

/// The weight of a wish to stop. At 1, the cars behind would bargain half of the braking away, and it would come too late.
const STOPPING_WEIGHT: f64 = 10.0;

/// Drives a car along the road at the speed of its wish, which is the forward speed of a [`Wish::Filter`].
#[derive(Debug)]
pub(crate) struct CarPilot {
    road: Arc<Road>,
    body: Body,
    own: Whereabouts,
    is_placed: bool,
    neighbours: Vec<Neighbour>,
    /// The list before that, whose buffer is used again.
    spare: Vec<Neighbour>,
    behaviour: Behaviour,
    /// The acceleration and the yaw rate that were last chosen, whether or not the guard let them stand.
    chosen: (f64, f64),
    wished: Command,
}

impl CarPilot {
    pub(crate) fn new(body: Body, road: Arc<Road>) -> Self {
        let own = Whereabouts::new(&road, &body, &State::default(), Some((0, 0.0)), None);
        let (neighbours, spare, behaviour, wished) = Default::default();
        Self { road, body, own, is_placed: false, neighbours, spare, behaviour, chosen: (0.0, 0.0), wished }
    }

    fn view<'a>(&'a self, scene: &Scene<'a>) -> View<'a> {
        let Self { road, own, neighbours, behaviour, .. } = self;
        let ((lane, along), size) = (own.spot(), size(&self.body));
        let blind_merge = if road.is_hidden(lane, along) {
            road.first_entry(lane, room_to_pass(size.y, size.y)).max(road.route(lane).hidden_until + size.x)
        } else {
            f64::INFINITY
        };
        let (in_the_way, sight, settings) = (&behaviour.in_the_way, scene.room, scene.settings);
        View { road, own, neighbours, in_the_way, off_the_line: &behaviour.off_the_line, sight, blind_merge, settings }
    }

    fn command_for(&self, input: Vec2) -> Command {
        steering::command_for(&self.body, self.road.route(self.own.home.lane), &self.own.home.car, input)
    }

    fn backup(&self) -> Command {
        steering::backup(&self.body, self.road.route(self.own.home.lane), &self.own.home.car)
    }
}

impl Pilot for CarPilot {
    fn range(&self) -> f64 {
        2.0 * self.body.max_speed
    }

    fn persistence(&self) -> f64 {
        1.0
    }

    /// Twice the rounds' tolerance. A car between two others cannot make up what they leave short, as a disc can sideways.
    fn row_margin(&self) -> f64 {
        0.02
    }

    fn build_problem(&mut self, scene: &Scene, problem: &mut Problem) -> Option<Hindrance> {
        let has_jumped = (scene.own.position - self.own.state.position).norm() > 4.0 * self.body.radius;
        let before = (self.is_placed && !has_jumped).then(|| self.own.spot());
        self.own = Whereabouts::new(&self.road, &self.body, scene.own, before, self.behaviour.bound_for());
        if !std::mem::replace(&mut self.is_placed, true) {
            self.chosen.1 = scene.own.yaw_rate;
        }
        std::mem::swap(&mut self.neighbours, &mut self.spare);
        neighbours::place(&self.road, scene, &self.own, &self.spare, &mut self.neighbours);

        // Where a radio does reach round a hidden lane's corner, that news is left to the guard.
        let is_hidden = |(lane, along)| self.road.is_hidden(lane, along);
        let is_in_sight = |other: &&Neighbour| {
            other.seen.home.lane == self.own.home.lane || !(is_hidden(self.own.spot()) || is_hidden(other.seen.spot()))
        };
        let others: Vec<_> = self.neighbours.iter().filter(is_in_sight).map(Neighbour::observed).collect();
        let situation = Situation {
            id: scene.id,
            now: scene.time,
            road: &self.road,
            own: &self.own,
            others: &others,
            sight: Some(scene.settings.sensing_range).filter(|&range| range > 0.0).unwrap_or(f64::INFINITY),
            error: 2.0 * scene.settings.position_error,
            following: CarFollowing::Cruise,
            wished_speed: if let Wish::Filter(command) = scene.wish { command.velocity.x } else { 0.0 },
        };
        let mut nominal = self.behaviour.nominal(&situation);
        // Harder braking is for the barriers to ask.
        nominal.x = nominal.x.max(-FIRM_BRAKING * self.body.max_brake);
        let [lower, upper] = comfort::input_box(self.road.route(self.own.home.lane), &self.own, self.chosen);
        let hindered_by = self.behaviour.hindered_by.and_then(|id| situation.other(id));
        let is_stopping = nominal.x < 0.0 && hindered_by.is_some_and(|other| other.seen.home.car.is_slow());
        let weights = Vec2::new(if is_stopping { STOPPING_WEIGHT } else { 1.0 }, 1.0);
        problem.cost = Cost::new(nominal, weights, lower, upper);
        self.wished = self.command_for(nominal.sup(&lower).inf(&upper));
        if scene.wish == Wish::Stop {
            self.behaviour.keep_to_lane();
            self.chosen = (lower.x, scene.own.yaw_rate);
            return None;
        }
        rows::collect(&self.view(scene), &situation, &mut problem.rows);
        self.behaviour.hindered_by.map(Hindrance::Robot)
    }

    /// A car that is behind is in nobody's way.
    fn reworded(&self, hindrance: Hindrance) -> Hindrance {
        let Hindrance::Robot(id) = hindrance else { return hindrance };
        let own = &self.own.state;
        let is_behind = |other: &Neighbour| (other.seen.state.position - own.position).dot(&heading(own.yaw)) < 0.0;
        if self.neighbours.iter().any(|other| other.id == id && is_behind(other)) {
            Hindrance::GivingWay(id)
        } else {
            hindrance
        }
    }

    fn wished(&self) -> Command {
        self.wished
    }

    fn command(&mut self, _: &Scene, problem: &Problem) -> Command {
        let command = self.command_for(problem.input);
        self.chosen = (problem.input.x, command.yaw_rate);
        command
    }

    fn objection(&mut self, scene: &Scene, command: &Command) -> Option<Hindrance> {
        let after = |command| self.own.moved(&self.road, &motion::advance(&self.body, scene.own, command, TICK));
        guard::objection(&self.view(scene), &after(command), &after(&self.backup()))
    }

    /// Often it is only the steering that is refused, and then there is no need to brake. A car that pulls out needs
    /// all its lock, so it gives up the speed instead.
    fn fallback(&mut self, scene: &Scene, refused: Option<&Command>) -> Command {
        let backup = self.backup();
        let needs_lock = self.own.home.car.is_slow()
            && refused.is_some_and(|refused| self.objection(scene, refused) != Some(Hindrance::Wall));
        let milder = refused.map(|refused| match needs_lock {
            true => Command { yaw_rate: refused.yaw_rate, ..backup },
            false => Command { yaw_rate: backup.yaw_rate, ..*refused },
        });
        milder.filter(|milder| self.objection(scene, milder).is_none()).unwrap_or(backup)
    }

    fn signals(&self) -> (Intent, Option<Arc<YieldRequest>>) {
        // Naming a lane tells the others that it runs the guard. Before its first tick it names one that no road has.
        let lane = if self.is_placed { self.behaviour.bound_for().unwrap_or(self.own.home.lane) } else { usize::MAX };
        (Intent { lane: Some(lane as u16), ..Intent::default() }, None)
    }
}
