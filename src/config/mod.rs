//! From files to a checked, typed model.

pub mod endpoint;
mod line;
mod model;
mod table;
mod timers;

pub use line::{Line, Wiring};
pub use model::{
    Access, Agreement, AspIdentifier, CallRate, Config, Control, Interface, Link, Log, LogFormat,
    Protocol, Records, Relation, Relay, Role, Trunk,
};
pub use table::{AccessId, AgreementId, Id, LinkId, Name, RelayId, Table, TrunkId};
pub use timers::{Timer, Timers};
