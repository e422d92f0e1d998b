//! Sees lateness coming.

use super::super::commit::{BEST_CASE_FACTOR, Checkpoint, Role};
use super::super::phase::Notice;
use super::super::start_report::EventLog;
use super::Follower;
use crate::world::State;

/// Seconds that a new plan costs, roughly.
const PLANNING: f64 = 3.0;
/// Seconds of lateness that are put down to the forecast.
const GRACE: f64 = 0.1;
/// Seconds for which a robot that has missed a window goes on saying so.
const MEMORY: f64 = 5.0;

impl Follower {
    /// The soonest time of each event ahead.
    fn forecast(&self, now: f64, own: &State, event_log: &EventLog) -> impl Iterator<Item = (&Checkpoint, f64)> {
        let (trajectory, profile) = (&self.itinerary.trajectory, &self.itinerary.profile);
        let (body, tolerance) = (&trajectory.body, trajectory.margins.tolerance);
        let mut driven = profile.reaches(self.along() + tolerance);
        let usual = profile.at(driven).1;
        let speeding_up = (usual - own.velocity.norm()).max(0.0).powi(2) / (2.0 * body.max_accel * usual.max(1e-9));
        let mut delay = speeding_up + (self.tracker.aside() - self.tracker.astray()).max(0.0) / body.max_speed;
        let (mut time, mut stop_began) = (now, event_log.stop_began);
        self.ahead().iter().map(move |checkpoint| {
            let seconds = (profile.reaches(checkpoint.along - tolerance) - driven).max(0.0);
            // No delay is longer than the way that it is suffered on.
            let suffered = delay.min(seconds);
            (driven, delay) = (driven + seconds, delay - suffered);
            time = (time + BEST_CASE_FACTOR * (seconds + suffered)).max(checkpoint.earliest);
            match checkpoint.role {
                Role::StopStart(number) => stop_began = stop_began.or(Some(time.max(self.stop(number).from))),
                Role::StopEnd(number) => time = time.max(stop_began.take().unwrap_or(now) + self.stop(number).wait),
                _ => {}
            }
            (checkpoint, time)
        })
    }

    /// Whether it will miss the next window that another robot counts on, or has just missed one.
    pub(super) fn misses_a_window(&self, now: f64, own: &State, event_log: &EventLog) -> bool {
        let passed = self.itinerary.checkpoints.iter().zip(self.passed_at.iter().copied());
        let lately = passed.rev().take_while(|&(_, time)| now < time + MEMORY);
        let next = self.forecast(now, own, event_log).find(|(checkpoint, _)| checkpoint.is_awaited);
        lately.chain(next).any(|(checkpoint, time)| checkpoint.is_awaited && time > checkpoint.window[1] + GRACE)
    }

    /// The next event, and the seconds by which it would be too late if the robot went on `now`. Each event's `due` allows
    /// for all that follows.
    pub(in crate::robot::navigator) fn overrun(
        &self,
        now: f64,
        own: &State,
        event_log: &EventLog,
    ) -> Option<(&Checkpoint, f64)> {
        let (checkpoint, time) = self.forecast(now, own, event_log).find(|(checkpoint, _)| {
            !(matches!(checkpoint.role, Role::MeetingStart(_)) && self.stands_on(checkpoint.along))
        })?;
        Some((checkpoint, time - checkpoint.due))
    }

    /// The promise that this plan can no longer keep, if there is one.
    pub(in crate::robot::navigator) fn lateness(&self, now: f64, own: &State, event_log: &EventLog) -> Option<Notice> {
        let (checkpoint, seconds) = self.overrun(now, own, event_log)?;
        // So close to a deadline, to stop and plan would only make it later.
        let is_own = !checkpoint.is_awaited && checkpoint.at_stake == checkpoint.name;
        let grace = if is_own && now + PLANNING >= checkpoint.due { PLANNING } else { GRACE };
        (seconds > grace).then(|| Notice::Late { event: checkpoint.at_stake.clone(), seconds })
    }
}
