//! `boot`: a whole Debian 12 with systemd, in which a user installs the packages and restarts.

use super::{Console, TIME_LIMIT, run_guest};
use crate::{
    dist::Platform,
    shell::{self, output, root, wait_for},
};
use anyhow::{Context, Result, ensure};
use std::{
    fs,
    path::{Path, PathBuf},
    process::Command,
};

/// There is no polkit, so lingering takes sudo, as it does on a plain server.
const PACKAGES: &str =
    "systemd-sysv,udev,dbus,libpam-systemd,sudo,iputils-ping,python3-venv,nano,linux-image-amd64";
const KERNEL_OPTIONS: &str =
    "root=/dev/vda rw console=ttyS0 quiet mitigations=off cryptomgr.notests";

/// Makes the new system once, and returns its root.
fn bootstrap(folder: &Path) -> Result<PathBuf> {
    let (finished, partial) = (folder.join("root"), folder.join("partial"));
    if !finished.exists() {
        eprintln!("Installing Debian 12 into {}.", finished.display());
        shell::script(folder, "rm -rf partial")?;
        output(
            Command::new("/usr/sbin/debootstrap")
                .args(["--variant=minbase", &format!("--include={PACKAGES}"), "bookworm"])
                .arg(&partial)
                .arg(shell::debian_mirror()?),
        )?;
        fs::rename(partial, &finished)?;
    }
    Ok(finished)
}

/// Runs `debian.sh` in the guest, or else gives the terminal a user's shell there.
pub fn run(is_by_hand: bool) -> Result<()> {
    ensure!(shell::is_root(), "this makes a whole system with its users, so it needs root");
    let (wheel, deb) = (Platform::X86_64_LINUX.wheel(), crate::dist::deb_path("amd64"));
    ensure!(wheel.exists() && deb.exists(), "run `cargo xtask dist` first, on x86-64 Debian");
    shell::require_packages(&[
        ("/usr/sbin/debootstrap", "debootstrap"),
        ("/usr/bin/qemu-system-x86_64", "qemu-system-x86"),
        ("/sbin/mke2fs", "e2fsprogs"),
    ])?;
    let folder = root().join("target/boot");
    fs::create_dir_all(&folder)?;
    let (system, scratch) = (bootstrap(&folder)?, tempfile::tempdir_in(&folder)?);
    let mut pack = Command::new("sh");
    pack.arg(root().join("xtask/src/kernel/disk.sh")).args([&system, &wheel, &deb]);
    output(pack.arg(if is_by_hand { "by-hand" } else { "checks" }).current_dir(&scratch))?;

    let boot = |console: Console| {
        let mut qemu = Command::new("qemu-system-x86_64");
        qemu.args(["-m", "1024", "-drive", "file=disk,format=raw,if=virtio,cache=unsafe"]);
        qemu.arg("-kernel").arg(system.join("vmlinuz"));
        qemu.arg("-initrd").arg(system.join("initrd.img")).args(["-append", KERNEL_OPTIONS]);
        run_guest(qemu, scratch.path(), &console, 4 * TIME_LIMIT)
    };
    if is_by_hand {
        return boot(Console::Terminal).map(drop);
    }
    // Each boot gets a new QEMU, because the kernel can hang after a reset within one.
    let mut first = boot(Console::File(folder.join("first.log")))?;
    wait_for(TIME_LIMIT, || first.0.try_wait().ok()?).context("the guest does not shut down")?;
    boot(Console::File(folder.join("second.log"))).map(drop)
}
