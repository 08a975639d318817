//! Geometries by name: sizes, and the part numbers in the Optrex, Seiko and Dalian manuals.

use crate::{Address, Controller, Font, Geometry, LineMode, Run};
use core::{fmt, str::FromStr};

/// A named size of module.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Preset {
    name: &'static str,
    columns: u8,
    shape: Shape,
    font: Font,
    parts: &'static [&'static str],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Shape {
    OneLine,
    /// Two half-width lines side by side.
    Split,
    TwoLines,
    /// Rows 2 and 3 continue the lines of rows 0 and 1.
    Folded,
    /// A two-line controller for each half.
    Stacked,
}

const fn preset(
    name: &'static str,
    columns: u8,
    shape: Shape,
    parts: &'static [&'static str],
) -> Preset {
    Preset { name, columns, shape, font: Font::Dots5x8, parts }
}

const fn tall(name: &'static str, columns: u8, parts: &'static [&'static str]) -> Preset {
    Preset { font: Font::Dots5x10, ..preset(name, columns, Shape::OneLine, parts) }
}

const TWENTY_BY_FOUR: Preset =
    preset("20x4", 20, Shape::Folded, &["DMC-20434", "DMC-20481", "DMC-50244", "L2014"]);

const SIXTEEN_BY_TWO_PARTS: &[&str] = &[
    "DMC-16202",
    "DMC-16204",
    "DMC-16205",
    "DMC-16207",
    "DMC-16230",
    "DMC-16249",
    "DMC-50097",
    "M1632",
    "L1642",
    "L1652",
    "EDM1602",
];

impl Preset {
    /// Every named size.
    pub const ALL: &[Self] = &[
        preset("8x1", 8, Shape::OneLine, &[]),
        preset("16x1-split", 16, Shape::Split, &["DMC-16105", "DMC-16117", "DMC-16128", "M1641"]),
        preset("16x1-linear", 16, Shape::OneLine, &["DMC-16129", "DMC-16188"]),
        preset("20x1", 20, Shape::OneLine, &["DMC-20171"]),
        preset("24x1", 24, Shape::OneLine, &[]),
        preset("32x1", 32, Shape::OneLine, &[]),
        preset("40x1", 40, Shape::OneLine, &[]),
        tall("16x1-linear", 16, &["DMC-16106"]),
        tall("24x1", 24, &["DMC-24138"]),
        tall("32x1", 32, &["DMC-32132"]),
        tall("40x1", 40, &["DMC-40131"]),
        preset("8x2", 8, Shape::TwoLines, &["DMC-50448"]),
        preset("16x2", 16, Shape::TwoLines, SIXTEEN_BY_TWO_PARTS),
        preset(
            "20x2",
            20,
            Shape::TwoLines,
            &["DMC-20215", "DMC-20261", "DMC-50218", "L2012", "L2022"],
        ),
        preset("24x2", 24, Shape::TwoLines, &["DMC-24227", "DMC-50149", "L2432"]),
        preset("32x2", 32, Shape::TwoLines, &["DMC-32239"]),
        preset("40x2", 40, Shape::TwoLines, &["DMC-2079", "DMC-40202", "DMC-40218", "L4042"]),
        preset("16x4", 16, Shape::Folded, &["DMC-16433", "L1614"]),
        TWENTY_BY_FOUR,
        preset("40x4", 40, Shape::Stacked, &["DMC-40457", "M4024"]),
    ];

    /// The preset that a size or part number names.
    ///
    /// Case, hyphens and a part's variant suffix do not matter. `16x1` is the split kind, which is
    /// the commoner.
    pub fn find(name: &str) -> Option<Self> {
        let name = if name.eq_ignore_ascii_case("16x1") { "16x1-split" } else { name };
        let names_it = |preset: &&Self| {
            preset.name.eq_ignore_ascii_case(name)
                || preset.parts.iter().any(|part| is_variant_of(name, part))
        };
        Self::ALL.iter().find(names_it).copied()
    }

    /// The size's name, which leaves the font out.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// Part numbers of modules with this size and font.
    pub fn parts(&self) -> &'static [&'static str] {
        self.parts
    }

    /// The address map and font.
    pub fn geometry(&self) -> Geometry {
        use Controller::{First, Second};
        let width = self.columns;
        let run = |row, controller, address| Run {
            start: (row, 0).into(),
            length: width,
            controller,
            address: Address(address),
        };
        let (top, second) = (run(0, First, 0x00), run(1, First, 0x40));
        let runs: &[Run] = match self.shape {
            Shape::OneLine => &[top],
            Shape::Split => {
                let length = width / 2;
                &[Run { length, ..top }, Run { start: (0, length).into(), length, ..second }]
            }
            Shape::TwoLines => &[top, second],
            Shape::Folded => &[top, second, run(2, First, width), run(3, First, 0x40 + width)],
            Shape::Stacked => &[top, second, run(2, Second, 0x00), run(3, Second, 0x40)],
        };
        let lines = if self.shape == Shape::OneLine { LineMode::One } else { LineMode::Two };
        Geometry { lines, font: self.font, runs: runs.iter().copied().collect() }
    }
}

fn is_variant_of(name: &str, part: &str) -> bool {
    fn significant(text: &str) -> impl Iterator<Item = u8> {
        text.bytes().filter(|byte| !b"- ".contains(byte)).map(|byte| byte.to_ascii_uppercase())
    }
    let mut name = significant(name);
    // Seiko suffixes may start with a digit. After an Optrex number a digit makes another part.
    significant(part).all(|byte| name.next() == Some(byte))
        && !(part.starts_with("DMC") && name.next().is_some_and(|byte| byte.is_ascii_digit()))
}

/// A name that is neither a size nor a known part number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("not a known size or part number; try 16x2, 20x4 or 40x4, or see `lcdbridge modules`")]
#[non_exhaustive]
pub struct UnknownModule;

impl FromStr for Geometry {
    type Err = UnknownModule;

    fn from_str(name: &str) -> Result<Self, UnknownModule> {
        Preset::find(name).map(|preset| preset.geometry()).ok_or(UnknownModule)
    }
}

impl Default for Geometry {
    /// A 20x4, whose first two rows also suit every two-line module.
    fn default() -> Self {
        TWENTY_BY_FOUR.geometry()
    }
}

impl fmt::Display for Geometry {
    /// The size's name, without the font.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let same_map = |other: Geometry| (other.lines, &other.runs) == (self.lines, &self.runs);
        match Preset::ALL.iter().find(|preset| same_map(preset.geometry())) {
            Some(preset) => f.write_str(preset.name),
            None => write!(f, "custom {}x{}", self.columns(), self.rows()),
        }
    }
}
