//! Numbers as bytes, in a buffer that allows copies of fixed size.

#[derive(Clone, Copy)]
pub(super) enum Numbers {
    Decimal { separator: u8 },
    LittleEndian { bytes: usize },
}

impl Numbers {
    /// The bytes that a number takes, with its separator.
    #[inline]
    pub(super) fn width(self, number: u32) -> usize {
        match (self, DIGITS.get(number as usize)) {
            (Self::LittleEndian { bytes }, _) => bytes,
            (_, Some(digits)) => usize::from(digits[3]) + 1,
            (_, None) => number.ilog10() as usize + 2,
        }
    }

    /// Writes a number with its separator, and returns their bytes.
    #[inline(always)]
    pub(super) fn write(self, number: u32, room: &mut [u8]) -> usize {
        match self {
            Self::Decimal { separator } => decimal(number, separator, room),
            Self::LittleEndian { bytes } => {
                room[..4].copy_from_slice(&number.to_le_bytes());
                bytes
            }
        }
    }

    #[inline]
    pub(super) fn word(self, number: u32) -> Word {
        let mut bytes = [0; 16];
        Word { len: self.write(number, &mut bytes), bytes }
    }
}

/// A number with its separator, ready for a copy of fixed size.
pub(super) struct Word {
    bytes: [u8; 16],
    len: usize,
}

impl Word {
    /// Returns the bytes that count.
    #[inline(always)]
    pub fn write(&self, room: &mut [u8]) -> usize {
        room[..16].copy_from_slice(&self.bytes);
        self.len
    }
}

/// By number below 1,000: its digits, and in the last byte how many there are.
pub(super) static DIGITS: [[u8; 4]; 1000] = {
    let (mut table, mut n) = ([[0; 4]; 1000], 0);
    while n < 1000 {
        let [a, b, c] = [b'0' + (n / 100) as u8, b'0' + (n / 10 % 10) as u8, b'0' + (n % 10) as u8];
        table[n] = if n < 10 {
            [c, 0, 0, 1]
        } else if n < 100 {
            [b, c, 0, 2]
        } else {
            [a, b, c, 3]
        };
        n += 1;
    }
    table
};

/// How far past the end of a buffer a fixed copy may reach.
pub(super) const REACH: usize = 128;

/// Bytes, with room after them so that a fixed copy may overrun.
#[derive(Default)]
pub(super) struct Buffer {
    pub(super) bytes: Vec<u8>,
    pub(super) len: usize,
}

impl Buffer {
    pub fn as_bytes(&self) -> &[u8] {
        &self.bytes[..self.len]
    }

    pub fn clear(&mut self) {
        self.len = 0;
    }

    #[inline(always)]
    pub(super) fn room(&mut self, bytes: usize) -> &mut [u8] {
        let end = self.len + bytes + REACH;
        if self.bytes.len() < end {
            self.grow(end);
        }
        &mut self.bytes[self.len..]
    }

    #[cold]
    fn grow(&mut self, end: usize) {
        self.bytes.resize(end + end / 8, 0);
    }

    /// As `push`, by a copy of fixed size if the line is short.
    #[inline(always)]
    pub(super) fn push_line(&mut self, line: &Buffer) {
        match line.len {
            ..=16 => self.room(0)[..16].copy_from_slice(&line.bytes[..16]),
            17..=64 => self.room(0)[..64].copy_from_slice(&line.bytes[..64]),
            len => self.room(len)[..len].copy_from_slice(line.as_bytes()),
        }
        self.len += line.len;
    }

    #[inline(always)]
    pub fn push(&mut self, bytes: &[u8]) {
        match *bytes {
            [] => {}
            [byte] => self.room(1)[0] = byte,
            _ => self.room(bytes.len())[..bytes.len()].copy_from_slice(bytes),
        }
        self.len += bytes.len();
    }

    /// Writes the numbers, each followed by the separator if there is one.
    #[inline(always)]
    pub fn push_numbers(&mut self, numbers: &[u32], style: Numbers) {
        let (room, mut at) = (self.room(11 * numbers.len()), 0);
        match style {
            Numbers::LittleEndian { bytes: 1 } => {
                room.iter_mut().zip(numbers).for_each(|(byte, &number)| *byte = number as u8);
                at = numbers.len();
            }
            Numbers::LittleEndian { bytes } => {
                for number in numbers {
                    room[at..][..4].copy_from_slice(&number.to_le_bytes());
                    at += bytes;
                }
            }
            Numbers::Decimal { separator } => {
                for &number in numbers {
                    at += decimal(number, separator, &mut room[at..]);
                }
            }
        }
        self.len += at;
    }

    /// Takes back the last byte.
    #[inline]
    pub fn pop(&mut self) {
        self.len -= 1;
    }
}

#[inline]
fn decimal(number: u32, separator: u8, room: &mut [u8]) -> usize {
    if let Some(digits) = DIGITS.get(number as usize) {
        let len = usize::from(digits[3] & 3);
        let text = u32::from_le_bytes(*digits) & 0xff_ffff | u32::from(separator) << (8 * len);
        room[..4].copy_from_slice(&text.to_le_bytes());
        return len + 1;
    }
    long_decimal(number, separator, room)
}

#[inline(never)]
fn long_decimal(number: u32, separator: u8, room: &mut [u8]) -> usize {
    let (len, mut rest) = (number.ilog10() as usize + 1, number);
    for digit in room[..len].iter_mut().rev() {
        (*digit, rest) = (b'0' + (rest % 10) as u8, rest / 10);
    }
    room[len] = separator;
    len + 1
}
