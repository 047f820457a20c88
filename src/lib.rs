//! lineid, a SIGTRAN gateway that gets calling and connected line identity right.

mod boundary;
mod capture;
pub mod cli;
mod clock;
mod config;
mod identity;
mod replay;
mod sigtran;
mod transport;
mod wire;

#[cfg(test)]
mod testing;
