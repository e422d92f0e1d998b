//! One vehicle on the road.

use crate::robot::car::{Behaviour, Whereabouts, backup};
use crate::robot::drive::{CommandQueue, RobotId};
use crate::world::road::Road;
use crate::world::{Body, Command, State, TICK};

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
    /// Forwards, in the last tick.
    pub(super) acceleration: f64,
    /// What a driver without radio has in mind. The others see its indicator.
    pub(super) behaviour: Behaviour,
    pub(super) is_hidden: bool,
    pub(super) commands: CommandQueue,
}

impl Vehicle {
    pub(super) fn new(id: RobotId, name: String, control: Control, speed: f64, at: Whereabouts, road: &Road) -> Self {
        let is_hidden = road.is_hidden(at.home.lane, at.home.car.along);
        let (acceleration, behaviour, commands) = Default::default();
        Self { id, name, control, speed, at, acceleration, behaviour, is_hidden, commands }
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

    pub(super) fn is_recorded(&self) -> bool {
        matches!(self.control, Control::Recorded(_))
    }

    /// The command to brake along its lane.
    pub(super) fn braking(&self, road: &Road) -> Command {
        backup(self.body(), road.route(self.lane()), &self.at.home.car)
    }

    /// Whether the two can hear and sense each other, as far as the road goes.
    pub(crate) fn is_in_sight_of(&self, other: &Self) -> bool {
        self.lane() == other.lane() || !(self.is_hidden || other.is_hidden)
    }

    /// Where its commands take it in the tick that starts at `time`.
    pub(super) fn driven(&mut self, time: f64) -> State {
        self.commands.forget_before(time);
        self.commands.predict(&self.at.body, &self.at.state, time, TICK)
    }

    pub(super) fn move_to(&mut self, road: &Road, state: &State) {
        self.acceleration = (state.velocity.norm() - self.state().velocity.norm()) / TICK;
        self.at = Whereabouts::new(road, &self.at.body, state, Some(self.at.spot()), self.behaviour.bound_for());
        self.is_hidden = road.is_hidden(self.lane(), self.at.home.car.along);
    }
}
