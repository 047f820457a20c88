//! Tables as spreadsheets save them: the do-not-originate list and the provisioning files.

pub mod cell;
pub mod rows;

use std::path::Path;

use super::fault::Objection;
use super::source;

/// So many rows show how a file is laid out.
pub const SAMPLE_ROWS: usize = 500;

pub fn read_text(path: &Path, most_megabytes: usize) -> Result<String, Objection> {
    let most = most_megabytes << 20;
    match source::read_at_most(path, most + 1) {
        Ok(bytes) if bytes.len() <= most => rows::decode(&bytes),
        Ok(_) => Err(Objection::new(
            format!("is larger than {most_megabytes} MiB"),
            "remove the columns that lineid does not read",
        )),
        Err(error) => Err(Objection::new(
            format!("cannot be read: {error}"),
            "name a file that the user who runs lineid may read",
        )),
    }
}
