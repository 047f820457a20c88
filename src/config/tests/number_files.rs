//! The do-not-originate file, in the forms that it is handed out in.

use std::fs;
use std::sync::Arc;

use super::{assert_one, edited};
use crate::config::{Fault, from_text};
use crate::identity::{CallerClass, NumberList};

fn load(country: u16, file: impl AsRef<[u8]>) -> Result<(Arc<NumberList>, Vec<Fault>), Vec<Fault>> {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("dno.csv");
    fs::write(&path, file).unwrap();
    let text = edited(&[
        &format!("network: country_code = '{country}'"),
        &format!("access.acme: default_number = '+{country} 2079460000'"),
        &format!("agreement.overseas: do_not_originate.file = {path:?}"),
    ]);
    let loaded =
        from_text(&text, None).map_err(|faults| faults.iter().cloned().collect::<Vec<_>>())?;
    let (_, agreement) = loaded.config.agreements.find("overseas").unwrap();
    let list = agreement
        .terms
        .screening
        .iter()
        .find_map(|it| match &it.class {
            CallerClass::DoNotOriginate(list) => Some(Arc::clone(list)),
            _ => None,
        });
    Ok((list.unwrap(), loaded.warnings))
}

/// International numbers, with `!` before those that the list must not have.
#[track_caller]
fn assert_lists(country: u16, file: impl AsRef<[u8]>, numbers: &str) {
    let shown = String::from_utf8_lossy(file.as_ref()).into_owned();
    let (list, warnings) =
        load(country, file).unwrap_or_else(|faults| panic!("{shown:?}: {faults:#?}"));
    assert_eq!(warnings, [], "{shown:?}");
    for number in numbers.split_whitespace() {
        let digits = number.trim_start_matches('!').parse().unwrap();
        assert_eq!(
            list.contains(&digits),
            !number.starts_with('!'),
            "{number} in {shown:?}"
        );
    }
}

const TWO: &str = "442079460123 441134960456 !442079460124 !4420794601230 !441632960001";

#[test]
fn a_number_may_be_written_in_any_way() {
    for written in [
        "02079460123",
        "020 7946 0123",
        "(020) 7946-0123",
        "020-7946-0123",
        "020.7946.0123",
        "2079460123",
        "2079460123.0",
        "\"2,079,460,123\"",
        "442079460123",
        "+442079460123",
        "+44 (0)20 7946 0123",
        "+44 020 7946 0123",
        "0044 20 7946 0123",
        "tel:+44-20-7946-0123",
        "'02079460123",
        "=\"02079460123\"",
        "\u{202a}+44\u{a0}20\u{a0}7946\u{a0}0123\u{202c}",
        "０２０７９４６０１２３",
        "02079460123 # the bank",
    ] {
        assert_lists(44, format!("{written}\n0113 496 0456\n"), TWO);
    }
    assert_lists(
        44,
        "+1 202 555 0100\n0033199001234",
        "12025550100 33199001234 !442025550100",
    );
    assert_lists(
        44,
        "442079460123\n441134960456\n12025550100",
        "442079460123 12025550100",
    );
    assert_lists(
        1,
        "(202) 555-0100\n1-202-555-0101\n011 44 20 7946 0123",
        "12025550100 12025550101 442079460123",
    );
    assert_lists(
        39,
        "02 5550 1000\n+39 06 5550 1234",
        "390255501000 390655501234",
    );
    assert_lists(
        49,
        "493023125100\n493023125101",
        "493023125100 !49493023125100",
    );
    assert_lists(49, "030 23125-0\n110\n", "4930231250 49110 !491101234");
}

#[test]
fn ranges_and_prefixes() {
    let hundred = "442079460100 442079460199 !442079460099 !442079460200";
    for range in [
        "02079460100-02079460199",
        "020 7946 0100 – 020 7946 0199",
        "02079460100..+442079460199",
        "02079460100 to 02079460199",
        "020 7946 0100-199",
        "020 7946 01xx",
        "020 7946 01XX",
        "From,To\n02079460100,02079460199",
        "Holder;RangeStart;RangeEnd\nBank;2079460100;2079460199",
        "02079460100,02079460199\n01134960456,",
    ] {
        assert_lists(44, range, hundred);
    }
    for prefix in [
        "0909*",
        "+44909%",
        "0909...",
        "0909xx",
        "0908*-0909*",
        "Prefix\n0909",
        "0909,prefix",
        "Number,Prefix\n02079460123,\n,0909",
    ] {
        assert_lists(44, prefix, "449098790000 44909 !449100000000 !9098790000");
    }
}

#[test]
fn any_separator_titles_a_header_and_other_columns() {
    for file in [
        "Number,Holder\n02079460123,\"Bank, The\"\n01134960456,Office\n",
        "sep=;\nID;Added;CLI;Holder\n1;2026-01-05;020 7946 0123;Bank\n2;05/02/2026;0113 496 0456;Office",
        "Do Not Originate list\nIssued 1 December 2026\n\nRef\tTelephone number\n1\t02079460123\n\n2\t01134960456\n",
        "| Number | Holder |\n|---|---|\n| 02079460123 | Bank |\n| 01134960456 | Office |",
        "Number          Holder\n020 7946 0123   The Bank\n0113 496 0456   Office",
        "02079460123 The Bank\n01134960456 Office",
        "# A comment\n02079460123\r01134960456\r",
        "Contact phone,Number\n01632960001,02079460123\n01632960001,01134960456",
        "Number,Note\n02079460123,\"two\nlines\"\nNumber,Note\n01134960456,\n,,\n",
        "Liste,\nTéléphone,Nom\n02079460123,Banque\n01134960456,Bureau",
    ] {
        assert_lists(44, file, TWO);
    }
}

#[test]
fn any_encoding() {
    let text = "Numéro\r\n020\u{a0}7946\u{a0}0123\r\n01134960456\r\n";
    let units = |bom: &str, bytes: fn(u16) -> [u8; 2]| {
        (bom.encode_utf16().chain(text.encode_utf16()))
            .flat_map(bytes)
            .collect::<Vec<_>>()
    };
    for file in [
        format!("\u{feff}{text}").into_bytes(),
        text.chars().map(|it| u8::try_from(it).unwrap()).collect(),
        units("\u{feff}", u16::to_le_bytes),
        units("\u{feff}", u16::to_be_bytes),
        units("", u16::to_le_bytes),
    ] {
        assert_lists(44, file, TWO);
    }
}

#[test]
fn a_row_that_cannot_be_read_is_named_by_its_line_and_not_by_its_digits() {
    for (file, expected) in [
        (
            "Number\n02079460123\n\n\nunknown\n",
            "dno.csv:5: is not a number",
        ),
        ("O2079460123\n01134960456", "dno.csv:1: is not a number"),
        (
            "Number\r\n01134960456\r\n4.42079E+11",
            "dno.csv:3: has a number that a spreadsheet has rounded",
        ),
        ("01134960456\n#N/A", "dno.csv:2: is not a number"),
        (
            "01134960456\n02079460199..02079460100",
            "dno.csv:2: the range runs backwards",
        ),
        (
            "01134960456\n02079460100..03079460199",
            "dno.csv:2: the two ends of the range start with different digits",
        ),
        (
            "01134960456\n0207946012302079460123",
            "dno.csv:2: is longer than the 15 digits",
        ),
        ("01134960456\n0*", "dno.csv:2: is not a number"),
        (
            "01134960456,\"Bank\n02079460123,Office\n",
            "dno.csv:1: has an unclosed quotation mark",
        ),
        (
            "01134960456,02079460123\n01134960457,02079460124",
            "has numbers in several columns",
        ),
        ("Number\n", "holds no numbers"),
        ("", "holds no numbers"),
        ("PK\u{3}\u{4}\0\0", "is not text"),
    ] {
        let faults = load(44, file).map(|_| file).unwrap_err();
        assert_one(&faults, expected);
        assert!(!faults[0].to_string().contains("7946"));
    }
}

#[test]
fn a_doubtful_row_gives_a_warning() {
    for (country, file, expected) in [
        (44, "02079460123\n0909", "dno.csv:2: has a length that"),
        (
            44,
            "Number,Holder\n02079460123,Bank\n,Office",
            "dno.csv:3: has no number",
        ),
        (
            44,
            "Helpline,01632960001\nHolder,Number\nBank,02079460123",
            "dno.csv:1: has a number, but is ignored because it is above",
        ),
        (49, "030 23125 100-199", "dno.csv:1: is read as one number"),
    ] {
        assert_one(&load(country, file).unwrap().1, expected);
    }
}

#[test]
fn it_holds_a_million_entries() {
    let file: String = (0..1_000_000)
        .map(|it| format!("0207{:07}\n", it * 7))
        .collect();
    let (list, _) = load(44, file).unwrap();
    assert_eq!(list.entries(), 1_000_000);
    let has = |number: &str| list.contains(&number.parse().unwrap());
    assert!(has("442070000000") && has("442076999993") && !has("442076999994"));
}

#[test]
fn other_columns_and_titles_are_not_taken_for_part_of_the_list() {
    for file in [
        "Number,Last updated\n02079460123,2024\n01134960456,2024-01-05 10:00:00",
        "CLI,Valid from,Valid to\n02079460123,20240105,20250105\n01134960456,,46022",
        "DNO list,\nJanuary 2026,\nCLI,Holder\n02079460123,Bank\n01134960456,Office",
        "Ref,Number\n#1,02079460123\n#2,01134960456",
        "020 7946 0123 Tax helpline\n0113 4960456 Bank",
    ] {
        assert_lists(44, file, TWO);
    }
    for header in ["From,Until", "Number,Through", "A,B"] {
        assert_lists(
            44,
            format!("{header}\n02079460100,02079460199"),
            "442079460150",
        );
    }
    assert_lists(44, "Valid to,From,To\n,02079460100,199", "442079460150");
    for (file, expected) in [
        ("Code,Number\n0113,4960123", "in a column of their own"),
        (
            "Country code,Number\n1,2025550100",
            "in a column of their own",
        ),
        ("Start,Count\n02079460100,100", "a first number and a count"),
    ] {
        assert_one(&load(44, file).map(|_| file).unwrap_err(), expected);
    }
}
