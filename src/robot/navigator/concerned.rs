//! Whom a new plan concerns, and what stands in its way. Everyone else drives on.

use std::collections::{BTreeMap, BTreeSet};

use super::progress::ProgressTable;
use super::start_report::{EventLog, Obstacle};
use crate::mission::Mission;
use crate::planning::{Event, Passerby};
use crate::robot::drive::{SafetyFilter, Sighting};
use crate::world::Vec2;

/// A robot whose last beacon is older than this many seconds is not asked to plan.
const HEARD: f64 = 1.0;
/// A robot slower than this share of its top speed may be stuck too.
const CRAWLING: f64 = 0.5;
/// A stuck robot plans with those within this many times the distance at which they would touch.
const CROWD: f64 = 4.0;
/// A plan keeps clear of the goals of robots that are due there within this many seconds, and of at most so many.
const PARKS_WITHIN: f64 = 10.0;
const MOST_PARKED: usize = 64;
/// A plan minds the routes of the nearest so many robots that are under way, each up to so many corners ahead.
const MOST_PASSERSBY: usize = 48;
const MOST_CORNERS: usize = 24;

/// The robots that share a meeting or a timing rule with `me`, in which its own part is still to come by its `log`.
/// Without a log, that is all of them. One that `is_reassigned` has no more to do with the mission's goal.
pub(super) fn partners(mission: &Mission, me: usize, log: Option<&EventLog>, is_reassigned: bool) -> BTreeSet<usize> {
    let owners = |event| match event {
        Event::MeetingStart(meeting) | Event::MeetingEnd(meeting) => mission.meetings[meeting].robots.clone(),
        Event::Depart(robot) | Event::Arrive(robot) | Event::StopStart(robot, _) | Event::StopEnd(robot, _) => {
            vec![robot]
        }
        Event::Origin => Vec::new(),
    };
    let is_over = |log: &EventLog, event| match event {
        Event::MeetingStart(meeting) | Event::MeetingEnd(meeting) => {
            log.meetings.get(&meeting).is_some_and(|span| span.1.is_some())
        }
        Event::Depart(_) => log.departed.is_some(),
        Event::Arrive(_) => log.arrived.is_some() || is_reassigned,
        Event::StopStart(_, stop) | Event::StopEnd(_, stop) => stop < log.stops_made,
        Event::Origin => true,
    };
    let is_to_come = |&event: &Event| owners(event).contains(&me) && !log.is_some_and(|log| is_over(log, event));
    let meetings = (0..mission.meetings.len()).map(|meeting| [Event::MeetingEnd(meeting); 2]);
    let promises = meetings.chain(mission.timing.iter().map(|rule| [rule.first, rule.then]));
    promises
        .filter(|events| events.iter().any(is_to_come))
        .flatten()
        .flat_map(owners)
        .filter(|&robot| robot != me)
        .collect()
}

/// What a robot knows of where the others are.
pub(super) struct Surroundings<'a> {
    mission: &'a Mission,
    me: usize,
    here: Vec2,
    others: BTreeMap<usize, Other>,
}

struct Other {
    position: Vec2,
    is_slow: bool,
    is_heard: bool,
    is_seen: bool,
}

impl<'a> Surroundings<'a> {
    pub(super) fn new(mission: &'a Mission, me: usize, here: Vec2, filter: &SafetyFilter, sensed: &[Sighting]) -> Self {
        let mut others = BTreeMap::new();
        let all =
            filter.table.known().map(|(news, age)| (news, Some(age))).chain(sensed.iter().map(|&seen| (seen, None)));
        for (Sighting { id, body, state, .. }, age) in
            all.filter(|(other, _)| (other.id as usize) < mission.robots.len())
        {
            let was_heard = others.get(&(id as usize)).is_some_and(|other: &Other| other.is_heard);
            let other = Other {
                position: state.position,
                is_slow: state.velocity.norm() < CRAWLING * body.max_speed,
                is_heard: age.map_or(was_heard, |age| age < HEARD),
                is_seen: age.is_none(),
            };
            others.insert(id as usize, other);
        }
        others.retain(|&robot, other| robot != me && other.position.norm().is_finite());
        Self { mission, me, here, others }
    }

    fn touching(&self, robot: usize) -> f64 {
        self.mission.robots[self.me].body.radius + self.mission.robots[robot].body.radius
    }

    /// Those that are stuck with this robot.
    pub(super) fn crowd(&self) -> impl Iterator<Item = usize> {
        let is_in = move |robot, other: &Other| {
            other.is_heard && other.is_slow && (other.position - self.here).norm() < CROWD * self.touching(robot)
        };
        self.others.iter().filter(move |&(&robot, other)| is_in(robot, other)).map(|(&robot, _)| robot)
    }

    /// The nearest robot, if it is near enough to be in the way.
    pub(super) fn nearest(&self) -> Option<usize> {
        let gaps = self
            .others
            .iter()
            .map(|(&robot, other)| (robot, (other.position - self.here).norm() / self.touching(robot)));
        gaps.filter(|gap| gap.1 < CROWD).min_by(|a, b| a.1.total_cmp(&b.1)).map(|gap| gap.0)
    }

    /// Those whose routes end on one of these `places` of its own.
    pub(super) fn ending_on(&self, places: &[Vec2], peers: &mut ProgressTable) -> Vec<usize> {
        let ends = peers.all().filter_map(|(robot, peer)| Some((robot, peer.route.as_ref()?.end().position)));
        let covers =
            |&(robot, end): &(usize, Vec2)| places.iter().any(|place| (end - place).norm() < self.touching(robot));
        ends.filter(covers).map(|(robot, _)| robot).collect()
    }

    /// Where the robots that are not `in_plan` are going. Each is taken to drive at this `share` of its top speed.
    pub(super) fn traffic(&self, in_plan: impl Fn(usize) -> bool, share: f64, peers: &ProgressTable) -> Vec<Passerby> {
        let passerby = |(robot, other): (usize, &Other)| {
            let (peer, body) = (peers.get(robot).filter(|peer| !peer.is_paused)?, self.mission.robots[robot].body);
            let (route, near) = (peer.route.as_ref()?, 4.0 * body.radius);
            let along = route.first_pass(other.position, near, [peer.along - near, f64::INFINITY])?;
            let ends = route.legs([along, f64::INFINITY]).take(MOST_CORNERS).map(|leg| leg[1].position);
            let corners = [route.point_at(along)].into_iter().chain(ends).collect();
            (route.end().along > along + near).then_some(Passerby {
                radius: body.radius,
                speed: share * body.max_speed,
                corners,
            })
        };
        let outsiders = self.others.iter().map(|(&robot, other)| (robot, other)).filter(|entry| !in_plan(entry.0));
        let mut traffic: Vec<Passerby> = outsiders.filter_map(passerby).collect();
        traffic.sort_by(|a, b| (a.corners[0] - self.here).norm().total_cmp(&(b.corners[0] - self.here).norm()));
        traffic.truncate(MOST_PASSERSBY);
        traffic
    }

    /// The robots that will not move, as far as it knows, and those that are parked or soon will be. `time` is the mission's.
    pub(super) fn obstacles(&self, time: f64, absent: &BTreeSet<usize>, peers: &mut ProgressTable) -> Vec<Obstacle> {
        let is_fixed = |robot: &usize, other: &Other| {
            other.is_slow && (other.is_seen && !other.is_heard || peers.is_paused(*robot))
                || absent.contains(robot) && (other.is_slow || !other.is_seen && !other.is_heard)
        };
        let fixed = self.others.iter().filter(|(robot, other)| is_fixed(robot, other));
        let mut obstacles: Vec<_> =
            fixed.map(|(&robot, other)| Obstacle { robot, position: other.position, is_fixed: true }).collect();
        let mut parked: Vec<_> = peers
            .all()
            .filter(|(_, peer)| peer.ends_at < time + PARKS_WITHIN)
            .filter_map(|(robot, peer)| {
                Some(Obstacle { robot, position: peer.route.as_ref()?.end().position, is_fixed: false })
            })
            .collect();
        parked.sort_by(|a, b| (a.position - self.here).norm().total_cmp(&(b.position - self.here).norm()));
        obstacles.extend(parked.into_iter().take(MOST_PARKED));
        obstacles
    }
}
