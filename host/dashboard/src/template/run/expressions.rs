//! Works out expressions.

use super::Run;
use crate::{
    template::{
        access,
        builtins::{self, Arguments},
        operators,
        tree::{Argument, Callee, Comparison, Expression},
    },
    value::{Fault, Fields, Value, fail},
};

impl<'t> Run<'t, '_, '_> {
    /// An expression's value. A missing one is a fault.
    pub fn value(&mut self, expression: &'t Expression) -> Result<Value, Fault> {
        let value = self.value_or_missing(expression)?;
        value.present()?;
        Ok(value)
    }

    /// An expression's value, which may be a missing one. It fails only for a limit.
    pub fn value_or_missing(&mut self, expression: &'t Expression) -> Result<Value, Fault> {
        match self.step(|run| run.work_out(expression)) {
            Err(Fault::Missing(missing)) => Ok(Value::Missing(missing)),
            outcome => outcome,
        }
    }

    /// Whether a condition is true.
    pub(super) fn holds(&mut self, condition: &'t Expression) -> Result<bool, Fault> {
        self.value_or_missing(condition)?.is_true()
    }

    fn values(&mut self, expressions: &'t [Expression]) -> Result<Vec<Value>, Fault> {
        expressions.iter().map(|each| self.value_or_missing(each)).collect()
    }

    fn work_out(&mut self, expression: &'t Expression) -> Result<Value, Fault> {
        match expression {
            Expression::Constant(value) => Ok(value.clone()),
            Expression::Name(name) => self.named(name),
            Expression::List(items) => Value::list(self.values(items)?),
            Expression::Tuple(items) => Value::tuple(self.values(items)?),
            Expression::Object(fields) => self.object(fields),
            Expression::Item(parts) => {
                let (of, key) = (self.value(&parts.0)?, self.value(&parts.1)?);
                self.variables.item(&of, &key, self.world)
            }
            Expression::Slice(parts) => {
                let parts = self.values(&parts[..])?;
                access::slice(&parts[0], [&parts[1], &parts[2], &parts[3]], self.world)
            }
            Expression::Not(inner) => Ok((!self.holds(inner)?).into()),
            Expression::Negate(inner) => {
                let value = self.value(inner)?;
                self.world.spend(value.weight())?;
                operators::negate(&value)
            }
            Expression::And(sides) => self.logic(sides, false),
            Expression::Or(sides) => self.logic(sides, true),
            Expression::Arithmetic(operator, sides) => {
                let (left, right) =
                    (self.value_or_missing(&sides.0)?, self.value_or_missing(&sides.1)?);
                self.world.spend(left.weight() + right.weight())?;
                let outcome = operators::apply(*operator, &left, &right, self.world);
                builtins::charged(outcome, self.world)
            }
            Expression::Compare(first, links) => self.chain(first, links),
            Expression::Choice(parts) => {
                let holds = self.holds(&parts[0])?;
                self.value_or_missing(&parts[if holds { 1 } else { 2 }])
            }
            Expression::Call(callee, arguments) => {
                let arguments = self.arguments(arguments)?;
                self.call(callee, arguments)
            }
            Expression::Capture(body) => self.capture(body),
        }
    }

    fn named(&mut self, name: &str) -> Result<Value, Fault> {
        self.world.spend(name.len())?;
        Ok(match self.variables.get(name) {
            Some(value) => value.clone(),
            None if name == "loop" && !self.rounds.is_empty() => self.round()?,
            None => match self.world.value(name) {
                Value::Missing(missing)
                    if matches!(missing.cause, crate::value::Cause::Other(_)) =>
                {
                    builtins::constant(name).unwrap_or(Value::Missing(missing))
                }
                value => value,
            },
        })
    }

    /// The variable `loop`.
    fn round(&mut self) -> Result<Value, Fault> {
        let round = self.rounds.last().ok_or_else(outside_loop)?;
        let (index, length) = (round.index, round.items.len());
        let item = |index: usize| round.items.get(index).cloned().unwrap_or(Value::Blank);
        let fields = [
            ("index", (index + 1).into()),
            ("index0", index.into()),
            ("revindex", (length - index).into()),
            ("revindex0", (length - index - 1).into()),
            ("first", (index == 0).into()),
            ("last", (index + 1 == length).into()),
            ("length", length.into()),
            ("depth", (round.depth + 1).into()),
            ("depth0", round.depth.into()),
            ("previtem", item(index.wrapping_sub(1))),
            ("nextitem", item(index + 1)),
        ];
        self.world.spend(fields.len() * 2 * crate::value::ITEM_WEIGHT)?;
        Value::object(fields.into_iter().map(|(name, value)| (name.into(), value)).collect())
    }

    fn object(&mut self, fields: &'t [(Expression, Expression)]) -> Result<Value, Fault> {
        let mut object = Fields::new();
        for (key, value) in fields {
            let key = self.value(key)?;
            self.world.spend(key.weight())?;
            object.insert(key.key()?.clone(), self.value_or_missing(value)?);
        }
        Value::object(object)
    }

    /// `or` if `decisive` is true, and else `and`.
    ///
    /// With a missing left side, the right may still decide it. So may a constant after `or`, which
    /// is the usual way to give a default.
    fn logic(
        &mut self,
        sides: &'t (Expression, Expression),
        decisive: bool,
    ) -> Result<Value, Fault> {
        let left = self.value_or_missing(&sides.0)?;
        match left.is_true() {
            Ok(truth) if truth == decisive => Ok(left),
            Ok(_) => self.value_or_missing(&sides.1),
            Err(missing) => {
                let right = self.value_or_missing(&sides.1)?;
                let is_default = decisive
                    && match &sides.1 {
                        Expression::List(items) => items.is_empty(),
                        Expression::Object(fields) => fields.is_empty(),
                        other => matches!(other, Expression::Constant(_)),
                    };
                if is_default || right.is_true().ok() == Some(decisive) {
                    Ok(right)
                } else {
                    Err(missing)
                }
            }
        }
    }

    fn chain(
        &mut self,
        first: &'t Expression,
        links: &'t [(Comparison, Expression)],
    ) -> Result<Value, Fault> {
        let mut left = self.value(first)?;
        for (comparison, right) in links {
            let right = self.value(right)?;
            let is_lookup = matches!(comparison, Comparison::In | Comparison::NotIn)
                && right.as_object().is_some();
            self.world.spend(left.weight() + if is_lookup { 0 } else { right.weight() })?;
            if !operators::compare(*comparison, &left, &right)? {
                return Ok(false.into());
            }
            left = right;
        }
        Ok(true.into())
    }

    fn arguments(&mut self, given: &'t [Argument]) -> Result<Arguments, Fault> {
        let mut arguments = Arguments::default();
        for argument in given {
            match argument {
                Argument::Plain(value) => arguments.plain.push(self.value_or_missing(value)?),
                Argument::Named(name, value) => {
                    self.world.spend(name.len())?;
                    arguments.named.push((name.clone(), self.value_or_missing(value)?))
                }
                Argument::Items(list) => {
                    let items = self.value(list)?.items()?;
                    self.world.spend(items.len() * crate::value::ITEM_WEIGHT)?;
                    arguments.plain.extend(items);
                }
                Argument::Fields(object) => {
                    let object = self.value(object)?;
                    self.world.spend(object.weight())?;
                    for (name, value) in
                        object.as_object().ok_or_else(|| object.is_no("an object"))?
                    {
                        arguments.named.push((name.text()?.into(), value.clone()));
                    }
                }
            }
        }
        Ok(arguments)
    }

    fn call(&mut self, callee: &'t Callee, mut arguments: Arguments) -> Result<Value, Fault> {
        match callee {
            Callee::Builtin(builtin) => {
                if let Some(subject) =
                    arguments.plain.first_mut().filter(|_| !builtin.sees_missing())
                {
                    *subject = self.variables.as_plain(subject, self.world)?;
                }
                builtin.call(arguments, self.world)
            }
            Callee::Graph(builtin, call) => {
                self.world.series = self.series(*call)?;
                builtin.call(arguments, self.world)
            }
            Callee::Test(test) => builtins::passes(test, arguments, self.world),
            Callee::Macro(name) => self.call_macro(name, arguments),
            Callee::Namespace => {
                let fields = builtins::object_from(arguments, self.world)?;
                Ok(self.variables.add_namespace(fields))
            }
            Callee::Changed => {
                let values = Value::tuple(arguments.plain)?;
                self.world.spend(values.weight())?;
                let last = self
                    .rounds
                    .last_mut()
                    .ok_or_else(outside_loop)?
                    .watched
                    .replace(values.clone());
                Ok((!last.map_or(Ok(false), |last| last.equals(&values))?).into())
            }
            Callee::Loop => {
                let round = self.rounds.last().ok_or_else(outside_loop)?;
                let (each, depth) = (round.of, round.depth + 1);
                let items = arguments.plain.first().ok_or_else(|| fail("loop() needs a list"))?;
                self.capture_with(|run| run.repeat(each, items, depth).map(drop))
            }
        }
    }

    fn call_macro(
        &mut self,
        name: &str,
        Arguments { plain, mut named }: Arguments,
    ) -> Result<Value, Fault> {
        self.world.spend(self.macros.len())?;
        let definition = self.macros.iter().copied().find(|each| each.name == name);
        let definition =
            definition.ok_or_else(|| fail(format!("the macro {name} is not defined yet")))?;
        self.scope(|run| {
            run.variables.hide_callers();
            let mut plain = plain.into_iter();
            for (parameter, default) in &definition.parameters {
                run.world
                    .spend(crate::template::world::STEP_WORK + named.len() + run.variables.len())?;
                let by_name = || {
                    Some(named.swap_remove(named.iter().position(|(name, _)| name == parameter)?).1)
                };
                let value = match (plain.next().or_else(by_name), default) {
                    (Some(value), _) => value,
                    (None, Some(default)) => run.value_or_missing(default)?,
                    (None, None) => Value::Blank,
                };
                run.variables.set(parameter, value);
            }
            if plain.next().is_some() || !named.is_empty() {
                return Err(fail(format!(
                    "the macro {name} is given an argument that it does not take"
                )));
            }
            run.capture(&definition.body)
        })
    }
}

fn outside_loop() -> Fault {
    fail("`loop` is only for inside a {% for %}")
}
