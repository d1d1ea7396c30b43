//! Text files as people save them: any line ending, a byte-order mark, UTF-16 or a legacy code page.

use std::io::Read;
use std::path::Path;

const UTF8_BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";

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
            // A pipe or a device may hold more than its length says.
            file.take(limit + 1).read_to_end(&mut bytes).map_err(cannot_read)?;
        }
        check_length(length.max(bytes.len() as u64), limit)?;
        Self::decode(&bytes)
    }

    pub fn decode(bytes: &[u8]) -> Result<Self, String> {
        // UTF-16 shows itself by a byte-order mark, or else by the zero byte in its first character.
        let (content, encoding) = match bytes {
            [0xff, 0xfe, ..] | [1..=255, 0, ..] => (decode_utf16(bytes, u16::from_le_bytes)?, Encoding::Utf16),
            [0xfe, 0xff, ..] | [0, 1..=255, ..] => (decode_utf16(bytes, u16::from_be_bytes)?, Encoding::Utf16),
            _ => {
                let bytes = bytes.strip_prefix(UTF8_BYTE_ORDER_MARK).unwrap_or(bytes);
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

    /// The bytes to save. A legacy code page is kept, since its letters are not known. Anything else becomes UTF-8, and so
    /// does text that has gained a character which does not fit in a byte.
    #[cfg(feature = "export")]
    pub fn into_bytes(self) -> Vec<u8> {
        if self.encoding == Encoding::Legacy
            && let Ok(bytes) = self.content.chars().map(u8::try_from).collect()
        {
            return bytes;
        }
        self.content.into_bytes()
    }
}

fn decode_utf16(bytes: &[u8], read_unit: fn([u8; 2]) -> u16) -> Result<String, &'static str> {
    let (pairs, odd_byte) = bytes.as_chunks::<2>();
    let units: Vec<u16> = pairs.iter().copied().map(read_unit).collect();
    match String::from_utf16(&units) {
        Ok(text) if odd_byte.is_empty() => Ok(text),
        _ => Err("it starts as UTF-16, but is not valid UTF-16"),
    }
}

/// Drops a byte-order mark and a DOS end-of-file mark, and ends every line with `\n`.
pub(crate) fn tidy(text: &str) -> String {
    text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}').replace("\r\n", "\n").replace('\r', "\n")
}

/// Refuses a text of more than `limit` bytes.
pub(crate) fn check_length(length: u64, limit: u64) -> Result<(), String> {
    if length > limit {
        return Err(format!("it has {length} bytes or more, and the limit is {limit} ({} MiB)", limit >> 20));
    }
    Ok(())
}
