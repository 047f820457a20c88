//! User-to-user service 1, requested implicitly (after EN 300 286-1 and Q.737.1).

use crate::switch::dss1::{Access, Context};
use crate::wire::cause::{Cause, CauseValue};
use crate::wire::isup::{Code, ParameterList, Parameters};
use crate::wire::q931::{Channel, ElementList, Elements, Id};

/// The protocol discriminator and 128 octets.
const LONGEST: usize = 129;
/// Q.763 3.60: a response, with the network discard indicator.
const DISCARDED: u8 = 0x81;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Service {
    #[default]
    NotRequested,
    Active,
    /// The information of the set-up did not fit, and the caller has yet to hear of that.
    Discarded,
}

fn sound(contents: Option<&[u8]>) -> Option<&[u8]> {
    contents.filter(|it| (1..=LONGEST).contains(&it.len()))
}

impl Service {
    pub fn request_in_setup(setup: Elements<'_>, parameters: &mut ParameterList) -> Self {
        match setup.contains(Id::USER_USER) {
            true if Self::Active.read(setup, parameters) => Self::Active,
            true => Self::Discarded,
            false => Self::NotRequested,
        }
    }

    pub fn request_in_iam(iam: Parameters<'_>, elements: &mut ElementList) -> Self {
        match iam.find(Code::USER_TO_USER_INFORMATION) {
            Some(_) if Self::Active.write(iam, elements) => Self::Active,
            Some(_) => Self::Discarded,
            None => Self::NotRequested,
        }
    }

    /// What the user's message holds for the other party.
    pub fn information(self, elements: Elements<'_>) -> Option<&[u8]> {
        sound((self == Self::Active).then(|| elements.find(Id::USER_USER))?)
    }

    /// Says whether any information has passed.
    pub fn read(self, elements: Elements<'_>, parameters: &mut ParameterList) -> bool {
        let contents = self
            .information(elements)
            .filter(|it| parameters.leaves_room_for(it));
        contents
            .inspect(|it| parameters.push(Code::USER_TO_USER_INFORMATION, it))
            .is_some()
    }

    pub fn write(self, parameters: Parameters<'_>, elements: &mut ElementList) -> bool {
        self == Self::Active
            && self.insert(parameters.find(Code::USER_TO_USER_INFORMATION), elements)
    }

    pub fn insert(self, contents: Option<&[u8]>, elements: &mut ElementList) -> bool {
        let contents =
            sound(contents).filter(|it| self == Self::Active && elements.has_room_for(it));
        contents
            .inspect(|it| elements.insert(Id::USER_USER, it))
            .is_some()
    }

    /// For the first backward message of a call to the user.
    pub fn report_discard(&mut self, parameters: &mut ParameterList) {
        if *self == Self::Discarded {
            parameters.push(Code::USER_TO_USER_INDICATORS, &[DISCARDED]);
            *self = Self::NotRequested;
        }
    }
}

impl Access {
    /// Tells the caller if its information has been discarded, here or further on.
    pub(super) fn tell_of_discard(
        &mut self,
        channel: Channel,
        backward: Parameters<'_>,
        cx: &mut Context<'_>,
    ) {
        let service = &mut self.legs[channel].mapping.user_to_user;
        let indicators = || {
            backward
                .octet(Code::USER_TO_USER_INDICATORS)
                .unwrap_or_default()
        };
        if *service == Service::Discarded
            || (*service == Service::Active && indicators() & DISCARDED == DISCARDED)
        {
            *service = Service::NotRequested;
            let cause =
                Cause::local(CauseValue::ACCESS_INFORMATION_DISCARDED).about(Id::USER_USER.0);
            self.keys[channel].send_status(self.state(channel).code(), cause, cx);
        }
    }
}
