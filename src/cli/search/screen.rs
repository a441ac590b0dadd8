//! How a table of results differs on a terminal. Piped output has none of this.

use enumerant::search::{Number, Outcome, Outline};

/// More places than this are not those of money.
const MOST_PLACES: usize = 4;
/// A narrower column of items starts on the next line.
const LEAST_ROOM: usize = 24;

pub struct Screen {
    width: usize,
    /// By column of totals: the decimals to show, if they are always the same.
    places: Vec<Option<usize>>,
    /// By objective: whether a column of totals shows it already.
    pub is_repeated: [bool; 2],
}

impl Screen {
    /// `None` unless standard output is a terminal. An MPI launcher gives its ranks one even when its
    /// own output is piped, so that does not count.
    pub fn new(outline: &Outline) -> Option<Self> {
        if super::mpi_rank().is_some() {
            return None;
        }
        let (_, width) = console::Term::stdout()
            .size_checked()
            .or(console::Term::stdout().is_term().then_some((24, 80)))?;
        let places =
            outline.places().map(|places| (places <= MOST_PLACES).then_some(places)).collect();
        Some(Self { width: width.into(), places, is_repeated: [false; 2] })
    }

    pub fn find_repeats(&mut self, outcome: &Outcome) {
        let results = Vec::from_iter(outcome.best().take(100));
        self.is_repeated = [0, 1].map(|index| {
            (0..self.places.len()).any(|column| {
                results.iter().all(|best| {
                    [&best.objective, &best.second_objective][index].as_ref()
                        == Some(&best.totals[column].1)
                })
            })
        });
    }

    pub fn total(&self, column: usize, total: &Number) -> String {
        self.places[column].map_or_else(|| total.to_string(), |places| format!("{total:.places$}"))
    }

    /// A line that starts with `numbers` and goes on with `items`, wrapped at words under their start.
    pub fn wrap(&self, numbers: &str, items: &str) -> String {
        let is_cramped = numbers.len() + LEAST_ROOM > self.width;
        let indent =
            " ".repeat(if is_cramped { 4 } else { textwrap::core::display_width(numbers) });
        let options = textwrap::Options::new(self.width)
            .word_splitter(textwrap::WordSplitter::NoHyphenation)
            .subsequent_indent(&indent);
        let (before, first) = if is_cramped {
            (format!("{}\n", numbers.trim_end()), &*indent)
        } else {
            (String::new(), numbers)
        };
        before + &textwrap::fill(items, options.initial_indent(first)) + "\n"
    }
}

#[test]
fn items_wrap_under_their_start() {
    let screen = Screen { width: 32, places: Vec::new(), is_repeated: [false; 2] };
    let wrapped = screen.wrap("1  20  ", "INV-1001, INV-1002, INV-1003, CR-4");
    assert_eq!(wrapped, "1  20  INV-1001, INV-1002,\n       INV-1003, CR-4\n");
}
