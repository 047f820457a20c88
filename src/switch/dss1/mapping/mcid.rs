//! Malicious call identification, for the called user (after EN 300 130-1 and Q.731.7).

use crate::identity::{Identity, Party, Rules};
use crate::switch::dss1::{Access, Context, State};
use crate::switch::report::MaliciousCall;
use crate::switch::signal::Setup;
use crate::wire::isup::{Number, Parameters, Redirection};
use crate::wire::q931::Channel;
use crate::wire::rose::ErrorCode;

/// What is kept of a call, in case its user asks.
#[derive(Default)]
pub enum Evidence {
    #[default]
    None,
    Kept(Box<MaliciousCall>),
    Registered,
}

impl Evidence {
    pub fn of(
        setup: &Setup,
        iam: Parameters<'_>,
        called: Number,
        channel: Channel,
        cx: &Context<'_>,
    ) -> Self {
        Self::Kept(Box::new(MaliciousCall {
            access: cx.id,
            channel,
            offered: cx.clock.now(),
            called,
            caller: caller(setup, iam),
            redirection: Redirection::read(iam),
        }))
    }
}

/// That of an IRS, unless it has less to say than the IAM.
pub fn caller(setup: &Setup, iam: Parameters<'_>) -> Identity {
    let identified = setup
        .identified
        .as_deref()
        .filter(|it| it.has_digits())
        .cloned();
    identified.unwrap_or_else(|| {
        Identity::read(iam, Party::Calling, setup.variant, &mut Rules::default())
    })
}

impl Access {
    /// The user may still ask after the caller has hung up, until it releases the call itself.
    pub(in crate::switch::dss1) fn register(
        &mut self,
        channel: Channel,
        cx: &mut Context<'_>,
    ) -> Result<(), ErrorCode> {
        let (state, mapping) = (self.state(channel), &mut self.legs[channel].mapping);
        if !mapping.terms.mcid {
            return Err(ErrorCode::NotSubscribed);
        } else if !self.keys[channel].is_ours() {
            return Err(ErrorCode::NotIncomingCall);
        } else if !matches!(state, State::Active | State::DisconnectIndication) {
            return Err(ErrorCode::InvalidCallState);
        } else if cx.config.mcid.is_none() || matches!(mapping.evidence, Evidence::None) {
            return Err(ErrorCode::NotAvailable);
        }
        if let Evidence::Kept(call) = std::mem::replace(&mut mapping.evidence, Evidence::Registered)
        {
            cx.register(call);
        }
        Ok(())
    }
}
