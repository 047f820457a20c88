//! The ways to write a point code.

use crate::wire::m3ua::PointCode;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PointCodeStyle {
    Decimal,
    /// The 3-8-3 fields of Q.708, as in `0-37-4`.
    Dashes,
    /// As in `0.37.4`.
    Dots,
    Hexadecimal,
}

impl PointCodeStyle {
    pub fn format(self, code: PointCode) -> String {
        let PointCode(value) = code;
        let (zone, area, point) = (value >> 11, value >> 3 & 0xff, value & 7);
        // A peer can send 24 bits, for which 3-8-3 has no room.
        match (self, code <= PointCode::ITU_MAX) {
            (Self::Hexadecimal, _) => format!("{value:#x}"),
            (Self::Dashes, true) => format!("{zone}-{area}-{point}"),
            (Self::Dots, true) => format!("{zone}.{area}.{point}"),
            (Self::Decimal, _) | (_, false) => value.to_string(),
        }
    }
}

/// How the file writes the point codes of a trunk.
#[derive(Clone, Copy, Debug, Eq)]
pub struct PointCodeStyles {
    pub local: PointCodeStyle,
    pub remote: PointCodeStyle,
}

/// All are equal, so that a trunk which is only written otherwise has not changed.
impl PartialEq for PointCodeStyles {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}
