//! The results of a load, as text and as JSON.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::time::Duration;

use serde::Serialize;

use crate::cli::print::counted;
use crate::tools::far_ends::Failure;
use crate::tools::load::{Restricted, Results};

#[derive(Serialize)]
pub struct Report {
    seconds: f64,
    placed: u64,
    completed: u64,
    completed_per_second: f64,
    caller_shown: u64,
    connected_shown: u64,
    restricted: Restricted,
    most_held: usize,
    failed: u64,
    failures: BTreeMap<String, u64>,
    unplaced: u64,
    /// On the media gateways, after the last call.
    connections_left: usize,
    /// From when a call is due until its called end has it.
    set_up_microseconds: Percentiles,
}

#[derive(Serialize)]
struct Percentiles {
    p50: f64,
    p90: f64,
    p99: f64,
    p999: f64,
    max: f64,
}

impl Report {
    pub fn new(results: &Results, duration: Duration, connections_left: usize) -> Self {
        let mut failures = results.failures.clone();
        let unfinished = results.placed - results.completed - results.failed();
        if unfinished > 0 {
            *failures.entry(Failure::TimedOut).or_default() += unfinished;
        }
        let at = |quantile| results.set_up.value_at_quantile(quantile) as f64 / 1e3;
        Self {
            seconds: duration.as_secs_f64(),
            placed: results.placed,
            completed: results.completed,
            completed_per_second: rate(results.completed, duration),
            caller_shown: results.identified.calling,
            connected_shown: results.identified.connected,
            restricted: results.restricted,
            most_held: results.most_held,
            failed: results.placed - results.completed,
            failures: BTreeMap::from_iter(failures.iter().map(|(it, n)| (it.to_string(), *n))),
            unplaced: results.unplaced,
            connections_left,
            set_up_microseconds: Percentiles {
                p50: at(0.5),
                p90: at(0.9),
                p99: at(0.99),
                p999: at(0.999),
                max: at(1.0),
            },
        }
    }

    pub fn verdict(&self) -> Result<(), String> {
        match (self.failed + self.unplaced, self.connections_left) {
            (0, 0) => Ok(()),
            (0, left) => Err(format!(
                "the calls left {} behind",
                counted(left as u64, "connection")
            )),
            (count, _) => Err(format!("{count} calls failed or could not be placed")),
        }
    }

    pub fn write(&self, out: &mut impl Write) -> io::Result<()> {
        let (completed, rate) = (self.completed, self.completed_per_second);
        let placed = format!("{} calls in {:.1} s", self.placed, self.seconds);
        writeln!(
            out,
            "completed  {completed} of {placed}, {rate:.0} a second"
        )?;
        let held = format!("at most {} were in progress at once", self.most_held);
        let shown = self.caller_shown;
        writeln!(out, "           {shown} showed the caller's number; {held}")?;
        let Restricted {
            hidden,
            marked,
            not_subscribed,
        } = self.restricted;
        if let count @ 1.. = hidden + marked + not_subscribed {
            let callers = counted(count, "caller");
            writeln!(
                out,
                "restricted {callers}: {hidden} arrived without digits, {marked} with digits and \"presentation restricted\""
            )?;
        }
        if not_subscribed > 0 {
            writeln!(
                out,
                "           {not_subscribed} were shown, because their clir is \"off\""
            )?;
        }
        for (failure, count) in &self.failures {
            writeln!(out, "failed     {count} {failure}")?;
        }
        if let count @ 1.. = self.unplaced {
            writeln!(
                out,
                "unplaced   {count} could not be placed, because no circuit was free"
            )?;
        }
        if let count @ 1.. = self.connections_left {
            let connections = counted(count as u64, "connection");
            writeln!(out, "left       {connections} on the media gateways")?;
        }
        let Percentiles {
            p50,
            p90,
            p99,
            p999,
            max,
        } = self.set_up_microseconds;
        writeln!(
            out,
            "set-up     p50 {p50:.0} µs, p90 {p90:.0} µs, p99 {p99:.0} µs, p99.9 {p999:.0} µs, max {max:.0} µs"
        )
    }
}

pub fn progress(results: &Results, elapsed: Duration) -> String {
    let (seconds, completed, failed) = (elapsed.as_secs(), results.completed, results.failed());
    format!(
        "{seconds} s: {completed} calls, {:.0} a second, {failed} failed",
        rate(completed, elapsed)
    )
}

fn rate(count: u64, time: Duration) -> f64 {
    match time.is_zero() {
        true => 0.0,
        false => count as f64 / time.as_secs_f64(),
    }
}

#[cfg(test)]
#[test]
fn a_connection_that_is_left_fails_a_load_whose_calls_all_completed() {
    let results = Results {
        placed: 5,
        completed: 5,
        ..Results::new().unwrap()
    };
    let verdict = |left| Report::new(&results, Duration::from_secs(1), left).verdict();
    assert_eq!(verdict(0), Ok(()));
    assert_eq!(verdict(1), Err("the calls left 1 connection behind".into()));
}
