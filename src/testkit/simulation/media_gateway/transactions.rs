//! Repeating responses and commands (RFC 3435 3.5).

use std::time::Duration;

use super::MediaGateway;
use super::text::Command;
use crate::switch::timer::Time;
use crate::testkit::simulation::faults::LONGEST_DATAGRAM_DELAY;
use crate::testkit::simulation::scene::Scene;

/// 3.5.1.
const HISTORY: Duration = Duration::from_secs(30);
/// 3.5.3, 4.3.
const FIRST_WAIT: Duration = Duration::from_millis(200);
const LONGEST_WAIT: Duration = Duration::from_secs(4);
const MAX_COPIES: u32 = 8;

/// A response that a copy of its command gets again.
pub(super) struct Kept {
    pub transaction: u32,
    pub command: String,
    response: String,
    until: Time,
    /// The response is provisional until then (3.5.6).
    ready: Option<Time>,
}

/// A command of the gateway that awaits its response.
pub(super) struct Open {
    copies: u32,
    due: Time,
}

impl MediaGateway {
    pub(super) fn respond(&mut self, command: &Command<'_>, datagram: &str, scene: &mut Scene) {
        let (transaction, now) = (command.transaction, scene.now);
        (self.responses).drain(..self.responses.partition_point(|it| it.until < now));
        let earlier = (self.responses.iter()).position(|it| it.transaction == transaction);
        let index = earlier.unwrap_or_else(|| {
            let (code, lines) = self.execute(command, scene);
            let is_slow = matches!(command.verb, "CRCX" | "MDCX") && scene.random_event(20);
            let delay = is_slow.then(|| scene.rng.millis(1..800));
            let asks_for_acknowledgement = if is_slow { "K:\r\n" } else { "" };
            self.responses.push_back(Kept {
                transaction,
                command: datagram.into(),
                response: format!("{code} {transaction}\r\n{asks_for_acknowledgement}{lines}"),
                until: now + HISTORY,
                ready: delay.map(|delay| scene.start_at_media_gateway(delay)),
            });
            self.responses.len() - 1
        });
        let response = match &self.responses[index] {
            Kept { ready: Some(_), .. } => format!("100 {transaction} Pending\r\n"),
            kept => kept.response.clone(),
        };
        // 4.4.6: an RSIP goes ahead of a response, in the same datagram.
        let is_repeating = self.open.as_ref().is_some_and(|it| it.copies < MAX_COPIES);
        let first = self.first_command().filter(|it| it.starts_with("RSIP"));
        scene.datagrams.push(match first {
            Some(restart) if is_repeating && scene.rng.toss() => {
                format!("{restart}.\r\n{response}")
            }
            _ => response,
        });
    }

    pub(super) fn on_response(&mut self, code: u32, transaction: u32) {
        if code >= 200 && transaction == self.last_transaction && self.open.take().is_some() {
            self.to_send.pop_front();
        }
    }

    pub(super) fn send_due(&mut self, scene: &mut Scene) {
        let now = scene.now;
        for kept in &mut self.responses {
            if kept.ready.take_if(|at| *at <= now).is_some() {
                scene.datagrams.push(kept.response.clone());
            }
        }
        let copies = match self.open {
            _ if self.to_send.is_empty() => return,
            Some(Open { due, .. }) if due > now => return,
            Some(Open { copies, .. }) if copies < MAX_COPIES => copies + 1,
            // 4.3: after the last copy it tries again as a new transaction.
            _ => {
                self.last_transaction += 1;
                1
            }
        };
        let wait = match copies {
            MAX_COPIES => LONGEST_DATAGRAM_DELAY,
            _ => LONGEST_WAIT.min(FIRST_WAIT * (1 << (copies - 1))),
        };
        let due = scene.start_at_media_gateway(wait);
        self.open = Some(Open { copies, due });
        scene.datagrams.extend(self.first_command());
    }

    fn first_command(&self) -> Option<String> {
        let (verb, rest) = self.to_send.front()?;
        Some(format!("{verb} {} {rest}", self.last_transaction))
    }
}
