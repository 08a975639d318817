//! Home Assistant's filters for regular expressions.
//!
//! A search takes time in proportion to the text and to the pattern's length, and is charged that
//! before it starts. Looking ahead, looking behind and back-references would break that bound.

use super::{
    call::{Builtin, Call, Constant, builtin},
    lists::collect,
};
use crate::{
    template::{World, access, world::STEP_WORK},
    value::{Fault, Value, check_weight, fail},
    words::quoted,
};
use regex::{Captures, Regex, RegexBuilder};
use regex_syntax::ast::{self, Ast, RepetitionKind, RepetitionRange};
use std::sync::PoisonError;

const LONGEST_PATTERN: usize = 1000;
const MOST_GROUPS: usize = 32;
/// The bytes that a compiled pattern may take, and how many are kept.
const MOST_BYTES: usize = 512 << 10;
const MOST_KEPT: usize = 24;

const FIND: &[&str] = &["value", "find", "ignorecase"];
const PATTERN: &[(usize, Constant)] = &[(1, Constant::Regex)];

pub const FILTERS: &[Builtin] = &[
    builtin("regex_match", FIND, 2, is_at_start).checking(PATTERN),
    builtin("regex_search", FIND, 2, is_found).checking(PATTERN),
    builtin("regex_findall", FIND, 2, |call| find_all(call, 2, usize::MAX)).checking(PATTERN),
    builtin("regex_findall_index", &["value", "find", "index", "ignorecase"], 2, find_one)
        .checking(PATTERN),
    builtin("regex_replace", &["value", "find", "replace", "ignorecase"], 2, replace)
        .checking(PATTERN),
];

pub const TESTS: &[Builtin] = &[
    builtin("match", FIND, 2, is_at_start).checking(PATTERN),
    builtin("search", FIND, 2, is_found).checking(PATTERN),
];

/// Only a clone is searched with, so the tables that a search makes go when it has ended.
#[derive(Clone, Debug)]
pub struct Pattern {
    regex: Regex,
    /// The work of searching one byte.
    work: usize,
}

/// Checks a pattern, and returns about how many places in it a search can be at.
pub fn parse(pattern: &str) -> Result<usize, Fault> {
    let wrong =
        |why: &str| fail(format!("the regular expression '{}' is wrong: {why}", quoted(pattern)));
    if pattern.len() > LONGEST_PATTERN {
        return Err(wrong("it is longer than 1000 bytes"));
    }
    let tree = ast::parse::ParserBuilder::new().nest_limit(30).build().parse(pattern);
    tree.map(|tree| size(&tree)).map_err(|error| match error.kind() {
        ast::ErrorKind::UnsupportedLookAround => {
            wrong("(?=, (?! and (?< are left out; put brackets round the part that you want")
        }
        kind => wrong(&kind.to_string()),
    })
}

fn size(tree: &Ast) -> usize {
    match tree {
        Ast::Group(group) => size(&group.ast).saturating_add(1),
        Ast::Concat(parts) => parts.asts.iter().map(size).fold(0, usize::saturating_add),
        Ast::Alternation(parts) => parts.asts.iter().map(size).fold(1, usize::saturating_add),
        Ast::Repetition(repetition) => {
            use RepetitionRange::{AtLeast, Bounded, Exactly};
            let times = match repetition.op.kind {
                RepetitionKind::Range(Exactly(times) | AtLeast(times) | Bounded(_, times)) => times,
                _ => 1,
            };
            size(&repetition.ast).saturating_mul(times.max(1) as usize).saturating_add(1)
        }
        _ => 1,
    }
}

/// The pattern in the second argument. The argument at `case` says whether to ignore case.
fn compiled(call: &mut Call<'_, '_>, case: usize) -> Result<Pattern, Fault> {
    let key = (call.printed(1)?, call.flag(case)?);
    let kept = &call.world.dialect.patterns;
    let mut kept = kept.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(pattern) = kept.get(&key) {
        return call.world.spend(pattern.work.saturating_mul(STEP_WORK)).map(|()| pattern.clone());
    }
    // To ignore case, each class is gone through letter by letter, and it may hold all of Unicode.
    let has_flags = key.0.split("(?").skip(1).any(|group| !group.starts_with([':', 'P', '<']));
    let classes: usize =
        ["[", "&&", "--", "~~"].map(|mark| key.0.matches(mark).count()).iter().sum();
    let folded = if key.1 || has_flags { classes.min(LONGEST_PATTERN) } else { 0 };
    call.world.spend(MOST_BYTES * (1 + folded) + key.0.len() * 8 * STEP_WORK)?;
    let work = parse(&key.0)?;
    let regex =
        RegexBuilder::new(&key.0).case_insensitive(key.1).size_limit(MOST_BYTES).build().ok();
    let regex = regex.filter(|regex| regex.captures_len() <= MOST_GROUPS);
    let regex = regex
        .ok_or_else(|| fail("the regular expression is too large, or names an unknown class"))?;
    if kept.len() == MOST_KEPT {
        kept.clear();
    }
    let work = work.saturating_mul(1 + regex.captures_len() / 8);
    Ok(kept.entry(key).or_insert(Pattern { regex, work }).clone())
}

impl Pattern {
    /// Each match in a text. Any search may go on to the text's end, so each is charged for that.
    fn matches<'t>(
        &self,
        text: &'t str,
        world: &mut World<'_>,
    ) -> impl Iterator<Item = Result<Captures<'t>, Fault>> {
        let mut start = Some(0);
        std::iter::from_fn(move || {
            let from = start.take()?;
            if let Err(limit) =
                world.spend((text.len() - from).saturating_mul(self.work).saturating_add(STEP_WORK))
            {
                return Some(Err(limit));
            }
            let found = self.regex.captures_at(text, from)?;
            let whole = found.get_match();
            start = match whole.is_empty() {
                true => {
                    text[whole.end()..].chars().next().map(|next| whole.end() + next.len_utf8())
                }
                false => Some(whole.end()),
            };
            Some(Ok(found))
        })
    }
}

/// Where the first match starts.
fn first_place(call: &mut Call<'_, '_>) -> Result<Option<usize>, Fault> {
    let (pattern, text) = (compiled(call, 2)?, call.printed(0)?);
    let first = pattern.matches(&text, call.world).next().transpose()?;
    Ok(first.map(|found| found.get_match().start()))
}

fn is_at_start(call: &mut Call<'_, '_>) -> Result<Value, Fault> {
    Ok((first_place(call)? == Some(0)).into())
}

fn is_found(call: &mut Call<'_, '_>) -> Result<Value, Fault> {
    Ok(first_place(call)?.is_some().into())
}

/// Up to `most` matches: each is its one group, a tuple of its groups, or else itself.
fn find_all(call: &mut Call<'_, '_>, case: usize, most: usize) -> Result<Value, Fault> {
    let (pattern, text) = (compiled(call, case)?, call.printed(0)?);
    collect(pattern.matches(&text, call.world).take(most).map(|found| {
        let found = found?;
        let group = |index| Value::from(found.get(index).map_or("", |group| group.as_str()));
        match found.len() {
            count @ ..=2 => Ok(group(count - 1)),
            count => Value::tuple((1..count).map(group).collect()),
        }
    }))
}

fn find_one(call: &mut Call<'_, '_>) -> Result<Value, Fault> {
    let index = call.whole_or(2, 0)?;
    let all = find_all(
        call,
        3,
        usize::try_from(index + 1).ok().filter(|_| index >= 0).unwrap_or(usize::MAX),
    )?;
    if !all.is_true()? {
        return Err(fail(format!(
            "the regular expression finds nothing in {}",
            call.value(0).described()
        )));
    }
    access::item(&all, &index.into(), call.world)
}

fn replace(call: &mut Call<'_, '_>) -> Result<Value, Fault> {
    let (pattern, text) = (compiled(call, 3)?, call.printed(0)?);
    let new = call.option(2).map_or(Ok(String::new()), |_| call.printed(2))?;
    let (mut out, mut end, mut work) = (String::new(), 0, 0);
    for found in pattern.matches(&text, call.world) {
        let found = found?;
        work += new.len();
        check_weight(work)?;
        out += &text[end..found.get_match().start()];
        expand(&new, &found, &pattern.regex, &mut out)?;
        end = found.get_match().end();
    }
    call.world.spend(work)?;
    Ok((out + &text[end..]).into())
}

/// Writes a replacement, in which `\1` and `\g<name>` stand for groups.
fn expand(
    mut rest: &str,
    found: &Captures<'_>,
    regex: &Regex,
    out: &mut String,
) -> Result<(), Fault> {
    let group = |name: &str| {
        let index = name
            .parse()
            .ok()
            .or_else(|| regex.capture_names().position(|other| other == Some(name)));
        let index = index.filter(|&index| index < found.len());
        let index = index
            .ok_or_else(|| fail(format!("the regular expression has no group {}", quoted(name))))?;
        Ok::<_, Fault>(found.get(index).map_or("", |group| group.as_str()))
    };
    while let Some((text, after)) = rest.split_once('\\') {
        let digits = after.bytes().take(2).take_while(u8::is_ascii_digit).count();
        let part;
        (part, rest) = match after.strip_prefix("g<").and_then(|after| after.split_once('>')) {
            Some((name, after)) => (group(name)?, after),
            None if digits > 0 => (group(&after[..digits])?, &after[digits..]),
            None if after.starts_with('n') => ("\n", &after[1..]),
            None => ("\\", after.strip_prefix('\\').unwrap_or(after)),
        };
        out.extend([text, part]);
        check_weight(out.len())?;
    }
    *out += rest;
    Ok(())
}
