//! The numbers that name a subscriber but are no part of a calling or connected identity.

use super::bench::Function::{Export, Import};
use crate::identity::Party::Calling;

/// Redirecting, original called, location, call transfer, called IN and original called IN number.
const WITH_OWN_MARK: [&str; 6] = ["0b", "28", "3f", "45", "6f", "7f"];

#[test]
fn other_numbers_are_converted_and_withheld_by_their_own_indicators() {
    for code in WITH_OWN_MARK {
        let trusted = "calling.send = 'all'; connected.send = 'all'";
        Export.check(
            Calling,
            &format!(
                "
                -         | {code} 07 03 10 61 23 69 00 10 | {code} 08 04 10 44 61 23 69 00 10 | other_converted
                {trusted} | {code} 07 03 14 61 23 69 00 10 | {code} 08 04 14 44 61 23 69 00 10 | other_converted
                -         | {code} 07 03 14 61 23 69 00 10 | - | other_withheld
                -         | {code} 05 01 10 69 00 10       | - | other_withheld
                -         | {code} 01 03                   | - | other_withheld
                calling.send = 'none' | {code} 07 03 10 61 23 69 00 10 | - | other_withheld
                "
            ),
        );
        Import.check(
            Calling,
            &format!(
                "
                - | {code} 08 04 14 44 61 23 69 00 10 | {code} 07 03 14 61 23 69 00 10 | other_converted
                unmarked = 'restricted'    | {code} 04 04 10 21 43 | {code} 04 04 14 21 43 | other_converted
                unmarked = 'not-available' | {code} 04 04 10 21 43 | -                     | other_withheld
                "
            ),
        );
    }
}

#[test]
fn a_redirection_number_follows_its_restriction_parameter() {
    Export.check_messages(
        "
        - | 2c 02 01 0c 07 03 10 61 23 69 00 10 40 01 00 00 | 2c 02 01 0c 08 04 10 44 61 23 69 00 10 40 01 00 00 | other_converted
        - | 2c 02 01 0c 07 03 10 61 23 69 00 10 40 01 01 00 | 2c 02 01 40 01 01 00 | other_withheld
        - | 06 16 14 01 0c 07 03 10 61 23 69 00 10 00       | 06 16 14 00          | other_withheld
        - | 0c 02 04 02 80 96 0c 07 03 10 61 23 69 00 10 00 | 0c 02 04 02 80 96 0c 08 04 10 44 61 23 69 00 10 00 | other_converted
        connected.send = 'all' | 06 16 14 01 0c 07 03 10 61 23 69 00 10 00
          | 06 16 14 01 0c 08 04 10 44 61 23 69 00 10 00 | other_converted
        ",
    );
}

#[test]
fn an_unmarked_copy_of_a_restricted_number_is_withheld_with_it() {
    Export.check(
        Calling,
        "
        - | 0a 07 03 17 02 97 64 10 32 3f 07 03 13 02 97 64 10 32    | - | withheld_restricted other_withheld
        - | 0a 07 03 17 02 97 64 10 32 0b 08 04 10 44 02 97 64 10 32 | - | withheld_restricted other_withheld
        - | 0a 07 03 17 02 97 64 10 32 c0 08 01 03 10 02 97 64 10 32 | - | withheld_restricted other_withheld
        - | 0a 07 03 17 02 97 64 10 32 0b 08 04 10 44 61 23 69 00 10 | 0b 08 04 10 44 61 23 69 00 10 | withheld_restricted
        ",
    );
    // The next agreement on its way could no longer tell.
    Import.check(
        Calling,
        "home_callers.action = 'withhold' | 0a 07 03 17 02 97 64 10 32 3f 07 03 13 02 97 64 10 32
           | 0a 02 00 0b | home_withheld other_withheld",
    );
}

#[test]
fn a_calling_number_under_a_national_qualifier_goes_only_where_the_identity_does() {
    for qualifier in ["02", "03"] {
        let generic = format!("c0 08 {qualifier} 03 10 61 23 69 00 10");
        Export.check(
            Calling,
            &format!(
                "
                boundary = 'national' | 0a 04 03 13 21 43 {generic} | 0a 04 03 13 21 43 {generic} | -
                boundary = 'national' | 0a 04 03 17 21 43 {generic} | 0a 02 00 07 | withheld_restricted other_withheld
                boundary = 'national' | {generic} | - | other_withheld
                boundary = 'national'; additional_numbers = false | 0a 04 03 13 21 43 {generic}
                  | 0a 04 03 13 21 43 | other_withheld
                "
            ),
        );
    }
}

#[test]
fn a_generic_number_that_names_no_subscriber_passes_unconverted_unless_restricted() {
    Export.check(
        Calling,
        "
        - | c0 08 01 03 10 61 23 69 00 10 | c0 08 01 03 10 61 23 69 00 10 | -
        - | c0 08 01 03 14 61 23 69 00 10 | - | other_withheld
        - | c0 00                         | - | unreadable
        ",
    );
}

#[test]
fn the_geodetic_location_is_withheld_by_its_own_indicator() {
    Export.check(
        Calling,
        "
        - | 81 08 03 00 49 3e 93 ff e9 40 | 81 08 03 00 49 3e 93 ff e9 40 | -
        - | 81 08 07 00 49 3e 93 ff e9 40 | - | other_withheld
        ",
    );
}
