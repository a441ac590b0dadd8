//! The files of one search, read together.

use super::sheet::Role;
use super::{File, LastRow, Options, Table};
use crate::Result;
use crate::search::Items;
use crate::search::language::syntax::mentions::Mentions;

/// The items of a search, and its places and matrices. Each helps to read the others: the places' names
/// show the items' header, and the items' names show a matrix's labels.
///
/// ```
/// use enumerant::{Engine, search::Search, table::{File, Files, Options}};
///
/// let file = |text: &str| File::from_reader("a file", text.as_bytes());
/// let mut files = Files::new(file("town\nAlby\nBrook\nCove\n")?);
/// files.matrices.push(("km".into(), file("from;to;km\nAlby;Brook;12\nAlby;Cove;31\nBrook;Cove;53\n")?));
/// files.is_placed = true;
/// let (towns, _) = files.read(&Options::default(), &mut |warning| eprintln!("{warning}"))?;
/// let best = Search::new(&towns).arrange_line().minimize(&Engine::new()?, "sum(step(km))", 1)?;
/// assert_eq!(best[0].objective.as_ref().unwrap().to_string(), "43");
/// # Ok::<(), enumerant::Error>(())
/// ```
#[non_exhaustive]
pub struct Files {
    /// The table with a row for each item.
    pub items: File,
    /// The table with a row for each place, if there is one.
    pub places: Option<File>,
    /// Or else the places' names.
    pub place_names: Vec<String>,
    /// Each matrix with its name.
    pub matrices: Vec<(String, File)>,
    /// The search's expressions, tests and conditions, which say what is to be looked for.
    pub texts: Vec<String>,
    /// Whether the search is of orderings, places or splits.
    pub is_placed: bool,
}

impl Files {
    /// Only the items so far.
    pub fn new(items: File) -> Self {
        Self {
            items,
            places: None,
            place_names: Vec::new(),
            matrices: Vec::new(),
            texts: Vec::new(),
            is_placed: false,
        }
    }

    /// Returns the items and the places.
    ///
    /// The `options` are those of the items. The other files share those that say how cells are written, but
    /// not those that say where things are: the sheet, the header and the last row. Any file may have
    /// [options of its own](File::with_options).
    pub fn read(self, options: &Options, warn: &mut dyn FnMut(&str)) -> Result<(Items, Items)> {
        let mentions = Mentions::of(&self.texts, self.is_placed);
        let mut options = options.clone();
        options.columns.extend(mentions.columns);
        let mut places = self
            .places
            .map(|file| {
                let shared =
                    Options { columns: mentions.place_columns, ..options.for_another("places") };
                Table::lay_out(&file, &shared, Role::Places)
            })
            .transpose()?;
        if mentions.has_column_of_place {
            let names = places.as_ref().map_or(self.place_names.clone(), Table::first_texts);
            options.columns.extend(names);
        }
        options.columns.sort();
        options.columns.dedup();
        let mut items = Table::lay_out(&self.items, &options, Role::Items)?;
        // A last row that is called a total may be in either file, and the flag goes where it is.
        if options.last_row == Some(LastRow::Total)
            && let Some(places) = places.as_mut().filter(|places| places.may_end_in_total())
        {
            places.options.last_row.get_or_insert(LastRow::Total);
            if !items.may_end_in_total() {
                items.options.last_row = None;
            }
        }
        let mut items = items.settled()?;
        // If steps are asked of a selection, that is the mistake to name, so its matrices wait too.
        let is_lazy = self.is_placed || mentions.has_steps;
        let added = self.matrices.into_iter().try_for_each(|(name, file)| match is_lazy {
            true => items.attach_matrix(&name, file),
            false => items.add_matrix(&name, &file),
        });
        items.take_warnings().iter().for_each(|warning| warn(warning));
        added?;
        let places = match places {
            Some(table) => table.settled()?.into(),
            None => Items::named(self.place_names),
        };
        Ok((items.into(), places))
    }
}
