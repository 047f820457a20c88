//! A datagram from a media gateway. Nothing that is taken from it may change the shape of a command.

use std::sync::LazyLock;

use super::parsers::accepted;
use crate::wire::mgcp::{
    ConnectionId, Description, EndpointPattern, Head, Message, RestartMethod, Timeslot, Verb,
    Writer, messages,
};

/// RFC 3435 3.5.4.
const MAX_DATAGRAM: usize = 4000;

static PATTERNS: LazyLock<Vec<EndpointPattern>> = LazyLock::new(|| {
    let texts = ["ds/e1-3/{n}@mgw", "s-{n:02x}/su64-0@[192.0.2.1]", "{n}@a"];
    texts.iter().flat_map(|text| text.parse()).collect()
});

pub fn mgcp(input: &[u8]) {
    for octets in messages(input) {
        assert!(messages(octets).eq([octets]));
        let Some(message) = accepted(Message::parse(octets), octets) else {
            continue;
        };
        parameters(&message);
        passed_on(&message);
        match message.head {
            Head::Command(_, name) => endpoint_name(name),
            Head::Response(code) => {
                let mut out = Vec::new();
                Writer::response(&mut out, code, message.transaction);
                let again = one_message(&out).map(|it| (it.head, it.transaction));
                assert_eq!(again, Some((message.head, message.transaction)));
            }
        }
    }
}

/// `None` unless the datagram fits, and is exactly one message with no stray line end.
pub(super) fn one_message(datagram: &[u8]) -> Option<Message<'_>> {
    let is_line = |line: &[u8]| (line.strip_suffix(b"\r\n")).is_some_and(|it| !it.contains(&b'\r'));
    let is_sound = datagram.len() <= MAX_DATAGRAM
        && messages(datagram).eq([datagram])
        && datagram.split_inclusive(|it| *it == b'\n').all(is_line);
    Message::parse(datagram).ok().filter(|_| is_sound)
}

fn parameters(message: &Message<'_>) {
    for name in ["I", "K", "RM", "RD"] {
        let value = message.parameter(name);
        assert_eq!(value, message.parameter(&name.to_ascii_lowercase()));
        assert!(value.is_none_or(|it| !it.contains(&b'\n') && it == it.trim_ascii()));
        assert_eq!(message.value::<u32>(name).is_some(), value.is_some());
    }
    if let Some(Some(method)) = message.value::<RestartMethod>("RM") {
        let value = message.parameter("RM").unwrap_or_default();
        assert!(value.eq_ignore_ascii_case(method.into_str().as_bytes()));
    }
}

/// The connection's identifier and its description go into an MDCX, and come out of it the same.
fn passed_on(message: &Message<'_>) {
    let mut description = Description::default();
    let is_read = description.read(message.body);
    assert_eq!(is_read, !description.octets().is_empty());
    let list = message.parameter("I").unwrap_or_default();
    let connection = ConnectionId::parse(list);
    assert!(connection.is_none_or(|it| it.is_in(list)));

    let (mut out, endpoint) = (Vec::new(), PATTERNS[0].name(Timeslot(17)));
    let mut writer = Writer::command(&mut out, Verb::Mdcx, message.transaction, endpoint);
    connection.map(|id| writer.parameter("I", id));
    writer.parameter("M", "sendrecv").description(&description);
    assert!(one_message(&out).is_some_and(|command| {
        let mut again = Description::default();
        again.read(command.body);
        command.head == Head::Command(Verb::Mdcx, "ds/e1-3/17@mgw")
            && command.parameter("I").and_then(ConnectionId::parse) == connection
            && command.parameter("M") == Some(b"sendrecv")
            && command.body == description.octets()
            && again.octets() == description.octets()
    }));
}

fn endpoint_name(name: &str) {
    let local = |name: &str| name.split('@').next().map(str::to_ascii_lowercase);
    let is_plain = local(name).is_some_and(|it| !it.contains(['*', '[']));
    for pattern in &*PATTERNS {
        for endpoint in [1, 17, u16::MAX].map(|it| pattern.name(Timeslot(it))) {
            let is_covered = endpoint.is_covered_by(name);
            assert!(!is_covered || pattern.may_be_covered_by(name));
            assert!(!is_plain || is_covered == (local(name) == local(&endpoint.to_string())));
        }
    }
}
