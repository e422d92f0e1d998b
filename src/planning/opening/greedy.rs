//! Opens by placing the meetings one by one, each where its members are done soonest. They stand still to meet.

use std::sync::Arc;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::Opening;
use super::formation::{FormationSearch, Member};
use crate::planning::constraints::{Spacing, Weights};
use crate::planning::context::Context;
use crate::planning::draft::{Draft, Track, Work};
use crate::planning::grid::{CELL, Cost, Node, Way};
use crate::planning::search::{Pin, Terms};
use crate::planning::timetable_builder::TimetableBuilder;
use crate::planning::{AT_GOAL, Culprit, Event, moves};
use crate::world::lists::{distinct, distinct_reals};

/// The work after which no further orders are tried, once one works.
const ENOUGH_WORK: u64 = 10_000_000;
/// The work after which none are tried at all.
const MOST_WORK: u64 = 80_000_000;
const MOST_ORDERS: u64 = 12;
/// The most ways of fitting a meeting in between its members' stops that are tried.
const MOST_FITS: usize = 8;
/// What it costs to meet on another robot's start, stop or goal.
const IN_THE_WAY: Cost = 8 * CELL;
/// Steps from the end of one meeting to the start of another on the same spot.
const CHANGEOVER: u32 = 3;

/// How far one robot's meetings have been placed.
#[derive(Clone, Default)]
struct Progress {
    /// The leg that it is on.
    leg: usize,
    /// Its meetings so far, and the node of each.
    pins: Vec<(usize, Node)>,
    /// How many of the last it holds on one node, without leaving.
    staying: usize,
}

#[derive(Clone)]
struct PartialPlacement<'a> {
    context: &'a Context,
    builder: TimetableBuilder<'a>,
    fleet: Vec<Progress>,
    unplaced: Vec<usize>,
    /// Of the detours.
    cost: Cost,
}

/// Tries the meetings in order of urgency, then of nearness, and then in other orders.
pub(super) fn open<'a>(
    context: &'a Context,
    builder: &TimetableBuilder<'a>,
    limit: Work,
    work: &mut Work,
) -> Result<Opening, Culprit> {
    let (mut best, mut orders, began) = (Err(Culprit::Meeting(0)), Vec::new(), work.0);
    for attempt in 0..MOST_ORDERS.min(2 * context.problem.meetings.len() as u64 - 1) {
        let is_settled = best.as_ref().is_ok_and(|best: &Opening| best.unplaced.is_empty());
        if work.0 - began > if is_settled { ENOUGH_WORK } else { MOST_WORK } || *work > limit {
            break;
        }
        let fleet = vec![Progress::default(); context.errands.len()];
        let mut placement =
            PartialPlacement { context, builder: builder.clone(), fleet, unplaced: Vec::new(), cost: 0 };
        let Some(order) = placement.place_all(attempt, limit, work) else { break };
        if orders.contains(&order) {
            continue;
        }
        tracing::trace!(?order, unplaced = ?placement.unplaced, "has placed the meetings");
        orders.push(order);
        let rank = |opening: &Opening| (opening.unplaced.len(), opening.cost);
        match (placement.open(work), &best) {
            (Ok(opening), Ok(known)) if rank(known) <= rank(&opening) => {}
            (Err(_), Ok(_)) => {}
            (outcome, _) => best = outcome,
        }
    }
    best
}

impl<'a> PartialPlacement<'a> {
    /// Returns the order that it took them in, unless it reaches the `limit` of work.
    fn place_all(&mut self, attempt: u64, limit: Work, work: &mut Work) -> Option<Vec<usize>> {
        let mut random = ChaCha8Rng::seed_from_u64(attempt + MOST_ORDERS * u64::from(self.context.level));
        let (mut left, mut order): (Vec<usize>, _) = ((0..self.context.problem.meetings.len()).collect(), Vec::new());
        while !left.is_empty() {
            (*work <= limit).then_some(())?;
            let (starts, latest) = (self.builder.starts(), self.builder.network.latest());
            work.add(20 * latest.len());
            let mut urgency = |&meeting: &usize| {
                let soonest = self.soonest(meeting).max(starts[meeting][0]);
                let share = [1.0, 0.0].get(attempt as usize).copied().unwrap_or_else(|| random.random::<f64>().powi(3));
                (soonest + share * (starts[meeting][1] - soonest), soonest)
            };
            let ranks: Vec<(f64, f64)> = left.iter().map(&mut urgency).collect();
            let first = (0..left.len()).reduce(|best, other| if ranks[other] < ranks[best] { other } else { best });
            let meeting = left.remove(first.unwrap_or(0));
            let fits =
                self.fits(meeting, &latest).into_iter().filter_map(|legs| self.with(meeting, &legs, &latest, work));
            match fits.min_by_key(|placement| placement.total(&self.context.problem.meetings[meeting].robots)) {
                Some(placement) => *self = placement,
                None => self.unplaced.push(meeting),
            }
            order.push(meeting);
        }
        Some(order)
    }

    /// When the members could be together, roughly.
    fn soonest(&self, meeting: usize) -> f64 {
        let (context, robots) = (self.context, &self.context.problem.meetings[meeting].robots);
        let place = |robot: usize| context.point(robot, self.origin(robot, self.fleet[robot].leg));
        let arrival = |&robot: &usize| {
            let ready =
                self.leaves_after(robot, self.fleet[robot].leg).map(|event| self.earliest(event)).fold(0.0, f64::max);
            ready + 0.5 * (place(robot) - place(robots[0])).norm() / context.problem.cruise(robot)
        };
        robots.iter().map(arrival).fold(0.0, f64::max)
    }

    fn earliest(&self, event: Event) -> f64 {
        self.builder.network.earliest(event)
    }

    /// The detours' cost, and that of the time until `robots` are done.
    fn total(&self, robots: &[usize]) -> Cost {
        let finish = |&robot: &usize| {
            let last_stop =
                self.context.errands[robot].stops.len().checked_sub(1).map(|stop| Event::StopEnd(robot, stop));
            let meetings = self.fleet[robot].pins.iter().map(|pin| Event::MeetingEnd(pin.0));
            meetings
                .chain(last_stop)
                .chain([Event::Arrive(robot)])
                .map(|event| self.earliest(event))
                .fold(0.0, f64::max)
        };
        self.cost + (robots.iter().map(finish).sum::<f64>() / self.context.step * self.context.per_step as f64) as Cost
    }

    /// The meetings that a robot holds just before one on `leg`, all on one node.
    fn staying(&self, robot: usize, leg: usize) -> &[(usize, Node)] {
        let Progress { pins, staying, .. } = &self.fleet[robot];
        &pins[pins.len() - if leg == self.fleet[robot].leg { *staying } else { 0 }..]
    }

    /// Where a robot comes from to a meeting on `leg`.
    fn origin(&self, robot: usize, leg: usize) -> Node {
        self.staying(robot, leg).first().map_or(self.context.errands[robot].origin(leg), |pin| pin.1)
    }

    /// The event from which it is there, and free to meet.
    fn there_from(&self, robot: usize, leg: usize) -> Event {
        let last_stop = leg.checked_sub(1).map_or(Event::Origin, |stop| Event::StopEnd(robot, stop));
        self.staying(robot, leg).first().map_or(last_stop, |pin| Event::MeetingStart(pin.0))
    }

    /// The events before which it does not drive on from there.
    fn leaves_after(&self, robot: usize, leg: usize) -> impl Iterator<Item = Event> {
        let ends = self.staying(robot, leg).iter().map(|pin| Event::MeetingEnd(pin.0));
        ends.chain([self.there_from(robot, leg), Event::Depart(robot)])
    }

    /// Some ways to choose each member's leg, which are those that have them ready at about the same time.
    fn fits(&self, meeting: usize, latest: &[f64]) -> Vec<Vec<usize>> {
        let (start, end) = (Event::MeetingStart(meeting), Event::MeetingEnd(meeting));
        let can_hold = |first, then| self.builder.network.clone().require(first, then, 0.0).is_ok();
        let legs = |&robot: &usize| {
            let stops: Vec<usize> = (self.fleet[robot].leg..self.context.errands[robot].stops.len()).collect();
            let before = stops.partition_point(|&stop| !can_hold(end, Event::StopStart(robot, stop)));
            let may_be_before = stops.partition_point(|&stop| can_hold(Event::StopEnd(robot, stop), start));
            (robot, self.fleet[robot].leg + before, self.fleet[robot].leg + may_be_before.max(before))
        };
        let ranges: Vec<(usize, usize, usize)> =
            self.context.problem.meetings[meeting].robots.iter().map(legs).collect();
        let ready = |robot: usize, leg: usize| self.earliest(self.there_from(robot, leg));
        let all = ranges.iter().flat_map(|&(robot, first, last)| (first..=last).map(move |leg| ready(robot, leg)));
        let times = distinct_reals(all.filter(|&time| time <= latest[self.builder.network.index(start)]).chain([0.0]));
        let opens = times.partition_point(|&time| time <= self.earliest(start)).saturating_sub(2);
        let at = |&time: &f64| {
            let leg = |&(robot, first, last): &(usize, usize, usize)| {
                (first..=last).rfind(|&leg| ready(robot, leg) <= time).unwrap_or(first)
            };
            ranges.iter().map(leg).collect()
        };
        distinct(times[opens..].iter().take(MOST_FITS).map(at))
    }

    fn outsiders(&self, meeting: usize) -> impl Iterator<Item = usize> {
        (0..self.fleet.len()).filter(move |robot| !self.context.problem.meetings[meeting].robots.contains(robot))
    }

    /// Visits the nodes on which `robot` would be too near to another that stands on `place`.
    fn for_each_too_near(&self, robot: usize, (other, place): (usize, Node), mut visit: impl FnMut(Node)) {
        let (graph, centre) = (&self.context.errands[robot].graph, self.context.point(other, place));
        let spacing = Spacing::new(self.context, robot, other).distance;
        graph.for_each_near(centre, spacing, |node| {
            if (graph.point(node) - centre).norm() < spacing {
                visit(node);
            }
        });
    }

    fn member(&self, meeting: usize, robot: usize, leg: usize, latest: &[f64]) -> Member {
        let (context, errand, origin) = (self.context, &self.context.errands[robot], self.origin(robot, leg));
        let by = |event| latest[self.builder.network.index(event)];
        let next = if leg < errand.stops.len() { by(Event::StopStart(robot, leg)) } else { f64::INFINITY };
        let (mut in_the_way, mut taken) = (vec![0; errand.graph.len()], vec![0.0_f32; errand.graph.len()]);
        let ready = self.leaves_after(robot, leg).map(|event| self.earliest(event)).fold(0.0, f64::max);
        let there = self.earliest(self.there_from(robot, leg));
        let ends = self.soonest(meeting).max(self.earliest(Event::MeetingStart(meeting)))
            + context.problem.meetings[meeting].duration;
        for other in self.outsiders(meeting) {
            let theirs = &context.errands[other];
            for place in distinct(theirs.stops.iter().copied().chain(theirs.goal).chain([theirs.start])) {
                self.for_each_too_near(robot, (other, place), |node| in_the_way[node as usize] = IN_THE_WAY);
            }
            for &(held, place) in
                self.fleet[other].pins.iter().filter(|pin| self.earliest(Event::MeetingStart(pin.0)) <= ends)
            {
                let until = (self.earliest(Event::MeetingEnd(held)) + context.seconds(CHANGEOVER)) as f32;
                self.for_each_too_near(robot, (other, place), |node| {
                    taken[node as usize] = until.max(taken[node as usize])
                });
            }
        }
        Member {
            robot,
            origin,
            there,
            ready,
            from: errand.distances(origin, Way::Forward, 0, None),
            onward: errand.towards(leg, 0),
            due: [next, next.min(by(Event::Arrive(robot)))],
            in_the_way,
            taken,
        }
    }

    /// This with `meeting` placed on these `legs` of its members.
    fn with(&self, meeting: usize, legs: &[usize], latest: &[f64], work: &mut Work) -> Option<Self> {
        let (context, spec) = (self.context, &self.context.problem.meetings[meeting]);
        let (start, end) = (Event::MeetingStart(meeting), Event::MeetingEnd(meeting));
        let links = [meeting, meeting + 1].map(|meeting| context.links.partition_point(|link| link.meeting < meeting));
        let search = FormationSearch {
            context,
            links: &context.links[links[0]..links[1]],
            members: spec
                .robots
                .iter()
                .zip(legs)
                .map(|(&robot, &leg)| self.member(meeting, robot, leg, latest))
                .collect(),
            starts: [self.earliest(start), latest[self.builder.network.index(start)]],
            earliest_end: self.earliest(end),
            duration: spec.duration,
        };
        work.add(search.members.iter().map(|member| 20 * member.in_the_way.len()).sum());
        let mut placement = self.clone();
        for ((member, node), &leg) in search.members.iter().zip(search.best_formation(work)?).zip(legs) {
            self.attend(&mut placement, member, leg, (meeting, node)).ok()?;
        }
        Some(placement)
    }

    /// Makes time in `placement` for one member's drives to and from its place.
    fn attend(
        &self,
        placement: &mut Self,
        member: &Member,
        leg: usize,
        (meeting, node): (usize, Node),
    ) -> Result<(), f64> {
        let (context, robot, builder) = (self.context, member.robot, &mut placement.builder);
        let (errand, start, end) = (&context.errands[robot], Event::MeetingStart(meeting), Event::MeetingEnd(meeting));
        let is_at = |place: Node| (errand.graph.point(node) - errand.graph.point(place)).norm() <= AT_GOAL;
        let [there, onward] =
            [&member.from, &member.onward].map(|way| Member::drive(context, way.steps[node as usize]));
        builder.network.require(self.there_from(robot, leg), start, 0.0)?;
        if node != member.origin {
            self.leaves_after(robot, leg).try_for_each(|event| builder.drive(event, start, there))?;
        }
        let mut been = errand.stops[..leg].iter().copied().chain(self.fleet[robot].pins.iter().map(|pin| pin.1));
        if node == errand.start && been.all(|place| place == errand.start) {
            // It may be under way no sooner. That fails only if the robot has no need to leave.
            let _ = builder.network.require(end, Event::Depart(robot), 0.0);
        }
        if leg < errand.stops.len() {
            builder.drive(end, Event::StopStart(robot, leg), onward)?;
        } else if errand.goal.is_some_and(|goal| !is_at(goal)) {
            builder.drive(end, Event::Arrive(robot), onward)?;
        } else if errand.goal.is_some() && !is_at(member.origin) {
            self.leaves_after(robot, leg).try_for_each(|event| builder.drive(event, Event::Arrive(robot), there))?;
        }
        for (other, &(held, place)) in
            self.outsiders(meeting).flat_map(|other| self.fleet[other].pins.iter().map(move |pin| (other, pin)))
        {
            if (errand.graph.point(node) - context.point(other, place)).norm()
                < Spacing::new(context, robot, other).distance
            {
                let mut orders = [(Event::MeetingEnd(held), start), (end, Event::MeetingStart(held))];
                orders.rotate_left(usize::from(
                    builder.network.earliest(end) < builder.network.earliest(Event::MeetingStart(held)),
                ));
                // If neither fits, the penalty loop moves one of the two aside.
                let _ = orders
                    .into_iter()
                    .any(|(first, then)| builder.drive(first, then, context.seconds(CHANGEOVER)).is_ok());
            }
        }
        let staying = 1 + if node == member.origin { self.staying(robot, leg).len() } else { 0 };
        let progress = &mut placement.fleet[robot];
        (progress.leg, progress.staying) = (leg, staying);
        progress.pins.push((meeting, node));
        placement.cost += member.from.costs[node as usize] + member.onward.costs[node as usize]
            - member.onward.costs[member.origin as usize];
        Ok(())
    }

    /// Fixes the times, and finds each member a track through its places.
    fn open(self, work: &mut Work) -> Result<Opening, Culprit> {
        let (context, robots) = (self.context, self.context.errands.len());
        let cost = self.total(&(0..robots).collect::<Vec<_>>());
        let builder = self.builder.with_starts(self.unplaced.iter().map(|&meeting| (meeting, 0.5)));
        let mut draft = Draft { timetable: Arc::new(builder.finish()), tracks: vec![Track::default(); robots] };
        let weights = Weights { of_links: 0.0, ..Weights::opening(context) };
        for &robot in &context.order {
            let Some(&(last, _)) = self.fleet[robot].pins.last() else { continue };
            let pins: Vec<Pin> =
                self.fleet[robot].pins.iter().map(|pin| (draft.timetable.spans[pin.0], pin.1)).collect();
            let terms = Terms { pins: &pins, ..Terms::new(context, &weights) };
            draft = moves::replan_one_or_ignore_traffic(&draft, robot, terms, work).ok_or(Culprit::Meeting(last))?;
        }
        let unplaced = (0..context.links.len()).filter(|&link| self.unplaced.contains(&context.links[link].meeting));
        Ok(Opening { draft, unplaced: unplaced.collect(), detours: 0, cost })
    }
}
