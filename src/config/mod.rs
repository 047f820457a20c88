//! From files to a checked, typed model.

mod changes;
mod channels;
mod country;
pub mod endpoint;
mod fault;
mod limits;
mod line;
mod load;
mod model;
mod number_file;
mod origin;
mod point_code;
mod provisioning;
mod read;
mod routing;
mod settings;
mod source;
mod span;
mod spelling;
mod spreadsheet;
mod table;
mod timers;

#[cfg(test)]
mod tests;

pub use changes::{Change, Earlier, changes};
pub use channels::{ChannelSet, CircuitSet, Member, RelativeCic, SmallSet};
pub use fault::{Fault, Faults};
pub use line::{Line, Wiring};
pub use load::{Loaded, control_socket, from_text, load};
pub use model::{
    Access, Agreement, AspIdentifier, Bearers, CallRate, Config, Control, DiversionCoding,
    Interface, Link, Log, LogFormat, Protocol, Records, Recovery, RedisUrl, Relation, Relay, Role,
    Store, Trunk,
};
pub use read::parse_point_code;
pub use routing::{
    Called, CalledPrefix, Circuits, Destination, Endpoints, Hunt, MediaGateway, Port, Route,
    RoutingTable,
};
pub use settings::Settings;
pub use span::{CicBlock, SpanId, SpanTable};
pub use spelling::nearest;
pub use table::{
    AccessId, AgreementId, CircuitsId, Id, LinkId, MediaId, Name, RelayId, RouteId, Table, TrunkId,
};
pub use timers::{Timer, Timers};
