//! Finds times that the robots can really keep, and sets room aside before decoupling.
//!
//! The most flexible decoupling is a corner of a linear program, and may give a robot windows of no width at exactly
//! its least driving time. So the network is first tightened: each event keeps a width for itself and each drive some
//! slack, as much of both as the mission allows. The widths are added back to the windows afterwards.

use super::network::{Bound, Cause, Mark, MissionNetwork, Node};
use crate::planning::{Culprit, Problem};
use crate::world::lists::distinct;
use crate::world::stn::Stn;

/// Seconds of width wished for each window: the delay that a robot can then absorb without radio.
const WIDTH: f64 = 10.0;
/// The same in a convoy, whose members all stand while one waits.
const CONVOY_WIDTH: f64 = 3.0;
/// The slack wished for each drive, as a share of its least time.
const SLACK: f64 = 0.12;
/// The shares of those wishes that are granted, round by round, so that everyone gets a little before anyone gets all.
const SHARES: [f64; 5] = [0.05, 0.1, 0.15, 0.3, 0.4];
/// Keeps wide windows from holding others up. Without radio, a robot that waits for an event waits until its window
/// closes. So a window that is waited for grows by at most this many seconds: one that could close at 40 s does by 55 s.
const LEEWAY: f64 = 15.0;
/// Seconds that are put down to rounding.
const ROUNDING: f64 = 1e-6;

/// A promise that robots with real motors cannot keep on this plan.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::robot::navigator) struct Shortfall {
    pub(in crate::robot::navigator) culprit: Culprit,
    /// Infinite if no time would help.
    pub(in crate::robot::navigator) seconds: f64,
}

impl Shortfall {
    /// In words that a user can act on.
    pub(in crate::robot::navigator) fn describe(&self, problem: &Problem) -> String {
        let (promise, advice) = match self.culprit {
            Culprit::Meeting(meeting) => (format!("meeting {}", problem.meetings[meeting].name), "a later until"),
            Culprit::Rule(rule) => {
                let [first, then] = [problem.rules[rule].first, problem.rules[rule].then].map(|at| problem.name_of(at));
                (format!("the rule from {first} to {then}"), "a wider gap between its min and max")
            }
            Culprit::Deadline(robot) => (format!("{}'s deadline", problem.robots[robot].name), "a later one"),
            Culprit::Stop(robot, stop) => {
                let robot = &problem.robots[robot];
                (format!("the window of {}.{}", robot.name, robot.stops[stop].name), "a later until")
            }
            _ => ("the mission".to_owned(), "more time"),
        };
        let by = if self.seconds.is_finite() { format!(" by {:.1} s", self.seconds + 0.05) } else { String::new() };
        format!(
            "no plan found that can be driven, though one may exist: with time to speed up, turn and brake, the best misses {promise}{by}; try {advice}"
        )
    }
}

/// One decoupling, with the room in it.
pub(super) struct Reserve {
    stn: Stn,
    marks: usize,
    /// For each bound, the seconds that it has on top of its `min`.
    pub(super) slacks: Vec<f64>,
    pub(super) shortfall: Option<Shortfall>,
}

impl Reserve {
    /// Finds the earliest times at which every bound holds. Where not all can, the promises fall short. An exact plan
    /// turns and starts faster than any robot, so it starts from its own times, and its drives fall short instead.
    pub(super) fn of(network: &mut MissionNetwork) -> Self {
        let marks = network.marks.iter().flat_map(|mark| [mark.planned; 2]);
        let planned = marks.chain([0.0]).chain(network.anchors.iter().copied());
        let stn = Stn::new(planned.map(|time| if network.is_exact { time } else { 0.0 }).collect());
        let shortfall = network.unmet.map(|culprit| Shortfall { culprit, seconds: f64::INFINITY });
        let mut reserve = Self { stn, marks: network.marks.len(), slacks: Vec::new(), shortfall };
        if network.is_exact {
            let admitted: Vec<Bound> = network.bounds.iter().map(|&bound| reserve.admitted(bound)).collect();
            for bound in admitted {
                reserve.require(bound);
            }
        }
        let [widths, drives] = reserve.require_all(network);
        reserve.cap_awaited_events(network);
        reserve.slacks = vec![0.0; network.bounds.len()];
        let origin = reserve.nodes(Node::Zero)[0];
        let driven: Vec<usize> =
            (0..drives.len()).filter(|&bound| network.bounds[bound].cause == Cause::Drive).collect();
        for share in SHARES {
            // A robot that has not moved yet cannot have been delayed.
            let moved = widths.iter().zip(&network.marks).filter(|(_, mark)| mark.along > 0.0);
            let wishes =
                moved.map(|(edges, mark)| (edges[0], share * if mark.convoy.is_some() { CONVOY_WIDTH } else { WIDTH }));
            reserve.stn.stretch_all(origin, &wishes.collect::<Vec<_>>());
            let wishes = driven
                .iter()
                .flat_map(|&bound| drives[bound].map(|edge| (edge, share * SLACK * network.bounds[bound].min)));
            let granted = reserve.stn.stretch_all(origin, &wishes.collect::<Vec<_>>());
            driven
                .iter()
                .zip(granted.chunks(2))
                .for_each(|(&bound, ends)| reserve.slacks[bound] += ends[0].min(ends[1]));
        }
        reserve
    }

    /// Requires every width and bound, those that yield last. Returns the edges of each mark's width and of each bound.
    fn require_all(&mut self, network: &MissionNetwork) -> [Vec<[usize; 2]>; 2] {
        let yields = |bound: &Bound| matches!(bound.cause, Cause::Promise(_)) != network.is_exact;
        let width = |(index, mark): (usize, &Mark)| [self.stn.require(2 * index, 2 * index + 1, mark.width).0; 2];
        let widths = network.marks.iter().enumerate().map(width).collect();
        // A limit from above comes after what pushes against it, so that it is the one to be named. The rest go in the
        // plan's order, so that each has little after it to push.
        let key = |bound: &Bound| match bound.then {
            Node::Mark(mark) if bound.min >= 0.0 => network.marks[mark].planned,
            Node::Anchor(anchor) if bound.min >= 0.0 || !matches!(bound.cause, Cause::Promise(_)) => {
                network.anchors[anchor]
            }
            Node::Zero => f64::INFINITY,
            _ => f64::MAX,
        };
        let mut order: Vec<(usize, &Bound)> = network.bounds.iter().enumerate().collect();
        order.sort_by(|(_, a), (_, b)| yields(a).cmp(&yields(b)).then(key(a).total_cmp(&key(b))));
        let mut edges = vec![[0; 2]; order.len()];
        for (index, &bound) in order {
            let (added, seconds) = self.require(bound);
            edges[index] = added;
            if let (Cause::Promise(culprit), true) = (bound.cause, seconds > ROUNDING) {
                self.shortfall.get_or_insert(Shortfall { culprit, seconds });
            }
        }
        [widths, edges]
    }

    /// A drive or a wait takes its time from both ends of a window. Any other bound must hold wherever in their windows the two
    /// events fall. Returns its edges, and the seconds that it falls short by.
    fn require(&mut self, bound: Bound) -> ([usize; 2], f64) {
        let ([early, late], then) = (self.nodes(bound.first), self.nodes(bound.then));
        if bound.cause.is_own_time() {
            let edges = [(early, then[0]), (late, then[1])].map(|(from, to)| self.stn.require(from, to, bound.min));
            return (edges.map(|edge| edge.0), edges[0].1.max(edges[1].1));
        }
        let (edge, short) = self.stn.require(if bound.cause == Cause::Pace { early } else { late }, then[0], bound.min);
        ([edge; 2], short)
    }

    fn cap_awaited_events(&mut self, network: &mut MissionNetwork) {
        let is_wait =
            |bound: &&Bound| !bound.cause.is_own_time() && bound.cause != Cause::Pace && bound.then != Node::Zero;
        let first_mark = |bound: &Bound| if let Node::Mark(mark) = bound.first { Some(mark) } else { None };
        let awaited = distinct(network.bounds.iter().filter(is_wait).filter_map(first_mark));
        for first in awaited.into_iter().map(Node::Mark) {
            let cap = Bound { first, then: Node::Zero, min: -self.window(first)[1] - LEEWAY, cause: Cause::Leeway };
            self.require(cap);
            network.bounds.push(cap);
        }
    }

    /// The STN's nodes for the early and the late end of a window.
    fn nodes(&self, node: Node) -> [usize; 2] {
        match node {
            Node::Mark(mark) => [2 * mark, 2 * mark + 1],
            Node::Zero => [2 * self.marks; 2],
            Node::Anchor(anchor) => [2 * self.marks + 1 + anchor; 2],
        }
    }

    pub(super) fn window(&self, node: Node) -> [f64; 2] {
        self.nodes(node).map(|end| self.stn.time(end) - self.stn.time(2 * self.marks))
    }

    /// The bound, asking no more than these times give.
    pub(super) fn admitted(&self, bound: Bound) -> Bound {
        let (first, then) = (self.window(bound.first), self.window(bound.then));
        let given = match bound.cause {
            Cause::Drive | Cause::Wait => (then[0] - first[0]).min(then[1] - first[1]),
            Cause::Pace => then[0] - first[0],
            _ => then[0] - first[1],
        };
        Bound { min: bound.min.min(given), ..bound }
    }
}
