//! What stands in for each platform's computer: this one, qemu-user, or Wine.

use super::{debian, wine::Wine};
use crate::{
    dist::platform::{Platform, System},
    shell::output,
    venv,
};
use anyhow::{Context, Result, bail};
use std::{
    fs,
    path::{Path, PathBuf},
    process::Command,
};

/// Debian 12's qemu-user lacks the call that sets a serial port up. Debian 13's is static, and runs here too.
const QEMU_SUITE: &str = "trixie";
/// The C library, and a Python with pip.
const ROOT_PACKAGES: [&str; 3] = ["python3.11-minimal", "libpython3.11-stdlib", "python3-pip-whl"];
/// Where pip puts the wheel on an emulated Linux, which cannot start the Python of a virtual environment.
const SITE: &str = "site";

pub enum Computer {
    This { port: PathBuf },
    Qemu { port: PathBuf, qemu: PathBuf, root: PathBuf },
    Wine(Wine),
}

/// A Python, and where the wheel will be in it. Each command is a program with its first arguments.
pub struct Python {
    pub interpreter: PathBuf,
    pub pip: Vec<PathBuf>,
    pub pip_options: &'static [&'static str],
    pub packages: PathBuf,
    pub lcdbridge: Vec<PathBuf>,
}

impl Computer {
    /// The computer for a platform, with its bridge at `port` in `folder`.
    pub fn new(platform: &Platform, folder: &Path) -> Result<Self> {
        let port = folder.join("port");
        Ok(match platform.system {
            _ if platform.triple == Platform::here()?.triple => Self::This { port },
            System::Linux { debian } => {
                let own = output(Command::new("dpkg").arg("--print-architecture"))?;
                let emulators = debian::unpack(QEMU_SUITE, own.trim(), &["qemu-user"])?;
                Self::Qemu {
                    port,
                    qemu: emulators.join(format!("usr/bin/qemu-{}", platform.processor)),
                    root: debian::unpack("bookworm", debian, &ROOT_PACKAGES)?,
                }
            }
            System::Windows => Self::Wine(Wine::start(folder, &port)?),
            System::MacOs => bail!("nothing here can run a program for macOS"),
        })
    }

    /// Runs a program, given with its first arguments, on this computer.
    pub fn command(&self, program: &[PathBuf]) -> Command {
        let (mut command, port) = match self {
            Self::Wine(wine) => return wine.command(program),
            Self::This { port } => (Command::new("env"), port),
            Self::Qemu { port, qemu, root } => {
                let mut command = Command::new(qemu);
                command.arg("-L").arg(root).env("PYTHONPATH", SITE).env_remove("LD_LIBRARY_PATH");
                (command, port)
            }
        };
        command.args(program).env("LCDBRIDGE_DEVICE", port);
        command
    }

    /// A Python without lcdbridge, if one can be had.
    pub fn python(&self, folder: &Path) -> Result<Option<Python>> {
        Ok(Some(match self {
            Self::Wine(wine) => return wine.python(),
            Self::This { .. } => {
                let home = folder.join("venv");
                let programs = venv::make(&home)?;
                Python {
                    interpreter: programs.join("python"),
                    pip: vec![programs.join("pip")],
                    pip_options: &[],
                    packages: first_in(&home.join("lib"))?.join("site-packages"),
                    lcdbridge: vec![programs.join("lcdbridge")],
                }
            }
            Self::Qemu { root, .. } => {
                let interpreter = root.join("usr/bin/python3.11");
                let pip = first_in(&root.join("usr/share/python-wheels"))?.join("pip");
                Python {
                    pip: vec![interpreter.clone(), pip],
                    pip_options: &["--target", SITE],
                    packages: folder.join(SITE),
                    lcdbridge: vec![interpreter.clone(), folder.join(SITE).join("bin/lcdbridge")],
                    interpreter,
                }
            }
        }))
    }
}

fn first_in(folder: &Path) -> Result<PathBuf> {
    let entry = fs::read_dir(folder)?.next();
    Ok(entry.with_context(|| format!("{} is empty", folder.display()))??.path())
}
