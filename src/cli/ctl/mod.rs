//! `lineid ctl`: gives a running daemon a command.

mod lists;
mod reload;
mod trace;

use std::io::Write;

use clap::Subcommand;

use super::Failure;
use super::client::{Address, unexpected_reply};
use super::print::warn;
use crate::daemon::protocol::{Action, Reply, Request};
use lists::{Channels, Cics};

/// Send a command to the running daemon
#[derive(clap::Args)]
#[command(after_help = example("block access head-office --channels 1-15"))]
pub struct Args {
    #[command(flatten)]
    address: Address,
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Take channels, circuits or a link out of service; the blocking survives a restart
    #[command(
        subcommand,
        after_help = example("block access head-office")
    )]
    Block(Blocked),
    /// Return blocked channels, circuits or a link to service
    #[command(
        subcommand,
        after_help = example("unblock link stp")
    )]
    Unblock(Unblocked),
    /// Reset circuits, restart channels and clear their endpoints, which ends their calls
    #[command(
        subcommand,
        after_help = example("reset access head-office --channels 7")
    )]
    Reset(Reset),
    /// Query the state of circuits at the exchange (CQM), and correct any difference
    #[command(
        subcommand,
        after_help = example("query access head-office")
    )]
    Query(Queried),
    Reload(reload::Args),
    /// Reopen the records file after it was renamed, without reloading the configuration
    #[command(after_help = example("reopen"))]
    Reopen,
    /// Refuse new calls, wait for the calls in progress to end, and stop, even if [recovery] is configured
    #[command(after_help = example("drain"))]
    Drain,
    Trace(trace::Args),
}

#[derive(Subcommand)]
enum Blocked {
    /// Block an access: calls in progress continue, and it gets no new calls
    #[command(after_help = example("block access head-office --channels 1-15"))]
    Access {
        #[command(flatten)]
        access: Selection,
        /// Block as for a hardware failure, which ends the calls at once
        #[arg(long)]
        hardware: bool,
    },
    /// Block a circuit group: calls in progress continue, and it gets no new calls
    #[command(after_help = example("block circuits east --cics 1-15"))]
    Circuits {
        #[command(flatten)]
        group: GroupSelection,
        /// Block as for a hardware failure, which ends the calls at once
        #[arg(long)]
        hardware: bool,
    },
    /// Block every access and circuit group of a media gateway
    #[command(after_help = example("block media mgw"))]
    Media {
        /// The name in the configuration
        name: String,
        /// Block as for a hardware failure, which ends the calls at once
        #[arg(long)]
        hardware: bool,
    },
    /// Block a link: its ASPs go down, but its associations remain established
    #[command(after_help = example("block link stp"))]
    Link {
        /// The name in the configuration
        name: String,
    },
}

#[derive(Subcommand)]
enum Unblocked {
    /// Remove maintenance and hardware blocking from an access
    #[command(after_help = example("unblock access head-office"))]
    Access(Selection),
    /// Remove maintenance and hardware blocking from a circuit group
    #[command(after_help = example("unblock circuits east"))]
    Circuits(GroupSelection),
    /// Unblock every access and circuit group of a media gateway
    #[command(after_help = example("unblock media mgw"))]
    Media {
        /// The name in the configuration
        name: String,
    },
    /// Unblock a link, so that its ASPs come up again
    #[command(after_help = example("unblock link stp"))]
    Link {
        /// The name in the configuration
        name: String,
    },
}

#[derive(Subcommand)]
enum Reset {
    /// Reset the channels of an access, and their circuits or endpoints
    #[command(after_help = example("reset access head-office --channels 7"))]
    Access(Selection),
    /// Reset the circuits of a circuit group, and their endpoints
    #[command(after_help = example("reset circuits east --cics 7"))]
    Circuits(GroupSelection),
    /// Reset every access and circuit group of a media gateway
    #[command(after_help = example("reset media mgw"))]
    Media {
        /// The name in the configuration
        name: String,
    },
}

#[derive(Subcommand)]
enum Queried {
    /// Query the circuits of a wired access
    #[command(after_help = example("query access head-office --channels 7"))]
    Access(Selection),
    /// Query the circuits of a circuit group
    #[command(after_help = example("query circuits east --cics 1-15"))]
    Circuits(GroupSelection),
}

#[derive(clap::Args)]
struct Selection {
    /// The name in the configuration
    name: String,
    /// Only these B-channels, as in 1-15,17
    #[arg(long, value_name = "LIST")]
    channels: Option<Channels>,
}

impl Selection {
    fn request(self, action: Action) -> Request {
        Request::Access {
            name: self.name,
            action,
            channels: self.channels.map(|channels| channels.0),
        }
    }
}

#[derive(clap::Args)]
struct GroupSelection {
    /// The name in the configuration
    name: String,
    /// Only these CICs, as in 33-47,49
    #[arg(long, value_name = "LIST")]
    cics: Option<Cics>,
}

impl GroupSelection {
    fn request(self, action: Action) -> Request {
        Request::Circuits {
            name: self.name,
            action,
            cics: self.cics.map(|cics| cics.0),
        }
    }
}

fn example(command: &str) -> String {
    format!("Example:\n  lineid ctl --config lineid.toml {command}")
}

pub fn run(args: Args, out: &mut impl Write) -> Result<(), Failure> {
    let link = |name, blocked| Request::Link { name, blocked };
    let media = |name, action| Request::Media { name, action };
    let block = |hardware| match hardware {
        true => Action::BlockForHardware,
        false => Action::BlockForMaintenance,
    };
    let request = match args.command {
        Command::Block(Blocked::Access { access, hardware }) => access.request(block(hardware)),
        Command::Block(Blocked::Circuits { group, hardware }) => group.request(block(hardware)),
        Command::Block(Blocked::Media { name, hardware }) => media(name, block(hardware)),
        Command::Block(Blocked::Link { name }) => link(name, true),
        Command::Unblock(Unblocked::Access(access)) => access.request(Action::Unblock),
        Command::Unblock(Unblocked::Circuits(group)) => group.request(Action::Unblock),
        Command::Unblock(Unblocked::Media { name }) => media(name, Action::Unblock),
        Command::Unblock(Unblocked::Link { name }) => link(name, false),
        Command::Reset(Reset::Access(access)) => access.request(Action::Reset),
        Command::Reset(Reset::Circuits(group)) => group.request(Action::Reset),
        Command::Reset(Reset::Media { name }) => media(name, Action::Reset),
        Command::Query(Queried::Access(access)) => access.request(Action::Query),
        Command::Query(Queried::Circuits(group)) => group.request(Action::Query),
        Command::Reload(reload) => reload.request(&args.address),
        Command::Reopen => Request::Reopen,
        Command::Drain => Request::Drain,
        Command::Trace(trace) => return trace::run(trace, &args.address, out),
    };
    let Reply::Done(done) = args.address.send(&request)?.reply()? else {
        return Err(unexpected_reply());
    };
    done.warnings.iter().for_each(warn);
    Ok(writeln!(out, "{}", done.message)?)
}
