//! The parts of a ladder that many scenarios share. "Out" is from the user, and "in" is to it.

use super::ladder::{Ladder, Reference};
use super::messages::At;
use super::messages::isup::*;
use super::messages::q931::*;
use crate::config::Line;
use crate::wire::ua::Kind;

impl Ladder {
    /// A SETUP that names the circuit's channel and takes no other. Its reference is that number too.
    #[track_caller]
    pub fn user_dials(self) -> Self {
        let (setup, reference) = (setup_out(&self.channel()), Reference::User(self.circuit));
        self.call(reference).user_sends(setup)
    }

    /// N1: the IAM has gone, and the call can still move to another circuit.
    #[track_caller]
    pub fn movable_call_out(self) -> Self {
        let setup = setup_out(&self.preferred_channel());
        let reference = Reference::User(self.circuit);
        self.call(reference)
            .user_sends(setup)
            .exchange_gets(iam_out(TO_FAR_PARTY))
    }

    /// N2, with no digit yet.
    #[track_caller]
    pub fn user_lifts_handset(self) -> Self {
        let (channel, reference) = (self.channel(), Reference::User(self.circuit));
        self.call(reference)
            .user_sends(format!("05 {SPEECH_BEARER} {channel}"))
            .user_gets(format!("{SETUP_ACKNOWLEDGE} {channel}"))
    }

    #[track_caller]
    pub fn user_is_told_channel(self) -> Self {
        let channel = self.channel();
        self.user_gets(format!("{CALL_PROCEEDING} {channel}"))
    }

    /// N3.
    #[track_caller]
    pub fn call_out(self) -> Self {
        self.user_dials()
            .exchange_gets(iam_out(TO_FAR_PARTY))
            .user_is_told_channel()
    }

    /// N4.
    #[track_caller]
    pub fn call_out_ringing(self) -> Self {
        self.call_out().exchange_sends(ACM).user_gets(ALERTING)
    }

    #[track_caller]
    pub fn far_party_answers(self) -> Self {
        self.exchange_sends(ANM)
            .user_gets(CONNECT_UNIDENTIFIED)
            .user_sends(CONNECT_ACKNOWLEDGE)
    }

    /// N10.
    #[track_caller]
    pub fn call_out_answered(self) -> Self {
        self.call_out_ringing().far_party_answers()
    }

    #[track_caller]
    pub fn user_is_offered_the_call(self) -> Self {
        let setup = self.setup_on_this_line(USER_CALLED);
        self.user_is_offered(setup)
    }

    /// The IAM has no user service information, so the line decides the companding law.
    fn setup_on_this_line(&self, called: &str) -> String {
        let setup = setup_in(&self.channel(), called);
        match self.line() {
            Line::T1 => setup.replace(SPEECH_BEARER, "04 03 80 90 a2"),
            _ => setup,
        }
    }

    /// N6.
    #[track_caller]
    pub fn call_in(self) -> Self {
        self.exchange_sends(iam_in("")).user_is_offered_the_call()
    }

    /// N25, after the digits 0113. The access must have `check_called = false`.
    #[track_caller]
    pub fn call_in_overlapping(self) -> Self {
        let setup = self.setup_on_this_line(r#"70 04 a1 "113""#);
        self.exchange_sends(iam(SPEECH, "83 10 11 03", FAR_CALLER))
            .user_is_offered(setup)
            .user_sends(SETUP_ACKNOWLEDGE)
    }

    /// N7.
    #[track_caller]
    pub fn call_in_ringing(self) -> Self {
        self.call_in().user_sends(ALERTING).exchange_gets(ACM)
    }

    #[track_caller]
    pub fn user_answers(self) -> Self {
        self.user_sends(CONNECT)
            .user_gets(CONNECT_ACKNOWLEDGE)
            .exchange_gets(ANM)
    }

    /// N10.
    #[track_caller]
    pub fn call_in_answered(self) -> Self {
        self.call_in_ringing().user_answers()
    }

    /// The user's half of normal clearing by the user.
    #[track_caller]
    pub fn user_hangs_up(self) -> Self {
        self.user_sends(disconnect(At::User, 16))
            .user_gets(RELEASE)
            .user_sends(RELEASE_COMPLETE)
    }

    #[track_caller]
    pub fn user_clears(self) -> Self {
        self.user_hangs_up().exchange_is_released(At::User, 16)
    }

    #[track_caller]
    pub fn exchange_releases(self, location: At, cause: u8) -> Self {
        self.exchange_sends(rel(location, cause)).exchange_gets(RLC)
    }

    #[track_caller]
    pub fn exchange_clears(self) -> Self {
        self.exchange_releases(At::User, 16)
            .user_is_cleared(At::User, 16)
    }

    #[track_caller]
    pub fn user_is_cleared(self, location: At, cause: u8) -> Self {
        self.user_gets(disconnect(location, cause))
            .user_sends(RELEASE)
            .user_gets(RELEASE_COMPLETE)
    }

    #[track_caller]
    pub fn exchange_is_released(self, location: At, cause: u8) -> Self {
        self.exchange_gets(rel(location, cause)).exchange_sends(RLC)
    }

    #[track_caller]
    pub fn user_can_call(self) -> Self {
        self.call_out_answered().user_clears()
    }

    #[track_caller]
    pub fn user_cannot_call(self) -> Self {
        self.user_dials()
            .user_gets(release_complete(At::Local, 44))
            .nothing_happens()
    }

    #[track_caller]
    pub fn exchange_can_call(self) -> Self {
        self.call_in_answered().exchange_clears()
    }

    #[track_caller]
    pub fn exchange_blocks(self) -> Self {
        self.exchange_sends(BLO).exchange_gets(BLA)
    }

    #[track_caller]
    pub fn exchange_unblocks(self) -> Self {
        self.exchange_sends(UBL).exchange_gets(UBA)
    }

    #[track_caller]
    pub fn exchange_acknowledges_blo(self) -> Self {
        self.exchange_gets(BLO).exchange_sends(BLA)
    }

    #[track_caller]
    pub fn exchange_acknowledges_ubl(self) -> Self {
        self.exchange_gets(UBL).exchange_sends(UBA)
    }

    #[track_caller]
    pub fn we_block(self) -> Self {
        let circuit = self.circuit;
        self.operator_blocks(circuit..=circuit)
            .exchange_acknowledges_blo()
    }

    #[track_caller]
    pub fn we_unblock(self) -> Self {
        let circuit = self.circuit;
        self.operator_unblocks(circuit..=circuit)
            .exchange_acknowledges_ubl()
    }

    /// The RESTART of the circuit's channel.
    #[track_caller]
    pub fn user_gets_restart(self) -> Self {
        let (channel, call) = (self.channel(), self.current_call());
        self.call(Reference::Network(0))
            .user_gets(format!("46 {channel} 79 01 80"))
            .call(call)
    }

    #[track_caller]
    pub fn user_acknowledges_restart(self) -> Self {
        let (channel, call) = (self.channel(), self.current_call());
        self.call(Reference::Network(0))
            .user_sends(format!("4e {channel} 79 01 80"))
            .call(call)
    }

    #[track_caller]
    pub fn channel_is_restarted(self) -> Self {
        self.user_gets_restart().user_acknowledges_restart()
    }

    /// N19 and two expiries of T308, which leave the channel in need of a restart.
    #[track_caller]
    pub fn user_hangs_up_and_ignores_release(self) -> Self {
        self.user_sends(disconnect(At::User, 16))
            .user_gets(RELEASE)
            .exchange_is_released(At::User, 16)
            .after(4)
            .user_gets(RELEASE)
            .after(4)
    }

    #[track_caller]
    pub fn data_link_fails(self) -> Self {
        self.gateway_sends(Kind::RELEASE_INDICATION)
            .gateway_is_asked_to_establish()
    }

    /// Asks the network which state the call is in.
    #[track_caller]
    pub fn state_is(self, state: u8) -> Self {
        self.user_sends(STATUS_ENQUIRY)
            .user_gets(status(At::Local, 30, state))
    }
}
