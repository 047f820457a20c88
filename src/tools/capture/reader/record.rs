//! One record of a capture file, in either format.

use std::io::{self};
use std::time::{Duration, SystemTime};

use super::Error;
use pcap_file::pcap::PcapReadError;

/// Four times the greatest snapshot length of tcpdump and Wireshark.
pub const MAX_RECORD: usize = 1 << 20;

pub const CUT: &str = "it ends in the middle of a record, or a record claims to be over 1 MiB";

pub struct Record<'a> {
    pub at: SystemTime,
    pub interface: u32,
    pub link_type: u16,
    pub octets: &'a [u8],
    /// The snapshot length left the end out.
    pub is_cut: bool,
}

pub fn time(since_epoch: Duration) -> SystemTime {
    let epoch = SystemTime::UNIX_EPOCH;
    epoch.checked_add(since_epoch).unwrap_or(epoch)
}

pub enum Stop {
    /// What came before it stands.
    Damage(&'static str),
    Failed(Error),
}

impl From<io::Error> for Stop {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::UnexpectedEof => Self::Damage(CUT),
            _ => Self::Failed(Error::Input(error)),
        }
    }
}

impl From<PcapReadError> for Stop {
    fn from(error: PcapReadError) -> Self {
        match error {
            PcapReadError::Io(error) => error.into(),
            _ => Self::Damage("a header is damaged"),
        }
    }
}
