//! The state of the daemon, its links, its trunks, its circuits and its media gateways.

use std::time::SystemTime;

use prometheus::Result;

use super::Scrape;
use crate::daemon::observe::health::Health;
use crate::daemon::observe::metric_table::*;
use crate::daemon::observe::snapshot::DaemonSnapshot;
use crate::daemon::observe::tally::labels_accesses;
use crate::switch::sigtran::{AspState, Availability, ServerState};

/// One for each name.
const AVAILABILITIES: [Availability; 4] = [
    Availability::Unavailable,
    Availability::Recovering,
    Availability::Restricted,
    Availability::Available,
];

pub fn read(snapshot: &DaemonSnapshot, health: &Health, scrape: &Scrape) -> Result<()> {
    let started = health.started.duration_since(SystemTime::UNIX_EPOCH);
    let is_ready = !snapshot.engine.is_stopping && snapshot.engine.can_serve();
    scrape.gauge(BUILD, &[env!("CARGO_PKG_VERSION")], 1)?;
    scrape.gauge(START_TIME, &[], started.unwrap_or_default().as_secs_f64())?;
    scrape.gauge(READY, &[], is_ready)?;
    scrape.gauge(WAITING, &[], snapshot.waiting_batches as f64)?;
    scrape.gauge(TRACES, &[], snapshot.traces as f64)?;
    scrape.gauge(LAST_RELOAD, &[], !health.is_last_reload_refused)?;
    scrape.gauge(RESTART_NEEDED, &[], !health.awaiting_restart.is_empty())?;
    scrape.gauge(BLOCKING_SAVED, &[], health.is_blocking_saved)?;
    scrape.gauge(REGISTER_FAILING, &[], health.register.is_failing)?;
    if let Some(store) = health.recovery {
        let unconfirmed = snapshot
            .engine
            .spans
            .iter()
            .map(|(_, it)| it.unconfirmed.count());
        scrape.gauge(STORE_UP, &[], !store.is_failing)?;
        scrape.gauge(KEPT_CALLS, &[], store.kept as f64)?;
        scrape.gauge(UNCONFIRMED, &[], unconfirmed.sum::<u32>())?;
    }
    links(snapshot, scrape)?;
    trunks(snapshot, scrape)?;
    circuit_groups(snapshot, scrape)?;
    media_gateways(snapshot, scrape)?;
    accesses(snapshot, scrape)
}

fn links(snapshot: &DaemonSnapshot, scrape: &Scrape) -> Result<()> {
    for (id, link) in snapshot.engine.links.iter() {
        let name = snapshot.config().links.name(id);
        for state in AspState::ALL {
            let labels = [name, state.into_str()];
            let asps = link.peers.iter().filter(|(_, its)| *its == state);
            scrape.gauge(LINK_STATE, &labels, link.state == state)?;
            scrape.gauge(LINK_ASPS, &labels, asps.count() as f64)?;
        }
        for state in ServerState::ALL
            .into_iter()
            .filter(|_| link.server.is_some())
        {
            let holds = link.server == Some(state);
            scrape.gauge(LINK_AS_STATE, &[name, state.into_str()], holds)?;
        }
        let queues = link
            .peers
            .iter()
            .filter_map(|(id, _)| snapshot.queues.get(id));
        let queued: usize = queues.map(|queue| queue.octets).sum();
        scrape.gauge(LINK_QUEUE, &[name], queued as f64)?;
        scrape.gauge(LINK_BLOCKED, &[name], link.is_blocked)?;
    }
    Ok(())
}

fn trunks(snapshot: &DaemonSnapshot, scrape: &Scrape) -> Result<()> {
    for (id, trunk) in snapshot.engine.trunks.iter() {
        let name = snapshot.config().trunks.name(id);
        scrape.gauge(TRUNK_AVAILABLE, &[name], trunk.is_available())?;
        scrape.gauge(TRUNK_CONGESTED, &[name], trunk.destination.is_congested())?;
        for state in AVAILABILITIES.map(Availability::name) {
            let holds = trunk.destination.availability.name() == state;
            scrape.gauge(TRUNK_ROUTE, &[name, state], holds)?;
        }
    }
    Ok(())
}

fn circuit_groups(snapshot: &DaemonSnapshot, scrape: &Scrape) -> Result<()> {
    let config = snapshot.config();
    for (id, group) in config.circuits.iter() {
        let trunk = config.trunks.name(group.trunk);
        for (state, _, places) in snapshot.uses_of(id) {
            let labels = [trunk, &group.name, state.into_str()];
            scrape.gauge(GROUP_CIRCUITS, &labels, places.count())?;
        }
    }
    Ok(())
}

fn media_gateways(snapshot: &DaemonSnapshot, scrape: &Scrape) -> Result<()> {
    for (id, gateway) in snapshot.engine.media.iter() {
        let (name, endpoints) = (snapshot.config().media.name(id), snapshot.endpoints_at(id));
        let faulty = endpoints.out_of_service;
        scrape.gauge(MEDIA_UP, &[name], gateway.is_up)?;
        scrape.gauge(MEDIA_CONNECTIONS, &[name], gateway.connections as f64)?;
        scrape.gauge(MGCP_OPEN, &[name], gateway.transactions as f64)?;
        scrape.gauge(
            MEDIA_ENDPOINTS,
            &[name, "in_service"],
            endpoints.all.saturating_sub(faulty),
        )?;
        scrape.gauge(MEDIA_ENDPOINTS, &[name, "out_of_service"], faulty)?;
    }
    Ok(())
}

fn accesses(snapshot: &DaemonSnapshot, scrape: &Scrape) -> Result<()> {
    let config = snapshot.config();
    let is_labelled = labels_accesses(config);
    for (id, access) in config.accesses.iter() {
        let Some(status) = snapshot.engine.access(id) else {
            continue;
        };
        let trunk = access.trunk().map_or("", |it| config.trunks.name(it));
        let name = if is_labelled { &*access.name } else { "" };
        for (state, channels) in status.uses_of(access) {
            scrape.gauge(CIRCUITS, &[trunk, name, state.into_str()], channels.count())?;
        }
        scrape.gauge(DATA_LINKS, &[trunk, name, "up"], status.has_data_link)?;
        scrape.gauge(DATA_LINKS, &[trunk, name, "down"], !status.has_data_link)?;
    }
    Ok(())
}
