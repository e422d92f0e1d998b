//! A robot reads and writes the stored messages of its own protocol, and refuses those of the other released ones.

use serde_json::Value;

use super::message::{Letter, PROTOCOL};
use super::{BadMessage, Message};
use crate::samples::{assert_every_kind_stored, from_hex, released_protocol, stored_bytes};

const MESSAGES: &str = "messages.txt";

/// The bytes of messages of protocol 1, and what they hold. They were recorded from a fleet of three.
fn recorded() -> impl Iterator<Item = (Vec<u8>, Value)> {
    include_str!("../../tests/samples/messages-1.jsonl").lines().map(|line| {
        let sample: Value = serde_json::from_str(line).unwrap();
        (from_hex(sample["bytes"].as_str().unwrap()), sample["holds"].clone())
    })
}

#[test]
fn every_kind_of_message_is_as_in_the_protocols_samples_and_is_refused_if_damaged() {
    assert_every_kind_stored(PROTOCOL, MESSAGES, |letter: Letter| Message(letter).to_bytes());
    for bytes in stored_bytes(PROTOCOL, MESSAGES) {
        assert_eq!(Message::from_bytes(&bytes).unwrap().to_bytes(), bytes);
        let refusal = |bytes: &[u8]| Message::from_bytes(bytes).unwrap_err();
        assert!((0..bytes.len()).all(|end| refusal(&bytes[..end]) == BadMessage::Malformed));
        assert_eq!(refusal(&[&bytes[..], &[0]].concat()), BadMessage::Malformed);
        assert_eq!(refusal(&[&[2, 1], &bytes[2..]].concat()), BadMessage::Protocol(258));
    }
}

#[test]
fn a_released_message_is_read_under_its_own_protocol_only() {
    assert!(PROTOCOL >= released_protocol());
    for protocol in 1..=released_protocol() {
        let refusal = (protocol != PROTOCOL).then_some(BadMessage::Protocol(protocol));
        for bytes in stored_bytes(protocol, MESSAGES) {
            assert_eq!(Message::from_bytes(&bytes).err(), refusal);
        }
    }
}

#[test]
fn recorded_messages_mean_what_they_meant_under_protocol_1_and_are_refused_under_another() {
    assert_eq!(recorded().count(), 38);
    for (bytes, holds) in recorded() {
        let read =
            Message::from_bytes(&bytes).map(|message| (message.to_bytes(), serde_json::to_value(message.0).unwrap()));
        assert_eq!(read, if PROTOCOL == 1 { Ok((bytes, holds)) } else { Err(BadMessage::Protocol(1)) });
    }
}
