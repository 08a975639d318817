//! The built-in dashboard and the starting file, each written out for a size.

use lcdbridge::Screen;

/// A panel this wide has two tiles in each row.
const WIDE: u8 = 40;
/// Cells before a graph: `CPU 100% `.
const GRAPH_INDENT: u8 = 9;

const INTRODUCTION: &str = r#"# Show it with `lcdbridge monitor FILE`. Each time you save it, the glass follows.
# A line that starts with # is a comment. Take the # away to use the line.

# How long each page shows, and the backlight from 0 to 100.
# page_time = "5s"
# backlight = 100

# Each [[page]] has a list of rows. A row is text, and {{ name }} in it shows a value.
# `lcdbridge monitor --figures` lists the names that you can use, such as host and cpu.
# {{ fill() }} pushes what follows to the right edge, and {{ bar(cpu) }} draws a bar.
"#;

const MORE_TO_TRY: &str = r#"
# A source gives a name to what a command prints.
# [source.greeting]
# command = "echo Hello"
# every = "30s"
#
# [[page]]
# rows = ["{{ greeting }}"]

# A page with `when` shows only while that is true.
# [[page]]
# when = "disk > 90"
# rows = ["Disk nearly full"]
"#;

/// The rows of the starting file, and what stands for each on a narrow panel.
const STARTING_ROWS: [(&str, &str); 4] = [
    ("Host{{ fill() }} {{ scroll(host) }}", "{{ scroll(host) }}"),
    ("Time{{ fill() }}{{ time }}", "{{ time }}"),
    ("CPU {{ cpu | right(3) }}% {{ bar(cpu) }}", "CPU {{ cpu }}%"),
    ("Mem {{ memory | right(3) }}% {{ bar(memory) }}", "Mem {{ memory }}%"),
];

/// The tiles of the built-in dashboard, for a width or else for the rest of the row.
///
/// In this order, pages of two and of four both keep like with like.
fn tiles(width: Option<u8>) -> [String; 8] {
    let option = |less| width.map(|width| format!(", width={}", width - less)).unwrap_or_default();
    let labelled = |arguments: &str| format!("{{{{ labelled({arguments}{}) }}}}", option(0));
    let gauge = |label: &str, figure: &str, call: &str| {
        format!("{label} {{{{ {figure} | right(3) }}}}% {{{{ {call}{}) }}}}", option(GRAPH_INDENT))
    };
    [
        labelled("host, 'Host'"),
        // Part of an address would be read as another.
        format!(
            "{{% if address | default('') | length > columns %}}{{{{ scroll(address) }}}}{{% else %}}{}{{% endif %}}",
            labelled("address | default('offline'), 'IP'"),
        ),
        labelled("uptime | duration('short'), 'Uptime', 'Up'"),
        format!(
            "{{% if temperature is defined %}}{}{{% elif load is defined %}}{}{{% else %}}{}{{% endif %}}",
            labelled("temperature | round ~ '°C', 'Temperature', 'Temp', 'T'"),
            labelled("'%.2f' % load, 'Load', 'Ld'"),
            labelled("swap ~ '%', 'Swap', 'Sw'"),
        ),
        gauge("CPU", "cpu", "graph(cpu"),
        gauge("Mem", "memory", "bar(memory_used, memory_total"),
        gauge("Dsk", "disk", "bar(disk"),
        labelled("'↓%-4s ↑%-4s' % (down | bytes, up | bytes), 'Net'"),
    ]
}

/// Rows as pages that each fill a screen.
fn pages(screen: &Screen, rows: &[String]) -> String {
    let page = |rows: &[String]| {
        let rows: String = rows.iter().map(|row| format!("  \"{row}\",\n")).collect();
        format!("\n[[page]]\nrows = [\n{rows}]\n")
    };
    rows.chunks(screen.rows().max(1).into()).map(page).collect()
}

/// The file of the built-in dashboard.
pub fn built_in(screen: &Screen) -> String {
    if screen.columns() < WIDE {
        return pages(screen, &tiles(None));
    }
    let height = usize::from(screen.rows());
    let (narrow, whole) = (tiles(Some(screen.columns() / 2 - 2)), tiles(None));
    let row = |index: usize| match whole.get(index + height) {
        Some(right) => format!("{}  {right}", narrow[index]),
        None => whole[index].clone(),
    };
    let on_the_left = (0..whole.len()).filter(|index| index % (2 * height) < height);
    pages(screen, &on_the_left.map(row).collect::<Vec<_>>())
}

/// A short dashboard file for a screen, with comments for someone who has never seen one.
pub fn starting_file(screen: &Screen) -> String {
    let (columns, rows) = (screen.columns(), screen.rows());
    let chosen =
        STARTING_ROWS.map(|(usual, narrow)| if columns < 12 { narrow } else { usual }.into());
    let pages = pages(screen, &chosen);
    format!("# A dashboard for a {columns}x{rows} module.\n{INTRODUCTION}{pages}{MORE_TO_TRY}")
}
