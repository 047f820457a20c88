//! Call set-up and release (Q.764 2.1 to 2.4), dual seizure (2.9.1) and unexpected messages (2.9.5.1).

use std::time::Duration;

use super::messages::{self, Composer};
use super::{Exchange, State};
use crate::testkit::simulation::scene::{Behaviour, Scene};
use crate::wire::isup::{Cic, Message, MessageType as M};

const T5: Duration = Duration::from_secs(300);

impl Exchange {
    /// Does nothing if the circuit is not free.
    pub fn call(&mut self, cic: Cic, block: &str, scene: &mut Scene) {
        if self.unrest(cic).is_none() {
            scene.calls += 1;
            self.circuit(cic).script = self.composer(cic, scene).forward(block).into();
            self.on_cue(cic, scene);
        }
    }

    /// Does nothing if there is no call.
    pub fn hang_up(&mut self, cic: Cic, scene: &mut Scene) {
        if !matches!(
            self.state(cic),
            State::Idle | State::Releasing(_) | State::UnderTest
        ) {
            self.say(cic, messages::release(cic), scene);
        }
    }

    /// This end will do nothing more in its call.
    pub fn stay_on(&mut self, cic: Cic) {
        self.circuit(cic).script.clear();
    }

    fn composer<'a>(&self, cic: Cic, scene: &'a mut Scene) -> Composer<'a> {
        Composer {
            trunk: self.trunk,
            cic,
            scene,
        }
    }

    fn follow(&mut self, cic: Cic, script: Vec<Vec<u8>>, scene: &mut Scene) {
        let cue = scene.soon(self.ordered_path());
        let circuit = self.circuit(cic);
        circuit.script.extend(script);
        circuit.cue.get_or_insert(cue);
    }

    pub(super) fn on_cue(&mut self, cic: Cic, scene: &mut Scene) {
        self.circuit(cic).cue = None;
        if let Some(octets) = self.circuit(cic).script.pop_front() {
            self.follow(cic, Vec::new(), scene);
            self.say(cic, octets, scene);
        }
    }

    fn say(&mut self, cic: Cic, octets: Vec<u8>, scene: &mut Scene) {
        match (M(octets[2]), self.state(cic)) {
            (M::IAM, _) | (M::SAM, State::Seized) => self.enter(cic, State::Seized, scene),
            (M::COT, State::Seized) if octets[3] == 0 => self.enter(cic, State::UnderTest, scene),
            (M::ACM, _) => self.enter(cic, State::Ringing, scene),
            (M::ANM | M::CON, _) => self.converse(cic, false, scene),
            (M::REL, _) => self.enter(cic, State::Releasing(scene.now), scene),
            _ => {}
        }
        self.post(octets, scene);
    }

    fn converse(&mut self, cic: Cic, is_outgoing: bool, scene: &mut Scene) {
        self.enter(cic, State::Answered { is_outgoing }, scene);
        if scene.behaviour == Behaviour::Restless {
            self.follow(cic, self.composer(cic, scene).conversation(), scene);
        }
    }

    pub(super) fn on_guard(&mut self, cic: Cic, scene: &mut Scene) {
        match self.state(cic) {
            State::Releasing(since) if scene.now.since(since) < T5 => {
                self.miss_answer(cic, M::REL, scene);
                self.enter(cic, State::Releasing(since), scene);
                self.post(messages::release(cic), scene);
            }
            State::Releasing(_) | State::UnderTest => self.reset(cic, 0, scene),
            _ => self.hang_up(cic, scene),
        }
    }

    pub(super) fn receive_call(&mut self, message: &Message<'_>, scene: &mut Scene) {
        use State::{
            Answered, AwaitingAnswer, AwaitingContinuity, Idle, Incoming, Releasing, Ringing,
            Seized, UnderTest,
        };
        let cic = message.cic;
        match (message.kind, self.state(cic)) {
            (M::REL, state) => {
                self.signal(cic, M::RLC, scene);
                if !matches!(state, Releasing(_)) {
                    self.enter(cic, Idle, scene);
                }
            }
            (M::RLC, Releasing(_)) => self.enter(cic, Idle, scene),
            (M::RLC, _) => self.hang_up(cic, scene),
            (M::CFN | M::UPA | M::FRJ | M::IRS, _) | (_, Releasing(_)) => {}
            _ if self.is_resetting(cic) => {}
            (M::IAM, Seized) if self.circuits[&cic].controls => {}
            (M::IAM, Idle | Seized | UnderTest) => {
                self.enter(cic, Idle, scene);
                match (
                    self.admits(cic, scene),
                    messages::awaits_continuity(message),
                ) {
                    (false, _) => {}
                    (true, true) => self.enter(cic, AwaitingContinuity, scene),
                    (true, false) => self.respond(cic, scene),
                }
            }
            (M::COT, AwaitingContinuity) if message.fixed[0] & 1 == 1 => self.respond(cic, scene),
            (M::COT, AwaitingContinuity) | (M::CCR, Idle | UnderTest) => {
                self.enter(cic, UnderTest, scene)
            }
            (M::SAM | M::SGM | M::INF, AwaitingContinuity | Incoming) => {}
            (M::INR, Seized | AwaitingAnswer) => {
                self.post(self.composer(cic, scene).information(), scene)
            }
            // One that does not answer leaves the rest to T39.
            (M::IDR, Seized | AwaitingAnswer) if scene.random_event(6) => {}
            (M::IDR, Seized | AwaitingAnswer) => {
                self.post(self.composer(cic, scene).identification(), scene)
            }
            (M::ACM, Seized) => self.enter(cic, AwaitingAnswer, scene),
            (M::ANM | M::CON, Seized | AwaitingAnswer) => self.converse(cic, true, scene),
            (_, AwaitingAnswer | Ringing | Answered { .. } | UnderTest) => {}
            (_, Idle | Seized | AwaitingContinuity | Incoming) => self.reset(cic, 0, scene),
        }
    }

    fn respond(&mut self, cic: Cic, scene: &mut Scene) {
        self.enter(cic, State::Incoming, scene);
        self.follow(cic, self.composer(cic, scene).backward(), scene);
    }
}
