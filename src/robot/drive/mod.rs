//! The safety filter: turns a wish into a command that is safe, every tick.

mod disc;
mod filter;
mod message;
mod neighbours;
mod perception;
pub(crate) mod pilot;
mod report;
mod settings;
#[cfg(test)]
mod tests;

pub(crate) use disc::{DiscPilot, ROW_MARGIN, SPEED_MARGIN, slowing_for_zones};
pub(crate) use filter::{CommandQueue, SafetyFilter};
pub use message::Audience;
pub(crate) use message::{DriveMessage, Intent, LastNews, Link, Rendezvous, YieldRequest};
pub(crate) use perception::{Costmap, costmap};
pub use perception::{LaserFault, LaserScan, Track};
pub use report::{Hindrance, TickReport};
pub(crate) use report::{Problem, Row, TickCounts};
pub use settings::{BadSettings, Earshot, Method, Settings};

use crate::world::{Body, Command, Pose, State, Vec2};

/// Names a robot. In a mission it is the robot's place in the list.
pub type RobotId = u32;

/// The nominal control: what a robot would do if it were alone.
#[doc(alias = "nominal", alias = "reference")]
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Wish {
    /// Brake and stand, making room for nobody.
    #[default]
    Stop,
    /// Find the way to this point, at full speed.
    Goal(Vec2),
    /// Obey a path follower, but steer round what blocks the path.
    Follow {
        /// The follower's command.
        command: Command,
        /// A point on its path, about a metre ahead.
        towards: Vec2,
    },
    /// Obey this command, unchanged if it is safe. [`Settings::keep_arc`] and [`Settings::steer`] say what is done if not.
    Filter(Command),
}

/// Another robot, as sensed at the start of the tick.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sighting {
    /// The name under which it talks, if it does.
    pub id: RobotId,
    /// Its shape and limits.
    pub body: Body,
    /// Its pose and motion.
    pub state: State,
}

impl Sighting {
    /// The robot `id`, of this `body`, in this `state`.
    pub fn new(id: RobotId, body: Body, state: State) -> Self {
        Self { id, body, state }
    }
}

/// The body and the start of each robot of a mission, by its id.
pub(crate) type Roster = [(Body, Pose)];
