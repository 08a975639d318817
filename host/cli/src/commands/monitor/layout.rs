//! Readings as tiles of one row each, in as many pages as the panel needs.

use super::sensors::Readings;
use lcdbridge::{Align, Area, Screen};
use std::{ops::Range, time::Duration};

#[derive(Clone, Copy)]
enum Tile {
    Host,
    Address,
    Uptime,
    Temperature,
    Cpu,
    Memory,
    Disk,
    Network,
}

/// In this order, pages of two and of four both keep like with like.
const TILES: [Tile; 8] = [
    Tile::Host,
    Tile::Address,
    Tile::Uptime,
    Tile::Temperature,
    Tile::Cpu,
    Tile::Memory,
    Tile::Disk,
    Tile::Network,
];
/// A panel this wide has two tiles in each row.
const WIDE: u8 = 40;
/// Cells before a graph: `CPU 100% `.
const GRAPH_INDENT: u8 = 9;

fn tiles_on_a_page(screen: &Screen) -> usize {
    usize::from(screen.rows()) * if screen.columns() >= WIDE { 2 } else { 1 }
}

pub fn pages(screen: &Screen) -> usize {
    TILES.len().div_ceil(tiles_on_a_page(screen))
}

/// Draws a page, from 0. Each `step` scrolls a name or address that is too long.
pub fn draw(screen: &mut Screen, readings: &Readings, page: usize, step: usize) {
    let (rows, width) = (screen.rows(), screen.columns());
    let count = tiles_on_a_page(screen);
    for (index, &tile) in (0..).zip(TILES.iter().skip(page * count).take(count)) {
        let columns = match (width >= WIDE, index < rows) {
            (false, _) => 0..width,
            (true, true) => 0..width / 2 - 2,
            (true, false) => width / 2..width,
        };
        Place { screen, row: index % rows, columns, step }.draw(tile, readings);
    }
}

struct Place<'a> {
    screen: &'a mut Screen,
    row: u8,
    columns: Range<u8>,
    step: usize,
}

impl Place<'_> {
    fn draw(&mut self, tile: Tile, readings: &Readings) {
        match tile {
            Tile::Host => {
                self.labelled(&["Host"], readings.host.split('.').next().unwrap_or_default())
            }
            Tile::Address => self.labelled(
                &["IP"],
                &readings.address.map_or("offline".into(), |address| address.to_string()),
            ),
            Tile::Uptime => self.labelled(&["Uptime", "Up"], &uptime(readings.uptime)),
            Tile::Temperature => match readings.temperature {
                Some(degrees) => {
                    self.labelled(&["Temperature", "Temp", "T"], &format!("{degrees:.0}°C"))
                }
                // Virtual machines have no sensor.
                None => self.labelled(&["Load", "Ld"], &format!("{:.2}", readings.load_average)),
            },
            Tile::Cpu => {
                let graph = self.share("CPU", readings.cpu.last().copied());
                // One dot at the least, so that an idle machine still has a line.
                let padded = [&[0.0; u8::MAX as usize][..], &readings.cpu].concat();
                let heights: Vec<_> = padded.into_iter().map(|share| share.max(0.1)).collect();
                self.screen.sparkline(graph, &heights);
            }
            Tile::Memory | Tile::Disk => {
                let is_disk = matches!(tile, Tile::Disk);
                let (label, share) =
                    if is_disk { ("Dsk", readings.disk) } else { ("Mem", Some(readings.memory)) };
                let graph = self.share(label, share);
                self.screen.bar(graph, share.unwrap_or(0.0));
            }
            Tile::Network => {
                let (received, sent) = (speed(readings.received), speed(readings.sent));
                self.labelled(&["Net"], &format!("↓{received:<4} ↑{sent:<4}"));
            }
        }
    }

    fn area(&self, indent: u8) -> Area {
        Area::new(self.row..=self.row, self.columns.start + indent..self.columns.end)
    }

    /// A value at the right, after the first label that there is room for.
    fn labelled(&mut self, labels: &[&str], value: &str) {
        let room = self.columns.len().checked_sub(self.screen.width_of(value));
        let label = labels.iter().find(|label| Some(label.len()) < room).unwrap_or(&"");
        let padding = if label.is_empty() { 0 } else { room.unwrap_or(0) };
        self.screen.marquee(self.area(0), &format!("{label:padding$}{value}"), self.step);
    }

    /// Writes a percentage, and returns the place for its graph.
    fn share(&mut self, label: &str, share: Option<f32>) -> Area {
        let percent = share.map_or("--".into(), |share| format!("{:.0}%", share * 100.0));
        self.screen.text(self.area(0), &format!("{label} {percent:>4}"), Align::Left);
        self.area(GRAPH_INDENT)
    }
}

fn uptime(time: Duration) -> String {
    let minutes = time.as_secs() / 60;
    match (minutes / (24 * 60), minutes / 60 % 24) {
        (0, hours) => format!("{hours}h {:02}m", minutes % 60),
        (days, hours) => format!("{days}d {hours}h"),
    }
}

/// Bytes a second, in at most four cells.
fn speed(mut rate: f64) -> String {
    for unit in ["B", "k", "M"] {
        match rate {
            ..9.95 if unit != "B" => return format!("{rate:.1}{unit}"),
            ..999.5 => return format!("{rate:.0}{unit}"),
            _ => rate /= 1000.0,
        }
    }
    format!("{rate:.1}G")
}

#[cfg(test)]
mod tests {
    use super::*;
    use lcdbridge::{Bridge, Preset, sim::Cable};

    fn all_pages(size: &str) -> Vec<String> {
        let readings = Readings {
            host: "attic.example.org".into(),
            address: Some([192, 0, 2, 17].into()),
            uptime: Duration::from_secs(3 * 86_400 + 4 * 3600),
            cpu: vec![0.25, 0.5, 1.0],
            memory: 0.5,
            disk: Some(1.0),
            received: 1_250_000.0,
            sent: 999.6,
            temperature: Some(47.4),
            load_average: 0.0,
        };
        let mut bridge = Bridge::over(Cable::simulate(&size.parse().unwrap())).unwrap();
        let show = |page| {
            let mut screen = bridge.screen();
            draw(&mut screen, &readings, page, 0);
            assert!(!bridge.present(&screen).unwrap().cut, "{size}, page {page}");
            bridge.read().unwrap().text
        };
        let count = pages(&Screen::new(&size.parse::<lcdbridge::sim::Spec>().unwrap().settings()));
        (0..count).flat_map(show).collect()
    }

    #[test]
    fn a_small_panel_pages_through_every_reading() {
        let expected = [
            "Host       attic",
            "IP    192.0.2.17",
            "Uptime     3d 4h",
            "Temperature 47°C",
            "CPU 100% ▁▁▁▁▂▄█",
            "Mem  50% ███▋   ",
            "Dsk 100% ███████",
            "Net  ↓1.2M ↑1.0k",
        ];
        assert_eq!(all_pages("16x2"), expected);
    }

    #[test]
    fn every_size_shows_every_tile() {
        for preset in Preset::ALL {
            let text = all_pages(preset.name()).concat();
            for part in ["attic", "192.0.2", "3d 4h", "47°C", "CPU", "Mem", "Dsk", "↓1.2M"] {
                assert!(text.contains(part), "{} lacks {part}: {text}", preset.name());
            }
        }
    }
}
