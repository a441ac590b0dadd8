//! The `scaling` command: experiments that write a table, plots and a summary.

mod engine;
mod folder;
mod measure;
mod model;
mod plot;
mod pram;
mod search;
mod uneven;

use enumerant::Result;

#[derive(clap::Subcommand)]
pub(super) enum Experiment {
    /// Measure the engine's scaling on a family and on an uneven tree, and model more workers
    #[command(
        after_help = "Example:\n  enumerant scaling engine combinations --from 32 --choose 15 --out results"
    )]
    Engine(Box<engine::EngineArgs>),
    /// Count the steps of the CREW and EREW algorithms, and time them on real threads
    #[command(after_help = "Example:\n  enumerant scaling pram --nodes 64,256,1024 --out results")]
    Pram(pram::PramArgs),
    /// Measure a search of your own by threads: its speed-up, its work and its serial share
    #[command(
        after_help = "Example:\n  enumerant scaling search items.csv --choose 9 --maximize gain --out results"
    )]
    Search(Box<search::ScalingArgs>),
}

pub(super) fn run(experiment: &Experiment) -> Result<()> {
    match experiment {
        Experiment::Engine(args) => args.family.run(&**args),
        Experiment::Pram(args) => pram::run(args),
        Experiment::Search(args) => search::run(args),
    }
}
