//! Message types with their layouts, and parameter names (Q.763 tables 4, 5 and 21 to 53).

code_points! {
    MessageType(u8) {
        IAM = 0x01,
        SAM = 0x02,
        INR = 0x03,
        INF = 0x04,
        COT = 0x05,
        ACM = 0x06,
        CON = 0x07,
        FOT = 0x08,
        ANM = 0x09,
        REL = 0x0c,
        SUS = 0x0d,
        RES = 0x0e,
        RLC = 0x10,
        CCR = 0x11,
        RSC = 0x12,
        BLO = 0x13,
        UBL = 0x14,
        BLA = 0x15,
        UBA = 0x16,
        GRS = 0x17,
        CGB = 0x18,
        CGU = 0x19,
        CGBA = 0x1a,
        CGUA = 0x1b,
        FAR = 0x1f,
        FAA = 0x20,
        FRJ = 0x21,
        LPA = 0x24,
        PAM = 0x28,
        GRA = 0x29,
        CQM = 0x2a,
        CQR = 0x2b,
        CPG = 0x2c,
        USR = 0x2d,
        UCIC = 0x2e,
        CFN = 0x2f,
        OLM = 0x30,
        CRG = 0x31,
        NRM = 0x32,
        FAC = 0x33,
        UPT = 0x34,
        UPA = 0x35,
        IDR = 0x36,
        IRS = 0x37,
        SGM = 0x38,
        LOP = 0x40,
        APM = 0x41,
        PRI = 0x42,
        SDN = 0x43,
    }
}

#[derive(Clone, Copy)]
pub(super) struct Layout {
    /// Octets in the mandatory fixed part.
    pub fixed: usize,
    /// Parameters in the mandatory variable part.
    pub variable: usize,
    pub optional: bool,
}

impl Layout {
    /// Q.764 2.9.5.3: messages added after 1992 have an optional part and nothing else.
    pub const OPTIONAL_ONLY: Self = Self {
        fixed: 0,
        variable: 0,
        optional: true,
    };
}

impl MessageType {
    /// That of an encoded message. One that ends with its CIC gets 0, which no message has.
    pub fn read_from(message: &[u8]) -> Self {
        Self(message.get(2).copied().unwrap_or_default())
    }

    /// `None` where Q.763 gives no layout: PAM wraps another message, and CRG is a national matter.
    pub(super) fn layout(self) -> Option<Layout> {
        use MessageType as M;
        let (fixed, variable, optional) = match self {
            M::IAM => (5, 1, true),
            M::INR | M::INF | M::ACM | M::CON => (2, 0, true),
            M::SUS | M::RES | M::FAR | M::FAA | M::CPG => (1, 0, true),
            M::FRJ => (1, 1, true),
            M::SAM | M::REL | M::USR | M::CFN => (0, 1, true),
            M::FOT | M::ANM | M::RLC | M::NRM | M::FAC | M::UPT | M::UPA => (0, 0, true),
            M::IDR | M::IRS | M::SGM | M::LOP | M::APM | M::PRI | M::SDN => (0, 0, true),
            M::COT => (1, 0, false),
            M::CGB | M::CGU | M::CGBA | M::CGUA => (1, 1, false),
            M::GRS | M::GRA | M::CQM => (0, 1, false),
            M::CQR => (0, 2, false),
            M::CCR | M::RSC | M::BLO | M::UBL | M::BLA | M::UBA => (0, 0, false),
            M::LPA | M::UCIC | M::OLM => (0, 0, false),
            _ => return None,
        };
        Some(Layout {
            fixed,
            variable,
            optional,
        })
    }

    /// The answer to a request of circuit supervision.
    pub fn acknowledgement(self) -> Option<Self> {
        match self {
            Self::RSC => Some(Self::RLC),
            Self::BLO => Some(Self::BLA),
            Self::UBL => Some(Self::UBA),
            Self::UPT => Some(Self::UPA),
            _ => self.group_acknowledgement(),
        }
    }

    /// The same for a request that addresses a range of circuits.
    pub fn group_acknowledgement(self) -> Option<Self> {
        match self {
            Self::GRS => Some(Self::GRA),
            Self::CGB => Some(Self::CGBA),
            Self::CGU => Some(Self::CGUA),
            Self::CQM => Some(Self::CQR),
            _ => None,
        }
    }

    /// Q.764 2.1.12: these may come between a message and its second segment.
    pub fn may_part_segments(self) -> bool {
        use MessageType as M;
        matches!(self, M::COT | M::BLO | M::BLA | M::UBL | M::UBA)
            || matches!(self, M::CGB | M::CGBA | M::CGU | M::CGUA | M::CQM | M::CQR)
    }

    pub fn addresses_a_range(self) -> bool {
        self.group_acknowledgement().is_some() || self.is_group_acknowledgement()
    }

    pub fn is_group_acknowledgement(self) -> bool {
        matches!(self, Self::GRA | Self::CGBA | Self::CGUA | Self::CQR)
    }
}

code_points! {
    /// A parameter name. Those listed are the ones that the compatibility procedure recognises.
    Code(u8) {
        CALL_REFERENCE = 0x01,
        TRANSMISSION_MEDIUM_REQUIREMENT = 0x02,
        ACCESS_TRANSPORT = 0x03,
        CALLED_NUMBER = 0x04,
        SUBSEQUENT_NUMBER = 0x05,
        NATURE_OF_CONNECTION = 0x06,
        FORWARD_CALL_INDICATORS = 0x07,
        OPTIONAL_FORWARD_INDICATORS = 0x08,
        CALLING_CATEGORY = 0x09,
        CALLING_NUMBER = 0x0a,
        REDIRECTING_NUMBER = 0x0b,
        REDIRECTION_NUMBER = 0x0c,
        CONNECTION_REQUEST = 0x0d,
        INFORMATION_REQUEST_INDICATORS = 0x0e,
        INFORMATION_INDICATORS = 0x0f,
        CONTINUITY_INDICATORS = 0x10,
        BACKWARD_CALL_INDICATORS = 0x11,
        CAUSE = 0x12,
        REDIRECTION_INFORMATION = 0x13,
        SUPERVISION_TYPE = 0x15,
        RANGE_AND_STATUS = 0x16,
        FACILITY_INDICATOR = 0x18,
        CLOSED_USER_GROUP_INTERLOCK = 0x1a,
        USER_SERVICE_INFORMATION = 0x1d,
        SIGNALLING_POINT_CODE = 0x1e,
        USER_TO_USER_INFORMATION = 0x20,
        CONNECTED_NUMBER = 0x21,
        SUSPEND_RESUME_INDICATORS = 0x22,
        TRANSIT_NETWORK_SELECTION = 0x23,
        EVENT_INFORMATION = 0x24,
        CIRCUIT_ASSIGNMENT_MAP = 0x25,
        CIRCUIT_STATE_INDICATOR = 0x26,
        AUTOMATIC_CONGESTION_LEVEL = 0x27,
        ORIGINAL_CALLED_NUMBER = 0x28,
        OPTIONAL_BACKWARD_INDICATORS = 0x29,
        USER_TO_USER_INDICATORS = 0x2a,
        ORIGINATION_ISC_POINT_CODE = 0x2b,
        GENERIC_NOTIFICATION = 0x2c,
        CALL_HISTORY = 0x2d,
        ACCESS_DELIVERY_INFORMATION = 0x2e,
        NETWORK_SPECIFIC_FACILITY = 0x2f,
        USER_SERVICE_INFORMATION_PRIME = 0x30,
        PROPAGATION_DELAY_COUNTER = 0x31,
        REMOTE_OPERATIONS = 0x32,
        SERVICE_ACTIVATION = 0x33,
        USER_TELESERVICE_INFORMATION = 0x34,
        TRANSMISSION_MEDIUM_USED = 0x35,
        CALL_DIVERSION_INFORMATION = 0x36,
        ECHO_CONTROL_INFORMATION = 0x37,
        MESSAGE_COMPATIBILITY = 0x38,
        PARAMETER_COMPATIBILITY = 0x39,
        MLPP_PRECEDENCE = 0x3a,
        MCID_REQUEST_INDICATORS = 0x3b,
        MCID_RESPONSE_INDICATORS = 0x3c,
        HOP_COUNTER = 0x3d,
        TRANSMISSION_MEDIUM_REQUIREMENT_PRIME = 0x3e,
        LOCATION_NUMBER = 0x3f,
        REDIRECTION_NUMBER_RESTRICTION = 0x40,
        CALL_TRANSFER_REFERENCE = 0x43,
        LOOP_PREVENTION_INDICATORS = 0x44,
        CALL_TRANSFER_NUMBER = 0x45,
        CCSS = 0x4b,
        FORWARD_GVNS = 0x4c,
        BACKWARD_GVNS = 0x4d,
        REDIRECT_CAPABILITY = 0x4e,
        NETWORK_MANAGEMENT_CONTROLS = 0x5b,
        CORRELATION_ID = 0x65,
        SCF_ID = 0x66,
        CALL_DIVERSION_TREATMENT = 0x6e,
        CALLED_IN_NUMBER = 0x6f,
        CALL_OFFERING_TREATMENT = 0x70,
        CHARGED_PARTY_IDENTIFICATION = 0x71,
        CONFERENCE_TREATMENT = 0x72,
        DISPLAY_INFORMATION = 0x73,
        UID_ACTION_INDICATORS = 0x74,
        UID_CAPABILITY_INDICATORS = 0x75,
        REDIRECT_COUNTER = 0x77,
        APPLICATION_TRANSPORT = 0x78,
        COLLECT_CALL_REQUEST = 0x79,
        CCNR_POSSIBLE = 0x7a,
        PIVOT_CAPABILITY = 0x7b,
        PIVOT_ROUTING_INDICATORS = 0x7c,
        CALLED_DIRECTORY_NUMBER = 0x7d,
        ORIGINAL_CALLED_IN_NUMBER = 0x7f,
        CALLING_GEODETIC_LOCATION = 0x81,
        HTR_INFORMATION = 0x82,
        NETWORK_ROUTING_NUMBER = 0x84,
        QUERY_ON_RELEASE_CAPABILITY = 0x85,
        PIVOT_STATUS = 0x86,
        PIVOT_COUNTER = 0x87,
        PIVOT_ROUTING_FORWARD = 0x88,
        PIVOT_ROUTING_BACKWARD = 0x89,
        REDIRECT_STATUS = 0x8a,
        REDIRECT_FORWARD = 0x8b,
        REDIRECT_BACKWARD = 0x8c,
        NUMBER_PORTABILITY_FORWARD = 0x8d,
        GENERIC_NUMBER = 0xc0,
        GENERIC_DIGITS = 0xc1,
    }
}
