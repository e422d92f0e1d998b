//! Whether windows decouple a network, and how much freedom they leave.

use super::bounds::Bounds;
use super::graph::Edge;
use super::nanos;
use super::program::{self, Program};
use super::space::Space;
use super::{Link, Network, NoDecoupling, Settings, Window};

/// Windows in a file have been through decimals and back.
const ROUNDING: f64 = 1e-6;

impl Network {
    /// Checks that each agent has a schedule within its windows, and that any such schedules keep all shared constraints.
    pub fn check_windows(&self, windows: &[Window]) -> Result<(), NoDecoupling> {
        let within = self.apart_within(windows)?.earliest_and_latest()?;
        for (edge, excess) in self.excesses(&within) {
            let (late, early) = (within[edge.to].hi, within[edge.from].lo);
            if excess > ROUNDING + f64::EPSILON * (late.abs() + early.abs()).min(nanos::LARGEST_TIME) {
                let link = Link::new(self, edge.source);
                return Err(NoDecoupling::Invalid(format!("the windows can break, by {excess} s, that {link}")));
            }
        }
        Ok(())
    }

    /// The most seconds by which times within the `windows`, one for each event, can break a shared constraint.
    pub(crate) fn violation(&self, windows: &[Window]) -> f64 {
        self.excesses(windows).fold(0.0, |most, (_, excess)| if excess > most { excess } else { most })
    }

    fn excesses(&self, windows: &[Window]) -> impl Iterator<Item = (Edge, f64)> {
        let shared = self.constraints.iter().enumerate().filter(|(_, constraint)| self.is_shared(constraint));
        shared.flat_map(|(index, constraint)| Edge::of(index, constraint)).map(|edge| {
            let excess = windows[edge.to].hi - windows[edge.from].lo - nanos::to_seconds(edge.weight);
            (edge, excess)
        })
    }

    /// Hunsberger's flexibility of each agent: the sum of all shortest-path distances among its events and time 0,
    /// under its own constraints and its windows.
    pub fn flexibilities(&self, windows: &[Window]) -> Result<Vec<f64>, NoDecoupling> {
        let apart = self.apart_within(windows)?;
        program::check_size(&apart)?;
        let bounds = Bounds::of_consistent(&apart)?;
        bounds.require_finite(&apart, |event| event)?;
        let settings = Settings::default();
        let program = Program::new(&apart, &Space::new(&apart, &bounds, &settings), &settings);
        Ok(program.flexibilities(&apart, &program.widest()))
    }

    /// The sum of [`Network::flexibilities`].
    pub fn flexibility(&self, windows: &[Window]) -> Result<f64, NoDecoupling> {
        Ok(self.flexibilities(windows)?.iter().fold(0.0, |sum, flexibility| sum + flexibility))
    }

    /// The network with the windows in the place of its shared constraints.
    fn apart_within(&self, windows: &[Window]) -> Result<Self, NoDecoupling> {
        if windows.len() != self.events.len() || windows.iter().any(|window| window.width().is_nan()) {
            return Err(NoDecoupling::Invalid("each event needs one window, of two numbers".into()));
        }
        let mut apart = self.clone();
        for (event, window) in apart.events.iter_mut().zip(windows) {
            // Far from time 0 a float is coarser than a nanosecond.
            let slack = |time: f64| {
                if (1e6..nanos::LARGEST_TIME - 1.0).contains(&time.abs()) { f64::EPSILON * time.abs() } else { 0.0 }
            };
            event.earliest = event.earliest.max(window.lo - slack(window.lo));
            event.latest = event.latest.min(window.hi + slack(window.hi));
        }
        for constraint in apart.constraints.iter_mut().filter(|constraint| self.is_shared(constraint)) {
            (constraint.min, constraint.max) = (f64::NEG_INFINITY, f64::INFINITY);
        }
        Ok(apart)
    }
}
