//! The MQTT example, with a real broker.

use super::Session;
use crate::{
    mosquitto::Mosquitto,
    shell::{self, Background},
};
use anyhow::Result;
use std::process::Command;

pub fn check(session: &mut Session<'_>) -> Result<()> {
    let (cli, broker) = (shell::build_cli()?, Mosquitto::start()?);
    let address = format!("127.0.0.1:{}", broker.port());
    let file = session.configuration("mqtt.toml", &[("localhost:1883", &address)])?;
    let link = session.folder.path().join("command");
    let _monitor =
        Background::start(Command::new(cli).arg("--device").arg(link).arg("monitor").arg(file))?;
    session.expect_text("Room")?;
    for (reading, shown) in [("21.46", "21.5"), ("-3", "-3")] {
        broker.retain("home/room", &format!(r#"{{"temperature": {reading}, "humidity": 48}}"#))?;
        session.expect_text(shown)?;
    }
    session.expect_text("48%")
}
