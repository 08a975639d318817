//! Jinja templates, with the dashboard's functions and filters, and limits on their work.

use super::piece::{Piece, Side, plain};
use jiff::ZonedDateTime;
use minijinja::{
    Environment, Error, ErrorKind, UndefinedBehavior, Value,
    value::{Kwargs, Rest, from_args},
};
use std::{
    collections::{BTreeMap, HashSet},
    io,
};

/// What stands for a value that is missing.
pub const PLACEHOLDER: &str = "--";
/// Instructions that one template may run, and bytes that it may give.
pub const MOST_STEPS: u64 = 20_000;
const LONGEST_ROW: usize = 16 * 1024;
/// Characters of a text that a piece keeps.
const LONGEST_TEXT: usize = 1000;

pub const FUNCTIONS: &[&str] = &[
    "fill",
    "bar",
    "graph",
    "scroll",
    "labelled",
    "big",
    "glyph",
    "now",
    "range",
    "dict",
    "namespace",
];
/// The filters that a misspelt one is compared with.
pub const FILTERS: &[&str] = &[
    "left",
    "right",
    "center",
    "bytes",
    "duration",
    "abs",
    "capitalize",
    "default",
    "first",
    "float",
    "format",
    "int",
    "join",
    "last",
    "length",
    "lines",
    "lower",
    "max",
    "min",
    "replace",
    "reverse",
    "round",
    "sort",
    "split",
    "string",
    "sum",
    "title",
    "trim",
    "upper",
];

/// One row or expression of a dashboard.
pub struct Template {
    name: String,
    source: String,
}

impl Template {
    pub fn has_graph(&self) -> bool {
        self.source.contains("graph")
    }
}

pub struct Templates(Environment<'static>);

fn text(value: &Value) -> String {
    if value.is_undefined() {
        PLACEHOLDER.into()
    } else {
        plain(&value.to_string()).chars().take(LONGEST_TEXT).collect()
    }
}

fn number(value: &Value) -> Option<f64> {
    value.to_string().trim_end_matches('%').parse().ok().filter(|number: &f64| number.is_finite())
}

/// Reads `(value, max, min=, max=, width=)`. The fraction is `None` if the value is no number.
fn scaled(arguments: &[Value]) -> Result<(Option<f32>, Option<usize>), Error> {
    let (value, most, options): (&Value, Option<f64>, Kwargs) = from_args(arguments)?;
    let (least, most) = (
        options.get::<Option<f64>>("min")?.unwrap_or(0.0),
        most.or(options.get("max")?).unwrap_or(100.0),
    );
    let fraction = number(value)
        .map(|value| ((value - least) / (most - least)) as f32)
        .filter(|fraction| fraction.is_finite());
    Ok((fraction, width(&options)?))
}

/// Reads the last of a function's options.
fn width(options: &Kwargs) -> Result<Option<usize>, Error> {
    let width: Option<i64> = options.get("width")?;
    options.assert_all_used().map(|()| width.map(|width| width.clamp(0, 255) as usize))
}

/// Bytes in at most four cells.
fn bytes(mut count: f64) -> String {
    for unit in ["B", "k", "M", "G", "T"] {
        match count {
            ..9.95 if unit != "B" => return format!("{count:.1}{unit}"),
            ..999.5 => return format!("{count:.0}{unit}"),
            _ => count /= 1000.0,
        }
    }
    format!("{count:.1}P")
}

/// The two largest units, or with `is_clock` as a player shows it.
fn duration(seconds: u64, is_clock: bool) -> String {
    let (hours, minutes, seconds) = (seconds / 3600, seconds / 60 % 60, seconds % 60);
    match hours {
        0 if is_clock => format!("{minutes}:{seconds:02}"),
        _ if is_clock => format!("{hours}:{minutes:02}:{seconds:02}"),
        ..24 => format!("{hours}h {minutes:02}m"),
        _ => format!("{}d {}h", hours / 24, hours % 24),
    }
}

impl Templates {
    /// `glyphs` are the names that `glyph()` takes.
    pub fn new(glyphs: HashSet<String>) -> Self {
        let mut jinja = Environment::new();
        jinja.set_undefined_behavior(UndefinedBehavior::SemiStrict);
        jinja.set_fuel(Some(MOST_STEPS));
        jinja.set_recursion_limit(50);
        // It is of no use in one row, and takes any amount of memory.
        jinja.remove_filter("indent");
        // A failure's place in the source is what lets the rest of its row stand.
        jinja.set_debug(true);
        jinja.add_function("fill", |with: Option<String>, options: Kwargs| {
            Ok::<_, Error>(
                Piece::Fill {
                    with: text(&with.unwrap_or(" ".into()).into()),
                    width: width(&options)?,
                }
                .mark(),
            )
        });
        jinja.add_function("bar", |arguments: Rest<Value>| {
            scaled(&arguments).map(|(fraction, width)| match fraction {
                Some(fraction) => Piece::Bar { fraction, width }.mark(),
                None => {
                    Piece::Labelled { text: PLACEHOLDER.into(), labels: Vec::new(), width }.mark()
                }
            })
        });
        jinja.add_function("graph", |arguments: Rest<Value>| {
            scaled(&arguments).map(|(fraction, width)| {
                Piece::Graph { fraction: fraction.unwrap_or(0.0), width }.mark()
            })
        });
        jinja.add_function("scroll", |value: &Value, options: Kwargs| {
            Ok::<_, Error>(Piece::Scroll { text: text(value), width: width(&options)? }.mark())
        });
        jinja.add_function("labelled", |arguments: Rest<Value>| {
            let (value, labels, options): (&Value, &[Value], Kwargs) = from_args(&arguments)?;
            Ok::<_, Error>(
                Piece::Labelled {
                    text: text(value),
                    labels: labels.iter().map(text).collect(),
                    width: width(&options)?,
                }
                .mark(),
            )
        });
        jinja.add_function("big", |value: &Value, options: Kwargs| {
            let rows = options.get("rows")?;
            options.assert_all_used().map(|()| Piece::Big { text: text(value), rows }.mark())
        });
        jinja.add_function("glyph", move |name: String| match glyphs.contains(&name) {
            true => Ok(Piece::Glyph(name).mark()),
            false => Err(Error::new(
                ErrorKind::UnknownFunction,
                super::diagnosis::unknown("glyph", &name, glyphs.iter().map(String::as_str)),
            )),
        });
        jinja.add_function("now", |pattern: &str| {
            jiff::fmt::strtime::format(pattern, &ZonedDateTime::now()).map_err(|error| {
                Error::new(
                    ErrorKind::UnknownFunction,
                    format!("now() cannot use this pattern: {error}"),
                )
            })
        });
        for (name, side) in [("left", Side::Left), ("center", Side::Center), ("right", Side::Right)]
        {
            jinja.add_filter(name, move |value: &Value, width: i64| {
                Piece::Field { text: text(value), width: width.clamp(0, 255) as usize, side }.mark()
            });
        }
        jinja.add_filter("bytes", |value: &Value| number(value).map_or(PLACEHOLDER.into(), bytes));
        jinja.add_filter("duration", |value: &Value, form: Option<&str>| {
            number(value).map_or(PLACEHOLDER.into(), |seconds| {
                duration(seconds as u64, form == Some("clock"))
            })
        });
        Self(jinja)
    }

    /// Compiles a template, and returns it with the names that it takes from outside.
    pub fn add(&mut self, source: String) -> Result<(Template, HashSet<String>), Error> {
        let name = self.0.templates().count().to_string();
        self.0.add_template_owned(name.clone(), source.clone())?;
        let names = self.0.get_template(&name)?.undeclared_variables(false);
        Ok((Template { name, source }, names))
    }

    pub fn has_filter(&self, name: &str) -> bool {
        !self
            .0
            .render_str(&format!("{{{{ 0|{name} }}}}"), ())
            .is_err_and(|error| error.kind() == ErrorKind::UnknownFilter)
    }

    /// Renders a template. Each `{{ }}` that fails is replaced by the placeholder.
    pub fn render(&self, template: &Template, values: &Value) -> String {
        self.try_render(template, values).0
    }

    /// Renders a template with 1 for each of its names, and returns what failed.
    pub fn failures(&self, template: &Template, names: &HashSet<String>) -> Vec<Error> {
        let values: BTreeMap<_, _> = names
            .iter()
            .filter(|name| !FUNCTIONS.contains(&&name[..]))
            .map(|name| (name.clone(), 1))
            .collect();
        self.try_render(template, &values.into()).1
    }

    fn try_render(&self, template: &Template, values: &Value) -> (String, Vec<Error>) {
        let (mut source, mut failures) = (template.source.clone(), Vec::new());
        loop {
            let mut row = Limited(Vec::new());
            let compiled = if failures.is_empty() {
                self.0.get_template(&template.name)
            } else {
                self.0.template_from_str(&source)
            };
            let error = match compiled
                .and_then(|compiled| compiled.render_captured_to(values, &mut row).map(drop))
            {
                Ok(()) => return (String::from_utf8_lossy(&row.0).into(), failures),
                Err(error) => error,
            };
            let block = error.range().filter(|_| !is_over_limit(&error)).and_then(|place| {
                let start = source
                    .get(..place.start)?
                    .rfind("{{")
                    .filter(|&start| !source[start..place.start].contains("}}"))?;
                Some(start..place.start + source[place.start..].find("}}")? + 2)
            });
            failures.push(error);
            match block {
                Some(block) => source.replace_range(block, PLACEHOLDER),
                None => return (PLACEHOLDER.into(), failures),
            }
        }
    }
}

/// Whether a template did too much work, or gave too much text.
pub fn is_over_limit(error: &Error) -> bool {
    matches!(error.kind(), ErrorKind::OutOfFuel | ErrorKind::WriteFailure)
}

struct Limited(Vec<u8>);

impl io::Write for Limited {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.0.len() + bytes.len() > LONGEST_ROW {
            return Err(io::ErrorKind::FileTooLarge.into());
        }
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
