//! Filters on text. Like Jinja2's, they take any value as it prints.

use super::{
    call::{Builtin, Call, builtin, unary},
    format::{Spare, printf},
    methods::{self, split_lines},
    object_from, wrap,
};
use crate::{
    layout::{self, Inline, Piece},
    template::output::Output,
    value::{Fault, Made, Text, Value, check_weight, fail},
};

pub const FILTERS: &[Builtin] = &[
    unary("upper", |call| reworded(call, |text| Ok(text.to_uppercase()))).taking_layout(),
    unary("lower", |call| reworded(call, |text| Ok(text.to_lowercase()))).taking_layout(),
    unary("capitalize", |call| reworded(call, |text| Ok(capitalized(text)))).taking_layout(),
    unary("title", |call| reworded(call, |text| Ok(title(text)))).taking_layout(),
    unary("string", |call| reworded(call, |text| Ok(text.into()))).taking_layout(),
    unary("safe", |call| match reworded(call, |text| Ok(text.into()))? {
        Value::Text(text) => Ok(Value::Text(Text::made(text.to_string(), Made::Safe))),
        layout => Ok(layout),
    })
    .taking_layout(),
    builtin("trim", &["value", "chars"], 1, trim).taking_layout(),
    builtin("replace", &["value", "old", "new", "count"], 3, replace).taking_layout(),
    unary("format", format).taking_more().taking_any_name().seeing_missing(),
    builtin("truncate", &["value", "length", "killwords", "end", "leeway"], 1, truncate),
    builtin(
        "wordwrap",
        &["value", "width", "break_long_words", "wrapstring", "break_on_hyphens"],
        1,
        wordwrap,
    ),
    unary("wordcount", |call| Ok(words(&call.printed(0)?, is_in_word).count().into())),
    builtin("indent", &["value", "width", "first", "blank"], 1, indent),
    builtin("split", &["value", "sep", "maxsplit"], 1, |call| {
        match call.option(1).and_then(Value::as_text) {
            Some("") => texts(call.printed(0)?.split("")),
            _ => methods::split(call, &call.printed(0)?, false),
        }
    }),
    unary("lines", |call| texts(split_lines(&call.printed(0)?, false))),
    unary("escape", |call| escape(call.value(0))).alias(&["e"]),
    unary("striptags", |call| Ok(without_tags(&call.printed(0)?).into())),
    unary("urlencode", urlencode),
    unary("pprint", |call| Ok(call.value(0).code()?.into())),
    unary("ord", ord),
];

/// A list of texts.
pub fn texts<'a>(texts: impl IntoIterator<Item = &'a str>) -> Result<Value, Fault> {
    super::lists::collect(texts.into_iter().map(|text| Ok(text.into())))
}

fn is_in_word(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

fn words(text: &str, is_inside: fn(char) -> bool) -> impl Iterator<Item = &str> {
    text.split(move |each| !is_inside(each)).filter(|word| !word.is_empty())
}

/// Changes the text of the first argument. In layout, that is the text within each piece.
pub fn reworded(
    call: &Call<'_, '_>,
    change: impl Fn(&str) -> Result<String, Fault>,
) -> Result<Value, Fault> {
    with_pieces(call.value(0), |inline| match inline {
        Inline::Text(text) => Ok(vec![Inline::Text(change(text)?)]),
        _ => Ok(vec![inline.clone()]),
    })
}

/// Changes each run of text or glyph in a value, or in what stands for a missing one.
fn with_pieces(
    value: &Value,
    mut change: impl FnMut(&Inline) -> Result<Vec<Inline>, Fault>,
) -> Result<Value, Fault> {
    let pieces = match value {
        Value::Layout(pieces) => pieces.to_vec(),
        Value::Missing(missing) if let Some(shape) = &missing.shape => shape.clone(),
        _ => vec![Piece::text(value.text()?)],
    };
    let (mut out, mut weight) = (Output::default(), 0);
    let mut change = |inline: &Inline| {
        let changed = change(inline)?;
        weight += layout::weight_of(&changed);
        check_weight(weight).map(|()| changed)
    };
    for mut piece in pieces {
        if let Piece::Inline(inline) = &piece {
            change(inline)?
                .into_iter()
                .try_for_each(|inline| out.push_piece(&Piece::Inline(inline)))?;
            continue;
        }
        for content in piece.contents() {
            *content = content.iter().map(&mut change).collect::<Result<Vec<_>, _>>()?.concat();
        }
        out.push_piece(&piece)?;
    }
    match value {
        Value::Missing(missing) => Err(Fault::Missing(missing.with_shape(Some(out.into_pieces())))),
        _ => out.into_value(),
    }
}

pub fn capitalized(text: &str) -> String {
    let lower = text.to_lowercase();
    let Some(first) = text.chars().next() else { return lower };
    let mut upper = first.to_uppercase();
    let rest = lower.chars().skip(first.to_lowercase().len());
    // The capital of ß at the start of a word is Ss.
    upper.next().into_iter().chain(upper.flat_map(char::to_lowercase)).chain(rest).collect()
}

/// Each word has a capital, also after punctuation other than an apostrophe.
fn title(text: &str) -> String {
    let words = text.split_inclusive(|each: char| {
        each.is_whitespace() || each.is_ascii_punctuation() && each != '\''
    });
    words
        .flat_map(|word| {
            let mut rest = word.chars();
            [
                rest.next().into_iter().flat_map(char::to_uppercase).collect(),
                rest.as_str().to_lowercase(),
            ]
        })
        .collect()
}

fn trim(call: &mut Call<'_, '_>) -> Result<Value, Fault> {
    let is_trimmed = methods::trimmed_characters(call)?;
    let mut pieces = match call.value(0) {
        Value::Layout(pieces) => pieces.to_vec(),
        other => return Ok(other.text()?.trim_matches(&is_trimmed).into()),
    };
    if let Ok(text) = layout::as_text(&pieces) {
        return Ok(text.trim_matches(&is_trimmed).into());
    }
    if let Some(Piece::Inline(Inline::Text(text))) = pieces.first_mut() {
        *text = text.trim_start_matches(&is_trimmed).into();
    }
    if let Some(Piece::Inline(Inline::Text(text))) = pieces.last_mut() {
        *text = text.trim_end_matches(&is_trimmed).into();
    }
    Value::layout(pieces)
}

pub fn replace(call: &mut Call<'_, '_>) -> Result<Value, Fault> {
    let old = call.printed(1)?;
    let mut left = usize::try_from(call.whole_or(3, -1)?).unwrap_or(usize::MAX);
    let new = match call.value(2) {
        Value::Layout(pieces) => match layout::as_inline(pieces) {
            Ok(inline) => inline,
            // Such as `fill()`, which cannot be inside other layout.
            Err(_) => {
                let parts =
                    texts(call.printed(0)?.splitn(left.saturating_add(1), &old))?.items()?;
                return Output::joined(parts.iter().flat_map(|part| [call.value(2), part]).skip(1));
            }
        },
        // It is missing from the result only if it would be in it.
        other
            if other.text().is_err() && call.printed(0).is_ok_and(|text| !text.contains(&old)) =>
        {
            Vec::new()
        }
        other => vec![Inline::Text(other.text()?.into())],
    };
    // A field's padding is not yet in its text.
    let padded = call.printed(0).ok().filter(|_| old == " ").map(Value::from);
    with_pieces(padded.as_ref().unwrap_or(call.value(0)), |inline| {
        let Inline::Text(text) = inline else { return Ok(vec![inline.clone()]) };
        let count = text.matches(&old).take(left).count();
        left -= count;
        if let [Inline::Text(new)] = &new[..] {
            check_weight(count.saturating_mul(new.len()))?;
            return Ok(vec![Inline::Text(text.replacen(&old, new, count))]);
        }
        check_weight(count.saturating_mul(layout::weight_of(&new)))?;
        let parts: Vec<_> =
            text.splitn(count + 1, &old).map(|part| vec![Inline::Text(part.into())]).collect();
        Ok(parts.join(&new[..]))
    })
}

fn format(call: &mut Call<'_, '_>) -> Result<Value, Fault> {
    let more = std::mem::take(&mut call.more);
    let arguments = match (more.plain.is_empty(), more.named.is_empty()) {
        (_, true) if let [object @ Value::Object(_)] = &more.plain[..] => object.clone(),
        (_, true) => Value::tuple(more.plain)?,
        (true, false) => Value::object(object_from(more, call.world)?)?,
        (false, false) => return Err(fail("format takes values by place or by name, not both")),
    };
    printf(&call.printed(0)?, &arguments, Spare::Ignored, call.world)
}

fn truncate(call: &mut Call<'_, '_>) -> Result<Value, Fault> {
    let (text, end) = (call.printed(0)?, call.optional_text(3)?.unwrap_or("...".into()));
    let (length, leeway) = (call.whole_or(1, 255)?, call.whole_or(4, 5)?);
    let room = usize::try_from(length - end.chars().count() as i64).ok().filter(|_| leeway >= 0);
    let room = room.ok_or_else(|| fail("the length is less than that of the mark at the end"))?;
    if text.chars().count() as i64 <= length + leeway {
        return Ok(text.into());
    }
    let kept: String = text.chars().take(room).collect();
    let whole_words = kept.rsplit_once(' ').map(|(words, _)| words);
    Ok(format!("{}{end}", if call.flag(2)? { None } else { whole_words }.unwrap_or(&kept)).into())
}

fn wordwrap(call: &mut Call<'_, '_>) -> Result<Value, Fault> {
    let (text, joint) = (call.printed(0)?, call.optional_text(3)?.unwrap_or("\n".into()));
    let rules = wrap::Rules {
        width: call.count_or(1, 79)?,
        breaks_words: call.flag_or(2, true)?,
        breaks_at_hyphens: call.flag_or(4, true)?,
    };
    if rules.width == 0 && !text.is_empty() {
        return Err(fail("the width must be at least 1"));
    }
    call.world.spend(text.len().saturating_mul(crate::value::ITEM_WEIGHT))?;
    let rows: Vec<_> =
        split_lines(&text, false).flat_map(|line| wrap::rows(line, &rules)).collect();
    check_weight(rows.len().saturating_mul(joint.len()))?;
    Ok(rows.join(&joint).into())
}

fn indent(call: &mut Call<'_, '_>) -> Result<Value, Fault> {
    let margin = match call.option(1).and_then(Value::as_text) {
        Some(margin) => margin.into(),
        None => {
            let width = call.count_or(1, 4)?;
            check_weight(width).map(|()| " ".repeat(width))?
        }
    };
    let (text, mut out) = (call.printed(0)? + "\n", Output::default());
    let (indents_first, indents_blank) = (call.flag(2)?, call.flag(3)?);
    for (index, line) in split_lines(&text, false).enumerate() {
        let is_indented =
            if index == 0 { indents_first } else { indents_blank || !line.is_empty() };
        let parts =
            [if index > 0 { "\n" } else { "" }, if is_indented { &margin } else { "" }, line];
        parts.iter().try_for_each(|part| out.push_text(part))?;
    }
    call.world.spend(margin.len())?;
    out.into_value()
}

/// Characters that HTML treats specially, and what stands for each. `&` must be the first.
const ENTITIES: [(&str, &str); 5] =
    [("&", "&amp;"), ("<", "&lt;"), (">", "&gt;"), ("\"", "&#34;"), ("'", "&#39;")];

/// A value as it prints, made safe for a web page unless it already is.
pub fn escape(value: &Value) -> Result<Value, Fault> {
    if matches!(value, Value::Text(text) if text.is_safe()) {
        return Ok(value.clone());
    }
    let replace = |text: String, (plain, entity): &(&str, &str)| text.replace(plain, entity);
    Ok(Value::Text(Text::made(ENTITIES.iter().fold(value.text()?.into(), replace), Made::Safe)))
}

fn without_tags(mut rest: &str) -> String {
    let mut text = String::new();
    while let Some((before, tag)) = rest.split_once('<')
        && let Some((_, after)) = tag.split_once(if tag.starts_with("!--") { "-->" } else { ">" })
    {
        (text, rest) = (text + before, after);
    }
    let text = (text + rest).split_whitespace().collect::<Vec<_>>().join(" ");
    let mut parts = text.split('&');
    let start = parts.next().unwrap_or_default().to_owned();
    parts.fold(start, |text, part| {
        match part.split_once(';').and_then(|(name, rest)| Some((entity(name)?, rest))) {
            Some((character, rest)) => text + character.encode_utf8(&mut [0; 4]) + rest,
            None => text + "&" + part,
        }
    })
}

fn entity(name: &str) -> Option<char> {
    let named = [
        ("amp", '&'),
        ("lt", '<'),
        ("gt", '>'),
        ("quot", '"'),
        ("apos", '\''),
        ("nbsp", '\u{a0}'),
        ("deg", '°'),
    ];
    let Some(code) = name.strip_prefix('#') else {
        return named.iter().find(|(other, _)| *other == name).map(|(_, character)| *character);
    };
    let code = code
        .strip_prefix(['x', 'X'])
        .map_or_else(|| code.parse(), |hex| u32::from_str_radix(hex, 16));
    char::from_u32(code.ok()?)
}

fn urlencode(call: &mut Call<'_, '_>) -> Result<Value, Fault> {
    let encoded = |value: &Value, is_query: bool| -> Result<String, Fault> {
        let byte = |byte: u8| match byte {
            b' ' if is_query => "+".into(),
            b'/' if !is_query => "/".into(),
            _ if byte.is_ascii_alphanumeric() || b"_.-~".contains(&byte) => {
                char::from(byte).to_string()
            }
            _ => format!("%{byte:02X}"),
        };
        Ok(value.text()?.bytes().map(byte).collect())
    };
    let Some(fields) = call.value(0).as_object() else {
        return Ok(encoded(call.value(0), false)?.into());
    };
    let pairs = fields
        .iter()
        .map(|(key, value)| Ok(format!("{}={}", encoded(key, true)?, encoded(value, true)?)));
    Ok(pairs.collect::<Result<Vec<_>, Fault>>()?.join("&").into())
}

fn ord(call: &mut Call<'_, '_>) -> Result<Value, Fault> {
    let character =
        call.text(0)?.parse::<char>().map_err(|_| call.value(0).is_no("one character"))?;
    Ok(i64::from(u32::from(character)).into())
}
