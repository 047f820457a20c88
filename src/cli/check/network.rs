//! The home country, and how numbers are dialled in it.

use super::Item;
use crate::cli::print::listed;
use crate::config::Config;
use crate::identity::Prefix;
use crate::wire::number::Presentation;

pub fn describe(config: &Config) -> Item<'_> {
    let (numbering, dialling) = (&config.network.numbering, &config.network.dialling);
    let national = match numbering.national_prefix.digits.is_empty() {
        true => "no national prefix".to_owned(),
        false => format!("national prefix {}", keys(&numbering.national_prefix)),
    };
    let international = keys(&numbering.international_prefix);
    let mut details = vec![match &dialling.emergency_numbers[..] {
        [] => "No number is an emergency number.".to_owned(),
        all => format!("Emergency numbers: {}.", listed(all.iter().map(keys))),
    }];
    if !dialling.carrier_prefixes.is_empty() {
        let count = dialling.carrier_prefixes.len();
        details.push(format!(
            "International prefixes with carrier selection are also recognised (prefixes: {count})."
        ));
    }
    for (wish, verb) in [
        (Presentation::Restricted, "restrict"),
        (Presentation::Allowed, "present"),
    ] {
        let prefixes = dialling.clir_prefixes.iter().filter(|it| it.1 == wish);
        let prefixes = listed(prefixes.map(|(prefix, _)| keys(prefix)));
        if !prefixes.is_empty() {
            details.push(format!(
                "Prefixes that {verb} the calling number for one call: {prefixes}"
            ));
        }
    }
    Item {
        kind: "network",
        name: config.region.unwrap_or("home"),
        headline: format!(
            "country code {}; {national}; international prefix {international}",
            numbering.country_code.reveal()
        ),
        details,
    }
}

fn keys(prefix: &Prefix) -> String {
    prefix.digits.keypad().map(char::from).collect()
}
