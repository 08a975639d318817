//! Geometries by name: sizes, the part numbers in the Optrex, Seiko and Dalian manuals, and those
//! of Grove's and DFRobot's modules.

use crate::{Font, Geometry, size::Size};

/// A named size of module.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Preset {
    name: &'static str,
    size: Size,
    font: Font,
    parts: &'static [&'static str],
}

const fn preset(name: &'static str, size: Size, parts: &'static [&'static str]) -> Preset {
    Preset { name, size, font: Font::Dots5x8, parts }
}

const fn tall(name: &'static str, columns: u8, parts: &'static [&'static str]) -> Preset {
    Preset { font: Font::Dots5x10, ..preset(name, Size::new(columns, 1), parts) }
}

const TWENTY_BY_FOUR: Preset =
    preset("20x4", Size::new(20, 4), &["DMC-20434", "DMC-20481", "DMC-50244", "L2014"]);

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
    "JHD1313",
    "JHD1804",
    "DFR0464",
];

impl Preset {
    /// Every named size.
    pub const ALL: &[Self] = &[
        preset("8x1", Size::new(8, 1), &[]),
        preset("16x1-split", Size::split(16), &["DMC-16105", "DMC-16117", "DMC-16128", "M1641"]),
        preset("16x1-linear", Size::new(16, 1), &["DMC-16129", "DMC-16188"]),
        preset("20x1", Size::new(20, 1), &["DMC-20171"]),
        preset("24x1", Size::new(24, 1), &[]),
        preset("32x1", Size::new(32, 1), &[]),
        preset("40x1", Size::new(40, 1), &[]),
        tall("16x1-linear", 16, &["DMC-16106"]),
        tall("24x1", 24, &["DMC-24138"]),
        tall("32x1", 32, &["DMC-32132"]),
        tall("40x1", 40, &["DMC-40131"]),
        preset("8x2", Size::new(8, 2), &["DMC-50448"]),
        preset("16x2", Size::new(16, 2), SIXTEEN_BY_TWO_PARTS),
        preset(
            "20x2",
            Size::new(20, 2),
            &["DMC-20215", "DMC-20261", "DMC-50218", "L2012", "L2022"],
        ),
        preset("24x2", Size::new(24, 2), &["DMC-24227", "DMC-50149", "L2432"]),
        preset("32x2", Size::new(32, 2), &["DMC-32239"]),
        preset("40x2", Size::new(40, 2), &["DMC-2079", "DMC-40202", "DMC-40218", "L4042"]),
        preset("16x4", Size::new(16, 4), &["DMC-16433", "L1614"]),
        TWENTY_BY_FOUR,
        preset("40x4", Size::new(40, 4), &["DMC-40457", "M4024"]),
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
        Geometry { font: self.font, ..self.size.geometry() }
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

impl Default for Geometry {
    /// A 20x4, whose first two rows also suit every two-line module.
    fn default() -> Self {
        TWENTY_BY_FOUR.geometry()
    }
}

impl core::str::FromStr for Geometry {
    type Err = crate::UnknownModule;

    /// Reads a size as it is sold, such as `16x2`, `2x16` or `1602A`, or a maker's part number.
    fn from_str(name: &str) -> Result<Self, Self::Err> {
        match Preset::find(name.trim()) {
            Some(preset) => Ok(preset.geometry()),
            None => Size::parse(name).map(Size::geometry),
        }
    }
}
