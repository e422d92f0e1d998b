//! One robot's side of improving a plan.
//!
//! While it works, a robot tells the others its best draft and takes what is better from theirs, waiting for nobody.
//! At the end each names its best plan, and all choose among those by the same rule.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use super::workshop::{FRONT, Finished, Workshop};
use super::{Options, Preference, Progress, Score};
use crate::planning::draft::{Draft, Work};
use crate::planning::validate::is_well_formed;
use crate::planning::{Aim, Plan, Planner, Problem, validate};
use crate::team::{Limits, pareto_front};

/// Seconds of work between two looks at the inbox.
const SLICE: f64 = 0.25;

/// What one improver tells the others.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Message(Arc<Content>);

#[derive(Debug, PartialEq, Serialize, Deserialize)]
enum Content {
    Draft(Draft),
    /// The sender's last message. It has no plan if it found none better than the first.
    Last {
        plan: Option<Plan>,
        trade_offs: Vec<Score>,
    },
}

/// What an improver wants done after a call to [`Improver::step`].
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Step {
    /// Messages for one robot, or with `None` for all the others.
    pub send: Vec<(Option<usize>, Message)>,
    /// Given once, and the same on every robot.
    pub outcome: Option<Improved>,
    /// Step again at once, even if no message has come.
    pub busy: bool,
}

/// The end of an improvement.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Improved {
    /// Validated, and no worse than the first plan in what was preferred.
    pub plan: Plan,
    /// Of that plan.
    pub score: Score,
    /// Of the first plan.
    pub first: Score,
    /// Of the plans found that no other beats in length, finish, slack and what was preferred together, the preferred first.
    pub trade_offs: Vec<Score>,
}

/// One robot's improver. Messages must arrive, but may take any time and overtake each other.
pub struct Improver {
    problem: Arc<Problem>,
    me: usize,
    options: Options,
    first: Finished,
    /// `None` if this robot lends no computer, or has finished its work.
    workshop: Option<Workshop>,
    began: Option<Instant>,
    /// The cost of the last draft that it told the others.
    told: f64,
    last_words: BTreeMap<usize, Message>,
    ended: bool,
}

impl std::fmt::Debug for Improver {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Improver").field("me", &self.me).field("options", &self.options).finish_non_exhaustive()
    }
}

impl Improver {
    /// The improver of robot `me`, whose `planner` has ended with the plan `first`. It does no work yet.
    pub fn new(problem: Arc<Problem>, me: usize, planner: &mut Planner, first: Plan, options: Options) -> Self {
        let score = Score::of(&problem, &first);
        let finished = || Finished { plan: Plan { history: Vec::new(), ..first.clone() }, score };
        let seed = options.seed ^ (me as u64).rotate_left(32);
        let draft = (options.threads > 0).then(|| planner.draft()).flatten();
        let workshop = draft.map(|(context, draft)| Workshop::new(context, draft, finished(), &options, seed));
        let told = workshop.as_ref().and_then(Workshop::best_draft).map_or(0.0, |draft| draft.cost(options.prefer));
        let first = Finished { plan: first, score };
        Self { problem, me, options, first, workshop, began: None, told, last_words: BTreeMap::new(), ended: false }
    }

    /// Takes the messages that arrived, each with its sender, and works for about a quarter of a second.
    pub fn step(&mut self, inbox: Vec<(usize, Message)>) -> Step {
        let (mut step, mut drafts) = (Step::default(), BTreeMap::new());
        for (sender, message) in
            inbox.into_iter().filter(|(sender, _)| *sender < self.problem.robots.len() && *sender != self.me)
        {
            match *message.0 {
                Content::Draft(_) => drop(drafts.insert(sender, message)),
                Content::Last { .. } => drop(self.last_words.entry(sender).or_insert(message)),
            }
        }
        for message in drafts.values() {
            if let (Content::Draft(draft), Some(workshop)) = (&*message.0, &self.workshop) {
                workshop.take(draft);
            }
        }
        if !self.last_words.contains_key(&self.me) {
            step.busy = self.work();
            let message = if step.busy { self.news() } else { Some(self.last_word()) };
            step.send.extend(message.map(|message| (None, message)));
        }
        if self.last_words.len() >= self.problem.robots.len() && !std::mem::replace(&mut self.ended, true) {
            step.outcome = Some(self.choose());
        }
        step
    }

    /// The outcome without the other robots.
    pub(super) fn alone(mut self) -> Improved {
        while self.work() {}
        self.last_word();
        self.choose()
    }

    /// Returns whether there is more to do.
    fn work(&mut self) -> bool {
        let (began, options) = (*self.began.get_or_insert_with(Instant::now), &self.options);
        let Some(workshop) = &mut self.workshop else { return false };
        let left = || options.seconds - began.elapsed().as_secs_f64();
        let is_counted = options.turns.is_some() || options.work.is_some();
        let seconds = if is_counted { left() } else { left().clamp(0.0, SLICE) };
        let mut limits = Limits::time(Duration::try_from_secs_f64(seconds.max(0.0)).unwrap_or(Duration::MAX));
        (limits.turns, limits.stop) = (options.turns.unwrap_or(u64::MAX), options.stop.clone());
        let budget = options.work.map_or(u64::MAX, |seconds| Work::of_seconds(seconds).0);
        limits.work = budget.saturating_sub(workshop.spent());
        if options.work.is_some() && options.turns.is_none() {
            limits.work = limits.work.min(Work::of_seconds(SLICE).0);
        }
        workshop.work((!is_counted).then_some(options.threads), &limits);

        let best = workshop.best_plan().map_or(self.first.score, |best| best.score);
        let progress = Progress {
            seconds: began.elapsed().as_secs_f64(),
            best,
            lower_bound: self.first.plan.lower_bound,
            aim: aim_of(&self.first.plan, &best),
        };
        options.progress.iter().for_each(|listener| listener(&progress));
        let is_optimal = options.prefer == Preference::Short && best.length <= progress.lower_bound + 1e-6;
        let has_more = left() > 0.0 && options.turns.is_none() && workshop.spent() < budget;
        has_more && !is_optimal && !options.stop.load(Ordering::Relaxed)
    }

    fn news(&mut self) -> Option<Message> {
        let prefer = self.options.prefer;
        let best = self.workshop.as_ref()?.best_draft().filter(|best| best.cost(prefer) < self.told)?;
        self.told = best.cost(prefer);
        Some(Message(Arc::new(Content::Draft(best.draft.clone()))))
    }

    fn last_word(&mut self) -> Message {
        let (mut plan, mut trade_offs) = (None, Vec::new());
        if let Some(workshop) = self.workshop.take() {
            workshop.wrap_up();
            let best =
                workshop.best_plan().filter(|best| self.options.prefer.compare(&best.score, &self.first.score).is_lt());
            plan = best.map(|best| best.plan.clone());
            trade_offs =
                front(self.options.prefer, workshop.plans.members().iter().map(|finished| finished.score).collect());
        }
        let message = Message(Arc::new(Content::Last { plan, trade_offs }));
        self.last_words.insert(self.me, message.clone());
        message
    }

    /// The best valid plan that was named. Its score is worked out here, never taken on trust.
    fn choose(&self) -> Improved {
        let (problem, prefer, first) = (&*self.problem, self.options.prefer, &self.first);
        let (mut named, mut scores) = (vec![(&first.plan, first.score)], vec![first.score]);
        for message in self.last_words.values() {
            if let Content::Last { plan, trade_offs } = &*message.0 {
                named.extend(
                    plan.iter()
                        .filter(|plan| is_well_formed(problem, plan))
                        .map(|plan| (plan, Score::of(problem, plan))),
                );
                scores.extend(trade_offs.iter().take(FRONT));
            }
        }
        named.retain(|(_, score)| prefer.costs(score).iter().all(|cost| cost.is_finite()));
        named.sort_by(|a, b| prefer.compare(&a.1, &b.1));
        let is_valid = |(plan, _): &(&Plan, Score)| std::ptr::eq(*plan, &first.plan) || validate(problem, plan).is_ok();
        let (plan, score) = named.into_iter().find(is_valid).unwrap_or((&first.plan, first.score));
        scores.retain(|other| {
            prefer.costs(other).iter().all(|cost| cost.is_finite()) && prefer.compare(&score, other).is_lt()
        });
        scores.push(score);
        scores.sort_by(|a, b| prefer.compare(a, b));
        let (lower_bound, history) = (first.plan.lower_bound.min(score.length), first.plan.history.clone());
        Improved {
            plan: Plan {
                lower_bound,
                history,
                aim: aim_of(&first.plan, &score),
                slack: first.plan.slack,
                ..plan.clone()
            },
            score,
            first: first.score,
            trade_offs: front(prefer, scores),
        }
    }
}

/// The `first` plan's aim, for a plan with this `score`.
fn aim_of(first: &Plan, score: &Score) -> Option<Aim> {
    first.aim.map(|aim| Aim { value: aim.prefer.value(score), ..aim })
}

fn front(prefer: Preference, scores: Vec<Score>) -> Vec<Score> {
    let costs: Vec<_> = scores.iter().map(|score| prefer.costs(score)).collect();
    pareto_front(&costs, FRONT).into_iter().map(|index| scores[index]).collect()
}
