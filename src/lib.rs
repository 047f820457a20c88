//! lineid, a SIGTRAN gateway that gets calling and connected line identity right.

mod config;
mod transport;
mod wire;

#[cfg(test)]
mod testing;
