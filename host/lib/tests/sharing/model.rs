//! The rules of sharing, written as plainly as they can be. Times are milliseconds.
//!
//! 1. A cell belongs to whoever wrote it last. An expiry replaces the cells that it still owns.
//! 2. The light has layers, and the highest shows.
//! 3. A key press goes to a notice or to the programs.
//! 4. A program that keeps running gets its state back after a restart or a new size.

use crate::history::{Call, Drawing, MESSAGE, PROGRAMS, SIZES, Shape, Step, TIME_OUT_MILLIS};
use lcdbridge::{Color, Level, Light};
use std::collections::{BTreeMap, BTreeSet};

const MOST_EXPIRIES: usize = 16;

type Position = (u8, u8);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Look {
    Letter(char),
    /// The text port's glyph, with these dots in every row.
    Dots(u8),
}

#[derive(Clone, Copy, PartialEq)]
enum Content {
    Letter(char),
    Slot(u8),
}

const BLANK: Content = Content::Letter(' ');

struct Expiry {
    due: u32,
    first: Position,
    last: Position,
    cells: BTreeSet<Position>,
}

#[derive(Clone, Copy, PartialEq)]
struct Settings {
    size: (u8, u8),
    level: Level,
    color: Color,
}

struct Notice {
    text: String,
    due: Option<u32>,
    color: Option<Color>,
}

/// What a restart forgets.
#[derive(Default)]
struct Volatile {
    cells: BTreeMap<Position, Content>,
    expiries: Vec<Expiry>,
    slots: BTreeMap<u8, u8>,
    notice: Option<Notice>,
    guest: Light,
    /// Who asks for what until when, the highest last. A program is known by its number of birth.
    asked: Vec<(usize, Light, u32)>,
    is_dark: bool,
    dark_due: Option<u32>,
}

#[derive(Default)]
struct Program {
    birth: usize,
    last: Option<Drawing>,
    must_redraw: bool,
    has_missed_restart: bool,
    /// Presses that it has yet to read, once it has started to, and those that a restart lost.
    keys: Option<usize>,
    size: Option<(u8, u8)>,
    level: Option<Level>,
    color: Option<Color>,
    light: Option<(Light, u32)>,
}

/// What a call gives back.
#[derive(Debug, Default, PartialEq)]
pub enum Outcome {
    #[default]
    Done,
    NoRoom,
    Keys(usize),
}

pub struct Model {
    now: u32,
    times_out: bool,
    saved: Settings,
    settings: Settings,
    bridge: Volatile,
    programs: [Program; PROGRAMS],
    births: usize,
}

impl Model {
    pub fn new(times_out: bool) -> Self {
        let saved = Settings { size: SIZES[0], level: Level(255), color: Color::default() };
        let programs = std::array::from_fn(|birth| Program { birth, ..Program::default() });
        let bridge = Volatile::default();
        let mut model =
            Self { now: 0, times_out, saved, settings: saved, bridge, programs, births: PROGRAMS };
        model.wake();
        model
    }

    pub fn size(&self) -> (u8, u8) {
        self.settings.size
    }

    pub fn is_defined(&self, slot: u8) -> bool {
        self.bridge.slots.contains_key(&slot)
    }

    pub fn glass(&self) -> Vec<Vec<Look>> {
        let look =
            |(row, column): Position| match (&self.bridge.notice, self.content((row, column))) {
                (Some(notice), _) => Look::Letter(
                    notice.text.chars().nth(column.into()).filter(|_| row == 0).unwrap_or(' '),
                ),
                (None, content) => self.look(content),
            };
        let (rows, columns) = self.size();
        (0..rows).map(|row| (0..columns).map(|column| look((row, column))).collect()).collect()
    }

    pub fn light(&self) -> (Level, Color) {
        let Volatile { notice, guest, asked, is_dark, .. } = &self.bridge;
        let layers = || asked.iter().rev().map(|(_, light, _)| light);
        let programs = layers().find_map(|light| light.level);
        let levels = [programs, guest.level, Some(self.settings.level), Some(self.saved.level)];
        let level = match notice {
            Some(_) => levels.into_iter().flatten().find(|&level| level > Level(0)),
            None if *is_dark => Some(Level(0)),
            None => levels.into_iter().flatten().next(),
        };
        let color = notice.as_ref().and_then(|notice| notice.color);
        let color = color.or(layers().find_map(|light| light.color)).or(guest.color);
        (level.unwrap_or(Level(255)), color.unwrap_or(self.settings.color))
    }

    /// When something next happens by itself.
    pub fn next_due(&self) -> Option<u32> {
        let Volatile { expiries, notice, asked, dark_due, .. } = &self.bridge;
        let own_lights = self.programs.iter().filter_map(|program| Some(program.light?.1));
        let dues = expiries.iter().map(|expiry| expiry.due).chain(asked.iter().map(|ask| ask.2));
        dues.chain(own_lights).chain(notice.as_ref().map_or(*dark_due, |notice| notice.due)).min()
    }

    /// Lets everything happen that is due by `now`.
    pub fn pass(&mut self, now: u32) {
        while let Some(due) = self.next_due().filter(|&due| due <= now) {
            self.now = due;
            self.bridge.asked.retain(|ask| ask.2 > due);
            for program in &mut self.programs {
                program.light.take_if(|light| light.1 <= due);
            }
            let stale: Vec<_> =
                self.bridge.expiries.extract_if(.., |each| each.due <= due).collect();
            stale.iter().for_each(|expiry| self.expire(expiry));
            match &self.bridge.notice {
                Some(notice) if notice.due == Some(due) => self.end_notice(),
                None if self.bridge.dark_due == Some(due) => {
                    (self.bridge.is_dark, self.bridge.dark_due) = (true, None)
                }
                _ => {}
            }
        }
        self.now = now;
    }

    pub fn take(&mut self, step: &Step) -> Outcome {
        let size = self.size();
        match *step {
            Step::Program(index, ref call) => return self.call(index, call),
            Step::Kill(index) => {
                self.births += 1;
                self.programs[index] = Program { birth: self.births, ..Program::default() };
            }
            Step::Type { at, ref text } => self.type_in(letters(at.on(size, 1), text).collect()),
            Step::FormFeed => self.type_in(blank((0, 0), (size.0 - 1, size.1 - 1))),
            Step::PrintGlyph { at, slot } if self.is_defined(slot) => {
                self.type_in([(at.on(size, 1), Content::Slot(slot))].into())
            }
            Step::Define { slot, dots } => {
                let is_shown = self.bridge.cells.values().any(|&cell| cell == Content::Slot(slot));
                if self.bridge.slots.insert(slot, dots) != Some(dots) && is_shown {
                    self.wake();
                }
            }
            Step::TextLevel(level) => self.bridge.guest.level = Some(level),
            Step::TextColor(color) => self.bridge.guest.color = Some(color),
            Step::Key if self.bridge.notice.is_some() => self.end_notice(),
            Step::Key => {
                self.programs
                    .iter_mut()
                    .flat_map(|program| &mut program.keys)
                    .for_each(|keys| *keys += 1);
                self.wake();
            }
            Step::Restart => {
                (self.settings, self.bridge) = (self.saved, Volatile::default());
                for program in &mut self.programs {
                    (program.has_missed_restart, program.must_redraw) = (true, true);
                    program.keys = program.keys.map(|_| 0);
                }
                self.wake();
            }
            Step::Wait(_) | Step::PrintGlyph { .. } => {}
        }
        Outcome::Done
    }

    fn call(&mut self, index: usize, call: &Call) -> Outcome {
        if std::mem::take(&mut self.programs[index].has_missed_restart) {
            self.restore(index);
        }
        let program = &mut self.programs[index];
        match *call {
            Call::Draw(ref drawing) => {
                program.last = Some(drawing.clone());
                return self.draw(index, drawing);
            }
            Call::Refresh => {
                if let Some(last) = program.last.clone().filter(|_| program.must_redraw) {
                    return self.draw(index, &last);
                }
            }
            Call::Stop => {
                if let Some(last) = program.last.take() {
                    self.draw(index, &last.blanked());
                }
                self.ask(index, Light::default(), 0);
            }
            Call::SetLevel(level) => {
                (program.level, self.settings.level, self.bridge.guest.level) =
                    (Some(level), level, None);
                self.wake();
            }
            Call::SetColor(color) => {
                (program.color, self.settings.color, self.bridge.guest.color) =
                    (Some(color), color, None);
                self.wake();
            }
            Call::AskLight(light, millis) => self.ask(index, light, self.now + millis),
            Call::LeaveLight(light) => {
                self.ask(index, Light::default(), 0);
                let guest = &mut self.bridge.guest;
                (guest.level, guest.color) =
                    (light.level.or(guest.level), light.color.or(guest.color));
            }
            Call::Notify { ref text, millis, color } => {
                let due = millis.map(|millis| self.now + millis);
                self.bridge.notice = Some(Notice { text: text.clone(), due, color });
            }
            Call::Dismiss if self.bridge.notice.is_some() => self.end_notice(),
            Call::Dismiss => {}
            Call::ReadKeys => return Outcome::Keys(program.keys.replace(0).unwrap_or(0)),
            Call::Resize(size) => {
                program.size = if size == self.settings.size { program.size } else { Some(size) };
                self.resize(size);
            }
            Call::Save => {
                (program.size, program.level, program.color) = (None, None, None);
                self.saved = self.settings;
            }
        }
        Outcome::Done
    }

    /// Puts back each thing that a program had set, unless another has set it since the restart.
    fn restore(&mut self, index: usize) {
        let (Program { size, level, color, light, .. }, saved) =
            (&self.programs[index], self.saved);
        let (size, level, color, light) = (*size, *level, *color, *light);
        if let Some(size) =
            size.filter(|&size| self.settings.size == saved.size && size != saved.size)
        {
            self.resize(size);
        }
        let is_level_untouched =
            self.settings.level == saved.level && self.bridge.guest.level.is_none();
        if let Some(level) = level.filter(|&level| is_level_untouched && level != saved.level) {
            self.settings.level = level;
            self.wake();
        }
        if let Some(color) =
            color.filter(|&color| self.settings.color == saved.color && color != saved.color)
        {
            (self.settings.color, self.bridge.guest.color) = (color, None);
            self.wake();
        }
        if let Some((light, due)) = light {
            self.ask(index, light, due);
        }
    }

    fn ask(&mut self, index: usize, light: Light, due: u32) {
        let (program, asked) = (&mut self.programs[index], &mut self.bridge.asked);
        program.light = Some((light, due)).filter(|_| light != Light::default());
        match asked.iter_mut().find(|ask| (ask.0, ask.1) == (program.birth, light)) {
            Some(renewed) => renewed.2 = due,
            None => {
                asked.retain(|ask| ask.0 != program.birth);
                asked.extend(program.light.map(|_| (program.birth, light, due)));
            }
        }
    }

    fn resize(&mut self, size: (u8, u8)) {
        if std::mem::replace(&mut self.settings.size, size) != size {
            let bridge = &mut self.bridge;
            (bridge.cells, bridge.expiries, bridge.slots, bridge.notice) = Default::default();
            self.programs.iter_mut().for_each(|program| program.must_redraw = true);
        }
        self.wake();
    }

    fn draw(&mut self, index: usize, drawing: &Drawing) -> Outcome {
        let ((rows, columns), lines) = (self.size(), drawing.lines.len());
        let first =
            if drawing.shape == Shape::Whole { (0, 0) } else { drawing.at.on(self.size(), lines) };
        let mut cells = match drawing.shape {
            Shape::Whole => blank(first, (rows - 1, columns - 1)),
            Shape::Area => blank(first, (first.0 + lines as u8 - 1, columns - 1)),
            Shape::Transparent => BTreeMap::new(),
        };
        cells.extend(
            (first.0..).zip(&drawing.lines).flat_map(|(row, line)| letters((row, first.1), line)),
        );
        let survives = |expiry: &&Expiry| expiry.cells.iter().any(|cell| !cells.contains_key(cell));
        if drawing.expires.is_some()
            && self.bridge.expiries.iter().filter(survives).count() == MOST_EXPIRIES
        {
            return Outcome::NoRoom;
        }
        if self.write(&cells) && drawing.wakes {
            self.wake();
        }
        if let Some(millis) = drawing.expires {
            let last =
                cells.keys().fold(first, |last, cell| (last.0.max(cell.0), last.1.max(cell.1)));
            let cells = cells.into_keys().collect();
            self.bridge.expiries.push(Expiry { due: self.now + millis, first, last, cells });
        }
        self.programs[index].must_redraw = false;
        Outcome::Done
    }

    fn type_in(&mut self, cells: BTreeMap<Position, Content>) {
        if self.write(&cells) {
            self.wake();
        }
    }

    /// Writes cells, which takes them from any expiry. Returns whether any has changed.
    fn write(&mut self, cells: &BTreeMap<Position, Content>) -> bool {
        let has_changed = cells
            .iter()
            .any(|(&cell, &content)| self.look(self.content(cell)) != self.look(content));
        self.bridge.cells.extend(cells);
        for expiry in &mut self.bridge.expiries {
            expiry.cells.retain(|cell| !cells.contains_key(cell));
        }
        self.bridge.expiries.retain(|expiry| !expiry.cells.is_empty());
        has_changed
    }

    /// The message goes in the middle if it has those cells. If not, `--` goes where each row's text
    /// began, but never straight before another's text.
    fn expire(&mut self, Expiry { first, last, cells, .. }: &Expiry) {
        let middle = (first.0 + (last.0 - first.0) / 2, first.1 + (last.1 - first.1 - 2) / 2);
        let mut marks: Vec<_> = letters(middle, MESSAGE).collect();
        if !marks.iter().all(|(cell, _)| cells.contains(cell)) {
            let can_start = |&&(row, column): &&Position| {
                let after = (row, column + 2);
                self.content((row, column)) != BLANK
                    && cells.contains(&(row, column + 1))
                    && (cells.contains(&after) || self.content(after) == BLANK)
            };
            let start = |row| cells.iter().filter(|cell| cell.0 == row).find(can_start);
            marks =
                (first.0..=last.0).filter_map(start).flat_map(|&at| letters(at, "--")).collect();
        }
        self.bridge.cells.extend(cells.iter().map(|&cell| (cell, BLANK)).chain(marks));
    }

    fn look(&self, content: Content) -> Look {
        match content {
            Content::Letter(letter) => Look::Letter(letter),
            Content::Slot(slot) => Look::Dots(self.bridge.slots[&slot]),
        }
    }

    fn content(&self, cell: Position) -> Content {
        self.bridge.cells.get(&cell).copied().unwrap_or(BLANK)
    }

    fn end_notice(&mut self) {
        self.bridge.notice = None;
        self.wake();
    }

    fn wake(&mut self) {
        self.bridge.is_dark = false;
        self.bridge.dark_due = self.times_out.then_some(self.now + TIME_OUT_MILLIS);
    }
}

fn letters((row, column): Position, text: &str) -> impl Iterator<Item = (Position, Content)> {
    (column..)
        .zip(text.chars())
        .map(move |(column, letter)| ((row, column), Content::Letter(letter)))
}

fn blank(first: Position, last: Position) -> BTreeMap<Position, Content> {
    let row = |row| (first.1..=last.1).map(move |column| ((row, column), BLANK));
    (first.0..=last.0).flat_map(row).collect()
}
