//! Puts an image on a board, and checks that it answers.

mod bootloader;
mod uf2;

pub use uf2::{FLASH_START, encode as encode_uf2};

use crate::{output::say, signals::must_stop};
use anyhow::{Context, Result, anyhow, bail, ensure};
use bootloader::{Bootloader, Mount, Way};
use lcdbridge::{Bridge, Error, Info};
use lcdbridge_boards::Board;
use std::{
    env,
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
        let by_serial = serial.and_then(|serial| Bridge::open_device(serial).ok());
        match (by_serial, &self.device) {
            (Some(bridge), _) => Ok(bridge),
            (None, Some(device)) => Bridge::open_device(device),
            (None, None) if serial.is_some() => Err(Error::NoBridge),
            (None, None) => Bridge::open(),
        }
    }

    /// The image for a board that `found` says it is, once everything that names a board agrees.
    fn image(&self, found: Option<Board>, what: &str) -> Result<Image> {
        if let (Some(found), Some(named)) = (found, self.board) {
            ensure!(
                found == named,
                "{what} is a {found}, not a {named}; correct --board, or leave it out"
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
                    "no image came with this command; give it lcdbridge-{board}.uf2, which is in each release's archive, \
                     .deb and wheel, and which `cargo xtask build` makes in a checkout"
                ))?
            }
        };
        let image = Image::read(&path)?;
        let board = board.unwrap_or(image.board);
        ensure!(
            image.board == board,
            "{} is the image for a {}, and this is a {board}; give lcdbridge-{board}.uf2",
            path.display(),
            image.board
        );
        Ok(image)
    }

    /// Restarts a running bridge into its bootloader, and returns what it was.
    fn reboot(&self) -> Result<Option<Info>> {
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

    fn wait_for_bootloader(&self, mount: &mut Option<Mount>) -> Result<Bootloader> {
        let mut seen: Option<Instant> = None;
        let found = wait("the bootloader's drive", BOOTLOADER_LIMIT, || {
            if let Some(found) = Bootloader::on_drive(self.drive.as_deref())? {
                return Ok(Some(found));
            }
            let serial = self
                .drive
                .is_none()
                .then(|| Bootloader::on_port(serialport::available_ports().unwrap_or_default()))
                .flatten();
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
    let answer = wait("the new firmware", BOOT_LIMIT, || {
        // Among several bridges, a blank board is the one that was not there before.
        let new = || lcdbridge::list().into_iter().find(|bridge| !others.contains(bridge))?.serial;
        let serial = before.as_ref().map(|info| info.serial.to_string()).or_else(new);
        let may_be_ours = serial.is_some() || others.is_empty() || job.device.is_some();
        Ok(may_be_ours
            .then(|| job.open(serial.as_deref()).and_then(|mut bridge| bridge.info()).ok())
            .flatten())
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
