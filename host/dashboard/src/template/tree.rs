//! A compiled template. Its filters, tests, functions and methods are already looked up.

use super::{Site, builtins::Builtin};
use crate::value::Value;
use std::sync::Arc;

#[derive(Debug)]
pub enum Statement {
    Text(String),
    Show(Expression, Arc<Site>),
    If {
        branches: Vec<Branch>,
        otherwise: Vec<Statement>,
    },
    For(Box<Loop>),
    Set(Target, Expression),
    /// An expression whose value is not used.
    Do(Expression),
    /// `autoescape`, with its setting.
    Escape(Expression, Vec<Statement>),
    /// Statements with variables of their own.
    Scope(Vec<Statement>),
    Macro(Macro),
    Break,
    Continue,
}

#[derive(Debug)]
pub struct Branch {
    pub condition: Expression,
    pub site: Arc<Site>,
    pub body: Vec<Statement>,
}

#[derive(Debug)]
pub struct Loop {
    pub target: Target,
    pub items: Expression,
    pub condition: Option<Expression>,
    pub site: Arc<Site>,
    pub body: Vec<Statement>,
    pub otherwise: Vec<Statement>,
}

#[derive(Debug)]
pub struct Macro {
    pub name: String,
    /// Each one's name and default.
    pub parameters: Vec<(String, Option<Expression>)>,
    pub body: Vec<Statement>,
}

/// What `set` or `for` gives a value to.
#[derive(Debug)]
pub enum Target {
    Name(String),
    Field { namespace: String, name: String },
    Several(Vec<Target>),
}

#[derive(Debug)]
pub enum Expression {
    Constant(Value),
    Name(String),
    List(Vec<Self>),
    Tuple(Vec<Self>),
    Object(Vec<(Self, Self)>),
    /// `a.b` or `a[b]`.
    Item(Box<(Self, Self)>),
    /// What is sliced, and the start, stop and step.
    Slice(Box<[Self; 4]>),
    Not(Box<Self>),
    Negate(Box<Self>),
    And(Box<(Self, Self)>),
    Or(Box<(Self, Self)>),
    Arithmetic(Operator, Box<(Self, Self)>),
    Compare(Box<Self>, Vec<(Comparison, Self)>),
    /// The condition, and the values for true and for false.
    Choice(Box<[Self; 3]>),
    Call(Callee, Vec<Argument>),
    /// What a block of statements shows.
    Capture(Vec<Statement>),
}

impl Expression {
    /// The statements of a `{% set %}` or `{% filter %}` block, under any filters.
    pub fn block(&self) -> Option<&[Statement]> {
        match self {
            Self::Capture(body) => Some(body),
            Self::Call(_, arguments) if let [Argument::Plain(subject), ..] = &arguments[..] => {
                subject.block()
            }
            _ => None,
        }
    }
}

#[derive(Debug)]
pub enum Callee {
    Builtin(&'static Builtin),
    Test(&'static Builtin),
    /// `graph()`, with a hash of its template's text and of its place in that.
    Graph(&'static Builtin, u64),
    Macro(String),
    Namespace,
    /// `loop(items)`, in a recursive loop.
    Loop,
    /// `loop.changed(...)`.
    Changed,
}

#[derive(Debug)]
pub enum Argument {
    Plain(Expression),
    Named(String, Expression),
    /// `*list`.
    Items(Expression),
    /// `**object`.
    Fields(Expression),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    FloorDivide,
    Remainder,
    Power,
    Join,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    In,
    NotIn,
}
