//! The built-in dashboard, written out for a size. With comments, it is also the starting file.

use lcdbridge::Screen;

/// A panel this wide has two tiles in each row.
const WIDE: u8 = 40;
/// Cells before a graph: `CPU 100% `.
const GRAPH_INDENT: u8 = 9;

/// In this order, pages of two and of four both keep like with like. `WIDTH` stands for the tile's
/// width, and `REST` for that less [`GRAPH_INDENT`].
const TILES: [&str; 8] = [
    "{{ labelled(host, 'Host'WIDTH) }}",
    "{{ labelled(address or 'offline', 'IP'WIDTH) }}",
    "{{ labelled(uptime | duration, 'Uptime', 'Up'WIDTH) }}",
    "{% if temperature is defined %}{{ labelled(temperature | round | int ~ '°C', 'Temperature', 'Temp', 'T'WIDTH) }}\
     {% elif load is defined %}{{ labelled('%.2f' | format(load), 'Load', 'Ld'WIDTH) }}\
     {% else %}{{ labelled(swap ~ '%', 'Swap', 'Sw'WIDTH) }}{% endif %}",
    "CPU {{ cpu | right(3) }}% {{ graph(cpuREST) }}",
    "Mem {{ memory | right(3) }}% {{ bar(memory_used, memory_totalREST) }}",
    "Dsk {{ disk | right(3) }}% {{ bar(diskREST) }}",
    "{{ labelled('↓%-4s ↑%-4s' | format(down | bytes, up | bytes), 'Net'WIDTH) }}",
];

const INTRODUCTION: &str = r#"# Show it with `lcdbridge monitor FILE`. Each time you save it, the glass follows.
# `lcdbridge monitor --figures` lists the built-in figures, such as host and cpu.

# page_time = "5s"
# backlight = "10 if hour >= 22 or hour < 7 else 100"

# A source gives a name to a command's output, to a stream's newest line, or to a file.
# [source.users]
# command = "who | wc -l"
# every = "30s"
#
# [source.song]
# stream = "playerctl -F metadata title"

# Each row is a Jinja template. fill(), bar(), graph() and scroll() share the spare cells.
# A page with a condition shows only while that holds.
# [[page]]
# when = "song"
# time = "10s"
# rows = ["{{ scroll(song) }}", "Users{{ fill() }}{{ users }}"]
"#;

/// The pages of the built-in dashboard for a screen.
pub fn pages(screen: &Screen) -> String {
    let (rows, columns) = (usize::from(screen.rows()), screen.columns());
    let tile = |tile: &str, width: Option<u8>| {
        let option =
            |less: u8| width.map(|width| format!(", width={}", width - less)).unwrap_or_default();
        tile.replace("WIDTH", &option(0)).replace("REST", &option(GRAPH_INDENT))
    };
    let mut text = String::new();
    for tiles in TILES.chunks(if columns >= WIDE { 2 * rows } else { rows }) {
        text += "\n[[page]]\nrows = [\n";
        for (row, left) in tiles.iter().take(rows).enumerate() {
            let line = match tiles.get(rows + row) {
                Some(right) => {
                    format!("{}  {}", tile(left, Some(columns / 2 - 2)), tile(right, None))
                }
                None => tile(left, None),
            };
            text += &format!("  \"{line}\",\n");
        }
        text += "]\n";
    }
    text
}

/// The starting file for a screen.
pub fn file(screen: &Screen) -> String {
    format!(
        "# A dashboard for a {}x{} module.\n{INTRODUCTION}{}",
        screen.columns(),
        screen.rows(),
        pages(screen)
    )
}
