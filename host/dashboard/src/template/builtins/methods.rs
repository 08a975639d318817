//! Python's methods on text and lists.

use super::{
    call::{Builtin, Call, builtin, unary},
    format,
    text::{self, capitalized, reworded, texts},
    time,
};
use crate::{
    template::output::Output,
    value::{Fault, Value, check_weight, fail},
};
use std::collections::HashSet;

const SEARCH: &[&str] = &["value", "sub", "start", "end"];
const PAD: &[&str] = &["value", "width", "fillchar"];

pub const METHODS: &[Builtin] = &[
    unary("upper", |call| changed(call, str::to_uppercase)).taking_layout(),
    unary("lower", |call| changed(call, str::to_lowercase)).taking_layout(),
    unary("casefold", |call| changed(call, |text| text.to_lowercase().replace('ß', "ss")))
        .taking_layout(),
    unary("capitalize", |call| changed(call, capitalized)).taking_layout(),
    unary("title", |call| changed(call, title)).taking_layout(),
    unary("swapcase", |call| changed(call, swapped)).taking_layout(),
    builtin("strip", &["value", "chars"], 1, |call| {
        Ok(call.text(0)?.trim_matches(trimmed_characters(call)?).into())
    }),
    builtin("lstrip", &["value", "chars"], 1, |call| {
        Ok(call.text(0)?.trim_start_matches(trimmed_characters(call)?).into())
    }),
    builtin("rstrip", &["value", "chars"], 1, |call| {
        Ok(call.text(0)?.trim_end_matches(trimmed_characters(call)?).into())
    }),
    builtin("removeprefix", &["value", "prefix"], 2, |call| {
        without(call, |text, end| text.strip_prefix(end))
    }),
    builtin("removesuffix", &["value", "suffix"], 2, |call| {
        without(call, |text, end| text.strip_suffix(end))
    }),
    builtin("replace", &["value", "old", "new", "count"], 1, replace)
        .taking_any_name()
        .taking_layout(),
    builtin("split", &["value", "sep", "maxsplit"], 1, |call| split(call, &call.text(0)?, false)),
    builtin("rsplit", &["value", "sep", "maxsplit"], 1, |call| split(call, &call.text(0)?, true)),
    builtin("splitlines", &["value", "keepends"], 1, |call| {
        texts(split_lines(&call.text(0)?, call.flag(1)?))
    }),
    builtin("partition", &["value", "sep"], 2, |call| partition(call, false)),
    builtin("rpartition", &["value", "sep"], 2, |call| partition(call, true)),
    builtin("join", &["value", "items"], 2, join),
    unary("format", |call| format::format(&call.text(0)?, &call.more, call.world))
        .taking_more()
        .taking_any_name()
        .seeing_missing(),
    builtin("ljust", PAD, 2, |call| padded(call, |_, _| 0)),
    builtin("rjust", PAD, 2, |call| padded(call, |spare, _| spare)),
    builtin("center", PAD, 2, |call| padded(call, |spare, width| spare / 2 + (spare & width & 1))),
    builtin("zfill", &["value", "width"], 2, zfill),
    builtin("startswith", SEARCH, 2, |call| has_end(call, |text, end| text.starts_with(end))),
    builtin("endswith", SEARCH, 2, |call| has_end(call, |text, end| text.ends_with(end))),
    builtin("find", SEARCH, 2, |call| Ok(find(call, false)?.map_or((-1_i64).into(), Value::from))),
    builtin("rfind", SEARCH, 2, |call| Ok(find(call, true)?.map_or((-1_i64).into(), Value::from))),
    builtin("index", SEARCH, 2, |call| index(call, false)),
    builtin("rindex", SEARCH, 2, |call| index(call, true)),
    builtin("count", SEARCH, 2, count),
    unary("isdigit", |call| is_all(call, |each| each.is_ascii_digit() || "¹²³".contains(each))),
    unary("isdecimal", |call| is_all(call, |each| each.is_ascii_digit())),
    unary("isnumeric", |call| is_all(call, char::is_numeric)),
    unary("isalpha", |call| is_all(call, char::is_alphabetic)),
    unary("isalnum", |call| is_all(call, char::is_alphanumeric)),
    unary("isspace", |call| is_all(call, char::is_whitespace)),
    unary("isascii", |call| Ok(call.text(0)?.is_ascii().into())),
    unary("islower", |call| Ok(is_lower(&call.text(0)?).into())),
    unary("isupper", |call| Ok(is_upper(&call.text(0)?).into())),
    unary("istitle", |call| {
        call.text(0).map(|text| (text.contains(has_case) && title(&text) == text).into())
    }),
];

fn changed(call: &Call<'_, '_>, change: fn(&str) -> String) -> Result<Value, Fault> {
    require_text(call.value(0))?;
    reworded(call, |text| Ok(change(text)))
}

fn require_text(value: &Value) -> Result<(), Fault> {
    match value {
        Value::Text(_) | Value::Layout(_) | Value::Missing(_) => Ok(()),
        _ => Err(super::no_text(value)),
    }
}

fn has_case(character: char) -> bool {
    character.is_lowercase() || character.is_uppercase()
}

pub fn is_lower(text: &str) -> bool {
    text.contains(char::is_lowercase) && !text.contains(char::is_uppercase)
}

pub fn is_upper(text: &str) -> bool {
    text.contains(char::is_uppercase) && !text.contains(char::is_lowercase)
}

fn title(text: &str) -> String {
    text.split_inclusive(|each| !has_case(each)).map(capitalized).collect()
}

fn swapped(text: &str) -> String {
    let swap = |each: char| -> String {
        if each.is_uppercase() {
            each.to_lowercase().collect()
        } else {
            each.to_uppercase().collect()
        }
    };
    text.chars().map(swap).collect()
}

fn is_all(call: &Call<'_, '_>, test: fn(char) -> bool) -> Result<Value, Fault> {
    let text = call.text(0)?;
    Ok((!text.is_empty() && text.chars().all(test)).into())
}

/// The test for the characters in the second argument, or else for white space.
pub fn trimmed_characters(call: &Call<'_, '_>) -> Result<impl Fn(char) -> bool + use<>, Fault> {
    let chosen: Option<HashSet<_>> = call.optional_text(1)?.map(|text| text.chars().collect());
    Ok(move |each: char| {
        chosen.as_ref().map_or(each.is_whitespace(), |chosen| chosen.contains(&each))
    })
}

fn without(
    call: &Call<'_, '_>,
    strip: for<'a> fn(&'a str, &str) -> Option<&'a str>,
) -> Result<Value, Fault> {
    let text = call.text(0)?;
    Ok(strip(&text, &call.text(1)?).unwrap_or(&text).into())
}

/// Text and times each have a method of this name.
fn replace(call: &mut Call<'_, '_>) -> Result<Value, Fault> {
    if let Value::Time(_) | Value::Date(_) = call.value(0) {
        return time::replace(call);
    }
    (0..3).try_for_each(|index| require_text(call.value(index)))?;
    text::replace(call)
}

fn separator(call: &Call<'_, '_>) -> Result<String, Fault> {
    Some(call.text(1)?)
        .filter(|text| !text.is_empty())
        .ok_or_else(|| fail("the separator is empty"))
}

pub fn split(call: &Call<'_, '_>, text: &str, from_end: bool) -> Result<Value, Fault> {
    let most = usize::try_from(call.whole_or(2, -1)?)
        .map_or(usize::MAX, |splits| splits.saturating_add(1));
    let list = match call.option(1).map(|_| separator(call)).transpose()? {
        Some(separator) if from_end => texts(text.rsplitn(most, &separator)),
        Some(separator) => texts(text.splitn(most, &separator)),
        None => {
            let mut rest = text;
            texts((1..=most).map_while(|number| {
                rest = if from_end { rest.trim_end() } else { rest.trim_start() };
                let parted = match from_end {
                    true => rest.rsplit_once(char::is_whitespace).map(|(rest, word)| (word, rest)),
                    false => rest.split_once(char::is_whitespace),
                };
                let word;
                (word, rest) = parted.filter(|_| number < most).unwrap_or((rest, ""));
                Some(word).filter(|word| !word.is_empty())
            }))
        }
    }?;
    if from_end { Value::list(list.items()?.into_iter().rev().collect()) } else { Ok(list) }
}

pub fn split_lines(mut rest: &str, keeps_ends: bool) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let end = rest.find(['\n', '\r']).unwrap_or(rest.len());
        let next = rest.len().min(end + if rest[end..].starts_with("\r\n") { 2 } else { 1 });
        let line = (!rest.is_empty()).then(|| &rest[..if keeps_ends { next } else { end }]);
        rest = &rest[next..];
        line
    })
}

fn partition(call: &Call<'_, '_>, from_end: bool) -> Result<Value, Fault> {
    let (text, separator) = (call.text(0)?, separator(call)?);
    let parts =
        match if from_end { text.rsplit_once(&separator) } else { text.split_once(&separator) } {
            Some((before, after)) => [before, &separator, after],
            None if from_end => ["", "", &text],
            None => [&text, "", ""],
        };
    Value::tuple(parts.map(Value::from).into())
}

fn join(call: &mut Call<'_, '_>) -> Result<Value, Fault> {
    require_text(call.value(0))?;
    let items = call.value(1).items()?;
    call.world.spend(items.len() * crate::value::ITEM_WEIGHT)?;
    Output::joined(items.iter().flat_map(|item| [call.value(0), item]).skip(1))
}

/// `before` gives the padding at the left, from all of it and the width.
fn padded(call: &Call<'_, '_>, before: fn(usize, usize) -> usize) -> Result<Value, Fault> {
    let (text, width) = (call.text(0)?, call.count_or(1, 0)?);
    let fill = call.optional_text(2)?.unwrap_or(" ".into());
    fill.parse::<char>().map_err(|_| call.value(2).is_no("one character"))?;
    check_weight(width.saturating_mul(fill.len()))?;
    let spare = width.saturating_sub(text.chars().count());
    let before = before(spare, width);
    Ok((fill.repeat(before) + &text + &fill.repeat(spare - before)).into())
}

fn zfill(call: &mut Call<'_, '_>) -> Result<Value, Fault> {
    let (text, width) = (call.text(0)?, call.count_or(1, 0)?);
    check_weight(width)?;
    let (sign, digits) = text.split_at(text.starts_with(['+', '-']).into());
    Ok(format!("{sign}{}{digits}", "0".repeat(width.saturating_sub(text.chars().count()))).into())
}

/// The places that `start` and `end` choose among so many, unless the start is after the end.
fn range(call: &Call<'_, '_>, length: usize) -> Result<Option<std::ops::Range<usize>>, Fault> {
    let length = length as i64;
    let place = |index: i64| if index < 0 { (index + length).max(0) } else { index };
    let (start, end) = (place(call.whole_or(2, 0)?), place(call.whole_or(3, length)?).min(length));
    Ok((start <= end).then_some(start as usize..end as usize))
}

/// The part of the text that is searched, and the characters before it.
fn searched(call: &Call<'_, '_>) -> Result<Option<(String, usize)>, Fault> {
    let text = call.text(0)?;
    let range = range(call, text.chars().count())?;
    Ok(range.map(|range| (text.chars().take(range.end).skip(range.start).collect(), range.start)))
}

fn has_end(call: &Call<'_, '_>, has: fn(&str, &str) -> bool) -> Result<Value, Fault> {
    let (searched, ends) = (searched(call)?, call.value(1));
    for end in ends.as_items().unwrap_or(std::slice::from_ref(ends)) {
        let end = end.as_text().ok_or_else(|| super::no_text(end))?;
        if searched.as_ref().is_some_and(|(text, _)| has(text, end)) {
            return Ok(true.into());
        }
    }
    Ok(false.into())
}

fn find(call: &Call<'_, '_>, from_end: bool) -> Result<Option<usize>, Fault> {
    let (searched, part) = (searched(call)?, call.text(1)?);
    Ok(searched.and_then(|(text, start)| {
        let byte = if from_end { text.rfind(&part) } else { text.find(&part) }?;
        Some(start + text[..byte].chars().count())
    }))
}

/// The places in a list of the items that equal the second argument.
fn places(call: &Call<'_, '_>, items: &[Value]) -> Result<Vec<usize>, Fault> {
    let matched =
        |place: usize| items[place].equals(call.value(1)).map(|is| is.then_some(place)).transpose();
    range(call, items.len())?.into_iter().flatten().filter_map(matched).collect()
}

fn index(call: &Call<'_, '_>, from_end: bool) -> Result<Value, Fault> {
    let place = match call.value(0).as_items().filter(|_| !from_end) {
        Some(items) => places(call, items)?.first().copied(),
        None => find(call, from_end)?,
    };
    place.map(Value::from).ok_or_else(|| call.value(1).is_no("in it"))
}

fn count(call: &mut Call<'_, '_>) -> Result<Value, Fault> {
    if let Some(items) = call.value(0).as_items() {
        if call.given(2).is_some() {
            return Err(fail("a list's count takes only the item"));
        }
        return Ok(places(call, items)?.len().into());
    }
    let (searched, part) = (searched(call)?, call.text(1)?);
    Ok(searched.map_or(0, |(text, _)| text.matches(&part).count()).into())
}
