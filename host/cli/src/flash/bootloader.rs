//! A board in its bootloader: a drive that is mounted, one that is not, or a serial port.

use super::uf2::{FLASH_START, Image};
use crate::{output::quoted, prose::say};
use anyhow::{Context, Result, bail, ensure};
use lcdbridge_boards::Board;
use serialport::{SerialPortInfo, SerialPortType};
use std::{
    fs::{self, File},
    io::Write,
    path::{Path, PathBuf},
    process::Command,
};

const DESCRIPTION: &str = "INFO_UF2.TXT";
/// A short name in capitals needs no long-name entries on the drive. Those have been blamed for
/// copies that hang on Windows.
const FILE_NAME: &str = "FIRMWARE.UF2";
/// The labels of the bootloaders' drives.
const LABELS: [&str; 5] = ["FEATHERBOOT", "ITSYBOOT", "QTPY_BOOT", "Arduino", r"Seeed\x20XIAO"];
/// The USB ids of bootloaders that bossac can talk to.
const SERIAL_IDS: [(u16, u16, Option<Board>); 7] = [
    (0x239A, 0x000B, Some(Board::Feather)),
    (0x239A, 0x0015, Some(Board::Feather)),
    (0x239A, 0x001B, Some(Board::Feather)),
    (0x239A, 0x000F, Some(Board::ItsyBitsy)),
    (0x239A, 0x00CB, Some(Board::QtPy)),
    (0x2886, 0x002F, Some(Board::Xiao)),
    (0x2341, 0x004D, None),
];

pub struct Bootloader {
    pub way: Way,
    /// The board, if the bootloader names one that has an image.
    pub board: Option<Board>,
}

pub enum Way {
    Drive(PathBuf),
    Serial(String),
}

fn board_id(folder: &Path) -> Option<String> {
    let text = String::from_utf8_lossy(&fs::read(folder.join(DESCRIPTION)).ok()?).into_owned();
    text.lines().find_map(|line| line.strip_prefix("Board-ID:")).map(quoted)
}

impl Bootloader {
    /// The named folder if it is a bootloader's drive, or else the one such drive that is mounted.
    pub fn on_drive(named: Option<&Path>) -> Result<Option<Self>> {
        let mounted = || {
            let disks = sysinfo::Disks::new_with_refreshed_list_specifics(
                sysinfo::DiskRefreshKind::nothing(),
            );
            // Only FAT is looked into: a dead network mount would never answer.
            let fat = disks.iter().flatten().filter(|disk| {
                ["fat", "msdos"]
                    .iter()
                    .any(|kind| disk.file_system().to_string_lossy().to_lowercase().contains(kind))
            });
            fat.map(|disk| disk.mount_point().to_owned()).collect()
        };
        let folders: Vec<PathBuf> = named.map_or_else(mounted, |folder| vec![folder.into()]);
        let drives =
            folders.into_iter().filter_map(|folder| board_id(&folder).map(|id| (folder, id)));
        let (mut ours, others): (Vec<_>, Vec<_>) =
            drives.partition(|(_, id)| id.contains("SAMD21"));
        if let Some((folder, id)) = others.first().filter(|_| named.is_some()) {
            bail!(
                "{} is the drive of a {id}, which is no SAMD21; name the right drive, or leave out --drive",
                folder.display()
            );
        }
        let names: Vec<_> = ours.iter().map(|(folder, _)| folder.display().to_string()).collect();
        ensure!(
            ours.len() < 2,
            "several boards are in their bootloaders; choose one of {} with --drive",
            names.join(" and ")
        );
        Ok(ours.pop().map(|(folder, id)| {
            let board = Board::ALL
                .into_iter()
                .find(|board| id.to_lowercase().contains(&board.bootloader_id().to_lowercase()));
            Self { way: Way::Drive(folder), board }
        }))
    }

    /// A bootloader's serial port, which all of them have, and old Feathers nothing else.
    pub fn on_port(ports: Vec<SerialPortInfo>) -> Option<Self> {
        ports.into_iter().find_map(|port| {
            let SerialPortType::UsbPort(usb) = port.port_type else { return None };
            let &(.., board) = SERIAL_IDS
                .iter()
                .find(|(vendor, product, _)| (*vendor, *product) == (usb.vid, usb.pid))?;
            Some(Self { way: Way::Serial(port.port_name), board })
        })
    }

    pub fn write(&self, image: &Image) -> Result<()> {
        match &self.way {
            Way::Drive(drive) => {
                say(format_args!(
                    "Copying firmware {} for the {} to {}.",
                    image.version,
                    image.board.product(),
                    drive.display()
                ));
                let copy = || {
                    let mut file = File::create(drive.join(FILE_NAME))?;
                    file.write_all(&image.uf2).map(|()| file)
                };
                let file = copy().with_context(|| match drive.join(DESCRIPTION).exists() {
                    true => format!("cannot write to {}", drive.display()),
                    false => format!("the drive {} went away before the image was whole; check the cable, {}, and flash again", drive.display(), image.board.double_tap()),
                })?;
                // The board restarts at the last block, so the drive may be gone before this returns.
                file.sync_all().unwrap_or_default();
            }
            Way::Serial(port) => {
                let mut binary = tempfile::NamedTempFile::with_suffix(".bin")?;
                binary.write_all(&image.binary)?;
                let status = bossac(port, binary.path()).status();
                let status = status.context("the bootloader has no mounted drive, and bossac cannot be run; mount the drive and name it with --drive, or install bossa-cli")?;
                ensure!(
                    status.success(),
                    "bossac failed; {}, and flash again",
                    image.board.double_tap()
                );
            }
        }
        Ok(())
    }
}

/// Without the offset, bossac 1.9 would erase the bootloader; with `--erase`, the saved settings.
fn bossac(port: &str, binary: &Path) -> Command {
    let mut command = Command::new("bossac");
    command
        .arg(format!("--port={port}"))
        .arg(format!("--offset={FLASH_START:#x}"))
        .args(["--write", "--verify", "--reset"])
        .arg(binary);
    command.stdout(std::io::stderr());
    command
}

/// A bootloader's drive that this program has mounted, for a system that does not do so itself.
pub struct Mount(Option<PathBuf>);

impl Mount {
    /// Mounts such a drive if there is one and this user may. Gives its device if that failed.
    pub fn try_any() -> Result<Option<Self>, PathBuf> {
        let mut devices = LABELS.iter().map(|label| Path::new("/dev/disk/by-label").join(label));
        let Some(device) = devices.find(|device| device.exists()) else { return Ok(None) };
        let succeeds =
            |command: &mut Command| command.output().is_ok_and(|output| output.status.success());
        if succeeds(
            Command::new("udisksctl").args(["mount", "--no-user-interaction", "-b"]).arg(&device),
        ) {
            return Ok(Some(Self(None)));
        }
        // Kept, so that nothing ever deletes the files of a drive that is still mounted on it.
        let mount = Self(tempfile::tempdir().ok().map(tempfile::TempDir::keep));
        let is_mounted = mount.0.as_ref().is_some_and(|folder| {
            succeeds(Command::new("mount").args(["-t", "vfat"]).arg(&device).arg(folder))
        });
        if is_mounted { Ok(Some(mount)) } else { Err(device) }
    }
}

impl Drop for Mount {
    fn drop(&mut self) {
        if let Some(folder) = &self.0 {
            // The drive has usually gone by now.
            let _ = Command::new("umount").arg("-l").arg(folder).output();
            fs::remove_dir(folder).unwrap_or_default();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_drive_names_its_board() {
        let folder = tempfile::tempdir().unwrap();
        let board = |id: &str| {
            fs::write(
                folder.path().join(DESCRIPTION),
                format!("UF2 Bootloader\r\nBoard-ID: {id}\r\n"),
            )
            .unwrap();
            Bootloader::on_drive(Some(folder.path())).map(|found| found.unwrap().board)
        };
        assert_eq!(board("SAMD21G18A-Feather-v0").unwrap(), Some(Board::Feather));
        assert_eq!(board("SAMD21E18A-QTPy-v0").unwrap(), Some(Board::QtPy));
        assert_eq!(board("SAMD21E18A-Trinket-v0").unwrap(), None);
        assert!(board("SAMD51J19A-Feather-v0").unwrap_err().to_string().contains("no SAMD21"));
    }

    fn image() -> Image {
        Image { uf2: vec![0; 512], binary: Vec::new(), board: Board::Xiao, version: "1".into() }
    }

    #[test]
    fn the_copy_has_a_short_name() {
        let drive = tempfile::tempdir().unwrap();
        Bootloader { way: Way::Drive(drive.path().into()), board: None }.write(&image()).unwrap();
        let names = fs::read_dir(&drive).unwrap().map(|entry| entry.unwrap().file_name());
        assert_eq!(names.collect::<Vec<_>>(), ["FIRMWARE.UF2"]);
    }

    #[test]
    fn a_drive_that_vanishes_is_named_as_the_cause() {
        let gone =
            Bootloader { way: Way::Drive(tempfile::tempdir().unwrap().path().into()), board: None };
        let message = gone.write(&image()).unwrap_err().to_string();
        assert!(message.contains("went away") && message.contains("RST pads"), "{message}");
    }

    #[test]
    fn bossac_gets_the_bootloaders_port_and_spares_it_and_the_settings() {
        let port = |name, product| crate::flash::tests::usb_port(name, 0x239A, product);
        let found = Bootloader::on_port(vec![port("COM3", 0x800B), port("COM4", 0x00CB)]);
        let Some(Bootloader { way: Way::Serial(name), board: Some(Board::QtPy) }) = found else {
            panic!("not found")
        };
        let command = bossac(&name, Path::new("image.bin"));
        assert_eq!(
            command.get_args().collect::<Vec<_>>(),
            ["--port=COM4", "--offset=0x2000", "--write", "--verify", "--reset", "image.bin"]
        );
    }
}
