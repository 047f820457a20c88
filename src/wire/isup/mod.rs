//! ITU-T ISUP (Q.763), from the circuit identification code on.

mod cic;
mod codes;
mod compatibility;
mod content;
mod diversion;
mod group;
mod indicators;
mod message;
mod number;
mod parameters;
mod redirection;

pub use cic::Cic;
pub use codes::{Code, MessageType};
pub use compatibility::{CompatibilityEntry, Handling, Instruction, Node};
pub use content::{Content, NumberParameter, Role, Variant, uk};
pub use diversion::Diversion;
pub use group::{CircuitState, GroupReply, Processing, RangeAndStatus, Supervision};
pub use indicators::{
    BackwardIndicators, CalledStatus, Category, EventKind, ForwardIndicators, Information,
    InformationRequest, Initiator, Medium, OptionalBackward, OptionalForward, SetupIndicators,
};
pub use message::{Message, Oversize};
pub use number::{Nature, Number, Qualifier, subsequent_number};
pub use parameters::{ParameterList, Parameters};
pub use redirection::{Notice, NotificationOption, Reason, Redirection};

/// MTP carries 272 octets (Q.703 2.3.8), of which the routing label takes four.
pub const MAX_MESSAGE: usize = 272 - 4;
