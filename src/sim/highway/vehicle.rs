//! One vehicle on the road.

use std::collections::VecDeque;

use crate::robot::car::Whereabouts;
use crate::robot::drive::RobotId;
use crate::world::road::Road;
use crate::world::{Body, Command, State, TICK, Vec2, motion};

/// Who drives a vehicle.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]

pub(crate) enum Control {
    /// A [`Robot`](crate::robot::Robot).
    Cooperative,
    /// The Intelligent Driver Model, with no radio.
    Idm,
    /// Nobody: it replays the road's recording with this index.
    Recorded(usize),
}

/// A vehicle, as it truly is.
#[derive(Clone, Debug)]
pub struct Vehicle {
    /// The mission's cars have their places in its list. No id is used twice.
    pub(crate) id: RobotId,
    pub(crate) name: String,
    /// Who drives it.
    pub(crate) control: Control,
    /// The speed that it wishes to keep.
    pub(crate) speed: f64,
    pub(super) at: Whereabouts,
    pub(super) is_hidden: bool,
    /// The command that acts now, then those that are on their way, each with the time from which it does.
    commands: VecDeque<(f64, Command)>,
}

impl Vehicle {
    pub(super) fn new(id: RobotId, name: String, control: Control, speed: f64, at: Whereabouts, road: &Road) -> Self {
        let under_way = Command { velocity: Vec2::new(at.state.velocity.norm(), 0.0), yaw_rate: at.state.yaw_rate };
        let is_hidden = road.is_hidden(at.home.lane, at.home.car.along);
        Self { id, name, control, speed, at, is_hidden, commands: [(f64::NEG_INFINITY, under_way)].into() }
    }

    /// Unique in the run.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its shape and limits.
    pub fn body(&self) -> &Body {
        &self.at.body
    }

    /// Its pose and motion.
    pub fn state(&self) -> &State {
        &self.at.state
    }

    /// The lane that its centre is in, as an index into [`Mission::lanes`](crate::mission::Mission::lanes).
    pub fn lane(&self) -> usize {
        self.at.home.lane
    }

    /// Whether the two can hear and sense each other, as far as the road goes.
    pub(super) fn is_in_sight_of(&self, other: &Self) -> bool {
        self.lane() == other.lane() || !(self.is_hidden || other.is_hidden)
    }

    pub(super) fn obey(&mut self, from: f64, command: Command) {
        self.commands.push_back((from, command));
    }

    /// Where its commands take it in the tick that starts at `time`.
    pub(super) fn driven(&mut self, time: f64) -> State {
        let (mut state, mut done) = (self.at.state, 0.0);
        while let Some(&(from, _)) = self.commands.get(1).filter(|(from, _)| from - time < TICK - 1e-6) {
            if from - time > done + 1e-6 {
                state = motion::advance(&self.at.body, &state, &self.commands[0].1, from - time - done);
                done = from - time;
            }
            self.commands.pop_front();
        }
        motion::advance(&self.at.body, &state, &self.commands[0].1, TICK - done)
    }

    pub(super) fn move_to(&mut self, road: &Road, state: &State) {
        self.at = Whereabouts::new(road, &self.at.body, state, Some(self.at.spot()), None);
        self.is_hidden = road.is_hidden(self.lane(), self.at.home.car.along);
    }
}
