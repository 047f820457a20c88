//! Blocking and unblocking, of one circuit and of a group (Q.764 2.8.2), and the way in for every
//! supervision message.

use super::procedure::Goal;
use super::{Circuits, Event, State};
use crate::config::ChannelSet;
use crate::switch::call::{Alarm, Blocks, Context, Direction, Ending, Notice, Outcome};
use crate::wire::cause::{Cause, CauseValue, Location};
use crate::wire::digits::Digits;
use crate::wire::isup::Supervision::{self, Hardware, Maintenance};
use crate::wire::isup::{GroupReply, Message, MessageType as M, RangeAndStatus};
use crate::wire::q931::Channel;

impl Circuits {
    /// False if this is not a supervision message for one circuit.
    pub fn supervise(
        &mut self,
        channel: Channel,
        message: &Message<'_>,
        cx: &mut Context<'_>,
    ) -> bool {
        // Whatever the far end says of a circuit, it has it.
        self.supervisor.unequipped -= channel;
        let one = ChannelSet::from(channel);
        match message.kind {
            M::BLO => {
                cx.signal(channel, M::BLA);
                self.on_block(one, Maintenance);
            }
            M::UBL => {
                self.supervisor[Maintenance].remote -= one;
                cx.signal(channel, M::UBA);
            }
            M::BLA => self.on_acknowledgement(one, Maintenance, true),
            M::UBA => self.on_acknowledgement(one, Maintenance, false),
            M::RSC => self.on_reset(channel, cx),
            M::UCIC => self.on_unequipped(channel, cx),
            _ => return false,
        }
        true
    }

    /// Does our part of a request for a range, which may take in other accesses' circuits too.
    pub fn receive_group_request(
        &mut self,
        message: &Message<'_>,
        range: RangeAndStatus,
        reply: &mut GroupReply,
        cx: &mut Context<'_>,
    ) {
        let supervision = Supervision::parse(message.fixed);
        for (position, channel) in our_channels(message, range, cx) {
            let one = ChannelSet::from(channel);
            let marks = match (
                message.kind,
                supervision.filter(|_| range.has_status_bit(position)),
            ) {
                (M::CQM, _) => {
                    reply.set_state(position, self.circuit_state(channel));
                    continue;
                }
                (M::GRS, _) => self.on_group_reset(channel),
                (M::CGB, Some(kind)) => {
                    self.on_block(one, kind);
                    true
                }
                (M::CGU, Some(kind)) => {
                    self.supervisor[kind].remote -= one;
                    true
                }
                _ => continue,
            };
            self.supervisor.unequipped -= channel;
            if marks {
                reply.status.set_status_bit(position);
            }
        }
    }

    pub fn receive_group_reply(
        &mut self,
        message: &Message<'_>,
        range: RangeAndStatus,
        cx: &mut Context<'_>,
    ) {
        let marked = our_channels(message, range, cx)
            .filter_map(|(position, channel)| range.has_status_bit(position).then_some(channel))
            .collect();
        let asked = |goal| {
            let first = cx.access.wiring.channel(message.cic)?;
            self.supervisor.acknowledged(goal, first, range.range)
        };
        match (message.kind, Supervision::parse(message.fixed)) {
            (M::CGBA, Some(kind)) => self.on_acknowledgement(marked, kind, true),
            (M::CGUA, Some(kind)) => self.on_acknowledgement(marked, kind, false),
            // 2.9.3.3: a reply to something that we did not ask is discarded.
            (M::GRA, _) => match asked(Goal::Reset) {
                Some(channels) => self.on_group_reset_complete(channels, marked),
                None => cx.ports.notice(Notice::UnexpectedIsup(M::GRA)),
            },
            (M::CQR, _) => match asked(Goal::Query) {
                Some(channels) => self.on_query_reply(channels, message, cx),
                None => cx.ports.notice(Notice::UnexpectedIsup(M::CQR)),
            },
            _ => {}
        }
    }

    fn on_block(&mut self, channels: ChannelSet, kind: Supervision) {
        self.supervisor[kind].remote |= channels;
        for channel in channels.iter() {
            match (kind, self.state(channel)) {
                // 2.8.2.2: the calls end with no release messages.
                (Hardware, _) => self.vacate(channel),
                // 2.8.2.1: the far end may have discarded our IAM.
                (Maintenance, State::AwaitingAcm) if !self.awaits_supplement(channel) => {
                    self.tell(channel, Event::Blocked);
                }
                (Maintenance, _) => {}
            }
        }
    }

    /// 2.8.2.3: an acknowledgement that we did not ask for still says what the far end believes,
    /// and is put right if that is wrong. One that crosses our opposite request says nothing.
    fn on_acknowledgement(&mut self, channels: ChannelSet, kind: Supervision, blocked: bool) {
        let (goal, opposite) = match blocked {
            true => (Goal::Block(kind), Goal::Unblock(kind)),
            false => (Goal::Unblock(kind), Goal::Block(kind)),
        };
        let mut channels = channels - self.supervisor.under_way(opposite);
        for procedure in &mut self.supervisor.procedures {
            match procedure.goal == goal {
                true if procedure.is_sent() => procedure.channels -= channels,
                true => channels -= procedure.channels,
                false => {}
            }
        }
        self.supervisor[kind].settle(channels, blocked);
        if goal == Goal::Block(Hardware) {
            self.supervisor.silenced -= channels;
        }
    }

    /// 2.8.2.3: an IAM lifts the far end's own blocking, and is answered with ours.
    pub fn admit_despite_blocking(
        &mut self,
        channel: Channel,
        cx: &mut Context<'_>,
    ) -> Result<(), CauseValue> {
        let mut is_admitted = true;
        for kind in Supervision::BOTH {
            self.supervisor[kind].remote -= channel;
            if self.supervisor[kind].wanted.contains(channel) {
                is_admitted = false;
                self.supervisor[kind].told -= channel;
                if kind == Maintenance
                    && self
                        .supervisor
                        .under_way(Goal::Block(kind))
                        .contains(channel)
                {
                    cx.signal(channel, M::BLO);
                }
            }
        }
        if is_admitted {
            return Ok(());
        }
        self.supervisor.reconcile(cx);
        // The far end repeats the call elsewhere. Behind a dead line it should not keep trying.
        let mut cause = CauseValue::REQUESTED_CIRCUIT_NOT_AVAILABLE;
        if self.dead.contains(channel) {
            cause = CauseValue::DESTINATION_OUT_OF_ORDER;
            self.send_release(channel, Cause::new(cause, Location::REMOTE_PUBLIC), cx);
        }
        cx.ports.notice(Notice::Ended(Ending {
            channel: None,
            direction: Direction::Incoming,
            outcome: Outcome::Refused,
            cause,
            called: Digits::EMPTY,
        }));
        Err(cause)
    }

    /// 2.12.
    pub fn on_unequipped(&mut self, channel: Channel, cx: &mut Context<'_>) {
        cx.alarm(Alarm::UnequippedAtFarEnd, channel);
        self.vacate(channel);
        self.supervisor.unequipped |= channel;
    }

    /// Sets what we want blocked, and sends whatever that and all earlier events call for.
    /// `dead` are the circuits whose channel cannot take a call.
    pub fn settle(&mut self, by_operator: Blocks, dead: ChannelSet, cx: &mut Context<'_>) {
        self.dead = dead;
        self.supervisor[Maintenance].wanted = by_operator.maintenance | dead;
        self.supervisor[Hardware].wanted = by_operator.hardware;
        self.supervisor.reconcile(cx);
        self.note_queried();
    }

    /// 2.8.2.2: our own hardware blocking ends calls with no release messages, too.
    pub fn fail(&mut self, channels: ChannelSet) {
        self.supervisor.silenced |= channels & self.engaged;
        self.supervisor[Hardware].in_doubt |= channels & self.engaged;
        for channel in channels.iter() {
            self.vacate(channel);
        }
    }

    /// If the CGB is given up before it is acknowledged, a reset must end those calls instead.
    pub fn repair(&mut self, channels: ChannelSet) {
        self.reset(channels & self.supervisor.silenced);
        self.supervisor.silenced -= channels;
    }

    pub fn blocked_remotely(&self) -> ChannelSet {
        let blocked = self.supervisor[Maintenance].remote | self.supervisor[Hardware].remote;
        blocked | self.supervisor.unequipped
    }

    #[cfg(test)]
    pub fn is_supervising(&self) -> bool {
        !self.supervisor.procedures.is_empty()
    }
}

/// Our channels in a range, each with its position there.
fn our_channels(
    message: &Message<'_>,
    range: RangeAndStatus,
    cx: &Context<'_>,
) -> impl Iterator<Item = (u8, Channel)> + use<> {
    let wiring = cx.access.wiring;
    let circuits = range.circuits(message.cic);
    circuits.filter_map(move |(position, cic)| Some((position, wiring.channel(cic)?)))
}
