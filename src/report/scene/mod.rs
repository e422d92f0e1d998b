//! A run as the page is told of it, whether recorded or live. `viewer/types.ts` is the other side of these types.

mod backdrop;
mod extras;
mod ground;
mod markings;
mod measures;
mod plan;
mod sample;
mod schedule;
mod score;
mod speedometer;

pub(crate) use backdrop::Backdrop;
#[cfg(feature = "ros")]
pub(crate) use backdrop::car_group;
pub(crate) use ground::{Ground, Lane};
pub(crate) use markings::{Mark, Markings};
pub(crate) use measures::Measures;
#[cfg(feature = "ros")]
pub(crate) use plan::Route;
pub(crate) use plan::{Convergence, Plan};
pub(crate) use sample::{Actor, PackedFrame, Sample, Shape};
pub(crate) use score::Score;
use serde::Serialize;
pub(crate) use speedometer::Speedometer;

use crate::world::Vec2;

/// Those of the page, for robots and for what has no colour of its own.
pub(crate) const COLOURS: [u32; 7] = [0x0072b2, 0xe69f00, 0x009e73, 0xcc79a7, 0x56b4e9, 0x332288, 0x77771f];
pub(crate) const GREY: u32 = 0x6d7583;

/// A headline number, with its unit.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Figure {
    label: &'static str,
    value: String,
    /// Than the same figure of the world that it is compared with.
    #[serde(rename = "isBetter")]
    is_better: bool,
    /// What it measures, where the label cannot say it all.
    meaning: &'static str,
}

impl Figure {
    pub(crate) fn new(label: &'static str, value: impl ToString) -> Self {
        Self { label, value: value.to_string(), is_better: false, meaning: "" }
    }
}

/// A line of the log.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Note {
    pub(crate) time: f64,
    pub(crate) text: String,
}

/// To three decimals, which is all that a picture needs and prints short.
pub(super) fn short(value: f64) -> f64 {
    (value * 1000.0).round() / 1000.0
}

fn point(at: Vec2) -> [f64; 2] {
    [short(at.x), short(at.y)]
}
