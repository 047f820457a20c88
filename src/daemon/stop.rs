//! An orderly stop: calls end, peers are told, and what is queued is delivered.

use std::time::Duration;

use super::driver::Driver;
use crate::clock::Time;

/// How long the peers get for each step after the first.
const PATIENCE: Duration = Duration::from_secs(2);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Draining,
    Clearing,
    Leaving,
    Closing,
}

#[derive(Clone, Copy)]
pub struct Stop {
    stage: Stage,
    until: Time,
}

impl Driver {
    pub(super) fn ask_to_stop(&mut self) {
        let now = self.now();
        match &mut self.stop {
            Some(stop) if stop.stage == Stage::Draining => stop.until = now,
            Some(_) => {}
            None => {
                let drain = self.engine.layout().config.drain;
                tracing::info!(drain = %humantime::format_duration(drain), "stopping");
                self.engine.drain();
                self.stop = Some(Stop {
                    stage: Stage::Draining,
                    until: now + drain,
                });
            }
        }
    }

    /// Takes every step of a stop that is due. True when nothing is left to do.
    pub(super) fn advance_stop(&mut self) -> bool {
        while let Some(Stop { stage, until }) = self.stop {
            let now = self.now();
            let is_done = match stage {
                Stage::Draining | Stage::Clearing => !self.engine.has_calls(),
                Stage::Leaving => self.engine.has_left(),
                Stage::Closing => !self.links.is_closing(),
            };
            if !is_done && now < until {
                break;
            }
            let stage = match stage {
                Stage::Draining => {
                    self.engine.clear_calls(now, &mut self.actions);
                    Stage::Clearing
                }
                Stage::Clearing => {
                    self.engine.leave(now, &mut self.actions);
                    Stage::Leaving
                }
                Stage::Leaving => {
                    self.carry_out();
                    self.links.close_all();
                    Stage::Closing
                }
                Stage::Closing => return true,
            };
            self.stop = Some(Stop {
                stage,
                until: now + PATIENCE,
            });
        }
        false
    }
}
