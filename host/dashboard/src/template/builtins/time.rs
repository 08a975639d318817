//! Times and their differences: Python's `datetime` and `timedelta`, and Home Assistant's filters.
//!
//! Every time has a zone. One that is written without a zone is local.

use super::{
    call::{Builtin, Call, Constant, builtin, unary},
    numbers::{WITH_DEFAULT, float},
};
use crate::{
    locale,
    template::{Dialect, World, tree::Operator, world::Tick},
    value::{Fault, Number, Value, fail},
    words::unknown,
};
use jiff::{
    SignedDuration, Timestamp, ZonedDateTime, civil,
    fmt::{rfc2822, strtime, temporal::Pieces},
    tz::TimeZone,
};

const DAY: i128 = 86_400_000_000;
/// The parameters of `timedelta`, and the microseconds in each.
const UNITS: [&str; 7] =
    ["days", "seconds", "microseconds", "milliseconds", "minutes", "hours", "weeks"];
const UNIT_LENGTHS: [f64; 7] = [864e8, 1e6, 1.0, 1e3, 6e7, 36e8, 6048e8];
/// The most text that one byte of a pattern gives.
const PATTERN_WORK: usize = 64;

const PATTERN: &[(usize, Constant)] = &[(1, Constant::TimePattern)];
const ZONE: &[(usize, Constant)] = &[(1, Constant::Zone)];

pub const FUNCTIONS: &[Builtin] = &[
    builtin("now", &["pattern", "zone"], 0, now)
        .checking(&[(0, Constant::TimePattern), (1, Constant::Zone)]),
    builtin("utcnow", &[], 0, |call| {
        Ok(call.world.now(Tick::Second).with_time_zone(TimeZone::UTC).into())
    }),
    builtin("timedelta", &UNITS, 0, timedelta),
];

pub const FILTERS: &[Builtin] = &[
    builtin("timestamp_custom", &["value", "date_format", "local", "default"], 1, |call| {
        let outcome = timestamp_custom(call);
        call.or_default(3, outcome)
    })
    .seeing_missing()
    .checking(PATTERN),
    builtin("timestamp_local", WITH_DEFAULT, 1, |call| iso_in(call, call.world.zone()))
        .seeing_missing(),
    builtin("timestamp_utc", WITH_DEFAULT, 1, |call| iso_in(call, TimeZone::UTC)).seeing_missing(),
];

pub const FILTERS_AND_FUNCTIONS: &[Builtin] = &[
    builtin("as_datetime", WITH_DEFAULT, 1, |call| {
        call.or_default(1, time_in(call).map(Value::from))
    })
    .seeing_missing(),
    builtin("as_timestamp", WITH_DEFAULT, 1, |call| call.or_default(1, timestamp(call)))
        .seeing_missing(),
    unary("as_local", |call| Ok(time_in(call)?.with_time_zone(call.world.zone()).into())),
    builtin("strptime", &["value", "fmt", "default"], 2, |call| call.or_default(2, strptime(call)))
        .seeing_missing(),
    builtin("today_at", &["value"], 0, today_at),
    builtin("time_since", &["value", "precision"], 1, |call| in_words(call, 1))
        .alias(&["relative_time"]),
    builtin("time_until", &["value", "precision"], 1, |call| in_words(call, -1)),
];

pub const METHODS: &[Builtin] = &[
    builtin("strftime", &["value", "format"], 2, |call| {
        Ok(strftime(&call.value(0).clone(), &call.text(1)?, call.world)?.into())
    })
    .checking(PATTERN),
    builtin("isoformat", &["value", "sep"], 1, |call| {
        Ok(call.value(0).iso_text(call.optional_text(1)?.as_deref().unwrap_or("T"))?.into())
    }),
    builtin("astimezone", &["value", "zone"], 1, |call| {
        Ok(own_time(call)?.with_time_zone(zone(call, 1)?).into())
    })
    .checking(ZONE),
    unary("timestamp", |call| own_time(call).and_then(|_| timestamp(call))),
    unary("date", |call| Ok(Value::Date(own_time(call)?.date()))),
    unary("time", |call| Ok(Value::TimeOfDay(own_time(call)?.time()))),
    unary(
        "weekday",
        |call| Ok(i64::from(own_time(call)?.weekday().to_monday_zero_offset()).into()),
    ),
    unary("isoweekday", |call| {
        Ok(i64::from(own_time(call)?.weekday().to_monday_one_offset()).into())
    }),
    unary("isocalendar", |call| {
        let date = own_time(call)?.date().iso_week_date();
        let parts = [date.year(), date.week().into(), date.weekday().to_monday_one_offset().into()];
        Value::tuple(parts.map(|part| i64::from(part).into()).into())
    }),
    unary("total_seconds", |call| match call.value(0) {
        Value::Span(span) => Ok((span.as_micros() as f64 / 1e6).into()),
        other => Err(other.is_no("a time difference")),
    }),
];

fn out_of_range<E>(_: E) -> Fault {
    fail("there is no such time")
}

pub fn formatted(pattern: &str, time: &ZonedDateTime, dialect: &Dialect) -> Result<String, Fault> {
    dialect.locale.format(pattern, time).map_err(|error| fail(error.to_string()))
}

pub fn strftime(value: &Value, pattern: &str, world: &mut World<'_>) -> Result<String, Fault> {
    world.spend(pattern.len().saturating_mul(PATTERN_WORK))?;
    let time = match value {
        Value::TimeOfDay(time) => {
            Value::from(local(civil::date(1900, 1, 1).to_datetime(*time), TimeZone::UTC)?)
        }
        other => other.clone(),
    };
    formatted(pattern, &as_time(&time, world)?, world.dialect)
}

/// The zone that an argument names, or else the local one.
fn zone(call: &Call<'_, '_>, index: usize) -> Result<TimeZone, Fault> {
    call.optional_text(index)?
        .map_or_else(|| Ok(call.world.zone()), |name| call.world.dialect.zone(&name))
}

fn local(time: civil::DateTime, zone: TimeZone) -> Result<ZonedDateTime, Fault> {
    time.to_zoned_datetime(zone).map_err(out_of_range)
}

fn now(call: &mut Call<'_, '_>) -> Result<Value, Fault> {
    let pattern = call.optional_text(0)?;
    let tick = if pattern.as_deref().is_none_or(locale::shows_seconds) {
        Tick::Second
    } else {
        Tick::Minute
    };
    let time = Value::from(call.world.now(tick).with_time_zone(zone(call, 1)?));
    pattern
        .map_or(Ok(time.clone()), |pattern| strftime(&time, &pattern, call.world).map(Value::from))
}

/// A time, a date at its midnight, seconds since 1970, or text for one of those.
fn as_time(value: &Value, world: &World<'_>) -> Result<ZonedDateTime, Fault> {
    let seconds = match value.present()? {
        Value::Time(time) => return Ok((**time).clone()),
        Value::Date(date) => return local((*date).into(), world.zone()),
        Value::Text(text) => match Number::parse(text.trim()) {
            Some(seconds) => seconds,
            None => {
                return parsed(text.trim(), world)
                    .ok_or_else(|| value.is_no("a time such as 2026-03-01T09:30"));
            }
        },
        _ => value.as_number().ok_or_else(|| value.is_no("a time"))?,
    };
    let micros =
        i64::try_from(Number::Float((seconds.float() * 1e6).round_ties_even()).truncated()?).ok();
    let moment = micros.and_then(|micros| Timestamp::from_microsecond(micros).ok());
    let moment =
        moment.ok_or_else(|| value.is_no("seconds since 1970; divide milliseconds by 1000"))?;
    Ok(moment.to_zoned_datetime(TimeZone::UTC))
}

fn parsed(text: &str, world: &World<'_>) -> Option<ZonedDateTime> {
    // `date` and git put a space before the offset.
    let joined = text.replacen(" +", "+", 1).replacen(" -", "-", 1);
    let Ok(pieces) = Pieces::parse(&joined) else { return rfc2822::parse(text).ok() };
    let zone = pieces.to_numeric_offset().map_or_else(|| world.zone(), TimeZone::fixed);
    local(pieces.date().to_datetime(pieces.time().unwrap_or_default()), zone).ok()
}

fn time_in(call: &Call<'_, '_>) -> Result<ZonedDateTime, Fault> {
    as_time(call.value(0), call.world)
}

/// The time or date whose method is called.
fn own_time(call: &Call<'_, '_>) -> Result<ZonedDateTime, Fault> {
    match call.value(0) {
        Value::Time(_) | Value::Date(_) => time_in(call),
        other => Err(other.is_no("a time; put `| as_datetime` after it")),
    }
}

fn timestamp(call: &Call<'_, '_>) -> Result<Value, Fault> {
    Ok((time_in(call)?.timestamp().as_microsecond() as f64 / 1e6).into())
}

fn iso_in(call: &Call<'_, '_>, zone: TimeZone) -> Result<Value, Fault> {
    let text = time_in(call).and_then(|time| Value::from(time.with_time_zone(zone)).iso_text("T"));
    call.or_default(1, text.map(Value::from))
}

fn timestamp_custom(call: &mut Call<'_, '_>) -> Result<Value, Fault> {
    let zone = if call.flag_or(2, true)? { call.world.zone() } else { TimeZone::UTC };
    let pattern = call.optional_text(1)?.unwrap_or("%Y-%m-%d %H:%M:%S".into());
    strftime(&time_in(call)?.with_time_zone(zone).into(), &pattern, call.world).map(Value::from)
}

fn strptime(call: &Call<'_, '_>) -> Result<Value, Fault> {
    let wrong = |_| call.value(0).is_no("a time of that pattern");
    let (pattern, text) = (call.text(1)?.replace("%f", "%N"), call.printed(0)?);
    // A zone's name is the last word in capitals. As in Python, it is UTC or the local one.
    let is_name = |word: &&str| word.len() > 2 && !word.contains(char::is_lowercase);
    let name = text.rsplit(|each: char| !each.is_alphabetic()).find(is_name);
    let name = name.filter(|name| name.len() < 6 && pattern.contains("%Z")).map(str::to_owned);
    let pattern = name.as_ref().map_or(pattern.clone(), |name| pattern.replace("%Z", name));
    // Python takes an offset with or without its colon, and Z for UTC.
    let text = text
        .strip_suffix('Z')
        .filter(|_| pattern.ends_with("%z"))
        .map_or(text.clone(), |text| format!("{text}+0000"));
    let parts = strtime::parse(&pattern, &text)
        .or_else(|_| strtime::parse(pattern.replace("%z", "%:z"), &text));
    let mut parts = parts.map_err(wrong)?;
    if parts.timestamp().is_some() {
        return Err(fail("for seconds since 1970, write x | as_datetime"));
    }
    // What the pattern leaves out is as at the start of 1900.
    let year = parts.year().unwrap_or(1900);
    parts.set_year(Some(year)).map_err(wrong)?;
    parts.set_hour(parts.hour().or(Some(0))).map_err(wrong)?;
    parts.set_minute(parts.minute().or(Some(0))).map_err(wrong)?;
    let date = parts
        .to_date()
        .or_else(|_| civil::Date::new(year, parts.month().unwrap_or(1), parts.day().unwrap_or(1)));
    let is_utc = matches!(name.as_deref(), Some("UTC" | "GMT"));
    let usual = if is_utc { TimeZone::UTC } else { call.world.zone() };
    let zone = parts.offset().map_or(usual, TimeZone::fixed);
    let time = local(date.map_err(wrong)?.to_datetime(parts.to_time().map_err(wrong)?), zone)?;
    match name.filter(|_| !is_utc && parts.offset().is_none()) {
        Some(name) if time.strftime("%Z").to_string() != name => {
            Err(fail(format!("{name} is neither UTC nor the local time zone")))
        }
        _ => Ok(time.into()),
    }
}

fn today_at(call: &mut Call<'_, '_>) -> Result<Value, Fault> {
    let text = call.optional_text(0)?.filter(|text| !text.is_empty()).unwrap_or("0:00".into());
    let time =
        ["%H:%M", "%H:%M:%S"].iter().find_map(|pattern| civil::Time::strptime(pattern, &text).ok());
    let time = time.ok_or_else(|| call.value(0).is_no("a time of day such as 18:30"))?;
    local(call.world.now(Tick::Minute).date().to_datetime(time), call.world.zone()).map(Value::from)
}

/// `2 hours`, for a time in the past if `direction` is 1, or in the future if it is -1.
fn in_words(call: &mut Call<'_, '_>, direction: i8) -> Result<Value, Fault> {
    const LENGTHS: [(&str, f64); 6] = [
        ("year", 31_536e3),
        ("month", 2592e3),
        ("day", 86_400.0),
        ("hour", 3600.0),
        ("minute", 60.0),
        ("second", 1.0),
    ];
    let apart = call.world.now(Tick::Second).duration_since(&time_in(call)?);
    let mut seconds = (apart.as_secs_f64() * f64::from(direction)).round_ties_even();
    if seconds < 0.0 {
        return Err(fail(if direction > 0 {
            "that time is still to come"
        } else {
            "that time has passed"
        }));
    }
    let (precision, mut words) = (call.count_or(1, 1)?, Vec::new());
    for (unit, length) in LENGTHS {
        if seconds >= length {
            let is_last = words.len() + 1 == precision;
            let count = if is_last {
                (seconds / length).round_ties_even()
            } else {
                (seconds / length).floor()
            };
            words.push(format!("{count} {unit}{}", if count == 1.0 { "" } else { "s" }));
            seconds = if is_last { 0.0 } else { seconds - count * length };
        }
    }
    Ok(if words.is_empty() { "0 seconds".into() } else { words.join(" ").into() })
}

fn span(micros: f64) -> Result<Value, Fault> {
    whole_span(Number::Float(micros.round_ties_even()).truncated()?)
}

fn whole_span(micros: i128) -> Result<Value, Fault> {
    let micros = i64::try_from(micros).map_err(|_| fail("the time difference is too large"))?;
    Ok(Value::Span(SignedDuration::from_micros(micros)))
}

fn timedelta(call: &mut Call<'_, '_>) -> Result<Value, Fault> {
    let part = |(index, length): (usize, f64)| {
        Ok::<_, Fault>(call.option(index).map_or(Ok(0.0), float)? * length)
    };
    span(UNIT_LENGTHS.into_iter().enumerate().map(part).sum::<Result<f64, _>>()?)
}

/// `time.replace(hour=0)`.
pub fn replace(call: &mut Call<'_, '_>) -> Result<Value, Fault> {
    const PARTS: [&str; 7] = ["year", "month", "day", "hour", "minute", "second", "microsecond"];
    if call.given(1).is_some() {
        return Err(fail("name each part of a time, as in replace(hour=0)"));
    }
    let time = own_time(call)?;
    let mut changed = time.datetime().with();
    for (name, value) in &call.more.named {
        let small = || i8::try_from(value.whole()?).map_err(out_of_range);
        changed = match &name[..] {
            "year" => changed.year(value.whole()?.try_into().map_err(out_of_range)?),
            "month" => changed.month(small()?),
            "day" => changed.day(small()?),
            "hour" => changed.hour(small()?),
            "minute" => changed.minute(small()?),
            "second" => changed.second(small()?),
            "microsecond" => changed.subsec_nanosecond(
                value.whole()?.saturating_mul(1000).try_into().map_err(out_of_range)?,
            ),
            _ => return Err(fail(unknown("part of a time", name, PARTS))),
        };
    }
    let changed = changed.build().map_err(out_of_range)?;
    match call.value(0) {
        Value::Date(_) => Ok(Value::Date(changed.date())),
        _ => local(changed, time.time_zone().clone()).map(Value::from),
    }
}

/// A field such as `.hour` or `.days`.
pub fn part_of_time(value: &Value, name: &str) -> Option<Value> {
    let (date, time, micros) = match value {
        Value::Time(time) => (Some(time.date()), Some(time.time()), None),
        Value::Date(date) => (Some(*date), None, None),
        Value::TimeOfDay(time) => (None, Some(*time), None),
        Value::Span(span) => (None, None, Some(span.as_micros())),
        _ => return None,
    };
    let part: i128 = match name {
        "year" => date?.year().into(),
        "month" => date?.month().into(),
        "day" => date?.day().into(),
        "hour" => time?.hour().into(),
        "minute" => time?.minute().into(),
        "second" => time?.second().into(),
        "microsecond" => (time?.subsec_nanosecond() / 1000).into(),
        "days" => micros?.div_euclid(DAY),
        "seconds" => micros?.rem_euclid(DAY) / 1_000_000,
        "microseconds" => micros?.rem_euclid(1_000_000),
        _ => return None,
    };
    Some(part.into())
}

/// An operator on times, if these values have it.
pub fn time_arithmetic(
    operator: Operator,
    left: &Value,
    right: &Value,
) -> Option<Result<Value, Fault>> {
    use Operator::{Add, Divide, FloorDivide, Multiply, Remainder, Subtract};
    use Value::{Date, Span, Time};
    let signed = |span: &SignedDuration| if operator == Add { *span } else { -*span };
    Some(match (operator, left, right) {
        // As in Python, a day later is the same time on the clock.
        (Add | Subtract, Time(time), Span(span)) | (Add, Span(span), Time(time)) => {
            let later = time.datetime().checked_add(signed(span)).map_err(out_of_range);
            later.and_then(|later| local(later, time.time_zone().clone())).map(Value::from)
        }
        (Add | Subtract, Date(date), Span(span)) | (Add, Span(span), Date(date)) => {
            let days = SignedDuration::from_hours(24 * span.as_micros().div_euclid(DAY) as i64);
            date.checked_add(signed(&days)).map(Date).map_err(out_of_range)
        }
        (Subtract, Time(left), Time(right)) if left.time_zone() == right.time_zone() => {
            whole_span(left.datetime().duration_since(right.datetime()).as_micros())
        }
        (Subtract, Time(left), Time(right)) => whole_span(left.duration_since(right).as_micros()),
        (Subtract, Date(left), Date(right)) => whole_span(left.duration_since(*right).as_micros()),
        (Add | Subtract, Span(left), Span(right)) => {
            whole_span(left.as_micros() + signed(right).as_micros())
        }
        (Divide | FloorDivide | Remainder, Span(left), Span(right)) => {
            let micros = |span: &SignedDuration| Number::Int(span.as_micros());
            crate::template::operators::arithmetic(operator, micros(left), micros(right)).and_then(
                |result| {
                    if operator == Remainder {
                        whole_span(result.truncated()?)
                    } else {
                        Ok(result.into())
                    }
                },
            )
        }
        (Multiply | Divide | FloorDivide, Span(length), by) | (Multiply, by, Span(length)) => by
            .number()
            .and_then(|by| {
                crate::template::operators::arithmetic(
                    operator,
                    Number::Int(length.as_micros()),
                    by,
                )
            })
            .and_then(|micros| span(micros.float())),
        _ => return None,
    })
}
