//! Temporal networks and their decoupling.
//!
//! Decoupling gives each event a window, such that any times that an agent picks within its windows and its own
//! constraints keep all constraints between agents. The agents find the most flexible windows by the dual consensus
//! ADMM of Mogali's "Distributed Decoupling of Multiagent Simple Temporal Problems", telling each other only values of
//! the constraints that they share.
//!
//! ```
//! use flockstep::timing::{Network, Settings, decouple};
//!
//! let mut network = Network::default();
//! let (ada, bob) = (network.add_agent("ada"), network.add_agent("bob"));
//! let leaves = network.add_event("ada leaves the door", ada, 0.0, 60.0);
//! let enters = network.add_event("bob enters the door", bob, 0.0, 60.0);
//! network.constrain(leaves, enters, 10.0, f64::INFINITY);
//!
//! let windows = decouple(&network, &Settings::default())?.windows;
//! assert!(windows[enters].lo - windows[leaves].hi >= 10.0);
//! assert_eq!(network.flexibility(&windows)?, 50.0);
//! # Ok::<(), flockstep::timing::NoDecoupling>(())
//! ```

mod agent;
mod bounds;
mod central;
mod error;
mod fair;
mod file;
mod fleet;
mod graph;
mod judge;
mod nanos;
mod network;
mod program;
mod rounds;
mod settings;
mod solver;
mod space;

pub use agent::{Agent, Commitment, Message, Step, View};
pub use central::decouple_centrally;
pub use error::{Cycle, Link, NoDecoupling, Source};
pub(crate) use file::NamedWindows;
pub use file::Schedule;
pub use fleet::{Decoupling, decouple, decouple_watched};
pub use network::{Constraint, Event, Network, Window};
pub use rounds::Round;
pub use settings::{Algorithm, Division, Measure, Settings};
