//! Glyphs on their way into the editor, and out of it as code.

use lcdbridge::Glyph;
use lcdbridge_dashboard::saved;
use serde::{Deserialize, Serialize};
use std::path::Path;

/// The words of C and C++ that a name in lower case could meet.
const C_KEYWORDS: &str = "and asm auto bool break case catch char class const continue default \
    delete do double else enum export extern false float for friend goto if inline int long \
    namespace new not operator or private protected public register return short signed sizeof \
    static struct switch template this throw true try typedef union unsigned using virtual void \
    volatile while xor";

#[derive(Deserialize, Serialize)]
pub struct Named {
    pub name: String,
    /// From the top, with the leftmost dot in bit 4.
    pub rows: Vec<u8>,
}

/// What a file holds.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Found {
    glyphs: Vec<Named>,
    passed_over: Vec<PassedOver>,
}

#[derive(Serialize)]
struct PassedOver {
    name: String,
    reason: String,
    /// The glyph that it would be, if it could be one after all.
    rows: Option<Vec<u8>>,
}

/// The glyphs in a file, as the command reads it.
pub fn parse(name: &str, bytes: &[u8]) -> Result<saved::Glyphs, String> {
    if bytes.len() > saved::MOST_GLYPH_FILE_BYTES {
        let most = saved::MOST_GLYPH_FILE_BYTES >> 20;
        return Err(format!(
            "it is over the limit of {most} MiB; give only the part that has the glyphs"
        ));
    }
    saved::glyphs(bytes, Path::new(name), None).map_err(|error| match error {
        saved::GlyphsError::Text(_) => format!("{error}; give text, or a PNG, PBM or XBM picture"),
        saved::GlyphsError::Glyph(_) => error.to_string(),
    })
}

pub fn read(name: &str, bytes: &[u8]) -> Result<Found, String> {
    let found = parse(name, bytes)?;
    let rows = |glyph: Glyph| glyph.rows().to_vec();
    let glyphs = found.named.into_iter().map(|(name, glyph)| Named { name, rows: rows(glyph) });
    let passed_over = found.passed_over.into_iter().map(|list| PassedOver {
        name: list.name,
        reason: list.reason,
        rows: list.glyph.map(rows),
    });
    Ok(Found { glyphs: glyphs.collect(), passed_over: passed_over.collect() })
}

/// A way to write glyphs down.
#[derive(Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Form {
    C,
    Python,
    Rust,
    Dashboard,
    DotArt,
}

impl Form {
    /// The glyphs that are not blank, each under a name of its own that this form allows.
    pub fn write(self, glyphs: &[Named]) -> String {
        let (mut names, mut parts) = (Vec::new(), Vec::new());
        for (slot, glyph) in glyphs.iter().enumerate() {
            let Some(last) = glyph.rows.iter().rposition(|&row| row != 0) else { continue };
            let mut rows = glyph.rows.clone();
            rows.resize(if last < 8 { 8 } else { 11 }, 0);
            let mut name = self.name(&glyph.name, slot);
            while names.contains(&name) {
                name += &format!("_{slot}");
            }
            parts.push(self.declaration(&name, &rows));
            names.push(name);
        }
        match self {
            _ if parts.is_empty() => String::new(),
            Self::Dashboard => format!("[glyph]\n{}", parts.concat()),
            Self::DotArt => parts.join("\n"),
            Self::C | Self::Python | Self::Rust => parts.concat(),
        }
    }

    fn name(self, typed: &str, slot: usize) -> String {
        let is_code = matches!(self, Self::C | Self::Python | Self::Rust);
        let is_allowed = |each: char| match is_code {
            true => each.is_ascii_alphanumeric() || each == '_',
            false => each.is_alphanumeric() || "-_".contains(each),
        };
        let words: Vec<_> =
            typed.split(|each| !is_allowed(each)).filter(|word| !word.is_empty()).collect();
        let mut name = if typed.contains(|each: char| each.is_alphanumeric() && is_allowed(each)) {
            words.join("_")
        } else {
            format!("glyph{slot}")
        };
        let is_keyword = self == Self::C && C_KEYWORDS.split(' ').any(|word| word == name);
        if is_keyword || is_code && name.starts_with(|first: char| first.is_ascii_digit()) {
            name.insert_str(0, "glyph_");
        }
        // Constants are written so, and then meet no keyword.
        if matches!(self, Self::Python | Self::Rust) { name.to_ascii_uppercase() } else { name }
    }

    fn declaration(self, name: &str, rows: &[u8]) -> String {
        let joined = |write: fn(&u8) -> String, between| {
            rows.iter().map(write).collect::<Vec<_>>().join(between)
        };
        let (count, hex) = (rows.len(), joined(|row| format!("0x{row:02X}"), ", "));
        match self {
            Self::C => format!("uint8_t {name}[{count}] = {{{hex}}};\n"),
            Self::Python => format!("{name} = [{hex}]\n"),
            Self::Rust => format!("const {name}: [u8; {count}] = [{hex}];\n"),
            Self::Dashboard => {
                let key = if name.is_ascii() { name.into() } else { format!("\"{name}\"") };
                format!("{key} = \"{}\"\n", joined(u8::to_string, ","))
            }
            Self::DotArt => {
                let dots = |row: &u8| format!("{row:05b}").replace('0', ".").replace('1', "#");
                format!("{name}:\n{}\n", joined(dots, "\n"))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use lcdbridge_dashboard::{Dashboard, Options};

    const NAMES: [&str; 8] = ["if", "if", "2 up", "", "größe", "a-b", "\"];x//", "Self"];

    fn glyphs() -> Vec<Named> {
        let rows = |slot: u8| vec![slot + 1; if slot == 7 { 11 } else { 3 }];
        (0..).zip(NAMES).map(|(slot, name)| Named { name: name.into(), rows: rows(slot) }).collect()
    }

    #[test]
    fn every_form_is_read_back_with_names_that_it_allows() {
        for (form, names) in [
            (Form::C, "glyph_if glyph_if_1 glyph_2_up glyph3 gr_e a_b x Self"),
            (Form::Python, "IF IF_1 GLYPH_2_UP GLYPH3 GR_E A_B X SELF"),
            (Form::Rust, "IF IF_1 GLYPH_2_UP GLYPH3 GR_E A_B X SELF"),
            (Form::DotArt, "if if_1 2_up glyph3 größe a-b x Self"),
        ] {
            let text = form.write(&glyphs());
            let found = read("copied", text.as_bytes()).unwrap().glyphs;
            assert!(found.iter().map(|each| &each.name).eq(names.split(' ')), "{text}");
            assert!(
                found
                    .into_iter()
                    .map(|each| each.rows)
                    .eq(glyphs().into_iter().map(|each| each.rows))
            );
        }
    }

    #[test]
    fn a_dashboard_takes_the_table() {
        let page = "[[page]]\nrows = [\"{{ glyph('größe') }}{{ glyph('2_up') }}\"]";
        Dashboard::parse(&(Form::Dashboard.write(&glyphs()) + page), Options::new()).unwrap();
    }

    #[test]
    fn blank_slots_are_left_out() {
        assert_eq!(Form::Dashboard.write(&[Named { name: "a".into(), rows: vec![0; 8] }]), "");
    }
}
