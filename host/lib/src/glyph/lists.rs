//! Finds every list of numbers in source code, with its name and what the code does with it.

use super::{
    declaration::{
        Context, Origin, WRAPPERS, declaration, ends_in_operand, follows_plus, list_context,
    },
    tokens::{self, Group, Notation, Number, Token},
};
use std::collections::HashMap;

/// Tokens before a list in which its declaration is looked for.
const LOOK_BACK: usize = 24;
/// Parts of the names of functions that define a glyph, in lower case and without underscores.
const DEFINERS: &[&str] = &[
    "createchar",
    "customchar",
    "createcustom",
    "definechar",
    "defchar",
    "userchar",
    "setcustom",
    "loadcustom",
    "cgram",
    "buildchar",
    "newchar",
    "loadchar",
];
/// The same for functions whose arguments are pins, notes or times.
const OTHER_USERS: &[&str] = &[
    "pinmode",
    "digitalwrite",
    "digitalread",
    "analogread",
    "analogwrite",
    "keypad",
    "tone",
    "delay",
    "attach",
];

/// One value of a list: a number, or else whatever stands in its place.
#[derive(Clone, Copy)]
pub struct Value<'a> {
    pub source: &'a str,
    pub number: Option<Number>,
}

/// The lists that one declaration holds: one, or the rows of a table.
pub struct Table<'a> {
    pub context: Context<'a>,
    /// Empty if the code computes them.
    pub lists: Vec<Vec<Value<'a>>>,
    /// Its opening bracket, if that is never closed.
    pub unclosed: Option<&'a str>,
}

/// What the code does with a name.
#[derive(Clone, Copy, Default)]
pub struct Uses {
    pub count: usize,
    pub indexed: usize,
    /// Whether it stores into one of the values.
    pub is_changed: bool,
    pub defines_glyph: bool,
    pub is_pin_or_time: bool,
}

#[derive(Default)]
pub struct Survey<'a> {
    pub tables: Vec<Table<'a>>,
    pub uses: HashMap<&'a str, Uses>,
    /// Names that stand for a number.
    pub constants: HashMap<&'a str, Number>,
}

fn is_among(parts: &[&str], function: &str) -> bool {
    let plain = function.to_ascii_lowercase().replace('_', "");
    parts.iter().any(|part| plain.contains(part))
}

/// A row drawn in a string, such as `.#.#.`, ` X X ` or `01010`.
fn drawn_row(text: &str) -> Option<Number> {
    let dot = |each: char| {
        ("#*Xx1@█".contains(each).then_some(1)).or(". _-0".contains(each).then_some(0))
    };
    let value = text
        .chars()
        .try_fold(0, |row, each| Some(row << 1 | dot(each)?))
        .filter(|_| text.chars().count() == 5)?;
    Some(Number { value, notation: Notation::Dots })
}

fn without_line_ends<'t, 'a>(tokens: &'t [Token<'a>]) -> Vec<&'t Token<'a>> {
    tokens.iter().filter(|token| !token.is("\n")).collect()
}

impl<'a> Survey<'a> {
    pub fn of(source: &'a str) -> Self {
        let mut survey = Self::default();
        survey.walk(
            &tokens::split(source),
            &Context { origin: Origin::Declared, ..Context::default() },
            true,
            Uses::default(),
        );
        survey
    }

    /// Goes through a block or a list. `outer` is the context of a group that has no declaration.
    fn walk(&mut self, tokens: &[Token<'a>], outer: &Context<'a>, is_top: bool, purpose: Uses) {
        let mut index = 0;
        while let Some(token) = tokens.get(index) {
            let (before, after) =
                (&tokens[index.saturating_sub(LOOK_BACK)..index], &tokens[index + 1..]);
            if !(token.group().is_some() && ends_in_operand(before))
                && let Some(joined) = self.joined(&tokens[index..])
            {
                if !follows_plus(before) {
                    let context =
                        list_context(before, outer, !is_top && outer.origin == Origin::Defined);
                    self.add(context, joined.values.into_iter().collect());
                }
                index += joined.length;
                continue;
            }
            index += 1;
            match token {
                Token::Word(word) => {
                    let uses = self.uses.entry(word).or_default();
                    uses.count += 1;
                    uses.indexed += usize::from(
                        after.first().and_then(Token::group).is_some_and(|group| group.open == "["),
                    );
                    uses.is_changed |= stores_a_value(after);
                    uses.defines_glyph |= purpose.defines_glyph;
                    uses.is_pin_or_time |= purpose.is_pin_or_time;
                    self.take_statement(word, after);
                }
                // Anywhere but at the start of a line, it is a minus sign.
                Token::Mark("-") if before.last().is_some_and(|last| last.is("\n")) => {
                    index += self.take_yaml_list(before, &tokens[index - 1..]).saturating_sub(1)
                }
                Token::Text(text) => {
                    self.take_escapes(text, declaration(before).unwrap_or_else(|| outer.clone()))
                }
                Token::Group(group) => self.take_group(group, before, outer, is_top, purpose),
                Token::Mark(_) => {}
            }
        }
    }

    fn take_group(
        &mut self,
        group: &Group<'a>,
        before: &[Token<'a>],
        outer: &Context<'a>,
        is_top: bool,
        mut purpose: Uses,
    ) {
        let last = before.last();
        let function = last.and_then(Token::word).filter(|_| {
            group.open == "(" && before.iter().rev().nth(1).and_then(Token::word) != Some("define")
        });
        let is_index = group.open == "[" && ends_in_operand(before);
        let is_tail = group.open != "{"
            && follows_plus(&before[..before.len() - usize::from(function.is_some())]);
        let context = match function {
            Some(name) if is_among(DEFINERS, name) => {
                purpose.defines_glyph = true;
                // LCD Smartie and some libraries take the slot and the rows as plain arguments.
                if let Some(values) = self.values(group).filter(|values| values.len() == 9) {
                    return self.add(
                        Context { origin: Origin::Defined, ..Context::default() },
                        vec![values[1..].to_vec()],
                    );
                }
                Context { origin: Origin::Defined, ..Context::default() }
            }
            Some(name) if !WRAPPERS.contains(&name) => {
                purpose.is_pin_or_time |= is_among(OTHER_USERS, name);
                Context::default()
            }
            _ if is_index || is_tail => {
                return self.walk(&group.tokens, &Context::default(), false, Uses::default());
            }
            _ => list_context(
                before,
                outer,
                !is_top && (function.is_some() || outer.origin == Origin::Defined),
            ),
        };
        // Round brackets with no comma hold a sum, as in `#define LOWEST (-10)`.
        let is_sum = group.open == "(" && !group.tokens.iter().any(|token| token.is(","));
        let lists = if function.is_none() && !is_block(group) && !is_sum {
            self.lists(group)
        } else {
            None
        };
        match lists {
            Some(lists) => self.tables.push(Table {
                context,
                lists,
                unclosed: (!group.is_closed).then_some(group.open),
            }),
            None => self.walk(
                &group.tokens,
                &Context { name: label(&group.tokens).or(context.name), ..context },
                false,
                purpose,
            ),
        }
    }

    /// The lists in a group that holds only values, or only such groups.
    fn lists(&self, group: &Group<'a>) -> Option<Vec<Vec<Value<'a>>>> {
        if let Some(values) = self.values(group) {
            return Some(vec![values]);
        }
        let inner = group.tokens.iter().filter(|token| !token.is("\n") && !token.is(","));
        let lists: Vec<_> =
            inner.map(|token| self.lists(token.group()?)).collect::<Option<Vec<_>>>()?.concat();
        // Rows of five ones and zeros are the dots of one glyph.
        let row = |list: &Vec<Value<'a>>| {
            let value = list.iter().try_fold(0, |row, dot| {
                Some(row << 1 | dot.number.filter(|dot| dot.value <= 1)?.value)
            });
            Some(Value {
                source: list.first()?.source,
                number: Some(Number {
                    value: value.filter(|_| list.len() == 5)?,
                    notation: Notation::Dots,
                }),
            })
        };
        let rows = lists.iter().map(row).collect::<Option<Vec<_>>>().filter(|rows| rows.len() > 1);
        let is_matrix =
            group.tokens.iter().filter_map(Token::group).all(|inner| self.values(inner).is_some());
        Some(rows.filter(|_| is_matrix).map_or(lists, |rows| vec![rows]))
            .filter(|lists| !lists.is_empty())
    }

    /// The values in a group of which at least half are numbers, and none is a list.
    pub fn values(&self, group: &Group<'a>) -> Option<Vec<Value<'a>>> {
        let tokens = without_line_ends(&group.tokens);
        let mut values = Vec::new();
        for item in tokens.split(|token| token.is(",")).filter(|item| !item.is_empty()) {
            let value =
                |token: &Token<'a>| Value { source: token.source(), number: self.number(token) };
            match item {
                [Token::Group(cast), word @ Token::Word(_)] if cast.open == "(" => {
                    values.push(value(word))
                }
                [Token::Word(cast), Token::Group(inner)]
                    if matches!(*cast, "byte" | "uint8_t" | "char") && inner.tokens.len() == 1 =>
                {
                    values.push(value(&inner.tokens[0]))
                }
                _ if item.iter().any(|token| {
                    token.group().is_some() || token.is(":") || token.is(";") || token.is("=")
                }) =>
                {
                    return None;
                }
                // Commas may be missing between numbers.
                _ if item.iter().all(|token| self.number(token).is_some()) => {
                    values.extend(item.iter().copied().map(value))
                }
                _ => values.push(Value { source: item[0].source(), number: None }),
            }
        }
        let looks_numeric = |value: &&Value<'_>| {
            value.number.is_some()
                || value
                    .source
                    .trim_start_matches('B')
                    .starts_with(|first: char| first.is_ascii_digit())
        };
        (!values.is_empty() && 2 * values.iter().filter(looks_numeric).count() >= values.len())
            .then_some(values)
    }

    pub fn number(&self, token: &Token<'a>) -> Option<Number> {
        match token {
            Token::Word(word) => tokens::number(word).or_else(|| self.constants.get(word).copied()),
            Token::Text(text) => drawn_row(text).or_else(|| {
                tokens::number(text).filter(|number| number.notation != Notation::Other)
            }),
            _ => None,
        }
    }

    fn add(&mut self, context: Context<'a>, lists: Vec<Vec<Value<'a>>>) {
        self.tables.push(Table { context, lists, unclosed: None });
    }

    /// Takes what has no brackets round its values: a constant, BASCOM's `Deflcdchar`, or an lcd4linux icon.
    fn take_statement(&mut self, word: &'a str, after: &[Token<'a>]) {
        let defined = |name| Context { name, origin: Origin::Defined, ..Context::default() };
        match after {
            [Token::Word(name), value, Token::Mark("\n"), ..] if word == "define" => {
                if let Some(number) = self.number(value) {
                    self.constants.insert(name, number);
                }
            }
            _ if word.eq_ignore_ascii_case("deflcdchar") => {
                let line = after
                    .iter()
                    .take(18)
                    .take_while(|token| !token.is("\n") && !token.is("'"))
                    .skip(1);
                let values = line
                    .filter(|token| !token.is(","))
                    .take(8)
                    .map(|token| Value { source: token.source(), number: self.number(token) });
                self.add(defined(None), vec![values.collect()]);
            }
            [Token::Word(name), rest @ ..] if word.eq_ignore_ascii_case("widget") => {
                let body = rest
                    .iter()
                    .take(3)
                    .find_map(Token::group)
                    .map_or(&[][..], |widget| &widget.tokens);
                let bitmap =
                    body.iter().find_map(Token::group).map_or(&[][..], |bitmap| &bitmap.tokens);
                let rows = bitmap.iter().filter_map(|token| {
                    if let Token::Text(row) = token { Some(*row) } else { None }
                });
                // An animation has its frames side by side, with | between them.
                let frame = |number| {
                    rows.clone()
                        .map(|row| {
                            row.split('|')
                                .nth(number)
                                .map(|source| Value { source, number: drawn_row(source) })
                        })
                        .collect::<Option<Vec<_>>>()
                };
                let frames: Vec<_> = (0..)
                    .map_while(|number| frame(number).filter(|rows| !rows.is_empty()))
                    .collect();
                if !frames.is_empty() {
                    self.add(defined(Some(name)), frames);
                }
            }
            _ => {}
        }
    }

    /// Takes lines of `- value`, and returns how many tokens they are.
    fn take_yaml_list(&mut self, before: &[Token<'a>], tokens: &[Token<'a>]) -> usize {
        let (mut values, mut rest) = (Vec::new(), tokens);
        while let [Token::Mark("-"), value, after @ ..] = rest
            && after.first().is_none_or(|next| next.is("\n"))
            && value.group().is_none()
        {
            values.push(Value { source: value.source(), number: self.number(value) });
            rest = &after[after.iter().take_while(|token| token.is("\n")).count()..];
        }
        let context =
            declaration(before).filter(|_| values.iter().any(|value| value.number.is_some()));
        let Some(context) = context else { return 0 };
        self.add(context, vec![values]);
        tokens.len() - rest.len()
    }

    /// Takes a string that is all escapes, as Python's `b"\x00\x0a"`.
    fn take_escapes(&mut self, text: &'a str, context: Context<'a>) {
        let (mut values, mut rest) = (Vec::new(), text);
        while !rest.is_empty() {
            let hex = rest
                .strip_prefix("\\x")
                .and_then(|digits| u32::from_str_radix(digits.get(..2)?, 16).ok());
            let named = [("\\t", 9), ("\\n", 10), ("\\r", 13), ("\\0", 0)]
                .into_iter()
                .find(|(escape, _)| rest.starts_with(escape));
            let Some((length, value)) =
                hex.map(|value| (4, value)).or(named.map(|(_, value)| (2, value)))
            else {
                return;
            };
            values.push(Value {
                source: rest,
                number: Some(Number { value, notation: Notation::Hex }),
            });
            rest = &rest[length..];
        }
        if values.len() >= 7 {
            self.add(context, vec![values]);
        }
    }
}

/// Whether a name is followed by the like of `[i] = 1`, `[i] |= 1` or `[i]++`.
fn stores_a_value(after: &[Token<'_>]) -> bool {
    use Token::{Mark, Word};
    matches!(
        after,
        [Token::Group(Group { open: "[", .. }), rest @ ..] if matches!(
            rest,
            [Mark("="), Word(_), ..]
                | [Mark("+" | "-" | "|" | "&" | "^"), Mark("="), ..]
                | [Mark("+"), Mark("+"), ..]
                | [Mark("-"), Mark("-"), ..]
        )
    )
}

/// Whether a group is a block of statements.
fn is_block(group: &Group<'_>) -> bool {
    group.tokens.iter().any(|token| token.is(";"))
}

/// The value of `"name": "..."` in an object.
fn label<'a>(tokens: &[Token<'a>]) -> Option<&'a str> {
    tokens.windows(3).find_map(|three| match three {
        [key, Token::Mark(":"), Token::Text(name)] if key.source() == "name" => Some(*name),
        _ => None,
    })
}
