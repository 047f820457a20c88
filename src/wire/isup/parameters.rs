//! The optional part of a message: a run of name, length and value (Q.763 1.8).

use arrayvec::ArrayVec;
use nom::multi::length_data;
use nom::number::complete::u8;

use super::{Code, Content, MAX_MESSAGE, NumberParameter, Variant};
use crate::wire::error::{Parsed, field};

pub(super) const END_OF_OPTIONAL: u8 = 0;

/// Whole parameters, without the octet that ends them.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Parameters<'a>(&'a [u8]);

impl<'a> Parameters<'a> {
    /// Reads up to the end octet or the end of the input.
    pub(super) fn parse(start: &'a [u8]) -> Parsed<'a, Self> {
        let mut rest = start;
        while rest.first().is_some_and(|&code| code != END_OF_OPTIONAL) {
            (rest, _) = parameter(rest)?;
        }
        let (whole, _) = start.split_at(start.len() - rest.len());
        Ok((rest, Self(whole)))
    }

    /// `None` unless the octets are whole parameters and nothing else.
    pub(super) fn whole(octets: &'a [u8]) -> Option<Self> {
        let mut rest = octets;
        while let &[1..=u8::MAX, length, ref after @ ..] = rest {
            rest = after.get(length.into()..)?;
        }
        rest.is_empty().then_some(Self(octets))
    }

    pub fn iter(self) -> impl Iterator<Item = (Code, &'a [u8])> + Clone {
        let mut rest = self.0;
        std::iter::from_fn(move || {
            let (&[code, length], after) = rest.split_first_chunk()?;
            let value;
            (value, rest) = after.split_at_checked(length.into())?;
            Some((Code(code), value))
        })
    }

    pub fn numbers(self, variant: Variant) -> impl Iterator<Item = NumberParameter<'a>> + Clone {
        (self.iter()).filter_map(move |(code, value)| Content::of(code, value, variant).number())
    }

    /// The first parameter of this name.
    pub fn find(self, wanted: Code) -> Option<&'a [u8]> {
        self.iter()
            .find_map(|(code, value)| (code == wanted).then_some(value))
    }

    /// The first octet of the first parameter of this name.
    pub fn octet(self, code: Code) -> Option<u8> {
        self.find(code)?.first().copied()
    }

    pub fn is_empty(self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn octets(self) -> &'a [u8] {
        self.0
    }
}

fn parameter(input: &[u8]) -> Parsed<'_, (Code, &[u8])> {
    let (input, code) = field("optional parameter name", u8)(input)?;
    let (input, value) = field("optional parameter", length_data(u8))(input)?;
    Ok((input, (Code(code), value)))
}

/// An optional part under construction, on the stack.
///
/// It holds two whole messages, so it can be full only when it is already too long for one:
/// `push` cannot fail, and encoding reports the excess.
#[derive(Clone, Default)]
pub struct ParameterList(ArrayVec<u8, { 2 * MAX_MESSAGE }>);

impl ParameterList {
    /// A value too long for its length octet is left out.
    pub fn push(&mut self, code: Code, value: &[u8]) {
        if let Ok(length) = u8::try_from(value.len())
            && self.0.remaining_capacity() >= 2 + value.len()
        {
            self.0.extend([code.0, length]);
            // The capacity was checked above.
            let _ = self.0.try_extend_from_slice(value);
        }
    }

    pub fn has_room_for(&self, parameters: Parameters<'_>) -> bool {
        self.0.remaining_capacity() >= parameters.octets().len()
    }

    /// Whether a message of any type could hold this value too, with its numbers in their longest form.
    pub fn leaves_room_for(&self, value: &[u8]) -> bool {
        /// The mandatory part of an IAM, the country codes that an agreement adds, and a hop counter.
        const RESERVED: usize = 44;
        self.0.len() + 2 + value.len() + RESERVED <= MAX_MESSAGE
    }

    pub fn extend(&mut self, parameters: Parameters<'_>) {
        for (code, value) in parameters.iter() {
            self.push(code, value);
        }
    }

    pub fn view(&self) -> Parameters<'_> {
        Parameters(&self.0)
    }
}
