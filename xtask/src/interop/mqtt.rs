//! The MQTT example, with a real broker and `mosquitto_sub`.

use super::{Session, free_port};
use crate::shell::{self, Background};
use anyhow::Result;
use std::process::Command;

pub fn check(session: &mut Session<'_>) -> Result<()> {
    let (cli, port) = (shell::build_cli()?, free_port()?.to_string());
    // With no configuration it listens on this machine alone.
    let _broker = Background::start(session.daemon("mosquitto", "mosquitto")?.args(["-p", &port]))?;
    let file = session.configuration(
        "mqtt.toml",
        &[("1883", &port), ("json = true", "json = true\nevery = '100ms'")],
    )?;
    let link = session.folder.path().join("command");
    let _monitor =
        Background::start(Command::new(cli).arg("--device").arg(link).arg("monitor").arg(file))?;
    session.expect_text("Room")?;
    for (reading, shown) in [("21.46", "21.5"), ("-3", "-3")] {
        let message = format!(r#"{{"temperature": {reading}, "humidity": 48}}"#);
        let mut publish = Command::new("mosquitto_pub");
        publish.args([
            "-h",
            "localhost",
            "-p",
            &port,
            "-t",
            "home/room",
            "--retain",
            "-m",
            &message,
        ]);
        session.wait_for("broker", |_| shell::output(&mut publish).ok())?;
        session.expect_text(shown)?;
    }
    session.expect_text("48%")
}
