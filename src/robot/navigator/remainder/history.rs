//! What has happened of a mission, by the robots' logbooks.

use std::sync::Arc;

use crate::mission::Mission;
use crate::planning::{AT_GOAL, Event, Meeting};
use crate::robot::navigator::follow::COUNT_ERROR;
use crate::robot::navigator::stand::Stand;
use crate::world::Vec2;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum When {
    /// At this mission time.
    Past(f64),
    Ahead(Event),
    /// It will not happen, or nobody remembers when it did.
    Never,
}

pub(super) fn place(robot: usize, stands: &[(usize, Arc<Stand>)]) -> Option<usize> {
    stands.binary_search_by_key(&robot, |entry| entry.0).ok()
}

/// Since when all members of a meeting were in place, and when the first of them left.
pub(super) fn logged_span(
    mission: &Mission,
    number: usize,
    members: &[&Stand],
    now: f64,
) -> Option<(f64, Option<f64>)> {
    let meeting = &mission.meetings[number];
    let are_together = meeting.is_held_at(mission.map.as_deref(), members.iter().map(|stand| stand.pose.position));
    let logbooks = || members.iter().filter_map(|stand| stand.logbook.as_ref());
    let entries = logbooks().map(|logbook| logbook.meetings.get(&number).copied()).collect::<Option<Vec<_>>>();
    let logged = entries.and_then(|entries| {
        let left = entries.iter().filter_map(|entry| entry.1).reduce(f64::min);
        let since = entries.iter().map(|entry| entry.0).reduce(f64::max)?;
        (left.is_some() || are_together).then_some((since, left))
    });
    // Robots that stand together short of their planned places are meeting all the same.
    let standing = logbooks().map(|logbook| logbook.rest.1).reduce(f64::max).filter(|_| are_together);
    let (since, left) = logged.or(standing.map(|since| (since, None)))?;
    Some((since.max(meeting.from), left)).filter(|span| span.0 <= now)
}

/// Robots that are still together stay so until the new plan starts, `now`.
pub(super) fn is_kept(meeting: &Meeting, since: f64, left: Option<f64>, now: f64) -> bool {
    let end = since + meeting.duration;
    end <= meeting.until + COUNT_ERROR && end.min(meeting.until) <= left.map_or(now, |left| left + COUNT_ERROR)
}

/// When a robot departs and arrives.
pub(super) fn robot_times(mission: &Mission, robot: usize, stands: &[(usize, Arc<Stand>)]) -> [When; 2] {
    let Some(index) = place(robot, stands) else { return [When::Never; 2] };
    let stand = &stands[index].1;
    let logbook = stand.logbook.clone().unwrap_or_default();
    let is_at = |place: Vec2| (stand.pose.position - place).norm() <= AT_GOAL;
    let has_forgotten =
        stand.logbook.is_none() && stand.ready_at.is_some() && !is_at(mission.robots[robot].start.position);
    let depart = if has_forgotten { When::Never } else { When::Ahead(Event::Depart(index)) };
    let arrived = logbook.arrived.filter(|_| is_at(stand.goal));
    [logbook.departed.map_or(depart, When::Past), arrived.map_or(When::Ahead(Event::Arrive(index)), When::Past)]
}
