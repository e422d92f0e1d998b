//! Robots with lasers need no radio to keep apart: each keeps to its half of any gap that it sees.
//!
//! That holds only if both do. So a robot that misses another says so in its beacons, and one that still hears them does
//! likewise.

use super::peer::{NEVER, Peer, ticks_begun};
use super::{CREDIBLE, NeighbourTable};
use crate::robot::drive::RobotId;
use crate::robot::drive::perception::Expected;
use crate::world::motion::braking;

impl NeighbourTable {
    /// Says whether its laser sees robots, and which ones it does not.
    pub(in crate::robot::drive) fn set_laser(&mut self, sees_robots: bool, invisible: &[RobotId]) {
        self.has_laser = sees_robots;
        invisible.clone_into(&mut self.invisible);
    }

    /// Where each robot that has been heard should be at `time`, which is about now.
    pub(in crate::robot::drive) fn expected(&self, time: f64) -> Vec<Expected> {
        let expected = |peer: &Peer| {
            let (news, is_heard) = (&peer.news, !self.is_missed(peer, time));
            let (since, doubt) = (time - peer.latest - f64::from(news.latency), peer.latest - peer.earliest);
            let (coasted, strayed) = if is_heard {
                let turning = news.body.max_accel + news.body.max_speed * news.body.max_yaw_rate;
                (since, (0.5 * turning * since * since).min(news.body.max_speed * since.abs()))
            } else {
                (0.0, news.body.max_speed * (since.abs() + CREDIBLE))
            };
            let errors = self.settings.position_error + f64::from(news.position_error) + peer.vagueness;
            Expected {
                id: peer.id,
                body: news.body,
                position: news.state.position + news.state.velocity * coasted,
                error: errors + strayed + news.state.velocity.norm() * doubt,
                is_heard,
                drives_by_sight: self.sees_and_is_seen_by(peer),
            }
        };
        self.peers.iter().filter(|peer| peer.news.stamp > NEVER || peer.news.has_laser).map(expected).collect()
    }

    /// Whether a robot that it misses could be near, so that this one must drive by sight.
    pub(super) fn misses_a_robot(&self) -> bool {
        let counts = |peer: &Peer| self.is_missed(peer, self.tick) && !peer.is_parked() && self.could_be_near(peer);
        self.has_laser && self.peers.iter().any(counts)
    }

    /// Whether it must, for its own sake or for that of a robot that misses another.
    pub(super) fn drives_by_sight(&self) -> bool {
        let asks = |peer: &Peer| peer.news.misses_a_robot && !peer.is_parked() && self.could_be_near(peer);
        self.misses_a_robot() || self.has_laser && self.peers.iter().any(asks)
    }

    /// Whether a peer has been silent for so long that it drives by sight too, and has had the time to slow down.
    pub(super) fn is_bounded_by_sight(&self, peer: &Peer, now: f64) -> bool {
        let news = &peer.news;
        let slowing = || f64::from(news.latency + news.brake_delay) + news.body.max_speed / braking(&news.body);
        self.sees_and_is_seen_by(peer) && !peer.is_parked() && self.is_missed(peer, now - slowing())
    }

    /// Whether nobody needs this robot to stop when it is not heard.
    pub(super) fn needs_no_lease(&self) -> bool {
        self.has_laser && self.peers.iter().all(|peer| self.sees_and_is_seen_by(peer))
    }

    fn sees_and_is_seen_by(&self, peer: &Peer) -> bool {
        self.has_laser && peer.news.has_laser && !self.invisible.contains(&peer.id)
    }

    fn is_missed(&self, peer: &Peer, now: f64) -> bool {
        ticks_begun(now - peer.earliest) > CREDIBLE + peer.left_out() || peer.vagueness > 0.0 || peer.is_parked()
    }

    fn could_be_near(&self, peer: &Peer) -> bool {
        let freedom = peer.freedom(self.tick);
        (peer.news.state.position - self.position).norm()
            < self.relevant_range(&peer.news.body, freedom.driving) + freedom.spread
    }
}
