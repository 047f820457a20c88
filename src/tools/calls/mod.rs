//! Finds calls in the records, and among those that are up.
//!
//! A call loses its restricted numbers as it is read, before any query sees it. So neither what is
//! shown, nor what matches, nor any count can tell whether a number is in a restricted place.

mod call;
mod files;
mod number;
mod query;
mod reader;
mod secrecy;
mod text;
mod time;

pub use call::{Call, Decision, Identity, Kind, Leg, Number};
pub use files::with_rotated;
pub use number::Wanted;
pub use query::Query;
pub use reader::{Damage, Reader, call_up};
pub use text::Text;
pub use time::Period;
