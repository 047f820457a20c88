//! Where a call has been diverted to, backwards: from the user who diverts it, and to its caller
//! (after EN 300 207-1 9.2.2, 9.2.3 and 10).

use crate::config::DiversionCoding;
use crate::identity::{self, Identity, Party, Rule, Rules};
use crate::switch::dss1::{Access, Context};
use crate::wire::isup::{
    Code, Diversion, Notice, NotificationOption, Number, ParameterList, Parameters, Reason, Variant,
};
use crate::wire::number::Presentation;
use crate::wire::q931::{
    Channel, ElementList, Elements, Id, MessageType as M, Notification, redirecting,
};
use crate::wire::rose::{self, Operation};

/// What a call to the user has to remember.
#[derive(Clone, Copy, Default)]
pub struct Called {
    /// Another user diverted the call to this one.
    pub is_diverted_here: bool,
    /// This user has diverted it in turn.
    has_diverted: bool,
    /// The caller is not to learn where.
    pub hides_destination: bool,
    /// What the user has said of showing the diverted-to number.
    may_be_shown: Option<bool>,
}

impl Called {
    pub fn new(is_diverted_here: bool) -> Self {
        Self {
            is_diverted_here,
            ..Self::default()
        }
    }

    /// The indicator for the answer, if the call was diverted (Q.951 6.6.10).
    pub fn presentation_at_answer(self, is_restricted: bool) -> Option<Presentation> {
        match (
            self.is_diverted_here || self.has_diverted,
            self.may_be_shown,
        ) {
            (false, _) => None,
            _ if is_restricted || self.hides_destination => Some(Presentation::Restricted),
            (_, Some(false)) => Some(Presentation::Restricted),
            // Only the user knows the wish of the one that it has diverted the call to.
            (_, None) if self.has_diverted => None,
            _ => Some(Presentation::Allowed),
        }
    }
}

/// What a call from the user has to remember.
#[derive(Default)]
pub struct Caller {
    /// The user sent DivertingLegInformation2, which is answered at CONNECT.
    pub awaits_leg_3: bool,
    /// Somebody who diverted the call keeps its destination from the caller.
    pub hides_destination: bool,
    /// The diverted-to user keeps its number from the caller. An answer need not repeat that.
    pub is_number_restricted: bool,
    /// The latest, with the strictest option so far.
    notice: Option<Notice>,
    /// The diverted-to number, until its user's wish is known.
    number: Option<Box<Number>>,
}

impl Access {
    /// Adds what a message of the called user says of a diversion. The wish in a CONNECT is only noted.
    pub(super) fn read_diverted_to(
        &mut self,
        channel: Channel,
        (kind, elements): (M, Elements<'_>),
        parameters: &mut ParameterList,
        cx: &Context<'_>,
    ) {
        let (mut diverted, mut wish) = (notified(elements), None);
        if let Some((_, Some(number))) = diverted {
            wish = Some(number.presentation == Presentation::Allowed);
        }
        for (_, operation) in rose::operations(elements) {
            match operation {
                Operation::Leg1(notice, to) => diverted = Some((notice, to)),
                Operation::Leg3(may_be_shown) => wish = Some(may_be_shown),
                _ => {}
            }
        }
        let mapping = &mut self.legs[channel].mapping;
        let called = &mut mapping.called;
        if let Some((notice, given)) = diverted {
            let (subscription, network) = (&cx.access.subscription, &cx.config.network);
            let to = given
                .and_then(|it| identity::screen_other(it, Party::Connected, subscription, network));
            let to = to.map(|(number, _)| number);
            let is_restricted = given
                .iter()
                .chain(&to)
                .any(|it| it.presentation.restricts());
            (called.has_diverted, called.may_be_shown) = (true, None);
            called.hides_destination |=
                is_restricted || notice.option != NotificationOption::WithNumber;
            notice.write(to, parameters);
            wish = if is_restricted { Some(false) } else { wish };
        }
        let Some(wish) = wish.filter(|_| called.is_diverted_here || called.has_diverted) else {
            return;
        };
        let is_own_secret =
            !called.has_diverted && mapping.terms.services.connected.restriction.applies(wish);
        let may_be_shown = wish && !is_own_secret && !called.hides_destination;
        called.may_be_shown = Some(may_be_shown);
        if kind != M::CONNECT {
            let indicator = if may_be_shown {
                Presentation::Allowed
            } else {
                Presentation::Restricted
            };
            parameters.push(Code::REDIRECTION_NUMBER_RESTRICTION, &[indicator as u8]);
        }
    }

    /// Tells the caller of a new diversion, and of the diverted-to number once that may be shown.
    pub(super) fn tell_diverted_to(
        &mut self,
        channel: Channel,
        parameters: Parameters<'_>,
        cx: &mut Context<'_>,
    ) {
        let mapping = &mut self.legs[channel].mapping;
        let (caller, diversion) = (&mut mapping.caller, Diversion::read(parameters));
        caller.hides_destination |= diversion.restricts_redirection;
        let new = notice_in(parameters);
        if new.is_some() || diversion.redirection_presentation.is_some() {
            caller.is_number_restricted = diversion.is_restricted_by_user();
        }
        if let Some(new) = new {
            let option = caller
                .notice
                .map_or(new.option, |it| it.option.min(new.option));
            caller.notice = Some(Notice { option, ..new });
        }
        // Across an agreement the number comes later than its notification, with its user's wish.
        let number = parameters.find(Code::REDIRECTION_NUMBER);
        if caller.notice.is_some() && (new.is_some() || number.is_some()) {
            caller.number = number
                .and_then(|it| Number::parse_without_st(it).ok())
                .map(|it| Box::new(Number::e164(it.nature, it.digits)));
        }
        let Some(notice) = caller
            .notice
            .filter(|it| it.option != NotificationOption::NoNotification)
        else {
            return;
        };
        let connected = Identity::read(
            parameters,
            Party::Connected,
            Variant::Itu,
            &mut Rules::default(),
        );
        let is_hidden =
            caller.hides_destination || diversion.hides_destination() || connected.is_restricted();
        let is_decided = is_hidden || diversion.redirection_presentation.is_some();
        let overrides = mapping.terms.services.connected.overrides;
        let number = caller.number.take_if(|_| is_decided);
        let shown =
            number.map(|it| identity::deliver_other(*it, is_hidden, overrides, &cx.config.network));
        match shown {
            Some(shown) if shown.presentation == Presentation::Allowed => {
                cx.fired(Party::Connected, Rule::DiversionPresented)
            }
            Some(shown) if !shown.digits.is_empty() => {
                cx.fired(Party::Connected, Rule::DiversionOverridden)
            }
            Some(_) => cx.fired(Party::Connected, Rule::DiversionHidden),
            None => {}
        }
        // That a number is not shown is no reason for a second message.
        if new.is_some() || shown.is_some_and(|it| !it.digits.is_empty()) {
            self.send_diverted_to(channel, notice, shown, cx);
        }
    }

    fn send_diverted_to(
        &self,
        channel: Channel,
        notice: Notice,
        shown: Option<Number>,
        cx: &mut Context<'_>,
    ) {
        let mut elements = ElementList::default();
        // A PBX that understood both forms would count two diversions.
        let kind = if cx.access.diversion_as == DiversionCoding::Facility {
            Operation::Leg1(notice, shown).write(&mut elements);
            if let Some(number) = shown {
                Operation::Leg3(number.presentation == Presentation::Allowed).write(&mut elements);
            }
            M::FACILITY
        } else {
            elements.insert(Id::NOTIFICATION, &[Notification::CALL_IS_DIVERTING.0]);
            if let Some(number) = shown {
                elements.insert(Id::REDIRECTION_NUMBER, &redirecting::encode(number, None));
            }
            M::NOTIFY
        };
        self.keys[channel].send(kind, elements.view(), cx);
    }
}

/// A diversion in the elements of a terminal, which give no reason and no option.
fn notified(elements: Elements<'_>) -> Option<(Notice, Option<Number>)> {
    let diverting = [Notification::CALL_IS_DIVERTING.0];
    elements
        .all(Id::NOTIFICATION)
        .find(|it| it.contents == diverting)?;
    let number = elements
        .find(Id::REDIRECTION_NUMBER)
        .and_then(redirecting::parse);
    let option = match number {
        Some(_) => NotificationOption::WithNumber,
        None => NotificationOption::WithoutNumber,
    };
    Some((
        Notice {
            reason: Reason::UNKNOWN,
            option,
        },
        number.map(|it| it.0),
    ))
}

fn notice_in(parameters: Parameters<'_>) -> Option<Notice> {
    let is_diverting = |(code, value): (Code, &[u8])| {
        code == Code::GENERIC_NOTIFICATION
            && value.first().map(|it| Notification(it | 0x80))
                == Some(Notification::CALL_IS_DIVERTING)
    };
    let unexplained = Notice {
        reason: Reason::UNKNOWN,
        option: NotificationOption::WithoutNumber,
    };
    Notice::read(parameters).or_else(|| parameters.iter().any(is_diverting).then_some(unexplained))
}
