//! Robots that block each other, with time left out: where each must get to, and which moves the others leave it.

use crate::planning::constraints::Spacing;
use crate::planning::context::Context;
use crate::planning::draft::Draft;
use crate::planning::errand::Errand;
use crate::planning::grid::{Node, Point};

/// A place that a robot must stand on before its goal.
#[derive(Clone, Copy)]
pub(super) struct Task {
    pub node: Node,
    /// When the draft has it there. A meeting must keep these steps.
    pub steps: [u32; 2],
    /// Its index among the robot's stops; `None` for a meeting.
    pub stop: Option<usize>,
}

/// Where each member is, and how many of its tasks are behind it.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Configuration(pub Vec<(Node, u32)>);

/// What one member does while all the others stand.
#[derive(Clone, Copy)]
pub(super) enum Action {
    Move { member: usize, to: Node },
    Task { member: usize },
}

impl Configuration {
    pub(super) fn apply(&mut self, action: Action) {
        match action {
            Action::Move { member, to } => self.0[member].0 = to,
            Action::Task { member } => self.0[member].1 += 1,
        }
    }
}

pub(super) struct Group<'a> {
    pub context: &'a Context,
    pub robots: &'a [usize],
    /// Each member's, in order.
    pub tasks: Vec<Vec<Task>>,
    spacings: Vec<Spacing>,
}

impl<'a> Group<'a> {
    /// Meetings stay where and when `draft` has them. `None` if it has one of them on the move.
    pub(super) fn new(context: &'a Context, draft: &Draft, robots: &'a [usize]) -> Option<Self> {
        let tasks = robots.iter().map(|&robot| tasks_of(context, draft, robot)).collect::<Option<_>>()?;
        let spacings = robots.iter().flat_map(|&a| robots.iter().map(move |&b| Spacing::new(context, a, b))).collect();
        Some(Self { context, robots, tasks, spacings })
    }

    pub(super) fn errand(&self, member: usize) -> &'a Errand {
        &self.context.errands[self.robots[member]]
    }

    pub(super) fn point(&self, member: usize, node: Node) -> Point {
        self.errand(member).graph.point(node)
    }

    pub(super) fn spacing(&self, member: usize, other: usize) -> &Spacing {
        &self.spacings[member * self.robots.len() + other]
    }

    pub(super) fn start(&self) -> Configuration {
        Configuration((0..self.robots.len()).map(|member| (self.errand(member).start, 0)).collect())
    }

    pub(super) fn next_task(&self, configuration: &Configuration, member: usize) -> Option<&Task> {
        self.tasks[member].get(configuration.0[member].1 as usize)
    }

    /// Where a member must get to next, unless it is done.
    pub(super) fn target(&self, configuration: &Configuration, member: usize) -> Option<Node> {
        let goal = self.errand(member).goal.filter(|&goal| goal != configuration.0[member].0);
        self.next_task(configuration, member).map(|task| task.node).or(goal)
    }

    /// Whether `other`, standing on `node`, is in the way of a member's move.
    pub(super) fn blocks(&self, (other, node): (usize, Node), member: usize, ends: [Node; 2]) -> bool {
        let own = ends.map(|end| self.point(member, end));
        other != member && self.spacing(member, other).is_broken(own, [self.point(other, node); 2])
    }
}

fn tasks_of(context: &Context, draft: &Draft, robot: usize) -> Option<Vec<Task>> {
    let (track, visits) = (&draft.tracks[robot], draft.visits(context, robot)?);
    let stop = |(stop, node): (usize, &Node)| Task { node: *node, steps: visits[stop].steps, stop: Some(stop) };
    let mut tasks: Vec<Task> = context.errands[robot].stops.iter().enumerate().map(stop).collect();
    for &link in &context.links_of[robot] {
        let steps = draft.span_of(context, link);
        let node = track.at(steps[0]);
        (steps[0]..=steps[1]).all(|step| track.at(step) == node).then_some(())?;
        tasks.push(Task { node, steps, stop: None });
    }
    tasks.sort_by_key(|task| task.steps[0]);
    Some(tasks)
}
