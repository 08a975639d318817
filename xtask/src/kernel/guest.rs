//! Gets Debian's kernel, and packs the guest's initramfs.

use crate::shell::{self, output, root};
use anyhow::{Context, Result};
use std::{
    fs,
    path::{Path, PathBuf},
    process::Command,
};

/// Each program that is needed, and the package that has it.
const PACKAGES: [(&str, &str); 4] = [
    ("/usr/bin/qemu-system-x86_64", "qemu-system-x86"),
    ("/bin/busybox", "busybox-static"),
    ("/bin/cpio", "cpio"),
    ("/bin/udevadm", "udev"),
];
/// In the order of loading.
const MODULES: [&str; 5] = ["usb-common", "usbcore", "xhci-hcd", "xhci-pci", "cdc-acm"];

/// Unpacks the kernel's package under `folder`, once. It is not installed.
fn fetch_kernel(folder: &Path) -> Result<PathBuf> {
    let unpacked = folder.join("package");
    if !unpacked.exists() {
        eprintln!("Fetching Debian's kernel.");
        shell::update_package_lists();
        let depends = output(Command::new("apt-cache").args(["depends", "linux-image-amd64"]))?;
        let name = depends
            .split_whitespace()
            .skip_while(|word| *word != "Depends:")
            .nth(1)
            .context("apt knows no linux-image-amd64; this needs Debian")?;
        output(Command::new("apt-get").args(["download", name]).current_dir(folder))?;
        shell::script(
            folder,
            "rm -rf partial; dpkg-deb -x linux-image-*.deb partial; rm linux-image-*.deb; mv partial package",
        )?;
    }
    Ok(unpacked)
}

/// Returns the kernel and the initramfs.
pub fn build() -> Result<(PathBuf, PathBuf)> {
    shell::require_packages(&PACKAGES)?;
    let folder = root().join("target/kernel");
    fs::create_dir_all(&folder)?;
    let package = fetch_kernel(&folder)?;
    let find = |pattern: &str| {
        let found = output(Command::new("find").arg(&package).args(["-name", pattern]))?;
        found
            .lines()
            .next()
            .map(PathBuf::from)
            .with_context(|| format!("the kernel's package has no {pattern}"))
    };
    let tree = tempfile::tempdir()?;
    let put = |from: &Path, to: &str| {
        let to = tree.path().join(to.trim_start_matches('/'));
        to.parent()
            .map_or(Ok(()), fs::create_dir_all)
            .and_then(|()| fs::copy(from, &to))
            .with_context(|| format!("cannot copy {}", from.display()))
    };
    for (number, module) in MODULES.iter().enumerate() {
        put(&find(&format!("{module}.ko*"))?, &format!("modules/{number}-{module}.ko"))?;
    }
    let (cli, own) = (shell::build_cli()?, root().join("xtask/src/kernel"));
    for (program, name) in [
        (&*cli, "lcdbridge"),
        (Path::new("/bin/udevadm"), "udevadm"),
        (Path::new("/bin/busybox"), "busybox"),
    ] {
        put(program, &format!("bin/{name}"))?;
        // A static program has no libraries, and ldd fails on it.
        let libraries = output(Command::new("ldd").arg(program)).unwrap_or_default();
        libraries
            .split_whitespace()
            .filter(|word| word.starts_with('/'))
            .try_for_each(|library| put(Path::new(library), library).map(drop))?;
    }
    shell::run(
        Command::new("cc")
            .arg(own.join("usb-reset.c"))
            .arg("-o")
            .arg(tree.path().join("bin/usb-reset")),
    )?;
    for rule in ["50-udev-default.rules", "60-serial.rules"] {
        put(&Path::new("/lib/udev/rules.d").join(rule), &format!("etc/udev/rules.d/{rule}"))?;
    }
    fs::write(
        tree.path().join("etc/udev/rules.d/70-lcdbridge.rules"),
        lcdbridge_cli::packaging::udev_rule(),
    )?;
    put(&own.join("init.sh"), "init")?;
    let initramfs = folder.join("initramfs");
    let pack = "chmod +x init; ln -s udevadm bin/systemd-udevd; find . | cpio --quiet --create --format=newc";
    shell::run(
        Command::new("sh")
            .args(["-ec", pack])
            .current_dir(&tree)
            .stdout(fs::File::create(&initramfs)?),
    )?;
    Ok((find("vmlinuz-*")?, initramfs))
}
