//! Finds the control socket in a file that is not valid TOML, so that `status` and `ctl` still
//! reach the daemon, and a reload is refused by the daemon itself.

use ::config::{FileFormat, Format};

/// Each line is read alone. No other section has a key of this name, so headings do not matter.
pub fn socket(text: &str) -> Option<String> {
    let lines = text.lines().filter(|line| line.contains("socket"));
    (lines.clone().find_map(from_valid_line)).or_else(|| lines.clone().find_map(from_broken_line))
}

fn from_valid_line(line: &str) -> Option<String> {
    let mut table = FileFormat::Toml.parse(None, line).ok()?;
    if let Some(control) = table.swap_remove("control") {
        table = control.into_table().ok()?;
    }
    table.swap_remove("socket")?.into_string().ok()
}

/// The path is what stands in any kind of quotation marks, or else the first word.
fn from_broken_line(line: &str) -> Option<String> {
    const QUOTES: [char; 6] = ['"', '\'', '“', '”', '‘', '’'];
    let (key, value) = line.split('#').next()?.split_once(['=', ':'])?;
    let value = value.trim_start_matches(|c: char| c == '=' || c.is_whitespace());
    let path = match value.starts_with(QUOTES) {
        true => value
            .trim_start_matches(QUOTES)
            .split(QUOTES)
            .next()?
            .trim(),
        false => (value.split(|c: char| c.is_whitespace() || QUOTES.contains(&c))).next()?,
    };
    (matches!(key.trim(), "socket" | "control.socket") && !path.is_empty()).then(|| path.into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_socket_is_found_wherever_the_error_is() {
        for text in [
            "[control]\nsocket = \"a b.sock\" # ours\n[link.stp\n",
            "x = \"\"\"\n[control\n# socket = \"old.sock\"\nsocket = 'a b.sock'",
            "control.socket = \"a b.sock\"\n=",
            "control = { socket = \"a b.sock\" }\n=",
            "[control]\nsocket = \"a b.sock # ours",
            "[control]\nsocket = “a b.sock”",
            "[control]\nsocket = \"a b.sock\",",
            "[control]\nsocket == \"a b.sock\"; // ours",
            "[control]\nsocket: \"a b.sock\" [http]",
        ] {
            assert_eq!(socket(text).as_deref(), Some("a b.sock"), "{text}");
        }
        assert_eq!(socket("[link.socket]\n# socket = \"old.sock\"\n="), None);
    }
}
