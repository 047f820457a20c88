//! One thing that is wrong with one link, trunk, relay, media gateway, access or circuit group.

use std::time::SystemTime;

use crate::daemon::observe::journal::Subject;
use crate::daemon::observe::snapshot::DaemonSnapshot;

#[derive(Clone, Copy, PartialEq, Eq, Hash, strum::IntoStaticStr)]
#[cfg_attr(test, derive(strum::VariantNames))]
#[strum(serialize_all = "snake_case", const_into_str)]
pub enum Code {
    Blocked,
    Standby,
    Withdrawn,
    NoAssociation,
    BothAsps,
    PeerError,
    PeerRefused,
    AspUpUnanswered,
    AspActiveUnanswered,
    AwaitingAspUp,
    AwaitingAspActive,
    TrafficRefused,
    NoActiveLink,
    ContextInactive,
    DestinationUnavailable,
    NoUserPart,
    Congested,
    TrunkUnavailable,
    AwaitingRecovery,
    DataLinkDown,
    ResetUnanswered,
    ResetWaiting,
    RestartUnanswered,
    SupervisionUnanswered,
    RemotelyBlocked,
    UnequippedAtFarEnd,
    MediaSilent,
    MediaRestart,
    EndpointFault,
}

/// What lasts from one look to the next. An outage goes on while its reason changes.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Condition {
    Outage(Subject),
    Other(Code),
}

pub struct Finding {
    pub subject: Subject,
    pub code: Code,
    pub condition: Condition,
    pub reason: String,
    pub advice: String,
    /// `None` where the engine has not reported the start.
    pub since: Option<SystemTime>,
    /// The operator or the configuration has asked for it.
    pub is_deliberate: bool,
}

impl Finding {
    pub fn new(
        subject: Subject,
        code: Code,
        reason: impl Into<String>,
        advice: impl Into<String>,
    ) -> Self {
        Self {
            subject,
            code,
            condition: Condition::Other(code),
            reason: reason.into(),
            advice: advice.into(),
            since: None,
            is_deliberate: matches!(code, Code::Blocked | Code::Standby),
        }
    }

    pub fn standby(subject: Subject) -> Self {
        let advice = "no action is needed; this instance takes over when the other fails";
        Self::new(
            subject,
            Code::Standby,
            "another instance carries the traffic",
            advice,
        )
    }

    /// Dates it from when this left service, which may be another than its own subject.
    pub fn since_loss_of(self, subject: Subject, snapshot: &DaemonSnapshot) -> Self {
        let since = snapshot.totals.journal.left_service.get(&subject).copied();
        Self {
            since,
            condition: Condition::Outage(subject),
            ..self
        }
    }
}
