//! Debian's packages for another release or processor, unpacked but not installed.

use crate::shell::{self, apt, root};
use anyhow::Result;
use std::{fs, path::PathBuf};

const KEYRING: &str = "/usr/share/keyrings/debian-archive-keyring.gpg";

/// Unpacks packages and all that they depend on, once, and returns the folder.
pub fn unpack(suite: &str, architecture: &str, packages: &[&str]) -> Result<PathBuf> {
    let unpacked = root().join(format!("target/proof/{suite}-{architecture}"));
    if unpacked.exists() {
        return Ok(unpacked);
    }
    eprintln!("Fetching {} from Debian {suite} for {architecture}.", packages.join(", "));
    fs::create_dir_all(root().join("target/proof"))?;
    let scratch = tempfile::tempdir_in(root().join("target/proof"))?;
    for folder in ["lists/partial", "archives/partial", "root"] {
        fs::create_dir_all(scratch.path().join(folder))?;
    }
    let source = format!("deb [signed-by={KEYRING}] {} {suite} main\n", shell::debian_mirror()?);
    fs::write(scratch.path().join("sources.list"), source)?;
    // With these, apt leaves this machine's own lists and packages alone.
    let place = scratch.path().display();
    let options = [
        format!("-oDir::Etc::sourcelist={place}/sources.list"),
        "-oDir::Etc::sourceparts=-".into(),
        format!("-oDir::State={place}"),
        "-oDir::State::status=/dev/null".into(),
        format!("-oDir::Cache={place}"),
        format!("-oAPT::Architecture={architecture}"),
        format!("-oAPT::Architectures={architecture}"),
    ];
    let options = options.each_ref().map(String::as_str);
    apt(&[&options[..], &["update"]].concat())?;
    let download = ["install", "--download-only", "--yes", "--no-install-recommends"];
    apt(&[&options[..], &download, packages].concat())?;
    shell::script(scratch.path(), "for each in archives/*.deb; do dpkg-deb -x $each root; done")?;
    fs::rename(scratch.path().join("root"), &unpacked)?;
    Ok(unpacked)
}
