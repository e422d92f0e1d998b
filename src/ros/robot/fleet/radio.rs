//! The fleet's topics. DDS sends each subscriber its own copy, so each robot has an inbox for what only it must hear.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, Mutex, mpsc};

use r2r::flockstep::msg::Packet;
use r2r::{Publisher, QosProfile};

use super::wire::{Frame, Refusal, frame_in, pack};
use crate::robot::{Letter, Message};
use crate::ros::lock;
use crate::ros::node::{Chore, NEWEST, Node, has_subscribers, tell};

/// The robots repeat what matters themselves, and a late offer is worse than none.
const LOSSY: QosProfile = NEWEST.keep_last(256);
/// Messages share a packet up to this many bytes, which with all headers fits one Ethernet frame.
const BUNDLE: usize = 1300;

/// A packet, checked as far as can be done without knowing the mission.
pub(in crate::ros) struct Heard {
    pub(in crate::ros) sender: u32,
    pub(in crate::ros) digest: u64,
    pub(in crate::ros) frame: Result<Frame, Refusal>,
}

pub(in crate::ros) struct Radio {
    fleet: String,
    address: u32,
    all: Publisher<Packet>,
    /// `None` while the main thread is making the publisher.
    inboxes: Arc<Mutex<BTreeMap<u32, Option<Publisher<Packet>>>>>,
    chores: mpsc::Sender<Chore>,
    /// Of payload, counted once for each robot that it goes to.
    pub(in crate::ros) bytes_sent: u64,
}

fn inbox(fleet: &str, address: u32) -> String {
    format!("/{fleet}/to_{address:08x}")
}

impl Radio {
    pub(in crate::ros) fn new(
        node: &mut Node,
        fleet: &str,
        address: u32,
        deliver: impl Fn(Heard) + Clone + 'static,
    ) -> r2r::Result<Self> {
        let all = format!("/{fleet}/all");
        for topic in [&all, &inbox(fleet, address)] {
            let deliver = deliver.clone();
            node.subscribe(topic, LOSSY, move |packet: Packet| match frame_in(&packet) {
                Ok(Frame::Messages { to, .. }) if packet.sender == address || to.is_some_and(|to| to != address) => {}
                frame => deliver(Heard { sender: packet.sender, digest: packet.digest, frame }),
            })?;
        }
        let all = node.publisher(&all, LOSSY)?;
        Ok(Self {
            fleet: fleet.into(),
            address,
            all,
            inboxes: Arc::default(),
            chores: node.chores.clone(),
            bytes_sent: 0,
        })
    }

    /// Has a publisher made for this robot's inbox. Until DDS has matched it, the common topic serves.
    pub(in crate::ros) fn connect(&self, address: u32) {
        let mut known = lock(&self.inboxes);
        if known.contains_key(&address) {
            return;
        }
        known.insert(address, None);
        let (topic, inboxes) = (inbox(&self.fleet, address), Arc::clone(&self.inboxes));
        let chore = move |node: &mut Node| {
            let publisher = node.publisher(&topic, LOSSY).ok();
            lock(&inboxes).insert(address, publisher);
        };
        self.chores.send(Box::new(chore)).ok();
    }

    pub(in crate::ros) fn announce(&mut self, digest: u64, frame: &Frame) {
        self.publish(None, &pack(self.address, digest, frame));
    }

    /// Sends each message to the robots with its addresses, or to all if it has none, in as few packets as may be.
    pub(in crate::ros) fn send(&mut self, digest: u64, everyone: &[u32], messages: &[(Option<Vec<u32>>, Message)]) {
        if messages.iter().all(|(addresses, _)| addresses.is_none()) {
            return self.send_bundled(digest, None, messages.iter().map(|entry| &entry.1.0).collect());
        }
        let receivers = messages.iter().flat_map(|(addresses, _)| addresses.as_deref().unwrap_or(everyone));
        for &to in receivers.collect::<BTreeSet<_>>() {
            let theirs =
                messages.iter().filter(|(addresses, _)| addresses.as_ref().is_none_or(|all| all.contains(&to)));
            self.send_bundled(digest, Some(to), theirs.map(|entry| &entry.1.0).collect());
        }
    }

    fn send_bundled(&mut self, digest: u64, to: Option<u32>, mut messages: Vec<&Letter>) {
        if messages.is_empty() {
            return;
        }
        let packet = pack(self.address, digest, &Frame::Messages { to, messages: messages.clone() });
        if packet.payload.len() <= BUNDLE || messages.len() == 1 {
            return self.publish(to, &packet);
        }
        let rest = messages.split_off(messages.len() / 2);
        self.send_bundled(digest, to, messages);
        self.send_bundled(digest, to, rest);
    }

    fn publish(&mut self, to: Option<u32>, packet: &Packet) {
        let inboxes = lock(&self.inboxes);
        let inbox = to.and_then(|to| inboxes.get(&to)?.as_ref()).filter(|inbox| has_subscribers(inbox));
        let publisher = inbox.unwrap_or(&self.all);
        tell(publisher, packet);
        // This node subscribes to the common topic too.
        let copies =
            publisher.get_inter_process_subscription_count().unwrap_or(0).saturating_sub(inbox.is_none().into());
        self.bytes_sent += (copies * packet.payload.len()) as u64;
    }
}
