//! All that the searches read and none of them changes: graphs, margins, and the pairs that must meet.

use std::fmt;
use std::sync::{Arc, Mutex, OnceLock, Weak};
use std::thread::{self, ThreadId};

use rustc_hash::FxHashMap;

use super::errand::Errand;
use super::grid::{CELL, Cost, Grid, Node, Point, Reservations, Terrain, lift};
use super::homotopy::Islands;
use super::margins::{Band, LEVELS, Margins};
use super::{NoPlan, Preference, Problem};
use crate::team::lock;

/// What a step costs in a plan for time: about what a step at full speed costs in a plan for length.
const PER_STEP: Cost = 2 * CELL;
/// The slack that is left when a promise needs the speed. Robots that drive in step need it to keep their places.
const LEAST_SLACK: f64 = 0.03;

/// Two of the robots of a meeting, and what it asks of them: a pair constraint. Three robots have three links.
#[derive(Clone, Copy, Debug)]
pub(super) struct Link {
    pub meeting: usize,
    pub robots: [usize; 2],
    /// The least metres between their bodies.
    pub gap: f64,
    /// The most metres between their centres.
    pub within: f64,
    /// The least metres between a wall and the line that joins them, if that matters.
    pub sight: Option<f64>,
    /// The meeting's place, and the most metres from there to either centre.
    pub at: Option<(Point, f64)>,
}

impl Link {
    /// About how many places one robot has to choose from, given the other's.
    pub(super) fn choices(&self, context: &Context) -> f64 {
        std::f64::consts::PI * (self.within / context.cell).powi(2)
    }

    pub(super) fn partner_of(&self, robot: usize) -> usize {
        self.robots[usize::from(self.robots[0] == robot)]
    }
}

/// What moving costs extra during a meeting: a quarter if robots are to follow the plan, else only a tie-break.
#[derive(Clone, Copy)]
pub(super) struct Surcharge {
    /// The extra is a move's cost over 2 to this power.
    shift: u32,
    /// In a plan for time, more than a step of driving can gain, so that members stand unless a promise needs otherwise.
    per_move: Cost,
}

impl Surcharge {
    pub(super) fn on(self, cost: u32) -> Cost {
        Cost::from(cost) + (Cost::from(cost) >> self.shift) + self.per_move + 1
    }
}

/// The clearance of the line between two points, up to a limit.
pub(super) type Sight = Box<dyn Fn(Point, Point, f64) -> f64 + Send + Sync>;

/// A problem on its grid.
pub(super) struct Context {
    /// With the slack that is kept.
    pub problem: Arc<Problem>,
    /// How far the margins are cut, below [`LEVELS`].
    pub level: u8,
    /// Whether the slack has been given up.
    pub is_hurried: bool,
    /// What each step until a robot has finished costs; 0 if only length counts.
    pub per_step: Cost,
    pub margins: Margins,
    /// Metres.
    pub cell: f64,
    /// Seconds.
    pub step: f64,
    /// The last step.
    pub steps: u32,
    pub errands: Vec<Errand>,
    pub links: Vec<Link>,
    /// Each robot's links.
    pub links_of: Vec<Vec<usize>>,
    pub sight: Sight,
    /// The robots in the order in which they first plan.
    pub order: Vec<usize>,
    /// Tables that no search is using. Each is brought up to date by the search that takes it.
    reservations: Mutex<Vec<(ThreadId, Reservations)>>,
    islands: OnceLock<Islands>,
}

impl Context {
    /// The context of a checked problem. Planners that share the problem share this too.
    pub(super) fn shared(problem: &Arc<Problem>, level: u8, is_hurried: bool) -> Result<Arc<Self>, NoPlan> {
        let mut slot = lock(&problem.contexts.0[usize::from(is_hurried)][usize::from(level)]);
        if let Some(context) = slot.upgrade() {
            return Ok(context);
        }
        let hurried = || Arc::new(Problem { slack: problem.slack.min(LEAST_SLACK), ..Problem::clone(problem) });
        let problem = if is_hurried { hurried() } else { problem.clone() };
        let grid = Grid::new(&problem, &Margins::new(&problem, level), level)?;
        let map = problem.map.clone();
        let sight = move |a: Point, b: Point, limit| {
            map.as_ref().map_or(limit, |map| map.segment_clearance(a.xy(), b.xy(), limit))
        };
        let context = Arc::new(Self { is_hurried, ..Self::new(problem, level, grid, Box::new(sight)) });
        *slot = Arc::downgrade(&context);
        Ok(context)
    }

    pub(super) fn new(problem: Arc<Problem>, level: u8, grid: Grid, sight: Sight) -> Self {
        let (margins, Grid { cell, step, robots }) = (Margins::new(&problem, level), grid);
        let (per_step, cache) = (if problem.prefer.is_timed() { PER_STEP } else { 0 }, Arc::default());
        let mut has_meetings = vec![false; robots.len()];
        problem.meetings.iter().flat_map(|meeting| &meeting.robots).for_each(|&robot| has_meetings[robot] = true);
        let errand = |(index, placed)| {
            Errand::new(placed, &problem.robots[index], has_meetings[index], per_step, Arc::clone(&cache))
        };
        let errands: Vec<Errand> = robots.into_iter().enumerate().map(errand).collect();
        let order = priority_order(&problem, &has_meetings);
        let (links, links_of) = (Vec::new(), vec![Vec::new(); errands.len()]);
        let steps = (problem.horizon / step + 1e-9) as u32;
        let mut context = Self {
            problem,
            level,
            is_hurried: false,
            per_step,
            margins,
            cell,
            step,
            steps,
            errands,
            links,
            links_of,
            sight,
            order,
            reservations: Mutex::default(),
            islands: OnceLock::new(),
        };
        for (index, meeting) in context.problem.meetings.iter().enumerate() {
            for pair in meeting.pairs() {
                context.links.push(context.link(index, pair));
                pair.into_iter().for_each(|robot| context.links_of[robot].push(context.links.len() - 1));
            }
        }
        context
    }

    fn link(&self, index: usize, robots: [usize; 2]) -> Link {
        let meeting = &self.problem.meetings[index];
        let Band { mut gap, mut within } = self.margins.of_meeting(&self.problem, meeting, robots);
        let mut sight = self.margins.sight(robots);
        let [a, b] = robots.map(|robot| &self.errands[robot]);
        // A meeting that is on as they start, or as they end, has only the margins that their places leave.
        let deadline = robots.map(|robot| self.problem.deadline(robot));
        let early = meeting.until - meeting.duration < 2.0 * self.step + self.margins.meeting;
        let late =
            meeting.from + meeting.duration > deadline[0].max(deadline[1]) - 2.0 * self.step - self.margins.timing;
        for (applies, ends) in [(early, Some((a.start, b.start))), (late, a.goal.zip(b.goal))] {
            let Some((p, q)) = ends else { continue };
            let (p, q) = (a.graph.point(p), b.graph.point(q));
            if applies && (p - q).norm() <= meeting.within {
                within = within.max((p - q).norm());
                gap = gap.min((p - q).norm() - a.radius - b.radius);
                sight = (self.sight)(p, q, sight).max(1e-3);
            }
        }
        let [near_a, near_b] = robots.map(|robot| self.margins.near_place(robot, meeting.within));
        let at = meeting.at.map(|at| (lift(at), near_a.min(near_b)));
        Link { meeting: index, robots, gap, within, sight: meeting.line_of_sight.then_some(sight), at }
    }

    pub(super) fn terrain(&self, robot: usize) -> Terrain<'_> {
        Terrain::new(&self.problem, &self.margins, robot)
    }

    /// A table of reservations, to be handed to [`Context::give_back`] after the search.
    pub(super) fn take_reservations(&self) -> Reservations {
        let (me, mut spare) = (thread::current().id(), lock(&self.reservations));
        // Another thread's follows another draft, and costs more to bring up to date than a search.
        let place = spare.iter().rposition(|entry| entry.0 == me).or((!spare.is_empty()).then_some(0));
        place.map(|place| spare.remove(place).1).unwrap_or_else(|| {
            let most = |of: &dyn Fn(usize) -> f64| (0..self.errands.len()).map(of).fold(0.0, f64::max);
            let spacing = most(&|robot| 2.0 * self.errands[robot].radius + self.margins.gap([robot; 2]));
            let (robots, traffic) = (self.errands.len(), &self.problem.traffic);
            let widest = traffic.iter().map(|other| 2.0 * other.radius).fold(spacing, f64::max);
            let mut table = Reservations::new(robots, widest + most(&|robot| self.errands[robot].graph.reach));
            (robots..).zip(traffic).for_each(|(number, other)| table.enter_passerby(number, &other.places(self.step)));
            table
        })
    }

    pub(super) fn give_back(&self, reservations: Reservations) {
        lock(&self.reservations).push((thread::current().id(), reservations));
    }

    /// Whether no robot is on the graph of a wider or slower one, which may lack ways that it has.
    pub(super) fn has_true_graphs(&self) -> bool {
        let mut sizes = FxHashMap::default();
        self.errands.iter().zip(&self.problem.robots).all(|(errand, robot)| {
            let own = (robot.body.radius, robot.body.max_speed);
            *sizes.entry(Arc::as_ptr(&errand.graph)).or_insert(own) == own
        })
    }

    /// Whether there is slack left that may be given up.
    pub(super) fn may_hurry(&self) -> bool {
        self.problem.slack_may_yield && self.problem.slack > LEAST_SLACK
    }

    /// The obstacles that are large enough to tell homotopy classes apart.
    pub(super) fn islands(&self) -> &Islands {
        self.islands.get_or_init(|| Islands::of(self.problem.map.as_deref(), self.cell))
    }

    /// The other robot of each of `robot`'s links.
    pub(super) fn partners(&self, robot: usize) -> impl Iterator<Item = usize> {
        self.links_of[robot].iter().map(move |&link| self.links[link].partner_of(robot))
    }

    /// Whether the searches count time, or only length.
    pub(super) fn is_timed(&self) -> bool {
        self.per_step > 0
    }

    /// Whether the margins cannot be cut any further.
    pub(super) fn is_last_level(&self) -> bool {
        self.level + 1 == LEVELS
    }

    pub(super) fn surcharge(&self) -> Surcharge {
        Surcharge { shift: if self.problem.slack > 0.0 { 2 } else { 32 }, per_move: 2 * self.per_step }
    }

    pub(super) fn point(&self, robot: usize, node: Node) -> Point {
        self.errands[robot].graph.point(node)
    }

    /// The last step that is not after `seconds`.
    pub(super) fn step_before(&self, seconds: f64) -> u32 {
        ((seconds / self.step + 1e-9) as u32).min(self.steps)
    }

    /// The first step that is not before `seconds`, or the last of all.
    pub(super) fn step_after(&self, seconds: f64) -> u32 {
        ((seconds / self.step - 1e-9).ceil() as u32).min(self.steps)
    }

    pub(super) fn seconds(&self, steps: u32) -> f64 {
        f64::from(steps) * self.step
    }
}

/// Who plans first has the right of way. For time, that is those with a promise to keep, and then the quickest errands,
/// since waiting for those costs least. If the last arrival counts, it is the longest.
fn priority_order(problem: &Problem, has_meetings: &[bool]) -> Vec<usize> {
    let key = |index: usize| {
        let robot = &problem.robots[index];
        let metres: f64 = robot.legs().map(|(a, b)| (b - a).norm()).sum();
        let seconds = metres / problem.cruise(index) * if problem.prefer == Preference::Early { -1.0 } else { 1.0 };
        let due = robot.stops.iter().map(|stop| stop.until).fold(problem.deadline(index), f64::min);
        (!has_meetings[index], robot.places().count() == 1, due, seconds)
    };
    let mut order: Vec<_> = (0..problem.robots.len()).map(|robot| (key(robot), robot)).collect();
    if problem.prefer.is_timed() {
        order.sort_by(|a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal));
    }
    order.into_iter().map(|entry| entry.1).collect()
}

/// A problem's contexts, for as long as a planner uses them. A copy of the problem starts without.
#[derive(Default)]
pub(crate) struct Contexts([[Mutex<Weak<Context>>; LEVELS as usize]; 2]);

impl Clone for Contexts {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl fmt::Debug for Contexts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("..")
    }
}
