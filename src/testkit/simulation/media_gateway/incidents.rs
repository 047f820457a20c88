//! What goes wrong at a gateway, and how it tells its call agent (RFC 3435 2.3.8, 2.3.12).

use std::time::Duration;

use super::{Endpoint, MediaGateway};
use crate::testkit::simulation::faults::LONGEST_DATAGRAM_DELAY;
use crate::testkit::simulation::scene::Scene;

const EVERY_ENDPOINT: &str = "*@mgw";

#[derive(Clone, Copy)]
pub(super) enum Step {
    Graceful,
    CancelGraceful,
    Forced,
    Restart,
    EndOfRestartDelay,
}

impl MediaGateway {
    /// A connection is lost, or something happens to this endpoint, to all of its line or group, or to
    /// the whole gateway. Says what, for the ladder.
    pub fn have_incident(&mut self, endpoint: &str, scene: &mut Scene) -> &'static str {
        let (first_term, _) = endpoint.split_once('/').unwrap();
        let span = format!("{first_term}/*@mgw");
        let name = scene.rng.pick(&[endpoint, endpoint, &span, EVERY_ENDPOINT]);
        let all = self.endpoints.iter();
        let busy = Vec::from_iter(
            all.filter(|(_, it)| !it.connections.is_empty())
                .map(|it| it.0),
        );
        let victim = match busy.len() {
            0 => endpoint.to_owned(),
            count => busy[scene.rng.index(count)].clone(),
        };
        let what = match scene.rng.below(12) {
            0 => {
                self.reboot(scene);
                "restarts"
            }
            1 => {
                // A call agent gives up after twenty seconds (4.3).
                let duration = if scene.rng.toss() {
                    scene.rng.pause()
                } else {
                    scene.rng.millis(10_000..90_000)
                };
                self.fall_silent(duration, scene);
                "falls silent"
            }
            2 => {
                self.fall_silent(scene.rng.pause(), scene);
                self.named(&victim).for_each(|it| it.connections.clear());
                self.announce(EVERY_ENDPOINT, "disconnected", 0);
                "is disconnected, and loses a connection"
            }
            3..=5 => {
                self.refuses_until = Some(scene.now + scene.rng.pause());
                "refuses commands"
            }
            6..=8 => {
                self.delete_connection(&victim);
                "deletes a connection"
            }
            _ => {
                let step = (scene.rng).pick(&[Step::Graceful, Step::Forced, Step::Restart]);
                self.take_step(name, step, scene);
                "changes the service state of endpoints"
            }
        };
        self.wake(scene);
        what
    }

    /// It keeps nothing but its count of identifiers, and is away for longer than any datagram.
    fn reboot(&mut self, scene: &mut Scene) {
        (self.endpoints.values_mut()).for_each(|it| *it = Endpoint::default());
        (self.responses, self.to_send, self.open, self.steps) = Default::default();
        self.fall_silent(LONGEST_DATAGRAM_DELAY + scene.rng.pause(), scene);
        self.announce(EVERY_ENDPOINT, "restart", 0);
    }

    fn fall_silent(&mut self, duration: Duration, scene: &mut Scene) {
        let until = scene.start_at_media_gateway(duration);
        self.silent_until = self.silent_until.max(Some(until));
    }

    fn delete_connection(&mut self, name: &str) {
        if let Some(lost) = self.endpoints.get_mut(name).unwrap().connections.pop() {
            let (call, id) = (lost.call, lost.id);
            let rest = format!("{name} MGCP 1.0\r\nC: {call}\r\nI: {id}\r\nE: 900 Fault\r\n");
            self.to_send.push_back(("DLCX", rest));
        }
    }

    /// Each waits until the call agent has heard of all that went before.
    pub(super) fn take_steps(&mut self, scene: &mut Scene) {
        while self.to_send.is_empty()
            && let Some(index) = self.steps.iter().position(|it| it.0 <= scene.now)
        {
            let (_, name, step) = self.steps.remove(index);
            self.take_step(&name, step, scene);
        }
    }

    fn take_step(&mut self, name: &str, step: Step, scene: &mut Scene) {
        let pause = scene.rng.pause();
        let next = match step {
            Step::Graceful => {
                self.announce(name, "graceful", pause.as_secs());
                Some((pause, scene.rng.pick(&[Step::CancelGraceful, Step::Forced])))
            }
            Step::CancelGraceful => {
                self.announce(name, "cancel-graceful", 0);
                None
            }
            Step::Forced => {
                self.clear(name, true);
                self.announce(name, "forced", 0);
                Some((pause, Step::Restart))
            }
            Step::Restart => {
                let delay = scene.rng.pick(&[0, 0, 1, 5]);
                self.clear(name, delay > 0);
                self.announce(name, "restart", delay);
                (delay > 0).then_some((Duration::from_secs(delay), Step::EndOfRestartDelay))
            }
            Step::EndOfRestartDelay => {
                (self.named(name)).for_each(|it| it.is_out_of_service = false);
                None
            }
        };
        if let Some((pause, step)) = next {
            (self.steps).push((scene.start_at_media_gateway(pause), name.into(), step));
        }
    }

    fn clear(&mut self, name: &str, is_out_of_service: bool) {
        for endpoint in self.named(name) {
            *endpoint = Endpoint {
                is_out_of_service,
                ..Endpoint::default()
            };
        }
    }

    fn announce(&mut self, name: &str, method: &str, delay: u64) {
        let mut rest = format!("{name} MGCP 1.0\r\nRM: {method}\r\n");
        if delay > 0 {
            rest += &format!("RD: {delay}\r\n");
        }
        self.to_send.push_back(("RSIP", rest));
    }

    /// 2.1.2: an asterisk stands for the rest of the local name.
    fn named(&mut self, name: &str) -> impl Iterator<Item = &mut Endpoint> {
        let start = name.split_once('*').map_or(name, |(start, _)| start);
        let all = self.endpoints.iter_mut();
        all.filter_map(move |(name, endpoint)| name.starts_with(start).then_some(endpoint))
    }
}
