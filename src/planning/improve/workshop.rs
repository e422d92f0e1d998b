//! One computer's team, and its two memories: drafts on the grid, and validated plans.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::candidate::{Candidate, champion};
use super::{Options, Preference, Score, Specialist};
use crate::planning::context::Context;
use crate::planning::draft::{Draft, Work};
use crate::planning::{Plan, smoothing, validate};
use crate::team::{Constructor, Limits, Memory, Team, Turn, keep_front};

/// The most trade-offs that are kept.
pub(super) const FRONT: usize = 8;
/// The share of turns that go to any aim, so that there are trade-offs to show.
const CURIOSITY: f64 = 0.1;
/// Smoothing a fleet costs as much as many moves, so the moves do this many times that work before the next.
const MOVES_TO_FINISHING: u64 = 8;
/// The work of a turn that finds nothing to do.
const LEAST_WORK: u64 = 500;

pub(super) struct Finished {
    pub plan: Plan,
    pub score: Score,
}

pub(super) struct Workshop {
    context: Arc<Context>,
    prefer: Preference,
    team: Team,
    drafts: Memory<Candidate>,
    pub plans: Memory<Finished>,
}

impl Workshop {
    pub(super) fn new(context: Arc<Context>, draft: Draft, first: Finished, options: &Options, seed: u64) -> Self {
        let drafts = Memory::from_iter([Candidate::first(&context, draft)]);
        let (plans, prefer, mut team) = (Memory::from_iter([first]), options.prefer, Team::new(seed));
        let searched = Arc::new(AtomicU64::new(0));
        for &specialist in &options.specialists {
            let mover = Mover {
                specialist,
                context: context.clone(),
                prefer,
                drafts: drafts.clone(),
                searched: searched.clone(),
            };
            team.constructor(&specialist.to_string(), &drafts, &drafts, mover);
        }
        team.destroyer("outdone drafts", &drafts, |population: &[Arc<Candidate>], _: &mut Turn| {
            let is_champion = |member| {
                Preference::ALL
                    .iter()
                    .any(|&aim| champion(population, aim).is_some_and(|best| Arc::ptr_eq(best, member)))
            };
            (0..population.len()).filter(|&index| !is_champion(&population[index])).collect()
        });
        let own_context = context.clone();
        team.constructor("finish", &drafts, &plans, move |population: &[Arc<Candidate>], turn: &mut Turn| {
            turn.spend(LEAST_WORK);
            let best = champion(population, aim(prefer, turn))?;
            let work = finishing_work(&own_context, &best.draft);
            // Its own waiting counts too, for a team that only takes the drafts of others.
            let is_due = searched.fetch_add(LEAST_WORK, Ordering::Relaxed) >= MOVES_TO_FINISHING * work;
            (is_due && !best.finished.swap(true, Ordering::Relaxed)).then_some(())?;
            searched.store(0, Ordering::Relaxed);
            turn.spend(work);
            finish(&own_context, best)
        });
        team.destroyer(
            "outdone plans",
            &plans,
            keep_front(FRONT, move |finished: &Finished| prefer.costs(&finished.score)),
        );
        Self { context, prefer, team, drafts, plans }
    }

    /// On the calling thread if `threads` is `None`, or if the system refuses any.
    pub(super) fn work(&mut self, threads: Option<usize>, limits: &Limits) {
        if threads.is_none_or(|threads| self.team.run(threads, limits).is_err()) {
            self.team.run_here(limits);
        }
    }

    /// The work so far.
    pub(super) fn spent(&self) -> u64 {
        self.team.records().iter().map(|record| record.work).sum()
    }

    pub(super) fn best_draft(&self) -> Option<Arc<Candidate>> {
        champion(&self.drafts.members(), self.prefer).cloned()
    }

    pub(super) fn best_plan(&self) -> Option<Arc<Finished>> {
        self.plans.members().into_iter().min_by(|a, b| self.prefer.compare(&a.score, &b.score))
    }

    /// Joins another robot's draft with the best one here. One that does not fit the problem is ignored.
    pub(super) fn take(&self, draft: &Draft) {
        let (context, aim) = (&*self.context, self.prefer);
        let walks = |robot: usize| draft.tracks[robot].is_walk(context, robot);
        let fits = draft.timetable.fits(context)
            && draft.tracks.len() == context.errands.len()
            && (0..draft.tracks.len()).all(walks);
        let Some(own) = self.best_draft().filter(|_| fits) else { return };
        let theirs = own.grafted(context, draft, &own.differences(context, draft));
        let joined = match theirs.filter(|theirs| theirs.cost(aim) < own.cost(aim)) {
            Some(theirs) => Some(theirs.spliced(context, &own.draft, aim).unwrap_or(theirs)),
            None => own.spliced(context, draft, aim),
        };
        joined.into_iter().for_each(|joined| self.drafts.insert(joined));
    }

    /// Makes plans of the best drafts. A thread that is still at one would come too late.
    pub(super) fn wrap_up(&self) {
        let population = self.drafts.members();
        let champions = Preference::ALL.into_iter().filter_map(|aim| champion(&population, aim));
        champions.filter_map(|best| finish(&self.context, best)).for_each(|finished| self.plans.insert(finished));
    }
}

fn aim(prefer: Preference, turn: &mut Turn) -> Preference {
    let is_curious = turn.uniform(0.0..1.0) < CURIOSITY;
    turn.pick(&Preference::ALL).copied().filter(|_| is_curious).unwrap_or(prefer)
}

struct Mover {
    specialist: Specialist,
    context: Arc<Context>,
    prefer: Preference,
    drafts: Memory<Candidate>,
    /// The work of all movers since a draft was last finished.
    searched: Arc<AtomicU64>,
}

impl Mover {
    /// A draft that is no worse for `aim` than the best, and by how much it is better.
    fn change(&self, parent: &Candidate, aim: Preference, seed: u64, work: &mut Work) -> Option<(Candidate, f64)> {
        let context = &*self.context;
        let draft = self.specialist.propose(context, parent, aim, seed, work)?;
        let robots = Some(parent.differences(context, &draft)).filter(|robots| !robots.is_empty())?;
        // Other threads have gone on meanwhile. Putting the change onto their best keeps both gains.
        let latest = champion(&self.drafts.members(), aim)?.clone();
        let child = latest.grafted(context, &draft, &robots)?;
        let gain = latest.cost(aim) - child.cost(aim);
        (gain >= 0.0).then_some((child, gain))
    }
}

impl Constructor<Candidate> for Mover {
    fn construct(&self, population: &[Arc<Candidate>], turn: &mut Turn) -> Option<Candidate> {
        let (aim, mut work) = (aim(self.prefer, turn), Work(LEAST_WORK));
        let changed = self.change(champion(population, aim)?, aim, turn.seed(), &mut work);
        turn.spend(work.0);
        self.searched.fetch_add(work.0, Ordering::Relaxed);
        // Only what the user prefers earns turns.
        if aim == self.prefer {
            turn.gained(changed.as_ref().map_or(0.0, |changed| changed.1));
        }
        changed.map(|changed| changed.0)
    }
}

/// About what [`finish`] takes: every step of every track is checked against every other robot.
fn finishing_work(context: &Context, draft: &Draft) -> u64 {
    let steps: u64 = draft.tracks.iter().map(|track| u64::from(track.end()) + 1).sum();
    steps * draft.tracks.len() as u64 * if context.problem.smooth { 6 } else { 1 }
}

/// The validated plan of a draft.
fn finish(context: &Context, candidate: &Candidate) -> Option<Finished> {
    let (draft, problem) = (&candidate.draft, &*context.problem);
    let mut paths = vec![Arc::default(); draft.tracks.len()];
    for robot in (0..paths.len()).filter(|_| problem.smooth) {
        paths[robot] = smoothing::smooth(context, draft, &paths, robot).into();
    }
    let plan = smoothing::finish(context, draft, &paths);
    validate(problem, &plan).ok()?;
    Some(Finished { score: Score::of(problem, &plan), plan })
}
