//! How the robots negotiated in a run, and with what settings.

use std::collections::BTreeMap;

use serde::Serialize;

use super::Frame;
use crate::mission::Mission;
use crate::robot::drive::TickCounts;
use crate::robot::{Method, Settings};
use crate::safety::tuning::Value;
use crate::safety::{car, cbf};

#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct Negotiation {
    method: &'static str,
    settings: BTreeMap<&'static str, Value>,
    /// Over all robots.
    #[serde(flatten)]
    pub(super) counts: TickCounts,
    #[serde(skip)]
    pub(super) beta: f64,
}

impl Negotiation {
    pub(crate) fn new(mission: &Mission, settings: &Settings) -> Self {
        let mut tuning = settings.tuning().with(&mission.negotiation);
        tuning.alpha.get_or_insert(if mission.road.is_some() { car::cbf::ALPHA } else { cbf::PAIR_ALPHA });
        let method = match settings.method {
            Method::Negotiated => "negotiated",
            Method::Central => "central",
            Method::Alone => "alone",
        };
        Self { method, settings: tuning.values().collect(), counts: TickCounts::default(), beta: tuning.rounds.beta }
    }

    pub(super) fn count(&mut self, frame: &Frame) {
        for robot in &frame.robots {
            robot.tick.into_iter().for_each(|tick| self.counts.add(tick, frame.barrier_violation(robot)));
        }
    }
}
