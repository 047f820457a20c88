//! What a response, or the lack of one, means to an endpoint (RFC 3435 2.4, RFC 3661).

use super::state::{Audit, Codec, Connection, RepeatedCreate};
use super::transactions::{HISTORY, Purpose, Transaction};
use super::{Event, Media};
use crate::config::MediaId;
use crate::switch::notice::MediaNotice;
use crate::switch::output::Output;
use crate::switch::report::Report;
use crate::switch::signal::LegId;
use crate::wire::cause::CauseValue;
use crate::wire::mgcp::{CallId, ConnectionId, Message, Mode, ReturnCode, Writer};

/// More than any gateway could make of one command's repeats.
const MAX_UNWANTED: usize = 16;

impl Media {
    pub(super) fn on_response(
        &mut self,
        id: MediaId,
        code: ReturnCode,
        response: &Message<'_>,
        output: &mut Output<'_>,
    ) -> Option<()> {
        let (gateway, number) = (self.gateways.get_mut(id)?, response.transaction);
        if code == ReturnCode::ACKNOWLEDGEMENT {
            return None;
        } else if code.is_provisional() {
            gateway.transactions.note_provisional(number, output.now);
            return None;
        }
        // 3.5.6: the gateway repeats such a response until it is acknowledged.
        if response.parameter("K").is_some() {
            let write =
                |out: &mut _| _ = Writer::response(out, ReturnCode::ACKNOWLEDGEMENT, number);
            output.actions.datagrams.push(id, write);
        }
        let connection =
            (response.parameter("I").and_then(ConnectionId::parse)).filter(|_| code.is_success());
        let Some(transaction) = gateway.transactions.end(number) else {
            let mut creates = gateway.repeated_creates.iter();
            let create =
                creates.find(|it| it.transaction == number && it.connection != connection)?;
            let (leg, unwanted) = (create.leg, (create.call, Some(connection?)));
            let all =
                Some(&mut self.endpoint(leg)?.unwanted).filter(|it| it.len() < MAX_UNWANTED)?;
            all.push(unwanted);
            return self.advance(leg, output);
        };
        let Transaction { leg, purpose, .. } = transaction;
        output.report(Report::Media(
            id,
            MediaNotice::Response(purpose.verb(), code),
        ));
        if let (Purpose::Create(call, _), 1..) = (purpose, transaction.repeats) {
            let (creates, until) = (&mut gateway.repeated_creates, output.now + HISTORY);
            creates.drain(..creates.partition_point(|it| it.until < output.now));
            creates.push_back(RepeatedCreate {
                transaction: number,
                until,
                leg,
                call,
                connection,
            });
        }
        let is_current = self.close(id, transaction)?;
        match purpose {
            Purpose::Probe => {}
            Purpose::Play(Some(tone)) if !code.is_success() => {
                let endpoint = self.endpoint(leg)?;
                (endpoint.playing, endpoint.tone) = (None, endpoint.tone.filter(|it| *it != tone));
                let is_lasting = !code.is_transient() && !code.is_out_of_service();
                let refused = &mut self.gateways.get_mut(id)?.refused_tones[tone as usize];
                if is_lasting && !std::mem::replace(refused, true) {
                    output.report(Report::Media(id, MediaNotice::ToneRefused(tone, code)));
                }
            }
            Purpose::Play(_) => {}
            _ if code.is_out_of_service() => {
                self.lose(leg, CauseValue::NO_CIRCUIT_AVAILABLE);
                return self.fault(leg, Some(code), output);
            }
            Purpose::List | Purpose::DeleteAll if code.is_transient() => {
                return self.fault(leg, Some(code), output);
            }
            // Gateways refuse in many ways to delete nothing, so only a listed connection is a doubt.
            Purpose::DeleteAll
                if std::mem::take(&mut self.endpoint(leg)?.has_listed)
                    && !code.is_success()
                    && !code.is_state_mismatch() =>
            {
                return self.fault(leg, Some(code), output);
            }
            Purpose::Compare | Purpose::List | Purpose::DeleteAll => {
                self.on_audit(
                    leg,
                    purpose,
                    response.parameter("I").filter(|_| code.is_success()),
                );
            }
            Purpose::Delete if code.is_success() || code.is_state_mismatch() => {}
            Purpose::Delete => return self.fault(leg, Some(code), output),
            Purpose::Create(call, mode) if code.is_success() => {
                let was_repeated = transaction.repeats > 0;
                let made = connection.map(|id| Connection {
                    call,
                    id,
                    mode,
                    was_repeated,
                });
                self.on_created(leg, call, made.filter(|_| is_current), made, response.body);
            }
            // The MDCX for a restored connection has no description, which some gateways insist on.
            Purpose::Modify(mode)
                if (std::mem::take(&mut self.endpoint(leg)?.is_unconfirmed)
                    && !code.is_state_mismatch())
                    || code.is_success() =>
            {
                let connection = self.endpoint(leg)?.connection.as_mut();
                connection.into_iter().for_each(|it| it.mode = mode);
            }
            Purpose::Create(..) | Purpose::Modify(_) => {
                self.on_refused(transaction, is_current, code)?
            }
        }
        self.advance(leg, output)
    }

    /// Frees the endpoint for its next command. False if this one's connection is no longer wanted.
    pub(super) fn close(&mut self, id: MediaId, transaction: Transaction) -> Option<bool> {
        match transaction.purpose {
            Purpose::Probe => self.gateways.get_mut(id)?.has_probe = false,
            Purpose::Play(_) => self.endpoint(transaction.leg)?.has_request = false,
            _ => {
                let endpoint = self.endpoint(transaction.leg)?;
                endpoint.has_command = false;
                return Some(!std::mem::take(&mut endpoint.is_command_outdated));
            }
        }
        Some(true)
    }

    fn on_created(
        &mut self,
        leg: LegId,
        call: CallId,
        wanted: Option<Connection>,
        made: Option<Connection>,
        body: &[u8],
    ) -> Option<()> {
        let endpoint = self.endpoint(leg)?;
        let is_awaited = endpoint.wanted.is_some_and(|it| it.call == call);
        endpoint.connection = wanted;
        match wanted {
            Some(it) if it.mode == Mode::Loopback => {}
            Some(_) if endpoint.local.read(body) => self.events.push_back((leg, Event::Connected)),
            Some(_) => self.lose(leg, CauseValue::RESOURCE_UNAVAILABLE),
            None => {
                // 2.3.9: the call's name alone deletes a connection whose own we do not know.
                let id = made.filter(|it| !it.was_repeated).map(|it| it.id);
                endpoint.unwanted.push((call, id));
                if made.is_none() && is_awaited {
                    self.lose(leg, CauseValue::RESOURCE_UNAVAILABLE);
                }
            }
        }
        Some(())
    }

    fn on_refused(
        &mut self,
        transaction: Transaction,
        is_current: bool,
        code: ReturnCode,
    ) -> Option<()> {
        let (leg, endpoint) = (transaction.leg, self.endpoint(transaction.leg)?);
        // The refusal may be of a copy, after the first had worked.
        if let (Purpose::Create(call, _), 1..) = (transaction.purpose, transaction.repeats) {
            endpoint.unwanted.push((call, None));
        }
        let is_data = endpoint.wanted.is_some_and(|it| it.codec == Codec::Clear);
        let cause = match code {
            ReturnCode::NO_RESOURCES_NOW | ReturnCode::NO_BANDWIDTH_NOW => {
                CauseValue::RESOURCE_UNAVAILABLE
            }
            ReturnCode::NO_COMMON_CODEC if is_data => CauseValue::BEARER_NOT_IMPLEMENTED,
            _ if code.is_transient() || code.is_state_mismatch() => CauseValue::TEMPORARY_FAILURE,
            _ => CauseValue::RESOURCE_UNAVAILABLE,
        };
        if code.is_state_mismatch() {
            endpoint.audit = Audit::Delete;
        }
        if is_current {
            self.lose(leg, cause);
        }
        Some(())
    }
}
