//! What the writer asks of a store. A call is a value under the key of its incoming bearer.

use std::io;
use std::sync::Arc;

use super::progress::Counters;
use crate::config::{Config, Port};
use crate::switch::Bearer;

/// An access or a circuit group, as in `access/acme`. One instance at a time writes its calls.
#[derive(Clone, Debug, PartialEq, Eq, Hash, derive_more::Deref)]
#[deref(forward)]
pub struct PortName(Arc<str>);

impl PortName {
    pub fn new(port: Port, config: &Config) -> Self {
        Self(format!("{}/{}", port.noun(), config.name_of(port)).into())
    }
}

/// A B-channel or a CIC of a port, as in `access/acme/7`. One that is read may be any text.
#[derive(Clone, Debug, PartialEq, Eq, Hash, derive_more::Deref)]
#[deref(forward)]
pub struct Key(Arc<str>);

impl Key {
    pub fn new(port: Port, bearer: Bearer, config: &Config) -> Self {
        let number = match bearer {
            Bearer::Channel(channel) => channel.0.into(),
            Bearer::Circuit(cic) => cic.value(),
        };
        Self(format!("{}/{number}", &*PortName::new(port, config)).into())
    }

    pub fn read(octets: &[u8]) -> Self {
        Self(String::from_utf8_lossy(octets).into())
    }

    pub fn port(&self) -> PortName {
        PortName(self.rsplit_once('/').map_or("", |it| it.0).into())
    }
}

pub type Value = Arc<[u8]>;

/// No error quotes a value or a URL.
pub trait Store: Send {
    /// From now on, no instance that has claimed these ports earlier can write their calls. If
    /// this fails, that holds from our first write on.
    fn claim(&mut self, ports: &[PortName]) -> io::Result<()>;

    /// No port is ours any more.
    fn release(&mut self);

    /// Whether another instance has claimed each of these ports since we did.
    fn is_superseded(&mut self, ports: &[PortName]) -> io::Result<Vec<bool>>;

    /// After a failure, moves away what would make every later request fail too.
    fn repair(&mut self, _: &Counters) -> io::Result<()> {
        Ok(())
    }

    /// Sets aside whatever is not even a key with a value.
    fn read(&mut self, counters: &Counters) -> io::Result<Vec<(Key, Value)>>;

    /// `None` removes a call. Gives the number that were refused because of a later claim.
    fn write(&mut self, changes: &[(Key, Option<Value>)], counters: &Counters)
    -> io::Result<usize>;

    /// Copies these to a place that lineid never reads or cleans, and names that.
    fn set_aside(&mut self, entries: &[(Key, Value)]) -> io::Result<String>;

    /// Writes the operator's blocking if it `is_new` or the store has an older one or none, and gives
    /// what the store has then. It is asked often, and fails if the store has lost its contents.
    fn share_blocking(&mut self, ours: &[u8], is_new: bool) -> io::Result<Option<Vec<u8>>>;
}
