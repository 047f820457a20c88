//! lineid's only `unsafe`: handing a socket to tokio, and the calls of RFC 6458 for which sctp-rs
//! 0.3 will not do.
//!
//! - It cannot set `SCTP_NODELAY`, the RTO, the heartbeat or the retransmission limits, and hides
//!   the descriptor of a socket that is not yet connected, so binding and connecting are here too.
//! - Its receive stops at 4,096 octets and ignores `MSG_EOR`, so a long message looks like two.
//! - Its send takes the payload by value, and loses it when the buffer is full.
//! - It makes a system call for each message.
#![allow(unsafe_code)]

mod messages;

use std::io;
use std::net::{SocketAddr, UdpSocket};
use std::os::fd::AsRawFd;
use std::time::Duration;

use libc::c_int;
use socket2::{SockAddr, Socket};
use tokio::io::Interest;
use tokio::io::unix::AsyncFd;

pub use messages::{Content, Inbox, send_datagrams, send_messages};

use crate::config::endpoint::SctpSettings;

// From <linux/sctp.h>; the libc crate lacks them.
const SCTP_SOCKOPT_BINDX_ADD: c_int = 100;
const SCTP_SOCKOPT_CONNECTX: c_int = 110;
const SCTP_PR_SUPPORTED: c_int = 113;
const SPP_HB_ENABLE: u32 = 1;

/// `struct sctp_rtoinfo`, RFC 6458 8.1.1.
#[repr(C)]
struct RtoInfo {
    association: i32,
    initial: u32,
    max: u32,
    min: u32,
}

/// `struct sctp_assocparams`, RFC 6458 8.1.2. Zero leaves a value as it is.
#[repr(C)]
#[derive(Default)]
struct AssociationParameters {
    association: i32,
    max_retransmissions: u16,
    destinations: u16,
    windows_and_cookie_life: [u32; 3],
}

/// `struct sctp_paddrparams`, RFC 6458 8.1.12, in the short form that every kernel takes.
#[repr(C, packed)]
#[derive(Default)]
struct PathParameters {
    association: i32,
    every_address: [u64; 16],
    heartbeat: u32,
    max_retransmissions: u16,
    mtu_and_sack_delay: [u32; 2],
    flags: u32,
    padding: u16,
}

pub fn register(socket: Socket) -> io::Result<AsyncFd<Socket>> {
    // SAFETY: a `Socket` owns one descriptor for life, and no caller replaces it through `get_mut`.
    Ok(unsafe { AsyncFd::register(socket) }?)
}

/// For reading only: to watch for room to write would wake the loop after every packet sent.
pub fn register_datagrams(socket: UdpSocket) -> io::Result<AsyncFd<UdpSocket>> {
    // SAFETY: as for `register`.
    Ok(unsafe { AsyncFd::register_with_interest(socket, Interest::READABLE | Interest::ERROR) }?)
}

/// Accepted sockets inherit all of this from their listener.
pub fn configure(socket: &Socket, settings: &SctpSettings) -> io::Result<()> {
    let milliseconds = |time: Duration| u32::try_from(time.as_millis()).unwrap_or(u32::MAX);
    let init = libc::sctp_initmsg {
        sinit_num_ostreams: settings.streams.0,
        sinit_max_instreams: settings.streams.0,
        sinit_max_attempts: settings.max_retransmissions,
        sinit_max_init_timeo: u16::try_from(settings.rto_max.as_millis()).unwrap_or(u16::MAX),
    };
    let rto = RtoInfo {
        association: libc::SCTP_FUTURE_ASSOC,
        initial: milliseconds(settings.rto_initial),
        max: milliseconds(settings.rto_max),
        min: milliseconds(settings.rto_min),
    };
    let association = AssociationParameters {
        max_retransmissions: settings.max_retransmissions,
        ..AssociationParameters::default()
    };
    let paths = PathParameters {
        heartbeat: milliseconds(settings.heartbeat),
        max_retransmissions: settings.path_max_retransmissions,
        flags: SPP_HB_ENABLE,
        ..PathParameters::default()
    };
    set_option(socket, libc::SCTP_INITMSG, &init)?;
    set_option(socket, libc::SCTP_RTOINFO, &rto)?;
    set_option(socket, libc::SCTP_ASSOCINFO, &association)?;
    set_option(socket, libc::SCTP_PEER_ADDR_PARAMS, &paths)?;
    set_option(socket, SCTP_PR_SUPPORTED, &[libc::SCTP_FUTURE_ASSOC, 0])?;
    set_option(socket, libc::SCTP_NODELAY, &c_int::from(true))
}

/// `sctp_bindx`, RFC 6458 9.1. Port 0 means the port that the socket already has.
pub fn bind_more(socket: &Socket, addresses: &[SocketAddr]) -> io::Result<()> {
    set_option(socket, SCTP_SOCKOPT_BINDX_ADD, &packed(addresses)[..])
}

/// `sctp_connectx`, RFC 6458 9.9.
pub fn connect(socket: &Socket, addresses: &[SocketAddr]) -> io::Result<()> {
    set_option(socket, SCTP_SOCKOPT_CONNECTX, &packed(addresses)[..])
}

fn packed(addresses: &[SocketAddr]) -> Vec<u8> {
    let mut octets = Vec::new();
    for &address in addresses {
        let address = SockAddr::from(address);
        // SAFETY: a `SockAddr` points to `len` initialised octets for as long as it lives.
        octets.extend_from_slice(unsafe {
            std::slice::from_raw_parts(address.as_ptr().cast(), address.len() as usize)
        });
    }
    octets
}

fn set_option<T: ?Sized>(socket: &Socket, option: c_int, value: &T) -> io::Result<()> {
    let length = size_of_val(value).try_into().map_err(io::Error::other)?;
    let (descriptor, value) = (socket.as_raw_fd(), std::ptr::from_ref(value).cast());
    // SAFETY: the kernel only reads `value`, and no more than its `length` octets.
    match unsafe { libc::setsockopt(descriptor, libc::IPPROTO_SCTP, option, value, length) } {
        ..0 => Err(io::Error::last_os_error()),
        _ => Ok(()),
    }
}
