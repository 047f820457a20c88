//! From files to a checked, typed model.

mod channels;
mod country;
pub mod endpoint;
mod fault;
mod limits;
mod line;
mod load;
mod model;
mod number_file;
mod read;
mod source;
mod spelling;
mod table;
mod timers;

#[cfg(test)]
mod tests;

pub use channels::{ChannelSet, CircuitSet, Member, RelativeCic};
pub use fault::{Fault, Faults};
pub use line::{Line, Wiring};
pub use load::{Loaded, control_socket, from_text, load};
pub use model::{
    Access, Agreement, AspIdentifier, CallRate, Config, Control, Interface, Link, Log, LogFormat,
    Protocol, Records, Relation, Relay, Role, Trunk,
};
pub use read::parse_point_code;
pub use spelling::nearest;
pub use table::{AccessId, AgreementId, GroupId, Id, LinkId, Name, RelayId, Table, TrunkId};
pub use timers::{Timer, Timers};
