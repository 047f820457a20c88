//! What a PBX or an exchange would say of a diversion, forwards and backwards.

use super::{Problem, Typed};
use crate::config::{AccessId, Config, DiversionCoding};
use crate::wire::isup::{Code, Notice, Number, ParameterList, Reason, Redirection};
use crate::wire::number::Presentation;
use crate::wire::q931::{ElementList, Id, redirecting};
use crate::wire::rose::Operation;

/// Somebody who has diverted the call, or to whom it is diverted.
#[derive(Default)]
pub struct User {
    pub number: Option<Typed>,
    pub is_restricted: bool,
}

impl User {
    fn is_described(&self) -> bool {
        self.number.is_some() || self.is_restricted
    }

    fn presentation(&self) -> Presentation {
        match self.is_restricted {
            true => Presentation::Restricted,
            false => Presentation::Allowed,
        }
    }

    /// `None` if there is neither a number nor a restriction to send.
    fn number(&self, option: &str, config: &Config) -> Result<Option<Number>, Problem> {
        let typed = self.number.as_ref();
        let number = typed
            .map(|it| it.number(option, &config.network))
            .transpose()?;
        let presentation = self.presentation();
        Ok(match number.filter(|it| !it.digits.is_empty()) {
            Some(number) => Some(Number {
                presentation,
                ..number
            }),
            None => self
                .is_restricted
                .then(|| Number::presentation_only(presentation)),
        })
    }
}

/// The way of the call before it gets to lineid.
#[derive(Default)]
pub struct Diversion {
    pub redirecting: User,
    pub original: User,
    pub reason: Option<Reason>,
    pub counter: Option<u8>,
}

impl Diversion {
    pub(super) const REDIRECTING: &str = "--redirecting";
    pub(super) const ORIGINAL: &str = "--original-called";

    pub(super) fn is_described(&self) -> bool {
        self.redirecting.is_described()
            || self.original.is_described()
            || self.reason.is_some()
            || self.counter.is_some()
    }

    fn redirection(&self, config: &Config) -> Result<Option<Redirection>, Problem> {
        let reason = self.reason.unwrap_or(Reason::UNCONDITIONAL);
        let counter = self
            .counter
            .unwrap_or(1 + u8::from(self.original.is_described()));
        let redirection = Redirection {
            redirecting: self.redirecting.number(Self::REDIRECTING, config)?,
            original: self.original.number(Self::ORIGINAL, config)?,
            reason,
            original_reason: if counter == 1 {
                reason
            } else {
                Reason::UNKNOWN
            },
            counter,
        };
        Ok(self.is_described().then_some(redirection))
    }

    pub(super) fn write_parameters(
        &self,
        iam: &mut ParameterList,
        config: &Config,
    ) -> Result<(), Problem> {
        if let Some(redirection) = self.redirection(config)? {
            redirection.write(iam);
        }
        Ok(())
    }

    /// In the coding that the access itself gets, unless the elements cannot give the counter.
    pub(super) fn write_elements(
        &self,
        id: AccessId,
        setup: &mut ElementList,
        config: &Config,
    ) -> Result<(), Problem> {
        let (Some(it), Some(access)) = (self.redirection(config)?, config.accesses.get(id)) else {
            return Ok(());
        };
        if access.diversion_as != DiversionCoding::Facility {
            let nobody = Number::presentation_only(Presentation::NotAvailable);
            let last = (it.redirecting.unwrap_or(nobody), it.reason);
            let first = it.original.map(|number| (number, it.original_reason));
            for (number, reason) in [last].into_iter().chain(first) {
                setup.insert(
                    Id::REDIRECTING_NUMBER,
                    &redirecting::encode(number, Some(reason)),
                );
            }
        }
        let is_counted = it.counter == 1 + u8::from(it.original.is_some());
        if access.diversion_as != DiversionCoding::Elements || !is_counted {
            Operation::Leg2(it).write(setup);
        }
        Ok(())
    }
}

/// Where the called end diverts the call to.
pub struct DivertedTo {
    pub user: User,
    pub notice: Notice,
}

impl DivertedTo {
    pub(super) const OPTION: &str = "--diverted-to";

    pub(super) fn elements(&self, config: &Config) -> Result<ElementList, Problem> {
        let mut elements = ElementList::default();
        Operation::Leg1(self.notice, self.user.number(Self::OPTION, config)?).write(&mut elements);
        Operation::Leg3(!self.user.is_restricted).write(&mut elements);
        Ok(elements)
    }

    pub(super) fn parameters(&self, config: &Config) -> Result<ParameterList, Problem> {
        let mut parameters = ParameterList::default();
        let number = self.user.number(Self::OPTION, config)?;
        self.notice
            .write(number.filter(|it| !it.digits.is_empty()), &mut parameters);
        parameters.push(
            Code::REDIRECTION_NUMBER_RESTRICTION,
            &[self.user.presentation() as u8],
        );
        Ok(parameters)
    }
}
