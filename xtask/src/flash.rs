//! Puts an image on a board.

use crate::{
    image,
    shell::{self, wait_for},
};
use anyhow::{Context, Result, bail, ensure};
use lcdbridge::{Bridge, Error};
use lcdbridge_emulator::Board;
use serialport::{SerialPortInfo, SerialPortType};
use std::{
    fs::{self, File},
    io::Write,
    path::{Path, PathBuf},
    process::Command,
    time::Duration,
};

const BOOTLOADER_LIMIT: Duration = Duration::from_secs(30);
/// A UF2 bootloader has a serial port too, so its drive gets this long to be mounted first.
const MOUNT_LIMIT: Duration = Duration::from_secs(10);
const BOOT_LIMIT: Duration = Duration::from_secs(15);
/// The USB ids of the Feather M0's and the Arduino Zero's serial bootloaders.
const SAM_BA_IDS: [(u16, u16); 3] = [(0x239A, 0x000B), (0x239A, 0x0015), (0x2341, 0x004D)];

/// Builds, reboots, copies and confirms.
pub fn run(board: Board, device: Option<&str>, drive: Option<&Path>) -> Result<()> {
    let built = image::build(board)?;
    let mut running = None;
    if find_drive(drive)?.is_none() {
        running = reboot(board, device)?;
    }
    let look = |limit| wait_for(limit, || find_drive(drive).transpose()).transpose();
    let mut found = look(MOUNT_LIMIT)?;
    let serial_bootloader = || {
        sam_ba_port(serialport::available_ports().unwrap_or_default()).filter(|_| drive.is_none())
    };
    if found.is_none() && serial_bootloader().is_none() {
        found = look(BOOTLOADER_LIMIT - MOUNT_LIMIT)?;
    }
    match (found, serial_bootloader()) {
        (Some(drive), _) => copy(&built.image.uf2, &drive, board)?,
        (None, Some(port)) => shell::run(&mut bossac(&port, &image::path(board, "bin")))?,
        (None, None) => bail!(
            "no bootloader drive appeared; press reset twice, mount the drive, and name it with --drive"
        ),
    }
    confirm(board, device, running)
}

/// Returns the bridge that was running, if one was.
fn reboot(board: Board, device: Option<&str>) -> Result<Option<Bridge>> {
    let mut bridge = match device.map_or_else(Bridge::open, Bridge::open_device) {
        Err(Error::NoBridge) => {
            eprintln!("No bridge is running. Plug the board in, and press its reset button twice.");
            return Ok(None);
        }
        opened => opened?,
    };
    let info = bridge.info()?;
    ensure!(
        info.board == board.name(),
        "the bridge is a {}, not a {board}; correct --board, \
         or press reset twice to flash it anyway",
        info.board
    );
    eprintln!("Restarting {} into its bootloader.", info.serial);
    bridge.enter_bootloader()?;
    Ok(Some(bridge))
}

/// The named folder if it is a bootloader's drive, or else the one such drive that is mounted.
fn find_drive(named: Option<&Path>) -> Result<Option<PathBuf>> {
    let mounted = || {
        let disks =
            sysinfo::Disks::new_with_refreshed_list_specifics(sysinfo::DiskRefreshKind::nothing());
        disks.iter().flatten().map(|disk| disk.mount_point().to_owned()).collect()
    };
    let mut folders: Vec<PathBuf> = named.map_or_else(mounted, |folder| vec![folder.into()]);
    // Other chips have UF2 bootloaders too.
    folders.retain(|folder| {
        fs::read_to_string(folder.join("INFO_UF2.TXT")).is_ok_and(|text| text.contains("SAMD21"))
    });
    ensure!(
        folders.len() < 2,
        "several boards are in their bootloaders; choose one of {folders:?} with --drive"
    );
    Ok(folders.pop())
}

fn copy(uf2: &[u8], drive: &Path, board: Board) -> Result<()> {
    eprintln!("Copying the image to {}.", drive.display());
    let path = drive.join(format!("lcdbridge-{board}.uf2"));
    let mut file =
        File::create(&path).with_context(|| format!("cannot write {}", path.display()))?;
    file.write_all(uf2).with_context(|| format!("cannot write {}", path.display()))?;
    // The board restarts at the last block, so the drive may be gone before this returns.
    file.sync_all().unwrap_or_default();
    Ok(())
}

fn sam_ba_port(ports: Vec<SerialPortInfo>) -> Option<String> {
    let is_sam_ba = |port: &SerialPortInfo| match &port.port_type {
        SerialPortType::UsbPort(usb) => SAM_BA_IDS.contains(&(usb.vid, usb.pid)),
        _ => false,
    };
    ports.into_iter().find(is_sam_ba).map(|port| port.port_name)
}

/// Without the offset, bossac 1.9 would erase the bootloader.
fn bossac(port: &str, binary: &Path) -> Command {
    let mut command = Command::new("bossac");
    command
        .arg(format!("--port={port}"))
        .args(["--offset=0x2000", "--erase", "--write", "--verify", "--reset"])
        .arg(binary);
    command
}

fn confirm(board: Board, device: Option<&str>, running: Option<Bridge>) -> Result<()> {
    let silent =
        "the image was copied, but no bridge answers; unplug the board and plug it in again";
    let mut bridge = match running {
        Some(mut same) => same.reconnect(BOOT_LIMIT).map(|()| same).context(silent)?,
        None => wait_for(BOOT_LIMIT, || device.map_or_else(Bridge::open, Bridge::open_device).ok())
            .context(silent)?,
    };
    let info = bridge.info()?;
    ensure!(
        (&info.board[..], &info.firmware[..]) == (board.name(), env!("CARGO_PKG_VERSION")),
        "the bridge still runs version {} for {}; flash it again",
        info.firmware,
        info.board
    );
    println!("{board} {} answers with firmware {}", info.serial, info.firmware);
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_samd21_bootloader_counts_as_a_drive() {
        let folder = tempfile::tempdir().unwrap();
        let is_drive = |description: &str| {
            fs::write(folder.path().join("INFO_UF2.TXT"), description).unwrap();
            find_drive(Some(folder.path())).unwrap().is_some()
        };
        assert!(is_drive("Model: Feather M0\r\nBoard-ID: SAMD21G18A-Feather-v0\r\n"));
        assert!(!is_drive("Model: Raspberry Pi RP2\nBoard-ID: RPI-RP2\n"));
    }

    #[test]
    fn bossac_gets_the_bootloaders_port_and_spares_its_flash() {
        let port = |name: &str, pid| {
            let usb = serialport::UsbPortInfo {
                vid: 0x239A,
                pid,
                serial_number: None,
                manufacturer: None,
                product: None,
                interface: None,
            };
            SerialPortInfo { port_name: name.into(), port_type: SerialPortType::UsbPort(usb) }
        };
        let found = sam_ba_port(vec![port("COM3", 0x800B), port("COM4", 0x000B)]).unwrap();
        let command = bossac(&found, Path::new("image.bin"));
        assert_eq!(
            command.get_args().take(2).collect::<Vec<_>>(),
            ["--port=COM4", "--offset=0x2000"]
        );
    }
}
