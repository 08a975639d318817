//! `doctor`: turns the bridge's measurements of the wiring into plain words.

use crate::output::Output;
use anyhow::Result;
use lcdbridge::{
    Align, Area, Bridge, BusWidth, ControllerExam, Error, Examination, LineMode, Memory,
    ReadWriteLine, Refusal, Settings, Timing,
};
use serde_json::json;

/// What a bus reads as when nothing drives it.
const SILENT: [u8; 2] = [0xFF; 2];
/// Return home takes this many clocks.
const HOME_CLOCKS: u32 = 410;
/// With more bytes than this bad, it is not the RAM that is broken.
const MOST_BAD_RAM: u8 = 100;

const WHAT_TO_LOOK_FOR: &str = "\
The bus cannot see the rest, so look at the LCD. Each row should start with its number, go on
with ABCxyz, and end in a solid block.
  Nothing, or faint text      Turn the contrast up. A 3.3 V module may need a negative VO.
  Dark boxes in every cell    Turn the contrast down.
  Boxes in every other row    The module has power but no set-up: check E, RS and DB4-DB7.
  Other letters               Two data lines are swapped.
  Rows or halves out of place The size is set wrong, or E1 and E2 are swapped.";

struct Finding {
    /// A fixed word for programs.
    kind: &'static str,
    text: String,
}

pub fn run(bridge: &mut Bridge) -> Result<Output> {
    let exam = bridge.examine()?;
    let settings = bridge.settings().clone();
    let findings = findings(&exam, &settings);
    let khz: Vec<_> = exam.controllers.iter().map(|each| oscillator_khz(each, &settings)).collect();
    show_test_screen(bridge)?;

    let mut lines: Vec<_> =
        findings.iter().map(|finding| format!("Fault: {}", finding.text)).collect();
    if settings.read_write == ReadWriteLine::Grounded {
        lines.push(
            "The bridge is set to --rw grounded, so it checked only its own data pins.".into(),
        );
    } else if findings.is_empty() {
        lines.push("No fault found in the wiring or the module's RAM.".into());
    }
    for (number, khz) in (1..).zip(&khz) {
        lines.extend(
            khz.map(|khz| format!("Controller {number} runs at {khz} kHz; 190 to 350 is normal.")),
        );
    }
    let faults: Vec<_> =
        findings.iter().map(|each| json!({ "kind": each.kind, "text": each.text })).collect();
    let text = format!("{}\n\n{WHAT_TO_LOOK_FOR}", lines.join("\n"));
    let json = json!({ "faults": faults, "khz": khz[..settings.geometry.controllers().len()] });
    Ok(Output { is_failure: !findings.is_empty(), ..Output::new(text, json) })
}

fn show_test_screen(bridge: &mut Bridge) -> Result<(), Error> {
    let mut screen = bridge.screen();
    for row in 0..screen.rows() {
        screen.text(Area::row(row), "█", Align::Right);
        screen.put((row, 0), &format!("{}ABCxyz", row + 1));
    }
    match bridge.present(&screen) {
        // The findings say more than this refusal does.
        Err(Error::Refused(Refusal::Module { .. })) => Ok(()),
        outcome => outcome.map(drop),
    }
}

fn oscillator_khz(exam: &ControllerExam, settings: &Settings) -> Option<u32> {
    let micros = u32::from(exam.home_us);
    (micros > 0 && settings.timing != Timing::Ws0010)
        .then(|| (HOME_CLOCKS * 1000 + micros / 2) / micros)
}

fn answers(exam: &ControllerExam) -> bool {
    exam.status == ControllerExam::ADDRESSES
}

/// A fault in the data lines garbles everything else, so it is then reported alone.
fn findings(exam: &Examination, settings: &Settings) -> Vec<Finding> {
    let used = if settings.bus == BusWidth::Eight { 0xFF } else { 0xF0 };
    let mut found = tied_lines(exam, used);
    if !found.is_empty() || settings.read_write == ReadWriteLine::Grounded {
        return found;
    }
    // A level translator hides the module's pull-ups, so they count only when nothing answers.
    if !exam.controllers.iter().any(answers) {
        found.push(open_lines(used & !exam.pulled_up, used).unwrap_or_else(|| control_lines(exam)));
        return found;
    }
    let configured = settings.geometry.controllers().len();
    for (index, controller) in exam.controllers.iter().enumerate() {
        found.extend(controller_fault(controller, index + 1, index < configured, settings));
    }
    // RS is shared, so both controllers report it.
    found.dedup_by(|one, other| one.text == other.text);
    found
}

fn names(lines: u8) -> String {
    let names: Vec<_> =
        (0..8).filter(|line| lines >> line & 1 == 1).map(|line| format!("DB{line}")).collect();
    let verb = if names.len() == 1 { "is" } else { "are" };
    format!("{} {verb}", names.join(" and "))
}

fn tied_lines(exam: &Examination, used: u8) -> Vec<Finding> {
    let shorted = if exam.shorted & used == 0 { 0 } else { exam.shorted };
    [
        (
            "stuck-low",
            exam.stuck_low & used,
            "stuck low. Look for a short to ground, or a module without power.",
        ),
        ("stuck-high", exam.stuck_high & used, "stuck high. Look for a short to the supply."),
        ("shorted", shorted, "shorted together. Look for a solder bridge between the pins."),
    ]
    .into_iter()
    .filter(|&(_, lines, _)| lines != 0)
    .map(|(kind, lines, what)| Finding { kind, text: format!("{} {what}", names(lines)) })
    .collect()
}

fn open_lines(open: u8, used: u8) -> Option<Finding> {
    let (kind, text) = match open {
        0 => return None,
        _ if open == used => ("no-module", "No module is connected, or it has no power. Check its cable, VSS and VDD.".into()),
        0x0F => (
            "low-nibble-open",
            "DB0-DB3 are not wired, but the bus is set to 8 bits. Wire them, or run `lcdbridge config save --bus 4`.".into(),
        ),
        _ => ("open", format!("{} open. Check that wire and its solder joints.", names(open))),
    };
    Some(Finding { kind, text })
}

fn control_lines(exam: &Examination) -> Finding {
    let is_busy = |each: &ControllerExam| {
        each.status != SILENT && each.status.iter().all(|status| status & 0x80 != 0)
    };
    let (kind, text) = if exam.controllers.iter().all(|each| each.status == SILENT) {
        (
            "silent",
            "A module is there but cannot be read: R/W is grounded, or E is open. If the test screen \
             shows, it is R/W, and only reading back is lost. If not, check E.",
        )
    } else if exam.controllers.iter().any(is_busy) {
        (
            "stuck-busy",
            "The busy flag is stuck, or RS is open. Check RS, and switch the module off and on. If it \
             stays, try `lcdbridge config --timing slow`, and then another module.",
        )
    } else {
        (
            "control-open",
            "The module answers but takes no instructions: RS is open, or R/W is open, or two data \
             lines are swapped. Check those wires.",
        )
    };
    Finding { kind, text: text.into() }
}

fn controller_fault(
    exam: &ControllerExam,
    number: usize,
    is_configured: bool,
    settings: &Settings,
) -> Option<Finding> {
    let is_too_slow = |khz: &u32| *khz < 185 && settings.timing == Timing::Standard;
    let (kind, text) = match (is_configured, answers(exam)) {
        (false, false) => return None,
        (false, true) => (
            "unconfigured-second",
            "A second controller answers on E2, but is not configured. Run `lcdbridge config save --size 40x4`.".into(),
        ),
        (true, false) if exam.status != SILENT => {
            ("stuck-busy", format!("Controller {number} is stuck busy or damaged, while the other works. Switch the module off and on."))
        }
        (true, false) if number == 2 => (
            "no-second",
            "A second controller is configured, but does not answer: E2 is open, or the module has \
             only one. Check E2, or set the right size."
                .into(),
        ),
        (true, false) => ("e1-open", "Only the controller on E2 answers: E1 is open. Check that wire.".into()),
        _ if exam.bad_bytes > MOST_BAD_RAM => {
            ("rs-low", "Instructions work but data does not: RS is stuck low. Look for a short to ground.".into())
        }
        _ if exam.bad_bytes > 0 => {
            let place = match exam.first_bad_byte.checked_sub(Memory::TEXT.start as u8) {
                Some(offset) => format!("DDRAM {}", LineMode::Two.address(offset)),
                None => format!("CGRAM 0x{:02X}", exam.first_bad_byte),
            };
            let count = exam.bad_bytes;
            ("bad-ram", format!("Controller {number} has bad RAM: {count} of 144 bytes, from {place}. Replace the module."))
        }
        _ => {
            oscillator_khz(exam, settings).filter(is_too_slow)?;
            ("slow", format!("Controller {number} is too slow for the standard timing. Run `lcdbridge config save --timing slow`."))
        }
    };
    Some(Finding { kind, text })
}
