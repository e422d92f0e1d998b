//! The three ways in which one plan is better than another.

use std::cmp::Ordering;
use std::fmt;

use serde::{Deserialize, Serialize};

use crate::planning::plan::position_at;
use crate::planning::{Plan, Problem, Waypoint};

/// What makes a plan better.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Preference {
    /// Fewer metres in all.
    #[default]
    Short,
    /// The last robot arrives sooner.
    Early,
    /// More time to spare on the tightest drive to a meeting or a goal.
    Slack,
}

impl Preference {
    pub(super) const ALL: [Self; 3] = [Self::Short, Self::Early, Self::Slack];

    /// Less is better.
    pub(super) fn cost(self, score: &Score) -> f64 {
        score.costs()[self as usize]
    }

    /// The better comes first. Ties go by length, then finish, then slack.
    pub(super) fn compare(self, a: &Score, b: &Score) -> Ordering {
        (self.cost(a), a.costs()).partial_cmp(&(self.cost(b), b.costs())).unwrap_or(Ordering::Equal)
    }
}

/// How good a plan is.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Score {
    /// Metres, of all paths together.
    pub length: f64,
    /// Seconds until the last robot stands on its goal.
    pub finish: f64,
    /// The least, over all drives to a meeting or a goal, of the seconds allowed less those needed at the planned speed.
    pub slack: f64,
}

impl Score {
    /// `plan` must be well formed.
    pub(super) fn of(problem: &Problem, plan: &Plan) -> Self {
        let each =
            plan.paths.iter().enumerate().map(|(robot, path)| Self::of_robot(problem, robot, path, &plan.meetings));
        Self::of_all(each)
    }

    pub(super) fn of_all(robots: impl Iterator<Item = Self>) -> Self {
        robots.fold(Self { length: 0.0, finish: 0.0, slack: f64::MAX }, |all, one| Self {
            length: all.length + one.length,
            finish: all.finish.max(one.finish),
            slack: all.slack.min(one.slack),
        })
    }

    pub(super) fn of_robot(problem: &Problem, robot: usize, path: &[Waypoint], meetings: &[[f64; 2]]) -> Self {
        let own = problem.meetings.iter().zip(meetings).filter(|(meeting, _)| meeting.robots.contains(&robot));
        let mut stops: Vec<[f64; 2]> = own.map(|(_, times)| *times).collect();
        stops.sort_by(|a, b| a[0].total_cmp(&b[0]));
        stops.push([problem.deadline(robot); 2]);
        let (mut since, mut slack) = (problem.robots[robot].depart_after, problem.horizon);
        for [start, end] in stops {
            let metres = length_between(path, since, start);
            if metres > 1e-9 {
                slack = slack.min(start - since - metres / problem.cruise(robot));
            }
            since = since.max(end);
        }
        let finish = path.last().map_or(0.0, |last| last.time);
        Self { length: length_between(path, 0.0, finish), finish, slack }
    }

    /// In the order of [`Preference`], less being better, and rounded so that rounding errors are no trade-off.
    pub(super) fn costs(&self) -> [f64; 3] {
        [self.length, self.finish, -self.slack].map(|cost| (cost * 1e6).round())
    }
}

impl fmt::Display for Score {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:.1} m, done at {:.1} s, {:.1} s to spare", self.length, self.finish, self.slack)
    }
}

fn length_between(path: &[Waypoint], start: f64, end: f64) -> f64 {
    let inside = path.iter().filter(|waypoint| start < waypoint.time && waypoint.time < end);
    let points = inside.map(|waypoint| waypoint.position).chain([position_at(path, end.max(start))]);
    points.fold((0.0, position_at(path, start)), |(length, last), next| (length + (next - last).norm(), next)).0
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::planning::{Meeting, Robot};
    use crate::world::{Body, Pose, Vec2};

    #[test]
    fn slack_is_the_time_to_spare_on_the_tightest_drive() {
        let mut problem = Problem::new(None, 100.0);
        problem.slack = 0.0;
        let body = Body::omni(0.2, 0.5, 1.0);
        problem.robots.push(Robot::new("ada", body, Pose::default(), Vec2::new(3.0, 4.0)));
        problem.meetings.push(Meeting::new("", vec![0, 1], 1.0, 10.0, 20.0));
        let path = [(0.0, 0.0, 0.0), (6.0, 3.0, 0.0), (20.0, 3.0, 0.0), (30.0, 3.0, 4.0)];
        let path = path.map(|(time, x, y)| Waypoint { time, position: Vec2::new(x, y) });
        assert_eq!(
            Score::of_robot(&problem, 0, &path, &[[10.0, 20.0]]),
            Score { length: 7.0, finish: 30.0, slack: 4.0 }
        );
        problem.robots[0].arrive_by = 31.0;
        assert_eq!(Score::of_robot(&problem, 0, &path, &[[10.0, 20.0]]).slack, 3.0);
    }
}
