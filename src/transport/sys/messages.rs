//! Many messages in one system call: sendmmsg(2) and recvmmsg(2), for SCTP and for UDP.

use std::io;
use std::mem;
use std::net::SocketAddr;
use std::os::fd::AsRawFd;
use std::ptr;

use arrayvec::ArrayVec;
use libc::{c_uint, cmsghdr, iovec, mmsghdr, sctp_rcvinfo, sctp_sndinfo};
use socket2::{SockAddr, SockAddrStorage};

use crate::wire::sctp::{PayloadProtocol, Stream};

const MAX_AT_ONCE: usize = 64;

/// One control message. `T` needs no more alignment than the header, so it lies at `CMSG_DATA`.
#[repr(C)]
struct Control<T> {
    header: cmsghdr,
    data: T,
}

fn blank_header() -> mmsghdr {
    // SAFETY: it is a C structure of integers and pointers, for which zero is valid.
    unsafe { mem::zeroed() }
}

fn count(outcome: libc::c_int) -> io::Result<usize> {
    usize::try_from(outcome).map_err(|_| io::Error::last_os_error())
}

/// Sends whole SCTP messages, from the first on, and says how many octets went.
///
/// Never with `MSG_MORE`. Linux then holds back all that is queued, if it is less than a packet,
/// until a later send succeeds; and none does once the held messages have filled the send buffer.
pub fn send_messages<'a>(
    socket: &impl AsRawFd,
    protocol: PayloadProtocol,
    messages: impl Iterator<Item = (Stream, &'a [u8])>,
) -> io::Result<usize> {
    let with_control = messages.map(|(stream, message)| {
        // SAFETY: as in `blank_header`.
        let mut control: Control<sctp_sndinfo> = unsafe { mem::zeroed() };
        control.header.cmsg_len = size_of_val(&control) as _;
        (control.header.cmsg_level, control.header.cmsg_type) =
            (libc::IPPROTO_SCTP, libc::SCTP_SNDINFO);
        // RFC 6458 5.3.4: the kernel copies the protocol to the wire as it is.
        (control.data.snd_sid, control.data.snd_ppid) = (stream.0, protocol.0.to_be());
        (control, message)
    });
    let sent = send(socket, with_control, |header, control| {
        header.msg_control = ptr::from_ref(control).cast_mut().cast();
        header.msg_controllen = size_of_val(control) as _;
    });
    sent.map(|(_, octets)| octets)
}

/// Sends datagrams from the first on, and says how many went. An error is about the first.
pub fn send_datagrams<'a>(
    socket: &impl AsRawFd,
    datagrams: impl Iterator<Item = (SocketAddr, &'a [u8])>,
) -> io::Result<usize> {
    let addressed = datagrams.map(|(to, octets)| (SockAddr::from(to), octets));
    let sent = send(socket, addressed, |header, to| {
        (header.msg_name, header.msg_namelen) = (to.as_ptr().cast_mut().cast(), to.len());
    });
    sent.map(|(datagrams, _)| datagrams)
}

/// `describe` may point the header only at what it is given. Gives the messages and octets that went.
fn send<'a, T>(
    socket: &impl AsRawFd,
    messages: impl Iterator<Item = (T, &'a [u8])>,
    describe: impl Fn(&mut libc::msghdr, &T),
) -> io::Result<(usize, usize)> {
    let mut parts = ArrayVec::<_, MAX_AT_ONCE>::new();
    parts.extend(messages.take(MAX_AT_ONCE).map(|(more, octets)| {
        let (iov_base, iov_len) = (octets.as_ptr().cast_mut().cast(), octets.len());
        (more, iovec { iov_base, iov_len })
    }));
    let mut headers = ArrayVec::<_, MAX_AT_ONCE>::new();
    headers.extend(parts.iter().map(|(more, vector)| {
        let mut header = blank_header();
        (header.msg_hdr.msg_iov, header.msg_hdr.msg_iovlen) = (ptr::from_ref(vector).cast_mut(), 1);
        describe(&mut header.msg_hdr, more);
        header
    }));
    let length = c_uint::try_from(headers.len()).map_err(io::Error::other)?;
    // SAFETY: each header points into `parts` and to a message, with their true sizes. All of them
    // outlive the call, and the kernel writes only to the headers.
    let sent = count(unsafe {
        libc::sendmmsg(
            socket.as_raw_fd(),
            headers.as_mut_ptr(),
            length,
            libc::MSG_NOSIGNAL as _,
        )
    })?;
    Ok((
        sent,
        headers
            .iter()
            .take(sent)
            .map(|it| it.msg_len as usize)
            .sum(),
    ))
}

/// What a piece from an SCTP socket is.
#[derive(Clone, Copy)]
pub enum Content {
    Notification,
    /// More of this message follows.
    Unfinished,
    Finished(Stream),
}

pub struct Piece<'a> {
    pub octets: &'a [u8],
    pub content: Content,
    pub from: Option<SocketAddr>,
}

/// What one system call has received, until it has been taken.
pub struct Inbox {
    /// A slot for each piece. Pages that no piece has reached take no memory.
    buffer: Box<[u8]>,
    slot: usize,
    pieces: ArrayVec<(usize, Content, Option<SocketAddr>), MAX_AT_ONCE>,
    taken: usize,
}

impl Inbox {
    /// A longer datagram is cut, and a longer SCTP message comes in pieces.
    pub fn new(longest: usize) -> Self {
        let buffer = vec![0; longest * MAX_AT_ONCE].into();
        Self {
            buffer,
            slot: longest,
            pieces: ArrayVec::new(),
            taken: 0,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.taken == self.pieces.len()
    }

    pub fn take(&mut self) -> Option<Piece<'_>> {
        let &(length, content, from) = self.pieces.get(self.taken)?;
        let octets = &self.buffer[self.taken * self.slot..][..length.min(self.slot)];
        self.taken += 1;
        Some(Piece {
            octets,
            content,
            from,
        })
    }

    /// Replaces the contents. It asks for little after a call that brought little, which is quicker.
    pub fn fill(&mut self, socket: &impl AsRawFd) -> io::Result<()> {
        let wanted = (4 * self.pieces.len()).clamp(4, MAX_AT_ONCE);
        let mut parts = ArrayVec::<_, MAX_AT_ONCE>::new();
        parts.extend(
            self.buffer
                .chunks_exact_mut(self.slot)
                .take(wanted)
                .map(|slot| {
                    // SAFETY: as in `blank_header`.
                    let control: Control<sctp_rcvinfo> = unsafe { mem::zeroed() };
                    let (iov_base, iov_len) = (slot.as_mut_ptr().cast(), slot.len());
                    (
                        iovec { iov_base, iov_len },
                        control,
                        SockAddrStorage::zeroed(),
                    )
                }),
        );
        let mut headers = ArrayVec::<_, MAX_AT_ONCE>::new();
        headers.extend(parts.iter_mut().map(|(vector, control, from)| {
            let mut header = blank_header();
            let it = &mut header.msg_hdr;
            (it.msg_controllen, it.msg_namelen) = (size_of_val(control) as _, from.size_of());
            (it.msg_iov, it.msg_iovlen) = (ptr::from_mut(vector), 1);
            (it.msg_control, it.msg_name) =
                (ptr::from_mut(control).cast(), ptr::from_mut(from).cast());
            header
        }));
        let length = c_uint::try_from(headers.len()).map_err(io::Error::other)?;
        // SAFETY: each header points into `parts` and to a slot of its own, with their true sizes, and
        // all of them outlive the call.
        let received = count(unsafe {
            libc::recvmmsg(
                socket.as_raw_fd(),
                headers.as_mut_ptr(),
                length,
                0,
                ptr::null_mut(),
            )
        })?;
        self.pieces.clear();
        self.taken = 0;
        for (header, (_, control, from)) in headers.iter().zip(parts).take(received) {
            let content = match header.msg_hdr.msg_flags {
                flags if flags & libc::MSG_NOTIFICATION != 0 => Content::Notification,
                flags if flags & libc::MSG_EOR == 0 => Content::Unfinished,
                // `SCTP_RCVINFO` is the only control message that any socket asks for.
                _ => Content::Finished(Stream(control.data.rcv_sid)),
            };
            // SAFETY: the storage began as zeros, and the kernel has given the length of what it wrote.
            let from = unsafe { SockAddr::new(from, header.msg_hdr.msg_namelen) };
            self.pieces
                .push((header.msg_len as usize, content, from.as_socket()));
        }
        Ok(())
    }
}
