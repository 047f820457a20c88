//! The daemon under test, in a directory of its own.

use std::fs::{self, File};
use std::io::{Read, Write};
use std::net::{SocketAddr, TcpStream};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};

use rustix::process::{Pid, Signal, kill_process};
use serde_json::Value;
use tempfile::TempDir;

use crate::{PATIENCE, assert_says, eventually};

pub const BINARY: &str = env!("CARGO_BIN_EXE_lineid");

/// Ours, or that of a release whose interface is being recorded.
pub fn binary() -> PathBuf {
    std::env::var_os("RECORD_RELEASE").map_or(BINARY.into(), PathBuf::from)
}

pub struct Daemon {
    directory: TempDir,
    process: Option<Child>,
}

impl Daemon {
    pub fn start(config: &str) -> Self {
        let mut daemon = Self::prepare(config);
        daemon.run();
        daemon
    }

    pub fn prepare(config: &str) -> Self {
        let daemon = Self {
            directory: TempDir::new().unwrap(),
            process: None,
        };
        daemon.configure(config);
        daemon
    }

    pub fn run(&mut self) {
        self.run_as(self.command("run"));
    }

    pub fn run_as(&mut self, mut command: Command) {
        command.stderr(File::create(self.path("log")).unwrap());
        self.spawn(command);
        self.await_log("started");
    }

    pub fn spawn(&mut self, mut command: Command) {
        command.current_dir(self.directory.path());
        self.process = Some(command.stdin(Stdio::null()).spawn().unwrap());
    }

    pub fn configure(&self, config: &str) {
        fs::write(self.path("lineid.toml"), config).unwrap();
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.directory.path().join(name)
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    #[track_caller]
    pub fn await_log(&self, phrase: &str) {
        eventually(phrase, || self.read("log").contains(phrase).then_some(()));
    }

    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(binary());
        command.current_dir(self.directory.path());
        command.env_remove("NOTIFY_SOCKET");
        command.args(arguments.split_whitespace());
        command.args(["--config", "lineid.toml"]);
        command
    }

    /// Gives stdout, and then stderr.
    #[track_caller]
    pub fn exits(&self, status: i32, arguments: &str) -> String {
        let output = self.command(arguments).output().unwrap();
        let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        assert_eq!(output.status.code(), Some(status), "{text}");
        text
    }

    #[track_caller]
    pub fn ctl(&self, order: &str) -> String {
        self.exits(0, &format!("ctl {order}"))
    }

    #[track_caller]
    pub fn reload(&self, config: &str) -> String {
        self.configure(config);
        self.ctl("reload")
    }

    pub fn status(&self) -> Value {
        serde_json::from_str(&self.exits(0, "status --json")).unwrap()
    }

    #[track_caller]
    pub fn item(&self, list: &str, name: &str) -> Value {
        let status = self.status();
        let mut items = status[list].as_array().unwrap().iter();
        items.find(|item| item["name"] == name).unwrap().clone()
    }

    pub fn address_of(&self, link: &str) -> SocketAddr {
        let link = self.item("links", link);
        link["listening"].as_str().unwrap().parse().unwrap()
    }

    pub fn connect_http(&self) -> TcpStream {
        let log = self.read("log");
        let (_, rest) = log.split_once("serving HTTP listening=").unwrap();
        let stream = TcpStream::connect(rest.lines().next().unwrap()).unwrap();
        stream.set_read_timeout(Some(PATIENCE)).unwrap();
        stream
    }

    /// The whole response, as far as it came.
    pub fn http(&self, request: &str) -> String {
        let (mut stream, mut response) = (self.connect_http(), Vec::new());
        let _ = stream.write_all(request.as_bytes());
        let _ = stream.read_to_end(&mut response);
        String::from_utf8(response).unwrap()
    }

    pub fn get(&self, path: &str) -> String {
        self.http(&format!("GET {path} HTTP/1.1\r\nHost: lineid\r\n\r\n"))
    }

    pub fn metric(&self, series: &str) -> Option<f64> {
        let metrics = self.get("/metrics");
        assert_says(&metrics, "200 OK");
        let value = metrics
            .lines()
            .find_map(|line| line.strip_prefix(series)?.strip_prefix(' '));
        value.map(|value| value.parse().unwrap())
    }

    #[track_caller]
    pub fn await_metric(&self, series: &str, value: u32) {
        let is_reached = || self.metric(series) == Some(value.into());
        eventually(series, || is_reached().then_some(()));
    }

    pub fn pid(&self) -> Pid {
        Pid::from_child(self.process.as_ref().unwrap())
    }

    pub fn signal(&self, signal: Signal) {
        kill_process(self.pid(), signal).unwrap();
    }

    #[track_caller]
    pub fn exit_status(&mut self) -> Option<i32> {
        let process = self.process.as_mut().unwrap();
        eventually("the exit", || process.try_wait().unwrap()).code()
    }

    #[track_caller]
    pub fn stop(&mut self) {
        self.signal(Signal::TERM);
        assert_eq!(self.exit_status(), Some(0));
    }

    pub fn kill(&mut self) {
        if let Some(mut process) = self.process.take() {
            process.kill().unwrap();
            process.wait().unwrap();
        }
    }
}

impl Drop for Daemon {
    fn drop(&mut self) {
        self.kill();
        if std::thread::panicking() {
            eprintln!(
                "{}",
                fs::read_to_string(self.path("log")).unwrap_or_default()
            );
        }
    }
}
