//! The two places where an identity passes an access: in from the user, and out to it.

use crate::call::Context;
use crate::identity::{self, Claim, Decision, Identity, Party, Rule};
use crate::wire::isup::{ParameterList, Parameters};
use crate::wire::number::Presentation;
use crate::wire::q931::{Channel, ElementList, Elements};

/// Screens what the user says of itself, in its elements and by a dialled CLIR prefix, into an ISUP
/// message and its access transport.
pub(super) fn screen(
    channel: Channel,
    party: Party,
    (from, dialled): (Elements<'_>, Option<Presentation>),
    (parameters, transport): (&mut ParameterList, &mut ElementList),
    cx: &mut Context<'_>,
) {
    let mut decision = Decision::default();
    let mut claim = Claim::read(from, party, &mut decision.fired);
    claim.asks_for_restriction |= dialled == Some(Presentation::Restricted);
    claim.asks_for_presentation = dialled == Some(Presentation::Allowed);
    decision.arrived = claim.as_identity();
    let (subscription, network) = (&cx.access.subscription, &cx.config.network);
    decision.left = identity::screen(claim, party, subscription, network, &mut decision.fired);
    decision.left.write(party, parameters, transport);
    cx.ports.decided(channel, party, &decision);
}

/// Nothing of the user's claim is kept: it was never judged, so it might be restricted.
pub(super) fn keep_connected(channel: Channel, cx: &mut Context<'_>) {
    let mut decision = Decision::default();
    decision.fired.add(Rule::NotRequested);
    cx.ports.decided(channel, Party::Connected, &decision);
}

/// Delivers the other party's identity from an ISUP message into a DSS1 one.
pub(super) fn deliver(
    channel: Channel,
    party: Party,
    from: Parameters<'_>,
    to: &mut ElementList,
    cx: &mut Context<'_>,
) {
    let mut decision = Decision::default();
    decision.arrived = Identity::read(from, party, &mut decision.fired);
    let (subscription, network) = (&cx.access.subscription, &cx.config.network);
    let delivery = identity::deliver(
        &decision.arrived,
        party,
        subscription,
        network,
        &mut decision.fired,
    );
    delivery.write(party, to);
    decision.left = delivery.as_identity();
    cx.ports.decided(channel, party, &decision);
}
