//! The services and topics by which operators and other nodes ask things of the node.

use std::sync::{Arc, mpsc};
use std::thread;

use r2r::flockstep::srv::{LoadMission, Release};
use r2r::geometry_msgs::msg::PoseStamped;
use r2r::nav_msgs::msg::OccupancyGrid;
use r2r::std_srvs::srv::Trigger;
use r2r::{ServiceRequest, WrappedServiceTypeSupport};
use tokio::sync::mpsc::UnboundedSender;
use tracing::{info, warn};

use crate::robot::supervisor::{Dispatch, LoadedMap, Reason, Request};
use crate::ros::convert::{check_frame, frame, map_from, packet_from, placement_from};
use crate::ros::node::{Chores, LATCHED, Node, RELIABLE, note_failure};
use crate::world::text::printable;

/// Takes a request's answer, of success or of failure.
type Reply = Box<dyn FnOnce(Result<String, String>) + Send>;
pub(super) type Call = (Request, Reply);
type Work = Box<dyn FnOnce() -> Result<Request, String> + Send>;

/// The way to the node's task.
#[derive(Clone)]
pub(super) struct Requests {
    task: UnboundedSender<Call>,
    reader: mpsc::SyncSender<(Work, Reply)>,
}

impl Requests {
    pub(super) fn new(task: UnboundedSender<Call>) -> Self {
        let ((reader, waiting), done) = (mpsc::sync_channel::<(Work, Reply)>(8), task.clone());
        thread::spawn(move || {
            for (work, reply) in waiting {
                match work() {
                    Ok(request) => note_failure(done.send((request, reply))),
                    Err(problem) => reply(Err(problem)),
                }
            }
        });
        Self { task, reader }
    }

    pub(super) fn ask(&self, request: Request, reply: Reply) {
        note_failure(self.task.send((request, reply)));
    }

    /// Runs slow `work` in order on a thread of its own, and asks for what comes of it.
    pub(super) fn ask_after(&self, work: impl FnOnce() -> Result<Request, String> + Send + 'static, reply: Reply) {
        if let Err(mpsc::TrySendError::Full((_, reply))) = self.reader.try_send((Box::new(work), reply)) {
            reply(Err("too many missions, maps and masks wait to be read; send it again".into()));
        }
    }
}

/// The reply to what came on a topic.
pub(super) fn to_log() -> Reply {
    Box::new(|answer| match answer {
        Ok(message) if message.is_empty() => {}
        Ok(message) => info!("{message}"),
        Err(problem) => warn!("{problem}"),
    })
}

/// Offers the services, and subscribes to goals, missions and, if `map_frame` is given, maps in that frame.
pub(super) fn listen(node: &mut Node, fleet: &str, map_frame: Option<String>, requests: &Requests) -> r2r::Result<()> {
    offer_services(node, requests)?;
    let [goals, missions, maps] = [(); 3].map(|()| requests.clone());
    node.subscribe("goal_pose", RELIABLE, move |PoseStamped { header, pose }| {
        goals.ask(Request::Goal { frame: frame(&header.frame_id).into(), pose: placement_from(&pose) }, to_log());
    })?;
    node.subscribe(&format!("/{fleet}/missions"), LATCHED.keep_last(8), move |packet| {
        let open = move || match Dispatch::unpack(&packet_from(packet)) {
            Ok(mission) => Ok(Request::Adopt(Box::new(mission))),
            Err(problem) => Err(format!("refuses a mission from another node: {problem}")),
        };
        missions.ask_after(open, to_log());
    })?;
    let Some(expected) = map_frame else { return Ok(()) };
    node.subscribe("map", LATCHED, move |grid: OccupancyGrid| {
        let in_frame = check_frame("map", &grid.header, &expected);
        let map = move || match in_frame.map(|()| map_from(&grid))? {
            Some(map) => Ok(LoadedMap::new(Arc::new(map))),
            None => Err(Reason::BadGrid("map".into())),
        };
        maps.ask_after(move || Ok(Request::Map(map())), to_log());
    })
}

fn offer_services(node: &mut Node, requests: &Requests) -> r2r::Result<()> {
    type Meaning = fn() -> Request;
    let triggers: [(&str, Meaning); 5] = [
        ("pause", || Request::Pause { is_fleet: false, is_paused: true }),
        ("resume", || Request::Pause { is_fleet: false, is_paused: false }),
        ("pause_fleet", || Request::Pause { is_fleet: true, is_paused: true }),
        ("resume_fleet", || Request::Pause { is_fleet: true, is_paused: false }),
        ("cancel", || Request::Cancel),
    ];
    for (name, request) in triggers {
        let (requests, chores) = (requests.clone(), node.chores.clone());
        node.serve::<Trigger::Service>(name, move |call| {
            requests.ask(request(), reply_to(call, &chores, |success, message| Trigger::Response { success, message }));
        })?;
    }
    for (name, is_gone) in [("release", false), ("forget", true)] {
        let (requests, chores) = (requests.clone(), node.chores.clone());
        node.serve::<Release::Service>(name, move |call| {
            let request = Request::Release { robot: call.message.robot.clone(), is_gone };
            requests.ask(request, reply_to(call, &chores, |success, message| Release::Response { success, message }));
        })?;
    }
    let (requests, chores) = (requests.clone(), node.chores.clone());
    node.serve::<LoadMission::Service>("load_mission", move |call| {
        let LoadMission::Request { path, text } = call.message.clone();
        let gather = move || Ok(Request::Issue(Dispatch::gather(&path, text).map_err(|e| e.to_string())?.into()));
        requests
            .ask_after(gather, reply_to(call, &chores, |success, message| LoadMission::Response { success, message }));
    })
}

/// DDS may wait for a new client before it responds, so the main thread does that and not the tick's.
fn reply_to<T: WrappedServiceTypeSupport + 'static>(
    call: ServiceRequest<T>,
    chores: &Chores,
    response: fn(bool, String) -> T::Response,
) -> Reply {
    let chores = chores.clone();
    Box::new(move |result| {
        let success = result.is_ok();
        let (Ok(message) | Err(message)) = result;
        chores.add(move |_| note_failure(call.respond(response(success, printable(&message)))));
    })
}
