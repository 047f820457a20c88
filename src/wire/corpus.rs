//! The optional check against a corpus of other people's messages and tshark's reading of them.

use serde::Deserialize;
use serde_json::{Map, Value, json};

use super::isup::{self, Code};
use super::q931::{self, Id};
use super::ua::{self, Kind, Tag};
use super::{m3ua, octets};

#[derive(Deserialize)]
struct Entry {
    proto: String,
    hex: String,
    #[serde(rename = "type")]
    kind: String,
    tshark: Map<String, Value>,
}

/// Our reading of a message, under tshark's field names.
#[derive(Default)]
struct Reading {
    kind: String,
    fields: Map<String, Value>,
    encoded: Vec<u8>,
}

impl Reading {
    fn add(&mut self, name: &str, value: Value) {
        self.fields
            .entry(name)
            .or_insert(json!([]))
            .as_array_mut()
            .unwrap()
            .push(value);
    }

    fn add_isup_number(&mut self, name: &str, qualifier: Option<u8>, value: &[u8]) {
        let number = isup::Number::parse(value).unwrap();
        let fields = json!({
            "digits": number.digits.reveal(),
            "qualifier": qualifier,
            "nature_of_address": number.nature.0,
            "inn": u8::from(number.incomplete),
            "incomplete": u8::from(number.incomplete),
            "numbering_plan": number.plan.0,
            "presentation": number.presentation as u8,
            "screening": number.screening as u8,
        });
        self.add(name, fields);
    }
}

fn read_isup(octets: &[u8]) -> Reading {
    let message = isup::Message::parse(octets).unwrap();
    let mut reading = Reading {
        kind: message.kind.to_string(),
        ..Reading::default()
    };
    if message.kind == isup::MessageType::IAM {
        reading.add_isup_number("called", None, message.first_variable());
    }
    let mut optional = isup::ParameterList::default();
    for (code, value) in message.parameters().iter() {
        optional.push(code, value);
        reading.add("optional", json!(code.0));
        let name = match code {
            Code::CALLING_NUMBER => "calling",
            Code::CONNECTED_NUMBER => "connected",
            Code::LOCATION_NUMBER => "location",
            Code::REDIRECTING_NUMBER => "redirecting",
            Code::ORIGINAL_CALLED_NUMBER => "original_called",
            Code::CALLED_IN_NUMBER => "called_in",
            Code::CALL_TRANSFER_NUMBER => "call_transfer",
            Code::GENERIC_NUMBER => {
                reading.add_isup_number("generic", Some(value[0]), &value[1..]);
                continue;
            }
            _ => continue,
        };
        reading.add_isup_number(name, None, value);
    }
    message
        .with_optional(optional.view())
        .encode(&mut reading.encoded)
        .unwrap();
    reading
}

fn read_q931(octets: &[u8]) -> Reading {
    let message = q931::Message::parse(octets).unwrap();
    let mut reading = Reading {
        kind: message.kind.to_string(),
        ..Reading::default()
    };
    for (name, id) in [
        ("calling", Id::CALLING_NUMBER),
        ("called", Id::CALLED_NUMBER),
        ("connected", Id::CONNECTED_NUMBER),
        ("redirecting", Id::REDIRECTING_NUMBER),
    ] {
        for element in message.elements.all(id) {
            let number = q931::PartyNumber::parse(element.contents).unwrap();
            // A redirecting number has its reason between the indicators and the digits.
            let reason = id == Id::REDIRECTING_NUMBER && element.contents[1] & 0x80 == 0;
            let fields = json!({
                "digits": String::from_utf8_lossy(&number.characters[usize::from(reason)..]),
                "type_of_number": number.kind.0,
                "numbering_plan": number.plan.0,
                "presentation": number.indicators.map(|(presentation, _)| presentation as u8),
                "screening": number.indicators.map(|(_, screening)| screening as u8),
            });
            reading.add(name, fields);
        }
    }
    message.encode(&mut reading.encoded);
    reading
}

fn read_adaptation_layer(octets: &[u8]) -> Reading {
    let message = ua::Message::parse(octets).unwrap();
    let mut reading = match message.kind {
        Kind::DATA => read_isup(m3ua::ProtocolData::of(&message).unwrap().payload),
        _ => message
            .find(Tag::IUA_PROTOCOL_DATA)
            .map(read_q931)
            .unwrap_or_default(),
    };
    reading.kind = message.kind.to_string();
    reading.encoded.clear();
    let mut writer = ua::Writer::new(&mut reading.encoded, message.kind);
    for (tag, value) in message.parameters() {
        writer.parameter(tag, value);
    }
    reading
}

/// The corpus's name for a message type, in our words.
fn our_name(theirs: &str) -> String {
    let spelt_out = [
        ("ASPUP", "ASP UP"),
        ("ASPDN", "ASP DOWN"),
        ("ASPAC", "ASP ACTIVE"),
        ("ASPIA", "ASP INACTIVE"),
        ("BEAT", "HEARTBEAT"),
        ("NTFY", "NOTIFY"),
        ("ERR", "ERROR"),
        ("REG REQ", "0x901"),
        ("REG RSP", "0x902"),
    ];
    let name = theirs.replace('_', " ").replace("CONFIRMATION", "CONFIRM");
    let (stem, ack) = name
        .strip_suffix(" ACK")
        .map_or((&*name, ""), |stem| (stem, " ACK"));
    let stem = spelt_out
        .iter()
        .find(|(short, _)| *short == stem)
        .map_or(stem, |(_, long)| long);
    format!("{stem}{ack}")
}

fn disagreements(entry: &Entry) -> Vec<String> {
    let original = octets(&entry.hex);
    let reading = match entry.proto.as_str() {
        "isup" => read_isup(&original),
        "q931" => read_q931(&original),
        _ => read_adaptation_layer(&original),
    };
    let mut found = Vec::new();
    if reading.kind != our_name(&entry.kind) {
        found.push(format!("read as {}", reading.kind));
    }
    if reading.encoded != original {
        found.push(format!("encoded as {}", hex::encode(&reading.encoded)));
    }
    let list = |fields: &Map<String, Value>, name: &str| {
        fields
            .get(name)
            .map_or(Vec::new(), |all| all.as_array().unwrap().clone())
    };
    // tshark lists the mandatory parameters first and the end octet last.
    let mut parameters = list(&entry.tshark, "parameters");
    parameters.pop_if(|last| *last == json!(0));
    let optional = list(&reading.fields, "optional");
    // The one exception: tshark 4.0 names an SDN but does not look inside it.
    let dissected = entry.kind != "SDN";
    if dissected && (!parameters.ends_with(&optional) || parameters.len() > optional.len() + 5) {
        found.push(format!("optional parameters {optional:?}"));
    }
    let names = entry.tshark.keys().chain(reading.fields.keys());
    for name in names.filter(|name| !["parameters", "optional", "expert"].contains(&name.as_str()))
    {
        let (theirs, ours) = (list(&entry.tshark, name), list(&reading.fields, name));
        let agree = |(theirs, ours): (&Value, &Value)| {
            theirs
                .as_object()
                .unwrap()
                .iter()
                .all(|(field, value)| ours[field] == *value)
        };
        if theirs.len() != ours.len() || !theirs.iter().zip(&ours).all(agree) {
            found.push(format!("{name}: tshark has {theirs:?}, we have {ours:?}"));
        }
    }
    found
}

#[test]
#[ignore = "needs a corpus in LINEID_CORPUS; tests/interop/run runs it where there is one"]
fn every_message_decodes_as_tshark_does_and_encodes_back() {
    let directory = std::env::var("LINEID_CORPUS").unwrap();
    let lines = std::fs::read_to_string(format!("{directory}/messages.jsonl")).unwrap();
    let entries: Vec<Entry> = lines
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect();
    let mut faults = Vec::new();
    for entry in &entries {
        faults.extend(
            disagreements(entry)
                .iter()
                .map(|what| format!("{}: {what}", entry.hex)),
        );
    }
    assert!(
        !entries.is_empty() && faults.is_empty(),
        "{}",
        faults.join("\n")
    );
    println!("{} messages agree", entries.len());
}
