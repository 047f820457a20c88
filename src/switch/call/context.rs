//! All that an access has of the world, and all that it tells it.

use crate::config::{self, ChannelSet, Config, Timer};
use crate::identity::{Decision, Emergency, Party};
use crate::switch::sigtran::Request;
use crate::switch::timer::{Clock, Countdown, Time};
use crate::wire::cause::{Cause, CauseValue};
use crate::wire::digits::Digits;
use crate::wire::isup::{self, Cic};
use crate::wire::iua::Tei;
use crate::wire::q931::{self, Channel};

/// As Q.931 has it: the user makes an outgoing call, and is offered an incoming one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Direction {
    Outgoing,
    Incoming,
}

impl Direction {
    pub fn name(self) -> &'static str {
        match self {
            Self::Outgoing => "outgoing",
            Self::Incoming => "incoming",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Outcome {
    Answered,
    Unanswered,
    /// It never got to the other side of the access.
    Refused,
}

impl Outcome {
    pub fn name(self) -> &'static str {
        match self {
            Self::Answered => "answered",
            Self::Unanswered => "unanswered",
            Self::Refused => "refused",
        }
    }
}

/// Something for the maintenance staff.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Alarm {
    ReleaseUnanswered,
    ResetUnanswered,
    BlockingUnanswered,
    QueryUnanswered,
    RestartUnanswered,
    UnequippedAtFarEnd,
    ContinuityFailed,
    CircuitOutOfStep,
    /// A defect in lineid was caught, and cost this call.
    InternalFault,
}

impl Alarm {
    pub fn name(self) -> &'static str {
        match self {
            Self::ReleaseUnanswered => "release_unanswered",
            Self::ResetUnanswered => "reset_unanswered",
            Self::BlockingUnanswered => "blocking_unanswered",
            Self::QueryUnanswered => "query_unanswered",
            Self::RestartUnanswered => "restart_unanswered",
            Self::UnequippedAtFarEnd => "unequipped_at_far_end",
            Self::ContinuityFailed => "continuity_failed",
            Self::CircuitOutOfStep => "circuit_out_of_step",
            Self::InternalFault => "internal_fault",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notice {
    Began(Channel, Direction),
    /// A repeat attempt has taken an outgoing call to another channel.
    Moved {
        from: Channel,
        to: Channel,
    },
    Answered(Channel),
    Ended(Ending),
    /// An emergency call has gone to the other side of the access, or has been refused.
    Emergency(Result<(), CauseValue>),
    DataLink {
        up: bool,
    },
    UnexpectedIsup(isup::MessageType),
    UnexpectedDss1(q931::MessageType),
    Expired(Timer),
    Alarm(Alarm, Option<Channel>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Ending {
    /// `None` for a call that was refused before it had one.
    pub channel: Option<Channel>,
    pub direction: Direction,
    pub outcome: Outcome,
    pub cause: CauseValue,
    pub called: Digits,
}

/// A call that asks to be let in.
#[derive(Clone, Copy)]
pub struct Attempt {
    pub direction: Direction,
    pub urgency: Urgency,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Urgency {
    Ordinary,
    /// A priority call, or one whose number starts like an emergency number.
    Urgent,
    Emergency,
    /// Further digits will tell. The call needs only a route for now, and asks again.
    Undecided,
}

impl Urgency {
    pub fn of(emergency: Emergency, is_priority: bool) -> Self {
        match emergency {
            Emergency::Yes => Self::Emergency,
            Emergency::Undecided => Self::Undecided,
            Emergency::No if !is_priority => Self::Ordinary,
            Emergency::No | Emergency::Longer => Self::Urgent,
        }
    }
}

pub trait Ports {
    fn send_isup(&mut self, message: &isup::Message<'_>);
    /// To every terminal, as unit data, if the TEI is the broadcast one.
    fn send_dss1(&mut self, tei: Tei, message: &q931::Message<'_>);
    fn request(&mut self, tei: Tei, request: Request<'_>);
    fn admit(&mut self, attempt: Attempt) -> Result<(), CauseValue>;
    /// Books the trunk's next free moment for a supervision message.
    fn book_supervision(&mut self) -> Time;
    fn decided(&mut self, channel: Channel, party: Party, decision: &Decision);
    fn notice(&mut self, notice: Notice);
}

pub struct Context<'a> {
    pub config: &'a Config,
    pub access: &'a config::Access,
    pub trunk: &'a config::Trunk,
    pub clock: &'a Clock<'a>,
    pub ports: &'a mut dyn Ports,
}

impl Context<'_> {
    pub fn line(&self) -> config::Line {
        self.access.wiring.line()
    }

    /// Those of the line that are in use.
    pub fn channels(&self) -> ChannelSet {
        self.access.wiring.channels()
    }

    pub fn cic(&self, channel: Channel) -> Cic {
        let wiring = self.access.wiring;
        wiring.position(channel).unwrap_or(wiring.first_cic())
    }

    /// Sends a message that is only its type.
    pub fn signal(&mut self, channel: Channel, kind: isup::MessageType) {
        let message = isup::Message::new(self.cic(channel), kind);
        self.ports.send_isup(&message);
    }

    /// Sends a message whose mandatory variable parameter is a cause.
    pub fn signal_cause(&mut self, channel: Channel, kind: isup::MessageType, cause: Cause) {
        let cause = cause.encode();
        let message = isup::Message::new(self.cic(channel), kind).with_variable(&cause);
        self.ports.send_isup(&message);
    }

    pub fn expired(&mut self, countdown: &mut Countdown) -> Option<Timer> {
        let expired = countdown.expired(self.clock);
        expired.inspect(|timer| self.ports.notice(Notice::Expired(*timer)))
    }

    pub fn alarm(&mut self, alarm: Alarm, channel: impl Into<Option<Channel>>) {
        self.ports.notice(Notice::Alarm(alarm, channel.into()));
    }
}
