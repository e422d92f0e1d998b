//! The other nodes that have said hello, and whether this one can work with them.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use super::wire::{Hello, Holding};
use crate::robot::BadMessage;

/// A node that has not said hello for this long is not heard any more. That is five hellos.
const PRESENCE: Duration = Duration::from_secs(5);
const MOST_PEERS: usize = 1024;

pub(in crate::ros) struct Peer {
    pub(in crate::ros) name: String,
    pub(in crate::ros) holding: Holding,
    process: u32,
    /// `None` once it has said goodbye.
    heard: Option<Instant>,
}

impl Peer {
    pub(in crate::ros) fn was_heard_within(&self, time: Duration) -> bool {
        self.heard.is_some_and(|heard| heard.elapsed() < time)
    }
}

#[derive(Default)]
pub(in crate::ros) struct Peers {
    known: BTreeMap<u32, Peer>,
    /// When a node was last heard that can never be worked with, and why not.
    intruder: Option<(Instant, String)>,
}

impl Peers {
    /// Returns whether the node is new, restarted or back after a silence.
    pub(in crate::ros) fn greet(&mut self, address: u32, hello: Hello) -> bool {
        if self.known.len() >= MOST_PEERS {
            self.known.retain(|_, peer| peer.was_heard_within(PRESENCE));
        }
        if self.known.len() >= MOST_PEERS && !self.known.contains_key(&address) {
            self.note_intruder(format!("more than {MOST_PEERS} nodes are in this fleet"));
            return false;
        }
        let Hello { name, process, holding, .. } = hello;
        let before = self.known.insert(address, Peer { name, holding, process, heard: Some(Instant::now()) });
        before.is_none_or(|peer| peer.process != process || !peer.was_heard_within(PRESENCE))
    }

    /// Returns its name if the node had not left already.
    pub(in crate::ros) fn see_off(&mut self, address: u32) -> Option<&str> {
        let peer = self.known.get_mut(&address)?;
        peer.heard.take().map(|_| peer.name.as_str())
    }

    pub(in crate::ros) fn note_protocol(&mut self, protocol: u16) {
        self.note_intruder(BadMessage::Protocol(protocol).to_string());
    }

    pub(in crate::ros) fn note_intruder(&mut self, reason: String) {
        self.intruder = Some((Instant::now(), reason));
    }

    pub(in crate::ros) fn get(&self, address: u32) -> Option<&Peer> {
        self.known.get(&address)
    }

    /// How many have ever said hello.
    pub(in crate::ros) fn met(&self) -> usize {
        self.known.len()
    }

    pub(in crate::ros) fn present(&self) -> impl Iterator<Item = (u32, &Peer)> {
        self.known.iter().filter(|(_, peer)| peer.was_heard_within(PRESENCE)).map(|(&address, peer)| (address, peer))
    }

    /// Why a node that holds `mine` must stand still: it cannot tell where a robot is that it does not understand.
    pub(in crate::ros) fn discord(&self, mine: &Holding) -> Option<String> {
        if let Some((_, reason)) = self.intruder.as_ref().filter(|(heard, _)| heard.elapsed() < PRESENCE) {
            return Some(reason.clone());
        }
        let (_, Peer { name, holding: theirs, .. }) = self.present().find(|(_, peer)| peer.holding != *mine)?;
        Some(match () {
            () if theirs.issued > mine.issued => format!("{name} holds a newer mission, which has not arrived here"),
            () if theirs.issued < mine.issued => format!("{name} has not taken the new mission yet"),
            () if theirs.mission == 0 => format!("{name} is a filter, and this robot has a mission"),
            () if mine.mission == 0 => format!("{name} has a mission, and this robot is a filter"),
            () if theirs.mission != mine.mission => format!("{name} holds a different mission"),
            () => format!("{name} holds a different map"),
        })
    }
}
