//! Calls minijinja's parser, within bounds, and puts its refusals in plainer words.

use super::Code;
use crate::{FileError, words::quoted};
use minijinja::machinery::{self, Token, WhitespaceConfig, ast};

/// The parser recurses without a bound for each of these, as does dropping its tree for each operator.
const MOST_BRANCHES: usize = 200;
const MOST_PREFIXES: usize = 50;
const MOST_OPERATORS: usize = 1000;

pub const TOO_DEEP: &str = "this template is nested too deeply; work parts out with {% set %}";

pub fn template(code: &Code) -> Result<ast::Stmt<'_>, FileError> {
    check_depth(code, false)?;
    machinery::parse(&code.text, "", Default::default(), WhitespaceConfig::default())
        .map_err(|error| refusal(code, &error))
}

pub fn expression(code: &Code) -> Result<ast::Expr<'_>, FileError> {
    check_depth(code, true)?;
    machinery::parse_expr(&code.text).map_err(|error| refusal(code, &error))
}

fn check_depth(code: &Code, is_expression: bool) -> Result<(), FileError> {
    let tokens = machinery::tokenize(
        &code.text,
        is_expression,
        Default::default(),
        WhitespaceConfig::default(),
    );
    let (mut branches, mut prefixes, mut operators) = (0, 0, 0);
    for (token, span) in tokens.map_while(Result::ok) {
        match token {
            Token::VariableStart | Token::BlockStart => operators = 0,
            Token::Ident("elif") => branches += 1,
            Token::Ident("and" | "or" | "if" | "is" | "not") => operators += 1,
            Token::Ident(_)
            | Token::Str(_)
            | Token::String(_)
            | Token::Int(_)
            | Token::Float(_) => {}
            Token::Comma | Token::Colon | Token::BracketClose | Token::ParenClose => {}
            // The lexer would take what follows for text, and then fail an assertion.
            Token::VariableEnd if is_expression => {
                return Err(FileError::new(code.first_line, "this has a }} that no {{ opens"));
            }
            _ => operators += 1,
        }
        prefixes =
            if matches!(token, Token::Minus | Token::Ident("not")) { prefixes + 1 } else { 0 };
        if branches > MOST_BRANCHES || prefixes > MOST_PREFIXES || operators > MOST_OPERATORS {
            return Err(FileError::new(code.line_at(span.start_offset as usize), TOO_DEEP));
        }
    }
    Ok(())
}

fn refusal(code: &Code, error: &minijinja::Error) -> FileError {
    let place = error.range().map_or(0, |range| range.start);
    let detail = error.detail().map_or_else(|| error.kind().to_string(), quoted);
    let rest = code.text.get(place..).unwrap_or_default();
    let detail = match rest.chars().next().filter(|_| detail == "unexpected character") {
        Some(odd) if odd.is_whitespace() || odd == '\u{200b}' => format!(
            "there is a no-break or invisible space, U+{:04X}; type it again",
            u32::from(odd)
        ),
        Some(odd) => format!("unexpected `{odd}`"),
        None => detail,
    };
    let has_near = |marks: &[char]| rest.chars().take(2).any(|each| marks.contains(&each));
    let cure = match &detail[..] {
        _ if has_near(&['‘', '’', '“', '”', '„']) => {
            "; type ' in place of each curly quote"
        }
        _ if has_near(&['&']) => "; write `and` for &&",
        _ if has_near(&['!']) => "; write `not` for !",
        _ if has_near(&['?']) => "; write `a if condition else b`",
        _ if rest.starts_with(|odd: char| !odd.is_ascii() && !odd.is_whitespace()) => {
            "; text needs quotes round it"
        }
        _ if detail.starts_with("unexpected `|`") => "; write `or` for ||",
        _ if detail.starts_with("unexpected `{`") || detail.starts_with("unexpected `}`") => {
            "; between {{ and }}, a name needs no braces of its own"
        }
        _ if rest.starts_with('=') => "; write == to compare",
        _ if detail.contains("end of input, expected end of variable") => "; close it with }}",
        _ if detail.contains("end of input") && code.text.contains("{%") => {
            "; end each {% if %} with {% endif %}, and each {% for %} with {% endfor %}"
        }
        _ => "",
    };
    FileError::new(code.line_at(place), format!("this template is wrong: {detail}{cure}"))
}
