//! The life of `lineid run`: its start, its signals and its end.

use std::path::Path;
use std::sync::Arc;
use std::thread;
use std::time::Duration;

use tokio::signal::unix::{Signal, SignalKind, signal};
use tokio::sync::{Mutex, watch};
use tokio::time::{sleep, timeout};

use super::control::reload::Fixed;
use super::driver::{Handle, Running, Writers};
use super::observe::health::Health;
use super::observe::log::{self, Log};
use super::observe::records::Records;
use super::observe::register::Register;
use super::state::blocking::Blocking;
use super::state::file::{self, StateFile};
use super::systemd::Manager;
use super::{Daemon, Error, Settings, control, http, recovery};
use crate::config::{self, Loaded};
use crate::switch::IndexedConfig;

/// For each of the clients, the records and the log to finish once the engine has.
const LAST_WORDS: Duration = Duration::from_secs(2);
/// Enough for all the steps of a stop that follow the last call.
const EXTENSION: Duration = Duration::from_secs(20);

/// Runs until SIGTERM or SIGINT. A second one cuts short the wait for calls to end.
pub fn run(config_path: &Path) -> Result<(), Error> {
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build()?;
    let entered = runtime.enter();
    // Unhandled, either would end the process: the second comes when a file reaches its size limit.
    let hangup = signal(SignalKind::hangup())?;
    drop(signal(SignalKind::from_raw(libc::SIGXFSZ))?);
    drop(entered);

    let loaded = config::load(config_path, None)?;
    let (log, _flush_on_exit) = log::start(loaded.config.log);
    for warning in &loaded.warnings {
        tracing::warn!("{warning}");
    }
    let outcome = runtime.block_on(live(config_path, loaded, log, hangup));
    // Some task may be waiting for a disk that will never answer.
    runtime.shutdown_background();
    exit_at_the_latest(i32::from(outcome.is_err()));
    outcome
}

async fn live(config_path: &Path, loaded: Loaded, log: Log, hangup: Signal) -> Result<(), Error> {
    let mut terminate = signal(SignalKind::terminate())?;
    let mut interrupt = signal(SignalKind::interrupt())?;
    let control = loaded.config.control.as_ref();
    let control = control.map(|it| control::bind(&it.socket)).transpose()?;
    let (control_listener, _claim) = control.unzip();
    let http_listener = http::bind(loaded.config.http).await?;
    let (running, daemon) = start(config_path, loaded, log).await?;
    let (handle, clients) = (running.handle(), control::Clients::default());
    if let Some(listener) = control_listener {
        tokio::spawn(control::serve(
            listener,
            Arc::clone(&daemon),
            clients.clone(),
        ));
    }
    if let Some(listener) = http_listener {
        tokio::spawn(http::serve(listener, Arc::clone(&daemon)));
    }
    tracing::info!(version = env!("CARGO_PKG_VERSION"), "started");
    daemon.systemd.ready();
    tokio::spawn(Arc::clone(&daemon).keep_history());
    tokio::spawn(reload_on(hangup, Arc::clone(&daemon)));

    let mut is_stopping = false;
    loop {
        tokio::select! {
            _ = terminate.recv() => {}
            _ = interrupt.recv() => {}
            () = daemon.stopping.notified() => {
                is_stopping = true;
                daemon.systemd.stopping();
                continue;
            }
            () = handle.stopped() => break,
            () = daemon.systemd.feed_watchdog(&handle) => {}
            () = watch_stop(&handle, &daemon.systemd), if is_stopping => return Err(Error::Stalled),
        }
        is_stopping = true;
        daemon.systemd.stopping();
        let handle = handle.clone();
        tokio::spawn(async move { handle.stop().await });
    }
    let outcome = running.join();
    let _ = timeout(LAST_WORDS, clients.gone()).await;
    if timeout(LAST_WORDS, daemon.records.flush()).await.is_err() {
        tracing::error!("the last records are lost, because the disk is too slow");
    }
    if timeout(LAST_WORDS, daemon.register.flush()).await.is_err() {
        tracing::error!("the last entries of the register of malicious calls are lost");
    }
    outcome.inspect(|()| tracing::info!("stopped"))
}

async fn start(path: &Path, loaded: Loaded, log: Log) -> Result<(Running, Arc<Daemon>), Error> {
    let config = loaded.config;
    let opened = config.control.as_ref();
    let (state_file, read) = opened.map(|it| StateFile::open(&it.state_file)).unzip();
    let read = read
        .transpose()
        .inspect_err(|error| tracing::error!("{error}"));
    let health = Health::new(read.is_ok());
    let blocking: Arc<Blocking> = Arc::new(read.ok().flatten().unwrap_or_default());
    blocking.announce(&config);

    let records = Records::start()?;
    let recorder = records.switch_to(Records::open(&config).await?).await;
    Register::check(&config).await?;
    let register = Register::start(&config)?;
    let shared = file::to_shared_json(&blocking);
    let recovery = config
        .recovery
        .as_ref()
        .map(|it| recovery::start(it, shared));
    let (keeper, recovery) = (recovery
        .transpose()?
        .map(|(keeper, counters, shared)| (keeper, (counters, shared))))
    .unzip();
    let (recovery, shared) = recovery.unzip();
    let writers = Writers {
        recorder,
        register: Some(register.clone()),
        keeper,
    };
    let indexed = Arc::new(IndexedConfig::new(config));
    let running = Running::resume(Arc::clone(&indexed), Arc::clone(&blocking), writers)?;
    let daemon = Daemon {
        handle: running.handle(),
        config_path: path.to_owned(),
        fixed: Fixed::of(&indexed.config),
        settings: Mutex::new(Settings {
            keys: Arc::new(loaded.settings),
            indexed,
            blocking,
        }),
        health: watch::Sender::new(health),
        history: Arc::default(),
        state_file: state_file.map(|file| Arc::new(file.into())),
        records,
        register,
        recovery,
        stopping: Default::default(),
        log,
        systemd: Manager::from_environment(),
    };
    let daemon = Arc::new(daemon);
    shared.map(|it| tokio::spawn(Arc::clone(&daemon).follow_blocking(it)));
    Ok((running, daemon))
}

async fn reload_on(mut hangup: Signal, daemon: Arc<Daemon>) {
    while hangup.recv().await.is_some() {
        // The log has the outcome.
        let _ = daemon.reload(None).await;
    }
}

/// Ends only if the engine hangs. Each step of a stop has its own time limit, except the wait for
/// emergency calls, for which the service manager is asked to allow more time.
async fn watch_stop(handle: &Handle, systemd: &Manager) {
    loop {
        match (handle.ask_in_time(|driver| driver.waits_for_emergency_calls())).await {
            Err(Error::Stalled) => return,
            Ok(true) => systemd.extend_stop(EXTENSION),
            Ok(false) | Err(_) => {}
        }
        sleep(Duration::from_secs(1)).await;
    }
}

/// All that is left is to write to stderr, which never ends if nobody reads it.
fn exit_at_the_latest(status: i32) {
    let _ = thread::Builder::new().spawn(move || {
        thread::sleep(LAST_WORDS);
        std::process::exit(status);
    });
}
