//! `'{:>5.1f}'.format(x)`.

use super::{Spec, character, take_count, take_one_of};
use crate::{
    template::{
        World, access,
        builtins::{Arguments, time},
        output::Output,
        world::STEP_WORK,
    },
    value::{Fault, MOST_WEIGHT, Number, Value, fail},
    words::quoted,
};

struct Fields<'a, 'w, 'x> {
    arguments: &'a Arguments,
    world: &'w mut World<'x>,
    /// The argument that `{}` takes next.
    next: usize,
}

pub fn format(pattern: &str, arguments: &Arguments, world: &mut World<'_>) -> Result<Value, Fault> {
    Fields { arguments, world, next: 0 }.fill_in(pattern, true)
}

impl Fields<'_, '_, '_> {
    fn fill_in(&mut self, pattern: &str, may_nest: bool) -> Result<Value, Fault> {
        let (mut rest, mut out) = (pattern, Output::default());
        while let Some(start) = rest.find(['{', '}']) {
            out.push_text(&rest[..start])?;
            rest = &rest[start..];
            if rest.starts_with("{{") || rest.starts_with("}}") {
                out.push_text(&rest[..1])?;
                rest = &rest[2..];
                continue;
            }
            let mut depth = 0;
            let end = rest.find(|each| {
                depth += i64::from(each == '{') - i64::from(each == '}');
                depth <= 0
            });
            let end = end
                .filter(|&end| end > 0)
                .ok_or_else(|| fail("a brace in the pattern has no partner"))?;
            self.write_field(&rest[1..end], may_nest, &mut out)?;
            rest = &rest[end + 1..];
        }
        out.push_text(rest)?;
        out.into_value()
    }

    fn write_field(&mut self, field: &str, may_nest: bool, out: &mut Output) -> Result<(), Fault> {
        let (name, spec) = field.split_once(':').unwrap_or((field, ""));
        let (path, conversion) =
            name.split_once('!').map_or((name, None), |(path, how)| (path, Some(how)));
        let value = self.argument(path)?;
        self.world.spend(STEP_WORK + value.weight() + self.arguments.named.len())?;
        let value = match conversion {
            None => value,
            Some("s") => value.text()?.into_owned().into(),
            Some("r") => value.code()?.into(),
            Some(_) => return Err(fail("after ! in a pattern comes s or r")),
        };
        let spec =
            if may_nest { self.fill_in(spec, false)?.text()?.into_owned() } else { spec.into() };
        match value {
            _ if spec.is_empty() => out.push(&value),
            Value::Time(_) | Value::Date(_) | Value::TimeOfDay(_) => {
                out.push_text(&time::strftime(&value, &spec, self.world)?)
            }
            _ => {
                let wrong =
                    || fail(format!("`:{}` cannot format {}", quoted(&spec), value.described()));
                let (spec, has_zeros) = read_spec(&spec).ok_or_else(wrong)?;
                self.world.spend(spec.width.min(MOST_WEIGHT))?;
                write(spec, has_zeros, &value, out)?.ok_or_else(wrong)
            }
        }
    }

    /// The value of ``, `0`, `name`, `0.field` or `name[key]`.
    fn argument(&mut self, path: &str) -> Result<Value, Fault> {
        let mut steps = path.split(['.', '[']).map(|step| step.trim_end_matches(']'));
        let first = steps.next().unwrap_or_default();
        let value = match first.parse::<usize>() {
            Ok(index) => self.arguments.plain.get(index),
            Err(_) if first.is_empty() => {
                self.next += 1;
                self.arguments.plain.get(self.next - 1)
            }
            Err(_) => {
                self.arguments.named.iter().find(|(name, _)| name == first).map(|(_, value)| value)
            }
        };
        let value =
            value.ok_or_else(|| fail(format!("there is no value for {{{}}}", quoted(first))))?;
        steps.try_fold(value.clone(), |value, step| access::step(&value, step, self.world))
    }
}

/// A spec, and whether it has a `0` before its width.
fn read_spec(mut rest: &str) -> Option<(Spec, bool)> {
    let fill = rest
        .chars()
        .next()
        .filter(|_| rest.chars().nth(1).is_some_and(|second| "<>^=".contains(second)));
    rest = &rest[fill.map_or(0, char::len_utf8)..];
    let rest = &mut rest;
    let align = take_one_of(rest, "<>^=");
    let sign = match take_one_of(rest, "+- ") {
        Some('+') => "+",
        Some(' ') => " ",
        _ => "",
    };
    let is_alternate = take_one_of(rest, "#").is_some();
    let has_zeros = take_one_of(rest, "0").is_some() && fill.is_none();
    let width = take_count(rest).unwrap_or(0);
    let separator = take_one_of(rest, ",_");
    let precision = match take_one_of(rest, ".") {
        Some(_) => Some(take_count(rest)?),
        None => None,
    };
    let kind = take_one_of(rest, "sdnbcoxXeEfFgG%");
    let fill = fill.or(has_zeros.then_some('0'));
    let spec = Spec { fill, align, sign, is_alternate, width, separator, precision, kind };
    rest.is_empty().then_some((spec, has_zeros))
}

/// It gives `None` if the spec is not for that kind of value.
fn write(
    spec: Spec,
    has_zeros: bool,
    value: &Value,
    out: &mut Output,
) -> Result<Option<()>, Fault> {
    let is_for_text = matches!(spec.kind, None | Some('s'))
        && (spec.sign, spec.is_alternate, spec.separator) == ("", false, None)
        && spec.align != Some('=');
    match value {
        Value::Text(_) | Value::Layout(_) | Value::Missing(_) if is_for_text => {
            return spec.write_text(value, '<', out).map(Some);
        }
        Value::Written(_)
            if is_for_text && spec.kind.is_none() && spec.precision.is_none() && !has_zeros =>
        {
            return spec.write_text(value, '>', out).map(Some);
        }
        _ => {}
    }
    let spec = Spec { align: spec.align.or(has_zeros.then_some('=')), ..spec };
    match (value.number()?, spec.kind) {
        (Number::Int(_), Some('c')) => spec.write_text(&character(value)?, '>', out),
        (Number::Int(_), Some('b' | 'o' | 'x' | 'X')) if spec.separator == Some(',') => {
            return Ok(None);
        }
        (Number::Int(whole), None | Some('d' | 'n' | 'b' | 'o' | 'x' | 'X'))
            if spec.precision.is_none() =>
        {
            spec.write_whole(whole, 0, out)
        }
        (Number::Float(float), None | Some('n')) => spec.write_float(float, out),
        (number, Some('e' | 'E' | 'f' | 'F' | 'g' | 'G' | '%')) => {
            spec.write_float(number.float(), out)
        }
        _ => return Ok(None),
    }
    .map(Some)
}
