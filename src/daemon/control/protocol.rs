//! What passes over the control socket: one line of JSON in, and one or more out.

use std::time::Duration;

use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use crate::config::Config;
use crate::daemon::Error;
use crate::daemon::observe::status::Status;
pub use crate::daemon::observe::trace::Traced;

#[derive(Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum Request {
    Status,
    Setup,
    /// Answered with [`Reply::Calls`] until [`Reply::Done`] comes.
    Calls,
    Reload,
    /// Not a field of `Reload`, which must keep its form for other versions.
    DryRun,
    Reopen,
    Drain,
    Access {
        name: String,
        action: Action,
        /// `None` stands for all.
        channels: Option<Vec<u8>>,
    },
    Circuits {
        name: String,
        action: Action,
        /// The first and the last of each run. `None` stands for all.
        cics: Option<Vec<[u16; 2]>>,
    },
    /// For every access and circuit group whose endpoints it has.
    Media {
        name: String,
        action: Action,
    },
    Link {
        name: String,
        blocked: bool,
    },
    /// Answered with [`Reply::Traced`] until the client hangs up or [`Reply::Done`] comes.
    Trace {
        noun: Noun,
        name: String,
        duration: Option<Duration>,
    },
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "snake_case")]
pub enum Noun {
    Link,
    Trunk,
    Access,
    Circuits,
    Media,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Action {
    BlockForMaintenance,
    BlockForHardware,
    Unblock,
    Reset,
    Query,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Reply {
    Status(Box<Status>),
    Setup(Setup),
    Calls(Vec<CallUp>),
    Done(Done),
    Refused(Refusal),
    Traced {
        messages: Vec<Traced>,
        /// Since the trace began, because the client was too slow.
        missed: u64,
    },
}

/// The paths are absolute.
#[derive(Serialize, Deserialize)]
pub struct Setup {
    pub config: String,
    pub records: Option<String>,
    pub home: Home,
}

/// How numbers are written in the home country.
#[derive(Serialize, Deserialize)]
pub struct Home {
    pub country_code: String,
    pub national_prefix: String,
    pub international_prefix: String,
}

impl Home {
    pub fn of(config: &Config) -> Self {
        let numbering = &config.network.numbering;
        Self {
            country_code: numbering.country_code.reveal().into(),
            national_prefix: numbering.national_prefix.digits.reveal().into(),
            international_prefix: numbering.international_prefix.digits.reveal().into(),
        }
    }
}

#[derive(Serialize, Deserialize)]
pub struct CallUp {
    /// The line that it would leave in the records if it were cleared now.
    pub record: Box<RawValue>,
    /// Since its answer, or else since it began.
    pub age: Duration,
    /// They are kept only while the records are on.
    pub has_decisions: bool,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Done {
    pub message: String,
    pub warnings: Vec<String>,
}

#[derive(Debug, Serialize, Deserialize, thiserror::Error)]
#[serde(rename_all = "snake_case")]
pub enum Refusal {
    /// The request or the configuration is at fault.
    #[error("{0}")]
    Invalid(String),
    #[error("{0}")]
    Failed(String),
}

impl Refusal {
    pub fn reworded(self, reword: impl FnOnce(String) -> String) -> Self {
        match self {
            Self::Invalid(reasons) => Self::Invalid(reword(reasons)),
            Self::Failed(reasons) => Self::Failed(reword(reasons)),
        }
    }
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        match error {
            Error::Config(_) => Self::Invalid(error.to_string()),
            _ => Self::Failed(error.to_string()),
        }
    }
}

impl From<String> for Done {
    fn from(message: String) -> Self {
        let warnings = Vec::new();
        Self { message, warnings }
    }
}
