//! Closes the distance to a partner that stands out of reach.

use super::super::commit::{Itinerary, Role};
use super::super::start_report::at_goal_radii;
use super::{Follower, Situation};
use crate::robot::drive::Wish;
use crate::world::{State, Vec2};

impl Follower {
    /// Where to go, if the robot stands in a meeting and a partner stands just out of reach.
    pub(super) fn point_to_close_on(&self, situation: Situation) -> Option<Vec2> {
        let (time, here) = (situation.time, situation.own.position);
        let tolerance = self.itinerary.trajectory.margins.tolerance;
        // A robot with a stop to make here leaves the closing in to its partner.
        if self.convoy.is_some() || self.next_stop().is_some_and(|(_, along)| along <= self.last_place() + tolerance) {
            return None;
        }
        let place = self.itinerary.trajectory.route.point_at(self.last_place());
        self.attending.iter().find_map(|&number| {
            let meeting = self.monitor.meeting(number);
            let end = self.ahead().iter().position(|checkpoint| checkpoint.role == Role::MeetingEnd(number))?;
            let is_due = time >= self.opens(self.passed() + end, situation) - meeting.duration;
            let point = here + self.monitor.way_to_close(number, time, here, is_due, self.closing_on.is_some())?;
            let reach = meeting.within - self.itinerary.trajectory.margins.doubt();
            let allowed = meeting.at.map_or(point, |at| kept_near(point, place, at, reach));
            ((point - place).norm() <= meeting.within).then(|| self.without_event(time, allowed, place))
        })
    }

    /// The point nearest to `point` to which the robot can go from its `place` without departing too soon, or undoing an
    /// arrival that a promise rests on.
    fn without_event(&self, time: f64, point: Vec2, place: Vec2) -> Vec2 {
        let Itinerary { trajectory, home, goal, is_arrival_promised, .. } = &*self.itinerary;
        let must_stay =
            self.ahead().iter().any(|checkpoint| checkpoint.role == Role::Depart && time < checkpoint.opens);
        let has_arrived = *is_arrival_promised && self.ahead().iter().all(|checkpoint| checkpoint.role != Role::Arrive);
        let centres = home.filter(|_| must_stay).into_iter().chain(goal.filter(|_| has_arrived));
        let inner = at_goal_radii(&trajectory.margins)[0];
        centres.fold(point, |point, centre| kept_near(point, place, centre, inner))
    }

    /// Heads for that point; `None` once it is there.
    pub(super) fn close_in(&self, own: &State) -> Option<Wish> {
        let trajectory = &self.itinerary.trajectory;
        let way = self.closing_on.map(|point| point - own.position);
        way.filter(|way| way.norm() > trajectory.margins.tolerance).map(|way| {
            let speed = trajectory.stopping_speed(way.norm()).min(trajectory.body.max_speed);
            self.tracker.head_for(own, way, speed, own.position + way)
        })
    }
}

/// The point nearest to `point` that is within `radius` of `centre`, or no further from it than `place` is.
fn kept_near(point: Vec2, place: Vec2, centre: Vec2, radius: f64) -> Vec2 {
    centre + (point - centre).cap_magnitude(radius.max((place - centre).norm()))
}
