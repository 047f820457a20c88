//! The messages that a PBX or an exchange would send, for numbers as a person types them.

use super::{End, Problem};
use crate::config::Config;
use crate::identity::{Boundary, Identity, Network, Party, Subaddress};
use crate::wire::cause::{Cause, CauseValue, Location};
use crate::wire::digits::Digits;
use crate::wire::isup::{
    self, Category, Code, ForwardIndicators, Medium, Nature, Number, OptionalForward,
    ParameterList, SetupIndicators,
};
use crate::wire::number::{Plan, Presentation, Screening};
use crate::wire::q931::{
    self, BearerCapability, CallReference, ElementList, Id, Layer1, PartyNumber, Transfer, Width,
};

/// Digits with no sign or prefix are a national number from this length on, and else an extension.
const SHORTEST_NATIONAL: usize = 7;
const CALLED: &str = "--called";
/// Q.931 4.5.11: an NSAP address in IA5 characters.
const NSAP_IA5: [u8; 2] = [0x80, 0x50];
/// Fictional, for a call whose destination was not given.
pub(super) const CALLED_AT_HOME: &str = "national:1632960999";
const CALLED_ABROAD: &str = "+12025550199";

/// A number as written, which is read once the numbering plan is known.
#[derive(Clone)]
pub struct Typed(pub String);

impl Typed {
    fn number(&self, option: &str, network: &Network) -> Result<Number, Problem> {
        let problem = |fault| {
            Problem(format!(
                "{option} {fault}; write a number as +44 20 7946 0123, 020 7946 0123 or 123"
            ))
        };
        let (nature, written) = match self.0.trim().split_once([':', '+']) {
            None if self.0 == "none" => return Ok(Number::e164(Nature::UNKNOWN, Digits::EMPTY)),
            None => (None, self.0.clone()),
            Some(("" | "(" | "international", rest)) => {
                (Some(Nature::INTERNATIONAL), rest.replace("(0)", ""))
            }
            Some(("national", rest)) => (Some(Nature::NATIONAL), rest.into()),
            Some(("subscriber", rest)) => (Some(Nature::SUBSCRIBER), rest.into()),
            Some(("unknown", rest)) => (Some(Nature::UNKNOWN), rest.into()),
            Some(_) => {
                return Err(problem(
                    "has a type other than national, international, subscriber or unknown",
                ));
            }
        };
        let is_spacing =
            |it: char| it.is_whitespace() || "-()./\u{2010}\u{2011}\u{2013}".contains(it);
        let digits = Digits::dialled(written.replace(is_spacing, "").as_bytes());
        let digits = digits.filter(|digits| !digits.is_empty());
        let digits = digits.ok_or_else(|| problem("is not 1 to 32 digits"))?;
        let number = Number::e164(nature.unwrap_or(Nature::UNKNOWN), digits);
        let is_as_dialled = digits.len() < SHORTEST_NATIONAL
            || digits.is_service_code()
            || (option == CALLED && network.dialling.clir_prefix_of(&number).is_some());
        if nature.is_some() || is_as_dialled {
            return Ok(number);
        }
        Ok(match network.numbering.resolve_prefix(number) {
            resolved if resolved.nature == Nature::UNKNOWN => {
                Number::e164(Nature::NATIONAL, digits)
            }
            resolved => resolved,
        })
    }
}

/// What is said of one party.
#[derive(Default)]
pub struct Person {
    pub number: Option<Typed>,
    pub additional: Option<Typed>,
    pub subaddress: Option<String>,
    pub presentation: Option<Presentation>,
}

pub struct Description {
    pub calling: Person,
    pub called: Option<Typed>,
    pub connected: Person,
}

impl Description {
    pub(super) fn tells_of_setup(&self) -> bool {
        self.calling.is_described() || self.called.is_some()
    }

    pub(super) fn check_against_pasted(&self, has_setup: bool) -> Result<(), Problem> {
        let problem =
            "the SETUP or IAM in --hex has its own numbers; leave out the calling and called ones";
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
            let elements = (self.calling.elements(Party::Calling, &identity))
                .with(Id::BEARER_CAPABILITY, speech.contents())
                .with(Id::CALLED_NUMBER, &address)
                .with(Id::SENDING_COMPLETE, &[]);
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
        write(&identity, Party::Calling, &mut parameters);
        let (fixed, number) = (indicators.encode(), number.encode());
        encode(
            unaddressed(isup::MessageType::IAM)
                .with_fixed(&fixed)
                .with_variable(&number),
            &parameters,
        )
    }

    /// A CONNECT or an ANM, if anything is said of who answers.
    pub(super) fn answer(&self, called: End, config: &Config) -> Result<Option<Vec<u8>>, Problem> {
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
        write(&identity, Party::Connected, &mut parameters);
        encode(unaddressed(isup::MessageType::ANM), &parameters).map(Some)
    }
}

impl Person {
    fn is_described(&self) -> bool {
        self.number.is_some()
            || self.additional.is_some()
            || self.subaddress.is_some()
            || self.presentation.is_some()
    }

    /// With the indicators that an exchange would give it.
    fn identity(&self, party: Party, sender: End, config: &Config) -> Result<Identity, Problem> {
        let option = |suffix| format!("--{}{suffix}", party.into_str());
        if self.additional.is_some() && matches!(sender, End::Access(_)) {
            let (given, instead) = (option("-additional"), option(""));
            return Err(Problem(format!(
                "{given} is for a trunk; a user sends one number, so give it as {instead}"
            )));
        }
        let presentation = self.presentation.unwrap_or(Presentation::Allowed);
        let read = |typed: &Option<Typed>, suffix, screening| {
            let number = typed
                .as_ref()
                .map(|it| it.number(&option(suffix), &config.network));
            let number = number
                .transpose()?
                .filter(|number| !number.digits.is_empty());
            Ok(number.map(|number| Number {
                presentation,
                screening,
                ..number
            }))
        };
        let subaddress = self.subaddress.as_ref().map(|text| {
            let subaddress = Subaddress::new(&[&NSAP_IA5, text.as_bytes()].concat());
            let problem = || {
                Problem(format!(
                    "{} is not 1 to 19 ASCII characters",
                    option("-subaddress")
                ))
            };
            subaddress
                .filter(|_| text.is_ascii() && !text.is_empty())
                .ok_or_else(problem)
        });
        let indicator = presentation
            .restricts()
            .then(|| Number::presentation_only(presentation));
        Ok(Identity {
            network: read(&self.number, "", Screening::NetworkProvided)?.or(indicator),
            additional: read(&self.additional, "-additional", Screening::NotScreened)?,
            subaddress: subaddress.transpose()?,
            restricted_elsewhere: None,
        })
    }

    /// A user who says nothing of presentation sends no octet 3a.
    fn elements(&self, party: Party, identity: &Identity) -> ElementList {
        let mut elements = ElementList::default();
        if let Some(number) = identity
            .network
            .or(self.presentation.map(Number::presentation_only))
        {
            let indicators = self.presentation.map(|it| (it, Screening::NotScreened));
            let contents = PartyNumber::encode(
                number.nature.into(),
                number.plan,
                indicators,
                &number.digits,
            );
            elements.insert(party.number_element(), &contents);
        }
        if let Some(subaddress) = &identity.subaddress {
            elements.insert(party.subaddress_element(), subaddress.contents());
        }
        elements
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

fn write(identity: &Identity, party: Party, parameters: &mut ParameterList) {
    let mut transport = ElementList::default();
    identity.write(party, parameters, &mut transport);
    if identity.subaddress.is_some() {
        parameters.push(Code::ACCESS_TRANSPORT, transport.view().0);
    }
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
