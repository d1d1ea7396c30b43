//! Remarks on a finished export. Their advice is data, so that each front end can word it in terms of its own controls.

/// A change of settings that a [`Note`] recommends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Advice {
    /// Take the range from the map's own minimum and maximum.
    UseAutoRange,
}

/// Something that a user would not expect of the files.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Note {
    pub(super) fact: String,
    pub(super) advice: Option<Advice>,
}

impl Note {
    /// The note as one sentence, with its advice in the words that `wording` gives.
    pub fn worded(&self, wording: impl FnOnce(Advice) -> &'static str) -> String {
        match self.advice {
            Some(advice) => format!("{}; {}", self.fact, wording(advice)),
            None => self.fact.clone(),
        }
    }

    /// The note as a caller of the library reads it.
    pub(super) fn in_library_words(&self) -> String {
        self.worded(|advice| match advice {
            Advice::UseAutoRange => "try an automatic range",
        })
    }
}

impl From<String> for Note {
    fn from(fact: String) -> Self {
        Self { fact, advice: None }
    }
}
