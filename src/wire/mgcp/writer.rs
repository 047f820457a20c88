//! Writing a command or a response.

use super::{CallId, ConnectionId, Description, EndpointName, ReturnCode, TransactionId, Verb};
use crate::wire::digits::hexadecimal;

/// What a line is made of. Going through `Display` would cost a sixth of a routed call.
pub trait Word {
    fn write(&self, out: &mut Vec<u8>);
}

impl Word for &str {
    #[inline]
    fn write(&self, out: &mut Vec<u8>) {
        out.extend_from_slice(self.as_bytes());
    }
}

impl Word for TransactionId {
    fn write(&self, out: &mut Vec<u8>) {
        itoa::Buffer::new().format(self.0).write(out);
    }
}

impl Word for CallId {
    fn write(&self, out: &mut Vec<u8>) {
        let halves = (0..=self.0.checked_ilog2().unwrap_or(0) / 4).rev();
        out.extend(halves.map(|place| hexadecimal((self.0 >> (4 * place) & 0xf) as u8)));
    }
}

impl Word for ConnectionId {
    fn write(&self, out: &mut Vec<u8>) {
        self.as_str().write(out);
    }
}

/// Appends one message to a buffer. The message is whole after every call.
pub struct Writer<'b>(&'b mut Vec<u8>);

impl<'b> Writer<'b> {
    pub fn command(
        out: &'b mut Vec<u8>,
        verb: Verb,
        id: TransactionId,
        endpoint: EndpointName<'_>,
    ) -> Self {
        let mut writer = Self(out);
        writer.word(verb.into_str()).word(" ").word(id).word(" ");
        endpoint.for_each_part(|part| part.write(writer.0));
        writer.word(" MGCP 1.0\r\n");
        writer
    }

    pub fn response(out: &'b mut Vec<u8>, code: ReturnCode, id: TransactionId) -> Self {
        let mut writer = Self(out);
        let comment = if code.is_success() { " OK" } else { "" };
        let digits = [100, 10, 1].map(|place| b'0' + (code.0 / place % 10) as u8);
        writer.0.extend_from_slice(&digits);
        writer.word(" ").word(id).word(comment).word("\r\n");
        writer
    }

    #[inline]
    pub fn parameter(&mut self, name: &'static str, value: impl Word) -> &mut Self {
        self.word(name).word(": ").word(value).word("\r\n")
    }

    /// It comes last. An empty one writes nothing.
    pub fn description(&mut self, description: &Description) {
        if !description.octets().is_empty() {
            self.0.extend_from_slice(b"\r\n");
            self.0.extend_from_slice(description.octets());
        }
    }

    #[inline]
    fn word(&mut self, word: impl Word) -> &mut Self {
        word.write(self.0);
        self
    }
}
