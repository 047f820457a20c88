//! `[network]`: the options that hold for every access.

use super::plan::{self, Plan};
use super::scalar::{flag, one_of};
use super::section::{Checked, Section};
use crate::identity::{FailedScreening, Network, NumberOrder, RestrictedCoding};

pub fn options(section: &Section<'_>, plan: Checked<&Plan>) -> Checked<Network> {
    const CODINGS: &[(&str, RestrictedCoding)] = &[
        ("anonymous", RestrictedCoding::Anonymous),
        ("as-received", RestrictedCoding::AsReceived),
    ];
    const FAILURES: &[(&str, FailedScreening)] = &[
        ("default", FailedScreening::Default),
        ("forward", FailedScreening::Forward),
    ];
    const ORDERS: &[(&str, NumberOrder)] = &[
        ("user-first", NumberOrder::UserFirst),
        ("network-first", NumberOrder::NetworkFirst),
    ];
    let accept_prefixed = section.or("accept_prefixed", true, flag);
    let deliver_with_prefix = section.or("deliver_with_prefix", false, flag);
    let coding = section.optional("restricted_coding", one_of(CODINGS));
    let failed = section.optional("failed_screening", one_of(FAILURES));
    let order = section.optional("two_number_order", one_of(ORDERS));
    let dialling = plan::dialling(section, plan);
    Ok(Network {
        numbering: plan?.numbering,
        dialling: dialling?,
        accept_prefixed: accept_prefixed?,
        deliver_with_prefix: deliver_with_prefix?,
        restricted_coding: coding?.unwrap_or(RestrictedCoding::Anonymous),
        failed_screening: failed?.unwrap_or(FailedScreening::Default),
        two_number_order: order?.unwrap_or(NumberOrder::UserFirst),
    })
}
