//! How the daemon is doing, apart from its engine.

use std::time::SystemTime;

use super::records::Progress;

/// Of the store of answered calls.
#[derive(Clone, Copy)]
pub struct StoreHealth {
    pub is_failing: bool,
    /// How often it has begun to fail.
    pub failures: u64,
    pub kept: u64,
    /// These four count changes of calls.
    pub written: u64,
    pub late: u64,
    pub failed: u64,
    pub fenced: u64,
    pub restored: u64,
    pub set_aside: u64,
}

#[derive(Clone)]
pub struct Health {
    pub started: SystemTime,
    pub reloads_applied: u64,
    pub reloads_refused: u64,
    pub is_last_reload_refused: bool,
    /// Keys that a reload has changed, and that are read only at the start.
    pub awaiting_restart: Vec<&'static str>,
    pub is_blocking_saved: bool,
    pub records: Progress,
    pub register: Progress,
    pub recovery: Option<StoreHealth>,
    pub lost_log_lines: u64,
}

impl Health {
    pub fn new(is_blocking_saved: bool) -> Self {
        Self {
            started: SystemTime::now(),
            reloads_applied: 0,
            reloads_refused: 0,
            is_last_reload_refused: false,
            awaiting_restart: Vec::new(),
            is_blocking_saved,
            records: Progress::default(),
            register: Progress::default(),
            recovery: None,
            lost_log_lines: 0,
        }
    }

    /// They reach the status page, so they quote nothing from a file.
    pub fn warnings(&self) -> Vec<String> {
        let troubles = [
            (self.is_last_reload_refused, "the last reload was refused"),
            (!self.is_blocking_saved, "the state file cannot be used"),
            (self.records.is_failing, "records cannot be written"),
            (
                self.register.is_failing,
                "the register of malicious calls cannot be written",
            ),
            (
                self.recovery.is_some_and(|it| it.is_failing),
                "answered calls cannot be kept in the store",
            ),
        ];
        let troubles = troubles.into_iter().filter(|(holds, _)| *holds);
        troubles
            .map(|(_, trouble)| format!("{trouble}; the log says why"))
            .chain(self.restart_warnings())
            .collect()
    }

    pub fn restart_warnings(&self) -> impl Iterator<Item = String> {
        let keys = self.awaiting_restart.iter();
        keys.map(|key| format!("the change to {key} takes effect only at the next start"))
    }
}
