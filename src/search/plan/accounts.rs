//! What each method has done.

use std::sync::{Mutex, MutexGuard, PoisonError};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Account {
    pub effort: u64,
    /// The subtrees that it has ruled out or counted whole.
    pub settled: u64,
}

#[derive(Debug, Default)]
pub(crate) struct Accounts(Mutex<Vec<(&'static str, Account)>>);

impl Accounts {
    pub fn all(&self) -> MutexGuard<'_, Vec<(&'static str, Account)>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn add(&self, name: &'static str, new: Account) {
        if new == Account::default() {
            return;
        }
        let mut all = self.all();
        match all.iter_mut().find(|each| each.0 == name) {
            Some((_, old)) => {
                old.effort += new.effort;
                old.settled += new.settled;
            }
            None => all.push((name, new)),
        }
    }

    pub fn charge(&self, name: &'static str, effort: u64) {
        self.add(name, Account { effort, settled: 0 });
    }
}
