//! Robots of later releases must go on reading and writing the stored messages of protocol 1.

use serde_json::Value;

use super::{BadMessage, Message};

/// The bytes of each kind of message, and what they hold. They were recorded from a fleet of three.
fn samples() -> impl Iterator<Item = (Vec<u8>, Value)> {
    include_str!("../../tests/samples/messages-1.jsonl").lines().map(|line| {
        let sample: Value = serde_json::from_str(line).unwrap();
        let digits = sample["bytes"].as_str().unwrap();
        let byte = |at| u8::from_str_radix(&digits[at..at + 2], 16).unwrap();
        ((0..digits.len()).step_by(2).map(byte).collect(), sample["holds"].clone())
    })
}

#[test]
fn stored_messages_mean_what_they_meant_and_are_written_alike() {
    assert_eq!(samples().count(), 38);
    for (bytes, holds) in samples() {
        let message = Message::from_bytes(&bytes).unwrap();
        assert_eq!(serde_json::to_value(&message.0).unwrap(), holds);
        assert_eq!(message.to_bytes(), bytes);
    }
}

#[test]
fn a_message_that_is_cut_short_runs_on_or_is_of_another_protocol_is_refused() {
    for (bytes, _) in samples() {
        let refusal = |bytes: &[u8]| Message::from_bytes(bytes).unwrap_err();
        assert!((0..bytes.len()).all(|end| refusal(&bytes[..end]) == BadMessage::Malformed));
        assert_eq!(refusal(&[&bytes[..], &[0]].concat()), BadMessage::Malformed);
        assert_eq!(refusal(&[&[2, 1], &bytes[2..]].concat()), BadMessage::Protocol(258));
    }
}
