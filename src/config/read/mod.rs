//! From the tree of values to the model, with every fault found on the way.
//!
//! A check between two things runs whenever the keys that it needs are sound, whatever is wrong
//! with their other keys, and never otherwise.

mod access;
mod address;
mod agreement;
mod circuits;
mod endpoint;
mod group;
mod line;
mod link;
mod media;
mod names;
mod network;
mod number;
mod plan;
mod process;
mod provisioning;
mod recovery;
mod relay;
mod route;
mod route_warnings;
mod scalar;
mod screening;
mod section;
mod subscription;
mod terms;
mod timers;
mod trunk;
mod unit;

use std::path::{Path, PathBuf};

pub(super) use provisioning::preview as provisioning;
pub use trunk::parse_point_code;

use self::access::Accesses;
use self::address::Listeners;
use self::circuits::Owners;
use self::link::Links;
use self::media::Gateways;
use self::names::Names;
use self::provisioning::Templates;
use self::route::Routes;
use self::section::{Checked, Section};
use self::trunk::Trunks;
use super::country::Country;
use super::fault::{Report, Reported};
use super::source::Document;
use super::{Agreement, Config, RoutingTable, limits};

pub(super) fn config(
    document: &Document,
    directory: &Path,
    previous: Option<&Config>,
    report: &Report,
) -> Checked<Config> {
    Section::root(document, report, |root| sections(root, directory, previous))
}

/// Leaves every other section unread, and reports nothing.
pub(super) fn control_socket(document: &Document, directory: &Path) -> Option<PathBuf> {
    let read = Section::root(document, &Report::default(), |root| {
        process::socket(&root.child("control"), directory).ok()
    });
    read.or_else(|| Some(directory.join(document.salvaged_socket.as_ref()?)))
}

fn sections(root: &Section<'_>, directory: &Path, previous: Option<&Config>) -> Checked<Config> {
    let (plan, network) = root.section("network", |own| {
        let plan = plan::plan(own);
        let options = network::options(own, plan.as_ref().map_err(|_| Reported));
        (plan, options)
    });
    let plan = plan.as_ref().map_err(|_| Reported);
    let mut listeners = Listeners::default();
    let http = root.section("http", |own| process::http(own, &mut listeners));
    let control = root.section("control", |own| process::control(own, directory));
    let log = root.section("log", process::log);
    let records = root.section("records", |own| process::records(own, directory));
    let mcid = root.section("mcid", |own| process::mcid(own, directory, &records));
    let recovery = root.section("recovery", |own| {
        let control = control
            .iter()
            .flatten()
            .flat_map(|it| [&it.socket, &it.state_file]);
        let records = records.iter().flatten().map(|it| &it.file);
        let taken = control.chain(records).chain(mcid.iter().flatten());
        recovery::recovery(own, directory, taken.map(PathBuf::as_path))
    });
    let drain = root.section("stop", |own| {
        unit::doubt(own, "drain", None);
        process::drain(own)
    });
    let timers = root.section("timers", timers::timers);

    let names = Names::collect(root, "link", limits::LINKS, previous.map(|old| &old.links));
    let (known_links, links) = Links::read(names, &mut listeners);

    let old = previous.map(|old| &old.agreements);
    let agreement_names = Names::collect(root, "agreement", limits::AGREEMENTS, old);
    let files = screening::NumberFiles::in_directory(directory);
    let agreements = agreement_names.read(|_, name, own| {
        agreement::terms(own, plan, &files).map(|terms| Agreement { name, terms })
    });

    let old = previous.map(|old| &old.trunks);
    let names = Names::collect(root, "trunk", limits::TRUNKS, old);
    let (known_trunks, trunks) = Trunks::read(names, &known_links, &agreement_names);

    let mut circuits = Owners::default();
    let old = previous.map(|old| &old.relays);
    let relay_names = Names::collect(root, "relay", limits::RELAYS, old);
    let relays =
        relay_names.read(|_, name, own| relay::relay(name, own, &known_trunks, &mut circuits));

    let old = previous.map(|old| &old.media);
    let names = Names::collect(root, "media", limits::MEDIA_GATEWAYS, old);
    let (mut gateways, media) = Gateways::read(names);

    let old = previous.map(|old| &old.circuits);
    let group_names = Names::collect(root, "circuits", limits::CIRCUIT_GROUPS, old);
    let groups = group_names
        .read(|_, name, own| group::group(name, own, &known_trunks, &mut circuits, &mut gateways));

    let mut reader = Accesses {
        gateways: &mut gateways,
        links: &known_links,
        trunks: &known_trunks,
        plan,
        circuits,
        interfaces: Default::default(),
        has_register: mcid != Ok(None),
    };
    let old = previous.map(|old| &old.accesses);
    let access_names = Names::collect(root, "access", limits::ACCESSES, old);
    let provisioned = root.section("provisioning", |own| provisioning::files(own, directory));
    let templates = Templates::collect(root);
    let accesses = access_names.read(|_, name, own| {
        templates.check_reference(own);
        reader.read(name, own)
    });
    templates.check(|name, own| reader.read(name, own));

    let mut reader = Routes {
        access_names: &access_names,
        accesses: &accesses,
        groups: &group_names,
        trunks: &known_trunks.names,
        relays: &relay_names,
        plan: plan.and_then(|plan| Ok((plan, network.as_ref().map_err(|_| Reported)?))),
        taken: Default::default(),
    };
    let route_names = Names::collect(
        root,
        "route",
        limits::ROUTES,
        previous.map(|old| &old.routes),
    );
    let routes = route_names.read(|_, name, own| reader.read(name, own));
    let routed = accesses.iter().filter(|(_, it)| it.wiring().is_none());
    let routing_table = RoutingTable::new(
        &routes,
        routed.map(|(id, it)| (id, &it.subscription.numbers)),
    );

    let link_names = &known_links.names;
    link_names.warn_of_unused("name it in a trunk or an access, or remove it");
    agreement_names.warn_of_unused("name it in a trunk, or remove it");
    (gateways.names).warn_of_unused("name it in a circuit group or an access, or remove it");
    provisioned?;
    let config = Config {
        network: network?,
        region: plan?.country.as_ref().and_then(Country::region),
        http: http?,
        control: control?,
        log: log?,
        records: records?,
        mcid: mcid?,
        recovery: recovery?,
        drain: drain?,
        timers,
        links,
        trunks,
        agreements,
        relays,
        accesses,
        media,
        circuits: groups,
        routes,
        routing_table,
    };
    // A route that could not be read may be the one that is missed.
    if route_names.all().count() == config.routes.values().count() {
        route_warnings::emergency_numbers(&config, &access_names);
    }
    route_warnings::transit_between_partners(&config, &route_names);
    known_trunks.warn_of_national_boundaries(&config);
    Ok(config)
}
