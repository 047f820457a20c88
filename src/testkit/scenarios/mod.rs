//! Whole procedures on the virtual clock. Expected octets are written from the standards.

mod basic_call;
mod collisions;
mod dss1;
mod identity;
mod interworking;
mod ladder;
mod links;
mod messages;
mod preambles;
mod q784;
mod recovery;
mod routed;
pub mod services;

/// An E1 whose channel n is CIC n of the trunk `core`. Ours is the higher point code, so we control
/// the even circuits. The access comes last, so that a test can add keys to it.
pub const ACCESS: &str = r#"
[network]
country_code = "44"

[link.stp]
protocol = "m3ua"
connect = ["127.0.0.1:2905"]

[link.gateway]
protocol = "iua"
connect = ["127.0.0.1:9900"]

[trunk.core]
links = ["stp"]
local_point_code = 300
remote_point_code = 100

[access.acme]
link = "gateway"
interface = 1
trunk = "core"
first_cic = 1
default_number = "2079460000"
numbers = ["2079460xxx"]
"#;

/// CICs 1 to 31 of `core` joined to 101 to 131 of `abroad`. The agreement comes last.
const RELAY: &str = r#"
[network]
country_code = "44"

[link.stp]
protocol = "m3ua"
connect = ["127.0.0.1:2905"]

[link.partner]
protocol = "m3ua"
connect = ["127.0.0.1:2906"]

[trunk.core]
links = ["stp"]
local_point_code = 300
remote_point_code = 100

[trunk.abroad]
links = ["partner"]
local_point_code = 1000
remote_point_code = 2000
network_indicator = "international"
agreement = "overseas"

[relay.overseas]
between = ["core", "abroad"]
cics = "1-31"
first_cic = 101

[agreement.overseas]
boundary = "international"
"#;
