//! The parameters that are a few bits each (Q.763 3).

code_points! {
    /// The calling party's category (3.11).
    Category(u8) {
        ORDINARY = 10,
        PRIORITY = 11,
        TEST = 13,
    }
}

code_points! {
    /// The transmission medium requirement (3.54).
    Medium(u8) {
        SPEECH = 0,
        UNRESTRICTED_64K = 2,
        AUDIO_3K1 = 3,
        PREFERRED_64K = 6,
    }
}

/// The forward call indicators (3.23), first octet lowest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ForwardIndicators(u16);

impl ForwardIndicators {
    /// A national call from an ISDN access, with ISUP used and preferred all the way.
    pub const FROM_ISDN: Self = Self(Self::ISUP_ALL_THE_WAY | Self::ISDN_ACCESS);
    const INTERNATIONAL: u16 = 0x0001;
    const INTERWORKING: u16 = 0x0008;
    const ISUP_ALL_THE_WAY: u16 = 0x0020;
    const ISDN_ACCESS: u16 = 0x0100;

    pub fn made_international(self) -> Self {
        Self(self.0 | Self::INTERNATIONAL)
    }

    pub fn isdn_all_the_way(self) -> bool {
        self.0 & (Self::INTERWORKING | Self::ISUP_ALL_THE_WAY) == Self::ISUP_ALL_THE_WAY
    }

    pub fn isdn_access(self) -> bool {
        self.0 & Self::ISDN_ACCESS != 0
    }
}

/// The mandatory fixed part of an IAM.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SetupIndicators {
    nature_of_connection: u8,
    pub forward: ForwardIndicators,
    pub category: Category,
    pub medium: Medium,
}

impl SetupIndicators {
    /// No satellite, no continuity check and no echo control so far.
    pub fn new(forward: ForwardIndicators, category: Category, medium: Medium) -> Self {
        Self {
            nature_of_connection: 0,
            forward,
            category,
            medium,
        }
    }

    pub fn parse(fixed: &[u8]) -> Option<Self> {
        let &[nature_of_connection, low, high, category, medium] = fixed else {
            return None;
        };
        Some(Self {
            nature_of_connection,
            forward: ForwardIndicators(u16::from_le_bytes([low, high])),
            category: Category(category),
            medium: Medium(medium),
        })
    }

    pub fn encode(self) -> [u8; 5] {
        let [low, high] = self.forward.0.to_le_bytes();
        [
            self.nature_of_connection,
            low,
            high,
            self.category.0,
            self.medium.0,
        ]
    }

    /// A continuity check is under way on this circuit or an earlier one (3.35).
    pub fn announces_continuity(self) -> bool {
        matches!(self.nature_of_connection >> 2 & 3, 1 | 2)
    }

    pub fn checks_this_circuit(self) -> bool {
        self.nature_of_connection >> 2 & 3 == 1
    }

    pub fn without_continuity(mut self) -> Self {
        self.nature_of_connection &= !0x0c;
        self
    }
}

/// The optional forward call indicators (3.38).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct OptionalForward(pub u8);

impl OptionalForward {
    pub const CONNECTED_IDENTITY_REQUEST: Self = Self(0x80);

    pub fn requests_connected_identity(self) -> bool {
        self.0 & Self::CONNECTED_IDENTITY_REQUEST.0 != 0
    }

    pub fn without_connected_identity_request(self) -> Self {
        Self(self.0 & !Self::CONNECTED_IDENTITY_REQUEST.0)
    }

    pub fn is_segmented(self) -> bool {
        self.0 & 0x04 != 0
    }

    /// A closed user group call with outgoing access not allowed.
    pub fn is_confined_to_group(self) -> bool {
        self.0 & 0x03 == 0x03
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CalledStatus {
    NoIndication = 0,
    SubscriberFree = 1,
}

/// The backward call indicators (3.5), first octet lowest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BackwardIndicators(u16);

impl BackwardIndicators {
    const CHARGE: u16 = 0x0002;
    const ORDINARY_SUBSCRIBER: u16 = 0x0010;
    const INTERWORKING: u16 = 0x0100;
    const ISUP_ALL_THE_WAY: u16 = 0x0400;
    const ISDN_ACCESS: u16 = 0x1000;

    /// A chargeable call to an ordinary subscriber on an ISDN access.
    pub fn from_isdn(status: CalledStatus) -> Self {
        let path = Self::ISUP_ALL_THE_WAY | Self::ISDN_ACCESS;
        Self(Self::CHARGE | (status as u16) << 2 | Self::ORDINARY_SUBSCRIBER | path)
    }

    pub fn parse(value: &[u8]) -> Option<Self> {
        value
            .first_chunk()
            .map(|octets| Self(u16::from_le_bytes(*octets)))
    }

    pub fn encode(self) -> [u8; 2] {
        self.0.to_le_bytes()
    }

    pub fn subscriber_is_free(self) -> bool {
        self.0 >> 2 & 3 == CalledStatus::SubscriberFree as u16
    }

    pub fn isdn_all_the_way(self) -> bool {
        self.0 & (Self::INTERWORKING | Self::ISUP_ALL_THE_WAY) == Self::ISUP_ALL_THE_WAY
    }

    pub fn isdn_access(self) -> bool {
        self.0 & Self::ISDN_ACCESS != 0
    }
}

/// The optional backward call indicators (3.37).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct OptionalBackward(pub u8);

impl OptionalBackward {
    pub const IN_BAND: Self = Self(0x01);

    pub fn has_in_band_information(self) -> bool {
        self.0 & Self::IN_BAND.0 != 0
    }

    pub fn is_segmented(self) -> bool {
        self.0 & 0x04 != 0
    }
}

code_points! {
    /// The event indicator of a CPG (3.21).
    EventKind(u8) {
        ALERTING = 1,
        PROGRESS = 2,
        IN_BAND = 3,
    }
}

impl EventKind {
    pub fn parse(fixed: &[u8]) -> Option<Self> {
        fixed.first().map(|octet| Self(octet & 0x7f))
    }
}

/// Who began a suspension (3.52).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Initiator {
    Subscriber = 0,
    Network = 1,
}

impl Initiator {
    pub fn parse(fixed: &[u8]) -> Self {
        match fixed.first() {
            Some(octet) if octet & 1 == 1 => Self::Network,
            _ => Self::Subscriber,
        }
    }
}

/// The information request indicators of an INR (3.29).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct InformationRequest {
    pub calling_number: bool,
    pub category: bool,
}

impl InformationRequest {
    pub fn parse(fixed: &[u8]) -> Self {
        let first = fixed.first().copied().unwrap_or_default();
        Self {
            calling_number: first & 0x01 != 0,
            category: first & 0x08 != 0,
        }
    }

    pub fn encode(self) -> [u8; 2] {
        [
            u8::from(self.calling_number) | u8::from(self.category) << 3,
            0,
        ]
    }
}

/// The information indicators of an INF (3.28), first octet lowest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Information(u16);

impl Information {
    const ADDRESS: u16 = 0x0003;
    const ADDRESS_NOT_AVAILABLE: u16 = 0x0001;
    const CATEGORY: u16 = 0x0020;
    const UNSOLICITED: u16 = 0x0080;

    /// Says that all that was asked for is included.
    pub fn answering(request: InformationRequest) -> Self {
        let bits = |included: bool, bits: u16| if included { bits } else { 0 };
        Self(bits(request.calling_number, Self::ADDRESS) | bits(request.category, Self::CATEGORY))
    }

    pub fn parse(fixed: &[u8]) -> Option<Self> {
        fixed
            .first_chunk()
            .map(|octets| Self(u16::from_le_bytes(*octets)))
    }

    pub fn encode(self) -> [u8; 2] {
        self.0.to_le_bytes()
    }

    pub fn with_address_not_available(self) -> Self {
        Self(self.0 & !Self::ADDRESS | Self::ADDRESS_NOT_AVAILABLE)
    }

    pub fn is_solicited(self) -> bool {
        self.0 & Self::UNSOLICITED == 0
    }
}
