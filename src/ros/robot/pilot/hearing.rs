//! What the node makes of the others' packets, and its own hellos.

use std::time::{Duration, Instant};

use super::Pilot;
use crate::robot::Message;
use crate::ros::node::tell;
use crate::ros::robot::fleet::radio::Heard;
use crate::ros::robot::fleet::wire::{Frame, Hello, Refusal, pack};

const USUAL_GAP: Duration = Duration::from_secs(1);
/// With news to tell, a node says hello this often for a usual gap, in case some are lost.
const HURRIED_GAP: Duration = Duration::from_millis(150);
/// How long a node waits for a mission to reach another before it sends its own copy.
const PATIENCE: Duration = Duration::from_secs(3);

pub(super) struct Greeting {
    process: u32,
    next: Instant,
    hurries_until: Instant,
    /// Since when another node has been seen with an older mission.
    straggler_since: Option<Instant>,
    /// When the mission was issued that this node has last published.
    published: u64,
}

impl Greeting {
    pub(super) fn new() -> Self {
        let now = Instant::now();
        Self { process: rand::random(), next: now, hurries_until: now, straggler_since: None, published: 0 }
    }

    pub(super) fn hurry(&mut self) {
        let now = Instant::now();
        if self.hurries_until < now {
            self.next = now;
        }
        self.hurries_until = now + USUAL_GAP;
    }
}

impl Pilot {
    pub(super) fn greet(&mut self) {
        let (now, greeting) = (Instant::now(), &mut self.greeting);
        if now < greeting.next {
            return;
        }
        greeting.next = now + if now < greeting.hurries_until { HURRIED_GAP } else { USUAL_GAP };
        let (name, orders) = (self.name.clone(), self.orders.clone());
        let hello = Hello { name, process: greeting.process, holding: self.holding, orders };
        self.io.radio.announce(self.holding.digest(), &Frame::Hello(hello));

        // The node that issued the mission may be the one that has been restarted.
        let has_straggler = self.peers.present().any(|(_, peer)| peer.holding.issued < self.holding.issued);
        greeting.straggler_since = greeting.straggler_since.or(Some(now)).filter(|_| has_straggler);
        if greeting.straggler_since.is_some_and(|since| now - since > PATIENCE) {
            self.publish_mission();
        }
    }

    /// Once for each mission: DDS keeps it for whoever comes later.
    pub(super) fn publish_mission(&mut self) {
        let Some(dispatch) = self.brief.as_ref().and_then(|brief| brief.dispatch.clone()) else { return };
        if std::mem::replace(&mut self.greeting.published, dispatch.issued) != dispatch.issued {
            let (publisher, sender, digest) = (self.io.missions.clone(), self.address, self.holding.digest());
            tokio::task::spawn_blocking(move || tell(&publisher, &pack(sender, digest, &dispatch)));
        }
    }

    pub(super) fn hear(&mut self, now: f64, packet: Heard) {
        if let Err(refusal) = self.take(now, packet) {
            if let Refusal::Protocol(protocol) = refusal {
                self.peers.note_protocol(protocol);
            }
            self.io.telemetry.count_refused(refusal);
        }
    }

    fn take(&mut self, now: f64, Heard { sender, digest, frame }: Heard) -> Result<(), Refusal> {
        match frame? {
            Frame::Hello(hello) => self.meet(sender, hello),
            Frame::Goodbye => {
                let Some(name) = self.peers.see_off(sender) else { return Ok(()) };
                self.io.log.info(format!("{name} has left"));
                // A mission has its leases for this, which hold even if the robot comes back unheard.
                if let (Ok(duty), None) = (&mut self.duty, &self.brief) {
                    duty.robot.driver_mut().park(now, sender);
                }
            }
            Frame::Messages { messages, .. } => {
                // Its hello comes first, because that carries the orders that this node may not know yet.
                let is_known = self.peers.get(sender).is_some();
                let duty = self.duty.as_mut().ok().filter(|_| is_known && digest == self.holding.digest());
                let Some(duty) = duty else { return Ok(()) };
                let messages: Vec<Message> = messages.into_iter().map(Message).collect();
                if messages.iter().any(|message| Some(message.sender()) != duty.id_of(sender)) {
                    return Err(Refusal::Sender);
                }
                messages.iter().for_each(|message| duty.robot.receive(now, message));
                self.orders.revive(sender);
            }
        }
        Ok(())
    }

    fn meet(&mut self, sender: u32, hello: Hello) {
        if sender == self.address {
            if hello.process != self.greeting.process {
                self.peers.note_intruder(format!("another node is called {} too", self.name));
            }
            return;
        }
        let before = self.orders.clone();
        self.orders.merge(&hello.orders);
        self.orders.revive(sender);
        let name = hello.name.clone();
        let is_new = self.peers.greet(sender, hello);
        if is_new {
            self.io.log.info(format!("{name} is here"));
            self.io.radio.connect(sender);
        }
        if is_new || self.orders != before {
            self.greeting.hurry();
        }
    }
}
