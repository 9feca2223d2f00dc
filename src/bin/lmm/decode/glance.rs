//! Whether text that is not going to be read, such as a comment, may hold a frame.

/// The shortest frames are a reply of three bytes and a command of five.
const REPLY: usize = 3;
const COMMAND: usize = 5;

/// Whether there are three bytes in a row that are plainly hex, or a list of five numbers.
pub fn holds_bytes(text: &str) -> bool {
    if text.len() < 3 * REPLY - 1 {
        return false;
    }
    let (mut hex, mut listed, mut has_letter) = (0, 0, false);
    let mut last_mark = b' ';
    for part in text
        .as_bytes()
        .split_inclusive(|byte| !byte.is_ascii_alphanumeric())
    {
        let (mark, word) = match part {
            [word @ .., mark] if !mark.is_ascii_alphanumeric() => (*mark, word),
            word => (b' ', word),
        };
        let before = std::mem::replace(&mut last_mark, mark);
        if word.is_empty() {
            continue;
        }
        let digits = (word.strip_prefix(b"0x").or(word.strip_prefix(b"x"))).unwrap_or(word);
        let is_hex = digits.iter().all(u8::is_ascii_hexdigit) && before != b'.';
        let is_lettered = is_hex && word.iter().any(u8::is_ascii_alphabetic);
        let is_byte = is_hex && digits.len() == 2;
        hex = if is_byte { hex + 1 } else { 0 };
        has_letter = is_byte && (has_letter || is_lettered);
        let is_item = is_hex && digits.len() <= 3 && !b":-/".contains(&before);
        listed = if is_item { listed + 1 } else { 0 };
        let is_frame = is_lettered && digits.len() >= 2 * COMMAND && digits.len() % 2 == 0;
        if is_frame || hex >= REPLY && has_letter || listed >= COMMAND {
            return true;
        }
    }
    false
}
