//! What the packages hold besides their programs.

use super::{
    compile::Built,
    files_under,
    platform::{Platform, System},
    put,
};
use crate::{image, shell::root, web};
use anyhow::Result;
use lcdbridge_cli::packaging;
use lcdbridge_emulator::{Board, Setup};
use std::{
    fs,
    path::{Path, PathBuf},
};

pub const MAN_PAGE: &str = "share/man/man1/lcdbridge.1";

/// The firmware and the page, which are built once for all platforms. Each image is started too.
pub struct Contents {
    /// Each image's file name and bytes, as UF2 and as plain binary.
    pub images: Vec<(PathBuf, Vec<u8>)>,
    pub page: Vec<u8>,
}

impl Contents {
    pub fn gather() -> Result<Self> {
        let mut images = Vec::new();
        for board in Board::ALL {
            image::boot(Setup::new(board, Default::default()))?;
            for form in ["uf2", "bin"] {
                let name = format!("lcdbridge-{board}.{form}");
                images.push((name.into(), fs::read(image::path(board, form))?));
            }
        }
        Ok(Self { images, page: fs::read(web::build()?)? })
    }

    /// Lays a platform's files out under `prefix`, as under `/usr`.
    pub fn lay_out(&self, platform: &Platform, built: &Built, prefix: &Path) -> Result<()> {
        let copy = |from: &Path, to: &Path| put(&prefix.join(to), fs::read(root().join(from))?);
        fs::create_dir_all(prefix.join("bin"))?;
        for program in &built.programs {
            fs::copy(program, prefix.join("bin").join(program.file_name().unwrap_or_default()))?;
        }
        for (name, bytes) in &self.images {
            put(&prefix.join("share/lcdbridge/firmware").join(name), bytes)?;
        }
        put(&prefix.join(web::PLACE), &self.page)?;
        let pages = files_under(&root().join("docs"))?;
        let pages = pages.iter().map(|page| Path::new("docs").join(page));
        let top = ["README.md", "CONTRIBUTING.md", "LICENSE-MIT", "LICENSE-APACHE"];
        for document in pages.chain(top.map(PathBuf::from)) {
            copy(&document, &Path::new("share/doc/lcdbridge").join(&document))?;
        }
        if platform.system != System::Windows {
            put(&prefix.join(MAN_PAGE), packaging::man_page()?)?;
            for (place, script) in packaging::completions() {
                put(&prefix.join(place), script)?;
            }
        }
        if let System::Linux { .. } = platform.system {
            put(&prefix.join("lib/udev/rules.d/70-lcdbridge.rules"), packaging::udev_rule())?;
            for (name, place) in [
                ("sysusers.conf", "lib/sysusers.d/lcdbridge.conf"),
                ("lcdbridge-monitor.service", "lib/systemd/system/lcdbridge-monitor.service"),
            ] {
                copy(&Path::new("xtask/packaging").join(name), Path::new(place))?;
            }
        }
        Ok(())
    }
}
