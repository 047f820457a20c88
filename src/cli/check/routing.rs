//! Media gateways, circuit groups and routes. The numbers of accesses are never printed.

use super::Item;
use super::signalling::moved;
use crate::cli::print::{counted, listed};
use crate::config::{
    CalledPrefix, Circuits, Config, Endpoints, Hunt, MediaGateway, MediaId, Port, Route,
};

/// A longer list is cut short, and the rest is counted.
const MAX_LISTED: usize = 8;

pub fn media<'a>(id: MediaId, gateway: &'a MediaGateway, config: &Config) -> Item<'a> {
    let channels = (config.routed_accesses())
        .filter(|(_, it)| it.endpoints().is_some_and(|it| it.media == id))
        .map(|(_, it)| u64::from(it.channels.count()));
    let groups = config
        .circuits
        .values()
        .filter(|it| it.endpoints.media == id);
    let channels = counted(channels.sum(), "B-channel");
    let circuits = counted(groups.flat_map(Circuits::all).count() as u64, "circuit");
    let tones = match gateway.tones {
        true => "lineid requests tones from it",
        false => "lineid does not request tones from it",
    };
    Item {
        kind: "media",
        name: &gateway.name,
        headline: format!(
            "at {}, controlled by MGCP from {}",
            gateway.address, gateway.bind
        ),
        details: vec![format!(
            "It connects {channels} and {circuits}, and {tones}."
        )],
    }
}

pub fn circuits<'a>(group: &'a Circuits, config: &Config) -> Item<'a> {
    let order = match group.hunt {
        Hunt::Controlled => {
            "a free circuit that lineid controls in a dual seizure, or else any free circuit"
        }
        Hunt::Ascending => "the lowest free circuit",
        Hunt::Descending => "the highest free circuit",
        Hunt::LeastRecent => "the circuit that has been free for longest",
    };
    Item {
        kind: "circuits",
        name: &group.name,
        headline: format!(
            "{} on CICs {} of {}",
            counted(group.all().count() as u64, "circuit"),
            shortened(group.cics.iter().map(|run| moved(run, 0))),
            config.trunks.name(group.trunk)
        ),
        details: vec![
            endpoints(&group.endpoints, group.all().map(|cic| cic.value()), config),
            format!("An outgoing call takes {order}."),
        ],
    }
}

/// `numbers` are those of the B-channels or the CICs, in order.
pub fn endpoints(
    own: &Endpoints,
    mut numbers: impl Iterator<Item = u16>,
    config: &Config,
) -> String {
    let media = config.media.name(own.media);
    let first = own.name(numbers.next().unwrap_or_default());
    match numbers.last().map(|it| own.name(it)) {
        Some(last) => format!("Its endpoints on {media} run from {first} to {last}."),
        None => format!("Its endpoint on {media} is {first}."),
    }
}

pub fn route<'a>(route: &'a Route, config: &Config) -> Item<'a> {
    let names = |ports: &[Port]| shortened(ports.iter().map(|it| config.name_of(*it).to_owned()));
    let is_emergency = |it: &&CalledPrefix| matches!(it, CalledPrefix::Emergency(_));
    let (emergency, starts): (Vec<CalledPrefix>, Vec<_>) =
        route.called.iter().partition(is_emergency);
    let kinds = [
        ("the emergency numbers", emergency),
        ("numbers that start with", starts),
    ];
    let kinds = kinds.into_iter().filter(|(_, all)| !all.is_empty());
    let kinds = kinds.map(|(words, all)| {
        format!(
            "{words} {}",
            shortened(all.into_iter().map(|it| written(it, config)))
        )
    });
    let numbers = match route.called.is_empty() {
        true => "every other number".into(),
        false => Vec::from_iter(kinds).join(" and to "),
    };
    let order = if route.to.len() > 1 {
        ", tried in that order"
    } else {
        ""
    };
    Item {
        kind: "route",
        name: &route.name,
        headline: format!("calls to {numbers} go to {}{order}", names(&route.to)),
        details: vec![match route.from.is_empty() {
            true => "Calls from any routed access or circuit group may use this route.".into(),
            false => format!("Only calls from {} may use this route.", names(&route.from)),
        }],
    }
}

fn written(prefix: CalledPrefix, config: &Config) -> String {
    let numbering = &config.network.numbering;
    match prefix {
        CalledPrefix::National(it) => {
            format!("+{}{}", numbering.country_code.reveal(), it.reveal())
        }
        CalledPrefix::International(it) => format!("+{}", it.reveal()),
        CalledPrefix::Bare(it) | CalledPrefix::Emergency(it) => {
            it.keypad().map(char::from).collect()
        }
    }
}

fn shortened(mut items: impl Iterator<Item = String>) -> String {
    let first = listed(items.by_ref().take(MAX_LISTED));
    match items.count() {
        0 => first,
        more => format!("{first} and {more} more"),
    }
}
