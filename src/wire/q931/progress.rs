//! The progress indicator (Q.931 4.5.23).

use crate::wire::cause::Location;

code_points! {
    Description(u8) {
        NOT_END_TO_END_ISDN = 1,
        DESTINATION_NOT_ISDN = 2,
        ORIGIN_NOT_ISDN = 3,
        RETURNED_TO_ISDN = 4,
        IN_BAND_INFORMATION = 8,
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Progress {
    pub location: Location,
    pub description: Description,
}

impl Progress {
    /// This exchange plays a tone.
    pub const TONE: Self = Self {
        location: Location::LOCAL_PUBLIC,
        description: Description::IN_BAND_INFORMATION,
    };

    pub fn parse(contents: &[u8]) -> Option<Self> {
        let &[first, second] = contents else {
            return None;
        };
        Some(Self {
            location: Location(first & 0x0f),
            description: Description(second & 0x7f),
        })
    }

    pub fn encode(self) -> [u8; 2] {
        [0x80 | self.location.0, 0x80 | self.description.0]
    }
}
