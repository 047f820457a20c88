//! What the call agent knows of each gateway and endpoint.

use std::collections::VecDeque;

use super::transactions::Transactions;
use super::{Event, Media};
use crate::config::{CircuitSet, Config, Line, MediaId, RelativeCic, SpanId};
use crate::switch::notice::Tone;
use crate::switch::signal::LegId;
use crate::switch::slots::Slots;
use crate::switch::timer::{Countdown, Time};
use crate::wire::cause::CauseValue;
use crate::wire::mgcp::{CallId, ConnectionId, Description, Mode, ReturnCode, TransactionId};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Codec {
    ALaw,
    MuLaw,
    /// 64 kbit/s unrestricted (RFC 4040).
    Clear,
}

impl Codec {
    /// The law of an access's line, and on a trunk that of the country.
    pub fn g711(config: &Config, leg: LegId) -> Self {
        let is_mu_law = match leg {
            LegId::Dss1(id, _) => config
                .accesses
                .get(id)
                .is_some_and(|it| it.line == Line::T1),
            LegId::Isup(..) => matches!(&*config.network.numbering.country_code, b"1" | b"81"),
        };
        if is_mu_law { Self::MuLaw } else { Self::ALaw }
    }

    /// RFC 3435 2.3.5: echo cancellation is on unless it is turned off.
    pub(super) fn local_options(self) -> &'static str {
        match self {
            Self::ALaw => "p:20, a:PCMA",
            Self::MuLaw => "p:20, a:PCMU",
            Self::Clear => "p:20, a:CLEARMODE, e:off, s:off",
        }
    }
}

#[derive(Clone, Copy)]
pub struct Wanted {
    pub call: CallId,
    pub mode: Mode,
    pub codec: Codec,
}

#[derive(Clone, Copy)]
pub(super) struct Connection {
    pub call: CallId,
    pub id: ConnectionId,
    pub mode: Mode,
    /// A gateway that forgets its responses may have made a second connection for the copy.
    pub was_repeated: bool,
}

/// In rising order of distrust.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Audit {
    #[default]
    None,
    /// Ask whether the endpoint has what we believe.
    Compare,
    /// Ask whether it has any connection. None of them is wanted.
    List,
    /// Delete whatever it has.
    Delete,
}

#[derive(Default)]
pub(super) struct Endpoint {
    pub wanted: Option<Wanted>,
    pub connection: Option<Connection>,
    pub local: Description,
    pub remote: Description,
    /// The gateway has not been given `remote` yet.
    pub has_new_remote: bool,
    /// Still to be deleted: one connection, or all those of a call.
    pub unwanted: Vec<(CallId, Option<ConnectionId>)>,
    pub audit: Audit,
    /// The connection is from the store, and the gateway has not said yet that it has it.
    pub is_unconfirmed: bool,
    /// The last audit found a connection.
    pub has_listed: bool,
    /// RFC 3435 4.4.4: one command about connections is open at a time, and one RQNT.
    pub has_command: bool,
    pub has_request: bool,
    /// The open command is for a connection that has been given up since.
    pub is_command_outdated: bool,
    pub tone: Option<Tone>,
    pub playing: Option<Tone>,
    /// The gateway may play a tone that `playing` does not show.
    pub is_tone_unknown: bool,
}

impl Endpoint {
    pub fn drop_connection(&mut self) {
        let gone = self.connection.take();
        (self.unwanted).extend(gone.map(|it| (it.call, Some(it.id).filter(|_| !it.was_repeated))));
        (self.wanted, self.is_unconfirmed) = (None, false);
        self.is_command_outdated = self.has_command;
        self.remote.clear();
    }

    pub fn is_in_use(&self) -> bool {
        let is_deleting = self.is_command_outdated || !self.unwanted.is_empty();
        self.wanted.is_some() || is_deleting || self.playing.is_some()
    }
}

/// The endpoints of one access, or of one block of a circuit group.
pub struct Span {
    pub(super) media: MediaId,
    pub(super) equipped: CircuitSet,
    pub(super) endpoints: Slots<RelativeCic, Endpoint>,
    /// False while another instance may have its calls. Then no command touches them.
    pub(super) is_ours: bool,
    /// By a forced restart, or until a restart delay has passed.
    pub(super) stopped: CircuitSet,
    /// By a graceful restart.
    pub(super) draining: CircuitSet,
    /// They have refused a command or ignored it, and have not passed an audit since.
    pub(super) faulty: CircuitSet,
    pub(super) looped: CircuitSet,
}

impl Span {
    pub fn new(media: MediaId, last: RelativeCic) -> Self {
        Self {
            media,
            equipped: CircuitSet::NONE,
            endpoints: Slots::up_to(last),
            is_ours: false,
            stopped: CircuitSet::NONE,
            draining: CircuitSet::NONE,
            faulty: CircuitSet::NONE,
            looped: CircuitSet::NONE,
        }
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Contact {
    #[default]
    NotYet,
    Up,
    Silent,
}

/// A CRCX that was sent more than once or abandoned, and the connection that it is known to have made.
pub(super) struct RepeatedCreate {
    pub transaction: TransactionId,
    pub until: Time,
    pub leg: LegId,
    pub call: CallId,
    pub connection: Option<ConnectionId>,
}

pub(super) struct Gateway {
    pub contact: Contact,
    pub last_heard: Time,
    pub transactions: Transactions,
    pub keep_alive: Countdown,
    pub has_probe: bool,
    /// Endpoints whose audit waits for its turn.
    pub to_audit: VecDeque<LegId>,
    /// Endpoints whose restart delay is running.
    pub returning: Vec<(Time, SpanId, CircuitSet)>,
    /// Our responses, each until it need no longer be repeated (RFC 3435 3.5.1).
    pub responses: VecDeque<(TransactionId, Time, ReturnCode)>,
    pub repeated_creates: VecDeque<RepeatedCreate>,
    pub refused_tones: [bool; 4],
}

impl Gateway {
    pub fn new(last_transaction: TransactionId) -> Self {
        Self {
            contact: Contact::NotYet,
            last_heard: Time::ZERO,
            transactions: Transactions::after(last_transaction),
            keep_alive: Countdown::STOPPED,
            has_probe: false,
            to_audit: VecDeque::new(),
            returning: Vec::new(),
            responses: VecDeque::new(),
            repeated_creates: VecDeque::new(),
            refused_tones: [false; 4],
        }
    }
}

impl Media {
    pub(super) fn endpoint(&mut self, leg: LegId) -> Option<&mut Endpoint> {
        let span = self.spans.get_mut(leg.span())?;
        (span.equipped.contains(leg.place())).then(|| &mut span.endpoints[leg.place()])
    }

    pub(super) fn is_up(&self, id: MediaId) -> bool {
        (self.gateways.get(id)).is_some_and(|it| it.contact == Contact::Up)
    }

    /// A call that has the endpoint already may go on during a graceful restart.
    pub(super) fn is_usable(&self, leg: LegId) -> bool {
        self.spans.get(leg.span()).is_some_and(|span| {
            span.is_ours
                && self.is_up(span.media)
                && !(span.stopped | span.faulty).contains(leg.place())
        })
    }

    /// Gives up the connection, and tells its call.
    pub(super) fn lose(&mut self, leg: LegId, cause: CauseValue) {
        if let Some(endpoint) = self.endpoint(leg) {
            let has_call = endpoint.wanted.is_some_and(|it| it.mode != Mode::Loopback);
            endpoint.drop_connection();
            self.events
                .extend(has_call.then_some((leg, Event::Failed(cause))));
        }
    }
}
