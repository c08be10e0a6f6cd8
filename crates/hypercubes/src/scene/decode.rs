//! Turns the bytes of a file into text, whichever way an editor saved it.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::Error;

/// The largest scene or rule file, in bytes.
pub(crate) const FILE_LIMIT: usize = 32 << 20;

/// The text of a file with `\n` for every line end, and whether the file had `\r\n`.
pub(super) fn decode(name: &str, bytes: &[u8]) -> Result<(String, bool), Error> {
    if bytes.len() > FILE_LIMIT {
        return Err(Error::new(format!("{name} is larger than the limit of {} MB", FILE_LIMIT >> 20)));
    }
    // Punctuation is ASCII, so UTF-16 without a mark shows by where its zero bytes are.
    let zeros = |first| bytes.iter().skip(first).step_by(2).filter(|byte| **byte == 0).count();
    let encoding = match Encoding::for_bom(bytes) {
        Some((encoding, _)) => encoding,
        None if zeros(1) > bytes.len() / 8 => UTF_16LE,
        None if zeros(0) > bytes.len() / 8 => UTF_16BE,
        None if std::str::from_utf8(bytes).is_ok() => UTF_8,
        None => WINDOWS_1252,
    };
    let (text, is_damaged) = encoding.decode_with_bom_removal(bytes);
    if is_damaged || text.contains('\0') {
        return Err(Error::new(format!("{name} is not a text file, or is damaged")).help("save it as UTF-8"));
    }
    Ok((text.replace("\r\n", "\n").replace('\r', "\n"), text.contains("\r\n")))
}
