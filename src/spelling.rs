//! Matching names as people type them, and suggesting the nearest one.

/// A message quotes at most this many characters of a user's text.
const MAX_QUOTED_CHARS: usize = 80;
/// A message lists the valid names only if there are at most this many.
const MAX_LISTED_NAMES: usize = 24;
/// A name is suggested only if its Jaro-Winkler similarity to what was typed is above this.
const MIN_SIMILARITY: f64 = 0.7;

/// Whether two names are the same but for case, and `-` or a space in place of `_`.
pub(crate) fn same(typed: &str, name: &str) -> bool {
    let fold = |byte: u8| if matches!(byte, b'-' | b' ') { b'_' } else { byte.to_ascii_lowercase() };
    typed.trim().bytes().map(fold).eq(name.bytes().map(fold))
}

/// The message for a name that is not valid, such as "unknown key `scal`; did you mean `scale`? (valid: …)".
pub(crate) fn unknown<'a>(what: &str, typed: &str, valid: impl IntoIterator<Item = &'a str>) -> String {
    let typed = printable(typed);
    let valid: Vec<String> = valid.into_iter().map(printable).collect();
    let similarity = |name: &String| strsim::jaro_winkler(&typed.to_lowercase(), &name.to_lowercase());
    let nearest = valid.iter().max_by(|a, b| similarity(a).total_cmp(&similarity(b)));
    let mut message = format!("unknown {what} `{typed}`");
    if let Some(name) = nearest
        && similarity(name) > MIN_SIMILARITY
    {
        message += &format!("; did you mean `{name}`?");
    }
    if (1..=MAX_LISTED_NAMES).contains(&valid.len()) {
        message += &format!(" (valid: {})", valid.join(", "));
    }
    message
}

/// Makes a user's text fit for a message: short, and with no terminal control codes.
pub(crate) fn printable(text: &str) -> String {
    let without_control = |c: char| if c.is_control() { char::REPLACEMENT_CHARACTER } else { c };
    let mut shown: String = text.chars().take(MAX_QUOTED_CHARS).map(without_control).collect();
    if text.chars().nth(MAX_QUOTED_CHARS).is_some() {
        shown.push('…');
    }
    shown
}

/// Advice to append when `text` has a comma between two digits, else nothing.
pub(crate) fn decimal_comma_hint(text: &str) -> &'static str {
    let is_comma_between_digits = |bytes: &[u8]| matches!(bytes, [b'0'..=b'9', b',', b'0'..=b'9']);
    if text.as_bytes().windows(3).any(is_comma_between_digits) {
        "; a decimal comma or thousands separator is ambiguous, so write 0.5 or 1000"
    } else {
        ""
    }
}

/// A number as short as it can be written: 512, 0.25, 1e12.
pub(crate) fn number(value: f64) -> String {
    let needs_exponent = value != 0.0 && !(1e-4..1e9).contains(&value.abs());
    if needs_exponent { format!("{value:e}") } else { value.to_string() }
}
