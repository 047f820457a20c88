//! A gzip file (RFC 1952), read as far as it is sound.

use std::io::{self, Read};

use flate2::read::MultiGzDecoder;

pub const MAGIC: [u8; 2] = [0x1f, 0x8b];

/// Damage ends it as the end of the file would, so that the records already unpacked are read.
pub struct Unpacked<R> {
    decoder: MultiGzDecoder<R>,
    pub damage: Option<&'static str>,
}

impl<R: Read> Unpacked<R> {
    pub fn new(input: R) -> Self {
        Self {
            decoder: MultiGzDecoder::new(input),
            damage: None,
        }
    }
}

impl<R: Read> Read for Unpacked<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.damage.is_some() {
            return Ok(0);
        }
        self.decoder.read(buffer).or_else(|error| {
            self.damage = Some(match error.kind() {
                _ if error.raw_os_error().is_some() => return Err(error),
                io::ErrorKind::UnexpectedEof => "its gzip data is cut short",
                _ => "its gzip data is damaged, or something else follows it",
            });
            Ok(0)
        })
    }
}
