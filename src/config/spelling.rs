//! Comparing what was written with what was meant, and quoting it safely.

use std::net::Ipv4Addr;

use super::limits;

/// One form for every letter case and every way to join words.
pub fn fold(text: &str) -> String {
    text.trim().to_lowercase().replace(['-', ' ', '.'], "_")
}

/// The candidate that `written` is most likely a misspelling of.
pub fn nearest<'a>(
    written: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    let written = fold(written);
    let len = written.chars().count();
    if len > limits::NAME_CHARACTERS {
        return None;
    }
    let slips = (len / 3).clamp(1, 3);
    let distance = |candidate: &str| {
        let candidate = fold(candidate);
        let shortened = len >= 4 && candidate.starts_with(&written);
        let distance = (candidate.chars().count().abs_diff(len) <= slips)
            .then(|| strsim::osa_distance(&written, &candidate));
        distance
            .filter(|distance| *distance <= slips)
            .or(shortened.then_some(slips + 1))
    };
    candidates
        .into_iter()
        .filter_map(|candidate| Some((distance(candidate)?, candidate)))
        .min_by_key(|(distance, _)| *distance)
        .map(|(_, candidate)| candidate)
}

/// In quotes, on one line, and of bounded length.
pub fn quoted(text: &str) -> String {
    let shown: String = text.chars().take(limits::NAME_CHARACTERS).collect();
    let cut = if shown.len() < text.len() { "..." } else { "" };
    format!("{shown:?}{cut}")
}

/// Whether it may hold a telephone number: many digits, with nothing between them but what one may have.
pub fn has_number(value: &str) -> bool {
    const SHORTEST_NUMBER: usize = 6;
    let is_address = |run: &str| {
        let mut parts = run.trim_matches([' ', '/']).splitn(2, '/');
        let is_host = parts
            .next()
            .is_some_and(|it| it.parse::<Ipv4Addr>().is_ok());
        is_host && parts.all(|it| it.len() <= 2)
    };
    let digits = |run: &str| run.chars().filter(|it| it.is_numeric()).count();
    let mut runs = value.split(|it: char| !it.is_numeric() && !" -./()".contains(it));
    runs.any(|run| digits(run) >= SHORTEST_NUMBER && !is_address(run))
}

/// The line that opens or closes a block of code in Markdown.
pub fn is_fence(line: &str) -> bool {
    ["```", "~~~"]
        .iter()
        .any(|it| line.trim_start().starts_with(it))
}

/// A dotted key as TOML would have it.
pub fn key_path(parent: &str, key: &str) -> String {
    let is_bare = (1..=limits::NAME_CHARACTERS).contains(&key.len())
        && key
            .bytes()
            .all(|byte| byte.is_ascii_alphanumeric() || b"-_".contains(&byte));
    let dot = if parent.is_empty() { "" } else { "." };
    if is_bare {
        format!("{parent}{dot}{key}")
    } else {
        format!("{parent}{dot}{}", quoted(key))
    }
}
