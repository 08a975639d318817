//! Works out lists that are repeated or joined, as `[0] * 5 + [31] * 3` or Rust's `[31; 8]`.

use super::{
    declaration::WRAPPERS,
    lists::{Survey, Value},
    tokens::Token,
};

/// The rows of all eight slots. No longer list is worked out, so a repeat cannot fill the memory.
const LONGEST: usize = 64;

/// One or more lists, with the signs between them.
pub struct Joined<'a> {
    /// What they come to, or `None` if only running the code would tell.
    pub values: Option<Vec<Value<'a>>>,
    /// How many tokens they are.
    pub length: usize,
}

/// One list with its repeats.
struct Term<'t, 'a> {
    values: Option<Vec<Value<'a>>>,
    /// The tokens after it.
    rest: &'t [Token<'a>],
    is_repeated: bool,
}

impl<'a> Survey<'a> {
    /// The repeated or joined list that `tokens` start with. A plain list is none.
    pub fn joined(&self, tokens: &[Token<'a>]) -> Option<Joined<'a>> {
        let Term { mut values, mut rest, is_repeated: mut is_joined } = self.term(tokens)?;
        while let [Token::Mark("+"), after @ ..]
        | [Token::Mark("\n"), Token::Mark("+"), after @ ..] = rest
        {
            let after = &after[after.iter().take_while(|token| token.is("\n")).count()..];
            let (more, after) =
                self.term(after).map_or((None, after), |term| (term.values, term.rest));
            values = values.zip(more).map(|(values, more)| [values, more].concat());
            values = values.filter(|values| values.len() <= LONGEST);
            (rest, is_joined) = (after, true);
        }
        // A row of zeros, however long, is judged as `{0}` is: most are buffers.
        if let Some(values) = &mut values
            && values.iter().all(|value| value.number.is_some_and(|number| number.value == 0))
        {
            values.truncate(1);
        }
        is_joined.then_some(Joined { values, length: tokens.len() - rest.len() })
    }

    fn term<'t>(&self, tokens: &'t [Token<'a>]) -> Option<Term<'t, 'a>> {
        let (mut counts, rest) = match tokens {
            [count @ Token::Word(_), Token::Mark("*"), rest @ ..] => (vec![count], rest),
            _ => (Vec::new(), tokens),
        };
        let (list, mut rest) = match rest {
            [Token::Word(wrapper), Token::Group(call), rest @ ..] if WRAPPERS.contains(wrapper) => {
                let [Token::Group(list)] = &call.tokens[..] else { return None };
                (list, rest)
            }
            [Token::Group(list), rest @ ..] => (list, rest),
            _ => return None,
        };
        let values = match (list.open, &list.tokens[..]) {
            ("[", [value, Token::Mark(";"), count]) => {
                counts.push(count);
                vec![Value { source: value.source(), number: Some(self.number(value)?) }]
            }
            ("[", _) => self.values(list)?,
            ("(", inside) if inside.iter().any(|token| token.is(",")) => self.values(list)?,
            _ => return None,
        };
        while let [Token::Mark("*"), count, after @ ..] = rest {
            counts.push(count);
            rest = after;
        }
        let values = counts.iter().try_fold(values, |values, count| {
            let count = self.number(count)?.value as usize;
            (1..=LONGEST / values.len()).contains(&count).then(|| values.repeat(count))
        });
        Some(Term { values, rest, is_repeated: !counts.is_empty() })
    }
}
