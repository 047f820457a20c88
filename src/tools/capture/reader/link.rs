//! Takes off the link layer, by the link types of the tcpdump registry.

use super::mtp::{LinkName, SignalUnit};
use super::record::Record;
use super::{Skip, Unreadable};

const BSD_LOOPBACK: [u16; 2] = [0, 108];
const ETHERNET: u16 = 1;
const RAW_IP: [u16; 5] = [12, 14, 101, 228, 229];
const LINUX_COOKED: u16 = 113;
const MTP2_WITH_PSEUDO_HEADER: u16 = 139;
const MTP2: u16 = 140;
const MTP3: u16 = 141;
const LINUX_COOKED_2: u16 = 276;

const IPV4: u16 = 0x0800;
const IPV6: u16 = 0x86dd;
const VLAN_TAGS: [u16; 3] = [0x8100, 0x88a8, 0x9100];

const SHORT: Skip = Skip::Unreadable(Unreadable::CutShort("a frame"));

pub enum Carried<'a> {
    Ip(&'a [u8]),
    Mtp2(SignalUnit<'a>),
    Mtp3(&'a [u8]),
}

pub fn unwrap<'a>(record: &Record<'a>) -> Result<Carried<'a>, Skip> {
    let octets = record.octets;
    let signal_unit = |on_interface, is_extended, octets| {
        Carried::Mtp2(SignalUnit {
            link: LinkName(record.interface, on_interface),
            is_extended,
            octets,
        })
    };
    match record.link_type {
        ETHERNET => by_ether_type(octets, 12, 14),
        LINUX_COOKED => by_ether_type(octets, 14, 16),
        LINUX_COOKED_2 => by_ether_type(octets, 0, 20),
        raw if RAW_IP.contains(&raw) => Ok(Carried::Ip(octets)),
        null if BSD_LOOPBACK.contains(&null) => octets.get(4..).map(Carried::Ip).ok_or(SHORT),
        // MTP has no length by which the cut would show further up.
        MTP2_WITH_PSEUDO_HEADER | MTP2 | MTP3 if record.is_cut => Err(SHORT),
        MTP2_WITH_PSEUDO_HEADER => {
            let (&[sent, annex_a, high, low], unit) = octets.split_first_chunk().ok_or(SHORT)?;
            Ok(signal_unit([sent, high, low], annex_a == 1, unit))
        }
        MTP2 => Ok(signal_unit([0; 3], false, octets)),
        MTP3 => Ok(Carried::Mtp3(octets)),
        other => Err(Unreadable::LinkType(other).into()),
    }
}

fn by_ether_type(octets: &[u8], type_at: usize, header_len: usize) -> Result<Carried<'_>, Skip> {
    let (header, payload) = octets.split_at_checked(header_len).ok_or(SHORT)?;
    let field = header.get(type_at..).and_then(<[u8]>::first_chunk);
    let (mut ether_type, mut payload) = (u16::from_be_bytes(*field.ok_or(SHORT)?), payload);
    while VLAN_TAGS.contains(&ether_type) {
        let (&[_, _, high, low], rest) = payload.split_first_chunk().ok_or(SHORT)?;
        (ether_type, payload) = (u16::from_be_bytes([high, low]), rest);
    }
    match ether_type {
        IPV4 | IPV6 => Ok(Carried::Ip(payload)),
        other => Err(Skip::EtherType(other)),
    }
}
