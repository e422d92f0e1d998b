//! The state machine that hosts see: a navigator that has wishes, and a safety filter that makes them safe.

use std::fmt;
use std::sync::Arc;

use super::car::{CarPilot, is_gone};
use super::drive::{
    Audience, BadSettings, DiscPilot, DriveMessage, LaserScan, RobotId, SafetyFilter, Settings, Sighting, TickReport,
    Track, Wish,
};
use super::message::{Content, Message};
use super::navigator::{
    Agreement, Finished, Job, Navigator, Notice, OrderBook, OrderNews, Phase, Ticket, TripProgress, Unplanned,
};
use crate::mission::{Cause, OrderFailure, WorkOrder};
use crate::planning::improve;
use crate::world::road::Road;
use crate::world::{Body, Command, Map, Pose, State, Vec2, Zones};

/// What a robot asks of its host. The robot only adds to it; the host takes things out.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Output {
    /// To be sent.
    pub messages: Vec<(Audience, Message)>,
    /// For the base; one for each tick.
    pub command: Option<Command>,
    /// To be run, and its result given to [`Robot::finish`]. If it is not taken in time, a newer one replaces it.
    pub job: Option<Job>,
    /// For the log.
    pub notices: Vec<Notice>,
}

pub(super) enum Errand {
    /// The host says what to wish.
    Filter(Wish),
    /// No plan and no schedule.
    Unplanned(Box<Unplanned>),
    /// To the road's end, at this speed.
    Road {
        road: Arc<Road>,
        speed: f64,
    },
    Mission(Box<Navigator>),
    Cancelled,
}

/// One robot. Every `now` is the host's own clock in seconds, which must not go back.
///
/// Call [`Robot::tick`] every [`TICK`](crate::world::TICK), and [`Robot::advance`] after messages or a finished job have
/// been handed in, and when [`Robot::next_wake`] has come.
pub struct Robot {
    id: RobotId,
    /// The half of the robot that runs the 50 ms loop.
    pub(crate) safety_filter: SafetyFilter,
    errand: Errand,
    is_paused: bool,
    /// Whether the navigator has had news since it last advanced. Rounds of negotiation need not wake it.
    is_navigator_due: bool,
    outgoing: Vec<(Audience, DriveMessage)>,
    logged: Option<Phase>,
}

impl fmt::Debug for Robot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Robot").field("id", &self.id).field("phase", self.phase()).finish_non_exhaustive()
    }
}

impl Robot {
    pub(super) fn new(id: RobotId, safety_filter: SafetyFilter, errand: Errand) -> Self {
        Self {
            id,
            safety_filter,
            errand,
            is_paused: false,
            is_navigator_due: false,
            outgoing: Vec::new(),
            logged: None,
        }
    }

    /// A robot without a mission, which makes the wishes of [`Robot::set_wish`] safe. No two may have the same `id`.
    pub fn filter(id: RobotId, body: Body, map: Option<Arc<Map>>, settings: Settings) -> Self {
        Self::new(
            id,
            SafetyFilter::new(id, body, DiscPilot::boxed(body, map), None, settings),
            Errand::Filter(Wish::Stop),
        )
    }

    /// A car that keeps its lane and its `speed` to the road's end, among any number of others. No two may have the same
    /// `id`.
    pub(crate) fn car(id: RobotId, body: Body, road: Arc<Road>, speed: f64, mut settings: Settings) -> Self {
        // Nothing comes the other way in a lane, so the worst that can come into sight is a car that stands.
        settings.stranger.get_or_insert(Body { max_speed: 1e-3, ..body });
        let pilot = Box::new(CarPilot::new(body, Arc::clone(&road)));
        Self::new(id, SafetyFilter::new(id, body, pilot, None, settings), Errand::Road { road, speed })
    }

    /// Starts a tick, from the robot's own state and what it senses of the others.
    pub fn tick(&mut self, now: f64, own: &State, sensed: &[Sighting], out: &mut Output) {
        let _span = tracing::trace_span!("tick", robot = self.id, now).entered();
        let mut seen = self.safety_filter.perceive(now, own);
        seen.retain(|robot| sensed.iter().all(|other| other.id != robot.id));
        let sensed = if seen.is_empty() { sensed } else { &[sensed, &seen].concat() };
        // The wish is for when this tick's command starts to act.
        let wish = self.wish(now, &self.safety_filter.predict(now, own), sensed);
        let wish = if self.is_paused { Wish::Stop } else { wish };
        self.safety_filter.begin_tick(now, own, sensed, wish, &mut self.outgoing);
        self.advance(now, out);
    }

    /// A tick for planning and committing alone, for a host that keeps the base still until time 0.
    pub(crate) fn prepare(&mut self, now: f64, own: &State, out: &mut Output) {
        if let Errand::Mission(_) = self.errand {
            self.wish(now, own, &[]);
            self.advance(now, out);
        }
    }

    /// Takes a message from another robot.
    pub fn receive(&mut self, now: f64, message: &Message) {
        match (&message.0.content, &mut self.errand) {
            (Content::Drive(content), _) => self.safety_filter.receive(now, message.sender(), content),
            (Content::Mission(packet), Errand::Mission(navigator)) => {
                navigator.receive(now, message.sender() as usize, packet);
                self.is_navigator_due = true;
            }
            (Content::Mission(_), _) => {}
        }
    }

    /// Takes the result of a job that this robot gave out.
    pub fn finish(&mut self, finished: Finished) {
        if let Errand::Mission(navigator) = &mut self.errand {
            navigator.finish(finished);
            self.is_navigator_due = true;
        }
    }

    /// Does whatever the time, and the messages and results handed in, now allow.
    pub fn advance(&mut self, now: f64, out: &mut Output) {
        let sender = self.id;
        if let Some(command) = self.safety_filter.advance(now, &mut self.outgoing) {
            let TickReport { hindrance, rounds, guard_braked, .. } = self.last_tick();
            tracing::trace!(robot = sender, now, ?command, ?hindrance, rounds, guard_braked, "commands");
            out.command = Some(command);
        }
        let wrap = |(audience, content)| (audience, Message::new(sender, Content::Drive(content)));
        out.messages.extend(self.outgoing.drain(..).map(wrap));
        if let Errand::Mission(navigator) = &mut self.errand
            && std::mem::take(&mut self.is_navigator_due)
        {
            let job = navigator.advance(now, &self.safety_filter, |packet| {
                let audience = Audience::Some(packet.receivers());
                out.messages.push((audience, Message::new(sender, Content::Mission(Box::new(packet)))));
            });
            out.job = job.or(out.job.take());
            out.notices.append(&mut navigator.notices);
        }
        if let Errand::Unplanned(unplanned) = &mut self.errand {
            out.notices.append(&mut unplanned.notices);
        }
        if tracing::enabled!(tracing::Level::DEBUG) && self.logged.as_ref() != Some(self.phase()) {
            tracing::debug!(robot = sender, now, "{}", self.phase());
            self.logged = Some(self.phase().clone());
        }
    }

    /// When to call [`Robot::advance`] even if nothing has arrived; `None` if the next tick is soon enough.
    pub fn next_wake(&self) -> Option<f64> {
        self.safety_filter.next_wake()
    }

    /// Drops its errand, and keeps what it knows of the fleet and the floor.
    pub(crate) fn become_filter(&mut self) {
        self.errand = Errand::Filter(Wish::Stop);
    }

    /// What a filter is to do from now on. A robot with a mission has wishes of its own, and ignores this.
    pub fn set_wish(&mut self, wish: Wish) {
        if let Errand::Filter(old) = &mut self.errand {
            *old = wish;
        }
    }

    /// Asks the fleet to improve its first plan before it starts, and says what this robot's computer does for that.
    ///
    /// The robot that asks for the longest sets the time and the preference, which at 0 seconds is all that it sets. One
    /// that was not asked lends one thread.
    pub fn set_improvement(&mut self, options: improve::Options) {
        if let Errand::Mission(navigator) = &mut self.errand {
            navigator.improvement = Some(options);
        }
    }

    /// A paused robot stops and keeps talking. The mission's clock runs on.
    pub fn set_paused(&mut self, is_paused: bool) {
        self.is_paused = is_paused;
    }

    /// Gives the robot a new goal, or its first, for which it plans again with those concerned. It still makes the stops that it has left.
    /// False if it has no mission or `goal` is no point.
    pub fn set_goal(&mut self, now: f64, goal: Vec2) -> bool {
        match &mut self.errand {
            _ if !(goal.x.is_finite() && goal.y.is_finite()) => return false,
            Errand::Mission(navigator) => navigator.set_goal(now, goal),
            Errand::Unplanned(unplanned) => unplanned.orders.set_goal(goal),
            Errand::Filter(_) | Errand::Road { .. } | Errand::Cancelled => return false,
        }
        true
    }

    /// Takes an order, unless it is wrong on the face of it. Its news comes under the `ticket`, which is new each time.
    pub(crate) fn order(&mut self, now: f64, ticket: Ticket, order: WorkOrder) -> Result<(), OrderFailure> {
        let me = self.id as usize;
        match &mut self.errand {
            Errand::Mission(navigator) => {
                navigator.mission.check_order(me, &order).map(|()| navigator.order(now, ticket, order))
            }
            Errand::Unplanned(unplanned) => {
                unplanned.mission.check_order(me, &order).map(|()| unplanned.orders.add(now, ticket, order))
            }
            Errand::Cancelled => Err(Cause::Invalid.because("the mission is cancelled")),
            Errand::Filter(_) | Errand::Road { .. } => Err(Cause::Invalid.because("it has no mission on a floor")),
        }
    }

    pub(crate) fn cancel_order(&mut self, ticket: Ticket) {
        self.order_book().into_iter().for_each(|orders| orders.cancel(ticket));
    }

    /// What has become of its orders since this was last called.
    pub(crate) fn order_news(&mut self) -> Vec<(Ticket, OrderNews)> {
        self.order_book().map(|orders| std::mem::take(&mut orders.news)).unwrap_or_default()
    }

    /// Where it is to end, by its mission or its orders.
    pub(crate) fn goal(&self) -> Option<Vec2> {
        match &self.errand {
            Errand::Mission(navigator) => navigator.orders.goal(),
            Errand::Unplanned(unplanned) => unplanned.orders.goal(),
            Errand::Filter(_) | Errand::Road { .. } | Errand::Cancelled => None,
        }
    }

    pub(crate) fn trip_progress(&self) -> Option<TripProgress> {
        match &self.errand {
            Errand::Mission(navigator) => navigator.trip_progress(),
            Errand::Unplanned(unplanned) => unplanned.trip_progress(),
            Errand::Filter(_) | Errand::Road { .. } | Errand::Cancelled => None,
        }
    }

    fn order_book(&mut self) -> Option<&mut OrderBook> {
        match &mut self.errand {
            Errand::Mission(navigator) => Some(&mut navigator.orders),
            Errand::Unplanned(unplanned) => Some(&mut unplanned.orders),
            Errand::Filter(_) | Errand::Road { .. } | Errand::Cancelled => None,
        }
    }

    /// An operator vouches that `robot` is dead and stays where it is. Nobody waits for it any more.
    pub fn release(&mut self, now: f64, robot: RobotId) {
        self.safety_filter.table.park(now, robot);
        if let Errand::Mission(navigator) = &mut self.errand {
            navigator.release(now, robot as usize);
        }
    }

    /// Ends the mission for this robot: it stops, and keeps telling the others where it is.
    pub fn cancel(&mut self) {
        self.errand = Errand::Cancelled;
        (self.safety_filter.table.rendezvous, self.safety_filter.blocked_at) = (None, None);
    }

    /// Where the robot is in its mission.
    pub fn phase(&self) -> &Phase {
        match &self.errand {
            Errand::Filter(_) => &Phase::Filtering,
            Errand::Unplanned(unplanned) if unplanned.is_done() => &Phase::Arrived,
            Errand::Unplanned(_) | Errand::Road { .. } => &Phase::Driving,
            Errand::Mission(navigator) => navigator.phase(),
            Errand::Cancelled => &Phase::Cancelled,
        }
    }

    /// The host's time at the mission's time 0, once that is settled.
    pub fn epoch(&self) -> Option<f64> {
        match &self.errand {
            Errand::Unplanned(unplanned) => unplanned.epoch,
            Errand::Mission(navigator) => navigator.epoch(),
            Errand::Filter(_) | Errand::Road { .. } | Errand::Cancelled => None,
        }
    }

    /// Takes a new scan, for the next tick. From the first on, the robot drives only where its laser sees, minds the
    /// people in view, and tells its fleet of obstacles. A car ignores it.
    pub fn set_scan(&mut self, scan: &LaserScan) {
        if !matches!(self.errand, Errand::Road { .. }) {
            self.safety_filter.set_scan(scan.clone());
        }
    }

    /// Takes the localiser's word: where the odometry's frame is in the map's, and the standard deviation of the position
    /// in metres. A jump or a large deviation widens the robot, and stops it past [`Settings::max_position_error`].
    pub fn set_localisation(&mut self, odometry_frame: Pose, deviation: f64) {
        self.safety_filter.set_localisation(odometry_frame, deviation);
    }

    /// What it took for people in the last scan.
    pub fn tracks(&self) -> &[Track] {
        self.safety_filter.tracks()
    }

    /// Points of the obstacles that are not on the map, as it or its fleet has seen them.
    pub fn unmapped(&self) -> impl Iterator<Item = Vec2> {
        self.safety_filter.costmap.points()
    }

    /// Replaces the points to keep clear of that stand still and are not on the map, in the map's frame.
    pub fn set_obstacles(&mut self, points: &[Vec2]) {
        self.safety_filter.set_obstacles(points);
    }

    /// Replaces the map that a filter keeps clear of, from the next tick on. A robot with a mission keeps the mission's.
    pub fn set_map(&mut self, map: Option<Arc<Map>>) {
        if let Errand::Filter(_) = self.errand {
            self.safety_filter.set_map(map);
        }
    }

    /// Replaces the zones that bind a filter, from the next tick on. A robot with a mission keeps the mission's.
    ///
    /// ```
    /// use flockstep::robot::{Robot, Settings};
    /// use flockstep::world::{Body, Vec2, Zone, ZoneRules};
    ///
    /// let mut rules = ZoneRules::default();
    /// rules.max_speed = Some(0.2);
    /// let ramp = Zone::polygon("ramp", vec![Vec2::new(2.0, -1.0), Vec2::new(4.0, 0.0), Vec2::new(2.0, 1.0)], rules)?;
    /// let mut robot = Robot::filter(0, Body::omni(0.2, 1.0, 1.0), None, Settings::default());
    /// robot.set_zones([ramp].into_iter().collect());
    /// # Ok::<(), flockstep::world::BadZone>(())
    /// ```
    pub fn set_zones(&mut self, zones: Zones) {
        if let Errand::Filter(_) = self.errand {
            self.safety_filter.set_zones(zones);
        }
    }

    /// Changes the settings, but for [`Settings::boot`].
    ///
    /// # Errors
    /// If they make no sense, or change how unheard robots are accounted for. The old ones then stay.
    pub fn set_settings(&mut self, settings: Settings) -> Result<(), BadSettings> {
        self.safety_filter.set_settings(settings)
    }

    /// What the robot did in its last finished tick, and why.
    pub fn last_tick(&self) -> &TickReport {
        self.safety_filter.last_tick()
    }

    /// The plan and the windows that the robot is driving by.
    pub(crate) fn agreement(&self) -> Option<&Agreement> {
        if let Errand::Mission(navigator) = &self.errand { navigator.agreement() } else { None }
    }

    fn wish(&mut self, now: f64, own: &State, sensed: &[Sighting]) -> Wish {
        self.is_navigator_due = true;
        match &mut self.errand {
            Errand::Filter(wish) => *wish,
            Errand::Road { road, speed } => {
                // Without sensors, only the road can tell a car that is gone from one that is silent.
                let gone = self
                    .safety_filter
                    .table
                    .known()
                    .find(|(other, age)| *age > 1.5 && is_gone(road, own, &other.state));
                if let Some((other, _)) = gone {
                    self.safety_filter.table.forget(other.id);
                }
                Wish::Filter(Command { velocity: Vec2::new(*speed, 0.0), yaw_rate: 0.0 })
            }
            Errand::Unplanned(unplanned) => unplanned.observe(now, own, &self.safety_filter, self.is_paused),
            Errand::Mission(navigator) => {
                let (wish, rendezvous) = navigator.observe(now, own, sensed, &self.safety_filter, self.is_paused);
                self.safety_filter.table.rendezvous = rendezvous.map(Arc::new);
                self.safety_filter.blocked_at = navigator.blocked_at();
                wish
            }
            Errand::Cancelled => Wish::Stop,
        }
    }
}
