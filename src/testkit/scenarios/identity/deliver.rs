//! Q.951 3.5.2.3.1, 5.5.2.1.1 and annex A; EN 300 092-1 9.5.1 and annex B; ETS 300 097-1 9.5.1.

use super::bench::Function::Deliver;
use crate::identity::Party;

#[test]
fn an_allowed_number_is_shown_with_its_indicators_and_subaddress() {
    Deliver.check_both(
        r#"
        - | NUMBER 07 03 13 61 23 69 00 10    | ELEMENT 0c 21 83 "1632960001"  | presented
        - | NUMBER 08 84 11 21 20 55 05 01 00 | ELEMENT 0d 11 81 "12025550100" | presented
        - | NUMBER 05 01 13 69 00 10          | ELEMENT 08 41 83 "960001"      | presented
        - | NUMBER 07 03 11 61 23 69 00 10 03 06 SUBADDRESS 04 80 50 "42"
          | ELEMENT 0c 21 81 "1632960001" SUBADDRESS 04 80 50 "42" | presented
        "#,
    );
}

#[test]
fn the_plan_is_coded_as_e164_or_unknown() {
    Deliver.check_both(
        r#"
        - | NUMBER 07 03 53 61 23 69 00 10 | ELEMENT 0c 00 83 "1632960001" | presented
        - | NUMBER 07 70 13 61 23 69 00 10 | ELEMENT 0c 01 83 "1632960001" | presented
        override = true | NUMBER 07 03 37 61 23 69 00 10 | ELEMENT 0c 00 a3 "1632960001" | overridden
        "#,
    );
}

#[test]
fn a_number_is_shown_with_a_prefix_as_an_option() {
    Deliver.check_both(
        r#"
        network.deliver_with_prefix = true | NUMBER 07 03 13 61 23 69 00 10    | ELEMENT 0d 01 83 "01632960001"   | presented
        network.deliver_with_prefix = true | NUMBER 08 84 11 21 20 55 05 01 00 | ELEMENT 0f 01 81 "0012025550100" | presented
        network.deliver_with_prefix = true | NUMBER 07 03 13 61 23 69 00 10 c0 08 ADDITIONAL 03 10 61 23 69 00 20
          | ELEMENT 0d 01 80 "01632960002" | additional_presented
        "#,
    );
}

#[test]
fn a_restricted_identity_is_a_bare_indicator() {
    Deliver.check_both(
        r#"
        - | NUMBER 07 03 15 61 23 69 00 10 03 06 SUBADDRESS 04 80 50 "42" | ELEMENT 02 00 a3 | hidden
        - | NUMBER 07 03 1f 61 23 69 00 10 | ELEMENT 02 00 a3 | hidden
        - | NUMBER 02 00 07                | ELEMENT 02 00 a3 | hidden
        two_numbers = true | NUMBER 07 03 17 61 23 69 00 10 c0 08 ADDITIONAL 03 14 61 23 69 00 20 | ELEMENT 02 00 a3 | hidden
        "#,
    );
}

#[test]
fn a_restricted_identity_keeps_its_type_plan_and_screening_as_an_option() {
    Deliver.check_both(
        r#"
        network.restricted_coding = 'as-received' | NUMBER 07 03 15 61 23 69 00 10 03 04 SUBADDRESS 02 a0 01
          | ELEMENT 02 21 a1 | hidden
        network.restricted_coding = 'as-received' | NUMBER 08 84 17 21 20 55 05 01 00 | ELEMENT 02 11 a3 | hidden
        "#,
    );
}

#[test]
fn a_restriction_on_either_number_hides_both() {
    Deliver.check_both(
        "
        - | NUMBER 07 03 13 61 23 69 00 10 c0 08 ADDITIONAL 03 14 61 23 69 00 20 | ELEMENT 02 00 a3 | hidden
        - | NUMBER 07 03 17 61 23 69 00 10 c0 08 ADDITIONAL 03 10 61 23 69 00 20 | ELEMENT 02 00 a3 | hidden
        - | c0 08 ADDITIONAL 03 14 61 23 69 00 20 | ELEMENT 02 00 a3 | hidden
        - | NUMBER 07 03 13 61 23 69 00 10 NUMBER 07 03 17 61 23 69 00 10 | ELEMENT 02 00 a3 | repeated hidden
        ",
    );
}

#[test]
fn an_absent_or_incomplete_number_is_not_available() {
    Deliver.check_both(
        "
        - | -                              | ELEMENT 02 00 c3 | not_available
        - | NUMBER 02 00 0b                | ELEMENT 02 00 c3 | not_available
        - | NUMBER 02 03 13                | ELEMENT 02 00 c3 | not_available
        - | NUMBER 07 03 1b 61 23 69 00 10 | ELEMENT 02 00 c3 | not_available
        - | NUMBER 04 03 93 61 23 03 04 SUBADDRESS 02 a0 01 | ELEMENT 02 00 c3 | not_available
        - | c0 08 ADDITIONAL 03 10 61 23 69 00 20           | ELEMENT 02 00 c3 | not_available
        - | NUMBER 01 03                   | ELEMENT 02 00 c3 | unreadable not_available
        override = true | NUMBER 07 03 1b 61 23 69 00 10    | ELEMENT 02 00 c3 | not_available
        ",
    );
}

#[test]
fn a_number_element_is_never_longer_than_24_octets() {
    Deliver.check_both(
        r#"
        - | NUMBER 0c 04 13 21 43 65 87 09 21 43 65 87 09    | ELEMENT 16 11 83 "12345678901234567890" | presented
        - | NUMBER 0d 84 13 21 43 65 87 09 21 43 65 87 09 01 | ELEMENT 02 00 c3 | not_available
        network.deliver_with_prefix = true | NUMBER 0c 04 13 21 43 65 87 09 21 43 65 87 09
          | ELEMENT 16 11 83 "12345678901234567890" | presented
        "#,
    );
}

#[test]
fn a_user_without_the_service_gets_nothing() {
    Deliver.check_both(
        "
        PRESENTATION = false | NUMBER 07 03 13 61 23 69 00 10 03 04 SUBADDRESS 02 a0 01 | - | not_subscribed
        PRESENTATION = false | - | - | not_subscribed
        PRESENTATION = false; override = true; two_numbers = true
          | NUMBER 07 03 17 61 23 69 00 10 c0 08 ADDITIONAL 03 14 61 23 69 00 20 | - | not_subscribed
        ",
    );
}

#[test]
fn the_override_category_sees_a_restricted_identity_still_marked() {
    Deliver.check_both(
        r#"
        override = true | NUMBER 07 03 15 61 23 69 00 10 03 04 SUBADDRESS 02 a0 01
          | ELEMENT 0c 21 a1 "1632960001" SUBADDRESS 02 a0 01 | overridden
        override = true; two_numbers = true | NUMBER 07 03 13 61 23 69 00 10 c0 08 ADDITIONAL 03 14 61 23 69 00 20
          | ELEMENT 0c 21 a3 "1632960001" | overridden
        override = true | NUMBER 02 00 07 | ELEMENT 02 00 a3 | hidden
        "#,
    );
}

#[test]
fn of_two_numbers_the_additional_one_is_shown() {
    Deliver.check_both(
        r#"
        - | NUMBER 07 03 13 61 23 69 00 10 c0 08 ADDITIONAL 03 10 61 23 69 00 20 39 02 c0 d0
          | ELEMENT 0c 21 80 "1632960002" | additional_presented
        "#,
    );
    Deliver.check(
        Party::Connected,
        r#"two_numbers = true | 21 07 03 13 61 23 69 00 10 c0 08 05 03 10 61 23 69 00 20
             | 4c 0c 21 80 "1632960002" | additional_presented"#,
    );
}

#[test]
fn a_number_that_failed_screening_never_stands_alone() {
    Deliver.check_both(
        r#"
        - | NUMBER 07 03 13 61 23 69 00 10 c0 08 ADDITIONAL 03 12 61 23 69 00 20 | ELEMENT 0c 21 83 "1632960001" | presented
        - | NUMBER 07 03 12 61 23 69 00 10 | ELEMENT 02 00 c3 | not_available
        "#,
    );
}

#[test]
fn two_calling_numbers_are_delivered_in_the_order_of_the_network() {
    Deliver.check(
        Party::Calling,
        r#"
        two_numbers = true | 0a 07 03 13 61 23 69 00 10 c0 08 06 03 10 61 23 69 00 20 03 04 6d 02 a0 01
          | 6c 0c 21 80 "1632960002" 6c 0c 21 83 "1632960001" 6d 02 a0 01 | both_presented
        two_numbers = true; network.two_number_order = 'network-first'
          | 0a 07 03 13 61 23 69 00 10 c0 08 06 03 10 61 23 69 00 20
          | 6c 0c 21 83 "1632960001" 6c 0c 21 80 "1632960002" | both_presented
        two_numbers = true | 0a 07 03 13 61 23 69 00 10 c0 08 06 03 12 61 23 69 00 20
          | 6c 0c 21 82 "1632960002" 6c 0c 21 83 "1632960001" | both_presented
        "#,
    );
}

#[test]
fn in_all_other_cases_one_calling_number_is_delivered() {
    Deliver.check(
        Party::Calling,
        r#"
        two_numbers = true | 0a 07 03 13 61 23 69 00 10 | 6c 0c 21 83 "1632960001" | presented
        two_numbers = true | 0a 07 03 13 61 23 69 00 10 c0 08 06 03 11 61 23 69 00 20
          | 6c 0c 21 81 "1632960002" | additional_presented
        "#,
    );
}

#[test]
fn nothing_in_access_transport_gets_past_the_rules_to_a_user() {
    Deliver.check_both(
        r#"
        - | NUMBER 02 00 07 03 0d ELEMENT 0b a1 "1632960001" | ELEMENT 02 00 a3 | hidden
        - | NUMBER 02 00 07 03 0c 28 0a "1632960001"         | ELEMENT 02 00 a3 | hidden
        - | NUMBER 02 00 07 03 09 98 SUBADDRESS 02 a0 01 7d 02 91 81 | ELEMENT 02 00 a3 7d 02 91 81 | hidden
        - | NUMBER 07 03 13 61 23 69 00 10 03 05 96 SUBADDRESS 02 a0 01 | ELEMENT 0c 21 83 "1632960001" | presented
        "#,
    );
}

#[test]
fn the_override_category_gets_whatever_digits_there_are() {
    Deliver.check_both(
        r#"
        override = true | NUMBER 07 03 16 11 43 69 10 32 | ELEMENT 0c 21 a2 "1134960123" | overridden
        override = true | NUMBER 07 03 12 11 43 69 10 32 | ELEMENT 0c 21 82 "1134960123" | overridden
        override = true | NUMBER 04 03 97 11 43          | ELEMENT 06 21 a3 "1134"       | overridden
        override = true | NUMBER 02 00 07 c0 08 ADDITIONAL 03 14 11 43 69 10 32 | ELEMENT 0c 21 a0 "1134960123" | overridden
        override = true | NUMBER 02 00 07                | ELEMENT 02 00 a3              | hidden
        "#,
    );
}

#[test]
fn the_number_that_the_network_provides_may_be_the_generic_one() {
    let numbers = "0a 04 03 10 21 43 c0 05 06 03 13 65 87";
    Deliver.check(
        Party::Calling,
        &format!(
            r#"
            two_numbers = true | {numbers} | 6c 06 21 80 "1234" 6c 06 21 83 "5678" | both_presented
            two_numbers = true; network.two_number_order = 'network-first' | {numbers}
              | 6c 06 21 83 "5678" 6c 06 21 80 "1234" | both_presented
            "#
        ),
    );
}
