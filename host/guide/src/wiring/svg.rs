//! The picture of a wiring: the board with its real headers at the left, the far end at the right.
//!
//! Each of the board's pins gets a vertical track of its own between the two, so wires only ever
//! cross at right angles. Those from the left header go round below the board.

use super::{MOSFET, Owner, PULL_DOWN, Part, Plan, SHIFTER, WARNING, Wire};
use crate::plain::wrap;

const WIDTH: usize = 960;
const TOP: usize = 120;
/// From one pin to the next, and from one track to the next.
const PITCH: usize = 28;
const TRACK: usize = 13;
/// The board's edges, the first track, the parts' left edge, and the far end's.
const BOARD: (usize, usize) = (130, 290);
const TRACKS: usize = 330;
const PARTS: usize = 610;
const FAR_END: usize = 760;
const PART_WIDTH: usize = 116;
/// Characters in a line of the notes.
const NOTE_WIDTH: usize = 125;

/// The colours of a picture that depend on what it lies on.
pub struct Theme {
    paper: &'static str,
    /// For ground too.
    ink: &'static str,
    board: &'static str,
    socket: &'static str,
    part: &'static str,
    signals: [&'static str; 8],
}

impl Theme {
    /// For white paper.
    pub const LIGHT: Self = Self {
        paper: "#fff",
        ink: "#222",
        board: "#26323f",
        socket: "#c5cad0",
        part: "#fff8e1",
        signals: [
            "#1f6fd0", "#1a9641", "#8e44ad", "#0097a7", "#b8860b", "#d63384", "#6d4c41", "#5c6bc0",
        ],
    };

    /// For a dark page.
    pub const DARK: Self = Self {
        paper: "#141915",
        ink: "#dde3db",
        board: "#2b3a4c",
        socket: "#59626b",
        part: "#372f13",
        signals: [
            "#5c9ef0", "#45c06b", "#b97fd4", "#2cc0d0", "#d9b030", "#ee6fae", "#b08d7e", "#939ee6",
        ],
    };
}

/// The board, the far end and the wires, with the edges of the room that they take.
struct Drawing {
    elements: String,
    left: usize,
    bottom: usize,
}

fn text(x: usize, y: usize, style: &str, content: &str) -> String {
    let content = content.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    format!("<text x=\"{x}\" y=\"{y}\" {style}>{content}</text>\n")
}

fn rectangle(x: usize, y: usize, (width, height): (usize, usize), style: &str) -> String {
    format!("<rect x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{height}\" rx=\"6\" {style}/>\n")
}

fn fill(colour: &str) -> String {
    format!("fill=\"{colour}\"")
}

/// The start of a file that shows this much of the drawing, and its paper.
fn start((x, y): (usize, usize), (width, height): (usize, usize), theme: &Theme) -> String {
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"{x} {y} {width} {height}\" width=\"{width}\" height=\"{height}\" font-family=\"sans-serif\" font-size=\"13\">\n"
    ) + &rectangle(x, y, (width, height), &fill(theme.paper))
}

fn dot(x: usize, y: usize, radius: usize, colour: &str) -> String {
    format!("<circle cx=\"{x}\" cy=\"{y}\" r=\"{radius}\" fill=\"{colour}\"/>\n")
}

/// A wire, with an edge of paper that shows where it passes over another.
fn line(path: &str, colour: &str, theme: &Theme) -> String {
    [(theme.paper, 7), (colour, 3)].map(|(colour, width)| format!("<path d=\"{path}\" fill=\"none\" stroke=\"{colour}\" stroke-width=\"{width}\" stroke-linejoin=\"round\"/>\n")).concat()
}

/// The sign for ground, which hangs from a point.
fn ground(x: usize, y: usize, ink: &str) -> String {
    format!(
        "<path d=\"M{x} {y}v4m-7 0h14m-11 3h8m-5 3h2\" fill=\"none\" stroke=\"{ink}\" stroke-width=\"1.5\"/>\n"
    )
}

fn pin_y(index: usize) -> usize {
    TOP + PITCH * (index + 1)
}

/// Half a pitch below the board's pins, so that no two wires share a line.
fn far_y(index: usize) -> usize {
    pin_y(index) + PITCH / 2
}

/// A box round the rows whose wires are `inside`, which follow each other.
fn block(wires: &[Wire], x: usize, width: usize, style: &str, inside: fn(&Wire) -> bool) -> String {
    let height = PITCH * wires.iter().filter(|wire| inside(wire)).count();
    let draw = |first| rectangle(x, far_y(first) - PITCH / 2, (width, height), style);
    wires.iter().position(inside).map(draw).unwrap_or_default()
}

/// The module or backpack, any keys, and the parts in their wires.
fn far_end(wires: &[Wire], name: &str, theme: &Theme) -> String {
    const CENTRED: &str = "text-anchor=\"middle\"";
    let (ink, part) = (theme.ink, &format!("fill=\"{}\" stroke=\"#8a6d1b\"", theme.part));
    let mut svg = text(FAR_END + 75, far_y(0) - PITCH + 4, CENTRED, name);
    svg += &block(wires, FAR_END, 150, "fill=\"#17683f\"", |wire| wire.owner == Owner::Module);
    svg += &block(wires, FAR_END, 150, "fill=\"#4a5560\"", |wire| wire.owner == Owner::Keys);
    svg += &block(wires, PARTS, PART_WIDTH, part, |wire| {
        wire.part == SHIFTER || wire.owner == Owner::Shifter
    });
    for (y, wire) in (0..).map(far_y).zip(wires) {
        if wire.owner == Owner::Shifter {
            svg += &dot(PARTS, y, 6, "#f0c040");
            svg += &text(PARTS + 14, y + 5, "font-weight=\"bold\"", &wire.to);
            continue;
        }
        if wire.part == SHIFTER {
            svg += &text(PARTS + PART_WIDTH / 2, y + 5, CENTRED, "LV side | HV side");
        } else if wire.part == PULL_DOWN {
            // A branch below the wire, which itself runs through.
            let x = PARTS - 24;
            svg += &format!(
                "<path d=\"M{x} {y}v11h{}v-2\" fill=\"none\" stroke=\"{ink}\"/>\n",
                PART_WIDTH + 36
            );
            svg += &(dot(x, y, 4, ink) + &ground(PARTS + PART_WIDTH + 12, y + 9, ink));
            svg += &rectangle(PARTS + 14, y + 4, (PART_WIDTH - 28, 14), part);
            svg += &text(
                PARTS + PART_WIDTH / 2,
                y + 15,
                "text-anchor=\"middle\" font-size=\"11\"",
                PULL_DOWN,
            );
        } else if wire.part == MOSFET {
            svg += &rectangle(PARTS, y - 10, (PART_WIDTH, 20), part);
            svg += &text(PARTS + PART_WIDTH / 2, y + 5, CENTRED, "G | MOSFET | D");
            svg += &ground(PARTS + PART_WIDTH / 2, y + 10, ink);
        } else if !wire.part.is_empty() {
            if wire.signal.is_none() {
                svg += &line(&format!("M{} {y}H{FAR_END}", PARTS + PART_WIDTH), "#777", theme);
            }
            svg += &rectangle(PARTS, y - 10, (PART_WIDTH, 20), part);
            svg += &text(PARTS + PART_WIDTH / 2, y + 5, CENTRED, wire.part);
        }
        let (metal, style) = if wire.signal.is_some() || !wire.part.is_empty() {
            ("#f0c040", "fill=\"#fff\" font-weight=\"bold\"")
        } else {
            ("#6f9a82", "fill=\"#9cc2ac\"")
        };
        svg += &dot(FAR_END, y, 6, metal);
        svg += &text(FAR_END + 14, y + 5, style, &wire.to);
    }
    svg
}

impl Plan {
    /// The picture, as an SVG file.
    pub fn svg(&self) -> String {
        self.svg_of(Part::First)
    }

    /// The same for any module of the bridge.
    pub fn svg_of(&self, part: Part) -> String {
        let drawing = self.drawing(part, &Theme::LIGHT);
        let notes =
            wrap(&[self.check_first(), self.notes_of(part).join("\n")].join("\n"), NOTE_WIDTH);
        let first_note = drawing.bottom + 40;
        let height = first_note + 22 * notes.lines().count() + 10;
        let mut svg = start((0, 0), (WIDTH, height), &Theme::LIGHT);
        svg += &text(20, 32, "font-size=\"20\" font-weight=\"bold\"", &self.title_of(part));
        svg += &rectangle(20, 46, (WIDTH - 40, 30), "fill=\"#fdecea\" stroke=\"#d62728\"");
        svg += &text(32, 66, "fill=\"#a01515\" font-weight=\"bold\"", WARNING);
        svg += &drawing.elements;
        for (number, note) in notes.lines().enumerate() {
            svg += &text(20, first_note + 22 * number, "", note);
        }
        svg + "</svg>\n"
    }

    /// The picture without its title, warning and notes, for a page that gives those as text.
    pub fn diagram(&self, part: Part, theme: &Theme) -> String {
        let Drawing { elements, left, bottom } = self.drawing(part, theme);
        let (left, top) = (left.saturating_sub(20), TOP - 50);
        let start = start((left, top), (WIDTH - 30 - left, bottom + 6 - top), theme);
        format!("{start}<g fill=\"{}\">\n{elements}</g>\n</svg>\n", theme.ink)
    }

    fn drawing(&self, part: Part, theme: &Theme) -> Drawing {
        let (wires, headers) = (self.wires_of(part), self.board.headers());
        let board_bottom = pin_y(headers[0].len());
        let mut signals: Vec<_> = wires.iter().filter_map(|wire| wire.signal).collect();
        let mut seen = Vec::new();
        signals.retain(|signal| {
            !seen.contains(signal) && {
                seen.push(*signal);
                true
            }
        });

        let (mut tracks, mut joints, mut used, mut detours) =
            (String::new(), String::new(), Vec::new(), 0);
        let mut colours = theme.signals.into_iter().cycle();
        for (number, &signal) in signals.iter().enumerate() {
            let label = self.board.label(signal);
            // Where a label is on both headers, the right one is nearer.
            let place = [1, 0].into_iter().find_map(|side| {
                Some((side, headers[side].iter().position(|each| *each == label)?))
            });
            let Some((side, index)) = place else { continue };
            used.push((side, index));
            let colour = match signal {
                "GND" => theme.ink,
                "5 V" => "#d62728",
                "3.3 V" => "#ff7f0e",
                _ => colours.next().unwrap_or_default(),
            };
            let (x, mut y) = (TRACKS + TRACK * number, pin_y(index));
            let mut path = format!("M{} {y}", [BOARD.0, BOARD.1][side]);
            if side == 0 {
                detours += 1;
                // Between the rows of the far end, so that no two wires run along each other.
                y = far_y((board_bottom - far_y(0)).div_ceil(PITCH)) + PITCH / 2 * detours
                    - PITCH / 4;
                path += &format!("H{}V{y}", BOARD.0 - 10 - 10 * detours);
            }
            let ends: Vec<_> =
                (0..).zip(&wires).filter(|(_, wire)| wire.signal == Some(signal)).collect();
            path += &format!("H{x}");
            for &(row, wire) in &ends {
                let stop = if wire.owner == Owner::Shifter { PARTS } else { FAR_END };
                path += &format!("M{x} {y}V{}H{stop}", far_y(row));
                if ends.len() > 1 {
                    joints += &dot(x, far_y(row), 5, colour);
                }
            }
            tracks += &line(&path, colour, theme);
        }

        let mut svg = tracks + &joints;
        let middle = (BOARD.0 + BOARD.1) / 2;
        svg +=
            &rectangle(BOARD.0, TOP, (BOARD.1 - BOARD.0, board_bottom - TOP), &fill(theme.board));
        svg += &rectangle(middle - 24, TOP - 14, (48, 28), &fill(theme.socket));
        svg += &text(middle, TOP + 5, "text-anchor=\"middle\"", "USB");
        svg += &text(
            middle,
            TOP - 22,
            "text-anchor=\"middle\"",
            &format!("{}, from above", self.board.product()),
        );
        for (side, header) in headers.iter().enumerate() {
            for (index, label) in
                header.iter().enumerate().filter_map(|(index, label)| Some((index, (*label)?)))
            {
                let (ink, metal) = if used.contains(&(side, index)) {
                    ("#fff\" font-weight=\"bold", "#f0c040")
                } else {
                    ("#8a96a3", "#66717d")
                };
                let (x, text_x, anchor) =
                    [(BOARD.0, BOARD.0 + 14, "start"), (BOARD.1, BOARD.1 - 14, "end")][side];
                svg += &dot(x, pin_y(index), 6, metal);
                svg += &text(
                    text_x,
                    pin_y(index) + 5,
                    &format!("text-anchor=\"{anchor}\" fill=\"{ink}\""),
                    label,
                );
            }
        }

        Drawing {
            elements: svg + &far_end(&wires, self.far_end(), theme),
            left: BOARD.0 - 10 - 10 * detours.max(2),
            bottom: (board_bottom + PITCH / 2 * (detours + 2)).max(far_y(wires.len())),
        }
    }
}
