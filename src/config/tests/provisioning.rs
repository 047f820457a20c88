//! Accesses from CSV files, as spreadsheets save them.

use std::fs;

use super::*;
use crate::config::load::load_with;
use crate::config::{Faults, Loaded, limits};

const SETTINGS: &str = "
[provisioning]
accesses = 'lines.csv'
[template.bri]
link = 'gateway'
trunk = 'core'
line = 'bri'
";
const PLAIN: &str = "\
name,template,interface,first_cic,default_number,clip
Café,bri,2,1001,2079460100,
bank,bri,3,1003,2079460200,false
";

fn load_overridden(file: &[u8], variables: &[(&str, &str)]) -> Result<Loaded, Faults> {
    let directory = tempfile::tempdir().unwrap();
    fs::write(directory.path().join("a.toml"), BASE.to_owned() + SETTINGS).unwrap();
    fs::write(directory.path().join("lines.csv"), file).unwrap();
    let variables = variables.iter().map(|(key, it)| (key.into(), it.into()));
    load_with(directory.path(), variables, None)
}

fn load(file: impl AsRef<[u8]>) -> Result<Loaded, Faults> {
    load_overridden(file.as_ref(), &[])
}

/// What [`PLAIN`] says, in TOML, with more keys for the bank.
fn in_toml(more: &str) -> Config {
    let text = BASE.to_owned()
        + &access_text("'Café'", 2, 1001).replace("0999", "0100")
        + &access_text("bank", 3, 1003).replace("0999", "0200");
    let text = format!("{text}clip = false\n{more}");
    from_text(&text, None).unwrap().config
}

/// [`PLAIN`] with another column, in which the bank has a cell.
fn with_column(heading: &str, cell: &str) -> String {
    let file = PLAIN.replace("clip", &format!("clip,{heading}"));
    file.replace("false", &format!("false,\"{}\"", cell.replace('"', "\"\"")))
}

#[track_caller]
fn assert_reads(file: impl AsRef<[u8]>, expected: &Config) {
    let shown = String::from_utf8_lossy(file.as_ref()).into_owned();
    let loaded = load(file).unwrap_or_else(|faults| panic!("{faults}\n{shown}"));
    assert!(loaded.config == *expected, "{shown}");
    assert_eq!(loaded.warnings, [], "{shown}");
}

#[test]
fn columns_give_services_and_the_terms_of_a_number() {
    let directory = tempfile::tempdir().unwrap();
    let settings = format!("{BASE}{SETTINGS}[mcid]\nfile = 'mcid.jsonl'");
    let headings = "clip,MCID,Deflection,Subscription.Desk.Numbers,subscription.Desk.clir,subscription.Desk.mcid";
    let file = PLAIN
        .replace("clip", headings)
        .replace("false", "false,yes,true,2079460200,permanent,no");
    fs::write(directory.path().join("a.toml"), settings).unwrap();
    fs::write(directory.path().join("lines.csv"), file).unwrap();
    let config = load_with(directory.path(), [], None).unwrap().config;
    let [cafe, bank] = ["Café", "bank"].map(|it| &config.accesses.find(it).unwrap().1.subscription);
    assert!(cafe.by_number.is_empty() && !cafe.terms.mcid && cafe.terms.deflection.is_none());
    assert!(bank.terms.mcid && bank.terms.deflection.is_some());
    let desk = bank.terms_of(&bank.default_number);
    assert_eq!(desk.source.and_then(|it| bank.name_of(it)), Some("Desk"));
    assert!(!desk.mcid && desk.services.calling.restriction.applies(true));
}

#[test]
fn any_layout() {
    let header = PLAIN.lines().next().unwrap();
    let headed = |headings| PLAIN.replace(header, headings);
    let before_each =
        |start: &str| String::from_iter(PLAIN.lines().map(|it| format!("{start}{it}\n")));
    let mut files = vec![
        PLAIN.to_owned(),
        headed("Name,Template,Interface,First CIC,Default Number,CLIP"),
        headed(" Access name , TEMPLATE,interface,FirstCic,default-number, Clip"),
        format!("Customers by name,,,\nName,Leeds\n\n,,,,,\n{PLAIN}"),
        format!("sep=;\n{}", PLAIN.replace(',', ";")),
        PLAIN.replace('\n', ",,\r\n,,,,,\r\n\r\n"),
        format!("{PLAIN}# gone,bri,4,1005,2079460300\n{header}\n"),
        before_each(","),
        format!("```csv\n{PLAIN}```\n"),
        PLAIN.replace('é', "e\u{301}"),
        format!("#,{header}\n1,Café,bri,2,1001,2079460100\n2,bank,bri,3,1003,2079460200,FALSCH"),
        with_column("Notes", "Moves in May,\nor June"),
        with_column("# Account", "4.4E+11"),
    ];
    files.extend([";", "\t", "|", " ", ", "].map(|it| PLAIN.replace(',', it)));
    let expected = in_toml("");
    for file in files {
        assert_reads(file, &expected);
    }
}

#[test]
fn any_encoding() {
    let (marked, expected) = (format!("\u{feff}{PLAIN}"), in_toml(""));
    let utf16 = |bytes: fn(u16) -> [u8; 2]| Vec::from_iter(marked.encode_utf16().flat_map(bytes));
    let latin = PLAIN.chars().map(|it| u8::try_from(it).unwrap()).collect();
    for file in [
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
        latin,
        marked.clone().into(),
    ] {
        assert_reads(file, &expected);
    }
}

#[test]
fn a_number_in_any_written_form() {
    let expected = in_toml("");
    for number in [
        "020 7946 0100",
        "+44 (0)20 7946-0100",
        "442079460100",
        "'02079460100",
        r#""=""02079460100""""#,
        "tel:+442079460100",
        "2079460100.0",
        "2.079460100E+09",
        "\"2,079,460,100.00\"",
        "\"2.079.460.100,00\"",
        "\u{202a}020\u{a0}7946\u{2011}0100\u{202c}",
    ] {
        assert_reads(PLAIN.replace("2079460100", number), &expected);
    }
    assert_reads(PLAIN.replace(",2,1001", ",2.0,\"1,001\""), &expected);
}

#[test]
fn a_cell_may_hold_a_list() {
    let expected = in_toml("numbers = ['2079460200', '2079460300..2079460399']");
    for cell in [
        "2079460200, 20794603xx",
        "2079460200;2079460300-2079460399",
        "020 7946 0200\n020 7946 0300 to 020 7946 0399",
        "442079460200|4420794603xx",
        r#"["2079460200", "20794603xx"]"#,
    ] {
        assert_reads(with_column("Numbers", cell), &expected);
    }
    assert_reads(with_column("Channels", "1,2"), &in_toml(""));
}

#[test]
fn what_a_spreadsheet_has_ruined_is_named_by_its_cell_and_not_by_its_digits() {
    for (heading, cell, problem) in [
        (
            "numbers",
            "2.07946E+09",
            "has a number that a spreadsheet has rounded",
        ),
        (
            "numbers",
            "2,07946E+09",
            "has a number that a spreadsheet has rounded",
        ),
        (
            "numbers",
            "2079460200; 2.07946e9",
            "has a number that a spreadsheet has rounded",
        ),
        (
            "clir",
            "020 7946 0200",
            "is not possible here, and looks like",
        ),
        ("area_code", "#REF!", "has a spreadsheet's error"),
        ("numbers", "-7946", "has a negative number"),
        ("channels", "02-Jan", "has a date"),
        ("numbers", "01/02/2026", "has a date"),
    ] {
        let file = format!("\"Two\nlines\"\n\n{}", with_column(heading, cell));
        let faults = load(file).unwrap_err();
        let place = "lines.csv:6: row 5, column G: access.bank";
        assert_one(faults.iter(), &format!("{place}.{heading}: {problem}"));
        assert!(!faults.to_string().contains("7946"));
    }
}

#[test]
fn one_mistake_in_a_file_is_one_fault() {
    for (from, to, expected) in [
        ("first_cic", "First CCI", "did you mean first_cic?"),
        (
            "clip",
            "Colour",
            "column F: access.bank.colour: the heading is not",
        ),
        (
            "clip",
            "First CIC",
            "row 1, column F: the heading means the same as that of column D",
        ),
        ("clip", "a.b.c.d.e.f", "too many dots"),
        ("name", "customer", "lines.csv has no row of headings"),
        (PLAIN, "", "has no row of headings"),
        (PLAIN, "PK\u{3}\u{4}\0\0", "save it as CSV"),
        (
            "false",
            "false,2079460201",
            "row 3, column G: has no heading",
        ),
        ("false", "perhaps", "row 3, column F: access.bank.clip: "),
        (",3,", ",N/A,", "access.bank.interface: has a placeholder"),
        ("bank", "", "row 3, column A: is empty"),
        ("bank", "#N/A", "row 3, column A: has a spreadsheet's error"),
        (
            "bank",
            "Café",
            "lines.csv:3: access.\"Café\": is already defined in",
        ),
        ("bank", "acme", "a.toml:"),
        (
            "2079460200",
            "",
            "lines.csv:3: access.bank.default_number: is missing",
        ),
        ("1003", "1002", "lines.csv:2)"),
        ("0100,", "0100,\"", "has an unclosed quotation mark"),
    ] {
        assert_one(load(PLAIN.replace(from, to)).unwrap_err().iter(), expected);
    }
    let absent = edited(&["provisioning: accesses = ['absent.csv']"]);
    assert_one(
        &faults(&absent),
        "provisioning.accesses: absent.csv cannot be read",
    );
}

#[test]
fn rows_that_are_not_read_give_a_warning() {
    let lines: Vec<_> = PLAIN.lines().collect();
    let sorted = load([lines[2], lines[0], lines[1]].join("\n")).unwrap();
    assert_one(&sorted.warnings, "lines.csv:1: looks like an access");
    let empty = load(lines[0]).unwrap();
    assert_one(&empty.warnings[..1], "has no rows below its headings");
}

#[test]
fn a_variable_overrides_a_cell_and_a_template() {
    let variables = [
        ("LINEID_ACCESS__BANK__CLIP", "true"),
        ("LINEID_TEMPLATE__BRI__PRIORITY", "true"),
    ];
    let config = load_overridden(PLAIN.as_bytes(), &variables)
        .unwrap()
        .config;
    let (_, bank) = config.accesses.find("bank").unwrap();
    assert!(bank.subscription.terms.services.calling.presentation && bank.priority);
}

#[test]
fn more_rows_than_accesses_are_refused_once() {
    let rows = (0..limits::ACCESSES * 2).map(|it| format!("a{it},bri\n"));
    let faults = load(format!("name,template\n{}", String::from_iter(rows))).unwrap_err();
    assert_one(faults.iter(), "the limit is 16384");
}
