//! `[recovery]`. No fault quotes the store, since its URL may hold a password.

use std::path::Path;

use redis::IntoConnectionInfo;

use super::process::path_in;
use super::section::{Checked, Parsed, Section};
use crate::config::fault::Objection;
use crate::config::{Recovery, RedisUrl, Store};

/// `taken` has the paths of the daemon's other files.
pub fn recovery<'p>(
    section: &Section<'_>,
    directory: &Path,
    mut taken: impl Iterator<Item = &'p Path>,
) -> Checked<Option<Recovery>> {
    if !section.exists() {
        return Ok(None);
    }
    let store = section.required("store", r#""calls""#, |text| store(text, directory));
    let name = section.or("name", "lineid".into(), name);
    if matches!(&store, Ok(Store::File(path)) if taken.any(|it| it == path)) {
        return Err(section.fault(
            "store",
            "is the path of another file of lineid",
            "choose another",
        ));
    }
    Ok(Some(Recovery {
        store: store?,
        name: name?,
    }))
}

fn store(text: &str, directory: &Path) -> Parsed<Store> {
    let url = text.trim();
    let scheme = url.split_once(':').map(|it| it.0.to_ascii_lowercase());
    let problem = match scheme.as_deref() {
        Some("rediss") => {
            let hint = "use redis://, through a tunnel or a local TLS proxy";
            return Err(Objection::new(
                "asks for TLS, which lineid does not support",
                hint,
            ));
        }
        Some("redis" | "redis+unix") => match redis_url(url) {
            Some(url) => return Ok(Store::Redis(url)),
            None => "is not a valid Redis URL",
        },
        // A path is shown, so a mistyped URL must not be taken for one.
        _ if url.contains(":/") || url.contains(['@', '?']) => "is a URL with an unknown scheme",
        _ => return path_in(directory)(text).map(Store::File),
    };
    let hint = r#"give a path, or write "redis://:PASSWORD@192.0.2.30:6379/0" with % escapes in the password"#;
    Err(Objection::new(problem, hint))
}

fn redis_url(url: &str) -> Option<RedisUrl> {
    // One of these in a password ends the host early, and a part of the password passes for it.
    let before_host = url
        .split_once("://")?
        .1
        .rsplit_once('@')
        .map_or("", |it| it.0);
    if before_host.contains(['/', '?', '#']) {
        return None;
    }
    let parsed = url.into_connection_info().ok()?;
    let place = format!(
        "{}, database {}",
        parsed.addr(),
        parsed.redis_settings().db()
    );
    Some(RedisUrl {
        secret: url.into(),
        place: place.into(),
    })
}

fn name(text: &str) -> Parsed<Box<str>> {
    let is_plain = |it: char| it.is_ascii_alphanumeric() || "-_.".contains(it);
    match (1..=64).contains(&text.len()) && text.chars().all(is_plain) {
        true => Ok(text.into()),
        false => Err(Objection::new(
            "is not a valid name",
            "use up to 64 letters, digits, dots, dashes and underscores",
        )),
    }
}
