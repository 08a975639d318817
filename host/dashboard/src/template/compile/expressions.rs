//! Compiles expressions, and mends two things that the parser reads otherwise than Jinja2.
//!
//! It takes `-a.b` for `(-a).b`, and a tuple for a list. The spans tell what was written.

use super::Lowering;
use crate::{
    FileError,
    template::tree::{Comparison, Expression, Operator},
    value::Value,
};
use minijinja::{
    machinery::ast::{self, BinOpKind, CompareOpKind, UnaryOpKind},
    value::ValueKind,
};

impl Lowering<'_> {
    pub(super) fn expression(
        &mut self,
        expression: &ast::Expr<'_>,
    ) -> Result<Expression, FileError> {
        let mut signs = 0;
        let lowered = self.unsigned(expression, &mut signs)?;
        Ok((0..signs).fold(lowered, |inner, _| match inner {
            Expression::Constant(Value::Number(crate::value::Number::Int(whole))) => {
                Expression::Constant((-whole).into())
            }
            _ => Expression::Negate(Box::new(inner)),
        }))
    }

    /// What a field, an index or a call is applied to. Minus signs before it go into `signs`.
    pub(super) fn operand(
        &mut self,
        operand: &ast::Expr<'_>,
        signs: &mut usize,
    ) -> Result<Expression, FileError> {
        let after = self.code.text.get(operand.span().end_offset as usize..).unwrap_or_default();
        if after.trim_start().starts_with(')') {
            self.expression(operand)
        } else {
            self.unsigned(operand, signs)
        }
    }

    /// An expression without the minus signs at its start, which are counted in `signs`.
    fn unsigned(
        &mut self,
        expression: &ast::Expr<'_>,
        signs: &mut usize,
    ) -> Result<Expression, FileError> {
        self.deeper(|this| this.lower(expression, signs))
    }

    fn lower(
        &mut self,
        expression: &ast::Expr<'_>,
        signs: &mut usize,
    ) -> Result<Expression, FileError> {
        if let Some(entity) = self.state_object(expression)? {
            return Ok(entity);
        }
        Ok(match expression {
            ast::Expr::Const(constant) => Expression::Constant(
                literal(&constant.value)
                    .ok_or_else(|| self.mistake(constant.span(), "this number is too large"))?,
            ),
            ast::Expr::Var(name) => {
                self.read.push((name.id.into(), name.span().start_offset as usize));
                Expression::Name(name.id.into())
            }
            ast::Expr::UnaryOp(unary) => match unary.op {
                UnaryOpKind::Not => Expression::Not(Box::new(self.expression(&unary.expr)?)),
                UnaryOpKind::Neg => {
                    *signs += 1;
                    self.operand(&unary.expr, signs)?
                }
            },
            ast::Expr::GetAttr(field) => {
                let name = Expression::Constant(field.name.into());
                Expression::Item(Box::new((self.operand(&field.expr, signs)?, name)))
            }
            ast::Expr::GetItem(item) => Expression::Item(Box::new((
                self.operand(&item.expr, signs)?,
                self.expression(&item.subscript_expr)?,
            ))),
            ast::Expr::Slice(slice) => Expression::Slice(Box::new([
                self.operand(&slice.expr, signs)?,
                self.or_else(slice.start.as_ref(), Value::None)?,
                self.or_else(slice.stop.as_ref(), Value::None)?,
                self.or_else(slice.step.as_ref(), Value::None)?,
            ])),
            ast::Expr::BinOp(binary) => self.binary(binary)?,
            ast::Expr::Compare(chain) => self.chain(chain)?,
            ast::Expr::IfExpr(choice) => Expression::Choice(Box::new([
                self.expression(&choice.test_expr)?,
                self.expression(&choice.true_expr)?,
                self.or_else(choice.false_expr.as_ref(), Value::Blank)?,
            ])),
            ast::Expr::List(list) => self.list(list)?,
            ast::Expr::Map(object) => self.object(object)?,
            ast::Expr::Filter(filter) => self.filter(filter)?,
            ast::Expr::Test(test) => self.test(test)?,
            ast::Expr::Call(call) => self.call(call, signs)?,
        })
    }

    fn or_else(
        &mut self,
        given: Option<&ast::Expr<'_>>,
        otherwise: Value,
    ) -> Result<Expression, FileError> {
        given.map_or(Ok(Expression::Constant(otherwise)), |given| self.expression(given))
    }

    fn list(&mut self, list: &ast::Spanned<ast::List<'_>>) -> Result<Expression, FileError> {
        let items =
            list.items.iter().map(|item| self.expression(item)).collect::<Result<_, _>>()?;
        let start = list.span().start_offset;
        // Without brackets, as in `set a = 1, [2]`, its span starts at the second item.
        let is_list = self.code.text.as_bytes().get(start as usize) == Some(&b'[')
            && list.items.first().is_none_or(|first| first.span().end_offset > start);
        Ok(if is_list { Expression::List(items) } else { Expression::Tuple(items) })
    }

    fn object(&mut self, object: &ast::Map<'_>) -> Result<Expression, FileError> {
        let fields = object.keys.iter().zip(&object.values);
        let fields =
            fields.map(|(key, value)| Ok((self.expression(key)?, self.expression(value)?)));
        fields.collect::<Result<_, _>>().map(Expression::Object)
    }

    fn binary(&mut self, binary: &ast::BinOp<'_>) -> Result<Expression, FileError> {
        let sides = Box::new((self.expression(&binary.left)?, self.expression(&binary.right)?));
        let compare = |comparison, sides: Box<(Expression, Expression)>| {
            Expression::Compare(Box::new(sides.0), vec![(comparison, sides.1)])
        };
        Ok(match binary.op {
            BinOpKind::ScAnd => Expression::And(sides),
            BinOpKind::ScOr => Expression::Or(sides),
            BinOpKind::Eq => compare(Comparison::Equal, sides),
            BinOpKind::Ne => compare(Comparison::Unequal, sides),
            BinOpKind::Lt => compare(Comparison::Less, sides),
            BinOpKind::Lte => compare(Comparison::AtMost, sides),
            BinOpKind::Gt => compare(Comparison::Greater, sides),
            BinOpKind::Gte => compare(Comparison::AtLeast, sides),
            BinOpKind::In => compare(Comparison::In, sides),
            BinOpKind::Add => Expression::Arithmetic(Operator::Add, sides),
            BinOpKind::Sub => Expression::Arithmetic(Operator::Subtract, sides),
            BinOpKind::Mul => Expression::Arithmetic(Operator::Multiply, sides),
            BinOpKind::Div => Expression::Arithmetic(Operator::Divide, sides),
            BinOpKind::FloorDiv => Expression::Arithmetic(Operator::FloorDivide, sides),
            BinOpKind::Rem => Expression::Arithmetic(Operator::Remainder, sides),
            BinOpKind::Pow => Expression::Arithmetic(Operator::Power, sides),
            BinOpKind::Concat => Expression::Arithmetic(Operator::Join, sides),
        })
    }

    fn chain(&mut self, chain: &ast::Compare<'_>) -> Result<Expression, FileError> {
        let first = Box::new(self.expression(&chain.expr)?);
        let links = chain.ops.iter().map(|link| {
            let comparison = match link.op {
                CompareOpKind::Eq => Comparison::Equal,
                CompareOpKind::Ne => Comparison::Unequal,
                CompareOpKind::Lt => Comparison::Less,
                CompareOpKind::Lte => Comparison::AtMost,
                CompareOpKind::Gt => Comparison::Greater,
                CompareOpKind::Gte => Comparison::AtLeast,
                CompareOpKind::In => Comparison::In,
                CompareOpKind::NotIn => Comparison::NotIn,
            };
            Ok((comparison, self.expression(&link.expr)?))
        });
        Ok(Expression::Compare(first, links.collect::<Result<_, _>>()?))
    }
}

fn literal(value: &minijinja::Value) -> Option<Value> {
    Some(match value.kind() {
        ValueKind::Bool => value.is_true().into(),
        ValueKind::String => value.as_str()?.into(),
        ValueKind::Number if value.is_integer() => i128::try_from(value.clone()).ok()?.into(),
        ValueKind::Number => f64::try_from(value.clone()).ok()?.into(),
        _ => Value::None,
    })
}
