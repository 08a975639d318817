//! The real MQTT broker, on loopback.

use crate::shell::{self, Background, wait_for};
use anyhow::{Context, Result};
use std::{
    fs::{self, File},
    net::{Ipv4Addr, TcpListener},
    process::Command,
    time::Duration,
};

pub const PROGRAM: &str = "/usr/sbin/mosquitto";
pub const PACKAGES: [(&str, &str); 2] =
    [(PROGRAM, "mosquitto"), ("/usr/bin/mosquitto_pub", "mosquitto-clients")];

/// It runs until it is dropped.
pub struct Mosquitto {
    port: u16,
    _program: Background,
    _folder: tempfile::TempDir,
}

/// A TCP port on this machine that nothing listens on.
pub fn free_port() -> Result<u16> {
    Ok(TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?.local_addr()?.port())
}

impl Mosquitto {
    pub fn start() -> Result<Self> {
        shell::require_packages(&PACKAGES)?;
        let (port, folder) = (free_port()?, tempfile::tempdir()?);
        let (settings, log) = (folder.path().join("settings"), folder.path().join("log"));
        fs::write(&settings, format!("listener {port} 127.0.0.1\nallow_anonymous true\n"))?;
        let program = Background::start(
            Command::new(PROGRAM).arg("-c").arg(settings).stderr(File::create(&log)?),
        )?;
        let runs = || fs::read_to_string(&log).ok().filter(|log| log.contains(" running"));
        wait_for(Duration::from_secs(20), runs).context("Mosquitto did not start")?;
        Ok(Self { port, _program: program, _folder: folder })
    }

    pub fn port(&self) -> u16 {
        self.port
    }

    /// `mosquitto_pub` for a topic.
    pub fn publisher(&self, topic: &str) -> Command {
        let mut command = Command::new("mosquitto_pub");
        command.args(["-h", "127.0.0.1", "-p", &self.port.to_string(), "-t", topic]);
        command
    }

    pub fn retain(&self, topic: &str, payload: &str) -> Result<()> {
        shell::run(self.publisher(topic).args(["--retain", "-q", "1", "-m", payload]))
    }
}
