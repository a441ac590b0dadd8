//! No import points up: each part of `search` may name only those before it.

use std::path::{Path, PathBuf};

const PARTS: &[&str] = &["language", "goals", "store", "plan", "run", "selections", "placed"];
/// Those of `selections` and of `placed`.
const ROOMS: &[&str] = &["model", "bounds", "walk", "methods", "course", "planner", "space"];

fn sources(path: PathBuf) -> Vec<PathBuf> {
    match path.read_dir() {
        Ok(entries) => entries.flat_map(|entry| sources(entry.unwrap().path())).collect(),
        Err(_) => vec![path],
    }
}

/// The modules of `search` that a file's code names, each as a path from there. Its tests may name any.
fn named_by(text: &str, own: &[&str]) -> Vec<Vec<String>> {
    let code = text.lines().take_while(|line| !matches!(line.trim(), "#[cfg(test)]" | "#[test]"));
    let code = code.filter(|line| !line.trim_start().starts_with("//"));
    let words =
        code.flat_map(|line| line.split(|c: char| !c.is_alphanumeric() && !"_:".contains(c)));
    let resolve = |word: &str| {
        let mut rest = word.strip_prefix("crate::search::");
        let mut path = Vec::new();
        if word.starts_with("super::") {
            path = own[..own.len().checked_sub(word.matches("super::").count())?].to_vec();
            rest = Some(word.trim_start_matches("super::"));
        }
        Some(path.into_iter().chain(rest?.split("::")).map(str::to_owned).collect())
    };
    words.filter_map(resolve).collect()
}

fn rank(path: &[impl AsRef<str>]) -> (Option<usize>, Option<usize>) {
    let find = |names: &[&str], depth: usize| {
        names.iter().position(|name| path.get(depth).is_some_and(|own| own.as_ref() == *name))
    };
    let has_rooms = ["selections", "placed"].contains(&path[0].as_ref());
    (find(PARTS, 0), find(ROOMS, 1).filter(|_| has_rooms))
}

#[test]
fn no_import_points_up() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src/search");
    let mut faults = Vec::new();
    let mut imports = 0;
    for file in PARTS.iter().flat_map(|part| sources(root.join(part))) {
        let name = file.strip_prefix(&root).unwrap().with_extension("");
        let own: Vec<&str> = name.iter().map(|part| part.to_str().unwrap()).collect();
        let own = own.strip_suffix(&["mod"]).unwrap_or(&own);
        for named in named_by(&std::fs::read_to_string(&file).unwrap(), own) {
            imports += 1;
            if rank(&named).0.is_none() || rank(&named) > rank(own) {
                faults.push(format!("{} names {}", own.join("::"), named.join("::")));
            }
        }
    }
    assert!(imports > 500, "only {imports} imports were found");
    assert!(faults.is_empty(), "{faults:#?}");
}
