//! `[network]`: the options that hold for every access.

use super::plan::{self, Plan};
use super::scalar::{flag, word};
use super::section::{Checked, Section};
use crate::identity::{FailedScreening, Network, NumberOrder, RestrictedCoding};

pub fn options(section: &Section<'_>, plan: Checked<&Plan>) -> Checked<Network> {
    let accept_prefixed = section.or("accept_prefixed", true, flag);
    let deliver_with_prefix = section.or("deliver_with_prefix", false, flag);
    let coding = section.optional("restricted_coding", word);
    let failed = section.optional("failed_screening", word);
    let order = section.optional("two_number_order", word);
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
