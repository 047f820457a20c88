//! Text as editors save it.

use crate::config::fault::Objection;

/// A byte that is not UTF-8 becomes U+FFFD: harmless in a comment, and refused in a value.
pub fn decode(bytes: &[u8]) -> Result<String, Objection> {
    let text = match bytes {
        // TOML starts with an ASCII character, so a zero beside it marks UTF-16 as well as a BOM does.
        [0xff, 0xfe, ..] | [1..=0x7f, 0, ..] => utf16(bytes, u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => utf16(bytes, u16::from_be_bytes),
        _ => String::from_utf8_lossy(bytes).into_owned(),
    };
    if text.contains('\0') {
        return Err(Objection::new(
            "this is not text in UTF-8 or UTF-16",
            "name a TOML file that is saved as UTF-8",
        ));
    }
    let text = text
        .trim_start_matches('\u{feff}')
        .trim_end_matches('\u{1a}');
    // Files that were joined with `cat` keep their byte-order marks.
    Ok(text
        .replace("\r\n", "\n")
        .replace('\r', "\n")
        .replace("\n\u{feff}", "\n"))
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    let (pairs, odd) = bytes.as_chunks();
    char::decode_utf16(pairs.iter().copied().map(unit))
        .map(|decoded| decoded.unwrap_or(char::REPLACEMENT_CHARACTER))
        .chain(odd.iter().map(|_| char::REPLACEMENT_CHARACTER))
        .collect()
}

/// Refuses text in which [`decode`] had to replace something.
pub fn intact(text: &str) -> Result<&str, Objection> {
    if text.contains(char::REPLACEMENT_CHARACTER) {
        return Err(Objection::new(
            "has a character in a legacy code page, which only a comment may have",
            "save the file as UTF-8",
        ));
    }
    Ok(text)
}
