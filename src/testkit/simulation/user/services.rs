//! What a user says for the supplementary services, laid out from Q.932 and EN 300 207-1.

use super::UserMessage;
use super::messages::{Composer, element};
use crate::testkit::simulation::numbers::{
    LISTED_OTHERS, LISTED_USERS, OF_GROUPS, OF_LINES, SECRET_OTHERS, SECRET_USERS,
};
use crate::testkit::simulation::plan::Restriction;
use crate::wire::q931::{Id, MessageType as M};

const MCID_REQUEST: u8 = 3;
const CALL_DEFLECTION: u8 = 13;
const CALL_REROUTEING: u8 = 14;
const LEG_2: u8 = 15;
const LEG_1: u8 = 18;
const LEG_3: u8 = 19;
const WITH_NUMBER: u8 = 2;

fn value(tag: u8, fields: &[&[u8]]) -> Vec<u8> {
    element(Id(tag), &fields.concat())
}

fn invoke(operation: u8, argument: &[u8]) -> Vec<u8> {
    let component = value(0xa1, &[&[2, 1, 1, 2, 1, operation], argument]);
    value(Id::FACILITY.0, &[&[0x91], &component])
}

fn national(digits: &str) -> Vec<u8> {
    value(0xa1, &[&[0x0a, 1, 2], &value(0x12, &[digits.as_bytes()])])
}

fn presented(digits: &str, asks_for_restriction: bool) -> Vec<u8> {
    let tag = if asks_for_restriction { 0xa3 } else { 0xa0 };
    value(tag, &[&national(digits)])
}

impl Composer<'_> {
    /// What a SETUP has beside the basic call and the caller.
    pub(super) fn setup_services(&mut self) -> Vec<u8> {
        let mut elements = Vec::new();
        if self.scene.random_event(5) {
            let (digits, asks) = self.own_number();
            if self.scene.rng.toss() {
                let indicators = [0x21, u8::from(asks) << 5, 0x8f];
                let id = Id::REDIRECTING_NUMBER;
                elements.extend(value(id.0, &[&indicators, digits.as_bytes()]));
            } else {
                let is_secret = self.scene.rng.toss();
                let original = presented(&self.others_number(is_secret), is_secret);
                let fields: [&[u8]; 3] = [
                    &[2, 1, self.scene.rng.below(7), 0x0a, 1, 1],
                    &value(0xa1, &[&presented(&digits, asks)]),
                    &value(0xa2, &[&original]),
                ];
                elements.extend(invoke(LEG_2, &value(0x30, &fields)));
            }
        }
        if self.scene.random_event(20) {
            elements.extend(self.bad_component());
        }
        [elements, self.user_to_user()].concat()
    }

    /// What a called user may do instead of answering at once.
    pub(super) fn diversion(&mut self) -> Vec<UserMessage> {
        if !self.scene.random_event(4) {
            return Vec::new();
        }
        let blocks = [&OF_LINES[..], &OF_GROUPS, &[LISTED_USERS, LISTED_OTHERS]].concat();
        let block = self.scene.rng.pick(&blocks);
        let address = value(0x30, &[&national(&self.scene.numbers.next_in(block))]);
        let (option, wish) = (self.scene.rng.below(3), [1, 1, self.scene.rng.below(2)]);
        let components = match self.scene.rng.below(3) {
            0 => vec![invoke(CALL_DEFLECTION, &value(0x30, &[&address, &wish]))],
            1 => {
                let (digits, asks) = self.own_number();
                let fields: [&[u8]; 5] = [
                    &[0x0a, 1, 2],
                    &address,
                    &[2, 1, 1, 0x40, 5, 4, 3, 0x80, 0x90, 0xa3],
                    &value(0xa1, &[&presented(&digits, asks)]),
                    &[0xa2, 3, 0x0a, 1, option],
                ];
                vec![invoke(CALL_REROUTEING, &value(0x30, &fields))]
            }
            _ => {
                let asks = self.scene.rng.toss();
                let to = presented(&self.others_number(asks || option != WITH_NUMBER), asks);
                let argument = value(0x30, &[&[0x0a, 1, 1, 0x0a, 1, option], &to]);
                vec![invoke(LEG_1, &argument), invoke(LEG_3, &wish)]
            }
        };
        Vec::from_iter(components.into_iter().map(|it| (M::FACILITY, it)))
    }

    pub(super) fn services_in_conversation(&mut self) -> Vec<UserMessage> {
        const HOLD_AND_RETRIEVAL: [u8; 2] = [0xf9, 0xfa];
        let mut script = Vec::new();
        if self.scene.random_event(5) {
            script
                .extend(HOLD_AND_RETRIEVAL.map(|it| (M::NOTIFY, element(Id::NOTIFICATION, &[it]))));
        }
        if self.scene.random_event(4) {
            script.push((M::FACILITY, invoke(MCID_REQUEST, &[])));
        }
        if self.scene.random_event(8) {
            script.push((M::FACILITY, self.bad_component()));
        }
        script
    }

    /// Some is the longest that may pass, and some is longer.
    pub(super) fn user_to_user(&mut self) -> Vec<u8> {
        match self.scene.random_event(4) {
            true => value(
                Id::USER_USER.0,
                &[&vec![0xee; self.scene.rng.pick(&[3, 3, 3, 129, 130])]],
            ),
            false => Vec::new(),
        }
    }

    fn bad_component(&mut self) -> Vec<u8> {
        let rng = &mut self.scene.rng;
        let operation = rng.pick(&[CALL_DEFLECTION, LEG_1, LEG_2, LEG_3, 99]);
        let argument = Vec::from_iter((0..rng.below(6)).map(|_| rng.octet()));
        invoke(operation, &argument)
    }

    /// A number that has diverted a call, and whether the user asks to restrict it.
    fn own_number(&mut self) -> (String, bool) {
        use Restriction::{DefaultRestricted, Permanent};
        let asks = self.scene.rng.toss();
        let is_secret = asks || matches!(self.restriction, DefaultRestricted | Permanent);
        let block = if is_secret {
            SECRET_USERS
        } else {
            LISTED_USERS
        };
        (self.scene.numbers.next_in(block), asks)
    }

    fn others_number(&mut self, is_secret: bool) -> String {
        let block = if is_secret {
            SECRET_OTHERS
        } else {
            LISTED_OTHERS
        };
        self.scene.numbers.next_in(block)
    }
}
