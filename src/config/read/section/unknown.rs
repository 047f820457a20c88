//! What to say of a key that its section does not have.

use crate::config::spelling::{fold, nearest};

/// Our key, the section that has it, and what the standards and other products call it.
const SYNONYMS: &[(&str, &str, &str)] = &[
    (
        "local_point_code",
        "trunk",
        "opc pc spc point_code pointcode local_pc own_point_code originating_point_code",
    ),
    (
        "remote_point_code",
        "trunk",
        "dpc apc remote_pc defaultdpc adjpointcode adjacent_point_code destination_point_code",
    ),
    ("network_indicator", "trunk", "ni netind"),
    ("routing_context", "trunk", "rc rctx"),
    ("network_appearance", "link", "na"),
    ("asp_identifier", "link", "asp_id aspid"),
    ("traffic_mode", "link", "tmt mode traffic_mode_type"),
    ("heartbeat", "link", "hb beat keepalive"),
    (
        "connect",
        "link",
        "peer host remote remote_ip remote_address",
    ),
    ("bind", "link", "local_ip local_address"),
    (
        "interface",
        "access",
        "iid interface_id interface_identifier",
    ),
    (
        "first_cic",
        "access",
        "cic base_cic start_cic cicbeginswith",
    ),
    ("default_number", "access", "main_number pilot_number"),
    ("numbers", "access", "ddi did msn"),
];

/// Our key for `written`, and the section that has it.
fn ours(written: &str) -> Option<(&'static str, &'static str)> {
    let written = fold(written);
    let is_it = |(_, _, others): &&(_, _, &str)| others.split(' ').any(|it| it == written);
    let (key, section, _) = SYNONYMS.iter().find(is_it)?;
    Some((key, section))
}

/// The known key that was probably meant, and the remedy.
pub fn advise<'a>(written: &str, known: &[&'a str]) -> (Option<&'a str>, String) {
    let synonym = ours(written);
    let here = synonym.and_then(|(ours, _)| known.iter().copied().find(|key| *key == ours));
    let meant = here.or_else(|| nearest(written, known.iter().copied()));
    let hint = match (meant, synonym) {
        (Some(meant), _) => format!("did you mean {meant}?"),
        (None, Some((ours, section))) => format!("did you mean {ours}, under [{section}.NAME]?"),
        (None, None) => {
            let is_first = |(at, key): &(usize, &&str)| !known[..*at].contains(key);
            let once = known.iter().enumerate().filter(is_first);
            let once = Vec::from_iter(once.map(|(_, key)| *key));
            format!("the keys here are {}", once.join(", "))
        }
    };
    (meant, hint)
}
