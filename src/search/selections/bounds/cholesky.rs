//! Cholesky's factors of a dense symmetric matrix.

/// The lower triangle L, row by row, of a matrix L·Lᵀ.
#[derive(Default)]
pub(super) struct Cholesky(Vec<f64>);

fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<8>(), b[..a.len()].as_chunks::<8>());
    let mut lanes = [0.0; 8];
    for (a, b) in a.iter().zip(b) {
        (0..8).for_each(|lane| lanes[lane] += a[lane] * b[lane]);
    }
    lanes.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
}

impl Cholesky {
    fn row(&self, i: usize) -> &[f64] {
        &self.0[i * (i + 1) / 2..][..=i]
    }

    /// Factors the `n` × `n` matrix with these cells. Says whether every pivot was positive.
    pub fn factor(&mut self, n: usize, cell: impl Fn(usize, usize) -> f64) -> bool {
        self.0.clear();
        (0..n).all(|i| {
            let start = self.0.len();
            for j in 0..i {
                let own = &self.0[start..];
                let other = self.row(j);
                self.0.push((cell(i, j) - dot(own, other)) / other[j]);
            }
            let pivot = cell(i, i) - dot(&self.0[start..], &self.0[start..]);
            self.0.push(pivot.sqrt());
            pivot > 0.0
        })
    }

    /// Multiplies by L⁻¹ a vector that is 0 before `first`.
    fn forward(&self, vector: &mut [f64], first: usize) {
        for i in first..vector.len() {
            let row = self.row(i);
            vector[i] = (vector[i] - dot(&vector[first..i], &row[first..])) / row[i];
        }
    }

    /// Multiplies a vector by the matrix's inverse.
    pub fn solve(&self, vector: &mut [f64]) {
        self.forward(vector, 0);
        for i in (0..vector.len()).rev() {
            let row = self.row(i);
            let known = vector[i] / self.row(i)[i];
            for (cell, link) in vector.iter_mut().zip(row) {
                *cell -= link * known;
            }
            vector[i] = known;
        }
    }

    /// Cell (i, i) of the inverse of the `n` × `n` matrix.
    pub fn inverse_diagonal(&self, n: usize, i: usize) -> f64 {
        let mut column = vec![0.0; n];
        column[i] = 1.0;
        self.forward(&mut column, i);
        dot(&column, &column)
    }
}
