//! Parses TOML, and says in plain words why a text is none.

use crate::{FileError, words::quoted};
use toml::de::DeTable;

pub const BACKSLASH_CURE: &str = "between double quotes a backslash starts an escape, as in \\t; \
     put a Windows path or a regular expression between single quotes, as in 'C:\\temp\\new.txt', \
     or double each backslash";

pub const PAGE_CURE: &str = "write [[page]], with two brackets, as there may be several";

pub struct Document<'a> {
    pub text: &'a str,
    pub root: DeTable<'a>,
    /// The place of each line end.
    line_ends: Vec<usize>,
}

impl<'a> Document<'a> {
    pub fn parse(text: &'a str) -> Result<Self, FileError> {
        let line_ends = text.match_indices('\n').map(|(place, _)| place).collect();
        let blank = Self { text, root: DeTable::new(), line_ends };
        match DeTable::parse(text) {
            Ok(root) => Ok(Self { root: root.into_inner(), ..blank }),
            Err(error) => {
                let number = blank.line_at(error.span().unwrap_or_default().start);
                let line = text.lines().nth(number - 1).unwrap_or_default();
                Err(FileError::new(number, explain(error.message(), line)))
            }
        }
    }

    pub fn line_at(&self, place: usize) -> usize {
        self.line_ends.partition_point(|&end| end < place) + 1
    }
}

/// The parser's message about a line, in plainer words where the cause is known.
fn explain(message: &str, line: &str) -> String {
    let is_about = |words: &[&str]| words.iter().any(|word| message.contains(word));
    if let Some(mistake) = pasting_mistake(line) {
        mistake
    } else if line.contains('\\') && is_about(&["unicode", "escape"]) {
        BACKSLASH_CURE.into()
    } else if let Some(quote) = quote_that_ends_a_template(line) {
        let (other, example) = if quote == '"' {
            ('\'', r#""{{ disks['/'] }}""#)
        } else {
            ('"', r#"'{{ disks["/"] }}'"#)
        };
        format!("a {quote} inside this text ends it too soon; use {other} inside, as in {example}")
    } else if line.trim() == "[page]" {
        PAGE_CURE.into()
    } else if is_about(&["must be quoted"]) || is_bare_time(line) {
        "text needs quotes round it, as in every = \"5s\"".into()
    } else {
        quoted(message)
    }
}

fn is_bare_time(line: &str) -> bool {
    line.split_once('=').map(|(_, value)| value.trim()).is_some_and(|value| {
        value.starts_with(|first: char| first.is_ascii_digit())
            && value.ends_with(['s', 'm', 'h', 'd'])
    })
}

/// The text and the strings of a line, in turn, up to a comment. A string keeps its opening quote.
fn stretches(mut line: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let first = line.chars().next().filter(|&first| first != '#')?;
        let (stretch, rest) = if matches!(first, '"' | '\'') {
            let mut is_escaped = false;
            let end = line[1..].find(|each| {
                let is_end = each == first && !is_escaped;
                is_escaped = first == '"' && each == '\\' && !is_escaped;
                is_end
            });
            end.map_or((line, ""), |end| (&line[..=end], &line[end + 2..]))
        } else {
            line.split_at(line.find(['"', '\'', '#']).unwrap_or(line.len()))
        };
        line = rest;
        Some(stretch)
    })
}

/// The quote of a string that has ended inside a template's braces, or in the middle of a word.
fn quote_that_ends_a_template(line: &str) -> Option<char> {
    let stretches: Vec<_> = stretches(line).collect();
    stretches.windows(2).find_map(|pair| {
        let quote = pair[0].chars().next().filter(|first| matches!(first, '"' | '\''))?;
        let is_open = |open, close| pair[0].matches(open).count() > pair[0].matches(close).count();
        let runs_on = pair[1].starts_with(|next: char| !" \t,]}=.\"'".contains(next));
        let is_followed = !pair[1].trim_matches([' ', ',', ']']).is_empty();
        (runs_on || is_followed && (is_open("{{", "}}") || is_open("{%", "%}"))).then_some(quote)
    })
}

/// What copying from a web page or a word processor has left in a line, and the cure.
fn pasting_mistake(line: &str) -> Option<String> {
    if line.trim_start().starts_with("```") {
        return Some("``` is Markdown, and no part of a dashboard; remove such lines".into());
    }
    let outside = stretches(line).filter(|stretch| !stretch.starts_with(['"', '\'']));
    outside.flat_map(str::chars).find_map(|each| match each {
        '“' | '”' | '„' | '‘' | '’' => {
            Some(format!("{each} is a curly quote; type \" in its place"))
        }
        _ if each == '\u{200b}' || each.is_whitespace() && !each.is_ascii() => Some(format!(
            "there is a no-break or invisible space, U+{:04X}; type the line's spaces again",
            u32::from(each)
        )),
        _ => None,
    })
}
