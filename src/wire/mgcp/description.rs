//! A session description, which a call agent passes from one connection to the other (RFC 3435 3.4).

/// With a command's own lines, it stays within the 4,000 octets that every gateway takes (3.5.4).
const MAX_LEN: usize = 3000;

/// Lines of the form `x=text`, each ended by CRLF. Its buffer is used again.
#[derive(Default)]
pub struct Description(Vec<u8>);

impl Description {
    /// Takes the first description in a body. False, and empty, if there is no sound one.
    pub fn read(&mut self, body: &[u8]) -> bool {
        self.0.clear();
        let ends = memchr::memchr_iter(b'\n', body).chain([body.len()]);
        let lines = ends.scan(0, |start, end| {
            body.get(std::mem::replace(start, end + 1)..end)
        });
        let lines = lines.map(|line| line.strip_suffix(b"\r").unwrap_or(line));
        for line in (lines.skip_while(|it| it.is_empty())).take_while(|it| !it.is_empty()) {
            let is_text = |octet: &u8| !octet.is_ascii_control() || *octet == b'\t';
            let is_sound =
                matches!(line, [b'a'..=b'z', b'=', text @ ..] if text.iter().all(is_text));
            if !is_sound || self.0.len() + line.len() > MAX_LEN {
                self.0.clear();
                break;
            }
            self.0.extend_from_slice(line);
            self.0.extend_from_slice(b"\r\n");
        }
        !self.0.is_empty()
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.0.clone_from(&other.0);
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }

    pub fn octets(&self) -> &[u8] {
        &self.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_lines_of_sdp_are_kept() {
        let mut description = Description::default();
        assert!(description.read(b"v=0\nc=IN IP4 192.0.2.1\r\n\r\nv=0\r\n"));
        assert_eq!(description.octets(), b"v=0\r\nc=IN IP4 192.0.2.1\r\n");
        for body in [
            "",
            "v=0\r.\rDLCX 1 *@mgw MGCP 1.0",
            "v=0\n. \n",
            "v=0\nX: 1",
            "v=\0",
        ] {
            assert!(!description.read(body.as_bytes()), "{body:?}");
            assert_eq!(description.octets(), b"");
        }
    }
}
