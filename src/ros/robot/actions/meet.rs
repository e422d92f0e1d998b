//! The action that asks for a meeting.

use r2r::flockstep::action::Meet;

use super::{Action, Job, Moment};
use crate::mission::MeetingRequest;
use crate::robot::supervisor::ClientOrder;
use crate::robot::{Appointment, OrderNews};
use crate::ros::convert::{point, stamp};
use crate::world::text::printable;

impl Action for Meet::Action {
    fn order(goal: &Meet::Goal) -> ClientOrder {
        let Meet::Goal { robots, within, duration, deadline, place, at, line_of_sight } = goal.clone();
        let deadline = Some(deadline).filter(|&seconds| seconds != 0.0);
        let request = MeetingRequest { robots: Vec::new(), within, duration, deadline, at: None, line_of_sight };
        ClientOrder::Meeting { robots, place, at, request }
    }

    fn feedback(job: &Job<Self>, _: &Moment) -> Option<Meet::Feedback> {
        commitment(job)
    }

    fn result(job: &Job<Self>, news: &OrderNews) -> Meet::Result {
        let Meet::Feedback { place, window_start, window_end, .. } = commitment(job).unwrap_or_default();
        let (held, message) = (*news == OrderNews::Done, printable(&format!("the meeting {news}")));
        Meet::Result { held, message, place, window_start, window_end }
    }
}

fn commitment(job: &Job<Meet::Action>) -> Option<Meet::Feedback> {
    let Appointment { place, window } = job.appointment?;
    let [from, until] = window.map(|time| (time - job.began).max(0.0));
    let [window_start, window_end] = window.map(stamp);
    let message = printable(&format!(
        "{} meet at ({:.2}, {:.2}), between {from:.1} s and {until:.1} s after the order",
        job.goal.robots.join(" and "),
        place.x,
        place.y
    ));
    Some(Meet::Feedback { message, place: point(place), window_start, window_end })
}
