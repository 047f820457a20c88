//! One supervision message that waits for its acknowledgement. It is repeated under a short timer,
//! and after the alarm under a long one (Q.764 2.9.3, 2.9.4).

use super::Context;
use crate::config::{CircuitSet, RelativeCic, Timer};
use crate::switch::notice::Alarm;
use crate::switch::timer::{Countdown, Time};
use crate::wire::isup::{Message, MessageType as M, RangeAndStatus, Supervision};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Goal {
    Reset,
    Block(Supervision),
    Unblock(Supervision),
    Query,
}

pub struct Procedure {
    pub goal: Goal,
    /// Those that are not acknowledged yet.
    pub circuits: CircuitSet,
    pub first: RelativeCic,
    pub range: u8,
    /// When the trunk has room for it, until it is first sent.
    due: Option<Time>,
    is_alarmed: bool,
    short: Countdown,
    long: Countdown,
}

/// What a wake-up did.
#[derive(PartialEq, Eq)]
pub enum Step {
    Waited,
    SentFirst,
    Repeated,
    GaveUp,
}

impl Procedure {
    /// `None` for an empty run.
    pub fn new(
        goal: Goal,
        run: CircuitSet,
        is_alarmed: bool,
        cx: &mut Context<'_>,
    ) -> Option<Self> {
        let (mut first, last) = (run.first()?, run.iter().last()?);
        let mut range = last.0 - first.0;
        // Hardware blocking has no message for one circuit, so the range takes in one whose status bit is clear.
        if let (0, Goal::Block(kind) | Goal::Unblock(kind)) = (range, goal)
            && kind == Supervision::Hardware
        {
            range = 1;
            let (before, after) = (
                RelativeCic(first.0.wrapping_sub(1)),
                RelativeCic(first.0 + 1),
            );
            let is_in_use = |circuit| cx.group.equipped.contains(circuit);
            if !is_in_use(after) && (is_in_use(before) || !cx.group.possible.contains(after)) {
                first.0 -= 1;
            }
        }
        Some(Self {
            goal,
            circuits: run,
            first,
            range,
            due: Some(cx.book_supervision()),
            is_alarmed,
            short: Countdown::STOPPED,
            long: Countdown::STOPPED,
        })
    }

    pub fn is_sent(&self) -> bool {
        self.due.is_none()
    }

    /// Gives up its turn on the trunk, to be sent at the next wake-up. False if it has been sent.
    pub fn hasten(&mut self, now: Time) -> bool {
        self.due = self.due.and(Some(now));
        !self.is_sent()
    }

    pub fn kind(&self) -> M {
        match (self.goal, self.range) {
            (Goal::Reset, 0) => M::RSC,
            (Goal::Reset, _) => M::GRS,
            (Goal::Block(_), 0) => M::BLO,
            (Goal::Block(_), _) => M::CGB,
            (Goal::Unblock(_), 0) => M::UBL,
            (Goal::Unblock(_), _) => M::CGU,
            (Goal::Query, _) => M::CQM,
        }
    }

    /// Annex A.
    fn timers(&self) -> (Timer, Option<Timer>) {
        match self.kind() {
            M::BLO => (Timer::T12, Some(Timer::T13)),
            M::UBL => (Timer::T14, Some(Timer::T15)),
            M::RSC => (Timer::T16, Some(Timer::T17)),
            M::CGB => (Timer::T18, Some(Timer::T19)),
            M::CGU => (Timer::T20, Some(Timer::T21)),
            M::GRS => (Timer::T22, Some(Timer::T23)),
            _ => (Timer::T28, None),
        }
    }

    pub fn wake(&mut self, cx: &mut Context<'_>) -> Step {
        let (short, long) = self.timers();
        let step = if let Some(due) = self.due {
            if !cx.clock.has_reached(due) {
                return Step::Waited;
            }
            self.due = None;
            Step::SentFirst
        } else if cx.expired(&mut self.long).is_some() {
            if !std::mem::replace(&mut self.is_alarmed, true) {
                cx.alarm(self.alarm(), self.first);
            }
            Step::Repeated
        } else if cx.expired(&mut self.short).is_none() {
            return Step::Waited;
        } else if long.is_none() {
            cx.alarm(self.alarm(), self.first);
            return Step::GaveUp;
        } else {
            Step::Repeated
        };
        self.short = match self.is_alarmed {
            true => Countdown::STOPPED,
            false => cx.clock.start(short),
        };
        if let Some(long) = long.filter(|_| !self.long.is_running()) {
            self.long = cx.clock.start(long);
        }
        self.send(cx);
        step
    }

    fn alarm(&self) -> Alarm {
        match self.goal {
            Goal::Reset => Alarm::ResetUnanswered,
            Goal::Block(_) | Goal::Unblock(_) => Alarm::BlockingUnanswered,
            Goal::Query => Alarm::QueryUnanswered,
        }
    }

    fn send(&self, cx: &mut Context<'_>) {
        let kind = self.kind();
        if kind.group_acknowledgement().is_none() {
            return cx.send_bare(self.first, kind);
        }
        let mut status = RangeAndStatus::new(self.range);
        for circuit in self.circuits.iter() {
            status.set_status_bit(circuit.0 - self.first.0);
        }
        let fixed = match self.goal {
            Goal::Block(supervision) | Goal::Unblock(supervision) => supervision.encode(),
            Goal::Reset | Goal::Query => &[],
        };
        let status = status.encode(kind);
        let message = Message::new(cx.cic(self.first), kind).with_fixed(fixed);
        cx.send(&message.with_variable(&status));
    }
}
