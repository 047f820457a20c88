//! `lineid explain`: what would happen to a number or a message, rule by rule.

mod diversion;
mod report;
mod text;

use std::io::{self, IsTerminal, Read, Write};
use std::path::PathBuf;

use super::Failure;
use super::print::{self, note};
use crate::config;
use crate::tools::explain::{self, Description, Pasted, Person, Place, Problem, Question, Typed};
use crate::wire::number::Presentation;
use report::Report;

/// Many times the hex dump of the longest message.
const MAX_INPUT: u64 = 64 * 1024;

/// Show what would happen to a number or a message, rule by rule
#[derive(clap::Args)]
#[command(after_help = "\
Simulates one call, and opens no socket. Restricted digits are printed too, because they
come only from your arguments and the configuration.

A NUMBER is written as +44 20 7946 0123, as 020 7946 0123, or as an extension such as 123. To
choose its type, put national:, international:, subscriber: or unknown: in front.
Write none for a message without a number.

Examples:
  lineid explain -c config/accesses.toml --from head-office --calling 0123 --calling-restricted
  lineid explain -c config/accesses.toml --from refuge --to control-room --connected none
  lineid explain -c config/accesses.toml --from head-office --redirecting 0123 --diversion-reason busy
  lineid explain -c config/routed.toml --from library --called '020 7946 0234'
  lineid explain -c config/international-relay.toml --from carrier --calling '+44 20 7946 0123'
  lineid explain -c config/international-relay.toml --from carrier --hex '01 00 09 01 21 07 03 17 02 97 64 10 32 00'")]
pub struct Args {
    /// A TOML file, or a directory of them
    #[arg(short, long, value_name = "PATH")]
    config: PathBuf,
    /// The access, trunk or circuit group that the call comes from
    #[arg(long, value_name = "NAME")]
    from: String,
    /// The access or trunk that the call goes to, if there is a choice; not needed for a routed call
    #[arg(long, value_name = "NAME")]
    to: Option<String>,
    /// An ISUP or Q.931 message of the call, or - for standard input; repeat it for several
    #[arg(long, value_name = "MESSAGE")]
    hex: Vec<String>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,

    /// The number that is dialled [default: a number that reaches the destination]
    #[arg(long, value_name = "NUMBER", help_heading = "The call")]
    called: Option<String>,
    /// The calling number, as the user or the exchange sends it
    #[arg(long, value_name = "NUMBER", help_heading = "The call")]
    calling: Option<String>,
    /// The additional calling number, from a trunk
    #[arg(long, value_name = "NUMBER", help_heading = "The call")]
    calling_additional: Option<String>,
    /// The calling subaddress
    #[arg(long, value_name = "TEXT", help_heading = "The call")]
    calling_subaddress: Option<String>,
    /// Send the calling number with "presentation restricted"
    #[arg(long, conflicts_with = "calling_allowed", help_heading = "The call")]
    calling_restricted: bool,
    /// Send the calling number with "presentation allowed", which overrides a default of restricted
    #[arg(long, help_heading = "The call")]
    calling_allowed: bool,
    /// Display text, such as the caller's name
    #[arg(
        long,
        alias = "display",
        value_name = "TEXT",
        help_heading = "The call"
    )]
    calling_display: Option<String>,

    #[command(flatten)]
    diversion: diversion::Options,

    /// Answer the call, with this connected number
    #[arg(long, value_name = "NUMBER", help_heading = "The answer")]
    connected: Option<String>,
    /// The additional connected number, from a trunk
    #[arg(long, value_name = "NUMBER", help_heading = "The answer")]
    connected_additional: Option<String>,
    /// The connected subaddress
    #[arg(long, value_name = "TEXT", help_heading = "The answer")]
    connected_subaddress: Option<String>,
    /// Send the connected number with "presentation restricted"
    #[arg(
        long,
        conflicts_with = "connected_allowed",
        help_heading = "The answer"
    )]
    connected_restricted: bool,
    /// Send the connected number with "presentation allowed", which overrides a default of restricted
    #[arg(long, help_heading = "The answer")]
    connected_allowed: bool,
    /// Display text in the answer
    #[arg(long, value_name = "TEXT", help_heading = "The answer")]
    connected_display: Option<String>,
}

impl From<Problem> for Failure {
    fn from(problem: Problem) -> Self {
        Self::Usage(problem.to_string())
    }
}

pub fn run(args: &Args, out: &mut impl Write) -> Result<(), Failure> {
    let config = config::load(&args.config, None)?.config;
    let question = Question {
        from: Place::named(&args.from, &config)?,
        to: args
            .to
            .as_ref()
            .map(|to| Place::named(to, &config))
            .transpose()?,
        description: args.description(),
        messages: args
            .hex
            .iter()
            .map(|text| pasted(text))
            .collect::<Result<_, _>>()?,
    };
    let explanation = explain::explain(config, &question)?;
    let report = Report::new(&explanation);
    if args.json {
        return Ok(print::pretty_json(&report, out)?);
    }
    Ok(text::write(&report, out)?)
}

impl Args {
    fn description(&self) -> Description {
        let typed = |text: &Option<String>| text.clone().map(Typed);
        let indicator = |restricted: bool, allowed: bool| {
            (restricted.then_some(Presentation::Restricted))
                .or(allowed.then_some(Presentation::Allowed))
        };
        Description {
            called: typed(&self.called),
            diversion: self.diversion.so_far(),
            diverted_to: self.diversion.onward(),
            calling: Person {
                number: typed(&self.calling),
                additional: typed(&self.calling_additional),
                subaddress: self.calling_subaddress.clone(),
                presentation: indicator(self.calling_restricted, self.calling_allowed),
                display: self.calling_display.clone(),
            },
            connected: Person {
                number: typed(&self.connected),
                additional: typed(&self.connected_additional),
                subaddress: self.connected_subaddress.clone(),
                presentation: indicator(self.connected_restricted, self.connected_allowed),
                display: self.connected_display.clone(),
            },
        }
    }
}

fn pasted(text: &str) -> Result<Pasted, Failure> {
    if text != "-" {
        return Ok(Pasted::read(text)?);
    }
    if io::stdin().is_terminal() {
        note("Paste the message, and end it with Ctrl-D.");
    }
    let mut input = Vec::new();
    let length = io::stdin().take(MAX_INPUT + 1).read_to_end(&mut input);
    match length
        .map_err(|error| Failure::Runtime(format!("cannot read standard input: {error}")))?
        as u64
    {
        ..=MAX_INPUT => Ok(Pasted::read(&String::from_utf8_lossy(&input))?),
        _ => Err(Failure::Usage(
            "standard input is too long for one message; lineid replay reads captures".into(),
        )),
    }
}
