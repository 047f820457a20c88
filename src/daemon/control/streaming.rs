//! Passes a trace on to the client that asked for it.

use std::io;
use std::pin::pin;
use std::sync::atomic::Ordering;
use std::time::Duration;

use tokio::io::AsyncReadExt;
use tokio::net::UnixStream;

use super::commands::Uid;
use super::protocol::{Done, Noun, Refusal, Reply};
use super::selection::find;
use super::send;
use crate::config::{Config, Port};
use crate::daemon::Daemon;
use crate::daemon::driver::Driver;
use crate::daemon::observe::trace::{Subject, Tap};

const MAX_MESSAGES_IN_A_REPLY: usize = 1024;

impl Daemon {
    pub async fn trace(
        &self,
        noun: Noun,
        name: &str,
        duration: Option<Duration>,
        client: &mut UnixStream,
        uid: Uid,
    ) -> Result<Done, Refusal> {
        let settings = self.settings.lock().await;
        let traced = subject(noun, name, &settings.indexed.config)?;
        let start = move |it: &mut Driver| it.traces.start(traced, it.engine.indexed());
        let mut tap = self.handle.ask(start).await?.map_err(Refusal::Failed)?;
        drop(settings);
        let subject = format!("{} {name:?}", format!("{noun:?}").to_lowercase());
        tracing::warn!(
            uid,
            "operator command: a trace of {subject} has started; it includes restricted numbers"
        );
        let ending = pass_on(&mut tap, duration, client).await;
        let missed = tap.missed.load(Ordering::Relaxed);
        drop(tap);
        // An engine that has stopped has no traces to tidy.
        let _ = self
            .handle
            .ask(|it| it.traces.follow(it.engine.indexed()))
            .await;
        tracing::info!(uid, missed, "the trace of {subject} has ended");
        Ok(ending
            .unwrap_or("the client has disconnected")
            .to_owned()
            .into())
    }
}

/// Says why it ended.
async fn pass_on(
    tap: &mut Tap,
    duration: Option<Duration>,
    client: &mut UnixStream,
) -> io::Result<&'static str> {
    let mut time_up = pin!(tokio::time::sleep(duration.unwrap_or(Duration::MAX)));
    let (mut is_time_up, mut is_drained) = (false, false);
    let mut messages = Vec::new();
    loop {
        // The first reply is empty, and tells the client that the trace has begun.
        let reply = Reply::Traced {
            messages: std::mem::take(&mut messages),
            missed: tap.missed.load(Ordering::Relaxed),
        };
        send(client, reply).await?;
        match (is_drained, is_time_up) {
            (true, true) => return Ok("the time limit is reached"),
            (true, false) => {
                return Ok("the daemon has stopped, or a reload has removed what was traced");
            }
            (false, _) => {}
        }
        tokio::select! {
            biased;
            () = &mut time_up, if !is_time_up => {
                is_time_up = true;
                tap.messages.close();
            }
            count = tap.messages.recv_many(&mut messages, MAX_MESSAGES_IN_A_REPLY) => is_drained = count == 0,
            _ = client.read_u8() => return Err(io::ErrorKind::BrokenPipe.into()),
        }
    }
}

fn subject(noun: Noun, name: &str, config: &Config) -> Result<Subject, Refusal> {
    Ok(match noun {
        Noun::Link => Subject::Link(find(&config.links, "link", name)?.0),
        Noun::Trunk => Subject::Trunk(find(&config.trunks, "trunk", name)?.0),
        Noun::Access => Subject::Port(Port::Access(find(&config.accesses, "access", name)?.0)),
        Noun::Circuits => Subject::Port(Port::Circuits(
            find(&config.circuits, "circuit group", name)?.0,
        )),
        Noun::Media => Subject::Media(find(&config.media, "media gateway", name)?.0),
    })
}
