//! Glyphs as C arrays. Editors often give a whole sketch, so all but initialisers is passed over.

use super::{GlyphError, NamedGlyph, Rows};

pub fn parse(source: &str) -> Result<Vec<NamedGlyph>, GlyphError> {
    let mut glyphs = Vec::new();
    let mut rest = source;
    while let Some(open) = rest.find('{') {
        let before = rest[..open].trim_end();
        let declaration = before.strip_suffix('=');
        let stands_alone = before
            .trim_matches(|each: char| each.is_whitespace() || ",;".contains(each))
            .is_empty();
        if declaration.is_none() && !stands_alone {
            rest = &rest[open + 1..];
            continue;
        }
        let (found, after) = initialiser(source, &rest[open..])?;
        let name = declaration.and_then(variable);
        let is_table = found.len() > 1;
        glyphs.extend(found.into_iter().enumerate().map(|(index, rows)| NamedGlyph {
            name: name.map(|name| if is_table { format!("{name}{index}") } else { name.into() }),
            glyph: rows.glyph,
        }));
        rest = after;
    }
    Ok(glyphs)
}

/// The name in a declaration such as `const byte heart[8] PROGMEM`.
fn variable(declaration: &str) -> Option<&str> {
    let statement = declaration.trim_end().rsplit([';', '\n']).next()?;
    let name = statement.split('[').next()?.trim_end();
    let name = name.rsplit(|each: char| !each.is_alphanumeric() && each != '_').next()?;
    (!name.is_empty()).then_some(name)
}

/// Reads from an opening brace to its match. Each innermost pair of braces is one glyph.
fn initialiser<'a>(source: &str, from: &'a str) -> Result<(Vec<Rows>, &'a str), GlyphError> {
    let (mut found, mut rows, mut depth) = (Vec::new(), Rows::default(), 0_usize);
    let is_mark = |each: char| each.is_whitespace() || "{},".contains(each);
    let mut rest = from;
    while let Some(next) = rest.chars().next() {
        let length =
            if is_mark(next) { next.len_utf8() } else { rest.find(is_mark).unwrap_or(rest.len()) };
        let (token, after) = rest.split_at(length);
        match token {
            "{" => depth += 1,
            "}" => {
                depth -= 1;
                found.extend((rows.count > 0).then(|| std::mem::take(&mut rows)));
            }
            _ if is_mark(next) => {}
            word => {
                rows.push_number(word).map_err(|message| GlyphError::at(source, word, message))?
            }
        }
        if depth == 0 {
            return Ok((found, after));
        }
        rest = after;
    }
    Err(GlyphError::at(source, from, "this { is never closed; add a }"))
}
