//! What an exchange says for the supplementary services, laid out from Q.763.

use super::messages::{Composer, encode};
use crate::wire::isup::{Code, Message, MessageType as M, ParameterList};

const PRESENTATION_BITS: u8 = 0x0c;

impl Composer<'_> {
    /// Who has diverted the call. A number is restricted by its own indicator, or by the information.
    pub(super) fn add_redirection(&mut self, parameters: &mut ParameterList) {
        let restricts_all = self.scene.rng.one_in(3);
        for code in [Code::REDIRECTING_NUMBER, Code::ORIGINAL_CALLED_NUMBER] {
            let is_secret = restricts_all || self.scene.rng.toss();
            let mut number = self.number(is_secret, 0);
            if restricts_all {
                number[1] &= !PRESENTATION_BITS;
            }
            if !self.scene.rng.one_in(4) {
                parameters.push(code, &number);
            }
        }
        if restricts_all || !self.scene.rng.one_in(4) {
            let information = [3 + u8::from(restricts_all), 0x31 + self.scene.rng.below(5)];
            parameters.push(Code::REDIRECTION_INFORMATION, &information);
        }
    }

    /// A CPG that says where the call has been diverted to.
    pub(super) fn diversion(&mut self) -> Vec<u8> {
        const WITH_NUMBER: u8 = 2;
        let rng = &mut self.scene.rng;
        let (option, wish) = (rng.below(4), rng.pick(&[None, Some(0), Some(1)]));
        let mut number = self.number(option != WITH_NUMBER || wish == Some(1), 0);
        number[1] &= !PRESENTATION_BITS;
        let mut parameters = ParameterList::default();
        parameters.push(Code::CALL_DIVERSION_INFORMATION, &[0x18 | option]);
        parameters.push(Code::REDIRECTION_NUMBER, &number);
        if let Some(wish) = wish {
            parameters.push(Code::REDIRECTION_NUMBER_RESTRICTION, &[wish]);
        }
        self.notification(0xfb, parameters)
    }

    pub(super) fn hold_and_retrieval(&self) -> [Vec<u8>; 2] {
        [0xf9, 0xfa].map(|it| self.notification(it, ParameterList::default()))
    }

    fn notification(&self, indicator: u8, mut parameters: ParameterList) -> Vec<u8> {
        parameters.push(Code::GENERIC_NOTIFICATION, &[indicator]);
        let progress = Message::new(self.cic, M::CPG).with_fixed(&[2]);
        encode(progress.with_optional(parameters.view()))
    }

    pub(super) fn identification_request(&self) -> Vec<u8> {
        let mut parameters = ParameterList::default();
        parameters.push(Code::MCID_REQUEST_INDICATORS, &[1]);
        encode(Message::new(self.cic, M::IDR).with_optional(parameters.view()))
    }

    pub fn identification(&mut self) -> Vec<u8> {
        let (mut parameters, is_secret) = (ParameterList::default(), self.scene.rng.toss());
        parameters.push(Code::MCID_RESPONSE_INDICATORS, &[1]);
        parameters.push(Code::CALLING_NUMBER, &self.number(is_secret, 3));
        encode(Message::new(self.cic, M::IRS).with_optional(parameters.view()))
    }
}
