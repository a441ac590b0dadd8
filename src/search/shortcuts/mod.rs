//! Ways to get the whole answer, or a good start on it, without finishing the walk.
//!
//! Which will pay cannot be told beforehand. So the walk and the shortcuts take turns, of a length
//! that grows, until one of them is done. Turns are measured in counted effort, never by the clock.
//! Only the walk is saved, shared among ranks and dealt to shards; a shortcut starts again with each run.
//!
//! | Part | Idea |
//! |---|---|
//! | [`swaps`] | A greedy start and swaps, for a good incumbent |
//! | [`deepening`], [`core`] | Guess the best gain, and search the few rows that the guess leaves open |
//! | [`steps`] | A front, by one search for each point |
//! | [`four_lists`] | Every selection whose sum is in a narrow window, in √space steps and little memory |
//! | [`table`] | Many heads have the same sums, so work sum by sum |

mod core;
mod deepening;
mod four_lists;
mod shortcut;
mod steps;
pub(crate) mod swaps;
pub(crate) mod table;

pub(crate) use shortcut::{Attempt, Context, Pulse, Shortcut, Solution, Turn};

/// Those that apply.
pub(crate) fn all<'a>(context: Context<'a>) -> Vec<Box<dyn Shortcut + 'a>> {
    let shortcuts: [Option<Box<dyn Shortcut>>; 5] = [
        swaps::Swaps::shortcut(context).map(|each| Box::new(each) as _),
        deepening::Deepening::new(context).map(|each| Box::new(each) as _),
        table::Tabulation::new(context).map(|each| Box::new(each) as _),
        four_lists::FourLists::new(context).map(|each| Box::new(each) as _),
        steps::Steps::new(context).map(|each| Box::new(each) as _),
    ];
    let is_wanted = |place: usize| {
        context.shared.settings.only_shortcut.is_none_or(|only| [0, only].contains(&place))
    };
    shortcuts
        .into_iter()
        .enumerate()
        .filter(|(place, _)| is_wanted(*place))
        .filter_map(|(_, each)| each)
        .collect()
}
