//! What one turn changed.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::context::Context;
use super::draft::{Draft, Track};
use super::timetable::Timetable;
use super::turns::{PenaltyState, PlannerState, Stage};
use super::{Problem, Turn, Waypoint};

/// The turns of a history that have a sketch, and the points in each.
const MOST_SKETCHES: usize = 400;
const SKETCH_POINTS: usize = 32;

/// What one planner tells the others: the paths that its turn changed, and the weights. Cheap to clone.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Message(Arc<Changes>);

#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Changes {
    turn: u32,
    penalties: Arc<PenaltyState>,
    /// A new timetable begins a new draft.
    timetable: Option<Arc<Timetable>>,
    tracks: Vec<(usize, Track)>,
    paths: Vec<(usize, Arc<[Waypoint]>)>,
    records: Vec<Arc<Turn>>,
}

impl Message {
    pub(super) fn between(turn: u32, before: &PlannerState, after: &PlannerState, records: Vec<Arc<Turn>>) -> Self {
        let paths = after
            .paths
            .iter()
            .cloned()
            .enumerate()
            .filter(|(robot, path)| !Arc::ptr_eq(path, &before.paths[*robot]) && *path != before.paths[*robot])
            .collect();
        let (mut timetable, mut tracks) = (None, Vec::new());
        if let Some(draft) = &after.draft {
            let is_new = |(robot, track): &(usize, Track)| {
                before.draft.as_ref().map_or(!track.is_empty(), |old| old.tracks[*robot] != *track)
            };
            timetable = before.draft.is_none().then(|| draft.timetable.clone());
            tracks = draft.tracks.iter().cloned().enumerate().filter(is_new).collect();
        }
        Self(Arc::new(Changes { turn, penalties: after.penalties.clone(), timetable, tracks, paths, records }))
    }

    pub(super) fn turn(&self) -> u32 {
        self.0.turn
    }

    /// Whether it is safe to apply. The rest is checked by the robot that goes on from it.
    pub(super) fn fits(&self, problem: &Problem) -> bool {
        let Changes { penalties, tracks, paths, records, .. } = &*self.0;
        let robots = tracks
            .iter()
            .map(|track| track.0)
            .chain(paths.iter().map(|path| path.0))
            .chain(records.iter().map(|turn| turn.robot));
        let culprit = if let Stage::Done(Err(no_plan)) = &penalties.stage { no_plan.culprit() } else { None };
        penalties.attempt.is_sound()
            && penalties.work.0 < u64::MAX / 4
            && robots.chain([penalties.mover]).all(|robot| robot < problem.robots.len())
            && culprit.is_none_or(|culprit| culprit.is_in(problem))
    }

    pub(super) fn apply(&self, state: &mut PlannerState) -> Vec<Arc<Turn>> {
        let changes = &*self.0;
        state.penalties = changes.penalties.clone();
        if changes.penalties.stage == Stage::Open {
            state.draft = None;
        }
        if let Some(timetable) = changes.timetable.clone() {
            state.draft = Some(Draft { timetable, tracks: vec![Track::default(); state.paths.len()] });
        }
        if let Some(draft) = &mut state.draft {
            changes.tracks.iter().for_each(|(robot, track)| draft.tracks[*robot] = track.clone());
        }
        changes.paths.iter().for_each(|(robot, path)| state.paths[*robot] = path.clone());
        changes.records.clone()
    }
}

impl Turn {
    /// The entry in the history for a turn of the penalty loop, after `earlier` entries.
    pub(super) fn record(
        context: &Context,
        before: &PenaltyState,
        after: &PlannerState,
        earlier: usize,
    ) -> Option<Self> {
        let in_loop = matches!(before.stage, Stage::Join | Stage::Ascend | Stage::Shorten);
        let (draft, robot) = (after.draft.as_ref().filter(|_| in_loop)?, before.mover);
        let mut nodes = if earlier < MOST_SKETCHES { draft.tracks[robot].nodes().to_vec() } else { Vec::new() };
        nodes.dedup();
        let count = nodes.len().min(SKETCH_POINTS);
        let sketch = (0..count)
            .map(|nth| context.point(robot, nodes[nth * (nodes.len() - 1) / (count - 1).max(1)]).xy())
            .collect();
        let weight = after.penalties.weights.own.values().fold(0.0, |sum, weight| sum + weight);
        Some(Self { robot, length: draft.length(context), broken: after.penalties.broken.len(), weight, sketch })
    }
}
