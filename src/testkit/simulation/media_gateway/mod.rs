//! A media gateway, after RFC 3435. It shares no code with lineid, not even the parser.

mod commands;
mod incidents;
mod text;
mod transactions;

use std::collections::{BTreeMap, VecDeque};

pub use text::is_keep_alive;

use super::plan::Plan;
use super::scene::Scene;
use crate::switch::timer::Time;
use incidents::Step;
use text::Message;
use transactions::{Kept, Open};

#[derive(Clone, Debug)]
pub struct Connection {
    id: String,
    pub call: String,
    pub mode: String,
    pub codec: String,
    /// Session descriptions. No two connections have the same `local`.
    pub local: String,
    pub remote: Option<String>,
}

#[derive(Default)]
pub struct Endpoint {
    pub connections: Vec<Connection>,
    /// It does not time out by itself, so that one which nobody stops is found.
    pub tone: Option<String>,
    is_out_of_service: bool,
}

#[derive(Default)]
pub struct MediaGateway {
    endpoints: BTreeMap<String, Endpoint>,
    connections_made: u32,
    responses: VecDeque<Kept>,
    /// Its own commands, each as a verb and all that follows the transaction id. Only the first is
    /// open, so that they take effect in order (4.4.4).
    to_send: VecDeque<(&'static str, String)>,
    open: Option<Open>,
    last_transaction: u32,
    /// What follows an RSIP, and for which endpoints.
    steps: Vec<(Time, String, Step)>,
    /// It neither hears nor sends until then.
    silent_until: Option<Time>,
    /// It refuses some commands until then.
    refuses_until: Option<Time>,
}

impl MediaGateway {
    pub fn new(plan: &Plan) -> Self {
        let names = (plan.routed_ends()).map(|end| (plan.endpoint(end), Endpoint::default()));
        Self {
            endpoints: names.collect(),
            ..Self::default()
        }
    }

    pub fn endpoint(&self, name: &str) -> &Endpoint {
        &self.endpoints[name]
    }

    /// Whether it has this connection, and no incident that is not over.
    pub fn holds(&self, endpoint: &str, id: &str, now: Time) -> bool {
        let is_refusing = self.refuses_until.is_some_and(|until| now < until);
        (self.to_send.is_empty() && self.steps.is_empty() && !self.is_silent(now) && !is_refusing)
            && (self.endpoints[endpoint].connections.iter()).any(|it| it.id == id)
    }

    /// An error says why lineid should not have sent this, whatever has been lost before.
    pub fn check(&self, datagram: &str) -> Result<(), String> {
        let Message::Command(command) = text::read(datagram)? else {
            return Ok(());
        };
        let mut earlier = self.responses.iter();
        if earlier.any(|it| it.transaction == command.transaction && it.command != datagram) {
            return Err("another command had this transaction id".into());
        }
        match self.endpoints.contains_key(command.endpoint) {
            true => Ok(()),
            false => Err("there is no such endpoint".into()),
        }
    }

    /// Takes a datagram that has passed [`MediaGateway::check`].
    pub fn receive(&mut self, datagram: &str, scene: &mut Scene) {
        match text::read(datagram).unwrap() {
            _ if self.is_silent(scene.now) => {}
            Message::Command(command) => self.respond(&command, datagram, scene),
            Message::Response { code, transaction } => self.on_response(code, transaction),
        }
        self.wake(scene);
    }

    pub fn wake(&mut self, scene: &mut Scene) {
        if !self.is_silent(scene.now) {
            self.take_steps(scene);
            self.send_due(scene);
        }
    }

    /// RFC 3660 2 gives each tone at most three minutes.
    pub fn time_out_tones(&mut self) {
        (self.endpoints.values_mut()).for_each(|endpoint| endpoint.tone = None);
    }

    fn is_silent(&self, now: Time) -> bool {
        self.silent_until.is_some_and(|until| now < until)
    }
}
