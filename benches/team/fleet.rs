//! Runs every robot's planner and improver in one process.

use std::sync::Arc;

use flockstep::planning::improve::{Improved, Improver, Message, Options};
use flockstep::planning::{NoPlan, Plan, Planner, Problem};

/// A fleet that has its first plan.
pub(crate) struct Planned {
    pub problem: Arc<Problem>,
    pub first: Plan,
    planners: Vec<Planner>,
}

fn post<M: Clone>(inboxes: &mut [Vec<(usize, M)>], from: usize, to: Option<usize>, message: &M) {
    let addressed =
        inboxes.iter_mut().enumerate().filter(|(robot, _)| *robot != from && to.is_none_or(|to| to == *robot));
    addressed.for_each(|(_, inbox)| inbox.push((from, message.clone())));
}

impl Planned {
    pub(crate) fn new(problem: Problem) -> Result<Self, NoPlan> {
        let (count, problem) = (problem.robots.len(), Arc::new(problem));
        let mut planners: Vec<_> = (0..count).map(|me| Planner::new(problem.clone(), me)).collect();
        let (mut inboxes, mut plans) = (vec![Vec::new(); count], Vec::new());
        while plans.len() < count {
            for (me, planner) in planners.iter_mut().enumerate() {
                let step = planner.step(std::mem::take(&mut inboxes[me]));
                step.send.iter().for_each(|(to, message)| post(&mut inboxes, me, *to, message));
                plans.extend(step.outcome.transpose()?);
            }
        }
        Ok(Self { problem, first: plans.swap_remove(0), planners })
    }

    /// The outcome if only the first robot's computer works.
    pub(crate) fn improve_on_one(&mut self, options: &Options) -> Improved {
        let mut improver = |me: usize, threads: usize| {
            let mut options = options.clone();
            options.threads = threads;
            Improver::new(self.problem.clone(), me, &mut self.planners[me], self.first.clone(), options)
        };
        let last_words = (1..self.first.paths.len()).map(|me| (me, improver(me, 0).step(Vec::new()).send.remove(0).1));
        let (mut inbox, mut worker) = (last_words.collect(), improver(0, options.threads));
        loop {
            if let Some(outcome) = worker.step(std::mem::take(&mut inbox)).outcome {
                return outcome;
            }
        }
    }

    /// Every robot's outcome. `radio` sees each message with its sender, and returns what arrives.
    pub(crate) fn improve(
        &mut self,
        options: impl Fn(usize) -> Options,
        mut radio: impl FnMut(usize, Message) -> Message,
    ) -> Vec<Improved> {
        let improver =
            |(me, planner)| Improver::new(self.problem.clone(), me, planner, self.first.clone(), options(me));
        let mut improvers: Vec<_> = self.planners.iter_mut().enumerate().map(improver).collect();
        let (mut inboxes, mut outcomes) = (vec![Vec::new(); improvers.len()], Vec::new());
        while outcomes.len() < improvers.len() {
            for (me, improver) in improvers.iter_mut().enumerate() {
                let step = improver.step(std::mem::take(&mut inboxes[me]));
                step.send.into_iter().for_each(|(to, message)| post(&mut inboxes, me, to, &radio(me, message)));
                outcomes.extend(step.outcome);
            }
        }
        outcomes
    }
}
