//! Reads what the call agent sends, and accepts only what RFC 3435 3.2, 3.3 and appendix A allow.

use std::collections::BTreeMap;

/// 3.5.4.
const MAX_DATAGRAM: usize = 4000;
const MODES: [&str; 5] = ["sendonly", "recvonly", "sendrecv", "inactive", "loopback"];
/// RFC 3660 2.1, 2.3, 2.4. An empty list stops the tone.
const SIGNALS: [&str; 5] = ["", "L/dl", "G/rt", "G/cg", "T/bz"];
const CODECS: [&str; 3] = ["PCMA", "PCMU", "CLEARMODE"];

pub enum Message<'a> {
    Command(Command<'a>),
    Response { code: u32, transaction: u32 },
}

pub struct Command<'a> {
    pub verb: &'a str,
    pub transaction: u32,
    pub endpoint: &'a str,
    parameters: BTreeMap<&'a str, &'a str>,
    /// The session description of the far end.
    pub description: Option<&'a str>,
}

impl<'a> Command<'a> {
    pub fn get(&self, name: &str) -> Option<&'a str> {
        self.parameters.get(name).copied()
    }

    pub fn codec(&self) -> Option<&'a str> {
        codec_in(self.get("L")?)
    }

    /// 2.3: the parameters that each verb must have, and those that it may.
    fn check(&self) -> Result<(), String> {
        let (required, optional): (&[_], &[_]) = match self.verb {
            "CRCX" => (&["C", "L", "M"], &[]),
            "MDCX" => (&["C", "I"], &["L", "M"]),
            "DLCX" if self.get("I").is_some() => (&["C", "I"], &[]),
            "DLCX" => (&[], &["C"]),
            "RQNT" => (&["X"], &["S"]),
            "AUEP" => (&[], &["F"]),
            verb => return Err(format!("{verb} is no command for this gateway")),
        };
        if let Some(name) = required.iter().find(|name| self.get(name).is_none()) {
            return Err(format!("{name} is missing"));
        }
        for (name, value) in &self.parameters {
            let is_sound = match *name {
                _ if !required.contains(name) && !optional.contains(name) => false,
                "M" => MODES.contains(value),
                "S" => SIGNALS.contains(value),
                "F" => *value == "I",
                "L" => are_sound_options(value),
                _ => {
                    (1..=32).contains(&value.len())
                        && value.bytes().all(|it| it.is_ascii_hexdigit())
                }
            };
            if !is_sound {
                return Err(format!("{name} may not be {value:?} here"));
            }
        }
        match (self.verb, self.description, self.get("M")) {
            ("CRCX", None, Some("sendonly" | "sendrecv")) => Err("it has no far end".into()),
            ("DLCX" | "RQNT" | "AUEP", Some(_), _) => Err("it has a description".into()),
            _ => Ok(()),
        }
    }
}

pub fn read(text: &str) -> Result<Message<'_>, String> {
    let is_text = |line: &str| line.bytes().all(|it| (b' '..=b'~').contains(&it));
    if text.len() > MAX_DATAGRAM || !text.ends_with("\r\n") || !text.split("\r\n").all(is_text) {
        return Err("it is not whole lines of text".into());
    }
    let (head, description) = match text.split_once("\r\n\r\n") {
        Some((head, description)) => (head, Some(description)),
        None => (text, None),
    };
    let mut lines = head.lines();
    let words: Vec<_> = lines.next().unwrap_or_default().split(' ').collect();
    let number = |word: &str, digits: usize| {
        let is_number = word.len() <= digits && word.bytes().all(|it| it.is_ascii_digit());
        word.parse::<u32>().ok().filter(|_| is_number)
    };
    let transaction = words.get(1).and_then(|word| number(word, 9));
    let transaction = (transaction.filter(|id| *id > 0)).ok_or("it has no transaction id")?;
    if let Some(code) = number(words[0], 3).filter(|_| words[0].len() == 3) {
        return Ok(Message::Response { code, transaction });
    }
    let [verb, _, endpoint, "MGCP", "1.0"] = words[..] else {
        return Err("its first line is no command".into());
    };
    let mut parameters = BTreeMap::new();
    for line in lines {
        let (name, value) = line.split_once(':').ok_or("a line is no parameter")?;
        if parameters.insert(name, value.trim()).is_some() {
            return Err(format!("it has {name} twice"));
        }
    }
    let command = Command {
        verb,
        transaction,
        endpoint,
        parameters,
        description,
    };
    command.check()?;
    Ok(Message::Command(command))
}

/// A bare AUEP asks for nothing but a sign of life.
pub fn is_keep_alive(text: &str) -> bool {
    text.starts_with("AUEP") && text.lines().count() == 1
}

fn codec_in(options: &str) -> Option<&str> {
    options.split(", ").find_map(|it| it.strip_prefix("a:"))
}

/// RFC 4040 3: nothing may change the octets of a clear channel.
fn are_sound_options(options: &str) -> bool {
    let has = |option| options.split(", ").any(|it| it == option);
    codec_in(options).is_some_and(|codec| {
        CODECS.contains(&codec) && (codec != "CLEARMODE" || (has("e:off") && has("s:off")))
    })
}
