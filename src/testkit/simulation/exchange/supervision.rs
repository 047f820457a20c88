//! Blocking (Q.764 2.8.2), queries (2.8.3) and resets (2.9.3), of one circuit and of a group.

use std::time::Duration;

use super::{Exchange, State, messages};
use crate::switch::timer::Time;
use crate::testkit::simulation::scene::Scene;
use crate::wire::isup::Supervision::{self, Hardware, Maintenance};
use crate::wire::isup::{Cic, Message, MessageType as M, RangeAndStatus};

/// T12, T14, T16, T18, T20 and T22. It never falls back to the long timers.
const REPEAT: Duration = Duration::from_secs(15);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Blocking {
    local: bool,
    /// The other end is still to be told of `local`.
    is_untold: bool,
    remote: bool,
}

/// A message that is repeated until it is acknowledged. A circuit has one at a time, but for a reset.
pub(super) struct Request {
    pub kind: M,
    supervision: Supervision,
    first: Cic,
    range: u8,
    circuits: Vec<Cic>,
    due: Time,
}

impl Exchange {
    pub(super) fn request_on(&self, cic: Cic) -> Option<&Request> {
        self.requests
            .iter()
            .find(|request| request.kind != M::CQM && request.circuits.contains(&cic))
    }

    pub(super) fn is_resetting(&self, cic: Cic) -> bool {
        let mut resets = self
            .requests
            .iter()
            .filter(|request| matches!(request.kind, M::RSC | M::GRS));
        resets.any(|request| request.circuits.contains(&cic))
    }

    /// Its hardware blocking has ended any call, or will.
    pub fn has_failed(&self, cic: Cic) -> bool {
        self.circuits[&cic].blocking[Hardware as usize].local
    }

    fn within(&self, first: Cic, range: u8) -> Vec<Cic> {
        let last = first.offset(range).unwrap_or(first);
        self.circuits
            .range(first..=last)
            .map(|(cic, _)| *cic)
            .collect()
    }

    fn blocking(&mut self, cic: Cic, supervision: Supervision) -> &mut Blocking {
        &mut self.circuit(cic).blocking[supervision as usize]
    }

    pub fn block(&mut self, first: Cic, range: u8, supervision: Supervision, scene: &mut Scene) {
        for cic in self.within(first, range) {
            let blocking = self.blocking(cic, supervision);
            (blocking.local, blocking.is_untold) = (true, true);
        }
        self.state_blocking(scene);
    }

    pub fn unblock_all(&mut self, scene: &mut Scene) {
        for blocking in self
            .circuits
            .values_mut()
            .flat_map(|circuit| &mut circuit.blocking)
        {
            blocking.is_untold |= std::mem::take(&mut blocking.local);
        }
        self.state_blocking(scene);
    }

    /// What the staff do when they distrust the blocking of a circuit: they unblock it at both ends.
    pub fn wipe_blocking(&mut self, cic: Cic, scene: &mut Scene) {
        self.circuit(cic).blocking = [Blocking {
            is_untold: true,
            ..Blocking::default()
        }; 2];
        self.state_blocking(scene);
    }

    pub fn reset(&mut self, first: Cic, range: u8, scene: &mut Scene) {
        let circuits = self.within(first, range);
        if circuits.iter().all(|cic| !self.is_resetting(*cic)) {
            self.ask(
                if range == 0 { M::RSC } else { M::GRS },
                Maintenance,
                first,
                range,
                circuits,
                scene,
            );
        }
    }

    pub fn query(&mut self, first: Cic, range: u8, scene: &mut Scene) {
        if self.requests.iter().all(|request| request.kind != M::CQM) {
            self.ask(
                M::CQM,
                Maintenance,
                first,
                range,
                self.within(first, range),
                scene,
            );
        }
    }

    /// It forgets all that it knew, and resets every circuit.
    pub fn restart(&mut self, scene: &mut Scene) {
        self.requests.clear();
        for cic in self.circuits.keys().copied().collect::<Vec<_>>() {
            self.circuit(cic).blocking = Default::default();
            if !self.is_resetting(cic) {
                self.reset(cic, scene.rng.below(32), scene);
            }
        }
    }

    /// Tells the other end whatever it does not know of our blocking.
    pub(super) fn state_blocking(&mut self, scene: &mut Scene) {
        for supervision in Supervision::BOTH {
            let untold = |exchange: &Self, cic: Cic| {
                let blocking = exchange.circuits[&cic].blocking[supervision as usize];
                (blocking.is_untold && exchange.request_on(cic).is_none()).then_some(blocking.local)
            };
            let all = self
                .circuits
                .iter()
                .filter(|(_, circuit)| circuit.blocking[supervision as usize].is_untold);
            for first in all.map(|(cic, _)| *cic).collect::<Vec<_>>() {
                let Some(blocks) = untold(self, first) else {
                    continue;
                };
                let range = scene.rng.pick(&[0, 1, 7, 31]).max(supervision as u8);
                let mut circuits = self.within(first, range);
                circuits.retain(|cic| untold(self, *cic) == Some(blocks));
                for &cic in &circuits {
                    self.blocking(cic, supervision).is_untold = false;
                }
                let kind = [[M::UBL, M::BLO], [M::CGU, M::CGB]][usize::from(range > 0)]
                    [usize::from(blocks)];
                self.ask(kind, supervision, first, range, circuits, scene);
            }
        }
    }

    fn ask(
        &mut self,
        kind: M,
        supervision: Supervision,
        first: Cic,
        range: u8,
        circuits: Vec<Cic>,
        scene: &mut Scene,
    ) {
        self.send_request(
            Request {
                kind,
                supervision,
                first,
                range,
                circuits,
                due: scene.now,
            },
            scene,
        );
    }

    fn send_request(&mut self, request: Request, scene: &mut Scene) {
        let Request {
            kind,
            supervision,
            first,
            ..
        } = request;
        let mut status = RangeAndStatus::new(request.range);
        for &cic in &request.circuits {
            status.set_status_bit(u8::try_from(cic.value() - first.value()).unwrap());
            match (kind, supervision) {
                (M::RSC | M::GRS, _) => self.forget(cic, scene),
                (M::CGB, Hardware) => self.enter(cic, State::Idle, scene),
                _ => {}
            }
        }
        match kind {
            M::RSC | M::BLO | M::UBL => self.signal(first, kind, scene),
            _ => self.post_group(first, kind, supervision, status, &[], scene),
        }
        let due = scene.start(self.ordered_path(), REPEAT);
        self.requests.push(Request { due, ..request });
    }

    pub(super) fn repeat_requests(&mut self, scene: &mut Scene) {
        while let Some(index) = self
            .requests
            .iter()
            .position(|request| request.due <= scene.now)
        {
            let request = self.requests.remove(index);
            self.miss_answer(request.first, request.kind, scene);
            if request.kind != M::CQM {
                self.send_request(request, scene);
            }
        }
    }

    /// A reset ends the call and each end's knowledge of the other's blocking.
    fn forget(&mut self, cic: Cic, scene: &mut Scene) {
        self.enter(cic, State::Idle, scene);
        for blocking in &mut self.circuit(cic).blocking {
            blocking.is_untold |= blocking.local;
            blocking.remote = false;
        }
    }

    /// 2.8.2.3: an IAM lifts the sender's blocking, and is answered with ours.
    pub(super) fn admits(&mut self, cic: Cic, scene: &mut Scene) -> bool {
        let mut admits = self
            .request_on(cic)
            .is_none_or(|request| !matches!(request.kind, M::BLO | M::CGB));
        for blocking in &mut self.circuit(cic).blocking {
            blocking.remote = false;
            blocking.is_untold |= blocking.local;
            admits &= !blocking.local;
        }
        self.state_blocking(scene);
        admits
    }

    /// False if this is not a supervision message.
    pub(super) fn supervise(&mut self, message: &Message<'_>, scene: &mut Scene) -> bool {
        let cic = message.cic;
        match message.kind {
            M::BLO | M::UBL => {
                let blocks = message.kind == M::BLO;
                self.signal(cic, if blocks { M::BLA } else { M::UBA }, scene);
                self.on_blocking(cic, Maintenance, blocks, scene);
            }
            M::BLA => self.on_acknowledgement(cic, M::BLO, Maintenance),
            M::UBA => self.on_acknowledgement(cic, M::UBL, Maintenance),
            M::RSC => {
                self.forget(cic, scene);
                self.state_blocking(scene);
                self.signal(cic, M::RLC, scene);
            }
            M::RLC => return self.take_request(M::RSC, cic, 0).is_some(),
            // 2.12: the staff would look into it. Here a reset is tried until the circuit is back.
            M::UCIC => self.reset(cic, 0, scene),
            _ => return false,
        }
        true
    }

    fn on_blocking(&mut self, cic: Cic, supervision: Supervision, blocks: bool, scene: &mut Scene) {
        self.blocking(cic, supervision).remote = blocks;
        match (blocks, supervision, self.state(cic)) {
            (true, Hardware, _) => self.enter(cic, State::Idle, scene),
            (true, Maintenance, State::Seized) => self.hang_up(cic, scene),
            _ => {}
        }
    }

    /// 2.8.2.3: one that was not asked for, and that says what is not so, is put right.
    fn on_acknowledgement(&mut self, cic: Cic, of: M, supervision: Supervision) {
        let is_answered = |request: &&mut Request| {
            (request.kind, request.supervision) == (of, supervision)
                && request.circuits.contains(&cic)
        };
        if let Some(request) = self.requests.iter_mut().find(is_answered) {
            request.circuits.retain(|other| *other != cic);
            self.requests.retain(|request| !request.circuits.is_empty());
        } else {
            let blocking = self.blocking(cic, supervision);
            blocking.is_untold |= blocking.local != matches!(of, M::BLO | M::CGB);
        }
    }

    fn take_request(&mut self, kind: M, first: Cic, range: u8) -> Option<Request> {
        let is_it = |request: &Request| {
            (request.kind, request.first, request.range) == (kind, first, range)
        };
        Some(self.requests.remove(self.requests.iter().position(is_it)?))
    }

    pub(super) fn receive_group(&mut self, message: &Message<'_>, scene: &mut Scene) {
        let Ok(status) = RangeAndStatus::of(message) else {
            return;
        };
        let supervision = match Supervision::parse(message.fixed) {
            None if !message.fixed.is_empty() => return,
            supervision => supervision.unwrap_or(Maintenance),
        };
        let is_asked = match message.kind {
            M::GRA => self
                .take_request(M::GRS, message.cic, status.range)
                .is_some(),
            M::CQR => self
                .take_request(M::CQM, message.cic, status.range)
                .is_some(),
            _ => false,
        };
        let (mut reply, mut states) = (RangeAndStatus::new(status.range), Vec::new());
        for (position, cic) in status.circuits(message.cic) {
            states.extend((message.kind == M::CQM).then(|| self.circuit_state(cic)));
            match (message.kind, status.has_status_bit(position)) {
                _ if !self.circuits.contains_key(&cic) => {}
                (M::GRS, _) => {
                    self.forget(cic, scene);
                    if self.blocking(cic, Maintenance).local {
                        reply.set_status_bit(position);
                    }
                }
                (M::CGB | M::CGU, true) => {
                    self.on_blocking(cic, supervision, message.kind == M::CGB, scene);
                    reply.set_status_bit(position);
                }
                (M::CGBA, true) => self.on_acknowledgement(cic, M::CGB, supervision),
                (M::CGUA, true) => self.on_acknowledgement(cic, M::CGU, supervision),
                (M::GRA, is_blocked) if is_asked => {
                    self.blocking(cic, Maintenance).remote = is_blocked
                }
                _ => {}
            }
        }
        if let Some(kind) = message.kind.group_acknowledgement() {
            self.post_group(message.cic, kind, supervision, reply, &states, scene);
        }
    }

    /// Q.763 3.14.
    fn circuit_state(&self, cic: Cic) -> u8 {
        const TRANSIENT: u8 = 0;
        const UNEQUIPPED: u8 = 3;
        let Some(circuit) = self.circuits.get(&cic) else {
            return UNEQUIPPED;
        };
        let processing = match circuit.state {
            _ if self.request_on(cic).is_some() => return TRANSIENT,
            State::Ringing | State::Answered { is_outgoing: false } => 1,
            State::AwaitingAnswer | State::Answered { is_outgoing: true } => 2,
            State::Idle => 3,
            _ => return TRANSIENT,
        };
        let [maintenance, hardware] = circuit
            .blocking
            .map(|kind| u8::from(kind.local) | u8::from(kind.remote) << 1);
        maintenance | processing << 2 | hardware << 4
    }

    fn post_group(
        &self,
        first: Cic,
        kind: M,
        supervision: Supervision,
        status: RangeAndStatus,
        states: &[u8],
        scene: &mut Scene,
    ) {
        let status = status.encode(kind);
        let message = Message::new(first, kind).with_variable(&status);
        let message = match kind {
            M::CQR => message.with_variable(states),
            M::GRS | M::GRA | M::CQM => message,
            _ => message.with_fixed(supervision.encode()),
        };
        self.post(messages::encode(message), scene);
    }
}
