//! `[timers]`.

use std::time::Duration;

use humantime::format_duration;

use super::scalar::duration;
use super::section::Section;
use super::unit;
use crate::config::timers::UNUSED_TIMERS;
use crate::config::{Timer, Timers};

/// Q.931 table 9-1.
const T312_BEYOND_T303: Duration = Duration::from_secs(2);

pub fn timers(section: &Section<'_>) -> Timers {
    let mut timers = Timers::default();
    for &timer in Timer::ALL {
        let mut standard = timer.standard_range();
        if timer == Timer::T312 {
            timers[timer] = timers[Timer::T303] + T312_BEYOND_T303;
            standard = Some(timers[timer]..=timers[timer]);
        }
        let key = as_written(section, timer.key());
        let Ok(Some(given)) = section.optional(key, duration) else {
            continue;
        };
        let default = std::mem::replace(&mut timers[timer], given);
        let is_standard = standard.as_ref().is_some_and(|it| it.contains(&given));
        if is_standard || unit::doubt(section, key, Some(default)) {
            continue;
        }
        if let Some(range) = standard {
            let [given, least, most] = [given, *range.start(), *range.end()].map(format_duration);
            let problem = if range.start() == range.end() {
                format!("{given} is not the standard's {least}")
            } else {
                format!("{given} is outside the standard's {least} to {most}")
            };
            section.warn(key, problem, "keep it only if the far end needs it");
        }
    }
    for key in UNUSED_TIMERS {
        let key = as_written(section, key);
        if let Ok(Some(_)) = section.optional(key, duration) {
            section.warn(key, "lineid never runs this timer", "remove it");
        }
    }
    timers
}

/// The standards write T7, so that is accepted beside t7.
fn as_written<'a>(section: &Section<'a>, key: &'a str) -> &'a str {
    let mut written = section.keys();
    written
        .find(|written| written.eq_ignore_ascii_case(key))
        .unwrap_or(key)
}
