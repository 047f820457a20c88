//! One dcsctp state machine, with its clock and its settings.

use std::panic::{AssertUnwindSafe, catch_unwind};

use dcsctp::api::{DcSctpSocket, Options, Socket, SocketTime};
use tokio::time::Instant;

use super::packet::VerificationTag;
use crate::config::endpoint::SctpSettings;
use crate::transport::Reason;
use crate::transport::association::QUEUE_OCTETS;

/// Fits the smallest IPv6 MTU under a UDP header, as dcsctp does not discover the path's.
const PACKET_OCTETS: usize = 1232;
/// No more than a socket buffer of the default size holds.
const RECEIVE_WINDOW: usize = 128 * 1024;
/// dcsctp doubles the wait between INITs without a cap, so a new attempt takes over early.
const INIT_RETRANSMISSIONS: u32 = 2;

pub fn options(settings: &SctpSettings, local_port: u16, remote_port: u16) -> Options {
    Options {
        local_port,
        remote_port,
        announced_maximum_incoming_streams: settings.streams.0,
        announced_maximum_outgoing_streams: settings.streams.0,
        mtu: PACKET_OCTETS,
        max_receiver_window_buffer_size: RECEIVE_WINDOW,
        max_message_size: QUEUE_OCTETS,
        max_send_buffer_size: QUEUE_OCTETS,
        per_stream_send_queue_limit: QUEUE_OCTETS,
        total_buffered_amount_low_threshold: 0,
        rto_initial: settings.rto_initial,
        rto_min: settings.rto_min,
        rto_max: settings.rto_max,
        t1_init_timeout: settings.rto_initial,
        t1_cookie_timeout: settings.rto_initial,
        t2_shutdown_timeout: settings.rto_initial,
        max_timer_backoff_duration: Some(settings.rto_max),
        // RFC 9260 8.3 adds the RTO. dcsctp does not, and never counts a heartbeat as lost if
        // the next one is due first.
        heartbeat_interval: settings.heartbeat + settings.rto_initial,
        max_retransmissions: Some(settings.max_retransmissions.into()),
        max_init_retransmits: Some(INIT_RETRANSMISSIONS),
        enable_partial_reliability: false,
        ..Options::default()
    }
}

/// dcsctp draws its tags from this generator, whose later output follows from its earlier.
pub fn reseed_tags() -> Result<(), Reason> {
    fastrand::seed(getrandom::u64().map_err(|_| Reason::StackFault)?);
    Ok(())
}

pub struct Machine {
    socket: Socket,
    epoch: Instant,
}

impl Machine {
    pub fn new(options: &Options) -> Self {
        Self {
            socket: Socket::new("lineid", options),
            epoch: Instant::now(),
        }
    }

    /// dcsctp asserts things that a peer can influence. A panic there must cost one association
    /// and no more, so after an error the machine is only fit to be dropped.
    pub fn run<R>(&mut self, step: impl FnOnce(&mut Socket) -> R) -> Result<R, Reason> {
        catch_unwind(AssertUnwindSafe(|| step(&mut self.socket))).map_err(|_| Reason::StackFault)
    }

    pub fn view(&self) -> &Socket {
        &self.socket
    }

    pub fn advance(&mut self, now: Instant) -> Result<(), Reason> {
        let now = SocketTime::zero() + now.saturating_duration_since(self.epoch);
        self.run(|socket| socket.advance_time(now))
    }

    pub fn deadline(&self) -> Option<Instant> {
        let timeout = self.socket.poll_timeout() - SocketTime::zero();
        self.epoch.checked_add(timeout)
    }

    /// The tag that the peer's packets must carry.
    pub fn tag(&self) -> VerificationTag {
        VerificationTag(self.socket.verification_tag())
    }
}
