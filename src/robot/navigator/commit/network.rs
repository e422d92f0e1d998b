//! The temporal network of a plan. The plan says where and in which order; this says what that asks of the times.

use rustc_hash::FxHashMap;

use super::super::profile::Profile;
use super::super::remainder::Remainder;
use super::super::trajectory::Trajectory;
use super::convoy::{Convoy, convoys};
use super::order::{Moment, Order, orders};
use super::{DRIVE_TIME_FACTOR, Role};
use crate::planning::{Culprit, Plan};

/// Seconds of width that any window needs: events are seen at ticks, by clocks that differ a little.
const LEAST_WIDTH: f64 = 0.15;
/// Seconds by which a member may be ahead of its convoy's schedule, and behind it.
const MOST_AHEAD: f64 = 0.25;
const MOST_BEHIND: f64 = 0.5;

/// An event: a robot passes a point of its route.
#[derive(Clone, Debug)]
pub(super) struct Mark {
    pub(super) name: String,
    pub(super) robot: usize,
    pub(super) role: Role,
    pub(super) along: f64,
    pub(super) planned: f64,
    /// The convoy by whose clock it is passed.
    pub(super) convoy: Option<usize>,
    /// Whether the robot may have to wait there.
    pub(super) is_gate: bool,
    /// The least seconds for which its window must be open.
    pub(super) width: f64,
    /// Seconds for which the robot turns on the spot to bring it about.
    pub(super) turning: f64,
    /// For the start of a stop: the time before which the robot's own clock keeps it from happening.
    pub(super) not_before: f64,
    /// For the end of a stop: the seconds that it comes after the start, at least.
    pub(super) wait: f64,
    /// Its order among the robot's marks of the same planned time.
    pub(super) rank: u8,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Node {
    /// Time 0 of the plan.
    Zero,
    /// A time that is fixed before the decoupling, because several robots count from it.
    Anchor(usize),
    Mark(usize),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Cause {
    /// The way from one of a robot's marks to the next.
    Drive,
    /// From the start of a stop to its end, or from time 0 to its `from`.
    Wait,
    /// A convoy's schedule, which fixes when a window opens.
    Pace,
    /// Each member is ready when its convoy starts.
    Ready,
    /// One robot is out of a place before another goes in.
    Order,
    Promise(Culprit),
    /// Nobody is kept waiting for long.
    Leeway,
}

impl Cause {
    /// Whether the robot counts this time by itself, from whenever in its window the first event falls.
    pub(super) fn is_own_time(self) -> bool {
        matches!(self, Self::Drive | Self::Wait)
    }
}

/// `then` comes at least `min` seconds after `first`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Bound {
    pub(super) first: Node,
    pub(super) then: Node,
    pub(super) min: f64,
    pub(super) cause: Cause,
}

#[derive(Clone, Debug, Default)]
pub(super) struct MissionNetwork {
    pub(super) marks: Vec<Mark>,
    /// The planned time of each.
    pub(super) anchors: Vec<f64>,
    pub(super) bounds: Vec<Bound>,
    /// For each robot, its marks in the order in which it passes them.
    pub(super) chains: Vec<Vec<usize>>,
    pub(super) convoys: Vec<Convoy>,
    /// For each robot, every order of passage that it waits for. The bounds have fewer and coarser ones.
    pub(super) orders: Vec<Vec<Order>>,
    /// Each robot's least driving times.
    pub(super) profiles: Vec<Profile>,
    /// A rule that names a departure which the plan does not surely bring about.
    pub(super) unmet: Option<Culprit>,
    names: Vec<String>,
    /// Whether the plan keeps no margin, so that its own times stand.
    pub(super) is_exact: bool,
}

impl MissionNetwork {
    pub(super) fn of(remainder: &Remainder, trajectories: &[&Trajectory], plan: &Plan, is_exact: bool) -> Self {
        let names = remainder.robots.iter().map(|robot| robot.name.clone()).collect();
        let mut network = Self { names, is_exact, chains: vec![Vec::new(); trajectories.len()], ..Self::default() };
        network.add_promises(remainder, trajectories, plan);
        network.add_convoys(remainder, &plan.meetings, trajectories);
        network.add_orders(trajectories);
        network.add_drives(trajectories);
        network
    }

    pub(super) fn add_mark(&mut self, name: &str, role: Role, Moment { robot, along, time: planned }: Moment) -> Node {
        let name = format!("{}.{name}", self.names[robot]);
        self.chains[robot].push(self.marks.len());
        self.marks.push(Mark {
            name,
            robot,
            role,
            along,
            planned,
            convoy: None,
            is_gate: false,
            width: 0.0,
            turning: 0.0,
            not_before: 0.0,
            wait: 0.0,
            rank: role.rank(false),
        });
        Node::Mark(self.marks.len() - 1)
    }

    /// The mark that was added last.
    pub(super) fn last_mark(&mut self) -> &mut Mark {
        let last = self.marks.len() - 1;
        &mut self.marks[last]
    }

    pub(super) fn add_anchor(&mut self, planned: f64) -> Node {
        self.anchors.push(planned);
        Node::Anchor(self.anchors.len() - 1)
    }

    pub(super) fn add_bound(&mut self, first: Node, then: Node, min: f64, cause: Cause) {
        let is_idle = (first == Node::Zero || first == then) && min <= 0.0;
        if min.is_finite() && (!is_idle || cause == Cause::Drive) {
            self.bounds.push(Bound { first, then, min, cause });
            if let (Node::Mark(then), Cause::Order | Cause::Promise(_)) = (then, cause) {
                self.marks[then].is_gate = true;
            }
        }
    }

    /// A convoy halts wherever a member makes a stop, or may have to wait for its departure or its arrival.
    fn add_convoys(&mut self, remainder: &Remainder, spans: &[[f64; 2]], trajectories: &[&Trajectory]) {
        let gates = self.marks.iter().filter(|mark| mark.role.is_stop() || mark.is_gate && !mark.role.is_rest());
        let halts: Vec<(usize, f64)> = gates.map(|mark| (mark.robot, mark.planned)).collect();
        let meetings: Vec<_> = remainder.meetings.iter().map(|(_, meeting)| meeting).collect();
        self.convoys = convoys(&meetings, spans, trajectories, &halts, self.is_exact);
        for (index, Convoy { robots, span, .. }) in self.convoys.clone().into_iter().enumerate() {
            for robot in robots {
                for (edge, role, time) in
                    [("start", Role::ConvoyStart(index), span[0]), ("end", Role::ConvoyEnd, span[1])]
                {
                    let moment = Moment { robot, along: trajectories[robot].route.along_at(time), time };
                    self.add_mark(&format!("convoy{}.{edge}", index + 1), role, moment);
                }
            }
        }
    }

    fn add_orders(&mut self, trajectories: &[&Trajectory]) {
        let mut known = FxHashMap::default();
        let (coarse, exact) = orders(trajectories);
        self.orders = exact;
        for order in coarse {
            // Two robots on one clock are as far apart as the plan has them.
            let is_in = |convoy: &Convoy, moment: Moment| {
                convoy.robots.contains(&moment.robot) && (convoy.span[0]..=convoy.span[1]).contains(&moment.time)
            };
            if self.convoys.iter().any(|convoy| is_in(convoy, order.exit) && is_in(convoy, order.entry)) {
                continue;
            }
            let [exit, entry] = [order.exit, order.entry].map(|moment| {
                *known.entry((moment.robot, moment.time.to_bits())).or_insert_with(|| {
                    self.add_mark(&format!("pass{}", self.chains[moment.robot].len()), Role::Passing, moment)
                })
            });
            self.add_bound(exit, entry, 0.0, Cause::Order);
        }
    }

    fn add_drives(&mut self, trajectories: &[&Trajectory]) {
        let starts: Vec<f64> = self.convoys.iter().map(|convoy| convoy.span[0]).collect();
        let anchors: Vec<Node> = starts.into_iter().map(|time| self.add_anchor(time)).collect();
        for (robot, trajectory) in trajectories.iter().enumerate() {
            let marks = &self.marks;
            self.chains[robot].sort_by(|&a, &b| {
                marks[a].planned.total_cmp(&marks[b].planned).then(marks[a].rank.cmp(&marks[b].rank))
            });
            let rests = self.chains[robot].iter().map(|&mark| &marks[mark]).filter(|mark| mark.role.is_rest());
            let profile = trajectory.profile(&rests.map(|mark| mark.along).collect::<Vec<_>>());
            let (mut first, mut driven, mut convoy) = (Node::Zero, 0.0, None);
            for index in self.chains[robot].clone() {
                let (mark, margins) = (&mut self.marks[index], &trajectory.margins);
                let reached = profile.reaches(mark.along - margins.tolerance).max(driven);
                let setting_off = if driven == 0.0 && reached > 0.0 { margins.latency } else { 0.0 };
                let min = if convoy.is_some() {
                    0.0
                } else {
                    DRIVE_TIME_FACTOR * (reached - driven + mark.turning) + setting_off
                };
                // A robot that has had to wait must gather speed again.
                let restart = 0.5 * profile.at(reached).1 / trajectory.body.max_accel;
                mark.width = f64::from(reached > 0.0 || mark.role.is_stop()) * LEAST_WIDTH
                    + f64::from(mark.is_gate) * DRIVE_TIME_FACTOR * restart;
                if let Role::ConvoyStart(number) = mark.role {
                    convoy = Some(number);
                }
                mark.convoy = convoy;
                convoy = convoy.filter(|_| mark.role != Role::ConvoyEnd);
                self.add_bound(first, Node::Mark(index), min, Cause::Drive);
                self.keep_pace(index, &anchors);
                (first, driven) = (Node::Mark(index), reached);
            }
            self.profiles.push(profile);
        }
    }

    /// Ties a mark to the start of its convoy, if it has one.
    fn keep_pace(&mut self, index: usize, anchors: &[Node]) {
        let mark = &mut self.marks[index];
        let Some(number) = mark.convoy else { return };
        let seconds = self.convoys[number].seconds_to(mark.planned);
        let [early, late] = match mark.role {
            Role::ConvoyStart(_) => [0.0; 2],
            Role::ConvoyEnd => [seconds, seconds + MOST_BEHIND],
            _ => [(seconds - MOST_AHEAD).max(0.0), seconds + MOST_BEHIND],
        };
        let is_start = matches!(mark.role, Role::ConvoyStart(_));
        (mark.width, mark.is_gate) = (late - early, is_start);
        self.add_bound(anchors[number], Node::Mark(index), early, Cause::Pace);
        self.add_bound(Node::Mark(index), anchors[number], -early, if is_start { Cause::Ready } else { Cause::Pace });
    }
}
