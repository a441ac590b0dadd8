//! Tells a report's totals, subtotals, headings and footers from its items.

use super::numbers::{is_amount, is_number, plain};
use super::{Mark, Table, Totals};
use crate::error::{Result, error};
use crate::number::Decimal;
use crate::text::quoted;
use num_bigint::BigInt;
use std::sync::LazyLock;

const TOTALS: [&str; 8] =
    ["total", "totals", "sum", "subtotal", "summe", "gesamt", "totaal", "totale"];
const BALANCES: [&str; 12] = [
    "balance",
    "bal",
    "forward",
    "fwd",
    "saldo",
    "solde",
    "kontostand",
    "anfangssaldo",
    "endsaldo",
    "schlusssaldo",
    "beginsaldo",
    "eindsaldo",
];
/// The other words of a label such as "Grand total" or "Balance brought forward".
const QUALIFIERS: &str = "grand sub net account all overall opening closing beginning starting \
    ending initial final previous current available ledger statement brought carried b c f d as of \
    at on the end start day month alter neuer am inicial anterior ancien nouveau au jan feb mar apr \
    may jun jul aug sep oct nov dec january february march april june july august september october \
    november december";
const FLAG: &str =
    "--totals drop leaves out totals, balances, headings and footers, and --totals keep keeps them";

/// Whether a cell has one of these words, and no other but qualifiers.
fn is_label(cell: &str, keys: &[&str]) -> bool {
    let words = || cell.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty());
    let is_key = |word: &str| keys.iter().any(|key| word.eq_ignore_ascii_case(key));
    let qualifies =
        |word: &str| QUALIFIERS.split(' ').any(|other| word.eq_ignore_ascii_case(other));
    words().any(is_key) && words().all(|word| is_key(word) || qualifies(word))
}

/// Whether a text has the first three letters of a total's or a balance's word. Few rows do, and this is quick.
fn may_have_label(text: &str) -> bool {
    static STEMS: LazyLock<[[u32; 32]; 32]> = LazyLock::new(|| {
        let mut stems = [[0; 32]; 32];
        for word in TOTALS.iter().chain(&BALANCES).map(|word| word.as_bytes()) {
            stems[usize::from(word[0] % 32)][usize::from(word[1] % 32)] |= 1 << (word[2] % 32);
        }
        stems
    });
    let stems = &*STEMS;
    let is_stem = |three: &[u8]| {
        three[0] >= b'A'
            && stems[usize::from(three[0] % 32)][usize::from(three[1] % 32)] >> (three[2] % 32) & 1
                == 1
    };
    text.as_bytes().windows(3).any(is_stem)
}

/// A column in use, as whole numbers. A cell that is no number is `None`.
type Amounts = (usize, Vec<Option<BigInt>>);

fn ends_in_sum(amounts: &[Option<BigInt>]) -> bool {
    amounts.split_last().is_some_and(|(last, others)| {
        let sum: BigInt = others.iter().flatten().sum();
        sum != BigInt::ZERO && *last == Some(sum)
    })
}

impl Table {
    fn is_called_total(&self, row: usize) -> bool {
        let mut words = self
            .grid
            .cells(self.rows[row])
            .flat_map(|cell| cell.split(|c: char| !c.is_alphabetic()));
        words.any(|word| TOTALS.iter().any(|total| word.eq_ignore_ascii_case(total)))
    }

    fn is_labelled(&self, row: usize, keys: &[&str]) -> bool {
        let may_be = |cell: &&str| cell.len() >= 3 && cell.starts_with(char::is_alphabetic);
        self.grid.cells(self.rows[row]).filter(may_be).any(|cell| is_label(cell, keys))
    }

    /// Whether a row is one cell of text, as a heading or a footer is, or is the header again.
    pub(super) fn is_remark(&self, row: usize) -> bool {
        let row = self.rows[row];
        let is_lone = self.grid.filled(row) <= 1 && self.grid.width(self.header) > 1;
        (is_lone && !self.grid.cells(row).any(is_number)) || self.grid.repeats(row, self.header)
    }

    /// The rows that are called totals and add up the two or more just before them, when the others
    /// that are called so count as items; and the rows that those totals cover.
    fn totals_among_items(
        &self,
        called: &[usize],
        (_, amounts): &Amounts,
    ) -> (Vec<usize>, Vec<usize>) {
        let (mut totals, mut covered, mut open) = (Vec::new(), Vec::new(), Vec::new());
        // Each sum of the first few open rows, and how many they are.
        let (mut sum, mut firsts) = (BigInt::ZERO, std::collections::HashMap::new());
        for (row, amount) in
            amounts.iter().enumerate().filter_map(|(row, each)| Some((row, each.as_ref()?)))
        {
            let may_be = called.binary_search(&row).is_ok() && *amount != BigInt::ZERO;
            match may_be.then(|| firsts.get(&(&sum - amount))).flatten() {
                Some(&first) if first + 2 <= open.len() => {
                    totals.push(row);
                    covered.extend(
                        open[first..].iter().filter(|row| called.binary_search(row).is_ok()),
                    );
                }
                _ => {
                    firsts.entry(sum.clone()).or_insert(open.len());
                    sum += amount;
                    open.push(row);
                }
            }
        }
        (totals, covered)
    }

    fn amounts(&self, column: usize) -> Option<Amounts> {
        let rows = Vec::from_iter((0..self.rows.len() as u32).filter(|&row| {
            is_amount(self.cell(row as usize, column))
                || super::durations::read(self.cell(row as usize, column)).is_some()
        }));
        let (values, mut amounts) =
            (self.read_column(column, &rows, &|_| {}).ok()?.cells, vec![None; self.rows.len()]);
        let (exponent, _) = Decimal::common_unit(&values);
        rows.iter()
            .zip(values)
            .for_each(|(&row, value)| amounts[row as usize] = Some(value.in_units(exponent)));
        Some((column, amounts))
    }

    /// Whether a column is of plain numbers, and its last is far from the sum of the others.
    fn surely_has_no_total(&self, column: usize) -> bool {
        let (mut sum, mut size, mut last) = (0.0, 0.0, 0.0);
        // A point before three digits may be a thousands separator, unless another cell shows that it is not.
        let (mut has_point, mut is_decimal) = (false, self.options.decimal == Some(Mark::Point));
        for cell in self.cells(column) {
            let Some(number) = plain(cell) else { return false };
            let places = cell.bytes().rev().position(|byte| byte == b'.');
            (has_point, is_decimal) = (
                has_point || places.is_some(),
                is_decimal || places.is_some_and(|places| places != 3),
            );
            (sum, last) = (sum + last, number.mantissa as i64 as f64 * 10f64.powi(number.exponent));
            size += f64::abs(last);
        }
        (is_decimal || !has_point) && (sum - last).abs() > 1e-6 * size
    }

    /// The rows that are called totals and add up a run of two or more others just before them, or all
    /// those up to the next such row, or all others. Each comes with its column.
    fn sure_totals(&self, called: &[usize], (column, amounts): &Amounts) -> Vec<(usize, usize)> {
        // By row: the sum and the number of the items before it; and where each such sum was first reached.
        let (mut sums, mut firsts) =
            (vec![(BigInt::ZERO, 0)], std::collections::HashMap::from([(BigInt::ZERO, 0)]));
        for (row, amount) in amounts.iter().enumerate() {
            let amount = amount.as_ref().filter(|_| called.binary_search(&row).is_err());
            sums.push((
                &sums[row].0 + amount.unwrap_or(&BigInt::ZERO),
                sums[row].1 + usize::from(amount.is_some()),
            ));
            firsts.entry(sums[row + 1].0.clone()).or_insert(sums[row + 1].1);
        }
        let adds_up = |&(index, &row): &(usize, &usize)| {
            let Some(amount) = amounts[row].as_ref().filter(|amount| **amount != BigInt::ZERO)
            else {
                return false;
            };
            let (here, next, all) = (
                &sums[row],
                &sums[called.get(index + 1).copied().unwrap_or(amounts.len())],
                &sums[amounts.len()],
            );
            firsts.get(&(&here.0 - amount)).is_some_and(|first| first + 2 <= here.1)
                || (&next.0 - &here.0 == *amount && here.1 + 2 <= next.1)
                || all.0 == *amount
        };
        called.iter().enumerate().filter(adds_up).map(|(_, &row)| (row, *column)).collect()
    }

    /// In a table of a few small numbers, a last cell often adds up the others by chance. Another column in
    /// use then shows that the row is no total.
    fn is_chance(&self, wanted: &[String]) -> bool {
        let columns = wanted.iter().filter_map(|name| self.column(name).ok());
        let is_no_sum = |(_, amounts): Amounts| {
            amounts.last().is_some_and(Option::is_some) && !ends_in_sum(&amounts)
        };
        self.rows.len() <= 4 && columns.filter_map(|column| self.amounts(column)).any(is_no_sum)
    }

    /// Whether the last row is called a total, has no name, or adds up the others in some column.
    pub(super) fn may_end_in_total(&self) -> bool {
        let Some(last) = self.rows.len().checked_sub(1) else { return false };
        let mut columns =
            (0..self.grid.width(self.header)).filter_map(|column| self.amounts(column));
        self.is_called_total(last)
            || (self.cell(last, 0).is_empty() && !self.cell(0, 0).is_empty())
            || (last > 1 && columns.any(|(_, amounts)| ends_in_sum(&amounts)))
    }

    /// Stops at, warns of or leaves out the rows that are not items, as the options say.
    pub(super) fn settle_totals(&mut self, wanted: &[String]) -> Result<()> {
        let (len, is_last_open) = (self.rows.len(), self.options.last_row.is_none());
        if len < 2 || self.options.totals == Some(Totals::Keep) {
            return Ok(());
        }
        let worded = Vec::from_iter(
            (0..len).filter(|&row| may_have_label(self.grid.row_text(self.rows[row]))),
        );
        let open = len - usize::from(self.options.last_row == Some(super::LastRow::Item));
        let called = Vec::from_iter(
            worded.iter().copied().filter(|&row| row < open && self.is_called_total(row)),
        );
        // With no row called so, only the last is suspect.
        let suspects =
            if called.is_empty() && is_last_open { vec![len - 1] } else { called.clone() };
        let columns = wanted
            .iter()
            .filter_map(|name| self.column(name).ok())
            .filter(|_| !suspects.is_empty());
        let is_whole =
            |(column, amounts): &Amounts| ends_in_sum(amounts).then_some((len - 1, *column));
        // Items whose names only look like totals, such as a fund's.
        let mut items = Vec::new();
        let sure = |amounts: Amounts| {
            if called.is_empty() {
                return Vec::from_iter(is_whole(&amounts));
            }
            let (mut sure, (others, covered)) =
                (self.sure_totals(&called, &amounts), self.totals_among_items(&called, &amounts));
            sure.extend(others.into_iter().map(|row| (row, amounts.0)));
            items.extend(covered);
            sure.sort_unstable();
            sure
        };
        // A total is at least as long as a typical item, so the first few columns will show it.
        let sure = columns
            .take(4)
            .filter(|&column| !(called.is_empty() && self.surely_has_no_total(column)))
            .filter_map(|column| self.amounts(column))
            .map(sure)
            .find(|sure| !sure.is_empty())
            .unwrap_or_default();
        let is_unnamed =
            self.name_column.is_some_and(|column| self.cell(len - 1, column).is_empty());
        if self.options.totals == Some(Totals::Drop) {
            let starts_so = |row: usize| {
                self.grid.cells(self.rows[row]).any(|cell| {
                    TOTALS.contains(&&*cell.split([' ', ':']).next().unwrap_or("").to_lowercase())
                })
            };
            let is_total = |row: usize| {
                (sure.iter().any(|total| total.0 == row) && (is_unnamed || !called.is_empty()))
                    || (called.binary_search(&row).is_ok()
                        && (self.is_labelled(row, &TOTALS)
                            || (starts_so(row) && !items.contains(&row))))
                    || self.is_labelled(row, &BALANCES)
            };
            let (dropped, kept): (Vec<_>, Vec<_>) =
                (0..len).partition(|&row| self.is_remark(row) || is_total(row));
            let lines = Vec::from_iter(
                dropped.iter().take(20).map(|&row| self.grid.line(self.rows[row]).to_string()),
            )
            .join(", ");
            if !dropped.is_empty() {
                self.warn(format!(
                    "these lines are left out: {lines}{}",
                    if dropped.len() > 20 { ", …" } else { "" }
                ));
            }
            self.rows = kept.into_iter().map(|row| self.rows[row]).collect();
            return Ok(());
        }
        let flag = |row: usize| {
            if row + 1 == len && called.len() < 2 {
                let [total, item] =
                    ["last-row total", "last-row item"].map(|flag| self.options.flag(flag));
                format!("{total} leaves it out, and {item} keeps it")
            } else {
                FLAG.to_owned()
            }
        };
        match (
            sure.first().map(|&(row, column)| (row, quoted(self.grid.cell(self.header, column)))),
            called.first(),
        ) {
            (Some((row, column)), first) if first.is_some() || is_unnamed => {
                return Err(error!(
                    Invalid,
                    "{}, column {column}: this is the total of other rows; {}",
                    self.row_place(row),
                    flag(row)
                ));
            }
            (Some((row, column)), _) if len > 2 && !self.is_chance(wanted) => self.warn(format!(
                "{}, column {column}: this equals the total of the other rows; {}",
                self.row_place(row),
                flag(row)
            )),
            (None, Some(&row)) => {
                self.warn(format!("{} may be a total; {}", self.row_place(row), flag(row)))
            }
            _ => {}
        }
        let balances = worded.iter().copied().filter(|&row| self.is_labelled(row, &BALANCES));
        let places = Vec::from_iter(balances.take(4).map(|row| self.row_place(row)));
        if !places.is_empty() {
            self.warn(format!("{}: a balance is read as an item; {FLAG}", places.join(" and ")));
        }
        let repeats = |row: usize| self.grid.repeats(self.rows[row], self.header);
        if let Some(row) = (0..len)
            .find(|&row| repeats(row) || self.options.empty_as.is_some() && self.is_remark(row))
        {
            self.warn(format!(
                "{} may be a heading or a footer, but is read as an item; {FLAG}",
                self.row_place(row)
            ));
        }
        Ok(())
    }
}
