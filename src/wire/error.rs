//! What was wrong with a message and where, and the glue that gets that out of nom.

use nom::error::{ErrorKind, ParseError};
use nom::{IResult, Parser};

/// Holds positions and names only, so it is safe to log.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{field} at offset {offset} {problem}")]
pub struct Error {
    pub field: &'static str,
    pub problem: Problem,
    pub offset: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Problem {
    #[error("is cut short")]
    CutShort,
    #[error("is missing")]
    Missing,
    #[error("has an impossible length")]
    Length,
    #[error("has a value that is not allowed")]
    Value,
    #[error("is not a supported version")]
    Version,
    #[error("points outside the message")]
    Pointer,
    #[error("overlaps another part of the message")]
    Overlap,
}

/// An error inside a parser, which knows the rest of its input but not how far it has come.
pub(super) struct Failure<'a> {
    at: &'a [u8],
    field: &'static str,
    problem: Problem,
}

pub(super) type Parsed<'a, T> = IResult<&'a [u8], T, Failure<'a>>;

impl<'a> ParseError<&'a [u8]> for Failure<'a> {
    fn from_error_kind(at: &'a [u8], kind: ErrorKind) -> Self {
        let problem = match kind {
            ErrorKind::Eof => Problem::CutShort,
            _ => Problem::Value,
        };
        Self {
            at,
            field: "message",
            problem,
        }
    }

    fn append(_: &'a [u8], _: ErrorKind, inner: Self) -> Self {
        inner
    }
}

/// Names the field that `parser` reads, for its errors.
pub(super) fn field<'a, T>(
    field: &'static str,
    mut parser: impl Parser<&'a [u8], Output = T, Error = Failure<'a>>,
) -> impl FnMut(&'a [u8]) -> Parsed<'a, T> {
    move |at| match parser.parse(at) {
        Ok(parsed) => Ok(parsed),
        Err(nom::Err::Incomplete(_)) => fail(at, field, Problem::CutShort),
        Err(nom::Err::Error(inner) | nom::Err::Failure(inner)) => fail(at, field, inner.problem),
    }
}

pub(super) fn fail<'a, T>(at: &'a [u8], field: &'static str, problem: Problem) -> Parsed<'a, T> {
    Err(nom::Err::Error(Failure { at, field, problem }))
}

/// Runs `parser` and turns the place of a failure into an offset from the start of `input`.
#[inline(always)]
pub(super) fn run<'a, T>(
    input: &'a [u8],
    parser: impl FnOnce(&'a [u8]) -> Parsed<'a, T>,
) -> Result<T, Error> {
    let Failure { at, field, problem } = match parser(input) {
        Ok((_, value)) => return Ok(value),
        Err(nom::Err::Error(failure) | nom::Err::Failure(failure)) => failure,
        Err(nom::Err::Incomplete(_)) => Failure::from_error_kind(input, ErrorKind::Eof),
    };
    Err(Error {
        field,
        problem,
        offset: offset_of(at, input),
    })
}

/// Where `part`, a subslice of `whole`, begins.
pub(super) fn offset_of(part: &[u8], whole: &[u8]) -> usize {
    part.as_ptr().addr().saturating_sub(whole.as_ptr().addr())
}
