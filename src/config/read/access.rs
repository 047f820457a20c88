//! `[access.NAME]`: the line, and its wiring or its endpoints.

use std::collections::hash_map::Entry;
use std::num::NonZeroU8;

use rustc_hash::FxHashMap;

use super::circuits::{self, Owners};
use super::line;
use super::link::Links;
use super::media::Gateways;
use super::plan::Plan;
use super::scalar::{call_rate, flag, identifier, within, word};
use super::section::{Checked, Parsed, Section};
use super::subscription::subscription;
use super::trunk::Trunks;
use crate::config::DiversionCoding;
use crate::config::fault::Objection;
use crate::config::source::Value;
use crate::config::spelling::quoted;
use crate::config::{Access, Bearers, ChannelSet, Interface, Line, LinkId, Name, Protocol, Wiring};
use crate::identity::Subscription;
use crate::wire::isup::Cic;
use crate::wire::q931::Channel;

const MAX_INTERFACE_LEN: usize = 255;
const MAX_CALLED_DIGITS: u8 = 32;

pub struct Accesses<'r, 'a> {
    pub links: &'r Links<'a>,
    pub trunks: &'r Trunks<'a>,
    pub plan: Checked<&'r Plan>,
    pub circuits: Owners,
    pub gateways: &'r mut Gateways<'a>,
    pub interfaces: FxHashMap<(LinkId, Interface), String>,
    /// For malicious calls.
    pub has_register: bool,
}

impl Accesses<'_, '_> {
    pub fn read(&mut self, name: Name, section: &Section<'_>) -> Checked<Access> {
        let resolve_link = |name: &str| self.links.resolve(name, Protocol::Iua);
        let link = section.required("link", r#""gateway""#, resolve_link);
        let is_text = matches!(section.value("interface"), Some(Value::Quoted(_)));
        let interface = section.required("interface", "1", |text| interface(text, is_text));
        if let (Ok(Ok(link)), Ok(interface)) = (link, &interface) {
            self.claim_interface(section, link, interface.clone());
        }
        let line = section.or("line", Line::E1, |text| line::kind(text, self.plan));
        let channels = channels_in_use(section, line);
        let bearers = self.bearers(section, line, channels);
        let subscription = subscription(section, self.plan);
        if let Ok(subscription) = &subscription {
            self.check_services(section, subscription, &bearers);
        }
        let diversion_as = section.or("diversion_as", DiversionCoding::Both, word);
        let check_called = section.or("check_called", true, flag);
        let called_digits = section.or("called_digits", 0, within(0..=MAX_CALLED_DIGITS));
        let restart_at_start = section.optional("restart_at_start", flag);
        let priority = section.or("priority", false, flag);
        let max_call_rate = section.optional("max_call_rate", call_rate);

        if matches!(&interface, Ok(Interface::Text(text)) if identifier(text).is_ok()) {
            let hint = "remove the quotes if the signalling gateway uses integer identifiers";
            section.warn(
                "interface",
                "is text, though it looks like an integer",
                hint,
            );
        }

        // Q.931 5.5: the restart procedure is for point-to-point lines.
        let can_restart = line? != Line::BriMultipoint;
        if !can_restart && restart_at_start == Ok(Some(true)) {
            let problem = "has no effect on a multipoint line";
            section.warn("restart_at_start", problem, "remove it");
        }
        Ok(Access {
            name,
            link: link??,
            interface: interface?,
            line: line?,
            channels: channels?,
            bearers: bearers?,
            subscription: subscription?,
            diversion_as: diversion_as?,
            check_called: check_called?,
            called_digits: NonZeroU8::new(called_digits?),
            restart_at_start: restart_at_start?.unwrap_or(true) && can_restart,
            priority: priority?,
            max_call_rate: max_call_rate?,
        })
    }

    fn check_services(
        &self,
        section: &Section<'_>,
        subscription: &Subscription,
        bearers: &Checked<Bearers>,
    ) {
        if !self.has_register && subscription.all_terms().any(|it| it.mcid) {
            section.fault(
                "mcid",
                "needs a file in which to register malicious calls",
                r#"add [mcid] with file = "mcid.jsonl""#,
            );
        }
        if matches!(bearers, Ok(Bearers::Wired(_)))
            && subscription.all_terms().any(|it| it.deflection.is_some())
        {
            let problem = "has no effect on a wired access, which cannot place the new call";
            section.warn(
                "deflection",
                problem,
                "remove it, or make the access a routed one",
            );
        }
    }

    /// An access is wired unless it has only the keys of a routed one.
    fn bearers(
        &mut self,
        section: &Section<'_>,
        line: Checked<Line>,
        channels: Checked<ChannelSet>,
    ) -> Checked<Bearers> {
        const WIRED: [&str; 2] = ["trunk", "first_cic"];
        const ROUTED: [&str; 3] = ["media", "endpoint", "first_timeslot"];
        section.know(WIRED.into_iter().chain(ROUTED));
        if !WIRED.iter().any(|key| section.has(key)) && ROUTED.iter().any(|key| section.has(key)) {
            let numbers = channels.map(|all| (1, all.iter().map(|channel| channel.0.into())));
            return self
                .gateways
                .endpoints(section, numbers)
                .map(Bearers::Routed);
        }
        for key in ROUTED {
            section.forbid(
                key,
                "is for a routed access, which has no trunk and no first_cic",
            );
        }
        let example = r#""core"; or, for routed calls, give media and endpoint"#;
        let trunk = section.required("trunk", example, |name| self.trunks.names.resolve(name));
        let first_cic = section.required("first_cic", "1", circuits::cic)?;
        let highest = Cic::COUNT - usize::from(line?.last_channel().0);
        if first_cic.index() > highest {
            let hint = format!("start at {highest} or lower");
            return Err(section.fault("first_cic", "the channels would run past CIC 4095", hint));
        }
        let wiring = Wiring::new(trunk??, channels?, first_cic);
        (self.circuits).claim(section, "first_cic", wiring.trunk, wiring.runs());
        Ok(Bearers::Wired(wiring))
    }

    fn claim_interface(&mut self, section: &Section<'_>, link: LinkId, interface: Interface) {
        match self.interfaces.entry((link, interface)) {
            Entry::Vacant(free) => drop(free.insert(section.label())),
            Entry::Occupied(owner) => {
                let problem = format!("{} has the same interface on this link", owner.get());
                let hint = "give the identifier that the signalling gateway has for this line";
                section.fault("interface", problem, hint);
            }
        }
    }
}

/// RFC 4233 3.2 has both kinds. In a file the quotes decide; in a variable, the characters do.
fn interface(text: &str, is_quoted: bool) -> Parsed<Interface> {
    if !is_quoted && text.trim().parse::<f64>().is_ok() {
        return identifier(text).map(Interface::Integer);
    }
    if !(1..=MAX_INTERFACE_LEN).contains(&text.len()) || text.contains(char::is_control) {
        return Err(Objection::new(
            "is not an interface identifier",
            format!("give a whole number, or 1 to {MAX_INTERFACE_LEN} bytes of printable text"),
        ));
    }
    Ok(Interface::Text(text.into()))
}

fn channels_in_use(section: &Section<'_>, line: Checked<Line>) -> Checked<ChannelSet> {
    let named = section.list("channels", |text| channels(text, line.unwrap_or(Line::E1)));
    let line = line?;
    let channels: ChannelSet = match named? {
        Some(named) => named.into_iter().flatten().collect(),
        None => line.channels().collect(),
    };
    if channels.is_empty() {
        let hint = r#"name the B-channels that are in use, as in "1-10""#;
        return Err(section.fault("channels", "is empty", hint));
    }
    Ok(channels)
}

/// A range may span the signalling slot of an E1, which is left out.
fn channels(text: &str, line: Line) -> Parsed<Vec<Channel>> {
    let channel = |text: &str| {
        let channel = text.trim().parse().ok().map(Channel);
        channel.filter(|it| line.has(*it)).ok_or_else(|| {
            let last = line.last_channel();
            let but = if line == Line::E1 { ", but not 16" } else { "" };
            Objection::new(
                format!("{} is not a B-channel of this line", quoted(text.trim())),
                format!("give channels from 1 to {last}{but}"),
            )
        })
    };
    let ranges = circuits::ranges_of(text, "channel", channel)?;
    let is_named = |channel: &Channel| ranges.iter().any(|range| range.contains(channel));
    Ok(line.channels().filter(is_named).collect())
}
