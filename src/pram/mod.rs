//! The parallel t-ary tree algorithm of Ahrabian and Nowzari-Dalini (§4), on a model of the machine
//! that it was written for.
//!
//! A [`Program`] is their Figure 5 as a sequence of phases, with a barrier after each. The same text
//! runs on real threads, and on a simulator that counts its steps and checks every access.
//!
//! ```
//! use enumerant::pram::{Model, Program};
//! use std::ops::ControlFlow::Continue;
//!
//! let report = Program::new(2, 6, 3, Model::Erew)?.simulate(Model::Erew, |_| Continue(()));
//! assert_eq!((report.trees, report.rounds, report.conflicts), (132, 196, 0));
//! # Ok::<(), enumerant::Error>(())
//! ```

pub(crate) mod barrier;
mod machine;
mod program;
mod simulator;
mod threads;

pub use machine::Model;
pub use program::Program;
pub use simulator::Report;
pub use threads::barrier_time;

/// What [`barrier`] is built from. Its model check substitutes loom's versions.
mod sync {
    pub use std::hint::spin_loop;
    pub use std::sync::{Condvar, Mutex, atomic};
}

#[cfg(test)]
mod tests {
    use super::program::Variant;
    use super::*;
    use crate::Family;
    use crate::family::TaryTrees;
    use itertools::iproduct;
    use std::ops::ControlFlow::{Break, Continue};

    fn simulate(
        program: &Program,
        rules: Model,
        limit: usize,
    ) -> (Vec<Vec<u32>>, simulator::Report) {
        let mut trees = Vec::new();
        let report = program.simulate(rules, |tree| {
            trees.push(tree.to_vec());
            if trees.len() < limit { Continue(()) } else { Break(()) }
        });
        (trees, report)
    }

    #[test]
    fn both_machines_list_the_sequential_generators_trees_without_a_conflict() {
        for (t, n, d, model) in iproduct!(1..5, 0..6, [1, 2, 3, 5, 9], [Model::Crew, Model::Erew]) {
            let expected: Vec<_> = TaryTrees::new(t, n).unwrap().iter().collect();
            let program = Program::new(t, n, d, model).unwrap();
            let (trees, report) = simulate(&program, model, usize::MAX);
            assert_eq!((&trees, report.conflicts), (&expected, 0), "{program:?}");
            let mut trees = Vec::new();
            let keep = |tree: &[u32]| {
                trees.push(tree.to_vec());
                if trees.len() < 60 { Continue(()) } else { Break(()) }
            };
            program.run_on_threads(None, keep).unwrap();
            assert_eq!(trees, expected[..expected.len().min(60)], "{program:?}");
        }
    }

    #[test]
    fn a_carry_round_outputs_nothing() {
        for ((t, n, trees, rounds), model) in
            iproduct!([(2, 6, 132, 196), (3, 5, 273, 344)], [Model::Crew, Model::Erew])
        {
            let (_, report) = simulate(&Program::new(t, n, 2, model).unwrap(), model, usize::MAX);
            assert_eq!((report.trees, report.rounds), (trees, rounds));
        }
    }

    #[test]
    fn the_check_flags_the_crew_program_under_erew_rules() {
        let program = Program::new(2, 6, 3, Model::Crew).unwrap();
        assert!(simulate(&program, Model::Erew, usize::MAX).1.conflicts > 0);
    }

    #[test]
    fn the_check_catches_figure_5_as_printed() {
        let program = Program::new(2, 6, 2, Model::Crew).unwrap().with_variant(Variant::AsPrinted);
        let (trees, report) = simulate(&program, Model::Crew, usize::MAX);
        assert!(report.conflicts > 0);
        assert!(!TaryTrees::new(2, 6).unwrap().iter().eq(trees));
    }

    #[test]
    fn crew_cost_stays_flat_and_erew_adds_a_logarithm() {
        let per_round = |d, model| {
            let (_, report) = simulate(&Program::new(2, 1024, d, model).unwrap(), model, 300);
            assert_eq!(report.conflicts, 0);
            report.steps as f64 / report.rounds as f64
        };
        let alone = per_round(1, Model::Crew);
        assert!(
            [2, 8, 32, 102].iter().all(|&d| per_round(d, Model::Crew) * (d as f64) < 1.6 * alone)
        );
        for log in [1, 4, 8, 12] {
            let extra = per_round(1 << log, Model::Erew) - per_round(1 << log, Model::Crew);
            assert!((extra - 4.0 * f64::from(log)).abs() < 2.0, "{extra} at 2^{log}");
        }
    }

    #[test]
    fn a_panic_releases_the_other_processors() {
        let program = Program::new(2, 8, 5, Model::Erew).unwrap();
        assert!(
            std::panic::catch_unwind(|| program.run_on_threads(None, |_| panic!("boom"))).is_err()
        );
    }
}
