//! Network interfaces: their addresses and their traffic.

use super::{Gauge, Readings, UNREADABLE, object, rates::Rates};
use crate::{Data, Figure};
use std::{cmp::Reverse, collections::BTreeMap, fs, net::IpAddr, time::Instant};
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
            let rank = interface_rank(name, address_of(data), data.operational_state(), &routes)?;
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
///
/// Of several with a default route, the system uses the one with the lowest metric. A tunnel, whose
/// state is unknown, gives way to the link that carries it.
fn interface_rank(
    name: &str,
    address: Option<IpAddr>,
    state: InterfaceOperationalState,
    routes: &str,
) -> Option<impl Ord + Copy + use<>> {
    use InterfaceOperationalState::{Down, LowerLayerDown, Up};
    let address = address.filter(|_| !matches!(state, Down | LowerLayerDown))?;
    let default_metric = |route: &str| match route.split('\t').collect::<Vec<_>>()[..] {
        [own, "00000000", _, _, _, _, metric, ..] if own == name => metric.parse::<u32>().ok(),
        _ => None,
    };
    let metric = routes.lines().filter_map(default_metric).min();
    Some((metric.map(|metric| (state == Up, Reverse(metric))), !is_link_local(address)))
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
    }

    #[test]
    fn the_main_interface_is_the_link_that_the_system_routes_through() {
        use InterfaceOperationalState::{Down, Unknown, Up};
        let routes = "Iface\tDestination\tGateway \tFlags\tRefCnt\tUse\tMetric\tMask\n\
            tun0\t00000000\t0100080A\t0003\t0\t0\t50\t00000000\n\
            eth0\t00000000\t0101A8C0\t0003\t0\t0\t100\t00000000\n\
            wlan0\t00000000\t0101A8C0\t0003\t0\t0\t600\t00000000\n\
            br0\t000011AC\t00000000\t0001\t0\t0\t0\t0000FFFF\n";
        let ranks = [
            ("eth0", "192.168.1.4", Up),
            ("wlan0", "192.168.1.5", Up),
            ("tun0", "10.8.0.2", Unknown),
            ("br0", "172.17.0.1", Up),
            ("eth1", "169.254.3.4", Up),
            ("docker0", "172.18.0.1", Down),
        ]
        .map(|(name, address, state)| interface_rank(name, address.parse().ok(), state, routes));
        assert!(ranks.is_sorted_by(|left, right| left > right) && ranks[5].is_none());
    }
}
