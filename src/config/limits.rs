//! The stated limits of a configuration. Each lies above what a real network needs.

use std::time::Duration;

pub const MEGABYTES: usize = 64;
/// Of a do-not-originate list.
pub const NUMBER_FILE_MEGABYTES: usize = 256;
pub const FILES: usize = 65_536;
/// Punctuation marks, line ends and runs of spaces: they, not the size, set the parser's memory.
pub const MARKS: usize = 4_000_000;
/// How long a pipe or a device may take to deliver the text.
pub const PATIENCE: Duration = Duration::from_secs(3);

pub const LINKS: usize = 1024;
pub const TRUNKS: usize = 4096;
pub const AGREEMENTS: usize = 4096;
pub const RELAYS: usize = 16_384;
pub const ACCESSES: usize = 16_384;
pub const TEMPLATES: usize = 4096;
/// Of all the copies that accesses take of their templates.
pub const TEMPLATE_MEGABYTES: usize = 256;
pub const PROVISIONING_FILES: usize = 1024;
/// Of a provisioning file.
pub const COLUMNS: usize = 256;
/// Of a key, as in `access.NAME.subscription.NAME.clir`.
pub const LEVELS: usize = 5;
pub const MEDIA_GATEWAYS: usize = 4096;
pub const CIRCUIT_GROUPS: usize = 16_384;
/// Each may have any number of prefixes.
pub const ROUTES: usize = 32_768;

pub const NAME_CHARACTERS: usize = 100;
/// The addresses of one SCTP endpoint.
pub const ADDRESSES: usize = 8;
/// Of a list that is searched for each call or connection.
pub const SEARCHED_ENTRIES: usize = 1024;
pub const DURATION: Duration = Duration::from_secs(24 * 60 * 60);

pub const FAULTS: usize = 1000;
pub const FAULTS_IN_A_LIST: usize = 10;
