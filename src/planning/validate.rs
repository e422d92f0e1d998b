//! Judges a plan by geometry alone. It shares no code with the searches, so that they never mark their own work.

use nalgebra::Vector3;

use super::{AT_GOAL, Culprit, Event, Plan, Problem};
use crate::world::{Obstacles, Vec2};

/// Metres or seconds that are put down to rounding.
const ROUNDING: f64 = 1e-6;
/// A line of sight is looked along whenever either end has moved this far.
const SIGHT_SPACING: f64 = 0.01;

type Place = Vector3<f64>;

/// A way in which a plan fails its problem.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{reason}")]
pub struct Flaw {
    culprit: Culprit,
    reason: String,
}

impl Flaw {
    /// The robot, meeting or rule concerned.
    pub fn culprit(&self) -> Culprit {
        self.culprit
    }
}

fn require(holds: bool, culprit: Culprit, reason: impl FnOnce() -> String) -> Result<(), Flaw> {
    if holds { Ok(()) } else { Err(Flaw { culprit, reason: reason() }) }
}

/// Checks speeds, walls, zones, contact, stops, meetings, deadlines and rules, at every moment and with no margins.
pub fn validate(problem: &Problem, plan: &Plan) -> Result<(), Flaw> {
    super::check::makes_sense(problem, 0)
        .map_err(|no_plan| Flaw { culprit: no_plan.culprit().unwrap_or(Culprit::Grid), reason: no_plan.to_string() })?;
    require(is_well_formed(problem, plan), Culprit::Grid, || {
        "the plan lacks a path from some start to its goal, or the times of a stop or a meeting".into()
    })?;
    let raise = |path: &Vec<super::Waypoint>| {
        path.iter().map(|waypoint| (waypoint.time, waypoint.position.push(0.0))).collect()
    };
    let clearance = |a: Place, b: Place, limit| {
        problem.map.as_ref().map_or(limit, |map| map.segment_clearance(a.xy(), b.xy(), limit))
    };
    Validator {
        problem,
        paths: plan.paths.iter().map(raise).collect(),
        meetings: &plan.meetings,
        stops: &plan.stops,
        clearance: &clearance,
    }
    .check()
}

/// Whether each robot has a path from its start to its goal, with times that rise from 0, and each stop and meeting has
/// a start and an end.
pub(super) fn is_well_formed(problem: &Problem, plan: &Plan) -> bool {
    let joins_ends = |(path, robot): (&Vec<super::Waypoint>, &super::Robot)| {
        path.first()
            .is_some_and(|first| first.time == 0.0 && (first.position - robot.start.position).norm() <= ROUNDING)
            && path.last().is_some_and(|last| {
                last.time.is_finite() && (!robot.has_goal || (last.position - robot.goal).norm() <= ROUNDING)
            })
            && path.windows(2).all(|leg| leg[0].time < leg[1].time && leg[1].position.norm().is_finite())
    };
    (plan.paths.len(), plan.meetings.len()) == (problem.robots.len(), problem.meetings.len())
        && plan.paths.iter().zip(&problem.robots).all(joins_ends)
        && problem.robots.iter().enumerate().all(|(index, robot)| plan.stops_of(index).len() == robot.stops.len())
        && plan
            .meetings
            .iter()
            .chain(plan.stops.iter().flatten())
            .flatten()
            .chain([&plan.lower_bound])
            .all(|time| time.is_finite())
}

/// Timed paths in space, and the least clearance along a line, up to a limit.
pub(super) struct Validator<'a> {
    pub problem: &'a Problem,
    pub paths: Vec<Vec<(f64, Place)>>,
    pub meetings: &'a [[f64; 2]],
    pub stops: &'a [Vec<[f64; 2]>],
    pub clearance: &'a dyn Fn(Place, Place, f64) -> f64,
}

impl Validator<'_> {
    pub(super) fn check(&self) -> Result<(), Flaw> {
        let bounds = |(path, robot): (&Vec<(f64, Place)>, &super::Robot)| {
            let (low, high) =
                path.iter().fold((path[0].1, path[0].1), |(low, high), (_, at)| (low.inf(at), high.sup(at)));
            (low.add_scalar(-robot.body.radius), high.add_scalar(robot.body.radius))
        };
        let boxes: Vec<(Place, Place)> = self.paths.iter().zip(&self.problem.robots).map(bounds).collect();
        for robot in 0..self.paths.len() {
            self.alone(robot)?;
            self.zones(robot)?;
            self.stops(robot)?;
            let is_near = |&other: &usize| boxes[robot].0 <= boxes[other].1 && boxes[other].0 <= boxes[robot].1;
            (0..robot).filter(is_near).try_for_each(|other| self.apart(other, robot))?;
        }
        (0..self.meetings.len()).try_for_each(|meeting| self.meeting(meeting))?;
        self.problem.rules.iter().enumerate().try_for_each(|(index, rule)| {
            let gap = self.time_of(rule.then) - self.time_of(rule.first);
            require(gap.is_finite(), Culprit::Rule(index), || {
                "a rule names the departure of a robot that stays".into()
            })?;
            require(rule.min - ROUNDING <= gap && gap <= rule.max + ROUNDING, Culprit::Rule(index), || {
                format!(
                    "{} comes {gap:.2} s after {}",
                    self.problem.name_of(rule.then),
                    self.problem.name_of(rule.first)
                )
            })
        })
    }

    fn alone(&self, index: usize) -> Result<(), Flaw> {
        let (robot, path) = (&self.problem.robots[index], &self.paths[index]);
        let (name, speed) = (&robot.name, self.problem.fastest(index));
        for (nth, leg) in path.windows(2).enumerate() {
            let ((start, from), (end, to)) = (leg[0], leg[1]);
            require((to - from).norm() <= speed * (end - start) + ROUNDING, Culprit::Deadline(index), || {
                format!("{name} is too fast at {start:.2} s")
            })?;
            // A start that grazes a wall cannot be helped, but must get no worse.
            let on_start = path[..=nth].iter().all(|waypoint| (waypoint.1 - path[0].1).norm() <= AT_GOAL + ROUNDING);
            let needed =
                if on_start { (self.clearance)(path[0].1, path[0].1, robot.body.radius) } else { robot.body.radius };
            let room = (self.clearance)(from, to, needed);
            require(room > 0.0 && room >= needed - ROUNDING, Culprit::Goal(index), || {
                format!("{name} touches a wall after {start:.2} s")
            })?;
        }
        let (depart, arrive) = (self.time_of(Event::Depart(index)), self.time_of(Event::Arrive(index)));
        require(depart >= robot.depart_after - ROUNDING, Culprit::Deadline(index), || {
            format!("{name} leaves early, at {depart:.2} s")
        })?;
        let deadline = self.problem.deadline(index);
        require(arrive <= deadline + ROUNDING, Culprit::Deadline(index), || format!("{name} is late, at {arrive:.2} s"))
    }

    fn zones(&self, index: usize) -> Result<(), Flaw> {
        let (robot, path) = (&self.problem.robots[index], &self.paths[index]);
        let (name, zones, culprit) = (&robot.name, &robot.zones, Culprit::Goal(index));
        let keep_out = Obstacles::new(None, zones);
        let needed = keep_out.clearance(path[0].1.xy()).min(robot.body.radius);
        path.windows(2).filter(|_| !zones.is_empty()).try_for_each(|leg| {
            let (start, seconds, from, to) = (leg[0].0, leg[1].0 - leg[0].0, leg[0].1.xy(), leg[1].1.xy());
            let offences = [
                (keep_out.segment_clearance(from, to, needed) < needed - ROUNDING, "enters a keep-out zone"),
                (
                    (to - from).norm() > zones.speed_limit(from, to, 0.0, robot.body.max_speed) * seconds + ROUNDING,
                    "is too fast for a zone",
                ),
                (zones.is_wrong_way(from, to, 0.0), "goes against a one-way zone"),
            ];
            let keeps = |(offends, words): (bool, &str)| {
                require(!offends, culprit, || format!("{name} {words} after {start:.2} s"))
            };
            offences.into_iter().try_for_each(keeps)
        })
    }

    fn stops(&self, index: usize) -> Result<(), Flaw> {
        let (robot, mut since) = (&self.problem.robots[index], 0.0_f64);
        for (nth, stop) in robot.stops.iter().enumerate() {
            let [start, end] = self.stops[index][nth];
            let is_there = |&time: &f64| (self.place(index, time).xy() - stop.at).norm() <= AT_GOAL + ROUNDING;
            let is_kept = start >= since.max(stop.from) - ROUNDING
                && end <= stop.until.min(self.problem.horizon) + ROUNDING
                && end - start >= stop.wait - ROUNDING
                && self.moments(index, index, start, end).iter().all(is_there);
            require(is_kept, Culprit::Stop(index, nth), || {
                format!("{} does not make stop {} from {start:.2} s to {end:.2} s", robot.name, stop.name)
            })?;
            since = end;
        }
        Ok(())
    }

    fn apart(&self, a: usize, b: usize) -> Result<(), Flaw> {
        let robots = &self.problem.robots;
        let needed =
            (robots[a].body.radius + robots[b].body.radius).min((self.place(a, 0.0) - self.place(b, 0.0)).norm());
        let end = [a, b].map(|robot| self.paths[robot][self.paths[robot].len() - 1].0).into_iter().fold(0.0, f64::max);
        let offsets: Vec<(f64, Place)> = self
            .moments(a, b, 0.0, end)
            .into_iter()
            .map(|time| (time, self.place(a, time) - self.place(b, time)))
            .collect();
        offsets.windows(2).try_for_each(|pair| {
            let ((time, offset), change) = (pair[0], pair[1].1 - pair[0].1);
            let share =
                if change.norm() > 0.0 { (-offset.dot(&change) / change.norm_squared()).clamp(0.0, 1.0) } else { 0.0 };
            require((offset + change * share).norm() >= needed - ROUNDING, Culprit::Contact(a, b), || {
                format!("{} touches {} after {time:.2} s", robots[a].name, robots[b].name)
            })
        })
    }

    fn meeting(&self, index: usize) -> Result<(), Flaw> {
        let (meeting, [start, end]) = (&self.problem.meetings[index], self.meetings[index]);
        let (name, culprit) = (&meeting.name, Culprit::Meeting(index));
        let in_window = start >= meeting.from - ROUNDING
            && end <= meeting.until + ROUNDING
            && end - start >= meeting.duration - ROUNDING;
        require(in_window, culprit, || format!("meeting {name} runs from {start:.2} s to {end:.2} s"))?;
        for (nth, &a) in meeting.robots.iter().enumerate() {
            for &b in &meeting.robots[..nth] {
                for piece in self.moments(a, b, start, end).windows(2) {
                    let moved = [a, b].map(|robot| (self.place(robot, piece[1]) - self.place(robot, piece[0])).norm());
                    let samples = if meeting.line_of_sight {
                        (moved[0].max(moved[1]) / SIGHT_SPACING).ceil().max(1.0)
                    } else {
                        1.0
                    };
                    for time in (0..=samples as u32)
                        .map(|sample| piece[0] + (piece[1] - piece[0]) * f64::from(sample) / samples)
                    {
                        let (p, q) = (self.place(a, time), self.place(b, time));
                        require((p - q).norm() <= meeting.within + ROUNDING, culprit, || {
                            format!("meeting {name} is {:.2} m apart at {time:.2} s", (p - q).norm())
                        })?;
                        let is_in_place =
                            |at: Vec2| [p, q].iter().all(|own| (own.xy() - at).norm() <= meeting.within + ROUNDING);
                        require(meeting.at.is_none_or(is_in_place), culprit, || {
                            format!("meeting {name} is away from its place at {time:.2} s")
                        })?;
                        require(
                            !meeting.line_of_sight || (self.clearance)(p, q, SIGHT_SPACING) > 0.0,
                            culprit,
                            || format!("meeting {name} has a wall in between at {time:.2} s"),
                        )?;
                    }
                }
            }
        }
        Ok(())
    }

    /// `start`, `end`, and the times between them at which either robot changes its velocity.
    fn moments(&self, a: usize, b: usize, start: f64, end: f64) -> Vec<f64> {
        let times = self.paths[a].iter().chain(&self.paths[b]).map(|waypoint| waypoint.0);
        let mut times: Vec<f64> = times.filter(|&time| start < time && time < end).chain([start, end]).collect();
        times.sort_by(f64::total_cmp);
        times
    }

    fn place(&self, robot: usize, time: f64) -> Place {
        let path = &self.paths[robot];
        let (from, to) = match path.partition_point(|waypoint| waypoint.0 < time) {
            0 => return path[0].1,
            next if next == path.len() => return path[next - 1].1,
            next => (path[next - 1], path[next]),
        };
        from.1.lerp(&to.1, (time - from.0) / (to.0 - from.0))
    }

    /// A robot that never leaves departs at infinity, and one that is never away from its goal arrives at 0.
    fn time_of(&self, event: Event) -> f64 {
        let rim = |robot: usize, home: Place, mut inside: f64, mut outside: f64| {
            for _ in 0..50 {
                let middle = (inside + outside) / 2.0;
                *(if (self.place(robot, middle) - home).norm() > AT_GOAL { &mut outside } else { &mut inside }) =
                    middle;
            }
            inside
        };
        match event {
            Event::Origin => 0.0,
            Event::MeetingStart(meeting) => self.meetings[meeting][0],
            Event::MeetingEnd(meeting) => self.meetings[meeting][1],
            Event::StopStart(robot, stop) => self.stops[robot][stop][0],
            Event::StopEnd(robot, stop) => self.stops[robot][stop][1],
            Event::Depart(robot) => {
                let (path, home) = (&self.paths[robot], self.paths[robot][0].1);
                path.windows(2)
                    .find(|leg| (leg[1].1 - home).norm() > AT_GOAL)
                    .map_or(f64::INFINITY, |leg| rim(robot, home, leg[0].0, leg[1].0))
            }
            Event::Arrive(robot) => {
                let (path, home) = (&self.paths[robot], self.paths[robot][self.paths[robot].len() - 1].1);
                path.windows(2)
                    .rfind(|leg| (leg[0].1 - home).norm() > AT_GOAL)
                    .map_or(0.0, |leg| rim(robot, home, leg[1].0, leg[0].0))
            }
        }
    }
}
