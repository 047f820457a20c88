//! The point codes that a network management message is about (RFC 4666 3.4.1).

use std::cmp::Reverse;
use std::ops::RangeInclusive;

use crate::wire;
use crate::wire::m3ua::{Affected, PointCode};
use crate::wire::ua::Message;

pub(super) type AffectedPointCodes = RangeInclusive<PointCode>;

/// In order and with no point code twice, so that repeated masks cannot multiply our work.
pub(super) fn affected_point_codes(
    message: &Message<'_>,
) -> Result<Vec<AffectedPointCodes>, wire::Error> {
    let mut spans: Vec<_> = Affected::all_in(message)?.map(Affected::span).collect();
    spans.sort_unstable_by_key(|span| (*span.start(), Reverse(*span.end())));
    // Two masks that overlap at all lie one within the other.
    spans.dedup_by(|span, wider| span.end() <= wider.end());
    Ok(spans)
}
