//! The control socket's place in the file system.

use std::fs::{self, File, Permissions};
use std::io;
use std::os::unix::fs::{FileTypeExt, OpenOptionsExt, PermissionsExt};
use std::path::{Path, PathBuf};

use rustix::fs::{FlockOperation, Mode};
use socket2::{Domain, SockAddr, Socket, Type};
use tokio::net::UnixListener;

use crate::daemon::{Error, beside};

const OWNER_AND_GROUP: u32 = 0o660;
const BACKLOG: i32 = 128;

/// Dropping it removes the socket.
pub struct Claim {
    path: PathBuf,
    _lock: File,
}

impl Drop for Claim {
    fn drop(&mut self) {
        // One that is left behind is replaced at the next start.
        let _ = fs::remove_file(&self.path);
    }
}

pub fn bind(path: &Path) -> Result<(UnixListener, Claim), Error> {
    claim(path).map_err(|error| Error::Control {
        path: path.to_owned(),
        error,
    })
}

fn claim(path: &Path) -> io::Result<(UnixListener, Claim)> {
    let lock = lock(path)?;
    let address = SockAddr::unix(path)?;
    remove_if_stale(path, &address)?;
    let socket = unix_socket()?;
    // Linux gives the file the mode of the socket, less the umask; the second step undoes that.
    rustix::fs::fchmod(&socket, Mode::from_raw_mode(OWNER_AND_GROUP))?;
    socket.bind(&address)?;
    let claim = Claim {
        path: path.to_owned(),
        _lock: lock,
    };
    fs::set_permissions(path, Permissions::from_mode(OWNER_AND_GROUP))?;
    socket.listen(BACKLOG)?;
    Ok((UnixListener::from_std(socket.into())?, claim))
}

/// Without it, two that start together could each take the other's socket for a stale one.
fn lock(socket: &Path) -> io::Result<File> {
    let mut options = File::options();
    options.write(true).create(true).mode(OWNER_AND_GROUP);
    let file = options.open(beside(socket, "lock"))?;
    match rustix::fs::flock(&file, FlockOperation::NonBlockingLockExclusive) {
        Ok(()) => Ok(file),
        Err(rustix::io::Errno::WOULDBLOCK) => Err(in_use()),
        Err(error) => Err(error.into()),
    }
}

fn remove_if_stale(path: &Path, address: &SockAddr) -> io::Result<()> {
    match fs::symlink_metadata(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(()),
        Ok(found) if found.file_type().is_socket() => {}
        Ok(_) => {
            let problem = "the path exists and is not a socket; move it, or choose another path";
            return Err(io::Error::other(problem));
        }
        Err(error) => return Err(error),
    }
    match unix_socket()?.connect(address) {
        Err(error) if error.kind() == io::ErrorKind::ConnectionRefused => fs::remove_file(path),
        Err(error) if error.kind() != io::ErrorKind::WouldBlock => Err(error),
        _ => Err(in_use()),
    }
}

fn unix_socket() -> io::Result<Socket> {
    Socket::new(Domain::UNIX, Type::STREAM.nonblocking(), None)
}

fn in_use() -> io::Error {
    io::Error::other("another process is using it; stop that process, or choose another path")
}
