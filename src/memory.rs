//! How much memory this process may use, as far as Linux says.
//!
//! A control group's limit binds all the groups inside it. Slurm and systemd put a job several levels down,
//! and the limit may be at any of them, so every level from the process's own to the root is read.
//!
//! The Python package compiles this file too, so it uses only the standard library.

use std::path::Path;

/// The least limit of the control groups that hold this process, in bytes.
pub(crate) fn limit() -> Option<u64> {
    limit_in(&std::fs::read_to_string("/proc/self/cgroup").ok()?, Path::new("/sys/fs/cgroup"))
}

/// The bytes that the system would grant now.
pub(crate) fn free() -> Option<u64> {
    let available = || {
        let text = std::fs::read_to_string("/proc/meminfo").ok()?;
        let kib: u64 =
            text.split_once("MemAvailable:")?.1.split_whitespace().next()?.parse().ok()?;
        Some(kib.saturating_mul(1024))
    };
    available().into_iter().chain(limit()).min()
}

/// `groups` has a line for each hierarchy: its number, its controllers, and the path of the process's group.
fn limit_in(groups: &str, mount: &Path) -> Option<u64> {
    let of_hierarchy = |line: &str| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let (root, file) = match controllers {
            "" => (mount.to_owned(), "memory.max"),
            _ if controllers.split(',').any(|name| name == "memory") => {
                (mount.join(controllers), "memory.limit_in_bytes")
            }
            _ => return None,
        };
        let read = |level: &Path| {
            std::fs::read_to_string(root.join(level).join(file)).ok()?.trim().parse().ok()
        };
        Path::new(group.trim_start_matches('/')).ancestors().filter_map(read).min()
    };
    groups.lines().filter_map(of_hierarchy).min()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_least_limit_of_any_level_binds() {
        let mount = tempfile::tempdir().unwrap();
        for (file, text) in [
            ("slurm/memory.max", "9000\n"),
            ("slurm/job_7/memory.max", "4000\n"),
            ("slurm/job_7/step_0/memory.max", "max\n"),
            ("memory/memory.limit_in_bytes", "7000\n"),
            ("memory/slurm/job_8/memory.limit_in_bytes", "3000\n"),
        ] {
            let path = mount.path().join(file);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, text).unwrap();
        }
        let limit = |groups| limit_in(groups, mount.path());
        assert_eq!(limit("0::/slurm/job_7/step_0\n"), Some(4000));
        assert_eq!(limit("5:cpu,cpuacct:/slurm/job_7\n4:memory:/slurm/job_8/step_0\n"), Some(3000));
        // A container sees its own group at the root, under the host's name for it.
        assert_eq!(limit("4:memory:/docker/1f0c\n"), Some(7000));
        assert_eq!(limit("0::/\n"), None);
    }
}
