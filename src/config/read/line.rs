//! The kind of an access's line, by our word or by the trade's.

use super::plan::Plan;
use super::scalar::word;
use super::section::{Checked, Parsed};
use crate::config::Line;
use crate::config::spelling::fold;

/// North America, Japan, Hong Kong and Taiwan.
const T1_COUNTRY_CODES: [&str; 4] = ["1", "81", "852", "886"];

pub fn kind(text: &str, plan: Checked<&Plan>) -> Parsed<Line> {
    let has_t1 = |plan: &Plan| T1_COUNTRY_CODES.contains(&plan.numbering.country_code.reveal());
    match fold(text).as_str() {
        "pri" | "pra" if plan.is_ok_and(has_t1) => Ok(Line::T1),
        "pri" | "pra" => Ok(Line::E1),
        "j1" => Ok(Line::T1),
        "bra" | "bri_ptp" => Ok(Line::Bri),
        "bri_ptmp" => Ok(Line::BriMultipoint),
        _ => word(text),
    }
}
