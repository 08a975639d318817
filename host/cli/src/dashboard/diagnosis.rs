//! Words for mistakes in a dashboard file.

/// Says that a word is unknown, and which is nearest.
pub fn unknown<'a>(kind: &str, word: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let distance =
        |other: &&str| strsim::damerau_levenshtein(&word.to_lowercase(), &other.to_lowercase());
    let nearest = known.into_iter().min_by_key(|other| (distance(other), *other));
    let hint =
        nearest.map_or("none is defined".into(), |nearest| format!("did you mean `{nearest}`?"));
    format!("there is no {kind} `{}`; {hint}", crate::output::quoted(word))
}

/// A line of TOML or Jinja with each string cut down to its opening quote.
fn without_strings(code: &str) -> String {
    let (mut kept, mut characters) = (String::new(), code.chars());
    while let Some(each) = characters.next() {
        kept.push(each);
        if matches!(each, '"' | '\'') {
            while let Some(inner) = characters.next().filter(|&inner| inner != each) {
                if inner == '\\' {
                    characters.next();
                }
            }
        }
    }
    kept
}

/// What copying from a web page or a word processor has left in a line, and the cure.
fn pasting_mistake(line: &str) -> Option<String> {
    if line.trim_start().starts_with("```") {
        return Some("``` is Markdown, and no part of a dashboard; remove such lines".into());
    }
    without_strings(line).chars().take_while(|&each| each != '#').find_map(|each| match each {
        '“' | '”' | '„' | '‘' | '’' => {
            Some(format!("{each} is a curly quote; type \" in its place"))
        }
        _ if each == '\u{200b}' || each.is_whitespace() && !each.is_ascii() => Some(format!(
            "there is a no-break or invisible space, U+{:04X}; type the line's spaces again",
            u32::from(each)
        )),
        _ => None,
    })
}

/// The TOML parser's message about a line, in plainer words where the cause is known.
pub fn explain_toml(message: &str, line: &str) -> String {
    let mut words = message.split('`').skip(1).step_by(2);
    match words.next().filter(|_| message.starts_with("unknown field")) {
        Some(key) => unknown("key", key, words),
        None => pasting_mistake(line).unwrap_or_else(|| crate::output::quoted(message)),
    }
}

/// The names after each `|` in a template's code.
pub fn filter_names(template: &str) -> Vec<String> {
    let blocks = template.split('{').filter(|block| {
        block.is_empty() || template.contains(&format!("{{{{{block}")) || block.starts_with('%')
    });
    let code = blocks.map(|block| {
        block.split("}}").next().unwrap_or_default().split("%}").next().unwrap_or_default()
    });
    let code: Vec<_> = code.map(without_strings).collect();
    let after_bars = code.iter().flat_map(|code| code.split('|').skip(1));
    let names = after_bars.map(|rest| {
        rest.trim_start()
            .chars()
            .take_while(|&each| each.is_ascii_alphanumeric() || each == '_')
            .collect::<String>()
    });
    names.filter(|name| !name.is_empty()).collect()
}
