//! The team's moves. Each makes a new draft out of a sound one; the workshop judges it.

use std::fmt;
use std::sync::Arc;

use rand::seq::{IndexedRandom, SliceRandom};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::Preference;
use super::candidate::Candidate;
use super::repair::repair;
use crate::planning::constraints::{Constraint, Weights, breaches_of};
use crate::planning::context::Context;
use crate::planning::draft::{Draft, Work};
use crate::planning::grid::{CELL, Cost};
use crate::planning::placement::{self, Frame, Layout};
use crate::planning::search::{Ball, Terms};
use crate::planning::{Event, Rule, moves};

/// A repair is given up once its draft is this many cells or steps worse than the one that it was made from.
const HOPELESS: f64 = 8.0;

/// A kind of change that the team tries. It displays as its name; which there are may differ between releases.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Specialist(Skill);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Skill {
    /// Gives a robot its best way, and lets those in it give way.
    RightOfWay,
    /// Plans a few robots that are in each other's way again, in a new order.
    Few,
    /// Gives a robot its best way as if a meeting mattered little, and lets its partner follow.
    Pull,
    /// Places a meeting and its neighbours again.
    Meeting,
    /// Moves a meeting within its window.
    Retime,
}

impl Specialist {
    /// The whole team.
    pub const ALL: &[Self] =
        &[Self(Skill::RightOfWay), Self(Skill::Few), Self(Skill::Pull), Self(Skill::Meeting), Self(Skill::Retime)];

    pub(super) fn propose(
        self,
        context: &Context,
        parent: &Candidate,
        aim: Preference,
        seed: u64,
        work: &mut Work,
    ) -> Option<Draft> {
        let mut attempt = Attempt { context, parent, aim, random: ChaCha8Rng::seed_from_u64(seed), work };
        let robot = attempt.worst_off()?;
        let changed = match self.0 {
            Skill::RightOfWay => attempt.right_of_way(robot),
            Skill::Few => attempt.few(robot),
            Skill::Pull => attempt.pull(robot),
            Skill::Meeting => attempt.meeting(robot),
            Skill::Retime => attempt.retime(robot),
        }?;
        let loss = |draft: &Draft| parent.loss(context, draft, aim);
        // A change that gains nothing as it stands is seldom worth mending, but now and then it opens the way for others.
        if loss(&changed) >= 0.0 && attempt.random.random_ratio(3, 4) {
            return Some(changed);
        }
        // Rising weights seldom make a draft better again.
        let hopeless = HOPELESS * if aim == Preference::Short { context.cell } else { context.step };
        repair(context, &parent.draft, changed, &|draft| loss(draft) > hopeless, attempt.work)
    }
}

impl fmt::Display for Specialist {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(&self.0, f)
    }
}

struct Attempt<'a> {
    context: &'a Context,
    parent: &'a Candidate,
    aim: Preference,
    random: ChaCha8Rng,
    work: &'a mut Work,
}

impl<'a> Attempt<'a> {
    fn terms(&self, limit: Cost) -> Terms<'a> {
        Terms { limit, most_expanded: 10_000, ..Terms::hard(self.context) }
    }

    /// A robot at random, but most likely one that has much to gain.
    fn worst_off(&mut self) -> Option<usize> {
        let need = |robot: usize| match self.aim {
            Preference::Short | Preference::Soon => (self.cost(robot) - self.context.errands[robot].least()) as f64,
            aim => aim.cost(&self.parent.scores[robot]),
        };
        let mut robots: Vec<(usize, f64)> = (0..self.parent.scores.len()).map(|robot| (robot, need(robot))).collect();
        robots.shuffle(&mut self.random);
        robots.sort_by(|a, b| b.1.total_cmp(&a.1));
        let is_sum = matches!(self.aim, Preference::Short | Preference::Soon);
        robots.retain(|&(_, need)| need > 0.0 || !is_sum);
        let rank = self.random.random::<f64>().powi(if is_sum { 1 } else { 4 });
        Some(robots.get((rank * robots.len() as f64) as usize)?.0)
    }

    fn cost(&self, robot: usize) -> Cost {
        self.parent.draft.cost_of(self.context, robot)
    }

    /// The most that a new track for `robot` may cost. A search counts moves in meetings dearer than a track does.
    fn limit(&self, robot: usize) -> Cost {
        let is_surcharged = self.context.problem.slack > 0.0 && !self.context.links_of[robot].is_empty();
        self.cost(robot)
            + CELL / 64
            + if is_surcharged || self.aim != Preference::Short { self.cost(robot) / 4 } else { 0 }
    }

    /// The draft to start from. For an early plan, `robot` has to arrive sooner in it.
    fn start(&mut self, robot: usize) -> Draft {
        let mut draft = self.parent.draft.clone();
        if self.aim == Preference::Early {
            let sooner = draft.tracks[robot].end().saturating_sub(self.random.random_range(1..=3));
            Arc::make_mut(&mut draft.timetable).time_windows[robot].deadline = sooner;
        }
        draft
    }

    fn link_of(&mut self, robot: usize) -> Option<usize> {
        self.context.links_of[robot].choose(&mut self.random).copied()
    }

    fn right_of_way(&mut self, robot: usize) -> Option<Draft> {
        let draft = self.start(robot);
        let weights = Weights { of_contacts: 0.5f64.powi(self.random.random_range(1..8)), ..Weights::HARD };
        let terms = Terms { weights: &weights, ..self.terms(self.limit(robot)) };
        moves::replan_one(&draft, robot, terms, self.work)
    }

    /// The robots that `robot` would touch on its best way.
    fn in_the_way(&mut self, robot: usize) -> Vec<usize> {
        let Some(draft) = self.right_of_way(robot) else { return Vec::new() };
        let breaches = breaches_of(self.context, &draft, robot);
        let mut others: Vec<usize> =
            breaches.iter().flat_map(|breach| breach.constraint.robots(self.context)).collect();
        others.retain(|&other| other != robot);
        others.shuffle(&mut self.random);
        others
    }

    fn few(&mut self, robot: usize) -> Option<Draft> {
        let mut robots = vec![robot];
        for next in 0..3 {
            for other in robots.get(next).map(|&robot| self.in_the_way(robot)).unwrap_or_default() {
                robots.extend((!robots.contains(&other) && robots.len() < 6).then_some(other));
            }
        }
        (robots.len() > 1).then_some(())?;
        robots.shuffle(&mut self.random);
        let limit = robots.iter().map(|&robot| self.limit(robot)).max()? + 4 * CELL;
        moves::replan_few(&self.parent.draft, &robots, self.terms(limit), self.work)
    }

    /// Of a robot's meetings, only the place of the last bears on when it finishes.
    fn pull(&mut self, robot: usize) -> Option<Draft> {
        let (context, draft) = (self.context, self.start(robot));
        let last =
            context.links_of[robot].iter().max_by_key(|&&link| draft.timetable.spans[context.links[link].meeting]);
        let link = if self.aim.is_timed() { *last? } else { self.link_of(robot)? };
        let mut weights = Weights { of_contacts: 0.2, ..Weights::HARD };
        weights.own.insert(Constraint::Link(link), 0.5f64.powi(self.random.random_range(0..5)));
        moves::replan_one(&draft, robot, Terms { weights: &weights, ..self.terms(self.limit(robot)) }, self.work)
    }

    /// Half of the time, a ball that keeps a link away from where it is.
    fn elsewhere(&mut self, link: usize) -> Option<Ball> {
        let (draft, pair) = (&self.parent.draft, &self.context.links[link]);
        let centre = pair.robots.map(|robot| draft.point(self.context, robot, draft.timetable.spans[pair.meeting][0]));
        let radius = self.context.cell * self.random.random_range(0.5..2.5f64).powi(2);
        self.random.random::<bool>().then_some(Ball { link, centre, radius })
    }

    fn meeting(&mut self, robot: usize) -> Option<Draft> {
        let link = self.link_of(robot)?;
        let ball = self.elsewhere(link);
        moves::replace_meeting(self.context, &self.parent.draft, link, ball.as_slice(), self.work)
    }

    /// A meeting that a rule names keeps its time, because the other events' time windows were fixed round it.
    fn retime(&mut self, robot: usize) -> Option<Draft> {
        let (context, link, mut draft) = (self.context, self.link_of(robot)?, self.parent.draft.clone());
        let index = context.links[link].meeting;
        let is_named = |rule: &Rule| rule.names(Event::MeetingStart(index)) || rule.names(Event::MeetingEnd(index));
        (placement::applies(context) && !context.problem.rules.iter().any(is_named)).then_some(())?;

        let (meeting, timetable) = (&context.problem.meetings[index], Arc::make_mut(&mut draft.timetable));
        let ([start, end], [first, last]) = (timetable.meetings[index], timetable.spans[index]);
        let room = |seconds: f64, steps: u32| ((seconds / context.step) as u32).min(steps).cast_signed();
        let (back, forth) = (room(start - meeting.from, first), room(meeting.until - end, context.steps - last));
        let reach = 1 << self.random.random_range(0..6);
        // No robot finishes sooner for a later meeting, but a little later may make way for another.
        let forth = if self.aim.is_timed() { forth.min(1) } else { forth };
        let shift = Some(self.random.random_range(-back.min(reach)..=forth.min(reach))).filter(|&shift| shift != 0)?;
        timetable.meetings[index] = [start, end].map(|time| time + f64::from(shift) * context.step);
        timetable.spans[index] = [first, last].map(|step| step.saturating_add_signed(shift));

        let frame = Frame::fixed(context, &draft.timetable);
        let mut layout = Layout::of(&frame, &self.parent.draft, |other| context.links[other].meeting != index);
        for other in (0..context.links.len()).filter(|&other| context.links[other].meeting == index) {
            placement::mend(&frame, other, &mut layout, self.work).ok()?;
        }
        let partners = meeting.robots.iter().flat_map(|&robot| &context.links_of[robot]);
        let mut tracks = draft.tracks.clone();
        for robot in partners.flat_map(|&link| context.links[link].robots) {
            tracks[robot] = layout.track(&frame, robot).filter(|track| !track.is_empty())?;
        }
        Some(Draft { tracks, ..draft })
    }
}
