//! Nav2's two actions for going places, and the two services that its clients wait for first.

use r2r::builtin_interfaces::msg::{Duration, Time};
use r2r::geometry_msgs::msg::PoseStamped;
use r2r::lifecycle_msgs::msg::State;
use r2r::lifecycle_msgs::srv::GetState;
use r2r::nav2_msgs::action::{FollowWaypoints, NavigateToPose};
use r2r::nav2_msgs::msg;
use r2r::std_srvs::srv::Trigger;

use super::{Action, Desk, Job, Listener, Moment, serve};
use crate::mission::{Cause, MAX_VISITS};
use crate::robot::OrderNews;
use crate::robot::supervisor::ClientOrder;
use crate::ros::convert::{frame, header, placement_from};
use crate::ros::lock;
use crate::ros::node::{Node, note_failure};
use crate::world::text::printable;

/// `UNKNOWN` of `FollowWaypoints`, which has no code for a waypoint that was not reached.
const WAYPOINT_MISSED: u16 = 600;

pub(super) fn open(node: &mut Node, desk: &Desk) -> r2r::Result<[Listener; 2]> {
    let moment = desk.moment.clone();
    // `nav2_simple_commander` asks until the label is `active`.
    node.serve_as::<GetState::Service>("bt_navigator/get_state", move |call| {
        let (id, label) = if lock(&moment).epoch.is_some() { (3, "active") } else { (2, "inactive") };
        note_failure(call.respond(GetState::Response { current_state: State { id, label: label.into() } }));
    })?;
    // RViz's panel asks only once, and sends no goal after a no.
    node.serve_as::<Trigger::Service>("lifecycle_manager_navigation/is_active", |call| {
        note_failure(call.respond(Trigger::Response { success: true, message: String::new() }));
    })?;
    Ok([
        serve::<NavigateToPose::Action>(node, "navigate_to_pose", desk)?,
        serve::<FollowWaypoints::Action>(node, "follow_waypoints", desk)?,
    ])
}

impl Action for NavigateToPose::Action {
    fn order(goal: &NavigateToPose::Goal) -> ClientOrder {
        trip([&goal.pose])
    }

    fn feedback(job: &Job<Self>, moment: &Moment) -> Option<NavigateToPose::Feedback> {
        let progress = job.progress?;
        Some(NavigateToPose::Feedback {
            current_pose: moment.pose.clone(),
            navigation_time: duration(moment.stamp - job.began),
            estimated_time_remaining: duration(progress.seconds_left),
            distance_remaining: progress.metres_left as f32,
            ..NavigateToPose::Feedback::default()
        })
    }

    fn result(_: &Job<Self>, news: &OrderNews) -> NavigateToPose::Result {
        let (error_code, error_msg) = error(news);
        NavigateToPose::Result { error_code, error_msg }
    }
}

impl Action for FollowWaypoints::Action {
    fn order(goal: &FollowWaypoints::Goal) -> ClientOrder {
        let (rounds, first) = (goal.number_of_loops as usize, goal.goal_index as usize);
        let later = std::iter::repeat_n(&goal.poses, rounds.min(MAX_VISITS)).flatten();
        let all = goal.poses.iter().skip(first).chain(later).filter(|_| first < goal.poses.len());
        // One too many is enough to have it refused.
        trip(all.take(MAX_VISITS + 1))
    }

    fn feedback(job: &Job<Self>, _: &Moment) -> Option<FollowWaypoints::Feedback> {
        job.progress.map(|_| FollowWaypoints::Feedback { current_waypoint: current_waypoint(job) })
    }

    fn result(job: &Job<Self>, news: &OrderNews) -> FollowWaypoints::Result {
        let (error_code, error_msg) = error(news);
        let rest = (0..).zip(&job.goal.poses).skip(current_waypoint(job) as usize).filter(|_| error_code != 0);
        let missed_waypoints = rest.map(|(index, goal)| missed(index, goal.clone(), news)).collect();
        FollowWaypoints::Result {
            missed_waypoints,
            error_code: if error_code == 0 { 0 } else { WAYPOINT_MISSED },
            error_msg,
        }
    }
}

#[cfg(not(feature = "nav2-kilted"))]
fn missed(index: u32, goal: PoseStamped, news: &OrderNews) -> msg::MissedWaypoint {
    msg::MissedWaypoint { index, goal, error_code: error(news).0 }
}

#[cfg(feature = "nav2-kilted")]
fn missed(waypoint_index: u32, waypoint_pose: PoseStamped, news: &OrderNews) -> msg::WaypointStatus {
    let (waypoint_status, (error_code, error_msg)) = (msg::WaypointStatus::FAILED as u8, error(news));
    msg::WaypointStatus { waypoint_status, waypoint_index, waypoint_pose, error_code, error_msg }
}

fn current_waypoint(job: &Job<FollowWaypoints::Action>) -> u32 {
    let visited = job.progress.map_or(0, |progress| progress.visited);
    ((job.goal.goal_index as usize + visited) % job.goal.poses.len().max(1)) as u32
}

fn trip<'a>(poses: impl IntoIterator<Item = &'a PoseStamped>) -> ClientOrder {
    let placed = |stamped: &PoseStamped| (frame(&stamped.header.frame_id).into(), placement_from(&stamped.pose));
    ClientOrder::Poses(poses.into_iter().map(placed).collect())
}

/// Nav2's navigator passes on the codes of `ComputePathToPose` (200 and up) and of `FollowPath` (100 and up).
fn error(news: &OrderNews) -> (u16, String) {
    let (OrderNews::Refused(failure) | OrderNews::Failed(failure)) = news else { return (0, String::new()) };
    let code = match failure.cause {
        Cause::Replaced => 100,
        Cause::NoProgress => 105,
        Cause::Invalid => 200,
        Cause::Frame => 202,
        Cause::OffTheMap => 204,
        Cause::Occupied => 206,
        Cause::NoAnswer => 207,
        Cause::NoPlan => 208,
    };
    (code, printable(&failure.reason))
}

fn duration(seconds: f64) -> Duration {
    let Time { sec, nanosec } = header(seconds.max(0.0), "").stamp;
    Duration { sec, nanosec }
}
