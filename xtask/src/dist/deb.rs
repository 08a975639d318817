//! The package for Debian, Ubuntu and Raspberry Pi OS.

use super::{VERSION, contents::MAN_PAGE, folder, platform::GLIBC, put};
use crate::shell::{self, output, root};
use anyhow::Result;
use std::{
    env, fs,
    path::{Path, PathBuf},
    process::Command,
};

/// Debian demands an address. The project has none, and this one can never be anybody's.
const NO_ADDRESS: &str = "maintainers@lcdbridge.invalid";

/// Where the package for one of Debian's architectures goes.
pub fn path(architecture: &str) -> PathBuf {
    folder().join(format!("lcdbridge_{VERSION}_{architecture}.deb"))
}

/// Packs the files under `prefix`, which it takes away.
pub fn pack(architecture: &str, prefix: &Path) -> Result<PathBuf> {
    let (tree, templates) = (prefix.with_file_name("deb"), root().join("xtask/packaging/debian"));
    fs::create_dir_all(tree.join("DEBIAN"))?;
    fs::rename(prefix, tree.join("usr"))?;
    let address = env::var("DEBEMAIL").unwrap_or(NO_ADDRESS.into());
    let date = output(Command::new("date").args(["--utc", "--rfc-email"]))?;
    let size = shell::script(&tree, "du -sk --apparent-size usr | cut -f1")?;
    for (name, place) in [
        ("control", "DEBIAN"),
        ("changelog", "usr/share/doc/lcdbridge"),
        ("copyright", "usr/share/doc/lcdbridge"),
    ] {
        let text = fs::read_to_string(templates.join(name))?
            .replace("@VERSION@", VERSION)
            .replace("@ARCHITECTURE@", architecture)
            .replace("@ADDRESS@", &address)
            .replace("@DATE@", date.trim())
            .replace("@LIBC@", GLIBC)
            .replace("@KIB@", size.trim());
        put(&tree.join(place).join(name), text)?;
    }
    for script in ["postinst", "prerm", "postrm"] {
        fs::copy(templates.join(script), tree.join("DEBIAN").join(script))?;
    }
    shell::script(
        &tree,
        &format!(
            "gzip -9n usr/{MAN_PAGE} usr/share/doc/lcdbridge/changelog
             find usr -type f -print0 | sort -z | xargs -0 md5sum > DEBIAN/md5sums
             chmod -R u=rwX,go=rX ."
        ),
    )?;
    // Ubuntu's default is zstd, which Debian 11 cannot unpack.
    let build = ["--root-owner-group", "-Zxz", "--build"];
    output(Command::new("dpkg-deb").args(build).arg(&tree).arg(path(architecture)))?;
    Ok(path(architecture))
}
