//! The events and bounds that a mission's promises add to its network.

use rustc_hash::FxHashMap;

use super::super::remainder::Remainder;
use super::super::start_report::at_goal_radii;
use super::super::trajectory::{Halt, Trajectory};
use super::Role;
use super::network::{Cause, MissionNetwork, Node};
use super::order::Moment;
use crate::planning::{AT_GOAL, Culprit, Event, Plan};

/// A stop's window with fewer seconds than this to spare is too short to start and end in. The robot is then in place
/// before it opens, and stays until it has closed.
const TIGHT: f64 = 1.0;

/// A robot cannot tell the very moment of an event: it has not happened at the first node, and has at the second.
type Bracket = [Node; 2];

impl MissionNetwork {
    pub(super) fn add_promises(&mut self, remainder: &Remainder, trajectories: &[&Trajectory], plan: &Plan) {
        let mut events = FxHashMap::from_iter([(Event::Origin, [Node::Zero; 2])]);
        for (robot, trajectory) in trajectories.iter().enumerate() {
            events.extend(self.add_departure(remainder, robot, trajectory).map(|at| (Event::Depart(robot), at)));
            events.extend(self.add_arrival(remainder, robot, trajectory).map(|at| (Event::Arrive(robot), at)));
            let spans = plan.stops_of(robot);
            for (stop, (&span, &halt)) in spans.iter().zip(&trajectory.halts).enumerate() {
                let [start, end] = self.add_stop(remainder, robot, stop, span, halt);
                events.extend([(Event::StopStart(robot, stop), [start; 2]), (Event::StopEnd(robot, stop), [end; 2])]);
            }
            self.add_last_turn(remainder, robot, trajectory, spans.last().map_or(0.0, |span| span[1]));
        }
        for (index, &span) in plan.meetings.iter().enumerate() {
            let anchors = self.add_meeting(remainder, index, span, trajectories).into_iter().flatten();
            let edges = [Event::MeetingStart(index), Event::MeetingEnd(index)];
            events.extend(edges.into_iter().zip(anchors.map(|anchor| [anchor; 2])));
        }
        self.add_rules(remainder, &events);
    }

    /// `None` if the robot has departed already, or if no rule asks and it may never.
    fn add_departure(&mut self, remainder: &Remainder, robot: usize, trajectory: &Trajectory) -> Option<Bracket> {
        let (route, home, [inner, outer]) =
            (&trajectory.route, remainder.homes[robot]?, at_goal_radii(&trajectory.margins));
        let along = route.first_exit(home, inner)?;
        let before = self.add_mark("depart", Role::Depart, Moment { robot, along, time: route.leaves(along) });
        let cause = Cause::Promise(Culprit::Deadline(robot));
        self.add_bound(Node::Zero, before, remainder.robots[robot].depart_after, cause);
        let along = route.first_exit(home, outer).filter(|_| remainder.is_ruled(Event::Depart(robot)))?;
        Some([before, self.add_mark("departed", Role::Passing, Moment { robot, along, time: route.reaches(along) })])
    }

    /// `None` if the robot has no goal, or has arrived already and stays, or if no rule asks.
    fn add_arrival(&mut self, remainder: &Remainder, robot: usize, trajectory: &Trajectory) -> Option<Bracket> {
        let (route, goal, [inner, outer]) =
            (&trajectory.route, remainder.goals[robot]?, at_goal_radii(&trajectory.margins));
        if remainder.is_parked[robot] && route.last_entry(goal, AT_GOAL).is_none() {
            return None;
        }
        let along = route.last_entry(goal, inner).unwrap_or(0.0);
        let after = self.add_mark("arrive", Role::Arrive, Moment { robot, along, time: route.reaches(along) });
        let cause = Cause::Promise(Culprit::Deadline(robot));
        self.add_bound(after, Node::Zero, -remainder.robots[robot].arrive_by, cause);
        remainder.is_ruled(Event::Arrive(robot)).then(|| {
            // A robot that starts within its goal's circle may never be seen to leave it: it then arrives at time 0.
            let starts_outside = (route.point_at(0.0) - goal).norm() > AT_GOAL;
            let Some(outside) = route.last_entry(goal, outer).or(starts_outside.then_some(0.0)) else {
                return [Node::Zero, if along == 0.0 { Node::Zero } else { after }];
            };
            let moment = Moment { robot, along: outside, time: route.leaves(outside) };
            [self.add_mark("arriving", Role::Passing, moment), after]
        })
    }

    /// The robot is in place and facing from the first mark to the second. Returns the start and the end for rules.
    fn add_stop(&mut self, remainder: &Remainder, robot: usize, index: usize, span: [f64; 2], halt: Halt) -> [Node; 2] {
        let (stops, number) = (&remainder.robots[robot].stops, remainder.stops_made[robot] + index);
        let (stop, cause) = (&stops[index], Cause::Promise(Culprit::Stop(robot, index)));
        let moment = |time| Moment { robot, along: halt.along, time };
        let start = self.add_mark(&format!("{}.start", stop.name), Role::StopStart(number), moment(span[0]));
        let is_tight = stop.until - stop.from - stop.wait < TIGHT;
        let mark = self.last_mark();
        (mark.turning, mark.not_before) = (halt.turning, if is_tight { 0.0 } else { stop.from });
        let end = self.add_mark(&format!("{}.end", stop.name), Role::StopEnd(number), moment(span[1]));
        let mark = self.last_mark();
        (mark.wait, mark.rank) = (stop.wait, mark.role.rank(span[1] > span[0]));
        self.add_bound(start, end, stop.wait, Cause::Wait);
        if index + 1 == stops.len() {
            self.add_bound(end, Node::Zero, -remainder.horizon, Cause::Promise(Culprit::Deadline(robot)));
        }
        if is_tight {
            return self.add_fixed_span(&[start], &[end], span, [stop.from, stop.until, stop.wait], cause);
        }
        self.add_bound(Node::Zero, start, stop.from, Cause::Wait);
        self.add_bound(end, Node::Zero, -stop.until, cause);
        [start, end]
    }

    /// Two fixed times that are `duration` apart between `from` and `until`, after all `starts` and before all `ends`.
    fn add_fixed_span(
        &mut self,
        starts: &[Node],
        ends: &[Node],
        planned: [f64; 2],
        [from, until, duration]: [f64; 3],
        cause: Cause,
    ) -> [Node; 2] {
        let [first, last] = planned.map(|time| self.add_anchor(time));
        for (&start, &end) in starts.iter().zip(ends) {
            self.add_bound(start, first, 0.0, cause);
            self.add_bound(last, end, 0.0, cause);
        }
        self.add_bound(Node::Zero, first, from, cause);
        self.add_bound(first, last, duration, cause);
        self.add_bound(last, Node::Zero, -until, cause);
        [first, last]
    }

    /// Arrival goes by position, but by the horizon the robot also faces its goal's way. It is free to from `after` on.
    fn add_last_turn(&mut self, remainder: &Remainder, robot: usize, trajectory: &Trajectory, after: f64) {
        if trajectory.last_turning > 0.0 {
            let along = trajectory.route.end().along;
            let moment = Moment { robot, along, time: trajectory.route.reaches(along).max(after) };
            let facing = self.add_mark("facing", Role::Passing, moment);
            self.last_mark().turning = trajectory.last_turning;
            self.add_bound(facing, Node::Zero, -remainder.horizon, Cause::Promise(Culprit::Deadline(robot)));
        }
    }

    /// Each member is in place by its `start` and stays until its `end`. The meeting takes place whenever the mission
    /// allows. If a rule counts from it, its start and end are fixed for all, and returned.
    fn add_meeting(
        &mut self,
        remainder: &Remainder,
        index: usize,
        span: [f64; 2],
        trajectories: &[&Trajectory],
    ) -> Option<[Node; 2]> {
        let ((number, meeting), cause) = (&remainder.meetings[index], Cause::Promise(Culprit::Meeting(index)));
        let [starts, ends] =
            [("start", Role::MeetingStart(*number), span[0]), ("end", Role::MeetingEnd(*number), span[1])].map(
                |(edge, role, time)| {
                    let mark = |&robot: &usize| {
                        let moment = Moment { robot, along: trajectories[robot].route.along_at(time), time };
                        self.add_mark(&format!("{}.{edge}", meeting.name), role, moment)
                    };
                    meeting.robots.iter().map(mark).collect::<Vec<Node>>()
                },
            );
        if remainder.is_ruled(Event::MeetingStart(index)) || remainder.is_ruled(Event::MeetingEnd(index)) {
            return Some(self.add_fixed_span(
                &starts,
                &ends,
                span,
                [meeting.from, meeting.until, meeting.duration],
                cause,
            ));
        }
        for (&start, &end) in starts.iter().zip(&ends) {
            self.add_bound(start, Node::Zero, meeting.duration - meeting.until, cause);
            self.add_bound(Node::Zero, end, meeting.from + meeting.duration, cause);
            for &any_end in ends.iter().filter(|&&other| other != end).chain([&end]) {
                self.add_bound(start, any_end, meeting.duration, cause);
            }
        }
        None
    }

    fn add_rules(&mut self, remainder: &Remainder, events: &FxHashMap<Event, Bracket>) {
        for (index, rule) in remainder.rules.iter().enumerate() {
            let Some((first, then)) = events.get(&rule.first).zip(events.get(&rule.then)) else {
                self.unmet.get_or_insert(Culprit::Rule(index));
                continue;
            };
            if rule.first != rule.then {
                self.add_bound(first[1], then[0], rule.min, Cause::Promise(Culprit::Rule(index)));
                self.add_bound(then[1], first[0], -rule.max, Cause::Promise(Culprit::Rule(index)));
            }
        }
    }
}
