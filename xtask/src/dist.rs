//! Packs a release: an archive, a wheel, and on Debian a .deb.

use crate::{
    image,
    shell::{self, output, root},
};
use anyhow::Result;
use lcdbridge_emulator::{Board, Setup};
use lcdbridge_protocol::usb::{PRODUCT_ID, VENDOR_ID};
use std::{
    env::consts::{ARCH, OS},
    fs,
    path::Path,
    process::Command,
};

const VERSION: &str = env!("CARGO_PKG_VERSION");
const MAN_PAGE: &str = "share/man/man1/lcdbridge.1";

/// Writes them into `target/dist`.
pub fn run() -> Result<()> {
    let folder = root().join("target/dist");
    if folder.exists() {
        fs::remove_dir_all(&folder)?;
    }
    let name = format!("lcdbridge-{VERSION}-{ARCH}-{OS}");
    stage(&folder.join(&name))?;
    shell::run(Command::new("tar").current_dir(&folder).args([
        "-czf",
        &format!("{name}.tar.gz"),
        &name,
    ]))?;
    println!("target/dist/{name}.tar.gz");
    match output(Command::new("dpkg").arg("--print-architecture")) {
        Ok(architecture) => println!("target/dist/{}", deb(&folder, &name, architecture.trim())?),
        Err(_) => eprintln!("dpkg is not installed, so no .deb was made."),
    }
    let wheel = crate::python::build_wheel(&folder)?;
    println!("target/dist/{}", wheel.file_name().unwrap_or_default().display());
    Ok(())
}

/// The udev rule, for the USB id that this build has.
pub(crate) fn udev_rule() -> Result<String> {
    Ok(fs::read_to_string(root().join("xtask/packaging/70-lcdbridge.rules"))?
        .replace(r#"Vendor}=="1209""#, &format!(r#"Vendor}}=="{VENDOR_ID:04x}""#))
        .replace(r#"Product}=="0001""#, &format!(r#"Product}}=="{PRODUCT_ID:04x}""#)))
}

/// Lays the files out as under `/usr`.
fn stage(prefix: &Path) -> Result<()> {
    let put = |place: &str, bytes: &[u8]| {
        let path = prefix.join(place);
        path.parent().map_or(Ok(()), fs::create_dir_all).and_then(|()| fs::write(path, bytes))
    };
    let cli = shell::build_cli()?;
    fs::create_dir_all(prefix.join("bin"))?;
    fs::copy(&cli, prefix.join("bin").join(cli.file_name().unwrap_or_default()))?;
    for (place, arguments) in [
        (MAN_PAGE, &["man"][..]),
        ("share/bash-completion/completions/lcdbridge", &["completions", "bash"]),
        ("share/zsh/vendor-completions/_lcdbridge", &["completions", "zsh"]),
        ("share/fish/vendor_completions.d/lcdbridge.fish", &["completions", "fish"]),
    ] {
        put(place, output(Command::new(&cli).args(arguments))?.as_bytes())?;
    }
    for board in Board::ALL {
        image::boot(Setup::new(board, Default::default()))?;
        for form in ["uf2", "bin"] {
            put(
                &format!("share/lcdbridge/firmware/lcdbridge-{board}.{form}"),
                &fs::read(image::path(board, form))?,
            )?;
        }
    }
    put("lib/udev/rules.d/70-lcdbridge.rules", udev_rule()?.as_bytes())?;
    put("lib/sysusers.d/lcdbridge.conf", &fs::read(root().join("xtask/packaging/sysusers.conf"))?)?;
    put(
        "lib/systemd/system/lcdbridge-monitor.service",
        &fs::read(root().join("xtask/packaging/lcdbridge-monitor.service"))?,
    )?;

    let mut documents = vec!["README.md".to_owned(), "LICENSE-MIT".into(), "LICENSE-APACHE".into()];
    for folder in ["docs", "docs/examples", "docs/pictures"] {
        let files =
            fs::read_dir(root().join(folder))?.flatten().filter(|entry| entry.path().is_file());
        documents.extend(files.map(|entry| format!("{folder}/{}", entry.file_name().display())));
    }
    for document in documents {
        put(&format!("share/doc/lcdbridge/{document}"), &fs::read(root().join(&document))?)?;
    }
    Ok(())
}

/// Returns the package's file name.
fn deb(folder: &Path, staged: &str, architecture: &str) -> Result<String> {
    let tree = folder.join("deb");
    fs::create_dir_all(tree.join("DEBIAN"))?;
    fs::rename(folder.join(staged), tree.join("usr"))?;
    shell::run(Command::new("gzip").arg("-9n").arg(tree.join("usr").join(MAN_PAGE)))?;
    fs::copy(
        root().join("xtask/packaging/debian/copyright"),
        tree.join("usr/share/doc/lcdbridge/copyright"),
    )?;
    shell::script(&tree, "find usr -type f -print0 | sort -z | xargs -0 md5sum > DEBIAN/md5sums")?;
    // The binary may use anything in the C library that it was linked against.
    let libc = output(Command::new("getconf").arg("GNU_LIBC_VERSION"))?.replace("glibc", "");
    let control = fs::read_to_string(root().join("xtask/packaging/debian/control"))?
        .replace("@VERSION@", VERSION)
        .replace("@ARCHITECTURE@", architecture)
        .replace("@LIBC@", libc.trim())
        .replace("@KIB@", shell::script(&tree, "du -sk --apparent-size usr | cut -f1")?.trim());
    fs::write(tree.join("DEBIAN/control"), control)?;
    for script in ["postinst", "prerm", "postrm"] {
        fs::copy(
            root().join("xtask/packaging/debian").join(script),
            tree.join("DEBIAN").join(script),
        )?;
    }
    shell::run(Command::new("chmod").args(["-R", "u=rwX,go=rX"]).arg(&tree))?;
    let name = format!("lcdbridge_{VERSION}_{architecture}.deb");
    output(
        Command::new("dpkg-deb")
            .args(["--root-owner-group", "--build"])
            .arg(&tree)
            .arg(folder.join(&name)),
    )?;
    fs::remove_dir_all(tree)?;
    Ok(name)
}
