//! M3UA and IUA around the messages of the far ends, and the check that what lineid sends is sound.

use super::plan::{Circuit, LINES, Link, Plan, Trunk};
use super::scene::Content;
use crate::wire::iua::{Address, Interface, Sapi};
use crate::wire::m3ua::{Label, ProtocolData, Sls, UserPart};
use crate::wire::sctp::{self, Stream};
use crate::wire::ua::{Class, Kind, Message, Tag, Writer};
use crate::wire::{isup, q931};

/// Q.921 5.9.3.
const MAX_FRAME: usize = 260;

pub fn wrap(content: &Content) -> (Stream, Vec<u8>) {
    let mut octets = Vec::new();
    match content {
        Content::Management(_, whole) => return (Stream::MANAGEMENT, whole.clone()),
        Content::Isup(trunk, payload) => {
            let label = Label {
                origin: trunk.remote(),
                destination: Trunk::LOCAL,
                user_part: UserPart::ISUP,
                network: trunk.network(),
                priority: 0,
                sls: Sls(payload.first().map_or(0, |low| low & 0x0f)),
            };
            ProtocolData { label, payload }.write(&mut Writer::new(&mut octets, Kind::DATA));
        }
        Content::Primitive(line, tei, kind, value) => {
            let mut writer = Writer::new(&mut octets, *kind);
            let interface = Interface::Integer(*line as u32);
            Address {
                interface,
                sapi: Sapi::CALL_CONTROL,
                tei: *tei,
            }
            .write(&mut writer);
            match (*kind, kind.class()) {
                (Kind::DATA_INDICATION, _) => writer.parameter(Tag::IUA_PROTOCOL_DATA, value),
                (Kind::RELEASE_INDICATION, _) => writer.word(Tag::RELEASE_REASON, 1),
                (_, Class::MANAGEMENT) => writer.parameter(Tag::TEI_STATUS, value),
                _ => &mut writer,
            };
        }
    }
    (Stream(1), octets)
}

/// An error says why lineid should not have sent this on this link.
pub fn open(link: Link, octets: &[u8], plan: &Plan) -> Result<Content, String> {
    let message = Message::parse(octets).map_err(text)?;
    fits(octets, sctp::MAX_MESSAGE)?;
    let is_about_a_tei = matches!(
        message.kind,
        Kind::TEI_STATUS_REQUEST | Kind::TEI_QUERY_REQUEST
    );
    if message.kind == Kind::DATA {
        let ProtocolData { label, payload } = ProtocolData::of(&message).map_err(text)?;
        let is_addressed = |trunk: &Trunk| {
            (label.origin, label.destination, label.network)
                == (Trunk::LOCAL, trunk.remote(), trunk.network())
                && plan.trunk(*trunk).links.contains(&link)
        };
        let trunk = Trunk::ALL
            .into_iter()
            .find(is_addressed)
            .ok_or("no trunk has this label")?;
        let cic = isup::Cic::read_from(payload).ok_or("there is no CIC")?;
        if !plan.relays_unread(Circuit(trunk, cic)) {
            fits(payload, isup::MAX_MESSAGE)?;
            isup::Message::parse(payload).map_err(text)?;
        }
        Ok(Content::Isup(trunk, payload.to_vec()))
    } else if is_about_a_tei || message.kind.class() == Class::BOUNDARY_PRIMITIVES {
        let address = Address::of(&message).map_err(text)?;
        let line = LINES.into_iter().find(|line| {
            address.interface == Interface::Integer(*line as u32) && plan.access(*line).link == link
        });
        let payload = message.find(Tag::IUA_PROTOCOL_DATA);
        if let Some(payload) = payload {
            fits(payload, MAX_FRAME)?;
            let elements = q931::Message::parse(payload).map_err(text)?.elements;
            if elements.iter().any(|element| element.cut_short) {
                return Err("an element is cut short".into());
            }
        }
        let line = line.ok_or("no access has this interface")?;
        Ok(Content::Primitive(
            line,
            address.tei,
            message.kind,
            payload.unwrap_or_default().to_vec(),
        ))
    } else {
        Ok(Content::Management(link, octets.to_vec()))
    }
}

fn fits(octets: &[u8], limit: usize) -> Result<(), String> {
    let length = octets.len();
    if length > limit {
        Err(format!("{length} octets are more than {limit}"))
    } else {
        Ok(())
    }
}

fn text(error: impl ToString) -> String {
    error.to_string()
}
