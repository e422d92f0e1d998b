//! `summary.json`: each promise kept or broken, and the run in figures.

use serde::Serialize;

use super::causes::Troubles;
use super::encounters::{Contact, Encounters};
use super::gaps::LeastGaps;
use super::plans::PlanFigures;
use super::promises::{OrderRecord, Witness};
use super::{FleetPlan, Negotiation, Promise, Together};
use crate::mission::{Mission, TimedOrder};
use crate::robot::{Hindrance, Notice, OrderNews};
use crate::sim::{Figures, Messages, Surroundings};
use crate::world::State;

/// The version of `summary.json`'s format.
const VERSION: u32 = 1;

#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct Summary {
    pub(crate) version: u32,
    /// Whether every promise was.
    pub(crate) kept: bool,
    pub(crate) promises: Vec<Promise>,
    /// Mission seconds that the run lasted.
    pub(crate) duration: f64,
    pub(crate) least_gaps: LeastGaps,
    /// `None` without people.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) contacts_with_people: Option<Vec<Contact>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) road: Option<Figures>,
    pub(crate) negotiation: Negotiation,
    /// The first plan, and each that replaced it.
    pub(crate) plans: Vec<PlanFigures>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) orders: Vec<OrderRecord>,
    pub(crate) log: Vec<Entry>,
    pub(crate) messages: Messages,
    pub(crate) timings: Timings,
}

/// Something that a robot said, or that happened to it.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Entry {
    pub(crate) time: f64,
    pub(crate) robot: String,
    pub(crate) text: String,
}

/// Wall-clock seconds: the only part of a run's output that is not repeatable.
#[derive(Clone, Copy, Debug, Default, Serialize)]
pub(crate) struct Timings {
    pub(crate) plan_and_commit: f64,
    pub(crate) drive: f64,
}

impl Summary {
    pub(crate) fn new(promises: Vec<Promise>, duration: f64) -> Self {
        Self {
            version: VERSION,
            kept: promises.iter().all(|promise| promise.kept),
            promises,
            duration,
            ..Self::default()
        }
    }
}

/// Keeps count of a run on a floor, from which the summary is made.
pub(crate) struct Tally<'a> {
    mission: &'a Mission,
    witness: Witness,
    gaps: LeastGaps,
    encounters: Encounters,
    troubles: Troubles,
    time: f64,
    pub(crate) log: Vec<Entry>,
    pub(crate) plans: Vec<FleetPlan>,
    /// The events of the schedules, by name, and when the robots passed them.
    pub(crate) passed: Vec<(String, f64)>,
}

impl<'a> Tally<'a> {
    pub(crate) fn new(mission: &'a Mission) -> Self {
        let (gaps, encounters, log, plans, passed) = Default::default();
        Self {
            mission,
            witness: Witness::new(mission),
            gaps,
            encounters,
            troubles: Troubles::new(mission),
            time: 0.0,
            log,
            plans,
            passed,
        }
    }

    /// The `hindrances` are as for [`Troubles::watch`].
    pub(super) fn watch(
        &mut self,
        time: f64,
        states: &[State],
        surroundings: &Surroundings,
        hindrances: impl Iterator<Item = (usize, Hindrance)>,
    ) {
        self.time = time;
        self.troubles.watch(self.mission, time, states, hindrances);
        self.witness.watch(self.mission, time, states);
        self.gaps.watch(self.mission, time, states);
        for Contact { robot, person, .. } in self.encounters.watch(self.mission, time, states, surroundings) {
            self.log.push(Entry { time, robot: robot.clone(), text: format!("and {person} touch") });
        }
    }

    /// Logs a notice, if it is news that a user would want to be told.
    pub(crate) fn hear(&mut self, robot: usize, notice: Notice) {
        self.troubles.hear(self.mission, self.time, robot, &notice);
        match notice {
            Notice::Passed(event) => self.passed.push((event, self.time)),
            Notice::Agreed { .. } => {}
            _ => self.note(self.mission.robots[robot].name.clone(), &notice),
        }
    }

    /// Takes the news of an order, with its place among all.
    pub(super) fn hear_of_order(&mut self, (index, order): (usize, &TimedOrder), news: &OrderNews) {
        self.witness.hear(self.mission, (index, order), news);
        let (robot, text) = (self.mission.name_of(order.robot), format!("says that order {} {news}", index + 1));
        self.log.push(Entry { time: self.time, robot, text });
    }

    /// Takes a plan that all its members hold.
    pub(crate) fn adopt(&mut self, plan: FleetPlan) {
        let who = match &plan.schedule.network.agents[..] {
            [name] => name.clone(),
            names if names.len() == self.mission.robots.len() => "the fleet".to_owned(),
            names => format!("the group of {}", names.join(", ")),
        };
        self.note(who, &Notice::Agreed { given_up: plan.agreement.given_up().to_vec() });
        self.plans.push(plan);
    }

    fn note(&mut self, robot: String, notice: &Notice) {
        self.log.push(Entry { time: self.time, robot, text: notice.to_string() });
    }

    /// As [`Witness::meetings`].
    pub(crate) fn meetings(&self) -> Vec<Together> {
        self.witness.meetings(self.mission)
    }

    pub(crate) fn summary(&self) -> Summary {
        let contacts = self.gaps.promises().chain(self.encounters.promises());
        let promises = contacts
            .chain(self.witness.promises(self.mission))
            .map(|promise| self.troubles.explain(self.mission, promise))
            .collect();
        let Encounters { to_people, to_boxes, contacts, .. } = &self.encounters;
        let mut least_gaps = self.gaps.clone();
        (least_gaps.to_people, least_gaps.to_boxes) = (to_people.clone(), to_boxes.clone());
        Summary {
            least_gaps,
            contacts_with_people: to_people.is_some().then(|| contacts.clone()),
            plans: self.plans.iter().map(FleetPlan::figures).collect(),
            orders: self.witness.orders(),
            log: self.log.clone(),
            ..Summary::new(promises, self.time)
        }
    }
}
