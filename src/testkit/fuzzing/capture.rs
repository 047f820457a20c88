//! Whatever the reader finds in a file is found again in the file that the writer makes of it.

use std::io;

use crate::tools::capture::{self, Writer};
use crate::wire::isup::MAX_MESSAGE;
use crate::wire::m3ua::Label;

pub fn capture(input: &[u8]) {
    let mut copy = Vec::new();
    let found = Writer::new(&mut copy).and_then(|writer| copy_messages(input, writer));
    let again = Writer::new(io::sink()).and_then(|writer| copy_messages(&copy, writer));
    if let Ok(found) = found {
        assert_eq!(again.ok(), Some(found));
    }
}

fn copy_messages(
    input: &[u8],
    mut writer: Writer<impl io::Write>,
) -> io::Result<Vec<(Label, Vec<u8>)>> {
    let (mut found, mut buffer) = (Vec::new(), Vec::new());
    capture::read(input, |_, message| {
        if let Ok(message) = message
            && message.data.payload.len() <= MAX_MESSAGE
        {
            writer.write(&message.frame_with(message.data.payload, &mut buffer))?;
            found.push((message.data.label, message.data.payload.to_vec()));
        }
        Ok(())
    })
    .map_err(io::Error::other)?;
    writer.flush().map(|()| found)
}
