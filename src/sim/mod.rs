//! The built-in simulator: the robots' own code, in virtual time, with bodies, sensors and a radio that can fail.
//!
//! A [`Simulator`] runs a mission on a floor, and a [`Highway`] one on a road. The same seed gives the same run.
//!
//! ```
//! use flockstep::mission::Mission;
//! use flockstep::robot::Settings;
//! use flockstep::sim::Highway;
//!
//! let mission = Mission::load("config/missions/merge.yaml".as_ref())?;
//! let mut highway = Highway::start(mission.into(), &Settings::default())?;
//! while highway.time() < 20.0 && highway.step() {}
//! assert_eq!(highway.figures().contacts.count, 0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod assumptions;
mod body;
mod central;
mod clients;
mod exchange;
mod highway;
mod laser;
mod localiser;
mod radio;
mod random;
mod sensors;
mod simulator;
mod station;
mod surroundings;
mod walker;
mod wifi;

pub(crate) use assumptions::settings_for;
pub(crate) use central::joined;
pub(crate) use exchange::Messages;
#[cfg(feature = "ros")]
pub(crate) use highway::Traffic;
pub use highway::{Arrival, Contacts, Figures, Highway, Incident, Vehicle};
pub use simulator::Simulator;
pub(crate) use surroundings::Surroundings;
#[doc(hidden)]
pub use wifi::Wifi;
