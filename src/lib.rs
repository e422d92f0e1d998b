//! Robots that plan paths that meet, commit to time windows, and drive without touching.
//!
//! | Module | For |
//! |---|---|
//! | [`planning`] | Timed paths on which robots meet, and never touch. |
//! | [`timing`] | Time windows that each agent can keep without the others: STN decoupling. |
//! | [`safety::negotiation`] | Inputs that neighbours agree on by Prox-JADMM, under the CBF rows that they share. |
//! | [`team`] | Specialists that improve each other's solutions, for any problem. |
//! | [`mission`] | Reading a mission file. |
//! | [`robot`] | All three methods as one state machine without I/O, for a host of your own. |
//! | [`sim`] | Running a mission in virtual time. |
//! | [`world`] | Maps, bodies and poses. |
//!
//! The first four can each be used alone, and each has an example on its page. Units are metres, seconds and radians.
//!
//! A program written against what is documented here keeps working in later releases. Those add fields and variants,
//! so make values with their constructors or [`Default`], and end a `match` with `_`. They may find other plans and
//! commands than this one. The serde form of a method's messages is for agents that run the same release.

// The helpers in `tests/common` name the crate, and serve unit tests too.
#[cfg(test)]
extern crate self as flockstep;

#[doc(hidden)]
pub mod cli;
mod gazebo;
pub mod mission;
pub mod planning;
mod report;
pub mod robot;
#[cfg(feature = "ros")]
#[doc(hidden)]
pub mod ros;
pub mod safety;
#[cfg(test)]
mod samples;
pub mod sim;
pub mod team;
pub mod timing;
pub mod world;
