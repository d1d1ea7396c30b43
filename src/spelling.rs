//! Matching names as people type them, and suggesting the nearest one.

const LONGEST_QUOTE: usize = 80;

/// Whether two names are the same but for case, and `-` or a space in place of `_`.
pub(crate) fn same(typed: &str, name: &str) -> bool {
    let fold = |byte: u8| if matches!(byte, b'-' | b' ') { b'_' } else { byte.to_ascii_lowercase() };
    typed.trim().bytes().map(fold).eq(name.bytes().map(fold))
}

/// "unknown key `scal`; did you mean `scale`? (valid: …)"
pub(crate) fn unknown<'a>(what: &str, typed: &str, valid: impl IntoIterator<Item = &'a str>) -> String {
    const MAX_LISTED: usize = 24;
    let typed = printable(typed);
    let valid: Vec<String> = valid.into_iter().map(printable).collect();
    let likeness = |name: &String| strsim::jaro_winkler(&typed.to_lowercase(), &name.to_lowercase());
    let nearest = valid.iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
    let mut message = format!("unknown {what} `{typed}`");
    if let Some(name) = nearest.filter(|name| likeness(name) > 0.7) {
        message += &format!("; did you mean `{name}`?");
    }
    if (1..=MAX_LISTED).contains(&valid.len()) {
        message += &format!(" (valid: {})", valid.join(", "));
    }
    message
}

/// Outside text made fit for a message: short, and with no terminal control codes.
pub(crate) fn printable(text: &str) -> String {
    let tame = |c: char| if c.is_control() { char::REPLACEMENT_CHARACTER } else { c };
    let mut shown: String = text.chars().take(LONGEST_QUOTE).map(tame).collect();
    if text.chars().nth(LONGEST_QUOTE).is_some() {
        shown.push('…');
    }
    shown
}

/// Advice to append when `text` has a comma between two digits, else nothing.
pub(crate) fn decimal_comma_hint(text: &str) -> &'static str {
    let between_digits = |w: &[u8]| w[0].is_ascii_digit() && w[1] == b',' && w[2].is_ascii_digit();
    if text.as_bytes().windows(3).any(between_digits) {
        "; a decimal comma or thousands separator is ambiguous, so write 0.5 or 1000"
    } else {
        ""
    }
}

/// A number as short as it can be written: 512, 0.25, 1e12.
pub(crate) fn number(value: f64) -> String {
    if value != 0.0 && !(1e-4..1e9).contains(&value.abs()) { format!("{value:e}") } else { value.to_string() }
}
