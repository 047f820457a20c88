//! What a user says in a call, with its elements laid out from Q.931 4.5.

use super::UserMessage;
use crate::config::Line;
use crate::testkit::simulation::numbers::{LISTED_USERS, SECRET_USERS};
use crate::testkit::simulation::plan::Restriction;
use crate::testkit::simulation::scene::Scene;
use crate::wire::q931::{CallState, Channel, Id, MessageType as M, Rate};

pub fn element(id: Id, contents: &[u8]) -> Vec<u8> {
    [&[id.0, u8::try_from(contents.len()).unwrap()], contents].concat()
}

pub fn bare(kind: M) -> UserMessage {
    (kind, Vec::new())
}

pub fn with_cause(kind: M, cause: u8) -> UserMessage {
    (kind, element(Id::CAUSE, &[0x80, 0x80 | cause]))
}

pub fn status(state: CallState, cause: u8) -> UserMessage {
    let (kind, cause) = with_cause(M::STATUS, cause);
    (kind, [cause, element(Id::CALL_STATE, &[state.0])].concat())
}

pub fn channel_element(line: Line, Channel(number): Channel, is_exclusive: bool) -> Vec<u8> {
    let first = 0x80 | u8::from(is_exclusive) << 3;
    match line.rate() {
        Rate::Basic => element(Id::CHANNEL, &[first | number]),
        Rate::Primary => element(Id::CHANNEL, &[first | 0x21, 0x83, 0x80 | number]),
    }
}

/// Writes the messages of the user's end of one call.
pub struct Composer<'a> {
    pub line: Line,
    pub restriction: Restriction,
    pub scene: &'a mut Scene,
}

impl Composer<'_> {
    /// A SETUP to a number of this block, and all that is to follow it.
    pub fn forward(&mut self, channel: Channel, block: &str) -> Vec<UserMessage> {
        const SPEECH: &[u8] = &[0x80, 0x90, 0xa3];
        const UNRESTRICTED_64K: &[u8] = &[0x88, 0x90];
        let is_data = self.scene.random_event(8);
        let mut setup = element(
            Id::BEARER_CAPABILITY,
            if is_data { UNRESTRICTED_64K } else { SPEECH },
        );
        if !self.scene.random_event(6) {
            setup.extend(channel_element(
                self.line,
                channel,
                !self.scene.random_event(2),
            ));
        }
        setup.extend(self.identity(Id::CALLING_NUMBER, Id::CALLING_SUBADDRESS));
        setup.extend(self.setup_services());
        let mut digits = match self.scene.random_event(15) {
            true => "999".into(),
            false => format!("0{}", self.scene.numbers.next_in(block)),
        };
        let mut rest = String::new();
        if self.scene.random_event(3) {
            rest = digits.split_off(self.scene.rng.index(digits.len()));
        }
        let called = |digits: &[u8]| element(Id::CALLED_NUMBER, &[&[0x81], digits].concat());
        setup.extend(called(digits.as_bytes()));
        let mut script = vec![(M::SETUP, setup)];
        script.extend(
            rest.as_bytes()
                .chunks(3)
                .map(|digits| (M::INFORMATION, called(digits))),
        );
        if !self.scene.random_event(5) {
            script.last_mut().unwrap().1.push(Id::SENDING_COMPLETE.0);
        }
        self.perhaps_abandoned(script, 1)
    }

    pub fn backward(&mut self, is_complete: bool) -> Vec<UserMessage> {
        let mut script = Vec::new();
        script.extend((!is_complete).then(|| bare(M::SETUP_ACKNOWLEDGE)));
        if !self.scene.random_event(4) {
            script.push(bare(M::CALL_PROCEEDING));
            script.extend(
                self.scene
                    .random_event(5)
                    .then(|| (M::PROGRESS, element(Id::PROGRESS, &[0x81, 0x88]))),
            );
        }
        script.extend((!self.scene.random_event(4)).then(|| (M::ALERTING, self.user_to_user())));
        script.extend(self.diversion());
        script.push((
            M::CONNECT,
            [
                self.identity(Id::CONNECTED_NUMBER, Id::CONNECTED_SUBADDRESS),
                self.user_to_user(),
            ]
            .concat(),
        ));
        self.perhaps_abandoned(script, 0)
    }

    pub fn conversation(&mut self) -> Vec<UserMessage> {
        let mut script = self.services_in_conversation();
        if self.scene.random_event(5) {
            script.extend([0x80, 0x81].map(|code| (M::NOTIFY, element(Id::NOTIFICATION, &[code]))));
        }
        if self.scene.random_event(8) {
            script.push(bare(self.scene.rng.pick(&[
                M::HOLD,
                M::SUSPEND,
                M::FACILITY,
                M(0x7f),
            ])));
        }
        if self.scene.random_event(2) {
            let (kind, cause) = with_cause(M::DISCONNECT, 16);
            script.push((kind, [cause, self.user_to_user()].concat()));
        }
        script
    }

    /// The script ends early, in silence or with clearing.
    fn perhaps_abandoned(
        &mut self,
        mut script: Vec<UserMessage>,
        least: usize,
    ) -> Vec<UserMessage> {
        if self.scene.random_event(5) {
            script.truncate(self.scene.rng.index(script.len() + 1).max(least));
            let kind = self
                .scene
                .rng
                .pick(&[M::DISCONNECT, M::DISCONNECT, M::RELEASE]);
            script.extend((!self.scene.random_event(6)).then(|| with_cause(kind, 17)));
        }
        script
    }

    /// The number is a secret exactly if Q.951 4.5.2 has the network restrict it.
    fn identity(&mut self, number: Id, subaddress: Id) -> Vec<u8> {
        const ALLOWED: u8 = 0x80;
        const RESTRICTED: u8 = 0xa0;
        if self.scene.random_event(8) {
            return Vec::new();
        }
        let wish = self
            .scene
            .rng
            .pick(&[None, Some(ALLOWED), Some(RESTRICTED)]);
        let is_secret = match self.restriction {
            Restriction::Off => false,
            Restriction::DefaultAllowed => wish == Some(RESTRICTED),
            Restriction::DefaultRestricted => wish != Some(ALLOWED),
            Restriction::Permanent => true,
        };
        let block = if is_secret {
            SECRET_USERS
        } else {
            LISTED_USERS
        };
        let mut contents = wish.map_or(vec![0xa1], |wish| vec![0x21, wish]);
        contents.extend(self.scene.numbers.next_in(block).bytes());
        let mut elements = element(number, &contents);
        if self.scene.random_event(4) {
            let digits = self.scene.numbers.next_in(block);
            elements.extend(element(
                subaddress,
                &[&[0x80, 0x50], digits.as_bytes()].concat(),
            ));
        }
        if self.scene.random_event(5) {
            let text = self.scene.numbers.next_in(block);
            elements.extend(element(Id::DISPLAY, text.as_bytes()));
        }
        elements
    }
}
