//! Follows the first pages of the manual as a reader would, and compares the output that they show.
//!
//! A `toml` block is saved or appended, as the sentence before it says. An `sh` block keeps running,
//! as in a terminal of its own, until the text says "Ctrl-C". A `console` block has commands behind
//! `$`, each followed by its output, in which `...` stands for any text.
#![cfg(test)]

use std::fs::{self, File};
use std::io::Write;
use std::net::Ipv4Addr;
use std::path::Path;
use std::process::{self, Child, Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, thread};

use rustix::process::{Pid, Signal, kill_process};
use tempfile::TempDir;

const BINARY: &str = env!("CARGO_BIN_EXE_lineid");
const PATIENCE: Duration = Duration::from_secs(60);

#[test]
fn the_first_interconnect_runs_as_printed() {
    follow(include_str!("../docs/first-interconnect.md"), 0);
}

#[test]
fn the_first_pbx_runs_as_printed() {
    follow(include_str!("../docs/first-pbx.md"), 1);
}

#[test]
fn the_demo_prints_the_excerpt_in_the_readme() {
    let excerpt = parts(include_str!("../README.md"))
        .find(|part| part.prose.contains("part of its output"))
        .unwrap();
    Reader::new().type_in("lineid demo", excerpt.block);
}

#[test]
fn the_example_of_explain_prints_what_its_page_shows() {
    let example = parts(include_str!("../docs/tools.md"))
        .find(|part| part.language == "console")
        .unwrap();
    let reader = Reader::new();
    let examples = concat!(env!("CARGO_MANIFEST_DIR"), "/config");
    std::os::unix::fs::symlink(examples, reader.directory.path().join("config")).unwrap();
    reader.converse(example.block);
}

fn follow(page: &str, tutorial: u32) {
    let mut reader = Reader::new();
    // The ports are fixed, so each tutorial of each test process has a loopback address of its own.
    let first = Ipv4Addr::new(127, 64, 0, 0).to_bits();
    let address = Ipv4Addr::from_bits(first + 2 * process::id() + tutorial);
    let directory = reader.directory.path().canonicalize().unwrap();
    let page = page
        .replace("127.0.0.1", &address.to_string())
        .replace("/home/you/tutorial", directory.to_str().unwrap());
    for part in parts(&page) {
        if part.prose.contains("Ctrl-C") {
            reader.interrupt();
        }
        match part.language {
            "toml" => reader.edit(part.prose, part.block),
            "sh" => reader.start(part.block.trim()),
            "console" => reader.converse(part.block),
            _ => assert_eq!(part.block, "", "this block would not be tested"),
        }
    }
    assert!(
        reader.terminals.is_empty(),
        "the page leaves lineid running"
    );
}

/// A fenced block with the text before it. The last part of a page has no block.
struct Part<'a> {
    prose: &'a str,
    language: &'a str,
    block: &'a str,
}

fn parts(page: &str) -> impl Iterator<Item = Part<'_>> {
    let mut pieces = page.split("```");
    std::iter::from_fn(move || {
        let prose = pieces.next()?;
        let fenced = pieces.next().and_then(|it| it.split_once('\n'));
        let (language, block) = fenced.unwrap_or_default();
        Some(Part {
            prose,
            language,
            block,
        })
    })
}

struct Reader {
    terminals: Vec<Terminal>,
    directory: TempDir,
}

impl Reader {
    fn new() -> Self {
        Self {
            terminals: Vec::new(),
            directory: TempDir::new().unwrap(),
        }
    }

    fn edit(&self, prose: &str, text: &str) {
        let prose = single_spaced(prose);
        let named_after = |phrase| Some(prose.split_once(phrase)?.1.split_once('`')?.0);
        let mut options = File::options();
        let name = if let Some(name) = named_after("Save this as `") {
            options.write(true).create_new(true);
            name
        } else {
            options.append(true);
            named_after("Add this to the end of `").expect(&prose)
        };
        let mut file = options.open(self.directory.path().join(name)).unwrap();
        file.write_all(text.as_bytes()).unwrap();
    }

    fn start(&mut self, command: &str) {
        let terminal = Terminal::open(self.directory.path(), command);
        if command.starts_with("lineid run") {
            let has_started = eventually(|| terminal.output().contains("started"));
            assert!(has_started, "{command}\n{}", terminal.output());
        }
        self.terminals.push(terminal);
    }

    fn interrupt(&mut self) {
        while let Some(mut terminal) = self.terminals.pop() {
            let early_exit = terminal.process.try_wait().unwrap();
            assert_eq!(early_exit, None, "{}", terminal.output());
            kill_process(Pid::from_child(&terminal.process), Signal::INT).unwrap();
            assert!(terminal.succeeds(), "{}", terminal.output());
        }
    }

    fn converse(&self, block: &str) {
        for exchange in block.strip_prefix("$ ").unwrap().split("\n$ ") {
            let (command, shown) = exchange.split_once('\n').unwrap_or((exchange, ""));
            self.type_in(command, shown);
        }
    }

    fn type_in(&self, command: &str, shown: &str) {
        let mut output = String::new();
        let mut attempt = || {
            let mut terminal = Terminal::open(self.directory.path(), command);
            let has_succeeded = terminal.succeeds();
            output = terminal.output();
            has_succeeded && appears(shown, &output)
        };
        // These only look, and a reader is slower than the links and the file of records.
        let is_as_shown = match command.split(' ').nth(1) {
            Some("status" | "calls") => eventually(attempt),
            _ => attempt(),
        };
        assert!(
            is_as_shown,
            "$ {command}\nThe page shows:\n{shown}\nThe command failed, or printed otherwise:\n{output}"
        );
    }
}

/// One command, which does not outlive this value.
struct Terminal {
    process: Child,
    screen: tempfile::NamedTempFile,
}

impl Terminal {
    fn open(directory: &Path, command: &str) -> Self {
        let screen = tempfile::NamedTempFile::new().unwrap();
        let ours = Path::new(BINARY).parent().unwrap().display();
        // With `exec`, a signal reaches the command and not a shell around it.
        let process = Command::new("sh")
            .args(["-c", &format!("exec {command}")])
            .current_dir(directory)
            .env_clear()
            .env("PATH", format!("{ours}:{}", env::var("PATH").unwrap()))
            .stdin(Stdio::null())
            .stdout(screen.as_file().try_clone().unwrap())
            .stderr(screen.as_file().try_clone().unwrap())
            .spawn()
            .unwrap();
        Self { process, screen }
    }

    fn succeeds(&mut self) -> bool {
        eventually(|| self.process.try_wait().unwrap().is_some())
            && self.process.wait().unwrap().success()
    }

    fn output(&self) -> String {
        String::from_utf8_lossy(&fs::read(self.screen.path()).unwrap()).into_owned()
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

fn eventually(mut is_done: impl FnMut() -> bool) -> bool {
    let deadline = Instant::now() + PATIENCE;
    while !is_done() {
        if Instant::now() > deadline {
            return false;
        }
        thread::sleep(Duration::from_millis(50));
    }
    true
}

/// The width of a column depends on the address, so any white space matches any other.
fn appears(shown: &str, output: &str) -> bool {
    let output = single_spaced(output);
    let mut pieces = shown.split("...").map(single_spaced);
    let rest = pieces.try_fold(output.as_str(), |rest, piece| {
        Some(rest.split_once(&piece)?.1)
    });
    rest.is_some()
}

fn single_spaced(text: &str) -> String {
    Vec::from_iter(text.split_whitespace()).join(" ")
}
