//! How full the disks are.

use super::{
    Gauge, Readings,
    mounts::{self, Mount, Space},
    object,
    rates::Counts,
    slow::Slow,
    traffic::Traffic,
};
use crate::Figure;
use std::{collections::BTreeMap, path::PathBuf};

const SYSTEM_DISK: &str = if cfg!(windows) { "C:\\" } else { "/" };

#[derive(Default)]
pub struct SystemDisk(Slow<Space>);

impl Gauge for SystemDisk {
    fn read(&mut self) -> Readings {
        let space = self.0.poll(|| mounts::space(SYSTEM_DISK.as_ref()));
        space
            .map(|space| (Figure::Disk, space.map(|space| space.percent().into())))
            .into_iter()
            .collect()
    }
}

/// Each mount is read by itself, so that a dead one takes only its own figures away.
#[derive(Default)]
pub struct AllDisks {
    mounts: Slow<Vec<Mount>>,
    spaces: BTreeMap<PathBuf, Slow<Space>>,
    traffic: Traffic,
    rates: Option<Counts>,
    has_reported: bool,
}

impl Gauge for AllDisks {
    fn read(&mut self) -> Readings {
        self.rates = self.traffic.rates().or(self.rates.take());
        let mounts = match self.mounts.poll(mounts::list) {
            Some(Ok(mounts)) => mounts,
            Some(Err(cause)) => return vec![(Figure::Disks, Err(cause))],
            None => return Vec::new(),
        };
        self.spaces.retain(|point, _| mounts.iter().any(|mount| mount.point == *point));
        let (mut disks, mut is_whole) = (Vec::new(), self.rates.is_some());
        for Mount { point, device } in mounts {
            let path = point.clone();
            let slow = self.spaces.entry(point.clone()).or_default();
            let space = slow.poll(move || mounts::space(&path));
            is_whole &= space.is_some();
            let Some(Ok(&space)) = space else { continue };
            let rates = device.as_ref().and_then(|device| self.rates.as_ref()?.get(device));
            let fields = [
                ("percent", Some(space.percent())),
                ("used", Some(space.used)),
                ("free", Some(space.free)),
                ("total", Some(space.total())),
                ("read", rates.map(|rates| rates[0])),
                ("write", rates.map(|rates| rates[1])),
            ];
            let fields = object(fields.map(|(name, bytes)| (name, bytes.map(Into::into))));
            disks.push((point.display().to_string(), (space.total() > 0).then_some(fields)));
        }
        self.has_reported |= is_whole;
        self.has_reported.then(|| (Figure::Disks, Ok(object(disks)))).into_iter().collect()
    }
}
