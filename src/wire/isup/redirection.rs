//! Who has diverted a call and why (Q.763 3.39, 3.44, 3.45), and what its caller may be told (3.6).

use super::{Code, Diversion, Number, ParameterList, Parameters};
use crate::wire::number::{Presentation, Screening};

code_points! {
    Reason(u8) {
        UNKNOWN = 0,
        BUSY = 1,
        NO_REPLY = 2,
        UNCONDITIONAL = 3,
        DEFLECTION_DURING_ALERTING = 4,
        IMMEDIATE_DEFLECTION = 5,
    }
}

/// What a diverted call says of its way so far.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Redirection {
    /// The last user who diverted it.
    pub redirecting: Option<Number>,
    /// The first.
    pub original: Option<Number>,
    pub reason: Reason,
    pub original_reason: Reason,
    pub counter: u8,
}

impl Redirection {
    /// The counter goes no further.
    pub const MAX_COUNT: u8 = 5;

    const DIVERTED: u8 = 3;
    const DIVERTED_AND_RESTRICTED: u8 = 4;

    /// `None` for a call that has not been diverted. Each number is restricted if anything in
    /// the message restricts it.
    pub fn read(parameters: Parameters<'_>) -> Option<Self> {
        if !Diversion::is_in(parameters) {
            return None;
        }
        let restricts_all = Diversion::read(parameters).restricts_redirecting;
        let number = |code| {
            let all = parameters.iter().filter(move |it| it.0 == code);
            let mut indicators = all.filter_map(|(_, value)| Number::presentation_in(value));
            let number = Number::parse_without_st(parameters.find(code)?).ok();
            let mut number =
                number.unwrap_or(Number::presentation_only(Presentation::NotAvailable));
            if restricts_all || indicators.any(Presentation::restricts) {
                if number.presentation == Presentation::NotAvailable {
                    number.digits = Default::default();
                }
                number.presentation = Presentation::Restricted;
            }
            Some(number)
        };
        let information = parameters.find(Code::REDIRECTION_INFORMATION);
        let octet = |place| {
            information
                .and_then(|it| it.get(place))
                .map_or(0, |it: &u8| *it)
        };
        let (first, second) = (octet(0), octet(1));
        let redirection = Self {
            redirecting: number(Code::REDIRECTING_NUMBER),
            original: number(Code::ORIGINAL_CALLED_NUMBER),
            // Exchanges of 1988 send only the first octet.
            reason: Reason(if second == 0 { first } else { second } >> 4),
            original_reason: Reason(first >> 4),
            counter: (second & 7).max(1),
        };
        (first & 7 != 0 || redirection.numbers().next().is_some()).then_some(redirection)
    }

    pub fn numbers(&self) -> impl Iterator<Item = &Number> {
        self.redirecting.iter().chain(&self.original)
    }

    pub fn has_restricted_number(&self) -> bool {
        self.numbers().any(|it| it.presentation.restricts())
    }

    pub fn write(&self, parameters: &mut ParameterList) {
        let codes = [Code::REDIRECTING_NUMBER, Code::ORIGINAL_CALLED_NUMBER];
        for (code, number) in codes.into_iter().zip([self.redirecting, self.original]) {
            if let Some(number) = number {
                // These parameters have no screening indicator.
                let screening = Screening::NotScreened;
                parameters.push(
                    code,
                    &Number {
                        screening,
                        ..number
                    }
                    .encode(),
                );
            }
        }
        let indicator = match self.numbers().all(|it| it.presentation.restricts()) {
            true => Self::DIVERTED_AND_RESTRICTED,
            false => Self::DIVERTED,
        };
        // The field has no code for a deflection.
        let original = Some(self.original_reason).filter(|it| *it <= Reason::UNCONDITIONAL);
        let first = original.unwrap_or(Reason::UNKNOWN).0 << 4 | indicator;
        let second = self.reason.0 << 4 | self.counter.clamp(1, Self::MAX_COUNT);
        parameters.push(Code::REDIRECTION_INFORMATION, &[first, second]);
    }
}

/// What the diverting user lets the caller know, in rising order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum NotificationOption {
    NoNotification,
    WithoutNumber,
    WithNumber,
}

/// The call diversion information.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Notice {
    pub reason: Reason,
    pub option: NotificationOption,
}

impl Notice {
    /// An option that is not known shows no number.
    pub fn read(parameters: Parameters<'_>) -> Option<Self> {
        let octet = parameters.octet(Code::CALL_DIVERSION_INFORMATION)?;
        let option = match octet & 7 {
            1 => NotificationOption::NoNotification,
            2 => NotificationOption::WithNumber,
            _ => NotificationOption::WithoutNumber,
        };
        let reason = Reason(octet >> 3 & 0x0f);
        Some(Self { reason, option })
    }

    /// With the notification, and with the diverted-to number if the option lets the caller have it.
    pub fn write(self, to: Option<Number>, parameters: &mut ParameterList) {
        let option = match self.option {
            NotificationOption::NoNotification => 1,
            NotificationOption::WithNumber => 2,
            NotificationOption::WithoutNumber => 3,
        };
        /// Q.763 3.25, with the extension bit.
        const CALL_IS_DIVERTING: u8 = 0xfb;
        parameters.push(Code::GENERIC_NOTIFICATION, &[CALL_IS_DIVERTING]);
        parameters.push(
            Code::CALL_DIVERSION_INFORMATION,
            &[self.reason.0 << 3 | option],
        );
        if let Some(to) = to.filter(|_| self.option == NotificationOption::WithNumber) {
            parameters.push(
                Code::REDIRECTION_NUMBER,
                &Number::e164(to.nature, to.digits).encode(),
            );
        }
    }
}
