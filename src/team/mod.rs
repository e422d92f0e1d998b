//! Asynchronous teams: specialists that work on one another's results through shared memories.
//!
//! After Talukdar, Sachdev and Camponogara, "A collaboration strategy for autonomous, highly specialized agents".
//! A [`Constructor`] reads a [`Memory`] and adds to one; a [`Destroyer`] removes the weak. None waits for another.
//!
//! ```
//! use std::sync::Arc;
//!
//! use flockstep::team::{Limits, Memory, Team, Turn, keep_best};
//!
//! let error = |x: &f64| (x * x - 2.0).abs();
//! let guesses = Memory::from_iter([1.0]);
//! let mut team = Team::new(7);
//! team.constructor("nudge", &guesses, &guesses, |all: &[Arc<f64>], turn: &mut Turn| {
//!     Some(**turn.pick(all)? + turn.uniform(-0.05..0.05))
//! });
//! team.destroyer("cull", &guesses, keep_best(3, error));
//! team.run_here(&Limits::turns(2000));
//! assert!(error(&guesses.best(error).unwrap()) < 0.01);
//! ```

mod credit;
mod destroyers;
mod limits;
mod memory;
mod roster;
mod specialist;
mod threads;

pub use destroyers::{keep_best, keep_front, pareto_front};
pub use limits::Limits;
pub use memory::Memory;
pub(crate) use memory::lock;
pub use roster::{Record, Team};
pub use specialist::{Constructor, Destroyer, Turn};
