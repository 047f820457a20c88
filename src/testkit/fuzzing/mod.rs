//! What the targets in `fuzz/` call. Each function panics if its input shows a fault.

mod capture;
mod engine;
mod media_gateway;
mod mgcp;
mod parsers;
mod rose;

pub use capture::capture;
pub use engine::engine;
pub use mgcp::mgcp;
pub use parsers::{isup, iua, m3ua, q931};
pub use rose::rose;
