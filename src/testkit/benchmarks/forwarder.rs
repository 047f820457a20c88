//! The yardstick for a relay: the same transports, and nothing but framing and forwarding.

use std::error::Error;
use std::path::Path;

use tokio::sync::mpsc;

use crate::config;
use crate::tools::testbed;
use crate::transport::{self, Association, Event};
use crate::wire::sctp::Stream;

/// Passes every message between the two links of a configuration, until it is killed.
pub fn forward(path: &Path) -> Result<(), Box<dyn Error>> {
    let config = config::load(path, None)?.config;
    testbed::block_on(async {
        let (sender, mut events) = mpsc::channel(64);
        let sockets = config.links.values().zip([0_usize, 1]).map(|(link, side)| {
            transport::open(
                &link.endpoint,
                link.protocol.payload(),
                side,
                sender.clone(),
            )
        });
        let _sockets = sockets.collect::<Result<Vec<_>, _>>()?;
        let mut sides: [Option<Association>; 2] = [None, None];
        while let Some((side, event)) = events.recv().await {
            match (event, &sides[1 - side]) {
                (Event::Up(association), _) => sides[side] = Some(association),
                (Event::Received { messages, .. }, Some(other)) => {
                    for (stream, octets) in messages.iter() {
                        other.send(stream.unwrap_or(Stream::MANAGEMENT), octets)?;
                    }
                }
                _ => {}
            }
        }
        Ok(())
    })?
}
