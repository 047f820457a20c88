//! DSS1 layer 3 (Q.931 4).

mod bearer;
mod channel;
mod codes;
mod elements;
mod message;
mod number;
mod progress;
pub mod redirecting;

pub use bearer::{BearerCapability, Layer1, Transfer};
pub use channel::{Channel, ChannelId, Rate, Selection};
pub use codes::{CallState, Id, MessageType, Notification, RestartClass};
pub use elements::{Element, ElementList, Elements};
pub use message::{CallReference, Message, Origin, Width};
pub use number::{NumberType, PartyNumber};
pub use progress::{Description, Progress};
