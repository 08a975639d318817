//! Reads the name and the type of a list from the tokens before it.

use super::tokens::{self, Token};

/// Functions and macros that only wrap a list.
pub const WRAPPERS: &[&str] =
    &["bytearray", "bytes", "list", "tuple", "array", "vec", "from", "const", "frozen"];
/// Words in a declaration that are no name.
const ATTRIBUTES: &[&str] =
    &["PROGMEM", "EEMEM", "const", "code", "__attribute__", "__flash", "_at_"];

/// How a list came to stand where it does.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Origin {
    /// Among the arguments of some function.
    #[default]
    Argument,
    /// By itself, or as a variable's value.
    Declared,
    /// Where only a glyph can be.
    Defined,
}

#[derive(Clone, Default)]
pub struct Context<'a> {
    pub name: Option<&'a str>,
    pub origin: Origin,
    /// Whether its type is wider than a byte.
    pub is_wide: bool,
    /// Whether it is declared as no array, as in Python.
    pub is_untyped: bool,
    /// The last size in its declaration.
    pub length: Option<u32>,
}

/// The declaration that ends just before a list, if there is one.
pub fn declaration<'a>(before: &[Token<'a>]) -> Option<Context<'a>> {
    let is_wrapping = |token: &&Token<'_>| match token {
        Token::Word(word) => {
            WRAPPERS.contains(word) || matches!(*word, "b" | "new" | "byte" | "np")
        }
        Token::Mark(mark) => "\n&!*.".contains(mark),
        _ => false,
    };
    let head = &before[..before.len() - before.iter().rev().take_while(is_wrapping).count()];
    let is_edge = |token: &Token<'_>| {
        token.is("\n")
            || token.is(";")
            || token.is(",")
            || token.group().is_some_and(|group| group.open == "{")
    };
    let (left, has_sign) = match head {
        [.., Token::Mark("=" | "!" | "<" | ">"), Token::Mark("=")] => return None,
        [left @ .., Token::Mark("=" | ":")] => (left, true),
        _ => (head, false),
    };
    let left = &left[..left.len() - left.iter().rev().take_while(|token| token.is("\n")).count()];
    let statement = &left[left.iter().rposition(is_edge).map_or(0, |edge| edge + 1)..];
    let sizes = || statement.iter().filter_map(Token::group).filter(|group| group.open == "[");
    let words = || statement.iter().filter_map(Token::word);
    // C++ needs no sign after an array's size or a template's name, and neither does a macro.
    if !has_sign
        && !matches!(statement, [.., Token::Mark(">"), Token::Word(_)])
        && words().next() != Some("define")
        && (sizes().next().is_none() || words().count() < 2)
    {
        return None;
    }
    let is_annotation = |at: &usize| {
        statement[*at].is(":")
            && !statement[at.saturating_sub(1)..(*at + 2).min(statement.len())]
                .windows(2)
                .any(|pair| pair[0].is(":") && pair[1].is(":"))
    };
    let named = &statement[..(0..statement.len()).find(is_annotation).unwrap_or(statement.len())];
    let name = named
        .iter()
        .rev()
        .filter(|token| matches!(token, Token::Word(_) | Token::Text(_)))
        .map(Token::source)
        .find(|name| !ATTRIBUTES.contains(name))?;
    // ESPHome and JSON files call every glyph's rows the same.
    let is_generic = head.last().is_some_and(|sign| sign.is(":"))
        && matches!(name, "data" | "rows" | "bitmap" | "pattern" | "bytes");
    Some(Context {
        name: (!is_generic).then_some(name),
        origin: Origin::Declared,
        is_wide: words().any(|word| {
            matches!(
                word,
                "int"
                    | "long"
                    | "short"
                    | "float"
                    | "double"
                    | "bool"
                    | "boolean"
                    | "uint16_t"
                    | "uint32_t"
                    | "int16_t"
                    | "int32_t"
            )
        }),
        is_untyped: sizes().next().is_none() && words().next() != Some("define"),
        length: sizes()
            .next_back()
            .and_then(|size| tokens::number(size.tokens.last()?.word()?))
            .map(|size| size.value),
    })
}

/// The context of a list after `before`. With no declaration it is `outer`, if the list is one
/// item of that or `is_inner` says so.
pub fn list_context<'a>(before: &[Token<'a>], outer: &Context<'a>, is_inner: bool) -> Context<'a> {
    let starts_item = before.iter().rfind(|token| !token.is("\n")).is_none_or(|token| {
        token.is(",") || token.is("&") || token.is(";") || token.group().is_some()
    });
    match declaration(before) {
        Some(declared) => Context {
            origin: declared.origin.max(outer.origin),
            name: declared.name.or(outer.name),
            ..declared
        },
        None if starts_item || is_inner => outer.clone(),
        None => Context::default(),
    }
}

/// Whether a bracket after `before` would hold an index or arguments.
pub fn ends_in_operand(before: &[Token<'_>]) -> bool {
    before.last().is_some_and(|last| {
        last.group().is_some() || last.word().is_some_and(|word| word != "return" && word != "in")
    })
}

/// Whether a list after `before` is only the end of a longer one.
pub fn follows_plus(before: &[Token<'_>]) -> bool {
    before.iter().rfind(|token| !token.is("\n")).is_some_and(|token| token.is("+"))
}
