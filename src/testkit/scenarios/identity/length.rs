//! The 272 octets of Q.703 2.3.8, of which the routing label takes four.

use super::bench::Function::Export;
use super::bench::IAM_ABROAD;
use crate::wire::octets;

const LONGEST: usize = 268;

/// A parameter of no known name that brings a message with this body to a length.
fn padding(body: &str, length: usize) -> String {
    let (cic, header, end) = (2, 2, 1);
    let size = length - cic - octets(body).len() - header - end;
    format!("a0 {size:02x} {}", "aa".repeat(size))
}

/// `parameters` fill the message to within `room` octets of the limit.
#[track_caller]
fn check(keys: &str, head: &str, room: usize, [parameters, expected, rules]: [&str; 3]) {
    let padding = padding(&format!("{head} {parameters}"), LONGEST - room);
    Export.check_messages(&format!(
        "{keys} | {head} {parameters} {padding} 00 | {head} {expected} {padding} 00 | {rules}"
    ));
}

#[test]
fn a_message_may_grow_to_the_limit_exactly() {
    let row = [
        "0a 07 03 13 02 97 64 10 32",
        "0a 08 04 13 44 02 97 64 10 32",
        "country_code_added",
    ];
    check("-", IAM_ABROAD, 1, row);
}

#[test]
fn the_additional_number_is_given_up_first_and_leaves_its_indicator() {
    let row = [
        "0a 07 03 13 02 97 64 10 32 c0 08 06 03 14 61 23 69 00 10 39 02 c0 d0 03 04 6d 02 a0 01",
        "0a 08 04 17 44 02 97 64 10 32 03 04 6d 02 a0 01",
        "restricted_sent country_code_added additional_shed",
    ];
    check("calling.send = 'all'", IAM_ABROAD, 1, row);
}

#[test]
fn then_the_subaddress_is_given_up() {
    let row = [
        "21 07 03 13 02 97 64 10 32 03 08 4d 02 a0 01 7d 02 91 81",
        "21 08 04 13 44 02 97 64 10 32 03 04 7d 02 91 81",
        "country_code_added subaddress_shed",
    ];
    check("-", "09 01", 0, row);
}

#[test]
fn then_other_numbers_and_last_the_network_number_and_the_call_goes_on() {
    let row = [
        "0a 07 03 13 02 97 64 10 32 0b 08 04 10 44 61 23 69 00 10",
        "0a 08 04 13 44 02 97 64 10 32",
        "country_code_added numbers_shed",
    ];
    check("-", IAM_ABROAD, 0, row);
    let row = [
        "0a 07 03 13 02 97 64 10 32",
        "",
        "country_code_added numbers_shed",
    ];
    check("-", IAM_ABROAD, 0, row);
}

#[test]
fn a_segment_that_gives_up_a_restricted_number_keeps_the_indicator() {
    let iam = format!("{IAM_ABROAD} 08 01 04 0a 08 04 13 44 02 97 64 10 32 00");
    let generic = "38 01 c0 08 06 03 14 61 23 69 00 10";
    let padding = padding(generic, LONGEST);
    Export.check_messages(&format!(
        "calling.send = 'all' | {iam}, {generic} {padding} 00 | {iam}, 38 01 c0 03 06 00 07 {padding} 00
           | restricted_sent country_code_added additional_shed"
    ));
}
