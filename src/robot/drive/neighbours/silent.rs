//! Robots that no longer speak. Where they stand is the fleet's knowledge, so that it outlives any one robot's restart.

use super::NeighbourTable;
use super::exchange::MOST_STRANGERS;
use super::peer::{NEVER, Peer};
use crate::robot::drive::{LastNews, RobotId};
use crate::world::{LEAST_GAP, TICK};

/// A robot is told of once there has been no news of it for this many seconds.
const SILENT: f64 = 1.0;
/// So many silent robots fit in a hello with room to spare.
const MOST_TOLD: usize = 256;

impl NeighbourTable {
    /// Seconds since there was news of this robot; `None` if there has been none.
    pub(crate) fn silence(&self, now: f64, id: RobotId) -> Option<f64> {
        let peer = self.peer(id)?;
        (peer.news.stamp > NEVER).then_some(now - peer.latest)
    }

    /// What there is to tell of the robots that this one no longer hears.
    pub(crate) fn silent(&self, now: f64) -> Vec<LastNews> {
        let is_silent = |peer: &&Peer| peer.news.stamp > NEVER && (peer.is_parked() || now - peer.latest > SILENT);
        let last_news = |peer: &Peer| {
            let driving = self.freedom_if_dead(peer, now).filter(|_| peer.is_dated()).map(|freedom| freedom.driving);
            LastNews { id: peer.id, news: peer.news, age: (now - peer.latest).max(0.0), driving }
        };
        // Before its first tick it hears no beacon, so it would not notice a robot's return.
        let most = if self.first_tick == NEVER { 0 } else { MOST_TOLD };
        self.peers.iter().filter(is_silent).map(last_news).take(most).collect()
    }

    /// Takes another's `last` news of a silent robot, unless this robot knows better.
    /// One that is not known to be dead may by now be anywhere.
    pub(crate) fn hear_of_silent(&mut self, now: f64, last: &LastNews) {
        let is_unlisted = self.roster.as_ref().is_some_and(|roster| last.id as usize >= roster.len());
        if last.id == self.id || is_unlisted || !last.is_sane() || self.peers.len() >= MOST_STRANGERS {
            return;
        }
        let place = self.insert(Peer::unheard(last.id, last.news.body, last.news.state, NEVER, &self.settings));
        let peer = &mut self.peers[place];
        let is_better = match (peer.is_parked() && peer.is_dated(), last.is_parked()) {
            _ if peer.news.stamp == NEVER => true,
            _ if peer.news.boot != last.news.boot => last.age + SILENT < now - peer.latest,
            (true, _) => last.news.stamp > peer.news.stamp,
            (false, is_parked) => is_parked && last.news.stamp >= peer.news.stamp,
        };
        if is_better && peer.admit(&last.news) {
            // Its date serves only to count the ticks that it began. Vague news is never relayed, so that harms nobody.
            (peer.news, peer.latest, peer.distance, peer.vagueness) = (last.news, now - last.age, 0.0, LEAST_GAP);
            let parked = last.driving.map(|driving| (peer.latest, peer.latest + (driving - 0.5 * TICK).max(1e-3)));
            (peer.earliest, peer.parked) = parked.unwrap_or((NEVER, NEVER));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::robot::drive::Settings;
    use crate::world::{Body, Pose, State, Vec2};

    #[test]
    fn word_of_a_robot_that_the_roster_lacks_is_ignored() {
        let (body, settings) = (Body::omni(0.2, 1.0, 1.0), Settings::default());
        let roster = (0..40).map(|place| (body, Pose::new(f64::from(place), 0.0, 0.0))).collect();
        let mut table = NeighbourTable::new(0, body, Some(roster), 2.0, settings);
        table.begin_tick(0.0, Vec2::zeros(), &[]);
        for id in [39, 40] {
            let mut news = Peer::unheard(id, body, State::at_rest(Pose::new(900.0, 0.0, 0.0)), NEVER, &settings).news;
            news.stamp = 0.0;
            table.hear_of_silent(0.0, &LastNews { id, news, age: 0.0, driving: Some(0.1) });
        }
        assert_eq!([39, 40].map(|id| table.silence(1.0, id)), [Some(1.0), None]);
    }
}
