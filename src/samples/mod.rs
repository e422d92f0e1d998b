//! Holds all that two robots must have alike to the samples in `tests/samples/protocol-N`.

mod specimen;

use std::path::PathBuf;

use serde::de::DeserializeOwned;
pub(crate) use specimen::of_every_kind;

/// Set by `scripts/samples`.
const REWRITE: &str = "FLOCKSTEP_REWRITE_SAMPLES";

/// This protocol and all before it are released.
pub(crate) fn released_protocol() -> u16 {
    let release = std::fs::read_to_string("tests/released/release").unwrap();
    release.lines().find_map(|line| line.strip_prefix("RELEASED_PROTOCOL=")).unwrap().parse().unwrap()
}

fn path(protocol: u16, file: &str) -> PathBuf {
    format!("tests/samples/protocol-{protocol}/{file}").into()
}

/// Fails unless `text` is what is stored for `protocol`. Under `scripts/samples` it stores it, unless that is released.
#[track_caller]
pub(crate) fn assert_stored(protocol: u16, file: &str, text: &str) {
    let (path, is_released) = (path(protocol, file), protocol <= released_protocol());
    if std::env::var_os(REWRITE).is_some() {
        assert!(!is_released, "protocol {protocol} is released, so its samples stay; raise PROTOCOL first");
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(&path, text).unwrap();
    }
    let stored = std::fs::read_to_string(&path).unwrap_or_default();
    let line = stored.lines().zip(text.lines()).take_while(|(old, new)| old == new).count();
    let [old, new] = [&stored, text].map(|text| text.lines().nth(line).unwrap_or("nothing"));
    let advice = if is_released { "raise PROTOCOL, then run scripts/samples" } else { "run scripts/samples" };
    assert!(stored == text, "{}:{} differs; {advice}\nstored: {old}\nnow:    {new}", path.display(), line + 1);
}

/// The same for a sample of every enum variant that a `T` can hold. Each is a line: its bytes, and what they mean.
#[track_caller]
pub(crate) fn assert_every_kind_stored<T: DeserializeOwned>(protocol: u16, file: &str, encode: impl Fn(T) -> Vec<u8>) {
    let line = |(value, meaning)| {
        let digits: String = encode(value).iter().map(|byte| format!("{byte:02x}")).collect();
        format!("{digits} {meaning}\n")
    };
    assert_stored(protocol, file, &of_every_kind().into_iter().map(line).collect::<String>());
}

/// The bytes of each sample in a file of [`assert_every_kind_stored`].
pub(crate) fn stored_bytes(protocol: u16, file: &str) -> Vec<Vec<u8>> {
    let text = std::fs::read_to_string(path(protocol, file)).unwrap();
    text.lines().map(|line| from_hex(line.split_once(' ').unwrap().0)).collect()
}

pub(crate) fn from_hex(digits: &str) -> Vec<u8> {
    (0..digits.len()).step_by(2).map(|at| u8::from_str_radix(&digits[at..at + 2], 16).unwrap()).collect()
}
