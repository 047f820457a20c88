pub mod sctp;
