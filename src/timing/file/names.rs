//! Agents have no list of their own in a file, so a slip in an agent's name silently makes another agent.

use std::collections::HashMap;

use super::Schedule;
use crate::world::text::{harmless, quoted};

impl Schedule {
    /// What is allowed, but likely a mistake: agents whose names differ only in case, punctuation or Unicode form.
    pub fn warnings(&self) -> Vec<String> {
        let mut seen = HashMap::new();
        let warning = |name| {
            let (first, second) = (quoted(seen.insert(skeleton(name), name)?), quoted(name));
            let text = format!("{first} and {second} count as two agents; if they are one, spell them alike");
            Some(harmless(&text))
        };
        self.network.agents.iter().map(String::as_str).filter_map(warning).collect()
    }
}

fn skeleton(name: &str) -> String {
    const ACCENTED: char = '?';
    const FULL_WIDTH_OFFSET: u32 = 0xfee0;
    let mut skeleton = String::new();
    for letter in name.to_lowercase().chars() {
        match letter {
            '\u{300}'..='\u{36f}' => {
                skeleton.pop();
                skeleton.push(ACCENTED);
            }
            'à'..='ɏ' => skeleton.push(ACCENTED),
            '０'..='９' | 'ａ'..='ｚ' => skeleton.extend(char::from_u32(u32::from(letter) - FULL_WIDTH_OFFSET)),
            _ => skeleton.extend(Some(letter).filter(|letter| letter.is_alphanumeric())),
        }
    }
    skeleton
}
