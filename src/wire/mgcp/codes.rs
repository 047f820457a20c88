//! The verbs, identifiers and keywords of MGCP.

use arrayvec::ArrayString;
use derive_more::Display;
use strum::{EnumString, IntoStaticStr};

/// 3.2.1.1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, EnumString, IntoStaticStr)]
#[strum(ascii_case_insensitive, const_into_str, serialize_all = "UPPERCASE")]
pub enum Verb {
    Epcf,
    Crcx,
    Mdcx,
    Dlcx,
    Rqnt,
    Ntfy,
    Auep,
    Aucx,
    Rsip,
    /// An extension.
    Other,
}

/// From 1 to 999,999,999 (3.2.1.2).
#[derive(Clone, Copy, Debug, Display, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct TransactionId(pub u32);

impl TransactionId {
    pub const LAST: Self = Self(999_999_999);

    pub fn next(self) -> Self {
        Self(self.0 % Self::LAST.0 + 1)
    }
}

/// One of our own choice (2.1.3.1).
#[derive(Clone, Copy, Debug, Display, PartialEq, Eq)]
#[display("{_0:X}")]
pub struct CallId(pub u64);

/// 2.1.3.2 allows only hexadecimal digits. Some gateways use other letters too.
#[derive(Clone, Copy, Debug, Display, Eq)]
pub struct ConnectionId(ArrayString<32>);

impl ConnectionId {
    pub fn parse(value: &[u8]) -> Option<Self> {
        let is_sound = !value.is_empty() && value.iter().all(u8::is_ascii_alphanumeric);
        let text = str::from_utf8(value).ok().filter(|_| is_sound)?;
        ArrayString::from(text).ok().map(Self)
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// Whether a list of them, as an audit gives it, has this one.
    pub fn is_in(self, list: &[u8]) -> bool {
        let mut all = list.split(|octet| *octet == b',');
        all.any(|it| Self::parse(it.trim_ascii()) == Some(self))
    }
}

impl PartialEq for ConnectionId {
    fn eq(&self, other: &Self) -> bool {
        self.0.eq_ignore_ascii_case(&other.0)
    }
}

/// 3.2.2.6. Sending is towards the packet network.
#[derive(Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr)]
#[strum(const_into_str)]
pub enum Mode {
    #[strum(serialize = "recvonly")]
    ReceiveOnly,
    #[strum(serialize = "sendrecv")]
    SendReceive,
    #[strum(serialize = "loopback")]
    Loopback,
}

/// 2.3.12.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, EnumString, IntoStaticStr)]
#[strum(ascii_case_insensitive, const_into_str, serialize_all = "kebab-case")]
pub enum RestartMethod {
    Graceful,
    Forced,
    Restart,
    Disconnected,
    CancelGraceful,
}

code_points! {
    /// 2.4.
    ReturnCode(u16) {
        ACKNOWLEDGEMENT = 0,
        EXECUTING = 100,
        QUEUED = 101,
        OK = 200,
        DELETED = 250,
        TRANSIENT_ERROR = 400,
        NO_RESOURCES_NOW = 403,
        NO_BANDWIDTH_NOW = 404,
        RESTARTING = 405,
        TIMED_OUT = 406,
        ABORTED = 407,
        OVERLOAD = 409,
        UNKNOWN_ENDPOINT = 500,
        ENDPOINT_NOT_READY = 501,
        NO_RESOURCES = 502,
        UNKNOWN_COMMAND = 504,
        PROTOCOL_ERROR = 510,
        WRONG_CONNECTION = 515,
        WRONG_CALL = 516,
        UNSUPPORTED_MODE = 517,
        UNKNOWN_PACKAGE = 518,
        ENDPOINT_RESTARTING = 520,
        NO_SUCH_SIGNAL = 522,
        NO_REMOTE_DESCRIPTION = 527,
        WRONG_VERSION = 528,
        HARDWARE_FAILURE = 529,
        FACILITY_FAILURE = 531,
        NO_COMMON_CODEC = 534,
        UNKNOWN_RESTART_METHOD = 536,
        INVALID_PARAMETER = 539,
        TOO_MANY_CONNECTIONS = 540,
    }
}

impl ReturnCode {
    pub fn is_provisional(self) -> bool {
        (100..200).contains(&self.0)
    }

    pub fn is_success(self) -> bool {
        (200..300).contains(&self.0)
    }

    pub fn is_transient(self) -> bool {
        (400..500).contains(&self.0)
    }

    /// The endpoint can take no call at all (RFC 3661 2.3).
    pub fn is_out_of_service(self) -> bool {
        matches!(self.0, 500..=502 | 520 | 529 | 531)
    }

    /// The gateway has other connections than we believe (RFC 3661 2.3).
    pub fn is_state_mismatch(self) -> bool {
        matches!(self.0, 515 | 516 | 540)
    }
}
