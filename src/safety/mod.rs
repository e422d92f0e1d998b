//! Barriers, their [`negotiation`], and the guard. A [`Robot`](crate::robot::Robot) runs all three.

pub(crate) mod barrier;
pub(crate) mod car;
pub(crate) mod guard;
pub mod negotiation;
pub(crate) mod reach;
