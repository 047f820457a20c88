//! The little of X.690 that the operations need.
//!
//! A Facility element has at most 255 octets. Only the nesting that an argument's type has is
//! followed, and `asn1_rs` bounds its own search for the end of an indefinite length.

use arrayvec::ArrayVec;
use asn1_rs::{Any, FromBer};

pub const BOOLEAN: u8 = 0x01;
pub const INTEGER: u8 = 0x02;
pub const NULL: u8 = 0x05;
pub const OBJECT_IDENTIFIER: u8 = 0x06;
pub const ENUMERATED: u8 = 0x0a;
pub const NUMERIC_STRING: u8 = 0x12;
pub const SEQUENCE: u8 = 0x30;

#[derive(Clone, Copy)]
pub struct Value<'a> {
    /// The first identifier octet. No type here has a second.
    pub tag: u8,
    pub contents: &'a [u8],
}

impl<'a> Value<'a> {
    pub fn fields(self) -> Values<'a> {
        Values(self.contents)
    }
}

/// A run of values. One that cannot be read gives its tag as the error, and ends the run.
#[derive(Clone)]
pub struct Values<'a>(pub &'a [u8]);

impl<'a> Iterator for Values<'a> {
    type Item = Result<Value<'a>, u8>;

    fn next(&mut self) -> Option<Self::Item> {
        let octets = std::mem::take(&mut self.0);
        let tag = *octets.first()?;
        Some(Any::from_ber(octets).map_or(Err(tag), |(rest, any)| {
            self.0 = rest;
            let contents = any.data;
            Ok(Value { tag, contents })
        }))
    }
}

impl<'a> Values<'a> {
    pub fn any_field(&mut self) -> Option<Value<'a>> {
        self.next()?.ok()
    }

    /// Takes the next value only if it has this tag.
    pub fn field(&mut self, tag: u8) -> Option<Value<'a>> {
        (self.0.first() == Some(&tag)).then(|| self.any_field())?
    }

    pub fn integer(&mut self, tag: u8) -> Option<i32> {
        let contents = self.field(tag)?.contents;
        let (first, rest) = contents.split_first().filter(|_| contents.len() <= 4)?;
        let sign = i32::from(first.cast_signed());
        Some(
            rest.iter()
                .fold(sign, |high, low| high << 8 | i32::from(*low)),
        )
    }

    pub fn boolean(&mut self) -> Option<bool> {
        match self.field(BOOLEAN)?.contents {
            [octet] => Some(*octet != 0),
            _ => None,
        }
    }
}

/// Every component that lineid sends is short enough for lengths of one octet.
#[derive(Default)]
pub struct Writer(pub ArrayVec<u8, 127>);

impl Writer {
    pub fn octets(&mut self, octets: impl IntoIterator<Item = u8>) {
        let room = self.0.remaining_capacity();
        self.0.extend(octets.into_iter().take(room));
    }

    pub fn value(&mut self, tag: u8, contents: impl FnOnce(&mut Self)) {
        self.octets([tag, 0]);
        let start = self.0.len();
        contents(self);
        let length = u8::try_from(self.0.len() - start).unwrap_or_default();
        self.0
            .get_mut(start - 1)
            .into_iter()
            .for_each(|it| *it = length);
    }

    pub fn integer(&mut self, tag: u8, value: impl Into<i32>) {
        let value: i32 = value.into();
        let sign_bits = value.leading_zeros().max(value.leading_ones());
        let spare = (sign_bits as usize - 1) / 8;
        self.value(tag, |out| {
            out.octets(value.to_be_bytes().into_iter().skip(spare))
        });
    }
}
