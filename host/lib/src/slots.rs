//! Shares one controller's glyph slots among the cells that need them.
//!
//! Each slot is in one of four states, worked out afresh for every screen:
//!
//! | State | When | What happens to it |
//! |---|---|---|
//! | Reserved | The user defined it | Nothing |
//! | Named | A new cell asks for its code, though it is not reserved | It is blanked |
//! | Pinned | A cell that is kept from the glass shows it | Nothing; new cells with its dots share it |
//! | Free | Otherwise | It goes to the next glyph in line |
//!
//! Glyphs line up by [`Rank`], then in reading order. Those of a Greek, Cyrillic or kana word come
//! together, and get slots all or none.
//!
//! Invariants: the outcome depends on the cells and the bank alone, so separate programs agree; a
//! glyph that is loaded already stays in its slot; and afterwards every cell has a code.
//!
//! For example, with two free slots on ROM A00, `é да à` lines up é, then д for its word (а is the
//! ROM's `a`), then à. The first two get the slots, and à is shown as `a`.

use crate::{
    cell::{Cell, Drawn, Field, Rank, StandIn},
    glyph::Glyph,
    text::Charset,
};
use lcdbridge_protocol::{Bank, Font, Refusal, Slot};

/// One cell in reading order, with what laying it out needs to know.
#[derive(Clone, Copy)]
pub struct Entry {
    pub row: usize,
    pub cell: Cell,
    /// `None` if the cell is kept from the glass or lies off it, and so may not be spread into.
    pub field: Option<Field>,
}

/// Characters that are not shown as they are.
#[derive(Clone, Copy, Default)]
pub struct StandIns {
    /// Those that got no slot.
    pub for_slots: usize,
    /// Those that have no glyph.
    pub for_glyphs: usize,
}

/// Gives every cell a code, and loads the glyphs into `bank`.
pub fn assign(
    entries: &mut [Entry],
    bank: &mut Bank,
    charset: Charset,
) -> Result<StandIns, Refusal> {
    let font = charset.font;
    if entries.iter().filter_map(drawn).any(|drawn| drawn.glyph.rows().len() > font.height().into())
    {
        return Err(Refusal::GlyphHeight { most: font.height() });
    }
    let (pinned, free) = sort_slots(entries, bank, charset);
    let chosen = choose(entries, &pinned, free.len());
    let slots = [pinned, load(chosen, free, bank, font)].concat();
    let mut stand_ins = StandIns::default();
    for index in 0..entries.len() {
        let stand_in = match entries[index].cell {
            Cell::Replaced(stand_in) => stand_in,
            Cell::Drawn(drawn) => {
                let own = slots.iter().find(|(of, _)| of.glyph == drawn.glyph);
                match own.or_else(|| nearest_graph(drawn, &slots)) {
                    Some((_, slot)) => {
                        entries[index].cell = Cell::Code(slot.code(font));
                        stand_ins.for_slots += usize::from(own.is_none());
                        stand_ins.for_glyphs += usize::from(drawn.rank == Rank::Mark);
                        continue;
                    }
                    None => drawn.stand_in.unwrap_or_else(|| charset.stand_in_for(drawn.glyph)),
                }
            }
            cell => {
                stand_ins.for_glyphs +=
                    usize::from(matches!(cell, Cell::Spelt { is_first: true, .. }));
                continue;
            }
        };
        stand_ins.for_slots += 1;
        spread(&mut entries[index..], stand_in);
    }
    debug_assert!(entries.iter().all(|entry| entry.cell.code().is_some()));
    Ok(stand_ins)
}

fn drawn(entry: &Entry) -> Option<Drawn> {
    if let Cell::Drawn(drawn) = entry.cell { Some(drawn) } else { None }
}

fn held(bank: &Bank, slot: Slot, font: Font) -> Glyph {
    Glyph::from_dots(bank.memory.glyph(slot, font))
}

/// Blanks the named slots, and returns the pinned ones with their glyphs, and the free ones.
fn sort_slots(
    entries: &mut [Entry],
    bank: &mut Bank,
    charset: Charset,
) -> (Vec<(Drawn, Slot)>, Vec<Slot>) {
    let (font, mut pinned, mut free) = (charset.font, Vec::new(), Vec::new());
    let slot_of = |entry: &Entry| Slot::shown_by(entry.cell.code()?, font);
    let shown: Vec<_> = entries.iter().filter_map(slot_of).collect();
    for slot in (0..charset.slots()).map(Slot) {
        if bank.is_reserved(slot) {
            continue;
        }
        if !shown.contains(&slot) {
            free.push(slot);
            continue;
        }
        let shows = |entry: &Entry| slot_of(entry) == Some(slot);
        let kept = Drawn {
            glyph: held(bank, slot, font),
            rank: Rank::Kept,
            is_in_word: false,
            stand_in: None,
        };
        if entries.iter().any(|entry| shows(entry) && entry.field.is_some()) {
            // A kept cell's glyph moves out, to stay as it looks.
            let moving = entries.iter_mut().filter(|entry| {
                shows(entry) && entry.field.is_none() && !kept.glyph.rows().is_empty()
            });
            moving.for_each(|entry| entry.cell = Cell::Drawn(kept));
            bank.memory.set_glyph(slot, font, &[]);
        } else {
            pinned.push((kept, slot));
        }
    }
    (pinned, free)
}

/// The glyphs that get the `room` free slots. The letters of a word that gets none are replaced.
pub fn choose(entries: &mut [Entry], pinned: &[(Drawn, Slot)], room: usize) -> Vec<Drawn> {
    let is_same_word = |left: &Entry, right: &Entry| {
        left.row == right.row && left.cell.is_in_word() && right.cell.is_in_word()
    };
    let groups = entries.chunk_by_mut(is_same_word);
    let mut groups: Vec<_> =
        groups.filter(|group| group[0].cell.is_in_word() || drawn(&group[0]).is_some()).collect();
    groups.sort_by_key(|group| group.iter().find_map(drawn).map(|drawn| drawn.rank));
    let mut chosen: Vec<Drawn> = Vec::new();
    for group in groups {
        let before = chosen.len();
        for wanted in group.iter().filter_map(drawn) {
            if chosen
                .iter()
                .chain(pinned.iter().map(|(kept, _)| kept))
                .all(|other| other.glyph != wanted.glyph)
            {
                chosen.push(wanted);
            }
        }
        if chosen.len() > room || group.iter().any(|entry| matches!(entry.cell, Cell::Spelt { .. }))
        {
            chosen.truncate(before);
            for entry in group {
                if let Cell::Letter(_, stand_in)
                | Cell::Drawn(Drawn { is_in_word: true, stand_in: Some(stand_in), .. }) =
                    entry.cell
                {
                    entry.cell = Cell::Replaced(stand_in);
                }
            }
        }
    }
    debug_assert!(chosen.len() <= room);
    chosen
}

/// Puts each glyph in one of the free slots, unless it is in one already.
fn load(
    mut chosen: Vec<Drawn>,
    mut free: Vec<Slot>,
    bank: &mut Bank,
    font: Font,
) -> Vec<(Drawn, Slot)> {
    let mut slots = Vec::new();
    chosen.retain(|&drawn| {
        let loaded = free.iter().position(|&slot| held(bank, slot, font) == drawn.glyph);
        slots.extend(loaded.map(|index| (drawn, free.remove(index))));
        loaded.is_none()
    });
    // A slot that no cell shows goes first, so that no cell flashes the wrong glyph. An empty one
    // goes before a used one, whose glyph may be wanted again.
    if !chosen.is_empty() {
        free.sort_by_cached_key(|&slot| {
            (bank.memory.shows(slot, font), !held(bank, slot, font).rows().is_empty())
        });
    }
    for (drawn, slot) in chosen.into_iter().zip(free) {
        bank.memory.set_glyph(slot, font, drawn.glyph.rows());
        slots.push((drawn, slot));
    }
    slots
}

/// For part of a graph, the loaded part of the same kind that is nearest in size.
fn nearest_graph(wanted: Drawn, slots: &[(Drawn, Slot)]) -> Option<&(Drawn, Slot)> {
    let is_same_kind = |other: &Drawn| {
        matches!(
            (wanted.rank, other.rank),
            (Rank::Bar, Rank::Bar) | (Rank::Column(_), Rank::Column(_))
        )
    };
    let size = |drawn: &Drawn| drawn.glyph.rows().iter().map(|row| row.count_ones()).sum::<u32>();
    let error = |(other, _): &&(Drawn, Slot)| size(other).abs_diff(size(&wanted));
    slots.iter().filter(|(other, _)| is_same_kind(other)).min_by_key(error)
}

/// Puts a stand-in in the first cell. If it is longer than one, the text after it moves right into
/// the next wide gap of its field. Without such a gap, only its first letter is shown.
fn spread(entries: &mut [Entry], stand_in: StandIn) {
    let codes = stand_in.codes();
    let Entry { row, field, .. } = entries[0];
    let is_in_field = |entry: &Entry| {
        let is_ground =
            entry.field == Some(Field::default()) && field.is_some_and(|field| field.is_open);
        entry.row == row && field.is_some() && (entry.field == field || is_ground)
    };
    let can_move = |entry: &&Entry| {
        is_in_field(entry)
            && drawn(entry).is_none_or(|drawn| matches!(drawn.rank, Rank::Letter | Rank::Mark))
    };
    let extra = codes.len() - 1;
    let reach = entries.iter().take_while(can_move).count();
    let ends_field = entries.get(reach).is_none_or(|next| !is_in_field(next));
    let is_blank = |index: usize| {
        if index < reach {
            entries[index].cell == Cell::Space
        } else {
            index == reach && ends_field
        }
    };
    // One blank of the gap stays, unless the field ends there.
    let shown = match (1..reach).find(|&start| (start..=start + extra).all(is_blank)) {
        Some(gap) => {
            (1..gap).rev().for_each(|index| entries[index + extra].cell = entries[index].cell);
            codes
        }
        None => &[stand_in.in_one_cell()],
    };
    entries.iter_mut().zip(shown).for_each(|(entry, &code)| entry.cell = Cell::Code(code));
}
