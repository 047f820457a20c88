//! The call agent (RFC 3435): it connects the bearers of routed calls at their media gateways.
//!
//! Call control says what it wants of an endpoint. The endpoint compares that with what the gateway
//! is known to have, and sends one command at a time until the two agree. So it does not matter in
//! which order releases, responses and losses cross.

mod audit;
mod commands;
mod endpoint;
mod recovery;
mod responses;
mod state;
mod transactions;

use std::collections::VecDeque;

pub use recovery::KeptConnection;
pub use state::{Codec, Span, Wanted};

use super::notice::{MediaNotice, Tone};
use super::output::Output;
use super::report::Report;
use super::signal::LegId;
use crate::config::{CircuitSet, MediaId, SpanId, SpanTable, Table};
use crate::wire::cause::CauseValue;
use crate::wire::mgcp::{self, CallId, Head, Message, Mode};
use state::Gateway;

/// What an endpoint has to tell the call on its leg.
#[derive(Clone, Copy)]
pub enum Event {
    Connected,
    /// The connection could not be made, or is lost.
    Failed(CauseValue),
}

#[derive(Default)]
pub struct Media {
    gateways: Table<MediaId, Gateway>,
    pub spans: SpanTable<Span>,
    pub events: VecDeque<(LegId, Event)>,
    /// Those in which an endpoint has left service, or has come back.
    pub changed: Vec<SpanId>,
    last_call: u64,
}

/// How a gateway stands.
#[derive(Clone, Copy, Default)]
pub struct MediaStatus {
    pub is_up: bool,
    pub connections: usize,
    /// Commands that await their response.
    pub transactions: usize,
}

impl Media {
    pub fn receive(&mut self, id: MediaId, datagram: &[u8], output: &mut Output<'_>) {
        for octets in mgcp::messages(datagram) {
            match Message::parse(octets) {
                Ok(message) => {
                    self.note_heard(id, output);
                    match message.head {
                        Head::Response(code) => self.on_response(id, code, &message, output),
                        Head::Command(verb, name) => {
                            self.on_command(id, verb, name, &message, output)
                        }
                    };
                }
                Err(error) => output.report(Report::Media(id, MediaNotice::Malformed(error))),
            }
        }
        self.run_audits(id, output);
    }

    pub fn new_call(&mut self) -> CallId {
        self.last_call = self.last_call.wrapping_add(1);
        CallId(self.last_call)
    }

    /// Makes a connection in place of any other, towards that of the `far` leg.
    pub fn connect(
        &mut self,
        leg: LegId,
        wanted: Wanted,
        far: Option<LegId>,
        output: &mut Output<'_>,
    ) {
        if let Some(endpoint) = self.endpoint(leg) {
            endpoint.drop_connection();
            endpoint.wanted = Some(wanted);
        }
        if !self.is_usable(leg) {
            return self.lose(leg, CauseValue::TEMPORARY_FAILURE);
        }
        self.modify(leg, wanted.mode, far, output);
    }

    /// Changes the mode and, if `far` is given, the other end.
    pub fn modify(
        &mut self,
        leg: LegId,
        mode: Mode,
        far: Option<LegId>,
        output: &mut Output<'_>,
    ) -> Option<()> {
        self.endpoint(leg)?.wanted.as_mut()?.mode = mode;
        if let Some(far) = far {
            let description = std::mem::take(&mut self.endpoint(far)?.local);
            let endpoint = self.endpoint(leg)?;
            endpoint.remote.copy_from(&description);
            endpoint.has_new_remote = true;
            self.endpoint(far)?.local = description;
        }
        self.advance(leg, output)
    }

    /// Deletes the connection, and changes the tone with it.
    pub fn disconnect(
        &mut self,
        leg: LegId,
        tone: Option<Tone>,
        output: &mut Output<'_>,
    ) -> Option<()> {
        self.endpoint(leg)?.drop_connection();
        self.play(leg, tone, output)
    }

    pub fn play(&mut self, leg: LegId, tone: Option<Tone>, output: &mut Output<'_>) -> Option<()> {
        self.endpoint(leg)?.tone = tone;
        self.advance(leg, output)
    }

    /// False once the gateway has refused this tone.
    pub fn can_play(&self, leg: LegId, tone: Tone, output: &Output<'_>) -> bool {
        self.spans
            .get(leg.span())
            .is_some_and(|Span { media, .. }| {
                (output.indexed.config.media.get(*media)).is_some_and(|it| it.tones)
                    && (self.gateways.get(*media))
                        .is_some_and(|it| !it.refused_tones[tone as usize])
                    && self.is_usable(leg)
            })
    }

    /// Loops exactly these circuits of a span, for the far end's continuity check (RFC 3435 2.3.1).
    pub fn set_loops(
        &mut self,
        id: SpanId,
        circuits: CircuitSet,
        output: &mut Output<'_>,
    ) -> Option<()> {
        let before = std::mem::replace(&mut self.spans.get_mut(id)?.looped, circuits);
        for leg in (before - circuits).iter().map(|it| LegId::at(id, it)) {
            if self
                .endpoint(leg)?
                .wanted
                .is_some_and(|it| it.mode == Mode::Loopback)
            {
                self.disconnect(leg, None, output);
            }
        }
        for leg in (circuits - before).iter().map(|it| LegId::at(id, it)) {
            let codec = Codec::g711(&output.indexed.config, leg);
            let wanted = Wanted {
                call: self.new_call(),
                mode: Mode::Loopback,
                codec,
            };
            self.connect(leg, wanted, None, output);
        }
        Some(())
    }

    /// The endpoints that can take no new call.
    pub fn out_of_service(&self, id: SpanId) -> CircuitSet {
        self.spans
            .get(id)
            .map_or(CircuitSet::NONE, |span| match self.is_up(span.media) {
                true => span.stopped | span.draining | span.faulty,
                false => span.equipped,
            })
    }

    /// The endpoints that their gateway has taken out of service by RSIP.
    pub fn restarting(&self, id: SpanId) -> CircuitSet {
        (self.spans.get(id)).map_or(CircuitSet::NONE, |span| span.stopped | span.draining)
    }

    /// The endpoints at which a gateway that answers may still have something of ours.
    pub fn in_use(&self, id: SpanId) -> CircuitSet {
        let span = self.spans.get(id).filter(|span| self.is_up(span.media));
        let all = span.into_iter().flat_map(|span| {
            span.equipped
                .iter()
                .filter(|it| span.endpoints[*it].is_in_use())
        });
        all.collect()
    }

    pub fn status(&self, id: MediaId, spans: &[SpanId]) -> MediaStatus {
        let connections = |span: &Span| {
            (span.equipped.iter())
                .filter(|it| span.endpoints[*it].connection.is_some())
                .count()
        };
        MediaStatus {
            is_up: self.is_up(id),
            connections: (spans
                .iter()
                .filter_map(|it| self.spans.get(*it))
                .map(connections))
            .sum(),
            transactions: self.gateways.get(id).map_or(0, |it| it.transactions.len()),
        }
    }
}
