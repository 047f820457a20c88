//! A call from the user, forwards: SETUP and INFORMATION become an IAM and digits (Q.699 2.1.1).

use super::{Mapping, access_transport, bearer, called, display, user_to_user};
use crate::identity::{Dialled, Emergency, Party};
use crate::switch::dss1::{Access, CallReferenceKey, Context};
use crate::switch::signal::{Address, Setup, Signal};
use crate::switch::stored::Stored;
use crate::wire::cause::{Cause, CauseValue};
use crate::wire::isup::{
    Category, Cic, Code, ForwardIndicators, Medium, Message, MessageType, Number, OptionalForward,
    ParameterList, SetupIndicators,
};
use crate::wire::q931::{Channel, ChannelId, ElementList, Elements, Id, Selection};

/// A SETUP, of which nothing is kept until it has a channel.
pub struct SetupRequest<'a> {
    pub key: CallReferenceKey,
    pub address: Address,
    /// Why it cannot be served on any channel.
    pub refusal: Option<CauseValue>,
    pub channel: Option<Channel>,
    /// The user takes no other channel.
    pub is_exclusive: bool,
    /// The bearer is one for tones: speech or 3.1 kHz audio.
    pub is_audio: bool,
    dialled: Dialled,
    elements: Elements<'a>,
}

impl<'a> SetupRequest<'a> {
    /// `fault` is why Q.931 5.8 would have the SETUP refused, which an emergency call is not. `None`
    /// if it has been.
    pub fn read(
        key: CallReferenceKey,
        elements: Elements<'a>,
        fault: Option<Cause>,
        cx: &mut Context<'_>,
    ) -> Option<Self> {
        let mut dialled = Dialled::default();
        let outcome = called::dial(&mut dialled, elements, &cx.config.network.dialling);
        let address = outcome.map_or(Address::default(), |()| address_of(&dialled, cx));
        let (mut refusal, medium) = (outcome.err(), bearer::of_setup(elements).map(|(_, it)| it));
        if address.emergency != Emergency::Yes {
            if let Some(fault) = fault {
                key.refuse(fault, cx);
                return None;
            }
            refusal = refusal.or(medium.err());
        }
        let (channel, is_exclusive) = match elements.find(Id::CHANNEL).map(ChannelId::parse) {
            Some(Ok(id)) => match id.selection {
                Selection::Channels(all) => (all.first().copied(), id.exclusive),
                Selection::Foreign => (None, id.exclusive),
                _ => (None, false),
            },
            _ => (None, false),
        };
        Some(Self {
            key,
            address,
            refusal,
            channel,
            is_exclusive,
            is_audio: medium != Ok(Medium::UNRESTRICTED_64K),
            dialled,
            elements,
        })
    }

    /// Q.931 5.1.3: the user has dialled nothing yet.
    pub fn awaits_dial_tone(&self) -> bool {
        self.is_audio
            && self.dialled.number.digits.is_empty()
            && self.dialled.presentation.is_none()
    }
}

fn address_of(dialled: &Dialled, cx: &Context<'_>) -> Address {
    Address {
        called: Some(dialled.number),
        is_complete: dialled.is_complete,
        emergency: dialled.emergency(&cx.config.network.dialling),
        is_priority: false,
    }
}

impl Access {
    pub fn accept_setup(&mut self, channel: Channel, request: &SetupRequest<'_>, cx: &Context<'_>) {
        self.accept(channel, request.key, cx);
        let establishment = self.establishments.begin(channel);
        request.elements.0.clone_into(&mut establishment.setup);
        establishment.dialled = request.dialled;
        self.legs[channel].mapping = Mapping {
            terms: cx.access.subscription.terms,
            awaits_screening: true,
            is_exclusive: request.is_exclusive,
            ..Mapping::default()
        };
    }

    pub fn address(&self, channel: Channel, cx: &Context<'_>) -> Address {
        address_of(&self.establishments[channel].dialled, cx)
    }

    /// For an INFORMATION, or with a lone Sending complete when T302 has run out.
    pub fn dial_further(
        &mut self,
        channel: Channel,
        elements: Elements<'_>,
        cx: &Context<'_>,
    ) -> Option<Signal<'static>> {
        let dialled =
            Some(&mut self.establishments[channel].dialled).filter(|it| !it.is_complete)?;
        let outcome = called::dial(dialled, elements, &cx.config.network.dialling);
        Some(outcome.map_or_else(Signal::InvalidAddress, |()| Signal::Address))
    }

    /// `None` until the digits show what kind of number it is.
    pub fn lend_setup(
        &mut self,
        channel: Channel,
        cx: &mut Context<'_>,
    ) -> Result<Option<Setup>, CauseValue> {
        let (network, dialled) = (&cx.config.network, &self.establishments[channel].dialled);
        let area_code = cx.access.subscription.area_code.as_ref();
        let called = match dialled.called(&network.dialling, &network.numbering, area_code) {
            // Q.763 3.9: here this bit keeps the caller from the network's internal numbers.
            Some(number) => Number {
                incomplete: true,
                ..number
            },
            None if dialled.is_complete => return Err(CauseValue::INVALID_NUMBER_FORMAT),
            None => return Ok(None),
        };
        self.screen_caller(channel, cx);
        Ok(Some(Setup {
            called: Some(called),
            ..Setup::new(std::mem::take(self.stored(channel)))
        }))
    }

    pub fn stored(&mut self, channel: Channel) -> &mut Stored {
        &mut self.legs[channel].initial_address
    }

    /// Makes the IAM, which has to wait until no CLIR prefix can follow. It does so once.
    pub fn screen_caller(&mut self, channel: Channel, cx: &mut Context<'_>) {
        let leg = &mut self.legs[channel];
        if !std::mem::take(&mut leg.mapping.awaits_screening) {
            return;
        }
        let establishment = &self.establishments[channel];
        let (setup, dialled) = (
            Elements(&establishment.setup),
            establishment.dialled.presentation,
        );
        let (bearer, medium) =
            bearer::of_setup(setup).unwrap_or_else(|_| bearer::speech(cx.line()));
        let (mut parameters, mut elements) = (ParameterList::default(), ElementList::default());
        let (mut decision, redirection) = leg.mapping.screen_calling(setup, dialled, cx);
        if leg.mapping.terms.services.connected.presentation {
            let request = OptionalForward::CONNECTED_IDENTITY_REQUEST;
            parameters.push(Code::OPTIONAL_FORWARD_INDICATORS, &[request.0]);
        }
        decision
            .left
            .write(Party::Calling, &mut parameters, &mut elements);
        redirection.inspect(|it| it.write(&mut parameters));
        parameters.push(Code::USER_SERVICE_INFORMATION, bearer.contents());
        access_transport::copy(setup, access_transport::INDICATORS, &mut elements);
        access_transport::copy(setup, access_transport::WITH_SETUP, &mut elements);
        access_transport::pack(&elements, &mut parameters);
        leg.mapping.user_to_user = user_to_user::Service::request_in_setup(setup, &mut parameters);
        let is_shown = !decision.left.is_restricted()
            && !redirection.is_some_and(|it| it.has_restricted_number());
        display::read(setup, is_shown, &mut parameters, &mut decision.fired);
        cx.decided(channel, Party::Calling, &decision);
        let category = match cx.access.priority {
            true => Category::PRIORITY,
            false => Category::ORDINARY,
        };
        let fixed = SetupIndicators::new(ForwardIndicators::FROM_ISDN, category, medium).encode();
        // The outgoing leg puts in its circuit and the called number.
        let message = Message::new(Cic::ZERO, MessageType::IAM).with_fixed(&fixed);
        (leg.initial_address).keep(&message.with_variable(&[]).with_optional(parameters.view()));
    }
}
