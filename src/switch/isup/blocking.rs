//! Blocking and unblocking, of one circuit and of a group (Q.764 2.8.2), and the way in for every
//! supervision message.

use super::procedure::Goal;
use super::{CircuitSpan, Context, Event, State};
use crate::config::{CircuitSet, RelativeCic};
use crate::switch::notice::{Alarm, Ending, Outcome, PortNotice};
use crate::switch::signal::Direction;
use crate::wire::cause::{Cause, CauseValue, Location};
use crate::wire::digits::Digits;
use crate::wire::isup::Supervision::{self, Hardware, Maintenance};
use crate::wire::isup::{GroupReply, Message, MessageType as M, RangeAndStatus};

impl CircuitSpan {
    /// False if this is not a supervision message for one circuit.
    pub fn supervise(
        &mut self,
        circuit: RelativeCic,
        message: &Message<'_>,
        cx: &mut Context<'_>,
    ) -> bool {
        // Whatever the far end says of a circuit, it has it.
        self.supervisor.unequipped -= circuit;
        let one = CircuitSet::from(circuit);
        match message.kind {
            M::BLO => {
                cx.send_bare(circuit, M::BLA);
                self.on_block(one, Maintenance);
            }
            M::UBL => {
                self.supervisor[Maintenance].remote -= one;
                cx.send_bare(circuit, M::UBA);
            }
            M::BLA => self.on_acknowledgement(one, Maintenance, true),
            M::UBA => self.on_acknowledgement(one, Maintenance, false),
            M::RSC => self.on_reset(circuit, cx),
            M::UCIC => self.on_unequipped(circuit, cx),
            _ => return false,
        }
        true
    }

    /// Does our part of a request for a range, which may take in other groups' circuits too.
    pub fn receive_group_request(
        &mut self,
        message: &Message<'_>,
        range: RangeAndStatus,
        reply: &mut GroupReply,
        cx: &mut Context<'_>,
    ) {
        let supervision = Supervision::parse(message.fixed);
        for (position, circuit) in our_circuits(message, range, cx) {
            let one = CircuitSet::from(circuit);
            let supervision = supervision.filter(|_| range.has_status_bit(position));
            let sets_bit = match (message.kind, supervision) {
                (M::CQM, _) => {
                    reply.set_state(position, self.circuit_state(circuit));
                    continue;
                }
                (M::GRS, _) => self.on_group_reset(circuit),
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
            self.supervisor.unequipped -= circuit;
            if sets_bit {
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
        let set_bits = our_circuits(message, range, cx)
            .filter_map(|(position, circuit)| range.has_status_bit(position).then_some(circuit))
            .collect();
        let asked = |goal| {
            let first = cx.group.relative(message.cic)?;
            self.supervisor.acknowledged(goal, first, range.range)
        };
        match (message.kind, Supervision::parse(message.fixed)) {
            (M::CGBA, Some(kind)) => self.on_acknowledgement(set_bits, kind, true),
            (M::CGUA, Some(kind)) => self.on_acknowledgement(set_bits, kind, false),
            // 2.9.3.3: a reply to something that we did not ask is discarded.
            (M::GRA, _) => match asked(Goal::Reset) {
                Some(circuits) => self.on_group_reset_complete(circuits, set_bits),
                None => cx.notice(PortNotice::UnexpectedIsup(M::GRA)),
            },
            (M::CQR, _) => match asked(Goal::Query) {
                Some(circuits) => self.on_query_reply(circuits, message, cx),
                None => cx.notice(PortNotice::UnexpectedIsup(M::CQR)),
            },
            _ => {}
        }
    }

    fn on_block(&mut self, circuits: CircuitSet, kind: Supervision) {
        self.supervisor[kind].remote |= circuits;
        for circuit in circuits.iter() {
            match (kind, self.state(circuit)) {
                // 2.8.2.2: the calls end with no release messages.
                (Hardware, _) => self.vacate(circuit),
                // 2.8.2.1: the far end may have discarded our IAM.
                (Maintenance, State::AwaitingAcm)
                    if !self.legs[circuit].supplement.is_running() =>
                {
                    self.events.push_back((circuit, Event::Blocked));
                }
                (Maintenance, _) => {}
            }
        }
    }

    /// 2.8.2.3: an acknowledgement that we did not ask for still says what the far end believes,
    /// and is put right if that is wrong. One that crosses our opposite request says nothing.
    fn on_acknowledgement(&mut self, circuits: CircuitSet, kind: Supervision, blocked: bool) {
        let (goal, opposite) = match blocked {
            true => (Goal::Block(kind), Goal::Unblock(kind)),
            false => (Goal::Unblock(kind), Goal::Block(kind)),
        };
        let mut circuits = circuits - self.supervisor.under_way(opposite);
        for procedure in &mut self.supervisor.procedures {
            match procedure.goal == goal {
                true if procedure.is_sent() => procedure.circuits -= circuits,
                true => circuits -= procedure.circuits,
                false => {}
            }
        }
        self.supervisor[kind].settle(circuits, blocked);
        if goal == Goal::Block(Hardware) {
            self.supervisor.silenced -= circuits;
        }
    }

    /// 2.8.2.3: an IAM lifts the far end's own blocking, and is answered with ours.
    pub fn admit_despite_blocking(
        &mut self,
        circuit: RelativeCic,
        cx: &mut Context<'_>,
    ) -> Result<(), CauseValue> {
        let mut is_admitted = true;
        for kind in Supervision::BOTH {
            self.supervisor[kind].remote -= circuit;
            if self.supervisor[kind].wanted.contains(circuit) {
                is_admitted = false;
                self.supervisor[kind].told -= circuit;
                let under_way = self.supervisor.under_way(Goal::Block(kind));
                if kind == Maintenance && under_way.contains(circuit) {
                    cx.send_bare(circuit, M::BLO);
                }
            }
        }
        if is_admitted {
            return Ok(());
        }
        self.supervisor.reconcile(cx);
        // The far end repeats the call elsewhere. Behind a dead line it should not keep trying.
        let mut cause = CauseValue::REQUESTED_CIRCUIT_NOT_AVAILABLE;
        if self.dead.contains(circuit) {
            cause = match cx.is_routed() {
                true => CauseValue::NO_CIRCUIT_AVAILABLE,
                false => CauseValue::DESTINATION_OUT_OF_ORDER,
            };
            self.send_release(circuit, Cause::new(cause, Location::REMOTE_PUBLIC), cx);
        }
        cx.notice(PortNotice::Ended(Ending {
            call: None,
            bearer: None,
            routed: cx.is_routed().then(Default::default),
            direction: Direction::Incoming,
            outcome: Outcome::Refused,
            cause,
            called: Digits::EMPTY,
        }));
        Err(cause)
    }

    /// 2.12.
    pub fn on_unequipped(&mut self, circuit: RelativeCic, cx: &mut Context<'_>) {
        cx.alarm(Alarm::UnequippedAtFarEnd, circuit);
        self.vacate(circuit);
        self.supervisor.unequipped |= circuit;
    }

    /// Sets what the operator wants blocked, and the `dead` circuits, behind which nothing can take a
    /// call. Says whether anything is left to reconcile.
    pub fn want_blocked(
        &mut self,
        maintenance: CircuitSet,
        hardware: CircuitSet,
        dead: CircuitSet,
    ) -> bool {
        self.dead = dead;
        self.supervisor[Maintenance].wanted = maintenance | dead;
        self.supervisor[Hardware].wanted = hardware;
        !self.supervisor.is_settled()
    }

    /// Sends whatever that and all earlier events call for.
    pub fn reconcile(&mut self, cx: &mut Context<'_>) {
        self.supervisor.reconcile(cx);
        self.note_queried();
    }

    /// 2.8.2.2: our own hardware blocking ends calls with no release messages, too.
    pub fn fail(&mut self, circuits: CircuitSet) {
        self.supervisor.silenced |= circuits & self.engaged;
        self.supervisor[Hardware].in_doubt |= circuits & self.engaged;
        for circuit in circuits.iter() {
            self.vacate(circuit);
        }
    }

    /// If the CGB is given up before it is acknowledged, a reset must end those calls instead.
    pub fn repair(&mut self, circuits: CircuitSet) {
        self.reset(circuits & self.supervisor.silenced);
        self.supervisor.silenced -= circuits;
    }

    pub fn blocked_remotely(&self) -> CircuitSet {
        let blocked = self.supervisor[Maintenance].remote | self.supervisor[Hardware].remote;
        blocked | self.supervisor.unequipped
    }

    /// Those for which the far end has answered UCIC.
    pub fn unequipped_remotely(&self) -> CircuitSet {
        self.supervisor.unequipped
    }

    /// Each supervision message that awaits its acknowledgement, with its circuits.
    pub fn unanswered(&self) -> impl Iterator<Item = (M, CircuitSet)> {
        let sent = self.supervisor.procedures.iter().filter(|it| it.is_sent());
        sent.map(|it| (it.kind(), it.circuits))
    }

    #[cfg(test)]
    pub fn is_supervising(&self) -> bool {
        !self.supervisor.procedures.is_empty()
    }
}

/// Our circuits in a range, each with its position there.
fn our_circuits(
    message: &Message<'_>,
    range: RangeAndStatus,
    cx: &Context<'_>,
) -> impl Iterator<Item = (u8, RelativeCic)> + use<> {
    let group = *cx.group;
    let circuits = range.circuits(message.cic);
    circuits.filter_map(move |(position, cic)| Some((position, group.relative(cic)?)))
}
