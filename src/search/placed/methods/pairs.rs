//! A question about places is a selection of (row, place) pairs, which the methods for selections solve.
//!
//! Two rows and two places make the pairs `aA aB bA bB`, of which each row may have one. Each slot is then a
//! sum over the pairs, or the greatest of them. The formulas go through the compiler of selections, so
//! `mean(gpa) >= 2.7 per place` becomes linear just as `mean(gpa) >= 2.7 per team` would.
//!
//! The pairs are numbered as the choices are made, so their tie rule is that of the places.

use crate::Result;
use crate::number::Value;
use crate::search::goals::{Aim, Answer, Outline};
use crate::search::language::Layout;
use crate::search::language::data::items::Items;
use crate::search::language::exact::affine::Affine;
use crate::search::language::exact::formula::{Formula, Op};
use crate::search::language::exact::linear::{Linear, Origin};
use crate::search::language::exact::operators::{Binary, Comparison};
use crate::search::placed::model::definition::{self, Fold, Placed, Step};
use crate::search::placed::walk::prepared::{Context, Prepared, Start};
use crate::search::plan::method::{Method, needs};
use crate::search::plan::settings::Settings;
use crate::search::plan::shortcut::{Found, Means, Shortcut, Solution, Turn};
use crate::search::selections::methods::rewrites::series::{self, Series};
use crate::search::selections::model::Model;
use crate::search::selections::model::aggregate::{Aggregate, Kind};
use crate::search::selections::model::compiler::assemble::{Frame, Tests};
use crate::search::selections::model::compiler::logic::Logic;
use crate::search::selections::model::compiler::term::{Draft, Term, Terms};
use crate::search::selections::planner;

const MOST_PAIRS: usize = 20_000;

pub(crate) const METHOD: Method<Placed, Start> = Method {
    name: "selection of pairs",
    serves: &[Answer::Best],
    applies: |model| {
        let space = &model.space;
        let has_fixed_places = space.layout == Layout::Into
            || (matches!(space.layout, Layout::Places | Layout::Line) && space.has_one_size());
        needs(has_fixed_places, "the places are not named")?;
        needs(!model.reads_prev(), "rows depend on their neighbours")?;
        needs(space.rows * space.places <= MOST_PAIRS, "there are too many pairs")?;
        let is_of_pairs = |(_, accumulator): &(usize, definition::Accumulator)| {
            matches!(accumulator.term, definition::Term::Table(_)) && !accumulator.needs_prev
        };
        needs(model.accumulators.iter().all(is_of_pairs), "an aggregate depends on other rows")?;
        Ok("if it is linear after a rewrite, it is a selection of (row, place) pairs")
    },
    work: start,
};

fn start(context: Context) -> Option<Box<dyn Shortcut + '_>> {
    let Context { shared, engine, allowance, memory } = context;
    if !series::is_worthwhile(allowance) {
        return None;
    }
    let selections = as_selections(shared.model).filter(planner::is_linear_after_a_rewrite)?;
    // A series gives its searches half of the memory.
    let settings = Settings { memory: 2 * memory, ..shared.settings };
    series::start(Pairs { shared, selections }, Means { engine, settings, allowance })
}

struct Pairs<'a> {
    shared: &'a Prepared<'a>,
    selections: Model,
}

impl Series for Pairs<'_> {
    fn question(&self) -> &Model {
        &self.selections
    }

    fn learn(&mut self, found: Found) -> Result<Turn> {
        let space = &self.shared.model.space;
        let choices = space.nothing();
        for entry in found.kept {
            let mut path = vec![space.nothing() as u32; space.length()];
            for (pair, _) in entry.picks {
                path[pair as usize / choices] = pair % choices as u32;
            }
            self.shared.offer(&path);
        }
        Ok(Turn::Solved(Solution::Kept))
    }
}

/// `None` if a cell is not a fraction, or the model would be past a limit.
fn as_selections(model: &Placed) -> Option<Model> {
    let space = &model.space;
    let mut steps = Vec::new();
    for depth in 0..space.length() {
        let joined = (0..space.nothing()).filter_map(|choice| space.joins(depth, choice));
        steps.extend(joined.map(|(row, place)| Step { row, place, prev: space.rows }));
    }
    let is_allowed = |step: Step| model.forbidden.iter().all(|table| !table.at(step));
    let caps: Vec<u32> = steps.iter().map(|&step| is_allowed(step).into()).collect();
    let minimums = vec![0; steps.len()];

    let mut tests = Tests::new(false);
    let mut demand_one = |is_member: &dyn Fn(&Step) -> bool, comparison| {
        let members = (0..).zip(&steps).filter(|(_, step)| is_member(step)).map(|(pair, _)| pair);
        tests.constraints.add(Linear::count(members, -1), comparison, Origin::Grouping);
    };
    if space.picks_rows() {
        for place in 0..space.places {
            demand_one(&|step| step.place == place, Comparison::EQUAL);
        }
    }
    let each_row = if space.places_every_row() { Comparison::EQUAL } else { Comparison::AT_MOST };
    for row in 0..space.rows {
        demand_one(&|step| step.row == row, each_row);
    }

    let mut translator = Translator { terms: Terms::new(&minimums), atoms: Vec::new() };
    translator.read_atoms(model, &steps)?;
    for (condition, _) in &model.conditions {
        let test = translator.run(condition)?.truths.pop()?;
        tests.demand(&mut translator.terms, test, None, false).ok()?;
    }
    let gain = translator.number(&model.gains[0])?;

    let sizes = (space.sizes.0 as u64, crate::family::sum(&caps).min(space.sizes.1 as u64));
    let outline = Outline {
        aim: Aim::Best { top: model.outline.aim.top()?, maximize: true },
        space: crate::family::ways::count(&caps, sizes.0, sizes.1, &|| false).ok()?,
        names: Default::default(),
        minimums: minimums.clone(),
        caps,
        totals: Vec::new(),
        slots: Default::default(),
        layout: Layout::Selection,
        place_names: Vec::new(),
    };
    let frame = Frame { outline, fingerprint: model.fingerprint, sizes };
    let pairs = Items::new(steps.len());
    translator.terms.assemble(frame, vec![gain], tests, &pairs, &Default::default()).ok()
}

/// Turns formulas over the slots and folds into terms over the pairs.
struct Translator<'a> {
    terms: Terms<'a>,
    /// The term for each slot, and then for each fold.
    atoms: Vec<Term>,
}

#[derive(Default)]
struct Stacks {
    numbers: Vec<Term>,
    truths: Vec<Logic>,
}

impl Translator<'_> {
    fn read_atoms(&mut self, model: &Placed, steps: &[Step]) -> Option<()> {
        for (_, accumulator) in &model.accumulators {
            let definition::Term::Table(table) = &accumulator.term else { return None };
            let slots = if accumulator.is_by_place { model.space.places } else { 1 };
            let mut cells = vec![Vec::new(); slots];
            for (pair, &step) in (0..).zip(steps) {
                let slot = if accumulator.is_by_place { step.place } else { 0 };
                cells[slot].push((pair, table.at(step).clone()));
            }
            for cells in cells {
                let slot = self.aggregate(accumulator.join, cells)?;
                self.atoms.push(slot);
            }
        }
        for fold in &model.folds {
            let fold = self.fold(fold)?;
            self.atoms.push(fold);
        }
        Some(())
    }

    fn aggregate(&mut self, join: Binary, cells: Vec<(u32, Value)>) -> Option<Term> {
        if !cells.iter().all(|(_, cell)| cell.is_finite() && !cell.is_rounded()) {
            return None;
        }
        let kind = match join {
            Binary::Max => Kind::Greatest,
            Binary::Multiply => Kind::Product,
            _ => {
                let fraction =
                    |(pair, cell): (u32, Value)| Some((pair, cell.to_fraction()?.reduced()));
                let fractions = cells.into_iter().map(fraction).collect::<Option<_>>()?;
                let sum = self.terms.sums.of_fractions(fractions).ok()?;
                return Some(Term::Affine(Affine::quantity(sum)));
            }
        };
        // The greatest of no pairs is undefined here, and −∞ in a slot. No formula reads the slot then.
        let aggregate = Aggregate::new(kind, cells, self.terms.sums.minimums);
        Some(Term::Formula(self.terms.atom(Draft::Aggregate(aggregate)), None))
    }

    fn fold(&mut self, Fold { join, terms }: &Fold) -> Option<Term> {
        let start = if *join == Binary::Add { Some(Value::whole(0)) } else { None };
        let mut fold = start.map(Term::constant);
        for term in terms {
            let term = self.number(term)?;
            fold = Some(match fold {
                Some(fold) => self.binary(join.skipping(), fold, term)?,
                None => term,
            });
        }
        fold
    }

    /// An operator that skips undefined operands keeps nothing linear, so it is avoided if there are none.
    fn binary(&mut self, operator: Binary, left: Term, right: Term) -> Option<Term> {
        let are_defined =
            self.terms.is_always_defined(&left) && self.terms.is_always_defined(&right);
        self.terms.binary(if are_defined { operator.plain() } else { operator }, left, right).ok()
    }

    fn number(&mut self, formula: &Formula) -> Option<Term> {
        self.run(formula)?.numbers.pop()
    }

    fn run(&mut self, formula: &Formula) -> Option<Stacks> {
        let mut stacks = Stacks::default();
        let Stacks { numbers, truths } = &mut stacks;
        for op in &formula.0 {
            match op {
                Op::Atom(atom) => numbers.push(self.atoms[*atom].clone()),
                Op::Constant(value, ..) => numbers.push(Term::constant(value.clone())),
                Op::Negate | Op::Raise(_) | Op::Call(_) | Op::Nearest => {
                    let operand = numbers.pop()?;
                    numbers.push(self.terms.unary(op.clone(), operand));
                }
                Op::Binary(operator) => {
                    let (left, right) = pop_two(numbers)?;
                    numbers.push(self.binary(*operator, left, right)?);
                }
                Op::Compare(comparison) => {
                    let (left, right) = pop_two(numbers)?;
                    truths.push(self.terms.compare(left, *comparison, right).ok()?);
                }
                Op::Not => {
                    let operand = truths.pop()?;
                    truths.push(operand.negated());
                }
                Op::And | Op::Or => {
                    let (left, right) = pop_two(truths)?;
                    let join = if *op == Op::And { Logic::All } else { Logic::Any };
                    truths.push(join(vec![left, right]));
                }
                Op::If => {
                    let (then, otherwise) = pop_two(numbers)?;
                    numbers.push(self.terms.choose(truths.pop()?, then, otherwise));
                }
            }
        }
        Some(stacks)
    }
}

/// The last two, in their order.
fn pop_two<T>(stack: &mut Vec<T>) -> Option<(T, T)> {
    let second = stack.pop()?;
    Some((stack.pop()?, second))
}
