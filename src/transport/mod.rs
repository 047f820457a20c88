//! Moves whole messages: kernel SCTP, built-in SCTP and TCP.
