//! Seeded hard missions: crowded floors on which most robots meet in rings.

use std::sync::Arc;

use flockstep::planning::{Meeting, Preference, Problem, Robot};
use flockstep::world::{Body, Map, Pose, Vec2};
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// Whether a cell is free, among rooms with doors, shelves, or scattered pillars.
fn is_free(style: u64, x: usize, y: usize, random: &mut ChaCha8Rng) -> bool {
    match style {
        0 => (x % 8 != 7 || matches!(y % 8, 2 | 3)) && (y % 8 != 7 || matches!(x % 8, 3 | 4)),
        1 => y % 3 != 2 || x % 7 < 2,
        _ => x.is_multiple_of(3) || y.is_multiple_of(3) || random.random_bool(0.5),
    }
}

/// Three robots in four are in rings of three to five, each of whom meets the next. The meetings of `windowed`
/// missions may move by 12 s.
pub(crate) fn mission(seed: u64, robots: usize, windowed: bool) -> Problem {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let side = (9.0 * robots as f64).sqrt() as usize + 2;
    // A room that the edge cuts short needs its doors.
    let side = if seed.is_multiple_of(3) { side.max(side / 8 * 8 + 4) } else { side };
    let (mut drawing, mut places) = (String::new(), Vec::new());
    for y in (0..side).rev() {
        for x in 0..side {
            let free = is_free(seed % 3, x, y, &mut random);
            drawing.push(if free { '.' } else { '#' });
            // A robot that parked in a door could make the mission impossible.
            let is_roomy = match seed % 3 {
                0 => x % 8 != 7 && y % 8 != 7 && x < side - 1 && y < side - 1,
                1 => true,
                _ => x % 3 == 0 || y % 3 == 0,
            };
            places.extend((free && is_roomy).then(|| Vec2::new(x as f64 + 0.5, y as f64 + 0.5)));
        }
        drawing.push('\n');
    }
    let leg = 1.3 * side as f64;
    let map = Map::from_drawing(&drawing, 1.0).expect("the drawing is a rectangle");
    let mut problem = Problem::new(Some(Arc::new(map)), (4.5 * leg).round());
    problem.prefer = Preference::Short;
    (problem.cell, problem.step, problem.slack, problem.smooth) = (Some(1.0), Some(1.0), 0.0, false);

    places.shuffle(&mut random);
    let body = Body::omni(0.35, 1.42, 2.0);
    for (index, ends) in places.chunks(2).take(robots).enumerate() {
        problem.robots.push(Robot::new(format!("r{index}"), body, Pose::new(ends[0].x, ends[0].y, 0.0), ends[1]));
    }
    let mut first = 0;
    while first + 5 <= robots * 3 / 4 + 2 {
        let size = random.random_range(3..=5);
        for nth in 0..size {
            // Neighbours in the ring meet at different times; an odd ring needs a third.
            let slot = if nth + 1 == size && size % 2 == 1 { 3.0 } else { 1.0 + (nth % 2) as f64 };
            let from = (slot * leg).round() + f64::from(random.random_range(-2..=2));
            let pair = vec![first + nth, first + (nth + 1) % size];
            let mut meeting = Meeting::new(format!("m{}", first + nth), pair, 1.5, from, from + 3.0);
            if windowed {
                (meeting.from, meeting.until) = (from - 6.0, from + 9.0);
            }
            problem.meetings.push(meeting);
        }
        first += size;
    }
    problem
}

/// The same with smooth paths and margins, as a user gets them. The robots are smaller and faster, to leave room for that.
pub(crate) fn off_the_grid(mut problem: Problem, prefer: Preference) -> Problem {
    (problem.slack, problem.smooth, problem.prefer) = (0.2, true, prefer);
    problem.robots.iter_mut().for_each(|robot| (robot.body.radius, robot.body.max_speed) = (0.25, 1.8));
    problem
}
