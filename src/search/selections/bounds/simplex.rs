//! Finds good prices, by the dual simplex method with bounded variables.
//!
//! The variables are the items, and then each limit's sum. The tableau writes the basic ones in terms
//! of the others. A limit gets a row only once it has been broken, so thousands of loose ones cost
//! little. Changing the items' ranges keeps a basis dual feasible, so a walk can keep one tableau and
//! mend it with a few pivots at each node.
//!
//! Nothing here has to be exact, since [`Program::bound`] checks what comes of it. It does have to be
//! the same on every machine, so that shards agree, and so it uses only what IEEE 754 rounds correctly.

use super::program::Program;

const TOLERANCE: f64 = 1e-9;
/// The most cells in a tableau: 32 MiB.
const MAX_CELLS: usize = 1 << 22;

#[derive(Clone)]
struct Row {
    variable: usize,
    /// By column.
    cells: Vec<f64>,
    /// The sum of their squares, which says how steep the row's edge is.
    weight: f64,
}

#[derive(Clone)]
pub(crate) struct Simplex {
    rows: Vec<Row>,
    /// By column: its variable, and what a unit of it adds to the gain.
    columns: Vec<usize>,
    reduced: Vec<f64>,
    /// By variable.
    pub values: Vec<f64>,
    ranges: Vec<(f64, f64)>,
    /// By limit: whether it has joined the tableau.
    joined: Vec<bool>,
    pub pivots: u64,
    /// About the nanoseconds spent so far.
    pub effort: u64,
}

/// Prices, by limit, and the weight of the gain that they go with: 0 if they may prove that nothing
/// meets the limits, and else 1.
pub(crate) type Duals = (f64, Vec<(usize, f64)>);

fn weight(cells: &[f64]) -> f64 {
    let mut sums = [0.25; 4];
    for four in cells.chunks(4) {
        sums.iter_mut().zip(four).for_each(|(sum, cell)| *sum += cell * cell);
    }
    sums.iter().sum()
}

fn add(cells: &mut [f64], factor: f64, others: &[f64]) {
    for (cell, other) in cells.iter_mut().zip(others) {
        *cell += factor * other;
    }
}

fn excess(value: f64, (low, high): (f64, f64)) -> f64 {
    (value - high).max(0.0) + (value - low).min(0.0)
}

impl Simplex {
    pub fn new(program: &Program) -> Self {
        let items = program.gains.len();
        let limits = program.limits.len();
        let ranges = program
            .caps
            .iter()
            .map(|&cap| (0.0, cap))
            .chain(program.limits.iter().map(|limit| limit.range));
        // Unequal gains keep it from cycling.
        let nudged = |(gain, item): (&f64, u64)| {
            gain - (item.wrapping_mul(0x9e37_79b9) % 1024 + 1024) as f64 * 1e-14
        };
        Self {
            rows: Vec::new(),
            columns: (0..items).collect(),
            reduced: program.gains.iter().zip(0..).map(nudged).collect(),
            values: vec![0.0; items + limits],
            ranges: ranges.collect(),
            joined: vec![false; limits],
            pivots: 0,
            effort: 0,
        }
    }

    /// The items' ranges, which may be changed between solves.
    pub fn ranges(&mut self) -> &mut [(f64, f64)] {
        &mut self.ranges[..self.columns.len()]
    }

    /// Whether the last solution is within the items' ranges.
    pub fn is_in_range(&self) -> bool {
        self.values
            .iter()
            .zip(&self.ranges[..self.columns.len()])
            .all(|(&value, &range)| excess(value, range).abs() <= TOLERANCE)
    }

    fn shift(&mut self, column: usize, value: f64) {
        let change = value - std::mem::replace(&mut self.values[self.columns[column]], value);
        if change != 0.0 {
            for row in self.rows.iter() {
                self.values[row.variable] += change * row.cells[column];
            }
            self.effort += self.rows.len() as u64;
        }
    }

    /// Pivots until it is optimal, the gain falls below `cutoff`, or `go_on` says to give up.
    pub fn solve(
        &mut self,
        program: &Program,
        cutoff: f64,
        go_on: &dyn Fn(&Self) -> bool,
    ) -> Duals {
        for column in 0..self.columns.len() {
            let (low, high) = self.ranges[self.columns[column]];
            let end = if self.reduced[column] > 0.0 { high } else { low };
            if self.columns[column] < self.columns.len() {
                self.shift(column, end);
            }
        }
        let gain = |this: &Self| {
            program.gains.iter().zip(&this.values).map(|(gain, units)| gain * units).sum::<f64>()
        };
        while go_on(self) && gain(self) >= cutoff {
            self.effort += 3 * self.columns.len() as u64;
            let broken = self.rows.iter().enumerate().map(|(index, row)| {
                (index, excess(self.values[row.variable], self.ranges[row.variable]), row.weight)
            });
            let worst = broken
                .filter(|row| row.1.abs() > TOLERANCE)
                .max_by(|a, b| (a.1 * a.1 / a.2).total_cmp(&(b.1 * b.1 / b.2)));
            match worst {
                Some((row, excess, _)) if !self.mend(row, excess) => {
                    return (0.0, self.ray(row, -excess.signum()));
                }
                None if !self.join_broken(program) => break,
                _ => {}
            }
        }
        (1.0, self.of_limits(&self.reduced, 1.0))
    }

    fn of_limits(&self, cells: &[f64], sign: f64) -> Vec<(usize, f64)> {
        let limit = |(variable, cell): (&usize, &f64)| {
            Some((variable.checked_sub(self.columns.len())?, sign * cell))
        };
        self.columns.iter().zip(cells).filter_map(limit).filter(|price| price.1 != 0.0).collect()
    }

    /// Farkas's certificate, from a row that cannot move in the direction `sign`.
    fn ray(&self, row: usize, sign: f64) -> Vec<(usize, f64)> {
        let Row { variable, cells, .. } = &self.rows[row];
        let mut prices = self.of_limits(cells, sign);
        prices.extend(variable.checked_sub(self.columns.len()).map(|limit| (limit, -sign)));
        prices
    }

    /// Gives rows to the limits that are broken the most, and says whether there were any.
    fn join_broken(&mut self, program: &Program) -> bool {
        let items = self.columns.len();
        let mut broken = Vec::new();
        for (index, limit) in
            program.limits.iter().enumerate().filter(|(index, _)| !self.joined[*index])
        {
            self.values[items + index] =
                limit.terms.iter().map(|&(item, value)| value * self.values[item as usize]).sum();
            self.effort += limit.terms.len() as u64 + 2;
            broken.extend(
                Some((index, excess(self.values[items + index], limit.range).abs()))
                    .filter(|limit| limit.1 > TOLERANCE),
            );
        }
        broken.sort_by(|a, b| b.1.total_cmp(&a.1));
        broken.truncate(
            (16 + self.rows.len() / 2)
                .min((MAX_CELLS / items.max(1)).saturating_sub(self.rows.len())),
        );
        for &(index, _) in &broken {
            let mut own = vec![0.0; self.values.len()];
            for &(item, value) in program.limits[index].terms.iter() {
                own[item as usize] = value;
            }
            let mut cells: Vec<f64> = self.columns.iter().map(|&variable| own[variable]).collect();
            for row in self.rows.iter().filter(|row| own[row.variable] != 0.0) {
                add(&mut cells, own[row.variable], &row.cells);
                self.effort += items as u64 / 2;
            }
            self.rows.push(Row { variable: items + index, weight: weight(&cells), cells });
            self.joined[index] = true;
            self.effort += 2 * items as u64;
        }
        !broken.is_empty()
    }

    /// Brings a row's variable back within its range, unless nothing can. The columns that cost least
    /// go to their other ends, and the first that need not go all the way enters the basis.
    fn mend(&mut self, row: usize, excess: f64) -> bool {
        let Row { variable, cells, .. } = &self.rows[row];
        let target = self.values[*variable] - excess;
        let candidate = |(column, &cell): (usize, &f64)| {
            let value = self.values[self.columns[column]];
            let (low, high) = self.ranges[self.columns[column]];
            let end = if cell * excess < 0.0 { high } else { low };
            let price = (self.reduced[column] / cell).abs().to_bits();
            (cell.abs() > TOLERANCE && (end - value).abs() > TOLERANCE)
                .then_some(std::cmp::Reverse((price, column, end.to_bits())))
        };
        let mut candidates =
            std::collections::BinaryHeap::from_iter(cells.iter().enumerate().filter_map(candidate));
        let mut lacking = excess.abs();
        let mut flips = Vec::new();
        let entering = loop {
            let Some(std::cmp::Reverse((_, column, end))) = candidates.pop() else { return false };
            lacking -=
                (cells[column] * (f64::from_bits(end) - self.values[self.columns[column]])).abs();
            if lacking <= TOLERANCE {
                break column;
            }
            flips.push((column, f64::from_bits(end)));
        };
        self.effort += 5 * self.columns.len() as u64 + 30 * flips.len() as u64;
        for (column, end) in flips {
            self.shift(column, end);
        }
        let Row { variable, ref cells, .. } = self.rows[row];
        self.shift(
            entering,
            self.values[self.columns[entering]]
                + (target - self.values[variable]) / cells[entering],
        );
        self.values[variable] = target;
        self.pivot(row, entering);
        true
    }

    fn pivot(&mut self, row: usize, column: usize) {
        let mut cells = std::mem::take(&mut self.rows[row].cells);
        let pivot = std::mem::replace(&mut cells[column], -1.0);
        for cell in cells.iter_mut() {
            *cell /= -pivot;
        }
        for other in self.rows.iter_mut().filter(|other| !other.cells.is_empty()) {
            let factor = std::mem::take(&mut other.cells[column]);
            if factor.abs() > 1e-13 {
                add(&mut other.cells, factor, &cells);
                other.weight = weight(&other.cells);
                self.effort += cells.len() as u64 * 2 / 3;
            }
        }
        let factor = std::mem::take(&mut self.reduced[column]);
        add(&mut self.reduced, factor, &cells);
        let variable = std::mem::replace(&mut self.columns[column], self.rows[row].variable);
        self.rows[row] = Row { variable, weight: weight(&cells), cells };
        self.pivots += 1;
    }
}
