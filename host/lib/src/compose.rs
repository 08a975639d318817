//! Works a screen out into character codes and the contents of the glyph slots.

use crate::{
    Glyph, Presented, Screen,
    screen::{Cell, Drawn, Rank},
};
use lcdbridge_protocol::{Bank, Controller, Font, Location, Position, Refusal, ScreenState, Slot};

/// One stored cell, visible or not.
struct Place {
    row: u8,
    location: Location,
    cell: Cell,
    /// Whether it is only what the glass showed before.
    is_kept: bool,
}

/// Draws `screen` into `new`. Transparent cells take their content from `old`.
pub fn compose(
    screen: &Screen,
    old: &ScreenState,
    mut new: ScreenState,
) -> Result<(ScreenState, Presented), Refusal> {
    let font = screen.charset.font;
    let mut approximated = 0;
    for &controller in screen.geometry.controllers() {
        let (before, bank) = (&old.banks[controller as usize], &mut new.banks[controller as usize]);
        let mut places = places(screen, controller, before);
        if drawn(&places).any(|drawn| drawn.glyph.rows().len() > font.height().into()) {
            return Err(Refusal::GlyphHeight { most: font.height() });
        }
        let slots = allocate(&places, bank, font);
        for index in 0..places.len() {
            let Cell::Drawn(drawn) = places[index].cell else { continue };
            let slot = slots.iter().find(|(of, _)| of.glyph == drawn.glyph);
            approximated += usize::from(slot.is_none());
            match slot.or_else(|| nearest_graph(drawn, &slots)) {
                Some((_, slot)) => places[index].cell = Cell::Code(slot.code(font)),
                None => {
                    let look_up = || screen.charset.stand_in_for(drawn.glyph);
                    spell_out(&mut places[index..], drawn.stand_in.unwrap_or_else(look_up).codes());
                }
            }
        }
        for place in places {
            let code = if let Cell::Code(code) = place.cell { code } else { b' ' };
            bank.memory.text_mut()[usize::from(place.location.offset)] = code;
        }
        if screen.ground != Cell::Transparent {
            bank.shift = 0;
        }
    }
    Ok((new, Presented { cut: screen.is_cut, approximated }))
}

/// A controller's cells in reading order, with the transparent ones filled in.
fn places(screen: &Screen, controller: Controller, before: &Bank) -> Vec<Place> {
    let geometry = &screen.geometry;
    let stored =
        |row| (0..geometry.stored_columns(row)).map(move |column| Position { row, column });
    let place = |position: Position| {
        let location = geometry.locate(position).filter(|place| place.controller == controller)?;
        let (cell, is_kept) = match screen.cell(position) {
            Cell::Transparent => (kept(before, location, screen.charset.font), true),
            cell => (cell, false),
        };
        // Text must not spread off the screen.
        let is_offscreen = position.column >= screen.columns();
        let cell = if is_offscreen && cell == Cell::Space { Cell::Code(b' ') } else { cell };
        Some(Place { row: position.row, location, cell, is_kept: is_kept || is_offscreen })
    };
    (0..geometry.rows()).flat_map(stored).filter_map(place).collect()
}

/// An automatic glyph is kept by its dots, so that it can move to another slot. A user's slot is
/// kept by its code, as is a blank one, which can only have been asked for by code.
fn kept(before: &Bank, location: Location, font: Font) -> Cell {
    let code = before.memory.text()[usize::from(location.offset)];
    let automatic = Slot::shown_by(code, font).filter(|&slot| !before.is_reserved(slot));
    match automatic.map(|slot| Glyph::from_dots(before.memory.glyph(slot, font))) {
        Some(glyph) if !glyph.rows().is_empty() => {
            Cell::Drawn(Drawn { glyph, rank: Rank::Kept, stand_in: None })
        }
        _ if code == b' ' => Cell::Space,
        _ => Cell::Code(code),
    }
}

fn drawn(places: &[Place]) -> impl Iterator<Item = Drawn> {
    places
        .iter()
        .filter_map(|place| if let Cell::Drawn(drawn) = place.cell { Some(drawn) } else { None })
}

/// Chooses the glyphs that get slots, by the screen alone, and loads those that are not there yet.
fn allocate(places: &[Place], bank: &mut Bank, font: Font) -> Vec<(Drawn, Slot)> {
    let is_named = |slot| {
        let shows = |code| Slot::shown_by(code, font) == Some(slot);
        places.iter().any(|place| matches!(place.cell, Cell::Code(code) if shows(code)))
    };
    let (undefined, mut free): (Vec<_>, Vec<_>) =
        Slot::all(font).filter(|&slot| !bank.is_reserved(slot)).partition(|&slot| is_named(slot));
    undefined.into_iter().for_each(|slot| bank.memory.set_glyph(slot, font, &[]));

    let mut candidates: Vec<_> = drawn(places).collect();
    candidates.sort_by_key(|drawn| drawn.rank);
    let mut chosen: Vec<Drawn> = Vec::new();
    for candidate in candidates {
        if chosen.len() < free.len() && chosen.iter().all(|other| other.glyph != candidate.glyph) {
            chosen.push(candidate);
        }
    }

    let held = |bank: &Bank, slot| Glyph::from_dots(bank.memory.glyph(slot, font));
    let mut slots = Vec::new();
    chosen.retain(|&drawn| {
        let loaded = free.iter().position(|&slot| held(bank, slot) == drawn.glyph);
        slots.extend(loaded.map(|index| (drawn, free.remove(index))));
        loaded.is_none()
    });
    // A slot that no cell shows goes first, so that no cell flashes the wrong glyph. An empty one
    // goes before a used one, whose glyph may be wanted again.
    free.sort_by_key(|&slot| (bank.memory.shows(slot, font), !held(bank, slot).rows().is_empty()));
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

/// Puts a stand-in in the first place. If it is longer than a cell, the text after it moves right
/// into the next wide gap of the row. Without such a gap, only its first letter is shown.
fn spell_out(places: &mut [Place], codes: &[u8]) {
    let can_move = |place: &&Place| match place.cell {
        Cell::Space => true,
        Cell::Drawn(drawn) => matches!(drawn.rank, Rank::Letter | Rank::Mark),
        _ => !place.is_kept,
    };
    let row = places[0].row;
    let extra = codes.len() - 1;
    let reach = places.iter().take_while(|place| place.row == row).take_while(can_move).count();
    let ends_row = places.get(reach).is_none_or(|next| next.row != row || next.cell.is_blank());
    let is_blank = |index: usize| {
        if index < reach { places[index].cell == Cell::Space } else { index == reach && ends_row }
    };
    // One blank of the gap stays, unless the row ends there.
    let gap = (1..reach).find(|&start| (start..=start + extra).all(is_blank));
    let shown = match gap {
        Some(gap) => {
            (1..gap).rev().for_each(|index| places[index + extra].cell = places[index].cell);
            codes
        }
        None => &codes[..1],
    };
    places.iter_mut().zip(shown).for_each(|(place, &code)| place.cell = Cell::Code(code));
}
