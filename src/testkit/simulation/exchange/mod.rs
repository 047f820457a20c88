//! The exchange at the far end of a trunk, after Q.764. It shares no state machine with lineid.

mod calls;
mod messages;
mod services;
mod supervision;

use std::collections::{BTreeMap, VecDeque};
use std::time::Duration;

use super::plan::{self, Beyond, Path, Plan, Trunk};
use super::scene::{Content, OrderedPath, Scene, Subject};
use crate::switch::timer::Time;
use crate::wire::isup::{Cic, Message, MessageType as M};
use supervision::{Blocking, Request};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum State {
    #[default]
    Idle,
    Seized,
    AwaitingAnswer,
    AwaitingContinuity,
    Incoming,
    Ringing,
    Answered {
        is_outgoing: bool,
    },
    /// With the moment of the first REL.
    Releasing(Time),
    UnderTest,
}

impl State {
    /// What the state waits for, and how long (annex A).
    fn guard(self) -> Option<Duration> {
        Some(Duration::from_secs(match self {
            Self::Idle | Self::Answered { .. } => return None,
            // T1, T7, T8, T9 and T27.
            Self::Releasing(_) => 15,
            Self::Seized => 30,
            Self::AwaitingContinuity => 15,
            Self::AwaitingAnswer | Self::Incoming | Self::Ringing => 150,
            Self::UnderTest => 250,
        }))
    }
}

#[derive(Default)]
struct Circuit {
    controls: bool,
    state: State,
    guard: Option<Time>,
    /// The messages that this end still means to send, and when the first is due.
    script: VecDeque<Vec<u8>>,
    cue: Option<Time>,
    /// For maintenance, and for a hardware failure.
    blocking: [Blocking; 2],
}

pub struct Exchange {
    trunk: Trunk,
    circuits: BTreeMap<Cic, Circuit>,
    requests: Vec<Request>,
}

impl Exchange {
    pub fn new(trunk: Trunk, plan: &Plan) -> Self {
        let mut circuits = BTreeMap::new();
        for &Path(near, beyond) in &plan.paths {
            let controls = near.0.far_end_controls(near.1);
            let mut ends = vec![(near, controls)];
            if let Beyond::Exchange(far) = beyond {
                ends.push((far, !controls));
            }
            for (plan::Circuit(_, cic), controls) in
                ends.into_iter().filter(|(end, _)| end.0 == trunk)
            {
                circuits.insert(
                    cic,
                    Circuit {
                        controls,
                        ..Circuit::default()
                    },
                );
            }
        }
        for end in plan.routed_ends() {
            if let Beyond::Exchange(plan::Circuit(its, cic)) = end
                && its == trunk
            {
                let circuit: &mut Circuit = circuits.entry(cic).or_default();
                circuit.controls = trunk.far_end_controls(cic);
            }
        }
        Self {
            trunk,
            circuits,
            requests: Vec::new(),
        }
    }

    pub fn state(&self, cic: Cic) -> State {
        self.circuits[&cic].state
    }

    /// What keeps this circuit from being at rest.
    pub fn unrest(&self, cic: Cic) -> Option<String> {
        let Circuit {
            state, blocking, ..
        } = &self.circuits[&cic];
        let request = self.request_on(cic).map(|request| request.kind);
        let is_at_rest =
            *state == State::Idle && *blocking == [Blocking::default(); 2] && request.is_none();
        (!is_at_rest).then(|| format!("{state:?}, {blocking:?}, waiting on {request:?}"))
    }

    pub fn receive(&mut self, octets: &[u8], scene: &mut Scene) {
        // 2.9.5: a message with a format error is discarded.
        let Ok(message) = Message::parse(octets) else {
            return;
        };
        if message.kind.addresses_a_range() {
            self.receive_group(&message, scene);
        } else if message.kind == M::UPT {
            self.signal(message.cic, M::UPA, scene);
        } else if self.circuits.contains_key(&message.cic) && !self.supervise(&message, scene) {
            self.receive_call(&message, scene);
        }
        self.state_blocking(scene);
    }

    pub fn wake(&mut self, scene: &mut Scene) {
        let now = scene.now;
        let is_due = |deadline: Option<Time>| deadline.is_some_and(|deadline| deadline <= now);
        let all = self.circuits.iter();
        let due = all.filter(|(_, circuit)| is_due(circuit.guard) || is_due(circuit.cue));
        for cic in due.map(|(cic, _)| *cic).collect::<Vec<_>>() {
            if is_due(self.circuits[&cic].guard) {
                self.on_guard(cic, scene);
            }
            if is_due(self.circuits[&cic].cue) {
                self.on_cue(cic, scene);
            }
        }
        self.repeat_requests(scene);
    }

    fn circuit(&mut self, cic: Cic) -> &mut Circuit {
        self.circuits.get_mut(&cic).unwrap()
    }

    fn ordered_path(&self) -> OrderedPath {
        OrderedPath::Trunk(self.trunk)
    }

    fn enter(&mut self, cic: Cic, state: State, scene: &mut Scene) {
        let guard = state
            .guard()
            .map(|duration| scene.start(self.ordered_path(), duration));
        let circuit = self.circuit(cic);
        (circuit.state, circuit.guard) = (state, guard);
        if matches!(state, State::Idle | State::Releasing(_)) {
            (circuit.script, circuit.cue) = (VecDeque::new(), None);
        }
    }

    fn post(&self, octets: Vec<u8>, scene: &mut Scene) {
        scene.posted.push(Content::Isup(self.trunk, octets));
    }

    fn signal(&self, cic: Cic, kind: M, scene: &mut Scene) {
        self.post(messages::encode(Message::new(cic, kind)), scene);
    }

    fn miss_answer(&self, cic: Cic, kind: M, scene: &mut Scene) {
        let subject = Subject::Circuit(plan::Circuit(self.trunk, cic));
        scene.complain(subject, format!("{kind} got no answer"));
    }
}
