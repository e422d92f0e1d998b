//! `plan.json` and `schedule.json`: the fleet's agreement, pieced together from each robot's own part.

use std::io;

use serde::Serialize;

use super::{Folder, PlanFile, convergence};
use crate::mission::{Meeting, Mission};
use crate::planning::Aim;
use crate::planning::improve::Score;
use crate::robot::{Agreement, commit_settings};
use crate::timing::{Schedule, Window};

/// How often during a meeting, and between how many pairs of its members, a wall is looked for.
const LOOKS: u32 = 32;
const MOST_PAIRS: usize = 1000;

pub(crate) struct FleetPlan {
    /// Any robot's: the paths and the network are the same in all.
    pub(crate) agreement: Agreement,
    pub(crate) schedule: Schedule,
    rounds: u32,
}

/// A plan in figures.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct PlanFigures {
    /// When it took effect.
    pub(crate) start: f64,
    /// The robots that it is for, unless it is the first.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) robots: Option<Vec<String>>,
    pub(crate) length: f64,
    pub(crate) lower_bound: f64,
    /// The share by which it is at most longer than the best possible.
    pub(crate) gap: f64,
    /// How good it is in what was preferred, and how good any plan could be.
    pub(crate) aim: Option<Aim>,
    /// The slack that is left, if a promise needed the speed.
    pub(crate) slack: Option<f64>,
    pub(crate) events: usize,
    pub(crate) narrowest_window: f64,
    pub(crate) decoupling_rounds: u32,
    pub(crate) given_up: Vec<String>,
    /// With `--improve`, the plans found that no other beats in every respect.
    pub(crate) trade_offs: Vec<Score>,
}

impl FleetPlan {
    /// The first of these plans. `None` unless those who hold it have a window for each of its events between them.
    pub(crate) fn of<'a>(agreements: impl Iterator<Item = &'a Agreement>) -> Option<Self> {
        let agreements: Vec<&Agreement> = agreements.collect();
        let first = *agreements.first()?;
        let same = || agreements.iter().filter(|agreement| agreement.id == first.id);
        let mut windows: Vec<Option<Window>> = vec![None; first.network().events.len()];
        for &(event, window) in same().flat_map(|agreement| agreement.windows()) {
            *windows.get_mut(event)? = Some(window);
        }
        Some(Self {
            schedule: Schedule::new(first.network().clone(), windows.into_iter().collect::<Option<_>>()?),
            rounds: same().map(|agreement| agreement.rounds()).max()?,
            agreement: first.clone(),
        })
    }

    pub(crate) fn figures(&self) -> PlanFigures {
        let plan = self.agreement.plan();
        let widths = self.schedule.windows.iter().flatten().map(Window::width);
        PlanFigures {
            start: self.agreement.start(),
            robots: (self.agreement.start() > 0.0).then(|| self.schedule.network.agents.clone()),
            length: plan.length(),
            lower_bound: plan.lower_bound,
            gap: plan.gap(),
            aim: plan.aim,
            slack: plan.slack,
            events: self.schedule.network.events.len(),
            narrowest_window: widths.reduce(f64::min).unwrap_or(0.0),
            decoupling_rounds: self.rounds,
            given_up: self.agreement.given_up().to_vec(),
            trade_offs: self.agreement.trade_offs().to_vec(),
        }
    }

    /// One for each meeting that is planned through a wall. The plan has all of the mission's robots.
    pub(crate) fn warnings(&self, mission: &Mission) -> Vec<String> {
        let Some(map) = &mission.map else { return Vec::new() };
        let warning = |(index, meeting): (usize, &Meeting)| {
            let [start, end] = self.agreement.meeting(index).filter(|_| !meeting.line_of_sight)?;
            let times = (0..=LOOKS).map(|look| start + (end - start) * f64::from(look) / f64::from(LOOKS));
            let mut looks = times.flat_map(|time| meeting.pairs().take(MOST_PAIRS).map(move |pair| (time, pair)));
            let (time, pair) = looks.find(|&(time, pair)| {
                let [a, b] = pair.map(|robot| self.agreement.plan().position(robot, time));
                map.segment_clearance(a, b, 1e-3) <= 0.0
            })?;
            Some(format!(
                "meeting {}: at {time:.1} s a wall stands between {}; add `line_of_sight: true` if it must not",
                meeting.name,
                mission.names(&pair).join(" and ")
            ))
        };
        mission.meetings.iter().enumerate().filter_map(warning).collect()
    }

    pub(crate) fn write(&self, mission: &Mission, folder: &Folder, with_convergence: bool) -> io::Result<()> {
        if with_convergence {
            folder.write("convergence-planning.csv", &convergence::turns(mission, self.agreement.plan()))?;
            // The agents move in step, so these are the very rounds that the robots ran.
            let (network, settings) = (self.agreement.decoupled_network(), commit_settings());
            let (_, rounds) = convergence::decouple_by_round(network, &settings).map_err(io::Error::other)?;
            folder.write("convergence-decoupling.csv", &rounds)?;
        }
        folder.write("plan.json", &PlanFile::of(mission, &self.agreement).to_json())?;
        folder.write("schedule.json", &self.schedule.to_json())
    }
}
