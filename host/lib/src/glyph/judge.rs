//! Tells the glyphs in source code from its other lists, by their shape and by their use.

use super::{
    FULL_ROW, Glyph, GlyphError, GlyphFile, MOST_ROWS, NamedGlyph, PassedOver, Rows,
    declaration::Origin,
    lists::{Survey, Table, Uses, Value},
    not_a_row,
    tokens::Notation,
};
use std::collections::HashSet;

/// Words in the names of lists that are no glyphs.
const OTHER_NAMES: &[&str] = &[
    "pin",
    "pins",
    "gpio",
    "gpios",
    "relays",
    "leds",
    "addr",
    "address",
    "addresses",
    "offsets",
    "mac",
    "ip",
    "days",
    "months",
    "notes",
    "durations",
    "buf",
    "buffer",
    "size",
    "keys",
    "channels",
];

/// What is known about a table.
struct Evidence {
    uses: Uses,
    is_defined: bool,
    notation: Notation,
    /// Whether every list has a whole glyph's rows, or a multiple of eight.
    is_full: bool,
}

fn values<'t, 'a>(table: &'t Table<'a>) -> impl Iterator<Item = &'t Value<'a>> {
    table.lists.iter().flatten()
}

fn numbers<'t>(table: &'t Table<'_>) -> impl Iterator<Item = u32> + 't {
    table.lists.iter().flatten().filter_map(|value| Some(value.number?.value))
}

fn has_other_name(name: &str) -> bool {
    let mut spaced = String::new();
    for (before, each) in [' '].into_iter().chain(name.chars()).zip(name.chars()) {
        spaced.extend(
            (before.is_lowercase() && each.is_uppercase())
                .then_some('_')
                .into_iter()
                .chain(each.to_lowercase()),
        );
    }
    spaced.split('_').any(|word| OTHER_NAMES.contains(&word))
}

fn evidence(table: &Table<'_>, survey: &Survey<'_>) -> Evidence {
    let uses =
        table.context.name.and_then(|name| survey.uses.get(name)).copied().unwrap_or_default();
    let is_mostly = |notation| {
        2 * values(table)
            .filter(|value| value.number.is_some_and(|number| number.notation == notation))
            .count()
            > values(table).count()
    };
    let notation = [Notation::Dots, Notation::Hex]
        .into_iter()
        .find(|&notation| is_mostly(notation))
        .unwrap_or(Notation::Other);
    let is_full = |list: &Vec<Value<'_>>| {
        matches!(list.len(), 7 | 10 | 11)
            || list.len().is_multiple_of(8)
            || table.context.length == Some(8)
    };
    // A table of slots may be indexed in the same call that takes the rows.
    let is_defined = table.context.origin == Origin::Defined
        || uses.defines_glyph
            && (notation == Notation::Dots || table.lists.iter().all(is_full) || uses.indexed <= 1);
    let is_full = !table.lists.is_empty() && table.lists.iter().all(is_full);
    Evidence { uses, is_defined, notation, is_full }
}

/// The glyphs that a table would be, or its first mistake.
fn glyphs<'a>(
    table: &Table<'a>,
    known: &Evidence,
    survey: &Survey<'_>,
) -> Result<Vec<Glyph>, (&'a str, String)> {
    if let Some(open) = table.unclosed {
        let close = match open {
            "[" => ']',
            "(" => ')',
            _ => '}',
        };
        return Err((open, format!("this {open} is never closed; add a {close}")));
    }
    let image = table.context.name.and_then(|name| name.strip_suffix("bits"));
    let xbm_width = image
        .and_then(|stem| survey.constants.get(&format!("{stem}width")[..]))
        .map(|width| width.value);
    // The controller ignores bits 5 to 7. Some editors set them in every row.
    let high_bits = numbers(table).next().unwrap_or(0) >> 5;
    let is_masked = xbm_width.is_none_or(|width| width == 5)
        && (known.is_defined
            || xbm_width.is_some()
            || known.is_full
                && known.notation != Notation::Other
                && numbers(table).all(|row| row >> 5 == high_bits));
    let mut found = Vec::new();
    for list in &table.lists {
        if let Some(width) = xbm_width.filter(|width| !(1..=8).contains(width)) {
            return Err((list[0].source, format!("the image is {width} wide; make it 5 wide")));
        }
        let is_flat = list.len() > MOST_ROWS && list.len().is_multiple_of(8);
        for part in list.chunks(if is_flat { 8 } else { list.len().max(1) }) {
            let mut rows = Rows::default();
            for &Value { source, number } in part {
                let row = number.ok_or_else(|| (source, not_a_row(source)))?.value;
                let row = if is_masked && row <= 0xFF { row & u32::from(FULL_ROW) } else { row };
                // XBM has the left dot in bit 0.
                let row = if xbm_width.is_some() && row <= FULL_ROW.into() {
                    row.reverse_bits() >> 27
                } else {
                    row
                };
                rows.push(row).map_err(|message| (source, message))?;
            }
            found.push(rows.glyph);
        }
    }
    Ok(found)
}

/// Why a table that could be glyphs is taken for none.
fn objection(
    table: &Table<'_>,
    known: &Evidence,
    has_definitions: bool,
    has_full_glyphs: bool,
) -> Option<&'static str> {
    let context = &table.context;
    let is_decimal = known.notation == Notation::Other;
    let is_run = table.lists.iter().all(|list| list.len() > 2)
        && numbers(table)
            .zip(numbers(table).skip(1))
            .all(|(left, right)| left.abs_diff(right) == 1);
    // The declaration itself is one mention.
    let (is_mentioned, is_indexed) =
        (known.uses.count > 1, known.uses.indexed > usize::from(!context.is_untyped));
    // Pictures repeat a row, and lists of pins do not.
    let different = numbers(table).collect::<HashSet<_>>().len();
    let looks_drawn =
        known.is_full && !is_indexed && (2..values(table).count()).contains(&different);
    Some(match () {
        () if table.lists.is_empty() => "the code computes it",
        () if known.is_defined => return None,
        () if known.uses.is_pin_or_time => "it holds pins, notes or times",
        () if known.notation == Notation::Dots || looks_drawn && !is_mentioned => return None,
        () if context.name.is_some_and(has_other_name) && (has_full_glyphs || is_decimal) => {
            "its name says that it is something else"
        }
        () if context
            .length
            .is_some_and(|length| length as usize > MOST_ROWS && !length.is_multiple_of(8)) =>
        {
            "it is declared longer than a glyph"
        }
        () if has_definitions && is_decimal && (is_indexed || context.is_wide) => {
            "the code makes no character of it"
        }
        () if has_full_glyphs
            && is_decimal
            && is_run
            && (context.is_wide || is_mentioned || context.is_untyped) =>
        {
            "its values only count"
        }
        () if has_full_glyphs
            && numbers(table).eq([0])
            && (is_mentioned || context.length != Some(8)) =>
        {
            "it is only set to zero"
        }
        () if different == 1 && known.uses.is_changed => "the code fills it in",
        () if !known.is_full
            && has_full_glyphs
            && (context.is_wide || is_indexed || context.is_untyped) =>
        {
            "it is shorter than the glyphs"
        }
        () if !known.is_full && is_decimal && context.is_untyped && is_mentioned => {
            "it is shorter than a glyph"
        }
        () => return None,
    })
}

/// Whether text is surely a program, so that a list in it need not be meant for a glyph.
pub fn is_program(source: &str) -> bool {
    let starts = ["#include", "#ifndef", "#pragma", "import ", "from ", "def ", "void "];
    source.lines().any(|line| starts.iter().any(|start| line.trim_start().starts_with(start)))
}

/// The glyphs in source code, and its other lists.
pub fn pick_glyphs(source: &str) -> Result<GlyphFile, GlyphError> {
    let survey = Survey::of(source);
    let tables = survey.tables.iter().map(|table| (table, evidence(table, &survey)));
    let tables = tables.filter(|(table, known)| {
        table.context.origin > Origin::Argument || known.is_full && known.notation == Notation::Dots
    });
    let tables: Vec<_> =
        tables.map(|(table, known)| (table, glyphs(table, &known, &survey), known)).collect();
    let has_definitions = tables.iter().any(|(_, _, known)| known.is_defined);
    let has_full_glyphs =
        has_definitions || tables.iter().any(|(_, found, known)| known.is_full && found.is_ok());
    let (mut file, mut first_mistake) = (GlyphFile::default(), None);
    let mut named = HashSet::new();
    let mut taken: Vec<(Option<&str>, Glyph)> = Vec::new();
    for (table, found, known) in tables {
        let name = table.context.name;
        let (reason, glyph) = match found {
            Ok(found) => match objection(table, &known, has_definitions, has_full_glyphs) {
                None => {
                    taken.extend(found.into_iter().map(|glyph| (name, glyph)));
                    continue;
                }
                Some(reason) => {
                    (reason.to_owned(), found.first().copied().filter(|_| found.len() == 1))
                }
            },
            Err((place, message)) => {
                // Passing over a glyph with a slip in it would move the others to the wrong slots.
                let is_meant = known.is_defined
                    || known.notation == Notation::Dots
                        && values(table).count() <= MOST_ROWS
                        && numbers(table).filter(|&row| row > FULL_ROW.into()).count() <= 1;
                if is_meant {
                    return Err(GlyphError::at(source, place, message));
                }
                let reason = match numbers(table).max() {
                    Some(32..) => "it has values over 31".into(),
                    _ if values(table).any(|value| value.number.is_none()) => {
                        "not all of it is numbers".into()
                    }
                    _ => format!("it has {} values", values(table).count()),
                };
                first_mistake.get_or_insert((place, message));
                (reason, None)
            }
        };
        let is_new = |name: &&str| {
            !name.starts_with(|first: char| first.is_ascii_digit())
                && named.insert(name.to_string())
        };
        file.passed_over.extend(name.filter(is_new).map(|name| PassedOver {
            name: name.into(),
            reason,
            glyph,
        }));
    }
    // The glyphs of a table `icons` are `icons0`, `icons1` and so on.
    for group in taken.chunk_by(|left, right| left.0 == right.0) {
        let numbered = |index: usize, name: &str| {
            if group.len() > 1 { format!("{name}{index}") } else { name.into() }
        };
        file.glyphs.extend(group.iter().enumerate().map(|(index, &(name, glyph))| NamedGlyph {
            name: name.map(|name| numbered(index, name)),
            glyph,
        }));
    }
    match first_mistake.filter(|_| file.glyphs.is_empty() && !is_program(source)) {
        Some((place, message)) => Err(GlyphError::at(source, place, message)),
        None => Ok(file),
    }
}
