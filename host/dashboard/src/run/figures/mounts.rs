//! The file systems that are mounted, and their space. Any call here may hang on a dead mount.

use super::{UNREADABLE, slow::Outcome};
use std::path::{Path, PathBuf};

/// A mounted file system.
#[derive(Clone, Debug, PartialEq)]
pub struct Mount {
    pub point: PathBuf,
    /// The name under which its traffic is counted, if it is.
    pub device: Option<String>,
}

/// Bytes, as `df` counts them: reserved blocks are neither used nor free.
#[derive(Clone, Copy)]
pub struct Space {
    pub used: u64,
    pub free: u64,
}

impl Space {
    pub fn total(self) -> u64 {
        self.used.saturating_add(self.free)
    }

    /// The share that is used, rounded up as `df` does.
    pub fn percent(self) -> u64 {
        (100 * u128::from(self.used)).div_ceil(self.total().max(1).into()) as u64
    }
}

#[cfg(unix)]
pub fn space(point: &Path) -> Outcome<Space> {
    let blocks = rustix::fs::statvfs(point).or(Err(UNREADABLE))?;
    let bytes = |count: u64| count.saturating_mul(blocks.f_frsize);
    let used = bytes(blocks.f_blocks.saturating_sub(blocks.f_bfree));
    Ok(Space { used, free: bytes(blocks.f_bavail) })
}

#[cfg(not(unix))]
pub fn space(point: &Path) -> Outcome<Space> {
    use sysinfo::{DiskRefreshKind, Disks};
    let disks = Disks::new_with_refreshed_list_specifics(DiskRefreshKind::nothing());
    let mut disks = disks.or(Err(UNREADABLE))?;
    let disk = disks.iter_mut().find(|disk| disk.mount_point() == point).ok_or(UNREADABLE)?;
    disk.refresh_specifics(DiskRefreshKind::nothing().with_storage());
    let free = disk.available_space();
    Ok(Space { used: disk.total_space().saturating_sub(free), free })
}

#[cfg(not(target_os = "linux"))]
pub fn list() -> Outcome<Vec<Mount>> {
    use sysinfo::{Disk, DiskRefreshKind, Disks};
    let mount = |disk: &Disk| Mount {
        point: disk.mount_point().into(),
        device: Some(disk.mount_point().display().to_string()),
    };
    let disks = Disks::new_with_refreshed_list_specifics(DiskRefreshKind::nothing());
    Ok(disks.or(Err(UNREADABLE))?.iter().map(mount).collect())
}

#[cfg(target_os = "linux")]
pub use linux::list;

#[cfg(target_os = "linux")]
mod linux {
    use super::{Mount, Outcome, Path, PathBuf, UNREADABLE};
    use std::{collections::BTreeMap, fs};

    /// Kinds that hold nobody's files, or are always full. Asking an autofs would mount it.
    const PASSED_OVER: &[&str] = &[
        "autofs",
        "cgroup",
        "cgroup2",
        "devpts",
        "devtmpfs",
        "hugetlbfs",
        "iso9660",
        "mqueue",
        "nsfs",
        "proc",
        "pstore",
        "rootfs",
        "rpc_pipefs",
        "squashfs",
        "sysfs",
    ];

    pub fn list() -> Outcome<Vec<Mount>> {
        let table = fs::read("/proc/self/mountinfo").or(Err(UNREADABLE))?;
        let name = |link: &str| Some(fs::canonicalize(link).ok()?.file_name()?.to_str()?.into());
        Ok(parse(&String::from_utf8_lossy(&table), name))
    }

    /// Reads the table that proc_pid_mountinfo(5) describes. `name` gives a link's last target.
    fn parse(table: &str, name: impl Fn(&str) -> Option<String>) -> Vec<Mount> {
        let parse_line = |line: &str| {
            let (own, shared) = line.split_once(" - ")?;
            let (mut own, mut shared) = (own.split(' '), shared.split(' '));
            let (number, point) = (own.nth(2)?, PathBuf::from(unescaped(own.nth(1)?)));
            let (kind, source) = (shared.next()?, shared.next()?);
            if PASSED_OVER.contains(&kind) || is_systems_own(&point) {
                return None;
            }
            // A Pi's /dev/root is no file, and a btrfs has no device's number.
            let device = name(&format!("/sys/dev/block/{number}"))
                .or_else(|| source.starts_with("/dev/").then(|| name(source))?);
            Some((point, device))
        };
        // A later mount hides an earlier one at the same place.
        let mounts: BTreeMap<_, _> = table.lines().filter_map(parse_line).collect();
        mounts.into_iter().map(|(point, device)| Mount { point, device }).collect()
    }

    fn is_systems_own(point: &Path) -> bool {
        let is_in_run = point.starts_with("/run") && point != Path::new("/run");
        point.starts_with("/sys")
            || point.starts_with("/proc")
            || is_in_run && !point.starts_with("/run/media")
    }

    fn unescaped(field: &str) -> String {
        let escapes = [("\\040", " "), ("\\011", "\t"), ("\\012", "\n"), ("\\134", "\\")];
        escapes.iter().fold(field.into(), |text, (code, meant)| text.replace(code, meant))
    }

    #[cfg(test)]
    mod tests {
        use super::*;

        #[test]
        fn network_and_memory_mounts_are_listed_and_the_kernels_own_are_not() {
            let table = "\
                21 1 179:2 / / rw,noatime shared:1 - ext4 /dev/root rw\n\
                22 21 0:20 / /proc rw - proc proc rw\n\
                23 21 0:21 / /sys/fs/bpf rw - bpf bpf rw\n\
                24 21 0:22 / /run/user/1000 rw - tmpfs tmpfs rw\n\
                25 21 0:23 / /tmp rw - tmpfs tmpfs rw\n\
                26 21 0:24 / /mnt/idle rw - autofs systemd-1 rw\n\
                27 21 0:25 / /mnt/nas rw shared:7 master:2 - nfs4 nas:/export rw\n\
                28 21 0:26 / /mnt/my\\040music rw - cifs //nas/music rw\n\
                29 21 0:27 /@data /system rw - btrfs /dev/mapper/data rw\n";
            let name = |link: &str| match link {
                "/sys/dev/block/179:2" => Some("mmcblk0p2".into()),
                "/dev/mapper/data" => Some("dm-0".into()),
                _ => None,
            };
            let expected = [
                ("/", Some("mmcblk0p2")),
                ("/mnt/my music", None),
                ("/mnt/nas", None),
                ("/system", Some("dm-0")),
                ("/tmp", None),
            ]
            .map(|(point, device)| Mount { point: point.into(), device: device.map(Into::into) });
            assert_eq!(parse(table, name), expected);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reserved_blocks_do_not_count_as_used() {
        // df shows 17% for a disk of 100 with 6 used, 30 free to users and the rest reserved.
        assert_eq!(Space { used: 6, free: 30 }.percent(), 17);
    }
}
