//! Files, directories, encodings and the environment.

use std::fs;
use std::os::unix::fs::symlink;
use std::path::Path;

use tempfile::{TempDir, tempdir};

use super::*;
use crate::config::load::load_with;
use crate::config::{Faults, Loaded};

fn directory(files: &[(&str, &[u8])]) -> TempDir {
    let directory = tempdir().unwrap();
    for (name, contents) in files {
        fs::write(directory.path().join(name), contents).unwrap();
    }
    directory
}

fn load(path: &Path) -> Result<Loaded, Faults> {
    load_with(path, [], None)
}

fn load_bytes(bytes: &[u8]) -> Result<Loaded, Faults> {
    load(&directory(&[("a.toml", bytes)]).path().join("a.toml"))
}

fn overridden(text: &str, variables: &[(&str, &str)]) -> Result<Loaded, Faults> {
    let variables = variables
        .iter()
        .map(|(name, value)| (name.into(), value.into()));
    load_with(
        directory(&[("a.toml", text.as_bytes())]).path(),
        variables,
        None,
    )
}

#[test]
fn every_encoding_gives_the_same_configuration() {
    let text = format!("# Zürich{BASE}");
    let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    let mut files = vec![
        marked.clone().into_bytes(),
        text.replace('\n', "\r").into_bytes(),
        [b"# Z\xfcrich \x96", BASE.as_bytes()].concat(),
    ];
    for text in [text, marked] {
        files.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
        files.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
    }
    for bytes in files {
        assert_eq!(load_bytes(&bytes).unwrap().config, config(&[]));
    }
}

#[test]
fn a_legacy_character_outside_a_comment_is_refused() {
    for tail in [&b"[records]\nfile = 'Z\xfcrich'"[..], b"[access.Z\xfcrich]"] {
        let faults = load_bytes(&[BASE.as_bytes(), tail].concat()).unwrap_err();
        assert_one(faults.iter(), "save the file as UTF-8");
    }
}

#[test]
fn a_directory_is_read_in_name_order_with_links_followed() {
    let (second, third) = (access_text("second", 2, 200), access_text("third", 3, 300));
    let base = edited(&["control: socket = 'lineid.sock'"]);
    let directory = directory(&[
        ("10-base.toml", base.as_bytes()),
        ("30-third.toml", third.as_bytes()),
        ("..data", second.as_bytes()),
        (".hidden.toml", b"not TOML"),
        ("10-base.toml~", b"not TOML"),
    ]);
    symlink("..data", directory.path().join("20-second.toml")).unwrap();
    let config = load(directory.path()).unwrap().config;
    let names: Vec<_> = config
        .accesses
        .values()
        .map(|access| &*access.name)
        .collect();
    assert_eq!(names, ["acme", "second", "third"]);

    let socket = directory.path().join("lineid.sock");
    assert_eq!(config.control.unwrap().socket, socket);
    let alone = load(&directory.path().join("10-base.toml")).unwrap().config;
    assert_eq!(alone.control.unwrap().socket, socket);
}

#[test]
fn what_is_defined_twice_names_both_files() {
    for (again, place) in [
        ("[access.acme]\nclip = false", "1: access.acme"),
        (
            "[network]\ncountry_code = 44\nnational_prefix = 0",
            "2: network.country_code",
        ),
    ] {
        let directory = directory(&[("a.toml", BASE.as_bytes()), ("b.toml", again.as_bytes())]);
        let faults = load(directory.path()).unwrap_err();
        assert_one(
            faults.iter(),
            &format!("b.toml:{place}: is already defined in "),
        );
        assert_one(faults.iter(), "a.toml");
    }
}

#[test]
fn a_broken_file_hides_no_fault_of_the_others_and_causes_none() {
    let other = access_text("second", 2, 200) + "clir = 'never'";
    let directory = directory(&[("a.toml", b"[trunk.core"), ("b.toml", other.as_bytes())]);
    let faults = load(directory.path()).unwrap_err();
    let keys: Vec<_> = faults.iter().map(|fault| &fault.key).collect();
    assert_eq!(keys, ["", "access.second.clir"]);
}

#[test]
fn what_is_not_a_configuration_is_refused() {
    let empty = directory(&[]);
    for (path, expected) in [
        (empty.path(), "no *.toml file"),
        (&empty.path().join("absent.toml"), "cannot be read"),
        (Path::new("/dev/zero"), "more than 64 MB"),
    ] {
        assert_one(load(path).unwrap_err().iter(), expected);
    }
    assert_one(load_bytes(b"\x7fELF\0\0").unwrap_err().iter(), "not text");
}

#[test]
fn variables_override_and_add_keys() {
    let rename = |text: String| text.replace("access.acme", "access.Acme-Ltd");
    let variables = [
        ("LINEID_ACCESS__ACME_LTD__CLIR", "Permanent"),
        ("LINEID_ACCESS__ACME_LTD__INTERFACE", "7"),
        ("LINEID_ACCESS__ACME_LTD__NUMBERS", "20794600xx, 8081570123"),
        ("LINEID_AGREEMENT__OVERSEAS__CALLING__SEND", "none"),
        ("LINEID_RELAY__OUT__CICS", "1-15,17-31"),
        ("LINEID_HTTP__LISTEN", "127.0.0.1:0"),
        ("LINEID_CONFIG", "elsewhere"),
        ("LINEID_SERVICE_HOST", "192.0.2.1"),
        ("OTHER__THING", "1"),
    ];
    let written = edited(&[
        "access.acme: clir = 'permanent'",
        "access.acme: interface = 7",
        "access.acme: numbers = ['20794600xx', '8081570123']",
        "agreement.overseas: calling.send = 'none'",
        "relay.out: cics = '1-15, 17-31'",
        "http: listen = '127.0.0.1:0'",
    ]);
    assert_eq!(
        overridden(&rename(BASE.into()), &variables).unwrap().config,
        from_text(&rename(written), None).unwrap().config
    );
}

#[test]
fn a_wrong_variable_is_named() {
    for (variable, expected) in [
        ("LINEID_ACCESS__ACME__CLRI", "did you mean clir?"),
        ("LINEID_ACCESS__ACMEE__CLIR", r#"did you mean "acme"?"#),
        ("LINEID_ACCESS__ACME__FIRST_CIC", "is not a CIC"),
        ("LINEID_ACCESS__ACME", "does not name a key"),
        ("LINEID_NETWORK__COUNTRY_CODE__X", "does not name a key"),
        ("LINEID_LOGS__LEVEL", "did you mean log?"),
    ] {
        let faults = overridden(BASE, &[(variable, "off")]).unwrap_err();
        assert_one(faults.iter(), expected);
        assert_eq!(faults.iter().next().unwrap().file, variable);
    }
}
