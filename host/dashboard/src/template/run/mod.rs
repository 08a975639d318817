//! Runs a template's statements.
//!
//! Where a condition or a loop's list is missing, nobody can know what its block would have done.
//! So the block shows `--` if it could have shown anything, and whatever it could have set becomes
//! missing. Otherwise a count that a loop keeps would read 0 for a dead source.

mod expressions;
mod series;
mod variables;

use super::{
    Site, World, builtins,
    output::Output,
    tree::{Branch, Loop, Macro, Statement},
    world::STEP_WORK,
};
use crate::{
    layout::Piece,
    value::{Fault, Limit, Missing, Value},
};
use std::{collections::BTreeMap, sync::Arc};
use variables::Variables;

/// Levels of statements, expressions and calls that may be under way at once.
const MOST_DEPTH: usize = 160;
/// What a template may show.
const MOST_OUTPUT: usize = 128 << 10;

pub struct Run<'t, 'w, 'a> {
    world: &'w mut World<'a>,
    variables: Variables<'t>,
    macros: Vec<&'t Macro>,
    /// The loops that are under way, the innermost last.
    rounds: Vec<Round<'t>>,
    /// How many graphs have been made of each call and items.
    graphs: BTreeMap<u64, usize>,
    output: Output,
    /// Whether the output is a value's, whose failures count only if that is shown.
    is_capturing: bool,
    /// Whether `autoescape` is on.
    is_escaping: bool,
    depth: usize,
}

struct Round<'t> {
    of: &'t Loop,
    items: Arc<[Value]>,
    /// Whether those are the keys of an object.
    is_of_object: bool,
    index: usize,
    /// What `loop.changed()` was last given.
    watched: Option<Value>,
    /// How many calls of `loop()` have led here.
    depth: usize,
}

/// What a block that is passed over is inside.
#[derive(Clone, Copy, Default)]
struct Inside {
    /// Its variables are not seen outside.
    scope: bool,
    /// A `break` in it does not reach the outside.
    own_loop: bool,
    /// What it shows goes into a value.
    capture: bool,
}

/// How a block has ended.
enum Flow {
    On,
    Break,
    Continue,
    /// It may or may not have left its loop.
    Unknown(Arc<Missing>, Arc<Site>),
}

impl<'t, 'w, 'a> Run<'t, 'w, 'a> {
    pub fn new(world: &'w mut World<'a>) -> Self {
        Self {
            world,
            variables: Variables::default(),
            macros: Vec::new(),
            rounds: Vec::new(),
            graphs: BTreeMap::new(),
            output: Output::default(),
            is_capturing: false,
            is_escaping: false,
            depth: 0,
        }
    }

    /// It fails only for a limit.
    pub fn render(mut self, body: &'t [Statement]) -> Result<Vec<Piece>, Fault> {
        self.block(body)?;
        if self.output.weight() > MOST_OUTPUT {
            return Err(Limit::Output.into());
        }
        Ok(self.output.into_pieces())
    }

    /// What statements show, as a value.
    pub fn capture(&mut self, body: &'t [Statement]) -> Result<Value, Fault> {
        self.capture_with(|run| run.scope(|run| run.block(body)).map(drop))
    }

    fn capture_with(
        &mut self,
        show: impl FnOnce(&mut Self) -> Result<(), Fault>,
    ) -> Result<Value, Fault> {
        let outer =
            (std::mem::take(&mut self.output), std::mem::replace(&mut self.is_capturing, true));
        let outcome = show(self);
        let captured = std::mem::replace(&mut self.output, outer.0);
        self.is_capturing = outer.1;
        outcome.and_then(|()| captured.into_value())
    }

    /// Takes one step, one level further down.
    fn step<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T, Fault>) -> Result<T, Fault> {
        self.world.spend(STEP_WORK + self.variables.len())?;
        if self.depth == MOST_DEPTH {
            return Err(Limit::Depth.into());
        }
        self.depth += 1;
        let outcome = work(self);
        self.depth -= 1;
        outcome
    }

    fn scope<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.variables.enter();
        let outcome = work(self);
        self.variables.leave(outer);
        outcome
    }

    fn block(&mut self, body: &'t [Statement]) -> Result<Flow, Fault> {
        for statement in body {
            match self.step(|run| run.statement(statement))? {
                Flow::On => {}
                other => return Ok(other),
            }
        }
        Ok(Flow::On)
    }

    fn statement(&mut self, statement: &'t Statement) -> Result<Flow, Fault> {
        match statement {
            Statement::Text(text) => {
                self.world.spend(text.len())?;
                self.output.push_text(text)?;
            }
            Statement::Show(expression, site) => {
                let value = self.value_or_missing(expression)?;
                self.show(&value, site)?;
            }
            Statement::If { branches, otherwise } => return self.choose(branches, otherwise),
            Statement::For(each) => {
                let items = self.value_or_missing(&each.items)?;
                return self.repeat(each, &items, 0);
            }
            Statement::Set(target, expression) => {
                let value = self.value_or_missing(expression)?;
                self.variables.assign(target, value, self.world)?;
            }
            Statement::Do(expression) => drop(self.value_or_missing(expression)?),
            Statement::Escape(setting, body) => {
                let setting = self.value_or_missing(setting)?;
                let is_on = setting.as_text() != Some("none") && setting.is_true().unwrap_or(false);
                let outer = std::mem::replace(&mut self.is_escaping, is_on);
                let flow = self.block(body);
                self.is_escaping = outer;
                return flow;
            }
            Statement::Scope(body) => return self.scope(|run| run.block(body)),
            Statement::Macro(definition) => {
                self.world.spend(self.macros.len())?;
                self.macros.retain(|other| other.name != definition.name);
                self.macros.push(definition);
            }
            Statement::Break => return Ok(Flow::Break),
            Statement::Continue => return Ok(Flow::Continue),
        }
        Ok(Flow::On)
    }

    fn show(&mut self, value: &Value, site: &Arc<Site>) -> Result<(), Fault> {
        self.world.spend(value.weight())?;
        let shown = match value {
            Value::Missing(missing) => Err(Fault::Missing(missing.clone())),
            Value::Text(_) if self.is_escaping => {
                builtins::escape(value).and_then(|escaped| self.output.push(&escaped))
            }
            _ => self.output.push(value),
        };
        match shown {
            Err(Fault::Missing(missing)) => {
                if !self.is_capturing {
                    self.world.report(site, &Fault::Missing(missing.clone()));
                }
                self.output.push_missing(&missing)
            }
            outcome => outcome,
        }
    }

    fn choose(
        &mut self,
        branches: &'t [Branch],
        otherwise: &'t [Statement],
    ) -> Result<Flow, Fault> {
        for (index, Branch { condition, site, body }) in branches.iter().enumerate() {
            match self.holds(condition) {
                Ok(true) => return self.block(body),
                Ok(false) => {}
                Err(Fault::Missing(missing)) => {
                    let bodies = branches[index..].iter().map(|branch| &branch.body[..]);
                    let may_leave = self.pass_over(bodies.chain([otherwise]), &missing, site)?;
                    return Ok(if may_leave {
                        Flow::Unknown(missing, site.clone())
                    } else {
                        Flow::On
                    });
                }
                Err(limit) => return Err(limit),
            }
        }
        self.block(otherwise)
    }

    fn repeat(&mut self, each: &'t Loop, items: &Value, depth: usize) -> Result<Flow, Fault> {
        let bodies = [&each.body[..], &each.otherwise];
        let is_of_object = items.as_object().is_some();
        let items: Arc<[Value]> = match self.chosen_items(each, items) {
            Ok(items) if items.is_empty() => return self.scope(|run| run.block(&each.otherwise)),
            Ok(items) => items.into(),
            Err(Fault::Missing(missing)) => {
                self.scope(|run| run.pass_over(bodies, &missing, &each.site))?;
                return Ok(Flow::On);
            }
            Err(limit) => return Err(limit),
        };
        let mut watched = None;
        for (index, item) in items.iter().enumerate() {
            self.world.spend(STEP_WORK)?;
            self.rounds.push(Round {
                of: each,
                items: items.clone(),
                is_of_object,
                index,
                watched,
                depth,
            });
            let flow = self.scope(|run| {
                run.variables.assign(&each.target, item.clone(), run.world)?;
                run.block(&each.body)
            });
            watched = self.rounds.pop().and_then(|round| round.watched);
            match flow? {
                Flow::On | Flow::Continue => {}
                Flow::Break => break,
                Flow::Unknown(missing, site) => {
                    self.scope(|run| run.pass_over([&each.body[..]], &missing, &site))?;
                    break;
                }
            }
        }
        Ok(Flow::On)
    }

    /// The items for which a loop's own condition holds.
    fn chosen_items(&mut self, each: &'t Loop, items: &Value) -> Result<Vec<Value>, Fault> {
        let items = self.variables.as_plain(items, self.world)?.items()?;
        self.world.spend(items.len() * crate::value::ITEM_WEIGHT)?;
        let Some(condition) = &each.condition else { return Ok(items) };
        let mut chosen = Vec::new();
        for item in items {
            let holds = self.scope(|run| {
                run.variables.assign(&each.target, item.clone(), run.world)?;
                run.holds(condition)
            });
            chosen.extend(holds?.then_some(item));
        }
        Ok(chosen)
    }

    /// Stands in for blocks of which it is not known whether they run. Returns whether one of them
    /// could leave the loop that it is in.
    fn pass_over(
        &mut self,
        bodies: impl IntoIterator<Item = &'t [Statement]>,
        missing: &Missing,
        site: &Arc<Site>,
    ) -> Result<bool, Fault> {
        let missing = Value::Missing(missing.with_shape(None));
        let (mut shows, mut may_leave) = (false, false);
        let mut blocks: Vec<_> = bodies.into_iter().map(|body| (body, Inside::default())).collect();
        let captured = Inside { scope: true, own_loop: true, capture: true };
        while let Some((body, inside)) = blocks.pop() {
            let scoped = Inside { scope: true, ..inside };
            for statement in body {
                self.world.spend(STEP_WORK + self.variables.len())?;
                match statement {
                    Statement::Text(text) => shows |= !inside.capture && !text.trim().is_empty(),
                    Statement::Show(expression, _) => {
                        shows |= !inside.capture;
                        blocks.extend(expression.block().map(|body| (body, captured)));
                    }
                    Statement::If { branches, otherwise } => {
                        let bodies = branches.iter().map(|branch| &branch.body).chain([otherwise]);
                        blocks.extend(bodies.map(|body| (&body[..], inside)));
                    }
                    Statement::For(each) => blocks.extend([
                        (&each.body[..], Inside { own_loop: true, ..scoped }),
                        (&each.otherwise, scoped),
                    ]),
                    Statement::Set(target, expression) => {
                        self.variables.spoil(target, &missing, inside.scope, self.world)?;
                        blocks.extend(expression.block().map(|body| (body, captured)));
                    }
                    Statement::Escape(_, body) => blocks.push((body, inside)),
                    Statement::Scope(body) => blocks.push((body, scoped)),
                    Statement::Macro(_) | Statement::Do(_) => {}
                    Statement::Break | Statement::Continue => may_leave |= !inside.own_loop,
                }
            }
        }
        if shows {
            self.show(&missing, site)?;
        }
        Ok(may_leave)
    }
}
