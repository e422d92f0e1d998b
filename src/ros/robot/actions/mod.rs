//! The actions by which clients give a mission's node its orders.

mod meet;
#[cfg(feature = "nav2")]
mod nav2;

use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, Mutex};

use r2r::WrappedActionTypeSupport;
use r2r::builtin_interfaces::msg::Time as Stamp;
use r2r::geometry_msgs::msg::PoseStamped;
use tracing::warn;

use super::requests::{Requests, to_log};
use crate::robot::supervisor::{ClientOrder, Request, Supervisor, Time};
use crate::robot::{Appointment, OrderNews, Ticket, TripProgress};
use crate::ros::action::{Handler, Server, Status};
use crate::ros::convert::{header, pose, stamp};
use crate::ros::lock;
use crate::ros::node::{Chores, Node};

/// Real seconds between two rounds of feedback.
const FEEDBACK_GAP: f64 = 0.2;

/// One kind of action, as conversions to an order and from its news.
trait Action: WrappedActionTypeSupport + Sized + 'static {
    fn order(goal: &Self::Goal) -> ClientOrder;
    fn feedback(job: &Job<Self>, moment: &Moment) -> Option<Self::Feedback>;
    fn result(job: &Job<Self>, news: &OrderNews) -> Self::Result;
}

/// A goal that is under way.
struct Job<T: Action> {
    ticket: Ticket,
    goal: T::Goal,
    /// By the node's clock, as is the appointment's window.
    began: f64,
    appointment: Option<Appointment>,
    /// Of its trip, as last heard.
    progress: Option<TripProgress>,
}

/// The robot, as of a tick.
#[derive(Clone, Default)]
struct Moment {
    stamp: f64,
    /// The node's clock at mission time 0, once the robot can take orders.
    epoch: Option<f64>,
    #[cfg_attr(not(feature = "nav2"), expect(dead_code))]
    pose: PoseStamped,
    progress: Option<TripProgress>,
}

/// The main thread's side.
#[derive(Clone)]
struct Desk {
    requests: Requests,
    tickets: Arc<AtomicU32>,
    moment: Arc<Mutex<Moment>>,
}

impl<T: Action<Goal: Send>> Handler<T> for Desk {
    type Job = Job<T>;

    fn now(&self) -> Stamp {
        stamp(lock(&self.moment).stamp)
    }

    fn begin(&self, goal: T::Goal) -> Job<T> {
        let ticket = self.tickets.fetch_add(1, Ordering::Relaxed);
        self.requests.ask(Request::Order(ticket, T::order(&goal)), to_log());
        Job { ticket, goal, began: lock(&self.moment).stamp, appointment: None, progress: None }
    }

    fn cancel(&self, job: &Job<T>) {
        self.requests.ask(Request::CancelOrder(job.ticket), to_log());
    }
}

/// Takes news to one server's clients.
type Listener = Box<dyn Fn(&Moment, &[(Ticket, OrderNews)]) + Send>;

fn serve<T>(node: &mut Node, name: &str, desk: &Desk) -> r2r::Result<Listener>
where
    T: Action<Goal: Send>,
    Server<T, Job<T>>: Send,
{
    let server = Server::<T, _>::open(node, name, desk.clone())?;
    Ok(Box::new(move |moment, news| {
        let mut server = lock(&server);
        server.give_feedback(|job| {
            job.hear(moment, news);
            T::feedback(job, moment)
        });
        for (ticket, news) in news {
            let status = match news {
                OrderNews::Accepted | OrderNews::Committed(_) => continue,
                OrderNews::Done => Status::Succeeded,
                OrderNews::Cancelled => Status::Canceled,
                OrderNews::Refused(_) | OrderNews::Failed(_) => Status::Aborted,
            };
            server.end(|job| (job.ticket == *ticket).then(|| (status, T::result(job, news))));
        }
    }))
}

impl<T: Action> Job<T> {
    fn hear(&mut self, moment: &Moment, news: &[(Ticket, OrderNews)]) {
        self.progress = moment.progress.filter(|it| it.ticket == self.ticket).or(self.progress);
        for (_, news) in news.iter().filter(|news| news.0 == self.ticket) {
            if let (OrderNews::Committed(new), Some(epoch)) = (news, moment.epoch) {
                self.appointment = Some(Appointment { window: new.window.map(|time| epoch + time), ..*new });
            }
        }
    }
}

/// The task's side. A filter leaves these names to the Nav2 that it shares its robot with, so they open with a mission.
pub(super) struct Actions {
    desk: Desk,
    chores: Chores,
    frame: String,
    serves_nav2: bool,
    listeners: Option<Arc<Mutex<Vec<Listener>>>>,
    next_feedback: f64,
}

impl Actions {
    pub(super) fn new(node: &Node, requests: &Requests, frame: &str, serves_nav2: bool) -> Self {
        let desk = Desk { requests: requests.clone(), tickets: Arc::new(1.into()), moment: Arc::default() };
        Self {
            desk,
            chores: node.chores.clone(),
            frame: frame.into(),
            serves_nav2,
            listeners: None,
            next_feedback: 0.0,
        }
    }

    /// Passes on the news of orders, and now and then how far the robot has got.
    pub(super) fn report(&mut self, supervisor: &mut Supervisor, time: &Time) {
        let news = std::mem::take(&mut supervisor.out.order_news);
        if news.is_empty() && time.real < self.next_feedback {
            return;
        }
        self.next_feedback = time.real + FEEDBACK_GAP;
        let (instance, state) = (supervisor.instance(), supervisor.state().unwrap_or_default());
        let moment = Moment {
            stamp: time.stamp,
            epoch: instance.and_then(|instance| instance.robot.epoch()).map(|epoch| epoch - time.now + time.stamp),
            pose: PoseStamped { header: header(time.stamp, &self.frame), pose: pose(state.position, state.yaw) },
            progress: supervisor.trip_progress(),
        };
        *lock(&self.desk.moment) = moment.clone();
        if self.listeners.is_none() && instance.and_then(|it| it.mission()).is_some_and(|it| it.road.is_none()) {
            self.open();
        }
        if let Some(listeners) = self.listeners.clone() {
            self.chores.add(move |_| lock(&listeners).iter().for_each(|listener| listener(&moment, &news)));
        }
    }

    fn open(&mut self) {
        let (listeners, desk, serves_nav2) =
            (Arc::clone(self.listeners.insert(Arc::default())), self.desk.clone(), self.serves_nav2);
        self.chores.add(move |node| {
            if let Err(error) = open_all(node, &desk, serves_nav2, &mut lock(&listeners)) {
                warn!("cannot offer its actions: {error}");
            }
        });
    }
}

fn open_all(node: &mut Node, desk: &Desk, serves_nav2: bool, listeners: &mut Vec<Listener>) -> r2r::Result<()> {
    listeners.push(serve::<r2r::flockstep::action::Meet::Action>(node, "~/meet", desk)?);
    if serves_nav2 {
        #[cfg(feature = "nav2")]
        listeners.extend(nav2::open(node, desk)?);
        #[cfg(not(feature = "nav2"))]
        tracing::info!("serves no navigate_to_pose or follow_waypoints: it was built without nav2_msgs");
    }
    Ok(())
}
