//! Which values a list of changes may show. It reaches the log, so a doubt hides the value.

use crate::config::spelling::has_number;

/// A key with one of these in its last level holds telephone numbers, or their starts.
const NUMBER_WORDS: [&str; 6] = [
    "number",
    "prefix",
    "called",
    "calling",
    "caller",
    "area_code",
];
const SECRET_WORDS: [&str; 3] = ["password", "secret", "token"];
/// Their values may have many digits, and are never telephone numbers.
const IDENTIFIERS: [&str; 6] = [
    "cics",
    "channels",
    "called_digits",
    "routing_context",
    "network_appearance",
    "asp_identifier",
];

pub fn may_show(key: &str, value: &str) -> bool {
    let key = key.rsplit('.').next().unwrap_or(key);
    let has_any = |words: &[&str]| words.iter().any(|word| key.contains(word));
    // A URL has its password before the host, or in its query.
    let has_password = value.contains(':') && value.contains(['@', '?', '#']);
    if has_any(&SECRET_WORDS) || (has_password && key != "endpoint") {
        return false;
    }
    if IDENTIFIERS.contains(&key) || key.ends_with("point_code") {
        true
    } else if has_any(&NUMBER_WORDS) {
        !value.contains(char::is_numeric)
    } else {
        !has_number(value)
    }
}

#[cfg(test)]
mod tests {
    use super::may_show;

    #[test]
    fn a_url_is_shown_unless_it_may_have_a_password() {
        assert!(may_show("store", "redis://192.0.2.30:6379/0"));
        for url in [
            "redis://:open-sesame@192.0.2.30:6379/0",
            "redis://lineid:open/sesame@[2001:db8::1]",
            "redis+unix:///run/redis.sock?pass=open-sesame",
        ] {
            assert!(!may_show("store", url), "{url}");
        }
    }

    #[test]
    fn a_key_that_speaks_of_numbers_shows_only_words() {
        assert!(may_show("two_numbers", "true"));
        assert!(!may_show("subscription.director.numbers", "42"));
    }
}
