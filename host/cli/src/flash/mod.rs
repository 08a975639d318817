//! Puts an image on a board, and checks that it answers.

mod bootloader;
mod sketch;
mod uf2;

pub use uf2::{FLASH_START, encode as encode_uf2};

use crate::{
    prose::{say, with_article},
    signals::must_stop,
};
use anyhow::{Context, Result, anyhow, bail, ensure};
use bootloader::{Bootloader, Mount, Way};
use lcdbridge::{Bridge, Error, Info};
use lcdbridge_boards::Board;
use sketch::Sketch;
use std::{
    env,
    io::{self, IsTerminal},
    path::{Path, PathBuf},
    thread,
    time::{Duration, Instant},
};
use uf2::Image;

/// How long a person may take to find the board and start its bootloader.
const BOOTLOADER_LIMIT: Duration = Duration::from_secs(300);
/// The desktop gets this long to mount the drive, before other ways are tried.
const MOUNT_LIMIT: Duration = Duration::from_secs(6);
const BOOT_LIMIT: Duration = Duration::from_secs(20);
/// udev gives a new port its permissions a moment after the port appears.
const PERMISSION_LIMIT: Duration = Duration::from_secs(3);
const PROGRESS_INTERVAL: Duration = Duration::from_secs(10);
const LOOK_INTERVAL: Duration = Duration::from_millis(100);

/// What to flash, and where. Whatever is left out is found.
#[derive(Default)]
pub struct Job {
    /// The board that the user says it is.
    pub board: Option<Board>,
    /// The running bridge's port, serial number or name.
    pub device: Option<String>,
    /// Where the bootloader's drive appears.
    pub drive: Option<PathBuf>,
    /// The image.
    pub file: Option<PathBuf>,
    /// A folder of images that came with the command.
    pub images: Option<PathBuf>,
}

/// The image for a board that came with the command: in the wheel, the archive, the .deb or a checkout.
fn bundled(board: Board, images: Option<&Path>) -> Option<PathBuf> {
    let program = env::current_exe().and_then(|path| path.canonicalize()).unwrap_or_default();
    let prefix = program.ancestors().nth(2);
    let beside = ["share/lcdbridge/firmware", "firmware"]
        .into_iter()
        .filter_map(|folder| Some(prefix?.join(folder)));
    let named = env::var_os("LCDBRIDGE_FIRMWARE").map(PathBuf::from);
    let folders: Vec<_> = named.map_or_else(
        || images.map(PathBuf::from).into_iter().chain(beside).collect(),
        |folder| vec![folder],
    );
    folders
        .into_iter()
        .map(|folder| folder.join(format!("lcdbridge-{board}.uf2")))
        .find(|path| path.is_file())
}

/// The version of the image at hand, if it is newer than a bridge's firmware.
pub(crate) fn newer_image(info: &Info, images: Option<&Path>) -> Option<String> {
    let numbers = |version: &str| {
        version.split('.').map_while(|part| part.parse().ok()).collect::<Vec<u32>>()
    };
    let image = Image::read(&bundled(info.board.parse().ok()?, images)?).ok()?;
    (numbers(&image.version) > numbers(&info.firmware)).then_some(image.version)
}

impl Job {
    /// Whether a board is waiting in its bootloader.
    pub(crate) fn has_bootloader(&self) -> Result<bool> {
        Ok(Bootloader::on_drive(self.drive.as_deref())?.is_some())
    }

    fn open(&self, serial: Option<&str>) -> Result<Bridge, Error> {
        // A port may come back under another name, but a virtual bridge has no serial number on USB.
        match (serial.map(Bridge::open_device), &self.device) {
            (None | Some(Err(_)), Some(device)) => Bridge::open_device(device),
            (Some(opened), _) => opened,
            (None, None) => Bridge::open(),
        }
    }

    /// The image for a board that `found` says it is, once everything that names a board agrees.
    fn image(&self, found: Option<Board>, what: &str) -> Result<Image> {
        if let (Some(found), Some(named)) = (found, self.board) {
            ensure!(
                found == named,
                "{what} is {}, not {}; correct --board, or leave it out",
                with_article(found),
                with_article(named)
            );
        }
        let board = found.or(self.board);
        let path = match &self.file {
            Some(path) => path.clone(),
            None => {
                let board = board.context(
                    "the bootloader does not say which board it is on; name it with --board",
                )?;
                bundled(board, self.images.as_deref()).ok_or_else(|| anyhow!(
                    "no image came with this command; give it lcdbridge-{board}.uf2, which `cargo xtask build` makes \
                     in a checkout"
                ))?
            }
        };
        let image = Image::read(&path)?;
        let board = board.unwrap_or(image.board);
        ensure!(
            image.board == board,
            "{} is the image for {}, and this is {}; give lcdbridge-{board}.uf2",
            path.display(),
            with_article(image.board),
            with_article(board)
        );
        Ok(image)
    }

    /// Restarts a running bridge into its bootloader, and returns what it was.
    fn reboot(&self) -> Result<Option<Info>> {
        // A sketch is not greeted, since it may act on whatever it is sent.
        if self.device.is_some() && self.restart_sketch()? {
            return Ok(None);
        }
        let mut bridge = match self.open(None) {
            Err(error @ (Error::NoSuchDevice(_) | Error::NotABridge(_)))
                if self.drive.is_none() =>
            {
                return Err(error.into());
            }
            Err(Error::NoBridge | Error::NoSuchDevice(_) | Error::NotABridge(_)) => {
                if self.board.is_some() {
                    self.image(None, "")?;
                }
                if self.device.is_none() && self.restart_sketch()? {
                    return Ok(None);
                }
                let usual =
                    "press its reset button twice, quickly (on a XIAO, short the RST pads twice)";
                say(format_args!(
                    "No bridge is running. Plug the board in, and {}.",
                    self.board.map_or(usual, Board::double_tap)
                ));
                return Ok(None);
            }
            opened => opened?,
        };
        let info = bridge.info()?;
        let board = info
            .board
            .parse()
            .map_err(|_| anyhow!("the bridge is a {}, which has no image", info.board))?;
        // Whatever is wrong with the image must show while the bridge still runs.
        self.image(Some(board), "the bridge")?;
        say(format_args!("Restarting {} into its bootloader.", info.serial));
        bridge.enter_bootloader()?;
        Ok(Some(info))
    }

    /// Restarts a board that runs an Arduino sketch into its bootloader, if the user has named it
    /// or agrees. Returns whether it did.
    fn restart_sketch(&self) -> Result<bool> {
        let found = Sketch::among(serial_ports(), self.board, self.device.as_deref());
        let Some(sketch) = found else { return Ok(false) };
        say(format_args!(
            "The {} on {} runs an Arduino sketch.",
            sketch.board.product(),
            sketch.port
        ));
        if self.board.is_none() && self.device.is_none() {
            let question = dialoguer::Confirm::new().with_prompt("Erase it, and flash lcdbridge?");
            if !(io::stdin().is_terminal() && io::stderr().is_terminal()) {
                say(format_args!(
                    "To erase it and flash that board, add --board {}.",
                    sketch.board
                ));
                return Ok(false);
            } else if !question.default(false).interact()? {
                return Ok(false);
            }
        }
        // Whatever is wrong with the image must show while the sketch is still there.
        self.image(Some(sketch.board), "the board")?;
        say("Restarting it into its bootloader.");
        sketch.touch().with_context(|| {
            format!("the board cannot be restarted; {}, and flash again", sketch.board.double_tap())
        })?;
        Ok(true)
    }

    fn wait_for_bootloader(&self, mount: &mut Option<Mount>) -> Result<Bootloader> {
        let mut seen: Option<Instant> = None;
        let found = wait("the bootloader's drive", BOOTLOADER_LIMIT, || {
            if let Some(found) = Bootloader::on_drive(self.drive.as_deref())? {
                return Ok(Some(found));
            }
            let serial =
                self.drive.is_none().then(|| Bootloader::on_port(serial_ports())).flatten();
            if serial.is_none()
                || mount.is_some()
                || seen.get_or_insert_with(Instant::now).elapsed() < MOUNT_LIMIT
            {
                return Ok(None);
            }
            match Mount::try_any() {
                Ok(mounted) => *mount = mounted,
                Err(device) => say(format_args!(
                    "{} is not mounted, and only root may mount it; trying bossac.",
                    device.display()
                )),
            }
            Ok(serial.filter(|_| mount.is_none()))
        })?;
        found.context(
            "no bootloader appeared; start it by hand, mount its drive, and name that with --drive",
        )
    }
}

fn serial_ports() -> Vec<serialport::SerialPortInfo> {
    // Without /sys, as in some containers, the ports cannot be listed.
    if cfg!(target_os = "linux") && !Path::new("/sys/class/tty").is_dir() {
        return Vec::new();
    }
    serialport::available_ports().unwrap_or_default()
}

/// Greets the new firmware until it answers. A port that is there but will not open is an error of
/// its own, since flashing again would not cure it.
fn wait_for_firmware<T>(
    limit: Duration,
    mut greet: impl FnMut() -> Result<T, Error>,
) -> Result<Option<T>> {
    const FLASHED: &str = "the board has its new firmware, but its port cannot be used";
    let (mut denied, mut obstacle) = (None, None);
    let answer = wait("the new firmware", limit, || match greet() {
        Ok(answer) => Ok(Some(answer)),
        Err(error @ Error::PermissionDenied(_))
            if denied.get_or_insert_with(Instant::now).elapsed() > PERMISSION_LIMIT =>
        {
            Err(error).context(FLASHED)
        }
        Err(error) => {
            let is_there =
                matches!(error, Error::PermissionDenied(_) | Error::Busy(_) | Error::Open(..));
            obstacle = is_there.then_some(error);
            Ok(None)
        }
    })?;
    match obstacle {
        Some(error) if answer.is_none() => Err(error).context(FLASHED),
        _ => Ok(answer),
    }
}

/// Asks until there is an answer or `limit` has passed, and says meanwhile what it waits for.
fn wait<T>(
    what: &str,
    limit: Duration,
    mut ask: impl FnMut() -> Result<Option<T>>,
) -> Result<Option<T>> {
    let (start, mut reports) = (Instant::now(), 1);
    loop {
        match ask()? {
            None if must_stop() => bail!("stopped while waiting for {what}"),
            None if start.elapsed() < limit => thread::sleep(LOOK_INTERVAL),
            answer => return Ok(answer),
        }
        if start.elapsed() > PROGRESS_INTERVAL * reports {
            say(format_args!(
                "Still waiting for {what}: {} of {} s.",
                start.elapsed().as_secs(),
                limit.as_secs()
            ));
            reports += 1;
        }
    }
}

/// Flashes a board, and returns what the new firmware says about itself.
pub fn run(job: &Job) -> Result<Info> {
    job.file.as_deref().map(Image::read).transpose()?;
    let before = if job.has_bootloader()? { None } else { job.reboot()? };
    let mut mount = None;
    let bootloader = job.wait_for_bootloader(&mut mount)?;
    let running = before.as_ref().and_then(|info| info.board.parse().ok());
    let image = job.image(bootloader.board.or(running), "the board in its bootloader")?;
    let others = if before.is_some() { Vec::new() } else { lcdbridge::list() };
    bootloader.write(&image)?;
    let answer = wait_for_firmware(BOOT_LIMIT, || {
        // Among several bridges, a blank board is the one that was not there before.
        let new = || lcdbridge::list().into_iter().find(|bridge| !others.contains(bridge))?.serial;
        let serial = before.as_ref().map(|info| info.serial.to_string()).or_else(new);
        let may_be_ours = serial.is_some() || others.is_empty() || job.device.is_some();
        if may_be_ours { job.open(serial.as_deref())?.info() } else { Err(Error::NoBridge) }
    })?;
    let info = answer.with_context(|| match &bootloader.way {
        Way::Drive(drive) if Bootloader::on_drive(Some(drive)).is_ok_and(|found| found.is_some()) => format!("the image was copied, but the board stays in its bootloader; check that {} is its drive", drive.display()),
        _ => format!("the bootloader went away, but no bridge answers; plug the board in again, and if none appears, {} and flash again", image.board.double_tap()),
    })?;
    ensure!(
        (&info.board[..], &info.firmware[..]) == (image.board.name(), &image.version[..]),
        "the bridge still runs version {} for {}; flash it again",
        info.firmware,
        info.board
    );
    Ok(info)
}

#[cfg(test)]
mod tests {
    use super::*;
    use serialport::{SerialPortInfo, SerialPortType, UsbPortInfo};

    pub fn usb_port(name: &str, vid: u16, pid: u16) -> SerialPortInfo {
        let usb = UsbPortInfo {
            vid,
            pid,
            serial_number: None,
            manufacturer: None,
            product: None,
            interface: None,
        };
        SerialPortInfo { port_name: name.into(), port_type: SerialPortType::UsbPort(usb) }
    }

    #[test]
    fn a_port_that_will_not_open_is_named_as_the_cause() {
        let outcome = |error: fn(String) -> Error| {
            wait_for_firmware::<()>(Duration::ZERO, || Err(error("port".into())))
                .map_err(|error| format!("{error:#}"))
        };
        assert!(
            outcome(Error::PermissionDenied).unwrap_err().contains("permission denied on port")
        );
        assert!(outcome(Error::Busy).unwrap_err().contains("has its new firmware"));
        assert_eq!(outcome(Error::NoSuchDevice), Ok(None));
    }

    #[test]
    fn a_port_that_gets_its_permissions_late_is_waited_for() {
        let mut greetings = [Err(Error::PermissionDenied("port".into())), Ok(())].into_iter();
        assert_eq!(wait_for_firmware(BOOT_LIMIT, || greetings.next().unwrap()).unwrap(), Some(()));
    }
}
