//! The real Home Assistant, against the command and a virtual bridge.

use crate::{
    mosquitto::{self, free_port},
    shell::{self, cargo, root},
};
use anyhow::{Context, Result};
use std::{
    fs,
    path::{Path, PathBuf},
    process::Command,
};

const PYTHON: &str = "python=3.14";
/// The others are what the manifests of its `mqtt`, `network` and `hassio` ask for at this version.
const REQUIREMENTS: [&str; 4] =
    ["homeassistant==2026.12.2", "paho-mqtt==2.1.0", "ifaddr==0.2.0", "aiohasupervisor==0.11.0"];

/// Runs every step, with a `command` that has been built already or else with a new one.
pub fn run(command: Option<PathBuf>) -> Result<()> {
    shell::require_packages(&mosquitto::PACKAGES)?;
    let (python, folder) = (install()?, tempfile::tempdir()?);
    let command = std::path::absolute(command.map_or_else(shell::build_cli, Ok)?)?;
    let script = |name: &str| {
        let mut script = Command::new(&python);
        script
            .arg("-B")
            .arg(root().join("xtask/src/home_assistant").join(name))
            .current_dir(&folder);
        script
    };
    shell::run(
        script("display.py")
            .arg(command)
            .arg(mosquitto::PROGRAM)
            .arg(root().join("docs/examples/home-assistant.toml"))
            .args([free_port()?.to_string(), free_port()?.to_string()]),
    )?;
    // Both sides are held to the same tables.
    shell::run(script("templates.py").arg(root().join("host/dashboard/src/template/tests")))?;
    let ours = "test --quiet --locked --workspace --exclude lcdbridge-python --lib home_assistants";
    let report =
        shell::output(&mut cargo(ours)).context("our templates disagree with those tables")?;
    anyhow::ensure!(report.contains("ok. 2 passed"), "our two tests of those tables did not run");
    println!("Our templates give the same.");
    Ok(())
}

/// Its Python. It is installed on first use, which takes 900 MB.
fn install() -> Result<PathBuf> {
    let folder = root().join("target/home-assistant");
    let program = |name: &str| folder.join("bin").join(name);
    let (record, wanted) = (folder.join("requirements.txt"), REQUIREMENTS.join("\n"));
    if fs::read_to_string(&record).ok().as_ref() != Some(&wanted) {
        eprintln!("Installing {} into target/home-assistant.", REQUIREMENTS[0]);
        install_python(&folder)?;
        let mut install = Command::new(program("uv"));
        install.args(["pip", "install", "--quiet", "--python"]).arg(program("python"));
        shell::run(install.args(REQUIREMENTS))?;
        fs::write(record, wanted)?;
    }
    Ok(program("python"))
}

fn install_python(folder: &Path) -> Result<()> {
    let mut create = Command::new("micromamba");
    create.args(["create", "--quiet", "--yes", "--override-channels", "--channel", "conda-forge"]);
    shell::run(create.arg("--prefix").arg(folder).args([PYTHON, "uv"]))
        .context("Home Assistant needs a newer Python than Debian's, which micromamba gets")
}
