//! Who passes first, wherever two paths share a place.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::super::route::Route;
use super::super::trajectory::Trajectory;
use crate::world::Vec2;
use crate::world::lists::distinct_reals;

/// The most orders for one robot to wait for. A robot close behind another needs one every few centimetres; past this
/// many they are thinned out, and in between the barriers keep its distance.
const MOST_ORDERS: usize = 150;

/// A moment of the plan: how far along a robot is, and when.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Moment {
    pub(super) robot: usize,
    pub(super) along: f64,
    pub(super) time: f64,
}

/// One robot is out of a shared place before another goes in.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Order {
    pub(super) exit: Moment,
    pub(super) entry: Moment,
}

/// The robots that pass one cell, each with its samples there in rising order.
type Passes = Vec<(usize, Vec<usize>)>;

struct Sample {
    position: Vec2,
    along: f64,
    reached: f64,
    left: f64,
}

/// The orders that the plan itself keeps: a few for the schedule, and for each robot all in which it comes second.
/// Robots that the plan has closer than the margin at one time get none there.
pub(super) fn orders(trajectories: &[&Trajectory]) -> (Vec<Order>, Vec<Vec<Order>>) {
    let samples: Vec<Vec<Sample>> = trajectories.iter().map(|own| sample(&own.route, own.body.radius)).collect();
    // Two paths share a place where these discs overlap.
    let radius = |own: &&Trajectory| own.body.radius + own.margins.gap + 0.3 * own.margins.comfort;
    let radii: Vec<f64> = trajectories.iter().map(radius).collect();
    let cell = 2.0 * radii.iter().copied().fold(0.0, f64::max);
    let cell_of = |point: Vec2| ((point.x / cell).floor() as i64, (point.y / cell).floor() as i64);
    let mut grid: FxHashMap<(i64, i64), Passes> = FxHashMap::default();
    for (robot, own) in samples.iter().enumerate() {
        for (index, sample) in own.iter().enumerate() {
            let passes = grid.entry(cell_of(sample.position)).or_default();
            match passes.last_mut().filter(|last| last.0 == robot) {
                Some((_, indices)) => indices.push(index),
                None => passes.push((robot, vec![index])),
            }
        }
    }
    let (mut orders, mut exact) = (Vec::new(), Vec::new());
    for (second, own) in samples.iter().enumerate() {
        let mut pairs: BTreeMap<usize, Vec<SamplePair>> = BTreeMap::new();
        for (entry, here) in own.iter().skip(1).enumerate() {
            let (x, y) = cell_of(here.position);
            let near = (-1..=1).flat_map(|dx| (-1..=1).map(move |dy| (x + dx, y + dy)));
            for (first, indices) in near.filter_map(|cell| grid.get(&cell)).flatten().filter(|pass| pass.0 != second) {
                let theirs = &samples[*first];
                let is_out_before =
                    |&index: &usize| theirs.get(index + 1).is_some_and(|out| out.reached <= own[entry].left);
                let is_shared =
                    |&index: &usize| (theirs[index].position - here.position).norm() < radii[*first] + radii[second];
                // Only the latest counts, so a shift of many rounds need not look at them all.
                let known = pairs.get(first).and_then(|pairs| pairs.last()).map_or(0, |pair| pair.exit);
                let earlier = indices[..indices.partition_point(is_out_before)].iter().rev().copied();
                if let Some(index) = earlier.take_while(|&index| index >= known).find(is_shared) {
                    add_unless_implied(pairs.entry(*first).or_default(), SamplePair { exit: index + 1, entry });
                }
            }
        }
        let each = pairs.iter().flat_map(|(&first, pairs)| pairs.iter().map(move |&pair| (first, pair)));
        exact.push(each.map(|(first, pair)| order(&samples, [first, second], pair)).collect());
        let thinned =
            |stride| pairs.iter().flat_map(|(&first, pairs)| waits(&samples, [first, second], pairs, stride)).collect();
        let few_enough = [0, 4, 16].into_iter().map(thinned).find(|waits: &Vec<Order>| waits.len() <= MOST_ORDERS);
        orders.extend(few_enough.unwrap_or_else(|| thinned(64)));
    }
    orders.dedup();
    (orders, exact)
}

/// The orders in which `second` waits for `first`, at most one in `stride` samples of a shared place.
fn waits(samples: &[Vec<Sample>], [first, second]: [usize; 2], pairs: &[SamplePair], stride: usize) -> Vec<Order> {
    let gap = |pair: SamplePair| samples[second][pair.entry].left - samples[first][pair.exit].reached;
    let coarse = merged(pairs, stride, gap).into_iter().map(|pair| rounded(pair, samples[first].len() - 1, gap));
    coarse.map(|pair| order(samples, [first, second], pair)).collect()
}

fn order(samples: &[Vec<Sample>], [first, second]: [usize; 2], pair: SamplePair) -> Order {
    let (out, into) = (&samples[first][pair.exit], &samples[second][pair.entry]);
    Order {
        exit: Moment { robot: first, along: out.along, time: out.reached },
        entry: Moment { robot: second, along: into.along, time: into.left },
    }
}

fn sample(route: &Route, radius: f64) -> Vec<Sample> {
    let length = route.end().along;
    let pieces = (length / (0.6 * radius).max(0.01)).ceil() as usize;
    let at = |along| Sample {
        position: route.point_at(along),
        along,
        reached: route.reaches(along),
        left: route.leaves(along),
    };
    // Where the plan has a robot wait, an order must be able to hold it.
    let steps = (0..pieces).map(|piece| length * piece as f64 / pieces as f64);
    distinct_reals(steps.chain(route.waits()).chain([length])).into_iter().map(at).collect()
}

/// The first robot reaches its sample `exit` before the second leaves its sample `entry`.
#[derive(Clone, Copy)]
struct SamplePair {
    exit: usize,
    entry: usize,
}

/// Keeps only the pairs that no earlier one implies; they come in the order of `entry`.
fn add_unless_implied(pairs: &mut Vec<SamplePair>, next: SamplePair) {
    match pairs.last_mut() {
        Some(last) if next.exit <= last.exit => {}
        Some(last) if next.entry == last.entry => last.exit = next.exit,
        _ => pairs.push(next),
    }
}

/// Joins neighbouring pairs into one that implies them, as long as half of the plan's gap is left.
fn merged(pairs: &[SamplePair], stride: usize, gap: impl Fn(SamplePair) -> f64) -> Vec<SamplePair> {
    let mut joined: Vec<SamplePair> = Vec::new();
    let mut previous_entry = 0;
    for &pair in pairs {
        let is_same_place = pair.entry <= previous_entry + 2;
        previous_entry = pair.entry;
        match joined.last_mut().filter(|_| is_same_place) {
            Some(last) if gap(SamplePair { exit: pair.exit, ..*last }) >= gap(pair) / 2.0 => last.exit = pair.exit,
            Some(last) if pair.entry < last.entry + stride => {}
            _ => joined.push(pair),
        }
    }
    joined
}

/// Moves both ends outwards to round sample numbers where the gap allows, so that many orders share few events.
fn rounded(pair: SamplePair, last: usize, gap: impl Fn(SamplePair) -> f64) -> SamplePair {
    let to =
        |unit: usize| SamplePair { exit: pair.exit.next_multiple_of(unit).min(last), entry: pair.entry / unit * unit };
    [32, 16, 8, 4].into_iter().map(to).find(|&coarse| gap(coarse) >= 0.8 * gap(pair)).unwrap_or(pair)
}

#[cfg(test)]
mod tests {
    use super::super::super::route::tests::path;
    use super::*;
    use crate::planning::Robot;
    use crate::world::{Body, Pose};

    fn orders_of(a: &[[f64; 3]], b: &[[f64; 3]]) -> Vec<Order> {
        let robot = Robot::new("", Body::omni(0.2, 1.0, 1.0), Pose::default(), Vec2::zeros());
        orders(&[a, b].map(|points| Trajectory::new(Route::new(&path(points)), &robot, &[], None)).each_ref()).0
    }

    #[test]
    fn at_a_crossing_the_earlier_robot_is_clear_before_the_later_one_is_near() {
        let found = orders_of(&[[0., -5., 0.], [10., 5., 0.]], &[[8., 0., -5.], [18., 0., 5.]]);
        let [Order { exit, entry }] = found[..] else { panic!("{found:?}") };
        assert_eq!((exit.robot, entry.robot), (0, 1));
        assert!(exit.along >= 5.4 && entry.along <= 4.6 && exit.time <= entry.time, "{found:?}");
    }

    #[test]
    fn a_corridor_driven_both_ways_is_one_shared_place() {
        let east = [[0., 0., 3.], [3., 0., 0.], [13., 10., 0.], [16., 10., 3.]];
        let west = [[20., 10., -3.], [23., 10., 0.], [33., 0., 0.], [36., 0., -3.]];
        let found = orders_of(&east, &west);
        let [Order { exit, entry }] = found[..] else { panic!("{found:?}") };
        assert!(exit.along >= 13.4 && entry.along <= 2.6, "{found:?}");
    }

    #[test]
    fn a_robot_waits_for_the_one_ahead_to_move_on_from_each_place_where_that_stands() {
        let leader = [[0., 1., 0.], [3., 4., 0.], [50., 4., 0.], [51., 5., 0.], [90., 5., 0.], [94., 9., 0.]];
        let follower = [[0., 0., 0.], [3., 3., 0.], [50., 3., 0.], [51., 4., 0.], [90., 4., 0.], [94., 8., 0.]];
        let found = orders_of(&leader, &follower);
        for tenth in 7..=80 {
            let along = f64::from(tenth) / 10.0;
            let passed = found.iter().filter(|order| order.entry.along < along);
            let leader_is_beyond = passed.map(|order| 1.0 + order.exit.along).fold(1.0, f64::max);
            assert!(leader_is_beyond - along >= 0.4, "at {along} m the leader may be at {leader_is_beyond} m");
        }
    }

    #[test]
    fn paths_a_metre_apart_need_no_order() {
        assert_eq!(orders_of(&[[0., 0., 0.], [9., 9., 0.]], &[[20., 0., 1.], [29., 9., 1.]]), []);
    }
}
