//! Turns the parser's tree into ours, and refuses every name that cannot be right.

mod calls;
mod entities;
mod expressions;

use super::{
    Code, Dialect, Site, Template,
    builtins::{self, Kind},
    parse,
    tree::{Branch, Expression, Loop, Macro, Statement, Target},
};
use crate::{
    Figure, FileError,
    words::{shortened, unknown},
};
use minijinja::machinery::{Span, ast};
use std::{
    collections::{BTreeMap, BTreeSet},
    sync::Arc,
};

/// Levels of statements and expressions within each other.
const MOST_DEPTH: usize = 100;

/// Compiles the templates of one file.
pub struct Compiler<'a> {
    dialect: &'a Dialect,
    /// The names of the sources, and the program's own.
    outside: BTreeSet<&'a str>,
    used: Used,
}

/// What a file's templates take from outside.
#[derive(Default)]
pub struct Used {
    /// Sources, figures and the program's own names.
    pub names: BTreeSet<String>,
    /// The ids of the entities that they spell out, each with the line of a use.
    pub entities: Vec<(String, usize)>,
}

/// The state of compiling one template.
struct Lowering<'a> {
    dialect: &'a Dialect,
    code: &'a Code,
    outside: &'a BTreeSet<&'a str>,
    depth: usize,
    /// The names that it reads, each with its place, and those that it gives a value itself.
    read: Vec<(String, usize)>,
    assigned: BTreeSet<String>,
    /// Likewise for macros.
    called: Vec<(String, usize)>,
    macros: BTreeSet<String>,
    /// The functions to which `{% set %}` has given another name.
    aliases: BTreeMap<String, &'static str>,
    /// What the innermost filter of a `{% filter %}` or `{% set %}` block takes.
    block: Option<Expression>,
    /// Within a macro, the names that it has set.
    enclosed: Option<BTreeSet<String>>,
    /// The hash that names the last call of `graph()`.
    last_graph: Option<u64>,
    entities: Vec<(String, usize)>,
}

impl<'a> Compiler<'a> {
    pub fn new(dialect: &'a Dialect, outside: impl Iterator<Item = &'a str>) -> Self {
        Self { dialect, outside: outside.collect(), used: Used::default() }
    }

    pub fn is_outside_name(&self, name: &str) -> bool {
        self.outside.contains(name)
    }

    pub fn into_used(self) -> Used {
        self.used
    }

    pub fn template(&mut self, code: &Code) -> Result<Template, FileError> {
        let mut lowering = Lowering::new(self.dialect, &self.outside, code);
        let body = lowering.statements(std::slice::from_ref(&parse::template(code)?))?;
        lowering.finish(body, &mut self.used)
    }

    /// Compiles an expression. Home Assistant's users write braces round one, or a whole template.
    pub fn expression(&mut self, code: &Code) -> Result<Template, FileError> {
        if code.text.trim_start().starts_with("{{") || code.text.contains("{%") {
            let mut template = self.template(code)?;
            template
                .body
                .retain(|each| !matches!(each, Statement::Text(text) if text.trim().is_empty()));
            return Ok(template);
        }
        let mut lowering = Lowering::new(self.dialect, &self.outside, code);
        let expression = lowering.expression(&parse::expression(code)?)?;
        let body = vec![Statement::Show(expression, lowering.site_between(0, code.text.len()))];
        lowering.finish(body, &mut self.used)
    }
}

impl<'a> Lowering<'a> {
    fn new(dialect: &'a Dialect, outside: &'a BTreeSet<&'a str>, code: &'a Code) -> Self {
        Self {
            dialect,
            code,
            outside,
            depth: 0,
            read: Vec::new(),
            assigned: BTreeSet::new(),
            called: Vec::new(),
            macros: BTreeSet::new(),
            aliases: BTreeMap::new(),
            block: None,
            enclosed: None,
            last_graph: None,
            entities: Vec::new(),
        }
    }

    fn is_outside_value(&self, name: &str) -> bool {
        self.outside.contains(name) || Figure::named(name).is_some()
    }

    /// Checks every name, and adds those from outside to `used`.
    fn finish(self, body: Vec<Statement>, used: &mut Used) -> Result<Template, FileError> {
        let mistake = |place, message| Err(FileError::new(self.code.line_at(place), message));
        let values = || {
            let own = self.assigned.iter().map(String::as_str);
            own.chain(self.outside.iter().copied())
                .chain(Figure::ALL.iter().map(|each| each.name()))
        };
        for (name, place) in &self.called {
            if values().any(|other| other == name) && !self.macros.contains(name) {
                return mistake(*place, format!("`{name}` is a value; write it without brackets"));
            } else if !self.macros.contains(name) {
                return mistake(*place, Kind::Function.unknown(name));
            }
        }
        for (name, place) in &self.read {
            if self.is_outside_value(name) {
                used.names.insert(name.clone());
            } else if self.assigned.contains(name) || builtins::constant(name).is_some() {
            } else if Kind::Function.find(name).is_some() {
                return mistake(*place, format!("`{name}` is a function; write {name}()"));
            } else if name == "text" {
                let cure = "there is no source `text`; for the display's text entity, \
                            add discovery = true to [mqtt]";
                return mistake(*place, cure.into());
            } else {
                let message = unknown("source, figure or function", name, values());
                return mistake(*place, builtins::left_out(name).unwrap_or(message));
            }
        }
        let site = self.site_between(0, self.code.text.len());
        let site =
            Arc::new(Site { start: self.code.start, line: site.line, code: site.code.clone() });
        used.entities.extend(self.entities);
        Ok(Template { body, site, has_graph: self.last_graph.is_some() })
    }

    fn mistake(&self, span: Span, message: impl Into<String>) -> FileError {
        FileError::new(self.code.line_at(span.start_offset as usize), message)
    }

    fn site_between(&self, start: usize, end: usize) -> Arc<Site> {
        let code = self.code.text.get(start..end).unwrap_or_default().trim();
        let code = code.strip_prefix("{{").filter(|rest| !rest.contains("}}")).unwrap_or(code);
        let code = shortened(code.trim(), 48);
        Arc::new(Site { start: self.code.start + 1 + start, line: self.code.line_at(start), code })
    }

    /// The site from the start of one span to the end of another.
    fn site(&self, start: Span, end: Span) -> Arc<Site> {
        self.site_between(start.start_offset as usize, end.end_offset as usize)
    }

    /// Does some work one level further down.
    fn deeper<T>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<T, FileError>,
    ) -> Result<T, FileError> {
        if self.depth == MOST_DEPTH {
            return Err(FileError::new(self.code.first_line, parse::TOO_DEEP));
        }
        self.depth += 1;
        let outcome = work(self);
        self.depth -= 1;
        outcome
    }

    fn statements(&mut self, statements: &[ast::Stmt<'_>]) -> Result<Vec<Statement>, FileError> {
        if let [ast::Stmt::Template(whole)] = statements {
            return self.statements(&whole.children);
        }
        self.deeper(|this| statements.iter().map(|each| this.statement(each)).collect())
    }

    fn statement(&mut self, statement: &ast::Stmt<'_>) -> Result<Statement, FileError> {
        let left_out = |span, name: &str| {
            Err(self.mistake(span, format!("{{% {name} %}} is left out of dashboards")))
        };
        Ok(match statement {
            ast::Stmt::Template(whole) => Statement::Scope(self.statements(&whole.children)?),
            ast::Stmt::EmitRaw(text) => Statement::Text(text.raw.replace("\r\n", "\n")),
            ast::Stmt::EmitExpr(show) => {
                Statement::Show(self.expression(&show.expr)?, self.site(show.span(), show.span()))
            }
            ast::Stmt::IfCond(first) => self.branches(first)?,
            ast::Stmt::ForLoop(each) => {
                self.assigned.insert("loop".into());
                Statement::For(Box::new(Loop {
                    target: self.target(&each.target)?,
                    items: self.expression(&each.iter)?,
                    condition: each
                        .filter_expr
                        .as_ref()
                        .map(|it| self.expression(it))
                        .transpose()?,
                    site: self.site(each.span(), each.iter.span()),
                    body: self.statements(&each.body)?,
                    otherwise: self.statements(&each.else_body)?,
                }))
            }
            ast::Stmt::WithBlock(with) => {
                let (mut targets, mut values) = (Vec::new(), Vec::new());
                for (target, value) in &with.assignments {
                    targets.push(self.target(target)?);
                    values.push(self.expression(value)?);
                }
                let sets = targets
                    .into_iter()
                    .zip(values)
                    .map(|(target, value)| Statement::Set(target, value));
                Statement::Scope(sets.chain(self.statements(&with.body)?).collect())
            }
            ast::Stmt::Set(set)
                if let (ast::Expr::Var(alias), Some(function)) =
                    (&set.target, self.function_named_by(&set.expr)) =>
            {
                self.aliases.insert(alias.id.into(), function);
                Statement::Scope(Vec::new())
            }
            ast::Stmt::Set(set) => {
                Statement::Set(self.target(&set.target)?, self.expression(&set.expr)?)
            }
            ast::Stmt::SetBlock(set) => Statement::Set(
                self.target(&set.target)?,
                self.filtered(&set.body, set.filter.as_ref())?,
            ),
            ast::Stmt::FilterBlock(block) => Statement::Show(
                self.filtered(&block.body, Some(&block.filter))?,
                self.site(block.span(), block.filter.span()),
            ),
            ast::Stmt::Macro(definition) => Statement::Macro(self.definition(definition)?),
            ast::Stmt::Break(_) => Statement::Break,
            ast::Stmt::Continue(_) => Statement::Continue,
            ast::Stmt::AutoEscape(it) => {
                Statement::Escape(self.expression(&it.enabled)?, self.statements(&it.body)?)
            }
            ast::Stmt::Block(it) => return left_out(it.span(), "block"),
            ast::Stmt::Import(it) => return left_out(it.span(), "import"),
            ast::Stmt::FromImport(it) => return left_out(it.span(), "from"),
            ast::Stmt::Extends(it) => return left_out(it.span(), "extends"),
            ast::Stmt::Include(it) => return left_out(it.span(), "include"),
            ast::Stmt::CallBlock(it) => return left_out(it.span(), "call"),
            ast::Stmt::Do(it) => Statement::Do(self.call(&it.call, &mut 0)?),
        })
    }

    /// The function, if an expression is just the name of one.
    fn function_named_by(&self, expression: &ast::Expr<'_>) -> Option<&'static str> {
        let ast::Expr::Var(name) = expression else { return None };
        let is_value = self.is_outside_value(name.id) || self.assigned.contains(name.id);
        Kind::Function.find(name.id).filter(|_| !is_value).map(|function| function.name)
    }

    fn branches(
        &mut self,
        mut next: &ast::Spanned<ast::IfCond<'_>>,
    ) -> Result<Statement, FileError> {
        let mut branches = Vec::new();
        loop {
            branches.push(Branch {
                condition: self.expression(&next.expr)?,
                site: self.site(next.span(), next.expr.span()),
                body: self.statements(&next.true_body)?,
            });
            match &next.false_body[..] {
                [ast::Stmt::IfCond(other)] => next = other,
                rest => return Ok(Statement::If { branches, otherwise: self.statements(rest)? }),
            }
        }
    }

    /// A macro's statements. They run as part of an expression, and so must change nothing outside.
    /// Otherwise a missing value that kept them from running would leave no trace.
    fn enclosed_statements(&mut self, body: &[ast::Stmt<'_>]) -> Result<Vec<Statement>, FileError> {
        let outer = self.enclosed.replace(BTreeSet::new());
        let statements = self.statements(body);
        self.enclosed = outer;
        statements
    }

    /// What a block shows, after any filters.
    fn filtered(
        &mut self,
        body: &[ast::Stmt<'_>],
        filter: Option<&ast::Expr<'_>>,
    ) -> Result<Expression, FileError> {
        let block = Expression::Capture(self.statements(body)?);
        let Some(filter) = filter else { return Ok(block) };
        self.block = Some(block);
        self.expression(filter)
    }

    fn definition(&mut self, definition: &ast::Macro<'_>) -> Result<Macro, FileError> {
        self.macros.insert(definition.name.into());
        let required = definition.args.len().saturating_sub(definition.defaults.len());
        let mut parameters = Vec::new();
        for (index, parameter) in definition.args.iter().enumerate() {
            let Target::Name(name) = self.target(parameter)? else {
                return Err(self.mistake(parameter.span(), "a macro's parameter is a plain name"));
            };
            let default =
                index.checked_sub(required).and_then(|index| definition.defaults.get(index));
            parameters.push((name, default.map(|default| self.expression(default)).transpose()?));
        }
        Ok(Macro {
            name: definition.name.into(),
            parameters,
            body: self.enclosed_statements(&definition.body)?,
        })
    }

    fn target(&mut self, target: &ast::Expr<'_>) -> Result<Target, FileError> {
        match target {
            ast::Expr::Var(name) => {
                self.assigned.insert(name.id.into());
                if let Some(own) = &mut self.enclosed {
                    own.insert(name.id.into());
                }
                Ok(Target::Name(name.id.into()))
            }
            ast::Expr::GetAttr(field) if let ast::Expr::Var(namespace) = &field.expr => {
                if self.enclosed.as_ref().is_some_and(|own| !own.contains(namespace.id)) {
                    let rule = "a macro can change only a namespace that it has made";
                    return Err(self.mistake(target.span(), rule));
                }
                self.read.push((namespace.id.into(), namespace.span().start_offset as usize));
                Ok(Target::Field { namespace: namespace.id.into(), name: field.name.into() })
            }
            ast::Expr::List(list) => self.deeper(|this| {
                let targets = list.items.iter().map(|item| this.target(item));
                targets.collect::<Result<_, _>>().map(Target::Several)
            }),
            _ => {
                Err(self.mistake(target.span(), "only a name, or a namespace's field, can be set"))
            }
        }
    }
}
