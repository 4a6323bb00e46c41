use std::net::IpAddr;

use axum::http::HeaderMap;
use ipnet::IpNet;

/// The nearest hop that is not a trusted proxy. Anything before it in `X-Forwarded-For` could be made up.
pub fn client_address(peer: IpAddr, headers: &HeaderMap, trusted: &[IpNet]) -> IpAddr {
    let hops = headers
        .get_all("x-forwarded-for")
        .iter()
        .rev()
        .flat_map(|header| header.to_str().unwrap_or_default().rsplit(','));
    let mut client = peer.to_canonical();
    for hop in hops {
        match hop.trim().parse::<IpAddr>() {
            Ok(address) if trusted.iter().any(|network| network.contains(&client)) => {
                client = address.to_canonical()
            }
            _ => break,
        }
    }
    client
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_trusted_proxy_is_believed() {
        let headers = HeaderMap::from_iter([(
            "x-forwarded-for".parse().unwrap(),
            "192.0.2.1, 192.0.2.2, 127.0.0.2".parse().unwrap(),
        )]);
        let peer = "127.0.0.1".parse().unwrap();
        assert_eq!(client_address(peer, &headers, &[]), peer);
        assert_eq!(
            client_address(peer, &headers, &["127.0.0.0/8".parse().unwrap()]).to_string(),
            "192.0.2.2"
        );
    }
}
