//! The Q.850 cause, coded alike in an ISUP parameter and a Q.931 element.

use arrayvec::ArrayVec;
use nom::Parser;
use nom::combinator::cond;
use nom::number::complete::u8;

use super::Error;
use super::error::{field, run};

code_points! {
    CauseValue(u8) {
        UNALLOCATED_NUMBER = 1,
        NO_ROUTE_TO_DESTINATION = 3,
        CHANNEL_UNACCEPTABLE = 6,
        NORMAL_CLEARING = 16,
        USER_BUSY = 17,
        NO_USER_RESPONDING = 18,
        NO_ANSWER = 19,
        CALL_REJECTED = 21,
        EXCHANGE_ROUTING_ERROR = 25,
        NON_SELECTED_USER_CLEARING = 26,
        DESTINATION_OUT_OF_ORDER = 27,
        INVALID_NUMBER_FORMAT = 28,
        FACILITY_REJECTED = 29,
        RESPONSE_TO_STATUS_ENQUIRY = 30,
        NORMAL_UNSPECIFIED = 31,
        NO_CIRCUIT_AVAILABLE = 34,
        NETWORK_OUT_OF_ORDER = 38,
        TEMPORARY_FAILURE = 41,
        CONGESTION = 42,
        ACCESS_INFORMATION_DISCARDED = 43,
        REQUESTED_CIRCUIT_NOT_AVAILABLE = 44,
        RESOURCE_UNAVAILABLE = 47,
        SERVICE_NOT_AVAILABLE = 63,
        BEARER_NOT_IMPLEMENTED = 65,
        FACILITY_NOT_IMPLEMENTED = 69,
        SERVICE_NOT_IMPLEMENTED = 79,
        INVALID_CALL_REFERENCE = 81,
        CHANNEL_DOES_NOT_EXIST = 82,
        NOT_MEMBER_OF_GROUP = 87,
        INCOMPATIBLE_DESTINATION = 88,
        INVALID_MESSAGE = 95,
        MANDATORY_ELEMENT_MISSING = 96,
        MESSAGE_NOT_IMPLEMENTED = 97,
        PARAMETER_NOT_IMPLEMENTED = 99,
        INVALID_CONTENTS = 100,
        WRONG_STATE = 101,
        TIMER_EXPIRED = 102,
        MESSAGE_WITH_UNKNOWN_PARAMETER_DISCARDED = 110,
        PROTOCOL_ERROR = 111,
        INTERWORKING = 127,
    }
}

impl CauseValue {
    /// The "unspecified" value of this value's class; the two normal classes share 31.
    pub fn class_default(self) -> Self {
        Self((self.0 | 0x0f).max(Self::NORMAL_UNSPECIFIED.0))
    }
}

code_points! {
    Location(u8) {
        USER = 0,
        LOCAL_PRIVATE = 1,
        LOCAL_PUBLIC = 2,
        TRANSIT = 3,
        REMOTE_PUBLIC = 4,
        REMOTE_PRIVATE = 5,
        INTERNATIONAL = 7,
        BEYOND_INTERWORKING = 10,
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cause {
    pub value: CauseValue,
    pub location: Location,
    /// The code of the message, parameter or element at fault. Sent, but never read:
    /// a received diagnostic can hold a number.
    pub diagnostic: Option<u8>,
}

/// The values of Q.850 table 1 that both DSS1 and ISUP use.
const IN_BOTH: [u8; 46] = [
    1, 2, 3, 8, 16, 17, 18, 19, 20, 21, 22, 24, 25, 27, 28, 29, 31, 34, 38, 41, 42, 43, 44, 46, 47,
    50, 53, 55, 57, 58, 62, 63, 65, 69, 70, 79, 87, 88, 90, 91, 95, 97, 99, 102, 111, 127,
];

impl Cause {
    pub const fn new(value: CauseValue, location: Location) -> Self {
        Self {
            value,
            location,
            diagnostic: None,
        }
    }

    /// A cause that arises in the local exchange.
    pub const fn local(value: CauseValue) -> Self {
        Self::new(value, Location::LOCAL_PUBLIC)
    }

    pub const fn about(self, code: u8) -> Self {
        Self {
            diagnostic: Some(code),
            ..self
        }
    }

    /// Q.850 3: what is local to one user is remote to the other.
    pub fn seen_from_afar(self) -> Self {
        let location = match self.location {
            Location::LOCAL_PRIVATE => Location::REMOTE_PRIVATE,
            Location::LOCAL_PUBLIC => Location::REMOTE_PUBLIC,
            other => other,
        };
        Self { location, ..self }
    }

    /// Between DSS1 and ISUP, a value that one of them lacks becomes the default of its class. A
    /// diagnostic names a code of the first protocol, so it is not passed on.
    pub fn interworked(self) -> Self {
        match IN_BOTH.contains(&self.value.0) {
            true => Self::new(self.value, self.location),
            false => Self::new(self.value.class_default(), self.location),
        }
    }

    /// A value from a coding standard other than ITU-T's is read as "interworking, unspecified".
    pub fn parse(contents: &[u8]) -> Result<Self, Error> {
        run(contents, |input| {
            let (input, first) = field("cause location", u8)(input)?;
            let (input, _) = cond(first & 0x80 == 0, field("recommendation", u8)).parse(input)?;
            let (input, value) = field("cause value", u8)(input)?;
            let value = match first & 0x60 {
                0 => CauseValue(value & 0x7f),
                _ => CauseValue::INTERWORKING,
            };
            Ok((input, Self::new(value, Location(first & 0x0f))))
        })
    }

    pub fn encode(self) -> ArrayVec<u8, 3> {
        [0x80 | self.location.0, 0x80 | self.value.0]
            .into_iter()
            .chain(self.diagnostic)
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_recommendation_octet_is_not_the_value() {
        let busy = Cause::new(CauseValue::USER_BUSY, Location::LOCAL_PRIVATE);
        assert_eq!(Cause::parse(&[0x81, 0x91]), Ok(busy));
        assert_eq!(Cause::parse(&[0x01, 0x80, 0x91]), Ok(busy));
        assert!(Cause::parse(&[0x01, 0x80]).is_err());
    }

    #[test]
    fn each_class_has_its_default() {
        let defaults = [2, 20, 35, 50, 66, 85, 103, 120].map(|v| CauseValue(v).class_default().0);
        assert_eq!(defaults, [31, 31, 47, 63, 79, 95, 111, 127]);
    }
}
