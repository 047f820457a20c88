//! `lineid replay`: tries agreements on captured traffic, and says what would change.

mod comparison;
mod output;
mod progress;
mod report;
mod text;

use std::fs::File;
use std::io::{self, IsTerminal, Write};
use std::os::fd::AsFd;
use std::path::{Path, PathBuf};

use super::Failure;
use super::print::{listed, pretty_json};
use crate::config::{self, Config};
use crate::switch::IndexedConfig;
use crate::switch::agreement::Direction;
use crate::tools::capture::{self, Extent};
use crate::tools::replay::{Comparison, Replay, Scope, Showing, Side};
use crate::wire::m3ua::PointCode;
use output::Output;
use progress::Progress;
use report::Report;

/// Apply agreements to captured traffic, and report what would change
#[derive(clap::Args)]
#[command(
    group(clap::ArgGroup::new("side").args(["partner", "home", "direction"])),
    after_help = "\
Each ISUP message is matched to its trunks by its point codes and CIC. Their agreements are then
applied as in live traffic. With --partner, --home or --direction, the trunks are ignored and one
agreement is applied.
Opens no socket. Exits 1 if the capture cannot be read to its end.

Examples:
  lineid replay --config lineid.toml monday.pcapng
  lineid replay --config lineid.toml --agreement carrier --partner 4-12-3 in.pcap --output out.pcap
  lineid replay --config new.toml --against lineid.toml --json monday.pcap.gz"
)]
pub struct Args {
    /// A pcap or pcapng file, gzipped or not, or - for standard input
    capture: PathBuf,
    /// A TOML file, or a directory of them
    #[arg(short, long, value_name = "PATH")]
    config: PathBuf,
    /// Also report which messages this other configuration treats differently
    #[arg(long, value_name = "OTHER")]
    against: Option<PathBuf>,
    /// Write the messages, as lineid would send them, to a new pcap file that only you can read
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// The agreement to apply, if the configuration has several
    #[arg(long, value_name = "NAME", requires = "side")]
    agreement: Option<String>,
    /// The partner's point codes: messages to them are outgoing, and messages from them are incoming
    #[arg(long, value_name = "POINT_CODE", value_delimiter = ',', value_parser = config::parse_point_code)]
    partner: Vec<PointCode>,
    /// Our own point codes: messages from them are outgoing, and messages to them are incoming
    #[arg(long, value_name = "POINT_CODE", value_delimiter = ',', value_parser = config::parse_point_code)]
    home: Vec<PointCode>,
    /// Treat every message as having this direction
    #[arg(long)]
    direction: Option<Way>,
    /// How many examples to give of each rule
    #[arg(long, value_name = "COUNT", default_value_t = 2)]
    examples: u8,
    /// Show restricted digits in the examples
    #[arg(long)]
    restricted_digits: bool,
    /// Print the report as one JSON object
    #[arg(long)]
    json: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Way {
    /// From the partner
    In,
    /// To the partner
    Out,
}

#[derive(serde::Serialize)]
struct Whole<'a> {
    #[serde(flatten)]
    report: Report<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    comparison: Option<comparison::Comparison<'a>>,
}

pub fn run(args: &Args, out: &mut impl Write) -> Result<(), Failure> {
    let indexed = IndexedConfig::new(config::load(&args.config, None)?.config);
    let config = &indexed.config;
    let showing = Showing {
        examples: args.examples.into(),
        restricted_digits: args.restricted_digits,
    };
    let mut replay = Replay::new(&indexed, args.scope(config)?, showing);
    let old = args
        .against
        .as_deref()
        .map(|path| args.old(path))
        .transpose()?;
    let (old, scope) = old.unzip();
    let mut comparison = (old.as_ref().zip(scope))
        .map(|(old, scope)| Comparison::new(Replay::new(old, scope, showing), &mut replay));
    let input = args.open()?;
    let mut output = args.output.as_deref().map(Output::create).transpose()?;
    let extent = args.stream(input, &mut replay, comparison.as_mut(), output.as_mut())?;
    let written = output.map(Output::finish).transpose()?;

    let findings = replay.finish();
    let comparison = args.against.as_deref().zip(comparison.as_ref());
    let whole = Whole {
        report: Report::new(&findings, extent, written, config),
        comparison: comparison.map(|(path, it)| comparison::Comparison::new(path, it)),
    };
    let printed = match args.json {
        true => pretty_json(&whole, out),
        false => text::write(&whole.report, out)
            .and_then(|()| whole.comparison.iter().try_for_each(|it| it.write(out))),
    };
    // Damage comes first, so that a closed pipe cannot hide it from the exit status.
    if let Some(damage) = extent.damage {
        let frames = extent.frames;
        return Err(args.failure(format!("cannot be read past frame {frames}: {damage}")));
    }
    Ok(printed?)
}

impl Args {
    fn old(&self, path: &Path) -> Result<(IndexedConfig, Scope), Failure> {
        let config = config::load(path, None)?.config;
        let scope = self.scope(&config).map_err(|failure| match failure {
            Failure::Usage(problem) => Failure::Usage(format!("{}: {problem}", path.display())),
            other => other,
        })?;
        Ok((IndexedConfig::new(config), scope))
    }

    fn scope(&self, config: &Config) -> Result<Scope, Failure> {
        let side = match self.direction {
            Some(Way::In) => Side::All(Direction::Import),
            Some(Way::Out) => Side::All(Direction::Export),
            None if !self.partner.is_empty() => Side::Partner(self.partner.clone()),
            None if !self.home.is_empty() => Side::Home(self.home.clone()),
            None => return Ok(Scope::Trunks),
        };
        let all: Vec<_> = config.agreements.iter().collect();
        let chosen = match (&self.agreement, all.as_slice()) {
            (_, []) => {
                return Err(Failure::Usage(
                    "the configuration has no agreement to apply".into(),
                ));
            }
            (Some(name), _) => config.agreements.find(name),
            (None, [only]) => Some(*only),
            (None, _) => None,
        };
        let (id, _) = chosen.ok_or_else(|| {
            let names = listed(all.iter().map(|(_, it)| &*it.name));
            Failure::Usage(format!("give --agreement with one of these names: {names}"))
        })?;
        Ok(Scope::Agreement(id, side))
    }

    fn reads_stdin(&self) -> bool {
        self.capture == Path::new("-")
    }

    fn open(&self) -> Result<File, Failure> {
        let file = match self.reads_stdin() {
            false => File::open(&self.capture),
            true if io::stdin().is_terminal() => {
                let problem = "standard input is a terminal; pipe a capture in, or name a file";
                return Err(Failure::Usage(problem.into()));
            }
            true => io::stdin().as_fd().try_clone_to_owned().map(File::from),
        };
        file.map_err(|error| self.failure(capture::Error::Input(error)))
    }

    fn stream(
        &self,
        input: File,
        replay: &mut Replay<'_>,
        mut comparison: Option<&mut Comparison<'_>>,
        mut output: Option<&mut Output>,
    ) -> Result<Extent, Failure> {
        let extent = capture::read(Progress::new(input), |frame, found| {
            match found {
                Err(skip) => replay.skip(frame, skip),
                Ok(isup) => {
                    if let (Some(message), Some(output)) = (replay.judge(frame, &isup), &mut output)
                    {
                        output.write(&isup, message)?;
                    }
                    if let Some(comparison) = &mut comparison {
                        comparison.judge(frame, &isup, replay);
                    }
                }
            }
            Ok(())
        });
        extent.map_err(|error| match (error, output) {
            (capture::Error::Sink(error), Some(output)) => output.failure(&error),
            (error, _) => self.failure(error),
        })
    }

    fn failure(&self, problem: impl std::fmt::Display) -> Failure {
        Failure::Runtime(match self.reads_stdin() {
            true => format!("standard input {problem}"),
            false => format!("{} {problem}", self.capture.display()),
        })
    }
}
