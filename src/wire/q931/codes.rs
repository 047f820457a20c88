//! Message types, element identifiers and the elements that are one code.

code_points! {
    /// Q.931 table 4-2, Q.932 table 8-1.
    MessageType(u8) {
        ALERTING = 0x01,
        CALL_PROCEEDING = 0x02,
        PROGRESS = 0x03,
        SETUP = 0x05,
        CONNECT = 0x07,
        SETUP_ACKNOWLEDGE = 0x0d,
        CONNECT_ACKNOWLEDGE = 0x0f,
        USER_INFORMATION = 0x20,
        SUSPEND_REJECT = 0x21,
        RESUME_REJECT = 0x22,
        HOLD = 0x24,
        SUSPEND = 0x25,
        RESUME = 0x26,
        HOLD_ACKNOWLEDGE = 0x28,
        SUSPEND_ACKNOWLEDGE = 0x2d,
        RESUME_ACKNOWLEDGE = 0x2e,
        HOLD_REJECT = 0x30,
        RETRIEVE = 0x31,
        RETRIEVE_ACKNOWLEDGE = 0x33,
        RETRIEVE_REJECT = 0x37,
        DISCONNECT = 0x45,
        RESTART = 0x46,
        RELEASE = 0x4d,
        RESTART_ACKNOWLEDGE = 0x4e,
        RELEASE_COMPLETE = 0x5a,
        SEGMENT = 0x60,
        FACILITY = 0x62,
        REGISTER = 0x64,
        NOTIFY = 0x6e,
        STATUS_ENQUIRY = 0x75,
        CONGESTION_CONTROL = 0x79,
        INFORMATION = 0x7b,
        STATUS = 0x7d,
    }
}

code_points! {
    /// An element identifier in codeset 0 (Q.931 table 4-3, Q.951 5.4). That of a single-octet
    /// element is the whole octet.
    Id(u8) {
        BEARER_CAPABILITY = 0x04,
        CAUSE = 0x08,
        /// Where equipment from before Q.951 puts the connected number.
        CONNECTED_ADDRESS = 0x0c,
        CALL_IDENTITY = 0x10,
        CALL_STATE = 0x14,
        CHANNEL = 0x18,
        FACILITY = 0x1c,
        PROGRESS = 0x1e,
        NETWORK_SPECIFIC_FACILITIES = 0x20,
        NOTIFICATION = 0x27,
        DISPLAY = 0x28,
        DATE_TIME = 0x29,
        KEYPAD = 0x2c,
        SIGNAL = 0x34,
        CONNECTED_NUMBER = 0x4c,
        CONNECTED_SUBADDRESS = 0x4d,
        CALLING_NUMBER = 0x6c,
        CALLING_SUBADDRESS = 0x6d,
        CALLED_NUMBER = 0x70,
        CALLED_SUBADDRESS = 0x71,
        REDIRECTING_NUMBER = 0x74,
        REDIRECTION_NUMBER = 0x76,
        TRANSIT_NETWORK_SELECTION = 0x78,
        RESTART_INDICATOR = 0x79,
        LOW_LAYER_COMPATIBILITY = 0x7c,
        HIGH_LAYER_COMPATIBILITY = 0x7d,
        USER_USER = 0x7e,
        MORE_DATA = 0xa0,
        SENDING_COMPLETE = 0xa1,
    }
}

impl Id {
    pub fn is_single_octet(self) -> bool {
        self.0 & 0x80 != 0
    }

    /// Q.931 5.8.7.1: a receiver that does not know such an element must not act on the message.
    pub fn requires_comprehension(self) -> bool {
        self.0 & 0xf0 == 0
    }
}

code_points! {
    /// Q.931 4.5.7. On the global call reference, 0 means that no restart is under way.
    CallState(u8) {
        NULL = 0,
        CALL_INITIATED = 1,
        OVERLAP_SENDING = 2,
        OUTGOING_CALL_PROCEEDING = 3,
        CALL_DELIVERED = 4,
        CALL_PRESENT = 6,
        CALL_RECEIVED = 7,
        CONNECT_REQUEST = 8,
        INCOMING_CALL_PROCEEDING = 9,
        ACTIVE = 10,
        DISCONNECT_REQUEST = 11,
        DISCONNECT_INDICATION = 12,
        RELEASE_REQUEST = 19,
        OVERLAP_RECEIVING = 25,
        RESTART_REQUEST = 61,
    }
}

code_points! {
    /// Q.931 4.5.25, with the extension bit.
    RestartClass(u8) {
        INDICATED_CHANNELS = 0x80,
        SINGLE_INTERFACE = 0x86,
        ALL_INTERFACES = 0x87,
    }
}

code_points! {
    /// Q.931 4.5.22, with the extension bit.
    Notification(u8) {
        USER_SUSPENDED = 0x80,
        USER_RESUMED = 0x81,
        CALL_IS_DIVERTING = 0xfb,
    }
}

impl Notification {
    /// Whether it passes unchanged between DSS1 and ISUP's generic notification (Q.763 3.25): delay,
    /// the events of a conference, a waiting call, diversion activated, transfer, hold and retrieval.
    pub fn is_generic(self) -> bool {
        matches!(self.0, 0x84 | 0xc2..=0xcb | 0xe0 | 0xe8..=0xea | 0xf9 | 0xfa)
    }
}
