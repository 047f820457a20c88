//! Text from a file, which a terminal can show without obeying it.

use serde::{Deserialize, Serialize};

#[derive(
    Clone, Debug, PartialEq, Eq, Serialize, Deserialize, derive_more::Deref, derive_more::Display,
)]
#[serde(from = "String")]
#[deref(forward)]
pub struct Text(String);

impl From<String> for Text {
    /// Escapes all that does not print, such as controls and the marks that turn text around.
    fn from(text: String) -> Self {
        if text.bytes().all(|it| matches!(it, b' '..=b'~')) {
            return Self(text);
        }
        let mut safe = String::new();
        for character in text.chars() {
            match character {
                ' '..='~' => safe.push(character),
                _ => safe.extend(character.escape_debug()),
            }
        }
        Self(safe)
    }
}

#[cfg(test)]
mod tests {
    use super::Text;

    #[test]
    fn letters_stay_and_controls_are_spelt_out() {
        let text = Text::from(String::from("Büro \"1\"\x1b[2J\n\u{9b}\u{202e}"));
        assert_eq!(&*text, r#"Büro "1"\u{1b}[2J\n\u{9b}\u{202e}"#);
    }
}
