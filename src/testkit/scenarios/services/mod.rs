//! The supplementary services on a wired access. The codings are those that libpri and Wireshark use.

mod diverted_to;
mod mcid;
mod redirection;
mod rose;
mod subscriptions;
mod text;

use super::ACCESS;
use crate::testkit::Rig;
use crate::wire::octets;

/// An element, a parameter or a BER value, with its length.
pub fn tlv(tag: &str, contents: &str) -> String {
    format!("{tag} {:02x} {contents}", octets(contents).len())
}

/// A national PartyNumber.
pub fn public(digits: &str) -> String {
    tlv(
        "a1",
        &format!("0a 01 02 {}", tlv("12", &format!("\"{digits}\""))),
    )
}

pub fn facility(component: &str, contents: &str) -> String {
    tlv("1c", &format!("91 {}", tlv(component, contents)))
}

pub fn invoke(id: u8, operation: u8, argument: &str) -> String {
    facility(
        "a1",
        &format!("02 01 {id:02x} 02 01 {operation:02x} {argument}"),
    )
}

pub fn error(id: u8, code: u8) -> String {
    facility("a3", &format!("02 01 {id:02x} 02 01 {code:02x}"))
}

/// 1632960001, allowed and restricted, in a calling party number and in its element.
const CALLER: &str = "0a 07 03 13 61 23 69 00 10";
const SECRET_CALLER: &str = "0a 07 03 17 61 23 69 00 10";
const CALLER_SHOWN: &str = r#"6c 0c 21 83 "1632960001""#;
const CALLER_HIDDEN: &str = "6c 02 00 a3";
const CALLED: &str = r#"70 0b a1 "2079460042""#;
/// All that follows the identity in the IAM of a call from the user.
const BEARER: &str = "1d 03 80 90 a3";
const DEFAULT_CALLER: &str = "0a 07 03 13 02 97 64 00 00";

fn access(keys: &str) -> Rig {
    Rig::in_service(&format!("{ACCESS}{keys}"))
}

/// Every call is on channel 2 and CIC 2, with call reference 1.
trait Calls {
    /// The SETUP has these elements, and the IAM must have these optional parameters.
    fn call_out(&mut self, elements: &str, parameters: &str);
    /// The IAM to 2079460042 has these optional parameters.
    fn iam(&mut self, parameters: &str);
    /// The SETUP must have these elements between the channel and Sending complete.
    fn call_in(&mut self, parameters: &str, elements: &str);
    fn caller_says(&mut self, message: &str);
    fn caller_gets(&mut self, message: &str);
    fn callee_says(&mut self, message: &str);
    fn callee_gets(&mut self, message: &str);
    fn exchange_says(&mut self, message: &str);
    fn exchange_gets(&mut self, message: &str);
}

impl Calls for Rig {
    #[track_caller]
    fn call_out(&mut self, elements: &str, parameters: &str) {
        self.caller_says(&format!(
            r#"05 04 03 80 90 a3 18 03 a9 83 82 70 0c 81 "01632960001" {elements} a1"#
        ));
        self.exchange_gets(&format!(
            "01 00 20 01 0a 00 02 0a 08 83 90 61 23 69 00 10 0f {parameters} 00"
        ));
        self.caller_gets("02 18 03 a9 83 82 ..");
    }

    fn iam(&mut self, parameters: &str) {
        self.exchange_says(&format!(
            "01 00 20 01 0a 00 02 09 07 03 10 02 97 64 00 24 {parameters} 00"
        ));
    }

    #[track_caller]
    fn call_in(&mut self, parameters: &str, elements: &str) {
        self.iam(parameters);
        self.callee_gets(&format!("05 04 03 80 90 a3 18 03 a9 83 82 {elements} a1"));
    }

    fn caller_says(&mut self, message: &str) {
        self.dss1("acme", &format!("08 02 00 01 {message}"));
    }

    #[track_caller]
    fn caller_gets(&mut self, message: &str) {
        self.expect_dss1("acme", &format!("08 02 80 01 {message}"));
    }

    fn callee_says(&mut self, message: &str) {
        self.dss1("acme", &format!("08 02 80 01 {message}"));
    }

    #[track_caller]
    fn callee_gets(&mut self, message: &str) {
        self.expect_dss1("acme", &format!("08 02 00 01 {message}"));
    }

    fn exchange_says(&mut self, message: &str) {
        self.isup("core", &format!("02 00 {message}"));
    }

    #[track_caller]
    fn exchange_gets(&mut self, message: &str) {
        self.expect_isup("core", &format!("02 00 {message}"));
    }
}

fn plain_call_out(keys: &str) -> Rig {
    let mut rig = access(keys);
    rig.call_out("", &format!("08 01 80 {DEFAULT_CALLER} {BEARER}"));
    rig
}

fn answered_call_in(keys: &str, parameters: &str, elements: &str) -> Rig {
    let mut rig = access(keys);
    rig.call_in(parameters, &format!("{elements} {CALLED}"));
    rig.callee_says("07");
    rig.callee_gets("0f");
    rig.exchange_gets("07 ..");
    rig
}
