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

const SIGNAL_COLOURS: [&str; 8] =
    ["#1f6fd0", "#1a9641", "#8e44ad", "#0097a7", "#b8860b", "#d63384", "#6d4c41", "#5c6bc0"];

fn text(x: usize, y: usize, style: &str, content: &str) -> String {
    let content = content.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    format!("<text x=\"{x}\" y=\"{y}\" {style}>{content}</text>\n")
}

fn rectangle(x: usize, y: usize, (width, height): (usize, usize), style: &str) -> String {
    format!("<rect x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{height}\" rx=\"6\" {style}/>\n")
}

fn dot(x: usize, y: usize, radius: usize, colour: &str) -> String {
    format!("<circle cx=\"{x}\" cy=\"{y}\" r=\"{radius}\" fill=\"{colour}\"/>\n")
}

/// A wire, with a white edge that shows where it passes over another.
fn line(path: &str, colour: &str) -> String {
    [("#fff", 7), (colour, 3)].map(|(colour, width)| format!("<path d=\"{path}\" fill=\"none\" stroke=\"{colour}\" stroke-width=\"{width}\" stroke-linejoin=\"round\"/>\n")).concat()
}

/// The sign for ground, which hangs from a point.
fn ground(x: usize, y: usize) -> String {
    format!(
        "<path d=\"M{x} {y}v4m-7 0h14m-11 3h8m-5 3h2\" fill=\"none\" stroke=\"#222\" stroke-width=\"1.5\"/>\n"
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
fn far_end(wires: &[Wire], name: &str) -> String {
    const PART: &str = "fill=\"#fff8e1\" stroke=\"#8a6d1b\"";
    const CENTRED: &str = "text-anchor=\"middle\"";
    let mut svg = text(FAR_END + 75, far_y(0) - PITCH + 4, CENTRED, name);
    svg += &block(wires, FAR_END, 150, "fill=\"#17683f\"", |wire| wire.owner == Owner::Module);
    svg += &block(wires, FAR_END, 150, "fill=\"#4a5560\"", |wire| wire.owner == Owner::Keys);
    svg += &block(wires, PARTS, PART_WIDTH, PART, |wire| {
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
                "<path d=\"M{x} {y}v11h{}v-2\" fill=\"none\" stroke=\"#222\"/>\n",
                PART_WIDTH + 36
            );
            svg += &(dot(x, y, 4, "#222") + &ground(PARTS + PART_WIDTH + 12, y + 9));
            svg += &rectangle(PARTS + 14, y + 4, (PART_WIDTH - 28, 14), PART);
            svg += &text(
                PARTS + PART_WIDTH / 2,
                y + 15,
                "text-anchor=\"middle\" font-size=\"11\"",
                PULL_DOWN,
            );
        } else if wire.part == MOSFET {
            svg += &rectangle(PARTS, y - 10, (PART_WIDTH, 20), PART);
            svg += &text(PARTS + PART_WIDTH / 2, y + 5, CENTRED, "G | MOSFET | D");
            svg += &ground(PARTS + PART_WIDTH / 2, y + 10);
        } else if !wire.part.is_empty() {
            if wire.signal.is_none() {
                svg += &line(&format!("M{} {y}H{FAR_END}", PARTS + PART_WIDTH), "#777");
            }
            svg += &rectangle(PARTS, y - 10, (PART_WIDTH, 20), PART);
            svg += &text(PARTS + PART_WIDTH / 2, y + 5, CENTRED, wire.part);
        }
        let (metal, ink) = if wire.signal.is_some() || !wire.part.is_empty() {
            ("#f0c040", "fill=\"#fff\" font-weight=\"bold\"")
        } else {
            ("#6f9a82", "fill=\"#9cc2ac\"")
        };
        svg += &dot(FAR_END, y, 6, metal);
        svg += &text(FAR_END + 14, y + 5, ink, &wire.to);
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
        let (wires, headers) = (self.wires_of(part), self.board.headers());
        let notes =
            wrap(&[self.check_first(), self.notes_of(part).join("\n")].join("\n"), NOTE_WIDTH);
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
        let mut colours = SIGNAL_COLOURS.into_iter().cycle();
        for (number, &signal) in signals.iter().enumerate() {
            let label = self.board.label(signal);
            // Where a label is on both headers, the right one is nearer.
            let place = [1, 0].into_iter().find_map(|side| {
                Some((side, headers[side].iter().position(|each| *each == label)?))
            });
            let Some((side, index)) = place else { continue };
            used.push((side, index));
            let colour = match signal {
                "GND" => "#222",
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
            tracks += &line(&path, colour);
        }

        let bottom = (board_bottom + PITCH / 2 * (detours + 2)).max(far_y(wires.len())) + 40;
        let height = bottom + 22 * notes.lines().count() + 10;
        let mut svg = format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {WIDTH} {height}\" width=\"{WIDTH}\" height=\"{height}\" font-family=\"sans-serif\" font-size=\"13\">\n"
        );
        svg += &rectangle(0, 0, (WIDTH, height), "fill=\"#fff\"");
        svg += &text(20, 32, "font-size=\"20\" font-weight=\"bold\"", &self.title_of(part));
        svg += &rectangle(20, 46, (WIDTH - 40, 30), "fill=\"#fdecea\" stroke=\"#d62728\"");
        svg += &text(32, 66, "fill=\"#a01515\" font-weight=\"bold\"", WARNING);
        svg += &(tracks + &joints);

        let middle = (BOARD.0 + BOARD.1) / 2;
        svg +=
            &rectangle(BOARD.0, TOP, (BOARD.1 - BOARD.0, board_bottom - TOP), "fill=\"#26323f\"");
        svg += &rectangle(middle - 24, TOP - 14, (48, 28), "fill=\"#c5cad0\"");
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

        svg += &far_end(&wires, self.far_end());
        for (number, note) in notes.lines().enumerate() {
            svg += &text(20, bottom + 22 * number, "", note);
        }
        svg + "</svg>\n"
    }
}
