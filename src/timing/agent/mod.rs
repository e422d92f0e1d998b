//! One agent's side of a decoupling: propagate bounds, run DC-ADMM, repair.
//!
//! Agents move in step. In each exchange an agent sends one message to every neighbour, and waits for one from each.

mod admm;
mod clock;
mod message;
mod post;
mod propagation;
mod repair;
mod view;

use std::collections::VecDeque;

pub use message::Message;
pub use view::View;

use super::space::Space;
use super::{NoDecoupling, Settings, Window, program};
use admm::Admm;
use clock::Clock;
use message::Body;
use post::Post;
use propagation::{Propagation, Tracing};
use repair::{Border, Repair};

/// One agent's part of a decoupling.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Commitment {
    /// Each of the agent's events, by its index in the network, with its window.
    pub windows: Vec<(usize, Window)>,
    /// ADMM rounds.
    pub rounds: u32,
    /// All other exchanges of messages.
    pub exchanges: u32,
    /// False if [`Settings::max_rounds`] cut the search short. The windows are valid either way.
    pub converged: bool,
}

/// What an agent wants done after a step.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Step {
    /// Messages, each with the agent it is for. Send them even when there is an outcome.
    pub send: Vec<(usize, Message)>,
    /// Given once, when the agent has finished. A failure reaches all agents that constraints connect it with.
    pub outcome: Option<Result<Commitment, NoDecoupling>>,
}

/// One agent's side of a decoupling, without I/O.
///
/// Each neighbour's messages must arrive once and in order. Delays, and the order between senders, change nothing.
#[derive(Debug)]
pub struct Agent {
    view: View,
    settings: Settings,
    post: Post,
    clock: Clock,
    phase: Phase,
    /// The exchange by which the phase is over, unless a neighbour misbehaves.
    deadline: u32,
    rounds: u32,
    converged: bool,
    /// If it is watched: its windows after each round, until they are taken.
    pub(super) iterates: Option<VecDeque<Vec<(usize, Window)>>>,
}

#[derive(Debug)]
enum Phase {
    New,
    Propagating(Propagation),
    Tracing(Tracing),
    Optimising(Box<Admm>, Space, Vec<Border>),
    Lowering(Repair),
    Widening(Repair),
    Finished(Repair),
    Over,
}

impl Agent {
    /// An agent that knows `view` and no more.
    pub fn new(view: View, settings: &Settings) -> Self {
        let mut settings = settings.clone();
        settings.measure = settings.measure_of(view.agent);
        settings.measure_by_agent.clear();
        let (post, clock) = (Post::new(&view.rows), Clock::new(view.agent));
        Self { view, settings, post, clock, phase: Phase::New, deadline: 0, rounds: 0, converged: true, iterates: None }
    }

    /// Takes the messages that arrived, each with its sender. Call it once to begin, even with none.
    pub fn step(&mut self, inbox: Vec<(usize, Message)>) -> Step {
        let mut step = Step::default();
        if !matches!(self.phase, Phase::Over) {
            step.outcome = self.work(inbox, &mut step.send).transpose();
        }
        if let Some(outcome) = &step.outcome {
            self.phase = Phase::Over;
            if let Err(failure) = outcome {
                let farewell = Message { clock: self.clock, body: Body::Failed(Box::new(failure.clone())) };
                step.send.extend(self.post.neighbours.iter().map(|neighbour| (neighbour.agent, farewell.clone())));
            }
        }
        step
    }

    fn work(
        &mut self,
        inbox: Vec<(usize, Message)>,
        send: &mut Vec<(usize, Message)>,
    ) -> Result<Option<Commitment>, NoDecoupling> {
        inbox.into_iter().try_for_each(|(from, message)| self.post.receive(from, message))?;
        loop {
            self.phase = if matches!(self.phase, Phase::New) {
                self.begin()?
            } else {
                let Some(messages) = self.post.next_exchange() else { return Ok(None) };
                let bodies = self.open(messages)?;
                self.advance(bodies)?
            };
            if let Phase::Finished(repair) = &self.phase {
                let windows = self.view.event_indices.iter().copied().zip(repair.windows()).collect();
                let (rounds, converged) = (self.rounds, self.converged);
                return Ok(Some(Commitment { windows, rounds, exchanges: self.clock.now - rounds, converged }));
            }
            self.speak(send);
        }
    }

    fn begin(&mut self) -> Result<Phase, NoDecoupling> {
        self.view.fault.take().map_or(Ok(()), Err)?;
        self.settings.validate()?;
        program::check_size(&self.view.own)?;
        let propagation = Propagation::new(&self.view)?;
        self.begin_phase();
        match propagation.contradiction(&self.view)? {
            Some(tracing) => Ok(Phase::Tracing(tracing)),
            None if self.post.neighbours.is_empty() => self.optimise(&propagation),
            None => Ok(Phase::Propagating(propagation)),
        }
    }

    fn speak(&self, send: &mut Vec<(usize, Message)>) {
        for (index, to) in self.post.neighbours.iter().enumerate() {
            let body = match &self.phase {
                Phase::Propagating(propagation) => propagation.say(&self.view, to),
                Phase::Tracing(tracing) => tracing.say(to),
                Phase::Optimising(admm, ..) => admm.say(index),
                Phase::Lowering(repair) | Phase::Widening(repair) => repair.say(&self.view, to),
                Phase::New | Phase::Finished(_) | Phase::Over => return,
            };
            send.push((to.agent, Message { clock: self.clock, body }));
        }
    }

    /// Takes the clocks off an exchange's messages. A neighbour's failure becomes the agent's own.
    fn open(&mut self, messages: Vec<Message>) -> Result<Vec<Body>, NoDecoupling> {
        let mut bodies = Vec::with_capacity(messages.len());
        for (neighbour, Message { clock, body }) in self.post.neighbours.iter().zip(messages) {
            if let Body::Failed(failure) = body {
                return Err(*failure);
            }
            if !self.clock.agrees_with(&clock) || self.clock.now >= self.deadline {
                return Err(NoDecoupling::BadMessage { from: neighbour.agent });
            }
            self.clock.hear(&clock);
            bodies.push(body);
        }
        Ok(bodies)
    }

    /// Completes an exchange, and returns the phase that follows.
    fn advance(&mut self, bodies: Vec<Body>) -> Result<Phase, NoDecoupling> {
        let (view, post) = (&self.view, &self.post);
        match std::mem::replace(&mut self.phase, Phase::Over) {
            Phase::Propagating(propagation) if bodies.iter().any(|body| matches!(body, Body::Tracing(_))) => {
                self.phase = Phase::Tracing(Tracing::new(&propagation.bounds));
                self.advance(bodies)
            }
            Phase::Propagating(mut propagation) => {
                let changed = propagation.hear(view, post, bodies, self.clock.now)?;
                let is_over = self.clock.tick(view.agent, changed);
                match propagation.contradiction(view)? {
                    Some(tracing) => Ok(Phase::Tracing(tracing)),
                    None if is_over => self.optimise(&propagation),
                    None => Ok(Phase::Propagating(propagation)),
                }
            }
            Phase::Tracing(mut tracing) => {
                tracing.hear(view, post, bodies)?;
                self.clock.tick(view.agent, true);
                Ok(Phase::Tracing(tracing))
            }
            Phase::Optimising(mut admm, space, borders) => {
                let unsettled = admm.hear(post, bodies)?;
                if let Some(iterates) = self.iterates.as_mut().filter(|_| admm.rounds() > self.rounds) {
                    let own = space.repair(admm.iterate());
                    iterates.push_back(view.event_indices.iter().copied().zip(space.windows(&own)).collect());
                }
                self.rounds = admm.rounds();
                let is_settled = self.clock.tick(view.agent, unsettled);
                self.converged = is_settled && !admm.begin_next_stage();
                if self.converged || self.rounds >= self.settings.max_rounds {
                    self.begin_phase();
                    return Ok(Phase::Lowering(Repair::new(space, borders, admm.iterate())));
                }
                if is_settled {
                    self.clock.begin_phase();
                }
                admm.prepare();
                Ok(Phase::Optimising(admm, space, borders))
            }
            Phase::Lowering(mut repair) => {
                repair.hear(view, post, bodies)?;
                if !self.clock.tick(view.agent, repair.lower(view)) {
                    return Ok(Phase::Lowering(repair));
                }
                repair.widen_late(view);
                self.begin_phase();
                Ok(Phase::Widening(repair))
            }
            Phase::Widening(mut repair) => {
                repair.hear(view, post, bodies)?;
                self.clock.tick(view.agent, true);
                repair.widen_early(view);
                Ok(Phase::Finished(repair))
            }
            idle @ (Phase::New | Phase::Finished(_) | Phase::Over) => Ok(idle),
        }
    }

    /// The phase that follows once the bounds are known.
    fn optimise(&mut self, propagation: &Propagation) -> Result<Phase, NoDecoupling> {
        let view = &self.view;
        propagation.bounds.require_finite(&view.own, |event| view.event_indices[event])?;
        let space = Space::new(&view.own, &propagation.bounds, &self.settings);
        let borders = Border::all(view, propagation);
        let admm = Admm::new(view, &self.post, &space, &borders, &self.settings);
        self.begin_phase();
        if self.post.neighbours.is_empty() {
            let mut repair = Repair::new(space, borders, admm.iterate());
            repair.widen_late(&self.view);
            repair.widen_early(&self.view);
            return Ok(Phase::Finished(repair));
        }
        if self.settings.max_rounds == 0 {
            self.converged = false;
            return Ok(Phase::Lowering(Repair::new(space, borders, admm.iterate())));
        }
        self.deadline = u32::MAX / 4;
        Ok(Phase::Optimising(Box::new(admm), space, borders))
    }

    fn begin_phase(&mut self) {
        self.clock.begin_phase();
        // A chain of changes, a trail and the news of each cross every shared event at most a few times.
        self.deadline = self.clock.now + 8 * self.view.shared_events + 16;
    }
}
