//! The two places where an identity passes an access: in from the user, and out to it.

use crate::identity::{self, Claim, Decision, Identity, Party, Rule};
use crate::switch::dss1::Context;
use crate::wire::isup::{Code, ParameterList, Parameters, Variant};
use crate::wire::number::Presentation;
use crate::wire::q931::{Channel, ElementList, Elements};

/// Screens what the caller says of itself, in its elements and by a dialled CLIR prefix, into an
/// IAM and its access transport.
pub fn screen_calling(
    channel: Channel,
    (from, dialled): (Elements<'_>, Option<Presentation>),
    (parameters, access_transport): (&mut ParameterList, &mut ElementList),
    cx: &mut Context<'_>,
) {
    let decision = screen(Party::Calling, from, dialled, cx);
    decision
        .left
        .write(Party::Calling, parameters, access_transport);
    cx.decided(channel, Party::Calling, &decision);
}

/// The same for the user who answers. The identity goes only to a caller who asked for it.
pub fn screen_connected(
    channel: Channel,
    from: Elements<'_>,
    call: AnswerTerms,
    (parameters, access_transport): (&mut ParameterList, &mut ElementList),
    cx: &mut Context<'_>,
) {
    let mut decision = screen(Party::Connected, from, None, cx);
    let is_restricted = decision.left.is_restricted();
    if call.wants_connected {
        decision
            .left
            .write(Party::Connected, parameters, access_transport);
    } else {
        decision = Decision::default();
        decision.fired.add(Rule::NotRequested);
    }
    // Q.951 6.6.10: the caller's exchange has the number already, from the one that diverted.
    if call.is_diverted && is_restricted {
        parameters.push(
            Code::REDIRECTION_NUMBER_RESTRICTION,
            &[Presentation::Restricted as u8],
        );
        decision.fired.add(Rule::RedirectionRestricted);
    }
    cx.decided(channel, Party::Connected, &decision);
}

/// What the IAM of a call to the user means for its answer.
#[derive(Clone, Copy, Default)]
pub struct AnswerTerms {
    pub wants_connected: bool,
    pub is_diverted: bool,
}

fn screen(
    party: Party,
    from: Elements<'_>,
    dialled: Option<Presentation>,
    cx: &Context<'_>,
) -> Decision {
    let mut decision = Decision::default();
    let mut claim = Claim::read(from, party, &mut decision.fired);
    claim.asks_for_restriction |= dialled == Some(Presentation::Restricted);
    claim.asks_for_presentation = dialled == Some(Presentation::Allowed);
    decision.arrived = claim.as_identity();
    let (subscription, network) = (&cx.access.subscription, &cx.config.network);
    decision.left = identity::screen(claim, party, subscription, network, &mut decision.fired);
    decision
}

/// Delivers the other party's identity from an ISUP message into a DSS1 one.
pub fn deliver(
    channel: Channel,
    party: Party,
    (from, variant, is_hidden_by_diversion): (Parameters<'_>, Variant, bool),
    to: &mut ElementList,
    cx: &mut Context<'_>,
) {
    let mut decision = Decision::default();
    let Decision { arrived, fired, .. } = &mut decision;
    let (subscription, network) = (&cx.access.subscription, &cx.config.network);
    *arrived = Identity::read(from, party, variant, fired);
    if is_hidden_by_diversion && arrived.has_digits() && !arrived.is_restricted() {
        arrived.restricted_elsewhere = Some(Presentation::Restricted);
        fired.add(Rule::RestrictedByDiversion);
    }
    let in_uk = (variant == Variant::Uk && party == Party::Calling)
        .then(|| identity::with_uk_presentation(arrived, from, subscription, fired));
    let shown = in_uk.as_ref().unwrap_or(arrived);
    let delivery = identity::deliver(shown, party, subscription, network, fired);
    delivery.write(party, to);
    decision.left = delivery.as_identity();
    cx.decided(channel, party, &decision);
}
