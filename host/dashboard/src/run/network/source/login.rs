//! What Home Assistant thinks of the token.
//!
//! It can ban an address after a few refusals, so the entities do not each find out for themselves.
//! Until the token has been accepted, only one of them tries it at a time.

use crate::run::lock;
use std::{
    sync::Mutex,
    time::{Duration, Instant},
};

/// How long a token that has been refused is not tried again.
const REFUSAL_LIFE: Duration = Duration::from_secs(60);

/// The newest token, unless nothing is known of it.
#[derive(Default)]
pub struct Login(Mutex<Option<(String, Standing)>>);

#[derive(Clone, Copy)]
enum Standing {
    BeingTried,
    Accepted,
    Refused(Instant),
}

/// What one request has shown of its token.
#[derive(Clone, Copy)]
pub enum Verdict {
    Accepted,
    Refused,
    /// There was no reply, or one that any token could have had.
    Unknown,
}

impl Login {
    /// Whether a token may be tried. It is `None` while another entity is finding out.
    ///
    /// Whoever is allowed must then [`note`](Self::note) the verdict.
    pub fn allows(&self, token: &str) -> Option<bool> {
        let mut known = lock(&self.0);
        match known.as_ref().filter(|(other, _)| other == token).map(|&(_, standing)| standing) {
            Some(Standing::BeingTried) => None,
            Some(Standing::Accepted) => Some(true),
            Some(Standing::Refused(since)) if since.elapsed() < REFUSAL_LIFE => Some(false),
            Some(Standing::Refused(_)) | None => {
                *known = Some((token.into(), Standing::BeingTried));
                Some(true)
            }
        }
    }

    pub fn note(&self, token: &str, verdict: Verdict) {
        let mut known = lock(&self.0);
        let Some((_, standing)) = known.as_mut().filter(|(other, _)| other == token) else {
            return;
        };
        match (verdict, *standing) {
            (Verdict::Refused, _) => *standing = Standing::Refused(Instant::now()),
            (Verdict::Accepted, Standing::BeingTried) => *standing = Standing::Accepted,
            (Verdict::Unknown, Standing::BeingTried) => *known = None,
            _ => {}
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_entity_at_a_time_tries_a_token_until_there_is_a_verdict() {
        let login = Login::default();
        let two_ask = |token| [login.allows(token), login.allows(token)];
        assert_eq!(two_ask("a"), [Some(true), None]);
        login.note("a", Verdict::Unknown);
        assert_eq!(two_ask("a"), [Some(true), None]);
        login.note("a", Verdict::Accepted);
        login.note("a", Verdict::Unknown);
        assert_eq!(two_ask("a"), [Some(true); 2]);

        // Requests that were under way do not undo a refusal, nor speak for another token.
        for verdict in [Verdict::Refused, Verdict::Unknown, Verdict::Accepted] {
            login.note("a", verdict);
        }
        assert_eq!(two_ask("a"), [Some(false); 2]);
        assert_eq!(login.allows("b"), Some(true));
        login.note("a", Verdict::Refused);
        assert_eq!(login.allows("b"), None);
    }
}
