//! What comes from the DSS1 legs.

use super::CallControl;
use super::table::Call;
use super::wired::controls;
use crate::config::{AccessId, SpanId};
use crate::switch::dss1::{CallReferenceKey, Received, SetupRequest};
use crate::switch::notice::Tone;
use crate::switch::route::Route;
use crate::switch::signal::{Direction, LegId, Signal, WithRelease};
use crate::wire::cause::{Cause, CauseValue};
use crate::wire::isup::ParameterList;
use crate::wire::iua::Tei;
use crate::wire::q931::{Channel, Id, Message, MessageType};

impl CallControl<'_> {
    pub fn receive_dss1(&mut self, id: AccessId, tei: Tei, message: &Message<'_>) -> Option<()> {
        let key = CallReferenceKey::of(tei, message);
        for over in self
            .calls
            .accesses
            .get_mut(id)?
            .end_superseded(key, message)
            .iter()
        {
            let cause = Cause::local(CauseValue::TEMPORARY_FAILURE);
            self.on_signal(LegId::Dss1(id, over), Signal::Release(cause));
        }
        let channel = self.calls.accesses.get(id)?.channel_of(key);
        self.calls.focus = channel.map(|channel| LegId::Dss1(id, channel));
        match self.with_access(id, |access, cx| access.receive(channel, tei, message, cx))? {
            Received::Nothing => {}
            Received::Setup(key, fault) => {
                let request = self.with_access(id, |_, cx| {
                    SetupRequest::read(key, message.elements, fault, cx)
                })??;
                self.on_setup(id, &request);
            }
            Received::Cleared(channel, cause) => {
                let user_to_user = message.elements.find(Id::USER_USER);
                let with = WithRelease {
                    user_to_user,
                    has_tone: false,
                };
                self.on_signal(LegId::Dss1(id, channel), Signal::ReleaseWith(cause, with));
            }
            Received::On(channel) => {
                if message.kind == MessageType::FACILITY {
                    let request = self.with_access(id, |it, cx| {
                        it.deflection_in(channel, key, message.elements, cx)
                    });
                    request
                        .flatten()
                        .inspect(|it| self.deflect(id, channel, it));
                }
                self.work_on(LegId::Dss1(id, channel))?;
                let parameters = &mut ParameterList::default();
                let signal =
                    self.with_access(id, |it, cx| it.signal_in(channel, message, parameters, cx))??;
                self.on_signal_of_user(id, channel, signal);
            }
        }
        Some(())
    }

    pub(super) fn on_signal_of_user(&mut self, id: AccessId, channel: Channel, signal: Signal<'_>) {
        let leg = LegId::Dss1(id, channel);
        self.on_signal(leg, signal);
        let is_complete = |call| self.calls.table[call].address.is_complete;
        if matches!(signal, Signal::Address) && self.calls.call_on(leg).is_some_and(is_complete) {
            self.signal(leg, Signal::Proceeding);
        }
    }

    /// A call from the user is let in before it is given a channel, and so before it has a leg.
    fn on_setup(&mut self, id: AccessId, request: &SetupRequest<'_>) {
        let route = Route::of(SpanId::Access(id), &self.output.indexed.config);
        let is_routed = matches!(route, Route::ByNumber(_));
        let mut call = Call::new(route, Direction::Outgoing, self.output.now);
        call.note(request.address);
        let channel = match self.admit_and_select(id, &mut call, request) {
            Ok(channel) => channel,
            Err(cause) => {
                self.with_access(id, |_, cx| request.key.refuse(Cause::local(cause), cx));
                return call.note_end(None, cause, &mut self.output);
            }
        };
        let leg = LegId::Dss1(id, channel);
        let displaced = is_routed.then(|| self.displace(leg)).flatten();
        self.with_access(id, |access, cx| access.accept_setup(channel, request, cx));
        let call = self.begin(call, leg);
        if is_routed {
            self.calls.table[call].routing.is_audio = request.is_audio;
        }
        if !request.address.is_complete {
            let has_dial_tone = is_routed
                && request.awaits_dial_tone()
                && self.calls.media.can_play(leg, Tone::Dial, &self.output);
            if has_dial_tone {
                self.calls
                    .media
                    .play(leg, Some(Tone::Dial), &mut self.output);
            }
            self.with_access(id, |access, cx| {
                access.ask_for_digits(channel, has_dial_tone, cx)
            });
        }
        self.forward(call);
        // A call that can still move waits a moment to be told its channel, in case of a dual seizure.
        let is_placed =
            is_routed || (self.calls.table[call].outgoing.is_some() && request.is_exclusive);
        if is_placed && request.address.is_complete {
            self.signal(leg, Signal::Proceeding);
        }
        self.resume(displaced);
    }

    fn admit_and_select(
        &mut self,
        id: AccessId,
        call: &mut Call,
        request: &SetupRequest<'_>,
    ) -> Result<Channel, CauseValue> {
        request.refusal.map_or(Ok(()), Err)?;
        call.admit(&mut self.calls.spans, &mut self.output)?;
        if let Some(channel) = request.channel.filter(|_| request.is_exclusive) {
            self.with_access(id, |access, _| {
                access.take_as_released(channel, request.key)
            });
        }
        let view = self
            .view(SpanId::Access(id))
            .ok_or(CauseValue::TEMPORARY_FAILURE)?;
        view.select(request, controls(id, &self.output.indexed.config))
    }
}
