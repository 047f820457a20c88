//! The choices of a routed call, and a free bearer in each.

use super::SpanView;
use crate::config::{CircuitsId, Config, Destination, Hunt, Port, SpanId};
use crate::switch::indexed_config::IndexedConfig;
use crate::switch::signal::LegId;
use crate::wire::cause::CauseValue;

/// `None` beyond the last.
pub fn choice(destination: Destination, index: usize, config: &Config) -> Option<Port> {
    match destination {
        Destination::Accesses(number) => config
            .routing_table
            .accesses(&number)
            .nth(index)
            .map(Port::Access),
        Destination::Route(id) => config.routes.get(id)?.to.get(index).copied(),
        Destination::Undecided(_) | Destination::None(_) => None,
    }
}

/// A free bearer other than `avoided`, or why there is none.
pub fn hunt<'a>(
    port: Port,
    avoided: Option<LegId>,
    indexed: &IndexedConfig,
    view: impl Fn(SpanId) -> Option<SpanView<'a>>,
) -> Result<LegId, CauseValue> {
    let free = |span: SpanId| {
        let view = view(span);
        let idle = view.map(SpanView::idle).unwrap_or_default().iter();
        let vacant = idle.filter(move |it| view.is_some_and(|view| view.is_vacant(*it)));
        (vacant.map(move |place| LegId::at(span, place))).filter(move |leg| Some(*leg) != avoided)
    };
    match port {
        Port::Access(id) => {
            let span = SpanId::Access(id);
            free(span).next().ok_or_else(|| match view(span) {
                Some(view) if view.in_service().meets(view.equipped) => {
                    CauseValue::NO_CIRCUIT_AVAILABLE
                }
                _ => CauseValue::DESTINATION_OUT_OF_ORDER,
            })
        }
        Port::Circuits(id) => {
            let released_as =
                |leg: &LegId| view(leg.span()).map(|it| it.state.released_as[leg.place()]);
            in_order(id, indexed, free, released_as).ok_or(CauseValue::NO_CIRCUIT_AVAILABLE)
        }
    }
}

fn in_order<I: Iterator<Item = LegId>>(
    id: CircuitsId,
    indexed: &IndexedConfig,
    free: impl Fn(SpanId) -> I,
    released_as: impl Fn(&LegId) -> Option<u64>,
) -> Option<LegId> {
    let circuits = indexed.config.circuits.get(id)?;
    let all = || indexed.spans_of(id).flat_map(&free);
    match circuits.hunt {
        Hunt::Ascending => all().next(),
        Hunt::Descending => indexed
            .spans_of(id)
            .rev()
            .find_map(|span| free(span).last()),
        Hunt::LeastRecent => all().min_by_key(released_as),
        Hunt::Controlled => {
            let relation = indexed.config.trunks.get(circuits.trunk)?.relation;
            let is_controlled =
                |leg: &LegId| leg.bearer().cic().is_some_and(|it| relation.controls(it));
            all().find(is_controlled).or_else(|| all().next())
        }
    }
}
