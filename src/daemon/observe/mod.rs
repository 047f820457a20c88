//! What the daemon reports: metrics, status, logs, records and traces.

pub mod event_log;
pub mod health;
pub mod journal;
pub mod log;
pub mod metric_table;
pub mod metrics;
pub mod records;
pub mod register;
#[cfg(test)]
mod runbook_tests;
pub mod snapshot;
pub mod status;
pub mod tally;
pub mod trace;
