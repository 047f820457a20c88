//! The engine, fed a sequence of events. It may not panic, all that it sends must parse and fit,
//! and its timers may not spin.
//!
//! An event is one octet that says what happens and to whom, a length, and that many octets.

use std::sync::{Arc, LazyLock};
use std::time::Duration;

use crate::config::{self, ChannelSet, LinkId};
use crate::switch::sigtran::Output;
use crate::switch::timer::Time;
use crate::switch::{Actions, Blocks, Clearing, Engine, Event, IndexedConfig, MaintenanceCommand};
use crate::wire::isup;
use crate::wire::iua::{Address, Interface, Sapi, Tei};
use crate::wire::m3ua::{Label, ProtocolData, Sls};
use crate::wire::q931::{self, Channel};
use crate::wire::sctp::{self, AssociationId, Stream, StreamCount, Streams};
use crate::wire::ua::{Kind, Message, Tag, Writer};

/// Q.921 5.9.3.
const MAX_FRAME: usize = 260;

/// The second moves an access to other circuits.
static CONFIGS: LazyLock<Vec<Arc<IndexedConfig>>> = LazyLock::new(|| {
    let text = include_str!("engine.toml");
    let texts = [text, &text.replace("first_cic = 8", "first_cic = 9")];
    let loaded = texts.map(|text| config::from_text(text, None));
    let configs = loaded.into_iter().flatten();
    configs
        .map(|loaded| Arc::new(IndexedConfig::new(loaded.config)))
        .collect()
});

pub fn engine(mut input: &[u8]) {
    let mut driver = Driver::in_service();
    while let [what, length, rest @ ..] = input {
        let octets;
        (octets, input) = rest.split_at(rest.len().min((*length).into()));
        driver.happen(what & 0x0f, what >> 4, octets);
    }
    driver.wait(Duration::from_secs(310));
}

struct Driver {
    engine: Engine,
    actions: Actions,
    now: Time,
    /// Each link, and whether its association is up.
    links: Vec<(LinkId, bool)>,
    /// While this is set, each GRS is acknowledged.
    is_starting: bool,
}

impl Driver {
    fn in_service() -> Self {
        let (indexed, mut actions) = (&CONFIGS[0], Actions::default());
        let blocks = |_| Blocks::default();
        let mut driver = Self {
            engine: Engine::new(Arc::clone(indexed), blocks, Time::ZERO, &mut actions),
            actions,
            now: Time::ZERO,
            links: Vec::from_iter(indexed.config.links.iter().map(|(id, _)| (id, false))),
            is_starting: true,
        };
        for link in 0..3 {
            driver.toggle(link);
        }
        for interface in [0, 2, 3] {
            driver.qptm(interface, 0, Kind::ESTABLISH_CONFIRM, &[]);
        }
        driver.wait(Duration::from_secs(1));
        driver.is_starting = false;
        driver
    }

    fn happen(&mut self, what: u8, whom: u8, octets: &[u8]) {
        let seconds = Duration::from_secs(1);
        match (what, octets) {
            (0..=3, _) => self.isup(whom & 1, octets),
            (4..=7, _) => self.qptm(whom & 3, whom >> 2, Kind::DATA_INDICATION, octets),
            (8, [kind, ..]) => {
                let kind = Kind(0x0500 | u16::from(kind & 0x0f));
                self.qptm(whom & 3, whom >> 2, kind, &[]);
            }
            (9, _) => self.on_link(whom, Event::Message(None, octets)),
            (10, [class, kind, parameters @ ..]) => {
                let length = (8 + parameters.len()).to_be_bytes();
                let message = [
                    &[1, 0, *class, *kind],
                    &length[length.len() - 4..],
                    parameters,
                ];
                self.on_link(whom, Event::Message(None, &message.concat()));
            }
            (11, _) => self.wait(seconds * (1 << (whom % 11)) / 4),
            (12, []) => self.toggle(whom),
            (12, [backlog, ..]) => self.on_link(whom, Event::Backlog(backlog & 1 == 1)),
            (13, [command, channels @ ..]) => {
                let channels = channels.iter().map(|octet| Channel(octet % 32));
                self.command(whom, *command, channels.collect());
            }
            (14, _) => {
                let next = Arc::clone(&CONFIGS[usize::from(whom & 1)]);
                self.engine.reload(next, self.now, &mut self.actions);
            }
            (15, [blocked, ..]) => {
                let (link, _) = self.links[usize::from(whom) % self.links.len()];
                self.engine
                    .block_link(link, blocked & 1 == 1, self.now, &mut self.actions);
            }
            _ => self
                .engine
                .clear_calls(Clearing::All, self.now, &mut self.actions),
        }
        self.check_output();
    }

    /// Cuts the association, or sets one up and takes the ASP to active.
    fn toggle(&mut self, whom: u8) {
        let index = usize::from(whom) % self.links.len();
        self.links[index].1 ^= true;
        let (link, is_up) = self.links[index];
        if !is_up {
            return self.on_link(whom, Event::Down);
        }
        self.on_link(whom, Event::Up(Streams::each_way(StreamCount(4))));
        let config = self.engine.indexed().config.links.get(link);
        let kinds = match config.is_some_and(|link| link.role.initiates()) {
            true => [Kind::ASP_UP_ACK, Kind::ASP_ACTIVE_ACK],
            false => [Kind::ASP_UP, Kind::ASP_ACTIVE],
        };
        for kind in kinds {
            self.receive(link, Stream::MANAGEMENT, kind, |_| {});
        }
    }

    fn on_link(&mut self, whom: u8, event: Event<'_>) {
        let (link, _) = self.links[usize::from(whom) % self.links.len()];
        self.handle(link, event);
    }

    fn handle(&mut self, link: LinkId, event: Event<'_>) {
        let place = self.links.iter().position(|(id, _)| *id == link);
        let association = AssociationId(place.unwrap_or_default() as u64);
        self.engine
            .handle(link, association, event, self.now, &mut self.actions);
    }

    fn receive(
        &mut self,
        link: LinkId,
        stream: Stream,
        kind: Kind,
        write: impl FnOnce(&mut Writer<'_>),
    ) {
        let mut message = Vec::new();
        write(&mut Writer::new(&mut message, kind));
        self.handle(link, Event::Message(Some(stream), &message));
    }

    fn isup(&mut self, trunk: u8, payload: &[u8]) {
        let Some(trunk) = CONFIGS[0].config.trunks.values().nth(trunk.into()) else {
            return;
        };
        let label = trunk.relation.far_ends_label(Sls(0));
        self.receive(trunk.links[0], Stream(1), Kind::DATA, |writer| {
            ProtocolData { label, payload }.write(writer);
        });
    }

    fn qptm(&mut self, interface: u8, tei: u8, kind: Kind, payload: &[u8]) {
        let Some((link, _)) = CONFIGS[0].config.links.find("gateway") else {
            return;
        };
        let address = Address {
            interface: Interface::Integer(interface.into()),
            sapi: Sapi::CALL_CONTROL,
            tei: Tei(tei),
        };
        self.receive(link, Stream(1), kind, |writer| {
            address.write(writer);
            writer.parameter(Tag::IUA_PROTOCOL_DATA, payload);
        });
    }

    fn command(&mut self, whom: u8, command: u8, channels: ChannelSet) {
        let Some((access, _)) = CONFIGS[0].config.accesses.iter().nth((whom & 3).into()) else {
            return;
        };
        let command = match command % 5 {
            0 => MaintenanceCommand::Block(Blocks::for_maintenance(channels)),
            1 => MaintenanceCommand::Block(Blocks::for_hardware(channels)),
            2 => MaintenanceCommand::Unblock(channels),
            3 => MaintenanceCommand::Reset(channels),
            _ => MaintenanceCommand::Query(channels),
        };
        self.engine
            .command(access, command, self.now, &mut self.actions);
    }

    fn wait(&mut self, duration: Duration) {
        let until = self.now + duration;
        self.check_output();
        while let Some(next) = self.engine.next_wake().filter(|next| *next <= until) {
            self.now = self.now.max(next);
            self.engine.wake(self.now, &mut self.actions);
            assert!(self.engine.next_wake().is_none_or(|next| next > self.now));
            self.check_output();
        }
        self.now = until;
    }

    fn check_output(&mut self) {
        let mut resets = Vec::new();
        for output in self.actions.outbox.outputs() {
            if let Output::Send { octets, .. } = output {
                assert!(is_sound(octets), "sent {octets:02x?}");
                if self.is_starting {
                    resets.extend(reset_acknowledgement(octets));
                }
            }
        }
        self.actions.clear();
        for (label, acknowledgement) in resets {
            let mut trunks = CONFIGS[0].config.trunks.values();
            let is_first = trunks.next().map(|trunk| trunk.relation.local) == Some(label.origin);
            self.isup(u8::from(!is_first), &acknowledgement);
        }
    }
}

fn is_sound(octets: &[u8]) -> bool {
    let Ok(message) = Message::parse(octets) else {
        return false;
    };
    match message.kind {
        Kind::DATA => ProtocolData::of(&message).is_ok_and(|ProtocolData { payload, .. }| {
            payload.len() <= isup::MAX_MESSAGE && isup::Message::parse(payload).is_ok()
        }),
        Kind::DATA_REQUEST | Kind::UNIT_DATA_REQUEST => {
            let payload = message.find(Tag::IUA_PROTOCOL_DATA).unwrap_or_default();
            payload.len() <= MAX_FRAME
                && q931::Message::parse(payload)
                    .is_ok_and(|message| message.elements.iter().all(|element| !element.cut_short))
        }
        _ => octets.len() <= sctp::MAX_MESSAGE,
    }
}

/// The GRA for a GRS, which holds only a circuit, a type, a pointer, a length and a range.
fn reset_acknowledgement(octets: &[u8]) -> Option<(Label, Vec<u8>)> {
    let data = ProtocolData::of(&Message::parse(octets).ok()?).ok()?;
    let &[low, high, 0x17, 1, 1, range] = data.payload else {
        return None;
    };
    let mut reply = vec![low, high, 0x29, 1, 2 + range / 8, range];
    reply.resize(reply.len() + 1 + usize::from(range / 8), 0);
    Some((data.label, reply))
}
