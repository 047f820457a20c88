//! CLIR and COLR: Q.951 4.5.2.2.1 and 6.5.2.4.1.

use super::bench::Function::{Deliver, Screen};
use crate::identity::Party;

#[test]
fn permanent_mode_ignores_what_the_user_says() {
    Screen.check_both(
        r#"
        RESTRICTION = 'permanent' | -                      | NUMBER 07 03 17 02 97 64 00 00 | default_number restricted_permanently
        RESTRICTION = 'permanent' | ELEMENT 05 01 80 "123" | NUMBER 07 03 15 02 97 64 10 32 | completed restricted_permanently
        "#,
    );
}

#[test]
fn in_temporary_mode_the_indicator_of_the_user_overrides_the_default() {
    Screen.check_both(
        r#"
        - | ELEMENT 05 01 a0 "123" | NUMBER 07 03 15 02 97 64 10 32 | completed restricted_on_request
        - | ELEMENT 02 00 a0       | NUMBER 07 03 17 02 97 64 00 00 | default_number restricted_on_request
        - | ELEMENT 05 01 80 "123" | NUMBER 07 03 11 02 97 64 10 32 | completed
        RESTRICTION = 'default-restricted' | ELEMENT 05 01 80 "123" | NUMBER 07 03 11 02 97 64 10 32 | completed allowed_on_request
        RESTRICTION = 'default-restricted' | ELEMENT 02 00 80       | NUMBER 07 03 13 02 97 64 00 00 | default_number allowed_on_request
        RESTRICTION = 'default-restricted' | ELEMENT 05 01 a0 "123" | NUMBER 07 03 15 02 97 64 10 32 | completed restricted_on_request
        "#,
    );
}

#[test]
fn in_temporary_mode_the_default_holds_where_the_user_says_nothing() {
    Screen.check_both(
        r#"
        RESTRICTION = 'default-restricted' | -                      | NUMBER 07 03 17 02 97 64 00 00 | default_number restricted_by_default
        RESTRICTION = 'default-restricted' | ELEMENT 04 81 "123"    | NUMBER 07 03 15 02 97 64 10 32 | completed restricted_by_default
        RESTRICTION = 'default-restricted' | ELEMENT 05 01 c0 "123" | NUMBER 07 03 15 02 97 64 10 32 | completed restricted_by_default
        RESTRICTION = 'default-allowed'    | ELEMENT 05 01 c0 "123" | NUMBER 07 03 11 02 97 64 10 32 | completed
        "#,
    );
}

#[test]
fn without_the_service_a_request_is_only_counted() {
    Screen.check_both(
        r#"RESTRICTION = 'off' | ELEMENT 05 01 a0 "123" | NUMBER 07 03 11 02 97 64 10 32 | completed restriction_not_subscribed"#,
    );
}

#[test]
fn a_request_for_restriction_outlives_the_element_that_carries_it() {
    Screen.check_both(
        r#"
        - | ELEMENT 05 09 a0 "123" | NUMBER 07 03 17 02 97 64 00 00 | plan_discarded default_number restricted_on_request
        - | ELEMENT 09 01 a0 "123" | NUMBER 07 03 17 02 97 64 00 00 | unreadable default_number restricted_on_request
        - | ELEMENT 05 81 a0 "123" | NUMBER 07 03 17 02 97 64 00 00 | replaced restricted_on_request
        - | ELEMENT 05 01 80 "123" ELEMENT 02 00 a0 | NUMBER 07 03 15 02 97 64 10 32 | repeated completed restricted_on_request
        special_arrangement = true | ELEMENT 05 01 a0 "123"
          | NUMBER 07 03 17 02 97 64 00 00 | unscreened_discarded default_number restricted_on_request
        RESTRICTION = 'default-restricted' | ELEMENT 05 09 80 "123"
          | NUMBER 07 03 17 02 97 64 00 00 | plan_discarded default_number restricted_by_default
        "#,
    );
}

#[test]
fn a_restricted_identity_travels_whole_with_the_indicator_on_both_numbers() {
    Screen.check_both(
        r#"
        special_arrangement = true | ELEMENT 0c 21 a0 "1632960001" SUBADDRESS 02 a0 01
          | NUMBER 07 03 17 02 97 64 00 00 c0 08 ADDITIONAL 03 14 61 23 69 00 10 39 02 c0 d0 03 04 SUBADDRESS 02 a0 01
          | unscreened restricted_on_request
        "#,
    );
}

#[test]
fn clir_and_colr_do_not_touch_each_other() {
    for (party, other) in Party::BOTH.into_iter().zip(["colr", "clir"]) {
        let row =
            format!("{other} = 'permanent' | - | NUMBER 07 03 13 02 97 64 00 00 | default_number");
        Screen.check(party, &row);
    }
}

#[test]
fn a_user_who_withholds_is_still_shown_the_other_party() {
    Deliver.check_both(
        r#"clir = 'permanent'; colr = 'permanent' | NUMBER 04 03 13 21 43 | ELEMENT 06 21 83 "1234" | presented"#,
    );
}

/// Q.951 3.5.2.1.1.3 and 5.5.2.3.1.3 discard the element by its type, with or without digits.
#[test]
fn by_special_arrangement_a_discarded_element_lifts_no_restriction() {
    let terms = "special_arrangement = true; RESTRICTION = 'default-restricted'";
    let restricted = "NUMBER 07 03 17 02 97 64 00 00 | unscreened_discarded default_number restricted_by_default";
    let allowed = "NUMBER 07 03 13 02 97 64 00 00 | default_number allowed_on_request";
    Screen.check_both(&format!(
        r#"
        {terms} | ELEMENT 02 00 80       | {restricted}
        {terms} | ELEMENT 02 01 80       | {restricted}
        {terms} | ELEMENT 02 41 80       | {restricted}
        {terms} | ELEMENT 05 01 80 "123" | {restricted}
        {terms} | ELEMENT 02 11 80       | {allowed}
        {terms} | ELEMENT 02 21 80       | {allowed}
        special_arrangement = true | ELEMENT 02 00 a0
          | NUMBER 07 03 17 02 97 64 00 00 | unscreened_discarded default_number restricted_on_request
        "#
    ));
}
