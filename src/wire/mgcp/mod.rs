//! MGCP commands and responses (RFC 3435 3).
//!
//! Whatever is taken from a message to go into another has a type that cannot hold a line end of its
//! own, so no gateway can add a line to a command.

mod codes;
mod description;
mod endpoint;
mod message;
mod writer;

pub use codes::{CallId, ConnectionId, Mode, RestartMethod, ReturnCode, TransactionId, Verb};
pub use description::Description;
pub use endpoint::{EndpointName, EndpointPattern, PatternError, Timeslot};
pub use message::{Head, Message, messages};
pub use writer::Writer;

/// 3.5.
pub const CALL_AGENT_PORT: u16 = 2727;
