//! Follows one world from tick to tick, for its pane of the page.

use std::collections::BTreeMap;

use super::Pane;
use crate::report::scene::{Actor, Backdrop, Figure, Measures, PackedFrame, Sample, Speedometer};
use crate::report::{Frame, Snapshot};
use crate::sim::Surroundings;
use crate::world::TICK;

#[derive(Default)]
pub(crate) struct Watch {
    /// Only those that are there now.
    cast: BTreeMap<usize, Actor>,
    samples: Vec<Sample>,
    surroundings: Surroundings,
    speedometer: Speedometer,
    newest: Measures,
    /// The worst since the last pane.
    recent: Option<Measures>,
    least_gap: Option<f64>,
    /// Robot-seconds under the guard's braking.
    braking: f64,
}

impl Watch {
    pub(crate) fn see(&mut self, backdrop: &Backdrop, frame: &Frame) {
        let actor = |robot: &Snapshot| self.cast.remove(&robot.id).unwrap_or_else(|| backdrop.actor(robot));
        let cast = frame.robots.iter().map(actor).collect();
        self.take(frame.time, cast, backdrop.samples(frame), |_| frame.time);
        self.surroundings.clone_from(&frame.surroundings);
    }

    /// `time_of` says when a robot's sample was taken, by its number.
    pub(crate) fn take(
        &mut self,
        time: f64,
        cast: Vec<Actor>,
        mut samples: Vec<Sample>,
        time_of: impl Fn(usize) -> f64,
    ) {
        self.speedometer.measure(&mut samples, time_of);
        self.newest = Measures::of(time, &samples);
        self.recent = Some(self.recent.map_or(self.newest, |earlier| self.newest.worst(earlier)));
        self.least_gap = self.least_gap.into_iter().chain(self.newest.least_gap).reduce(f64::min);
        self.braking += TICK * samples.iter().filter(|sample| sample.guard_braked).count() as f64;
        self.cast = cast.into_iter().map(|actor| (actor.id, actor)).collect();
        self.samples = samples;
    }

    pub(crate) fn actor_mut(&mut self, id: usize) -> Option<&mut Actor> {
        self.cast.get_mut(&id)
    }

    pub(crate) fn samples_mut(&mut self) -> &mut [Sample] {
        &mut self.samples
    }

    /// The least gap, and the guard's braking.
    pub(crate) fn figures(&self) -> [Figure; 2] {
        [
            Figure::new("Least gap", self.least_gap.map_or("–".to_owned(), |metres| format!("{metres:.2} m"))),
            Figure::new("Guard braking", format!("{:.1} s", self.braking)),
        ]
    }

    pub(crate) fn pane(&mut self, label: impl Into<String>, figures: Vec<Figure>) -> Pane {
        Pane {
            label: label.into(),
            cast: self.cast.values().cloned().collect(),
            frame: PackedFrame::of(self.newest.time, &self.samples, &self.surroundings),
            measures: self.recent.take().unwrap_or(self.newest),
            figures,
            meetings: Vec::new(),
            negotiations: Vec::new(),
        }
    }
}
