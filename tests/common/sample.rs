//! The stored sample of a mission, and ways to spoil it.

use flockstep::mission::Mission;
use flockstep::world::FileError;

pub(crate) const SAMPLE: &str = include_str!("../samples/mission-1.yaml");
pub(crate) const YARD: &str = include_str!("../samples/yard.map");

pub(crate) fn parse(text: &str) -> Result<Mission, FileError> {
    Mission::parse(text, "m.yaml", &|_| Ok(YARD.into()))
}

/// The sample, with the first `old` replaced.
pub(crate) fn edited(old: &str, new: &str) -> String {
    assert!(SAMPLE.contains(old), "{old}");
    SAMPLE.replacen(old, new, 1)
}

#[track_caller]
pub(crate) fn assert_says(message: impl ToString, part: &str) {
    let message = message.to_string();
    assert!(message.contains(part), "`{part}` is not in: {message}");
}
