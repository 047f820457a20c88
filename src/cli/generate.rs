//! `lineid generate`: the manual pages and shell completions, made from the commands' own help.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::{Command, CommandFactory, Subcommand};
use clap_complete::Shell;
use clap_mangen::Man;
use clap_mangen::roff::{Roff, roman};

use super::{Cli, Failure};

/// Make the manual pages or shell completions
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  lineid generate completions bash")]
pub struct Args {
    #[command(subcommand)]
    product: Product,
}

#[derive(Subcommand)]
enum Product {
    /// Print the completions for a shell
    #[command(after_help = "\
Example:
  lineid generate completions bash > ~/.local/share/bash-completion/completions/lineid")]
    Completions { shell: Shell },
    /// Write a manual page for each command
    #[command(after_help = "\
Example:
  lineid generate manual ~/.local/share/man/man1")]
    Manual {
        /// The directory is created if necessary, and pages with the same names are replaced
        directory: PathBuf,
    },
}

pub fn run(args: &Args, out: &mut impl Write) -> Result<(), Failure> {
    match &args.product {
        Product::Completions { shell } => {
            // The generator panics if it cannot write, as it would on a closed pipe.
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Cli::command(), "lineid", &mut script);
            Ok(out.write_all(&script)?)
        }
        Product::Manual { directory } => write_manual(directory).map_err(|error| {
            Failure::Runtime(format!("cannot write to {}: {error}", directory.display()))
        }),
    }
}

fn write_manual(directory: &Path) -> io::Result<()> {
    let mut root = Cli::command().disable_help_subcommand(true);
    root.build();
    fs::create_dir_all(directory)?;
    let mut commands = vec![&root];
    while let Some(command) = commands.pop() {
        // With no date at all, the source would move into its place.
        let manual = Man::new(command.clone().after_help(None))
            .date(" ")
            .source(concat!("lineid ", env!("CARGO_PKG_VERSION")));
        let mut page = Vec::new();
        manual.render(&mut page)?;
        notes(command).to_writer(&mut page)?;
        fs::write(directory.join(manual.get_filename()), page)?;
        commands.extend(command.get_subcommands());
    }
    Ok(())
}

/// The text after the options. Its indented lines are examples, which must not be reflowed.
fn notes(command: &Command) -> Roff {
    let mut roff = Roff::new();
    if let Some(text) = command.get_after_help() {
        roff.control("SH", ["NOTES"]);
        for line in text.to_string().lines() {
            match line.chars().next() {
                None => roff.control("PP", []),
                Some(' ') => roff.control("nf", []).text([roman(line)]).control("fi", []),
                Some(_) => roff.text([roman(line)]),
            };
        }
    }
    roff
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_nested_command_has_a_page_with_its_example_unfilled() {
        let directory = tempfile::tempdir().unwrap();
        let pages = directory.path().join("man1");
        write_manual(&pages).unwrap();
        let read = |name| fs::read_to_string(pages.join(name)).unwrap();
        assert!(read("lineid.1").contains(r"lineid\-generate(1)"));
        assert!(read("lineid-generate-manual.1").contains(".nf\n  lineid generate manual"));
    }
}
