//! Times as the records have them, and as people type them.

use std::fmt;
use std::time::{Duration, SystemTime};

use serde::{Deserialize, Serialize};

const SECOND: Duration = Duration::from_secs(1);
const MINUTE: Duration = Duration::from_secs(60);
const DAY: Duration = Duration::from_secs(24 * 60 * 60);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Time(pub SystemTime);

impl TryFrom<String> for Time {
    type Error = humantime::TimestampError;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        humantime::parse_rfc3339(&text).map(Self)
    }
}

impl From<Time> for String {
    fn from(time: Time) -> Self {
        time.to_string()
    }
}

impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        humantime::format_rfc3339_millis(self.0.max(SystemTime::UNIX_EPOCH)).fmt(f)
    }
}

/// A written time stands for the whole of its last unit: a day, a minute or a second.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Period {
    pub start: Time,
    /// The first moment that is no longer in it.
    pub end: Time,
}

impl Period {
    pub fn parse(text: &str, now: SystemTime) -> Option<Self> {
        let text = text.trim();
        let (start, unit) = match humantime::parse_duration(text.trim_end_matches("ago")) {
            Ok(ago) => (now.checked_sub(ago)?, Duration::ZERO),
            Err(_) => on_the_clock(&text.to_uppercase(), now)?,
        };
        Some(Self {
            start: Time(start),
            end: Time(start + unit),
        })
    }
}

fn on_the_clock(text: &str, now: SystemTime) -> Option<(SystemTime, Duration)> {
    let text = text.trim_end_matches("UTC").trim_end_matches('Z').trim();
    let today = Time(now).to_string();
    let (date, clock) = match text.split_at_checked("2000-01-01".len()) {
        Some((date, rest)) if !date.contains(':') => (date, rest.trim_start_matches(['T', ' '])),
        _ if text.contains(':') => (today.split('T').next()?, text),
        _ => return None,
    };
    let (clock, offset) = clock.split_at(clock.find(['+', '-']).unwrap_or(clock.len()));
    let pad = if clock.find(':') == Some(1) { "0" } else { "" };
    let (rest, unit) = match clock.matches(':').count() {
        0 => ("00:00:00", DAY),
        1 => (":00", MINUTE),
        _ => ("", SECOND),
    };
    let written = format!("{date}T{pad}{}{rest}Z", clock.trim());
    let time = humantime::parse_rfc3339(written.is_ascii().then_some(&written)?).ok()?;
    let time = match offset.split_at_checked(1) {
        None => time,
        Some(("+", offset)) => time.checked_sub(hours_and_minutes(offset)?)?,
        Some((_, offset)) => time.checked_add(hours_and_minutes(offset)?)?,
    };
    Some((time, unit))
}

fn hours_and_minutes(offset: &str) -> Option<Duration> {
    let (hours, minutes) = offset.split_at_checked(2)?;
    let minutes = Some(minutes.trim_start_matches(':')).filter(|it| !it.is_empty());
    let [hours, minutes]: [u32; 2] = [hours.parse().ok()?, minutes.unwrap_or("0").parse().ok()?];
    (hours < 24 && minutes < 60).then(|| MINUTE * (hours * 60 + minutes))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn period(text: &str) -> Option<[String; 2]> {
        let now = humantime::parse_rfc3339("2026-03-02T12:00:00Z").unwrap();
        Period::parse(text, now).map(|it| [it.start, it.end].map(String::from))
    }

    #[test]
    fn a_time_covers_its_last_unit() {
        for (text, start, end) in [
            ("2026-03-01", "01T00:00:00", "02T00:00:00"),
            ("2026-03-01 14:30", "01T14:30:00", "01T14:31:00"),
            ("2026-03-01t14:30:05z", "01T14:30:05", "01T14:30:06"),
            ("2026-03-01T14:30:05+01:00", "01T13:30:05", "01T13:30:06"),
            ("2026-03-01 23:30 -0230", "02T02:00:00", "02T02:01:00"),
            ("9:15 UTC", "02T09:15:00", "02T09:16:00"),
            ("90m", "02T10:30:00", "02T10:30:00"),
            ("1 day ago", "01T12:00:00", "01T12:00:00"),
        ] {
            let expected = [start, end].map(|it| format!("2026-03-{it}.000Z"));
            assert_eq!(period(text), Some(expected), "{text}");
        }
    }

    #[test]
    fn anything_else_is_refused() {
        for text in [
            "",
            "15",
            "01/03/2026",
            "2026-02-30",
            "25:00",
            "9:15+99",
            "2026-03-0é 1:é",
        ] {
            assert_eq!(period(text), None, "{text}");
        }
    }
}
