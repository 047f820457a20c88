//! Writing a command or a response.

use std::fmt::Write;
use std::fmt::{self, Arguments, Display};

use super::{Description, EndpointName, ReturnCode, TransactionId, Verb};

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
        writer.line(format_args!("{} {id} {endpoint} MGCP 1.0", verb.into_str()));
        writer
    }

    pub fn response(out: &'b mut Vec<u8>, code: ReturnCode, id: TransactionId) -> Self {
        let mut writer = Self(out);
        let comment = if code.is_success() { " OK" } else { "" };
        writer.line(format_args!("{:03} {id}{comment}", code.0));
        writer
    }

    pub fn parameter(&mut self, name: &'static str, value: impl Display) -> &mut Self {
        self.line(format_args!("{name}: {value}"));
        self
    }

    /// It comes last. An empty one writes nothing.
    pub fn description(&mut self, description: &Description) {
        if !description.octets().is_empty() {
            self.0.extend_from_slice(b"\r\n");
            self.0.extend_from_slice(description.octets());
        }
    }

    fn line(&mut self, text: Arguments<'_>) {
        // Writing to a vector cannot fail.
        let _ = self.write_fmt(text);
        self.0.extend_from_slice(b"\r\n");
    }
}

impl Write for Writer<'_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.0.extend_from_slice(text.as_bytes());
        Ok(())
    }
}
