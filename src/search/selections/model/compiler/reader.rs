//! Reads an expression's aggregates from the table, each once however many groups ask for it.

use super::logic::Logic;
use super::term::{Draft, Term, Terms};
use crate::Result;
use crate::number::{Decimal, Value};
use crate::search::language::data::measures::Subject;
use crate::search::language::data::rows::Rows;
use crate::search::language::data::slots::Slots;
use crate::search::language::data::source::{Column, Numbers};
use crate::search::language::data::texts::Texts;
use crate::search::language::exact::affine::Affine;
use crate::search::language::exact::formula::Op;
use crate::search::language::exact::linear::Origin;
use crate::search::language::exact::operators::{Binary, Comparison};
use crate::search::language::syntax::{Aggregate, Expr, Kind, Reducer};
use crate::search::selections::model::aggregate::{self, Kind as Other};
use crate::search::store::fingerprint::Hasher;
use num_rational::BigRational;
use std::collections::{BTreeSet, HashMap};
use std::rc::Rc;

/// The rows of one group under `per`, or `None` for all.
pub(super) type Scope<'a> = Option<&'a [u32]>;

/// The rows that take part in an aggregate, and their values.
type Cells = Vec<(u32, Value)>;

/// What is hashed only the first time that it is read.
#[derive(PartialEq, Eq, Hash)]
enum Key {
    Count,
    /// `count(column = "text")`, or with `!=`.
    Members(String, String, bool),
    Matrix(String),
}

pub(super) struct Reader<'a> {
    pub rows: Rows<'a>,
    pub terms: Terms<'a>,
    pub hasher: Hasher,
    /// The rows that `--only` keeps.
    pub kept: &'a [u32],
    /// The size of every selection, if they have one.
    size: Option<u64>,
    /// The columns that have been summed, as the table spells them, and their sums.
    pub columns: Vec<(String, usize)>,
    /// Those of the first `fills`.
    pub slots: Option<Rc<Slots>>,
    spellings: HashMap<String, usize>,
    known: HashMap<Key, usize>,
    /// These two are by the offset in the current text.
    cells: HashMap<usize, Rc<Cells>>,
    fills: HashMap<usize, Rc<Slots>>,
}

impl<'a> Reader<'a> {
    pub fn new(
        rows: Rows<'a>,
        terms: Terms<'a>,
        hasher: Hasher,
        kept: &'a [u32],
        size: Option<u64>,
    ) -> Self {
        Self {
            rows,
            terms,
            hasher,
            kept,
            size,
            columns: Vec::new(),
            slots: None,
            spellings: Default::default(),
            known: Default::default(),
            cells: Default::default(),
            fills: Default::default(),
        }
    }

    /// Moves on to another expression.
    pub fn open(&mut self, text: &'a str) -> Result<()> {
        self.rows.text = text;
        self.cells = HashMap::new();
        self.fills = HashMap::new();
        self.rows.stop.check().and_then(|()| self.hasher.note_text(text))
    }

    fn scoped(&mut self, sum: usize, scope: Scope) -> Result<Term> {
        let sum = scope.map_or(Ok(sum), |rows| self.terms.sums.within(sum, rows))?;
        Ok(Term::Affine(Affine::quantity(sum)))
    }

    pub fn column(&mut self, name: &str, at: usize, scope: Scope) -> Result<Term> {
        if !self.spellings.contains_key(name) {
            let Column { name: spelt, numbers } = self.rows.column(name, at, self.kept)?;
            let sum = match self.columns.iter().find(|(other, _)| *other == spelt) {
                Some(&(_, sum)) => sum,
                None => {
                    self.hasher.note_numbers(&numbers)?;
                    let sum = self.terms.sums.of_decimals(self.kept, &numbers)?;
                    self.columns.push((spelt, sum));
                    sum
                }
            };
            self.spellings.insert(name.to_owned(), sum);
        }
        self.scoped(self.spellings[name], scope)
    }

    pub fn quad(&mut self, name: &str, at: usize, scope: Scope) -> Result<Term> {
        let matrix = self.rows.source.matrix(name).map_err(|error| self.rows.point(at, error))?;
        if self.known.insert(Key::Matrix(name.to_owned()), 0).is_none() {
            self.hasher.note_numbers(matrix)?;
            self.rows.measures.insert(Subject::Matrix(name.to_owned()), matrix.measure.clone());
        }
        Ok(Term::Formula(
            self.terms.atom(Draft::Matrix(name.to_owned(), scope.map(<[u32]>::to_vec))),
            None,
        ))
    }

    /// Each kept row that has something in the column, by that something.
    pub fn groups(&mut self, column: &str, at: usize) -> Result<Vec<Vec<u32>>> {
        let groups = self.rows.with_texts(column, at, |cells| Ok(cells.groups(self.kept)))?;
        self.hasher.note(&groups).map(|()| groups)
    }

    fn passing(&mut self, filters: &[Expr]) -> Result<Vec<u32>> {
        filters.iter().try_fold(self.kept.to_vec(), |rows, filter| self.rows.passing(filter, &rows))
    }

    /// `count()` and `count(column = "text")`, which are the same sum wherever they stand.
    fn plain_count(&mut self, filters: &[Expr]) -> Result<Option<usize>> {
        let key = match filters {
            [] => Key::Count,
            [Expr { kind: Kind::Compare(left, links), .. }] => match (&left.kind, &links[..]) {
                (Kind::Column(column), [(comparison, Expr { kind: Kind::Text(text), .. })])
                    if comparison.less == comparison.greater =>
                {
                    Key::Members(column.clone(), text.clone(), comparison.equal)
                }
                _ => return Ok(None),
            },
            _ => return Ok(None),
        };
        if let Some(&sum) = self.known.get(&key) {
            return Ok(Some(sum));
        }
        let members = self.passing(filters)?;
        let flags = Vec::from_iter(
            self.kept.iter().map(|row| Decimal::from(u8::from(members.binary_search(row).is_ok()))),
        );
        let flags = Numbers::from(flags);
        self.hasher.note_numbers(&flags)?;
        let sum = self.terms.sums.of_decimals(self.kept, &flags)?;
        if let (Key::Count, Some(size)) = (&key, self.size) {
            self.terms.fixed_count = Some((sum, BigRational::from_integer(size.into())));
        }
        self.known.insert(key, sum);
        Ok(Some(sum))
    }

    fn cells(
        &mut self,
        Aggregate { reducer, of, filters }: &Aggregate,
        at: usize,
        scope: Scope,
    ) -> Result<Cells> {
        if !self.cells.contains_key(&at) {
            let rows = self.passing(filters)?;
            let cells: Cells = match (reducer, of.as_deref()) {
                (Reducer::Distinct, Some(Expr { kind: Kind::Column(column), at })) => {
                    let groups = self.groups(column, *at)?.into_iter().zip(0u32..);
                    let members = groups
                        .flat_map(|(group, index)| group.into_iter().map(move |row| (row, index)));
                    let members = BTreeSet::from_iter(
                        members.filter(|(row, _)| rows.binary_search(row).is_ok()),
                    );
                    members.into_iter().map(|(row, index)| (row, Value::whole(index))).collect()
                }
                (Reducer::Distinct, None) => {
                    rows.iter().map(|&row| (row, Value::whole(row))).collect()
                }
                (_, None) => rows.iter().map(|&row| (row, Value::whole(1))).collect(),
                (_, Some(formula)) => {
                    rows.iter().copied().zip(self.rows.values(formula, &rows)?).collect()
                }
            };
            self.hasher.note(&cells)?;
            self.cells.insert(at, cells.into());
        }
        let cells = &self.cells[&at];
        let find =
            |row: &u32| Some(cells[cells.binary_search_by_key(row, |cell| cell.0).ok()?].clone());
        let cells: Cells =
            scope.map_or_else(|| cells.to_vec(), |rows| rows.iter().filter_map(find).collect());
        self.terms.sums.spend(cells.len()).map(|()| cells)
    }

    pub fn aggregate(&mut self, aggregate: &Aggregate, at: usize, scope: Scope) -> Result<Term> {
        let Aggregate { reducer, of, filters } = aggregate;
        match (reducer, of.as_deref(), filters.is_empty()) {
            (Reducer::Count, ..) => {
                if let Some(sum) = self.plain_count(filters)? {
                    return self.scoped(sum, scope);
                }
            }
            (Reducer::Sum | Reducer::Mean, Some(Expr { kind: Kind::Column(name), at }), true) => {
                let sum = self.column(name, *at, scope)?;
                return if *reducer == Reducer::Sum { Ok(sum) } else { self.per_unit(sum, scope) };
            }
            _ => {}
        }
        let cells = self.cells(aggregate, at, scope)?;
        let rows = Vec::from_iter(cells.iter().map(|cell| cell.0));
        let mut other = |kind, cells| {
            let aggregate = aggregate::Aggregate::new(kind, cells, self.terms.sums.minimums);
            Term::Formula(self.terms.atom(Draft::Aggregate(aggregate)), None)
        };
        let changed = |cells: Cells, change: fn(Value) -> Value| {
            cells.into_iter().map(|(row, value)| (row, change(value))).collect::<Cells>()
        };
        Ok(match reducer {
            Reducer::Sum | Reducer::Count => self.sum(cells)?,
            Reducer::Mean => {
                let sum = self.sum(cells)?;
                self.per_unit(sum, if filters.is_empty() { scope } else { Some(&rows) })?
            }
            Reducer::Total => Term::constant(
                cells
                    .into_iter()
                    .fold(Value::whole(0), |sum, cell| sum.plus(cell.1.into_decimal()).reduced()),
            ),
            Reducer::Product => other(Other::Product, changed(cells, Value::into_decimal)),
            Reducer::Distinct => other(Other::Distinct, cells),
            Reducer::Max => other(Other::Greatest, cells),
            Reducer::Min => {
                let negated = other(Other::Greatest, changed(cells, Value::negated));
                self.terms.unary(Op::Negate, negated)
            }
        })
    }

    fn per_unit(&mut self, sum: Term, scope: Scope) -> Result<Term> {
        let count = self.plain_count(&[])?.expect("count() is plain");
        let count = self.scoped(count, scope)?;
        self.terms.binary(Binary::Divide, sum, count)
    }

    /// An infinite or undefined value counts only in a selection that takes its row.
    fn sum(&mut self, cells: Cells) -> Result<Term> {
        let mut finite = Vec::new();
        let mut others = Vec::new();
        for (row, value) in cells {
            match value.into_decimal() {
                Value::Exact(n, d) => finite.push((row, BigRational::new(n, d))),
                other => others.push((row, other)),
            }
        }
        let mut sum = Term::Affine(Affine::quantity(self.terms.sums.of_fractions(finite)?));
        for value in BTreeSet::from_iter(others.iter().map(|cell| &cell.1)) {
            let taken = self
                .terms
                .sums
                .count(others.iter().filter(|cell| cell.1 == *value).map(|cell| cell.0))?;
            let [value, zero] = [value.clone(), Value::whole(0)].map(Term::constant);
            let extra =
                self.terms.choose(Logic::rewritten(taken, Comparison::GREATER), value, zero);
            sum = self.terms.binary(Binary::Add, sum, extra)?;
        }
        Ok(sum)
    }

    pub fn fills(&mut self, column: &str, list: &str, at: usize, scope: Scope) -> Result<Logic> {
        if !self.fills.contains_key(&at) {
            let slots = |cells: &mut Texts| Slots::new(list, cells, self.kept);
            let slots = Rc::new(self.rows.with_texts(column, at, slots)?);
            self.hasher.note(&slots.fits)?;
            self.slots = self.slots.take().or(scope.is_none().then(|| slots.clone()));
            self.fills.insert(at, slots);
        }
        let slots = self.fills[&at].clone();
        let rows = scope.unwrap_or(self.kept);
        let sets = slots.tight_sets(rows).map_err(|error| self.rows.point(at, error))?;
        let limits =
            sets.into_iter().map(|set| (set, set.count_ones() as usize, Comparison::AT_MOST));
        let test = |(set, room, comparison): (u64, usize, _)| {
            let confined = self
                .terms
                .sums
                .count(rows.iter().copied().filter(|&row| slots.fits[row as usize] & !set == 0))?;
            Ok(Logic::Linear(
                confined.minus(&Affine::constant(BigRational::from_integer(room.into()))),
                comparison,
                Origin::Grouping,
            ))
        };
        [(u64::MAX, slots.names.len(), Comparison::EQUAL)]
            .into_iter()
            .chain(limits)
            .map(test)
            .collect::<Result<_>>()
            .map(Logic::All)
    }
}
