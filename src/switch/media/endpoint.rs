//! The next command that an endpoint needs (RFC 3435 2.3).

use super::Media;
use super::state::{Audit, Endpoint};
use super::transactions::Purpose;
use crate::switch::notice::{MediaNotice, Tone};
use crate::switch::output::Output;
use crate::switch::report::Report;
use crate::switch::signal::LegId;
use crate::switch::timer::schedule::TimerOwner;
use crate::wire::mgcp::{TransactionId, Writer};

impl Media {
    /// Follows every change to an endpoint.
    pub(super) fn advance(&mut self, leg: LegId, output: &mut Output<'_>) -> Option<()> {
        let span = self.spans.get(leg.span())?;
        if !span.is_ours || !self.is_up(span.media) || span.stopped.contains(leg.place()) {
            return None;
        }
        if let Some(purpose) = self.endpoint(leg)?.next_command() {
            self.send(leg, purpose, output);
        }
        let endpoint = self.endpoint(leg)?;
        if !endpoint.has_request && (endpoint.tone != endpoint.playing || endpoint.is_tone_unknown)
        {
            let purpose = Purpose::Play(endpoint.tone);
            self.send(leg, purpose, output);
        }
        Some(())
    }

    pub(super) fn send(
        &mut self,
        leg: LegId,
        purpose: Purpose,
        output: &mut Output<'_>,
    ) -> Option<()> {
        let (span, clock) = (self.spans.get_mut(leg.span())?, output.clock());
        let (id, endpoint) = (span.media, &mut span.endpoints[leg.place()]);
        let name = leg.endpoint(&output.indexed.config)?;
        let transactions = &mut self.gateways.get_mut(id)?.transactions;
        let command = transactions.begin(leg, purpose, &clock, |out, transaction| {
            let mut writer = Writer::command(out, purpose.verb(), transaction, name);
            endpoint.write(purpose, transaction, &mut writer);
        });
        output
            .actions
            .datagrams
            .push(id, |out| out.extend_from_slice(command));
        output.wake_by(TimerOwner::Media(id), &clock);
        output.report(Report::Media(id, MediaNotice::Sent(purpose.verb())));
        Some(())
    }
}

impl Endpoint {
    fn next_command(&self) -> Option<Purpose> {
        match (self.audit, self.wanted, self.connection) {
            _ if self.has_command => None,
            (Audit::List, ..) => Some(Purpose::List),
            (Audit::Delete, ..) => Some(Purpose::DeleteAll),
            _ if !self.unwanted.is_empty() => Some(Purpose::Delete),
            (Audit::Compare, ..) if self.is_unconfirmed => Some(Purpose::Compare),
            (_, Some(wanted), None) => Some(Purpose::Create(wanted.call, wanted.mode)),
            (_, Some(wanted), Some(made)) if wanted.mode != made.mode || self.has_new_remote => {
                Some(Purpose::Modify(wanted.mode))
            }
            (Audit::Compare, ..) => Some(Purpose::Compare),
            (Audit::None, ..) => None,
        }
    }

    /// Writes the parameters, and notes that the command is open.
    fn write(&mut self, purpose: Purpose, transaction: TransactionId, writer: &mut Writer<'_>) {
        match purpose {
            Purpose::Probe => return,
            Purpose::Play(tone) => {
                (self.has_request, self.playing, self.is_tone_unknown) = (true, tone, false);
                writer
                    .parameter("X", transaction)
                    .parameter("S", tone.map_or("", signal));
                return;
            }
            Purpose::Compare | Purpose::List => {
                self.audit = Audit::None;
                writer.parameter("F", "I");
            }
            Purpose::DeleteAll => {
                self.audit = Audit::None;
                self.unwanted.clear();
            }
            Purpose::Delete => {
                if let Some((call, connection)) = self.unwanted.pop() {
                    writer.parameter("C", call);
                    connection.map(|id| writer.parameter("I", id));
                }
            }
            Purpose::Create(call, _) => {
                writer.parameter("C", call);
                (self.wanted).map(|it| writer.parameter("L", it.codec.local_options()));
            }
            Purpose::Modify(_) => {
                (self.connection).map(|it| writer.parameter("C", it.call).parameter("I", it.id));
            }
        }
        if let Purpose::Create(_, mode) | Purpose::Modify(mode) = purpose {
            // Each MDCX repeats the far end, since some gateways refuse a sending mode without it.
            writer
                .parameter("M", mode.into_str())
                .description(&self.remote);
            self.has_new_remote = false;
        }
        (self.has_command, self.is_command_outdated) = (true, purpose == Purpose::Delete);
    }
}

/// RFC 3660 2.1, 2.3, 2.4.
fn signal(tone: Tone) -> &'static str {
    match tone {
        Tone::Dial => "L/dl",
        Tone::Ringing => "G/rt",
        Tone::Busy => "T/bz",
        Tone::Congestion => "G/cg",
    }
}
