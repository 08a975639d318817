//! Packs a release for each platform: a wheel, an archive, and for Linux a .deb.

mod compile;
mod contents;
mod deb;
mod platform;
pub mod proof;
mod tools;
mod wheel;

pub use deb::path as deb_path;
pub use platform::Platform;

use crate::shell::{self, output, root};
use anyhow::Result;
use contents::Contents;
use platform::System;
use std::{
    fs,
    path::{Path, PathBuf},
    process::Command,
};

const VERSION: &str = env!("CARGO_PKG_VERSION");

/// Where the packages go.
fn folder() -> PathBuf {
    root().join("target/dist")
}

/// Writes these platforms' packages into `target/dist`, and prints their paths.
pub fn run(platforms: &[Platform]) -> Result<()> {
    let contents = Contents::gather()?;
    fs::create_dir_all(folder())?;
    for platform in platforms {
        let built = compile::build(platform)?;
        let scratch = tempfile::tempdir()?;
        let tree = scratch.path().join(platform.release_name());
        contents.lay_out(platform, &built, &tree)?;
        let mut packages = vec![wheel::pack(platform, &built, &contents)?];
        packages.push(pack_archive(platform, scratch.path())?);
        if let System::Linux { debian } = platform.system {
            if output(Command::new("dpkg-deb").arg("--version")).is_ok() {
                packages.push(deb::pack(debian, &tree)?);
            } else {
                eprintln!("dpkg-deb is not installed, so no .deb was made.");
            }
        }
        for package in packages {
            println!("{}", package.strip_prefix(root())?.display());
        }
    }
    Ok(())
}

/// Packs the release's folder, which is in `parent`.
fn pack_archive(platform: &Platform, parent: &Path) -> Result<PathBuf> {
    let archive = platform.archive();
    let mut command = match platform.system {
        System::Windows => tools::command("python")?,
        System::Linux { .. } | System::MacOs => Command::new("tar"),
    };
    command.args(match platform.system {
        System::Windows => &["-m", "zipfile", "--create"][..],
        System::Linux { .. } => &["--owner=0", "--group=0", "--numeric-owner", "-czf"],
        System::MacOs => &["-czf"],
    });
    shell::run(command.arg(&archive).arg(platform.release_name()).current_dir(parent))?;
    Ok(archive)
}

/// Writes a file, and makes its folder first.
fn put(path: &Path, bytes: impl AsRef<[u8]>) -> Result<()> {
    path.parent().map_or(Ok(()), fs::create_dir_all)?;
    Ok(fs::write(path, bytes)?)
}

/// The files under a folder of the checkout, by their paths from that folder.
fn files_under(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let name = PathBuf::from(entry.file_name());
        if entry.path().is_dir() {
            files.extend(files_under(&entry.path())?.into_iter().map(|file| name.join(file)));
        } else {
            files.push(name);
        }
    }
    Ok(files)
}
