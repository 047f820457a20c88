use tokio::io::AsyncWriteExt;
use tokio::net::TcpStream;

use super::node::{LOOPBACK, Node, message, run};
use crate::config::endpoint::Transport;

super::common_scenarios!(Transport::Tcp);

#[test]
fn a_peer_that_speaks_another_protocol_is_closed_with_the_reason() {
    run(async {
        let mut server = Node::listen(Transport::Tcp, LOOPBACK);
        let mut peer = TcpStream::connect(server.address()).await.unwrap();
        let octets = [&message(1, 12)[..], b"GET / HTTP/1.1\r\n"].concat();
        peer.write_all(&octets).await.unwrap();
        let _association = server.up().await;
        assert_eq!(server.receive(1).await, [(None, message(1, 12))]);
        assert_eq!(
            server.down().await.to_string(),
            "the peer sent a message length of 790644820, outside 8 to 16384"
        );
    });
}
