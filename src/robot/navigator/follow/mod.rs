//! Drives a route as early as the other robots and the promises allow.

mod closing;
mod gates;
mod give_way;
mod lateness;
mod meeting_monitor;
mod pace;
mod speed;
mod stops;
mod tracker;

use std::collections::BTreeMap;
use std::sync::Arc;

use gates::Gate;
use give_way::Crossing;
pub(super) use meeting_monitor::COUNT_ERROR;
use meeting_monitor::MeetingMonitor;
use pace::Pace;
use stops::Berth;
use tracker::{Rest, Tracker};

use super::commit::{Checkpoint, Convoy, Itinerary, Role};
use super::progress::ProgressTable;
use super::start_report::{EventLog, at_goal_radii, sure_radius};
use crate::mission::Mission;
use crate::robot::drive::pilot::Neighbour;
use crate::robot::drive::{Rendezvous, Wish};
use crate::world::{State, Vec2};

/// Seconds past its window for which a robot goes on closing in on a partner.
const LONGEST_CHASE: f64 = 10.0;

/// What a robot knows at the start of a tick.
#[derive(Clone, Copy)]
pub(super) struct Situation<'a> {
    /// The mission time at which the tick's command starts to act.
    pub(super) time: f64,
    /// As predicted for then.
    pub(super) own: &'a State,
    /// Of the last tick.
    pub(super) neighbours: &'a [Neighbour],
    pub(super) peers: &'a ProgressTable,
    /// Whether the robot is not free to move, so that standing still is not being stuck.
    pub(super) is_held: bool,
    /// Whether the barrier row that holds a meeting kept it back in the last tick.
    pub(super) is_waiting: bool,
    /// Whether it was held up in the last tick by what no plan can mend: the radio, a person, or its own pose.
    pub(super) is_cut_off: bool,
}

pub(super) struct Follower {
    mission: Arc<Mission>,
    me: usize,
    itinerary: Arc<Itinerary>,
    tracker: Tracker,
    monitor: MeetingMonitor,
    /// When it passed each checkpoint that is behind it.
    passed_at: Vec<f64>,
    /// By checkpoint and wait, since when it has known of another robot's event, and whether that robot was behind.
    known: BTreeMap<(usize, usize), Option<(f64, bool)>>,
    /// How many of its passages no longer matter.
    passages_over: usize,
    /// Where its route meets those of robots on other plans, each with that robot.
    crossings: Vec<(usize, Crossing)>,
    /// When to look for those again.
    crossings_due: f64,
    /// The passages and crossings within sight that may hold it back.
    gates: Vec<Gate>,
    /// Whether it wants to get further along its route, and neither its plan nor a partner holds it back.
    is_trying: bool,
    /// Whether it will miss a window that another robot counts on, or has just missed one.
    pub(super) is_behind: bool,
    /// The meetings for which it is in place.
    attending: Vec<usize>,
    /// Those that it has left without their being kept.
    missed: Vec<usize>,
    /// The convoy that it drives in, and its clock.
    convoy: Option<(usize, Pace)>,
    /// The point for which it heads to close in on a partner.
    closing_on: Option<Vec2>,
    /// Whether it has left its place for that.
    has_closed_in: bool,
    /// The stop, or the goal with a yaw, that it stands on.
    berthed: Option<Berth>,
    last_wish: Wish,
}

impl Follower {
    pub(super) fn new(itinerary: Arc<Itinerary>, mission: Arc<Mission>, me: usize) -> Self {
        let waits = itinerary.checkpoints.iter().enumerate().flat_map(|(index, checkpoint)| {
            let others = checkpoint.waits.iter().enumerate().filter(|(_, wait)| wait.robot != me);
            others.map(move |(place, _)| ((index, place), None))
        });
        Self {
            tracker: Tracker::new(Arc::clone(&itinerary.trajectory)),
            monitor: MeetingMonitor::new(
                Arc::clone(&mission),
                me,
                itinerary.trajectory.margins,
                itinerary.widest.clone(),
            ),
            known: waits.collect(),
            mission,
            me,
            itinerary,
            passed_at: Vec::new(),
            passages_over: 0,
            crossings: Vec::new(),
            crossings_due: f64::NEG_INFINITY,
            gates: Vec::new(),
            is_trying: false,
            is_behind: false,
            attending: Vec::new(),
            missed: Vec::new(),
            convoy: None,
            closing_on: None,
            has_closed_in: false,
            berthed: None,
            last_wish: Wish::Stop,
        }
    }

    /// Whether all its events are behind it, and it stands at the end of its route.
    pub(super) fn is_done(&self) -> bool {
        self.ahead().is_empty() && self.stands_on(self.itinerary.trajectory.route.end().along)
    }

    /// Whether it stands on this point of its route, or on a later one.
    fn stands_on(&self, along: f64) -> bool {
        let tolerance = self.itinerary.trajectory.margins.tolerance;
        self.tracker.has_reached(along) || self.berthed.is_some_and(|berth| along <= berth.along + tolerance)
    }

    pub(super) fn along(&self) -> f64 {
        self.tracker.along()
    }

    pub(super) fn has_seen_kept(&self, meeting: usize) -> bool {
        self.monitor.has_seen_kept(meeting)
    }

    /// How many checkpoints are behind it.
    pub(super) fn passed(&self) -> usize {
        self.passed_at.len()
    }

    pub(super) fn ahead(&self) -> &[Checkpoint] {
        &self.itinerary.checkpoints[self.passed()..]
    }

    fn convoy(&self) -> Option<(&Convoy, &Pace)> {
        self.convoy.as_ref().map(|(number, pace)| (&self.itinerary.convoys[*number], pace))
    }

    /// Takes the robot's situation, calls `on_pass` for each event that has now happened, and says what to do.
    pub(super) fn follow(
        &mut self,
        situation: Situation,
        event_log: &mut EventLog,
        mut on_pass: impl FnMut(&Checkpoint),
    ) -> Wish {
        let Situation { time, own, .. } = situation;
        let watched: Vec<usize> = self.watched(time).map(|(number, _)| number).collect();
        self.monitor.hear(time, situation.neighbours, &watched);
        self.keep_pace(time);
        self.hear_of_events(situation);
        let is_trying = !situation.is_held && !situation.is_waiting && self.last_wish != Wish::Stop;
        loop {
            let rest = self.next_rest(own.position);
            self.tracker.locate(time, own.position, rest, is_trying);
            self.watch_berth(situation, event_log);
            self.attending.iter().for_each(|&number| self.monitor.count(number, time, own.position, event_log));
            self.closing_on = self.point_to_close_on(situation);
            if !self.may_pass(situation, event_log) {
                break;
            }
            on_pass(&self.ahead()[0]);
            self.pass(time, own.position, event_log);
        }
        self.gates = [self.closed_passages(situation), self.give_way(situation)].concat();
        self.is_behind = self.misses_a_window(time, own, event_log);
        self.has_closed_in |= self.closing_on.is_some();
        self.is_trying = false;
        self.last_wish = if self.has_closed_in {
            self.close_in(own).or_else(|| self.stand(own)).unwrap_or(Wish::Stop)
        } else {
            self.stand(own).unwrap_or_else(|| self.drive(situation))
        };
        self.last_wish
    }

    /// What the robot tells those that it meets.
    pub(super) fn rendezvous(&self, Situation { time, is_held, .. }: Situation) -> Option<Rendezvous> {
        let next_start = self.ahead().iter().find(|checkpoint| matches!(checkpoint.role, Role::ConvoyStart(_)));
        let told = self.progress().map(|own| pace::told(own, self.monitor.slowest(&self.attending), is_held));
        let progress = told.or(next_start.map(|checkpoint| checkpoint.window[0].min(time)));
        self.monitor.rendezvous(time, &self.watched(time).collect::<Vec<_>>(), progress)
    }

    /// The meetings that it is in place for, with true, and those at its next rest.
    fn watched(&self, time: f64) -> impl Iterator<Item = (usize, bool)> {
        let rest = self.ahead().iter().find(|checkpoint| checkpoint.role.is_rest()).map(|checkpoint| checkpoint.along);
        let next =
            self.ahead().iter().take_while(move |checkpoint| Some(checkpoint.along) <= rest).filter_map(|checkpoint| {
                match checkpoint.role {
                    Role::MeetingStart(number) => Some((number, false)),
                    _ => None,
                }
            });
        let all = self.attending.iter().map(|&number| (number, true)).chain(next);
        all.filter(move |&(number, _)| time <= self.monitor.meeting(number).until + COUNT_ERROR)
    }

    fn progress(&self) -> Option<f64> {
        self.convoy().map(|(convoy, pace)| pace.progress(convoy, &self.itinerary.trajectory, self.along()))
    }

    fn keep_pace(&mut self, time: f64) {
        if let (Some(own), Some((number, pace))) = (self.progress(), &mut self.convoy) {
            pace.advance(&self.itinerary.convoys[*number], time, own, self.monitor.slowest(&self.attending));
        }
    }

    fn next_rest(&self, here: Vec2) -> Rest {
        let trajectory = &self.itinerary.trajectory;
        let Some(checkpoint) = self.ahead().iter().find(|checkpoint| checkpoint.role.is_rest()) else {
            let (end, margins) = (trajectory.route.end(), &trajectory.margins);
            let to_goal = |goal: Vec2| at_goal_radii(margins)[0] - (end.position - goal).norm();
            let leeway = self.itinerary.goal.map_or(self.tracker.astray(), to_goal);
            // Its pose wanders while it stands. It does not chase that, as long as it is surely at its goal.
            let dead_band = (margins.tolerance + margins.doubt()).min(leeway + 2.0 * margins.tolerance);
            return Rest { along: end.along, leeway, dead_band };
        };
        let astray = self.tracker.astray();
        let leeway = match self.ahead()[0].role {
            // Its partner may stand on its place, and that is no loss if they are together.
            Role::MeetingStart(number) if self.monitor.are_together(number, here) == Some(true) => {
                astray + trajectory.body.radius
            }
            role if role.is_rest() => astray,
            _ => 0.0,
        };
        Rest { along: checkpoint.along, leeway: leeway.min(self.leeway_for_berth(checkpoint.along)), dead_band: 0.0 }
    }

    /// Whether the next event happens now.
    fn may_pass(&self, situation: Situation, event_log: &EventLog) -> bool {
        let Situation { time, own, is_held, .. } = situation;
        let Some(checkpoint) = self.ahead().first() else { return false };
        let opens = self.opens(self.passed(), situation);
        if time < opens {
            return false;
        }
        let (margins, here) = (&self.itinerary.trajectory.margins, own.position);
        let is_there = self.stands_on(checkpoint.along) || self.has_closed_in && checkpoint.along <= self.last_place();
        let is_level = is_there || checkpoint.along - self.along() <= margins.tolerance;
        match checkpoint.role {
            Role::Depart | Role::Passing => is_level,
            Role::Arrive => {
                is_level && self.itinerary.goal.is_none_or(|goal| (here - goal).norm() <= sure_radius(margins))
            }
            // What a robot has reported of its stops must still be true when the new plan comes.
            Role::StopStart(_) | Role::StopEnd(_) if is_held => false,
            Role::StopStart(_) => self.is_in_pose(own),
            Role::StopEnd(number) => event_log.has_waited(self.stop(number), time),
            Role::MeetingStart(_) | Role::ConvoyStart(_) => is_there,
            Role::ConvoyEnd => is_there && self.convoy().is_none_or(|(convoy, pace)| pace.is_over(convoy)),
            Role::MeetingEnd(number) => {
                let is_chasing = self.closing_on.is_some() && time < checkpoint.opens.max(opens) + LONGEST_CHASE;
                let may_yet_meet = time < checkpoint.opens && self.monitor.is_known_unkept(number, here);
                !is_chasing && !may_yet_meet && !self.monitor.is_worth_staying(number, time, here, event_log)
            }
        }
    }

    /// How far along the last event was.
    fn last_place(&self) -> f64 {
        self.passed().checked_sub(1).map_or(0.0, |last| self.itinerary.checkpoints[last].along)
    }

    fn pass(&mut self, time: f64, here: Vec2, event_log: &mut EventLog) {
        let checkpoint = &self.itinerary.checkpoints[self.passed()];
        match checkpoint.role {
            Role::MeetingStart(number) => self.attending.push(number),
            Role::MeetingEnd(number) => {
                self.attending.retain(|&other| other != number);
                self.monitor.leave(number, time, here, event_log);
                self.missed.extend((!event_log.meetings.contains_key(&number)).then_some(number));
            }
            Role::StopEnd(_) => event_log.end_stop(time),
            Role::ConvoyStart(number) => self.convoy = Some((number, Pace::new(checkpoint.window[0], time))),
            Role::ConvoyEnd => self.convoy = None,
            Role::Depart | Role::Arrive | Role::StopStart(_) | Role::Passing => {}
        }
        self.passed_at.push(time);
        self.has_closed_in &= !self.attending.is_empty() && self.convoy.is_none();
    }
}
