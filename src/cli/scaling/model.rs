//! What the costs measured here predict for more workers than this machine has.
//!
//! The workers share only the scheduler's board. So a job of `WORK` core-seconds on p workers loses
//! time in two ways: at its start and end, taken to grow in proportion to p; and in the queue for
//! the board, taken as M/M/1. Memory bandwidth, NUMA and clock speed are not modelled.

use super::folder::Folder;
use super::measure::{doublings, serial_share};
use super::plot::{Chart, Line};
use enumerant::Result;

/// Ten seconds on 256 workers.
const WORK: f64 = 2560.0;

/// One job's measurements on the most threads.
pub struct Costs {
    pub job: &'static str,
    pub threads: usize,
    pub speedup: f64,
    /// The seconds for which the average worker was not busy.
    pub idle: f64,
    /// The seconds of one visit to the board.
    pub visit: f64,
}

impl Costs {
    fn serial_fraction(&self) -> Option<f64> {
        serial_share(self.speedup, self.threads)
    }

    fn predicted_speedup(&self, workers: usize) -> f64 {
        let p = workers as f64;
        // The time between a worker's visits, as `Engine` documents it.
        let pace = 50e-6 * p.clamp(10.0, 1000.0);
        let load = p * self.visit / pace;
        // Past its capacity, the board sets the rate.
        let stretch = if load < 0.9 { 1.0 + self.visit / (1.0 - load) / pace } else { 1.0 + load };
        WORK / (WORK / p * stretch + self.idle * p / self.threads as f64)
    }
}

/// Writes `engine-model.csv` and its plot, and returns a summary in Markdown.
pub fn report(folder: &Folder, jobs: &[Costs]) -> Result<String> {
    let mut csv = "job,workers,modelled_speedup,modelled_efficiency\n".to_owned();
    let mut summary = "\nThe last column is a model, for a job of ten seconds on 256 workers.\n\n\
        | job | threads | speedup | serial_fraction | idle_ms | visit_us | efficiency_at_256 |\n\
        | --- | --- | --- | --- | --- | --- | --- |\n"
        .to_owned();
    let line = |label: String, colour, speedup: &dyn Fn(usize) -> f64| Line {
        label,
        points: doublings(1024).into_iter().map(|p| (p as f64, speedup(p))).collect(),
        colour,
        dashed: colour > 0,
    };
    let mut lines = vec![line("ideal".to_owned(), 0, &|p| p as f64)];
    for (costs, colour) in jobs.iter().zip(1..) {
        let Costs { job, threads, speedup, idle, visit } = costs;
        let modelled = line(format!("{job} (model)"), colour, &|p| costs.predicted_speedup(p));
        for (p, speedup) in &modelled.points {
            csv += &format!("{job},{p},{speedup:.2},{:.3}\n", speedup / p);
        }
        lines.push(modelled);
        summary += &format!(
            "| {job} | {threads} | {speedup:.2} | {} | {:.2} | {:.2} | {:.3} |\n",
            costs.serial_fraction().map_or("-".to_owned(), |fraction| format!("{fraction:.3}")),
            idle * 1e3,
            visit * 1e6,
            costs.predicted_speedup(256) / 256.0
        );
    }
    let title = "A model, not a measurement: speed-up of a job of 2,560 core-seconds";
    let chart = Chart { title, x: "workers", y: "speed-up", log_y: true, lines, marks: vec![] };
    folder.write("engine-model.csv", &csv)?;
    folder.write("engine-model.svg", &chart.svg()?).map(|()| summary)
}

#[test]
fn costs_lower_the_prediction_from_the_ideal() {
    let free = Costs { job: "", threads: 4, speedup: 2.0, idle: 0.0, visit: 0.0 };
    assert_eq!((free.predicted_speedup(256), free.serial_fraction()), (256.0, Some(1.0 / 3.0)));
    assert_eq!(Costs { idle: 10.0 / 64.0, ..free }.predicted_speedup(256), 128.0);
    assert!(Costs { visit: 1e-4, ..free }.predicted_speedup(256) < 128.0);
}
