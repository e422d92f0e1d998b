//! From news and sightings to the neighbours of a tick.

use super::peer::{JITTER, NEVER, Peer, ticks_begun};
use super::{CREDIBLE, NeighbourTable, OVERDUE};
use crate::robot::drive::pilot::{Neighbour, Role, Shared};
use crate::robot::drive::{Intent, Method, Sighting};
use crate::safety::reach::Freedom;
use crate::world::TICK;

/// News that allows more seconds of driving than this, beyond its usual lag, is too old to negotiate on.
const PROMPT: f64 = 2.5 * TICK;

/// What holds of a list of neighbours.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::robot::drive) struct Survey {
    /// Metres that a path may run before it could meet a robot that is left out because nothing recent is known of it.
    pub room: f64,
    /// See [`Scene::drives_by_sight`](crate::robot::drive::pilot::Scene::drives_by_sight).
    pub drives_by_sight: bool,
    /// From this time on, a neighbour may have begun a tick that the list does not allow for.
    pub expires: f64,
}

impl NeighbourTable {
    /// Whether a beacon that usually comes with the tick has not come yet.
    pub(in crate::robot::drive) fn awaits_beacon(&self) -> bool {
        self.lag() == 0
            && self.peers.iter().any(|peer| {
                let waited = self.tick - peer.heard_at + self.delay.median;
                (0.8 * TICK..1.2 * TICK).contains(&waited)
                    && peer.spacing == 1
                    && peer.latest - peer.earliest < 0.5 * TICK
                    && (self.meets(peer.id)
                        || (peer.news.state.position - self.position).norm()
                            < self.relevant_range(&peer.news.body, 0.0) - 0.5 * self.range)
            })
    }

    /// Once a tick, before the rows: counts its own testimony, and follows the peaks in the age of each robot's news.
    pub(in crate::robot::drive) fn review_peers(&mut self, now: f64) {
        for place in 0..self.peers.len() {
            let peer = &self.peers[place];
            let driving = ticks_begun(now - peer.earliest);
            if driving > OVERDUE
                && peer.seat.is_some()
                && peer.earliest >= self.first_tick
                && let Some(seat) = self.committee(peer.id).seat(self.id)
            {
                self.peers[place].count_witness(seat, self.tick);
            }
            let peer = &mut self.peers[place];
            let is_regular = peer.heard_at > NEVER && driving <= CREDIBLE;
            let driving = (driving - peer.left_out()).max(TICK);
            peer.usual_driving = if is_regular { driving.max(peer.usual_driving - 0.1 * TICK) } else { TICK };
        }
    }

    /// Lists the robots that could be within the pilot's range at `now`.
    pub(in crate::robot::drive) fn survey(&self, now: f64, neighbours: &mut Vec<Neighbour>) -> Survey {
        neighbours.clear();
        let sensed_driving = self.sighting_age + self.settings.latency + TICK + (now - self.tick);
        let mut relies_on_sight = !self.tracks_roster;
        let mut expires = if self.sightings.is_empty() { self.tick + TICK } else { now };
        for peer in &self.peers {
            let (freedom, role) = self.assess(peer, now);
            let is_sensed = peer.sensed == self.tick;
            if is_sensed && (freedom.driving > sensed_driving || role.is_stale()) {
                continue;
            }
            if self.is_bounded_by_sight(peer, now) {
                continue;
            }
            let (news, offset) = (&peer.news, peer.news.state.position - self.position);
            let yield_request = peer.yield_request.as_ref().filter(|_| !role.is_stale());
            let limit = self.relevant_range(&news.body, freedom.driving) + freedom.spread;
            let is_far = offset.norm_squared() > limit * limit && yield_request.is_none();
            if is_far && (role.is_stale() || !self.meets(peer.id)) {
                continue;
            }
            if !is_sensed && self.is_out_of_sight(peer, now) {
                relies_on_sight |= !is_far;
                continue;
            }
            expires =
                expires.min(if freedom.driving <= CREDIBLE { peer.earliest + freedom.driving - JITTER } else { now });
            let own_time = self.tick + self.settings.latency;
            neighbours.push(Neighbour {
                id: peer.id,
                body: news.body,
                state: news.state,
                age: (own_time - peer.earliest - f64::from(news.latency)).max(0.0),
                freedom: Freedom { early: (peer.latest + f64::from(news.latency) - own_time).max(0.0), ..freedom },
                usual_driving: peer.usual_driving.max(freedom.driving - peer.left_out()),
                role,
                shared: if role == Role::Negotiates { self.shared_with(peer) } else { Shared::default() },
                intent: news.intent,
                yield_request: yield_request.cloned(),
                is_heard: true,
                rendezvous: peer.rendezvous.clone(),
            });
        }
        let heard = neighbours.len();
        for sighting in &self.sightings {
            if neighbours[..heard].binary_search_by_key(&sighting.id, |neighbour| neighbour.id).is_err() {
                neighbours.push(self.sensed_neighbour(sighting, sensed_driving, now));
            }
        }
        let has_listened = self.settings.earshot.is_none_or(|earshot| now - self.first_tick >= earshot.timeout);
        let room = match self.sight.room().filter(|_| relies_on_sight) {
            Some(room) if has_listened => room,
            Some(_) => self.sight.by_sensors.unwrap_or(0.0),
            None => f64::INFINITY,
        };
        Survey { room, drives_by_sight: self.drives_by_sight(), expires }
    }

    /// A robot where it was sensed, which may have been `driving` for so many seconds since. Its role comes from its
    /// beacons, if it is heard too.
    fn sensed_neighbour(&self, sighting: &Sighting, driving: f64, now: f64) -> Neighbour {
        let talker = self.peer(sighting.id).filter(|peer| now - peer.heard_at < CREDIBLE);
        let shared =
            talker.filter(|peer| self.assess(peer, now).1 == Role::Negotiates).map(|peer| self.shared_with(peer));
        let (brake_delay, spread) = (self.settings.brake_delay, self.settings.position_error);
        Neighbour {
            id: sighting.id,
            body: sighting.body,
            state: sighting.state,
            age: self.sighting_age + self.settings.latency,
            freedom: Freedom { driving, brake_delay, early: 0.0, spread },
            usual_driving: driving,
            role: match talker {
                _ if shared.is_some() => Role::Negotiates,
                Some(peer) if peer.news.yields => Role::Cooperates,
                _ => Role::Unyielding,
            },
            shared: shared.unwrap_or_default(),
            intent: talker.map_or(Intent::default(), |peer| peer.news.intent),
            yield_request: talker.and_then(|peer| peer.yield_request.clone()),
            is_heard: talker.is_some(),
            rendezvous: talker.and_then(|peer| peer.rendezvous.clone()),
        }
    }

    /// What a peer may have done by `now`, and how it takes part.
    #[inline]
    pub(super) fn assess(&self, peer: &Peer, now: f64) -> (Freedom, Role) {
        let free = peer.freedom(now);
        if free.driving <= CREDIBLE && peer.vagueness == 0.0 && !peer.is_parked() {
            let role = match peer.news.yields {
                false => Role::Unyielding,
                true if free.driving < PROMPT + TICK * f64::from(peer.news.lag)
                    || self.settings.method == Method::Central =>
                {
                    Role::Negotiates
                }
                true => Role::Cooperates,
            };
            return (free, role);
        }
        self.assess_silent(peer, now)
    }

    #[cold]
    fn assess_silent(&self, peer: &Peer, now: f64) -> (Freedom, Role) {
        let bounds = [peer.freedom_if_stopped(now, self.committee(peer.id)), self.freedom_if_dead(peer, now)];
        let size = |freedom: &Freedom| freedom.spread + freedom.driving * peer.news.body.max_speed;
        let stopped = bounds.into_iter().flatten().min_by(|a, b| size(a).total_cmp(&size(b)));
        stopped.map_or((peer.freedom(now), Role::Silent), |freedom| (freedom, Role::Stopped))
    }

    /// What a peer may have done before its program ended, if that is known to have happened.
    pub(super) fn freedom_if_dead(&self, peer: &Peer, now: f64) -> Option<Freedom> {
        let parked = peer.is_parked().then_some(peer.parked);
        let timed_out = self.fell_silent_in_earshot(peer, now).map(|timeout| peer.latest + timeout);
        parked.into_iter().chain(timed_out).reduce(f64::min).map(|end| peer.freedom(end))
    }

    /// The earshot's timeout, if a peer has been silent for longer and cannot have left: its program has ended.
    fn fell_silent_in_earshot(&self, peer: &Peer, now: f64) -> Option<f64> {
        let earshot = self.settings.earshot?;
        let parting =
            (peer.news.body.max_speed + self.body.max_speed) * (earshot.timeout + peer.latest - peer.earliest);
        let was_inside = peer.distance + parting < earshot.range && peer.earliest > NEVER;
        (was_inside && now - peer.latest > earshot.timeout).then_some(earshot.timeout)
    }

    /// Whether a peer's news is old, and its not being sensed or heard says more than the news does.
    pub(super) fn is_out_of_sight(&self, peer: &Peer, now: f64) -> bool {
        let has_left = |timeout| now - peer.latest > timeout && self.fell_silent_in_earshot(peer, now).is_none();
        peer.sensed < self.tick
            && (self.sight.by_sensors.is_some() && (now - peer.earliest > OVERDUE || peer.vagueness > 0.0)
                || self.sight.by_radio.is_some()
                    && self.settings.earshot.is_some_and(|earshot| has_left(earshot.timeout)))
    }
}
