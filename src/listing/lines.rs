//! Turns objects into bytes, as text or as the rows of an array.
//!
//! The simple algorithm writes each number in turn. Three departures make it fast. Small numbers
//! come from a table, with their separator. The lines of a run share all but their window, so each
//! is three copies of fixed size: the part before, the window's cached bytes, and the part after.
//! And where one number changes at a time, one line is patched and copied.

use super::buffer::{Buffer, DIGITS, Numbers, REACH};
use crate::family::runs::{Run, Sink, Writes};

/// How a line is written.
#[derive(Clone, Copy)]
pub(super) struct Style {
    pub open: &'static str,
    pub close: &'static str,
    pub numbers: Numbers,
    /// Text that replaces the separator before the cell with this index.
    pub split: Option<(usize, &'static str)>,
    /// Shorter objects are filled up with `pad`.
    pub min_len: usize,
    pub pad: u32,
}

impl Style {
    pub const TEXT: Self = Self {
        open: "",
        close: "\n",
        numbers: Numbers::Decimal { separator: b' ' },
        split: None,
        min_len: 0,
        pad: 0,
    };
}

/// The size of a fixed copy.
const COPY: usize = 32;

/// The sink that writes a line for each object.
pub(super) struct Lines {
    style: Style,
    pub buffer: Buffer,
    /// By row of the cursor's table: its bytes, and in the last place their number; 0 if not made.
    rows: Vec<[u8; COPY]>,
    /// The most bytes in any of them.
    widest: usize,
    parts: [Buffer; 3],
    padded: Vec<u32>,
    patched: Patched,
}

impl Lines {
    pub fn new(style: Style) -> Self {
        Self {
            style,
            buffer: Buffer::default(),
            rows: Vec::new(),
            widest: 0,
            parts: Default::default(),
            padded: Vec::new(),
            patched: Patched::default(),
        }
    }

    /// Writes a line for each ending, which starts with the numbers `first`. `write` puts down an
    /// ending's numbers, one to eight of them, and returns their bytes.
    #[inline(always)]
    fn lines_ending<E>(
        &mut self,
        first: &[u32],
        endings: &[E],
        write: impl Fn(&E, &mut [u8]) -> usize,
    ) {
        let (style, before) = (self.style, &mut self.parts[0]);
        before.clear();
        style.start(first, before);
        let close: [u8; 4] = std::array::from_fn(|i| *style.close.as_bytes().get(i).unwrap_or(&0));
        let (start, separator) = (before.len, usize::from(style.separates()));
        let (room, mut at) = (self.buffer.room(endings.len() * (start + 8 * 11 + 4)), 0);
        for ending in endings {
            let line = &mut room[at..];
            match start {
                ..=COPY => line[..COPY].copy_from_slice(&before.bytes[..COPY]),
                _ => line[..start].copy_from_slice(before.as_bytes()),
            }
            let end = start + write(ending, &mut line[start..]) - separator;
            line[end..][..4].copy_from_slice(&close);
            at += end + style.close.len();
        }
        self.buffer.len += at;
    }
}

impl Style {
    #[inline]
    fn separates(&self) -> bool {
        matches!(self.numbers, Numbers::Decimal { .. })
    }

    /// Writes the start of a line, up to and with the separator after `cells`.
    #[inline]
    fn start(&self, cells: &[u32], buffer: &mut Buffer) {
        buffer.push(self.open.as_bytes());
        let Some((at, text)) = self.split else { return buffer.push_numbers(cells, self.numbers) };
        buffer.push_numbers(&cells[..at], self.numbers);
        buffer.len -= usize::from(at > 0);
        buffer.push(text.as_bytes());
        buffer.push_numbers(&cells[at..], self.numbers);
    }

    /// Ends a line whose last bytes are a number's, if it has any.
    #[inline]
    fn end(&self, has_numbers: bool, buffer: &mut Buffer) {
        buffer.len -= usize::from(has_numbers && self.separates());
        buffer.push(self.close.as_bytes());
    }
}

impl Sink for Lines {
    #[inline]
    fn object(&mut self, object: &[u32]) {
        let mut object = object;
        if object.len() < self.style.min_len {
            object.clone_into(&mut self.padded);
            self.padded.resize(self.style.min_len, self.style.pad);
            object = &self.padded;
        }
        self.style.start(object, &mut self.buffer);
        self.style.end(!object.is_empty(), &mut self.buffer);
    }

    fn run<const W: usize>(&mut self, cells: &mut [u32], run: Run<'_, W>) {
        let (at, kept) = (run.at + run.kept, run.kept);
        if at == run.len {
            return run.rows.for_each(|_| self.object(&cells[..run.len]));
        }
        let (style, [before, window, after]) = (self.style, &mut self.parts);
        let (shown, rows) = ((W - kept).min(run.len - at), &run.table[run.rows.clone()]);
        self.rows.resize(self.rows.len().max(run.rows.end), [0; COPY]);
        let cached = &mut self.rows[run.rows];
        (before.len, after.len) = (0, 0);
        style.start(&cells[..at], before);
        if let Numbers::Decimal { separator } = style.numbers {
            after.push(&[separator]);
        }
        after.push_numbers(&cells[at + shown..run.len], style.numbers);
        (run.len..style.min_len).for_each(|_| after.push_numbers(&[style.pad], style.numbers));
        style.end(true, after);

        let room = self.buffer.room(rows.len() * (before.len + COPY + after.len));
        let copy = match (before.len, self.widest, after.len) {
            (..=16, ..=16, 0) => copy_lines::<16, 16, 0>,
            (..=COPY, ..=16, ..=8) => copy_lines::<COPY, 16, 8>,
            (..=COPY, _, ..=8) => copy_lines::<COPY, COPY, 8>,
            (..=64, _, ..=COPY) => copy_lines::<64, COPY, COPY>,
            _ => copy_long_lines,
        };
        let written = copy(room, before, cached, after);
        if let Some(written) = written {
            self.buffer.len += written;
            cells[at..run.at + W].copy_from_slice(&rows[rows.len() - 1][kept..]);
            return;
        }
        // Some window is new or too long: cache what can be, and write these lines the plain way.
        for (bytes, row) in cached.iter_mut().zip(rows) {
            window.clear();
            window.push_numbers(&row[kept..][..shown], style.numbers);
            bytes.copy_from_slice(&window.bytes[..COPY]);
            bytes[COPY - 1] = (window.len - usize::from(style.separates())) as u8;
            self.widest = self.widest.max(bytes[COPY - 1].into());
        }
        for row in rows {
            cells[at..run.at + W].copy_from_slice(&row[kept..]);
            self.object(&cells[..run.len]);
        }
    }

    fn arrangements<const W: usize>(
        &mut self,
        cells: &mut [u32],
        (at, len): (usize, usize),
        (rows, values): (&[[u32; W]], [u32; 8]),
    ) {
        let words = values.map(|value| self.style.numbers.word(value));
        let shown = (len - at).min(W);
        if let Some(last) = rows.last() {
            cells[at..][..W].copy_from_slice(&last.map(|index| values[index as usize % 8]));
        }
        if let Numbers::LittleEndian { bytes: 1 } = self.style.numbers {
            return self.lines_ending(&cells[..at], rows, |row, line| {
                line[..W].copy_from_slice(&row.map(|index| values[index as usize % 8] as u8));
                shown
            });
        }
        self.lines_ending(&cells[..at], rows, |row, line| {
            let indices = row.iter().enumerate().take_while(|&(cell, _)| cell < shown);
            indices
                .fold(0, |end, (_, &index)| end + words[index as usize % 8].write(&mut line[end..]))
        });
    }

    fn sweep(&mut self, object: &mut [u32], lasts: &[u32]) {
        let (numbers, (last, others)) =
            (self.style.numbers, object.split_last_mut().expect("it has a last"));
        *last = lasts.last().copied().unwrap_or(*last);
        self.lines_ending(others, lasts, |&number, line| numbers.write(number, line));
    }

    fn writes(&mut self, object: &mut [u32], run: Writes<'_>) {
        self.patched.draw(&self.style, object);
        for write in run.writes {
            let (cell, number) =
                (run.cell + usize::from(write.cell), run.value + u32::from(write.value));
            object[cell] = number;
            if !self.patched.set(self.style.numbers, cell, number) {
                self.patched.draw(&self.style, object);
            }
            self.buffer.push_line(&self.patched.line);
        }
    }
}

/// A line that is kept up to date, in a style with no split and no padding.
#[derive(Default)]
struct Patched {
    line: Buffer,
    /// Where each number starts, and where one more would.
    starts: Vec<usize>,
}

impl Patched {
    fn draw(&mut self, style: &Style, object: &[u32]) {
        self.line.clear();
        style.start(object, &mut self.line);
        style.end(true, &mut self.line);
        let mut at = style.open.len();
        self.starts.resize(object.len() + 1, 0);
        self.starts[0] = at;
        for (end, &number) in self.starts[1..].iter_mut().zip(object) {
            at += style.numbers.width(number);
            *end = at;
        }
    }

    /// Changes one number, unless it is large or would move the others.
    #[inline(always)]
    fn set(&mut self, style: Numbers, cell: usize, number: u32) -> bool {
        let place = &mut self.line.bytes[self.starts[cell]..self.starts[cell + 1]];
        match (style, place, DIGITS.get(number as usize)) {
            (Numbers::LittleEndian { .. }, [byte], _) => *byte = number as u8,
            (Numbers::LittleEndian { bytes }, place, _) => {
                place.copy_from_slice(&number.to_le_bytes()[..bytes])
            }
            (_, place, Some(digits)) if usize::from(digits[3]) + 1 == place.len() => {
                // These are all of one, two or three digits, with no branch.
                let len = place.len() - 1;
                [0, len / 2, len - 1].into_iter().for_each(|i| place[i] = digits[i]);
            }
            _ => return false,
        }
        true
    }
}

/// The length of a window's bytes, if they are cached.
#[inline]
fn cached_len(window: &[u8; COPY]) -> Option<usize> {
    Some(usize::from(window[COPY - 1])).filter(|len| (1..COPY).contains(len))
}

/// Writes a line for each window, and returns the bytes written. `None` if a window is not cached.
fn copy_long_lines(
    room: &mut [u8],
    before: &Buffer,
    windows: &[[u8; COPY]],
    after: &Buffer,
) -> Option<usize> {
    windows.iter().try_fold(0, |at, window| {
        let (line, len) = (&mut room[at..], cached_len(window)?);
        line[..before.len].copy_from_slice(before.as_bytes());
        line[before.len..][..COPY].copy_from_slice(window);
        line[before.len + len..][..after.len].copy_from_slice(after.as_bytes());
        Some(at + before.len + len + after.len)
    })
}

/// The same for parts of at most these sizes, with every copy of a fixed size.
fn copy_lines<const BEFORE: usize, const WINDOW: usize, const AFTER: usize>(
    room: &mut [u8],
    before: &Buffer,
    windows: &[[u8; COPY]],
    after: &Buffer,
) -> Option<usize> {
    let (first, last) =
        (*before.bytes.first_chunk::<BEFORE>()?, *after.bytes.first_chunk::<AFTER>()?);
    let (start, around) = (before.len.min(BEFORE), before.len + after.len);
    windows.iter().try_fold(0, |at, window| {
        let (line, len) = (&mut room[at..at + REACH], cached_len(window)?);
        line[..BEFORE].copy_from_slice(&first);
        line[start..][..WINDOW].copy_from_slice(&window[..WINDOW]);
        line[start + len..][..AFTER].copy_from_slice(&last);
        Some(at + around + len)
    })
}
