//! Filters, tests, functions and methods: their names, their parameters, and what a call costs.
//!
//! All four are one kind of thing. What a filter, test or method is applied to is its first
//! argument, so `x | float(0)` and `float(x, 0)` are the same call.

mod call;
mod entities;
mod format;
mod layout;
mod lists;
mod methods;
mod numbers;
mod objects;
mod order;
mod patterns;
mod tests;
mod text;
mod time;
mod wrap;

pub use call::{Arguments, Builtin, Shape, charged};
pub use entities::STATE_OBJECT;
pub use format::{Spare, printf};
pub use objects::object_from;
pub use patterns::Pattern;
pub use tests::passes;
pub use text::escape;
pub use time::{part_of_time, time_arithmetic};

use crate::{
    value::{Fault, Value, fail},
    words::unknown,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Filter,
    Test,
    Function,
    Method,
}

/// Names from Jinja2, Python and Home Assistant that dashboards do not have, and what to say of them.
const LEFT_OUT: &[(&[&str], &str)] = &[
    (
        &["expand", "area_entities", "label_entities", "integration_entities", "closest"],
        "only the entities that a dashboard names are fetched; make a template sensor in Home Assistant",
    ),
    (&["state_translated"], "write states(x), and choose the words with `if`"),
    (
        &["as_timedelta"],
        "write timedelta(seconds=x), or for text such as 1:30:00, today_at(x) - today_at()",
    ),
    (&["intersect", "difference"], "write `a | select('in', b)`, or the same with reject"),
    (&["timetuple"], "write t.strftime('%j') for the day of the year"),
    (&["value_json"], "give the source json = true, and use the source's name"),
    (
        &[
            "append",
            "extend",
            "insert",
            "pop",
            "remove",
            "update",
            "setdefault",
            "clear",
            "popitem",
        ],
        "lists and objects do not change; make a new one, as with `list + [item]`",
    ),
    (&["random", "shuffle", "lipsum"], "it would change at every frame"),
    (&["urlize", "xmlattr", "forceescape"], "it is for web pages"),
    (&["cycler", "joiner"], "use loop.cycle() or loop.first"),
    (
        &["callable", "debug", "encode", "decode", "pack", "unpack"],
        "it is about Python's own objects",
    ),
];

impl Kind {
    pub fn all(self) -> impl Iterator<Item = &'static Builtin> {
        let tables: &[&[Builtin]] = match self {
            Self::Filter => &[
                entities::FILTERS,
                layout::FILTERS,
                text::FILTERS,
                numbers::FILTERS,
                numbers::FILTERS_AND_FUNCTIONS,
                lists::FILTERS,
                lists::FILTERS_AND_FUNCTIONS,
                order::FILTERS,
                objects::FILTERS,
                objects::FILTERS_AND_FUNCTIONS,
                patterns::FILTERS,
                time::FILTERS,
                time::FILTERS_AND_FUNCTIONS,
            ],
            Self::Test => &[tests::TESTS, patterns::TESTS, entities::TESTS],
            Self::Function => &[
                entities::FUNCTIONS,
                layout::FUNCTIONS,
                numbers::FILTERS_AND_FUNCTIONS,
                lists::FUNCTIONS,
                lists::FILTERS_AND_FUNCTIONS,
                order::FUNCTIONS,
                objects::FUNCTIONS,
                objects::FILTERS_AND_FUNCTIONS,
                time::FUNCTIONS,
                time::FILTERS_AND_FUNCTIONS,
            ],
            Self::Method => &[methods::METHODS, objects::METHODS, time::METHODS],
        };
        tables.iter().copied().flatten()
    }

    pub fn find(self, name: &str) -> Option<&'static Builtin> {
        self.all().find(|builtin| builtin.name == name || builtin.aliases.contains(&name))
    }

    fn word(self) -> &'static str {
        match self {
            Self::Filter => "filter",
            Self::Test => "test",
            Self::Function => "function",
            Self::Method => "method",
        }
    }

    /// Says that there is none of this name, and what was perhaps meant.
    pub fn unknown(self, name: &str) -> String {
        let uses = [
            (Self::Filter, format!("x | {name}")),
            (Self::Method, format!("x.{name}()")),
            (Self::Function, format!("{name}(x)")),
            (Self::Test, format!("x is {name}")),
        ];
        let word = self.word();
        match (left_out(name), uses.into_iter().find(|(kind, _)| kind.find(name).is_some())) {
            (Some(message), _) => message,
            (_, Some((_, example))) => format!("there is no {word} `{name}`; write {example}"),
            _ if matches!(name, "len" | "str") => {
                format!("there is no {word} `{name}`; write x | length, or x | string")
            }
            _ => unknown(word, name, self.all().map(|builtin| builtin.name)),
        }
    }
}

/// Says why a name that people know is not here.
pub fn left_out(name: &str) -> Option<String> {
    let (_, reason) = LEFT_OUT.iter().find(|(names, _)| names.contains(&name))?;
    Some(format!("`{name}` is left out of dashboards: {reason}"))
}

/// Home Assistant's named numbers.
pub fn constant(name: &str) -> Option<Value> {
    match name {
        "pi" => Some(std::f64::consts::PI.into()),
        "tau" => Some(std::f64::consts::TAU.into()),
        _ => None,
    }
}

/// The fault of a value that should have been text.
pub fn no_text(value: &Value) -> Fault {
    match value {
        Value::Number(_) | Value::Written(_) => fail(format!(
            "{} is not text; put `| string` after it, or give its source text = true",
            value.described()
        )),
        _ => value.is_no("text"),
    }
}
