//! The two places where an identity passes an access: in from the user, and out to it.

use super::{Mapping, display, redirection};
use crate::identity::{self, Claim, Decision, Identity, Party, Rule, Terms};
use crate::switch::dss1::Context;
use crate::wire::isup::{Code, Diversion, Number, ParameterList, Parameters, Redirection, Variant};
use crate::wire::number::Presentation;
use crate::wire::q931::{Channel, ElementList, Elements};

impl Mapping {
    /// Screens what the caller says of itself and of a diversion. The screened number chooses the
    /// terms of the call.
    pub(super) fn screen_calling(
        &mut self,
        setup: Elements<'_>,
        dialled: Option<Presentation>,
        cx: &Context<'_>,
    ) -> (Decision, Option<Redirection>) {
        let mut decision;
        (decision, self.terms) = screen(Party::Calling, setup, dialled, cx);
        let screened = redirection::read(setup).map(|(claim, is_invoked)| {
            self.caller.awaits_leg_3 = is_invoked;
            let screened = identity::screen_redirection(
                claim,
                &cx.access.subscription,
                &cx.config.network,
                &mut decision.fired,
            );
            identity::restrict_copies(screened, &decision.left)
        });
        (decision, screened)
    }

    /// The same for the user who answers. The identity goes only to a caller who asked for it. Says
    /// whether it goes, and may be shown.
    pub(super) fn screen_connected(
        &self,
        connect: Elements<'_>,
        (parameters, access_transport): (&mut ParameterList, &mut ElementList),
        cx: &Context<'_>,
    ) -> (Decision, bool) {
        let (mut decision, _) = screen(Party::Connected, connect, None, cx);
        if self.called.hides_destination && !decision.left.is_restricted() {
            decision.left.restrict_numbers();
            decision.fired.add(Rule::RestrictedByDiversion);
        }
        let is_restricted = decision.left.is_restricted();
        let asks = decision.fired.contains(Rule::AllowedOnRequest);
        if self.wants_connected {
            decision
                .left
                .write(Party::Connected, parameters, access_transport);
        } else {
            decision = Decision::default();
            decision.fired.add(Rule::NotRequested);
        }
        // The caller's exchange has the called number already, from the one that diverted.
        let is_secret =
            self.called.is_diverted_here && self.terms.services.connected.restriction.applies(asks);
        let indicator = self
            .called
            .presentation_at_answer(is_restricted || is_secret);
        if let Some(indicator) = indicator {
            parameters.push(Code::REDIRECTION_NUMBER_RESTRICTION, &[indicator as u8]);
            (decision.fired).add_if(indicator.restricts(), Rule::RedirectionRestricted);
        }
        let is_shown = self.wants_connected
            && !is_restricted
            && !indicator.is_some_and(Presentation::restricts);
        (decision, is_shown)
    }
}

fn screen(
    party: Party,
    from: Elements<'_>,
    dialled: Option<Presentation>,
    cx: &Context<'_>,
) -> (Decision, Terms) {
    let mut decision = Decision::default();
    let mut claim = Claim::read(from, party, &mut decision.fired);
    claim.asks_for_restriction |= dialled == Some(Presentation::Restricted);
    claim.asks_for_presentation = dialled == Some(Presentation::Allowed);
    decision.arrived = claim.as_identity();
    let (subscription, network, terms) = (
        &cx.access.subscription,
        &cx.config.network,
        &mut Terms::default(),
    );
    (decision.left, *terms) =
        identity::screen(claim, party, subscription, network, &mut decision.fired);
    decision.terms = terms.source;
    (decision, *terms)
}

/// The other party's identity, on its way from an ISUP message into a DSS1 one.
pub struct Delivery<'a> {
    party: Party,
    from: Parameters<'a>,
    variant: Variant,
    overrides: bool,
    decision: Decision,
}

impl<'a> Delivery<'a> {
    pub fn write(
        party: Party,
        (from, variant, is_hidden_by_diversion): (Parameters<'a>, Variant, bool),
        terms: Terms,
        to: &mut ElementList,
        cx: &Context<'_>,
    ) -> Self {
        let mut decision = Decision::default();
        let Decision { arrived, fired, .. } = &mut decision;
        *arrived = Identity::read(from, party, variant, fired);
        if is_hidden_by_diversion && arrived.has_digits() && !arrived.is_restricted() {
            arrived.restricted_elsewhere = Some(Presentation::Restricted);
            fired.add(Rule::RestrictedByDiversion);
        }
        let in_uk = (variant == Variant::Uk && party == Party::Calling)
            .then(|| identity::with_uk_presentation(arrived, from, terms, fired));
        let shown = in_uk.as_ref().unwrap_or(arrived);
        let delivery = identity::deliver(shown, party, terms, &cx.config.network, fired);
        delivery.write(party, to);
        (decision.left, decision.terms) = (delivery.as_identity(), terms.source);
        let overrides = terms.services[party].overrides;
        Self {
            party,
            from,
            variant,
            overrides,
            decision,
        }
    }

    pub fn is_restricted(&self) -> bool {
        self.decision.arrived.is_restricted()
    }

    pub fn redirection(&mut self, arrived: Redirection, cx: &Context<'_>) -> Redirection {
        let Decision {
            arrived: caller,
            fired,
            ..
        } = &mut self.decision;
        identity::deliver_redirection(arrived, caller, self.overrides, &cx.config.network, fired)
    }

    /// Adds any display text, which comes last in case the message has no room for it.
    pub fn finish(mut self, channel: Channel, to: &mut ElementList, cx: &mut Context<'_>) {
        let Decision {
            arrived,
            left,
            fired,
            ..
        } = &mut self.decision;
        // The text could name any party of the call.
        let hides_any = || {
            let mut indicators = (self.from.numbers(self.variant))
                .filter_map(|it| Number::presentation_in(it.octets));
            let diversion = Diversion::read(self.from);
            arrived.is_restricted()
                || indicators.any(Presentation::restricts)
                || diversion.restricts_redirecting
                || (self.party == Party::Connected && diversion.hides_destination())
        };
        display::write(
            self.from,
            || left.has_digits() && (self.overrides || !hides_any()),
            to,
            fired,
        );
        cx.decided(channel, self.party, &self.decision);
    }
}
