//! lineid, a SIGTRAN gateway that gets calling and connected line identity right.

mod config;
mod identity;
mod transport;
mod wire;

#[cfg(test)]
mod testing;
