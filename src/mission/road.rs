//! A mission on a road: the cars that start on it, and those that come later.

use std::sync::Arc;

use crate::world::Body;
use crate::world::road::{Recording, Road};

/// A road and its traffic.
#[derive(Clone, Debug)]
pub(crate) struct Roadway {
    /// The lanes.
    pub(crate) road: Arc<Road>,
    /// One for each of the mission's robots, in their order.
    pub(crate) cars: Vec<CarSpec>,
    /// The `traffic` section.
    pub(crate) feeds: Vec<Feed>,
    /// The vehicles of a CommonRoad file.
    pub(crate) recordings: Vec<Recording>,
}

/// What a car has that another robot has not.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct CarSpec {
    /// The lane that it starts in.
    pub(crate) lane: usize,
    /// Its speed at time 0.
    pub(crate) start_speed: f64,
    /// The speed that it wishes to keep.
    pub(crate) speed: f64,
    /// If not, it has no radio and follows the Intelligent Driver Model.
    pub(crate) cooperative: bool,
}

/// Cars that enter a lane at its start, at random moments, for as long as the run lasts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Feed {
    /// The lane.
    pub(crate) lane: usize,
    /// The mean rate. Cars that find no room wait their turn.
    pub(crate) cars_per_hour: f64,
    /// Their shape and limits.
    pub(crate) body: Body,
    /// Their mean wished speed.
    pub(crate) speed: f64,
    /// The most by which a car's wished speed differs from the mean.
    pub(crate) speed_spread: f64,
    /// The share of them that have a radio.
    pub(crate) cooperative: f64,
}
