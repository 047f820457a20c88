//! Release (Q.764 2.3, 2.9.6), and what becomes of calls while the far end cannot be reached.

use super::{CircuitSpan, Context, State, compatibility};
use crate::config::{RelativeCic, Timer};
use crate::switch::notice::{Alarm, PortNotice};
use crate::switch::signal::{Direction, Signal, WithRelease};
use crate::switch::timer::Countdown;
use crate::wire::cause::{Cause, CauseValue, Location};
use crate::wire::isup::{Code, Message, MessageType as M, Node, ParameterList};

impl CircuitSpan {
    /// Does nothing where there is no call.
    pub fn release(&mut self, circuit: RelativeCic, cause: Cause, cx: &mut Context<'_>) {
        self.release_with(circuit, cause, None, cx);
    }

    /// Only the first REL has the user's information.
    pub fn release_with(
        &mut self,
        circuit: RelativeCic,
        cause: Cause,
        user_to_user: Option<&[u8]>,
        cx: &mut Context<'_>,
    ) {
        let cause = match (self.state(circuit).direction(), cause.location) {
            (None, _) => return,
            (_, Location::LOCAL_PUBLIC) if self.node(circuit) != Node::End => Cause {
                location: Location::TRANSIT,
                ..cause
            },
            // Q.850 3: seen from the caller, this exchange serves the remote user.
            (Some(Direction::Incoming), Location::LOCAL_PUBLIC) => Cause {
                location: Location::REMOTE_PUBLIC,
                ..cause
            },
            _ => cause,
        };
        let Some(information) = user_to_user else {
            return self.send_release(circuit, cause, cx);
        };
        self.await_release_complete(circuit, cause, cx);
        let (mut parameters, cause) = (ParameterList::default(), cause.encode());
        parameters.push(Code::USER_TO_USER_INFORMATION, information);
        let release = Message::new(cx.cic(circuit), M::REL).with_variable(&cause);
        cx.send(&release.with_optional(parameters.view()));
    }

    pub fn send_release(&mut self, circuit: RelativeCic, cause: Cause, cx: &mut Context<'_>) {
        self.await_release_complete(circuit, cause, cx);
        cx.send_cause(circuit, M::REL, cause);
    }

    /// Only the first REL has the diagnostics and parameters of the one that came.
    pub fn pass_release(
        &mut self,
        circuit: RelativeCic,
        cause: Cause,
        release: &Message<'_>,
        cx: &mut Context<'_>,
    ) {
        if Cause::parse(release.first_variable()).is_err() || self.node(circuit) == Node::End {
            return self.release(circuit, cause, cx);
        }
        self.await_release_complete(circuit, cause, cx);
        self.pass_on(circuit, release, cx);
    }

    fn await_release_complete(&mut self, circuit: RelativeCic, cause: Cause, cx: &Context<'_>) {
        let leg = self.enter(circuit, State::Releasing(cause), cx.clock.start(Timer::T1));
        leg.guard = cx.clock.start(Timer::T5);
    }

    /// Releases the call in both directions, for a reason that arose on this side of it.
    pub fn give_up(&mut self, circuit: RelativeCic, cause: CauseValue, cx: &mut Context<'_>) {
        if self.state(circuit).direction().is_some() {
            self.tell(circuit, Signal::Release(Cause::local(cause)));
            self.release(circuit, Cause::local(cause), cx);
        }
    }

    pub fn on_release<'a>(
        &mut self,
        circuit: RelativeCic,
        message: &'a Message<'a>,
        cx: &mut Context<'_>,
    ) -> Option<Signal<'a>> {
        let (mut parameters, node) = (ParameterList::default(), self.node(circuit));
        if let Some(complaint) =
            compatibility::complaint_about_release(message, cx.trunk.variant, node)
        {
            parameters.push(Code::CAUSE, &complaint.encode());
        }
        let complete = Message::new(message.cic, M::RLC).with_optional(parameters.view());
        cx.send(&complete);
        match self.state(circuit) {
            // 2.3.1 e): when releases cross, each end waits for its own RLC.
            State::Releasing(_) => return None,
            State::Idle | State::UnderTest => {}
            _ => {
                let cause = Cause::parse(message.first_variable()).unwrap_or(Cause::new(
                    CauseValue::NORMAL_UNSPECIFIED,
                    Location::BEYOND_INTERWORKING,
                ));
                let user_to_user = message.parameters().find(Code::USER_TO_USER_INFORMATION);
                let with = WithRelease {
                    user_to_user,
                    has_tone: false,
                };
                self.enter(circuit, State::Idle, Countdown::STOPPED);
                return Some(match node {
                    Node::End => Signal::ReleaseWith(cause.seen_from_afar(), with),
                    _ => Signal::ReleaseInTransit(cause, message),
                });
            }
        }
        self.enter(circuit, State::Idle, Countdown::STOPPED);
        None
    }

    pub fn on_release_complete(&mut self, circuit: RelativeCic, cx: &mut Context<'_>) {
        match self.state(circuit) {
            State::Releasing(_) => {
                self.enter(circuit, State::Idle, Countdown::STOPPED);
            }
            State::Idle | State::UnderTest => self.supervisor.on_reset_complete(circuit),
            // 2.9.5.1 c).
            _ => {
                cx.notice(PortNotice::UnexpectedIsup(M::RLC));
                self.give_up(circuit, CauseValue::PROTOCOL_ERROR, cx);
            }
        }
    }

    /// 2.9.6.
    pub fn on_release_unanswered(
        &mut self,
        circuit: RelativeCic,
        timer: Timer,
        cx: &mut Context<'_>,
    ) {
        if timer == Timer::T1 {
            return self.repeat_release(circuit, cx);
        }
        cx.alarm(Alarm::ReleaseUnanswered, circuit);
        self.reset(circuit.into());
        self.supervisor.alarmed |= circuit;
    }

    fn repeat_release(&mut self, circuit: RelativeCic, cx: &mut Context<'_>) {
        if let State::Releasing(cause) = self.state(circuit) {
            self.legs[circuit].timer = cx.clock.start(Timer::T1);
            cx.send_cause(circuit, M::REL, cause);
        }
    }

    pub fn has_route(&self) -> bool {
        self.supervisor.is_reachable
    }

    /// Answered calls need no signalling, and stay up. Any other could not be completed.
    pub fn lose_route(&mut self, cx: &mut Context<'_>) {
        self.supervisor.set_reachable(false);
        for circuit in self.engaged.iter() {
            if !matches!(self.state(circuit), State::Answered(_)) {
                self.give_up(circuit, CauseValue::NETWORK_OUT_OF_ORDER, cx);
            }
        }
    }

    /// Says what was cleared meanwhile, and asks whether the far end still has the rest.
    pub fn regain_route(&mut self, cx: &mut Context<'_>) {
        self.supervisor.set_reachable(true);
        for circuit in self.engaged.iter() {
            self.repeat_release(circuit, cx);
        }
        self.query_answered(cx);
    }
}
