//! The built-in figures: readings of this computer.
//!
//! A *gauge* gives a few figures that come from one place. It is read only if a template uses one
//! of them, and waits only for a moment: what may hang is left to a [`Slow`](slow::Slow).

mod cpu;
mod disks;
mod mounts;
mod network;
mod rates;
mod sensors;
mod slow;
mod system;
mod traffic;

use crate::{Data, Figure, State};
use std::collections::BTreeSet;

/// Figures, each with its value or why it has none.
type Readings = Vec<(Figure, Result<Data, &'static str>)>;

trait Gauge: Send {
    /// Takes a reading. A figure that is left out stays as it was, or is still to come.
    fn read(&mut self) -> Readings;
}

/// A gauge's figures, and how to make it.
type Kind = (&'static [Figure], fn() -> Box<dyn Gauge>);

const KINDS: &[Kind] = &[
    (&[Figure::Host], make::<system::Host>),
    (&[Figure::Uptime], make::<system::Uptime>),
    (&[Figure::Cpu], make::<cpu::Cpu>),
    (&[Figure::Load], make::<system::Load>),
    (
        &[Figure::Memory, Figure::MemoryUsed, Figure::MemoryTotal, Figure::Swap],
        make::<system::Memory>,
    ),
    (&[Figure::Address, Figure::Down, Figure::Up, Figure::Interfaces], make::<network::Network>),
    (&[Figure::Disk], make::<disks::SystemDisk>),
    (&[Figure::Disks], make::<disks::AllDisks>),
    (&[Figure::DiskRead, Figure::DiskWrite], make::<traffic::Traffic>),
    (&[Figure::Temperature, Figure::Sensors], make::<sensors::Temperatures>),
    (&[Figure::Fan, Figure::Fans], make::<sensors::Fans>),
];

const UNREADABLE: &str = "this system does not tell it";

fn make<G: Gauge + Default + 'static>() -> Box<dyn Gauge> {
    Box::<G>::default()
}

/// The gauges that a dashboard needs.
#[derive(Default)]
pub struct Figures {
    gauges: Vec<(&'static [Figure], Box<dyn Gauge>)>,
    wanted: BTreeSet<Figure>,
    /// Those of them that have had no reading yet.
    awaited: BTreeSet<Figure>,
}

impl Figures {
    /// Chooses the figures to read, and returns those that are new. A gauge that is still needed
    /// keeps its state.
    pub fn choose(&mut self, is_wanted: impl Fn(Figure) -> bool) -> Vec<Figure> {
        let all = KINDS.iter().flat_map(|(figures, _)| *figures).copied();
        let wanted: BTreeSet<_> = all.filter(|&figure| is_wanted(figure)).collect();
        let new: Vec<_> = wanted.difference(&self.wanted).copied().collect();
        self.awaited.retain(|figure| wanted.contains(figure));
        self.awaited.extend(&new);
        self.gauges.retain(|(figures, _)| has_any(figures, &wanted));
        for &(figures, make) in KINDS.iter().filter(|(figures, _)| has_any(figures, &wanted)) {
            if self.gauges.iter().all(|(other, _)| *other != figures) {
                self.gauges.push((figures, make()));
            }
        }
        self.wanted = wanted;
        new
    }

    /// Whether each figure has had a first reading.
    pub fn is_complete(&self) -> bool {
        self.awaited.is_empty()
    }

    /// Reads every gauge.
    pub fn read(&mut self) -> Vec<(Figure, State)> {
        let readings = self.gauges.iter_mut().flat_map(|(_, gauge)| gauge.read()).collect();
        self.take(readings)
    }

    /// Reads the gauges that still owe a first reading.
    pub fn read_awaited(&mut self) -> Vec<(Figure, State)> {
        let owing = self.gauges.iter_mut().filter(|(figures, _)| has_any(figures, &self.awaited));
        let readings = owing.flat_map(|(_, gauge)| gauge.read()).collect();
        self.take(readings)
    }

    fn take(&mut self, readings: Readings) -> Vec<(Figure, State)> {
        let wanted = readings.into_iter().filter(|(figure, _)| self.wanted.contains(figure));
        let states = wanted.map(|(figure, reading)| {
            self.awaited.remove(&figure);
            (figure, reading.map_or_else(|cause| State::Failed(cause.into()), State::Current))
        });
        states.collect()
    }
}

fn has_any(figures: &[Figure], set: &BTreeSet<Figure>) -> bool {
    figures.iter().any(|figure| set.contains(figure))
}

/// An object of the fields that have a value.
fn object<N: AsRef<str>>(fields: impl IntoIterator<Item = (N, Option<Data>)>) -> Data {
    Data::object(fields.into_iter().filter_map(|(name, value)| Some((name, value?))))
}

fn rounded(number: f64, scale: f64) -> Data {
    ((number * scale).round() / scale).into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_measured_figure_has_one_gauge() {
        for &figure in Figure::ALL {
            let gauges = KINDS.iter().filter(|(figures, _)| figures.contains(&figure));
            assert_eq!(gauges.count(), usize::from(figure.is_measured()), "{figure:?}");
        }
    }

    #[test]
    fn only_what_is_used_is_read() {
        let mut figures = Figures::default();
        figures.choose(|figure| matches!(figure, Figure::Swap | Figure::Disks));
        assert_eq!(figures.choose(|figure| figure == Figure::Swap), []);
        let read: Vec<_> = figures.read().into_iter().map(|(figure, _)| figure).collect();
        assert_eq!((figures.gauges.len(), read), (1, vec![Figure::Swap]));
        assert!(figures.is_complete());
    }
}
