//! Whether a gateway is there, and what its endpoints hold: at the start, as a keep-alive, and after
//! anything that may have left a connection behind (RFC 3435 2.3.10, 4.3).

use super::Media;
use super::state::{Audit, Contact, Gateway, RepeatedCreate};
use super::transactions::{Due, HISTORY, Purpose, Transaction};
use crate::config::{CircuitSet, MediaId, SpanId, Timer};
use crate::switch::notice::MediaNotice;
use crate::switch::output::Output;
use crate::switch::report::Report;
use crate::switch::signal::LegId;
use crate::switch::timer::Time;
use crate::switch::timer::schedule::TimerOwner;
use crate::wire::cause::CauseValue;
use crate::wire::mgcp::{ReturnCode, TransactionId};

/// How many endpoints of one gateway are audited at a time.
const AUDIT_WINDOW: usize = 16;
/// A call that is being set up goes elsewhere at this repeat, some three seconds after the command.
const PATIENCE_OF_A_CALL: u8 = 4;

impl Media {
    /// The gateway's socket is open. `random` keeps our identifiers from those of an earlier run (3.2.1.2).
    pub fn open(&mut self, id: MediaId, random: u64, output: &mut Output<'_>) {
        if self.gateways.get(id).is_none() {
            let last = u32::try_from(random % u64::from(TransactionId::LAST.0)).unwrap_or_default();
            self.gateways.insert(id, Gateway::new(TransactionId(last)));
            self.last_call = self.last_call.wrapping_add(random & !u64::from(u32::MAX));
            self.wake(id, output);
        }
    }

    /// For a gateway that a reload has removed, or moved to another address.
    pub fn close_gateway(&mut self, id: MediaId) {
        self.gateways.remove(id);
    }

    pub fn wake(&mut self, id: MediaId, output: &mut Output<'_>) -> Option<()> {
        let clock = output.clock();
        while let Some(due) = self.gateways.get_mut(id)?.transactions.next_due(&clock) {
            match due {
                Due::Repeat(transaction, octets) => {
                    output
                        .actions
                        .datagrams
                        .push(id, |out| out.extend_from_slice(octets));
                    self.on_repeat(id, transaction, output)
                }
                Due::GivenUp(transaction) => self.on_unanswered(id, transaction, output),
            };
        }
        let returning = &mut self.gateways.get_mut(id)?.returning;
        for (_, span, circuits) in
            Vec::from_iter(returning.extract_if(.., |it| clock.has_reached(it.0)))
        {
            self.reset(span, circuits, output);
        }
        let gateway = self.gateways.get_mut(id)?;
        gateway.keep_alive.expired(&clock);
        if !gateway.keep_alive.is_running() {
            gateway.keep_alive = clock.start(Timer::MgcpAudit);
            self.keep_alive(id, output);
        }
        self.run_audits(id, output);
        output.wake_by(TimerOwner::Media(id), &clock);
        Some(())
    }

    fn keep_alive(&mut self, id: MediaId, output: &mut Output<'_>) -> Option<()> {
        let spans = output.indexed.spans_at(id);
        for &span in spans {
            let faulty = self.spans.get(span).map(|it| it.faulty);
            self.ask_for_audit(span, faulty.unwrap_or_default(), Audit::List);
        }
        let first =
            |span: &SpanId| Some(LegId::at(*span, self.spans.get(*span)?.equipped.first()?));
        let leg = spans.iter().find_map(first)?;
        if !std::mem::replace(&mut self.gateways.get_mut(id)?.has_probe, true) {
            self.send(leg, Purpose::Probe, output);
        }
        Some(())
    }

    fn on_repeat(
        &mut self,
        id: MediaId,
        transaction: Transaction,
        output: &mut Output<'_>,
    ) -> Option<()> {
        let Transaction { leg, purpose, .. } = transaction;
        output.report(Report::Media(id, MediaNotice::Repeated(purpose.verb())));
        let holds_up = !matches!(purpose, Purpose::Probe | Purpose::Play(_));
        if holds_up
            && transaction.repeats >= PATIENCE_OF_A_CALL
            && self.endpoint(leg)?.connection.is_none()
        {
            self.lose(leg, CauseValue::TEMPORARY_FAILURE);
        }
        Some(())
    }

    fn on_unanswered(
        &mut self,
        id: MediaId,
        transaction: Transaction,
        output: &mut Output<'_>,
    ) -> Option<()> {
        let Transaction { leg, purpose, .. } = transaction;
        output.report(Report::Media(id, MediaNotice::Unanswered(purpose.verb())));
        self.close(id, transaction);
        let gateway = self.gateways.get_mut(id)?;
        if gateway.last_heard <= transaction.began {
            return self.on_silence(id, output);
        }
        match purpose {
            Purpose::Probe => Some(()),
            Purpose::Play(_) => self.advance(leg, output),
            _ => self.fault(leg, None, output),
        }
    }

    fn on_silence(&mut self, id: MediaId, output: &mut Output<'_>) -> Option<()> {
        let gateway = self.gateways.get_mut(id)?;
        (gateway.to_audit, gateway.returning, gateway.has_probe) = Default::default();
        gateway.keep_alive.stop();
        if std::mem::replace(&mut gateway.contact, Contact::Silent) != Contact::Silent {
            output.report(Report::Media(id, MediaNotice::Contact { up: false }));
            for &span in output.indexed.spans_at(id) {
                self.forget(span, CircuitSet::ALL, output.now);
            }
        }
        self.gateways.get_mut(id)?.transactions.retain(|_, _| false);
        Some(())
    }

    pub(super) fn note_heard(&mut self, id: MediaId, output: &mut Output<'_>) -> Option<()> {
        let gateway = self.gateways.get_mut(id)?;
        gateway.last_heard = output.now;
        if std::mem::replace(&mut gateway.contact, Contact::Up) != Contact::Up {
            gateway.refused_tones = Default::default();
            output.report(Report::Media(id, MediaNotice::Contact { up: true }));
            for &span in output.indexed.spans_at(id) {
                self.take_over(span);
            }
        }
        Some(())
    }

    /// Says which endpoints the span has. New ones are audited.
    pub fn equip(
        &mut self,
        id: SpanId,
        equipped: CircuitSet,
        output: &mut Output<'_>,
    ) -> Option<()> {
        let before = self.spans.get(id)?.equipped;
        self.forget(id, before - equipped, output.now);
        self.spans.get_mut(id)?.equipped = equipped;
        self.reset(id, equipped - before, output)
    }

    /// An instance that stands by leaves the endpoints alone, and audits them when it takes over.
    pub fn set_ours(&mut self, id: SpanId, is_ours: bool, output: &mut Output<'_>) -> Option<()> {
        match (
            std::mem::replace(&mut self.spans.get_mut(id)?.is_ours, is_ours),
            is_ours,
        ) {
            (false, true) => {
                self.take_over(id);
                self.run_audits(self.spans.get(id)?.media, output)
            }
            (true, false) => self.forget(id, CircuitSet::ALL, output.now),
            _ => None,
        }
    }

    /// Ends the calls of these endpoints, and puts them back in service with no connection.
    pub fn reset(
        &mut self,
        id: SpanId,
        circuits: CircuitSet,
        output: &mut Output<'_>,
    ) -> Option<()> {
        self.restart(id, circuits);
        self.run_audits(self.spans.get(id)?.media, output)
    }

    pub(super) fn restart(&mut self, id: SpanId, circuits: CircuitSet) -> Option<()> {
        self.give_up(id, circuits)?;
        self.ask_for_audit(id, circuits, Audit::List)
    }

    /// Ends the calls of these endpoints, and forgets why any of them was out of service.
    pub(super) fn give_up(&mut self, id: SpanId, circuits: CircuitSet) -> Option<()> {
        let span = self.spans.get_mut(id)?;
        let (media, circuits) = (span.media, circuits & span.equipped);
        // An audit that a response called for meanwhile is in no queue, and would keep the next out.
        for place in (circuits & span.stopped).iter() {
            span.endpoints[place].audit = Audit::None;
        }
        for set in [&mut span.stopped, &mut span.draining, &mut span.faulty] {
            *set -= circuits;
        }
        for leg in circuits.iter().map(|it| LegId::at(id, it)) {
            self.lose(leg, CauseValue::TEMPORARY_FAILURE);
            let endpoint = self.endpoint(leg)?;
            endpoint.unwanted.clear();
            endpoint.tone = None;
        }
        self.changed.push(id);
        self.gateways
            .get_mut(media)?
            .returning
            .retain_mut(|(_, span, waiting)| {
                *waiting -= if *span == id {
                    circuits
                } else {
                    CircuitSet::NONE
                };
                !waiting.is_empty()
            });
        Some(())
    }

    /// As [`Media::give_up`], and with no further command for these endpoints.
    fn forget(&mut self, id: SpanId, circuits: CircuitSet, now: Time) -> Option<()> {
        self.give_up(id, circuits);
        let span = self.spans.get_mut(id)?;
        for place in (circuits & span.equipped).iter() {
            let old = std::mem::take(&mut span.endpoints[place]);
            span.endpoints[place].is_tone_unknown =
                old.is_tone_unknown || old.has_request || old.playing.is_some();
        }
        let is_gone = |it: &Transaction| it.leg.span() == id && circuits.contains(it.leg.place());
        let gateway = self.gateways.get_mut(span.media)?;
        gateway.transactions.retain(|transaction, it| {
            // A CRCX that is on its way may arrive after the next audit, and then its response tells.
            if let (Purpose::Create(call, _), true) = (it.purpose, is_gone(it)) {
                let creates = &mut gateway.repeated_creates;
                creates.drain(..creates.partition_point(|it| it.until < now));
                creates.push_back(RepeatedCreate {
                    transaction,
                    until: now + HISTORY,
                    leg: it.leg,
                    call,
                    connection: None,
                });
            }
            it.purpose == Purpose::Probe || !is_gone(it)
        });
        Some(())
    }

    pub(super) fn ask_for_audit(
        &mut self,
        id: SpanId,
        circuits: CircuitSet,
        audit: Audit,
    ) -> Option<()> {
        let span = self.spans.get_mut(id).filter(|it| it.is_ours)?;
        let gateway = self
            .gateways
            .get_mut(span.media)
            .filter(|it| it.contact == Contact::Up)?;
        for place in (circuits & span.equipped).iter() {
            let endpoint = &mut span.endpoints[place];
            if endpoint.audit == Audit::None {
                gateway.to_audit.push_back(LegId::at(id, place));
            }
            endpoint.audit = endpoint.audit.max(audit);
        }
        Some(())
    }

    pub(super) fn run_audits(&mut self, id: MediaId, output: &mut Output<'_>) -> Option<()> {
        while self.gateways.get(id)?.transactions.audits < AUDIT_WINDOW {
            let leg = self.gateways.get_mut(id)?.to_audit.pop_front()?;
            self.advance(leg, output);
        }
        Some(())
    }

    /// `connections` is `None` where the gateway does not list them.
    pub(super) fn on_audit(
        &mut self,
        leg: LegId,
        purpose: Purpose,
        connections: Option<&[u8]>,
    ) -> Option<()> {
        let endpoint = self.endpoint(leg)?;
        endpoint.has_listed =
            purpose != Purpose::DeleteAll && connections.is_some_and(|it| !it.is_empty());
        match (purpose, connections, endpoint.connection) {
            (Purpose::Compare, Some(list), Some(own)) if !own.id.is_in(list) => {
                endpoint.audit = Audit::Delete;
                self.lose(leg, CauseValue::TEMPORARY_FAILURE);
            }
            (Purpose::Compare, Some([_, ..]), None) | (Purpose::List, None | Some([_, ..]), _) => {
                endpoint.audit = Audit::Delete
            }
            (Purpose::Compare, ..) => {}
            _ => {
                let faulty = &mut self.spans.get_mut(leg.span())?.faulty;
                self.changed
                    .extend(faulty.contains(leg.place()).then_some(leg.span()));
                *faulty -= leg.place();
            }
        }
        Some(())
    }

    /// Takes an endpoint out of use. Each keep-alive audits it, until it passes.
    pub(super) fn fault(
        &mut self,
        leg: LegId,
        code: Option<ReturnCode>,
        output: &mut Output<'_>,
    ) -> Option<()> {
        self.lose(leg, CauseValue::TEMPORARY_FAILURE);
        let endpoint = self.endpoint(leg)?;
        endpoint.unwanted.clear();
        (endpoint.audit, endpoint.tone) = (Audit::None, None);
        let span = self.spans.get_mut(leg.span())?;
        if !span.faulty.contains(leg.place()) {
            span.faulty |= leg.place();
            self.changed.push(leg.span());
            output.report(Report::Media(
                span.media,
                MediaNotice::EndpointFault(leg, code),
            ));
        }
        self.advance(leg, output)
    }
}
