//! What is known of one other robot, and how old that is.

use std::sync::Arc;

use super::lease::{Committee, NO_VOTES, Votes};
use crate::robot::drive::message::{Echo, Intent, News, RelayedState, Rendezvous, YieldRequest};
use crate::robot::drive::{RobotId, Settings};
use crate::safety::reach::{Freedom, Reach};
use crate::world::motion::braking;
use crate::world::{Body, State, TICK};

/// Before anything that a clock shows.
pub(super) const NEVER: f64 = -1e15;
/// Seconds by which a tick may start early.
pub(super) const JITTER: f64 = 0.004;

#[derive(Debug)]
pub(super) struct Peer {
    pub id: RobotId,
    pub news: News,
    pub yield_request: Option<Arc<YieldRequest>>,
    pub rendezvous: Option<Arc<Rendezvous>>,
    /// The stamp of one of its ticks, and the state that it expected for the next.
    pub forecast: Option<(f64, State)>,
    /// The earliest, by this robot's clock, that the news can have been stamped.
    pub earliest: f64,
    /// When the news came, which is the latest.
    pub latest: f64,
    /// Metres that the news may be off because it is only a rough memory.
    pub vagueness: f64,
    /// The stamp of the last beacon that came straight from it, by its clock, and when that came, by this one.
    pub heard_stamp: f64,
    pub heard_at: f64,
    /// Metres between the two robots when that beacon came.
    pub distance: f64,
    /// This robot's clock is ahead of the peer's by at least `.0`, as measured at the time `.1`.
    offset: (f64, f64),
    /// The boot before this one, whose messages may still be on their way.
    former_boot: Option<u32>,
    /// When each of its witnesses last said that it had heard nothing newer.
    votes: Option<Box<Votes>>,
    /// See [`Neighbour::usual_driving`](crate::robot::drive::pilot::Neighbour::usual_driving).
    pub usual_driving: f64,
    /// It is expected to send this robot one in this many of its beacons.
    pub spacing: u32,
    /// When it was last sent a beacon, and when this robot last had a barrier row with it.
    pub told: f64,
    pub had_row: f64,
    /// Its place among this robot's witnesses.
    pub seat: Option<u8>,
    /// When it was vouched to have stopped.
    pub parked: f64,
    /// When it was last sensed, last echoed, last asked about, and last asked or answered about another.
    pub sensed: f64,
    pub echoed: f64,
    pub asked_about: f64,
    pub consulted: f64,
}

impl Peer {
    /// A robot that has not been heard, and that stood in `state` no earlier than `earliest`.
    pub(super) fn unheard(id: RobotId, body: Body, state: State, earliest: f64, settings: &Settings) -> Self {
        let news = News {
            boot: 0,
            stamp: NEVER,
            lease: f32::INFINITY,
            body,
            state,
            latency: 0.0,
            brake_delay: settings.brake_delay as f32,
            position_error: settings.position_error as f32,
            yields: false,
            trusts_silence: false,
            has_laser: false,
            misses_a_robot: false,
            lag: 0,
            staleness: 0.0,
            intent: Intent::default(),
        };
        Self {
            id,
            news,
            yield_request: None,
            rendezvous: None,
            forecast: None,
            earliest,
            latest: earliest,
            vagueness: 0.0,
            heard_stamp: NEVER,
            heard_at: NEVER,
            distance: f64::INFINITY,
            offset: (NEVER, 0.0),
            former_boot: None,
            votes: None,
            usual_driving: TICK,
            spacing: 1,
            told: NEVER,
            had_row: NEVER,
            seat: None,
            parked: NEVER,
            sensed: NEVER,
            echoed: NEVER,
            asked_about: NEVER,
            consulted: NEVER,
        }
    }

    /// Seconds of beacons that it leaves out after each one, which say nothing about the radio.
    pub(super) fn left_out(&self) -> f64 {
        f64::from(self.spacing - 1) * TICK
    }

    /// Whether it has been vouched to have stopped, and there is no later news.
    pub(super) fn is_parked(&self) -> bool {
        self.parked > self.earliest
    }

    /// Whether anything is known of how old its news is.
    pub(super) fn is_dated(&self) -> bool {
        self.earliest > 0.5 * NEVER
    }

    /// Whether `news` is from the run of its program that is known, or can be taken as from a later one.
    pub(super) fn admit(&mut self, news: &News) -> bool {
        if news.boot != self.news.boot && self.news.stamp > NEVER {
            if self.former_boot == Some(news.boot) {
                return false;
            }
            (self.former_boot, self.offset) = (Some(self.news.boot), (NEVER, 0.0));
            (self.heard_stamp, self.heard_at) = (NEVER, NEVER);
            (self.news.stamp, self.news.lease, self.echoed, self.parked) = (NEVER, f32::INFINITY, NEVER, NEVER);
        }
        true
    }

    /// Takes the peer's echo of one of this robot's beacons, which it had by `stamp` − `echo.held` on its own clock.
    pub(super) fn measure_clock(&mut self, stamp: f64, echo: &Echo, now: f64, settings: &Settings) {
        let offset = echo.stamp - (stamp - f64::from(echo.held));
        if offset - settings.clock_drift * (now - echo.stamp) > self.measured_offset(now, settings) {
            self.offset = (offset, echo.stamp);
        }
    }

    /// The earliest that this robot's clock can have shown when the peer's showed `stamp`.
    pub(super) fn local_time(&self, stamp: f64, now: f64, settings: &Settings) -> f64 {
        (stamp + self.measured_offset(now, settings).max(-settings.clock_skew)).min(now)
    }

    fn measured_offset(&self, now: f64, settings: &Settings) -> f64 {
        self.offset.0 - settings.clock_drift * (now - self.offset.1)
    }

    /// Keeps `news` if it is the newest, or the better bound on its age if it is known already.
    pub(super) fn learn(&mut self, news: &News, earliest: f64, now: f64) {
        if news.stamp > self.news.stamp {
            // Later news was stamped later, whatever is known of its own age.
            let known = if self.vagueness == 0.0 && self.news.stamp > NEVER { self.earliest } else { NEVER };
            (self.news, self.earliest, self.latest, self.vagueness) = (*news, earliest.max(known), now, 0.0);
            self.votes = None;
        } else if news.stamp == self.news.stamp && news.stamp > NEVER {
            self.earliest = self.earliest.max(earliest);
        }
    }

    /// Takes what a witness or any other robot had heard of this one by `time`.
    pub(super) fn hear_of(
        &mut self,
        relayed: &RelayedState,
        seat: Option<usize>,
        time: f64,
        now: f64,
        settings: &Settings,
    ) {
        let (news, earliest) = (&relayed.news, (time - relayed.age).max(NEVER));
        let is_other_run = news.boot != self.news.boot && news.stamp > NEVER && self.news.stamp > NEVER;
        if is_other_run && (earliest <= self.latest || !self.admit(news)) {
            return;
        }
        if self.vagueness > 0.0 && news.stamp == NEVER && earliest > NEVER {
            // Nobody has heard it at all, and the witness knows it at its start.
            (self.news, self.earliest, self.vagueness, self.votes) = (*news, earliest, 0.0, None);
        }
        self.learn(news, earliest, now);
        if news.stamp == self.news.stamp && self.vagueness == 0.0 {
            self.latest = self.latest.min(now - f64::from(relayed.held)).max(self.earliest);
        }
        // Dated news shows how the clocks stand, even for a peer that never hears this robot.
        let offset = earliest - news.stamp - settings.clock_drift * (now - earliest);
        if news.stamp > NEVER && earliest > NEVER && offset > self.measured_offset(now, settings) {
            self.offset = (earliest - news.stamp, earliest);
        }
        if let Some(seat) = seat {
            self.count_witness(seat, time);
        }
    }

    /// Takes it that the witness in this `seat` had heard nothing newer by `time`.
    pub(super) fn count_witness(&mut self, seat: usize, time: f64) {
        let votes = self.votes.get_or_insert_with(|| Box::new(NO_VOTES));
        votes[seat] = votes[seat].max(time);
    }

    /// What it may have done since its news, up to the end of any tick that it has begun by `now`.
    pub(super) fn freedom(&self, now: f64) -> Freedom {
        Freedom {
            driving: ticks_begun(now - self.earliest),
            brake_delay: f64::from(self.news.brake_delay),
            early: 0.0,
            spread: f64::from(self.news.position_error) + self.vagueness,
        }
    }

    /// The same, if a quorum shows that its lease ran out and it came to rest. It may have set off again since.
    pub(super) fn freedom_if_stopped(&self, now: f64, committee: Committee) -> Option<Freedom> {
        let (news, free) = (&self.news, self.freedom(now));
        let still_at = committee.agreed(self.votes.as_ref()?);
        let driving = ticks_begun(f64::from(news.lease));
        let halting = f64::from(news.latency) + free.brake_delay + news.body.max_speed / braking(&news.body);
        (still_at >= self.latest + driving + halting).then(|| {
            let afresh = Freedom { driving: ticks_begun(now - still_at), spread: 0.0, ..free };
            Freedom { driving, spread: free.spread + Reach::new(&news.body, &State::default(), afresh).radius, ..free }
        })
    }
}

/// The length of all the ticks that can begin within `seconds` of the start of the first.
#[inline]
pub(super) fn ticks_begun(seconds: f64) -> f64 {
    // The cast rounds down without a call into the maths library.
    TICK * f64::from(((seconds + JITTER) * (1.0 / TICK)).min(1e9) as u32 + 1)
}
