//! The reader, as its callers see it.

mod changes;
mod countries;
mod faults;
mod forms;
mod habits;
mod number_files;
mod positions;
mod provisioning;
mod published;
mod routing;
mod sources;
mod templates;
mod values;

use super::{Access, Config, Fault, from_text};

const BASE: &str = r#"
[network]
country_code = "44"

[link.stp]
protocol = "m3ua"
connect = "192.0.2.10:2905"

[link.gateway]
protocol = "iua"
connect = "192.0.2.20:9900"

[trunk.core]
links = ["stp"]
local_point_code = 300
remote_point_code = 100

[trunk.abroad]
links = ["stp"]
local_point_code = 400
remote_point_code = 500
network_indicator = "international"
agreement = "overseas"

[agreement.overseas]
boundary = "international"

[relay.out]
between = ["core", "abroad"]
cics = "1-31"

[access.acme]
link = "gateway"
interface = 1
trunk = "core"
first_cic = 101
default_number = "2079460000"
"#;

/// [`BASE`] with edits such as `access.acme: clir = "off"`. A key with no value is removed.
fn edited(edits: &[&str]) -> String {
    let mut lines: Vec<String> = BASE.lines().map(String::from).collect();
    for edit in edits {
        let (section, line) = edit.split_once(": ").unwrap();
        let header = format!("[{section}]");
        if !lines.contains(&header) {
            lines.push(header.clone());
        }
        let start = lines.iter().position(|line| *line == header).unwrap() + 1;
        let key = format!("{} =", line.split(" =").next().unwrap());
        let mut own = lines[start..]
            .iter()
            .take_while(|line| !line.starts_with('['));
        if let Some(offset) = own.position(|line| line.starts_with(&key)) {
            lines.remove(start + offset);
        }
        if line.contains('=') {
            lines.insert(start, line.to_owned());
        }
    }
    lines.join("\n") + "\n"
}

/// Another access, on `gateway` and `core`.
fn access_text(name: &str, interface: u32, first_cic: u32) -> String {
    format!(
        "[access.{name}]\nlink = 'gateway'\ninterface = {interface}\ntrunk = 'core'\n\
         line = 'bri'\nfirst_cic = {first_cic}\ndefault_number = '2079460999'\n"
    )
}

#[track_caller]
fn config(edits: &[&str]) -> Config {
    from_text(&edited(edits), None).unwrap().config
}

fn acme(config: &Config) -> &Access {
    config.accesses.find("acme").unwrap().1
}

#[track_caller]
fn faults(text: &str) -> Vec<Fault> {
    let faults = from_text(text, None).map(|_| text).unwrap_err();
    faults.iter().cloned().collect()
}

#[track_caller]
fn assert_one<'a>(found: impl IntoIterator<Item = &'a Fault>, expected: &str) {
    let found: Vec<_> = found.into_iter().map(Fault::to_string).collect();
    assert!(
        found.len() == 1 && found[0].contains(expected),
        "expected only {expected:?}, found {found:#?}"
    );
}
