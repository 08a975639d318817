//! The Python package. maturin writes only its metadata, since it would compile everything again.

use super::{
    VERSION,
    compile::Built,
    contents::Contents,
    files_under, folder,
    platform::{Platform, System},
    put, tools,
};
use crate::{
    shell::{output, root},
    web,
};
use anyhow::{Result, ensure};
use std::{fs, path::PathBuf};

/// What starts the service on Windows, with no console.
const WINDOWLESS_SCRIPT: &str = "\n[gui_scripts]\nlcdbridgew=lcdbridge.__main__:main\n";

pub fn pack(platform: &Platform, built: &Built, contents: &Contents) -> Result<PathBuf> {
    let tree = tempfile::tempdir()?;
    let (source, package) = (root().join("host/python/lcdbridge"), tree.path().join("lcdbridge"));
    let has_extension = |file: &PathBuf, wanted: &[&str]| {
        file.extension().is_some_and(|found| wanted.iter().any(|wanted| found == *wanted))
    };
    for file in
        files_under(&source)?.iter().filter(|file| has_extension(file, &["py", "pyi", "typed"]))
    {
        put(&package.join(file), fs::read(source.join(file))?)?;
    }
    for (name, bytes) in contents.images.iter().filter(|(name, _)| has_extension(name, &["uf2"])) {
        put(&package.join("firmware").join(name), bytes)?;
    }
    // pip puts what is in this folder under the environment's prefix.
    let prefix = tree.path().join(format!("lcdbridge-{VERSION}.data/data"));
    put(&prefix.join(web::PLACE), &contents.page)?;
    let is_windows = platform.system == System::Windows;
    fs::copy(
        &built.module,
        package.join(if is_windows { "_native.pyd" } else { "_native.abi3.so" }),
    )?;

    let write_metadata = ["pep517", "write-dist-info", "--metadata-directory"];
    output(tools::command("maturin")?.args(write_metadata).arg(tree.path()))?;
    let metadata = tree.path().join(format!("lcdbridge-{VERSION}.dist-info"));
    let mut about = "Wheel-Version: 1.0\nGenerator: xtask\nRoot-Is-Purelib: false\n".to_owned();
    about.extend(platform.wheel_tags.iter().map(|tag| format!("Tag: cp39-abi3-{tag}\n")));
    fs::write(metadata.join("WHEEL"), about)?;
    if is_windows {
        let scripts = metadata.join("entry_points.txt");
        fs::write(&scripts, fs::read_to_string(&scripts)? + WINDOWLESS_SCRIPT)?;
    }
    output(tools::command("wheel")?.arg("pack").arg(tree.path()).arg("--dest-dir").arg(folder()))?;
    ensure!(platform.wheel().exists(), "{} was not made", platform.wheel().display());
    Ok(platform.wheel())
}
