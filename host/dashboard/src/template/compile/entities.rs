//! Compiles Home Assistant's other way to name an entity, `states.sensor.room`.

use super::Lowering;
use crate::{
    FileError,
    template::{
        builtins::STATE_OBJECT,
        tree::{Argument, Callee, Expression, Operator},
    },
};
use minijinja::machinery::ast;

/// What a field or an item is taken from.
fn owner<'e, 'a>(expression: &'e ast::Expr<'a>) -> Option<&'e ast::Expr<'a>> {
    match expression {
        ast::Expr::GetAttr(field) => Some(&field.expr),
        ast::Expr::GetItem(item) => Some(&item.expr),
        _ => None,
    }
}

fn joined(left: Expression, right: Expression) -> Expression {
    match (&left, &right) {
        (Expression::Constant(left), Expression::Constant(right))
            if let (Some(left), Some(right)) = (left.as_text(), right.as_text()) =>
        {
            Expression::Constant(format!("{left}{right}").into())
        }
        _ => Expression::Arithmetic(Operator::Join, Box::new((left, right))),
    }
}

impl Lowering<'_> {
    /// The entity, if an expression is `states.sensor.room`, `states['sensor.room']` or the like.
    pub(super) fn state_object(
        &mut self,
        expression: &ast::Expr<'_>,
    ) -> Result<Option<Expression>, FileError> {
        let is_free = !self.is_outside_value("states") && !self.assigned.contains("states");
        let is_states = |it: &ast::Expr<'_>| {
            is_free && matches!(it, ast::Expr::Var(name) if name.id == "states")
        };
        let id = match (expression, owner(expression)) {
            (ast::Expr::GetItem(_), Some(start)) if is_states(start) => self.key(expression)?,
            (_, Some(domain @ ast::Expr::GetAttr(field))) if is_states(&field.expr) => {
                let start = joined(self.key(domain)?, Expression::Constant(".".into()));
                joined(start, self.key(expression)?)
            }
            _ if is_states(expression) => {
                let cure = "only the entities that a dashboard names are fetched, \
                            so write states('sensor.room') for each";
                return Err(self.mistake(expression.span(), cure));
            }
            _ => return Ok(None),
        };
        let arguments = vec![Argument::Plain(id)];
        self.check_constants(&STATE_OBJECT, &arguments, false, expression.span())?;
        Ok(Some(Expression::Call(Callee::Builtin(&STATE_OBJECT), arguments)))
    }

    /// The name of a field, or the index of an item.
    fn key(&mut self, expression: &ast::Expr<'_>) -> Result<Expression, FileError> {
        match expression {
            ast::Expr::GetAttr(field) => Ok(Expression::Constant(field.name.into())),
            ast::Expr::GetItem(item) => self.expression(&item.subscript_expr),
            other => self.expression(other),
        }
    }
}
