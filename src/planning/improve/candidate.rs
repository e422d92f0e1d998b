//! A draft that breaks nothing, with its scores, and how two of them are joined.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::{Preference, Score};
use crate::planning::constraints::breaches_of;
use crate::planning::context::Context;
use crate::planning::draft::Draft;
use crate::planning::smoothing;
use crate::world::lists::tied_groups;

pub(super) struct Candidate {
    pub draft: Draft,
    /// Each robot's, on the grid.
    pub scores: Vec<Score>,
    /// What the team minimises, for each [`Preference`].
    costs: [f64; 4],
    /// Somebody has made a plan of it.
    pub finished: AtomicBool,
}

impl Candidate {
    /// `draft` is known to be sound.
    pub(super) fn first(context: &Context, draft: Draft) -> Self {
        let scores = (0..draft.tracks.len()).map(|robot| score(context, &draft, robot)).collect();
        Self::new(draft, scores)
    }

    fn new(draft: Draft, scores: Vec<Score>) -> Self {
        Self { costs: costs(&scores), draft, scores, finished: false.into() }
    }

    pub(super) fn cost(&self, aim: Preference) -> f64 {
        self.costs[aim as usize]
    }

    /// By how much a `draft` that was made from this costs more, in metres or seconds, whatever it breaks.
    pub(super) fn loss(&self, context: &Context, draft: &Draft, aim: Preference) -> f64 {
        let mut scores = self.scores.clone();
        self.differences(context, draft).into_iter().for_each(|robot| scores[robot] = score(context, draft, robot));
        (costs(&scores)[aim as usize] - self.cost(aim)) / 1e6
    }

    /// The robots whose track or meeting times are not the same in `other`.
    pub(super) fn differences(&self, context: &Context, other: &Draft) -> Vec<usize> {
        let times = |draft: &Draft, link: usize| {
            let meeting = context.links[link].meeting;
            (draft.timetable.spans[meeting], draft.timetable.meetings[meeting])
        };
        let differs = |&robot: &usize| {
            self.draft.tracks[robot] != other.tracks[robot]
                || context.links_of[robot].iter().any(|&link| times(&self.draft, link) != times(other, link))
        };
        (0..self.scores.len()).filter(differs).collect()
    }

    /// This with the tracks of `robots`, and the times of meetings among them, from `donor`. `None` if that breaks
    /// anything. The time windows stay as they are, whatever the donor's were.
    pub(super) fn grafted(&self, context: &Context, donor: &Draft, robots: &[usize]) -> Option<Self> {
        let (mut draft, mut scores) = (self.draft.clone(), self.scores.clone());
        robots.iter().for_each(|&robot| draft.tracks[robot] = donor.tracks[robot].clone());
        for (index, meeting) in context.problem.meetings.iter().enumerate() {
            let (span, times) = (donor.timetable.spans[index], donor.timetable.meetings[index]);
            if times != draft.timetable.meetings[index] && meeting.robots.iter().all(|robot| robots.contains(robot)) {
                let timetable = Arc::make_mut(&mut draft.timetable);
                (timetable.spans[index], timetable.meetings[index]) = (span, times);
            }
        }
        let is_sound =
            |&robot: &usize| draft.is_punctual(context, robot) && breaches_of(context, &draft, robot).is_empty();
        robots.iter().all(is_sound).then_some(())?;
        robots.iter().for_each(|&robot| scores[robot] = score(context, &draft, robot));
        Some(Self::new(draft, scores))
    }

    /// This with whatever `donor` does better, taking robots that meet together. `None` if there is nothing.
    pub(super) fn spliced(&self, context: &Context, donor: &Draft, aim: Preference) -> Option<Self> {
        let (rest, mut best) = (self.differences(context, donor), None::<Self>);
        let with_partners =
            |&robot: &usize| context.partners(robot).filter(|partner| rest.contains(partner)).chain([robot]).collect();
        for group in tied_groups(rest.iter().map(with_partners)) {
            let base = best.as_ref().unwrap_or(self);
            best = base.grafted(context, donor, &group).filter(|joined| joined.cost(aim) < base.cost(aim)).or(best);
        }
        best
    }
}

/// The best for `aim`, and the newest of equals, so that the team drifts across plateaus.
pub(super) fn champion(population: &[Arc<Candidate>], aim: Preference) -> Option<&Arc<Candidate>> {
    population.iter().rev().min_by(|a, b| a.cost(aim).total_cmp(&b.cost(aim)))
}

fn score(context: &Context, draft: &Draft, robot: usize) -> Score {
    let (path, stops) = (smoothing::on_grid(context, draft, robot), smoothing::stop_times(context, draft, robot));
    Score::of_robot(&context.problem, robot, &path, &draft.timetable.meetings, &stops)
}

fn costs(scores: &[Score]) -> [f64; 4] {
    let all = Score::of_all(scores.iter().copied());
    let mean = |part: fn(&Score) -> f64| scores.iter().map(part).sum::<f64>() / scores.len() as f64;
    // The worst robot alone would hide all progress while several are equally bad.
    let length = mean(|score| score.length);
    let early = all.finish + 0.2 * mean(|score| score.finish) + 0.02 * length;
    let slack = -all.slack - mean(|score| (1.0 + score.slack.max(0.0)).ln()) + 0.02 * length;
    [all.length, early, slack, all.total + 0.02 * all.length].map(|cost| (cost * 1e6).round())
}
