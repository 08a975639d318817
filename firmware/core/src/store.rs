//! Settings in flash.
//!
//! The area is a ring of eight records, each of one display. A save goes to the one after that
//! display's newest whole record, passes over the other display's newest, and touches no other. So a
//! power cut leaves the old record or the new one. Each row is erased about once in eight saves and
//! written four times between erases; the chip allows eight.
//!
//! | Bytes | Field |
//! |---|---|
//! | 4 | `LCDB`, or `LCD2` for the second display |
//! | 1 | format version |
//! | 4 | generation, one more for each save of that display |
//! | 2 | length of the contents |
//! | n | postcard of the settings and an optional start-up screen, then the entries of the options |
//! | 4 | CRC-32 of all that |
//!
//! Firmware that knows no options passes over them, so the version is still 1.

use crate::board::{FLASH_AREA, FLASH_PAGE, FLASH_ROW, Flash};
use lcdbridge_protocol::{
    BusWidth, DisplayNumber, Geometry, Options, Refusal, ScreenState, Settings, frame::checksum,
};

const RECORD_SIZE: usize = 512;
const RECORDS: usize = FLASH_AREA / RECORD_SIZE;
const MAGIC: [[u8; 4]; 2] = [*b"LCDB", *b"LCD2"];
const VERSION: u8 = 1;
const HEADER: usize = 11;
const CHECK: usize = 4;

/// What a display starts with.
#[derive(Clone, Default, PartialEq)]
pub struct Saved {
    pub settings: Settings,
    pub screen: Option<ScreenState>,
    pub options: Options,
}

/// One display's records, with a copy of their settings for quick comparing.
///
/// Invariant: the copy is what [`load`] would give.
pub struct Store {
    display: DisplayNumber,
    settings: Settings,
    options: Options,
    widest: BusWidth,
}

impl Store {
    /// A store that has yet to [load](Self::load).
    pub fn new(display: DisplayNumber, widest: BusWidth) -> Self {
        Self { display, settings: Settings::default(), options: Options::default(), widest }
    }

    pub fn load(&mut self, flash: &mut impl Flash) -> Saved {
        let saved = load(flash, self.display, self.widest);
        self.copy(&saved);
        saved
    }

    fn copy(&mut self, saved: &Saved) {
        self.settings.clone_from(&saved.settings);
        self.options.clone_from(&saved.options);
    }

    #[inline]
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    pub fn options(&self) -> &Options {
        &self.options
    }

    /// The start-up screen, if there is one that was made for this geometry.
    #[inline(never)]
    pub fn startup_screen(
        &self,
        flash: &mut impl Flash,
        geometry: &Geometry,
    ) -> Option<ScreenState> {
        load(flash, self.display, self.widest)
            .screen
            .filter(|_| self.settings.geometry == *geometry)
    }

    #[inline(never)]
    pub fn save(&mut self, flash: &mut impl Flash, saved: &Saved) -> Result<(), Refusal> {
        save(flash, self.display, saved, self.widest)?;
        self.copy(saved);
        Ok(())
    }
}

struct Record<'a> {
    version: u8,
    generation: u32,
    contents: &'a [u8],
}

/// The saved values, or the defaults if there are none that this board can use.
#[inline(never)]
fn load(flash: &mut impl Flash, display: DisplayNumber, widest: BusWidth) -> Saved {
    let mut bytes = [0; RECORD_SIZE];
    let record =
        newest(flash, display).and_then(|(index, _)| read(flash, display, index, &mut bytes));
    let contents = record.filter(|record| record.version == VERSION).map(|record| record.contents);
    let saved = contents.and_then(|contents| postcard::take_from_bytes(contents).ok());
    let saved = saved.map(|((settings, screen), rest)| Saved {
        settings,
        screen,
        options: Options::from_entries(rest),
    });
    saved.filter(|saved| saved.is_usable(widest)).unwrap_or_default()
}

/// Stores values, unless the bridge would start with them already.
fn save(
    flash: &mut impl Flash,
    display: DisplayNumber,
    saved: &Saved,
    widest: BusWidth,
) -> Result<(), Refusal> {
    if load(flash, display, widest) == *saved {
        return Ok(());
    }
    let (first, generation) =
        newest(flash, display).map_or((0, 0), |(at, last)| (at + 1, last.wrapping_add(1)));
    let mut bytes = [0xFF; RECORD_SIZE];
    let length = encode(saved, display, generation, &mut bytes).ok_or(Refusal::Storage)?;
    // A worn record is passed over. The last one in the ring holds the old record, and is spared.
    let others = newest(flash, display.other()).map(|(index, _)| index);
    let ring = (first..first + RECORDS - 1).map(|index| index % RECORDS);
    for index in ring.filter(|&index| Some(index) != others) {
        for row in (0..RECORD_SIZE).step_by(FLASH_ROW) {
            flash.erase_row(index * RECORD_SIZE + row);
        }
        let pages = bytes.as_chunks::<FLASH_PAGE>().0.iter().take(length.div_ceil(FLASH_PAGE));
        for (number, page) in pages.enumerate() {
            flash.write_page(index * RECORD_SIZE + number * FLASH_PAGE, page);
        }
        if newest(flash, display) == Some((index, generation)) {
            return Ok(());
        }
    }
    Err(Refusal::Storage)
}

/// Stores settings as a save would, so that a board starts with them.
pub fn provision(flash: &mut impl Flash, settings: Settings) -> Result<(), Refusal> {
    provision_with_options(flash, settings, Options::default())
}

/// Stores settings and options as a save would.
pub fn provision_with_options(
    flash: &mut impl Flash,
    settings: Settings,
    options: Options,
) -> Result<(), Refusal> {
    provision_display(flash, DisplayNumber::First, settings, options)
}

/// Stores either display's settings and options as a save would.
pub fn provision_display(
    flash: &mut impl Flash,
    display: DisplayNumber,
    settings: Settings,
    options: Options,
) -> Result<(), Refusal> {
    save(flash, display, &Saved { settings, screen: None, options }, BusWidth::Eight)
}

impl Saved {
    fn is_usable(&self, widest: BusWidth) -> bool {
        let line = self.settings.geometry.lines().length();
        let mut banks = self.screen.iter().flat_map(|screen| &screen.banks);
        self.settings.check(widest).is_ok() && banks.all(|bank| bank.shift < line)
    }
}

fn encode(
    saved: &Saved,
    display: DisplayNumber,
    generation: u32,
    bytes: &mut [u8; RECORD_SIZE],
) -> Option<usize> {
    let room = &mut bytes[HEADER..RECORD_SIZE - CHECK];
    let length = postcard::to_slice(&(&saved.settings, &saved.screen), room).ok()?.len();
    let entries = saved.options.changes_from(&Options::default());
    room.get_mut(length..length + entries.len())?.copy_from_slice(&entries);
    let length = length + entries.len();
    bytes[..4].copy_from_slice(&MAGIC[display as usize]);
    bytes[4] = VERSION;
    bytes[5..9].copy_from_slice(&generation.to_le_bytes());
    bytes[9..HEADER].copy_from_slice(&(length as u16).to_le_bytes());
    let (body, check) = bytes.split_at_mut(HEADER + length);
    check[..CHECK].copy_from_slice(&checksum(body).to_le_bytes());
    Some(HEADER + length + CHECK)
}

/// The index and generation of a display's newest whole record, of any version.
fn newest(flash: &mut impl Flash, display: DisplayNumber) -> Option<(usize, u32)> {
    let mut bytes = [0; RECORD_SIZE];
    let whole =
        (0..RECORDS).filter_map(|at| Some((at, read(flash, display, at, &mut bytes)?.generation)));
    whole.max_by_key(|&(_, generation)| generation)
}

fn read<'a>(
    flash: &mut impl Flash,
    display: DisplayNumber,
    index: usize,
    bytes: &'a mut [u8; RECORD_SIZE],
) -> Option<Record<'a>> {
    flash.read(index * RECORD_SIZE, bytes);
    let &[version, a, b, c, d, low, high, ..] = bytes.strip_prefix(&MAGIC[display as usize])?
    else {
        return None;
    };
    let (body, check) =
        bytes.split_at_checked(HEADER + usize::from(u16::from_le_bytes([low, high])))?;
    check.starts_with(&checksum(body).to_le_bytes()).then(|| Record {
        version,
        generation: u32::from_le_bytes([a, b, c, d]),
        contents: &body[HEADER..],
    })
}
