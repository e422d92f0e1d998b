//! Straightens one robot's track piece by piece, keeping each piece only if no meeting, gap or window suffers.

use std::borrow::Cow;
use std::sync::Arc;

use super::events::overrun;
use super::pace::Drive;
use super::shortcut::shortcut;
use super::{on_grid, thinned};
use crate::planning::Waypoint;
use crate::planning::constraints::{Spacing, closest_squared};
use crate::planning::context::Context;
use crate::planning::draft::Draft;
use crate::planning::grid::{Point, lift};
use crate::planning::plan::position_at;
use crate::world::Vec2;
use crate::world::geometry::heading;
use crate::world::lists::distinct;

struct Smoother<'a> {
    context: &'a Context,
    draft: &'a Draft,
    /// Its own and those of the robots that come near it; the others' are empty.
    paths: &'a [Cow<'a, [Waypoint]>],
    robot: usize,
    /// The new path so far.
    done: Vec<Waypoint>,
}

/// A smooth path for `robot`. A robot whose entry in `paths` is empty is still on its track.
pub(in crate::planning) fn smooth(
    context: &Context,
    draft: &Draft,
    paths: &[Arc<[Waypoint]>],
    robot: usize,
) -> Vec<Waypoint> {
    // A smooth path stays inside the box round its track.
    let bounds = |robot: usize| {
        let points = draft.tracks[robot].nodes().iter().map(|&node| context.point(robot, node));
        let rim = context.errands[robot].radius + context.margins.gap([robot; 2]);
        let (low, high) = points.fold((Point::repeat(f64::MAX), Point::repeat(f64::MIN)), |(low, high), point| {
            (low.inf(&point), high.sup(&point))
        });
        (low.add_scalar(-rim), high.add_scalar(rim))
    };
    let own = bounds(robot);
    let path = |other: usize| {
        let theirs = bounds(other);
        let matters = own.0 <= theirs.1 && theirs.0 <= own.1 || context.partners(robot).any(|partner| partner == other);
        match &*paths[other] {
            [] if matters => Cow::Owned(on_grid(context, draft, other)),
            path => Cow::Borrowed(if matters { path } else { &[] }),
        }
    };
    let paths: &Vec<_> = &(0..paths.len()).map(path).collect();
    let (track, last) = (&draft.tracks[robot], draft.timetable.time_windows[robot].deadline);
    let sets_off =
        (1..track.end()).filter(|&step| track.at(step - 1) == track.at(step) && track.at(step) != track.at(step + 1));
    let meetings = context.links_of[robot].iter().flat_map(|&link| draft.span_of(context, link));
    let visits = draft.visits(context, robot).into_iter().flatten().flat_map(|visit| visit.steps);
    let cuts = distinct(sets_off.chain(meetings).chain(visits).chain([0, last]).filter(|&step| step <= last));
    let mut smoother = Smoother { context, draft, paths, robot, done: vec![paths[robot][0]] };
    cuts.windows(2).for_each(|piece| smoother.straighten(piece[0], piece[1], true));
    let mut path = thinned(smoother.done);
    if let ([_, .., last], Some(goal)) = (&mut path[..], paths[robot].last()) {
        last.position = goal.position;
    }
    path
}

impl Smoother<'_> {
    /// Adds the piece between two steps, in which the robot first drives and then perhaps waits.
    fn straighten(&mut self, first: u32, last: u32, whole: bool) {
        let (context, track, robot) =
            (self.context, &self.draft.tracks[self.robot], &self.context.problem.robots[self.robot]);
        let stops = (first..last).find(|&step| track.at(step) == track.at(step + 1)).unwrap_or(last);
        let points: Vec<Vec2> = (first..=stops).map(|step| context.point(self.robot, track.at(step)).xy()).collect();
        let [start, stop, end] = [first, stops, last].map(|step| context.seconds(step));
        let rest = Waypoint { time: end, position: points[points.len() - 1] };
        let mut corners = shortcut(context, self.robot, &points);
        corners.dedup();
        let facing =
            self.done.windows(2).rev().map(|leg| leg[1].position - leg[0].position).find(|leg| leg.norm() > 1e-9);
        let facing = facing.unwrap_or(heading(robot.start.yaw));
        let drive =
            Drive::new(&corners, &robot.body, &context.terrain(self.robot), facing, context.problem.slack == 0.0);
        let soonest = (start + drive.duration()).min(end);
        // The halves of a piece keep the track's own time if they can, so that the robot need not stop between them.
        for finish in if whole { [soonest, stop] } else { [stop, soonest] } {
            let mut piece = drive.between(start, finish);
            piece.push(rest);
            if stops == first || self.fits(&piece) {
                return self.done.extend(piece);
            }
        }
        if stops - first > 1 {
            let middle = (first + stops) / 2;
            self.straighten(first, middle, false);
            self.straighten(middle, last, false);
        } else {
            self.done.extend([Waypoint { time: stop, ..rest }, rest]);
        }
    }

    fn fits(&self, piece: &[Waypoint]) -> bool {
        let (context, old) = (self.context, &*self.paths[self.robot]);
        let span = [piece[0].time, piece[piece.len() - 1].time];
        let new_and_old = |robot: usize| if robot == self.robot { [piece, old] } else { [&self.paths[robot][..]; 2] };
        let time_windows = &self.draft.timetable.time_windows[self.robot];
        let away = context.margins.surely_out(self.robot);
        let later = old.iter().filter(|waypoint| waypoint.time > span[1]);
        let whole = || thinned(self.done.iter().chain(piece).chain(later).copied());
        suits_others(context, self.draft, self.robot, span, new_and_old)
            && (time_windows.gone_by.or(time_windows.away_at).is_none()
                || overrun(&whole(), time_windows, away) <= overrun(old, time_windows, away) + 1e-9)
    }
}

/// Whether `robot`'s new path keeps its links between two times, and to each other robot keeps its gap or comes no
/// nearer than before. `new_and_old` gives any robot's two paths.
pub(super) fn suits_others<'a>(
    context: &Context,
    draft: &Draft,
    robot: usize,
    [start, end]: [f64; 2],
    new_and_old: impl Fn(usize) -> [&'a [Waypoint]; 2],
) -> bool {
    let [new, old] = new_and_old(robot);
    let keeps_link = |&link: &usize| {
        let link = &context.links[link];
        let [from, until] = draft.timetable.spans[link.meeting].map(|step| context.seconds(step));
        side_by_side(new, new_and_old(link.partner_of(robot))[0], start.max(from), end.min(until))
            .all(|(a, b)| (a[1] - b[1]).norm() <= link.within + 1e-9 && !link.loses_sight(context, a, b))
    };
    let closest = |a, b| {
        // To begin close and part is no excuse for coming that close again.
        side_by_side(a, b, start, end)
            .map(|(a, b)| [a[0] - b[0], a[1] - b[1]])
            .skip_while(|[from, to]| from.dot(&(to - from)) >= 0.0)
            .map(|[from, to]| closest_squared(from, to))
            .fold(f64::INFINITY, f64::min)
    };
    let keeps_away = |other: usize| {
        let [their_new, their_old] = new_and_old(other);
        let now = closest(new, their_new);
        now >= Spacing::new(context, robot, other).distance.powi(2) || now >= closest(old, their_old) - 1e-12
    };
    context.links_of[robot].iter().all(keeps_link)
        && (0..draft.tracks.len()).filter(|&other| other != robot && !new_and_old(other)[0].is_empty()).all(keeps_away)
}

/// Two paths' moves between `start` and `end`, cut wherever either has a waypoint.
fn side_by_side<'a>(
    a: &'a [Waypoint],
    b: &'a [Waypoint],
    start: f64,
    end: f64,
) -> impl Iterator<Item = ([Point; 2], [Point; 2])> + 'a {
    let at = move |time: f64| (time, lift(position_at(a, time)), lift(position_at(b, time)));
    let mut now = at(start);
    std::iter::from_fn(move || {
        let after = |path: &[Waypoint]| {
            path.get(path.partition_point(|waypoint| waypoint.time <= now.0)).map_or(end, |next| next.time)
        };
        let next = (now.0 < end).then(|| at(after(a).min(after(b)).min(end)))?;
        let before = std::mem::replace(&mut now, next);
        Some(([before.1, next.1], [before.2, next.2]))
    })
}
