//! Which M3UA and IUA messages belong in a trace.

use std::net::SocketAddr;

use super::subject::Subject;
use crate::config::{Config, LinkId, Port, Protocol, Relation, TrunkId};
use crate::switch::Way;
use crate::wire::isup::{self, Cic, RangeAndStatus};
use crate::wire::m3ua::{ProtocolData, UserPart};
use crate::wire::sctp::Stream;
use crate::wire::{iua, ua};

/// One message on its way in or out.
#[derive(Clone, Copy)]
pub struct Passing<'a> {
    pub link: LinkId,
    /// `None` once the association is closed.
    pub peer: Option<SocketAddr>,
    pub way: Way,
    pub stream: Option<Stream>,
    pub octets: &'a [u8],
}

impl Passing<'_> {
    pub(super) fn concerns(&self, subject: Subject, protocol: Protocol, config: &Config) -> bool {
        let access = match subject {
            Subject::Link(id) => return id == self.link,
            Subject::Trunk(id) => return self.data_of(id, config).is_some(),
            Subject::Media(_) => return false,
            Subject::Port(Port::Circuits(id)) => {
                return config.circuits.get(id).is_some_and(|group| {
                    let data = self.data_of(group.trunk, config);
                    data.is_some_and(|data| addresses(data, |cic| group.has(cic)))
                });
            }
            Subject::Port(Port::Access(id)) => config.accesses.get(id),
        };
        access.is_some_and(|access| match protocol {
            Protocol::Iua => {
                access.link == self.link && self.interface() == Some(access.interface.on_the_wire())
            }
            Protocol::M3ua => access.wiring().is_some_and(|wiring| {
                let data = self.data_of(wiring.trunk, config);
                data.is_some_and(|data| addresses(data, |cic| wiring.has_cic(cic)))
            }),
        })
    }

    fn interface(&self) -> Option<iua::Interface<'_>> {
        let message = ua::Message::parse(self.octets).ok()?;
        Some(iua::Address::of(&message).ok()?.interface)
    }

    fn data_of(&self, trunk: TrunkId, config: &Config) -> Option<ProtocolData<'_>> {
        let trunk = config.trunks.get(trunk);
        let trunk = trunk.filter(|trunk| trunk.links.contains(&self.link))?;
        let data = ProtocolData::of(&ua::Message::parse(self.octets).ok()?).ok()?;
        let relation = match self.way {
            Way::Received => Relation::of_received(data.label),
            Way::Sent => Relation::of_sent(data.label),
        };
        (relation == trunk.relation).then_some(data)
    }
}

/// Also for a message that is damaged behind its CIC, which is just what a trace is wanted for.
fn addresses(data: ProtocolData<'_>, is_wanted: impl Fn(Cic) -> bool) -> bool {
    let is_isup = data.label.user_part == UserPart::ISUP;
    let Some(first) = Cic::read_from(data.payload).filter(|_| is_isup) else {
        return false;
    };
    let group = isup::Message::parse(data.payload).ok();
    let group = group.filter(|message| message.kind.addresses_a_range());
    match group.and_then(|message| RangeAndStatus::of(&message).ok()) {
        Some(range) => range.circuits(first).any(|(_, cic)| is_wanted(cic)),
        None => is_wanted(first),
    }
}
