//! `lineid calls`: the calls that are up, and a search of the records.

mod text;

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use super::Failure;
use super::client::{Address, unexpected_reply};
use super::print::{counted, note, warn};
use crate::config;
use crate::daemon::protocol::{Home, Reply, Request};
use crate::tools::calls::{
    Call, Damage, Period, Query, Reader, Text, Wanted, call_up, with_rotated,
};

/// In one file. The rest are counted.
const MAX_NAMED_LINES: u64 = 10;

/// List the calls in progress, or search them and the call records
#[derive(clap::Args)]
#[command(after_help = "\
If you give a number, a time, an access, a trunk or a CIC, the command also searches the call records,
including rotated and gzipped files. That search works without a running daemon.
Restricted numbers are never shown, and a search does not match them.

Write a time as 2026-03-01, 2026-03-01 14:30 or 14:30. It is in UTC unless an offset such as +01:00
follows. A duration such as 15m means that long ago.

Exits 0 whether or not a call is found, and 1 if a file of records cannot be read to its end.

Examples:
  lineid calls
  lineid calls --config lineid.toml --number '020 7946 0123' --since 2h")]
pub struct Args {
    #[command(flatten)]
    address: Address,
    /// A calling, called or connected number, in any written form
    #[arg(long)]
    number: Option<Wanted>,
    /// Only calls that were in progress at this time or later
    #[arg(long, value_name = "TIME", value_parser = period)]
    since: Option<Period>,
    /// Only calls that were in progress at this time or earlier
    #[arg(long, value_name = "TIME", value_parser = period)]
    until: Option<Period>,
    /// Only calls of this access
    #[arg(long, value_name = "NAME")]
    access: Option<String>,
    /// Only calls on this trunk
    #[arg(long, value_name = "NAME")]
    trunk: Option<String>,
    /// Only calls on this circuit
    #[arg(long)]
    cic: Option<u16>,
    /// Search only these files of records, and do not contact the daemon
    #[arg(long, value_name = "FILE", num_args = 1.., conflicts_with = "socket")]
    records: Vec<PathBuf>,
    /// Print a line of JSON for each call
    #[arg(long)]
    json: bool,
}

fn period(text: &str) -> Result<Period, &'static str> {
    Period::parse(text, SystemTime::now())
        .ok_or("expected a time, as in 2026-03-01 14:30 or 14:30, or how long ago, as in 15m")
}

#[derive(Default)]
struct Sources {
    home: Option<Home>,
    files: Vec<PathBuf>,
    /// Only those that match.
    up: Vec<Call>,
}

pub fn run(args: &Args, out: &mut impl Write) -> Result<(), Failure> {
    let query = Query {
        number: args.number.clone(),
        since: args.since.map(|it| it.start),
        until: args.until.map(|it| it.end),
        access: args.access.clone().map(Text::from),
        trunk: args.trunk.clone().map(Text::from),
        cic: args.cic,
    };
    if (query.since.zip(query.until)).is_some_and(|(since, until)| until <= since) {
        return Err(Failure::Usage("--since is not before --until".into()));
    }
    if !query.is_empty() || !args.records.is_empty() {
        return search(args, &query, out);
    }
    let calls = calls_up(&args.address, |_| true)?;
    match args.json {
        true => calls.iter().try_for_each(|it| write_json(it, out))?,
        false => text::write_table(&calls, out)?,
    }
    Ok(())
}

fn search(args: &Args, query: &Query, out: &mut impl Write) -> Result<(), Failure> {
    let Sources { home, files, up } = sources(args, query)?;
    let (mut found, mut unread) = (0, 0);
    let mut show = |call: &Call| {
        found += 1;
        match args.json {
            true => write_json(call, out),
            false => text::write_call(call, out),
        }
    };
    for file in files.iter().filter(|it| !query.starts_after(it)) {
        let is_whole = read(file, |call| match query.matches(call, home.as_ref()) {
            true => show(call),
            false => Ok(()),
        })?;
        unread += u64::from(!is_whole);
    }
    up.iter().try_for_each(show)?;
    if !args.json {
        let files = counted(files.len() as u64, "file");
        let (up, recorded) = (up.len(), found - up.len());
        writeln!(
            out,
            "Calls found: {up} in progress, and {recorded} in {files} of records."
        )?;
        if query.number.is_some() {
            writeln!(out, "Restricted numbers are not searched.")?;
        }
    }
    match unread {
        0 => Ok(()),
        count => Err(Failure::Runtime(format!(
            "the search is not complete: {} could not be read to the end",
            counted(count, "file")
        ))),
    }
}

/// Says whether it got to the end.
fn read(file: &Path, mut take: impl FnMut(&Call) -> io::Result<()>) -> io::Result<bool> {
    let name = Text::from(file.display().to_string());
    let reader = Reader::open(file);
    let Ok(reader) = reader.inspect_err(|it| warn(format_args!("cannot read {name}: {it}"))) else {
        return Ok(false);
    };
    let (mut damaged, mut is_whole) = (0u64, true);
    for item in reader {
        match item {
            Ok(call) => take(&call)?,
            Err(damage) => {
                let is_line = matches!(damage, Damage::Line(_));
                (damaged, is_whole) = (damaged + u64::from(is_line), is_whole && is_line);
                if !is_line || damaged <= MAX_NAMED_LINES {
                    warn(format_args!("{name}: {damage}"));
                }
            }
        }
    }
    if damaged > MAX_NAMED_LINES {
        warn(format_args!(
            "{name}: {damaged} lines were skipped in total"
        ));
    }
    Ok(is_whole)
}

/// A daemon that runs knows best where its records are.
fn sources(args: &Args, query: &Query) -> Result<Sources, Failure> {
    if !args.records.is_empty() {
        let loaded = args.address.config().map(|it| config::load(it, None));
        return Ok(Sources {
            home: loaded.transpose()?.map(|it| Home::of(&it.config)),
            files: args.records.clone(),
            up: Vec::new(),
        });
    }
    let (home, records, up) = match args.address.setup() {
        Ok(setup) => {
            let up = calls_up(&args.address, |it| query.matches(it, Some(&setup.home)))?;
            (setup.home, setup.records.map(PathBuf::from), up)
        }
        Err(failure) => {
            let Some(path) = args.address.config_or_packaged() else {
                return Err(Failure::Runtime(format!(
                    "{failure}\nto search without the daemon, give --config or --records"
                )));
            };
            let config = config::load(path, None).map_err(|faults| {
                Failure::Usage(format!("{faults}\nname the files to search with --records"))
            })?;
            let (home, records) = (Home::of(&config.config), config.config.records);
            if records.is_none() {
                note(
                    "the configuration has no [records], so there are no files to search without the daemon",
                );
                return Err(failure);
            }
            warn(format_args!("only the records are searched: {failure}"));
            (home, records.map(|it| it.file), Vec::new())
        }
    };
    let files = match records {
        Some(file) => files_of(&file)?,
        None => {
            warn("the daemon has no [records], so only the calls in progress are searched");
            Vec::new()
        }
    };
    let home = Some(home);
    Ok(Sources { home, files, up })
}

fn files_of(file: &Path) -> Result<Vec<PathBuf>, Failure> {
    let name = file.display();
    let files = with_rotated(file)
        .map_err(|error| Failure::Runtime(format!("cannot look for {name}: {error}")))?;
    if files.is_empty() {
        warn(format_args!("there are no records at {name}"));
    }
    Ok(files)
}

/// The oldest comes first. All are read before any is printed, so that a pager holds up no daemon.
fn calls_up(address: &Address, is_wanted: impl Fn(&Call) -> bool) -> Result<Vec<Call>, Failure> {
    let (mut connection, mut calls) = (address.send(&Request::Calls)?, Vec::new());
    let mut lacks_decisions = false;
    loop {
        let page = match connection.reply()? {
            Reply::Calls(page) => page,
            Reply::Done(_) => break,
            _ => return Err(unexpected_reply()),
        };
        for up in &page {
            lacks_decisions |= !up.has_decisions;
            calls.extend(Some(call_up(up).ok_or_else(unexpected_reply)?).filter(&is_wanted));
        }
    }
    if lacks_decisions {
        warn(
            "some calls began while [records] was not configured; their calling number is not known, and their called number is hidden after answer",
        );
    }
    calls.sort_by_key(|it| it.began.or(it.answered));
    Ok(calls)
}

fn write_json(call: &Call, out: &mut impl Write) -> io::Result<()> {
    serde_json::to_writer(&mut *out, call)?;
    writeln!(out)
}
