//! `lineid ctl trace`: a live capture.

use std::fs::File;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use crate::cli::Failure;
use crate::cli::client::{Address, Connection, unexpected_reply};
use crate::cli::print::{note, warn};
use crate::daemon::protocol::{Noun, Reply, Request, Traced};
use crate::tools::capture::{Frame, Writer, create_private};
use crate::wire::sctp::{PayloadProtocol, Stream};

/// Capture the messages of a link, trunk, access, circuit group or media gateway as a pcap file, including restricted numbers
#[derive(clap::Args)]
#[group(skip)]
#[command(after_help = "\
Runs until it is interrupted, or a limit is reached. The daemon logs the start and the end.
To show DSS1, Wireshark needs -o iua.use_gsm_sapi_values:FALSE.

Examples:
  lineid ctl --config lineid.toml trace access head-office --output office.pcap --duration 5m
  lineid ctl --config lineid.toml trace trunk exchange | wireshark -k -i -")]
pub struct Args {
    #[arg(value_name = "KIND")]
    noun: Noun,
    /// As in the configuration
    name: String,
    /// A new file, which only its owner can read [default: stdout]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Stop before the capture exceeds this size, as in 500kB, 20MB or 1GB
    #[arg(long, value_name = "SIZE", default_value = "100MB", value_parser = size)]
    max_size: u64,
    /// Stop after this long, as in 30s or 5m
    #[arg(long, value_name = "TIME", value_parser = humantime::parse_duration)]
    duration: Option<Duration>,
}

pub fn run(args: Args, address: &Address, stdout: &mut impl Write) -> Result<(), Failure> {
    let path = args.output.filter(|path| path != Path::new("-"));
    if path.is_none() && io::stdout().is_terminal() {
        let hint = "a capture is binary, and cannot be written to a terminal; give --output FILE, or pipe it into wireshark -k -i -";
        return Err(Failure::Usage(hint.into()));
    }
    let mut connection = address.send(&Request::Trace {
        noun: args.noun,
        name: args.name,
        duration: args.duration,
    })?;
    // Only a trace that has been granted leaves a file.
    connection.reply()?;
    connection.wait_for_ever()?;
    match path {
        Some(path) => capture(connection, BufWriter::new(create(&path)?), args.max_size),
        None => capture(connection, stdout, args.max_size),
    }
}

fn create(path: &Path) -> Result<File, Failure> {
    create_private(path).map_err(|error| {
        let path = path.display();
        Failure::Runtime(format!("cannot create {path} as a new file: {error}"))
    })
}

fn capture(mut connection: Connection, out: impl Write, room: u64) -> Result<(), Failure> {
    let mut writer = Writer::new(Bounded { out, room })?;
    let (mut written, mut missed) = (0_u64, 0);
    let ending = 'trace: loop {
        writer.flush()?;
        let (messages, missed_by_now) = match connection.reply()? {
            Reply::Traced { messages, missed } => (messages, missed),
            Reply::Done(done) => break done.message,
            _ => return Err(unexpected_reply()),
        };
        if std::mem::replace(&mut missed, missed_by_now) == 0 && missed > 0 {
            warn(
                "messages arrive faster than they can be written, so some are missing from the capture",
            );
        }
        for message in &messages {
            match write(&mut writer, message) {
                Ok(_) => written += 1,
                Err(error) if error.get_ref().is_some_and(|it| it.is::<Full>()) => {
                    break 'trace Full.to_string();
                }
                Err(error) => return Err(error.into()),
            }
        }
    };
    writer.flush()?;
    note(format_args!(
        "{ending}; messages captured: {written}, left out: {missed}"
    ));
    Ok(())
}

fn write(writer: &mut Writer<impl Write>, message: &Traced) -> io::Result<usize> {
    let Some(chunk) = message.chunk else {
        return writer.write_mgcp(message.at, (message.from, message.to), &message.octets);
    };
    writer.write(&Frame {
        at: message.at,
        from: message.from,
        to: message.to,
        protocol: PayloadProtocol(chunk.payload_protocol),
        stream: Stream(chunk.stream),
        octets: &message.octets,
    })
}

#[derive(Debug, thiserror::Error)]
#[error("the size limit is reached")]
struct Full;

/// Takes each write, and so each frame, whole or not at all.
struct Bounded<W> {
    out: W,
    room: u64,
}

impl<W: Write> Write for Bounded<W> {
    fn write(&mut self, octets: &[u8]) -> io::Result<usize> {
        let room = self.room.checked_sub(octets.len() as u64);
        self.room = room.ok_or_else(|| io::Error::other(Full))?;
        self.out.write_all(octets).map(|()| octets.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

fn size(text: &str) -> Result<u64, &'static str> {
    let unit = text.trim_start_matches(|it: char| it.is_ascii_digit());
    let number = text[..text.len() - unit.len()].parse::<u64>().ok();
    let factor = match &*unit.trim().to_ascii_lowercase() {
        "" | "b" => Some(1),
        "k" | "kb" => Some(1000),
        "m" | "mb" => Some(1_000_000),
        "g" | "gb" => Some(1_000_000_000),
        _ => None,
    };
    let size = number
        .zip(factor)
        .and_then(|(number, factor)| number.checked_mul(factor));
    size.filter(|size| *size >= 1000)
        .ok_or("expected a size of at least 1kB, as in 500kB, 20MB or 1GB")
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_size_has_a_decimal_unit() {
        assert_eq!(super::size("20 MB"), Ok(20_000_000));
        assert_eq!(super::size("4096"), Ok(4096));
        for wrong in ["", "MB", "999", "1.5GB", "-1kB", "20000000000GB", "1é"] {
            assert!(super::size(wrong).is_err(), "{wrong}");
        }
    }
}
