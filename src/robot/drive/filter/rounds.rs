//! When the rounds of a tick run. That follows from the radio's delay, as the robot has measured it.
//!
//! As many rounds run as can arrive by the deadline. If not even one can, the command leaves at once, on the offers of
//! an earlier tick, and the iteration goes on with one round a tick.

use super::{INSTANT, Phase, SafetyFilter};
use crate::robot::drive::message::Content;
use crate::robot::drive::report::Round;
use crate::robot::drive::{Audience, DriveMessage, Method};
use crate::safety::negotiation::{Cost, Outcome};

impl SafetyFilter {
    /// When to call [`advance`](Self::advance) if no message comes first. `None` once the command is out.
    pub(crate) fn next_wake(&self) -> Option<f64> {
        let wait = self.settings.round_timeout.max(self.table.delay.timeout());
        match self.phase {
            Phase::Done => None,
            Phase::Gathering => Some(self.deadline().min(self.tick + wait)),
            Phase::Negotiating(began) if self.has_round_to_run(began + wait) => Some(began + wait),
            Phase::Negotiating(began) => Some(self.end_of_rounds(began)),
            Phase::Referred => Some(self.deadline()),
        }
    }

    /// Returns the outcome if there is nothing to wait for. If that counts a round, the round is yet to be run ahead.
    pub(super) fn open_rounds(&mut self, now: f64, out: &mut Vec<(Audience, DriveMessage)>) -> Option<Outcome> {
        match self.settings.method {
            Method::Central if self.problem.rows.iter().any(|row| row.shared) => self.phase = Phase::Referred,
            Method::Negotiated if self.negotiator.wants_round() && self.is_in_time(now) => self.run_round(now, out),
            Method::Negotiated if self.negotiator.wants_round() => {
                let mut outcome = self.negotiator.finish_late(self.table.lag().max(1));
                outcome.rounds = 1;
                self.log_round();
                return Some(outcome);
            }
            _ => return Some(self.negotiator.alone()),
        }
        None
    }

    /// Returns the outcome once the rounds are over.
    pub(super) fn go_on_with_rounds(
        &mut self,
        now: f64,
        is_due: bool,
        out: &mut Vec<(Audience, DriveMessage)>,
    ) -> Option<Outcome> {
        if self.has_round_to_run(now) && (is_due || self.negotiator.all_heard()) {
            self.run_round(now, out);
            return None;
        }
        // Having agreed, it still waits a moment: a neighbour may be pushed by a third and come back.
        is_due.then(|| self.negotiator.finish())
    }

    /// Runs a round for the ticks to come, in which the robot expects this `cost`.
    pub(super) fn run_round_ahead(&mut self, cost: Cost, out: &mut Vec<(Audience, DriveMessage)>) {
        self.negotiator.step_ahead(cost, self.table.lag().max(1), self.pilot.persistence());
        self.send_offers(out);
    }

    fn run_round(&mut self, now: f64, out: &mut Vec<(Audience, DriveMessage)>) {
        if let Some(last) = self.round_log.last_mut() {
            last.consensus_error = self.negotiator.consensus_error();
        }
        self.negotiator.step_sparingly();
        self.log_round();
        self.send_offers(out);
        self.phase = Phase::Negotiating(now);
    }

    fn log_round(&mut self) {
        if self.logs_rounds {
            self.round_log.push(Round { input: self.negotiator.input(), consensus_error: 0.0 });
        }
    }

    fn send_offers(&self, out: &mut Vec<(Audience, DriveMessage)>) {
        out.extend(
            self.negotiator.offers().map(|(to, offer)| (Audience::One(to), DriveMessage(Content::Offer(offer)))),
        );
    }

    fn has_round_to_run(&self, now: f64) -> bool {
        self.is_in_time(now) && self.negotiator.needs_round()
    }

    /// Whether an offer that is sent `now` arrives by the deadline. The two ends of a row split it by their last offers,
    /// so one that the neighbour will not have only does harm.
    fn is_in_time(&self, now: f64) -> bool {
        now + self.table.delay.timeout() + INSTANT < self.deadline()
    }

    /// When the offers of a round that `began` then have had time to arrive, and to be answered.
    fn end_of_rounds(&self, began: f64) -> f64 {
        self.deadline().min(began + self.settings.round_timeout.max(2.0 * self.table.delay.timeout()))
    }

    /// A tick that begins late has that much less time to negotiate.
    fn deadline(&self) -> f64 {
        self.tick + (self.settings.deadline - self.table.lateness).max(self.settings.deadline.min(0.001))
    }
}
