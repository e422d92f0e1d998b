//! What a fleet has agreed on, as one robot holds it.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::amend::Amended;
use super::commit::{Itinerary, Timetable};
use super::membership::CallId;
use super::remainder::Remainder;
use super::route::Route;
use crate::planning::improve::Score;
use crate::planning::{Meeting, Plan, Waypoint};
use crate::timing::{Commitment, Network, Window};
use crate::world::Vec2;

/// A plan and one robot's windows in it. Robots and meetings have their numbers in the mission, and times are mission
/// times.
#[derive(Clone)]
pub(crate) struct Agreement {
    /// The call that led to it.
    pub(crate) id: CallId,
    /// The same for all who hold this plan.
    pub(super) digest: u64,
    /// The mission with its members' orders.
    pub(super) amended: Arc<Amended>,
    members: Arc<[usize]>,
    meetings: Vec<usize>,
    timetable: Arc<Timetable>,
    commitment: Commitment,
    given_up: Vec<String>,
    /// The meetings that go by the measured positions alone, each with why.
    pub(crate) unsure: Vec<String>,
    /// Of the first plan, then of the better ones found.
    scores: Vec<Score>,
    pub(super) itinerary: Arc<Itinerary>,
    /// The meetings whose logged times still count, each with when it began.
    pub(super) begun: BTreeMap<usize, f64>,
}

impl Agreement {
    pub(super) fn new(
        (id, amended): (CallId, &Arc<Amended>),
        remainder: &Remainder,
        members: &Arc<[usize]>,
        me: usize,
        timetable: &Arc<Timetable>,
        mut commitment: Commitment,
        scores: &[Score],
    ) -> Self {
        timetable.widen(me, &mut commitment.windows);
        let is_lost = |robot: &usize| timetable.unparks(remainder, *robot);
        let arrivals =
            (0..members.len()).filter(is_lost).map(|robot| format!("{}'s arrival", remainder.robots[robot].name));
        Self {
            id,
            amended: Arc::clone(amended),
            digest: timetable.digest,
            members: Arc::clone(members),
            meetings: remainder.meetings.iter().map(|entry| entry.0).collect(),
            timetable: Arc::clone(timetable),
            itinerary: Arc::new(timetable.itinerary(remainder, members, me, &commitment.windows)),
            commitment,
            given_up: remainder.given_up.iter().cloned().chain(arrivals).collect(),
            unsure: remainder.unsure.clone(),
            scores: scores.to_vec(),
            begun: remainder.begun.clone(),
        }
    }

    /// The mission's meetings, and then those that its members were ordered to.
    pub(crate) fn meetings(&self) -> &[Meeting] {
        &self.amended.mission.meetings
    }

    /// The middle of a meeting's members as it starts; `None` for one that is over or given up.
    pub(crate) fn meeting_place(&self, meeting: usize) -> Option<Vec2> {
        let ([start, _], robots) = (self.meeting(meeting)?, &self.meetings()[meeting].robots);
        let members = robots.iter().filter_map(|robot| self.members.binary_search(robot).ok());
        Some(members.map(|member| self.plan().position(member, start)).sum::<Vec2>() / robots.len() as f64)
    }

    /// Of the plan that was improved, if one was.
    pub(crate) fn first_score(&self) -> Option<Score> {
        self.scores.first().copied()
    }

    /// Of the plans found that no other beats in length, finishing time and slack together; the preferred first.
    pub(crate) fn trade_offs(&self) -> &[Score] {
        self.scores.get(1..).unwrap_or_default()
    }

    /// The mission time at which it takes effect.
    pub(crate) fn start(&self) -> f64 {
        self.itinerary.origin
    }

    /// For its length, bound and history; its robots and meetings are only those that are left.
    pub(crate) fn plan(&self) -> &Plan {
        &self.timetable.plan
    }

    /// The robots that it is for, in rising order.
    pub(crate) fn members(&self) -> &[usize] {
        &self.members
    }

    pub(super) fn route(&self, robot: usize) -> Option<Arc<Route>> {
        Some(self.timetable.route(self.members.binary_search(&robot).ok()?))
    }

    /// `None` for a robot that is no member.
    pub(crate) fn path(&self, robot: usize) -> Option<&[Waypoint]> {
        Some(&self.plan().paths[self.members.binary_search(&robot).ok()?])
    }

    /// The planned start and end; `None` for a meeting that is over or given up.
    pub(crate) fn meeting(&self, meeting: usize) -> Option<[f64; 2]> {
        Some(self.plan().meetings[self.meetings.binary_search(&meeting).ok()?])
    }

    pub(crate) fn network(&self) -> &Network {
        &self.timetable.network
    }

    /// What the robots decoupled: [`Agreement::network`], with room set aside for every window and drive.
    pub(crate) fn decoupled_network(&self) -> &Network {
        &self.timetable.reserved
    }

    /// This robot's own events, by their index in [`Agreement::network`].
    pub(crate) fn windows(&self) -> &[(usize, Window)] {
        &self.commitment.windows
    }

    /// ADMM rounds that this robot took part in.
    pub(crate) fn rounds(&self) -> u32 {
        self.commitment.rounds
    }

    /// The promises that this plan does not keep, in words.
    pub(crate) fn given_up(&self) -> &[String] {
        &self.given_up
    }
}
