//! Tells the user when stray pixels of the map are all that close a way.

use super::{Culprit, NoPlan, Problem, Robot};
use crate::world::Map;
use crate::world::specks::Ways;

/// Members of a meeting whose ways are searched. Each takes a sweep of the map.
const MOST_MEMBERS: usize = 8;

/// The same refusal, with the specks that keep its culprit from where it must be.
pub(super) fn blame(problem: &Problem, no_plan: NoPlan) -> NoPlan {
    let cause = problem.map.as_deref().zip(no_plan.culprit()).and_then(|(map, culprit)| match culprit {
        Culprit::Start(robot) | Culprit::Goal(robot) | Culprit::Stop(robot, _) | Culprit::Deadline(robot) => {
            specks_on_errand(map, &problem.robots[robot])
        }
        Culprit::Meeting(meeting) => before_meeting(map, problem, meeting),
        Culprit::Rule(_) | Culprit::Contact(..) | Culprit::Grid => None,
    });
    match cause {
        Some(cause) => no_plan.because(&cause),
        None => no_plan,
    }
}

/// The specks that keep a robot from one of its stops or its goal, in words.
pub(crate) fn specks_on_errand(map: &Map, robot: &Robot) -> Option<String> {
    let ways = ways_of(map, robot)?;
    let (leg, specks) =
        robot.places().skip(1).enumerate().find_map(|(leg, place)| Some((leg, ways.specks_before(place, 0.0)?)))?;
    let place = robot.end_of_leg(leg);
    Some(format!("{}'s way to {place} is closed only by {specks}", robot.name))
}

fn before_meeting(map: &Map, problem: &Problem, meeting: usize) -> Option<String> {
    let meeting = &problem.meetings[meeting];
    let first = &problem.robots[*meeting.robots.first()?];
    let members = meeting.robots.iter().skip(usize::from(meeting.at.is_none())).take(MOST_MEMBERS);
    members.map(|&robot| &problem.robots[robot]).find_map(|robot| {
        let (place, reach, name) = match meeting.at {
            Some(at) => (at, meeting.within, "the meeting's place"),
            None => (first.start.position, first.body.radius + robot.body.radius, first.name.as_str()),
        };
        let specks = ways_of(map, robot)?.specks_before(place, reach)?;
        Some(format!("{}'s way to {name} is closed only by {specks}", robot.name))
    })
}

fn ways_of<'a>(map: &'a Map, robot: &Robot) -> Option<Ways<'a>> {
    Ways::new(map, &robot.zones, robot.body.radius, robot.start.position)
}
