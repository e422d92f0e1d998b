//! A disc's barrier rows with its neighbours: those that keep it apart from them, and those that hold a meeting together.

use super::inputs;
use crate::robot::drive::pilot::{Neighbour, Role, Scene};
use crate::robot::drive::{RobotId, Row};
use crate::safety::cbf::{self, Condition};
use crate::safety::reach::{Freedom, Reach};
use crate::world::{Body, State, TICK, Vec2};

/// The row that keeps a neighbour away, unless no inputs can break it.
pub(super) fn apart(scene: &Scene, own: &Reach, neighbour: &Neighbour, limits: [Vec2; 2]) -> Option<Row> {
    let (margin, alpha) = (scene.margin(&own.body, &neighbour.body), scene.settings.alpha.unwrap_or(cbf::PAIR_ALPHA));
    // A cheap test that leaves out most neighbours, and gives the same answer at both ends.
    let could_bind = |offset: Vec2, driving: f64| {
        let range = |body: &Body, freedom: Freedom| cbf::pair_range(body, &Freedom { driving, ..freedom }, alpha);
        offset.norm_squared()
            < (range(&own.body, own.freedom) + range(&neighbour.body, neighbour.freedom) + margin).powi(2)
    };
    if neighbour.role == Role::Negotiates {
        let [mine, theirs] = neighbour.shared.states.unwrap_or([*scene.own, neighbour.state]);
        if !could_bind(theirs.position - mine.position, neighbour.shared.driving) {
            return None;
        }
        let pair = shared_reaches(scene, own, neighbour);
        return shared_row(neighbour.id, &pair, cbf::pair(&pair[0], &pair[1], margin, alpha, true)?);
    }
    // One that drives by sight keeps to its own half of the gap, so there is no need to back away from it.
    let trusted = !neighbour.role.is_stale() && (neighbour.is_heard || !scene.drives_by_sight);
    let driving = if trusted { neighbour.usual_driving } else { neighbour.freedom.driving };
    if !could_bind(neighbour.state.position - own.position, driving) {
        return None;
    }
    let other = Reach::new(&neighbour.body, &neighbour.state, Freedom { driving, early: 0.0, ..neighbour.freedom });
    let Condition { own: mine, bound, .. } = cbf::pair(own, &other, margin, alpha, trusted)?;
    let share = if neighbour.role == Role::Cooperates { 0.5 } else { 1.0 };
    own_row(Some(neighbour.id), mine, share * bound, limits)
}

/// The row that keeps a partner within reach, if a meeting with it is on and some inputs would break the row.
pub(super) fn hold(scene: &Scene, own: &Reach, neighbour: &Neighbour, limits: [Vec2; 2]) -> Option<Row> {
    let mine = scene.rendezvous?.reach_to(neighbour.id)?;
    let reach = match &neighbour.rendezvous {
        Some(rendezvous) => 0.5 * (mine + rendezvous.reach_to(scene.id)?),
        // One that is heard and says nothing of the meeting has left it.
        None if neighbour.is_heard => return None,
        None => mine,
    };
    let mut other = Reach::new(&neighbour.body, &neighbour.state, neighbour.freedom);
    let row = match neighbour.role {
        Role::Negotiates => {
            let pair = shared_reaches(scene, own, neighbour);
            shared_row(neighbour.id, &pair, cbf::hold(&pair[0], &pair[1], reach)?)
        }
        Role::Cooperates => {
            let Condition { own: mine, bound, .. } = cbf::hold(own, &other, reach)?;
            own_row(Some(neighbour.id), mine, 0.5 * bound, limits)
        }
        Role::Unyielding => {
            if neighbour.is_heard {
                // It says that it is braking, so the point where it stops moves no more.
                let stop = State { position: other.stop_after(0.0), velocity: Vec2::zeros(), ..neighbour.state };
                other = Reach::new(&neighbour.body, &stop, neighbour.freedom);
            }
            let Condition { own: mine, bound, .. } = cbf::hold(own, &other, reach)?;
            // It may be leaving for good, so the robot does not run after it. It only does not drive away itself.
            let leaving = own.velocity.dot(&(own.position - other.position).try_normalize(0.0)?);
            own_row(Some(neighbour.id), mine, bound.min(leaving), limits)
        }
        Role::Silent | Role::Stopped => None,
    };
    row.map(Row::holding)
}

/// A row on this robot's input alone, asking no more than the box can give. `None` if no input breaks it.
pub(super) fn own_row(neighbour: Option<RobotId>, effect: Vec2, bound: f64, limits: [Vec2; 2]) -> Option<Row> {
    let bound = bound.min(-least_effect(-effect, limits));
    if least_effect(effect, limits) < bound { Row::own(neighbour, effect, bound) } else { None }
}

/// This robot's reach from `state`, with these seconds of `driving`.
pub(super) fn own_reach(scene: &Scene, body: &Body, state: &State, driving: f64) -> Reach {
    let (brake_delay, spread) = (scene.settings.brake_delay, scene.settings.position_error);
    Reach::new(body, state, Freedom { driving, brake_delay, early: 0.0, spread })
}

/// This robot's reach and a negotiating neighbour's, as that neighbour has them too.
fn shared_reaches(scene: &Scene, own: &Reach, neighbour: &Neighbour) -> [Reach; 2] {
    let (driving, states) = (neighbour.shared.driving, neighbour.shared.states);
    let [mine, theirs] = states.unwrap_or([*scene.own, neighbour.state]);
    [
        if states.is_none() && driving == TICK { *own } else { own_reach(scene, &own.body, &mine, driving) },
        Reach::new(&neighbour.body, &theirs, Freedom { driving, early: 0.0, ..neighbour.freedom }),
    ]
}

/// `None` if no inputs of the `pair` break the condition.
fn shared_row(neighbour: RobotId, pair: &[Reach; 2], Condition { own, theirs, bound }: Condition) -> Option<Row> {
    let least = |effect, robot: &Reach| least_effect(effect, inputs::limits(robot, robot.body.max_speed).into());
    Row::shared(neighbour, own, theirs, bound).filter(|_| least(own, &pair[0]) + least(theirs, &pair[1]) < bound)
}

fn least_effect(effect: Vec2, [lower, upper]: [Vec2; 2]) -> f64 {
    effect.component_mul(&lower).inf(&effect.component_mul(&upper)).sum()
}
