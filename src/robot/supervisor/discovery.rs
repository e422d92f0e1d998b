//! Hellos and goodbyes, and what a node makes of the others' packets.

use tracing::{info, warn};

use super::orders::Order;
use super::time::Time;
use super::wire::{Frame, Hello, Incoming, Refusal, pack};
use super::{Reason, Supervisor};
use crate::robot::Message;
use crate::robot::message::Letter;
use crate::world::Command;

/// Real seconds between two hellos.
const USUAL_GAP: f64 = 1.0;
/// With news to tell, a node says hello this often for a usual gap, in case some are lost.
const HURRIED_GAP: f64 = 0.15;
/// Real seconds by which a hello may be early, to save a packet.
const EARLY: f64 = 0.27;
/// Real seconds that a node waits for a mission to reach another before it sends its own copy.
const PATIENCE: f64 = 3.0;

#[derive(Debug, Default)]
pub(super) struct Discovery {
    process: u32,
    next_hello: f64,
    hurries_until: f64,
    /// Since when another node has been seen with an older mission.
    straggler_since: Option<f64>,
    /// When the mission was issued that this node has last published.
    published: u64,
    pub(super) refused: u64,
    /// Only the first of each kind is logged.
    refusals_logged: Vec<Refusal>,
}

impl Discovery {
    pub(super) fn new(process: u32) -> Self {
        Self { process, ..Self::default() }
    }

    pub(super) fn hurry(&mut self, time: &Time) {
        if self.hurries_until <= time.real {
            self.next_hello = time.real;
        }
        self.hurries_until = time.real + USUAL_GAP;
    }
}

impl Supervisor {
    /// Takes another node's packet.
    pub fn receive(&mut self, time: &Time, packet: Incoming) {
        let Err(refusal) = self.take(time, packet) else { return };
        self.discovery.refused += 1;
        if let Refusal::Protocol(protocol) = refusal {
            self.peers.note_intruder(time, Reason::Protocol(protocol));
        } else if !self.discovery.refusals_logged.contains(&refusal) {
            self.discovery.refusals_logged.push(refusal);
            warn!("refuses a packet: {refusal}; /diagnostics counts any more");
        }
    }

    /// Stops the base and says goodbye. The host must call nothing after this.
    pub fn shut_down(&mut self) {
        self.out.command = Some(Command::default());
        // Nobody acknowledges it, so it is said more than once.
        (0..3).for_each(|_| self.announce(&Frame::Goodbye(self.discovery.process)));
    }

    fn announce(&mut self, frame: &Frame<&Letter>) {
        self.out.packets.push((None, pack(self.address, self.holding.digest(), frame)));
    }

    /// Says hello if that is due, or will soon be and can share a packet with these `letters` for all. True if it did.
    pub(super) fn greet(&mut self, time: &Time, letters: &[&Letter]) -> bool {
        let (now, discovery) = (time.real, &mut self.discovery);
        let is_usual = now >= discovery.hurries_until;
        if now + if letters.is_empty() || !is_usual { 0.0 } else { EARLY } < discovery.next_hello {
            return false;
        }
        discovery.next_hello = now + if is_usual { USUAL_GAP } else { HURRIED_GAP };
        // The node that issued the mission may be the one that has been restarted.
        let has_straggler = self.peers.present(time).any(|(_, peer)| peer.holding.issued < self.holding.issued);
        discovery.straggler_since = discovery.straggler_since.or(Some(now)).filter(|_| has_straggler);
        if discovery.straggler_since.is_some_and(|since| now - since > PATIENCE) {
            self.publish_mission();
        }
        self.review_settings(time);
        let hello = Hello {
            name: self.name.clone(),
            process: self.discovery.process,
            holding: self.holding,
            orders: self.orders.clone(),
            choices: self.settings().tuning().choices(),
            silent: self
                .instance()
                .map(|instance| instance.robot.safety_filter.table.silent(time.now))
                .unwrap_or_default(),
        };
        self.announce(&Frame::Hello(hello, letters.to_vec()));
        true
    }

    /// Once for each mission: the host keeps it for whoever comes later.
    pub(super) fn publish_mission(&mut self) {
        let Some(dispatch) = self.mission.as_ref().and_then(|mission| mission.dispatch.clone()) else { return };
        if std::mem::replace(&mut self.discovery.published, dispatch.issued) != dispatch.issued {
            self.out.dispatch = Some(dispatch);
        }
    }

    fn take(&mut self, time: &Time, Incoming { sender, digest, frame }: Incoming) -> Result<(), Refusal> {
        match frame? {
            Frame::Hello(hello, letters) if sender != self.address => {
                self.meet(time, sender, &hello);
                return self.deliver(time, sender, digest, letters);
            }
            Frame::Hello(hello, _) if hello.process == self.discovery.process => {}
            Frame::Hello(..) => self.peers.note_intruder(time, Reason::Namesake(self.name.clone())),
            Frame::Goodbye(process) => {
                let Some(name) = self.peers.see_off(sender, process) else { return Ok(()) };
                info!("{name} has left");
                // A mission has its leases for this, which hold even if the robot comes back unheard.
                if let (Ok(instance), None) = (&mut self.instance, &self.mission) {
                    instance.robot.safety_filter.table.park(time.now, sender);
                    self.discovery.hurry(time);
                }
            }
            Frame::Messages { messages, .. } => return self.deliver(time, sender, digest, messages),
        }
        Ok(())
    }

    fn deliver(&mut self, time: &Time, sender: u32, digest: u64, letters: Vec<Letter>) -> Result<(), Refusal> {
        // Its hello comes first, because that carries the orders that this node may not know yet.
        let is_heeded = !letters.is_empty() && self.peers.get(sender).is_some() && digest == self.holding.digest();
        let (Ok(instance), true) = (&mut self.instance, is_heeded) else { return Ok(()) };
        let messages: Vec<Message> = letters.into_iter().map(Message).collect();
        if messages.iter().any(|message| Some(message.sender()) != instance.id_of(sender)) {
            return Err(Refusal::Sender);
        }
        messages.iter().for_each(|message| instance.robot.receive(time.now, message));
        self.orders.revive(time, sender);
        Ok(())
    }

    fn meet(&mut self, time: &Time, sender: u32, hello: &Hello) {
        let before = self.orders.clone();
        self.orders.merge(&hello.orders);
        let mut takes_me_for_parked = hello.orders.stands(Order::Release(self.address));
        if let (Ok(instance), true) = (&mut self.instance, hello.holding == self.holding) {
            for last in &hello.silent {
                let address = instance.address_of(last.id);
                takes_me_for_parked |= address == self.address && last.is_parked();
                // A mission's roster knows of all, and only an operator vouches for one of them.
                let is_news = instance.mission.is_none() || self.orders.stands(Order::Release(address));
                if is_news && !self.orders.stands(Order::Forget(address)) {
                    instance.robot.safety_filter.table.hear_of_silent(time.now, last);
                }
            }
        }
        let is_new = self.peers.greet(time, sender, hello, takes_me_for_parked);
        if is_new {
            info!("{} is here", hello.name);
            self.out.met.push(sender);
        }
        if is_new || self.orders != before {
            self.discovery.hurry(time);
        }
    }
}
