//! The commands that a gateway sends: RSIP (RFC 3435 2.3.12), DLCX (2.3.8) and NTFY.

use std::time::Duration;

use super::Media;
use super::state::Audit;
use super::transactions::HISTORY;
use crate::config::{CircuitSet, MediaId, SpanId};
use crate::switch::notice::MediaNotice;
use crate::switch::output::Output;
use crate::switch::report::Report;
use crate::switch::signal::LegId;
use crate::switch::timer::schedule::TimerOwner;
use crate::wire::cause::CauseValue;
use crate::wire::mgcp::{ConnectionId, Message, RestartMethod, ReturnCode, Verb, Writer};

/// How many of our responses are kept. Beyond that, a late copy of a command is carried out again.
const MAX_RESPONSES: usize = 4096;

impl Media {
    pub(super) fn on_command(
        &mut self,
        id: MediaId,
        verb: Verb,
        name: &str,
        command: &Message<'_>,
        output: &mut Output<'_>,
    ) -> Option<()> {
        let (number, now) = (command.transaction, output.now);
        output.report(Report::Media(id, MediaNotice::Received(verb)));
        let responses = &mut self.gateways.get_mut(id)?.responses;
        let over = responses.partition_point(|(_, until, _)| *until < now);
        responses.drain(..over.max(responses.len().saturating_sub(MAX_RESPONSES)));
        // 3.5.1: a copy gets the same response, and does nothing.
        let earlier = responses.iter().rfind(|it| it.0 == number).map(|it| it.2);
        let code = earlier.unwrap_or_else(|| match verb {
            Verb::Rsip => self.on_restart(id, name, command, output),
            Verb::Dlcx => self.on_deletion(id, name, command, output),
            Verb::Ntfy => ReturnCode::OK,
            _ => ReturnCode::UNKNOWN_COMMAND,
        });
        if earlier.is_none() {
            (self.gateways.get_mut(id)?.responses).push_back((number, now + HISTORY, code));
        }
        (output.actions.datagrams).push(id, |out| _ = Writer::response(out, code, number));
        Some(())
    }

    fn on_restart(
        &mut self,
        id: MediaId,
        name: &str,
        command: &Message<'_>,
        output: &mut Output<'_>,
    ) -> ReturnCode {
        // osmo-mgw gives no method.
        let Some(method) = command.value("RM").unwrap_or(Some(RestartMethod::Restart)) else {
            return ReturnCode::UNKNOWN_RESTART_METHOD;
        };
        let delay = command.value::<u32>("RD").flatten().unwrap_or_default();
        let named = self.named(id, name, output);
        if named.is_empty() {
            return ReturnCode::UNKNOWN_ENDPOINT;
        }
        output.report(Report::Media(id, MediaNotice::Restart(method)));
        for (span, circuits) in named {
            self.restart_by(
                method,
                Duration::from_secs(delay.into()),
                span,
                circuits,
                output,
            );
        }
        ReturnCode::OK
    }

    fn restart_by(
        &mut self,
        method: RestartMethod,
        delay: Duration,
        id: SpanId,
        circuits: CircuitSet,
        output: &mut Output<'_>,
    ) -> Option<()> {
        use RestartMethod::{CancelGraceful, Disconnected, Forced, Graceful, Restart};
        match method {
            Graceful | CancelGraceful => {
                self.spans
                    .get_mut(id)?
                    .draining
                    .set(circuits, method == Graceful);
                self.changed.push(id);
            }
            Disconnected => self.ask_for_audit(id, circuits, Audit::Compare)?,
            Restart if delay.is_zero() => self.restart(id, circuits)?,
            Restart | Forced => {
                self.give_up(id, circuits);
                let span = self.spans.get_mut(id)?;
                span.stopped |= circuits;
                for place in circuits.iter() {
                    let endpoint = &mut span.endpoints[place];
                    (endpoint.audit, endpoint.playing) = (Audit::None, None);
                    // A copy of an open RQNT may be carried out after the restart.
                    endpoint.is_tone_unknown |= endpoint.has_request;
                }
                if method == Restart {
                    let at = output.now + delay;
                    (self.gateways.get_mut(span.media)?.returning).push((at, id, circuits));
                    (output.network.schedule).wake_by(TimerOwner::Media(span.media), at);
                }
            }
        }
        Some(())
    }

    fn on_deletion(
        &mut self,
        id: MediaId,
        name: &str,
        command: &Message<'_>,
        output: &mut Output<'_>,
    ) -> ReturnCode {
        let deleted = command.parameter("I").and_then(ConnectionId::parse);
        let named = self.named(id, name, output);
        let legs = named
            .iter()
            .flat_map(|(span, all)| all.iter().map(|it| LegId::at(*span, it)));
        for leg in legs {
            let Some(endpoint) = self.endpoint(leg) else {
                continue;
            };
            match endpoint.connection {
                Some(own) if deleted.is_none_or(|it| it == own.id) => {
                    // Only a second one, for a copy of the CRCX, can be left to delete.
                    endpoint.connection = Some(own).filter(|it| it.was_repeated);
                    self.lose(leg, CauseValue::TEMPORARY_FAILURE);
                }
                // It may have overtaken the response that names the connection.
                None if endpoint.has_command => endpoint.audit = endpoint.audit.max(Audit::Compare),
                _ => {}
            }
            self.advance(leg, output);
        }
        if named.is_empty() {
            ReturnCode::UNKNOWN_ENDPOINT
        } else {
            ReturnCode::OK
        }
    }

    /// The endpoints that a name covers. A gateway may call its domain by another name than the
    /// configuration does, so the domain counts only if some pattern has it.
    fn named(&self, id: MediaId, name: &str, output: &Output<'_>) -> Vec<(SpanId, CircuitSet)> {
        let config = &output.indexed.config;
        let spans = output.indexed.spans_at(id).iter();
        let spans = spans.filter_map(|span| Some((*span, &config.endpoints(span.port())?.pattern)));
        let is_domain_known = spans.clone().any(|(_, it)| it.has_domain_of(name));
        let spans = spans.filter(|(_, it)| {
            it.may_be_covered_by(name) && (!is_domain_known || it.has_domain_of(name))
        });
        let covered = spans.filter_map(|(span, _)| {
            let is_covered = |place: &_| {
                (LegId::at(span, *place).endpoint(config)).is_some_and(|it| it.is_covered_by(name))
            };
            let circuits: CircuitSet = self
                .spans
                .get(span)?
                .equipped
                .iter()
                .filter(is_covered)
                .collect();
            (!circuits.is_empty()).then_some((span, circuits))
        });
        covered.collect()
    }
}
