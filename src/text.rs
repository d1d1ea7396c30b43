//! Text files as people save them: any line ending, a byte-order mark, UTF-16 or a legacy code page.

use std::io::Read;
use std::path::Path;

/// Decoded text with `\n` line ends, and how to write it back as it was found.
#[derive(Clone, Debug, Default)]
pub(crate) struct Text {
    pub content: String,
    pub encoding: Encoding,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Encoding {
    #[default]
    Utf8,
    Utf16,
    /// Some 8-bit code page. Each byte becomes the character of that number, so it survives a rewrite.
    Legacy,
}

impl Text {
    /// Reads a file of at most `limit` bytes. The error is a sentence for the user.
    pub fn read(path: &Path, limit: u64) -> Result<Self, String> {
        let cannot_read = |error: std::io::Error| format!("cannot read it: {error}");
        let file = std::fs::File::open(path).map_err(cannot_read)?;
        let length = file.metadata().map_err(cannot_read)?.len();
        let mut bytes = Vec::new();
        if length <= limit {
            file.take(limit + 1).read_to_end(&mut bytes).map_err(cannot_read)?;
        }
        check_length(length.max(bytes.len() as u64), limit)?;
        Self::decode(&bytes)
    }

    pub fn decode(bytes: &[u8]) -> Result<Self, String> {
        let utf16 = |unit: fn([u8; 2]) -> u16| {
            let (pairs, rest) = bytes.as_chunks::<2>();
            let units: Vec<u16> = pairs.iter().copied().map(unit).collect();
            let text = String::from_utf16(&units).ok().filter(|_| rest.is_empty());
            text.map(|text| (text, Encoding::Utf16)).ok_or("it starts as UTF-16, but is not valid UTF-16")
        };
        let (content, encoding) = match bytes {
            [0xff, 0xfe, ..] | [1..=255, 0, ..] => utf16(u16::from_le_bytes)?,
            [0xfe, 0xff, ..] | [0, 1..=255, ..] => utf16(u16::from_be_bytes)?,
            _ => {
                let bytes = bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes);
                match std::str::from_utf8(bytes) {
                    Ok(text) => (text.to_owned(), Encoding::Utf8),
                    Err(_) => (bytes.iter().copied().map(char::from).collect(), Encoding::Legacy),
                }
            }
        };
        // Some writers pad a file to a whole block.
        let content = content.trim_end_matches('\0');
        if content.contains('\0') {
            return Err("it is not a text file in UTF-8 or UTF-16".into());
        }
        Ok(Self { content: tidy(content), encoding })
    }

    /// The bytes to save. A legacy code page is kept, since its letters are not known; all else is UTF-8.
    #[cfg(feature = "export")]
    pub fn into_bytes(self) -> Vec<u8> {
        let legacy = || self.content.chars().map(|c| u8::try_from(c).ok()).collect::<Option<Vec<u8>>>();
        (self.encoding == Encoding::Legacy).then(legacy).flatten().unwrap_or_else(|| self.content.into_bytes())
    }
}

/// Drops a byte-order mark and a DOS end-of-file mark, and ends every line with `\n`.
pub(crate) fn tidy(text: &str) -> String {
    text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}').replace("\r\n", "\n").replace('\r', "\n")
}

pub(crate) fn check_length(length: u64, limit: u64) -> Result<(), String> {
    if length > limit {
        return Err(format!("it has {length} bytes or more, and the limit is {limit} ({} MiB)", limit >> 20));
    }
    Ok(())
}
