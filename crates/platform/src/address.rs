use std::net::{IpAddr, Ipv6Addr};

/// The address that limits are counted by. One IPv6 subscriber holds a whole /64.
pub fn subscriber_of(address: IpAddr) -> IpAddr {
    match address.to_canonical() {
        IpAddr::V6(address) => Ipv6Addr::from_bits(address.to_bits() >> 64 << 64).into(),
        address => address,
    }
}
