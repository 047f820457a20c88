//! The last things that went wrong, and when. The engine's thread notes them as plain values, and
//! the status puts them into words. An ordinary message or call adds nothing here.

use std::net::SocketAddr;
use std::time::SystemTime;

use arrayvec::ArrayVec;
use rustc_hash::FxHashMap;

use crate::config::{Config, LinkId, MediaId, Port, RelayId, TrunkId};
use crate::switch::sigtran::{AspState, ErrorReport, Notice};
use crate::switch::{Alarm, Bearer, Discard, MediaNotice, Place, PortNotice, Report};
use crate::transport::{Event, Reason};
use crate::wire::mgcp::ReturnCode;
use crate::wire::sctp::AssociationId;
use crate::wire::ua::{Class, Kind};

const MAX_DISCARDS: usize = 5;
const MAX_ALARMS: usize = 10;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Subject {
    Link(LinkId),
    Trunk(TrunkId),
    Relay(RelayId),
    Media(MediaId),
    Port(Port),
}

impl Subject {
    /// Its section in the configuration, and its name. `None` once a reload has removed it.
    pub fn name(self, config: &Config) -> Option<(&'static str, &str)> {
        Some(match self {
            Self::Link(id) => ("link", &config.links.get(id)?.name),
            Self::Trunk(id) => ("trunk", &config.trunks.get(id)?.name),
            Self::Relay(id) => ("relay", &config.relays.get(id)?.name),
            Self::Media(id) => ("media", &config.media.get(id)?.name),
            Self::Port(Port::Access(id)) => ("access", &config.accesses.get(id)?.name),
            Self::Port(Port::Circuits(id)) => ("circuits", &config.circuits.get(id)?.name),
        })
    }
}

#[derive(Clone, Copy)]
pub struct Entry<T> {
    pub what: T,
    pub last: SystemTime,
    pub count: u64,
}

/// The last few that differ, with the newest first. A flood of one kind pushes out no other.
#[derive(Clone, derive_more::Deref)]
pub struct Latest<T, const N: usize>(ArrayVec<Entry<T>, N>);

impl<T, const N: usize> Default for Latest<T, N> {
    fn default() -> Self {
        Self(ArrayVec::new())
    }
}

impl<T: PartialEq, const N: usize> Latest<T, N> {
    fn add(&mut self, what: T) {
        let earlier = self.0.iter().position(|it| it.what == what);
        let count = 1 + earlier.map_or(0, |place| self.0.remove(place).count);
        self.0.truncate(N - 1);
        let last = SystemTime::now();
        self.0.insert(0, Entry { what, last, count });
    }
}

/// Why a message went no further.
#[derive(Clone, Copy, PartialEq)]
pub enum Loss {
    /// It was answered with an Error.
    Refused(ErrorReport),
    Discarded(Place, Discard),
}

/// Why a link has no association.
#[derive(Clone)]
pub struct Failure {
    pub words: String,
    pub kind: FailureKind,
}

#[derive(Clone, Copy)]
pub enum FailureKind {
    Rejected,
    Unanswered,
    Closed,
    NotAdmitted,
    Other,
}

#[derive(Clone, Default)]
pub struct LinkJournal {
    active: Vec<AssociationId>,
    pub failure: Option<Failure>,
    /// The last Error each way, since an association or an ASP last came up.
    pub error_sent: Option<ErrorReport>,
    pub errors_received: Latest<ErrorReport, 1>,
    /// How many of the messages that carry calls have been refused or discarded at the link.
    pub refused: u64,
    /// The last of those, unless a reload or a new activation may have corrected it.
    pub refusal: Option<Loss>,
}

#[derive(Clone, Default)]
pub struct Journal {
    pub links: FxHashMap<LinkId, LinkJournal>,
    /// When a link, a trunk, a media gateway or the data link of an access left service.
    pub left_service: FxHashMap<Subject, SystemTime>,
    /// By link and by trunk. Those of an access are with its link.
    pub losses: FxHashMap<Subject, Latest<Loss, MAX_DISCARDS>>,
    pub alarms: Latest<(Option<Port>, Alarm, Option<Bearer>), MAX_ALARMS>,
    /// The response that last put an endpoint out of service. `None` where none came.
    pub endpoint_faults: FxHashMap<Port, Option<ReturnCode>>,
    /// Where MGCP last came from that no media gateway has as its address.
    pub stranger: Option<(SocketAddr, SystemTime)>,
}

/// M3UA's DATA, and IUA's primitives.
pub fn carries_calls(kind: Kind) -> bool {
    matches!(kind.class(), Class::TRANSFER | Class::BOUNDARY_PRIMITIVES)
}

impl Journal {
    pub fn transport(&mut self, id: LinkId, event: &Event) {
        let link = self.links.entry(id).or_default();
        let (words, reason) = match event {
            Event::Up(_) => {
                link.failure = None;
                return link.forget_errors();
            }
            // Whatever made us close it has been noted already.
            Event::Down {
                reason: Reason::Closed | Reason::Abandoned,
                ..
            }
            | Event::Received { .. } => return,
            Event::Down { reason, .. } => (format!("the association was lost: {reason}"), reason),
            Event::ConnectFailed(reason) => {
                link.forget_errors();
                (reason.to_string(), reason)
            }
            Event::Refused { peer, reason } => (format!("{peer} was refused: {reason}"), reason),
        };
        let kind = match reason {
            Reason::Rejected | Reason::NoSctp => FailureKind::Rejected,
            Reason::NoAnswer => FailureKind::Unanswered,
            Reason::ClosedByPeer | Reason::Aborted | Reason::Restarted => FailureKind::Closed,
            Reason::NotAllowed(_) => FailureKind::NotAdmitted,
            _ => FailureKind::Other,
        };
        link.failure = Some(Failure { words, kind });
    }

    pub fn notice(&mut self, id: LinkId, notice: &Notice) {
        let link = self.links.entry(id).or_default();
        match *notice {
            Notice::Asp(association, state) => {
                let was_active = !link.active.is_empty();
                link.active.retain(|it| *it != association);
                link.active
                    .extend((state == AspState::Active).then_some(association));
                if state != AspState::Down {
                    link.forget_errors();
                }
                if was_active == link.active.is_empty() {
                    link.refusal = None;
                    self.set_in_service(Subject::Link(id), !was_active);
                }
            }
            Notice::ErrorReceived(error) => link.errors_received.add(error),
            Notice::ErrorSent(error) => {
                link.error_sent = Some(error);
                let is_traffic = error.answers.is_some_and(carries_calls);
                self.lose_at_link(id, Loss::Refused(error), is_traffic);
            }
            Notice::PeerSilent => {
                let words = "the association was closed because heartbeats went unanswered".into();
                link.failure = Some(Failure {
                    words,
                    kind: FailureKind::Unanswered,
                });
            }
            Notice::HeldMessageLost => {
                self.lose_at_link(
                    id,
                    Loss::Discarded(Place::Link(id), Discard::NoRoute),
                    false,
                );
            }
            _ => {}
        }
    }

    #[inline]
    pub fn report(&mut self, report: &Report, config: &Config) {
        match *report {
            Report::Discarded(place, reason) => self.discard(place, reason, config),
            // The time is read only while the trunk is in trouble, and then its last change began that.
            Report::Route(id, _) | Report::UserPart(id, _) => {
                self.set_in_service(Subject::Trunk(id), false)
            }
            Report::Port(port, PortNotice::DataLink { up }) => {
                self.set_in_service(Subject::Port(port), up)
            }
            Report::Media(id, MediaNotice::Contact { up }) => {
                self.set_in_service(Subject::Media(id), up)
            }
            Report::Media(_, MediaNotice::EndpointFault(leg, code)) => {
                self.endpoint_faults.insert(leg.span().port(), code);
            }
            Report::Port(port, PortNotice::Alarm(alarm, bearer)) => {
                self.alarms.add((Some(port), alarm, bearer))
            }
            Report::InternalFault => self.alarms.add((None, Alarm::InternalFault, None)),
            _ => {}
        }
    }

    pub fn note_stranger(&mut self, from: SocketAddr) {
        self.stranger = Some((from, SystemTime::now()));
    }

    /// Forgets what a reload has removed, and what it may have corrected.
    pub fn follow(&mut self, [previous, next]: [&Config; 2]) {
        let stays = |subject: Subject| subject.name(next).is_some();
        self.left_service.retain(|it, _| stays(*it));
        self.losses.retain(|it, _| stays(*it));
        self.endpoint_faults
            .retain(|it, _| stays(Subject::Port(*it)));
        (self.alarms.0).retain(|it| it.what.0.map(Subject::Port).is_none_or(stays));
        self.links.retain(|id, link| {
            link.refusal = None;
            if previous.links.get(*id) != next.links.get(*id) {
                link.failure = None;
                link.forget_errors();
            }
            stays(Subject::Link(*id))
        });
    }

    fn set_in_service(&mut self, subject: Subject, is_in_service: bool) {
        match is_in_service {
            true => self.left_service.remove(&subject),
            false => self.left_service.insert(subject, SystemTime::now()),
        };
    }

    fn discard(&mut self, place: Place, reason: Discard, config: &Config) {
        let loss = Loss::Discarded(place, reason);
        match place {
            // The Error that answers it has the identifier.
            _ if reason == Discard::UnknownInterface => {}
            Place::Link(id) => self.lose_at_link(id, loss, true),
            Place::Trunk(id) => self.losses.entry(Subject::Trunk(id)).or_default().add(loss),
            Place::Access(id) => {
                if let Some(access) = config.accesses.get(id) {
                    self.lose_at_link(access.link, loss, false);
                }
            }
        }
    }

    fn lose_at_link(&mut self, id: LinkId, loss: Loss, is_refused_traffic: bool) {
        self.losses.entry(Subject::Link(id)).or_default().add(loss);
        if is_refused_traffic {
            let link = self.links.entry(id).or_default();
            link.refused += 1;
            link.refusal = Some(loss);
        }
    }
}

impl LinkJournal {
    fn forget_errors(&mut self) {
        self.error_sent = None;
        self.errors_received = Latest::default();
    }
}
