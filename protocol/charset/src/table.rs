//! A table by character that is small in flash.
//!
//! Characters come in runs of neighbours, such as an alphabet, so only the first of each is kept.

/// A run's first character is in its high 21 bits, and the index of its first value in the rest.
const INDEX_BITS: u32 = 11;

/// Characters that follow each other in Unicode, and whose values follow each other in the table.
#[derive(Clone, Copy)]
pub struct Run(u32);

impl Run {
    pub const fn new(first: char, index: u32) -> Self {
        assert!(index < 1 << INDEX_BITS, "a table has too many values");
        Self((first as u32) << INDEX_BITS | index)
    }

    fn first(self) -> u32 {
        self.0 >> INDEX_BITS
    }

    fn index(self) -> usize {
        (self.0 & ((1 << INDEX_BITS) - 1)) as usize
    }
}

/// The runs are in order, and each one's values end where the next one's begin.
pub struct Table<T: 'static> {
    pub runs: &'static [Run],
    pub values: &'static [T],
}

impl<T: Copy> Table<T> {
    pub fn get(&self, character: char) -> Option<T> {
        self.values.get(index_of(self.runs, character)?).copied()
    }

    /// Every character that has a value, in order.
    pub fn characters(&self) -> impl Iterator<Item = char> {
        let ends = self.runs.iter().skip(1).map(|run| run.index()).chain([self.values.len()]);
        let codes = |(run, end): (&Run, usize)| (run.first()..).take(end - run.index());
        self.runs.iter().zip(ends).flat_map(codes).filter_map(char::from_u32)
    }
}

/// Where a character's value is. Past the last run, that is past the last value.
fn index_of(runs: &[Run], character: char) -> Option<usize> {
    let next = runs.partition_point(|run| run.first() <= character.into());
    let run = runs.get(next.checked_sub(1)?)?;
    let index = run.index() + (u32::from(character) - run.first()) as usize;
    runs.get(next).is_none_or(|next| index < next.index()).then_some(index)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_characters_of_a_run_have_values() {
        const RUNS: &[Run] = &[Run::new('b', 0), Run::new('x', 2), Run::new('🔔', 3)];
        let table = Table { runs: RUNS, values: &[1, 2, 3, 4] };
        let entries = [('b', 1), ('c', 2), ('x', 3), ('🔔', 4)];
        assert!(('\0'..=char::MAX).filter_map(|each| Some((each, table.get(each)?))).eq(entries));
        assert!(table.characters().eq(entries.map(|(character, _)| character)));
    }
}
