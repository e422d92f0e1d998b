//! One robot, as a state machine with no clock, socket or thread of its own.
//!
//! A host hands it the time, its own state and the messages that arrived. It hands back messages, a command, planning
//! work, and when to call it next. The simulator and the ROS 2 node are two such hosts; write your own for a robot
//! without ROS. A [`Fleet`] makes the robots of a mission, and [`Robot::filter`] one that only keeps a wish safe:
//!
//! ```
//! use std::sync::Arc;
//!
//! use flockstep::robot::{Hindrance, Output, Robot, Settings, Wish};
//! use flockstep::world::{Body, Command, Map, Pose, State, TICK, Vec2, advance};
//!
//! let corridor = Map::from_drawing("...#", 1.0).map(Arc::new);
//! let body = Body::diff_drive(0.2, 0.5, 1.0, 2.0);
//! let mut robot = Robot::filter(7, body, corridor, Settings::default());
//! robot.set_wish(Wish::Filter(Command { velocity: Vec2::new(0.5, 0.0), yaw_rate: 0.0 }));
//!
//! let (mut state, mut acting) = (State::at_rest(Pose::new(0.5, 0.5, 0.0)), Command::default());
//! for tick in 0..200 {
//!     let mut out = Output::default();
//!     robot.tick(f64::from(tick) * TICK, &state, &[], &mut out);
//!     // With others about, send `out.messages`, `receive` theirs, and `advance` until there is a command.
//!     state = advance(&body, &state, &acting, TICK);
//!     acting = out.command.unwrap_or_default();
//! }
//! assert!(state.position.x > 2.7 && state.position.x < 2.8);
//! assert_eq!(robot.last_tick().hindrance, Some(Hindrance::Wall));
//! ```

pub(crate) mod car;
#[doc(hidden)]
pub mod doctor;
pub(crate) mod drive;
mod fleet;
mod machine;
mod message;
mod navigator;
#[doc(hidden)]
pub mod supervisor;
#[cfg(test)]
mod tests;

pub use drive::{
    Audience, BadSettings, Earshot, Hindrance, LaserScan, Method, RobotId, Settings, Sighting, TickReport, Track, Wish,
};
pub use fleet::Fleet;
pub use machine::{Output, Robot};
pub use message::{BadMessage, Message};
pub(crate) use navigator::{Agreement, LONGEST_IMPROVEMENT, commit_settings};
#[doc(hidden)]
pub use navigator::{Appointment, OrderNews, Ticket, TripProgress};
pub use navigator::{Finished, Job, NotStarted, Notice, Phase};
