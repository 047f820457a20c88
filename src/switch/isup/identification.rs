//! The identification request of malicious call identification, both ways (after Q.731.7).

use super::{CircuitSpan, Context};
use crate::config::{RelativeCic, Timer};
use crate::identity::{Identity, Party, Rules};
use crate::switch::signal::{Direction, Request, Signal};
use crate::switch::stored::Stored;
use crate::wire::isup::{Code, Message, MessageType as M, ParameterList};
use crate::wire::q931::ElementList;

/// Q.763 3.31, 3.32: the identity is requested, or included. lineid neither asks for holding nor gives it.
const IDENTITY: u8 = 0x01;

impl CircuitSpan {
    pub(super) fn ask_for_identity(&mut self, circuit: RelativeCic, cx: &mut Context<'_>) {
        let leg = &mut self.legs[circuit];
        self.addresses[circuit].has_asked_for_identity = true;
        leg.supplement = cx.clock.start(Timer::T39);
        let mut parameters = ParameterList::default();
        parameters.push(Code::MCID_REQUEST_INDICATORS, &[IDENTITY]);
        cx.send(&Message::new(cx.cic(circuit), M::IDR).with_optional(parameters.view()));
    }

    /// An IRS, or the CFN of an exchange that lacks the service. The identity is kept apart from the
    /// IAM, so that no user is shown it.
    pub(super) fn on_identification(
        &mut self,
        circuit: RelativeCic,
        message: &Message<'_>,
        cx: &Context<'_>,
    ) {
        let leg = &mut self.legs[circuit];
        if leg.supplement.running() == Some(Timer::T39) {
            let caller = Identity::read(
                message.parameters(),
                Party::Calling,
                cx.trunk.variant,
                &mut Rules::default(),
            );
            leg.identified = Some(Box::new(caller));
            leg.supplement.stop();
            self.tell(circuit, Signal::Address);
        }
    }

    pub(super) fn on_identification_request(
        &mut self,
        circuit: RelativeCic,
        request: &Message<'_>,
        cx: &mut Context<'_>,
    ) {
        let indicators = request.parameters().octet(Code::MCID_REQUEST_INDICATORS);
        let is_caller_ours = self.state(circuit).direction() == Some(Direction::Outgoing);
        match is_caller_ours && indicators.is_some_and(|it| it & IDENTITY != 0) {
            true => self.tell(circuit, Signal::InformationRequest(Request::Identification)),
            false => identify(circuit, &Stored::default(), cx),
        }
    }
}

/// The IRS says of the caller what the IAM did, and passes the trunk's agreement like it.
pub(super) fn identify(circuit: RelativeCic, iam: &Stored, cx: &mut Context<'_>) {
    let given = iam.message().map(|it| it.parameters()).unwrap_or_default();
    let caller = Identity::read(
        given,
        Party::Calling,
        cx.trunk.variant,
        &mut Rules::default(),
    );
    let (mut parameters, mut transported) = (ParameterList::default(), ElementList::default());
    parameters.push(
        Code::MCID_RESPONSE_INDICATORS,
        &[u8::from(caller.has_digits())],
    );
    if caller.has_digits() {
        caller.write(Party::Calling, &mut parameters, &mut transported);
    }
    if !transported.view().0.is_empty() {
        parameters.push(Code::ACCESS_TRANSPORT, transported.view().0);
    }
    cx.send(&Message::new(cx.cic(circuit), M::IRS).with_optional(parameters.view()));
}
