//! Messages for a range of circuits, which may belong to several accesses and relays.

use arrayvec::ArrayVec;

use super::inbound::refuse_unequipped;
use super::report::{Discard, Place};
use super::step::Step;
use super::{Owner, Owners};
use crate::config::AccessId;
use crate::relay::{Circuit, Joints, Passage, Split, whole_range};
use crate::wire::isup::{Message, MessageType as M, RangeAndStatus};
use crate::wire::m3ua::ProtocolData;

/// The widest range has 256 circuits, and each may be the one channel of a fractional line.
const MAX_ACCESSES: usize = 256;

impl Owners {
    pub(super) fn receive_group(
        &mut self,
        from: Circuit,
        message: &Message<'_>,
        data: ProtocolData<'_>,
        step: &mut Step<'_>,
    ) {
        let layout = step.layout;
        // Q.764 2.8.2.3, 2.9.3.3: a message with a range that it may not have is discarded.
        let range = match RangeAndStatus::of(message) {
            Ok(range) => range,
            Err(_) if self.relay_unread(from.trunk, data, step) => return,
            Err(error) => return step.discard(Place::Trunk(from.trunk), Discard::Malformed(error)),
        };
        let circuits = || {
            range
                .circuits(from.cic)
                .map(|(_, cic)| Circuit { cic, ..from })
        };
        let mut owners = circuits()
            .filter_map(|circuit| layout.owner(circuit))
            .peekable();
        if let (Some(to), Some(Owner::Relay(id, _))) =
            (whole_range(from, range.range, layout), owners.peek())
        {
            return self.relay(
                *id,
                Passage {
                    from,
                    to,
                    message,
                    octets: data.payload,
                },
                data.label,
                step,
            );
        }
        if message.kind != M::CQM && !circuits().any(|circuit| layout.is_equipped(circuit)) {
            return refuse_unequipped(from, message.kind, step);
        }
        let mut accesses = ArrayVec::<AccessId, MAX_ACCESSES>::new();
        for owner in owners {
            if let Owner::Access(id, _) = owner
                && !accesses.contains(&id)
            {
                accesses.push(id);
            }
        }
        if !message.kind.is_group_acknowledgement() {
            return self.serve_request(
                Split::new(from, message, range, layout, step.now),
                message,
                range,
                &accesses,
                step,
            );
        }
        if accesses.is_empty() {
            step.discard(Place::Trunk(from.trunk), Discard::StrayAcknowledgement);
        }
        for id in accesses {
            self.stimulate(id, step, |access, cx| {
                access.receive_group_reply(message, range, cx)
            });
        }
    }

    fn serve_request(
        &mut self,
        mut split: Split,
        request: &Message<'_>,
        range: RangeAndStatus,
        accesses: &[AccessId],
        step: &mut Step<'_>,
    ) {
        // Q.763 3.13: a supervision type that is spare or for national use means nothing to us.
        if matches!(request.kind, M::CGB | M::CGU) && split.supervision.is_none() {
            return step.discard(Place::Trunk(split.first.trunk), Discard::UnknownSupervision);
        }
        for &id in accesses {
            let is_done = self.try_with_access(id, step, |access, cx| {
                access.receive_group_request(request, range, &mut split.reply, cx);
            });
            if !is_done {
                self.recover(id, step);
            }
        }
        if split.is_complete() {
            acknowledge(&split, step);
        } else {
            split.send_parts(|to, part| step.send(to.trunk, part));
            step.network.splits.keep(split);
        }
        for &id in accesses {
            self.stimulate(id, step, |_, _| {});
        }
    }

    pub(super) fn answers_a_split(
        &mut self,
        from: Circuit,
        message: &Message<'_>,
        step: &mut Step<'_>,
    ) -> bool {
        let absorbed = step
            .network
            .splits
            .absorb(from, message, step.layout, step.now);
        if let Some(Some(complete)) = &absorbed {
            acknowledge(complete, step);
        }
        absorbed.is_some()
    }
}

fn acknowledge(split: &Split, step: &mut Step<'_>) {
    if let Some(kind) = split.request.group_acknowledgement() {
        let Circuit { trunk, cic } = split.first;
        split
            .reply
            .with_message(cic, kind, split.supervision, |reply| {
                step.send(trunk, reply)
            });
    }
}
