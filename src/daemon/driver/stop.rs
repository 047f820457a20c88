//! A graceful stop: calls end or remain in the store, peers are told, and what is queued is delivered.

use std::time::Duration;

use super::Driver;
use crate::daemon::recovery::Keeper;
use crate::switch::Clearing;
use crate::switch::timer::Time;

/// How long the peers get for each step after the first.
const PATIENCE: Duration = Duration::from_secs(2);

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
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
    /// A second signal has come.
    is_hurried: bool,
}

impl Driver {
    pub fn ask_to_stop(&mut self) {
        let now = self.now();
        match &mut self.stop {
            Some(stop) if !stop.is_hurried && stop.stage <= Stage::Clearing => {
                *stop = Stop {
                    stage: Stage::Draining,
                    until: now,
                    is_hurried: true,
                };
            }
            Some(_) => {}
            // Calls that the store may lack are safer with a drain.
            None => self.begin_stop(
                self.writers
                    .keeper
                    .as_ref()
                    .is_some_and(|it| !it.is_failing()),
            ),
        }
    }

    pub fn ask_to_drain(&mut self) {
        if self.stop.is_none() {
            self.begin_stop(false);
        }
    }

    fn begin_stop(&mut self, hands_over: bool) {
        let drain = if hands_over {
            Duration::ZERO
        } else {
            self.engine.indexed().config.drain
        };
        match hands_over {
            true => tracing::info!("stopping; the answered calls remain in the store"),
            false => tracing::info!(drain = %humantime::format_duration(drain), "stopping"),
        }
        self.engine.drain(hands_over);
        let (stage, until) = (Stage::Draining, self.now() + drain);
        self.stop = Some(Stop {
            stage,
            until,
            is_hurried: false,
        });
    }

    /// Whether a stop has no limit of its own for now.
    pub fn waits_for_emergency_calls(&self) -> bool {
        let may_wait = |stop: Stop| !stop.is_hurried && stop.stage <= Stage::Clearing;
        self.stop.is_some_and(may_wait) && self.engine.has_emergency_calls()
    }

    /// Takes every step of a stop that is due. True when nothing is left to do.
    pub fn advance_stop(&mut self) -> bool {
        while let Some(mut stop) = self.stop {
            let now = self.now();
            if stop.stage == Stage::Clearing && self.waits_for_emergency_calls() {
                stop.until = now + PATIENCE;
                self.stop = Some(stop);
            }
            let Stop { stage, until, .. } = stop;
            // Whoever comes next reads the store as soon as we have left.
            self.carry_out();
            let is_kept = self
                .writers
                .keeper
                .as_ref()
                .is_none_or(Keeper::is_caught_up);
            let is_done = is_kept
                && match stage {
                    Stage::Draining | Stage::Clearing => !self.engine.has_calls(),
                    Stage::Leaving => self.engine.has_left(),
                    Stage::Closing => !self.links.is_closing(),
                };
            if !is_done && now < until {
                break;
            }
            let stage = match stage {
                Stage::Draining => {
                    let which = match self.waits_for_emergency_calls() {
                        true => {
                            tracing::warn!("waiting for emergency calls to end before stopping");
                            Clearing::AllButEmergency
                        }
                        false => Clearing::All,
                    };
                    self.engine.clear_calls(which, now, &mut self.actions);
                    Stage::Clearing
                }
                Stage::Clearing => {
                    // A user may have begun to dial since.
                    self.engine
                        .clear_calls(Clearing::All, now, &mut self.actions);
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
                ..stop
            });
        }
        false
    }
}
