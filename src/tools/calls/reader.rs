//! From the lines of a file of records, plain or gzipped, to calls without restricted numbers.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

use flate2::bufread::MultiGzDecoder;
use serde::Deserialize;

use super::call::{Call, Decision, Kind, Leg};
use super::secrecy::hide_restricted;
use super::text::Text;
use super::time::Time;
use crate::daemon::protocol::CallUp;

const VERSION: u32 = 1;
/// A call with every decision that it can keep takes a fiftieth of this.
const MAX_LINE: usize = 1 << 20;
/// RFC 1952 2.3.1.
const GZIP: [u8; 2] = [0x1f, 0x8b];

/// None quotes the line, which may hold a restricted number.
#[derive(Debug, thiserror::Error)]
pub enum Damage {
    #[error("line {0} is damaged or is not a record of this version, and is skipped")]
    Line(u64),
    #[error("cannot be read beyond line {0}: {1}")]
    Rest(u64, io::Error),
}

/// The fields of all three types, but for those of a relay's decision.
#[derive(Deserialize)]
struct Line {
    version: u32,
    r#type: Kind,
    time: Option<Time>,
    began: Option<Time>,
    answered: Option<Time>,
    ended: Option<Time>,
    access: Option<Text>,
    channel: Option<u8>,
    trunk: Option<Text>,
    cic: Option<u16>,
    direction: Option<Text>,
    from: Option<Leg>,
    to: Option<Leg>,
    relay: Option<Text>,
    route: Option<Text>,
    #[serde(default)]
    deflections: Vec<Deflection>,
    outcome: Option<Text>,
    cause: Option<u8>,
    called: Option<Text>,
    decisions: Option<Vec<Decision>>,
    #[serde(default)]
    decisions_omitted: u64,
}

/// The records do not say whether the diverted-to number is restricted, so it is not read.
#[derive(Deserialize)]
struct Deflection {
    access: Text,
}

pub struct Reader {
    /// `None` after the end, or an error.
    input: Option<Box<dyn BufRead>>,
    line: Vec<u8>,
    count: u64,
    /// It is given out once the next line has proved not to be more of it.
    held: Option<Call>,
}

impl Reader {
    pub fn open(path: &Path) -> io::Result<Self> {
        // Reading a pipe would take the records from whoever they are meant for.
        if !fs::metadata(path)?.is_file() {
            return Err(io::Error::other("it is not a regular file"));
        }
        let mut file = BufReader::new(File::open(path)?);
        let input: Box<dyn BufRead> = match file.fill_buf()?.starts_with(&GZIP) {
            true => Box::new(BufReader::new(MultiGzDecoder::new(file))),
            false => Box::new(file),
        };
        Ok(Self {
            input: Some(input),
            line: Vec::new(),
            count: 0,
            held: None,
        })
    }

    /// Says whether there was one. One that is too long is cut short.
    fn read_line(&mut self) -> io::Result<bool> {
        let Some(mut input) = self.input.take() else {
            return Ok(false);
        };
        self.line.clear();
        let mut limited = input.by_ref().take(MAX_LINE as u64);
        match limited.read_until(b'\n', &mut self.line)? {
            0 => return Ok(false),
            MAX_LINE if !self.line.ends_with(b"\n") => drop(input.skip_until(b'\n')?),
            _ => {}
        }
        self.input = Some(input);
        self.count += 1;
        Ok(true)
    }
}

impl Iterator for Reader {
    type Item = Result<Call, Damage>;

    fn next(&mut self) -> Option<Self::Item> {
        let mut call = loop {
            match self.read_line() {
                Err(error) => return Some(Err(Damage::Rest(self.count, error))),
                Ok(false) => break self.held.take()?,
                Ok(true) if self.line.trim_ascii().is_empty() => continue,
                Ok(true) => {}
            }
            let Some(next) = parse(&self.line) else {
                return Some(Err(Damage::Line(self.count)));
            };
            if let Some(held) = (self.held.as_mut()).filter(|it| is_one_message(it, &next)) {
                held.from = held.from.take().or(next.from);
                held.to = held.to.take().or(next.to);
                held.decisions.extend(next.decisions);
            } else if let Some(whole) = self.held.replace(next) {
                break whole;
            }
        };
        hide_restricted(&mut call);
        Some(Ok(call))
    }
}

pub fn call_up(up: &CallUp) -> Option<Call> {
    let mut call = parse(up.record.get().as_bytes())?;
    let now = call.ended.take()?;
    let since = now.0.checked_sub(up.age).map(Time);
    (call.up, call.age_seconds, call.cause) = (true, Some(up.age.as_secs()), None);
    match call.outcome.take().as_deref() {
        Some("answered") => call.answered = call.answered.or(since),
        _ => call.began = call.began.or(since),
    }
    hide_restricted(&mut call);
    // Nothing says whether the party who has answered is restricted.
    if !up.has_decisions && call.answered.is_some() {
        call.called = None;
    }
    Some(call)
}

/// A relay writes a line for each party on each trunk, and a restriction in one holds for the rest.
fn is_one_message(held: &Call, next: &Call) -> bool {
    let fits =
        |one: &Option<Leg>, other: &Option<Leg>| one.is_none() || other.is_none() || one == other;
    let is_new = |next: &Decision| {
        (held.decisions.iter()).all(|it| {
            it.message == next.message && (it.party, &it.step) != (next.party, &next.step)
        })
    };
    held.kind == Kind::RelayDecision
        && (held.kind, &held.relay, held.ended) == (next.kind, &next.relay, next.ended)
        && fits(&held.from, &next.from)
        && fits(&held.to, &next.to)
        && next.decisions.iter().all(is_new)
}

fn parse(text: &[u8]) -> Option<Call> {
    let text = text.strip_prefix("\u{feff}".as_bytes()).unwrap_or(text);
    let line = serde_json::from_slice::<Line>(text).ok();
    let line = line.filter(|it| it.version == VERSION)?;
    let circuit = line.trunk.map(|trunk| Leg {
        trunk: Some(trunk),
        cic: line.cic,
        ..Leg::default()
    });
    let (from, to, decisions) = match line.r#type {
        Kind::RoutedCall => (Some(line.from?), line.to, line.decisions?),
        Kind::AccessCall => {
            let user = Some(Leg {
                access: Some(line.access?),
                channel: line.channel,
                ..Leg::default()
            });
            match &*line.direction? {
                "incoming" => (circuit, user, line.decisions?),
                _ => (user, circuit, line.decisions?),
            }
        }
        Kind::RelayDecision => {
            let decision: Decision = serde_json::from_slice(text).ok()?;
            match &*decision.step {
                "import" => (circuit, None, vec![decision]),
                _ => (None, circuit, vec![decision]),
            }
        }
    };
    Some(Call {
        kind: line.r#type,
        up: false,
        age_seconds: None,
        began: line.began.or(line.time),
        answered: line.answered,
        ended: Some(line.ended.or(line.time)?),
        from,
        to,
        relay: line.relay,
        route: line.route,
        deflected_by: line.deflections.into_iter().map(|it| it.access).collect(),
        outcome: line.outcome,
        cause: line.cause,
        called: line.called,
        decisions,
        decisions_omitted: line.decisions_omitted,
    })
}
