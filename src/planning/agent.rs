//! One robot's side of planning, without I/O.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::context::Context;
use super::draft::Draft;
use super::message::Message;
use super::turns::{Attempt, PenaltyState, PlannerState, Stage};
use super::{NoPlan, Plan, Problem, Turn, check};

/// The most turns that may arrive ahead of one that is missing: each robot's first, and a few more.
const MOST_EARLY: usize = 4096;

/// In a fleet of more than so many robots, whoever is due takes the next few turns too. Every message goes to all, so
/// their number must not grow with the fleet.
const OWN_TURNS: usize = 50;

/// What a planner wants done after a call to [`Planner::step`].
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Step {
    /// Messages for one robot, or with `None` for all the others.
    pub send: Vec<(Option<usize>, Message)>,
    /// Given once, and the same on every robot.
    pub outcome: Option<Result<Plan, NoPlan>>,
}

/// One robot's planner. The robots take turns, and each tells all the others its path and the weights.
///
/// Messages must arrive once each, but may take any time and overtake each other.
pub struct Planner {
    problem: Arc<Problem>,
    me: usize,
    context: Option<Arc<Context>>,
    state: PlannerState,
    /// The most turns that it takes for one message.
    turns_at_once: usize,
    /// The number of the message that is due.
    turn: u32,
    early: BTreeMap<u32, (usize, Message)>,
    history: Vec<Arc<Turn>>,
    started: bool,
    finished: bool,
}

impl std::fmt::Debug for Planner {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Planner").field("me", &self.me).field("turn", &self.turn).finish_non_exhaustive()
    }
}

impl Planner {
    /// The planner of robot `me`. It does no work before the first [`Planner::step`].
    pub fn new(problem: Arc<Problem>, me: usize) -> Self {
        let state = PlannerState::new(problem.robots.len());
        Self {
            turns_at_once: problem.robots.len().div_ceil(OWN_TURNS),
            problem,
            me,
            context: None,
            state,
            turn: 0,
            early: BTreeMap::new(),
            history: Vec::new(),
            started: false,
            finished: false,
        }
    }

    /// Takes the messages that arrived, each with its sender, and works until it needs more.
    pub fn step(&mut self, inbox: Vec<(usize, Message)>) -> Step {
        let mut step = Step::default();
        if self.finished {
            return step;
        }
        if !std::mem::replace(&mut self.started, true) {
            // Every robot finds the same here, so nobody needs telling.
            step.outcome = check::check(&self.problem, self.me).err().map(Err);
        }
        if step.outcome.is_none() {
            if let Err(no_plan) = self.work(inbox, &mut step.send) {
                let before = self.state.clone();
                self.state.penalties = Arc::new(PenaltyState::refused(Attempt::default(), self.me, no_plan));
                step.send.push((None, Message::between(self.turn, &before, &self.state, Vec::new())));
            }
            step.outcome = self.outcome();
        }
        self.finished = step.outcome.is_some();
        step
    }

    fn work(&mut self, inbox: Vec<(usize, Message)>, send: &mut Vec<(Option<usize>, Message)>) -> Result<(), NoPlan> {
        for (sender, message) in inbox.into_iter().filter(|(_, message)| message.turn() >= self.turn) {
            if !message.fits(&self.problem) || self.early.len() > MOST_EARLY + 4 * self.problem.robots.len() {
                return Err(self.misfit(sender));
            }
            self.early.insert(message.turn(), (sender, message));
        }
        let mut last_writer = None;
        while !matches!(self.state.penalties.stage, Stage::Done(_)) {
            if let Some((sender, message)) = self.early.remove(&self.turn) {
                self.history.extend(message.apply(&mut self.state));
                last_writer = Some(sender);
            } else if self.state.penalties.mover == self.me {
                let context = self.context()?;
                if let Some(sender) = last_writer.take().filter(|_| !self.state.is_sound(&context)) {
                    return Err(self.misfit(sender));
                }
                let before = self.state.clone();
                let records = self.take_turns(&context);
                send.push((None, Message::between(self.turn, &before, &self.state, records)));
            } else {
                break;
            }
            self.turn += 1;
        }
        Ok(())
    }

    /// Takes the turn that is due and those after it, up to the end of an attempt. Returns their entries in the history.
    fn take_turns(&mut self, context: &Context) -> Vec<Arc<Turn>> {
        let known = self.history.len();
        for _ in 0..self.turns_at_once {
            let before = self.state.penalties.clone();
            self.state.advance(context);
            self.history.extend(Turn::record(context, &before, &self.state, self.history.len()).map(Arc::new));
            if matches!(self.state.penalties.stage, Stage::Open | Stage::Done(_)) {
                break;
            }
        }
        self.history[known..].to_vec()
    }

    fn misfit(&self, sender: usize) -> NoPlan {
        let name = self.problem.robots.get(sender).map_or("an unknown robot", |robot| &robot.name);
        NoPlan::invalid(
            None,
            format!("a message from {name} does not fit this mission; do all robots have the same mission and map?"),
        )
    }

    fn context(&mut self) -> Result<Arc<Context>, NoPlan> {
        let Attempt { level, is_hurried, .. } = self.state.penalties.attempt;
        let context =
            match self.context.take().filter(|context| (context.level, context.is_hurried) == (level, is_hurried)) {
                Some(context) => context,
                None => Context::shared(&self.problem, level, is_hurried)?,
            };
        Ok(self.context.insert(context).clone())
    }

    fn outcome(&mut self) -> Option<Result<Plan, NoPlan>> {
        let conclusion = match &self.state.penalties.stage {
            Stage::Done(Ok(conclusion)) => conclusion.clone(),
            Stage::Done(Err(no_plan)) => return Some(Err(no_plan.clone())),
            _ => return None,
        };
        let meetings = self.state.draft.as_ref().map(|draft| draft.timetable.meetings.clone()).unwrap_or_default();
        let paths = self.state.paths.iter().map(|path| path.to_vec()).collect();
        let history = std::mem::take(&mut self.history).into_iter().map(Arc::unwrap_or_clone).collect();
        let plan = Plan {
            paths,
            meetings,
            stops: conclusion.stops.clone(),
            lower_bound: conclusion.lower_bound,
            aim: conclusion.aim,
            slack: conclusion.slack,
            history,
        };
        let fits = super::validate::is_well_formed(&self.problem, &plan);
        Some(if fits { Ok(plan) } else { Err(self.misfit(self.state.penalties.mover)) })
    }

    /// The grid and the tracks behind a finished plan.
    pub(super) fn draft(&mut self) -> Option<(Arc<Context>, Draft)> {
        Some((self.context().ok()?, self.state.draft.clone()?))
    }
}

/// Takes every robot's turns in this process. The plan is the one that a fleet of [`Planner`]s would agree on.
pub fn plan(problem: Problem) -> Result<Plan, NoPlan> {
    plan_alone(Arc::new(problem)).map(|(plan, _)| plan)
}

/// The plan, and the planner that made it.
pub(super) fn plan_alone(problem: Arc<Problem>) -> Result<(Plan, Planner), NoPlan> {
    let mut planner = Planner { turns_at_once: usize::MAX, ..Planner::new(problem, 0) };
    loop {
        if let Some(outcome) = planner.step(Vec::new()).outcome {
            return outcome.map(|plan| (plan, planner));
        }
        planner.me = planner.state.penalties.mover;
    }
}
