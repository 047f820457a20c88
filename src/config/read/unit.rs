//! Durations that have no unit. lineid counts seconds, where most other products count milliseconds.

use std::time::Duration;

use super::section::Section;

const LARGE: Duration = Duration::from_secs(500);
const TIMES_THE_DEFAULT: u32 = 20;

/// Warns of a bare number that is large for its key, and says whether it did.
pub fn doubt(section: &Section<'_>, key: &str, default: Option<Duration>) -> bool {
    let number = section
        .value(key)
        .and_then(|it| it.text()?.trim().parse().ok());
    let least = default.map_or(LARGE, |it| LARGE.min(it * TIMES_THE_DEFAULT));
    let Some(number) = number.filter(|it: &f64| *it >= least.as_secs_f64()) else {
        return false;
    };
    section.warn(
        key,
        format!("{number} has no unit, and is read as seconds"),
        format!(r#"did you mean milliseconds? Write "{number}ms", or else "{number}s""#),
    );
    true
}
