//! What the commands other than `run` are made of. The daemon uses none of this.

pub mod calls;
pub mod capture;
pub mod demo;
pub mod describe;
pub mod envelope;
pub mod explain;
pub mod far_ends;
pub mod harness;
pub mod load;
pub mod replay;
pub mod testbed;
