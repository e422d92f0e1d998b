//! Whom each event waits for, and how late it may be. With these a robot goes early on word, and knows when to call.

use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::network::{Bound, Cause, MissionNetwork, Node};
use super::reserve::Reserve;
use super::{BEST_CASE_FACTOR, DRIVE_TIME_FACTOR, Role};

/// An event that another must follow, for the sake of a meeting or a timing rule.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::robot::navigator) struct Wait {
    /// Whose it is, which may be the waiting robot itself.
    pub robot: usize,
    /// Its place among that robot's events.
    pub event: usize,
    /// For the start of a meeting: how far along its route the robot stands for it.
    pub standing_at: Option<f64>,
    /// The other follows by at least this much.
    pub seconds: f64,
}

/// The latest time of an event at which every promise can still be kept.
#[derive(Clone, Copy, Debug)]
pub(super) struct Latest {
    pub(super) time: f64,
    /// The mark on which the promise that sets it rests.
    pub(super) promise: usize,
}

/// A mission's network, as seen from each event. Times are the plan's, and robots go by their place in it.
pub(super) struct Dependencies {
    /// The bounds that push each node.
    incoming: FxHashMap<Node, Vec<Bound>>,
    /// Each mark's place in its robot's chain.
    places: Vec<usize>,
    pub(super) latest: FxHashMap<Node, Latest>,
    /// For each mark, the robots that wait for it for the sake of a promise.
    pub(super) listeners: Vec<Vec<usize>>,
    /// For each mark, whether another event counts on its window, and whether that is so even with word of it.
    pub(super) is_awaited: Vec<bool>,
    pub(super) is_pinned: Vec<bool>,
}

impl Dependencies {
    pub(super) fn of(network: &MissionNetwork, reserve: &Reserve) -> Self {
        let marks = network.marks.len();
        let mut all = Self {
            incoming: FxHashMap::default(),
            places: vec![0; marks],
            latest: FxHashMap::default(),
            listeners: vec![Vec::new(); marks],
            is_awaited: vec![false; marks],
            is_pinned: vec![false; marks],
        };
        for (place, &mark) in network.chains.iter().flat_map(|chain| chain.iter().enumerate()) {
            all.places[mark] = place;
        }
        for &bound in network.bounds.iter().filter(|bound| bound.cause != Cause::Leeway) {
            all.incoming.entry(bound.then).or_default().push(bound);
            if let (Node::Mark(first), Cause::Order | Cause::Promise(_)) = (bound.first, bound.cause) {
                all.is_awaited[first] |= bound.then != Node::Zero;
                all.is_pinned[first] |= is_upper_limit(&bound);
            }
        }
        for (index, mark) in network.marks.iter().enumerate() {
            for wait in all.waits(network, index).1.into_iter().filter(|wait| wait.robot != mark.robot) {
                all.listeners[network.chains[wait.robot][wait.event]].push(mark.robot);
            }
        }
        all.find_latest(network, reserve);
        all
    }

    /// The time before which a mark must not happen whatever the robot hears, and the events that it waits for. The time
    /// is infinite if only its window will do. Orders of passage are not among these: the follower has finer ones.
    pub(super) fn waits(&self, network: &MissionNetwork, mark: usize) -> (f64, Vec<Wait>) {
        let (mut earliest, mut waits) = (f64::NEG_INFINITY, Vec::new());
        let (mut open, mut anchors) = (vec![(Node::Mark(mark), 0.0)], Vec::new());
        // An anchor is no robot's event. It takes place when all that it waits for allows, so those are waited for.
        while let Some((node, after)) = open.pop() {
            for bound in self.incoming.get(&node).into_iter().flatten() {
                let seconds = after + bound.min;
                match (bound.cause, bound.first) {
                    (Cause::Drive | Cause::Wait | Cause::Order | Cause::Leeway, _) => {}
                    (Cause::Pace | Cause::Ready, _) => earliest = f64::INFINITY,
                    _ if is_upper_limit(bound) => earliest = f64::INFINITY,
                    (_, Node::Zero) => earliest = earliest.max(seconds),
                    (_, Node::Anchor(_)) if anchors.contains(&bound.first) => earliest = f64::INFINITY,
                    (_, Node::Anchor(_)) => {
                        anchors.push(bound.first);
                        open.push((bound.first, seconds));
                    }
                    (_, Node::Mark(first)) => {
                        let (own, event) = (&network.marks[first], self.places[first]);
                        let standing_at = matches!(own.role, Role::MeetingStart(_)).then_some(own.along);
                        waits.push(Wait { robot: own.robot, event, standing_at, seconds });
                    }
                }
            }
        }
        (earliest, waits)
    }

    /// The robots that must be out of the way before a mark.
    pub(super) fn first_to_pass(&self, network: &MissionNetwork, mark: usize) -> impl Iterator<Item = usize> {
        let orders = self.incoming.get(&Node::Mark(mark)).into_iter().flatten();
        orders.filter_map(|bound| match (bound.cause, bound.first) {
            (Cause::Order, Node::Mark(first)) => Some(network.marks[first].robot),
            _ => None,
        })
    }

    /// Works back from each deadline, through every wait and every drive in its best-case time.
    fn find_latest(&mut self, network: &MissionNetwork, reserve: &Reserve) {
        let is_limit = |bound: &&Bound| {
            bound.then == Node::Zero && matches!(bound.cause, Cause::Promise(_)) || is_upper_limit(bound)
        };
        let mut open = BinaryHeap::new();
        let mut lower = |node: Node, time: f64, promise: Option<usize>, open: &mut BinaryHeap<_>| {
            // The windows are one way to keep every promise, and this ends the search.
            let time = time.max(reserve.window(node)[1]);
            let own = if let Node::Mark(mark) = node { Some(mark) } else { None };
            if node != Node::Zero && self.latest.get(&node).is_none_or(|known| time < known.time - 1e-3) {
                let promise = promise.or(own);
                self.latest.insert(node, Latest { time, promise: promise.unwrap_or_default() });
                open.push((reserve.window(node)[0].max(0.0).to_bits(), time.max(0.0).to_bits(), node, promise));
            }
        };
        for bound in network.bounds.iter().filter(is_limit) {
            lower(bound.first, reserve.window(bound.then)[0] - bound.min, None, &mut open);
        }
        while let Some((_, time, node, promise)) = open.pop() {
            for bound in self.incoming.get(&node).into_iter().flatten().filter(|bound| bound.min >= 0.0) {
                let seconds = if bound.cause == Cause::Drive {
                    bound.min * BEST_CASE_FACTOR / DRIVE_TIME_FACTOR
                } else {
                    bound.min
                };
                lower(bound.first, f64::from_bits(time) - seconds, promise, &mut open);
            }
        }
    }
}

/// Whether it stands for a rule's `max`. Its second event then comes first, and cannot wait to hear of the other.
fn is_upper_limit(bound: &Bound) -> bool {
    matches!(bound.cause, Cause::Promise(_)) && bound.min < 0.0 && bound.then != Node::Zero
}
