//! When a robot may go on: early on word, on time in silence, and late if it knows that another is.

use super::super::commit::{Checkpoint, Passage, Wait};
use super::super::headway::Setback;
use super::super::progress::{Peer, ProgressTable};
use super::{Follower, Situation};

/// Seconds of silence after which a robot no longer waits for one that was late: at a crossing, and for a promise.
const PASSAGE_TIMEOUT: f64 = 5.0;
const PROMISE_TIMEOUT: f64 = 30.0;
/// Seconds of driving by which a robot asks ahead of needing the answer.
const FORESIGHT: f64 = 2.0;
/// Seconds from when a partner is seen on its place until it surely knows that it is there.
const SETTLING: f64 = 1.0;

/// A point of the route that the robot must not pass yet.
#[derive(Clone, Copy, Debug)]
pub(super) struct Gate {
    pub(super) along: f64,
    /// The mission time at which it opens without further word.
    pub(super) opens: f64,
    /// The robot that it waits for, and how far along that must get.
    pub(super) awaited: (usize, f64),
}

impl Follower {
    /// How far along the robot must know what it may do.
    pub(super) fn sight(&self) -> f64 {
        let trajectory = &self.itinerary.trajectory;
        let speed = trajectory.body.max_speed;
        self.along() + trajectory.stopping_distance(speed) + (FORESIGHT * speed).max(1.0)
    }

    /// Notes when it first knew of each event that one of its own waits for. That is never before the event.
    pub(super) fn hear_of_events(&mut self, Situation { time, peers, .. }: Situation) {
        let near = 2.0 * self.itinerary.trajectory.margins.doubt() + 0.02;
        for ((checkpoint, place), known) in self.known.iter_mut().filter(|(_, known)| known.is_none()) {
            let wait = self.itinerary.checkpoints[*checkpoint].waits[*place];
            let Some(peer) = peers.on_my_plan(wait.robot) else { continue };
            if peer.passed > wait.event {
                *known = Some((time, peer.is_behind));
            } else if peer.is_only_seen && wait.standing_at.is_some_and(|along| peer.along >= along - near) {
                *known = Some((time + SETTLING, false));
            }
        }
    }

    /// The mission time from which the checkpoint with this `index` may happen, as far as the robot knows now.
    pub(super) fn opens(&self, index: usize, Situation { time, peers, .. }: Situation) -> f64 {
        let Checkpoint { opens, earliest, due, waits, .. } = &self.itinerary.checkpoints[index];
        let (mut on_word, mut if_late) = (*earliest, f64::NEG_INFINITY);
        for (place, &Wait { robot, event, seconds, .. }) in waits.iter().enumerate() {
            let known = match self.passed_at.get(event) {
                _ if robot != self.me => self.known[&(index, place)],
                own => own.map(|&time| (time, true)),
            };
            let happened = known.map_or(f64::INFINITY, |(time, _)| time);
            on_word = on_word.max(happened + seconds);
            // Once either is behind, the clock says nothing of where the other is.
            let is_late = match known {
                Some((_, was_late)) => was_late,
                None if robot == self.me || peers.has_left_my_plan(robot) => false,
                None => {
                    let peer = peers.on_my_plan(robot);
                    let waited = time - self.passed_at.last().copied().unwrap_or(self.itinerary.origin);
                    peer.is_some_and(|peer| is_known_late(peers, peer, PROMISE_TIMEOUT))
                        || self.is_behind && waited < seconds + PROMISE_TIMEOUT
                }
            };
            if is_late {
                if_late = if_late.max(happened + seconds);
            }
        }
        on_word.min(*opens).max(if_late.min(*due))
    }

    /// The places within sight at which another robot of its plan has yet to pass first.
    pub(super) fn closed_passages(&mut self, Situation { time, peers, .. }: Situation) -> Vec<Gate> {
        let (passages, sight) = (&self.itinerary.passages, self.sight());
        // One that it has overshot by a little still holds it.
        let behind = self.along() - self.itinerary.trajectory.body.radius;
        let gate = |&Passage { entry, robot, exit, opens }: &Passage| {
            let peer = peers.on_my_plan(robot);
            let is_clear = peers.has_left_my_plan(robot) || peer.is_some_and(|peer| peer.along >= exit);
            let is_late = peer.is_some_and(|peer| is_known_late(peers, peer, PASSAGE_TIMEOUT));
            let opens = if is_late { f64::INFINITY } else { opens };
            (!is_clear && entry >= behind).then_some(Gate { along: entry, opens, awaited: (robot, exit) })
        };
        let is_over = |passage: &&Passage| gate(passage).is_none();
        self.passages_over += passages[self.passages_over..].iter().take_while(is_over).count();
        let near = passages[self.passages_over..].iter().take_while(|passage| passage.entry < sight);
        near.filter_map(gate).map(|gate| Gate { opens: gate.opens.max(time), ..gate }).collect()
    }

    /// The robots that it needs word of, each with how far along that must be for the word to matter.
    pub(in crate::robot::navigator) fn awaited(&self) -> impl Iterator<Item = (usize, f64)> {
        let sight = self.sight();
        let is_near = move |checkpoint: usize| self.itinerary.checkpoints[checkpoint].along < sight;
        let unknown = self.known.range((self.passed(), 0)..).take_while(move |((index, _), _)| is_near(*index));
        let unknown = unknown.filter(|(_, known)| known.is_none());
        let events = unknown.map(|(&(index, place), _)| self.itinerary.checkpoints[index].waits[place].robot);
        self.gates.iter().map(|gate| gate.awaited).chain(events.map(|robot| (robot, f64::INFINITY)))
    }

    /// The robots that must pass before it may leave the spot.
    fn passing_first(&self, time: f64) -> impl Iterator<Item = usize> {
        let here = self.along() + self.itinerary.trajectory.body.radius;
        self.gates.iter().filter(move |gate| gate.along <= here && time < gate.opens).map(|gate| gate.awaited.0)
    }

    pub(in crate::robot::navigator) fn awaits_its_turn(&self, time: f64, peers: &ProgressTable) -> bool {
        self.passing_first(time).next().is_some() && self.setback(time, peers).is_none()
    }

    /// What keeps it from getting on, unless that is its plan.
    pub(in crate::robot::navigator) fn setback(&self, time: f64, peers: &ProgressTable) -> Option<Setback> {
        let awaited = || self.passing_first(time);
        let stands = |robot| peers.get(robot).is_some_and(|peer| peers.standstill(peer) > SETTLING);
        let paused = awaited().find(|&robot| peers.is_paused(robot)).map(Setback::Paused);
        let stranger = awaited().find(|&robot| peers.has_left_my_plan(robot) && stands(robot)).map(Setback::Stranger);
        let is_late = |robot| peers.get(robot).is_some_and(|peer| peer.is_behind);
        let late = awaited().find(|&robot| is_late(robot) && stands(robot)).map(Setback::Late);
        paused.or(stranger).or(late).or(self.is_trying.then_some(Setback::Blocked))
    }

    /// A robot with which it still has a promise to keep, and that has left the plan or was not at their meeting.
    pub(in crate::robot::navigator) fn lost_partner(&self, time: f64, peers: &ProgressTable) -> Option<usize> {
        let unknown = self.known.range((self.passed(), 0)..).filter(|(_, known)| known.is_none());
        let awaited = unknown.map(|(&(index, place), _)| self.itinerary.checkpoints[index].waits[place].robot);
        let listeners = self.ahead().iter().flat_map(|checkpoint| checkpoint.listeners.iter().copied());
        let missed = self
            .missed
            .iter()
            .map(|&number| self.monitor.meeting(number))
            .find(|meeting| time + meeting.duration < meeting.until);
        let absentee = missed.and_then(|meeting| meeting.robots.iter().copied().find(|&robot| robot != self.me));
        awaited.chain(listeners).find(|&robot| peers.has_left_my_plan(robot)).or(absentee)
    }
}

fn is_known_late(peers: &ProgressTable, peer: &Peer, timeout: f64) -> bool {
    peer.is_behind && peers.silence(peer) < timeout
}
