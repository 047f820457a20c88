//! One line beyond the signalling gateway: the gateway's data links (RFC 4233 3.3.1), and the PBX
//! or the terminals on them, after Q.931. It shares no state machine with lineid.

mod calls;
mod messages;
mod recovery;
mod services;

use std::collections::{BTreeSet, VecDeque};

pub use calls::channel_in;

use super::plan::{Plan, Restriction};
use super::scene::{Content, OrderedPath, Scene};
use crate::config::Line;
use crate::switch::timer::Time;
use crate::wire::iua::Tei;
use crate::wire::q931::{CallReference, CallState, Channel, Elements, Message, MessageType as M};
use crate::wire::ua::Kind;

/// A message type and its elements.
type UserMessage = (M, Vec<u8>);

struct Call {
    tei: Tei,
    /// As this end sends it.
    reference: CallReference,
    state: CallState,
    channel: Option<Channel>,
    guard: Option<Time>,
    /// The SETUP or RELEASE that is sent once more when the guard runs out.
    repeat: Option<UserMessage>,
    /// T322.
    enquiry: Option<Time>,
    /// The messages that this end still means to send, and when the first is due.
    script: VecDeque<UserMessage>,
    cue: Option<Time>,
}

pub struct User {
    line: Line,
    restriction: Restriction,
    /// Each terminal's TEI, and whether its data link is established.
    terminals: Vec<(Tei, bool)>,
    /// Layer 1 is down until then.
    outage: Option<Time>,
    /// T309.
    patience: Option<Time>,
    calls: Vec<Call>,
    last_reference: u16,
    /// The channels that a RESTART is to name, those that it has named, and T316.
    to_restart: BTreeSet<Channel>,
    restarting: Option<(BTreeSet<Channel>, Time)>,
    /// How many it has sent.
    pub restarts: u32,
}

impl User {
    pub fn new(line: Line, plan: &Plan) -> Self {
        let teis = if line == Line::BriMultipoint {
            64..=66
        } else {
            0..=0
        };
        Self {
            line,
            restriction: plan.access(line).restriction,
            terminals: teis.map(|tei| (Tei(tei), false)).collect(),
            outage: None,
            patience: None,
            calls: Vec::new(),
            last_reference: 0,
            to_restart: BTreeSet::new(),
            restarting: None,
            restarts: 0,
        }
    }

    pub fn active_calls_on(&self, channel: Channel) -> usize {
        let is_active =
            |call: &&Call| (call.state, call.channel) == (CallState::ACTIVE, Some(channel));
        self.calls.iter().filter(is_active).count()
    }

    /// Whether it has this active call, on a line that works.
    pub fn holds(&self, channel: Channel, tei: Tei, reference: CallReference) -> bool {
        let is_it = |call: &Call| {
            (call.state, call.channel, call.tei) == (CallState::ACTIVE, Some(channel), tei)
                && call.reference.names_same_call(reference)
        };
        self.outage.is_none() && self.calls.iter().any(is_it)
    }

    /// This end will do nothing more in its call.
    pub fn stay_on(&mut self, channel: Channel) {
        for call in self.calls.iter_mut() {
            if (call.state, call.channel) == (CallState::ACTIVE, Some(channel)) {
                call.script.clear();
                call.enquiry = None;
            }
        }
    }

    /// What keeps the line from being at rest.
    pub fn unrest(&self) -> Option<String> {
        let call = self
            .calls
            .first()
            .map(|call| format!("{:?} in {}", call.reference, call.state));
        call.or(self
            .restarting
            .as_ref()
            .map(|(channels, _)| format!("restarting {channels:?}")))
    }

    pub fn receive(&mut self, tei: Tei, primitive: Kind, payload: &[u8], scene: &mut Scene) {
        let is_known = self.terminals.iter().any(|(known, _)| *known == tei);
        let is_up = is_known && self.outage.is_none();
        match primitive {
            Kind::DATA_REQUEST if self.terminals.contains(&(tei, true)) => {
                self.hear(tei, payload, scene)
            }
            Kind::UNIT_DATA_REQUEST if self.outage.is_none() => {
                for (tei, _) in self.terminals.clone() {
                    self.hear(tei, payload, scene);
                }
            }
            Kind::ESTABLISH_REQUEST if is_up => {
                self.set_link(tei, true, Kind::ESTABLISH_CONFIRM, scene)
            }
            Kind::DATA_REQUEST | Kind::ESTABLISH_REQUEST => {
                self.set_link(tei, false, Kind::RELEASE_INDICATION, scene)
            }
            Kind::RELEASE_REQUEST => self.set_link(tei, false, Kind::RELEASE_CONFIRM, scene),
            Kind::TEI_STATUS_REQUEST => {
                let status = vec![0, 0, 0, u8::from(!is_known)];
                scene.posted.push(Content::Primitive(
                    self.line,
                    tei,
                    Kind::TEI_STATUS_CONFIRM,
                    status,
                ));
            }
            _ => {}
        }
        self.settle(scene);
    }

    pub fn wake(&mut self, scene: &mut Scene) {
        let now = scene.now;
        let is_due = |deadline: &mut Option<Time>| deadline.take_if(|at| *at <= now).is_some();
        if is_due(&mut self.patience) {
            self.drop_calls(|_| true);
        }
        if is_due(&mut self.outage) {
            self.recover_line(scene);
        }
        for index in 0..self.calls.len() {
            if is_due(&mut self.calls[index].guard) {
                self.on_guard(index, scene);
            }
            if is_due(&mut self.calls[index].enquiry) {
                self.miss_answer(M::STATUS_ENQUIRY, scene);
                self.clear(index, scene);
            }
            if is_due(&mut self.calls[index].cue) {
                self.on_cue(index, scene);
            }
        }
        self.settle(scene);
    }

    fn settle(&mut self, scene: &mut Scene) {
        self.calls.retain(|call| call.state != CallState::NULL);
        self.advance_restart(scene);
    }

    fn ordered_path(&self) -> OrderedPath {
        OrderedPath::Line(self.line)
    }

    fn set_link(&mut self, tei: Tei, is_up: bool, report: Kind, scene: &mut Scene) {
        if let Some(terminal) = self.terminals.iter_mut().find(|(known, _)| *known == tei) {
            terminal.1 = is_up;
        }
        scene
            .posted
            .push(Content::Primitive(self.line, tei, report, Vec::new()));
    }

    fn send(
        &mut self,
        tei: Tei,
        reference: CallReference,
        (kind, elements): UserMessage,
        scene: &mut Scene,
    ) {
        if self.outage.is_some() {
            return;
        }
        if self.terminals.contains(&(tei, false)) {
            self.set_link(tei, true, Kind::ESTABLISH_INDICATION, scene);
        }
        let mut octets = Vec::new();
        Message {
            reference,
            kind,
            elements: Elements(&elements),
        }
        .encode(&mut octets);
        scene.posted.push(Content::Primitive(
            self.line,
            tei,
            Kind::DATA_INDICATION,
            octets,
        ));
    }
}
