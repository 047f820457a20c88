//! The media of a routed call: its two connections (RFC 3435 2.1.3), and its tones.
//!
//! The set-up leaves only once both connections are made, so no phone rings for a call that could
//! not be heard.

use super::CallControl;
use super::table::MediaState;
use crate::config::SpanId;
use crate::switch::media::{Codec, Event, Wanted};
use crate::switch::notice::{Outcome, Tone};
use crate::switch::signal::{Backward, CallId, LegId, Setup, Signal};
use crate::wire::cause::{Cause, CauseValue};
use crate::wire::isup::{Code, Medium, Node, OptionalBackward, SetupIndicators};
use crate::wire::mgcp::Mode;
use crate::wire::q931::{Description, Elements, Id, Progress};

impl CallControl<'_> {
    pub(super) fn connect(
        &mut self,
        id: CallId,
        [incoming, outgoing]: [LegId; 2],
        setup: &Setup,
    ) -> Result<(), CauseValue> {
        let call = &mut self.calls.table[id];
        let indicators = setup
            .initial_address
            .message()
            .and_then(|it| SetupIndicators::parse(it.fixed));
        let codec = match indicators.map_or(Medium::SPEECH, |it| it.medium) {
            Medium::UNRESTRICTED_64K => Codec::Clear,
            // Only the far end knows whether the call falls back to speech.
            Medium::PREFERRED_64K if setup.node != Node::End => Codec::Clear,
            Medium::SPEECH | Medium::AUDIO_3K1 | Medium::PREFERRED_64K => {
                Codec::g711(&self.output.indexed.config, incoming)
            }
            _ if call.is_emergency() => Codec::g711(&self.output.indexed.config, incoming),
            _ => return Err(CauseValue::BEARER_NOT_IMPLEMENTED),
        };
        call.routing.media = MediaState::Connecting;
        call.routing.is_audio = codec != Codec::Clear;
        // Q.764 2.1.1.2: an intermediate exchange connects both ways at once.
        call.routing.is_through = setup.node != Node::End;
        match call.routing.connection {
            None => {
                let wanted = Wanted {
                    call: self.calls.media.new_call(),
                    mode: Mode::ReceiveOnly,
                    codec,
                };
                call.routing.connection = Some(wanted);
                (self.calls.media).connect(incoming, wanted, None, &mut self.output);
            }
            Some(_) => self.connect_outgoing(id, [incoming, outgoing]),
        }
        Ok(())
    }

    /// Does nothing before the incoming leg has its connection, whose description this one needs.
    fn connect_outgoing(&mut self, id: CallId, [incoming, outgoing]: [LegId; 2]) {
        let routing = &self.calls.table[id].routing;
        if let Some(wanted) = routing.connection.filter(|_| routing.has_incoming_media) {
            let wanted = Wanted {
                mode: Mode::SendReceive,
                ..wanted
            };
            (self.calls.media).connect(outgoing, wanted, Some(incoming), &mut self.output);
        }
    }

    pub(super) fn on_media_event(&mut self, leg: LegId, event: Event) -> Option<()> {
        let id = self.work_on(leg)?;
        let call = &mut self.calls.table[id];
        let (incoming, routing) = (call.incoming?, &mut call.routing);
        match event {
            Event::Connected if leg == incoming => {
                routing.has_incoming_media = true;
                let outgoing = routing
                    .taken
                    .filter(|_| routing.media == MediaState::Connecting)?;
                self.connect_outgoing(id, [incoming, outgoing]);
            }
            Event::Connected => {
                routing.media = MediaState::Connected;
                let mode = if routing.is_through {
                    Mode::SendReceive
                } else {
                    Mode::ReceiveOnly
                };
                (self.calls.media).modify(incoming, mode, Some(leg), &mut self.output);
                self.forward(id);
            }
            Event::Failed(cause) if leg == incoming || routing.has_response => {
                self.abort(id, cause)
            }
            Event::Failed(cause) => {
                if call.outgoing.is_some() {
                    self.signal(leg, Signal::Release(Cause::local(cause)));
                }
                // An endpoint that is out of service says nothing of the others in its group.
                self.try_again(
                    id,
                    (cause != CauseValue::NO_CIRCUIT_AVAILABLE).then_some(Cause::local(cause)),
                );
            }
        }
        self.touch(incoming);
        Some(())
    }

    /// Follows a signal on its way back to the caller, and may add that there is a tone.
    pub(super) fn follow_backward<'a>(
        &mut self,
        id: CallId,
        [incoming, outgoing]: [LegId; 2],
        signal: Signal<'a>,
    ) -> Signal<'a> {
        let (routing, media) = (&mut self.calls.table[id].routing, &mut self.calls.media);
        routing.has_response |= matches!(
            signal,
            Signal::Progress(_) | Signal::Alerting(_) | Signal::Answer(_)
        );
        match signal {
            Signal::Answer(_) => {
                media.play(incoming, None, &mut self.output);
                media.modify(incoming, Mode::SendReceive, None, &mut self.output);
            }
            Signal::Progress(it) | Signal::Alerting(it) if has_own_tones(it) => {
                routing.has_far_tones = true;
                media.play(incoming, None, &mut self.output);
            }
            // Q.764 2.1.4.7: the ringing tone comes from the exchange of the called user.
            Signal::Alerting(backward)
                if matches!(outgoing, LegId::Dss1(..))
                    && routing.is_audio
                    && !routing.has_far_tones
                    && media.can_play(incoming, Tone::Ringing, &self.output) =>
            {
                media.play(incoming, Some(Tone::Ringing), &mut self.output);
                return Signal::Alerting(Backward {
                    is_in_band: true,
                    ..backward
                });
            }
            _ => {}
        }
        signal
    }

    /// Q.931 5.4: the tone for a user whose call has failed.
    pub(super) fn tone_for(&self, id: CallId, cause: CauseValue) -> Option<Tone> {
        let call = &self.calls.table[id];
        let tone = match cause {
            CauseValue::NORMAL_CLEARING => return None,
            CauseValue::USER_BUSY | CauseValue::CALL_REJECTED => Tone::Busy,
            _ => Tone::Congestion,
        };
        let leg = call.incoming.filter(|it| matches!(it, LegId::Dss1(..)))?;
        let is_wanted = call.routing.is_audio && call.outcome != Outcome::Answered;
        (is_wanted && self.calls.media.can_play(leg, tone, &self.output)).then_some(tone)
    }

    /// The leg's call is done with its bearer.
    pub(super) fn disconnect(&mut self, leg: LegId, tone: Option<Tone>) {
        self.calls.media.disconnect(leg, tone, &mut self.output);
        self.touch(leg);
        match (leg.span(), self.calls.spans.get_mut(leg.span())) {
            (SpanId::Circuits(..), Some(state)) => {
                self.calls.releases += 1;
                state.released_as[leg.place()] = self.calls.releases;
            }
            (SpanId::Access(_), Some(state)) => state.hearing_tone.set(leg.place(), tone.is_some()),
            (_, None) => {}
        }
    }
}

/// A progress indicator of the called user says that there is something to hear (Q.931 5.2.6).
fn has_own_tones(Backward { parameters, .. }: Backward<'_>) -> bool {
    let indicators = parameters.octet(Code::OPTIONAL_BACKWARD_INDICATORS);
    let transported = Elements(parameters.find(Code::ACCESS_TRANSPORT).unwrap_or_default());
    let mut progress = transported
        .all(Id::PROGRESS)
        .filter_map(|it| Progress::parse(it.contents));
    indicators.is_some_and(|it| OptionalBackward(it).has_in_band_information())
        || progress.any(|it| it.description == Description::NOT_END_TO_END_ISDN)
}
