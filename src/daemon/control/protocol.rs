//! What passes over the control socket: one line of JSON in, and one or more out.

use serde::{Deserialize, Serialize};

use crate::daemon::status::Status;

#[derive(Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum Request {
    Status,
    Access {
        name: String,
        action: Action,
        /// `None` stands for all.
        channels: Option<Vec<u8>>,
    },
    Link {
        name: String,
        blocked: bool,
    },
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
    Done(Done),
    Refused(Refusal),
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

impl From<crate::daemon::Error> for Refusal {
    fn from(error: crate::daemon::Error) -> Self {
        Self::Failed(error.to_string())
    }
}
