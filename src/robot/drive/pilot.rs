//! The seam between the safety filter and a motion model. Messages, clocks, leases and rounds are the same for every model;
//! inputs, barriers and the guard's geometry are not.

use std::fmt::Debug;
use std::sync::Arc;

use super::perception::{Costmap, View};
use super::{Hindrance, Intent, Problem, Rendezvous, RobotId, Row, Settings, Wish, YieldRequest};
use crate::safety::negotiation::Cost;
use crate::safety::reach::Freedom;
use crate::world::{Body, Command, Map, State, Vec2, Zones};

/// The length of a row that holds a meeting. Three of them together still give way to one row against contact.
const SOFTNESS: f64 = 0.3;

/// How another robot takes part in avoiding this one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// It builds the same row from the same two states, and negotiates it. See [`Shared`].
    Negotiates,
    /// It does its part, but news is too slow for rounds.
    Cooperates,
    /// It is sensed and does not talk, or says that it is holding still. The whole burden is this robot's.
    Unyielding,
    /// Its news is so old that only its reach counts.
    Silent,
    /// It is known to stand somewhere in its reach.
    Stopped,
}

impl Role {
    /// Whether it is heard, and does its part of a row.
    pub(crate) fn cooperates(self) -> bool {
        matches!(self, Self::Negotiates | Self::Cooperates)
    }

    /// Whether its news is too old to say how it moves now.
    pub(crate) fn is_stale(self) -> bool {
        matches!(self, Self::Silent | Self::Stopped)
    }

    /// What to report when the guard brakes for robot `id`, which has this role.
    pub(crate) fn hindrance(self, id: RobotId) -> Hindrance {
        if self == Self::Silent { Hindrance::Silent(id) } else { Hindrance::Robot(id) }
    }
}

/// What both ends build a negotiated row from.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Shared {
    /// This robot's state and the other's, if they are predicted, and not those of this tick's beacons.
    pub states: Option<[State; 2]>,
    /// Seconds of any commands at all that the row allows each of them.
    pub driving: f64,
    /// Whether the other builds its rows before this robot's beacon comes.
    pub wants_forecast: bool,
}

/// Another robot that is, or could be, near.
#[derive(Clone, Debug)]
pub(crate) struct Neighbour {
    pub id: RobotId,
    pub body: Body,
    /// The last that is known.
    pub state: State,
    /// The most seconds by which `state` is older than this robot's own in the [`Scene`].
    pub age: f64,
    /// What it may have done since, up to the end of any tick that it has begun. The guard must allow for all of it.
    pub freedom: Freedom,
    /// What `freedom.driving` has lately peaked at. Barriers that allow for this spare the guard.
    pub usual_driving: f64,
    pub role: Role,
    /// Of use only with [`Role::Negotiates`].
    pub shared: Shared,
    pub intent: Intent,
    pub yield_request: Option<Arc<YieldRequest>>,
    /// Whether its beacons arrive, as opposed to its only being sensed.
    pub is_heard: bool,
    pub rendezvous: Option<Arc<Rendezvous>>,
}

/// What a robot knows at one moment of a tick.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Scene<'a> {
    pub id: RobotId,
    /// The start of the tick.
    pub time: f64,
    /// As predicted for when the tick's command starts to act.
    pub own: &'a State,
    pub wish: Wish,
    pub neighbours: &'a [Neighbour],
    /// Points that stand still and are not on the map.
    pub obstacles: &'a [Vec2],
    /// The last scan, if it has a laser.
    pub view: Option<&'a View>,
    /// Whether a robot that it does not hear could be near, and relies on it to keep to its half of each gap.
    pub drives_by_sight: bool,
    pub costmap: &'a Costmap,
    /// Metres that its path may run before it could meet a robot that it knows nothing of.
    pub room: f64,
    pub settings: &'a Settings,
    /// What this tick's beacon says of its meetings.
    pub rendezvous: Option<&'a Rendezvous>,
}

impl Scene<'_> {
    /// The obstacle points that are no part of a neighbour or a person, which are steered round as wholes.
    pub(crate) fn loose_obstacles(&self) -> impl Iterator<Item = Vec2> {
        let robots = self.neighbours.iter().map(|other| (other.state.position, 1.5 * other.body.radius));
        let people = self.view.iter().flat_map(|view| &view.people).filter(|person| person.velocity != Vec2::zeros());
        let discs = robots.chain(people.map(|person| (person.position, 1.1 * person.radius)));
        let is_loose = move |point: &Vec2| discs.clone().all(|(centre, r)| (centre - point).norm_squared() > r * r);
        self.obstacles.iter().copied().filter(is_loose)
    }

    /// Metres that the barriers keep between these two bodies.
    pub(crate) fn margin(&self, own: &Body, other: &Body) -> f64 {
        self.settings.assumptions().pair_margin(own.radius.min(other.radius))
    }

    /// Metres that they keep between this body and a wall.
    pub(crate) fn wall_margin(&self, own: &Body) -> f64 {
        self.settings.assumptions().wall_margin(own.radius)
    }
}

/// Everything in a tick that depends on the motion model.
pub(crate) trait Pilot: Debug + Send {
    /// Robots whose reach stays further than this many metres from the body are left out of the scene.
    fn range(&self) -> f64;

    /// The share of an input that is typically left a tick later.
    fn persistence(&self) -> f64;

    /// By how much the rounds should aim past each shared row's bound.
    fn row_margin(&self) -> f64 {
        0.0
    }

    /// The next tick's cost, if the robot is then in this `state` and still wants the same. `None` if it is much as now.
    fn next_cost(&self, _scene: &Scene, _state: &State) -> Option<Cost> {
        None
    }

    /// Sets the tick's cost and adds its rows, of which there are none yet. Says why the wish is put off, if it is.
    fn build_problem(&mut self, scene: &Scene, problem: &mut Problem) -> Option<Hindrance>;

    /// The command that this tick's nominal input stands for.
    fn wished(&self) -> Command;

    /// The command that carries out `problem.input`.
    fn command(&mut self, scene: &Scene, problem: &Problem) -> Command;

    /// The guard's test: what one tick of `command`, followed by the backup, could touch.
    fn objection(&mut self, scene: &Scene, command: &Command) -> Option<Hindrance>;

    /// What to do instead of `refused`: another command that passes the test, or the backup, which needs none.
    /// With `None` it must be the backup.
    fn fallback(&mut self, scene: &Scene, refused: Option<&Command>) -> Command;

    /// The same cause, as this kind of robot would put it.
    fn reworded(&self, hindrance: Hindrance) -> Hindrance {
        hindrance
    }

    /// What the next beacon tells the neighbours.
    fn signals(&self) -> (Intent, Option<Arc<YieldRequest>>);

    /// The map, if it drives by one.
    fn map(&self) -> Option<&Map> {
        None
    }

    /// Replaces the map, if it drives by one.
    fn set_map(&mut self, _map: Option<Arc<Map>>) {}

    /// Replaces the zones, if it drives by any.
    fn set_zones(&mut self, _zones: Zones) {}
}

impl Row {
    /// The row `own`·u ≥ `bound` at unit length, for a wall or for a `neighbour` that does not negotiate.
    /// `None` if no input moves it.
    pub(crate) fn own(neighbour: Option<RobotId>, own: Vec2, bound: f64) -> Option<Self> {
        Self { neighbour, cause: Hindrance::Wall, shared: false, holds: false, own, theirs: Vec2::zeros(), bound }
            .scaled()
    }

    /// The row `own`·u + `theirs`·u_neighbour ≥ `bound` at unit length. `None` if no input moves it.
    pub(crate) fn shared(neighbour: RobotId, own: Vec2, theirs: Vec2, bound: f64) -> Option<Self> {
        Self { neighbour: Some(neighbour), cause: Hindrance::Wall, shared: true, holds: false, own, theirs, bound }
            .scaled()
    }

    /// The same row, for something other than a wall.
    pub(crate) fn standing_for(self, cause: Hindrance) -> Self {
        Self { cause, ..self }
    }

    /// The same row as one that holds a meeting. Its shortfall costs less, so that it gives way to one against contact.
    pub(crate) fn holding(self) -> Self {
        Self {
            holds: true,
            own: SOFTNESS * self.own,
            theirs: SOFTNESS * self.theirs,
            bound: SOFTNESS * self.bound,
            ..self
        }
    }

    fn scaled(self) -> Option<Self> {
        let length = (self.own.norm_squared() + self.theirs.norm_squared()).sqrt();
        (length > 1e-6 && (length + self.bound).is_finite()).then(|| Self {
            own: self.own / length,
            theirs: self.theirs / length,
            bound: self.bound / length,
            ..self
        })
    }
}
