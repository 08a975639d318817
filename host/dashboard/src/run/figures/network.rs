//! Network interfaces: their addresses and their traffic.

use super::{Gauge, Readings, UNREADABLE, object, rates::Rates};
use crate::{Data, Figure};
use std::{collections::BTreeMap, fs, net::IpAddr, time::Instant};
use sysinfo::{InterfaceOperationalState, NetworkData, Networks};

pub struct Network {
    networks: Option<Networks>,
    rates: Rates,
}

impl Default for Network {
    fn default() -> Self {
        Self { networks: Networks::new().ok(), rates: Rates::default() }
    }
}

impl Gauge for Network {
    fn read(&mut self) -> Readings {
        let Some(networks) = &mut self.networks else {
            return [Figure::Address, Figure::Down, Figure::Up, Figure::Interfaces]
                .map(|name| (name, Err(UNREADABLE)))
                .into();
        };
        networks.refresh(true);
        let all: BTreeMap<String, _> =
            networks.iter().map(|(name, data)| (name.to_string_lossy().into(), data)).collect();
        let counts = all
            .iter()
            .map(|(name, data)| (name.clone(), [data.total_received(), data.total_transmitted()]));
        let Some(rates) = self.rates.update(Instant::now(), counts.collect()) else {
            return Vec::new();
        };
        let rate = |name: &str, way: usize| rates.get(name).map(|rates| Data::from(rates[way]));
        let text_of = |data| address_of(data).map(|address| Data::from(&*address.to_string()));
        let interfaces = object(all.iter().map(|(name, &data)| {
            let fields =
                [("address", text_of(data)), ("down", rate(name, 0)), ("up", rate(name, 1))];
            (name, Some(object(fields)))
        }));

        // Adding interfaces up would count what passes through a bridge or a tunnel twice.
        let routes = fs::read_to_string("/proc/net/route").unwrap_or_default();
        let ranked = all.iter().filter_map(|(name, &data)| {
            let rank = interface_rank(name, address_of(data), is_down(data), &routes)?;
            Some(((rank, data.total_received()), (name, data)))
        });
        let main = ranked.max_by_key(|(rank, _)| *rank).map(|(_, main)| main);
        let main_rate = |way| match main {
            Some((name, _)) => rate(name, way).ok_or("its interface has only just come up"),
            None => Ok(0_u64.into()),
        };
        let address = main.and_then(|(_, data)| text_of(data));
        vec![
            (Figure::Address, address.ok_or("this computer is on no network")),
            (Figure::Down, main_rate(0)),
            (Figure::Up, main_rate(1)),
            (Figure::Interfaces, Ok(interfaces)),
        ]
    }
}

fn address_of(data: &NetworkData) -> Option<IpAddr> {
    best_address(data.ip_networks().iter().map(|each| each.addr))
}

fn is_down(data: &NetworkData) -> bool {
    use InterfaceOperationalState::{Down, LowerLayerDown};
    matches!(data.operational_state(), Down | LowerLayerDown)
}

fn is_link_local(address: IpAddr) -> bool {
    match address {
        IpAddr::V4(v4) => v4.is_link_local(),
        IpAddr::V6(v6) => v6.is_unicast_link_local(),
    }
}

/// The address that others would use: one that is routed, and IPv4 if there is one.
fn best_address(addresses: impl Iterator<Item = IpAddr>) -> Option<IpAddr> {
    let usable = addresses.filter(|&address| {
        !address.is_loopback() && (address.is_ipv4() || !is_link_local(address))
    });
    usable.min_by_key(|&address| (is_link_local(address), address))
}

/// How likely an interface is to be the main one, given Linux's table of routes. `None` if it cannot be.
fn interface_rank(
    name: &str,
    address: Option<IpAddr>,
    is_down: bool,
    routes: &str,
) -> Option<(bool, bool)> {
    let has_default_route =
        routes.lines().any(|route| route.split('\t').take(2).eq([name, "00000000"]));
    address.filter(|_| !is_down).map(|address| (has_default_route, !is_link_local(address)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_address_is_one_that_others_can_reach() {
        let address = |text: &str| text.parse::<IpAddr>().unwrap();
        let several =
            ["fe80::1", "169.254.3.4", "2001:db8::1", "192.168.1.5", "127.0.0.1"].map(address);
        assert_eq!(best_address(several.into_iter()), Some(address("192.168.1.5")));
        let rank = |name, text, is_down| {
            interface_rank(
                name,
                Some(address(text)),
                is_down,
                "wlan0\t00000000\t0101A8C0\nbr0\t000011AC\t00000000",
            )
        };
        assert_eq!(rank("docker0", "172.17.0.1", true), None);
        assert!(rank("wlan0", "192.168.1.5", false) > rank("br0", "172.17.0.1", false));
        assert!(rank("br0", "172.17.0.1", false) > rank("eth0", "169.254.3.4", false));
    }
}
