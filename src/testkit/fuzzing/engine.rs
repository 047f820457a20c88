//! The engine, fed a sequence of events. It may not panic, all that it sends must parse and fit,
//! and its timers may not spin.
//!
//! An event is one octet that says what happens and to whom, a length, and that many octets.

use std::sync::{Arc, LazyLock};

use super::media_gateway;
use crate::config::{self, Config, LinkId};
use crate::switch::{Blocks, Clearing, Event, IndexedConfig, MaintenanceCommand};
use crate::testkit::soundness;
use crate::tools::harness::Harness;
use crate::wire::iua::Tei;
use crate::wire::q931::Channel;
use crate::wire::ua::{Kind, Tag};

/// The second moves an access to other circuits, and takes one from a circuit group.
static CONFIGS: LazyLock<Vec<Config>> = LazyLock::new(|| {
    let text = include_str!("engine.toml");
    let moved = text.replace("first_cic = 8", "first_cic = 9");
    let texts = [text, &moved.replace("40-43", "41-43")];
    let loaded = texts.map(|text| config::from_text(text, None));
    loaded.into_iter().flatten().map(|it| it.config).collect()
});

pub fn engine(mut input: &[u8]) {
    let mut harness = Harness::serving(CONFIGS[0].clone());
    while let [what, length, rest @ ..] = input {
        let octets;
        (octets, input) = rest.split_at(rest.len().min((*length).into()));
        happen(&mut harness, what & 0x0f, what >> 4, octets);
    }
    harness.wait(310.0);
    media_gateway::check_sent(&harness);
    for sent in harness.sent.values().flatten().map(|sent| &sent.whole) {
        assert!(soundness::check(sent).is_ok(), "sent {sent:02x?}");
    }
}

fn happen(harness: &mut Harness, what: u8, whom: u8, octets: &[u8]) -> Option<()> {
    let (config, index) = (&CONFIGS[0], usize::from(whom));
    let (link, _) = config.links.iter().nth(index % 3)?;
    let (trunk, _) = config.trunks.iter().nth(index & 1)?;
    let is_routed = matches!((what, octets), (6 | 7, _) | (8 | 13, [0x80..=0xff, ..]));
    let place = if is_routed { 4 + index % 2 } else { index & 3 };
    let ((access, _), tei) = (config.accesses.iter().nth(place)?, Tei(whom >> 2));
    match (what, octets) {
        (0..=2, _) => _ = harness.hand_to_trunk(trunk, octets),
        (3, _) => media_gateway::act(harness, whom, octets)?,
        (4..=7, _) => {
            let payload = Some((Tag::IUA_PROTOCOL_DATA, octets));
            harness.hand_to_access(access, tei, Kind::DATA_INDICATION, payload);
        }
        (8, [kind, ..]) => {
            harness.hand_to_access(access, tei, Kind(0x0500 | u16::from(kind & 0x0f)), None);
        }
        (9, _) => on_link(harness, link, Event::Message(None, octets))?,
        (10, [class, kind, parameters @ ..]) => {
            let length = u32::try_from(8 + parameters.len()).ok()?.to_be_bytes();
            let message = [&[1, 0, *class, *kind], &length[..], parameters].concat();
            on_link(harness, link, Event::Message(None, &message))?;
        }
        (11, _) => harness.wait(f64::from(1 << (whom % 11)) / 4.0),
        (12, []) => match harness.associations.remove(&link) {
            Some(association) => harness.event(link, association, Event::Down),
            None => harness.activate(link),
        },
        (12, [backlog, ..]) => on_link(harness, link, Event::Backlog(backlog & 1 == 1))?,
        (13, [command, channels @ ..]) => {
            let channels = channels.iter().map(|octet| Channel(octet % 32)).collect();
            let command = match command % 5 {
                0 => MaintenanceCommand::Block(Blocks::for_maintenance(channels)),
                1 => MaintenanceCommand::Block(Blocks::for_hardware(channels)),
                2 => MaintenanceCommand::Unblock(channels),
                3 => MaintenanceCommand::Reset(channels),
                _ => MaintenanceCommand::Query(channels),
            };
            harness.act(|engine, now, actions| {
                engine.command(
                    crate::config::SpanId::Access(access),
                    command.renumbered(),
                    now,
                    actions,
                )
            });
        }
        (14, _) => {
            let next = Arc::new(IndexedConfig::new(CONFIGS[index & 1].clone()));
            harness.act(|engine, now, actions| engine.reload(next, now, actions));
        }
        (15, [blocked, ..]) => {
            harness.act(|it, now, actions| it.block_link(link, blocked & 1 == 1, now, actions))
        }
        _ => harness.act(|engine, now, actions| engine.clear_calls(Clearing::All, now, actions)),
    }
    Some(())
}

fn on_link(harness: &mut Harness, link: LinkId, event: Event<'_>) -> Option<()> {
    let association = harness.associations.get(&link).copied();
    association.map(|association| harness.event(link, association, event))
}
