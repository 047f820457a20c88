//! M3UA and IUA around the messages of a far end.

use crate::config::{AccessId, LinkId, Relation, TrunkId};
use crate::switch::IndexedConfig;
use crate::wire::iua::{Address, Tei};
use crate::wire::m3ua::{Label, ProtocolData};
use crate::wire::ua::{Kind, Message, Tag, Writer};

/// Whom a message that lineid has sent is for.
#[derive(Clone, Copy)]
pub enum Addressee {
    Exchange(TrunkId),
    User(AccessId, Tei),
}

/// The ISUP or Q.931 message inside, if there is one.
pub fn open<'a>(
    indexed: &IndexedConfig,
    link: LinkId,
    message: &Message<'a>,
) -> Option<(Addressee, &'a [u8])> {
    match message.kind {
        Kind::DATA => {
            let ProtocolData { label, payload } = ProtocolData::of(message).ok()?;
            let trunk = indexed.trunk_for(link, Relation::of_sent(label))?;
            Some((Addressee::Exchange(trunk), payload))
        }
        Kind::DATA_REQUEST | Kind::UNIT_DATA_REQUEST => {
            let Address { interface, tei, .. } = Address::of(message).ok()?;
            let user = Addressee::User(indexed.access_for(link, interface)?, tei);
            Some((user, message.find(Tag::IUA_PROTOCOL_DATA)?))
        }
        _ => None,
    }
}

pub fn bare(kind: Kind) -> Vec<u8> {
    let mut message = Vec::new();
    Writer::new(&mut message, kind);
    message
}

pub fn data(label: Label, payload: &[u8]) -> Vec<u8> {
    let mut message = Vec::new();
    ProtocolData { label, payload }.write(&mut Writer::new(&mut message, Kind::DATA));
    message
}

pub fn qptm(address: Address<'_>, kind: Kind, parameter: Option<(Tag, &[u8])>) -> Vec<u8> {
    let mut message = Vec::new();
    let mut writer = Writer::new(&mut message, kind);
    address.write(&mut writer);
    parameter.map(|(tag, value)| writer.parameter(tag, value));
    message
}
