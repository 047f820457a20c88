//! A call to the user, forwards: an IAM and digits become SETUP and INFORMATION (Q.699 3.1.1).

use super::called::{self, Verdict};
use super::identities::Delivery;
use super::mcid::{self, Evidence};
use super::progress::Indicators;
use super::{
    Establishment, Mapping, access_transport, bearer, diverted_to, redirection, user_to_user,
};
use crate::identity::{Emergency, Party};
use crate::switch::dss1::{Access, Context, State};
use crate::switch::signal::{Address, Attempt, Setup};
use crate::wire::cause::CauseValue;
use crate::wire::isup::{
    Code, Diversion, Number, OptionalForward, Parameters, Redirection, SetupIndicators,
};
use crate::wire::q931::{Channel, ChannelId, ElementList, Id};

impl Access {
    /// Offers the call, or says what it still lacks.
    pub fn set_up(
        &mut self,
        channel: Channel,
        setup: &Setup,
        address: &Address,
        cx: &mut Context<'_>,
    ) -> Result<Attempt, CauseValue> {
        let iam = (setup.initial_address.message()).ok_or(CauseValue::INVALID_MESSAGE)?;
        let (emergency, parameters) = (address.emergency, iam.parameters());
        let indicators = SetupIndicators::parse(iam.fixed).ok_or(CauseValue::INVALID_MESSAGE)?;
        let service = parameters.find(Code::USER_SERVICE_INFORMATION);
        let optional = parameters.octet(Code::OPTIONAL_FORWARD_INDICATORS);
        let optional = OptionalForward(optional.unwrap_or_default());
        let bearer = bearer::bearer_for(indicators.medium, service, cx.line());
        let bearer = match emergency {
            Emergency::Yes | Emergency::Undecided => bearer.unwrap_or(bearer::speech(cx.line()).0),
            Emergency::No | Emergency::Longer => {
                let bearer = bearer?;
                refuse_essential_services(optional, parameters)?;
                bearer
            }
        };
        let analysed = Address {
            called: setup.called.or(address.called),
            ..*address
        };
        let check_called = cx.access.check_called && !setup.is_by_route;
        let (number, is_complete) = match called::judge(&analysed, check_called, cx) {
            Verdict::Offer(number, is_complete) => (number, is_complete),
            Verdict::Wait(timer) => return Ok(Attempt::AwaitsDigits(timer)),
            Verdict::Refuse(cause) => return Err(cause),
        };
        let own = analysed.called.and_then(|it| called::own_number(it, cx));
        let subscription = &cx.access.subscription;
        let terms = own.map_or(subscription.terms, |it| subscription.terms_of(&it));
        // If no INF came, T33 would release the call.
        if setup.may_ask_for_caller
            && parameters.find(Code::CALLING_NUMBER).is_none()
            && emergency != Emergency::Yes
            && terms.services.calling.presentation
        {
            return Ok(Attempt::AwaitsCaller);
        }
        let may_wait = setup.may_ask_for_identity && emergency != Emergency::Yes;
        if terms.mcid && may_wait && !mcid::caller(setup, parameters).is_complete() {
            return Ok(Attempt::AwaitsIdentity);
        }
        if self.out_of_service(cx.channels()).contains(channel) {
            return Err(CauseValue::DESTINATION_OUT_OF_ORDER);
        }
        // The circuit was free as soon as we sent RLC, but the user may still be clearing the channel.
        if self.engaged.contains(channel) || self.awaits_data_link() {
            self.hasten(channel, cx);
            return Ok(Attempt::AwaitsBearer);
        }
        if setup.awaits_continuity {
            return Ok(Attempt::AwaitsContinuity);
        } else if setup.awaits_media {
            return Ok(Attempt::AwaitsMedia);
        }

        let mut elements = ElementList::default().with(Id::BEARER_CAPABILITY, bearer.contents());
        // It is exclusive, since its bearer is connected already.
        elements.insert(
            Id::CHANNEL,
            &ChannelId::exclusive(cx.line().rate(), channel),
        );
        Indicators::forward(parameters, indicators.forward).write(&mut elements);
        let from = (parameters, setup.variant, false);
        let mut delivery = Delivery::write(Party::Calling, from, terms, &mut elements, cx);
        called::write(number, is_complete, &mut elements);
        let transported = access_transport::unpack(parameters);
        access_transport::copy(transported, access_transport::WITH_SETUP, &mut elements);
        let is_diverted = Diversion::is_in(parameters);
        if let Some(arrived) = is_diverted.then(|| Redirection::read(parameters)).flatten() {
            redirection::write(delivery.redirection(arrived, cx), &mut elements, cx);
        }
        let user_to_user = user_to_user::Service::request_in_iam(parameters, &mut elements);
        delivery.finish(channel, &mut elements, cx);
        let whole = analysed.called.filter(|_| terms.mcid);
        let establishment = self.establishments.begin(channel);
        establishment.served = own.unwrap_or(subscription.default_number);
        establishment.address = *address;
        establishment.digits_sent = address.called.map_or(0, |called| called.digits.len());
        self.legs[channel].mapping = Mapping {
            terms,
            user_to_user,
            is_complete,
            wants_connected: optional.requests_connected_identity(),
            called: diverted_to::Called::new(is_diverted),
            evidence: whole.map_or(Evidence::None, |it| {
                Evidence::of(setup, parameters, it, channel, cx)
            }),
            ..Mapping::default()
        };
        match self.offer(channel, &elements, cx) {
            true => Ok(Attempt::Sent),
            false => Err(CauseValue::RESOURCE_UNAVAILABLE),
        }
    }

    /// Q.931 5.2.4: digits wait until the user has asked for them.
    pub(super) fn pass_digits(&mut self, channel: Channel, cx: &mut Context<'_>) {
        let (state, mapping) = (self.state(channel), &mut self.legs[channel].mapping);
        if state != State::OverlapReceiving || mapping.is_complete {
            return;
        }
        let Establishment {
            address,
            digits_sent,
            ..
        } = &mut self.establishments[channel];
        let (Some(called), is_complete) = (address.called, address.is_complete) else {
            return self.give_up(channel, CauseValue::INVALID_NUMBER_FORMAT, cx);
        };
        let digits = called.digits.after(*digits_sent);
        (*digits_sent, mapping.is_complete) = (called.digits.len(), is_complete);
        if is_complete || !digits.is_empty() {
            let mut information = ElementList::default();
            called::write(Number { digits, ..called }, is_complete, &mut information);
            self.send_digits(channel, information.view(), cx);
        }
    }
}

/// A service that lineid lacks is ignored, unless the caller wants no call without it.
fn refuse_essential_services(
    optional: OptionalForward,
    parameters: Parameters<'_>,
) -> Result<(), CauseValue> {
    // Q.735 1: no access here belongs to a closed user group.
    if optional.is_confined_to_group() {
        return Err(CauseValue::NOT_MEMBER_OF_GROUP);
    }
    // Q.737 1; Q.763 3.60 has two bits for each of the three user-to-user services.
    const ESSENTIAL: [u8; 3] = [0x06, 0x18, 0x60];
    let request = parameters
        .octet(Code::USER_TO_USER_INDICATORS)
        .unwrap_or_default();
    match ESSENTIAL.into_iter().any(|bits| request & bits == bits) {
        true => Err(CauseValue::FACILITY_NOT_IMPLEMENTED),
        false => Ok(()),
    }
}
