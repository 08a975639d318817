//! The functions and filters that lay a row out.
//!
//! Given a missing value, each is missing too, but has a shape: its cells and its labels stay.

use super::{
    call::{Builtin, Call, Constant, builtin, unary},
    numbers::BYTE_UNITS,
};
use crate::{
    layout::{
        self, DASHES, Inline, Piece, Sample, Stretch,
        numbers::{is_misread, numbers_in},
    },
    template::Dialect,
    value::{Fault, ITEM_WEIGHT, Missing, Number, Value, fail},
    words::{search_work, unknown},
};
use lcdbridge::{Align, Glyph};
use std::sync::Arc;

/// Characters that big digits could ever have room for.
const LONGEST_BIG: usize = 100;
const SCALE: &[&str] = &["value", "max", "min", "width"];

pub const FUNCTIONS: &[Builtin] = &[
    builtin("fill", &["with", "width"], 0, fill).named_after(1).making_layout(),
    builtin("bar", SCALE, 1, bar).named_after(2).making_layout(),
    builtin("graph", SCALE, 1, graph).named_after(2).making_layout(),
    builtin("scroll", &["value", "width"], 1, scroll).making_layout(),
    builtin("labelled", &["value", "width"], 1, labelled)
        .named_after(1)
        .taking_more()
        .making_layout(),
    builtin("big", &["value", "rows"], 1, big).making_layout(),
    builtin("glyph", &["name"], 1, glyph).checking(&[(0, Constant::Glyph)]),
];

pub const FILTERS: &[Builtin] = &[
    builtin("left", &["value", "width"], 2, |call| field(call, Align::Left)).taking_layout(),
    builtin("center", &["value", "width"], 2, |call| field(call, Align::Center)).taking_layout(),
    builtin("right", &["value", "width"], 2, |call| field(call, Align::Right)).taking_layout(),
    unary("bytes", |call| short_text(bytes(call))).seeing_missing(),
    builtin("duration", &["value", "form"], 1, |call| short_text(duration(call))).seeing_missing(),
];

/// The parts of one piece, and the first of them that is missing.
#[derive(Default)]
struct Parts(Option<Arc<Missing>>);

impl Parts {
    /// The outcome, or `None` if it is missing.
    fn take<T>(&mut self, outcome: Result<T, Fault>) -> Result<Option<T>, Fault> {
        match outcome {
            Err(Fault::Missing(missing)) => {
                self.0.get_or_insert(missing);
                Ok(None)
            }
            outcome => outcome.map(Some),
        }
    }

    fn content(&mut self, value: &Value) -> Result<Vec<Inline>, Fault> {
        let content = match value {
            Value::Layout(pieces) => layout::as_inline(pieces),
            Value::Missing(missing) if let Some(shape) = &missing.shape => {
                self.0.get_or_insert(missing.clone());
                layout::as_inline(shape)
            }
            _ => value.text().map(|text| vec![Inline::Text(text.into())]),
        };
        Ok(self.take(content)?.unwrap_or(vec![Inline::Dashes]))
    }

    fn finish(self, pieces: Vec<Piece>) -> Result<Value, Fault> {
        match self.0 {
            Some(missing) => Err(Fault::Missing(missing.with_shape(Some(pieces)))),
            None => Value::layout(pieces),
        }
    }

    fn stretch(self, kind: Stretch, width: Option<&Value>) -> Result<Value, Fault> {
        self.finish(vec![Piece::Stretch { kind, width: width.map(cells).transpose()? }])
    }
}

fn cells(value: &Value) -> Result<u8, Fault> {
    Ok(value.number()?.truncated()?.clamp(0, 255) as u8)
}

fn fill(call: &mut Call<'_, '_>) -> Result<Value, Fault> {
    let mut parts = Parts::default();
    let with = parts.content(call.option(0).unwrap_or(&" ".into()))?;
    parts.stretch(Stretch::Fill(with), call.option(1))
}

/// Where a value lies between its `min` and `max`.
fn fraction(call: &Call<'_, '_>) -> Result<f32, Fault> {
    let end = |index, usual| {
        call.option(index).map_or(Ok(usual), |end| end.number().map(|end| end.float()))
    };
    let (value, most, least) = (call.value(0).number()?.float(), end(1, 100.0)?, end(2, 0.0)?);
    [1, 2].iter().try_for_each(|&end| call.value(0).check_units(call.value(end)))?;
    let fraction = Some((value - least) / (most - least)).filter(|fraction| fraction.is_finite());
    let fraction =
        fraction.ok_or_else(|| fail(format!("it has no scale from {least} to {most}")))?;
    Ok(fraction.clamp(0.0, 1.0) as f32)
}

fn bar(call: &mut Call<'_, '_>) -> Result<Value, Fault> {
    let mut parts = Parts::default();
    let dashes = || Stretch::Labelled { content: vec![Inline::Dashes], labels: Vec::new() };
    let kind = parts.take(fraction(call))?.map_or_else(dashes, Stretch::Bar);
    parts.stretch(kind, call.option(3))
}

fn graph(call: &mut Call<'_, '_>) -> Result<Value, Fault> {
    let mut parts = Parts::default();
    let sample = Sample { series: call.world.series, height: parts.take(fraction(call))? };
    parts.stretch(Stretch::Graph(sample), call.option(3))
}

fn scroll(call: &mut Call<'_, '_>) -> Result<Value, Fault> {
    let mut parts = Parts::default();
    let content = parts.content(call.value(0))?;
    parts.stretch(Stretch::Scroll(content), call.option(1))
}

fn labelled(call: &mut Call<'_, '_>) -> Result<Value, Fault> {
    let mut parts = Parts::default();
    let content = parts.content(call.value(0))?;
    let labels =
        call.more.plain.iter().map(|label| parts.content(label)).collect::<Result<_, _>>()?;
    parts.stretch(Stretch::Labelled { content, labels }, call.option(1))
}

fn big(call: &mut Call<'_, '_>) -> Result<Value, Fault> {
    let mut parts = Parts::default();
    let text = parts.take(call.printed(0))?.unwrap_or(DASHES.into());
    let text =
        text.chars().take(LONGEST_BIG).map(|each| if each == '\n' { ' ' } else { each }).collect();
    parts.finish(vec![Piece::Big { text, rows: call.option(1).map(cells).transpose()? }])
}

pub fn glyph_named(name: &str, dialect: &Dialect) -> Result<Glyph, Fault> {
    dialect.glyphs.get(name).copied().ok_or_else(|| {
        let mut names: Vec<_> = dialect.glyphs.keys().map(String::as_str).collect();
        names.sort_unstable();
        fail(unknown("glyph", name, names))
    })
}

fn glyph(call: &mut Call<'_, '_>) -> Result<Value, Fault> {
    let name = call.printed(0)?;
    let glyph = glyph_named(&name, call.world.dialect);
    if glyph.is_err() {
        call.world.spend(call.world.dialect.glyphs.len() * (ITEM_WEIGHT + search_work(&name)))?;
    }
    Value::layout(vec![Piece::Inline(Inline::Glyph(glyph?))])
}

fn field(call: &mut Call<'_, '_>, align: Align) -> Result<Value, Fault> {
    let (mut parts, width) = (Parts::default(), cells(call.value(1))?);
    let pieces = match call.value(0) {
        Value::Layout(pieces) => &pieces[..],
        Value::Missing(missing) => missing.shape.as_deref().unwrap_or_default(),
        _ => &[],
    };
    if let [Piece::Stretch { kind, .. }] = pieces {
        parts.take(call.value(0).present())?;
        return parts.stretch(kind.clone(), call.option(1));
    }
    let content = match would_lose_digits(call.value(0), width, align) {
        true => vec![Inline::Text("#".repeat(width.into()))],
        false => parts.content(call.value(0))?,
    };
    parts.finish(vec![Piece::Field { content, width, align }])
}

/// Whether a field would cut a number into another. Bare digits that are text are no number
/// at the left, since `left` is also the way to keep the start of a code.
fn would_lose_digits(value: &Value, width: u8, align: Align) -> bool {
    const GAPS: [char; 5] = [' ', '\u{A0}', '\u{202F}', '\'', '’'];
    let points: &[char] = match value {
        Value::Text(text)
            if align == Align::Left && text.bytes().all(|each| each.is_ascii_digit()) =>
        {
            return false;
        }
        Value::Text(text) if text.number().is_ok() => &['.', ','],
        Value::Text(text) if has_thousands(text, ',') => &['.'],
        Value::Text(text) if has_thousands(text, '.') => &[','],
        Value::Text(text) if GAPS.iter().any(|&gap| has_thousands(text, gap)) => &['.', ','],
        _ if value.as_number().is_some() => &['.'],
        _ => return false,
    };
    let text = value.text().unwrap_or_default();
    let whole = match text.contains(['e', 'E']) {
        true => &*text,
        false => text.split(points).next().unwrap_or_default(),
    };
    let loses_multiplier = numbers_in(&text).next().is_some_and(|number| {
        let shown = usize::from(width).saturating_sub(text[..number.start].chars().count());
        value.unit().is_some() && is_misread(&text[number], shown)
    });
    loses_multiplier || whole.chars().skip(width.into()).any(|each| each.is_ascii_digit())
}

/// Whether a text would be a reading but for a mark between its thousands.
fn has_thousands(text: &str, mark: char) -> bool {
    let digits = |part: &str| part.bytes().take_while(u8::is_ascii_digit).count();
    text.contains(mark)
        && text.split(mark).skip(1).all(|part| matches!(digits(part), 0 | 3))
        && Number::reading(&text.replace(mark, "")).is_ok()
}

/// Text that is made to be joined to more. If it is missing, the rest still shows.
fn short_text(outcome: Result<String, Fault>) -> Result<Value, Fault> {
    let mut parts = Parts::default();
    parts.take(outcome)?.map_or_else(|| parts.finish(vec![Piece::DASHES]), |text| Ok(text.into()))
}

/// The sign and the size of a number, or of a reading in one of these units.
fn finite(value: &Value, units: &[&str]) -> Result<(&'static str, f64), Fault> {
    value.require_unit(units)?;
    let number = Some(value.number()?.float()).filter(|number| number.is_finite());
    let number = number.ok_or_else(|| value.is_no("a figure"))?;
    Ok((if number <= -1.0 { "-" } else { "" }, number.abs()))
}

/// Bytes in at most four cells.
fn bytes(call: &Call<'_, '_>) -> Result<String, Fault> {
    let (sign, mut count) = finite(call.value(0), BYTE_UNITS)?;
    for unit in ["B", "k", "M", "G", "T", "P", "E"] {
        match count {
            ..9.95 if unit != "B" => return Ok(format!("{sign}{count:.1}{unit}")),
            ..999.5 => return Ok(format!("{sign}{count:.0}{unit}")),
            _ => count /= 1000.0,
        }
    }
    Err(fail("the number is too large"))
}

/// Hours and minutes or days and hours, or else the `short` form, or that of a player's `clock`.
fn duration(call: &Call<'_, '_>) -> Result<String, Fault> {
    let (sign, seconds) = match call.value(0) {
        Value::Span(span) => finite(&span.as_secs_f64().into(), &[])?,
        other => finite(other, &["seconds", "Seconds", "s", "sec", "secs"])?,
    };
    let form = call.optional_text(1)?.unwrap_or_default();
    let (is_clock, is_short) = (form == "clock", form == "short");
    let seconds = seconds as u64;
    let (hours, minutes, seconds) = (seconds / 3600, seconds / 60 % 60, seconds % 60);
    Ok(match (hours, minutes) {
        (0, _) if is_clock => format!("{sign}{minutes}:{seconds:02}"),
        _ if is_clock => format!("{sign}{hours}:{minutes:02}:{seconds:02}"),
        (0, 0) if is_short => format!("{sign}{seconds}s"),
        (0, _) if is_short => format!("{sign}{minutes}m"),
        (..24, _) => format!("{sign}{hours}h {minutes:02}m"),
        _ => format!("{sign}{}d {}h", hours / 24, hours % 24),
    })
}
