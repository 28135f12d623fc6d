//! The limit that control groups set on this process's memory.
//!
//! A group is bound by the limit of each group above it too, in either version of the interface.

use std::fs;
use std::path::{Path, PathBuf};

struct Version {
    file_system: &'static str,
    /// What its line in `/proc/self/cgroup` lists.
    controller: &'static str,
    usual_folder: &'static str,
    limit: &'static str,
}

const VERSIONS: [Version; 2] = [
    Version {
        file_system: "cgroup",
        controller: "memory",
        usual_folder: "/sys/fs/cgroup/memory",
        limit: "memory.limit_in_bytes",
    },
    Version { file_system: "cgroup2", controller: "", usual_folder: "/sys/fs/cgroup", limit: "memory.max" },
];

pub fn memory_limit() -> Option<usize> {
    least_limit(|path| Some(String::from_utf8_lossy(&fs::read(path).ok()?).into_owned()))
}

fn least_limit(read: impl Fn(&Path) -> Option<String>) -> Option<usize> {
    let [groups, mounts] =
        ["/proc/self/cgroup", "/proc/self/mountinfo"].map(|path| read(path.as_ref()).unwrap_or_default());
    let mut files: Vec<PathBuf> = Vec::new();
    for version in &VERSIONS {
        let group = groups.lines().find_map(|line| {
            let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
            controllers.split(',').any(|controller| controller == version.controller).then_some(group)
        });
        let mounted = mounts.lines().filter_map(|line| version.mount(line));
        for (top, folder) in mounted.chain([("/", version.usual_folder)]) {
            // A container may see only its own group, at the top, under a name from outside.
            let within = Path::new(group.unwrap_or("/")).strip_prefix(top).unwrap_or(Path::new(""));
            files.extend(within.ancestors().map(|group| Path::new(folder).join(group).join(version.limit)));
        }
    }
    files.sort();
    files.dedup();
    files.iter().filter_map(|file| read(file)?.trim().parse().ok()).min()
}

impl Version {
    /// The group at the top of a mount of this version, and its folder.
    fn mount<'a>(&self, line: &'a str) -> Option<(&'a str, &'a str)> {
        let (place, source) = line.split_once(" - ")?;
        let (mut place, mut source) = (place.split(' ').skip(3), source.split(' '));
        let (file_system, options) = (source.next()?, source.nth(1)?);
        let controls =
            self.controller.is_empty() || options.split(',').any(|option| option == self.controller);
        (file_system == self.file_system && controls).then_some((place.next()?, place.next()?))
    }
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    fn limit(files: &[(&str, &str)]) -> Option<usize> {
        super::least_limit(|path| {
            files.iter().find(|file| Path::new(file.0) == path).map(|file| file.1.into())
        })
    }

    #[test]
    fn the_least_limit_above_a_nested_group_counts() {
        let files = [
            ("/proc/self/cgroup", "0::/user.slice/job/step\n"),
            ("/sys/fs/cgroup/user.slice/job/step/memory.max", "max\n"),
            ("/sys/fs/cgroup/user.slice/job/memory.max", "300\n"),
            ("/sys/fs/cgroup/user.slice/memory.max", "500\n"),
            ("/sys/fs/cgroup/other/memory.max", "100\n"),
        ];
        assert_eq!(limit(&files), Some(300));
        assert_eq!(limit(&files[..2]), None);
    }

    #[test]
    fn version_1_is_found_wherever_it_is_mounted() {
        let files = [
            ("/proc/self/cgroup", "5:cpu:/elsewhere\n4:blkio,memory:/box/7/inner\n0::/\n"),
            (
                "/proc/self/mountinfo",
                "36 32 0:33 /box/7 /groups rw shared:9 - cgroup cgroup rw,blkio,memory\n",
            ),
            ("/groups/inner/memory.limit_in_bytes", "200\n"),
            ("/groups/memory.limit_in_bytes", "9223372036854771712\n"),
        ];
        assert_eq!(limit(&files), Some(200));
    }

    #[test]
    fn the_top_counts_where_the_group_is_not_known() {
        assert_eq!(limit(&[("/sys/fs/cgroup/memory.max", "700\n")]), Some(700));
        assert_eq!(limit(&[("/sys/fs/cgroup/memory/memory.limit_in_bytes", "800\n")]), Some(800));
    }
}
