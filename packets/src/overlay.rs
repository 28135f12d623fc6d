//! The texts that an editor holds, which stand in for their files.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// A text is found by any path that leads to its file, and that file need not exist yet.
#[derive(Clone, Default)]
pub struct Overlay {
    texts: BTreeMap<PathBuf, String>,
}

impl Overlay {
    pub fn insert(&mut self, path: &Path, text: impl Into<String>) {
        self.texts.insert(resolved(path), text.into());
    }

    /// Lets the file on the disk count again.
    pub fn remove(&mut self, path: &Path) {
        self.texts.remove(&resolved(path));
    }

    /// The text for a path, and the one path that stands for all its spellings.
    pub(crate) fn get(&self, path: &Path) -> Option<(&Path, &str)> {
        let (path, text) = self.texts.get_key_value(&resolved(path))?;
        Some((path, text))
    }
}

/// The absolute path, with links followed as far as there are files.
fn resolved(path: &Path) -> PathBuf {
    let path = std::path::absolute(path).unwrap_or_else(|_| path.to_path_buf());
    path.canonicalize().unwrap_or_else(|_| match (path.parent(), path.file_name()) {
        (Some(folder), Some(name)) => resolved(folder).join(name),
        (Some(folder), None) if path.ends_with("..") => {
            let folder = resolved(folder);
            folder.parent().unwrap_or(&folder).to_path_buf()
        }
        _ => path.clone(),
    })
}
