//! What tells one problem's checkpoints from another's. **Frozen.**
//!
//! Saved files depend on every byte that is hashed here, and on their order: the sizes and the rows,
//! then the objective and each test, each followed by the numbers that it is the first to read.

use super::migrate::freeze_aim;
use crate::engine::checkpoint::{Hash, encode};
use crate::error::Result;
use crate::number::Value;
use crate::search::goals::Aim;
use crate::search::language::Layout;
use crate::search::language::data::names::Names;
use crate::search::language::data::source::Numbers;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Fingerprint {
    /// That of format 1, which ignores every space in an expression, even inside a name.
    pub loose: Hash,
    /// That of formats 2 and 3. In a placed search it misses which columns are equal to which, and how
    /// many groups a column makes.
    pub strict: Hash,
    /// That of format 4, which has those too. Where there are none, it is `strict`.
    pub full: Hash,
}

#[derive(Clone, Default)]
pub(crate) struct Hasher {
    loose: Sha256,
    texts: Vec<String>,
    structure: Option<Sha256>,
}

/// What tells one tree of paths from another.
pub(crate) struct PathShape<'a> {
    pub layout: Layout,
    pub rows: usize,
    pub places: usize,
    pub sizes: (usize, usize),
    pub fewest_groups: usize,
    pub group_sizes: &'a [usize],
}

/// What a formula of one row reads, in a placed search. A table is its strides and its cells.
#[derive(Serialize)]
pub(crate) enum RowInput<'a> {
    Table([usize; 3], &'a [Value]),
    Running(usize),
    Before([usize; 3], &'a [Value]),
}

impl Hasher {
    pub fn of_selections(
        aim: Aim,
        sizes: (u64, u64),
        caps: &[u32],
        names: &Names,
        minimums: &[u32],
    ) -> Result<Self> {
        let mut hasher = Self::default();
        hasher.note(&("search", freeze_aim(aim), sizes, caps, names, minimums))?;
        Ok(hasher)
    }

    pub fn of_places(
        aim: Aim,
        shape: PathShape,
        kept: &[u32],
        names: &Names,
        place_names: &[String],
    ) -> Result<Self> {
        let PathShape { layout, rows, places, sizes, fewest_groups, group_sizes } = shape;
        let layout: u8 = match layout {
            Layout::Selection => 0,
            Layout::Line => 1,
            Layout::Cycle => 2,
            Layout::Places => 3,
            Layout::Into => 4,
            Layout::Split => 5,
        };
        let shape = (layout, rows, places, sizes, fewest_groups, group_sizes);
        let mut hasher = Self::default();
        hasher.note(&("placed", freeze_aim(aim), shape, kept, names, place_names))?;
        Ok(hasher)
    }

    /// Notes the matrices of a `quad` in a placed search.
    pub fn note_pairs(&mut self, flow: &[Value], far: &Option<Vec<Value>>) -> Result<()> {
        const TAG: u8 = 2;
        self.note(&(TAG, flow, far))
    }

    /// Only numbers, texts, lists of those and the types of this file may be noted. The encoding of any
    /// other type would change with it.
    pub fn note(&mut self, value: &impl Serialize) -> Result<()> {
        encode(value).map(|bytes| self.loose.update(bytes))
    }

    /// Notes something for the full fingerprint alone, and how far the others had come by then.
    pub fn note_structure(&mut self, value: &impl Serialize) -> Result<()> {
        let so_far: Hash = self.loose.clone().finalize().into();
        encode(&(so_far, value)).map(|bytes| self.structure.get_or_insert_default().update(bytes))
    }

    pub fn note_text(&mut self, text: &str) -> Result<()> {
        self.texts.push(without_padding(text));
        self.note(&text.split_whitespace().collect::<String>())
    }

    pub fn note_numbers(&mut self, numbers: &Numbers) -> Result<()> {
        if numbers.divisor != 1 {
            self.note(&numbers.divisor)?;
        }
        // A list is its length and then its members, so a long one needs no copy.
        self.note(&numbers.cells.len())?;
        let mut bytes = Vec::new();
        for cells in numbers.cells.chunks(1024) {
            bytes.clear();
            for cell in cells {
                let mut buffer = [0; 32];
                let encoded = postcard::to_slice(&(cell.mantissa, cell.exponent), &mut buffer);
                bytes.extend_from_slice(encoded.expect("they take 24 bytes at most"));
            }
            self.loose.update(&bytes);
        }
        Ok(())
    }

    pub fn finish(self) -> Result<Fingerprint> {
        let loose: Hash = self.loose.finalize().into();
        let strict: Hash = Sha256::digest(encode(&(loose, self.texts))?).into();
        let full =
            self.structure.map_or(strict, |rest| rest.chain_update(strict).finalize().into());
        Ok(Fingerprint { loose, strict, full })
    }
}

/// `text` with only the spaces that mean something: those in quotes, and one between two words.
fn without_padding(text: &str) -> String {
    let mut kept = String::new();
    let mut quote = None;
    let mut spaced = false;
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    for c in text.chars() {
        if quote.is_none() && c.is_whitespace() {
            spaced = true;
            continue;
        }
        if std::mem::take(&mut spaced) && is_word(c) && kept.ends_with(is_word) {
            kept.push(' ');
        }
        kept.push(c);
        quote = match quote {
            None => Some(c).filter(|c| "`'\"".contains(*c)),
            open => open.filter(|&open| open != c),
        };
    }
    kept
}
