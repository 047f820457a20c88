//! The data links under the calls: keeping one up, and its reset and failure (Q.931 5.8.8, 5.8.9).
//!
//! A point-to-point line is in service while its one data link is up. At the basic rate the user may
//! release an idle one, so it gets one chance to come back. On a multipoint line the terminals set up theirs
//! when they need them, so the line is in service while the gateway can be reached.

use super::{Access, Context, State};
use crate::config::{Line, Timer};
use crate::switch::notice::PortNotice;
use crate::switch::sigtran::Request;
use crate::switch::timer::Countdown;
use crate::wire::cause::CauseValue;
use crate::wire::iua::Tei;
use crate::wire::q931::Channel;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum DataLinkState {
    #[default]
    Down,
    /// Released while idle, and asked for again.
    Expected,
    Up,
}

#[derive(Default)]
pub struct DataLink {
    state: DataLinkState,
    retry: Countdown,
}

impl DataLink {
    pub fn is_up(&self) -> bool {
        self.state == DataLinkState::Up
    }

    fn set(&mut self, state: DataLinkState, cx: &mut Context<'_>) {
        let up = state != DataLinkState::Down;
        if up != (std::mem::replace(&mut self.state, state) != DataLinkState::Down) {
            cx.notice(PortNotice::DataLink { up });
        }
    }

    fn establish(&mut self, cx: &mut Context<'_>) {
        self.retry = cx.clock.start(Timer::Establish);
        cx.request(Tei::POINT_TO_POINT, Request::Establish);
    }

    pub fn wake(&mut self, cx: &mut Context<'_>) {
        if cx.expired(&mut self.retry).is_some() {
            self.set(DataLinkState::Down, cx);
            self.establish(cx);
        }
    }
}

impl Access {
    /// Also while one that was released normally is being established again.
    pub fn has_data_link(&self) -> bool {
        self.data_link.state != DataLinkState::Down
    }

    pub fn awaits_data_link(&self) -> bool {
        self.data_link.state == DataLinkState::Expected
    }

    pub fn gain_gateway(&mut self, cx: &mut Context<'_>) {
        if cx.line() != Line::BriMultipoint {
            return self.data_link.establish(cx);
        }
        self.data_link.set(DataLinkState::Up, cx);
        cx.request(Tei::BROADCAST, Request::TeiQuery);
        // A terminal may have been unplugged meanwhile, and then its call need not wait for T309.
        for channel in self.engaged.iter() {
            cx.request(self.keys[channel].tei, Request::TeiStatus);
            cx.request(self.keys[channel].tei, Request::Establish);
        }
    }

    pub fn lose_gateway(&mut self, cx: &mut Context<'_>) {
        self.data_link.set(DataLinkState::Down, cx);
        self.data_link.retry.stop();
        self.restart.abandon();
        self.broadcasts.forget_terminals(|_| true);
        for channel in self.engaged.iter() {
            self.suffer_outage(channel, cx);
        }
    }

    /// The line is no longer ours to keep up.
    pub fn release_data_link(&self, cx: &mut Context<'_>) {
        if cx.line() != Line::BriMultipoint {
            cx.request(Tei::POINT_TO_POINT, Request::Release);
        }
    }

    /// A message shows that its data link is up, even if the gateway's word of that was lost.
    pub fn note_traffic(&mut self, tei: Tei, cx: &mut Context<'_>) {
        if !self.data_link.is_up() && is_the_line(tei, cx) {
            self.on_established(tei, false, cx);
        }
    }

    /// `was_reset`: by the user or by Q.921, so that frames may have been lost.
    pub fn on_established(&mut self, tei: Tei, was_reset: bool, cx: &mut Context<'_>) {
        if is_the_line(tei, cx) {
            self.data_link.set(DataLinkState::Up, cx);
            self.data_link.retry.stop();
            if was_reset {
                self.restart.abandon();
            }
        }
        let mut has_restored = false;
        for channel in self.engaged.iter() {
            let had_failed = self.legs[channel].outage.is_running();
            if self.keys[channel].tei != tei || !(had_failed || was_reset) {
                continue;
            }
            self.legs[channel].outage.stop();
            match self.state(channel) {
                // 5.8.8 a): a digit may be missing.
                State::OverlapSending | State::OverlapReceiving => {
                    self.give_up(channel, CauseValue::TEMPORARY_FAILURE, cx);
                }
                // The user may not have had the SETUP, which T303 will repeat.
                State::Present => {}
                _ if self.audit.unconfirmed.contains(channel) => has_restored = true,
                _ => self.enquire(channel, cx),
            }
        }
        if has_restored {
            self.book_audit(cx);
        }
    }

    pub fn on_released(&mut self, tei: Tei, cx: &mut Context<'_>) {
        let (is_the_line, was_up) = (is_the_line(tei, cx), self.data_link.is_up());
        // A SETUP of ours may have crossed the release. T303 sends it again.
        let is_idle = (self.engaged.iter()).all(|channel| self.state(channel) == State::Present);
        if is_the_line && was_up && is_idle && cx.line() == Line::Bri {
            self.data_link.set(DataLinkState::Expected, cx);
            self.restart.abandon();
            return self.data_link.establish(cx);
        }
        let mut has_calls = false;
        self.broadcasts.forget_terminals(|terminal| terminal == tei);
        for channel in self.engaged.iter() {
            if self.keys[channel].tei == tei {
                has_calls |= self.suffer_outage(channel, cx);
            }
        }
        if is_the_line {
            self.data_link.set(DataLinkState::Down, cx);
        }
        // A refused attempt ends here too, and is repeated only by the timer.
        if is_the_line && was_up {
            self.restart.abandon();
            self.data_link.establish(cx);
        } else if has_calls {
            cx.request(tei, Request::Establish);
        }
    }

    /// A terminal that has lost its TEI cannot come back to its calls.
    pub fn on_unassigned(&mut self, tei: Tei, cx: &mut Context<'_>) {
        for channel in self.engaged.iter() {
            if self.keys[channel].tei == tei && !self.keys[channel].is_broadcast() {
                self.lose(channel, CauseValue::DESTINATION_OUT_OF_ORDER, cx);
            }
        }
        self.on_released(tei, cx);
    }

    /// 5.8.9: only an active call waits for the link. True if it has just begun to.
    fn suffer_outage(&mut self, channel: Channel, cx: &mut Context<'_>) -> bool {
        let leg = &mut self.legs[channel];
        if leg.state != State::Active {
            self.lose(channel, CauseValue::DESTINATION_OUT_OF_ORDER, cx);
            return false;
        }
        let is_new = !leg.outage.is_running();
        if is_new {
            leg.outage = cx.clock.start(Timer::T309);
            leg.enquiry.timer.stop();
        }
        is_new
    }
}

fn is_the_line(tei: Tei, cx: &Context<'_>) -> bool {
    tei == Tei::POINT_TO_POINT && cx.line() != Line::BriMultipoint
}
