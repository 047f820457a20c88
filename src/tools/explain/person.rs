//! What a PBX or an exchange would say of one party.

use super::{End, Problem, Typed};
use crate::config::Config;
use crate::identity::{Identity, Party, Subaddress};
use crate::wire::isup::{Code, Number, ParameterList};
use crate::wire::number::{Presentation, Screening};
use crate::wire::q931::{ElementList, Id, PartyNumber};

/// Q.931 4.5.11: an NSAP address in IA5 characters.
const NSAP_IA5: [u8; 2] = [0x80, 0x50];
/// Q.931 4.5.16.
const LONGEST_DISPLAY: usize = 80;

#[derive(Default)]
pub struct Person {
    pub number: Option<Typed>,
    pub additional: Option<Typed>,
    pub subaddress: Option<String>,
    pub presentation: Option<Presentation>,
    pub display: Option<String>,
}

impl Person {
    pub(super) fn is_described(&self) -> bool {
        self.number.is_some()
            || self.additional.is_some()
            || self.subaddress.is_some()
            || self.presentation.is_some()
            || self.display.is_some()
    }

    /// With the indicators that an exchange would give it.
    pub(super) fn identity(
        &self,
        party: Party,
        sender: End,
        config: &Config,
    ) -> Result<Identity, Problem> {
        let option = |suffix| format!("--{}{suffix}", party.into_str());
        if self.additional.is_some() && matches!(sender, End::Access(_)) {
            let (given, instead) = (option("-additional"), option(""));
            return Err(Problem(format!(
                "{given} is for a trunk; a user sends one number, so give it as {instead}"
            )));
        }
        let is_displayable = |text: &String| {
            (1..=LONGEST_DISPLAY).contains(&text.len())
                && text.bytes().all(|it| matches!(it, b' '..=b'~'))
        };
        if !self.display.iter().all(is_displayable) {
            let option = option("-display");
            return Err(Problem(format!(
                "{option} is not 1 to {LONGEST_DISPLAY} printable ASCII characters"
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
    pub(super) fn elements(&self, party: Party, identity: &Identity) -> ElementList {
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
        if let Some(text) = &self.display {
            elements.insert(Id::DISPLAY, text.as_bytes());
        }
        elements
    }

    pub(super) fn write(&self, identity: &Identity, party: Party, parameters: &mut ParameterList) {
        let mut transport = ElementList::default();
        identity.write(party, parameters, &mut transport);
        if identity.subaddress.is_some() {
            parameters.push(Code::ACCESS_TRANSPORT, transport.view().0);
        }
        if let Some(text) = &self.display {
            parameters.push(Code::DISPLAY_INFORMATION, text.as_bytes());
        }
    }
}
