//! Says what a person did to make a file invalid TOML.
//!
//! It quotes no value but a point code, since a line may hold a subscriber's number.

use super::encoding;
use crate::config::fault::Objection;
use crate::config::origin::LineNumber;
use crate::config::spelling::{is_fence, quoted};

pub fn diagnose(text: &str, error: &toml::de::Error) -> (LineNumber, Objection) {
    let mut lines = (1..).map(LineNumber).zip(text.lines());
    // Prose above a fence fails first, but the fence says more of what happened.
    if let Some((number, _)) = lines.find(|(_, line)| is_fence(line)) {
        let hint = "remove both fences and any text around them, and keep only the TOML";
        return (number, Objection::new("is a Markdown code fence", hint));
    }
    let start = error.span().map_or(0, |span| span.start);
    let before = text.get(..start).unwrap_or(text);
    let above = before.matches('\n').count();
    let line = text.split('\n').nth(above).unwrap_or_default();
    let column = before.chars().rev().take_while(|it| *it != '\n').count() + 1;
    let message = error.message().lines().collect::<Vec<_>>().join(": ");
    let problem = format!("is not valid TOML at column {column}: {message}");
    let objection = match (slip(line, &message), unquoted(line)) {
        (Some(hint), _) => Objection::new(problem, hint),
        (None, Some(objection)) => objection,
        (None, None) => Objection::new(
            problem,
            "write key = value, with text and telephone numbers in straight quotes, and true and false in lower case",
        ),
    };
    (LineNumber(above as u64 + 1), objection)
}

fn starts_with_any(line: &str, starts: &[&str]) -> bool {
    starts.iter().any(|it| line.trim_start().starts_with(it))
}

fn slip(line: &str, message: &str) -> Option<&'static str> {
    let code = line.split('#').next().unwrap_or(line);
    let has_colon = code.split_once(':').is_some_and(|(key, _)| is_key(key));
    Some(if message.starts_with("duplicate key") {
        "give each key and each name once"
    } else if encoding::intact(code).is_err() {
        "the line has a character in a legacy code page: save the file as UTF-8"
    } else if code.contains(['\u{a0}', '\u{202f}', '\u{200b}']) {
        "the line has a no-break or zero-width space: type plain spaces"
    } else if code.contains(['“', '”', '„', '‘', '’']) {
        "the line has a word processor's curly quotes: type straight ones"
    } else if starts_with_any(code, &["<<<<<<<", "=======", ">>>>>>>"]) {
        "the line is a merge conflict marker: resolve it"
    } else if starts_with_any(code, &[";", "//", "!"]) {
        "start a comment with #"
    } else if has_colon {
        "write = between a key and its value, not a colon"
    } else {
        return None;
    })
}

fn is_key(text: &str) -> bool {
    let is_bare = |it: char| it.is_ascii_alphanumeric() || "_-.".contains(it);
    text.trim().starts_with(|it: char| it.is_ascii_alphabetic()) && text.trim().chars().all(is_bare)
}

/// Such as `4-12-3`, `5s`, `192.0.2.1:2905` or `[stp]`.
fn unquoted(line: &str) -> Option<Objection> {
    let (key, value) = line.split('#').next()?.split_once('=')?;
    let (key, value) = (key.trim(), value.trim());
    let is_bare = !value.is_empty() && !value.contains(['"', '\'', '=']);
    let is_open = value.starts_with('[') && !value.ends_with(']');
    if !is_key(key) || !is_bare || is_open || toml::de::DeValue::parse(value).is_ok() {
        return None;
    }
    let example = if value.starts_with('[') {
        r#"["...", "..."]"#.to_owned()
    } else if key.ends_with("point_code") {
        quoted(value)
    } else {
        r#""...""#.to_owned()
    };
    Some(Objection::new(
        format!("the value of {key} needs quotes"),
        format!("write {key} = {example}"),
    ))
}
