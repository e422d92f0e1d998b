//! Which promise to give up when a fleet under way finds no plan that keeps them all.

use super::{Remainder, timing_of, window_of};
use crate::planning::{Culprit, Event, Problem, Rule};

/// A horizon that is in the way is not stretched past this many seconds.
const LONGEST_HORIZON: f64 = 200_000.0;
/// A plan for an order keeps this many seconds in hand on each promise, or this share of the time that is left if that is
/// more. Robots on other plans may hold its members up.
const SPARE_SECONDS: f64 = 3.0;
const SPARE_SHARE: f64 = 0.1;
const HORIZON: &str = "the horizon";

impl Remainder {
    /// Whether it has given up a promise since it was as `before`. For an order, the horizon is no promise.
    pub(crate) fn has_conceded_since(&self, before: &Self) -> bool {
        self.given_up.iter().skip(before.given_up.len()).any(|promise| promise != HORIZON)
    }

    /// Its first few promises, in words, `but` for the meeting that has this number in the mission.
    pub(crate) fn promises(&self, but: Option<usize>) -> Vec<String> {
        let meetings = self.meetings.iter().filter(|entry| Some(entry.0) != but);
        let due = self.robots.iter().filter(|robot| robot.arrive_by < self.horizon);
        let all = (meetings.map(|entry| format!("meeting {}", entry.1.name)))
            .chain(due.map(|robot| format!("{}'s deadline", robot.name)))
            .chain(self.windows().map(|(robot, stop)| window_of(&self.robots[robot], &self.robots[robot].stops[stop])))
            .chain((!self.rules.is_empty()).then(|| "the timing rules".into()));
        all.take(5).collect()
    }

    /// Asks of the `problem` for an order that it leave time to spare.
    pub(super) fn keep_time_in_hand(&self, problem: &mut Problem) {
        let deadlines = (0..self.robots.len()).filter(|&robot| !self.is_parked[robot]);
        let deadlines = deadlines.map(|robot| (Culprit::Deadline(robot), self.robots[robot].arrive_by));
        let meetings = self.meetings.iter().enumerate().map(|(index, entry)| (Culprit::Meeting(index), entry.1.until));
        let windows =
            self.windows().map(|(robot, stop)| (Culprit::Stop(robot, stop), self.robots[robot].stops[stop].until));
        for (promise, left) in deadlines.chain(meetings).chain(windows).filter(|entry| entry.1 < self.horizon) {
            problem.tighten(promise, SPARE_SECONDS.max(SPARE_SHARE * left).min(0.5 * left));
        }
    }

    /// Has the meeting with this `number` in the mission be over by this mission time, if there is still a chance of that.
    pub(crate) fn keep_window(&mut self, number: usize, end: f64) {
        let until = end - self.origin.unwrap_or(0.0);
        if let Some((_, meeting)) = self.meetings.iter_mut().find(|entry| entry.0 == number)
            && (meeting.from + meeting.duration..meeting.until).contains(&until)
        {
            self.deadlines.insert(number, std::mem::replace(&mut meeting.until, until));
        }
    }

    /// Lets the culprit's meeting end as late as its deadline, or else all that were to keep a window. False if there is none.
    fn give_up_clients_windows(&mut self, culprit: Option<Culprit>) -> bool {
        let blamed = if let Some(Culprit::Meeting(index)) = culprit { self.meetings.get(index) } else { None };
        let deadlines = match blamed.and_then(|entry| self.deadlines.remove_entry(&entry.0)) {
            Some(deadline) => [deadline].into(),
            None => std::mem::take(&mut self.deadlines),
        };
        for (number, meeting) in &mut self.meetings {
            meeting.until = deadlines.get(number).copied().unwrap_or(meeting.until);
        }
        !deadlines.is_empty()
    }

    /// Drops the promise that stands in the planner's way. False if there is none whose loss could help.
    pub(crate) fn give_up(&mut self, culprit: Option<Culprit>) -> bool {
        if self.give_up_clients_windows(culprit) {
            return true;
        }
        // A robot that has met its deadline is the last to be asked to move.
        let with_deadline = |robots: &mut dyn Iterator<Item = usize>| {
            let has_deadline = |&robot: &usize| self.robots.get(robot).is_some_and(|own| own.arrive_by < self.horizon);
            robots.filter(has_deadline).min_by_key(|&robot| self.is_awaited(robot))
        };
        let in_contact = match culprit {
            Some(Culprit::Contact(a, b)) => with_deadline(&mut [a, b].into_iter()),
            _ => None,
        };
        let first_window = self.windows().next();
        match (culprit, in_contact) {
            (Some(Culprit::Meeting(meeting)), _) if meeting < self.meetings.len() => self.give_up_meeting(meeting),
            (Some(Culprit::Rule(rule)), _) if rule < self.rules.len() => self.give_up_rule(rule),
            (Some(Culprit::Stop(robot, stop)), _) if self.windows().any(|window| window == (robot, stop)) => {
                self.give_up_window(robot, stop);
            }
            (Some(Culprit::Deadline(robot) | Culprit::Stop(robot, _)), _) | (_, Some(robot))
                if robot < self.robots.len() =>
            {
                self.give_up_deadline(robot);
            }
            (Some(Culprit::Start(_) | Culprit::Goal(_) | Culprit::Grid), _) => return false,
            _ if !self.meetings.is_empty() => self.give_up_meeting(0),
            _ => match (first_window, with_deadline(&mut (0..self.robots.len()))) {
                (Some((robot, stop)), _) => self.give_up_window(robot, stop),
                (None, Some(robot)) => self.give_up_deadline(robot),
                (None, None) => return false,
            },
        }
        self.horizon < LONGEST_HORIZON
    }

    /// The stops that have an `until`, each with its robot.
    fn windows(&self) -> impl Iterator<Item = (usize, usize)> {
        self.robots.iter().enumerate().flat_map(|(robot, own)| {
            (0..own.stops.len()).filter(|&stop| own.stops[stop].until.is_finite()).map(move |stop| (robot, stop))
        })
    }

    /// The stop is still made, however late.
    fn give_up_window(&mut self, robot: usize, stop: usize) {
        self.given_up.push(window_of(&self.robots[robot], &self.robots[robot].stops[stop]));
        self.robots[robot].stops[stop].until = f64::INFINITY;
    }

    fn give_up_meeting(&mut self, index: usize) {
        let (number, meeting) = self.meetings.remove(index);
        self.given_up.push(format!("meeting {}", meeting.name));
        self.begun.remove(&number);
        let renumber = |event: &mut Event| match event {
            Event::MeetingStart(meeting) | Event::MeetingEnd(meeting) => {
                let is_kept = *meeting != index;
                *meeting -= usize::from(*meeting > index);
                is_kept
            }
            _ => true,
        };
        self.rules.retain_mut(|rule| renumber(&mut rule.first) && renumber(&mut rule.then));
    }

    /// The order of a rule's events is the last of it to go.
    fn give_up_rule(&mut self, index: usize) {
        let Rule { first, then, max, .. } = self.rules[index];
        let events = [first, then].into_iter().filter(|&event| event != Event::Origin);
        let names: Vec<String> =
            events.map(|event| event.name(&self.robots, |meeting| &self.meetings[meeting].1)).collect();
        self.given_up.push(timing_of(&names));
        if max.is_finite() {
            self.rules[index].max = f64::INFINITY;
        } else {
            self.rules.remove(index);
        }
    }

    /// Lets a robot arrive as late as the horizon; if it may already, doubles the horizon.
    fn give_up_deadline(&mut self, robot: usize) {
        if self.robots[robot].arrive_by < self.horizon {
            // A parked robot loses nothing unless the plan really moves it, and then the agreement says so.
            self.given_up.extend((!self.is_awaited(robot)).then(|| format!("{}'s deadline", self.robots[robot].name)));
            self.robots[robot].arrive_by = self.horizon;
        } else {
            self.give_up_horizon();
        }
    }

    fn give_up_horizon(&mut self) {
        let longer = 2.0 * self.horizon + 30.0;
        for robot in self.robots.iter_mut().filter(|robot| robot.arrive_by >= self.horizon) {
            robot.arrive_by = longer;
        }
        self.horizon = longer;
        self.given_up.push(HORIZON.to_owned());
        self.given_up.dedup();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mission::Meeting;

    #[test]
    fn a_meeting_that_is_given_up_half_way_no_longer_counts_as_begun() {
        let meetings = vec![(3, Meeting::new("handover", vec![0, 1], 1.0, 0.0, 2.0))];
        let mut remainder = Remainder { meetings, begun: [(1, 4.0), (3, 9.0)].into(), ..Remainder::default() };
        assert!(remainder.give_up(Some(Culprit::Meeting(0))));
        assert_eq!((remainder.given_up, remainder.begun), (vec!["meeting handover".into()], [(1, 4.0)].into()));
    }
}
