//! A template's own variables, in their scopes, and its namespaces.

use crate::{
    template::{World, access, tree::Target, world::STEP_WORK},
    value::{Fault, Fields, Value, fail},
};

#[derive(Default)]
pub struct Variables<'t> {
    /// Those of every scope, the innermost last.
    stack: Vec<(&'t str, Value)>,
    scope: Scope,
    namespaces: Vec<Fields>,
}

/// Places in the stack of variables.
#[derive(Clone, Copy, Default)]
pub struct Scope {
    start: usize,
    /// Where the template's outermost variables end, once another scope has begun.
    outermost_end: Option<usize>,
    /// Where the macro that is running starts. It does not see its caller's variables.
    macro_start: usize,
}

impl<'t> Variables<'t> {
    pub fn len(&self) -> usize {
        self.stack.len()
    }

    /// Begins a scope, and returns the one to go back to.
    pub fn enter(&mut self) -> Scope {
        let (outer, start) = (self.scope, self.stack.len());
        self.scope = Scope { start, outermost_end: outer.outermost_end.or(Some(start)), ..outer };
        outer
    }

    /// Makes the scope that has just begun a macro's.
    pub fn hide_callers(&mut self) {
        self.scope.macro_start = self.scope.start;
    }

    pub fn leave(&mut self, outer: Scope) {
        self.stack.truncate(self.scope.start);
        self.scope = outer;
    }

    pub fn get(&self, name: &str) -> Option<&Value> {
        let outermost = &self.stack[..self.scope.outermost_end.unwrap_or(0)];
        let visible = outermost.iter().chain(&self.stack[self.scope.macro_start..]);
        visible.rev().find(|(other, _)| *other == name).map(|(_, value)| value)
    }

    pub fn set(&mut self, name: &'t str, value: Value) {
        match self.stack[self.scope.start..].iter_mut().find(|(other, _)| *other == name) {
            Some((_, kept)) => *kept = value,
            None => self.stack.push((name, value)),
        }
    }

    pub fn add_namespace(&mut self, fields: Fields) -> Value {
        self.namespaces.push(fields);
        Value::Namespace(self.namespaces.len() - 1)
    }

    /// A namespace as an object, or any other value as it is.
    pub fn as_plain(&self, value: &Value, world: &mut World<'_>) -> Result<Value, Fault> {
        let Value::Namespace(index) = value else { return Ok(value.clone()) };
        world.spend(STEP_WORK * self.namespaces[*index].len())?;
        Value::object(self.namespaces[*index].clone())
    }

    /// A field or an item of any value.
    pub fn item(&self, of: &Value, key: &Value, world: &mut World<'_>) -> Result<Value, Fault> {
        match of {
            Value::Namespace(index) => access::field(&self.namespaces[*index], key, world),
            _ => access::item(of, key, world),
        }
    }

    /// It fails only for a limit. What cannot be assigned becomes missing.
    pub fn assign(
        &mut self,
        target: &'t Target,
        value: Value,
        world: &mut World<'_>,
    ) -> Result<(), Fault> {
        world.spend(STEP_WORK + self.len())?;
        match target {
            Target::Name(name) => self.set(name, value),
            Target::Field { namespace, name } => match self.get(namespace) {
                Some(&Value::Namespace(index)) => {
                    world.spend(name.len())?;
                    self.namespaces[index].insert(name.as_str().into(), value);
                }
                Some(Value::Missing(_)) => {}
                _ => self.set(
                    namespace,
                    Value::missing("only a namespace() has fields that can be set"),
                ),
            },
            Target::Several(targets) => {
                world.spend(value.weight())?;
                let items = value.items().and_then(|items| match (items.len(), targets.len()) {
                    (given, wanted) if given == wanted => Ok(items),
                    (given, wanted) => {
                        Err(fail(format!("{given} values cannot go into {wanted} names")))
                    }
                });
                let items = match items {
                    Err(Fault::Missing(missing)) => vec![Value::Missing(missing); targets.len()],
                    other => other?,
                };
                for (target, item) in targets.iter().zip(items) {
                    self.assign(target, item, world)?;
                }
            }
        }
        Ok(())
    }

    /// Makes a target missing. If it `is_scoped`, only its namespaces can be seen from here.
    pub fn spoil(
        &mut self,
        target: &'t Target,
        missing: &Value,
        is_scoped: bool,
        world: &mut World<'_>,
    ) -> Result<(), Fault> {
        match target {
            Target::Name(_) if is_scoped => Ok(()),
            Target::Several(targets) => {
                targets.iter().try_for_each(|target| self.spoil(target, missing, is_scoped, world))
            }
            _ => self.assign(target, missing.clone(), world),
        }
    }
}
