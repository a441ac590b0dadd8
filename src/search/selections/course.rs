//! Chooses the tree that a fresh search walks, from the model alone, so that all its shards agree.
//!
//! A checkpoint holds its own [`Course`], so a resumed search never comes here. But a fresh shard must merge
//! with those that an older release has finished. So the result is **frozen** for shards, and for `--all`,
//! whose order users see; the release tests hold a shard of each kind of dealing. For any other search it may
//! be improved freely.

use super::bounds::ordering::{Keys, arrange};
use super::bounds::prices::Relaxation;
use super::methods::swaps::Swaps;
use super::methods::table;
use super::model::Model;
use crate::search::goals::Aim;
use crate::search::language::exact::linear::Origin;
use crate::search::plan::settings::Settings;
use crate::search::store::course::{Course, Dealing, Shard};

/// Lowers the caps to what can matter, where that changes nothing that users have seen or saved.
pub fn narrow(model: &mut Model, shard: Shard, settings: &Settings) {
    /// Shards of format 2 were dealt under the stated caps, but could not get through one so large.
    const VAST: u64 = 1 << 16;
    let caps = model.narrowed_caps();
    let stated = &model.outline.caps;
    let is_vast =
        |(cap, stated): (&u32, &u32)| cap < stated && model.sizes.1.min((*stated).into()) > VAST;
    let is_wanted =
        caps.iter().zip(stated).any(is_vast) || (shard == Shard::WHOLE && settings.prune);
    if caps == *stated || !is_wanted {
        return;
    }
    let mut narrowed = model.clone();
    narrowed.set_caps(caps);
    let items = |model| choose(model, None, Shard::WHOLE, settings).order.items;
    if !matches!(model.outline.aim, Aim::All { .. }) || items(model) == items(&narrowed) {
        *model = narrowed;
    }
}

pub fn choose(
    model: &Model,
    relaxation: Option<&Relaxation>,
    shard: Shard,
    settings: &Settings,
) -> Course {
    let aim = model.outline.aim;
    let is_large = model.outline.space.bits() > settings.most_plain_bits;
    let keys = match relaxation {
        // Its order is neither seen nor shared, and sorting would take longer than the scan.
        _ if model.is_mere_table() && shard == Shard::WHOLE && aim.top().is_some() => Keys::Ties,
        Some(relaxation) => Keys::Gains(relaxation.reduced_gains()).unless_ties(model),
        None if aim.top().is_some() && is_large => Keys::Plain(Swaps::margins(
            model,
            (model.scan_effort() / 100.0).min(settings.ordering_effort) as u64,
        ))
        .unless_ties(model),
        None => Keys::weights(model),
    };
    // Users see the order of `--all`, and a small search can be merged with shards of format 1.
    let wanted =
        |origin| origin == Origin::Grouping || (is_large && !matches!(aim, Aim::All { .. }));
    let order = arrange(model, (model.outline.free_rows(), Vec::new()), model.sizes, &keys, wanted);
    let dealing = match model.outline.space.bits() {
        bits if shard != Shard::WHOLE
            && bits > settings.most_counted_bits * 5 / 6
            && table::counts_quickly(model) =>
        {
            Dealing::Whole
        }
        bits if bits <= settings.most_counted_bits && order.groups.is_empty() => Dealing::Counted,
        _ => Dealing::Estimated,
    };
    Course { order, shard, dealing }
}
