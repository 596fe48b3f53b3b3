//! Keeping what users and files supply from acting on a terminal.

use std::fmt::{self, Write};

/// Control characters, and those that reorder or break the text around them.
pub fn is_hazard(character: char) -> bool {
    character.is_control() || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// Shows text with its hazards spelled out, as `\n` or `\u{1b}`.
pub struct Plain<'a>(pub &'a str);

impl fmt::Display for Plain<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|character| match is_hazard(character) {
            true => write!(f, "{}", character.escape_default()),
            false => f.write_char(character),
        })
    }
}

/// A JSON string. JSON itself would let DEL and the C1 controls through.
pub fn json_string(text: &str) -> String {
    let mut json = String::new();
    for character in serde_json::Value::from(text).to_string().chars() {
        match is_hazard(character) {
            true => json += &format!("\\u{:04x}", u32::from(character)),
            false => json.push(character),
        }
    }
    json
}
