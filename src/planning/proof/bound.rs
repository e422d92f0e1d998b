//! A length that no plan can beat.

use rustc_hash::FxHashMap;

use super::outline::{self, Outline};
use crate::planning::context::{Context, Link};
use crate::planning::draft::Work;
use crate::planning::grid::{CELL, Cost};
use crate::planning::placement::{Frame, Layout, Slot, applies, place};
use crate::planning::plan::length_of;
use crate::planning::timetable::{TimeWindows, span};
use crate::planning::{Meeting, Plan, Problem, Robot, Waypoint};
use crate::world::Vec2;
use crate::world::lists::distinct;

/// The corners of the outline that all searches together may cover.
const MOST_CORNERS: f64 = 12e6;
const MOST_ORDERS: usize = 8;

/// Whether plans are bound to the grid and to nothing else, so that the best on the grid is the best of all.
pub(super) fn is_plain_grid(problem: &Problem) -> bool {
    !problem.smooth && problem.slack == 0.0
}

/// Whether the grid's costs are lengths, and its exact placement knows all that the meetings ask.
fn is_exact(context: &Context) -> bool {
    is_plain_grid(&context.problem) && !context.is_timed() && applies(context) && context.has_true_graphs()
}

/// Whether the problem leaves no choice of times.
pub(in crate::planning) fn has_one_timetable(problem: &Problem) -> bool {
    problem.rules.is_empty() && problem.meetings.iter().all(|meeting| meeting.duration >= meeting.until - meeting.from)
}

/// The bound that the opening's `detours` show already, if it holds for every plan that the problem allows.
pub(in crate::planning) fn bound_from_opening(context: &Context, detours: Cost) -> Option<f64> {
    (is_exact(context) && has_one_timetable(&context.problem)).then(|| with_detours(context, detours))
}

pub(super) fn lower_bound(context: &Context, plan: &Plan, legs: &mut Legs) -> f64 {
    if is_exact(context) { on_grid(context) } else { at_any_angle(context, plan, legs) }
}

fn with_detours(context: &Context, detours: Cost) -> f64 {
    let steps = |link: &Link| Cost::from(context.step_after(context.problem.meetings[link.meeting].duration)) + 1;
    let tie_breaks: Cost = 2 * context.links.iter().map(steps).sum::<Cost>();
    let alone: Cost = context.errands.iter().map(|errand| errand.least()).sum();
    (alone + (detours - tie_breaks).max(0)) as f64 / CELL as f64 * context.cell
}

/// Leaves out the rules, and lets every meeting have any time in its window.
fn on_grid(context: &Context) -> f64 {
    let problem = &*context.problem;
    let slot = |meeting: &Meeting| {
        let earliest = span(context, meeting.from, meeting.from + meeting.duration);
        Slot::open(earliest, span(context, meeting.until - meeting.duration, meeting.until)[0])
    };
    let slots: Vec<Slot> = problem.meetings.iter().map(slot).collect();
    let time_windows: Vec<TimeWindows> =
        (0..problem.robots.len()).map(|robot| TimeWindows::widest(context, robot)).collect();
    let detours = |frame: &Frame, links: &[usize]| place(frame, links, &mut Layout::empty(context), &mut Work(0));
    let is_before = |a: Slot, b: Slot| a.enter + a.moves + 1 < b.leave - b.moves;
    let are_in_order = |a: usize, b: usize| {
        let [a, b] = [a, b].map(|link| slots[context.links[link].meeting]);
        [a, b].iter().all(|slot| slot.enter + slot.moves == slot.leave) || is_before(a, b) || is_before(b, a)
    };
    // First without the meetings that could come before or after one that is counted.
    let mut links: Vec<usize> = Vec::new();
    for (index, link) in context.links.iter().enumerate() {
        let neighbours = link.robots.iter().flat_map(|&robot| &context.links_of[robot]);
        if neighbours.filter(|other| links.contains(other)).all(|&other| are_in_order(index, other)) {
            links.push(index);
        }
    }
    let frame = Frame::of_slots(context, &time_windows, &slots);
    let mut least = detours(&frame, &links).unwrap_or(0);

    // Then with all of them, each cut to its start, in every order that they could start in.
    let all: Vec<usize> = (0..context.links.len()).collect();
    let start_of = |slot: Slot| Slot { leave: slot.leave - slot.moves, moves: 0, ..slot };
    let starts: Vec<Slot> = context.links.iter().map(|link| start_of(slots[link.meeting])).collect();
    if let Some(orders) = orders(context, &starts).filter(|_| links != all) {
        let in_order = |order| {
            let frame = Frame { slots: starts.clone(), order, lead: 0, ..frame };
            detours(&frame, &all).ok()
        };
        least = least.max(orders.into_iter().filter_map(in_order).min().unwrap_or(0));
    }
    with_detours(context, least)
}

/// Every way of ordering each robot's links that their `starts` allow, unless there are too many.
fn orders(context: &Context, starts: &[Slot]) -> Option<Vec<Vec<Vec<usize>>>> {
    let mut orders = vec![vec![Vec::new(); context.errands.len()]];
    for (link, robot) in
        context.links.iter().enumerate().flat_map(|(index, link)| link.robots.map(|robot| (index, robot)))
    {
        let may_precede = |a: usize, b: usize| starts[a].leave <= starts[b].enter;
        let with_link = |order: &Vec<Vec<usize>>, place: usize| {
            let (before, after) = order[robot].split_at(place);
            let fits = before.iter().all(|&other| may_precede(other, link))
                && after.iter().all(|&other| may_precede(link, other));
            let mut order = fits.then(|| order.clone())?;
            order[robot].insert(place, link);
            Some(order)
        };
        orders = orders
            .iter()
            .flat_map(|order| (0..=order[robot].len()).filter_map(|place| with_link(order, place)))
            .collect();
        if orders.len() > MOST_ORDERS {
            return None;
        }
    }
    Some(orders)
}

/// The least metres between two places, at any angle. Each pair of places is searched for once.
pub(super) struct Legs<'a> {
    problem: &'a Problem,
    outline: Outline,
    known: FxHashMap<[[u64; 2]; 2], f64>,
    /// How many more searches are worth their time.
    searches: usize,
}

impl<'a> Legs<'a> {
    pub(super) fn new(context: &'a Context) -> Self {
        let problem = &*context.problem;
        let drives = problem.robots.iter().flat_map(Robot::legs);
        let searches = distinct(drives.map(|(a, b)| Self::key(a, b))).len() + 4 * context.links.len();
        let outline = outline::for_fleet(problem, (MOST_CORNERS / searches as f64).clamp(1e4, 6e5));
        Self { problem, searches: (4.0 * MOST_CORNERS) as usize / outline.len(), outline, known: FxHashMap::default() }
    }

    fn key(a: Vec2, b: Vec2) -> [[u64; 2]; 2] {
        [a, b].map(|place| [place.x.to_bits(), place.y.to_bits()])
    }

    /// For each of a robot's drives, which are no longer than its `path`.
    pub(super) fn of(&mut self, robot: usize, path: &[Waypoint]) -> Vec<f64> {
        let (spec, length) = (&self.problem.robots[robot], length_of(path));

        let is_straight =
            self.problem.map.is_none() || length < 1.02 * spec.legs().map(|(a, b)| (b - a).norm()).sum::<f64>();
        let least = |(a, b): (Vec2, Vec2)| {
            if !is_straight && self.searches > 0 && !self.known.contains_key(&Self::key(a, b)) {
                let found = towards(&self.outline, [a, b], length)[self.outline.corner(b)];
                self.known.insert(Self::key(a, b), if found.is_finite() { f64::from(found).min(length) } else { 0.0 });
                self.searches -= 1;
            }
            self.known.get(&Self::key(a, b)).copied().unwrap_or(0.0).max((b - a).norm())
        };
        spec.legs().map(least).collect()
    }
}

/// Each robot's shortest way, and the detours that pairs without stops need to meet at all, whatever the time.
fn at_any_angle(context: &Context, plan: &Plan, legs: &mut Legs) -> f64 {
    let problem = &*context.problem;
    let lengths: Vec<f64> = plan.paths.iter().map(|path| length_of(path)).collect();
    let alone: Vec<f64> =
        plan.paths.iter().enumerate().map(|(robot, path)| legs.of(robot, path).iter().sum()).collect();
    let outline = &legs.outline;
    let is_plain = |&robot: &usize| problem.robots[robot].has_goal && problem.robots[robot].stops.is_empty();

    // A robot's detour may serve all its meetings at once: so share it among them, or count one meeting a robot.
    let (mut shared, mut pairs) = (0.0, Vec::new());
    for link in context.links.iter().filter(|link| link.robots.iter().all(is_plain)) {
        let most: f64 = link.robots.iter().map(|&robot| lengths[robot] - alone[robot]).sum();
        if most < 10.0 * f64::from(outline.snap()) {
            continue;
        }
        let [first, second] = link.robots.map(|robot| detours(outline, &problem.robots[robot], alone[robot], most));
        let (meeting, mut first) = (&problem.meetings[link.meeting], first);
        if let Some(at) = meeting.at.map(|at| outline.corner(at)) {
            let away = first
                .iter_mut()
                .enumerate()
                .filter(|corner| f64::from(outline.straight(corner.0, at)) > meeting.within);
            away.for_each(|corner| *corner.1 = most as f32);
        }
        let second = outline.least_near(second, meeting.within);
        let least = |shares: [f32; 2]| {
            f64::from(
                first.iter().zip(&second).map(|(a, b)| a * shares[0] + b * shares[1]).fold(f32::INFINITY, f32::min),
            )
        };
        shared += least(link.robots.map(|robot| 1.0 / context.links_of[robot].len() as f32));
        pairs.push((least([1.0; 2]), link.robots));
    }
    pairs.sort_by(|a, b| b.0.total_cmp(&a.0));
    let (mut counted, mut matched) = (vec![false; alone.len()], 0.0_f64);
    for (metres, robots) in pairs {
        if robots.iter().all(|&robot| !counted[robot]) {
            robots.iter().for_each(|&robot| counted[robot] = true);
            matched += metres;
        }
    }
    alone.iter().sum::<f64>() + matched.max(shared)
}

/// Distances from one place, wherever a path of `length` to another could pass.
fn towards(outline: &Outline, [from, to]: [Vec2; 2], length: f64) -> Vec<f32> {
    let (goal, limit) = (outline.corner(to), (length + 8.0 * outline.cell) as f32);
    outline.distances(from, |corner, metres| metres + outline.straight(corner, goal) <= limit)
}

/// For each corner, the metres beyond `alone` that a path through it takes, up to `most`.
fn detours(outline: &Outline, robot: &Robot, alone: f64, most: f64) -> Vec<f32> {
    let (there, limit) = (
        towards(outline, [robot.start.position, robot.goal], alone + most),
        (alone + most + 8.0 * outline.cell) as f32,
    );
    let back = outline.distances(robot.goal, |corner, metres| metres + there[corner] <= limit);
    there.iter().zip(back).map(|(there, back)| (there + back - alone as f32).clamp(0.0, most as f32)).collect()
}
