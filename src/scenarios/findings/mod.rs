//! Crossings of two procedures that the simulation has shown to need care.

mod hardware_blocking;
mod restart;
mod split_ranges;
mod unacknowledged_withdrawal;
