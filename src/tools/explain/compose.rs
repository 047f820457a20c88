//! The messages that a PBX or an exchange would send, for numbers as a person types them.

use super::typed::CALLED;
use super::{Diversion, DivertedTo, End, Person, Problem, Typed};
use crate::config::Config;
use crate::identity::{Boundary, Party};
use crate::wire::cause::{Cause, CauseValue, Location};
use crate::wire::isup::{
    self, BackwardIndicators, CalledStatus, Category, Code, ForwardIndicators, Medium,
    OptionalForward, ParameterList, SetupIndicators,
};
use crate::wire::number::Plan;
use crate::wire::q931::{
    self, BearerCapability, CallReference, ElementList, Id, Layer1, PartyNumber, Transfer, Width,
};

/// Fictional, for a call whose destination was not given.
pub(super) const CALLED_AT_HOME: &str = "national:1632960999";
const CALLED_ABROAD: &str = "+12025550199";

pub struct Description {
    pub calling: Person,
    pub called: Option<Typed>,
    pub diversion: Diversion,
    pub diverted_to: Option<DivertedTo>,
    pub connected: Person,
}

impl Description {
    pub(super) fn tells_of_setup(&self) -> bool {
        self.calling.is_described() || self.called.is_some() || self.diversion.is_described()
    }

    /// Each that was given, with its option.
    pub(super) fn numbers(&self) -> impl Iterator<Item = (&'static str, &Typed)> {
        let all = [
            (CALLED, self.called.as_ref()),
            ("--calling", self.calling.number.as_ref()),
            ("--calling-additional", self.calling.additional.as_ref()),
            (
                Diversion::REDIRECTING,
                self.diversion.redirecting.number.as_ref(),
            ),
            (Diversion::ORIGINAL, self.diversion.original.number.as_ref()),
            (
                DivertedTo::OPTION,
                self.diverted_to
                    .as_ref()
                    .and_then(|it| it.user.number.as_ref()),
            ),
            ("--connected", self.connected.number.as_ref()),
            ("--connected-additional", self.connected.additional.as_ref()),
        ];
        all.into_iter()
            .filter_map(|(option, typed)| Some((option, typed?)))
    }

    pub(super) fn check_against_pasted(&self, has_setup: bool) -> Result<(), Problem> {
        let problem = "the SETUP or IAM in --hex has its own numbers; leave out the options for the call and its diversion";
        match has_setup && self.tells_of_setup() {
            true => Err(Problem(problem.into())),
            false => Ok(()),
        }
    }

    /// A SETUP or an IAM. The IAM asks for the connected identity, and its number is complete.
    pub(super) fn setup(
        &self,
        caller: End,
        called: End,
        config: &Config,
    ) -> Result<Vec<u8>, Problem> {
        let typed = self
            .called
            .clone()
            .unwrap_or_else(|| usual_called(called, config));
        self.setup_to(caller, &typed, config)
    }

    pub(super) fn setup_to(
        &self,
        caller: End,
        called: &Typed,
        config: &Config,
    ) -> Result<Vec<u8>, Problem> {
        let mut number = called.number(CALLED, &config.network)?;
        let identity = self.calling.identity(Party::Calling, caller, config)?;
        if let End::Access(id) = caller {
            let address =
                PartyNumber::encode(number.nature.into(), Plan::E164, None, &number.digits);
            let speech = BearerCapability::circuit(Transfer::SPEECH, Some(Layer1::A_LAW));
            let mut elements = (self.calling.elements(Party::Calling, &identity))
                .with(Id::BEARER_CAPABILITY, speech.contents())
                .with(Id::CALLED_NUMBER, &address)
                .with(Id::SENDING_COMPLETE, &[]);
            self.diversion.write_elements(id, &mut elements, config)?;
            let line = config.accesses.get(id).map(|access| access.line);
            let width = line.map_or(Width::Two, |line| line.reference_width());
            return Ok(dss1(q931::MessageType::SETUP, width, &elements));
        }
        number.digits = number.digits.with_end_of_pulsing();
        let indicators = SetupIndicators::new(
            ForwardIndicators::FROM_ISDN,
            Category::ORDINARY,
            Medium::SPEECH,
        );
        let mut parameters = ParameterList::default();
        parameters.push(
            Code::OPTIONAL_FORWARD_INDICATORS,
            &[OptionalForward::CONNECTED_IDENTITY_REQUEST.0],
        );
        self.calling
            .write(&identity, Party::Calling, &mut parameters);
        self.diversion.write_parameters(&mut parameters, config)?;
        let (fixed, number) = (indicators.encode(), number.encode());
        encode(
            unaddressed(isup::MessageType::IAM)
                .with_fixed(&fixed)
                .with_variable(&number),
            &parameters,
        )
    }

    /// What the called end sends, in its order.
    pub(super) fn responses(&self, called: End, config: &Config) -> Result<Vec<Vec<u8>>, Problem> {
        let both = [self.notice(called, config)?, self.answer(called, config)?];
        Ok(both.into_iter().flatten().collect())
    }

    /// An ALERTING or an ACM, if the called end diverts the call.
    fn notice(&self, called: End, config: &Config) -> Result<Option<Vec<u8>>, Problem> {
        let Some(diverted) = &self.diverted_to else {
            return Ok(None);
        };
        if let End::Access(_) = called {
            let elements = diverted.elements(config)?;
            return Ok(Some(dss1(
                q931::MessageType::ALERTING,
                Width::Two,
                &elements,
            )));
        }
        let fixed = BackwardIndicators::from_isdn(CalledStatus::SubscriberFree).encode();
        let message = unaddressed(isup::MessageType::ACM).with_fixed(&fixed);
        encode(message, &diverted.parameters(config)?).map(Some)
    }

    /// A CONNECT or an ANM, if anything is said of who answers.
    fn answer(&self, called: End, config: &Config) -> Result<Option<Vec<u8>>, Problem> {
        if !self.connected.is_described() {
            return Ok(None);
        }
        let identity = self.connected.identity(Party::Connected, called, config)?;
        if let End::Access(_) = called {
            let elements = self.connected.elements(Party::Connected, &identity);
            return Ok(Some(dss1(
                q931::MessageType::CONNECT,
                Width::Two,
                &elements,
            )));
        }
        let mut parameters = ParameterList::default();
        self.connected
            .write(&identity, Party::Connected, &mut parameters);
        encode(unaddressed(isup::MessageType::ANM), &parameters).map(Some)
    }
}

/// A REL or a RELEASE COMPLETE, either of which ends a call in any state.
pub(super) fn release(sender: End) -> Result<Vec<u8>, Problem> {
    let cause = Cause::new(CauseValue::NORMAL_CLEARING, Location::USER).encode();
    match sender {
        End::Access(_) => {
            let elements = ElementList::default().with(Id::CAUSE, &cause);
            Ok(dss1(
                q931::MessageType::RELEASE_COMPLETE,
                Width::Two,
                &elements,
            ))
        }
        End::Trunk(_) => {
            let message = unaddressed(isup::MessageType::REL).with_variable(&cause);
            encode(message, &ParameterList::default())
        }
    }
}

fn usual_called(called: End, config: &Config) -> Typed {
    let written = match called {
        End::Access(id) => config
            .accesses
            .get(id)
            .map(|access| format!("national:{}", access.subscription.default_number.reveal())),
        End::Trunk(id) => (config.trunks.get(id))
            .and_then(|trunk| config.agreement_of(trunk))
            .filter(|agreement| agreement.boundary == Boundary::International)
            .map(|_| CALLED_ABROAD.into()),
    };
    Typed(written.unwrap_or(CALLED_AT_HOME.into()))
}

/// The route gives it its CIC.
fn unaddressed(kind: isup::MessageType) -> isup::Message<'static> {
    isup::Message::new(isup::Cic::ZERO, kind)
}

fn encode(message: isup::Message<'_>, parameters: &ParameterList) -> Result<Vec<u8>, Problem> {
    let mut octets = Vec::new();
    let encoded = message.with_optional(parameters.view()).encode(&mut octets);
    encoded.map_err(|error| Problem(error.to_string()))?;
    Ok(octets)
}

fn dss1(kind: q931::MessageType, width: Width, elements: &ElementList) -> Vec<u8> {
    let reference = CallReference {
        value: 1,
        ..CallReference::global(width)
    };
    let mut octets = Vec::new();
    q931::Message {
        reference,
        kind,
        elements: elements.view(),
    }
    .encode(&mut octets);
    octets
}
