//! Straightens the paths of robots that meet on the move, all at once.
//!
//! On the grid they often take turns at the end of their reach, and none can straighten its own path without losing a
//! partner. But robots that all drive straight, from one moment at which they are within reach to another, stay so.

use super::events::overrun;
use super::pace::Drive;
use super::smoother::suits_others;
use super::{stop_times, thinned};
use crate::planning::Waypoint;
use crate::planning::context::Context;
use crate::planning::draft::Draft;
use crate::planning::plan::position_at;
use crate::world::lists::{distinct, distinct_reals, tied_groups};

struct Group<'a> {
    context: &'a Context,
    draft: &'a Draft,
    robots: Vec<usize>,
}

pub(super) fn straighten_together(context: &Context, draft: &Draft, paths: &mut [Vec<Waypoint>]) {
    for steps in distinct(draft.timetable.spans.iter().flatten().copied()).windows(2) {
        let [start, end] = [steps[0], steps[1]].map(|step| context.seconds(step));
        for robots in linked(context, draft, steps) {
            let times = robots.iter().flat_map(|&robot| &paths[robot]).map(|waypoint| waypoint.time);
            let moments = distinct_reals(times.filter(|&time| start < time && time < end).chain([start, end]));
            Group { context, draft, robots }.straighten(paths, &moments);
        }
    }
}

/// The groups of robots that meetings tie together from one of these `steps` to the other.
fn linked(context: &Context, draft: &Draft, steps: &[u32]) -> Vec<Vec<usize>> {
    let meetings = context.problem.meetings.iter().zip(&draft.timetable.spans);
    let on = meetings.filter(|(_, span)| span[0] <= steps[0] && steps[1] <= span[1]);
    tied_groups(on.map(|(meeting, _)| meeting.robots.clone()))
}

impl Group<'_> {
    /// Joins the first of the `moments` to the furthest that straight lines can reach, and goes on from there.
    fn straighten(&self, paths: &mut [Vec<Waypoint>], mut moments: &[f64]) {
        while moments.len() > 2 {
            let mut reaches = std::iter::successors(Some(moments.len() - 1), |&last| Some(2 * last / 3));
            let last = reaches.find(|&last| last < 2 || self.shortcut(paths, [moments[0], moments[last]]));
            moments = &moments[last.unwrap_or(1).max(1)..];
        }
    }

    /// Makes all members drive straight between their places at two times, if no wall, meeting, gap or window suffers.
    fn shortcut(&self, paths: &mut [Vec<Waypoint>], [start, end]: [f64; 2]) -> bool {
        let (context, problem) = (self.context, &*self.context.problem);
        let ends = |robot: usize| [start, end].map(|time| position_at(&paths[robot], time));
        let (mut first, mut last, mut least, mut usual) = (start, end, 0.0_f64, 0.0_f64);
        for &robot in self.robots.iter().filter(|&&robot| ends(robot)[0] != ends(robot)[1]) {
            let (time_windows, line) = (&self.draft.timetable.time_windows[robot], ends(robot));
            let drive =
                Drive::new(&line, &problem.robots[robot].body, &context.terrain(robot), line[1] - line[0], false);
            first = first.max(context.seconds(time_windows.release));
            last = last.min(context.seconds(time_windows.deadline));
            (least, usual) = (least.max(drive.least()), usual.max(drive.duration()));
        }
        if last - first < least || !self.robots.iter().all(|&robot| self.is_clear(robot, &paths[robot], [start, end])) {
            return false;
        }
        [last.min(first + usual), last].into_iter().any(|finish| {
            let old: Vec<Vec<Waypoint>> = self.robots.iter().map(|&robot| paths[robot].clone()).collect();
            for (&robot, old) in self.robots.iter().zip(&old) {
                paths[robot] = spliced(old, [start, first, finish, end]);
            }
            let fits = self.fit(paths, &old, [start, end]);
            for (&robot, old) in self.robots.iter().zip(old).filter(|_| !fits) {
                paths[robot] = old;
            }
            fits
        })
    }

    /// Whether the straight line between two times leaves out no stop, goes against no one-way zone, and comes no nearer
    /// to a wall than is wanted, or than the `path` does.
    fn is_clear(&self, robot: usize, path: &[Waypoint], [start, end]: [f64; 2]) -> bool {
        let terrain = self.context.terrain(robot);
        if stop_times(self.context, self.draft, robot).iter().any(|stop| stop[0] < end && start < stop[1]) {
            return false;
        }
        let wanted = self.context.errands[robot].radius + self.context.margins.wall(robot).iter().sum::<f64>();
        let between = path.iter().filter(|waypoint| start < waypoint.time && waypoint.time < end);
        let [from, to] = [start, end].map(|time| position_at(path, time));
        let points: Vec<_> = [from].into_iter().chain(between.map(|waypoint| waypoint.position)).chain([to]).collect();
        let rooms = points.windows(2).map(|leg| terrain.obstacles.segment_clearance(leg[0], leg[1], wanted));
        let needed = rooms.fold(wanted, f64::min).max(wanted - self.context.margins.wall(robot)[1]);
        from == to || terrain.allows(from, to) && terrain.obstacles.segment_clearance(from, to, wanted) >= needed - 1e-9
    }

    /// Whether the group's new `paths` do as well between two times as its `old` ones.
    fn fit(&self, paths: &[Vec<Waypoint>], old: &[Vec<Waypoint>], span: [f64; 2]) -> bool {
        let (context, draft) = (self.context, self.draft);
        let before = |robot: usize| self.robots.binary_search(&robot).map_or(&paths[robot][..], |place| &old[place]);
        self.robots.iter().all(|&robot| {
            let (time_windows, away) = (&draft.timetable.time_windows[robot], context.margins.surely_out(robot));
            suits_others(context, draft, robot, span, |robot| [&paths[robot][..], before(robot)])
                && overrun(&paths[robot], time_windows, away) <= overrun(before(robot), time_windows, away) + 1e-9
        })
    }
}

/// `path` with a straight drive from the second of these times to the third, between its places at the first and last.
fn spliced(path: &[Waypoint], [start, first, finish, end]: [f64; 4]) -> Vec<Waypoint> {
    let at = |time, place| Waypoint { time, position: position_at(path, place) };
    let piece = [at(start, start), at(first, start), at(finish, end), at(end, end)];
    let earlier = path.iter().copied().filter(|waypoint| waypoint.time < start);
    thinned(earlier.chain(piece).chain(path.iter().copied().filter(|waypoint| waypoint.time > end)))
}
