//! The course of a tick: beacon, barriers, rounds, guard.

use std::sync::Arc;

use super::{INSTANT, Phase, SafetyFilter};
use crate::robot::drive::message::{Content, is_sane};
use crate::robot::drive::pilot::{Role, Scene};
use crate::robot::drive::{Audience, DriveMessage, Hindrance, Problem, RobotId, Sighting, TickReport, Wish};
use crate::safety::negotiation::{Negotiator, Outcome};
use crate::world::{Command, State, TICK, Vec2, advance};

/// The most offers that are kept for rows not yet built.
const MOST_EARLY_OFFERS: usize = 256;

/// The [`Scene`] of a safety filter, leaving its pilot and its problem free to be borrowed.
macro_rules! scene {
    ($safety_filter:ident) => {
        &Scene {
            id: $safety_filter.id,
            time: $safety_filter.tick,
            own: &$safety_filter.own,
            wish: $safety_filter.wish,
            neighbours: &$safety_filter.neighbours,
            obstacles: &$safety_filter.obstacles,
            view: $safety_filter.perception.as_ref().map(|perception| &perception.view),
            drives_by_sight: $safety_filter.survey.drives_by_sight,
            costmap: &$safety_filter.costmap,
            room: $safety_filter.survey.room,
            settings: &$safety_filter.settings,
            rendezvous: $safety_filter.table.rendezvous.as_deref(),
        }
    };
}

impl SafetyFilter {
    /// Starts a tick from the robot's measured state. A tick that has not given its command yet is abandoned.
    pub(crate) fn begin_tick(
        &mut self,
        now: f64,
        own: &State,
        sensed: &[Sighting],
        wish: Wish,
        out: &mut Vec<(Audience, DriveMessage)>,
    ) {
        self.commands.forget_before(now);
        (self.phase, self.wish, self.hindrance) = (Phase::Gathering, wish, self.blocked_at.map(Hindrance::blocked_at));
        let doubt = self.doubt();
        // A disc that turns on the spot touches nothing, and its localiser may need that to find it again.
        let is_turn = matches!(wish, Wish::Filter(command) if command.velocity == Vec2::zeros());
        if doubt.is_some() && !(is_turn && doubt == Some(Hindrance::Lost)) {
            (self.wish, self.hindrance) = (Wish::Stop, doubt);
        }
        let knows_itself = self.is_set_up && is_sane(&self.body, own) && now.is_finite() && now >= self.tick;
        let sees_clearly = sensed.iter().all(|other| is_sane(&other.body, &other.state));
        if !(knows_itself && sees_clearly && is_finite(&wish)) {
            (self.wish, self.hindrance) = (Wish::Stop, Some(Hindrance::BadInput));
        }
        self.began = if now.is_finite() { now.max(self.tick) } else { self.tick };
        if knows_itself {
            (self.tick, self.own) = (now, self.predict(now, own));
            self.table.begin_tick(now, self.own.position, sensed);
            // A robot that stands keeps up its lease too, or it would keep calling for echoes.
            let yields = self.table.has_lease() && self.wish != Wish::Stop && doubt.is_none();
            let (audience, beacon) = self.table.beacon(self.own, yields, self.pilot.signals());
            out.push((audience, DriveMessage(Content::Beacon(Arc::new(beacon)))));
            let marks = self.costmap.news(now);
            out.extend((!marks.is_empty()).then_some((Audience::Everyone, DriveMessage(Content::Marks(marks)))));
        }
    }

    /// Takes a message, at any time. One that is late, repeated or not finite does no harm.
    pub(crate) fn receive(&mut self, now: f64, from: RobotId, message: &DriveMessage) {
        match &message.0 {
            Content::Beacon(beacon) => self.table.hear(now, from, beacon),
            Content::Offer(offer) if self.phase != Phase::Gathering => self.negotiator.hear(from, offer),
            Content::Offer(offer) if self.early_offers.len() < MOST_EARLY_OFFERS => {
                self.early_offers.push((from, *offer))
            }
            Content::Offer(_) => {}
            Content::Forecast(stamp, state) => self.table.hear_forecast(from, *stamp, *state),
            Content::Marks(marks) => self.costmap.hear(now, marks),
        }
    }

    /// Goes on with the tick. Returns its command, once.
    pub(crate) fn advance(&mut self, now: f64, out: &mut Vec<(Audience, DriveMessage)>) -> Option<Command> {
        let is_due = self.next_wake().is_some_and(|wake| now + INSTANT >= wake);
        let outcome = match self.phase {
            Phase::Done => return None,
            Phase::Referred => is_due.then(|| self.negotiator.alone())?,
            Phase::Gathering if self.wish != Wish::Stop && !is_due && self.table.awaits_beacon() => return None,
            Phase::Gathering => {
                self.build_problem(now);
                self.open_rounds(now, out)?
            }
            Phase::Negotiating(_) => self.go_on_with_rounds(now, is_due, out)?,
        };
        let has_round_left = self.phase == Phase::Gathering && outcome.rounds > 0;
        let command = self.conclude(now, outcome);
        let next = advance(&self.body, &self.own, &command, TICK);
        if has_round_left {
            let cost = self.pilot.next_cost(scene!(self), &next).unwrap_or(self.report.problem.cost);
            self.run_round_ahead(cost, out);
        }
        self.forecast(next, out);
        Some(command)
    }

    /// Tells those that need it, and that share a row with this robot, in which `state` it will be next.
    fn forecast(&mut self, state: State, out: &mut Vec<(Audience, DriveMessage)>) {
        let partners = self.neighbours.iter().filter(|other| self.report.problem.shares_a_row_with(other.id));
        self.table.note_forecast(state, partners.clone());
        let ids: Vec<RobotId> = partners.filter(|other| other.shared.wants_forecast).map(|other| other.id).collect();
        if !ids.is_empty() {
            out.push((Audience::Some(ids), DriveMessage(Content::Forecast(self.tick, state))));
        }
    }

    /// Under the central method, the robot's part of the problem while it waits for the host's answer.
    pub(crate) fn referred(&self) -> Option<&Problem> {
        (self.phase == Phase::Referred).then_some(&self.problem)
    }

    /// Ends a [`referred`](Self::referred) tick with the host's `input`, which the guard checks like any other.
    /// `violation` is this robot's share of the rows' shortfall.
    pub(crate) fn impose(&mut self, now: f64, input: Vec2, violation: f64) -> Option<Command> {
        let mut outcome = Outcome::default();
        (outcome.input, outcome.violation) = (input, violation);
        (self.phase == Phase::Referred).then(|| self.conclude(now, outcome))
    }

    /// Builds the tick's problem from the news that has come.
    fn build_problem(&mut self, now: f64) {
        self.table.review_peers(now);
        self.survey = self.table.survey(now, &mut self.neighbours);
        if !self.table.yields {
            // The others were told that it holds still, and have built their rows alone.
            for neighbour in self.neighbours.iter_mut().filter(|neighbour| neighbour.role == Role::Negotiates) {
                neighbour.role = Role::Cooperates;
            }
        }
        self.problem.rows.clear();
        self.round_log.clear();
        self.hindrance = self.hindrance.or(self.pilot.build_problem(scene!(self), &mut self.problem));
        if self.negotiation != self.settings.negotiation {
            (self.negotiation, self.negotiator) =
                (self.settings.negotiation, Negotiator::new(self.settings.negotiation));
        }
        self.negotiator.margin = self.pilot.row_margin();
        self.negotiator.begin(self.problem.cost);
        for row in &self.problem.rows {
            match row.partner() {
                Some(neighbour) => self.negotiator.pair_row(neighbour, row.own, row.theirs, row.bound),
                None => self.negotiator.own_row(row.own, row.bound),
            };
        }
        for (from, offer) in self.early_offers.drain(..) {
            self.negotiator.hear(from, &offer);
        }
    }

    /// Puts the chosen input before the guard, and reports the tick.
    fn conclude(&mut self, now: f64, outcome: Outcome) -> Command {
        self.problem.input = outcome.input;
        // Beacons that the rows did not wait for may have come since.
        if now > self.survey.expires || now > self.tick && self.table.lag() > 0 {
            self.survey = self.table.survey(now, &mut self.neighbours);
        }
        let (command, objection) = self.guarded_command(now);
        self.phase = Phase::Done;
        self.table.note_rows(self.problem.rows.iter().filter_map(|row| row.neighbour));
        self.commands.issue(self.began + self.settings.latency, command);
        self.write_report(command, objection, outcome);
        command
    }

    /// The command for the chosen input; or a safe one in its place, and why.
    fn guarded_command(&mut self, now: f64) -> (Command, Option<Hindrance>) {
        let has_lease = self.wish != Wish::Stop && self.table.has_lease();
        let scene = scene!(self);
        if self.wish == Wish::Stop {
            (self.pilot.fallback(scene, None), None)
        } else if now - self.tick > self.settings.latency.max(TICK) + self.settings.brake_delay {
            (self.pilot.fallback(scene, None), Some(Hindrance::Late))
        } else if let Some(doubt) = self.doubt() {
            (self.pilot.fallback(scene, Some(&self.pilot.wished())), Some(doubt))
        } else if !has_lease {
            (self.pilot.fallback(scene, None), Some(Hindrance::NoLease))
        } else {
            let chosen = self.pilot.command(scene, &self.problem);
            let objection = self.pilot.objection(scene, &chosen);
            (if objection.is_some() { self.pilot.fallback(scene, Some(&chosen)) } else { chosen }, objection)
        }
    }

    /// The problem and the log of rounds move into the report, and the last report's buffers serve the next tick.
    fn write_report(&mut self, command: Command, objection: Option<Hindrance>, outcome: Outcome) {
        let mut problem = std::mem::take(&mut self.report.problem);
        std::mem::swap(&mut problem, &mut self.problem);
        let mut round_log = std::mem::take(&mut self.report.round_log);
        round_log.clear();
        round_log.append(&mut self.round_log);
        if let Some(last) = round_log.last_mut() {
            last.consensus_error = outcome.consensus_error;
        }
        let hindrance = match self.hindrance {
            Some(Hindrance::Blocked(_)) if matches!(objection, None | Some(Hindrance::Wall)) => self.hindrance,
            // A speed limit never explains why a robot stands.
            None | Some(Hindrance::SpeedLimit) => objection.or(problem.obstruction()).or(self.hindrance),
            other => objection.or(other),
        };
        self.report = TickReport {
            wish: self.wish,
            wished: self.pilot.wished(),
            command,
            hindrance: hindrance.map(|hindrance| self.pilot.reworded(hindrance)),
            guard_braked: objection.is_some(),
            rounds: outcome.rounds,
            consensus_error: outcome.consensus_error,
            violation: outcome.violation,
            gap_bound: outcome.gap_bound,
            used_offer: outcome.used_offer,
            problem,
            round_log,
        };
    }
}

fn is_finite(wish: &Wish) -> bool {
    let size = |command: &Command| command.velocity.norm_squared() + command.yaw_rate;
    match wish {
        Wish::Stop => true,
        Wish::Goal(goal) => goal.norm_squared().is_finite(),
        Wish::Follow { command, towards } => (size(command) + towards.norm_squared()).is_finite(),
        Wish::Filter(command) => size(command).is_finite(),
    }
}
