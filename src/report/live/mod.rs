//! The live page: a server that streams a fleet to browsers, and takes a presenter's orders.

mod admission;
mod connection;
mod protocol;
mod server;
mod watch;

pub(crate) use protocol::{Dials, Kind, Order, Pane, Rounds, Setting, Update};
pub(crate) use server::{Address, Server};
pub(crate) use watch::Watch;
