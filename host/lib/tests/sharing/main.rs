//! Random histories of a shared bridge, played against the library and the core, and against a
//! plain model of the rules. `LCDBRIDGE_HISTORIES` gives their number.

mod history;
mod model;

use history::{Call, Drawing, History, MESSAGE, PROGRAMS, Shape, Step, TIME_OUT_MILLIS};
use lcdbridge::{
    Align, Area, Bridge, Color, Error, Key, Level, Light, Notice, Refusal, ResetCause,
    StartupScreen,
    sim::{Cable, Rig},
};
use lcdbridge_protocol::usb::Port;
use model::{Look, Model, Outcome};
use std::time::Duration;

/// The model takes a step in no time, and the bridge in at most this. So what a step sets going may
/// come that much later, and nothing is done or compared while the two could differ by that alone.
const LONGEST_STEP: u32 = 300;
/// The bridge's clock ticks every 10 ms, so it may be that much early.
const EARLY: u32 = 15;
/// The time for a change to reach the glass.
const DRAWING: u32 = 80;

fn ms(millis: u32) -> Duration {
    Duration::from_millis(millis.into())
}

struct Program {
    bridge: Bridge,
    last: Option<Drawing>,
}

struct Real {
    cable: Cable,
    programs: Vec<Program>,
}

impl Program {
    fn start(cable: &Cable) -> Result<Self, Error> {
        Ok(Self { bridge: Bridge::over(cable.clone())?.shared(), last: None })
    }

    fn draw(bridge: &mut Bridge, drawing: &Drawing) -> Result<Outcome, Error> {
        let whole = bridge.screen();
        let (row, column) = drawing.at.on((whole.rows(), whole.columns()), drawing.lines.len());
        let (mut screen, at) = match drawing.shape {
            Shape::Whole => (whole, (0, 0)),
            Shape::Area => (
                whole.with_area(Area::new(row..row + drawing.lines.len() as u8, column..))?,
                (0, 0),
            ),
            Shape::Transparent => (whole.transparent(), (row, column)),
        };
        screen.put(at, &drawing.lines.join("\n"));
        if let Some(millis) = drawing.expires {
            screen = screen.expiring(ms(millis), MESSAGE);
        }
        match bridge.present(&screen.waking(drawing.wakes)) {
            Err(Error::Refused(Refusal::TooManyExpiries { .. })) => Ok(Outcome::NoRoom),
            outcome => outcome.map(|_| Outcome::Done),
        }
    }

    /// Makes a call as a program that keeps running does.
    fn call(&mut self, call: &Call) -> Result<Outcome, Error> {
        // A screen is first tried in the last session, which knows nothing of a new size.
        if let Call::Draw(drawing) = call {
            match Self::draw(&mut self.bridge, self.last.insert(drawing.clone())) {
                Err(error) if error.is_disconnection() || matches!(error, Error::WrongScreen) => {}
                outcome => return outcome,
            }
        }
        let is_due = match self.bridge.needs_redraw() {
            Err(error) if error.is_disconnection() => {
                self.bridge.reconnect(Duration::ZERO)?;
                self.bridge.needs_redraw()?
            }
            outcome => outcome?,
        };
        let bridge = &mut self.bridge;
        match *call {
            Call::Draw(ref drawing) => {
                return Self::draw(bridge, self.last.insert(drawing.clone()));
            }
            Call::Refresh => {
                if let Some(last) = self.last.as_ref().filter(|_| is_due) {
                    return Self::draw(bridge, last);
                }
            }
            Call::Stop => {
                self.last.take().map(|last| Self::draw(bridge, &last.blanked())).transpose()?;
                bridge.ask_light(Light::default(), ms(1))?
            }
            Call::SetLevel(level) => bridge.set_backlight(level)?,
            Call::SetColor(color) => bridge.set_color(color)?,
            Call::AskLight(light, millis) => bridge.ask_light(light, ms(millis))?,
            Call::LeaveLight(light) => bridge.leave_light(light)?,
            Call::Notify { ref text, millis, color } => {
                let mut notice = Notice::new(text);
                (notice.duration, notice.color, notice.align) =
                    (millis.map(ms), color, Align::Left);
                bridge.notify(&notice).map(drop)?
            }
            Call::Dismiss => bridge.dismiss()?,
            Call::ReadKeys => return Ok(Outcome::Keys(bridge.keys()?.len())),
            Call::Resize((rows, columns)) => {
                let mut settings = bridge.settings().clone();
                settings.geometry = format!("{columns}x{rows}").parse().unwrap();
                bridge.configure(settings)?
            }
            Call::Save => bridge.save(StartupScreen::Blank)?,
        }
        Ok(Outcome::Done)
    }
}

impl Real {
    fn start(history: &History) -> Result<Self, Error> {
        let spec = if history.is_plate { "20x4,via=rgb-plate" } else { "20x4,bus=8,keys=buttons" };
        let cable = Cable::simulate(&spec.parse().unwrap());
        let mut bridge = Bridge::over(cable.clone())?;
        let mut options = bridge.options()?;
        options.light_timeout_s = if history.times_out { TIME_OUT_MILLIS / 1000 } else { 0 };
        bridge.set_options(&options)?;
        bridge.save(StartupScreen::Blank)?;
        let programs = (0..PROGRAMS).map(|_| Program::start(&cable)).collect::<Result<_, _>>()?;
        Ok(Self { cable, programs })
    }

    fn now(&self) -> u32 {
        self.cable.rig().now().as_millis() as u32
    }

    fn wait_until(&self, time: u32) {
        let left = time.saturating_sub(self.now());
        self.cable.rig().run_for(ms(left));
    }

    fn take(&mut self, step: &Step, model: &Model) -> Result<Outcome, Error> {
        let move_to = |at: history::Place| {
            let (row, column) = at.on(model.size(), 1);
            [0xFE, 0x47, column + 1, row + 1]
        };
        let bytes = match *step {
            Step::Program(index, ref call) => return self.programs[index].call(call),
            Step::Type { at, ref text } => [&move_to(at), text.as_bytes()].concat(),
            Step::FormFeed => vec![0x0C],
            Step::Define { slot, dots } => [&[0xFE, 0x4E, slot][..], &[dots; 8]].concat(),
            Step::PrintGlyph { at, slot } if model.is_defined(slot) => {
                [&move_to(at)[..], &[slot]].concat()
            }
            Step::TextLevel(level) => vec![0xFE, 0x99, level.0],
            Step::TextColor(Color(red, green, blue)) => vec![0xFE, 0xD0, red, green, blue],
            Step::Kill(index) => {
                self.programs[index] = Program::start(&self.cable)?;
                vec![]
            }
            Step::Key => {
                assert!(self.cable.rig().press(Key::Select));
                self.cable.rig().receive(Port::Text);
                vec![]
            }
            Step::Restart => {
                self.cable.rig().restart(ResetCause::Button);
                vec![]
            }
            Step::Wait(_) | Step::PrintGlyph { .. } => vec![],
        };
        self.cable.rig().send(Port::Text, &bytes);
        self.cable.rig().run_for(ms(1));
        Ok(Outcome::Done)
    }

    /// Waits for the bridge to settle, and for its next tick.
    fn settle(&self) -> Result<(), Error> {
        Bridge::over(self.cable.clone())?.info()?;
        self.cable.rig().run_for(ms(11));
        Ok(())
    }

    /// What the module shows. It is a 20x4, whose top left corner is each smaller size's glass.
    fn glass(&self, (rows, columns): (u8, u8)) -> Vec<Vec<Look>> {
        let look = |cell: &lcdbridge_sim::Cell| match (cell.code, cell.pattern()) {
            (0x10.., _) => Look::Letter(cell.code.into()),
            // The dot above a z.
            (_, [0b00100, ..] | [0, 0b00100, ..]) => Look::Letter('ż'),
            (_, dots) => Look::Dots(dots[0]),
        };
        let glass = self.cable.rig().module().glass();
        glass
            .rows()
            .take(rows.into())
            .map(|row| row[..columns.into()].iter().map(look).collect())
            .collect()
    }

    fn compare(&self, model: &Model, is_plate: bool) -> Result<(), String> {
        let (glass, expected) = (self.glass(model.size()), model.glass());
        if glass != expected {
            return Err(format!(
                "the glass shows\n{}\nand not\n{}",
                picture(&glass),
                picture(&expected)
            ));
        }
        let (level, color) = model.light();
        let mut rig = self.cable.rig();
        let (duty, tint) = (rig.backlight(), rig.module().glass().tint());
        let is_right = match is_plate {
            true if level == Level(0) => duty == 0.0,
            true => duty == 1.0 && tint == Some([color.0, color.1, color.2].map(|part| part > 0)),
            false => duty == f32::from(level.0) / 255.0,
        };
        is_right
            .then_some(())
            .ok_or(format!("the light is at {duty} with {tint:?}, not {level:?} in {color}"))
    }
}

fn picture(glass: &[Vec<Look>]) -> String {
    let letter = |look: &Look| match *look {
        Look::Letter(letter) => letter,
        Look::Dots(dots) => char::from(b'0' + dots),
    };
    let rows = glass.iter().map(|row| format!("|{}|", row.iter().map(letter).collect::<String>()));
    rows.collect::<Vec<_>>().join("\n")
}

/// Lets time pass on both sides until nothing is due, or may be, within `clear` milliseconds.
fn pass_due_times(real: &Real, model: &mut Model, clear: u32) {
    while let Some(due) = model.next_due().filter(|&due| due < real.now() + clear + EARLY) {
        real.wait_until(due + LONGEST_STEP + DRAWING);
        model.pass(due);
    }
    model.pass(real.now());
}

fn play(history: &History) -> Result<(), String> {
    let failed = |error: Error| error.to_string();
    let mut real = Real::start(history).map_err(failed)?;
    let mut model = Model::new(history.times_out);
    for step in &history.steps {
        pass_due_times(&real, &mut model, LONGEST_STEP);
        let start = real.now();
        let outcome = real.take(step, &model).map_err(failed)?;
        real.settle().map_err(failed)?;
        assert!(real.now() - start <= LONGEST_STEP, "{step:?} took {} ms", real.now() - start);
        let expected = model.take(step);
        if outcome != expected {
            return Err(format!("{step:?} gave {outcome:?}, not {expected:?}"));
        }
        if let Step::Wait(millis) = step {
            real.wait_until(start + millis);
        }
        pass_due_times(&real, &mut model, 0);
        real.compare(&model, history.is_plate)?;
    }
    Ok(())
}

#[test]
fn random_histories_follow_the_rules() {
    let count = std::env::var("LCDBRIDGE_HISTORIES").map_or(300, |count| count.parse().unwrap());
    for seed in 0..count {
        if play(&History::random(seed)).is_err() {
            let shortest = History::random(seed).shortest(|history| play(history).is_err());
            let steps: Vec<_> = shortest.steps.iter().map(|step| format!("{step:?}")).collect();
            panic!(
                "seed {seed}, plate {}, time-out {}:\n{}\n{}",
                shortest.is_plate,
                shortest.times_out,
                steps.join("\n"),
                play(&shortest).unwrap_err()
            );
        }
    }
}
