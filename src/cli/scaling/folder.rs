//! Where an experiment's files go.

use crate::cli::failure::cannot;
use crate::cli::output::Output;
use enumerant::Result;
use std::path::Path;

pub struct Folder<'a>(&'a Path);

impl<'a> Folder<'a> {
    pub fn create(path: &'a Path) -> Result<Self> {
        std::fs::create_dir_all(path)
            .map(|()| Self(path))
            .map_err(|cause| cannot(format_args!("create {}", path.display()), cause))
    }

    pub fn write(&self, name: &str, text: &str) -> Result<()> {
        Output::write_whole(Some(&self.0.join(name)), text.as_bytes())
    }

    /// Writes the summary, and prints it too.
    pub fn summarise(&self, name: &str, text: &str) -> Result<()> {
        self.write(name, text).and_then(|()| Output::write_whole(None, text.as_bytes()))
    }
}
