//! What is in a [`Packet`], and the checks that it must pass.

use r2r::flockstep::msg::Packet;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::orders::Orders;
use crate::mission::limits::MAX_NAME_LETTERS;
use crate::robot::{Letter, PROTOCOL};
use crate::ros::log::printable;
use crate::ros::names::address_of;

/// The most bytes of a [`Frame`].
const LARGEST_FRAME: usize = 256 << 10;

/// What a node holds. Two nodes work together only if these are equal.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(in crate::ros) struct Holding {
    /// The mission's digest; 0 for a filter.
    pub(in crate::ros) mission: u64,
    /// That of the mission's map; 0 for none, and for a filter, whose map is its own affair.
    pub(in crate::ros) map: u64,
    /// When the mission was sent to the fleet; 0 for the one that the node started with.
    pub(in crate::ros) issued: u64,
}

impl Holding {
    pub(in crate::ros) fn digest(&self) -> u64 {
        self.mission ^ self.map.rotate_left(1) ^ self.issued
    }
}

/// A node's sign of life, which also tells the others who it is.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(in crate::ros) struct Hello {
    pub(in crate::ros) name: String,
    /// Differs from one start of the process to the next.
    pub(in crate::ros) process: u32,
    pub(in crate::ros) holding: Holding,
    pub(in crate::ros) orders: Orders,
}

#[derive(Debug, Serialize, Deserialize)]
pub(in crate::ros) enum Frame<M = Letter> {
    Hello(Hello),
    /// From a node that has stopped its base and is shutting down.
    Goodbye,
    /// For the robot with the address `to`, or for all.
    Messages {
        to: Option<u32>,
        messages: Vec<M>,
    },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::ros) enum Refusal {
    Protocol(u16),
    TooLarge,
    Malformed,
    /// Its content names another sender than its header, or one that is not in the mission.
    Sender,
}

pub(in crate::ros) fn pack(sender: u32, digest: u64, content: &impl Serialize) -> Packet {
    // Writing to memory fails only for a sequence of unknown length, and no message has one.
    Packet { protocol: PROTOCOL, sender, digest, payload: postcard::to_stdvec(content).unwrap_or_default() }
}

pub(in crate::ros) fn unpack<T: DeserializeOwned>(packet: &Packet, largest: usize) -> Result<T, Refusal> {
    if packet.protocol != PROTOCOL {
        return Err(Refusal::Protocol(packet.protocol));
    }
    if packet.payload.len() > largest {
        return Err(Refusal::TooLarge);
    }
    match postcard::take_from_bytes(&packet.payload) {
        Ok((content, [])) => Ok(content),
        _ => Err(Refusal::Malformed),
    }
}

pub(in crate::ros) fn frame_in(packet: &Packet) -> Result<Frame, Refusal> {
    match unpack(packet, LARGEST_FRAME)? {
        Frame::Hello(hello) if !is_name(&hello.name) => Err(Refusal::Malformed),
        Frame::Hello(hello) if address_of(&hello.name) != packet.sender => Err(Refusal::Sender),
        frame => Ok(frame),
    }
}

pub(in crate::ros) fn is_name(name: &str) -> bool {
    (1..=MAX_NAME_LETTERS).contains(&name.chars().count()) && printable(name) == name
}

#[cfg(test)]
mod tests {
    use super::super::orders::Order;
    use super::*;
    use crate::samples::{assert_every_kind_stored, released_protocol, stored_bytes};

    const FRAMES: &str = "frames.txt";

    fn packet(payload: &[u8]) -> Packet {
        Packet { protocol: PROTOCOL, sender: address_of("ada"), digest: 0, payload: payload.to_vec() }
    }

    #[test]
    fn every_kind_of_frame_is_as_in_the_protocols_samples() {
        assert_every_kind_stored(PROTOCOL, FRAMES, |frame: Frame| pack(0, 0, &frame).payload);
        for payload in stored_bytes(PROTOCOL, FRAMES) {
            let frame: Frame = unpack(&packet(&payload), LARGEST_FRAME).unwrap();
            assert_eq!(pack(address_of("ada"), 0, &frame), packet(&payload));
        }
    }

    #[test]
    fn a_released_frame_is_read_under_its_own_protocol_only() {
        for protocol in 1..=released_protocol() {
            let refusal = (protocol != PROTOCOL).then_some(Refusal::Protocol(protocol));
            for payload in stored_bytes(protocol, FRAMES) {
                assert_eq!(unpack::<Frame>(&Packet { protocol, ..packet(&payload) }, LARGEST_FRAME).err(), refusal);
            }
        }
    }

    #[test]
    fn frames_are_read_and_written_as_worked_out_by_hand() {
        // The name, the process and the holding; then each kind of order, with its time and whether it stands.
        let orders = [[0, 9, 1].as_slice(), &[1, 5, 9, 0], &[2, 6, 9, 1], &[3, 7, 9, 1], &[4, 8, 9, 1]].concat();
        let hello = [b"\x00\x03ada\x2a\x01\x02\x03\x05".as_slice(), &orders].concat();
        let Ok(Frame::Hello(Hello { name, process, holding, orders })) = frame_in(&packet(&hello)) else { panic!() };
        assert_eq!((name.as_str(), process, holding), ("ada", 42, Holding { mission: 1, map: 2, issued: 3 }));
        let given = [Order::PauseFleet, Order::Pause(5), Order::Cancel(6), Order::Release(7), Order::Forget(8)];
        assert_eq!(given.map(|order| orders.stands(order)), [true, false, true, true, true]);
        assert_eq!(holding.digest(), 1 ^ 4 ^ 3);

        let (goodbye, no_messages_for_5) = ([1], [2, 1, 5, 0]);
        assert!(matches!(frame_in(&packet(&goodbye)), Ok(Frame::Goodbye)));
        assert!(matches!(frame_in(&packet(&no_messages_for_5)), Ok(Frame::Messages { to: Some(5), .. })));
        for payload in [&hello[..], &goodbye, &no_messages_for_5] {
            assert_eq!(pack(address_of("ada"), 0, &frame_in(&packet(payload)).unwrap()), packet(payload));
        }
    }
}
