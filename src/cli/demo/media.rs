//! The MGCP of one call, in the few words that fit on an arrow.

use crate::wire::mgcp::{Head, Message, TransactionId, Verb};

/// The commands that have been shown.
#[derive(Default)]
pub struct Commands(Vec<TransactionId>);

impl Commands {
    /// `None` for an audit or a restart, which belongs to no call, and for its response.
    pub fn label(&mut self, octets: &[u8]) -> Option<String> {
        let message = Message::parse(octets).ok()?;
        match message.head {
            Head::Command(Verb::Auep | Verb::Rsip, _) => None,
            Head::Command(verb, endpoint) => {
                self.0.push(message.transaction);
                let detail = match message.parameter("M").or(message.parameter("S")) {
                    Some(b"") => " no tone".into(),
                    Some(value) => format!(" {}", String::from_utf8_lossy(value)),
                    None => String::new(),
                };
                let local_name = endpoint.split('@').next()?;
                Some(format!("{} {local_name}{detail}", verb.into_str()))
            }
            Head::Response(code) => {
                (self.0.contains(&message.transaction)).then(|| code.0.to_string())
            }
        }
    }
}
