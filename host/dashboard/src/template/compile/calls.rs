//! Compiles filters, tests, functions and methods, and checks their arguments.

use super::Lowering;
use crate::{
    FileError,
    template::{
        builtins::{Arguments, Builtin, Kind, Shape},
        tree::{Argument, Callee, Expression},
    },
    value::Value,
};
use minijinja::machinery::{Span, ast};
use std::hash::{DefaultHasher, Hash, Hasher};

impl Lowering<'_> {
    pub(super) fn filter(
        &mut self,
        filter: &ast::Spanned<ast::Filter<'_>>,
    ) -> Result<Expression, FileError> {
        let subject = match &filter.expr {
            Some(subject) => Some(self.expression(subject)?),
            None => self.block.take(),
        };
        self.builtin(Kind::Filter, filter.name, subject, &filter.args, filter.span())
    }

    pub(super) fn test(
        &mut self,
        test: &ast::Spanned<ast::Test<'_>>,
    ) -> Result<Expression, FileError> {
        let subject = self.expression(&test.expr)?;
        self.builtin(Kind::Test, test.name, Some(subject), &test.args, test.span())
    }

    pub(super) fn call(
        &mut self,
        call: &ast::Spanned<ast::Call<'_>>,
        signs: &mut usize,
    ) -> Result<Expression, FileError> {
        let (mut callee, span) = (&call.expr, call.span());
        while let ast::Expr::UnaryOp(unary) = callee
            && matches!(unary.op, ast::UnaryOpKind::Neg)
        {
            (callee, *signs) = (&unary.expr, *signs + 1);
        }
        let callee = match callee {
            ast::Expr::GetAttr(method) => match (&method.expr, method.name) {
                (ast::Expr::Var(name), "changed") if name.id == "loop" => Callee::Changed,
                (subject, name) => {
                    let subject = self.operand(subject, signs)?;
                    return self.builtin(Kind::Method, name, Some(subject), &call.args, span);
                }
            },
            ast::Expr::Var(name) => match self.aliases.get(name.id).copied().unwrap_or(name.id) {
                "loop" => Callee::Loop,
                "namespace" => Callee::Namespace,
                id if !self.macros.contains(id) && Kind::Function.find(id).is_some() => {
                    return self.builtin(Kind::Function, id, None, &call.args, span);
                }
                id => {
                    self.called.push((id.into(), span.start_offset as usize));
                    Callee::Macro(id.into())
                }
            },
            _ => {
                return Err(
                    self.mistake(span, "only a function, a method or a macro can be called")
                );
            }
        };
        Ok(Expression::Call(callee, self.arguments(None, &call.args)?))
    }

    fn arguments(
        &mut self,
        subject: Option<Expression>,
        given: &[ast::CallArg<'_>],
    ) -> Result<Vec<Argument>, FileError> {
        let given = given.iter().map(|argument| {
            Ok(match argument {
                ast::CallArg::Pos(value) => Argument::Plain(self.expression(value)?),
                ast::CallArg::Kwarg(name, value) => {
                    Argument::Named((*name).into(), self.expression(value)?)
                }
                ast::CallArg::PosSplat(list) => Argument::Items(self.expression(list)?),
                ast::CallArg::KwargSplat(object) => Argument::Fields(self.expression(object)?),
            })
        });
        subject.map(Argument::Plain).map(Ok).into_iter().chain(given).collect()
    }

    fn builtin(
        &mut self,
        kind: Kind,
        name: &str,
        subject: Option<Expression>,
        given: &[ast::CallArg<'_>],
        span: Span,
    ) -> Result<Expression, FileError> {
        let builtin = kind.find(name).ok_or_else(|| self.mistake(span, kind.unknown(name)))?;
        if let Some(Expression::Call(Callee::Builtin(inner) | Callee::Graph(inner, _), _)) =
            &subject
            && (inner.shape, builtin.shape) == (Shape::MakesLayout, Shape::Plain)
            && kind != Kind::Test
        {
            let inner = inner.name;
            let cure = format!("`{name}` cannot follow {inner}(); use it inside the brackets");
            return Err(self.mistake(span, cure));
        }
        let has_subject = subject.is_some();
        let arguments = self.arguments(subject, given)?;
        self.check_constants(builtin, &arguments, has_subject, span)?;
        let callee = match (kind, builtin.name) {
            (Kind::Test, _) => Callee::Test(builtin),
            (Kind::Function, "graph") => {
                let mut hasher = DefaultHasher::new();
                match self.last_graph {
                    Some(last) => last.hash(&mut hasher),
                    None => self.code.text.hash(&mut hasher),
                }
                Callee::Graph(builtin, *self.last_graph.insert(hasher.finish()))
            }
            _ => Callee::Builtin(builtin),
        };
        Ok(Expression::Call(callee, arguments))
    }

    /// Checks those arguments that are constants, and notes an entity among them.
    pub(super) fn check_constants(
        &mut self,
        builtin: &Builtin,
        arguments: &[Argument],
        has_subject: bool,
        span: Span,
    ) -> Result<(), FileError> {
        let Some(constants) = constants(arguments) else { return Ok(()) };
        let entity = builtin.check(constants, has_subject, self.dialect);
        let entity = entity.map_err(|why| self.mistake(span, why))?;
        let line = self.code.line_at(span.start_offset as usize);
        self.entities.extend(entity.map(|id| (id, line)));
        Ok(())
    }
}

/// Arguments with a blank for each that is no constant, unless even their number is unknown.
fn constants(arguments: &[Argument]) -> Option<Arguments> {
    let value = |expression: &Expression| match expression {
        Expression::Constant(value) => value.clone(),
        _ => Value::Blank,
    };
    let mut constants = Arguments::default();
    for argument in arguments {
        match argument {
            Argument::Plain(plain) => constants.plain.push(value(plain)),
            Argument::Named(name, named) => constants.named.push((name.clone(), value(named))),
            Argument::Items(_) | Argument::Fields(_) => return None,
        }
    }
    Some(constants)
}
