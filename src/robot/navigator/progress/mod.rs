//! How far each other robot has got on its plan, by its word or by sight.

mod exchange;

use std::collections::BTreeMap;
use std::sync::Arc;

use exchange::{Due, Link};
pub(super) use exchange::{Progress, Record, Report};

use super::agreement::Agreement;
use super::membership::CallId;
use super::route::Route;
use crate::planning::Waypoint;
use crate::robot::drive::Sighting;

/// Seconds for which a robot that has asked is told of each change, and for which its answer counts as fresh.
const FRESH: f64 = 1.5;
/// Seconds between repeats of what a robot must know, at first and at most.
const FIRST_REPEAT: f64 = 0.3;
const SLOWEST_REPEAT: f64 = 5.0;
/// Metres of progress that are worth a report.
const STEP: f64 = 0.1;
/// How many others remember a robot's stops for it. With two, a robot and one of them may restart together.
const RECORD_KEEPERS: usize = 2;

/// What is known of another robot. Its times are the host's.
#[derive(Debug, Default)]
pub(super) struct Peer {
    plan: Option<CallId>,
    pub(super) route: Option<Arc<Route>>,
    /// The mission time at which its plan has it at the route's end.
    pub(super) ends_at: f64,
    /// It is at least this far.
    pub(super) along: f64,
    pub(super) passed: usize,
    pub(super) is_paused: bool,
    pub(super) is_behind: bool,
    pub(super) is_bound: bool,
    /// Whether `along` rests on a sighting, for want of a fresh report.
    pub(super) is_only_seen: bool,
    record: Record,
    /// The incarnation and the number of its last report, and when that came.
    last_report: Option<(u32, u32, f64)>,
    /// When it was last heard or seen.
    updated: f64,
    /// When it was last known to get on, and how far along it was then.
    moved: (f64, f64),
    link: Link,
}

#[derive(Default)]
pub(super) struct ProgressTable {
    me: usize,
    robots: usize,
    now: f64,
    /// The plan that this robot drives, and when it took that up.
    agreement: Option<(Agreement, f64)>,
    /// Members of its plan have no entry until they matter, so that a large fleet costs little.
    peers: BTreeMap<usize, Peer>,
    /// The peers that have a route and another plan.
    strangers: Vec<usize>,
    /// Who has asked for word, from how far along, and until when.
    askers: BTreeMap<usize, (f64, f64)>,
    /// Who may lack this robot's route or its record, when to tell them next, and the pause after that.
    uninformed: BTreeMap<usize, (f64, f64)>,
    due: BTreeMap<usize, Due>,
    sent: u32,
    own: Progress,
    /// The most that another robot has said this one did. A robot that restarts learns it back that way.
    pub(super) recalled: Record,
}

impl ProgressTable {
    pub(super) fn new(me: usize, robots: usize) -> Self {
        Self { me, robots, ..Self::default() }
    }

    fn plan(&self) -> Option<CallId> {
        self.agreement.as_ref().map(|(agreement, _)| agreement.id)
    }

    pub(super) fn get(&self, robot: usize) -> Option<&Peer> {
        self.peers.get(&robot)
    }

    pub(super) fn on_my_plan(&self, robot: usize) -> Option<&Peer> {
        self.get(robot).filter(|peer| peer.plan == self.plan())
    }

    /// Whether a robot is known to drive another plan, or none.
    pub(super) fn has_left_my_plan(&self, robot: usize) -> bool {
        self.get(robot).is_some_and(|peer| peer.plan != self.plan())
    }

    pub(super) fn on_other_plans(&self) -> impl Iterator<Item = (usize, &Peer, &Route)> {
        self.strangers.iter().filter_map(|&robot| Some((robot, self.get(robot)?, self.get(robot)?.route.as_deref()?)))
    }

    pub(super) fn has_right_of_way(&self, peer: &Peer) -> bool {
        peer.plan < self.plan()
    }

    /// Seconds since it was heard or seen.
    pub(super) fn silence(&self, peer: &Peer) -> f64 {
        self.now - peer.updated
    }

    /// Seconds for which it is known to have stood.
    pub(super) fn standstill(&self, peer: &Peer) -> f64 {
        peer.updated - peer.moved.0
    }

    /// Whether a robot has said lately that it is paused.
    pub(super) fn is_paused(&self, robot: usize) -> bool {
        self.get(robot).is_some_and(|peer| peer.is_paused && self.silence(peer) < SLOWEST_REPEAT)
    }

    /// The robots that remember this one's stops.
    pub(super) fn record_keepers(&self) -> impl Iterator<Item = usize> + use<> {
        let (me, robots) = (self.me, self.robots);
        (1..robots).take(RECORD_KEEPERS).map(move |ahead| (me + ahead) % robots)
    }

    pub(super) fn has_heard(&self, robot: usize) -> bool {
        self.get(robot).is_some_and(|peer| peer.last_report.is_some())
    }

    /// Every other robot that it knows of.
    pub(super) fn all(&mut self) -> impl Iterator<Item = (usize, &Peer)> {
        self.enter_members();
        self.peers.iter().map(|(&robot, peer)| (robot, peer))
    }

    /// Gives every other member of its plan an entry.
    fn enter_members(&mut self) {
        let members = self.agreement.iter().flat_map(|(agreement, _)| agreement.members());
        for robot in members.copied().filter(|&robot| robot != self.me).collect::<Vec<_>>() {
            self.entry(robot);
        }
    }

    fn entry(&mut self, robot: usize) -> &mut Peer {
        self.peers.entry(robot).or_insert_with(|| {
            let mut peer = Peer::default();
            self.agreement.iter().for_each(|(agreement, since)| peer.join(agreement, robot, *since));
            peer
        })
    }

    /// This robot takes up a plan. Those that are not in it must learn its route.
    pub(super) fn adopt(&mut self, now: f64, agreement: &Agreement) {
        self.now = now;
        // Those that stay on the old plan must be remembered with their routes in it.
        self.enter_members();
        for (&robot, peer) in &mut self.peers {
            peer.join(agreement, robot, now);
        }
        let outsiders = (0..self.robots).filter(|&robot| agreement.path(robot).is_none());
        self.uninformed.extend(outsiders.map(|robot| (robot, (now, FIRST_REPEAT))));
        self.agreement = Some((agreement.clone(), now));
        self.list_strangers();
    }

    fn list_strangers(&mut self) {
        let strangers = self.peers.iter().filter(|(_, peer)| peer.plan != self.plan() && peer.route.is_some());
        self.strangers = strangers.map(|(&robot, _)| robot).collect();
    }

    /// A robot has restarted, or was released: it drives no plan, and knows nothing of this robot.
    pub(super) fn forget(&mut self, robot: usize) {
        let record = self.entry(robot).record;
        self.peers.insert(robot, Peer { record, ..Peer::default() });
        self.uninformed.insert(robot, (self.now, FIRST_REPEAT));
        self.list_strangers();
    }

    /// Takes what the robot senses. A robot that is seen on its route has got at least that far.
    pub(super) fn see(&mut self, now: f64, sensed: &[Sighting], error: f64) {
        self.now = now;
        let (me, robots) = (self.me, self.robots);
        for sighting in sensed.iter().filter(|sighting| sighting.id as usize != me && (sighting.id as usize) < robots) {
            let peer = self.entry(sighting.id as usize);
            let is_heard = peer.last_report.is_some_and(|last| now - last.2 < FRESH);
            let Some(route) = peer.route.as_ref().filter(|_| !is_heard) else { continue };
            let near = sighting.body.radius + 2.0 * error;
            let part = [peer.along - near, peer.along + near + sighting.body.max_speed * (now - peer.updated)];
            if let Some(along) = route.first_pass(sighting.state.position, near, part) {
                peer.is_only_seen = true;
                peer.advance(now, along - error);
            }
        }
    }
}

impl Peer {
    /// Takes it to be on this plan from its start, if it is a member.
    fn join(&mut self, agreement: &Agreement, robot: usize, now: f64) {
        let Some((route, path)) = agreement.route(robot).zip(agreement.path(robot)) else { return };
        if self.plan != Some(agreement.id) {
            (self.plan, self.along, self.passed, self.is_behind) = (Some(agreement.id), 0.0, 0, false);
            (self.updated, self.moved) = (now, (now, 0.0));
        }
        self.link.my_plan = self.plan;
        self.set_route(route, path);
    }

    fn set_route(&mut self, route: Arc<Route>, path: &[Waypoint]) {
        (self.route, self.ends_at) = (Some(route), path.last().map_or(0.0, |end| end.time));
    }

    fn advance(&mut self, now: f64, along: f64) {
        (self.along, self.updated) = (self.along.max(along), now);
        if self.along > self.moved.1 + 0.5 * STEP {
            self.moved = (now, self.along);
        }
    }
}
