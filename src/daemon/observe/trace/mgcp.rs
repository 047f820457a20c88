//! Which MGCP datagrams belong in the trace of an access or a circuit group.

use std::collections::VecDeque;
use std::net::SocketAddr;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::config::{Config, MediaId, Port};
use crate::switch::{IndexedConfig, Way};
use crate::wire::mgcp::{self, EndpointName, Head, Message, ReturnCode, TransactionId};

/// For how many commands a response is still recognised.
const MAX_TRANSACTIONS: usize = 8192;

/// One datagram on its way to or from a media gateway.
#[derive(Clone, Copy)]
pub struct Datagram<'a> {
    pub media: MediaId,
    pub local: SocketAddr,
    pub peer: SocketAddr,
    pub way: Way,
    pub octets: &'a [u8],
}

/// Each end numbers its own commands (RFC 3435 3.2.1.2), so a command is known by its way too.
type Transaction = (Way, TransactionId);

/// A response names no endpoint, so it is known by the command that it answers.
pub struct EndpointFilter {
    port: Port,
    indexed: Arc<IndexedConfig>,
    /// As our own commands spell them.
    names: FxHashSet<String>,
    transactions: FxHashSet<Transaction>,
    oldest_first: VecDeque<Transaction>,
}

impl EndpointFilter {
    pub fn new(port: Port, indexed: &Arc<IndexedConfig>) -> Self {
        Self {
            port,
            indexed: Arc::clone(indexed),
            names: names(port, &indexed.config),
            transactions: FxHashSet::default(),
            oldest_first: VecDeque::new(),
        }
    }

    pub fn follow(&mut self, indexed: &Arc<IndexedConfig>) {
        if !Arc::ptr_eq(&self.indexed, indexed) {
            self.names = names(self.port, &indexed.config);
            self.indexed = Arc::clone(indexed);
        }
    }

    pub fn takes(&mut self, datagram: Datagram<'_>) -> bool {
        let endpoints = self.indexed.config.endpoints(self.port);
        if endpoints.is_none_or(|it| it.media != datagram.media) {
            return false;
        }
        let mut is_taken = false;
        for message in mgcp::messages(datagram.octets).flat_map(Message::parse) {
            is_taken |= self.takes_message(&message, datagram.way);
        }
        is_taken
    }

    fn takes_message(&mut self, message: &Message<'_>, way: Way) -> bool {
        let way_of_command = match (message.head, way) {
            (Head::Command(_, name), _) => {
                let is_ours = self.is_named(name, way);
                if is_ours {
                    self.remember((way, message.transaction));
                }
                return is_ours;
            }
            // 3.5.6: it acknowledges a response, so it goes the way that the command went.
            (Head::Response(ReturnCode::ACKNOWLEDGEMENT), _) => way,
            (Head::Response(_), Way::Received) => Way::Sent,
            (Head::Response(_), Way::Sent) => Way::Received,
        };
        (self.transactions).contains(&(way_of_command, message.transaction))
    }

    /// Only a gateway sends wildcards.
    fn is_named(&self, name: &str, way: Way) -> bool {
        match way {
            Way::Sent => self.names.contains(name),
            Way::Received => {
                endpoints(self.port, &self.indexed.config).any(|it| it.is_covered_by(name))
            }
        }
    }

    fn remember(&mut self, transaction: Transaction) {
        if self.transactions.insert(transaction) {
            self.oldest_first.push_back(transaction);
        }
        if self.oldest_first.len() > MAX_TRANSACTIONS
            && let Some(oldest) = self.oldest_first.pop_front()
        {
            self.transactions.remove(&oldest);
        }
    }
}

fn names(port: Port, config: &Config) -> FxHashSet<String> {
    endpoints(port, config).map(|it| it.to_string()).collect()
}

fn endpoints(port: Port, config: &Config) -> impl Iterator<Item = EndpointName<'_>> {
    let (access, group) = match port {
        Port::Access(id) => (config.accesses.get(id), None),
        Port::Circuits(id) => (None, config.circuits.get(id)),
    };
    let channels = access.into_iter().flat_map(|it| it.channels.iter());
    let channels = channels.filter_map(move |it| Some(access?.endpoints()?.name(it.0)));
    let circuits =
        (group.into_iter()).flat_map(|it| it.all().map(|cic| it.endpoints.name(cic.value())));
    channels.chain(circuits)
}
