//! Which promise to give up when a fleet under way finds no plan that keeps them all.

use super::Remainder;
use crate::planning::{Culprit, Event, Robot, Rule};

/// A horizon that is in the way is not stretched past this many seconds.
const LONGEST_HORIZON: f64 = 200_000.0;

impl Remainder {
    /// Drops the promise that stands in the planner's way. False if there is none whose loss could help.
    pub(crate) fn give_up(&mut self, culprit: Option<Culprit>) -> bool {
        let has_deadline = |robot: &Robot| robot.arrive_by < self.horizon;
        match culprit {
            Some(Culprit::Meeting(meeting)) if meeting < self.meetings.len() => self.give_up_meeting(meeting),
            Some(Culprit::Rule(rule)) if rule < self.rules.len() => self.give_up_rule(rule),
            Some(Culprit::Deadline(robot)) if robot < self.robots.len() => self.give_up_deadline(robot),
            Some(Culprit::Start(_) | Culprit::Goal(_) | Culprit::Grid) => return false,
            Some(Culprit::Contact(a, b))
                if [a, b].iter().any(|&robot| self.robots.get(robot).is_some_and(has_deadline)) =>
            {
                self.give_up_deadline(if self.robots.get(a).is_some_and(has_deadline) { a } else { b });
            }
            _ if !self.meetings.is_empty() => self.give_up_meeting(0),
            _ => match self.robots.iter().position(has_deadline) {
                Some(robot) => self.give_up_deadline(robot),
                None => return false,
            },
        }
        self.horizon < LONGEST_HORIZON
    }

    fn give_up_meeting(&mut self, index: usize) {
        self.given_up.push(format!("meeting {}", self.meetings.remove(index).1.name));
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
        self.given_up.push(format!("the timing of {}", names.join(" and ")));
        if max.is_finite() {
            self.rules[index].max = f64::INFINITY;
        } else {
            self.rules.remove(index);
        }
    }

    /// Lets a robot arrive as late as the horizon; if it may already, doubles the horizon.
    fn give_up_deadline(&mut self, robot: usize) {
        if self.robots[robot].arrive_by < self.horizon {
            self.given_up.push(format!("{}'s deadline", self.robots[robot].name));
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
        self.given_up.push("the horizon".to_owned());
        self.given_up.dedup();
    }
}
