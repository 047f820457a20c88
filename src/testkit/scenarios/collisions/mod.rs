//! Procedures that go wrong only when they cross another, or lose a message.

mod hardware_blocking;
mod repeat_attempt;
mod restart;
mod split_ranges;
mod unacknowledged_withdrawal;
