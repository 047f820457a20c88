//! The state of links, trunks and circuits, from a snapshot.

use prometheus::{IntGaugeVec, Opts, Registry};

use super::labels_accesses;
use crate::call::CircuitUse;
use crate::engine::Snapshot;
use crate::sigtran::AspState;

pub(super) fn read(snapshot: &Snapshot) -> prometheus::Result<Registry> {
    let (registry, config) = (Registry::new(), &snapshot.layout.config);
    let gauge = |name: &str, labels: &[&str], help: &str| {
        let family = IntGaugeVec::new(Opts::new(name, help), labels)?;
        registry.register(Box::new(family.clone())).and(Ok(family))
    };

    let build = gauge("lineid_build_info", &["version"], "Always 1.")?;
    build.with_label_values(&[env!("CARGO_PKG_VERSION")]).set(1);

    let links = gauge(
        "lineid_link_state",
        &["link", "state"],
        "1 for the best state of any of the link's ASPs.",
    )?;
    for (id, link) in snapshot.links.iter() {
        for state in AspState::ALL {
            links
                .with_label_values(&[config.links.name(id), state.name()])
                .set((link.state == state).into());
        }
    }

    let routes = gauge(
        "lineid_trunk_available",
        &["trunk"],
        "1 if the far exchange can be reached.",
    )?;
    for (id, trunk) in snapshot.trunks.iter() {
        routes
            .with_label_values(&[config.trunks.name(id)])
            .set(trunk.is_available().into());
    }

    let circuits = gauge(
        "lineid_circuits",
        &["trunk", "access", "state"],
        "The circuits of accesses.",
    )?;
    let is_labelled = labels_accesses(config);
    for (id, access) in config.accesses.iter() {
        let name = if is_labelled { &*access.name } else { "" };
        let uses = snapshot
            .accesses
            .get(id)
            .into_iter()
            .flat_map(|status| status.uses);
        for (state, channels) in CircuitUse::ALL.into_iter().zip(uses) {
            circuits
                .with_label_values(&[config.trunks.name(access.trunk), name, state.name()])
                .add(channels.count().into());
        }
    }
    Ok(registry)
}
