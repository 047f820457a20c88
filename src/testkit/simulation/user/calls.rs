//! The user's side of call set-up and clearing (Q.931 5.1 to 5.3), and of their errors (5.8).

use std::time::Duration;

use super::messages::{Composer, bare, status, with_cause};
use super::{Call, User, UserMessage};
use crate::testkit::simulation::scene::{Scene, Subject};
use crate::wire::iua::Tei;
use crate::wire::q931::{
    CallReference, CallState as S, Channel, ChannelId, Id, Message, MessageType as M, Origin,
    Selection, Width,
};

/// How long a state waits (table 9-2): T303, T308 and T313; T305; and a person's patience.
fn guard(state: S) -> Option<Duration> {
    Some(Duration::from_secs(match state {
        S::NULL | S::ACTIVE => return None,
        S::CALL_INITIATED | S::RELEASE_REQUEST | S::CONNECT_REQUEST => 4,
        S::DISCONNECT_REQUEST => 30,
        _ => 200,
    }))
}

pub fn channel_in(message: &Message<'_>) -> Option<Channel> {
    match ChannelId::parse(message.elements.find(Id::CHANNEL)?)
        .ok()?
        .selection
    {
        Selection::Channels(channels) => channels.first().copied(),
        _ => None,
    }
}

impl User {
    /// Does nothing if the channel is not free.
    pub fn call(&mut self, channel: Channel, block: &str, scene: &mut Scene) {
        let is_taken = self.calls.iter().any(|call| call.channel == Some(channel));
        if is_taken || self.restarting.is_some() || self.outage.is_some() {
            return;
        }
        let width = self.line.reference_width();
        self.last_reference = self.last_reference % width.max_value() + 1;
        let reference = CallReference {
            width,
            origin: Origin::Sender,
            value: self.last_reference,
        };
        let (tei, _) = scene.rng.pick(&self.terminals);
        if self.find(tei, reference).is_none() {
            scene.calls += 1;
            let script = self.composer(scene).forward(channel, block);
            let index = self.begin(tei, reference, None, script);
            self.on_cue(index, scene);
        }
    }

    pub fn hang_up(&mut self, channel: Channel, scene: &mut Scene) {
        for index in 0..self.calls.len() {
            if self.calls[index].channel == Some(channel) {
                self.clear(index, scene);
            }
        }
        self.settle(scene);
    }

    /// 5.8.10, about any one call.
    pub fn enquire(&mut self, scene: &mut Scene) {
        if !self.calls.is_empty() {
            self.enquire_about(scene.rng.index(self.calls.len()), scene);
        }
    }

    pub(super) fn enquire_about(&mut self, index: usize, scene: &mut Scene) {
        if self.calls[index].enquiry.is_none() && self.calls[index].state != S::NULL {
            self.calls[index].enquiry =
                Some(scene.start(self.ordered_path(), Duration::from_secs(4)));
            self.say(index, bare(M::STATUS_ENQUIRY), scene);
        }
    }

    fn composer<'a>(&self, scene: &'a mut Scene) -> Composer<'a> {
        Composer {
            line: self.line,
            restriction: self.restriction,
            scene,
        }
    }

    fn find(&self, tei: Tei, reference: CallReference) -> Option<usize> {
        self.calls
            .iter()
            .position(|call| call.tei == tei && call.reference.names_same_call(reference))
    }

    fn begin(
        &mut self,
        tei: Tei,
        reference: CallReference,
        channel: Option<Channel>,
        script: Vec<UserMessage>,
    ) -> usize {
        self.calls.push(Call {
            tei,
            reference,
            state: S::NULL,
            channel,
            guard: None,
            repeat: None,
            enquiry: None,
            script: script.into(),
            cue: None,
        });
        self.calls.len() - 1
    }

    fn enter(&mut self, index: usize, state: S, scene: &mut Scene) {
        let ordered_path = self.ordered_path();
        let script = (state == S::ACTIVE).then(|| self.composer(scene).conversation());
        let call = &mut self.calls[index];
        call.guard = guard(state).map(|duration| scene.start(ordered_path, duration));
        (call.state, call.repeat) = (state, None);
        match state {
            S::NULL | S::DISCONNECT_REQUEST | S::RELEASE_REQUEST => {
                call.script.clear();
                call.enquiry = None;
            }
            _ => call.script.extend(script.into_iter().flatten()),
        }
        call.cue = (!call.script.is_empty()).then(|| scene.soon(ordered_path));
    }

    pub(super) fn on_cue(&mut self, index: usize, scene: &mut Scene) {
        let ordered_path = self.ordered_path();
        let call = &mut self.calls[index];
        match (call.script.front(), call.state) {
            // 5.1.3: digits wait for SETUP ACKNOWLEDGE.
            (None, _) | (Some((M::INFORMATION, _)), S::CALL_INITIATED) => {}
            _ => {
                let utterance = call.script.pop_front().unwrap();
                call.cue = Some(scene.soon(ordered_path));
                self.say(index, utterance, scene);
            }
        }
    }

    fn say(&mut self, index: usize, utterance: UserMessage, scene: &mut Scene) {
        let state = match utterance.0 {
            M::SETUP => Some(S::CALL_INITIATED),
            M::SETUP_ACKNOWLEDGE => Some(S::OVERLAP_RECEIVING),
            M::CALL_PROCEEDING => Some(S::INCOMING_CALL_PROCEEDING),
            M::ALERTING => Some(S::CALL_RECEIVED),
            M::CONNECT => Some(S::CONNECT_REQUEST),
            M::DISCONNECT => Some(S::DISCONNECT_REQUEST),
            M::RELEASE => Some(S::RELEASE_REQUEST),
            M::RELEASE_COMPLETE => Some(S::NULL),
            _ => None,
        };
        if let Some(state) = state {
            self.enter(index, state, scene);
        }
        let call = &mut self.calls[index];
        if matches!(utterance.0, M::SETUP | M::RELEASE) {
            call.repeat = Some(utterance.clone());
        }
        let (tei, reference) = (call.tei, call.reference);
        self.send(tei, reference, utterance, scene);
    }

    pub(super) fn clear(&mut self, index: usize, scene: &mut Scene) {
        match self.calls[index].state {
            S::NULL | S::DISCONNECT_REQUEST | S::RELEASE_REQUEST => {}
            S::CALL_PRESENT => self.say(index, with_cause(M::RELEASE_COMPLETE, 21), scene),
            _ => self.say(index, with_cause(M::DISCONNECT, 16), scene),
        }
    }

    pub(super) fn on_guard(&mut self, index: usize, scene: &mut Scene) {
        match (self.calls[index].repeat.take(), self.calls[index].state) {
            (Some(utterance), _) => {
                self.miss_answer(utterance.0, scene);
                self.say(index, utterance, scene);
                self.calls[index].repeat = None;
            }
            (None, S::RELEASE_REQUEST) => self.drop_call(index),
            (None, S::DISCONNECT_REQUEST) => {
                self.miss_answer(M::DISCONNECT, scene);
                self.say(index, with_cause(M::RELEASE, 16), scene);
            }
            (None, state) => {
                if state == S::CONNECT_REQUEST {
                    self.miss_answer(M::CONNECT, scene);
                }
                self.clear(index, scene);
            }
        }
    }

    pub(super) fn miss_answer(&self, kind: M, scene: &mut Scene) {
        scene.complain(Subject::Line(self.line), format!("{kind} got no answer"));
    }

    pub(super) fn hear(&mut self, tei: Tei, octets: &[u8], scene: &mut Scene) {
        let Some(message) = Message::parse(octets)
            .ok()
            .filter(|message| message.reference.width != Width::Dummy)
        else {
            return;
        };
        if message.reference.is_global() {
            return self.hear_global(tei, &message, scene);
        }
        let reference = message.reference.reversed();
        if let Some(index) = self.find(tei, reference) {
            return self.hear_on(index, &message, scene);
        }
        // 5.8.3.2, 5.8.11.
        let reply = match message.kind {
            M::SETUP if reference.origin == Origin::Receiver => {
                return self.on_setup(tei, &message, scene);
            }
            M::SETUP | M::RELEASE_COMPLETE => return,
            M::STATUS if state_in(&message) == Some(S::NULL) => return,
            M::STATUS_ENQUIRY => status(S::NULL, 30),
            _ => with_cause(M::RELEASE_COMPLETE, 81),
        };
        self.send(tei, reference, reply, scene);
    }

    fn on_setup(&mut self, tei: Tei, setup: &Message<'_>, scene: &mut Scene) {
        let reference = setup.reference.reversed();
        let channel = channel_in(setup).filter(|channel| self.line.has(*channel));
        let is_busy = channel.is_some_and(|channel| self.active_calls_on(channel) > 0);
        if is_busy {
            scene.complain(
                Subject::Line(self.line),
                format!("SETUP for busy {channel:?}"),
            );
        }
        if is_busy || channel.is_none_or(|channel| self.is_restarting(channel)) {
            return self.send(tei, reference, with_cause(M::RELEASE_COMPLETE, 44), scene);
        }
        let script = self
            .composer(scene)
            .backward(setup.elements.contains(Id::SENDING_COMPLETE));
        let index = self.begin(tei, reference, channel, script);
        self.enter(index, S::CALL_PRESENT, scene);
    }

    fn hear_on(&mut self, index: usize, message: &Message<'_>, scene: &mut Scene) {
        let call = &mut self.calls[index];
        let state = call.state;
        let is_calling = matches!(
            state,
            S::CALL_INITIATED | S::OVERLAP_SENDING | S::OUTGOING_CALL_PROCEEDING
        );
        if call.reference.origin == Origin::Sender {
            call.channel = call
                .channel
                .or(channel_in(message).filter(|channel| self.line.has(*channel)));
        }
        match (message.kind, state) {
            (M::RELEASE_COMPLETE, _) | (M::RELEASE, S::RELEASE_REQUEST) => {
                self.enter(index, S::NULL, scene)
            }
            (M::RELEASE, _) => self.say(index, bare(M::RELEASE_COMPLETE), scene),
            (M::STATUS, _) if state_in(message) == Some(S::NULL) => {
                self.enter(index, S::NULL, scene)
            }
            (M::STATUS, _) => call.enquiry = None,
            (M::STATUS_ENQUIRY, _) => self.say(index, status(state, 30), scene),
            (_, S::RELEASE_REQUEST) => {}
            // One who listens to the tone leaves the rest to the network's T305.
            (M::DISCONNECT, _) if state != S::DISCONNECT_REQUEST && scene.random_event(8) => {
                call.script.clear();
                self.enter(index, S::DISCONNECT_INDICATION, scene);
            }
            (M::DISCONNECT, _) => self.say(index, bare(M::RELEASE), scene),
            (_, S::DISCONNECT_REQUEST | S::DISCONNECT_INDICATION) => {}
            (
                M::SETUP
                | M::PROGRESS
                | M::NOTIFY
                | M::FACILITY
                | M::INFORMATION
                | M::HOLD_REJECT
                | M::SUSPEND_REJECT,
                _,
            ) => {}
            // 5.1.2: the first response must name the channel.
            _ if call.channel.is_none() => self.clear(index, scene),
            (M::SETUP_ACKNOWLEDGE, S::CALL_INITIATED) => {
                self.enter(index, S::OVERLAP_SENDING, scene)
            }
            (M::CALL_PROCEEDING, S::CALL_INITIATED | S::OVERLAP_SENDING) => {
                self.enter(index, S::OUTGOING_CALL_PROCEEDING, scene);
            }
            (M::ALERTING, _) if is_calling => self.enter(index, S::CALL_DELIVERED, scene),
            (M::CONNECT, _) if is_calling || state == S::CALL_DELIVERED => {
                self.say(index, bare(M::CONNECT_ACKNOWLEDGE), scene);
                self.enter(index, S::ACTIVE, scene);
            }
            (M::CONNECT_ACKNOWLEDGE, S::CONNECT_REQUEST) => self.enter(index, S::ACTIVE, scene),
            (kind, _) => {
                scene.complain(
                    Subject::Line(self.line),
                    format!("{kind} came in state {state}"),
                );
                self.say(index, status(state, 101), scene);
            }
        }
    }
}

fn state_in(status: &Message<'_>) -> Option<S> {
    Some(S(status.elements.find(Id::CALL_STATE)?.first()? & 0x3f))
}
