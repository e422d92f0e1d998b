//! The mission's network in the terms of the decoupling: events with bounds of their own, and constraints between two.

use super::network::{Bound, Cause, MissionNetwork, Node};
use super::reserve::Reserve;
use crate::robot::navigator::remainder::Remainder;
use crate::timing::Network;

/// The share of the reserved room that is passed on. With all of it, rounding could make the network inconsistent.
const USED_SHARE: f64 = 0.999;

/// The network, the same with room set aside, and the seconds to add to the late end of each window of the second.
pub(super) fn networks(
    marked: &MissionNetwork,
    reserve: &Reserve,
    remainder: &Remainder,
) -> (Network, Network, Vec<f64>) {
    let windows = (0..marked.marks.len()).map(|mark| reserve.window(Node::Mark(mark)));
    let widths: Vec<f64> = windows.map(|[early, late]| USED_SHARE * (late - early).max(0.0)).collect();
    let no_room = vec![0.0; widths.len().max(marked.bounds.len())];
    let network = export(marked, reserve, remainder, &no_room, &no_room);
    (network, export(marked, reserve, remainder, &widths, &reserve.slacks), widths)
}

fn export(
    marked: &MissionNetwork,
    reserve: &Reserve,
    remainder: &Remainder,
    widths: &[f64],
    slacks: &[f64],
) -> Network {
    let latest = |mark| remainder.horizon.max(reserve.window(Node::Mark(mark))[1]);
    let mut limits: Vec<[f64; 2]> = (0..marked.marks.len()).map(|mark| [0.0, latest(mark)]).collect();
    let mut constraints = Vec::new();
    for (&bound, slack) in marked.bounds.iter().zip(slacks) {
        let Bound { first, then, min, cause } = reserve.admitted(bound);
        let min = min + USED_SHARE * slack;
        if let (Node::Mark(first), Node::Mark(then)) = (first, then) {
            if cause.is_own_time() {
                constraints.push((first, then, min + (widths[first] - widths[then]).max(0.0)));
                continue;
            } else if marked.marks[first].robot != marked.marks[then].robot {
                constraints.push((first, then, min + widths[first]));
                continue;
            }
        }
        // An anchor has its time by now. A bound between two of a robot's own events gets one too.
        let is_own = matches!(then, Node::Mark(_)) || cause == Cause::Pace;
        let fixed = if is_own { reserve.window(first)[1] } else { reserve.window(then)[0] - min };
        if let Node::Mark(first) = first {
            limits[first][1] = limits[first][1].min(fixed);
        }
        if let Node::Mark(then) = then {
            limits[then][0] = limits[then][0].max(fixed + min);
        }
    }
    let (origin, mut network) = (remainder.origin.unwrap_or(0.0), Network::default());
    for robot in &remainder.robots {
        network.add_agent(&robot.name);
    }
    for ((mark, [earliest, latest]), width) in marked.marks.iter().zip(limits).zip(widths) {
        network.add_event(&mark.name, mark.robot, origin + earliest, origin + (latest - width).max(earliest));
    }
    for (first, then, min) in constraints {
        if min < 0.0 {
            network.constrain(then, first, f64::NEG_INFINITY, -min);
        } else {
            network.constrain(first, then, min, f64::INFINITY);
        }
    }
    network
}
