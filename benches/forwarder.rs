//! The bare forwarder that `measure.py` compares a relay with.

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let config = std::env::args_os()
        .nth(1)
        .ok_or("usage: forwarder CONFIG")?;
    lineid::benchmarks::forward(config.as_ref())
}
