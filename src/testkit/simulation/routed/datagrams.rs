//! The way between lineid and its media gateway.

use crate::testkit::simulation::Failure;
use crate::testkit::simulation::faults::Fate;
use crate::testkit::simulation::ladder::Rung;
use crate::testkit::simulation::media_gateway::is_keep_alive;
use crate::testkit::simulation::scene::{Datagram, Subject, Towards};
use crate::testkit::simulation::world::World;

impl World {
    /// As the daemon does after a start and after each reload.
    pub fn open_media(&mut self) {
        if let Some((id, _)) = self.engine.indexed().config.media.find("mgw") {
            let random = self.scene.rng.any();
            (self.engine).open_media(id, random, self.scene.now, &mut self.actions);
        }
    }

    pub fn send_to_media_gateway(&mut self, octets: &[u8]) -> Result<(), Failure> {
        let text = String::from_utf8_lossy(octets).into_owned();
        (self.media_gateway.check(&text))
            .map_err(|why| Failure::new(Subject::Routed, format!("sent {text:?}: {why}")))?;
        if !is_keep_alive(&text) {
            self.last_activity = self.scene.now;
            self.tally.messages += 1;
        }
        self.launch_datagram(Towards::FromLineid, text);
        Ok(())
    }

    pub fn launch_datagram(&mut self, heading: Towards, text: String) {
        let socket = self.media_socket;
        let datagram = Datagram {
            socket,
            heading,
            text,
        };
        let fate = self.faults.carry_datagram(&datagram, &mut self.scene);
        if heading == Towards::FromLineid || fate != Fate::Prompt {
            (self.ladder).add(self.scene.now, || Rung::Datagram(datagram, fate));
        }
    }

    pub fn deliver_datagram(&mut self, datagram: Datagram) {
        let (text, now) = (&datagram.text, self.scene.now);
        match datagram.heading {
            _ if datagram.socket != self.media_socket => {}
            Towards::FromLineid => self.media_gateway.receive(text, &mut self.scene),
            Towards::ToLineid => {
                let (id, _) = self.engine.indexed().config.media.find("mgw").unwrap();
                (self.engine).handle_mgcp(id, text.as_bytes(), now, &mut self.actions);
                (self.ladder).add(now, || Rung::Datagram(datagram, Fate::Prompt));
            }
        }
    }
}
