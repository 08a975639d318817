//! Other people's text, made fit for the glass and for messages.

/// Characters of someone's text that a message quotes.
pub const MOST_QUOTED: usize = 200;
/// Longer words are not typed by hand, and comparing them is slow.
const LONGEST_WORD: usize = 40;

/// Text made harmless for a terminal, and short enough for a message.
pub fn quoted(text: &str) -> String {
    shortened(text.trim(), MOST_QUOTED)
}

/// At most `most` characters of a text, with spaces for its control characters.
pub fn shortened(text: &str, most: usize) -> String {
    let mut characters = text.chars().map(|each| if each.is_control() { ' ' } else { each });
    let mut kept: String = characters.by_ref().take(most).collect();
    kept.extend(characters.next().map(|_| '…'));
    kept
}

/// Trimmed text without escape sequences, and with no control character but the line end.
pub fn printable(text: &str) -> String {
    without_controls(text).trim().into()
}

/// Text without escape sequences, and with no control character but the line end.
pub fn without_controls(text: &str) -> String {
    struct Printed(String);
    impl vte::Perform for Printed {
        fn print(&mut self, character: char) {
            self.0.extend((!character.is_control()).then_some(character));
        }

        fn execute(&mut self, control: u8) {
            self.0.extend(match control {
                b'\n' => Some('\n'),
                b'\t' => Some(' '),
                _ => None,
            });
        }
    }
    if !text.contains(|each: char| each.is_control() && each != '\n') {
        return text.into();
    }
    // A lone carriage return ends a line, or else two figures would run into one.
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    let mut printed = Printed(String::new());
    vte::Parser::new().advance(&mut printed, text.as_bytes());
    printed.0
}

/// The known word that a slip of the fingers could have turned into this one.
pub fn nearest<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word = Some(word).filter(|word| word.len() <= LONGEST_WORD)?.to_lowercase();
    let most_slips = (word.chars().count() / 3).clamp(1, 3);
    let candidates =
        known.into_iter().filter(|other| other.len().abs_diff(word.len()) <= 2 * most_slips);
    candidates
        .take(500)
        .map(|other| (strsim::osa_distance(&word, &other.to_lowercase()), other))
        .filter(|&(slips, _)| slips <= most_slips && slips < word.len())
        .min()
        .map(|(_, other)| other)
}

/// About the work of comparing a word with one other, in the search for the nearest.
pub fn search_work(word: &str) -> usize {
    8 + word.len().min(LONGEST_WORD).pow(2)
}

/// Says that a word is unknown. It names the nearest if one is near, or else all if they are few.
pub fn unknown<'a>(kind: &str, word: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    const MOST_LISTED: usize = 13;
    let known: Vec<_> = known.into_iter().collect();
    let hint = match nearest(word, known.iter().copied()) {
        Some(nearest) => format!("; did you mean `{}`?", quoted(nearest)),
        None if (1..=MOST_LISTED).contains(&known.len()) => {
            format!("; choose from {}", quoted(&known.join(", ")))
        }
        None => String::new(),
    };
    format!("there is no {kind} `{}`{hint}", quoted(word))
}
