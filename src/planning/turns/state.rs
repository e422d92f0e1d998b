//! What every planner knows between two turns.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::planning::constraints::{Constraint, Weights};
use crate::planning::context::Context;
use crate::planning::draft::{Draft, Work};
use crate::planning::margins::LEVELS;
use crate::planning::search::Ball;
use crate::planning::timetable_builder::PADDINGS;
use crate::planning::{Aim, NoPlan, Waypoint};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(in crate::planning) enum Stage {
    /// Fix the timetable and place the meetings.
    #[default]
    Open,
    /// Each robot plans for the first time.
    Join,
    /// The penalty loop.
    Ascend,
    /// Robots that gave way see whether they still have to.
    Shorten,
    /// Each robot turns its track into a path.
    Smooth,
    /// The plan is made, or there is none.
    Done(Result<Arc<Conclusion>, NoPlan>),
}

/// What a plan has besides its paths and its meetings.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub(in crate::planning) struct Conclusion {
    pub stops: Vec<Vec<[f64; 2]>>,
    pub lower_bound: f64,
    pub aim: Option<Aim>,
    pub slack: Option<f64>,
}

/// What has been tried on a broken constraint.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(in crate::planning) struct Strain {
    /// How often its weight has been raised. Each escape halves the count.
    pub raises: u8,
    pub escapes: u8,
}

/// How hard one attempt at a plan tries.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(in crate::planning) struct Attempt {
    /// How far the margins are cut and the grid refined.
    pub level: u8,
    /// Whether the slack is given up.
    pub is_hurried: bool,
    /// How much time is left for traffic before meetings and rules.
    pub padding: u8,
    /// The work of the attempts before it.
    pub spent: Work,
}

impl Attempt {
    pub(crate) fn is_sound(&self) -> bool {
        self.level < LEVELS && self.padding < PADDINGS && self.spent.0 < u64::MAX / 4
    }
}

/// The weights and the rest of the loop's state. It is small, and travels whole with every turn.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(in crate::planning) struct PenaltyState {
    pub attempt: Attempt,
    pub stage: Stage,
    /// Whose turn is next.
    pub mover: usize,
    pub weights: Weights,
    pub broken: BTreeSet<Constraint>,
    pub strains: BTreeMap<Constraint, Strain>,
    pub blacklist: Vec<Ball>,
    pub blocked_classes: BTreeMap<usize, Vec<u64>>,
    /// The robots that have yet to look for a cheaper track in this pass, and the work at which all stop looking.
    pub detoured: BTreeSet<usize>,
    pub shorten_until: Work,
    /// Metres that no plan on the grid can beat, if the opening showed that.
    pub grid_bound: Option<f64>,
    /// Whether any track has got cheaper since `detoured` was last filled.
    pub has_gained: bool,
    /// Spent on this attempt.
    pub work: Work,
}

impl PenaltyState {
    pub(crate) fn new(attempt: Attempt, mover: usize) -> Self {
        Self { attempt, mover, ..Self::default() }
    }

    /// The state in which planning ends without a plan.
    pub(crate) fn refused(attempt: Attempt, mover: usize, no_plan: NoPlan) -> Self {
        Self { stage: Stage::Done(Err(no_plan)), ..Self::new(attempt, mover) }
    }

    /// The work of this attempt at which the problem's time limit is reached.
    pub(crate) fn time_limit(&self, context: &Context) -> Work {
        Work(Work::of_seconds(context.problem.time_limit).0.saturating_sub(self.attempt.spent.0))
    }
}

#[derive(Clone, Debug)]
pub(in crate::planning) struct PlannerState {
    pub penalties: Arc<PenaltyState>,
    /// `None` before the opening.
    pub draft: Option<Draft>,
    /// Empty for a robot that has not yet smoothed its track.
    pub paths: Vec<Arc<[Waypoint]>>,
}

impl PlannerState {
    pub(crate) fn new(robots: usize) -> Self {
        Self { penalties: Arc::new(PenaltyState::default()), draft: None, paths: vec![Arc::default(); robots] }
    }

    /// Whether what others have written here can be worked on.
    pub(crate) fn is_sound(&self, context: &Context) -> bool {
        let (penalties, robots) = (&*self.penalties, context.errands.len());
        let exists = |constraint: &Constraint| match *constraint {
            Constraint::Link(link) => link < context.links.len(),
            Constraint::Contact([a, b]) => a < b && b < robots,
        };
        let Some(draft) = &self.draft else { return penalties.stage == Stage::Open };
        let joining =
            context.order.iter().position(|&robot| robot == penalties.mover && penalties.stage == Stage::Join);
        let walks = |(place, &robot): (usize, &usize)| {
            let may_be_empty = joining.is_some_and(|joining| place >= joining);
            draft.tracks[robot].is_empty() && may_be_empty || draft.tracks[robot].is_walk(context, robot)
        };
        penalties.attempt.is_sound()
            && penalties.broken.iter().all(exists)
            && penalties.detoured.iter().all(|&robot| robot < robots)
            && draft.timetable.fits(context)
            && context.order.iter().enumerate().all(walks)
    }
}
