//! Bounds from the assignment problem, where rows are picked for a fixed number of places.
//!
//! A sum over (row, place) is an assignment itself. A sum of steps is relaxed to giving each row its own
//! predecessor. For `quad(flow, far)`, Gilmore and Lawler's bound assigns each row and place the least
//! that their flows and distances can make. The duals at the root bound every node for a few additions;
//! solving again at a node is tighter and dearer.

use super::ranges::Ranges;
use super::{Bound, Build, Table};
use crate::search::language::Layout;
use crate::search::language::exact::interval::Interval;
use crate::search::placed::model::cursor::Cursor;
use crate::search::placed::model::definition::{Placed, Step, Term};
use crate::search::placed::model::machine::{Counter, Machine, Source};
use crate::search::plan::method::FIVE_GOALS;
use crate::search::plan::method::{Method, needs};
use num_traits::Signed;

/// The Hungarian method is cubic.
const MOST_ROWS: usize = 500;

pub(crate) const METHOD: Method<Placed, Build> = Method {
    name: "assignment",
    serves: FIVE_GOALS,
    applies: |model| {
        let space = &model.space;
        needs(
            space.picks_rows() && space.has_one_size(),
            "the rows are not picked for a fixed number of places",
        )?;
        needs(space.rows <= MOST_ROWS, "there are too many rows")?;
        let is_paired = |term: &Term| match term {
            Term::Table(table) => !table.is_by_row(),
            Term::Pairs { far, .. } => far.is_some(),
            Term::Formula(_) => false,
        };
        needs(
            model.accumulators.iter().any(|each| is_paired(&each.1.term)),
            "no sum joins a row to a place or to the row before",
        )?;
        Ok("each place, or each row, needs a partner of its own")
    },
    work: |machine| {
        let sides = sides(machine);
        (!sides.is_empty()).then(|| Box::new(sides) as _)
    },
};

impl Table for Vec<Side> {
    fn bound(&self) -> Box<dyn Bound + '_> {
        Box::new(Assignments { sides: self, solver: Hungarian::default() })
    }

    fn suggestion(&self) -> Option<&[u32]> {
        self.iter().filter(|side| side.is_wanted).find_map(|side| side.solution.as_deref())
    }
}

struct Assignments<'a> {
    sides: &'a [Side],
    solver: Hungarian,
}

impl Bound for Assignments<'_> {
    fn narrow(&mut self, cursor: &Cursor, ranges: &mut Ranges) -> bool {
        for side in self.sides {
            side.by_duals(cursor, &ranges.free, &mut ranges.slots);
        }
        true
    }

    fn can_tighten(&self) -> bool {
        self.sides.iter().any(|side| side.is_wanted)
    }

    fn tighten(&mut self, cursor: &Cursor, Ranges { free, slots, .. }: &mut Ranges) -> u64 {
        let wanted = self.sides.iter().filter(|side| side.is_wanted);
        wanted.map(|side| side.by_solving(cursor, free, &mut self.solver, slots)).sum()
    }
}

/// The least total cost of giving each task its own agent.
#[derive(Default)]
struct Hungarian {
    /// By task, then by agent. There are at least as many agents.
    costs: Vec<f64>,
    /// The duals. Those of the agents are at most 0.
    of_tasks: Vec<f64>,
    of_agents: Vec<f64>,
    /// By agent: its task, or `FREE`.
    holders: Vec<usize>,
    scratch: (Vec<f64>, Vec<usize>, Vec<bool>),
    sorted: (Vec<f64>, Vec<f64>),
}

const FREE: usize = usize::MAX;

impl Hungarian {
    /// By shortest augmenting paths. The agent after the last is where each path starts.
    fn solve(&mut self, tasks: usize, agents: usize) -> f64 {
        let Self {
            costs, of_tasks, of_agents, holders, scratch: (distances, before, seen), ..
        } = self;
        fn reset<T: Clone>(list: &mut Vec<T>, len: usize, value: T) {
            list.clear();
            list.resize(len, value);
        }
        reset(of_tasks, tasks, 0.0);
        reset(of_agents, agents + 1, 0.0);
        reset(holders, agents + 1, FREE);
        reset(before, agents, 0);
        for new in 0..tasks {
            reset(distances, agents, f64::INFINITY);
            reset(seen, agents + 1, false);
            let mut agent = agents;
            holders[agent] = new;
            while holders[agent] != FREE {
                seen[agent] = true;
                let task = holders[agent];
                let mut nearest = (f64::INFINITY, 0);
                for other in (0..agents).filter(|&other| !seen[other]) {
                    let distance = costs[task * agents + other] - of_tasks[task] - of_agents[other];
                    if distance < distances[other] {
                        distances[other] = distance;
                        before[other] = agent;
                    }
                    nearest = if distances[other] < nearest.0 {
                        (distances[other], other)
                    } else {
                        nearest
                    };
                }
                for other in 0..=agents {
                    if seen[other] {
                        of_tasks[holders[other]] += nearest.0;
                        of_agents[other] -= nearest.0;
                    } else {
                        distances[other] -= nearest.0;
                    }
                }
                agent = nearest.1;
            }
            while agent != agents {
                holders[agent] = holders[before[agent]];
                agent = before[agent];
            }
        }
        of_tasks.iter().chain(&of_agents[..agents]).sum()
    }
}

/// One side of one sum. Its costs are its cells times `sign`, so the least cost bounds that side.
struct Side {
    counter: usize,
    sign: f64,
    /// The cost of what is not allowed: more than any assignment without it.
    barred: f64,
    margin: f64,
    /// The root's duals, by place or row, and by row.
    duals: Option<(Vec<f64>, Vec<f64>)>,
    /// The root's solution as a path, if it is one.
    solution: Option<Vec<u32>>,
    /// Whether the gain rises as the cost falls.
    is_wanted: bool,
}

fn is_of_steps(counter: &Counter) -> bool {
    counter.summed_table().is_some_and(|table| table.reads_prev())
}

fn sides(machine: &Machine) -> Vec<Side> {
    const MOST_SIDES: usize = 8;
    let space = &machine.model.space;
    let gain = machine.model.linear_gain();
    let mut sides = Vec::new();
    for (index, counter) in machine.counters.iter().enumerate().filter(|each| !each.1.is_by_place) {
        let largest = |cells: &[Interval]| {
            cells.iter().fold(0.0, |most, cell| {
                cell.low.abs().max(cell.high.abs()).max(most) + 0.0 * cell.low
            })
        };
        let size = match (counter.summed_table(), &counter.source) {
            (Some(table), _)
                if table.reads_place() && !table.reads_prev() && !counter.needs_prev =>
            {
                largest(&table.cells)
            }
            (Some(table), _)
                if table.reads_prev()
                    && counter.needs_prev
                    && !table.reads_place()
                    && space.places_every_row()
                    && space.rows > 2 =>
            {
                largest(&table.cells)
            }
            (_, Source::Pairs { flow, far: Some(far) }) if counter.scale.is_exact() => {
                2.0 * space.rows as f64 * largest(flow) * largest(far)
            }
            _ => continue,
        };
        let barred = 4.0 * space.rows as f64 * size + 1.0;
        let is_exact = counter.scale.is_exact() && barred * space.rows as f64 <= 1e14;
        let multiple = gain.as_ref().and_then(|gain| gain.multiples.get(&counter.first));
        for sign in [1.0, -1.0].into_iter().filter(|_| {
            size.is_finite()
                && machine.model.summed_table(counter.first).is_some()
                    == counter.summed_table().is_some()
        }) {
            let is_wanted = multiple.is_some_and(|multiple| multiple.is_negative() == (sign > 0.0));
            if (is_wanted || gain.is_none() || !machine.conditions.is_empty())
                && sides.len() < MOST_SIDES
            {
                let margin = if is_exact { 0.0 } else { 1e-10 * barred };
                sides.push(
                    Side {
                        counter: index,
                        sign,
                        barred,
                        margin,
                        duals: None,
                        solution: None,
                        is_wanted,
                    }
                    .with_duals(machine),
                );
            }
        }
    }
    sides
}

impl Side {
    fn cost(&self, machine: &Machine, step: Step) -> f64 {
        let counter = &machine.counters[self.counter];
        let is_barred = |bars: &crate::search::placed::model::definition::Table<bool>| {
            bars.reads_prev() == is_of_steps(counter) && *bars.at(step)
        };
        match counter.summed_table() {
            _ if step.row == step.prev || machine.model.forbidden.iter().any(is_barred) => {
                self.barred
            }
            Some(table) if self.sign > 0.0 => table.at(step).low,
            Some(table) => -table.at(step).high,
            None => 0.0,
        }
    }

    fn with_duals(mut self, machine: &Machine) -> Self {
        let space = &machine.model.space;
        let counter = &machine.counters[self.counter];
        let mut solver = Hungarian::default();
        let n = space.rows;
        let tasks = space.places;
        let has_steps = is_of_steps(counter);
        if counter.summed_table().is_none() {
            return self;
        }
        // One row of a line has no predecessor, so it gets one that costs nothing.
        let agents = n + usize::from(has_steps && space.layout == Layout::Line);
        for (task, agent) in (0..tasks).flat_map(|task| (0..agents).map(move |agent| (task, agent)))
        {
            let step = if has_steps {
                Step { row: task, place: 0, prev: agent }
            } else {
                Step { row: agent, place: task, prev: n }
            };
            solver.costs.push(if agent == n { 0.0 } else { self.cost(machine, step) });
        }
        solver.solve(tasks, agents);
        let agent_of = |task| {
            solver.holders.iter().position(|&holder| holder == task).map(|agent| agent as u32)
        };
        self.solution = (0..tasks).map(agent_of).collect::<Option<_>>().filter(|_| !has_steps);
        self.duals = Some((solver.of_tasks, solver.of_agents));
        self
    }

    /// Narrows the sum's range, given that what is to come costs at least so much.
    fn narrow(&self, cursor: &Cursor, cost: f64, ranges: &mut [Interval]) {
        let slot = cursor.machine.counters[self.counter].first;
        let now = cursor.slots[slot];
        let range = &mut ranges[slot];
        let cost = cost - self.margin;
        if self.sign > 0.0 {
            range.low = range.low.max(now.low + cost).min(range.high) + 0.0 * range.low;
        } else {
            range.high = range.high.min(now.high - cost).max(range.low) + 0.0 * range.high;
        }
    }

    /// In a cycle, the first row still needs its predecessor.
    fn closing(cursor: &Cursor) -> Option<usize> {
        cursor
            .at
            .path
            .first()
            .filter(|_| cursor.space.layout == Layout::Cycle)
            .map(|&first| first as usize)
    }

    /// By the root's duals. `free` are the rows that are left.
    fn by_duals(&self, cursor: &Cursor, free: &[usize], ranges: &mut [Interval]) {
        let (Some((of_tasks, of_agents)), depth @ 1..) = (&self.duals, cursor.at.depth()) else {
            return;
        };
        let agents: f64 = free.iter().map(|&row| of_agents[row]).sum();
        let rest = match is_of_steps(&cursor.machine.counters[self.counter]) {
            true => {
                free.iter()
                    .copied()
                    .chain(Self::closing(cursor))
                    .map(|row| of_tasks[row])
                    .sum::<f64>()
                    + of_agents[cursor.prev()]
            }
            false => of_tasks[depth..].iter().sum(),
        };
        self.narrow(cursor, agents + rest, ranges);
    }

    /// By solving the node's own problem. It returns about the effort.
    fn by_solving(
        &self,
        cursor: &Cursor,
        free: &[usize],
        solver: &mut Hungarian,
        ranges: &mut [Interval],
    ) -> u64 {
        let machine = cursor.machine;
        let depth = cursor.at.depth();
        let counter = &machine.counters[self.counter];
        let places = depth..cursor.space.places;
        solver.costs.clear();
        let (tasks, agents) =
            if is_of_steps(counter) {
                if depth == 0 {
                    return 0;
                }
                for row in free.iter().copied().chain(Self::closing(cursor)) {
                    let prevs = free.iter().copied().chain([cursor.prev()]);
                    solver
                        .costs
                        .extend(prevs.map(|prev| self.cost(machine, Step { row, place: 0, prev })));
                }
                (solver.costs.len() / (free.len() + 1), free.len() + 1)
            } else {
                for place in places.clone() {
                    solver.costs.extend(free.iter().map(|&row| {
                        self.cost(machine, Step { row, place, prev: cursor.space.rows })
                    }));
                }
                (places.len(), free.len())
            };
        if let Source::Pairs { flow, far: Some(far) } = &counter.source {
            self.add_pairs(cursor, free, flow, far, solver);
        }
        let cost = solver.solve(tasks, agents);
        self.narrow(cursor, cost, ranges);
        (tasks
            * agents
            * (10
                + tasks
                + if counter.summed_table().is_none() { 2 * cursor.space.places } else { 0 }))
            as u64
    }

    /// For each place and row: their pairs with those that are placed, and the least for those that are not.
    fn add_pairs(
        &self,
        cursor: &Cursor,
        free: &[usize],
        flow: &[Interval],
        far: &[Interval],
        solver: &mut Hungarian,
    ) {
        let n = cursor.space.rows;
        let p = cursor.space.places;
        let depth = cursor.at.depth();
        let flow = |a: usize, b: usize| self.sign * flow[a * n + b].low;
        let far = |a: usize, b: usize| far[a * p + b].low;
        let Hungarian { costs, sorted: (flows, distances), .. } = solver;
        let others = free.len() - 1;
        flows.clear();
        for &row in free {
            let start = flows.len();
            flows.extend(free.iter().filter(|&&other| other != row).map(|&other| flow(row, other)));
            flows[start..].sort_unstable_by(f64::total_cmp);
        }
        for (place, costs) in (depth..p).zip(costs.chunks_mut(free.len())) {
            // The rows that get no place are at distance 0.
            distances.clear();
            distances
                .extend((depth..p).filter(|&other| other != place).map(|other| far(place, other)));
            distances.resize(others, 0.0);
            distances.sort_unstable_by(|a, b| b.total_cmp(a));
            for (index, (&row, cost)) in free.iter().zip(costs).enumerate() {
                let placed = cursor.at.path.iter().enumerate().map(|(at, &other)| {
                    flow(row, other as usize) * far(place, at)
                        + flow(other as usize, row) * far(at, place)
                });
                let open =
                    flows[index * others..].iter().zip(&*distances).map(|(flow, far)| flow * far);
                *cost +=
                    flow(row, row) * far(place, place) + placed.sum::<f64>() + open.sum::<f64>();
            }
        }
    }
}
