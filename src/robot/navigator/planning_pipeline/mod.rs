//! The heavy part of a session, which hosts run beside the ticks: plan, then commit.

mod repair;

use std::sync::Arc;

use repair::Repair;
use serde::{Deserialize, Serialize};
use tracing::{debug, debug_span};

use super::agreement::Agreement;
use super::amend::Amended;
use super::commit::{Shortfall, Timetable};
use super::membership::{Call, CallId};
use super::memo::Memo;
use super::phase::NotStarted;
use super::remainder::Remainder;
use super::start_report::Reports;
use super::work::{OrderId, Proposal};
use crate::mission::{Mission, PlanningOptions};
use crate::planning::improve::{self, Improver, Score};
use crate::planning::{self, Culprit, NoPlan, Plan, Planner, Preference, Problem};
use crate::timing;

/// The windows are valid after any number of rounds, and more than these gain a mission little.
const COMMIT_ROUNDS: u32 = 20;
/// The most promises to give up, one by one, before the fleet keeps to its old plan instead.
const ATTEMPTS: u32 = 16;
/// The most times to plan again for promises that real motors would miss, and the seconds to ask for on top of the miss.
const TIGHTENINGS: (usize, f64) = (2, 1.0);

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) enum Note {
    Plan { attempt: u32, message: planning::Message },
    Commit(timing::Message),
    Improve(improve::Message),
}

type WhatIsLeft = (Arc<Amended>, Arc<Remainder>);

/// What the robots of one process may share, because each would compute the same.
#[derive(Default)]
pub(crate) struct SharedCache {
    remainders: Memo<(Box<Reports>, bool), WhatIsLeft>,
    problems: Memo<(Arc<Remainder>, PlanningOptions, Vec<Shortfall>), Problem>,
    timetables: Memo<(Arc<Remainder>, Plan), Timetable>,
    repairs: Memo<(Arc<Remainder>, PlanningOptions), Result<Repair, NotStarted>>,
}

#[derive(Default)]
pub(super) struct Progress {
    /// To a member by its place, or to all.
    pub(super) send: Vec<(Option<usize>, Note)>,
    pub(super) outcome: Option<Result<Agreement, NotStarted>>,
}

enum Stage {
    Starting,
    Planning(Box<Planner>),
    Improving { improver: Box<Improver>, is_busy: bool, first: Arc<Timetable> },
    Committing { agent: Box<timing::Agent>, timetable: Arc<Timetable> },
}

pub(super) struct PlanningPipeline {
    amended: Arc<Amended>,
    /// The meeting on demand that it is to try.
    booking: Option<OrderId>,
    options: PlanningOptions,
    cache: Arc<SharedCache>,
    call: CallId,
    members: Arc<[usize]>,
    /// This robot's place among the members.
    me: usize,
    remainder: Arc<Remainder>,
    /// Counts the plans that it has begun, and the promises that it has given up.
    attempt: u32,
    concessions: u32,
    /// What the plans for this remainder have missed so far. The planner is asked to keep that much more in hand.
    shortfalls: Vec<Shortfall>,
    /// What a plan for time missed, once it plans for length instead.
    first_miss: Option<Shortfall>,
    improvement: Option<improve::Options>,
    /// Of the first plan, then of the better ones found.
    scores: Vec<Score>,
    stage: Stage,
    /// Notes from robots that are a stage ahead.
    waiting: Vec<(usize, Note)>,
}

impl PlanningPipeline {
    pub(super) fn new(
        mission: &Arc<Mission>,
        options: PlanningOptions,
        cache: &Arc<SharedCache>,
        call: &Call,
        robot: usize,
        reports: &Reports,
    ) -> Self {
        let members: Arc<[usize]> = reports.iter().map(|entry| entry.0).collect();
        let what_is_left = cache.remainders.get((reports.into(), call.order.is_some()), |&(_, is_for_order)| {
            let (amended, reports) = Amended::of(mission, reports, is_for_order);
            let mut remainder = Remainder::of(&amended.mission, &reports, amended.first_booking());
            remainder.is_for_order = is_for_order;
            for (number, booking) in (amended.first_booking()..).zip(&amended.bookings) {
                booking.promised.inspect(|&end| remainder.keep_window(number, end));
            }
            (Arc::new(amended), Arc::new(remainder))
        });
        Self {
            amended: Arc::clone(&what_is_left.0),
            booking: call.order.as_ref().and_then(Proposal::booking).map(|booking| booking.id),
            options,
            cache: Arc::clone(cache),
            me: members.partition_point(|&member| member < robot),
            call: call.id,
            members,
            remainder: Arc::clone(&what_is_left.1),
            attempt: 0,
            concessions: 0,
            shortfalls: Vec::new(),
            first_miss: None,
            improvement: None,
            scores: Vec::new(),
            stage: Stage::Starting,
            waiting: Vec::new(),
        }
    }

    /// Plans for what the robots prefer, if any says. Has the first plan of a mission improved, if any asks for that; a
    /// fleet under way has no time for it.
    pub(super) fn improving(mut self, own: Option<&improve::Options>, reports: &Reports) -> Self {
        let longest = reports.iter().filter_map(|(_, report)| report.improvement).max_by(|a, b| a.0.total_cmp(&b.0));
        self.options.prefer = longest.map_or(self.options.prefer, |asked| asked.1);
        self.improvement =
            longest.filter(|asked| asked.0 > 0.0 && self.remainder.origin.is_none()).map(|(seconds, prefer)| {
                improve::Options { seconds, prefer, ..own.cloned().unwrap_or_else(|| improve::Options::new(seconds)) }
            });
        self
    }

    /// Whether it has work to do even without new notes.
    pub(super) fn is_busy(&self) -> bool {
        matches!(self.stage, Stage::Improving { is_busy: true, .. })
    }

    pub(super) fn is_committing(&self) -> bool {
        matches!(self.stage, Stage::Committing { .. })
    }

    /// Works until it needs more notes, or has an outcome.
    pub(super) fn step(&mut self, notes: Vec<(usize, Note)>) -> Progress {
        if self.remainder.origin.is_some() {
            return Progress { send: Vec::new(), outcome: Some(self.repair()) };
        }
        self.waiting.extend(notes);
        let mut progress = Progress::default();
        while progress.outcome.is_none() {
            let next = match self.stage {
                Stage::Starting => Some(Stage::Planning(Box::new(Planner::new(self.problem(), self.me)))),
                Stage::Planning(_) => self.plan(&mut progress),
                Stage::Improving { .. } => self.improve(&mut progress),
                Stage::Committing { .. } => self.commit(&mut progress),
            };
            let Some(next) = next else { break };
            self.stage = next;
        }
        progress
    }

    fn problem(&self) -> Arc<Problem> {
        let key = (Arc::clone(&self.remainder), self.options, self.shortfalls.clone());
        self.cache.problems.get(key, |(remainder, options, shortfalls)| {
            let mut problem = remainder.problem(&self.amended.mission, *options);
            shortfalls.iter().for_each(|missed| problem.tighten(missed.culprit, missed.seconds + TIGHTENINGS.1));
            problem
        })
    }

    fn plan(&mut self, progress: &mut Progress) -> Option<Stage> {
        let attempt = self.attempt;
        let _span = debug_span!("plan", robot = self.members[self.me], attempt).entered();
        let inbox = self.take(|note| match note {
            Note::Plan { attempt: theirs, message } if theirs == attempt => Ok(message),
            other => Err(other),
        });
        let Stage::Planning(planner) = &mut self.stage else { return None };
        let step = planner.step(inbox);
        progress.send.extend(step.send.into_iter().map(|(to, message)| (to, Note::Plan { attempt, message })));
        self.judge(step.outcome?, progress)
    }

    /// Goes on with the planner's answer, plans again, or gives up.
    fn judge(&mut self, answer: Result<Plan, NoPlan>, progress: &mut Progress) -> Option<Stage> {
        match answer {
            Ok(plan) => self.take_plan(plan, progress),
            Err(_) if let Some(first) = self.shortfalls.first().copied().or(self.first_miss) => {
                self.fall_short(first, progress)
            }
            Err(no_plan) if no_plan.is_invalid() => {
                self.concede(no_plan.culprit(), NotStarted::invalid(no_plan), progress)
            }
            Err(no_plan) => self.concede(no_plan.culprit(), NotStarted::unmet(no_plan), progress),
        }
    }

    /// Before the start a user can mend the mission. Under way, what can be saved is worth saving.
    fn concede(&mut self, culprit: Option<Culprit>, reason: NotStarted, progress: &mut Progress) -> Option<Stage> {
        debug!("has no plan: {reason}");
        (self.attempt, self.concessions, self.shortfalls) = (self.attempt + 1, self.concessions + 1, Vec::new());
        self.first_miss = None;
        let is_under_way = self.remainder.origin.is_some();
        let before = Arc::clone(&self.remainder);
        let has_conceded =
            is_under_way && self.concessions < ATTEMPTS && Arc::make_mut(&mut self.remainder).give_up(culprit);
        let is_too_dear = before.is_for_order && self.remainder.has_conceded_since(&before);
        if has_conceded && !is_too_dear {
            return Some(Stage::Starting);
        }
        let is_vague = is_too_dear || before.is_for_order && culprit == Some(Culprit::Grid);
        progress.outcome = Some(Err(self.conflict(&before).filter(|_| is_vague).map_or(reason, NotStarted::unmet)));
        None
    }

    /// A plan for length is the last try. It has robots start, turn and stop least, which is where they lose time.
    fn fall_short(&mut self, shortfall: Shortfall, progress: &mut Progress) -> Option<Stage> {
        if self.options.prefer.is_timed() {
            (self.options.prefer, self.improvement) = (Preference::Short, None);
            (self.attempt, self.shortfalls, self.first_miss) = (self.attempt + 1, Vec::new(), Some(shortfall));
            return Some(Stage::Starting);
        }
        let reason = NotStarted::unmet(shortfall.describe(&self.problem()));
        self.concede(Some(shortfall.culprit), reason, progress)
    }

    /// Goes on with a plan that the robots can really drive.
    fn take_plan(&mut self, plan: Plan, progress: &mut Progress) -> Option<Stage> {
        debug!(turns = plan.history.len(), "has a plan of {:.1} m", plan.length());
        let to_improve = self.improvement.is_some().then(|| plan.clone());
        let (problem, timetable) = (self.problem(), self.timetable(plan));
        if let Some(shortfall) = timetable.shortfall {
            if self.shortfalls.len() == TIGHTENINGS.0
                || !shortfall.seconds.is_finite()
                || problem.is_rigid(shortfall.culprit)
            {
                return self.fall_short(self.shortfalls.first().copied().unwrap_or(shortfall), progress);
            }
            self.shortfalls.push(shortfall);
            self.attempt += 1;
            return Some(Stage::Starting);
        }
        Some(match (self.improvement.take().zip(to_improve), &mut self.stage) {
            (Some((options, plan)), Stage::Planning(planner)) => {
                let improver = Box::new(Improver::new(problem, self.me, planner, plan, options));
                Stage::Improving { improver, is_busy: true, first: timetable }
            }
            _ => self.start_committing(timetable),
        })
    }

    fn improve(&mut self, progress: &mut Progress) -> Option<Stage> {
        let _span = debug_span!("improve", robot = self.members[self.me]).entered();
        let inbox = self.take(|note| if let Note::Improve(message) = note { Ok(message) } else { Err(note) });
        let Stage::Improving { improver, is_busy, first } = &mut self.stage else { return None };
        let step = improver.step(inbox);
        *is_busy = step.busy;
        progress.send.extend(step.send.into_iter().map(|(to, message)| (to, Note::Improve(message))));
        let improved = step.outcome?;
        let (first, better) = (Arc::clone(first), self.timetable(improved.plan));
        if better.shortfall.is_some() {
            self.scores = vec![improved.first; 2];
            return Some(self.start_committing(first));
        }
        self.scores = [vec![improved.first], improved.trade_offs].concat();
        Some(self.start_committing(better))
    }

    fn timetable(&self, plan: Plan) -> Arc<Timetable> {
        let (key, problem) = ((Arc::clone(&self.remainder), plan), self.problem());
        self.cache.timetables.get(key, |(remainder, plan)| Timetable::of(remainder, &problem, plan))
    }

    fn start_committing(&self, timetable: Arc<Timetable>) -> Stage {
        Stage::Committing {
            agent: Box::new(timing::Agent::new(timetable.reserved.view_of(self.me), &commit_settings())),
            timetable,
        }
    }

    fn commit(&mut self, progress: &mut Progress) -> Option<Stage> {
        let _span = debug_span!("commit", robot = self.members[self.me]).entered();
        let inbox = self.take(|note| if let Note::Commit(message) = note { Ok(message) } else { Err(note) });
        let Stage::Committing { agent, timetable } = &mut self.stage else { return None };
        let step = agent.step(inbox);
        progress.send.extend(step.send.into_iter().map(|(to, message)| (Some(to), Note::Commit(message))));
        let agree = |commitment| {
            debug!("has its time windows");
            Agreement::new(
                (self.call, &self.amended),
                &self.remainder,
                &self.members,
                self.me,
                timetable,
                commitment,
                &self.scores,
            )
        };
        progress.outcome = Some(step.outcome?.map(agree).map_err(no_schedule));
        None
    }

    /// Removes the waiting notes that `open` accepts.
    fn take<T>(&mut self, open: impl Fn(Note) -> Result<T, Note>) -> Vec<(usize, T)> {
        let mut inbox = Vec::new();
        for (sender, note) in std::mem::take(&mut self.waiting) {
            match open(note) {
                Ok(message) => inbox.push((sender, message)),
                Err(note) => self.waiting.push((sender, note)),
            }
        }
        inbox
    }
}

pub(crate) fn commit_settings() -> timing::Settings {
    timing::Settings { max_rounds: COMMIT_ROUNDS, ..timing::Settings::default() }
}

fn no_schedule(error: timing::NoDecoupling) -> NotStarted {
    NotStarted::unmet(format_args!("the plan has no schedule: {error}"))
}
