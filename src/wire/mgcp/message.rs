//! Reading a datagram: its messages, and the first line, parameters and body of each.

use nom::Parser;
use nom::bytes::complete::{tag_no_case, take_while1};
use nom::character::complete::{space1, u16, u32};
use nom::sequence::preceded;

use super::{ReturnCode, TransactionId, Verb};
use crate::wire::Error;
use crate::wire::error::{Parsed, Problem, fail, field, run};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Head<'a> {
    /// With the endpoint name, which is printable ASCII.
    Command(Verb, &'a str),
    Response(ReturnCode),
}

#[derive(Clone, Copy)]
pub struct Message<'a> {
    pub head: Head<'a>,
    pub transaction: TransactionId,
    parameters: &'a [u8],
    /// What follows the first empty line.
    pub body: &'a [u8],
}

/// 3.5.5: a line of one dot parts the messages of a datagram.
pub fn messages(mut rest: &[u8]) -> impl Iterator<Item = &[u8]> {
    let all = std::iter::from_fn(move || {
        let message;
        (message, rest) = split_at_dot(Some(rest).filter(|it| !it.is_empty())?);
        Some(message.trim_ascii_start())
    });
    all.filter(|message| !message.is_empty())
}

/// What stands before and after the first line that has only a dot.
fn split_at_dot(text: &[u8]) -> (&[u8], &[u8]) {
    let is_blank = |octet: &&u8| **octet != b'\n' && octet.is_ascii_whitespace();
    let parts = memchr::memchr_iter(b'.', text).find_map(|dot| {
        let (before, after) = (text.get(..dot)?, text.get(dot + 1..)?);
        let (before, _) = before.split_at(dot - before.iter().rev().take_while(is_blank).count());
        before.last().is_none_or(|it| *it == b'\n').then_some(())?;
        let (line, after) = first_line(after);
        line.trim_ascii().is_empty().then_some((before, after))
    });
    parts.unwrap_or((text, &[]))
}

/// Without its line feed, and what follows that.
pub(super) fn first_line(text: &[u8]) -> (&[u8], &[u8]) {
    match memchr::memchr(b'\n', text).map(|end| text.split_at(end)) {
        Some((line, [_, rest @ ..])) => (line, rest),
        _ => (text, &[]),
    }
}

/// What stands before and after the first empty line.
fn split_at_empty_line(text: &[u8]) -> (&[u8], &[u8]) {
    let mut rest = text;
    while !rest.is_empty() {
        let (line, after) = first_line(rest);
        if line.trim_ascii().is_empty() {
            return (text.split_at(text.len() - rest.len()).0, after);
        }
        rest = after;
    }
    (text, &[])
}

impl<'a> Message<'a> {
    pub fn parse(octets: &'a [u8]) -> Result<Self, Error> {
        run(octets, |input| {
            let (rest, (head, transaction)) = match input.first() {
                Some(b'0'..=b'9') => response_line(input)?,
                _ => command_line(input)?,
            };
            // The rest of the line is commentary, or the name of a profile.
            let (_, rest) = first_line(rest);
            let (parameters, body) = split_at_empty_line(rest);
            Ok((
                &[],
                Self {
                    head,
                    transaction,
                    parameters,
                    body,
                },
            ))
        })
    }

    /// The value of the first parameter with this name, in any case (3.1).
    pub fn parameter(&self, name: &str) -> Option<&'a [u8]> {
        let mut rest = self.parameters;
        let mut lines = std::iter::from_fn(|| {
            let line;
            (line, rest) = first_line(Some(rest).filter(|it| !it.is_empty())?);
            Some(line)
        });
        lines.find_map(|line| {
            let (own, rest) = line.split_at(line.iter().position(|octet| *octet == b':')?);
            let is_wanted = own.trim_ascii().eq_ignore_ascii_case(name.as_bytes());
            rest.get(1..).filter(|_| is_wanted).map(<[u8]>::trim_ascii)
        })
    }

    /// `None` if the parameter is absent, and `Some(None)` if it is not of this type.
    pub fn value<T: std::str::FromStr>(&self, name: &str) -> Option<Option<T>> {
        let value = self.parameter(name)?;
        Some(str::from_utf8(value).ok().and_then(|it| it.parse().ok()))
    }
}

fn response_line(input: &[u8]) -> Parsed<'_, (Head<'_>, TransactionId)> {
    let (rest, code) = field("return code", u16)(input)?;
    if input.len() - rest.len() != 3 {
        return fail(input, "return code", Problem::Length);
    }
    let (rest, transaction) = transaction(rest)?;
    Ok((rest, (Head::Response(ReturnCode(code)), transaction)))
}

/// The version is not looked at: gateways that say 0.1 send the same commands.
fn command_line(input: &[u8]) -> Parsed<'_, (Head<'_>, TransactionId)> {
    let word =
        || take_while1(|octet: u8| octet.is_ascii_graphic()).map_opt(|it| str::from_utf8(it).ok());
    let (rest, verb) = field("verb", word())(input)?;
    let (rest, transaction) = transaction(rest)?;
    let (rest, endpoint) = field("endpoint name", preceded(space1, word()))(rest)?;
    let (rest, _) = field("protocol version", preceded(space1, tag_no_case("MGCP")))(rest)?;
    let head = Head::Command(verb.parse().unwrap_or(Verb::Other), endpoint);
    Ok((rest, (head, transaction)))
}

fn transaction(input: &[u8]) -> Parsed<'_, TransactionId> {
    match field(
        "transaction identifier",
        preceded(space1, u32.map(TransactionId)),
    )(input)?
    {
        (rest, id)
            if id <= TransactionId::LAST && rest.first().is_none_or(u8::is_ascii_whitespace) =>
        {
            Ok((rest, id))
        }
        _ => fail(input, "transaction identifier", Problem::Value),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_response_has_parameters_in_any_case_and_a_body() {
        let message = Message::parse(b"200 1204 OK\ni:  FDE234C8 \nK:\n\nv=0\n").unwrap();
        assert_eq!(message.head, Head::Response(ReturnCode::OK));
        assert_eq!(message.transaction, TransactionId(1204));
        assert_eq!(message.parameter("I"), Some(&b"FDE234C8"[..]));
        assert_eq!(
            (message.parameter("K"), message.parameter("v")),
            (Some(&b""[..]), None)
        );
        assert_eq!(message.body, b"v=0\n");
    }

    #[test]
    fn a_datagram_may_hold_several_messages() {
        let datagram = b"rsip 7 *@mgw mgcp 0.1\r\nRM: restart\r\n.\r\n.\r\n250 8";
        let heads = messages(datagram).map(|it| Message::parse(it).unwrap().head);
        let expected = [
            Head::Command(Verb::Rsip, "*@mgw"),
            Head::Response(ReturnCode::DELETED),
        ];
        assert_eq!(Vec::from_iter(heads), expected);
    }

    #[test]
    fn a_damaged_first_line_is_an_error() {
        for text in [
            "",
            "200",
            "2000 1",
            "200 1000000000",
            "200 12x",
            "RSIP 1 *@mgw",
            "RSIP x a MGCP",
        ] {
            assert!(Message::parse(text.as_bytes()).is_err(), "{text}");
        }
    }
}
