//! The command line: arguments and printing, a file for each command.

mod calls;
mod check;
mod client;
mod ctl;
mod demo;
mod explain;
mod generate;
mod load;
mod print;
mod replay;
mod run;
mod status;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::config::Faults;

#[derive(Parser)]
#[command(version, about)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Demo(demo::Args),
    Run(run::Args),
    Check(check::Args),
    Explain(Box<explain::Args>),
    Replay(replay::Args),
    Status(status::Args),
    Calls(Box<calls::Args>),
    Ctl(ctl::Args),
    Load(load::Args),
    Generate(generate::Args),
}

#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error(transparent)]
    Config(#[from] Faults),
    #[error("{0}")]
    Usage(String),
    #[error("{0}")]
    Runtime(String),
    #[error("cannot write the output: {0}")]
    Output(#[from] io::Error),
}

impl Failure {
    fn at_run_time(error: impl std::fmt::Display) -> Self {
        Self::Runtime(error.to_string())
    }
}

pub fn main() -> ExitCode {
    let mut out = io::BufWriter::new(io::stdout());
    let outcome = match Cli::parse().command {
        Command::Demo(args) => demo::run(&args, &mut out),
        Command::Load(args) => load::run(&args, &mut out),
        Command::Run(args) => run::run(&args),
        Command::Check(args) => check::run(&args, &mut out),
        Command::Explain(args) => explain::run(&args, &mut out),
        Command::Replay(args) => replay::run(&args, &mut out),
        Command::Status(args) => status::run(&args, &mut out),
        Command::Calls(args) => calls::run(&args, &mut out),
        Command::Ctl(args) => ctl::run(args, &mut out),
        Command::Generate(args) => generate::run(&args, &mut out),
    };
    let flushed = out.flush().map_err(Failure::from);
    match outcome.and(flushed) {
        Ok(()) => ExitCode::SUCCESS,
        Err(Failure::Output(error)) if error.kind() == io::ErrorKind::BrokenPipe => {
            ExitCode::SUCCESS
        }
        Err(failure) => {
            print::note(&failure);
            match failure {
                Failure::Config(_) | Failure::Usage(_) => ExitCode::from(2),
                Failure::Runtime(_) | Failure::Output(_) => ExitCode::FAILURE,
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    #[test]
    fn the_arguments_of_every_command_are_consistent() {
        super::Cli::command().debug_assert();
    }
}
