//! Cuts source code in almost any language into words, strings, marks and bracketed groups.

/// Deeper brackets are taken for plain marks, which bounds all recursion.
const DEEPEST: usize = 24;

/// A piece of the source. Each keeps its slice of it, which gives its place.
pub enum Token<'a> {
    /// A name or a number.
    Word(&'a str),
    /// What lies between a pair of quotes.
    Text(&'a str),
    /// One other character. Line ends are among them.
    Mark(&'a str),
    Group(Group<'a>),
}

pub struct Group<'a> {
    /// The opening bracket.
    pub open: &'a str,
    pub tokens: Vec<Token<'a>>,
    pub is_closed: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Notation {
    /// At least five binary digits, or a picture of the dots.
    Dots,
    Hex,
    Other,
}

#[derive(Clone, Copy)]
pub struct Number {
    pub value: u32,
    pub notation: Notation,
}

impl<'a> Token<'a> {
    pub fn is(&self, mark: &str) -> bool {
        matches!(self, Self::Mark(own) if *own == mark)
    }

    pub fn word(&self) -> Option<&'a str> {
        if let Self::Word(word) = self { Some(word) } else { None }
    }

    pub fn group(&self) -> Option<&Group<'a>> {
        if let Self::Group(group) = self { Some(group) } else { None }
    }

    /// Where it starts.
    pub fn source(&self) -> &'a str {
        let (Self::Word(text)
        | Self::Text(text)
        | Self::Mark(text)
        | Self::Group(Group { open: text, .. })) = self;
        text
    }
}

/// Reads a number as C, Arduino, Python, Rust, BASIC or Pascal write it, or as bare binary digits.
pub fn number(word: &str) -> Option<Number> {
    let lower = word.to_ascii_lowercase();
    let lower = lower.trim_end_matches("u8").trim_end_matches(['u', 'l']).trim_end_matches('_');
    let lower = if lower.starts_with('_') { lower.into() } else { lower.replace(['_', '\''], "") };
    let is_bare_binary =
        matches!(word.len(), 5 | 8) && word.bytes().all(|digit| b"01".contains(&digit));
    let prefixes =
        [("0x", 16), ("&h", 16), ("$", 16), ("0b", 2), ("&b", 2), ("b", 2), ("%", 2), ("0o", 8)];
    let prefixed =
        prefixes.into_iter().find_map(|(prefix, radix)| Some((lower.strip_prefix(prefix)?, radix)));
    let (digits, radix) = prefixed.unwrap_or((&lower, if is_bare_binary { 2 } else { 10 }));
    let notation = match radix {
        2 if digits.len() >= 5 => Notation::Dots,
        16 => Notation::Hex,
        _ => Notation::Other,
    };
    Some(Number { value: u32::from_str_radix(digits, radix).ok()?, notation })
}

/// The length of the comment or other text of no meaning that `rest` starts with.
fn ignored(rest: &str) -> Option<usize> {
    let line = || rest.find('\n').unwrap_or(rest.len());
    let up_to = |end: &str, from: usize| {
        rest[from..].find(end).map_or(rest.len(), |at| from + at + end.len())
    };
    let directive = rest.strip_prefix('#').map(|after| after.trim_start_matches([' ', '\t']));
    Some(match rest.as_bytes() {
        [b'/', b'*', ..] => up_to("*/", 2),
        [b'"', b'"', b'"', ..] | [b'\'', b'\'', b'\'', ..] => up_to(&rest[..3], 3),
        [b'\\', b'\n', ..] => 2,
        _ if directive.is_some_and(|text| text.starts_with("if 0")) => {
            let mut ends = rest.match_indices('#').map(|(at, _)| at);
            ends.find(|&at| ["#el", "#endif"].iter().any(|end| rest[at..].starts_with(end)))
                .unwrap_or(rest.len())
        }
        _ if directive
            .is_some_and(|text| text.starts_with("define ") || text.starts_with("define\t")) =>
        {
            1
        }
        [b'/', b'/', ..] | [b'#', ..] => line(),
        _ => {
            return rest
                .chars()
                .next()
                .filter(|&first| first != '\n' && first.is_whitespace())
                .map(char::len_utf8);
        }
    })
}

/// The length of the string that `rest` starts with, if it ends on its line.
fn quoted(rest: &str) -> Option<usize> {
    /// No row or name is longer, and looking further would make a line of quotes slow.
    const LONGEST: usize = 4096;
    let quote = rest.bytes().next().filter(|first| b"\"'".contains(first))?;
    let mut is_escaped = false;
    let mut inside = rest.bytes().take(LONGEST).skip(1).take_while(|&byte| byte != b'\n');
    let end = inside.position(|byte| {
        let was_escaped = is_escaped;
        is_escaped = !was_escaped && byte == b'\\';
        !was_escaped && byte == quote
    });
    end.map(|end| end + 2)
}

/// The length of the word that `rest` starts with, with any sign that makes it a number.
fn word_length(rest: &str) -> usize {
    let bytes = rest.as_bytes();
    let sign = usize::from(matches!(
        bytes,
        [b'&', b'B' | b'b' | b'H' | b'h', b'0'..=b'9', ..] | [b'$' | b'%', b'0' | b'1', ..]
    ));
    let is_separator =
        |at: usize| bytes[0] == b'0' && bytes.get(at + 1).is_some_and(u8::is_ascii_digit);
    let is_inside = |at: usize, each: char| {
        each.is_alphanumeric() || each == '_' || each == '\'' && is_separator(at)
    };
    rest.char_indices()
        .skip(sign)
        .find(|&(at, each)| !is_inside(at, each))
        .map_or(rest.len(), |(at, _)| at)
}

pub fn split(source: &str) -> Vec<Token<'_>> {
    let (mut tokens, mut outer) = (Vec::new(), Vec::<(&str, Vec<Token<'_>>)>::new());
    let mut rest = source;
    while let Some(first) = rest.chars().next() {
        if let Some(length) = ignored(rest) {
            rest = &rest[length..];
            continue;
        }
        let is_lifetime = tokens.last().is_some_and(|last: &Token<'_>| last.is("&"));
        let (string, word) = (quoted(rest).filter(|_| !is_lifetime), word_length(rest));
        let (text, after) = rest.split_at(string.unwrap_or(word.max(first.len_utf8())));
        rest = after;
        match first {
            _ if string.is_some() => tokens.push(Token::Text(&text[1..text.len() - 1])),
            _ if word > 0 => tokens.push(Token::Word(text)),
            '(' | '[' | '{' if outer.len() < DEEPEST => {
                outer.push((text, std::mem::take(&mut tokens)))
            }
            ')' | ']' | '}' => close(&mut tokens, &mut outer, true),
            _ => tokens.push(Token::Mark(text)),
        }
    }
    while !outer.is_empty() {
        close(&mut tokens, &mut outer, false);
    }
    tokens
}

fn close<'a>(
    tokens: &mut Vec<Token<'a>>,
    outer: &mut Vec<(&'a str, Vec<Token<'a>>)>,
    is_closed: bool,
) {
    if let Some((open, before)) = outer.pop() {
        let inside = std::mem::replace(tokens, before);
        tokens.push(Token::Group(Group { open, tokens: inside, is_closed }));
    }
}
