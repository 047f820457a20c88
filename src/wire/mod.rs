//! Parsers and encoders for M3UA, IUA, ISUP, Q.931, ROSE and MGCP.
//!
//! Parsing gives views that borrow the input; encoding appends to a buffer that the caller reuses.
//! Unknown messages, parameters, elements and code points come out as they went in. No input
//! panics, and neither an [`Error`] nor a `Debug` output holds a digit.
#![deny(clippy::indexing_slicing)]

#[macro_use]
mod code_points;

pub mod cause;
pub mod digits;
mod error;
pub mod isup;
pub mod iua;
pub mod m3ua;
pub mod mgcp;
pub mod number;
pub mod q931;
pub mod rose;
pub mod sctp;
pub mod ua;

#[cfg(test)]
mod corpus;
#[cfg(test)]
mod properties;

pub use error::{Error, Problem};

/// Test vectors: hex octets, with `"quoted"` text standing for its IA5 octets.
#[cfg(test)]
pub fn octets(text: &str) -> Vec<u8> {
    let mut octets = Vec::new();
    for (index, part) in text.split('"').enumerate() {
        if index % 2 == 1 {
            octets.extend(part.bytes());
        } else {
            octets.extend(hex::decode(part.replace(char::is_whitespace, "")).unwrap());
        }
    }
    octets
}
