//! Octets in hex, in the forms that Wireshark and logs give them.

use super::Problem;

const DUMP_WIDTH: usize = 16;

pub fn octets(text: &str) -> Result<Vec<u8>, Problem> {
    let words = match is_dump(text) {
        true => text.lines().flat_map(octets_of_dump_line).collect(),
        false => plain_words(text),
    };
    let mut octets = Vec::new();
    for (index, word) in words.into_iter().enumerate() {
        octets.extend(hex::decode(word).map_err(|error| {
            let fault = match error {
                hex::FromHexError::OddLength if word.bytes().all(|it| it.is_ascii_hexdigit()) => {
                    "has an odd number of hex digits"
                }
                _ => "is not hex",
            };
            Problem(format!("word {} of the message {fault}", index + 1))
        })?);
    }
    Ok(octets)
}

fn plain_words(text: &str) -> Vec<&str> {
    let is_separator = |it: char| it.is_whitespace() || ":,-[]{}<>\"'\\".contains(it);
    let words = text.split(is_separator).map(|word| {
        let prefixes = ["0x", "0X", "x"].into_iter();
        prefixes
            .filter_map(|it| word.strip_prefix(it))
            .next()
            .unwrap_or(word)
    });
    words.filter(|word| !word.is_empty()).collect()
}

/// Its first line has an offset of zero, and then octets one by one.
fn is_dump(text: &str) -> bool {
    let mut words = text.split_whitespace();
    let offset = words.next().unwrap_or_default().trim_end_matches(':');
    offset.len() >= 4
        && offset.bytes().all(|digit| digit == b'0')
        && words.next().is_some_and(|word| word.len() == 2)
}

/// Between the offset and the characters, which stand three spaces or sixteen octets further on.
fn octets_of_dump_line(line: &str) -> impl Iterator<Item = &str> {
    let (_, rest) = line
        .trim()
        .split_once(char::is_whitespace)
        .unwrap_or_default();
    let octets = rest.trim_start().split("   ").next().unwrap_or_default();
    octets.split_whitespace().take(DUMP_WIDTH)
}
