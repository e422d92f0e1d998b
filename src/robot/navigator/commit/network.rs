//! The temporal network of a plan. The plan says where and in which order; this says how much freedom is left about
//! when. The plan's own times are always one solution.

use rustc_hash::FxHashMap;

use super::super::remainder::Remainder;
use super::super::route::Route;
use super::Role;
use super::order::{Moment, orders};
use crate::planning::{AT_GOAL, Event, Robot};

/// Robots that meet on the move keep within this many seconds of the plan's own clock.
const PACE_ERROR: f64 = 0.25;
/// Whoever waits for an event waits until its window closes, so that is at most this many seconds behind the plan.
const LEEWAY: f64 = 15.0;

/// An event: a robot passes a point of its route.
#[derive(Clone, Debug)]
pub(super) struct Mark {
    pub(super) name: String,
    pub(super) robot: usize,
    pub(super) role: Role,
    pub(super) along: f64,
    pub(super) planned: f64,
    pub(super) earliest: f64,
    pub(super) latest: f64,
}

/// `then` comes at least `min` seconds after `first`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Bound {
    pub(super) first: usize,
    pub(super) then: usize,
    pub(super) min: f64,
    /// Whether `min` is a driving time.
    pub(super) is_drive: bool,
}

#[derive(Clone, Debug)]
pub(super) struct MissionNetwork {
    pub(super) marks: Vec<Mark>,
    pub(super) bounds: Vec<Bound>,
    /// For each robot, its marks in the order in which it passes them.
    pub(super) chains: Vec<Vec<usize>>,
    /// For each robot, the planned spans in which it keeps a common pace.
    pub(super) paced: Vec<Vec<[f64; 2]>>,
}

impl MissionNetwork {
    /// `meetings` has the planned start and end of each of the remainder's meetings.
    pub(super) fn of(remainder: &Remainder, routes: &[Route], meetings: &[[f64; 2]]) -> Self {
        let robots = remainder.robots.len();
        let mut network = Self {
            marks: Vec::new(),
            bounds: Vec::new(),
            chains: vec![Vec::new(); robots],
            paced: vec![Vec::new(); robots],
        };
        let ends: Vec<[usize; 2]> =
            (0..robots).map(|robot| network.add_ends(remainder, robot, &routes[robot])).collect();
        for (meeting, &span) in meetings.iter().enumerate() {
            network.add_meeting(remainder, meeting, span, routes);
        }
        network.add_rules(remainder, &ends, meetings);
        network.add_orders(remainder, routes);
        network.cap_awaited_events();
        for (robot, route) in routes.iter().enumerate() {
            network.add_drives(robot, &remainder.robots[robot], route);
        }
        network.admit_the_plan();
        network
    }

    pub(super) fn is_paced(&self, robot: usize, time: f64) -> bool {
        self.paced[robot].iter().any(|&[start, end]| (start..=end).contains(&time))
    }

    fn add_mark(&mut self, remainder: &Remainder, name: &str, role: Role, moment: Moment) -> usize {
        let Moment { robot, along, time: planned } = moment;
        let name = format!("{}.{name}", remainder.robots[robot].name);
        self.chains[robot].push(self.marks.len());
        self.marks.push(Mark { name, robot, role, along, planned, earliest: 0.0, latest: remainder.horizon });
        self.marks.len() - 1
    }

    fn add_bound(&mut self, first: usize, then: usize, min: f64) {
        if first != then && min.is_finite() {
            self.bounds.push(Bound { first, then, min, is_drive: false });
        }
    }

    fn narrow(&mut self, mark: usize, earliest: f64, latest: f64) {
        let mark = &mut self.marks[mark];
        (mark.earliest, mark.latest) = (mark.earliest.max(earliest), mark.latest.min(latest));
    }

    /// Departure and arrival. A robot that stays where it is does both as early as it may.
    fn add_ends(&mut self, remainder: &Remainder, robot: usize, route: &Route) -> [usize; 2] {
        let spec = &remainder.robots[robot];
        let out = route.first_exit(remainder.homes[robot], AT_GOAL).map(|along| (along, route.leaves(along)));
        let home = route.last_entry(route.end().position, AT_GOAL).map(|along| (along, route.reaches(along)));
        let moment = |(along, time)| Moment { robot, along, time };
        let depart = self.add_mark(remainder, "depart", Role::Depart, moment(out.unwrap_or((0.0, spec.depart_after))));
        let arrive = self.add_mark(remainder, "arrive", Role::Arrive, moment(home.unwrap_or((0.0, 0.0))));
        self.narrow(depart, spec.depart_after, f64::INFINITY);
        self.narrow(arrive, 0.0, spec.arrive_by);
        [depart, arrive]
    }

    /// Each member is in place at its `start` and stays until its `end`. If all stand still, the meeting may take place
    /// whenever the mission allows; if one moves, or a rule counts from it, it keeps its planned times.
    fn add_meeting(&mut self, remainder: &Remainder, index: usize, [start, end]: [f64; 2], routes: &[Route]) {
        let (number, meeting) = &remainder.meetings[index];
        let moves = |robot: usize| routes[robot].along_at(end) - routes[robot].along_at(start) > 1e-6;
        let is_named = |event| [Event::MeetingStart(index), Event::MeetingEnd(index)].contains(&event);
        let is_fixed = meeting.robots.iter().any(|&robot| moves(robot))
            || remainder.rules.iter().any(|rule| is_named(rule.then) || is_named(rule.first));
        let [in_place_by, stay_until] =
            if is_fixed { [start, end] } else { [meeting.until - meeting.duration, meeting.from + meeting.duration] };
        let mut marks = Vec::new();
        for &robot in &meeting.robots {
            let moment = |time| Moment { robot, along: routes[robot].along_at(time), time };
            let [start_name, end_name] = ["start", "end"].map(|edge| format!("{}.{edge}", meeting.name));
            let first = self.add_mark(remainder, &start_name, Role::MeetingStart(*number), moment(start));
            let last = self.add_mark(remainder, &end_name, Role::MeetingEnd(*number), moment(end));
            if moves(robot) {
                self.paced[robot].push([start, end]);
            } else {
                self.narrow(first, 0.0, in_place_by);
                self.narrow(last, stay_until, f64::INFINITY);
            }
            marks.push([first, last]);
        }
        for (one, other) in
            marks.iter().flat_map(|one| marks.iter().map(move |other| (one, other))).filter(|_| !is_fixed)
        {
            self.add_bound(one[0], other[1], meeting.duration);
        }
    }

    fn add_rules(&mut self, remainder: &Remainder, ends: &[[usize; 2]], meetings: &[[f64; 2]]) {
        // Either a mark, or a time that is fixed.
        let find = |event: Event| match event {
            Event::Depart(robot) => Ok(ends[robot][0]),
            Event::Arrive(robot) => Ok(ends[robot][1]),
            Event::MeetingStart(meeting) => Err(meetings[meeting][0]),
            Event::MeetingEnd(meeting) => Err(meetings[meeting][1]),
            Event::Origin => Err(0.0),
        };
        for rule in &remainder.rules {
            match (find(rule.first), find(rule.then)) {
                (Ok(first), Ok(then)) => {
                    self.add_bound(first, then, rule.min);
                    self.add_bound(then, first, -rule.max);
                }
                (Err(time), Ok(then)) => self.narrow(then, time + rule.min, time + rule.max),
                (Ok(first), Err(time)) => self.narrow(first, time - rule.max, time - rule.min),
                (Err(_), Err(_)) => {}
            }
        }
    }

    fn add_orders(&mut self, remainder: &Remainder, routes: &[Route]) {
        let radii: Vec<f64> = remainder.robots.iter().map(|robot| robot.body.radius).collect();
        let mut known = FxHashMap::default();
        for order in orders(routes, &radii) {
            // Two robots on the plan's own clock are as far apart as the plan has them.
            if [order.exit, order.entry].iter().all(|moment| self.is_paced(moment.robot, moment.time)) {
                continue;
            }
            let [exit, entry] = [order.exit, order.entry].map(|moment| {
                *known.entry((moment.robot, moment.time.to_bits())).or_insert_with(|| {
                    let name = format!("pass{}", self.chains[moment.robot].len());
                    self.add_mark(remainder, &name, Role::Passing, moment)
                })
            });
            self.add_bound(exit, entry, 0.0);
        }
    }

    fn cap_awaited_events(&mut self) {
        for Bound { first, then, .. } in self.bounds.clone() {
            if self.marks[first].robot != self.marks[then].robot {
                self.narrow(first, 0.0, self.marks[first].planned + LEEWAY);
            }
        }
    }

    fn add_drives(&mut self, robot: usize, spec: &Robot, route: &Route) {
        let marks = &self.marks;
        self.chains[robot].sort_by(|&a, &b| marks[a].planned.total_cmp(&marks[b].planned));
        let from_rest = spec.body.max_speed / spec.body.max_accel / 2.0;
        let mut previous: Option<usize> = None;
        for then in self.chains[robot].clone() {
            let (along, planned) = (self.marks[then].along, self.marks[then].planned);
            let start = previous.map_or(0.0, |first| self.marks[first].along);
            let has_stood = previous.is_none_or(|first| matches!(self.marks[first].role, Role::MeetingEnd(_)));
            let min =
                route.least_time(&spec.body, start, along) + if has_stood && along > start { from_rest } else { 0.0 };
            match previous {
                Some(first) => self.bounds.push(Bound { first, then, min, is_drive: true }),
                None => {
                    self.narrow(then, min + route.first_turn_time(&spec.body, spec.start.yaw, along), f64::INFINITY)
                }
            }
            if self.is_paced(robot, planned) {
                self.narrow(then, planned - PACE_ERROR, planned + PACE_ERROR);
            }
            previous = Some(then);
        }
    }

    /// A plan without slack turns and starts faster than a robot can, and any plan is exact only up to rounding. The
    /// network then asks no more than the plan does.
    fn admit_the_plan(&mut self) {
        for mark in &mut self.marks {
            (mark.earliest, mark.latest) = (mark.earliest.min(mark.planned), mark.latest.max(mark.planned));
        }
        for bound in &mut self.bounds {
            bound.min = bound.min.min(self.marks[bound.then].planned - self.marks[bound.first].planned);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::super::route::tests::path;
    use super::super::super::stand::Stand;
    use super::*;
    use crate::mission::Mission;
    use crate::world::Pose;

    #[test]
    fn a_robot_that_has_shuffled_a_tenth_of_a_metre_departs_after_five_more_centimetres() {
        let text = "horizon: 60
robots: [{name: a, model: omni, radius: 0.2, max_speed: 1, max_accel: 1, start: [0, 0], goal: [4, 0]}]";
        let mission = Mission::parse(text, "m.yaml", &|path| std::fs::read(path)).unwrap();
        let (pose, goal) = (Pose::new(0.1, 0.0, 0.0), mission.robots[0].goal);
        let stand = Stand { pose, goal, improvement: None, ready_at: Some(10.0), logbook: Some(Default::default()) };
        let routes = [Route::new(&path(&[[0., 0.1, 0.], [9., 4., 0.]]))];
        let network = MissionNetwork::of(&Remainder::of(&mission, &[(0, stand.into())]), &routes, &[]);
        let depart = network.marks.iter().find(|mark| mark.role == Role::Depart).unwrap();
        assert!((depart.along - 0.05).abs() < 1e-9);
    }
}
