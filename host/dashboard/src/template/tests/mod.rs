//! What expressions give, as text. The tests of whole dashboards are in `tests/engine`.

mod jinja2;

use super::{Code, Compiler, Dialect, World, builtins::Kind};
use crate::{Data, Locale, layout};
use std::collections::HashMap;

const VALUES: &str = include_str!("values.json");
const HOME_ASSISTANT: &str = include_str!("home_assistant.txt");
const ENTITIES: &str = include_str!("entities.txt");
const ENTITY_VALUES: &str = include_str!("entities.json");
const RELEASED: &str = include_str!("released.txt");
const OURS: &str = include_str!("ours.txt");

/// What a template shows, or else its first failure.
fn rendered(template: &str) -> Result<String, String> {
    let all = [VALUES, ENTITY_VALUES].map(|json| Data::from_json(json).unwrap());
    let values: HashMap<_, _> =
        all.iter().flat_map(Data::fields).map(|(name, data)| (name, data.0)).collect();
    let mut dialect =
        Dialect::new(layout::symbols::named().collect(), Locale::default(), jiff::tz::db().clone());
    dialect.has_entities = true;
    let code = Code { text: template.into(), start: 0, first_line: 1, line_starts: Vec::new() };
    let mut compiler = Compiler::new(&dialect, values.keys().map(String::as_str).chain(["dead"]));
    let template =
        compiler.template(&code).map_err(|error| format!("refused: {}", error.message()))?;
    let time = "2026-12-24T14:05:09.25[Europe/Berlin]".parse().unwrap();
    let mut world = World::new(&dialect, &values, &time, (2, 16));
    let text = layout::as_text(&template.render(&mut world)).map_err(|fault| fault.reason());
    world.failures().first().map_or(text, |failure| Err(format!("{:?}", failure.cause)))
}

/// The lines of a file, without its comments.
fn lines(file: &str) -> impl Iterator<Item = &str> {
    file.lines().filter(|line| !line.is_empty() && !line.starts_with('#'))
}

/// Each line is an expression or a template, ` => `, and its text, or `!` and words of its failure.
fn check_table(table: &str) {
    let wrong: Vec<_> = lines(table)
        .filter_map(|line| {
            let (code, expected) = line.split_once(" =>").unwrap();
            let is_template = code.contains("{%") || code.contains("{{");
            let outcome =
                rendered(&if is_template { code.into() } else { format!("{{{{ {code} }}}}") });
            let is_right = match (&outcome, expected.trim_start().strip_prefix('!')) {
                (Err(failure), Some(words)) => failure.contains(words.trim()),
                (Ok(text), None) => *text == expected.strip_prefix(' ').unwrap_or(expected),
                _ => false,
            };
            (!is_right).then(|| format!("{line}\n    gave {outcome:?}"))
        })
        .collect();
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn home_assistants_filters_give_what_they_give_there() {
    check_table(HOME_ASSISTANT);
}

#[test]
fn home_assistants_entities_give_what_they_give_there() {
    check_table(ENTITIES);
}

#[test]
fn missing_values_readings_and_our_own_filters_follow_the_manual() {
    check_table(OURS);
}

#[test]
fn templates_give_what_the_released_command_showed() {
    check_table(RELEASED);
}

/// The names of the filters, tests, functions and methods for which a text has no use.
fn unused_in(text: &str, spellings: impl Fn(Kind, &str) -> Vec<String>) -> Vec<String> {
    let has = |spelling: &String| {
        let is_end = |(start, _)| {
            !text[start + spelling.len()..]
                .starts_with(|next: char| next.is_alphanumeric() || next == '_')
        };
        text.match_indices(spelling).any(is_end)
    };
    let kinds = [Kind::Filter, Kind::Test, Kind::Function, Kind::Method];
    let all =
        kinds.into_iter().flat_map(|kind| kind.all().map(move |builtin| (kind, builtin.name)));
    all.filter(|&(kind, name)| !spellings(kind, name).iter().any(has))
        .map(|each| format!("{each:?}"))
        .collect()
}

#[test]
fn every_builtin_is_in_the_grammar_or_in_a_table() {
    let text =
        [jinja2::GRAMMAR, HOME_ASSISTANT, ENTITIES, OURS, RELEASED].concat().replace("| ", "|");
    let layout = ["fill", "bar", "graph", "scroll", "labelled", "big", "glyph"];
    let unused = unused_in(&text, |kind, name| match kind {
        Kind::Test => vec![format!("is {name}"), format!("is not {name}")],
        Kind::Method => vec![format!(".{name}")],
        // These need a screen.
        Kind::Function if layout.contains(&name) => vec![" ".into()],
        Kind::Filter | Kind::Function => {
            vec![
                format!("|{name}"),
                format!("map('{name}"),
                format!(" {name}"),
                format!("\n{name}"),
                format!("({name}"),
            ]
        }
    });
    assert!(unused.is_empty(), "{unused:?}");
}

#[test]
fn every_builtin_is_in_the_manual() {
    let manual = concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/templates.md");
    let manual = std::fs::read_to_string(manual).unwrap();
    let unused = unused_in(&manual, |_, name| {
        ["`", "| ", "+ ", "."].map(|start| format!("{start}{name}")).into()
    });
    assert!(unused.is_empty(), "{unused:?}");
}
