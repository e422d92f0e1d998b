//! Refuses a problem that makes no sense, or that is impossible on the face of it.

use super::margins::Margins;
use super::{AT_GOAL, Culprit, Event, Meeting, NoPlan, Problem, Robot};
use crate::world::geometry::overlap;
use crate::world::{Vec2, deepest_graze};

/// A robot that stands where it is measured to stand may seem to overlap another by this share of its radius.
const GRAZE: f64 = 0.1;

pub(super) fn check(problem: &Problem, me: usize) -> Result<(), NoPlan> {
    makes_sense(problem, me)?;
    has_room(problem)
}

pub(super) fn makes_sense(problem: &Problem, me: usize) -> Result<(), NoPlan> {
    let need = |holds: bool, culprit, reason: &dyn Fn() -> String| {
        if holds { Ok(()) } else { Err(NoPlan::invalid(culprit, reason())) }
    };
    let positive = |value: f64| (1e-6..1e9).contains(&value);
    let is_place = |point: Vec2| point.iter().all(|x| x.abs() < 1e9);
    need(me < problem.robots.len(), None, &|| format!("there is no robot {me}"))?;
    for (name, value) in
        [("the horizon", Some(problem.horizon)), ("planning.cell", problem.cell), ("planning.step", problem.step)]
    {
        need(value.is_none_or(positive), Some(Culprit::Grid), &|| format!("{name} must be more than 0 and finite"))?;
    }
    need((0.0..1.0).contains(&problem.slack), None, &|| "planning.slack must be at least 0 and less than 1".into())?;
    need(problem.time_limit > 0.0, None, &|| "planning.time_limit must be more than 0".into())?;
    for (index, robot) in problem.robots.iter().enumerate() {
        let (name, body, culprit) = (&robot.name, robot.body, Some(Culprit::Start(index)));
        need(
            [body.radius, body.max_speed, body.max_accel, body.max_brake, body.max_yaw_rate]
                .into_iter()
                .all(|limit| limit > 0.0)
                && positive(body.radius)
                && positive(body.max_speed),
            culprit,
            &|| format!("{name}'s radius and limits must be more than 0"),
        )?;
        need(is_place(robot.start.position) && robot.start.yaw.is_finite() && is_place(robot.goal), culprit, &|| {
            format!("{name}'s start and goal must be finite")
        })?;
        need(robot.depart_after.is_finite() && !robot.arrive_by.is_nan(), Some(Culprit::Deadline(index)), &|| {
            format!("{name}'s depart_after and arrive_by must be numbers")
        })?;
        for (nth, stop) in robot.stops.iter().enumerate() {
            let fits = stop.from.is_finite() && (0.0..=stop.until - stop.from + 1e-9).contains(&stop.wait);
            need(is_place(stop.at) && fits && stop.wait.is_finite(), Some(Culprit::Stop(index, nth)), &|| {
                format!(
                    "{name}'s stop {} needs a finite place, and a wait that fits between its from and until",
                    stop.name
                )
            })?;
        }
    }
    for (index, meeting) in problem.meetings.iter().enumerate() {
        let (name, robots, culprit) = (&meeting.name, &meeting.robots, Some(Culprit::Meeting(index)));
        let distinct = robots
            .iter()
            .enumerate()
            .all(|(nth, robot)| *robot < problem.robots.len() && !robots[..nth].contains(robot));
        need(robots.len() >= 2 && distinct, culprit, &|| {
            format!("meeting {name} needs two or more different robots of this fleet")
        })?;
        need(positive(meeting.within), culprit, &|| format!("meeting {name}'s within must be more than 0 and finite"))?;
        need(meeting.at.is_none_or(is_place), culprit, &|| format!("meeting {name}'s place must be finite"))?;
        let fits = meeting.from.is_finite()
            && meeting.until.is_finite()
            && (0.0..=meeting.until - meeting.from.max(0.0) + 1e-9).contains(&meeting.duration);
        need(fits && meeting.from + meeting.duration <= problem.horizon + 1e-9, culprit, &|| {
            format!("meeting {name}'s duration must fit between its from and until, and inside the horizon")
        })?;
    }
    for (index, rule) in problem.rules.iter().enumerate() {
        let exists = |event| match event {
            Event::Origin => true,
            Event::Depart(robot) => robot < problem.robots.len(),
            Event::Arrive(robot) => problem.robots.get(robot).is_some_and(|robot| robot.has_goal),
            Event::MeetingStart(meeting) | Event::MeetingEnd(meeting) => meeting < problem.meetings.len(),
            Event::StopStart(robot, stop) | Event::StopEnd(robot, stop) => {
                problem.robots.get(robot).is_some_and(|robot| stop < robot.stops.len())
            }
        };
        let sound = exists(rule.first)
            && exists(rule.then)
            && rule.min <= rule.max
            && rule.min < f64::INFINITY
            && rule.max > f64::NEG_INFINITY;
        need(sound, Some(Culprit::Rule(index)), &|| {
            format!("rule {index} needs two events of this mission, and a min that is at most its max")
        })?;
    }
    Ok(())
}

fn has_room(problem: &Problem) -> Result<(), NoPlan> {
    has_room_at(problem, "start", |robot| Some(robot.start.position), 1.0 - GRAZE, Culprit::Start)?;
    has_room_at(problem, "goal", |robot| robot.has_goal.then_some(robot.goal), 1.0 - 1e-9, Culprit::Goal)?;
    for (index, robot) in problem.robots.iter().enumerate() {
        for (nth, stop) in robot.stops.iter().enumerate() {
            let what = || format!("stop {}", stop.name);
            is_clear(problem, index, stop.at, 1.0 - 1e-9, &what, Culprit::Stop(index, nth))?;
        }
    }
    let margins = Margins::new(problem, 0);
    can_park(problem, &margins)?;
    for (index, meeting) in problem.meetings.iter().enumerate() {
        let mut radii: Vec<f64> = meeting.robots.iter().map(|&robot| problem.robots[robot].body.radius).collect();
        radii.sort_by(|a, b| b.total_cmp(a));
        // Of four or more points in a plane, the farthest two are at least √2 times as far apart as the nearest two.
        let crowd = if radii.len() >= 4 { (radii[2] + radii[3]) * std::f64::consts::SQRT_2 } else { 0.0 };
        let needed = crowd.max(radii[0] + radii[1]);
        if meeting.within < needed {
            let reason = format!(
                "meeting {} asks for {} m, which is less than the robots' bodies allow; within must be more than {needed:.2} m",
                meeting.name, meeting.within
            );
            return Err(NoPlan::impossible(Culprit::Meeting(index), reason));
        }
        if let Some((_, reason)) = too_near_to_be_sure(problem, &margins, meeting) {
            return Err(NoPlan::impossible(Culprit::Meeting(index), reason));
        }
    }
    Ok(())
}

/// The least `within` that the robots can be sure of, if the `meeting` asks for less, and that in words.
fn too_near_to_be_sure(problem: &Problem, margins: &Margins, meeting: &Meeting) -> Option<(f64, String)> {
    let needed = meeting.pairs().map(|pair| margins.least_within(problem, pair)).fold(0.0, f64::max);
    (meeting.within < needed).then(|| {
        let (Meeting { name, within, .. }, least) = (meeting, (needed * 1e3).ceil() / 1e3);
        (needed, format!(
            "meeting {name} asks for {within} m, but with their safety margins and position errors the robots cannot be sure of less than {least:.3} m; raise within"
        ))
    })
}

impl Problem {
    /// Lets the meetings that are too near to be sure of go by the measured positions, where that is enough. Says which.
    pub(crate) fn trust_poses_for_near_meetings(&mut self) -> Vec<String> {
        let (margins, mut reasons) = (Margins::new(self, 0), Vec::new());
        for index in 0..self.meetings.len() {
            let meeting = &self.meetings[index];
            let doubts =
                meeting.pairs().map(|pair| pair.iter().map(|&robot| self.robots[robot].margins().doubt()).sum());
            let within = meeting.within + doubts.fold(f64::INFINITY, f64::min);
            let has_errors = meeting.robots.iter().any(|&robot| self.robots[robot].margins().error > 0.0);
            if let Some((_, reason)) =
                too_near_to_be_sure(self, &margins, meeting).filter(|it| has_errors && it.0 <= within)
            {
                self.meetings[index].within = within;
                reasons.push(reason);
            }
        }
        reasons
    }
}

/// Whether the barriers let every robot get near enough to its goal. Those that are there already need no margin.
fn can_park(problem: &Problem, margins: &Margins) -> Result<(), NoPlan> {
    let disc = |(index, robot): (usize, &Robot)| {
        let is_there = (robot.goal - robot.start.position).norm() <= AT_GOAL;
        (
            robot.goal,
            robot.body.radius * (1.0 - 1e-9) + if is_there { 0.0 } else { margins.parking_gap(index).max(0.0) },
        )
    };
    let parking: Vec<usize> = (0..problem.robots.len()).filter(|&robot| problem.robots[robot].has_goal).collect();
    let discs: Vec<_> = parking.iter().map(|&robot| disc((robot, &problem.robots[robot]))).collect();
    let Some((earlier, later)) = overlap(&discs) else { return Ok(()) };
    let reason = format!(
        "the goals of {} and {} are {:.2} m apart, but with their safety margins and position errors the robots cannot be sure of less than {:.2} m; move one",
        problem.robots[parking[earlier]].name,
        problem.robots[parking[later]].name,
        (discs[earlier].0 - discs[later].0).norm(),
        discs[earlier].1 + discs[later].1 + 0.005
    );
    Err(NoPlan::impossible(Culprit::Goal(parking[later]), reason))
}

/// Whether this `share` of a robot's radius is free of walls and keep-out zones at `place`.
fn is_clear(
    problem: &Problem,
    index: usize,
    place: Vec2,
    share: f64,
    what: &dyn Fn() -> String,
    culprit: Culprit,
) -> Result<(), NoPlan> {
    let (robot, room) = (&problem.robots[index], problem.obstacles(index).clearance(place));
    let (name, radius) = (&robot.name, robot.body.radius);
    let is_graze = matches!(culprit, Culprit::Start(_)) && room >= radius - deepest_graze(radius);
    if room >= radius * share || is_graze {
        return Ok(());
    }
    let is_wall = problem.map.as_ref().is_some_and(|map| map.clearance(place) <= room);
    let obstacle = if is_wall { "a wall" } else { "a keep-out zone" };
    Err(NoPlan::impossible(
        culprit,
        format!("{name}'s {} is {room:.2} m from {obstacle}, and its radius is {radius} m", what()),
    ))
}

/// Whether this `share` of every robot's radius is free at one end of its errand.
fn has_room_at(
    problem: &Problem,
    end: &str,
    place: fn(&Robot) -> Option<Vec2>,
    share: f64,
    culprit: fn(usize) -> Culprit,
) -> Result<(), NoPlan> {
    let places: Vec<(usize, Vec2)> =
        problem.robots.iter().enumerate().filter_map(|(index, robot)| Some((index, place(robot)?))).collect();
    places
        .iter()
        .try_for_each(|&(index, place)| is_clear(problem, index, place, share, &|| end.to_owned(), culprit(index)))?;
    let discs: Vec<_> =
        places.iter().map(|&(index, place)| (place, problem.robots[index].body.radius * share)).collect();
    let Some((earlier, later)) = overlap(&discs) else { return Ok(()) };
    let (a, b) = (&problem.robots[places[earlier].0], &problem.robots[places[later].0]);
    let (apart, needed) = ((places[earlier].1 - places[later].1).norm(), a.body.radius + b.body.radius);
    let reason =
        format!("the {end}s of {} and {} are {apart:.2} m apart, and their bodies need {needed:.2} m", a.name, b.name);
    Err(NoPlan::impossible(culprit(places[later].0), reason))
}
