//! UK-ISUP's presentation number, last diverting line identity and CLI blocking indicator.

use super::bench::Function::{Deliver, Export, Import};
use crate::identity::Party::Calling;

const UK: &str = "trunk.variant = 'uk'";
const NETWORK: &str = "0a 07 03 13 02 97 64 10 32";
const SHOWN: &str = "fd 07 03 91 61 23 69 00 10";
const BLOCKED: &str = "fe 02 00 00";

#[test]
fn a_user_is_shown_the_presentation_number() {
    Deliver.check(
        Calling,
        &format!(
            r#"
            {UK} | {NETWORK} {SHOWN} fe 02 01 00 fc 07 03 13 61 23 69 00 20 | 6c 0c 21 81 "1632960001" | presentation_number additional_presented
            {UK} | {NETWORK} {SHOWN} {BLOCKED}        | 6c 0c 21 81 "1632960001" | presentation_number presented
            {UK} | 0a 07 03 1f 02 97 64 10 32 {SHOWN} | 6c 0c 21 81 "1632960001" | presentation_number presented
            {UK} | {NETWORK} fe 02 01 00              | 6c 0c 21 83 "2079460123" | presented
            "#
        ),
    );
}

#[test]
fn a_blocked_number_is_not_available_and_a_withheld_one_restricted() {
    Deliver.check(
        Calling,
        &format!(
            r#"
            {UK} | {NETWORK} {BLOCKED}                            | 6c 02 00 c3 | not_available
            {UK} | {NETWORK} {BLOCKED} fd 07 03 11 02 97 64 10 32 | 6c 02 00 c3 | not_available
            {UK} | {NETWORK} fd 07 03 15 61 23 69 00 10           | 6c 02 00 a3 | hidden
            {UK} | 0a 07 03 17 02 97 64 10 32 {SHOWN}             | 6c 02 00 a3 | hidden
            {UK}; override = true | {NETWORK} {BLOCKED} {SHOWN}   | 6c 0c 21 a3 "2079460123" | overridden
            "#
        ),
    );
}

#[test]
fn an_agreement_heeds_them_whichever_trunk_has_the_variant() {
    let national = format!("{UK}; boundary = 'national'");
    let all = format!("{NETWORK} {SHOWN} fe 02 01 00 fc 07 03 13 61 23 69 00 20");
    Export.check(
        Calling,
        &format!(
            "
            {national} | {all} | {all} | -
            {national} | {NETWORK} {SHOWN} {BLOCKED} | 0a 02 00 0b {BLOCKED} | withheld_restricted other_withheld
            {national} | {NETWORK} fd 07 03 15 61 23 69 00 10 | 0a 02 00 07 | withheld_restricted other_withheld
            {national} | {NETWORK} fc 07 03 17 61 23 69 00 20 | {NETWORK} | other_withheld
            {UK} | {NETWORK} {BLOCKED} | - | withheld_restricted national_parameter_removed
            {UK}; calling.send = 'all' | {NETWORK} {BLOCKED} | 0a 08 04 17 44 02 97 64 10 32
              | restricted_sent country_code_added national_parameter_removed
            boundary = 'national' | {NETWORK} {BLOCKED} | {NETWORK} {BLOCKED} | -
            "
        ),
    );
}

#[test]
fn a_home_number_from_abroad_does_not_come_in_as_a_presentation_number() {
    let (abroad, withhold) = (
        "0a 08 84 13 21 20 55 05 01 00",
        "home_callers.action = 'withhold'",
    );
    Import.check(
        Calling,
        &format!(
            "
            {withhold} | {abroad} {SHOWN} | {abroad} | national_parameter_removed
            {withhold}; {UK} | {abroad} {SHOWN} | 0a 02 00 0b | home_withheld national_parameter_removed
            {withhold}; {UK}; pass_parameters = [0xfd] | {abroad} {SHOWN} | 0a 02 00 0b | home_withheld other_withheld
            "
        ),
    );
}
