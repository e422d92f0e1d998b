//! The ways in which one plan is better than another.

use std::cmp::Ordering;
use std::fmt;

use serde::{Deserialize, Serialize};

use super::plan::position_at;
use super::{Plan, Preference, Problem, Waypoint};

impl Preference {
    pub(super) const ALL: [Self; 4] = [Self::Short, Self::Early, Self::Slack, Self::Soon];

    /// In metres or seconds.
    pub(super) fn value(self, score: &Score) -> f64 {
        [score.length, score.finish, score.slack, score.total][self as usize]
    }

    /// Less is better. It is rounded, so that rounding errors are no trade-off.
    pub(super) fn cost(self, score: &Score) -> f64 {
        (self.value(score) * if self == Self::Slack { -1e6 } else { 1e6 }).round()
    }

    /// What trade-offs are judged by when this is preferred: length, finish, slack, and this.
    pub(super) fn costs(self, score: &Score) -> [f64; 4] {
        [Self::Short, Self::Early, Self::Slack, self].map(|aim| aim.cost(score))
    }

    /// The better comes first. Ties go by length, then finish, then slack.
    pub(super) fn compare(self, a: &Score, b: &Score) -> Ordering {
        (self.cost(a), self.costs(a)).partial_cmp(&(self.cost(b), self.costs(b))).unwrap_or(Ordering::Equal)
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
    /// The sum of the seconds until each robot has made its stops and meetings, and stands on its goal.
    #[serde(default)]
    pub total: f64,
}

impl Score {
    /// `plan` must be well formed.
    pub(super) fn of(problem: &Problem, plan: &Plan) -> Self {
        let each = plan
            .paths
            .iter()
            .enumerate()
            .map(|(robot, path)| Self::of_robot(problem, robot, path, &plan.meetings, plan.stops_of(robot)));
        Self::of_all(each)
    }

    pub(super) fn of_all(robots: impl Iterator<Item = Self>) -> Self {
        robots.fold(Self { length: 0.0, finish: 0.0, slack: f64::MAX, total: 0.0 }, |all, one| Self {
            length: all.length + one.length,
            finish: all.finish.max(one.finish),
            slack: all.slack.min(one.slack),
            total: all.total + one.total,
        })
    }

    pub(super) fn of_robot(
        problem: &Problem,
        robot: usize,
        path: &[Waypoint],
        meetings: &[[f64; 2]],
        stops: &[[f64; 2]],
    ) -> Self {
        let own = problem.meetings.iter().zip(meetings).filter(|(meeting, _)| meeting.robots.contains(&robot));
        let mut meetings: Vec<[f64; 2]> = own.map(|(_, times)| *times).collect();
        let busy = meetings.iter().chain(stops).map(|times| times[1]).fold(0.0, f64::max);
        meetings.sort_by(|a, b| a[0].total_cmp(&b[0]));
        meetings.push([problem.deadline(robot); 2]);
        let (mut since, mut slack) = (problem.robots[robot].depart_after, problem.horizon);
        for [start, end] in meetings {
            let metres = length_between(path, since, start);
            if metres > 1e-9 {
                let waits: f64 = stops.iter().map(|stop| (stop[1].min(start) - stop[0].max(since)).max(0.0)).sum();
                slack = slack.min(start - since - waits - metres / problem.cruise(robot));
            }
            since = since.max(end);
        }
        let finish = path.last().map_or(0.0, |last| last.time);
        let total = if problem.robots[robot].has_goal { busy.max(finish) } else { busy };
        Self { length: length_between(path, 0.0, finish), finish, slack, total }
    }
}

impl fmt::Display for Score {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { length, finish, slack, total } = self;
        write!(f, "{length:.1} m, done at {finish:.1} s ({total:.1} s summed over the robots), {slack:.1} s to spare")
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
            Score::of_robot(&problem, 0, &path, &[[10.0, 20.0]], &[]),
            Score { length: 7.0, finish: 30.0, slack: 4.0, total: 30.0 }
        );
        problem.robots[0].arrive_by = 31.0;
        assert_eq!(Score::of_robot(&problem, 0, &path, &[[10.0, 20.0]], &[]).slack, 3.0);
    }
}
