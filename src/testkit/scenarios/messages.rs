//! The messages that most scenarios need, from their type onwards (Q.763 4, Q.931 3).
//!
//! The user is 020 7946 0999, and the far party 01632 960001.

use crate::wire::octets;

/// Where a cause arose (Q.850 2.2.3).
#[derive(Clone, Copy)]
pub enum At {
    User = 0,
    LocalPrivate = 1,
    Local = 2,
    Transit = 3,
    Remote = 4,
    RemotePrivate = 5,
}

fn cause(location: At, value: u8) -> String {
    format!("{:02x} {:02x}", 0x80 | location as u8, 0x80 | value)
}

pub mod isup {
    use super::{At, cause, octets};

    /// Charge, subscriber free, ordinary subscriber; ISUP all the way to an ISDN access.
    pub const ACM: &str = "06 16 14 00";
    pub const ACM_NO_INDICATION: &str = "06 12 14 00";
    pub const CPG_ALERTING: &str = "2c 01 01 11 02 16 14 00";
    pub const CON: &str = "07 16 14 00";
    pub const ANM: &str = "09 00";
    pub const RLC: &str = "10 00";
    pub const CCR: &str = "11";
    pub const COT_PASSED: &str = "05 01";
    pub const COT_FAILED: &str = "05 00";
    pub const RSC: &str = "12";
    pub const BLO: &str = "13";
    pub const UBL: &str = "14";
    pub const BLA: &str = "15";
    pub const UBA: &str = "16";
    pub const UCIC: &str = "2e";
    pub const SUS_USER: &str = "0d 00 00";
    pub const RES_USER: &str = "0e 00 00";
    pub const SUS_NETWORK: &str = "0d 01 00";
    pub const RES_NETWORK: &str = "0e 01 00";

    /// An IAM's fixed part: no continuity check, ISUP all the way from an ISDN access, ordinary, speech.
    pub const SPEECH: &str = "00 20 01 0a 00";
    /// Called party numbers.
    pub const TO_USER: &str = "03 10 02 97 64 90 99";
    pub const TO_FAR_PARTY: &str = "83 90 61 23 69 00 10 0f";
    pub const FAR_CALLER: &str = "0a 07 03 13 61 23 69 00 10";
    /// The request for the connected identity, and the access's default number.
    pub const OUR_CALLER: &str = "08 01 80 0a 07 03 13 02 97 64 00 00";

    pub fn iam(fixed: &str, called: &str, optional: &str) -> String {
        format!("01 {fixed} {}", variable_and_optional(called, optional))
    }

    /// The plain call to the user, with further optional parameters.
    pub fn iam_in(more: &str) -> String {
        iam(SPEECH, TO_USER, &format!("{FAR_CALLER} {more}"))
    }

    /// A speech call from the user.
    pub fn iam_out(called: &str) -> String {
        iam(SPEECH, called, &format!("{OUR_CALLER} 1d 03 80 90 a3"))
    }

    /// The value of a number parameter (Q.763 3.9, 3.10).
    pub fn bcd(nature: u8, indicators: u8, signals: &str) -> String {
        let odd = u8::from(signals.len() % 2 == 1) << 7;
        let pairs = signals.as_bytes().chunks(2);
        let swapped = pairs.flat_map(|pair| [*pair.get(1).unwrap_or(&b'0'), pair[0]]);
        let swapped: String = swapped.map(char::from).collect();
        format!("{:02x}{indicators:02x}{swapped}", odd | nature)
    }

    pub fn sam(subsequent_number: &str) -> String {
        format!("02 {}", variable_and_optional(subsequent_number, ""))
    }

    pub fn rel(location: At, value: u8) -> String {
        format!("0c 02 00 02 {}", cause(location, value))
    }

    /// With the code of a message or parameter as the diagnostic.
    pub fn rel_about(location: At, value: u8, code: u8) -> String {
        format!("0c 02 00 03 {} {code:02x}", cause(location, value))
    }

    pub fn cfn(value: u8, code: u8) -> String {
        format!("2f 02 00 03 {} {code:02x}", cause(At::Local, value))
    }

    fn variable_and_optional(variable: &str, optional: &str) -> String {
        let length = octets(variable).len();
        match optional {
            "" => format!("02 00 {length:02x} {variable}"),
            _ => format!(
                "02 {:02x} {length:02x} {variable} {optional} 00",
                length + 2
            ),
        }
    }
}

pub mod q931 {
    use super::{At, cause};

    pub const ALERTING: &str = "01";
    pub const CALL_PROCEEDING: &str = "02";
    pub const CONNECT: &str = "07";
    /// With the connected number "not available due to interworking".
    pub const CONNECT_UNIDENTIFIED: &str = "07 4c 02 00 c3";
    pub const SETUP_ACKNOWLEDGE: &str = "0d";
    pub const CONNECT_ACKNOWLEDGE: &str = "0f";
    pub const RELEASE: &str = "4d";
    pub const RELEASE_COMPLETE: &str = "5a";
    pub const STATUS_ENQUIRY: &str = "75";

    pub const SPEECH_BEARER: &str = "04 03 80 90 a3";
    pub const FAR_CALLING_NUMBER: &str = r#"6c 0c 21 83 "1632960001""#;
    /// Called party numbers, each with Sending complete.
    pub const USER_CALLED: &str = r#"70 0b a1 "2079460999" a1"#;
    pub const FAR_PARTY_CALLED: &str = r#"70 0b a1 "1632960001" a1"#;

    /// A speech call to the far party.
    pub fn setup_out(channel: &str) -> String {
        format!("05 {SPEECH_BEARER} {channel} {FAR_PARTY_CALLED}")
    }

    /// A speech call from the far party.
    pub fn setup_in(channel: &str, called: &str) -> String {
        format!("05 {SPEECH_BEARER} {channel} {FAR_CALLING_NUMBER} {called}")
    }

    pub fn disconnect(location: At, value: u8) -> String {
        format!("45 08 02 {}", cause(location, value))
    }

    pub fn release(location: At, value: u8) -> String {
        format!("4d 08 02 {}", cause(location, value))
    }

    pub fn release_complete(location: At, value: u8) -> String {
        format!("5a 08 02 {}", cause(location, value))
    }

    pub fn status(location: At, value: u8, state: u8) -> String {
        format!("7d 08 02 {} 14 01 {state:02x}", cause(location, value))
    }

    /// The network's STATUS about a message type or an element.
    pub fn status_about(value: u8, code: u8, state: u8) -> String {
        let cause = cause(At::Local, value);
        format!("7d 08 03 {cause} {code:02x} 14 01 {state:02x}")
    }
}
