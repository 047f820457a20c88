//! The check that what lineid sends parses, and fits the layer below.

use std::error::Error;

use crate::wire::m3ua::ProtocolData;
use crate::wire::ua::{Kind, Message, Tag};
use crate::wire::{isup, q931, sctp};

/// Q.921 5.9.3.
const MAX_FRAME: usize = 260;

pub fn check(octets: &[u8]) -> Result<(), Box<dyn Error>> {
    let fits = |octets: &[u8], limit| match octets.len() {
        length if length > limit => Err(format!("{length} octets are more than {limit}")),
        _ => Ok(()),
    };
    let message = Message::parse(octets)?;
    if message.kind == Kind::DATA {
        let payload = ProtocolData::of(&message)?.payload;
        fits(payload, isup::MAX_MESSAGE)?;
        isup::Message::parse(payload)?;
    } else if matches!(message.kind, Kind::DATA_REQUEST | Kind::UNIT_DATA_REQUEST) {
        let payload = message.find(Tag::IUA_PROTOCOL_DATA).unwrap_or_default();
        fits(payload, MAX_FRAME)?;
        if (q931::Message::parse(payload)?.elements.iter()).any(|element| element.cut_short) {
            return Err("an element is cut short".into());
        }
    }
    Ok(fits(octets, sctp::MAX_MESSAGE)?)
}
