//! A mistake in the file is refused with its line, its cause and its cure.

use crate::{Bench, page, parse, refusal};
use lcdbridge_dashboard::{Dashboard, Figure, Options, Origin};
use std::time::Duration;

#[track_caller]
fn check(cases: &[(&str, &str)], file: impl Fn(&str) -> String) {
    let wrong: Vec<_> = cases
        .iter()
        .map(|(text, words)| (text, words, refusal(&file(text))))
        .filter(|(_, words, message)| !message.contains(*words))
        .collect();
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn mistakes_in_the_toml() {
    let cases = [
        ("", "line 1: there is no page"),
        ("[[page]]\nrow = ['x']", "line 2: there is no key `row`; did you mean `rows`?"),
        ("[source.a]\ncomand = 'x'", "line 2: there is no key `comand`; did you mean `command`?"),
        ("[source.a]\ninterval = '5s'", "did you mean `every`?"),
        ("[source.a]\nshell = 'x'", "there is no key `shell`; choose from command, stream"),
        ("[source]\ncommand = 'x'", "line 2: a source needs a name"),
        ("[source.a-b]\ncommand = 'x'", "a source's name is letters"),
        ("[source.a]\ncommand = 'x'\nfile = 'y'", "line 1: a source has just one of"),
        ("[source.a]\ncommand = 'x'\njson = 'true'", "line 3: `json` takes true or false"),
        ("[source.a]\ncommand = 'x'\njson = true\npairs = true", "json or pairs, not both"),
        ("[source.a]\nstream = 'x'\nmerge = true", "add json = true or pairs = true"),
        ("[source.a]\ncommand = 'x'\nevery = 5s", "line 3: text needs quotes"),
        ("[source.a]\ncommand = uptime", "line 2: text needs quotes"),
        ("[source.a]\ncommand = 'x'\nevery = '1ms'", "from 50ms to 30d"),
        ("[source.a]\ncommand = \"echo \"hi\"\"", "line 2: a \" inside this text ends it too soon"),
        ("[source.a]\nfile = \"C:\\Users\\me\"", "line 2: between double quotes a backslash"),
        ("[source.a]\nfile = \"C:\\temp\\new.txt\"", "line 2: between double quotes a backslash"),
        ("[[page]]\nrows = [\"{{ disks[\"/\"].percent }}\"]", "line 2: a \" inside this text"),
        ("[[page]]\nrows = ['{{ now('%H') }}']", "line 2: a ' inside this text"),
        ("[page]\nrows = ['x']", "line 1: write [[page]]"),
        ("[page]\nrows = ['x']\n[page]\nrows = ['y']", "write [[page]]"),
        ("rows = ['x']", "write [[page]] above it"),
        ("[[page]]\nrows = \"a\"", "line 2: `rows` takes a list in brackets"),
        ("[[page]]\nrows = [5]", "line 2: `rows` takes text in quotes"),
        ("[[page]]\nrows = []\ntext = ''", "rows or text, not both"),
        ("[[page]]\ntime = '5s'", "line 1: this page is empty"),
        ("[[page]]\nrows = []\ntime = 5", "line 3: a time needs its unit"),
        ("[[page]]\nrows = []\nlocale = 'de'", "line 3: `locale` is for the whole file"),
        ("locale = 'German'", "there is no locale `German`"),
        ("color = 'gren'", "did you mean `green`?"),
        ("[key.selct]\ncommand = 'x'", "did you mean `select`?"),
        ("[glyph]\na = '99'", "line 2: in this glyph"),
        ("\"\\u001b[31m\" = 1", "there is no key ` [31m`"),
        ("```toml\n[[page]]\nrows = ['x']\n```", "line 1: ``` is Markdown"),
        ("[[page]]\nrows\u{a0}= ['x']", "line 2: there is a no-break or invisible space, U+00A0"),
        ("[[page]]\nrows = [“x”]", "line 2: “ is a curly quote"),
        (&"#".repeat(65 * 1024), "over the limit of 64 KiB"),
    ];
    check(&cases, str::to_owned);
}

#[test]
fn mistakes_in_a_template() {
    let cases = [
        (
            "{{ memroy }}",
            "line 2: there is no source, figure or function `memroy`; did you mean `memory`?",
        ),
        ("{{ scrol(host) }}", "there is no function `scrol`; did you mean `scroll`?"),
        ("{{ up | byts }}", "there is no filter `byts`; did you mean `bytes`?"),
        ("{{ host.splitt() }}", "there is no method `splitt`; did you mean `split`?"),
        ("{{ cpu is defind }}", "there is no test `defind`; did you mean `defined`?"),
        ("{{ round(cpu) }}", "write x | round"),
        ("{{ host | startswith('a') }}", "write x.startswith()"),
        ("{{ fill }}", "write fill()"),
        ("{{ cpu() }}", "write it without brackets"),
        ("{{ bar(cpu, widht=3) }}", "there is no argument `widht`; did you mean `width`?"),
        ("{{ bar() }}", "`bar` needs its argument `value`"),
        ("{{ cpu | abs(1) }}", "`abs` is given too many arguments"),
        ("{{ bar(cpu) | length }}", "`length` cannot follow bar()"),
        ("{{ glyph('snw') }}", "did you mean `snow`?"),
        ("{{ host | regex_search('(?<=a)b') }}", "are left out"),
        ("{{ host | regex_search('(') }}", "unclosed group"),
        ("{{ [1] | map('flot') }}", "did you mean `float`?"),
        ("{{ states('sensor.a') }}", "add [home_assistant]"),
        ("{{ [1] | random }}", "`random` is left out"),
        ("{{ [].append(1) }}", "`append` is left out"),
        ("{% include 'a' %}", "{% include %} is left out"),
        ("{{ cpu ", "close it with }}"),
        ("{% if cpu %}a", "{% endif %}"),
        ("{% if cpu = 1 %}{% endif %}", "write == to compare"),
        ("{{ cpu ~ °C }}", "unexpected `°`; text needs quotes"),
        ("{{ cpu\u{a0}}}", "invisible space, U+00A0"),
        ("{{ cpu && up }}", "write `and`"),
        ("{{ bar({{ cpu }}) }}", "needs no braces of its own"),
        ("{{ now(‘%H’) }}", "curly quote"),
    ];
    check(&cases, |row| page(&[row]));
}

#[test]
fn a_word_that_is_near_to_nothing_gets_no_guess() {
    for row in ["{{ day }}", "{{ cpu | frobnicate }}", "{{ x }}"] {
        assert!(!refusal(&page(&[row])).contains("did you mean"), "{row}");
    }
}

#[test]
fn the_line_is_that_of_the_mistake_within_a_long_text() {
    let cases = [
        ("rows = [\n'x',\n'{{ a }}']", "line 4: "),
        ("text = '''\nx\n\n{{ a }}'''", "line 5: "),
        ("text = '''x\r\n{{ a }}\r\ny'''", "line 3: "),
        ("text = \"\"\"\r\n\\n\\n\\u00e4\\\n   \n  x\n{{ a }}\ny\"\"\"", "line 6: "),
        ("text = \"x\\n\\n{{ a }}\"", "line 2: "),
        ("rows = []\nwhen = 'dsk > 90'", "line 3: "),
        ("rows = []\nwhen = 'disk }} 90'", "line 3: "),
    ];
    check(&cases, |keys| format!("[[page]]\n{keys}"));
}

#[test]
fn a_windows_path_in_a_command_gets_a_warning() {
    let mut bench =
        Bench::new("8x1", &format!("source.a.command = \"type C:\\temp\"\n{}", page(&[])));
    (0..2).for_each(|_| drop(bench.draw()));
    bench.has_said("line 1: between double quotes a backslash");
}

#[test]
fn the_file_says_what_it_needs() {
    let sources = "source.fan.file = '~/fan'\nsource.max = { stream = 'x', every = '1,5 min' }\n";
    let file = sources.to_owned() + &page(&["{{ fan }} {{ max(max, cpu) }} {{ pond }}"]);
    let dashboard = Dashboard::parse(&file, Options::new().with_names(["pond"])).unwrap();
    let used: Vec<_> = Figure::ALL.iter().filter(|&&figure| dashboard.uses(figure)).collect();
    assert_eq!(used, [&Figure::Cpu]);
    let [fan, max] = dashboard.sources() else { panic!() };
    assert_eq!(
        (fan.origin(), fan.timeout()),
        (&Origin::File("~/fan".into()), Some(Duration::from_secs(10)))
    );
    assert_eq!((max.line(), max.every(), max.timeout()), (2, Duration::from_secs(90), None));
    assert_eq!(parse(&format!("\u{feff}\n{sources}{}", page(&[]))).sources(), dashboard.sources());
}
