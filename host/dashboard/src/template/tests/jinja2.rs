//! Seeded templates from a grammar, each rendered by the real Jinja2 and by us.
//!
//! Each part of a template is compared too. A template is judged only if Jinja2 can work out all
//! its parts, since what becomes of a failed part is our own rule, and `ours.txt` has that.
//!
//! For a longer or another run, set `JINJA2_ROUNDS` or `JINJA2_SEED`.

use super::{VALUES, lines, rendered};
use std::{
    collections::{BTreeMap, HashSet},
    io::{Read, Write},
    process::{Command, Stdio},
    sync::mpsc,
    thread,
    time::Duration,
};

pub const GRAMMAR: &str = include_str!("grammar.txt");
const TIME_OUT: Duration = Duration::from_secs(600);

type Outcome = Result<String, String>;

struct Case {
    template: String,
    rule: &'static str,
    /// The cases of its parts.
    parts: Vec<usize>,
}

struct Generator {
    rules: BTreeMap<char, Vec<&'static str>>,
    random: fastrand::Rng,
    cases: Vec<Case>,
}

impl Generator {
    /// Fills a rule in, keeps it as a case, and returns its code.
    fn expand(&mut self, rule: &'static str, depth: u32) -> String {
        let mut pieces = rule.split('$');
        let (mut code, mut parts) = (pieces.next().unwrap().to_owned(), Vec::new());
        for piece in pieces {
            let mut kind = piece.chars().next().unwrap();
            let is_awkward = kind.is_uppercase() && self.random.u8(..16) == 0;
            if is_awkward {
                kind = 'a';
            } else if depth == 0 || self.random.u8(..3) == 0 {
                kind = kind.to_ascii_lowercase();
            }
            let inner = self.random.choice(&self.rules[&kind]).copied().unwrap();
            let inner = self.expand(inner, depth.saturating_sub(1));
            parts.push(self.cases.len() - 1);
            code += &if kind.is_uppercase() { format!("({inner})") } else { inner };
            code += &piece[1..];
        }
        let template = if rule.contains("{%") { code.clone() } else { format!("{{{{ {code} }}}}") };
        self.cases.push(Case { template, rule, parts });
        code
    }
}

fn by_jinja2(templates: &[&str]) -> Vec<Outcome> {
    let has_jinja2 = |python: &&str| {
        Command::new(python)
            .args(["-c", "import jinja2"])
            .output()
            .is_ok_and(|run| run.status.success())
    };
    let python = ["python3", "/usr/bin/python3", "python"].into_iter().find(has_jinja2);
    let mut child = Command::new(
        python.expect("install Python's Jinja2, as with `apt install python3-jinja2`"),
    )
    .args(["-W", "ignore", "-c", include_str!("render.py")])
    .stdin(Stdio::piped())
    .stdout(Stdio::piped())
    .spawn()
    .unwrap();
    let input = format!("[{VALUES}, {}]", serde_json::json!(templates));
    let (mut stdin, mut stdout) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
    let (send, output) = mpsc::channel();
    thread::spawn(move || {
        let mut text = String::new();
        stdin.write_all(input.as_bytes()).unwrap();
        drop(stdin);
        stdout.read_to_string(&mut text).unwrap();
        send.send(text)
    });
    let output = output.recv_timeout(TIME_OUT);
    child.kill().and_then(|()| child.wait()).unwrap();
    serde_json::from_str(&output.unwrap()).unwrap()
}

/// The difference that docs/templates.md gives for two unlike outcomes.
fn deliberate_difference(rule: &str, theirs: &Outcome, ours: &Outcome) -> Option<&'static str> {
    let has = |text: &str, words: &[&str]| words.iter().any(|word| text.contains(word));
    match (theirs, ours) {
        (Ok(zero), Err(_))
            if rule.ends_with("|int") && zero == "0"
                || rule.ends_with("|float") && zero == "0.0" =>
        {
            Some("Home Assistant's int and float")
        }
        (Ok(theirs), Ok(ours))
            if rule.contains("title")
                && !rule.contains(".title")
                && theirs.to_lowercase() == ours.to_lowercase()
                && theirs.contains(|each: char| each.is_ascii_punctuation()) =>
        {
            Some("a capital after punctuation")
        }
        (Ok(_), Ok(ours)) if has(rule, &["is sequence", "is number"]) && ours == "False" => {
            Some("a narrower test")
        }
        (Ok(theirs), Ok(ours)) if theirs.contains("e-") && ours.contains("0.0000") => {
            Some("a small number in full")
        }
        (Err(why), Ok(_))
            if has(
                why,
                &["'NoneType' object is not iterable", "unhashable", "can only concatenate"],
            ) || rule.contains("|format") && why.contains("not all arguments") =>
        {
            Some("more than Jinja2 takes")
        }
        (Ok(text), Err(_)) if text.contains("Undefined") => Some("a missing item"),
        (Err(why), Ok(_))
            if has(
                why,
                &["expected str instance", "left operand, not int", "left operand, not float"],
            ) =>
        {
            Some("a number as it prints")
        }
        (Ok(_), Err(why))
            if has(why, &["too large", "more than 4 MiB", "128 KiB", "cannot be made a whole"]) =>
        {
            Some("a limit")
        }
        (Ok(_), Err(why)) if has(why, &["no figure", "no real number"]) => Some("no real number"),
        (Err(why), Ok(_))
            if why.starts_with("TypeError") && has(why, &["'str'", "not str", "str ("]) =>
        {
            Some("a reading")
        }
        (Err(why), Ok(_))
            if has(why, &["non-int of type 'float'", "integer is required, not float"]) =>
        {
            Some("a float that is whole")
        }
        _ => None,
    }
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "only the checks on Linux install Jinja2")]
fn seeded_templates_agree_with_jinja2() {
    let setting = |name, usual| std::env::var(name).map_or(usual, |text| text.parse().unwrap());
    let mut rules = BTreeMap::<_, Vec<_>>::new();
    for (kind, rule) in lines(GRAMMAR).map(|line| line.split_once(' ').unwrap()) {
        let kind: char = kind.parse().unwrap();
        let alternatives =
            if kind.is_lowercase() { rule.split("  ¦  ").collect() } else { vec![rule] };
        rules.entry(kind).or_default().extend(alternatives);
    }
    let composite: Vec<_> = rules
        .iter()
        .filter(|(kind, _)| kind.is_uppercase())
        .flat_map(|(_, rules)| rules.clone())
        .collect();
    let random = fastrand::Rng::with_seed(setting("JINJA2_SEED", 1));
    let mut generator = Generator { rules, random, cases: Vec::new() };
    for round in 0..setting("JINJA2_ROUNDS", 9) {
        composite.iter().for_each(|rule| drop(generator.expand(rule, round as u32 % 3)));
    }
    let cases = generator.cases;
    let mut templates: Vec<_> = cases.iter().map(|case| &case.template[..]).collect();
    templates.sort_unstable();
    templates.dedup();
    let theirs: BTreeMap<_, _> = templates.iter().copied().zip(by_jinja2(&templates)).collect();

    // Whether each case has a value, and the same one on both sides.
    let mut is_sound = Vec::new();
    let (mut counts, mut wrong) = (BTreeMap::<_, usize>::new(), Vec::new());
    let (mut judged, mut proven) = (HashSet::new(), HashSet::new());
    for case in &cases {
        let (theirs, ours) = (&theirs[&case.template[..]], rendered(&case.template));
        let has_sound_parts = case.parts.iter().all(|&part| is_sound[part]);
        is_sound.push(has_sound_parts && theirs.is_ok() && *theirs == ours);
        if !has_sound_parts
            || case.parts.is_empty() && *theirs == ours
            || !judged.insert(&case.template)
        {
            continue;
        }
        let verdict = match (theirs, &ours) {
            (Err(_), Err(_)) => Some("both fail"),
            _ if *theirs == ours => Some("the same text"),
            _ => deliberate_difference(case.rule, theirs, &ours),
        };
        proven.extend((verdict == Some("the same text")).then_some(case.rule));
        match verdict {
            Some(verdict) => *counts.entry(verdict).or_default() += 1,
            None => wrong.push(format!(
                "{}\n    Jinja2: {theirs:.200?}\n    ours:   {ours:.200?}",
                case.template
            )),
        }
    }
    println!("{counts:?}");
    assert!(wrong.is_empty(), "{} differ:\n{}", wrong.len(), wrong.join("\n"));
    let unproven: Vec<_> = composite.iter().filter(|rule| !proven.contains(*rule)).collect();
    assert!(unproven.is_empty(), "these never gave a value: {unproven:?}");
    let agreed = counts["the same text"] + counts["both fail"];
    assert!(
        counts["the same text"] >= 1000 && counts.values().sum::<usize>() - agreed < agreed / 50
    );
}
