//! What has happened of a mission, by the robots' event logs.

use crate::mission::Mission;
use crate::planning::{AT_GOAL, Event, Meeting};
use crate::robot::navigator::follow::COUNT_ERROR;
use crate::robot::navigator::start_report::{Reports, StartReport};
use crate::world::Vec2;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum When {
    /// At this mission time.
    Past(f64),
    Ahead(Event),
    /// It will not happen, or nobody remembers when it did.
    Never,
}

/// A robot's index among the `reports`, if it takes part.
pub(super) fn place(robot: usize, reports: &Reports) -> Option<usize> {
    reports.binary_search_by_key(&robot, |entry| entry.0).ok()
}

/// Since when all members of a meeting were in place, and when the first of them left.
pub(super) fn logged_span(
    mission: &Mission,
    number: usize,
    members: &[&StartReport],
    now: f64,
) -> Option<(f64, Option<f64>)> {
    let meeting = &mission.meetings[number];
    let are_together = meeting.is_held_at(mission.map.as_deref(), members.iter().map(|report| report.pose.position));
    let event_logs = || members.iter().filter_map(|report| report.event_log.as_ref());
    let entries = event_logs().map(|event_log| event_log.meetings.get(&number).copied()).collect::<Option<Vec<_>>>();
    let logged = entries.and_then(|entries| {
        let left = entries.iter().filter_map(|entry| entry.1).reduce(f64::min);
        let since = entries.iter().map(|entry| entry.0).reduce(f64::max)?;
        (left.is_some() || are_together).then_some((since, left))
    });
    // Robots that stand together short of their planned places are meeting all the same.
    let standing = event_logs().map(|event_log| event_log.rest.1).reduce(f64::max).filter(|_| are_together);
    let (since, left) = logged.or(standing.map(|since| (since, None)))?;
    Some((since.max(meeting.from), left)).filter(|span| span.0 <= now)
}

/// Whether a meeting that began at `since` has lasted its duration. Robots that have not `left` stay together until the
/// new plan starts, `now`.
pub(super) fn is_kept(meeting: &Meeting, since: f64, left: Option<f64>, now: f64) -> bool {
    let end = since + meeting.duration;
    end <= meeting.until + COUNT_ERROR && end.min(meeting.until) <= left.map_or(now, |left| left + COUNT_ERROR)
}

/// When a robot departs and arrives.
pub(super) fn robot_times(mission: &Mission, robot: usize, reports: &Reports) -> [When; 2] {
    let Some(index) = place(robot, reports) else { return [When::Never; 2] };
    let report = &reports[index].1;
    let event_log = report.event_log.clone().unwrap_or_default();
    let is_at = |place: Vec2| (report.pose.position - place).norm() <= AT_GOAL;
    let has_forgotten =
        report.event_log.is_none() && report.ready_at.is_some() && !is_at(mission.robots[robot].start.position);
    let depart = if has_forgotten { When::Never } else { When::Ahead(Event::Depart(index)) };
    let mut stops_left = mission.robots[robot].stops.iter().skip(event_log.stops_made);
    let stays = report.goal().is_some_and(is_at) && stops_left.all(|stop| is_at(stop.at));
    let arrive = report.goal().map_or(When::Never, |_| When::Ahead(Event::Arrive(index)));
    [event_log.departed.map_or(depart, When::Past), event_log.arrived.filter(|_| stays).map_or(arrive, When::Past)]
}

/// When a robot's stop, by its `number` in the mission, starts and ends. Each has `made` so many.
pub(super) fn stop_times(robot: usize, number: usize, reports: &Reports, made: &[usize], now: f64) -> [When; 2] {
    let Some(index) = place(robot, reports) else { return [When::Never; 2] };
    let event_log = reports[index].1.event_log.as_ref();
    let Some(stop) = number.checked_sub(made[index]) else {
        let span = event_log.and_then(|event_log| event_log.stops.get(&number));
        return span.map_or([When::Never; 2], |span| span.map(When::Past));
    };
    let began = event_log.and_then(|event_log| event_log.stop_under_way(now)).filter(|_| stop == 0);
    [began.map_or(When::Ahead(Event::StopStart(index, stop)), When::Past), When::Ahead(Event::StopEnd(index, stop))]
}
