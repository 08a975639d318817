//! Turns the bridge's measurements of the wiring into plain words.

use lcdbridge::{
    Backpack, BuiltIn, BusWidth, ControllerExam, Examination, I2cAddress, I2cExamination, LineMode,
    Mapping, Memory, ReadWriteLine, Settings, Timing, Via,
};
use std::fmt;

/// What a bus reads as when nothing drives it.
const SILENT: [u8; 2] = [0xFF; 2];
/// Return home takes this many clocks.
const HOME_CLOCKS: u32 = 410;
/// With more bytes than this bad, it is not the RAM that is broken.
const MOST_BAD_RAM: u8 = 100;
/// The standard timing's 190 kHz, less what the measurement may be out by.
const SLOWEST_KHZ: u32 = 185;

/// A fault. Controllers are numbered from 1.
#[expect(missing_docs, reason = "`cause` says what each is")]
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Finding {
    StuckLow(Lines),
    StuckHigh(Lines),
    Shorted(Lines),
    Open(Lines),
    NoModule,
    LowNibbleOpen,
    BusyOrRsOpen,
    ControlOpen,
    RsLow,
    /// For SDA and for SCL.
    I2cStuck([bool; 2]),
    NoPullUps([bool; 2]),
    NoBackpack,
    OnlyOtherDisplay,
    /// Nothing answers at the address that is set, and something does at another.
    NotAt(I2cAddress),
    /// It is silent on the pins, on which the other display can be read.
    SilentBesideOther,
    OtherAddress,
    /// These three are other addresses too, at which known modules answer.
    UnnamedModule,
    MaybeOled,
    MaybeSerLcd,
    WrongMapping,
    FirstEnableOpen,
    NoSecond,
    UnconfiguredSecond,
    StuckBusy {
        controller: usize,
    },
    Slow {
        controller: usize,
    },
    BadRam {
        controller: usize,
        bytes: u8,
        first: u8,
    },
}

/// Whether the module can be read. None of these is a fault.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reading {
    Works,
    /// The bridge is set never to try.
    SwitchedOff,
    /// The backpack has no track to R/W.
    NoTrack,
    /// The module has I²C built in, and can only be written.
    BuiltIn(BuiltIn),
    /// R/W is grounded. An open E line looks the same from the bus.
    NoAnswer,
}

impl Reading {
    pub fn of(exam: &Examination, backpack: Option<Backpack>, settings: &Settings) -> Self {
        let lacks_track =
            |each: Backpack| each.via == Via::Mcp23008 || each.mapping == Mapping::Dual;
        if settings.read_write == ReadWriteLine::Grounded {
            Self::SwitchedOff
        } else if backpack.is_some_and(lacks_track) {
            Self::NoTrack
        } else if exam.controllers.iter().any(answers) {
            Self::Works
        } else {
            Self::NoAnswer
        }
    }
}

/// A set of data lines, with DB`n` in bit `n`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Lines(u8);

/// A fault in the data lines garbles everything else, so it is then reported alone.
pub fn findings(exam: &Examination, settings: &Settings) -> Vec<Finding> {
    let used = if settings.bus == BusWidth::Eight { 0xFF } else { 0xF0 };
    let among_used = |lines: u8| (lines & used != 0).then_some(Lines(lines & used));
    let tied = [
        among_used(exam.stuck_low).map(Finding::StuckLow),
        among_used(exam.stuck_high).map(Finding::StuckHigh),
        among_used(exam.shorted).map(|_| Finding::Shorted(Lines(exam.shorted))),
    ];
    let mut found: Vec<_> = tied.into_iter().flatten().collect();
    if !found.is_empty() || settings.read_write == ReadWriteLine::Grounded {
        return found;
    }
    // A level translator hides the module's pull-ups, so they count only when nothing answers.
    if !exam.controllers.iter().any(answers) {
        return Vec::from_iter(match used & !exam.pulled_up {
            0 => control_lines(exam),
            open if open == used => Some(Finding::NoModule),
            0x0F => Some(Finding::LowNibbleOpen),
            open => Some(Finding::Open(Lines(open))),
        });
    }
    found.extend(
        (1..)
            .zip(&exam.controllers)
            .filter_map(|(number, each)| controller_fault(each, number, settings)),
    );
    // RS is shared, so both controllers report it.
    found.dedup();
    found
}

/// A fault in the I²C bus or the backpack's set-up hides all others, so it is then reported alone.
/// The addresses that are `taken` are the other display's.
pub fn backpack_findings(
    bus: &I2cExamination,
    taken: &[I2cAddress],
    backpack: Option<Backpack>,
    built_in: Option<BuiltIn>,
    exam: &Examination,
    settings: &Settings,
) -> Vec<Finding> {
    let missing = bus.pulled_up.map(|is_up| !is_up);
    let answers = |address| bus.addresses.contains(&address) && !taken.contains(&address);
    vec![match backpack.filter(|backpack| answers(backpack.address)) {
        _ if bus.stuck_low.contains(&true) => Finding::I2cStuck(bus.stuck_low),
        _ if missing.contains(&true) => Finding::NoPullUps(missing),
        None if bus.addresses.is_empty() => Finding::NoBackpack,
        None if !bus.addresses.iter().copied().any(answers) => Finding::OnlyOtherDisplay,
        None if built_in.is_some_and(|module| answers(module.address)) => return Vec::new(),
        None if answers(BuiltIn::ADDRESS) => Finding::UnnamedModule,
        None if answers(I2cAddress(0x3C)) || answers(I2cAddress(0x3D)) => Finding::MaybeOled,
        None if answers(I2cAddress(0x72)) => Finding::MaybeSerLcd,
        None => Finding::OtherAddress,
        Some(backpack) if bus.mapping.is_some_and(|found| found != backpack.mapping) => {
            Finding::WrongMapping
        }
        // The bridge also reports silence where it has not tried to read.
        Some(_) if exam.controllers[0].status == SILENT => return Vec::new(),
        Some(_) => {
            return controller_fault(&exam.controllers[0], 1, settings).into_iter().collect();
        }
    }]
}

fn i2c_lines(lines: [bool; 2]) -> &'static str {
    match lines {
        [true, true] => "SDA and SCL",
        [true, false] => "SDA",
        _ => "SCL",
    }
}

pub fn oscillator_khz(exam: &ControllerExam, settings: &Settings) -> Option<u32> {
    let micros = u32::from(exam.home_us);
    (micros > 0 && settings.timing != Timing::Ws0010)
        .then(|| (HOME_CLOCKS * 1000 + micros / 2) / micros)
}

fn answers(exam: &ControllerExam) -> bool {
    exam.status == ControllerExam::ADDRESSES
}

/// Silence is no fault, since a module whose R/W is grounded never answers.
fn control_lines(exam: &Examination) -> Option<Finding> {
    let heard = exam.controllers.iter().find(|each| each.status != SILENT)?;
    let is_busy = heard.status.iter().all(|status| status & 0x80 != 0);
    Some(if is_busy { Finding::BusyOrRsOpen } else { Finding::ControlOpen })
}

fn controller_fault(
    exam: &ControllerExam,
    controller: usize,
    settings: &Settings,
) -> Option<Finding> {
    let is_configured = controller <= settings.geometry.controllers().len();
    let is_slow = oscillator_khz(exam, settings).is_some_and(|khz| khz < SLOWEST_KHZ);
    Some(match (is_configured, answers(exam)) {
        (false, true) => Finding::UnconfiguredSecond,
        (true, false) if exam.status != SILENT => Finding::StuckBusy { controller },
        (true, false) if controller == 2 => Finding::NoSecond,
        (true, false) => Finding::FirstEnableOpen,
        _ if exam.bad_bytes > MOST_BAD_RAM => Finding::RsLow,
        _ if exam.bad_bytes > 0 => {
            Finding::BadRam { controller, bytes: exam.bad_bytes, first: exam.first_bad_byte }
        }
        _ if is_slow && settings.timing == Timing::Standard => Finding::Slow { controller },
        _ => return None,
    })
}

impl Finding {
    /// A fixed word for programs.
    pub fn kind(self) -> &'static str {
        match self {
            Self::StuckLow(_) => "stuck-low",
            Self::StuckHigh(_) => "stuck-high",
            Self::Shorted(_) => "shorted",
            Self::Open(_) => "open",
            Self::NoModule => "no-module",
            Self::LowNibbleOpen => "low-nibble-open",
            Self::BusyOrRsOpen | Self::StuckBusy { .. } => "stuck-busy",
            Self::ControlOpen => "control-open",
            Self::RsLow => "rs-low",
            Self::I2cStuck(_) => "i2c-stuck-low",
            Self::NoPullUps(_) => "no-pull-ups",
            Self::NoBackpack | Self::OnlyOtherDisplay => "no-backpack",
            Self::SilentBesideOther => "no-answer",
            Self::OtherAddress
            | Self::NotAt(_)
            | Self::UnnamedModule
            | Self::MaybeOled
            | Self::MaybeSerLcd => "other-address",
            Self::WrongMapping => "wrong-mapping",
            Self::FirstEnableOpen => "e1-open",
            Self::NoSecond => "no-second",
            Self::UnconfiguredSecond => "unconfigured-second",
            Self::Slow { .. } => "slow",
            Self::BadRam { .. } => "bad-ram",
        }
    }

    /// What is wrong, as a sentence without its full stop.
    pub fn cause(self) -> String {
        match self {
            Self::StuckLow(lines) => format!("{lines} stuck low"),
            Self::StuckHigh(lines) => format!("{lines} stuck high"),
            Self::Shorted(lines) => format!("{lines} shorted together"),
            Self::Open(lines) => format!("{lines} open"),
            Self::NoModule => "No module is connected, or it has no power".into(),
            Self::LowNibbleOpen => "DB0-DB3 are not wired, but the bus is set to 8 bits".into(),
            Self::BusyOrRsOpen => "The busy flag is stuck, or RS is open".into(),
            Self::ControlOpen => "RS is open, R/W is open, or two data lines are swapped".into(),
            Self::I2cStuck(lines) => format!("The I²C bus is stuck low: {}", i2c_lines(lines)),
            Self::NoPullUps(lines) => format!("There is no pull-up on {}", i2c_lines(lines)),
            Self::NoBackpack => "No address answers on the I²C bus".into(),
            Self::OnlyOtherDisplay => "Only the other display answers on the I²C bus".into(),
            Self::NotAt(address) => format!("Nothing answers at {address}, where it is set to be"),
            Self::SilentBesideOther => {
                "It does not answer, though the other display on the same wires does".into()
            }
            Self::OtherAddress => "Something answers on the I²C bus, but no known backpack".into(),
            Self::UnnamedModule => {
                "Something answers on the I²C bus at 0x3E, and the bridge cannot safely find out what it is".into()
            }
            Self::MaybeOled => {
                "Something answers on the I²C bus at 0x3C or 0x3D. It may be a US2066 or a graphic OLED, which the \
                 bridge does not drive".into()
            }
            Self::MaybeSerLcd => {
                "Something answers on the I²C bus at 0x72. It may be SparkFun's SerLCD, which the bridge does not \
                 drive".into()
            }
            Self::WrongMapping => "The backpack has another pin mapping than the one set".into(),
            Self::RsLow => "Instructions work but data does not: RS is stuck low".into(),
            Self::FirstEnableOpen => "Only the controller on E2 answers: E1 is open".into(),
            Self::NoSecond => "No second controller: E2 is open, or the module has only one".into(),
            Self::UnconfiguredSecond => "A second controller answers, but is not configured".into(),
            Self::StuckBusy { controller } => format!("Controller {controller} is stuck busy"),
            Self::Slow { controller } => format!("Controller {controller} is slower than 190 kHz"),
            Self::BadRam { controller, bytes, first } => {
                let place = match first.checked_sub(Memory::TEXT.start as u8) {
                    Some(offset) => format!("DDRAM {}", LineMode::Two.address(offset)),
                    None => format!("CGRAM 0x{first:02X}"),
                };
                format!("Controller {controller} has bad RAM: {bytes} of 144 bytes, from {place}")
            }
        }
    }

    /// What to do about it, in the same form.
    pub fn cure(self) -> &'static str {
        match self {
            Self::StuckLow(_) => "Look for a short to ground, or a module without power",
            Self::StuckHigh(_) => "Look for a short to the supply",
            Self::Shorted(_) => "Look for a solder bridge between the pins",
            Self::Open(_) | Self::FirstEnableOpen => "Check the wires and their solder joints",
            Self::ControlOpen => {
                "Unplug the board, and check the wires. On a 5 V module with no level translator, \
                 R/W must go to GND, and never to the board"
            }
            Self::NoModule => {
                "Check its cable, VSS and VDD; on a backpack, SDA and SCL too. A module with I²C \
                 built in may lack pull-ups: fit 4.7 kΩ from the board's SDA and SCL to 3.3 V"
            }
            Self::LowNibbleOpen => {
                "Run `lcdbridge config save --bus 4`, or wire them as `lcdbridge wiring --bus 8` shows"
            }
            Self::BusyOrRsOpen => {
                "Check RS; then switch off and on, or try another module. On a 5 V module with no \
                 level translator, R/W must go to GND"
            }
            Self::I2cStuck([true, false]) => {
                "Unplug the board for a moment, which frees a module with I²C built in that has \
                 been read. If that does not help, look for a short to ground"
            }
            Self::RsLow | Self::I2cStuck(_) => "Look for a short to ground",
            Self::NoPullUps(_) => {
                "Check the wires, and any level shifter's LV and GND. If the backpack or module has \
                 no pull-ups, fit 4.7 kΩ from the board's SDA and SCL to 3.3 V, never to 5 V"
            }
            Self::NoBackpack => {
                "Check that SDA and SCL are not swapped, and that the backpack or module has its \
                 supply. On 5 V it needs a level shifter. An ST7032's RESET pin must be high"
            }
            Self::OnlyOtherDisplay => {
                "Check this display's wires and supply, and that the two have different addresses"
            }
            Self::NotAt(_) => "Name its address with `lcdbridge config save --address ADDRESS`",
            Self::SilentBesideOther => {
                "Check its supply, and its wire to the board's E1. If its own R/W is grounded, run \
                 `lcdbridge config save --rw grounded`"
            }
            Self::OtherAddress => {
                "If it is a backpack, name it with `lcdbridge config save --via KIND --address ADDRESS`"
            }
            Self::UnnamedModule => {
                "Run `lcdbridge setup`, or name it with `lcdbridge config save` and one of these: \
                 `--via aip31068` for a Grove 16x2; `--via st7032` for an AQM0802 or the like, with \
                 `--booster off` if it is on 5 V; `--via pcf8574 --address 0x3E` for a backpack"
            }
            Self::MaybeOled => {
                "If it is an LCD with an RW1063, run `lcdbridge config save --via aip31068` with its \
                 `--address`. If it is a backpack, use `--via pcf8574` with its `--address`"
            }
            Self::MaybeSerLcd => "Use a module that `lcdbridge modules` lists",
            Self::WrongMapping => "Run `lcdbridge config save --mapping auto`",
            Self::NoSecond => "Check E2, or set the right size",
            Self::UnconfiguredSecond => {
                "Run `lcdbridge config save --size 40x4`, or for an 80x4 give that size"
            }
            Self::StuckBusy { .. } => "Switch off and on, or try another module",
            Self::Slow { .. } => "Run `lcdbridge config save --timing slow`",
            Self::BadRam { .. } => "Replace the module",
        }
    }
}

impl fmt::Display for Lines {
    /// The lines as the subject of a sentence, with its verb.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lines = (0..8).filter(|line| self.0 >> line & 1 == 1);
        let names: Vec<_> = lines.map(|line| format!("DB{line}")).collect();
        write!(f, "{} {}", names.join(" and "), if names.len() == 1 { "is" } else { "are" })
    }
}
