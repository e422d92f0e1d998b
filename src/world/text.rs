//! Text as editors save it, and help for those who mistype it.

use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};
use unicode_normalization::UnicodeNormalization;

/// Bytes that are no text in any encoding that can be told from the file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line} is not UTF-8 or UTF-16 text; save the file as UTF-8")]
pub(crate) struct NotText {
    line: usize,
}

/// Decodes UTF-8 or UTF-16, with or without a byte-order mark. Every line of the result ends in `\n` alone.
pub(crate) fn decode(bytes: &[u8]) -> Result<String, NotText> {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or(match bytes {
        [1..=255, 0, ..] => (UTF_16LE, 0),
        [0, 1..=255, ..] => (UTF_16BE, 0),
        _ => (UTF_8, 0),
    });
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let mut text = String::with_capacity(decoder.max_utf8_buffer_length_without_replacement(bytes.len()).unwrap_or(0));
    let (result, _) = decoder.decode_to_string_without_replacement(&bytes[mark..], &mut text, true);
    // Some tools pad a file with zeros or close it with Ctrl-Z; others add a second mark.
    text.truncate(text.trim_end_matches(['\0', '\u{1a}']).len());
    text.drain(..text.len() - text.trim_start_matches('\u{feff}').len());
    for ending in ["\r\r\n", "\r\n", "\r"] {
        if text.contains(ending) {
            text = text.replace(ending, "\n");
        }
    }
    let flaw = text.find('\0').or((result != DecoderResult::InputEmpty).then_some(text.len()));
    match flaw {
        Some(at) => Err(NotText { line: text[..at].matches('\n').count() + 1 }),
        None => Ok(text),
    }
}

/// Whether `text` begins as a JSON object, and has this key at any depth.
pub(crate) fn has_json_key(text: &str, key: &str) -> bool {
    let key = format!("\"{key}\"");
    text.trim_start().starts_with('{')
        && text.match_indices(&key).any(|(at, _)| text[at + key.len()..].trim_start().starts_with(':'))
}

/// `text` with no character that could steer a terminal.
pub(crate) fn harmless(text: &str) -> String {
    text.replace(char::is_control, "\u{fffd}")
}

/// `text` in backticks, cut short if it would swamp a message.
pub(crate) fn quoted(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("`{}…`", &text[..end]),
        None => format!("`{text}`"),
    }
}

/// The same for both ways in which Unicode stores a letter with an accent.
pub(crate) fn composed(name: &str) -> String {
    name.nfc().collect()
}

/// What to tell someone who wrote `word` where one of `choices` belongs.
pub(crate) fn suggestion(word: &str, choices: &[&str]) -> String {
    const SHOWN: usize = 24;
    let word: String = word.chars().take(100).flat_map(char::to_lowercase).collect();
    let likeness = |choice: &str| {
        let choice = choice.to_lowercase();
        let part_of = word.len().min(choice.len()) >= 3 && (choice.contains(&word) || word.contains(&choice));
        strsim::normalized_damerau_levenshtein(&word, &choice) + if part_of { 0.3 } else { 0.0 }
    };
    let best = choices.iter().rev().map(|choice| (likeness(choice), choice)).max_by(|a, b| a.0.total_cmp(&b.0));
    match best {
        None => "there are none".to_string(),
        Some((likeness, choice)) if likeness >= 0.6 => format!("did you mean `{choice}`?"),
        Some(_) if choices.len() > SHOWN => format!("use one of {}, …", choices[..SHOWN].join(", ")),
        Some(_) => format!("use one of {}", choices.join(", ")),
    }
}

/// What to tell someone who named a `kind` of thing that is not among the `known`.
pub(crate) fn no_such<'a>(kind: &str, name: &str, known: impl IntoIterator<Item = &'a String>) -> String {
    let known: Vec<&str> = known.into_iter().map(String::as_str).collect();
    format!("no {kind} is called {}; {}", quoted(name), suggestion(name, &known))
}

/// One line with no control characters: a terminal obeys an escape, and a C string ends at a NUL.
pub(crate) fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_way_to_save_a_text_gives_the_same_text() {
        let units = || "a: é\r\nb: 2\r\n".encode_utf16();
        let little: Vec<u8> = units().flat_map(u16::to_le_bytes).collect();
        let big: Vec<u8> = units().flat_map(u16::to_be_bytes).collect();
        let marked = [[&[0xff, 0xfe], &little[..]].concat(), [&[0xfe, 0xff], &big[..]].concat()];
        for bytes in [&little, &big, &marked[0], &marked[1], "\u{feff}a: é\rb: 2\r\u{1a}".as_bytes()] {
            assert_eq!(decode(bytes).unwrap(), "a: é\nb: 2\n");
        }
    }

    #[test]
    fn a_legacy_code_page_is_refused_by_its_line() {
        assert_eq!(decode(b"a: 1\r\nname: Ren\xe9e\n"), Err(NotText { line: 2 }));
        assert_eq!(decode(b"abc\0def"), Err(NotText { line: 1 }));
    }

    #[test]
    fn a_near_miss_gets_one_suggestion_and_a_far_one_gets_the_list() {
        let keys = ["radius", "max_speed", "max_accel"];
        assert_eq!(suggestion("maxSpeed", &keys), "did you mean `max_speed`?");
        assert_eq!(suggestion("max_acceleration", &keys), "did you mean `max_accel`?");
        assert_eq!(suggestion("colour", &keys), "use one of radius, max_speed, max_accel");
    }
}
