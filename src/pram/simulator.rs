//! Runs the processors in lock step on one thread, a phase at a time.
//!
//! Real threads may interleave a phase in any way, so two processors conflict if they touch one
//! cell anywhere in the same phase. A program with no conflicts gives the same result however its
//! phases are interleaved.

use super::machine::{Memory, Model};
use super::program::{Phase, Program};
use std::ops::{ControlFlow, Range};

/// What the simulator counted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Report {
    /// The trees that were listed.
    pub trees: u64,
    /// Passes of the main loop.
    pub rounds: u64,
    /// Parallel time: for each phase, the accesses of its busiest processor.
    pub steps: u64,
    /// One for each phase.
    pub barriers: u64,
    /// The accesses that the model forbids.
    pub conflicts: u64,
}

/// Who has touched a cell in the phase numbered `phase`.
#[derive(Clone, Copy, Default)]
struct Touch {
    phase: u64,
    first: usize,
    shared: bool,
    written: bool,
}

struct Machine<F> {
    cells: Vec<u32>,
    touches: Vec<Touch>,
    rules: Model,
    processor: usize,
    accesses: u64,
    report: Report,
    sink: F,
    stopped: bool,
}

impl<F> Machine<F> {
    fn touch(&mut self, cell: usize, writes: bool) {
        let (touch, phase) = (&mut self.touches[cell], self.report.barriers + 1);
        if touch.phase != phase {
            *touch = Touch { phase, first: self.processor, shared: false, written: false };
        }
        touch.shared |= touch.first != self.processor;
        touch.written |= writes;
        self.report.conflicts +=
            u64::from(touch.shared && (touch.written || self.rules == Model::Erew));
    }
}

impl<F: FnMut(&[u32]) -> ControlFlow<()>> Memory for Machine<F> {
    fn read(&mut self, cell: usize) -> u32 {
        self.accesses += 1;
        self.touch(cell, false);
        self.cells[cell]
    }

    fn write(&mut self, cell: usize, value: u32) {
        self.accesses += 1;
        self.touch(cell, true);
        self.cells[cell] = value;
    }

    fn output(&mut self, cells: Range<usize>) {
        cells.clone().for_each(|cell| self.touch(cell, false));
        self.report.trees += 1;
        self.stopped = (self.sink)(&self.cells[cells]).is_break();
    }
}

impl Program {
    /// Runs to the end or until `sink` breaks, and checks the accesses against `rules`.
    pub fn simulate(&self, rules: Model, sink: impl FnMut(&[u32]) -> ControlFlow<()>) -> Report {
        let (cells, touches, report) =
            (vec![0; self.cells()], vec![Touch::default(); self.cells()], Report::default());
        let mut machine = Machine {
            cells,
            touches,
            rules,
            processor: 0,
            accesses: 0,
            report,
            sink,
            stopped: false,
        };
        let mut processors: Vec<_> = (0..self.processors).map(|id| self.processor(id)).collect();
        let mut next = Some(Phase::Start);
        while let Some(phase) = next.filter(|_| !machine.stopped) {
            let mut busiest = 0;
            // Last first: in the order of a sequential loop, a race would do no harm.
            for (id, processor) in processors.iter_mut().enumerate().rev() {
                (machine.processor, machine.accesses) = (id, 0);
                next = self.step(phase, processor, &mut machine);
                busiest = busiest.max(machine.accesses);
            }
            machine.report.steps += busiest;
            machine.report.barriers += 1;
            machine.report.rounds += u64::from(phase == Phase::Mark);
        }
        machine.report
    }
}
