//! Between the contents that the far ends exchange and whole M3UA and IUA messages.

use std::error::Error;

use super::plan::{Circuit, LINES, Link, Plan, Trunk};
use super::scene::Content;
use crate::testkit::soundness;
use crate::tools::envelope::{data, qptm};
use crate::wire::isup::Cic;
use crate::wire::iua::{Address, Interface};
use crate::wire::m3ua::{Label, ProtocolData, Sls, UserPart};
use crate::wire::sctp::Stream;
use crate::wire::ua::{Class, Kind, Message, Tag};

pub fn wrap(content: &Content) -> (Stream, Vec<u8>) {
    match content {
        Content::Management(_, whole) => (Stream::MANAGEMENT, whole.clone()),
        Content::Isup(trunk, payload) => {
            let label = Label {
                origin: trunk.remote(),
                destination: Trunk::LOCAL,
                user_part: UserPart::ISUP,
                network: trunk.network(),
                priority: 0,
                sls: Sls(payload.first().map_or(0, |low| low & 0x0f)),
            };
            (Stream(1), data(label, payload))
        }
        Content::Primitive(line, tei, kind, value) => {
            let parameter = match (*kind, kind.class()) {
                (Kind::DATA_INDICATION, _) => Some((Tag::IUA_PROTOCOL_DATA, &value[..])),
                (Kind::RELEASE_INDICATION, _) => Some((Tag::RELEASE_REASON, &[0, 0, 0, 1][..])),
                (_, Class::MANAGEMENT) => Some((Tag::TEI_STATUS, &value[..])),
                _ => None,
            };
            let address = Address::of_call_control(Interface::Integer(*line as u32), *tei);
            (Stream(1), qptm(address, *kind, parameter))
        }
    }
}

/// An error says why lineid should not have sent this on this link.
pub fn open(link: Link, octets: &[u8], plan: &Plan) -> Result<Content, Box<dyn Error>> {
    let message = Message::parse(octets)?;
    let kind = message.kind;
    if kind == Kind::DATA {
        let ProtocolData { label, payload } = ProtocolData::of(&message)?;
        let is_addressed = |trunk: &Trunk| {
            (label.origin, label.destination, label.network)
                == (Trunk::LOCAL, trunk.remote(), trunk.network())
                && plan.trunk(*trunk).links.contains(&link)
        };
        let trunk = Trunk::ALL.into_iter().find(is_addressed);
        let trunk = trunk.ok_or("no trunk has this label")?;
        let cic = Cic::read_from(payload).ok_or("there is no CIC")?;
        if !plan.relays_unread(Circuit(trunk, cic)) {
            soundness::check(octets)?;
        }
        return Ok(Content::Isup(trunk, payload.to_vec()));
    }
    soundness::check(octets)?;
    let is_about_a_tei = matches!(kind, Kind::TEI_STATUS_REQUEST | Kind::TEI_QUERY_REQUEST);
    if !is_about_a_tei && kind.class() != Class::BOUNDARY_PRIMITIVES {
        return Ok(Content::Management(link, octets.to_vec()));
    }
    let Address { interface, tei, .. } = Address::of(&message)?;
    let has_it =
        |line: &_| plan.access(*line).link == link && interface == Interface::Integer(*line as u32);
    let line = LINES.into_iter().find(has_it);
    let line = line.ok_or("no access has this interface")?;
    let payload = message.find(Tag::IUA_PROTOCOL_DATA).unwrap_or_default();
    Ok(Content::Primitive(line, tei, kind, payload.to_vec()))
}
