//! A cause on its way from one protocol to the other.

use crate::wire::cause::Cause;

/// The values of Q.850 table 1 that both DSS1 and ISUP use.
const IN_BOTH: [u8; 46] = [
    1, 2, 3, 8, 16, 17, 18, 19, 20, 21, 22, 24, 25, 27, 28, 29, 31, 34, 38, 41, 42, 43, 44, 46, 47,
    50, 53, 55, 57, 58, 62, 63, 65, 69, 70, 79, 87, 88, 90, 91, 95, 97, 99, 102, 111, 127,
];

/// A value that the other side does not have becomes the default of its class. A diagnostic names
/// a code of the first protocol, so it stays behind.
pub fn across(cause: Cause) -> Cause {
    let value = match IN_BOTH.contains(&cause.value.0) {
        true => cause.value,
        false => cause.value.class_default(),
    };
    Cause::new(value, cause.location)
}
