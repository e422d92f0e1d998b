//! The two states from which a pair builds the row that it shares. The guard relies on none of this.
//!
//! Rounds agree only if both ends hold the same row. Where beacons come too late to be waited for, each robot tells the
//! other in which state it expects to be in the next tick. Both build the row from what was told, of themselves too.
//! Only a car keeps to its own true state, since its input changes little from tick to tick.

use super::peer::Peer;
use super::{CREDIBLE, NeighbourTable};
use crate::robot::drive::message::{News, is_sane};
use crate::robot::drive::pilot::{Neighbour, Shared};
use crate::robot::drive::{Method, RobotId};
use crate::safety::negotiation::LONGEST_LAG;
use crate::world::geometry::{heading, turned};
use crate::world::{Body, Command, State, TICK, advance};

/// The weight of one tick in [`News::staleness`].
const GAIN: f64 = 0.05;

/// A row allows both robots this share of the staleness, since the guard needs all of it for one. Less has the guard brake
/// more often, and more slows a crowd.
const STALE_SHARE: f64 = 0.7;

/// What this robot said of itself in one tick.
#[derive(Clone, Copy, Debug)]
pub(super) struct Sent {
    state: State,
    staleness: f32,
    forecast: Option<State>,
}

impl NeighbourTable {
    /// By how many ticks the others' beacons are old when it builds its rows. At 0 it waits for them.
    pub(in crate::robot::drive) fn lag(&self) -> usize {
        let settings = &self.settings;
        // A wait for beacons is time taken from the rounds.
        let patience = match settings.method {
            Method::Alone => settings.deadline,
            _ => settings.round_timeout.min(0.5 * settings.deadline),
        };
        if self.delay.timeout() <= patience {
            0
        } else {
            ((self.delay.median / TICK + 1e-3) as usize + 1).min(LONGEST_LAG)
        }
    }

    pub(super) fn note_news(&mut self, news: &News) {
        self.sent.truncate(LONGEST_LAG);
        self.sent.push_front(Sent { state: news.state, staleness: news.staleness, forecast: None });
    }

    /// Takes the state that the tick's command leads to, and the neighbours that shared a row, as the guard saw them.
    pub(in crate::robot::drive) fn note_forecast<'a>(
        &mut self,
        state: State,
        partners: impl Iterator<Item = &'a Neighbour>,
    ) {
        if let Some(sent) = self.sent.front_mut() {
            sent.forecast = Some(state);
        }
        if let Some(driving) = partners.map(|partner| partner.freedom.driving).reduce(f64::max) {
            self.staleness += GAIN * (driving.min(CREDIBLE) - TICK - self.staleness);
        }
    }

    /// Takes a peer's forecast, from its tick with this `stamp`.
    pub(in crate::robot::drive) fn hear_forecast(&mut self, from: RobotId, stamp: f64, state: State) {
        if is_sane(&self.body, &state)
            && let Some(peer) = self.peer_mut(from)
            && stamp >= peer.news.stamp
        {
            peer.forecast = Some((stamp, state));
        }
    }

    pub(super) fn shared_with(&self, peer: &Peer) -> Shared {
        let (news, own) = (&peer.news, self.sent.get(usize::from(peer.news.lag)));
        // Without a common clock, `earliest` is early by about the time that an echo takes.
        let age = self.tick - peer.earliest - self.delay.median.min(self.settings.clock_skew);
        let ticks = |seconds: f64| (seconds / TICK + 0.5) as usize;
        let (theirs, unknown) = match peer.forecast {
            Some((stamp, state)) if stamp >= news.stamp && ticks(age - (stamp - news.stamp)) > 0 => {
                (state, ticks(age - (stamp - news.stamp)) - 1)
            }
            _ => (news.state, ticks(age)),
        };
        let states = own.filter(|_| news.lag > 0 || ticks(age) > 0).map(|own| {
            let mine = match own.forecast {
                Some(state) if news.lag > 0 => coast(&self.body, state, usize::from(news.lag) - 1),
                _ => coast(&self.body, own.state, news.lag.into()),
            };
            [mine, coast(&news.body, theirs, unknown)]
        });
        let staleness = 0.5 * f64::from(news.staleness + own.map_or(0.0, |own| own.staleness));
        Shared { states, driving: TICK + STALE_SHARE * staleness, wants_forecast: news.lag > 0 }
    }
}

/// Where a robot is after some more `ticks` at its velocity.
fn coast(body: &Body, state: State, ticks: usize) -> State {
    (0..ticks.min(2 * LONGEST_LAG)).fold(state, |state, _| {
        let steady = Command { velocity: turned(state.velocity, heading(-state.yaw)), yaw_rate: state.yaw_rate };
        advance(body, &state, &steady, TICK)
    })
}
