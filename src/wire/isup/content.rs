//! What each parameter can hold. Whatever looks for identity in a message asks this table.

use super::{Code, Qualifier};

/// Whose parameters stand in the codes that Q.763 leaves for national use.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Variant {
    #[default]
    Itu,
    /// NICC ND1007.
    Uk,
}

impl Variant {
    /// Whether the compatibility procedure takes the parameter as known.
    pub fn recognises(self, code: Code) -> bool {
        code.name().is_some() || (self == Self::Uk && uk::CODES.contains(&code.0))
    }

    pub fn name_of(self, code: Code) -> String {
        match (self, code) {
            (Self::Uk, uk::PARTIAL_CLI) => "partial CLI".into(),
            (Self::Uk, uk::LAST_DIVERTING_LINE_IDENTITY) => "last diverting line identity".into(),
            (Self::Uk, uk::PRESENTATION_NUMBER) => "presentation number".into(),
            (Self::Uk, uk::NATIONAL_FORWARD_CALL_INDICATORS) => {
                "national forward call indicators".into()
            }
            _ if code.name().is_none() => format!("parameter {code}"),
            _ => code.to_string().to_lowercase(),
        }
    }
}

/// The parameters of UK-ISUP that bear on identity.
pub mod uk {
    use std::ops::RangeInclusive;

    use super::Code;

    pub(super) const CODES: RangeInclusive<u8> = 0xf4..=0xfe;
    pub const PARTIAL_CLI: Code = Code(0xfb);
    pub const LAST_DIVERTING_LINE_IDENTITY: Code = Code(0xfc);
    pub const PRESENTATION_NUMBER: Code = Code(0xfd);
    pub const NATIONAL_FORWARD_CALL_INDICATORS: Code = Code(0xfe);

    /// The CLI blocking indicator is bit A, and 0 means blocked.
    pub fn is_cli_blocked(indicators: &[u8]) -> bool {
        indicators.first().is_some_and(|octet| octet & 1 == 0)
    }
}

/// Whose number a parameter holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Calling,
    AdditionalCalling,
    /// A generic number of the caller, under a qualifier for national use.
    NationalCalling,
    /// What UK-ISUP shows in place of the calling party number.
    Presentation,
    Connected,
    AdditionalConnected,
    /// A user who diverted the call.
    Redirecting,
    /// The user that the call is diverted to. Its presentation is in other parameters (Q.763 3.47).
    Redirection,
    Location,
    CalledIn,
    /// Either party of the calls that a transfer joins.
    Transfer,
    /// A generic number that need not be anyone's.
    Unspecified,
}

impl Role {
    pub fn is_calling(self) -> bool {
        use Role::{AdditionalCalling, Calling, NationalCalling, Presentation};
        matches!(
            self,
            Calling | AdditionalCalling | NationalCalling | Presentation
        )
    }

    fn of(qualifier: Qualifier) -> Self {
        match qualifier {
            Qualifier::ADDITIONAL_CALLING => Self::AdditionalCalling,
            Qualifier::ADDITIONAL_CONNECTED => Self::AdditionalConnected,
            Qualifier::FAILED_CALLING | Qualifier::UNSCREENED_CALLING => Self::NationalCalling,
            Qualifier::REDIRECTING_TERMINATING
            | Qualifier::ADDITIONAL_ORIGINAL_CALLED
            | Qualifier::ADDITIONAL_REDIRECTING => Self::Redirecting,
            Qualifier::ADDITIONAL_REDIRECTION => Self::Redirection,
            _ => Self::Unspecified,
        }
    }
}

#[derive(Clone, Copy)]
pub struct NumberParameter<'a> {
    pub role: Role,
    /// That of a generic number.
    pub qualifier: Option<Qualifier>,
    /// In the layout of [`super::Number`].
    pub octets: &'a [u8],
}

#[derive(Clone, Copy)]
pub enum Content<'a> {
    /// A number with indicators of its own.
    Number(NumberParameter<'a>),
    /// Possibly a number, a place or text.
    Free,
    /// Indicators, counters, and the names of networks and groups.
    Indicators,
}

impl<'a> Content<'a> {
    #[inline]
    pub fn of(code: Code, value: &'a [u8], variant: Variant) -> Self {
        let (role, qualifier, octets) = match (code.role(variant), code, value) {
            (Some(_), Code::GENERIC_NUMBER, [qualifier, octets @ ..]) => {
                let qualifier = Qualifier(*qualifier);
                (Role::of(qualifier), Some(qualifier), octets)
            }
            (Some(role), ..) => (role, None, value),
            _ if code
                .indicator_octets(variant)
                .is_some_and(|most| value.len() <= most) =>
            {
                return Self::Indicators;
            }
            _ => return Self::Free,
        };
        Self::Number(NumberParameter {
            role,
            qualifier,
            octets,
        })
    }

    #[inline]
    pub fn number(self) -> Option<NumberParameter<'a>> {
        match self {
            Self::Number(number) => Some(number),
            _ => None,
        }
    }
}

impl Code {
    /// `None` unless the parameter is a number with indicators of its own.
    #[inline]
    pub fn role(self, variant: Variant) -> Option<Role> {
        Some(match self {
            Self::CALLING_NUMBER => Role::Calling,
            Self::CONNECTED_NUMBER => Role::Connected,
            Self::REDIRECTING_NUMBER | Self::ORIGINAL_CALLED_NUMBER => Role::Redirecting,
            Self::REDIRECTION_NUMBER => Role::Redirection,
            Self::LOCATION_NUMBER => Role::Location,
            Self::CALLED_IN_NUMBER | Self::ORIGINAL_CALLED_IN_NUMBER => Role::CalledIn,
            Self::CALL_TRANSFER_NUMBER => Role::Transfer,
            Self::GENERIC_NUMBER => Role::Unspecified,
            uk::PRESENTATION_NUMBER if variant == Variant::Uk => Role::Presentation,
            uk::LAST_DIVERTING_LINE_IDENTITY if variant == Variant::Uk => Role::Redirecting,
            _ => return None,
        })
    }

    /// The greatest length of a parameter that holds neither number nor text (Q.763 3).
    #[inline]
    fn indicator_octets(self, variant: Variant) -> Option<usize> {
        Some(match self.0 {
            0x02
            | 0x06
            | 0x08
            | 0x09
            | 0x10
            | 0x15
            | 0x17
            | 0x18
            | 0x22
            | 0x24
            | 0x27
            | 0x29
            | 0x2a
            | 0x2c
            | 0x2e
            | 0x35..=0x37
            | 0x3b..=0x3e
            | 0x40
            | 0x43
            | 0x44
            | 0x4b
            | 0x4d
            | 0x4e
            | 0x5b
            | 0x6e
            | 0x70
            | 0x72
            | 0x74
            | 0x75
            | 0x77
            | 0x79..=0x7c
            | 0x85..=0x87
            | 0x8a
            | 0x8d..=0x8f
            | 0xa8 => 1,
            0x07 | 0x0e | 0x0f | 0x11 | 0x13 | 0x1e | 0x2b | 0x2d | 0x31 | 0x38 | 0x96 => 2,
            // Service activation, and user teleservice information.
            0x33 | 0x34 => 3,
            // The interlock code, transit network selection, and IEPS call information.
            0x1a | 0x23 | 0xa6 => 4,
            // The call reference, and the circuit assignment map.
            0x01 | 0x25 => 5,
            // MLPP precedence.
            0x3a => 6,
            // The connection request.
            0x0d => 7,
            // User service information, and its prime.
            0x1d | 0x30 => 11,
            // Range and status, and the circuit state indicator.
            0x16 | 0x26 => 33,
            // Parameter compatibility information has an entry for each of any number of others.
            0x39 => 255,
            _ if variant == Variant::Itu => return None,
            // It names a switch, not a line.
            _ if self == uk::PARTIAL_CLI => 9,
            code if uk::CODES.contains(&code) => 3,
            _ => return None,
        })
    }

    /// What Q.763 table 5 marks or reserves for national use.
    pub fn is_for_national_use(self) -> bool {
        matches!(
            self,
            Self::CALL_REFERENCE
                | Self::INFORMATION_REQUEST_INDICATORS
                | Self::INFORMATION_INDICATORS
                | Self::SIGNALLING_POINT_CODE
                | Self::TRANSIT_NETWORK_SELECTION
                | Self::CIRCUIT_STATE_INDICATOR
                | Self::NETWORK_SPECIFIC_FACILITY
                | Self::REMOTE_OPERATIONS
                | Self::REDIRECT_CAPABILITY
                | Self::CHARGED_PARTY_IDENTIFICATION
                | Self::REDIRECT_COUNTER
                | Self::CALLED_DIRECTORY_NUMBER
                | Self::NETWORK_ROUTING_NUMBER
                | Self::PIVOT_STATUS
                | Self::REDIRECT_STATUS
                | Self::REDIRECT_FORWARD
                | Self::REDIRECT_BACKWARD
        ) || self >= Self::GENERIC_DIGITS
    }
}
