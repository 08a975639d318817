//! What can happen to a shared bridge, and random runs of it.

use fastrand::Rng;
use lcdbridge::{Color, Level, Light};

pub const PROGRAMS: usize = 3;
/// Rows and columns.
pub const SIZES: [(u8, u8); 3] = [(4, 20), (2, 16), (2, 8)];
pub const TIME_OUT_MILLIS: u32 = 2000;
/// What an expiry shows. Every text is at least this wide.
pub const MESSAGE: &str = "old";

#[derive(Clone, Debug)]
pub struct History {
    /// A plate has a colour, and pins have levels.
    pub is_plate: bool,
    pub times_out: bool,
    pub steps: Vec<Step>,
}

#[derive(Clone, Debug)]
pub enum Step {
    Program(usize, Call),
    /// The program dies, and a new one takes its place.
    Kill(usize),
    Type {
        at: Place,
        text: String,
    },
    FormFeed,
    /// The text port gives every row of a slot these dots.
    Define {
        slot: u8,
        dots: u8,
    },
    /// The text port prints a slot's code, if it has defined that slot.
    PrintGlyph {
        at: Place,
        slot: u8,
    },
    TextLevel(Level),
    TextColor(Color),
    Key,
    Wait(u32),
    Restart,
}

#[derive(Clone, Debug)]
pub enum Call {
    Draw(Drawing),
    /// It draws its last screen again, if the library says that it must.
    Refresh,
    /// It blanks its last screen and gives its light up.
    Stop,
    SetLevel(Level),
    SetColor(Color),
    AskLight(Light, u32),
    LeaveLight(Light),
    Notify {
        text: String,
        millis: Option<u32>,
        color: Option<Color>,
    },
    Dismiss,
    ReadKeys,
    Resize((u8, u8)),
    Save,
}

#[derive(Clone, Debug)]
pub struct Drawing {
    pub shape: Shape,
    pub at: Place,
    pub lines: Vec<String>,
    pub expires: Option<u32>,
    pub wakes: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shape {
    /// All of the glass, with the text at the top left.
    Whole,
    /// An area from the place to the right edge, with one row for each line.
    Area,
    /// Just the text.
    Transparent,
}

/// A row and a column, which wrap round so that two lines of four cells fit on any glass.
#[derive(Clone, Copy, Debug)]
pub struct Place(u8, u8);

impl Place {
    pub fn on(self, (rows, columns): (u8, u8), lines: usize) -> (u8, u8) {
        (self.0 % (rows + 1 - lines as u8), self.1 % (columns - 3))
    }
}

fn pick<T: Clone>(random: &mut Rng, choices: &[T]) -> T {
    choices[random.usize(..choices.len())].clone()
}

/// There are few letters, so that a cell is often given the one that it has. `ż` takes a slot.
fn word(random: &mut Rng, letters: &[char]) -> String {
    let inner = (0..random.usize(1..=2)).map(|_| pick(random, letters)).collect::<String>();
    format!("a{inner}{}", pick(random, &['a', 'b']))
}

fn place(random: &mut Rng) -> Place {
    Place(pick(random, &[0, 0, 1, 2, 3]), pick(random, &[0, 0, 1, 2, 3, 4, 8, 15]))
}

fn color(random: &mut Rng) -> Color {
    Color::NAMES[random.usize(..4)].1
}

fn millis(random: &mut Rng) -> u32 {
    pick(random, &[600, 1500, 4000])
}

fn light(random: &mut Rng, levels: &[u8]) -> Light {
    let level = random.bool().then(|| Level(pick(random, levels)));
    Light { level, color: random.bool().then(|| color(random)) }
}

fn drawing(random: &mut Rng) -> Drawing {
    use Shape::*;
    let lines = (0..random.usize(1..=2)).map(|_| word(random, &['a', 'b', ' ', 'ż'])).collect();
    Drawing {
        shape: pick(random, &[Whole, Area, Area, Transparent, Transparent, Transparent]),
        at: place(random),
        lines,
        expires: random.bool().then(|| millis(random)),
        wakes: random.bool(),
    }
}

/// A guest's levels are none of the user's, since a host could not tell the two apart.
const GUEST_LEVELS: &[u8] = &[30, 60];

fn call(random: &mut Rng) -> Call {
    match random.u8(..30) {
        0..12 => Call::Draw(drawing(random)),
        12..14 => Call::Refresh,
        14 => Call::Stop,
        15 | 16 => Call::SetLevel(Level(pick(random, &[0, 100, 255]))),
        17 => Call::SetColor(color(random)),
        18..22 => Call::AskLight(light(random, &[0, 10, 20]), millis(random)),
        22 => Call::LeaveLight(light(random, GUEST_LEVELS)),
        23 | 24 => Call::Notify {
            text: word(random, &['N', 'O']),
            millis: random.bool().then(|| millis(random)),
            color: random.bool().then(|| color(random)),
        },
        25 => Call::Dismiss,
        26 | 27 => Call::ReadKeys,
        28 => Call::Resize(pick(random, &SIZES)),
        _ => Call::Save,
    }
}

fn step(random: &mut Rng) -> Step {
    match random.u8(..48) {
        0..30 => Step::Program(random.usize(..PROGRAMS), call(random)),
        30 => Step::Kill(random.usize(..PROGRAMS)),
        31..34 => Step::Type { at: place(random), text: word(random, &['a', 'b', ' ']) },
        34 => Step::FormFeed,
        35 | 36 => Step::Define { slot: pick(random, &[0, 7]), dots: pick(random, &[5, 9]) },
        37 | 38 => Step::PrintGlyph { at: place(random), slot: pick(random, &[0, 7]) },
        39 => Step::TextLevel(Level(pick(random, GUEST_LEVELS))),
        40 => Step::TextColor(color(random)),
        41 | 42 => Step::Key,
        43..46 => Step::Wait(pick(random, &[100, 700, 2200])),
        _ => Step::Restart,
    }
}

/// Twenty fields that expire, which is more than a bridge keeps.
fn crowd(random: &mut Rng) -> impl Iterator<Item = Step> {
    (0..20).map(|field| {
        let (at, lines) = (Place(field % 4, field / 4 * 4), vec![word(random, &['a'])]);
        let drawing =
            Drawing { shape: Shape::Transparent, at, lines, expires: Some(4000), wakes: true };
        Step::Program(random.usize(..PROGRAMS), Call::Draw(drawing))
    })
}

impl History {
    pub fn random(seed: u64) -> Self {
        let random = &mut Rng::with_seed(seed);
        let mut steps: Vec<_> = (0..24).map(|_| step(random)).collect();
        if random.u8(..20) == 0 {
            steps.splice(4..4, crowd(random));
        }
        // Long enough for most expiries to show.
        steps.push(Step::Wait(1600));
        Self { is_plate: random.u8(..4) == 0, times_out: random.bool(), steps }
    }

    /// A history from which no step can be left out without it ceasing to fail.
    pub fn shortest(mut self, fails: impl Fn(&Self) -> bool) -> Self {
        let without = |history: &Self, index| {
            let mut shorter = history.clone();
            shorter.steps.remove(index);
            shorter
        };
        while let Some(shorter) =
            (0..self.steps.len()).rev().map(|index| without(&self, index)).find(&fails)
        {
            self = shorter;
        }
        self
    }
}

impl Drawing {
    /// The same cells, blank and for good.
    pub fn blanked(&self) -> Self {
        let lines = self.lines.iter().map(|line| " ".repeat(line.chars().count())).collect();
        Self { lines, expires: None, wakes: false, ..*self }
    }
}
