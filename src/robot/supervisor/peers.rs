//! The other nodes that have said hello, and whether this one can work with them.

use std::collections::BTreeMap;

use super::Reason;
use super::time::Time;
use super::wire::{Hello, Holding};
use crate::safety::tuning::Tuning;

/// Real seconds for which a hello is believed. That is five hellos.
const PRESENCE: f64 = 5.0;
const MOST_PEERS: usize = 1024;

#[derive(Debug)]
pub(super) struct Peer {
    pub(super) name: String,
    pub(super) holding: Holding,
    pub(super) tuning: Tuning,
    /// Whether it takes this robot to be dead or parked, and so would not keep clear of it if it moved.
    pub(super) takes_me_for_parked: bool,
    process: u32,
    /// `None` once it has said goodbye.
    heard: Option<f64>,
}

impl Peer {
    pub(super) fn has_left(&self) -> bool {
        self.heard.is_none()
    }

    pub(super) fn is_present(&self, time: &Time) -> bool {
        self.heard.is_some_and(|heard| time.real - heard < PRESENCE)
    }
}

#[derive(Debug, Default)]
pub(super) struct Peers {
    known: BTreeMap<u32, Peer>,
    /// When a node was last heard that can never be worked with, and why not.
    intruder: Option<(f64, Reason)>,
}

impl Peers {
    /// Returns whether the node is new, restarted or back after a silence.
    pub(super) fn greet(&mut self, time: &Time, address: u32, hello: &Hello, takes_me_for_parked: bool) -> bool {
        if self.known.len() >= MOST_PEERS {
            self.known.retain(|_, peer| peer.is_present(time));
        }
        if self.known.len() >= MOST_PEERS && !self.known.contains_key(&address) {
            self.note_intruder(time, Reason::TooManyNodes(MOST_PEERS));
            return false;
        }
        let &Hello { process, holding, .. } = hello;
        // A hello may be overtaken by the goodbye.
        if self.get(address).is_some_and(|peer| peer.process == process && peer.has_left()) {
            return false;
        }
        let peer = Peer {
            name: hello.name.clone(),
            holding,
            tuning: Tuning::default().with(&hello.choices),
            takes_me_for_parked,
            process,
            heard: Some(time.real),
        };
        self.known.insert(address, peer).is_none_or(|before| before.process != process || !before.is_present(time))
    }

    /// Returns its name, unless the node has left already or has been restarted since.
    pub(super) fn see_off(&mut self, address: u32, process: u32) -> Option<&str> {
        let peer = self.known.get_mut(&address).filter(|peer| peer.process == process)?;
        peer.heard.take().map(|_| peer.name.as_str())
    }

    pub(super) fn note_intruder(&mut self, time: &Time, reason: Reason) {
        self.intruder = Some((time.real, reason));
    }

    pub(super) fn get(&self, address: u32) -> Option<&Peer> {
        self.known.get(&address)
    }

    /// How many have ever said hello.
    pub(super) fn met(&self) -> usize {
        self.known.len()
    }

    pub(super) fn present(&self, time: &Time) -> impl Iterator<Item = (u32, &Peer)> {
        self.known.iter().filter(|(_, peer)| peer.is_present(time)).map(|(&address, peer)| (address, peer))
    }

    /// Those that, when last heard, took this robot to be parked. Falling silent does not change their minds.
    pub(super) fn unaware(&self) -> impl Iterator<Item = (u32, &Peer)> {
        let unaware = self.known.iter().filter(|(_, peer)| peer.takes_me_for_parked && !peer.has_left());
        unaware.map(|(&address, peer)| (address, peer))
    }

    /// Why a node that holds `mine` must stand still: it cannot tell where a robot is that it does not understand.
    pub(super) fn discord(&self, time: &Time, mine: &Holding) -> Option<Reason> {
        if let Some((_, reason)) = self.intruder.as_ref().filter(|(heard, _)| time.real - heard < PRESENCE) {
            return Some(reason.clone());
        }
        let (_, Peer { name, holding: theirs, .. }) = self.present(time).find(|(_, peer)| peer.holding != *mine)?;
        let reason = match () {
            () if theirs.issued > mine.issued => Reason::PeerIsAhead,
            () if theirs.issued < mine.issued => Reason::PeerIsBehind,
            () if theirs.mission == 0 => Reason::PeerIsFilter,
            () if mine.mission == 0 => Reason::PeerHasMission,
            () if theirs.mission != mine.mission => Reason::OtherMission,
            () => Reason::OtherMap,
        };
        Some(reason(name.clone()))
    }
}
