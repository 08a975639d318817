//! Matches a call's arguments with its parameters, and charges for its work.

use super::{Kind, no_text, patterns};
use crate::{
    template::{Dialect, World},
    value::{Fault, Value, fail},
    words::unknown,
};
use jiff::{Timestamp, tz::TimeZone};

type Outcome = Result<Value, Fault>;

#[derive(Debug)]
pub struct Builtin {
    pub name: &'static str,
    pub aliases: &'static [&'static str],
    pub shape: Shape,
    parameters: &'static [&'static str],
    /// How many of the parameters must be given, and how many may be without their names.
    required: usize,
    positional: usize,
    takes_more: bool,
    takes_any_name: bool,
    /// Whether it looks at missing arguments itself. Otherwise one makes its result missing.
    sees_missing: bool,
    /// Whether its time does not depend on the size of a list or an object.
    is_cheap: bool,
    constants: &'static [(usize, Constant)],
    run: fn(&mut Call<'_, '_>) -> Outcome,
}

/// What a builtin has to do with layout.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Plain,
    /// It can follow a function such as `bar()`.
    TakesLayout,
    MakesLayout,
}

/// What a text must name, which is checked when the file is read if it is a constant.
#[derive(Clone, Copy, Debug)]
pub enum Constant {
    Glyph,
    TimePattern,
    Zone,
    Regex,
    Entity,
    Builtin(Kind),
}

#[derive(Clone, Default)]
pub struct Arguments {
    pub plain: Vec<Value>,
    pub named: Vec<(String, Value)>,
}

/// A call that is under way.
pub struct Call<'w, 'a> {
    pub world: &'w mut World<'a>,
    /// The value for each parameter that has been given one.
    given: Vec<Option<Value>>,
    /// The arguments that no parameter has taken.
    pub more: Arguments,
}

pub const fn builtin(
    name: &'static str,
    parameters: &'static [&'static str],
    required: usize,
    run: fn(&mut Call<'_, '_>) -> Outcome,
) -> Builtin {
    Builtin {
        name,
        aliases: &[],
        shape: Shape::Plain,
        parameters,
        required,
        positional: parameters.len(),
        takes_more: false,
        takes_any_name: false,
        sees_missing: false,
        is_cheap: false,
        constants: &[],
        run,
    }
}

/// A builtin that takes one value and nothing else.
pub const fn unary(name: &'static str, run: fn(&mut Call<'_, '_>) -> Outcome) -> Builtin {
    builtin(name, &["value"], 1, run)
}

impl Builtin {
    pub const fn alias(self, aliases: &'static [&'static str]) -> Self {
        Self { aliases, ..self }
    }

    /// Parameters after the first `positional` are only given by name.
    pub const fn named_after(self, positional: usize) -> Self {
        Self { positional, ..self }
    }

    pub const fn taking_more(self) -> Self {
        Self { takes_more: true, ..self }
    }

    pub const fn taking_any_name(self) -> Self {
        Self { takes_any_name: true, ..self }
    }

    pub const fn seeing_missing(self) -> Self {
        Self { sees_missing: true, ..self }
    }

    pub const fn cheap(self) -> Self {
        Self { is_cheap: true, ..self }
    }

    pub const fn taking_layout(self) -> Self {
        Self { shape: Shape::TakesLayout, sees_missing: true, ..self }
    }

    pub const fn making_layout(self) -> Self {
        Self { shape: Shape::MakesLayout, sees_missing: true, ..self }
    }

    pub const fn checking(self, constants: &'static [(usize, Constant)]) -> Self {
        Self { constants, ..self }
    }

    pub fn sees_missing(&self) -> bool {
        self.sees_missing
    }

    /// The value for each parameter, and the other arguments.
    fn bind(
        &self,
        arguments: Arguments,
        has_subject: bool,
    ) -> Result<(Vec<Option<Value>>, Arguments), String> {
        let (name, parameters) = (self.name, self.parameters);
        let listed = || match &parameters[usize::from(has_subject).min(parameters.len())..] {
            [] => "it takes none".into(),
            own => format!("it takes {}", own.join(", ")),
        };
        let mut plain = arguments.plain.into_iter();
        let mut given: Vec<_> = plain.by_ref().take(self.positional).map(Some).collect();
        given.resize(parameters.len(), None);
        let mut more = Arguments { plain: plain.collect(), named: Vec::new() };
        if !more.plain.is_empty() && !self.takes_more {
            let by_name =
                parameters.get(self.positional).map(|first| format!(", and {first}= only by name"));
            return Err(format!(
                "`{name}` is given too many arguments; {}{}",
                listed(),
                by_name.unwrap_or_default()
            ));
        }
        for (word, value) in arguments.named {
            match parameters.iter().position(|parameter| *parameter == word) {
                Some(index) if given[index].is_none() => given[index] = Some(value),
                _ if self.takes_any_name => more.named.push((word, value)),
                Some(_) => return Err(format!("`{name}` is given its `{word}` twice")),
                None => {
                    let own = parameters.iter().copied().skip(has_subject.into());
                    return Err(format!("in `{name}`, {}", unknown("argument", &word, own)));
                }
            }
        }
        match given[..self.required].iter().position(Option::is_none) {
            Some(index) => Err(format!("`{name}` needs its argument `{}`", parameters[index])),
            None => Ok((given, more)),
        }
    }

    /// Finds what is wrong with a call's arguments, of which only the constants are known. Returns
    /// the entity that they name, if they do.
    pub fn check(
        &self,
        constants: Arguments,
        has_subject: bool,
        dialect: &Dialect,
    ) -> Result<Option<String>, String> {
        let (given, _) = self.bind(constants, has_subject)?;
        if let [(index, Constant::Entity)] = *self.constants {
            let text = given[index].as_ref().and_then(Value::as_text);
            return super::entities::id_of(text, dialect).map_err(|fault| fault.reason());
        }
        self.constants.iter().try_for_each(|&(index, constant)| {
            let Some(text) = given[index].as_ref().and_then(Value::as_text) else { return Ok(()) };
            let checked = match constant {
                Constant::Glyph => super::layout::glyph_named(text, dialect).map(drop),
                Constant::TimePattern => {
                    let time = Timestamp::UNIX_EPOCH.to_zoned_datetime(TimeZone::UTC);
                    super::time::formatted(text, &time, dialect).map(drop)
                }
                Constant::Entity => Ok(()),
                Constant::Zone => dialect.zone(text).map(drop),
                Constant::Regex => patterns::parse(text).map(drop),
                Constant::Builtin(kind) => {
                    kind.find(text).map(drop).ok_or_else(|| fail(kind.unknown(text)))
                }
            };
            checked.map_err(|fault| fault.reason())
        })?;
        Ok(None)
    }

    pub fn call(&self, arguments: Arguments, world: &mut World<'_>) -> Outcome {
        for value in arguments.plain.iter().chain(arguments.named.iter().map(|(_, value)| value)) {
            let is_free =
                self.is_cheap && (value.as_items().is_some() || value.as_object().is_some());
            world.spend(if is_free { 0 } else { value.weight() })?;
            if !self.sees_missing {
                value.present()?;
            }
        }
        let (given, more) = self.bind(arguments, false).map_err(fail)?;
        let outcome = (self.run)(&mut Call { world, given, more });
        if self.is_cheap { outcome } else { charged(outcome, world) }
    }
}

/// Charges for the making of a value, or of what stands for a missing one.
pub fn charged(outcome: Outcome, world: &mut World<'_>) -> Outcome {
    let weight = match &outcome {
        Ok(value) => value.weight(),
        Err(Fault::Missing(missing)) => missing.weight(),
        // It may have got as far as the largest value.
        Err(Fault::Limit(_)) => {
            let _ = world.spend(crate::value::MOST_WEIGHT);
            return outcome;
        }
    };
    crate::value::check_weight(weight)?;
    world.spend(weight).and(outcome)
}

impl Call<'_, '_> {
    /// An argument as it was given, even none or a missing one.
    pub fn given(&self, index: usize) -> Option<&Value> {
        self.given.get(index)?.as_ref()
    }

    /// An argument that must be given.
    pub fn value(&self, index: usize) -> &Value {
        self.given(index).unwrap_or(&Value::None)
    }

    /// An argument, unless it is left out or none.
    pub fn option(&self, index: usize) -> Option<&Value> {
        self.given(index).filter(|value| !matches!(value, Value::None))
    }

    /// An argument as it prints.
    pub fn printed(&self, index: usize) -> Result<String, Fault> {
        self.value(index).text().map(Into::into)
    }

    /// An argument that must be text.
    pub fn text(&self, index: usize) -> Result<String, Fault> {
        match self.value(index) {
            Value::Text(_) | Value::Layout(_) => self.printed(index),
            other => Err(no_text(other)),
        }
    }

    pub fn optional_text(&self, index: usize) -> Result<Option<String>, Fault> {
        self.option(index).map(|_| self.text(index)).transpose()
    }

    pub fn whole_or(&self, index: usize, usual: i64) -> Result<i64, Fault> {
        self.option(index).map_or(Ok(usual), Value::whole)
    }

    /// A whole number, of which less than 0 is 0.
    pub fn count_or(&self, index: usize, usual: usize) -> Result<usize, Fault> {
        let count =
            |value: &Value| Ok(usize::try_from(value.whole()?.max(0)).unwrap_or(usize::MAX / 2));
        self.option(index).map_or(Ok(usual), count)
    }

    pub fn flag_or(&self, index: usize, usual: bool) -> Result<bool, Fault> {
        self.given(index).map_or(Ok(usual), Value::is_true)
    }

    pub fn flag(&self, index: usize) -> Result<bool, Fault> {
        self.flag_or(index, false)
    }

    /// The items of the first argument.
    pub fn items(&mut self) -> Result<Vec<Value>, Fault> {
        let items = self.value(0).items()?;
        self.world.spend(items.len() * crate::value::ITEM_WEIGHT).map(|()| items)
    }

    /// An outcome, or else the argument at `index` if it has failed and that has been given.
    pub fn or_default(&self, index: usize, outcome: Outcome) -> Outcome {
        match (outcome, self.given(index)) {
            (Err(Fault::Missing(_)), Some(default)) => Ok(default.clone()),
            (outcome, _) => outcome,
        }
    }
}
