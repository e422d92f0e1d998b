//! Meetings on the move. Their members drive by one clock, which slows down wherever one of them must.

use super::super::profile::{Profile, Stretch};
use super::super::trajectory::Trajectory;
use super::DRIVE_TIME_FACTOR;
use crate::planning::Meeting;
use crate::world::lists::{distinct, distinct_reals, tied_groups};

/// The clock runs at most this many times as fast as the plan's, as when all stand.
const FASTEST: f64 = 4.0;
/// A convoy that the plan has standing for longer than this many seconds ends there, and a new one begins.
const LONGEST_HALT: f64 = 2.0;
/// A change of pace for less than this many seconds is driven through.
const BRIEF: f64 = 0.2;
/// The share of its top speed and of its acceleration that a member drives at, so that it can make up for errors.
const SPEED_SHARE: f64 = 0.97;
const ACCEL_SHARE: f64 = 0.8;

/// Robots that drive a part of the plan in step, from rest to rest.
#[derive(Clone, Debug)]
pub(in crate::robot::navigator) struct Convoy {
    pub(super) robots: Vec<usize>,
    /// In the plan's time.
    pub(super) span: [f64; 2],
    /// The plan's time since the start, as a motion along a line.
    profile: Profile,
    /// Seconds of the convoy's schedule for each second of that motion.
    pub(in crate::robot::navigator) stretch: f64,
}

impl Convoy {
    fn new(robots: Vec<usize>, moments: &[f64], trajectories: &[&Trajectory], keeps_plan_times: bool) -> Self {
        let members: Vec<&Trajectory> = robots.iter().map(|&robot| trajectories[robot]).collect();
        let stretches: Vec<Stretch> = (0..moments.len() - 1).map(|index| stretch(&members, moments, index)).collect();
        let (profile, span) = (Profile::new(&stretches), [moments[0], moments[moments.len() - 1]]);
        let stretch = if keeps_plan_times { (span[1] - span[0]) / profile.duration() } else { DRIVE_TIME_FACTOR };
        Self { robots, span, profile, stretch }
    }

    pub(in crate::robot::navigator) fn duration(&self) -> f64 {
        self.stretch * self.profile.duration()
    }

    /// Seconds after its start at which the convoy is where the plan has it at `plan_time`.
    pub(in crate::robot::navigator) fn seconds_to(&self, plan_time: f64) -> f64 {
        self.stretch * self.profile.reaches(plan_time - self.span[0])
    }

    /// The inverse of [`Self::seconds_to`].
    pub(in crate::robot::navigator) fn plan_time(&self, seconds: f64) -> f64 {
        (self.span[0] + self.profile.at(seconds / self.stretch).0).min(self.span[1])
    }
}

/// The convoys of a plan whose `meetings` have these `spans`. None runs through a member's time among the `halts`.
pub(super) fn convoys(
    meetings: &[&Meeting],
    spans: &[[f64; 2]],
    trajectories: &[&Trajectory],
    halts: &[(usize, f64)],
    keeps_plan_times: bool,
) -> Vec<Convoy> {
    let mut convoys = Vec::new();
    for group in groups(meetings, spans) {
        let is_member = |robot| group.iter().any(|&meeting| meetings[meeting].robots.contains(&robot));
        let halts = halts.iter().filter(|halt| is_member(halt.0)).map(|halt| halt.1);
        let cuts = distinct_reals(group.iter().flat_map(|&meeting| spans[meeting]).chain(halts));
        for part in cuts.windows(2) {
            let on = group.iter().filter(|&&meeting| spans[meeting][0] <= part[0] && part[1] <= spans[meeting][1]);
            let robots = distinct(on.flat_map(|&meeting| meetings[meeting].robots.clone()));
            for moments in drives(robots.iter().map(|&robot| trajectories[robot]), [part[0], part[1]]) {
                convoys.push(Convoy::new(robots.clone(), &moments, trajectories, keeps_plan_times));
            }
        }
    }
    convoys
}

/// The meetings, in groups that are tied together by a robot that is in two at once.
fn groups(meetings: &[&Meeting], spans: &[[f64; 2]]) -> Vec<Vec<usize>> {
    let are_tied = |a: usize, b: usize| {
        spans[a][0] <= spans[b][1]
            && spans[b][0] <= spans[a][1]
            && meetings[a].robots.iter().any(|robot| meetings[b].robots.contains(robot))
    };
    let all = 0..meetings.len();
    tied_groups(all.clone().map(|a| all.clone().filter(|&b| a == b || are_tied(a, b)).collect()))
}

/// The parts of a span in which some member moves, each as the times at which any member's velocity or speed limit changes.
fn drives<'a>(members: impl Iterator<Item = &'a Trajectory> + Clone, [start, end]: [f64; 2]) -> Vec<Vec<f64>> {
    let changes = |member: &'a Trajectory| {
        member.route.times().chain(member.limits.edges().map(|along| member.route.reaches(along)))
    };
    let times = members.clone().flat_map(changes).filter(|&time| start < time && time < end);
    let mut drives: Vec<Vec<f64>> = Vec::new();
    for step in distinct_reals(times.chain([start, end])).windows(2) {
        if members.clone().all(|member| speed(member, step) == 0.0) {
            continue;
        }
        match drives.last_mut().filter(|drive| step[0] - drive[drive.len() - 1] <= LONGEST_HALT) {
            Some(drive) => drive.extend(step),
            None => drives.push(step.to_vec()),
        }
    }
    for drive in &mut drives {
        let end = drive[drive.len() - 1];
        drive.dedup_by(|next, last| *next - *last < BRIEF || end - *next < BRIEF);
        drive.push(end);
    }
    drives
}

/// A member's planned speed between two times.
fn speed(member: &Trajectory, step: &[f64]) -> f64 {
    let metres = member.route.along_at(step[1]) - member.route.along_at(step[0]);
    if metres > 1e-9 { metres / (step[1] - step[0]) } else { 0.0 }
}

/// The limits on the clock's rate between one of the `moments` and the next: the tightest of any member.
fn stretch(members: &[&Trajectory], moments: &[f64], index: usize) -> Stretch {
    let (step, time) = (&moments[index..], moments[index]);
    let (length, free) = (step[1] - time, FASTEST);
    let mut stretch = Stretch { length, top_speed: free, accel: free, brake: free, entry_speed: free, pause: 0.0 };
    for member in members {
        let (now, before) =
            (speed(member, step), index.checked_sub(1).map_or(0.0, |last| speed(member, &moments[last..])));
        let brake = ACCEL_SHARE * member.brake();
        stretch.top_speed = stretch.top_speed.min(speed_among(member, members, [time, step[1]]) / now);
        stretch.accel = stretch.accel.min(ACCEL_SHARE * member.body.max_accel / now);
        stretch.brake = stretch.brake.min(brake / now);
        // A member cannot change its speed at once, and is off its place by the change squared over twice its braking.
        let room = (0.25 * member.margins.comfort).max(member.margins.tolerance);
        stretch.entry_speed = stretch.entry_speed.min((2.0 * brake * room).sqrt() / (now - before).abs());
        for corner in member.route.corners_between([time, step[1]].map(|time| member.route.along_at(time))) {
            let stood = (time - member.route.reaches(member.route.corners()[corner].along).max(moments[0])).max(0.0);
            let settling = if index > 0 && member.bends[corner].speed == 0.0 { member.margins.reaction } else { 0.0 };
            let pause = member.spin_time(corner) + settling - stood / FASTEST;
            if before > 0.0 || pause > 0.0 {
                stretch.entry_speed = stretch.entry_speed.min(member.bends[corner].speed / now.max(before));
                stretch.pause = stretch.pause.max(pause);
            }
        }
    }
    stretch
}

/// A member's top speed between two times. The barriers have it able to stop short of where the others are.
fn speed_among(member: &Trajectory, members: &[&Trajectory], [start, end]: [f64; 2]) -> f64 {
    let place = |robot: &Trajectory, time| robot.route.point_at(robot.route.along_at(time));
    // The barriers need about half of what a plan's least gap has on top of the errors.
    let width = |robot: &Trajectory| robot.body.radius + 0.5 * (robot.margins.error + robot.margins.gap);
    let ahead = (place(member, end) - place(member, start)).try_normalize(0.0).unwrap_or_default();
    let free = |other: &Trajectory, time| {
        let (offset, width) = (place(other, time) - place(member, time), width(member) + width(other));
        let is_in_the_way = ahead.dot(&offset) > 0.0 && ahead.perp(&offset).abs() < width;
        is_in_the_way.then(|| ahead.dot(&offset) - (width * width - ahead.perp(&offset).powi(2)).sqrt())
    };
    let times = [start, 0.5 * (start + end), end];
    let runs = members.iter().flat_map(|other| times.map(|time| free(other, time))).flatten();
    let speeds = runs.map(|metres| member.stopping_speed(metres.max(2.0 * member.margins.tolerance)));
    // A time that is an edge of a slow part must not round into that.
    let inside = [member.route.along_at(start) + 1e-9, member.route.along_at(end) - 1e-9];
    let allowed = member.limits.least(inside).min(member.body.max_speed);
    speeds.fold(SPEED_SHARE * allowed, f64::min)
}
