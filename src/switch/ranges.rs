//! Messages for a range of circuits, which may belong to several spans and relays.

use arrayvec::ArrayVec;

use super::output::Output;
use super::relay::Transit;
use super::report::{Discard, Place};
use super::route::Recovery;
use super::signal::{Circuit, LegId};
use super::trunk::splits::{Split, whole_range};
use super::{Owner, Owners};
use crate::config::SpanId;
use crate::wire::isup::{Message, MessageType as M, RangeAndStatus, Supervision};
use crate::wire::m3ua::ProtocolData;

/// The widest range has 256 circuits, and each may be the one channel of a fractional line.
const MAX_SPANS: usize = 256;

impl Owners {
    pub fn receive_group(
        &mut self,
        from: Circuit,
        message: &Message<'_>,
        data: ProtocolData<'_>,
        output: &mut Output<'_>,
    ) {
        let indexed = output.indexed;
        // Q.764 2.8.2.3, 2.9.3.3: a message with a range that it may not have is discarded.
        let range = match RangeAndStatus::of(message) {
            Ok(range) => range,
            Err(_) if self.relays.pass_unread(from.trunk, data, output) => return,
            Err(error) => {
                return output.discard(Place::Trunk(from.trunk), Discard::Malformed(error));
            }
        };
        let circuits = || {
            range
                .circuits(from.cic)
                .map(|(_, cic)| Circuit { cic, ..from })
        };
        let mut owners = circuits()
            .filter_map(|circuit| indexed.owner(circuit))
            .peekable();
        if let (Some(to), Some(Owner::Relay(id, _))) =
            (whole_range(from, range.range, indexed), owners.peek())
        {
            return (self.relays).pass(Transit::new(*id, [from, to], message, data), output);
        }
        if message.kind != M::CQM && !circuits().any(|circuit| indexed.is_equipped(circuit)) {
            return output.refuse_unequipped(from, message.kind);
        }
        let mut spans = ArrayVec::<SpanId, MAX_SPANS>::new();
        for owner in owners {
            if let Some(id) = owner.leg().map(LegId::span)
                && !spans.contains(&id)
            {
                spans.push(id);
            }
        }
        if !message.kind.is_group_acknowledgement() {
            let split = Split::new(from, message, range, indexed, output.now);
            return self.serve_request(split, message, range, &spans, output);
        }
        if spans.is_empty() {
            output.discard(Place::Trunk(from.trunk), Discard::StrayAcknowledgement);
        }
        for id in spans {
            self.calls.stimulate(id, output, |control| {
                control.with_group(id, |it, cx| it.receive_group_reply(message, range, cx))
            });
        }
    }

    fn serve_request(
        &mut self,
        mut split: Split,
        request: &Message<'_>,
        range: RangeAndStatus,
        spans: &[SpanId],
        output: &mut Output<'_>,
    ) {
        // Q.763 3.13: a supervision type that is spare or for national use means nothing to us.
        if matches!(request.kind, M::CGB | M::CGU) && split.supervision.is_none() {
            return output.discard(Place::Trunk(split.first.trunk), Discard::UnknownSupervision);
        }
        // An acknowledgement would tell of the end of calls that are about to be restored. The
        // exchange repeats its request.
        let is_waiting = |id: &SpanId| {
            (self.calls.spans.get(*id)).is_some_and(|it| it.recovery != Recovery::Done)
        };
        let ends_calls = request.kind == M::GRS
            || (request.kind, split.supervision) == (M::CGB, Some(Supervision::Hardware));
        if ends_calls && spans.iter().any(is_waiting) {
            return output.discard(Place::Trunk(split.first.trunk), Discard::AwaitingRecovery);
        }
        for &id in spans {
            self.calls.guard(id, output, |control| {
                let reply = &mut split.reply;
                control.with_group(id, |it, cx| {
                    it.receive_group_request(request, range, reply, cx)
                })
            });
        }
        if split.is_complete() {
            acknowledge(&split, output);
        } else {
            split.send_parts(|to, part| output.send(to.trunk, part));
            output.network.splits.keep(split);
        }
        // Only now that the reply has left may these circuits be seized again.
        for &id in spans {
            self.calls.stimulate(id, output, |_| {});
        }
    }

    pub fn answers_a_split(
        &mut self,
        from: Circuit,
        message: &Message<'_>,
        output: &mut Output<'_>,
    ) -> bool {
        let absorbed = output
            .network
            .splits
            .absorb(from, message, output.indexed, output.now);
        if let Some(Some(complete)) = &absorbed {
            acknowledge(complete, output);
        }
        absorbed.is_some()
    }
}

fn acknowledge(split: &Split, output: &mut Output<'_>) {
    if let Some(kind) = split.request.group_acknowledgement() {
        let Circuit { trunk, cic } = split.first;
        split
            .reply
            .with_message(cic, kind, split.supervision, |reply| {
                output.send(trunk, reply)
            });
    }
}
