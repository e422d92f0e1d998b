//! Decides where meetings are held for the least length, exactly wherever they form a tree. It knows nothing of stops, nor
//! of contact with other robots.

mod convoy;
mod field;
mod frame;
mod layout;
mod tree;

pub(super) use frame::{Frame, Slot};
pub(super) use layout::Layout;
use tree::{Stretch, place_tree};

use super::context::Context;
use super::draft::Work;
use super::grid::{Cost, Way};

/// How many links are placed again round one that is mended.
const MENDED_TOGETHER: usize = 4;

/// Whether the meetings can be placed this way: no robot that has one makes a stop.
pub(super) fn applies(context: &Context) -> bool {
    context.links.iter().flat_map(|link| link.robots).all(|robot| context.errands[robot].stops.is_empty())
}

/// Places as many of `links` as form no cycle. Returns the cost of the detours, or a link that there is no room for.
pub(super) fn place(frame: &Frame, links: &[usize], layout: &mut Layout, work: &mut Work) -> Result<Cost, usize> {
    let mut free = vec![false; frame.slots.len()];
    for &link in links {
        free[link] = true;
        free[link] = trees(frame, &free, layout).is_some();
    }
    let trees = trees(frame, &free, layout).unwrap_or_default();
    let stretches: Vec<Stretch> =
        (0..frame.order.len()).flat_map(|robot| stretches(frame, robot, &free, layout)).collect();
    let mut places = vec![[(0, 0); 2]; free.len()];
    for (index, stretch) in stretches.iter().enumerate() {
        for (place, &link) in stretch.links.iter().enumerate() {
            places[link][usize::from(frame.context.links[link].robots[1] == stretch.robot)] = (index, place);
        }
    }
    let mut placed = layout.clone();
    let mut detours = 0;
    for root in (0..free.len()).filter(|&link| free[link] && trees[link] == link) {
        // The robot with the most meetings carries the field, so that the others' stay short.
        let root = places[root].map(|place| place.0).into_iter().max_by_key(|&stretch| stretches[stretch].links.len());
        detours += place_tree(frame, &stretches, &places, root.unwrap_or_default(), &mut placed, work)?;
    }
    *layout = placed;
    Ok(detours)
}

/// Places `link` and its nearest neighbours again, with all other links where they are.
pub(super) fn mend(frame: &Frame, link: usize, layout: &mut Layout, work: &mut Work) -> Result<Cost, usize> {
    let robots = frame.context.links[link].robots;
    let neighbours = robots.iter().flat_map(|&robot| &frame.order[robot]).copied();
    let mut links: Vec<usize> = neighbours.filter(|&other| other == link || layout.is_placed(other)).collect();
    links
        .sort_by_key(|&other| (other != link, frame.slots[other].middle().abs_diff(frame.slots[link].middle()), other));
    links.dedup();
    links.truncate(MENDED_TOGETHER);
    place(frame, &links, layout, work)
}

/// Places all links: a forest of them at once, then each that closes a cycle if there is room for it.
///
/// Also returns the cost of the forest's detours, which no plan within the frame can beat.
pub(super) fn lay_out(frame: &Frame, first: usize, work: &mut Work) -> Result<(Layout, Cost), usize> {
    let (mut layout, mut links) = (Layout::empty(frame.context), (0..frame.slots.len()).collect::<Vec<_>>());
    links.rotate_left(first % frame.slots.len().max(1));
    let detours = place(frame, &links, &mut layout, work)?;
    links.retain(|&link| !layout.is_placed(link));
    for link in links {
        // One that finds no room is left to the penalty loop.
        let _ = mend(frame, link, &mut layout, work);
    }
    Ok((layout, detours))
}

/// For each free link, one link that stands for its tree. `None` if the legs between free links form a cycle.
fn trees(frame: &Frame, free: &[bool], layout: &Layout) -> Option<Vec<usize>> {
    let mut parent: Vec<usize> = (0..free.len()).collect();
    let root = |parent: &[usize], link: usize| {
        std::iter::successors(Some(link), |&at| Some(parent[at]).filter(|&up| up != at)).last()
    };
    for order in &frame.order {
        let mut previous = None;
        for &link in order.iter().filter(|&&link| free[link] || layout.is_placed(link)) {
            if let Some(previous) = previous.filter(|_| free[link]) {
                let (a, b) = (root(&parent, previous)?, root(&parent, link)?);
                if a == b {
                    return None;
                }
                parent[a.max(b)] = a.min(b);
            }
            previous = free[link].then_some(link);
        }
    }
    (0..free.len()).map(|link| root(&parent, link)).collect()
}

/// The parts of a robot's way that have free links on them.
fn stretches(frame: &Frame, robot: usize, free: &[bool], layout: &Layout) -> Vec<Stretch> {
    let (context, errand) = (frame.context, &frame.context.errands[robot]);
    let (mut found, mut links, mut since) = (Vec::new(), Vec::new(), None);
    let own = frame.order[robot].iter().copied().filter(|&link| free[link] || layout.is_placed(link));
    for next in own.map(Some).chain([None]) {
        if let Some(link) = next.filter(|&link| free[link]) {
            links.push(link);
            continue;
        }
        if !links.is_empty() {
            let from = since.and_then(|link| layout.during(context, link, robot).pop());
            let to = next.map(|link| layout.during(context, link, robot)[0]);
            let distances =
                [(from, Way::Forward, errand.distances_from_start()), (to, Way::Backward, errand.distances_to_goal())]
                    .map(|(end, way, usual)| {
                        end.map_or_else(|| usual.clone(), |node| errand.distances(node, way, 0, None))
                    });
            let all: Vec<Option<usize>> =
                [since].into_iter().chain(links.iter().copied().map(Some)).chain([next]).collect();
            let steps = all.windows(2).map(|leg| frame.steps_between(robot, leg[0], leg[1])).collect();
            let ends = [from.or(Some(errand.start)), to.or(errand.goal)];
            found.push(Stretch { robot, ends, distances, links: std::mem::take(&mut links), steps, ends_at: next });
        }
        since = next;
    }
    found
}

impl Layout {
    /// Whether the frame's links, all together, form a cycle.
    pub(super) fn has_cycle(&self, frame: &Frame) -> bool {
        trees(frame, &vec![true; frame.slots.len()], self).is_none()
    }
}
