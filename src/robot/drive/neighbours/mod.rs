//! All that a robot knows of the others: from their beacons, from third parties and from its sensors.

mod audience;
mod by_sight;
mod congestion;
mod delay;
mod distant;
mod exchange;
mod lease;
mod peer;
mod peer_selection;
mod prediction;
mod sight;
mod silent;
mod survey;

use std::collections::VecDeque;
use std::sync::Arc;

use congestion::Congestion;
use delay::Delay;
use distant::{Distant, longest_stop};
use lease::{Committee, Lease};
use peer::{NEVER, Peer};
use prediction::Sent;
use sight::Sight;
pub(super) use survey::Survey;

use super::message::is_sane;
use super::{BadSettings, Rendezvous, RobotId, Roster, Settings, Sighting};
use crate::world::{Body, TICK, Vec2};

/// In a fleet up to this size, no robot is ever put among the distant.
const SMALL_FLEET: usize = 16;
/// After this many seconds without a beacon, a robot is asked about. That is just under six ticks.
const OVERDUE: f64 = 0.29;
/// News that allows more seconds of driving than this is too old to say how a robot moves now.
const CREDIBLE: f64 = 0.5;
/// A robot that could matter within this many seconds is a peer, and not among the distant.
const NEAR: f64 = 3.0 * TICK;

/// One robot's knowledge of the others.
#[derive(Debug)]
pub(crate) struct NeighbourTable {
    id: RobotId,
    body: Body,
    roster: Option<Arc<Roster>>,
    settings: Settings,
    sight: Sight,
    /// Metres around the body that the pilot cares about.
    range: f64,
    /// The robots whose news is kept in full, sorted. `peers` is in the same order.
    ids: Vec<RobotId>,
    peers: Vec<Peer>,
    /// Whether every robot of the roster is accounted for, among the peers or the distant.
    tracks_roster: bool,
    distant: Option<Distant>,
    lease: Option<Lease>,
    /// The robots of the roster that an operator has taken off the floor.
    forgotten: Vec<RobotId>,
    sightings: Vec<Sighting>,
    /// Seconds before the tick at which they were taken.
    pub(crate) sighting_age: f64,
    /// Whether it has a laser that sees robots, but for the `invisible` ones.
    has_laser: bool,
    invisible: Vec<RobotId>,
    /// What this robot says of its meetings. It keeps track of those that it meets however far away they are.
    pub(crate) rendezvous: Option<Arc<Rendezvous>>,
    /// The distant robots that get this tick's beacon.
    due: Vec<RobotId>,
    /// Whether this tick's beacon said that it takes its part of a barrier row.
    pub(super) yields: bool,
    /// Until when every peer gets every beacon.
    lossy_until: f64,
    pub(crate) delay: Delay,
    congestion: Congestion,
    /// Its last few beacons and forecasts, the newest first.
    sent: VecDeque<Sent>,
    /// See [`News::staleness`](super::message::News::staleness).
    staleness: f64,
    position: Vec2,
    /// When it last dropped the peers that no longer matter.
    tidied: f64,
    /// Seconds by which this tick began after it was due. The next may begin that much sooner.
    pub(super) lateness: f64,
    first_tick: f64,
    tick: f64,
}

impl NeighbourTable {
    pub(super) fn new(id: RobotId, body: Body, roster: Option<Arc<Roster>>, range: f64, settings: Settings) -> Self {
        let roster = roster.filter(|roster| (id as usize) < roster.len());
        let sight = sight(&body, roster.as_deref(), &settings);
        let tracks_roster = roster.is_some() && !sight.is_ample;
        let leases = tracks_roster && sight.room().is_none() && settings.lease.is_some();
        let fleet = roster.as_ref().map_or(0, |roster| roster.len());
        Self {
            id,
            body,
            roster,
            settings,
            sight,
            range,
            ids: Vec::new(),
            peers: Vec::new(),
            tracks_roster,
            distant: None,
            lease: leases.then(|| Lease::new(Committee { of: id, fleet })),
            forgotten: Vec::new(),
            sightings: Vec::new(),
            sighting_age: 0.0,
            has_laser: false,
            invisible: Vec::new(),
            rendezvous: None,
            due: Vec::new(),
            delay: Delay::default(),
            congestion: Congestion::NONE,
            sent: VecDeque::new(),
            staleness: 0.0,
            position: Vec2::zeros(),
            yields: false,
            lossy_until: NEVER,
            tidied: NEVER,
            lateness: 0.0,
            first_tick: NEVER,
            tick: NEVER,
        }
    }

    /// Takes new settings, unless they change how unheard robots are accounted for: promises rest on that.
    pub(super) fn set_settings(&mut self, settings: Settings) -> Result<(), BadSettings> {
        if settings == self.settings {
            return Ok(());
        }
        let fresh = Self::new(self.id, self.body, self.roster.clone(), self.range, settings);
        if (fresh.tracks_roster, fresh.lease.is_some()) != (self.tracks_roster, self.lease.is_some()) {
            return Err(BadSettings("this changes how unheard robots are accounted for, which needs a restart".into()));
        }
        (self.settings, self.sight) = (settings, fresh.sight);
        Ok(())
    }

    pub(super) fn set_body(&mut self, body: Body, range: f64) {
        (self.body, self.range, self.sight) = (body, range, sight(&body, self.roster.as_deref(), &self.settings));
    }

    pub(super) fn set_position_error(&mut self, position_error: f64) {
        self.settings.position_error = position_error;
    }

    pub(super) fn has_roster(&self) -> bool {
        self.roster.is_some()
    }

    pub(super) fn begin_tick(&mut self, now: f64, position: Vec2, sensed: &[Sighting]) {
        (self.tick, self.position) = (now, position);
        if self.first_tick == NEVER {
            self.first_tick = now;
            self.list_roster();
        }
        self.sightings.clear();
        let own_id = self.id;
        for sighting in sensed.iter().filter(|sighting| sighting.id != own_id) {
            let reach = self.relevant_range(&sighting.body, self.settings.latency + self.settings.deadline + TICK)
                + 0.5 * sighting.state.velocity.norm_squared() / sighting.body.max_brake;
            let is_far = (sighting.state.position - position).norm_squared() > reach * reach;
            if (!is_far || self.meets(sighting.id)) && is_sane(&sighting.body, &sighting.state) {
                self.sightings.push(*sighting);
                if let Some(peer) = self.peer_mut(sighting.id) {
                    peer.sensed = now;
                }
            }
        }
        if now - self.tidied > 3.5 * TICK {
            self.tidied = now;
            self.drop_far_peers();
        }
        self.review_distant();
    }

    /// Whether this tick may drive.
    pub(super) fn has_lease(&mut self) -> bool {
        self.lease.as_mut().is_none_or(|lease| lease.holds(self.tick))
    }

    /// Takes an operator's word that this robot is gone from the floor. It counts again as soon as it is heard.
    pub(crate) fn forget(&mut self, id: RobotId) {
        if let Ok(place) = self.ids.binary_search(&id) {
            self.ids.remove(place);
            self.peers.remove(place);
        }
        if self.tracks_roster && id != self.id && !self.forgotten.contains(&id) {
            self.forgotten.push(id);
        }
    }

    /// Takes it that robot `id` begins no tick after `now`. It stands wherever it may have got to, until it is heard again.
    pub(crate) fn park(&mut self, now: f64, id: RobotId) {
        if let Some(peer) = self.peer_mut(id) {
            peer.parked = now;
        }
    }

    /// Each robot that has been heard, with the most seconds that its state is old at this tick.
    pub(crate) fn known(&self) -> impl Iterator<Item = (Sighting, f64)> {
        self.peers.iter().filter(|peer| peer.news.stamp > NEVER).map(move |peer| {
            (Sighting { id: peer.id, body: peer.news.body, state: peer.news.state }, self.tick - peer.earliest)
        })
    }

    /// The robots that this one meets, or is about to.
    fn partners(&self) -> impl Iterator<Item = RobotId> {
        self.rendezvous.iter().flat_map(|rendezvous| rendezvous.partners())
    }

    pub(super) fn meets(&self, id: RobotId) -> bool {
        self.partners().any(|partner| partner == id)
    }

    fn peer(&self, id: RobotId) -> Option<&Peer> {
        self.ids.binary_search(&id).ok().map(|place| &self.peers[place])
    }

    fn peer_mut(&mut self, id: RobotId) -> Option<&mut Peer> {
        self.ids.binary_search(&id).ok().map(|place| &mut self.peers[place])
    }

    fn committee(&self, of: RobotId) -> Committee {
        Committee { of, fleet: self.roster.as_ref().map_or(0, |roster| roster.len()) }
    }

    /// The distance between centres within which a robot with this `body` matters, if it may drive for `seconds`.
    fn relevant_range(&self, body: &Body, seconds: f64) -> f64 {
        let errors = 2.0 * self.settings.position_error + longest_stop(body, self.settings.brake_delay);
        self.range + self.body.radius + body.radius + body.max_speed * seconds + errors
    }
}

fn sight(own: &Body, roster: Option<&Roster>, settings: &Settings) -> Sight {
    match roster {
        Some(roster) => Sight::new(own, roster.iter().map(|(body, _)| body), settings),
        None => Sight::new(own, std::iter::once(settings.stranger.as_ref().unwrap_or(own)), settings),
    }
}
